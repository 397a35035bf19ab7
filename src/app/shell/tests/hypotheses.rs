//! Drawing, refitting and comparing, with the pointer.

use super::*;
use crate::model::ParameterLayout;
use crate::ocean::{Edge, Region};
use crate::project::comparison;

fn region_at(window: &Window, [lon, lat]: [f64; 2]) -> u16 {
    let domain = &setup(window).domain;
    domain.regions.get(domain.grid.cell_at(Position { lon, lat }).unwrap()).map_or(0, |region| region.0)
}

#[test]
fn a_region_and_a_season_are_drawn_refitted_undone_saved_and_reopened() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = sample();
    click(&mut window, "Auto-fit");
    let first = project(&window).clone();

    click(&mut window, "Polygon");
    for corner in [[175.0, -6.0], [186.0, -5.0], [185.0, 4.0], [174.0, 3.0], [175.0, -6.0]] {
        stroke(&mut window, Pane::Regions, &[corner]);
    }
    let regions = [[179.5, 0.5], [-179.5, 0.5], [170.5, 0.5]].map(|place| region_at(&window, place));
    assert_eq!(regions, [7, 7, 3], "across 180°");
    let fit = &session(&window).shown_fit().unwrap().fit;
    assert!(fit.converged() && fit.estimates.len() == 48);
    let drawn = project(&window).clone();

    // July's boundary is dragged to September, and January's back round New Year to November.
    let [january, july] = ["January", "July"].map(|month| window.get_by_label(month).rect());
    let two_months = vec2(2.0 * july.width(), 0.0);
    press_along(&mut window, &[july.left_center() + vec2(1.0, 0.0), july.left_center() + two_months]);
    press_along(&mut window, &[january.left_center() + vec2(1.0, 0.0), january.left_center() - two_months]);
    assert_eq!(setup(&window).seasons.starts, [11, 9]);
    assert_eq!(session(&window).shown_fit().unwrap().name, "Fit 4: seasons moved");

    (0..3).for_each(|_| undo(&mut window));
    assert_eq!((setup(&window), session(&window).parameters()), (&first.setup, &first.parameters));
    press(&mut window, Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!((setup(&window), session(&window).parameters()), (&drawn.setup, &drawn.parameters));

    press(&mut window, Modifiers::COMMAND, Key::S);
    enter(&mut window, "Path", folder.path().join("drawn.ron").to_str().unwrap());
    let reopened = super::window(Opening::Paths(vec![folder.path().join("drawn.ron")]));
    assert_eq!(project(&reopened), project(&window));
    assert_eq!(
        (project(&reopened).fits.len(), session(&reopened).shown_fit().unwrap().name.as_str()),
        (4, "Fit 2: new region 7")
    );
}

#[test]
fn each_tool_does_what_its_hint_says() {
    let mut window = sample();
    click(&mut window, "Rectangle");
    stroke(&mut window, Pane::Regions, &[[170.0, 5.0], [176.0, 7.0], [180.0, 10.0]]);
    click(&mut window, "Edit the region");
    enter(&mut window, "Name of the region", "North");
    assert_eq!(setup(&window).domain.region_name(Region(region_at(&window, [175.5, 7.5]))), "7 North");
    click(&mut window, "Brush");
    stroke(&mut window, Pane::Regions, &[[175.0, 5.0], [175.0, 0.0]]);
    assert_eq!(region_at(&window, [175.5, 1.5]), 7);
    undo(&mut window);
    click(&mut window, "Reshape");
    stroke(&mut window, Pane::Regions, &[[180.0, 7.5], [182.0, 9.0], [184.0, 9.0]]);
    stroke(&mut window, Pane::Regions, &[[170.0, 5.0], [168.0, 3.0], [166.0, 0.0]]);
    assert_eq!([[183.5, 5.5], [167.5, 1.5], [185.5, 7.5]].map(|place| region_at(&window, place)), [7, 7, 3]);
    click(&mut window, "Split");
    stroke(&mut window, Pane::Regions, &[[178.0, 4.0], [178.0, 11.0]]);
    assert_eq!([[177.5, 7.5], [178.5, 7.5]].map(|place| region_at(&window, place)), [7, 8]);
    click(&mut window, "Fill");
    stroke(&mut window, Pane::Regions, &[[172.5, 7.5]]);
    assert_eq!(region_at(&window, [177.5, 7.5]), 8);
    click_each(&mut window, &["Edit the region", "Delete"]);
    assert_eq!(setup(&window).domain.regions.regions().len(), 6);
    click(&mut window, "Shore");
    stroke(&mut window, Pane::Regions, &[[185.5, 9.5]]);
    assert_eq!(region_at(&window, [185.5, 9.5]), 0);

    click(&mut window, "Domain");
    stroke(&mut window, Pane::Regions, &[[140.2, -14.8], [184.8, 14.8]]);
    click(&mut window, "Use 45 × 30 cells");
    assert_eq!([[143.5, -5.5], [160.5, 13.5]].map(|place| region_at(&window, place)), [0, 2]);
    window.get_by_label_contains("recaptures are now used");
    click_each(&mut window, &["Edges", "East edge open"]);
    assert_eq!(setup(&window).domain.edges.east, Edge::Open);
}

