//! Planning an experiment, with the pointer.

use super::*;
use crate::app::session::DesignAction;
use crate::project::DesignPane;
use crate::project::design::Appraisal;
use crate::views::design::{DesignContext, EveryPlan};

fn design_context(window: &Window) -> DesignContext<'_> {
    let session = session(window);
    session.design.context(&session.study, Theme::Dark)
}

fn appraisal(window: &Window) -> &Appraisal {
    design_context(window).appraisal().unwrap()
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
    stroke(&mut window, DesignPane::Plan, &[[-159.5, 21.5], [-160.5, 23.5], [-162.4, 25.6], [-155.5, 19.5]]);
    assert_eq!(appraisal(&window).plan.sites[0].at, Position { lon: -162.5, lat: 25.5 }, "it stays at sea");
    assert_ne!(appraisal(&window).precision.score, first.1);
    window.get_by_label_contains("Since the last change: ");
    undo(&mut window);
    assert_eq!((appraisal(&window).plan.clone(), appraisal(&window).precision.score), first);

    stroke(&mut window, DesignPane::Plan, &[[-155.1, 19.1]]);
    window.get_by_label_contains("is on land");
    stroke(&mut window, DesignPane::Plan, &[[-152.5, 17.5]]);
    enter(&mut window, "Tags of release 2", "900");
    assert_eq!(appraisal(&window).plan.tags(), 8400);
    let returns = appraisal(&window).returns.total();
    enter(&mut window, "True M", "0.3");
    assert!(appraisal(&window).returns.total() < 0.7 * returns);
    assert_eq!(session(&window).parameters().natural_mortality, 0.1);

    click_each(&mut window, &["Target M", "Suggest a plan"]);
    let plans = &design_context(&window).computed::<EveryPlan>().unwrap().0;
    assert!(appraisal(&window).plan.name == "Suggested" && plans[4].precision.score < plans[0].precision.score);
    click(&mut window, "New plan");
    assert!(window.get_all_by_label_contains("has no tags").count() > 0);
    click(&mut window, "Draw it");
    assert_eq!((setup(&window).fleets.len(), session(&window).parameters().natural_mortality), (6, 0.3));
}

#[test]
fn replicates_arrive_go_stale_outlast_undo_and_are_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = hawaii();
    enter(&mut window, "Number of replicates", "3");
    click(&mut window, "Run");
    window.get_by_label("3 of 3 converged");
    let is_stale = |window: &Window| design_context(window).batch().unwrap().1;
    enter(&mut window, "True M", "0.2");
    assert!(is_stale(&window));
    (0..2).for_each(|_| undo(&mut window));
    assert!(!is_stale(&window) && project(&window).design.replicates == 50);

    run(&mut window, [Command::Fit]);
    run(&mut window, [Command::CancelFit]);
    settle(&mut window);
    assert!((3..50).contains(&project(&window).batches[0].replicates.len()));
    for label in ["Reporting rates", "Fitted model", "Scenario grid"] {
        window.get_by_label(label).click_accesskit();
        settle(&mut window);
    }
    for &pane in DesignPane::ALL.iter().filter(|pane| !pane.is_map()) {
        window.state_mut().update(Message::Session(Action::Design(DesignAction::Show(pane))));
        settle(&mut window);
        window.get_by_label(&format!("{} figure", pane.label()));
        assert!((pane.view().table)(&design_context(&window)).is_ok(), "{pane:?}");
    }
    let reopened = save_and_reopen(&mut window, folder.path());
    assert_eq!(project(&reopened), project(&window));
    assert!(!is_stale(&reopened));
}
