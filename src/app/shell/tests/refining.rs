//! The refinements, one release, and the zones.

use std::sync::Arc;

use super::*;
use crate::analysis::zones::ZoneOutcomes;
use crate::likelihood::Cohorts;
use crate::model::Preset;
use crate::movement::Movement;
use crate::ocean::{Extent, Redraw};
use crate::project::Released;

#[test]
fn refinements_are_chosen_fitted_and_undone() {
    let mut window = sample();
    click_each(&mut window, &["Uniform", "Statistics", "Refinements", "Separate Dy"]);
    window.get_by_role_and_label(Role::ComboBox, "Cohorts of").click_accesskit();
    settle(&mut window);
    click(&mut window, "By month of release");
    enter(&mut window, "Horizon", "9");
    enter(&mut window, "Classes", "3");
    let refinements = setup(&window).refinements.clone();
    let grouping = &refinements.grouping;
    assert!((grouping.cohorts, grouping.horizon, grouping.classes.count()) == (Cohorts::Monthly, 9, 2));
    assert!(refinements.is_anisotropic);
    run(&mut window, [Command::Undo, Command::Fit]);
    click(&mut window, "Parameters");
    window.get_by_label("Options for Dy_ratio");
    let stored = session(&window).shown_fit().unwrap();
    assert!(stored.fit.converged() && stored.setup.refinements.grouping.classes.count() == 1);
}

#[test]
fn a_zone_is_drawn_without_touching_the_model_and_one_release_is_shown() {
    let mut window = sample();
    let before = setup(&window).clone();
    click_each(&mut window, &["Zones", "Draw a zone"]);
    let ring = Extent { west: 150.0, east: 165.0, south: -12.0, north: -2.0 }.corners();
    apply(&mut window, Edit::Redraw(Redraw::Polygon { ring, into: None }));
    let month = before.period.month(session(&window).study.survey().releases[0].month);
    show(&mut window, |view| view.released = Some(Released { month, at: None }));
    let context = session(&window).pane_context(Pane::HalfLife, Theme::Dark).unwrap();
    assert!(*setup(&window) == before && context.computed::<Arc<ZoneOutcomes>>().unwrap().zones.len() == 2);
    assert!(context.prediction.survey.releases.len() < session(&window).study.survey().releases.len());
    assert!(session(&window).view().panes.contains(&Pane::Density), "the other figures stay");

    click(&mut window, "Draw a zone");
    let ring = Extent { west: 170.0, east: 178.0, south: -12.0, north: -2.0 }.corners();
    apply(&mut window, Edit::Redraw(Redraw::Polygon { ring, into: None }));
    run(&mut window, []);
    let context = session(&window).pane_context(Pane::HalfLife, Theme::Dark).unwrap();
    assert!(context.computed::<Arc<ZoneOutcomes>>().is_none(), "the old zones are not shown as these");
    settle(&mut window);
    let zones = project(&window).zones.own.as_ref().unwrap();
    let names: Vec<String> = zones.regions.regions().into_iter().map(|zone| zones.region_name(zone)).collect();
    assert!(names.len() == 3 && names.iter().filter(|name| name.contains("Elsewhere")).count() == 1, "{names:?}");
    run(&mut window, [Command::Undo, Command::Undo]);
    assert!(project(&window).zones.own.is_none());
}

#[test]
fn a_doubted_fit_is_not_called_converged_and_one_click_mends_it() {
    let mut window = window(Opening::Sample(Sample::SkipjackSchools));
    click(&mut window, "Play or pause");
    let plain = Edit::setup(setup(&window), |setup| {
        Preset::Papers.apply(setup);
        setup.movement = Movement::Uniform;
    });
    apply(&mut window, plain);
    press(&mut window, Modifiers::NONE, Key::F);
    window.get_by_label_contains("Not to be trusted");
    window.get_by_label("Returns come in clumps");
    assert!(window.query_by_label("Converged").is_none());

    click(&mut window, "Fit the recommended model");
    window.get_by_label("Converged");
    assert_eq!(Preset::of(setup(&window)), Some(Preset::Recommended));

    click_each(&mut window, &["Parameters", "Options for D", "Influence"]);
    assert!(session(&window).view().panes.contains(&Pane::Influence));
    assert_eq!(session(&window).view().profiled.name, Quantity::D);

    click_each(&mut window, &["Movement in detail", "Some fish are residents"]);
    assert_eq!(session(&window).view().panes, [Pane::Residents, Pane::Migrants].into());
    assert!(session(&window).prediction().unwrap().residents.is_some());
}

#[test]
fn a_new_project_has_the_recommended_model_and_a_stored_one_keeps_its_own() {
    for (path, is_recommended) in [("tiny/domain", true), ("format-1.ron", false), ("prepared", false)] {
        let study = Opening::Paths(vec![fixture(path)]).open().unwrap();
        assert_eq!(Preset::of(&study.project().setup) == Some(Preset::Recommended), is_recommended, "{path}");
    }
}
