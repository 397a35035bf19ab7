//! Planning an experiment, with the pointer.

use super::hypotheses::{press, press_along};
use super::*;
use crate::app::session::{Action, DesignAction, Message, PathRequest};
use crate::app::widgets::paint;
use crate::ocean::Position;
use crate::plot::{Map, Theme};
use crate::project::design::Appraisal;
use crate::project::{DesignPane, Opening};
use crate::views::design::EveryPlan;

fn stroke(window: &mut Window, places: &[[f64; 2]]) {
    let frame = paint::frame(window.get_by_label("Plan figure").rect());
    let view = Map::projection(&session(window).study.project().true_setup().domain, frame, session(window).camera);
    press_along(window, &places.iter().map(|&[lon, lat]| view.point(Position { lon, lat }).into()).collect::<Vec<_>>());
}

fn appraisal(window: &Window) -> &Appraisal {
    session(window).design.context(&session(window).study, Theme::Dark).appraisal().unwrap()
}

fn hawaii() -> Window {
    let mut window = window(Opening::Sample(Sample::YellowfinHawaii));
    click(&mut window, "Design workspace");
    window
}

#[test]
fn a_site_is_dragged_added_and_undone_and_the_precision_follows() {
    let mut window = hawaii();
    let first = (appraisal(&window).plan.clone(), appraisal(&window).precision.score);
    stroke(&mut window, &[[-159.5, 21.5], [-160.5, 23.5], [-162.4, 25.6], [-155.5, 19.5]]);
    assert_eq!(appraisal(&window).plan.sites[0].at, Position { lon: -162.5, lat: 25.5 }, "it stays at sea");
    assert_ne!(appraisal(&window).precision.score, first.1);
    press(&mut window, Modifiers::COMMAND, Key::Z);
    assert_eq!((appraisal(&window).plan.clone(), appraisal(&window).precision.score), first);

    stroke(&mut window, &[[-155.1, 19.1]]);
    window.get_by_label_contains("is on land");
    stroke(&mut window, &[[-152.5, 17.5]]);
    enter(&mut window, "Tags of release 2", "900");
    assert_eq!(appraisal(&window).plan.tags(), 8400);
    let returns = appraisal(&window).returns.total();
    enter(&mut window, "True M", "0.3");
    assert!(
        appraisal(&window).returns.total() < 0.7 * returns && session(&window).parameters().natural_mortality == 0.1
    );

    ["Target M", "Suggest a plan"].into_iter().for_each(|label| click(&mut window, label));
    let plans = session(&window)
        .design
        .context(&session(&window).study, Theme::Dark)
        .computed::<EveryPlan>()
        .map(|plans| &plans.0)
        .unwrap();
    assert!(appraisal(&window).plan.name == "Suggested" && plans[4].precision.score < plans[0].precision.score);
    click(&mut window, "New plan");
    assert!(window.get_all_by_label_contains("has no tags").count() > 0);
    click(&mut window, "Draw it");
    assert_eq!((session(&window).setup().fleets.len(), session(&window).parameters().natural_mortality), (6, 0.3));
}

#[test]
fn replicates_arrive_go_stale_outlast_undo_and_are_saved() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), hawaii());
    enter(&mut window, "Number of replicates", "3");
    click(&mut window, "Run");
    window.get_by_label("3 of 3 converged");
    let is_stale =
        |window: &Window| session(window).design.context(&session(window).study, Theme::Dark).batch().unwrap().1;
    enter(&mut window, "True M", "0.2");
    assert!(is_stale(&window));
    (0..2).for_each(|_| press(&mut window, Modifiers::COMMAND, Key::Z));
    assert!(!is_stale(&window) && session(&window).study.project().design.replicates == 50);

    run(&mut window, [Command::Fit]);
    run(&mut window, [Command::CancelFit]);
    settle(&mut window);
    assert!((3..50).contains(&session(&window).study.project().batches[0].replicates.len()));
    ["Reporting rates", "Fitted model", "Scenario grid"].into_iter().for_each(|label| {
        window.get_by_label(label).click_accesskit();
        settle(&mut window);
    });
    for &pane in DesignPane::ALL.iter().filter(|pane| !pane.is_map()) {
        window.state_mut().update(Message::Session(Action::Design(DesignAction::Show(pane))));
        settle(&mut window);
        window.get_by_label(&format!("{} figure", pane.label()));
        assert!(
            (pane.view().table)(&session(&window).design.context(&session(&window).study, Theme::Dark)).is_ok(),
            "{pane:?}"
        );
    }
    window.state_mut().update(Message::Chosen(PathRequest::SaveAs, vec![folder.path().join("p.ron")]));
    let reopened = super::window(Opening::Paths(vec![folder.path().join("p.ron")]));
    assert_eq!(session(&reopened).study.project(), session(&window).study.project());
    assert!(!is_stale(&reopened));
}
