//! The room that figures get, and how they are arranged.

use super::*;
use crate::project::{Board, Tile};

/// The width in pixels that a map's data take.
fn data_width(window: &Window, tile: Rect) -> f32 {
    projection(window, tile).rect(setup(window).domain.grid.extent()).width() * window.ctx.zoom_factor()
}

#[test]
fn compared_maps_are_wide_and_a_maximised_one_fills_the_centre() {
    let mut window = sized([1440.0, 900.0], Opening::Sample(Sample::SkipjackWest));
    click_each(&mut window, &["Play or pause", "Fit", "Uniform", "Fit", "Compare fits…", "Compare maps Fit 1"]);
    let maps = tiles_of(&window, "Tag density");
    let widths = [maps[0], maps[1]].map(|tile| data_width(&window, tile));
    assert!(maps.len() == 3 && widths.iter().all(|&width| width >= 500.0), "{widths:?}");

    let centre = window.get_all_by_label_contains(" figure").map(|node| node.rect()).reduce(Rect::union).unwrap();
    click(&mut window, "Maximise Tag density 2");
    let alone = window.get_by_label("Tag density figure").rect();
    assert!(alone.expand(1.0).contains_rect(centre) && alone.width() > 1350.0, "{alone} in {centre}");
    press(&mut window, Modifiers::NONE, Key::Escape);
    assert_eq!(tiles_of(&window, "Tag density"), maps);
    click(&mut window, "Stop comparing");
    window.get_by_label("Fit");
}

#[test]
fn tiles_are_dragged_resized_closed_and_found_so_when_the_project_is_reopened() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = sample();
    show(&mut window, |view| view.panes = [Pane::Density, Pane::Movement, Pane::Attrition].into());
    let tile = |window: &Window, pane: Pane| tiles_of(window, pane.label())[0];
    let automatic = tile(&window, Pane::Density);

    let heading = window.get_by_label("Heading of Movement").rect().left_center() + vec2(30.0, 0.0);
    let target = automatic.left_center() + vec2(25.0, 0.0);
    press_along(&mut window, &[heading, heading + vec2(15.0, 15.0), target + vec2(4.0, 0.0), target, target]);
    let [left, right] = [Pane::Movement, Pane::Density].map(|pane| tile(&window, pane));
    assert!(left.y_range() == right.y_range() && left.right() < right.left(), "{left} beside {right}");

    let gap = left.right_center().lerp(right.left_center(), 0.5);
    press_along(&mut window, &[gap, gap + vec2(20.0, 0.0), gap + vec2(80.0, 0.0), gap + vec2(80.0, 0.0)]);
    let widened = tile(&window, Pane::Movement).width() - left.width();
    assert!((widened - 80.0).abs() < 2.0, "{widened}");

    click(&mut window, &format!("Close {}", Pane::Attrition.label()));
    assert!(session(&window).is_unsaved() && session(&window).view().panes.len() == 2);
    let reopened = save_and_reopen(&mut window, folder.path());
    for pane in [Pane::Movement, Pane::Density] {
        assert_eq!(tile(&reopened, pane), tile(&window, pane));
    }

    find(&mut window, "arrange automatically");
    assert!(!session(&window).view().arrangements.contains_key(&Board::Explore));
    window.hover_at(tile(&window, Pane::Movement).center());
    settle(&mut window);
    press(&mut window, Modifiers::NONE, Key::Z);
    assert_eq!(session(&window).view().maximised, Some(Tile::Figure(AnyPane::Explore(Pane::Movement), 0)));
}

#[test]
fn the_panels_are_widened_and_folded_and_the_figures_take_the_room() {
    let mut window = sample();
    let centre =
        |window: &Window| tiles_of(window, "Tag density")[0].union(tiles_of(window, Pane::Triangles.label())[0]);
    let first = centre(&window);
    let edge = first.left_center() - vec2(6.0, 0.0);
    press_along(&mut window, &[edge, edge + vec2(20.0, 0.0), edge + vec2(100.0, 0.0), edge + vec2(100.0, 0.0)]);
    assert!((centre(&window).left() - first.left() - 100.0).abs() < 2.0);
    press(&mut window, Modifiers::NONE, Key::OpenBracket);
    click(&mut window, "Hide the right panel");
    assert!(centre(&window).width() > 1540.0);
    click(&mut window, "Show the left panel");
    window.get_by_label("Fit");
}

#[test]
fn on_a_small_screen_the_work_is_in_sight_with_no_scrolling() {
    for sample in [Sample::SkipjackWest, Sample::SkipjackEast] {
        let window = sized([1280.0, 720.0], Opening::Sample(sample));
        let foot = window.get_by_role_and_label(Role::ComboBox, "Model").rect().top();
        for label in ["Ledger…", "Selected region", "July", "Splines", "Choose covariates", "Add fields…"] {
            assert!(window.get_by_label(label).rect().bottom() < foot, "{label} in {sample:?}");
        }
        assert!(window.ctx.content_rect().contains_rect(window.get_by_label("Fit").rect()));
    }
}

#[test]
fn the_picker_offers_only_the_figures_that_apply() {
    let mut window = sample();
    let offered = |window: &mut Window| {
        click(window, "Figures");
        let is_offered = |pane: Pane| window.query_by_role_and_label(Role::CheckBox, pane.label()).is_some();
        let offered = [Pane::Residuals, Pane::Correlations, Pane::Curves, Pane::Tracks].map(is_offered);
        press(window, Modifiers::NONE, Key::Escape);
        offered
    };
    assert_eq!(offered(&mut window), [true, false, false, false]);
    click(&mut window, "Fit");
    assert_eq!(offered(&mut window), [true, true, false, false]);
}