#[test]
fn a_polygon_on_land_is_explained_and_is_not_lost() {
    let mut window = sample();
    click(&mut window, "Polygon");
    for corner in [[130.0, -17.0], [134.0, -17.0], [132.0, -19.5]] {
        stroke(&mut window, Pane::Regions, &[corner]);
    }
    press(&mut window, Modifiers::NONE, Key::Enter);
    window.get_by_label_contains("wholly on land");
    assert!(!session(&window).is_unsaved());
    stroke(&mut window, Pane::Regions, &[[160.0, -19.0]]);
    press(&mut window, Modifiers::NONE, Key::Enter);
    assert_eq!(region_at(&window, [148.5, -18.5]), 7);
}

#[test]
fn an_edit_overtakes_the_running_fit_and_only_the_newest_is_kept() {
    let mut window = sample();
    click(&mut window, "Auto-fit");
    for start in 2..7 {
        let edit = Edit::setup(setup(&window), |setup| setup.seasons.starts = vec![start, 9]);
        window.state_mut().deliver(Outbox(vec![Message::Session(Action::Edit(edit))]));
    }
    settle(&mut window);
    let fitted: Vec<_> = project(&window).fits.iter().map(|stored| stored.setup.seasons.starts[0]).collect();
    assert_eq!((fitted, session(&window).shown_fit().unwrap().name.as_str()), (vec![1, 6], "Fit 2: seasons moved"));
}

#[test]
fn an_arrow_is_dragged_in_one_undo_step_and_imaginary_tags_follow_it() {
    let mut window = sample();
    click(&mut window, "Arrows");
    let domain = setup(&window).domain.clone();
    let month = session(&window).study.month();
    let middle = domain.grid.centre(domain.middles()[&Region(2)]);
    let tail = on_map(&window, Pane::Movement, [middle.lon, middle.lat]);
    // A fiftieth of the domain's width is a nautical mile a day.
    let unit = ((on_map(&window, Pane::Movement, [middle.lon + 70.0, middle.lat]).x - tail.x) / 50.0).min(14.0);
    press_along(&mut window, &[tail, tail + vec2(20.0, 0.0), tail + unit * vec2(3.0, -1.0)]);
    let patch = session(&window).parameters().movement.iter().find(|patch| patch.u != 0.0).copied().unwrap();
    let season = setup(&window).seasons.of(month);
    assert_eq!((patch.region, patch.season, patch.u, patch.v), (Region(2), season, 3.0, 1.0));

    click(&mut window, "Release");
    stroke(&mut window, Pane::Imagined, &[[150.5, 3.5]]);
    let next_month = (month - setup(&window).period.first) as usize + 1;
    let tags = session(&window).prediction().unwrap().imaginary_density.row(next_month);
    let moments = domain.grid.cells().map(|cell| f64::from(tags[cell.0]) * (domain.grid.centre(cell).lon - 150.5));
    let east = moments.sum::<f64>() / f64::from(tags.iter().sum::<f32>());
    assert!((east - 1.5).abs() < 0.1 && session(&window).is_playing(), "3 nmi a day is 1.5° a month, not {east}");
    click(&mut window, "Undo");
    assert!(!session(&window).history.can_undo());
}

#[test]
fn parameters_are_fixed_tied_and_profiled_from_their_menus() {
    let mut window = sample();
    click(&mut window, "Parameters");
    let season = setup(&window).seasons.of(session(&window).study.month());
    click(&mut window, &format!("Options for D in region 1, season {season}"));
    click_each(&mut window, &["Tie across regions", "Options for q of FJPL", "Fixed"]);
    press(&mut window, Modifiers::NONE, Key::Escape);
    assert_eq!(ParameterLayout::new(setup(&window)).free().count(), 42 - 5 - 1);
    click_each(&mut window, &["Fit", "Options for M", "Profile"]);
    window.get_by_label("Profile figure");
    assert!(session(&window).shown_fit().unwrap().profiles[0].interval().iter().all(Option::is_some));
}

