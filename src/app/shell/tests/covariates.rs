//! Fields, splines and networks, with the pointer.

use eframe::egui::vec2;

use super::hypotheses::{press, press_along};
use super::*;
use crate::analysis::diagnostics::Ensemble;
use crate::app::session::{Action, Message, PathRequest};
use crate::app::widgets::paint;
use crate::plot::{Figure, Theme};
use crate::project::Opening;

pub(super) fn fixture(name: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

#[test]
fn a_dropped_field_is_shown_ticked_undone_and_saved() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), window(Opening::Paths(vec![fixture("format-1.ron")])));
    drop_files(&mut window, fixture("fields/gappy.nc"));
    ["Refuse gaps", "Add"].into_iter().for_each(|label| click(&mut window, label));
    window.get_by_label_contains("has no value at");
    assert!(!session(&window).is_unsaved());
    ["From nearby cells", "Add"].into_iter().for_each(|label| click(&mut window, label));
    window.get_by_label_contains("covers 62.3%");
    window.get_by_label("Field figure");

    ["Splines", "Use sst", "Use depth", "Fit"].into_iter().for_each(|label| click(&mut window, label));
    assert!(session(&window).shown_fit().unwrap().describe().contains("on sst,"));
    ["Options for sst", "Use its logarithm"].into_iter().for_each(|label| click(&mut window, label));
    assert!(session(&window).shown_fit().is_none(), "the fit was of other values");
    press(&mut window, Modifiers::COMMAND, Key::Z);
    assert!(session(&window).shown_fit().is_some());

    window.state_mut().update(Message::Chosen(PathRequest::SaveAs, vec![folder.path().join("p.ron")]));
    let reopened = super::window(Opening::Paths(vec![folder.path().join("p.ron")]));
    assert_eq!(session(&reopened).study.project(), session(&window).study.project());
    assert!(session(&reopened).shown_fit().is_some() && session(&reopened).trouble().is_none());
}

#[test]
fn the_samples_curves_come_in_a_click_and_a_knot_is_dragged_in_one_undo_step() {
    let mut window = sample();
    ["Splines", "Use month", "Use lon", "Fit"].into_iter().for_each(|label| click(&mut window, label));
    let frame = paint::frame(window.get_by_label("Curves figure").rect());
    let view_context = session(&window).view_context(Theme::Dark).unwrap();
    let Figure::Charts(panel) = view_context.figure(Pane::Curves) else { panic!("the curves are a panel") };
    let (chart, rect) = panel.charts(frame).next().unwrap();
    let (knot, before) = (eframe::egui::Pos2::from(chart.knots(rect)[1]), session(&window).setup().clone());
    let wanted = chart.x_at(rect, [knot.x - 40.0, knot.y]);
    assert!(!chart.band.is_empty() && !chart.rug.is_empty());
    press_along(&mut window, &[knot, knot - vec2(15.0, 0.0), knot - vec2(40.0, 3.0)]);
    let knots = &session(&window).setup().drivers.inputs[0].knots;
    assert!(knots.len() == 3 && (knots[1] - wanted).abs() < 0.02, "{knots:?} {wanted}");
    press(&mut window, Modifiers::COMMAND, Key::Z);
    assert_eq!(*session(&window).setup(), before);

    // Saving the sample takes its field along, and undo does not forget where to.
    let folder = tempfile::tempdir().unwrap();
    window.state_mut().update(Message::Chosen(PathRequest::SaveAs, vec![folder.path().join("p.ron")]));
    [Command::Undo, Command::Save].into_iter().for_each(|command| run(&mut window, [command]));
    let reopened = super::window(Opening::Paths(vec![folder.path().join("p.ron")]));
    assert!(session(&reopened).study.warnings.is_empty() && session(&reopened).trouble().is_none());
}

#[test]
fn every_view_of_a_network_shows_and_outlasts_a_change_of_model() {
    let mut window = window(Opening::Paths(vec![fixture("format-1-fields.ron")]));
    let view = ViewState { panes: Pane::ALL.iter().copied().collect(), ..session(&window).view().clone() };
    window.state_mut().update(Message::Session(Action::Edit(Edit::view(view))));
    settle(&mut window);
    let results = session(&window).view_context(Theme::Dark).unwrap().results.unwrap();
    assert!(
        [Pane::Field, Pane::Curves, Pane::Importance, Pane::Ensemble, Pane::Regional]
            .iter()
            .all(|&pane| results.trouble(pane.view().computes).is_none())
            && results.get::<Ensemble>().is_some()
    );
    for label in ["Parameters", "Additive", "Use month", "By region", "Network", "Uniform"] {
        click(&mut window, label);
        assert!(session(&window).trouble().is_none(), "{label}");
    }
}