#[test]
fn fits_are_named_scored_and_laid_side_by_side() {
    let mut window = sample();
    click_each(&mut window, &["Fit", "Uniform", "Fit", "Compare fits…", "Score them all"]);
    enter(&mut window, "Name of fit 1", "Six regions; it's $HOME");
    let rows = comparison::compare(project(&window));
    let is_first_best = rows[0].held_out_above_best == Some(0.0) && rows[1].held_out_above_best > Some(50.0);
    assert!(is_first_best, "the truth has six regions");
    click(&mut window, "Compare maps Six regions; it's $HOME");
    assert_eq!(window.get_all_by_label("Tag density figure").count(), 3);
}

#[test]
fn clicking_a_triangle_lists_its_records() {
    let mut window = sample();
    stroke(&mut window, Pane::Triangles, &[[150.5, -3.5]]);
    assert!(window.get_all_by_label_contains("tags.dat, line").count() > 3);
}

#[test]
fn work_is_recovered_after_a_crash_but_not_after_it_is_given_up() {
    let folder = tempfile::tempdir().unwrap();
    let mut preferences = Preferences::default();
    preferences.autosaves = Some(folder.path().into());
    let mut crashed = window_with(preferences.clone(), Opening::Sample(Sample::SkipjackWest));
    click(&mut crashed, "April");
    drop(crashed);

    let mut window = window_with(preferences, Opening::Paths(vec![]));
    click(&mut window, "Recover it");
    assert!(session(&window).is_unsaved() && setup(&window).seasons.starts == [1, 4, 7]);
    click_each(&mut window, &["File", "Gallery", "Discard"]);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn an_older_fit_is_named_once_restored_and_a_lone_score_is_not_the_best() {
    let mut window = sample();
    click_each(&mut window, &["Fit", "Compare fits…"]);
    assert!(window.query_by_label_contains("  best").is_none());
    click_each(&mut window, &["Close", "Uniform", "Fit", "April", "Fit", "October", "Fit", "Compare fits…"]);
    window.get_by_label_contains("  best");
    click(&mut window, "Restore Fit 1");
    window.get_by_label_contains("Fit 1");
}

#[test]
fn an_arrow_cannot_be_dragged_on_the_map_of_another_fit() {
    let mut window = sample();
    click_each(&mut window, &["Fit", "Start over", "Arrows", "Compare fits…", "Compare maps Fit 1"]);
    let domain = setup(&window).domain.clone();
    let before = session(&window).parameters().clone();
    for (map, is_dragged) in [(1, false), (2, false), (0, true)] {
        let rect = window.get_all_by_label("Movement figure").nth(map).unwrap().rect();
        let view = Map::projection(&domain, paint::frame(rect), session(&window).camera);
        let tail: Pos2 = view.point(domain.grid.centre(domain.middles()[&Region(2)])).into();
        press_along(&mut window, &[tail, tail + vec2(20.0, 0.0), tail + vec2(28.0, 0.0)]);
        assert_eq!(*session(&window).parameters() != before, is_dragged, "map {map}");
    }
}

#[test]
fn saving_asks_before_it_undoes_what_a_command_has_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = Sample::SkipjackWest.write(folder.path(), None).unwrap();
    let mut window = window(Opening::Paths(vec![path.clone()]));
    click(&mut window, "April");
    let theirs = std::fs::read_to_string(&path).unwrap().replace("seed: 1,", "seed: 77,");
    std::fs::write(&path, &theirs).unwrap();
    press(&mut window, Modifiers::COMMAND, Key::S);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), theirs);
    click(&mut window, "Save over it");
    assert!(std::fs::read_to_string(&path).unwrap().contains("starts: [1, 4, 7]"));
}

#[test]
fn a_mistyped_month_is_explained_and_escape_in_a_field_keeps_the_tool() {
    let mut window = sample();
    click_each(&mut window, &["Brush", "Add a dated period"]);
    enter(&mut window, "End of Period 1", "2002-13");
    window.get_by_label_contains("is not a month from");
    window.get_by_label("End of Period 1").focus();
    settle(&mut window);
    press(&mut window, Modifiers::NONE, Key::Escape);
    assert_eq!(session(&window).toolbox.tool, Tool::Brush);
}

#[test]
fn a_fit_of_other_data_is_marked_and_leaves_the_rest_ranked() {
    let mut window = sample();
    click_each(&mut window, &["Fit", "Uniform", "Fit"]);
    window.get_by_label_contains("Changed: uniform movement. M goes");
    let shorter = Edit::setup(setup(&window), |setup| setup.period.last = setup.period.last + -6);
    apply(&mut window, shorter);
    click(&mut window, "Fit");
    window.get_by_label_contains("neither can be called the better fit");
    let rows = comparison::compare(project(&window));
    let ranks: Vec<_> = rows.iter().map(|row| (row.data_set, row.aic_above_best.map(|above| above > 0.0))).collect();
    assert_eq!(ranks, [(Some('A'), Some(false)), (Some('A'), Some(true)), (Some('B'), None)]);
}
