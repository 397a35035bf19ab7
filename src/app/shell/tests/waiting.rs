//! Long work: cancelling it, leaving it, and what is shown until it is done.

use super::*;
use crate::analysis::FitMonitor;
use crate::base::Monitor;
use crate::likelihood::Engine;
use crate::model::{ParameterLayout, Preset};
use crate::plot::Heading;
use crate::project::{DesignPane, jobs};

#[test]
fn a_cancelled_fit_ends_in_the_next_frame_and_keeps_its_best_point() {
    let mut window = sample();
    // So many starts would outlast the test.
    let endless = Edit::setup(setup(&window), |setup| setup.starts = 200);
    apply(&mut window, endless);
    let first = session(&window).parameters().clone();
    window.key_press(Key::F);
    while session(&window).fitting.steps.len() < 3 {
        window.step();
        assert!(session(&window).fitting.is_running());
    }
    window.key_press(Key::Escape);
    window.run_steps(2);
    window.get_by_label("Cancelled");
    assert!(project(&window).fits.is_empty() && *session(&window).parameters() != first);
    undo(&mut window);
    assert_eq!(*session(&window).parameters(), first);
}

#[test]
fn a_slow_fit_shows_a_first_answer_that_is_marked_and_does_not_change_the_result() {
    let mut window = sample();
    let recommended = Edit::setup(setup(&window), |setup| Preset::Recommended.apply(setup));
    apply(&mut window, recommended);
    let mut study = session(&window).study.clone();
    let endless = Edit::setup(setup(&window), |setup| setup.starts = 200);
    apply(&mut window, endless);
    window.key_press(Key::F);
    while session(&window).fitting.first_answer().is_none() {
        window.step();
        assert!(session(&window).fitting.is_running());
    }
    window.run_steps(2);
    assert!(window.query_all_by_label("Approximate, still fitting…").count() > 0);
    assert_eq!(Some(session(&window).parameters()), session(&window).fitting.first_answer());
    window.key_press(Key::Escape);
    window.run_steps(2);

    // After an earlier fit, the first answer takes its widths, and so is close.
    let earlier = jobs::fit(&study, Monitor::none()).unwrap();
    study.apply(Edit::AddFit(earlier.into())).unwrap();
    let first = std::sync::OnceLock::new();
    let take = |parameters| assert!(first.set(parameters).is_ok());
    let watched = jobs::fit(&study, FitMonitor { on_first_answer: Some(&take), ..Monitor::none().into() }).unwrap();
    assert!(watched.fit == jobs::fit(&study, Monitor::none()).unwrap().fit);
    for (estimate, parameter) in watched.fit.estimates.iter().zip(&ParameterLayout::new(&watched.setup).parameters) {
        let off = (parameter.get(first.get().unwrap()) - estimate.value).abs();
        assert!(estimate.se.is_none_or(|se| off < 2.0 * se), "{estimate:?}: {off}");
    }
}

#[test]
fn an_abandoned_evaluation_does_not_run_to_its_end_in_any_engine() {
    for &engine in Engine::ALL {
        let mut study = Opening::Paths(vec![fixture("format-1.ron")]).open().unwrap();
        study.apply(Edit::setup(&study.project().setup, |setup| setup.engine = engine)).unwrap();
        let predict = |is_abandoned: bool| {
            let flag = std::sync::Arc::new(is_abandoned.into());
            crate::base::abandonable(flag, 2, || jobs::predict(&study, &study.project().parameters).is_ok()).unwrap()
        };
        assert_eq!([predict(false), predict(true)], [Some(true), None], "{engine:?}");
    }
}

#[test]
fn leaving_asks_about_the_work_that_is_running_or_waiting() {
    let mut window = sample();
    let endless = Edit::setup(setup(&window), |setup| setup.starts = 200);
    apply(&mut window, endless);
    run(&mut window, [Command::Fit]);
    window.state_mut().update(Message::Leave(Departure::Quit));
    window.run_steps(3);
    window.get_by_label("Stop the work that is running?");
    window.get_by_label("Let it run").click();
    window.run_steps(3);
    assert!(session(&window).fitting.is_running() && !window.state().is_quitting);
    run(&mut window, [Command::Gallery]);
    window.run_steps(3);
    click(&mut window, "Stop and discard");
    assert!(window.state().session.is_none());
}

#[test]
fn every_workspace_marks_the_results_that_are_of_earlier_inputs() {
    let mut window = window(Opening::Sample(Sample::YellowfinHawaii));
    let marks = |window: &Window| -> Vec<bool> {
        let figures =
            session(window).view().shown().into_iter().flat_map(|pane| session(window).figures(pane, Theme::Dark));
        figures.map(|mut figure| figure.heading_mut().caution.contains(Heading::BEHIND)).collect()
    };
    show(&mut window, |view| view.design.panes = [DesignPane::Plan, DesignPane::Returns].into());
    for (workspace, fleet) in [("Check data", 0), ("Explore", 1), ("Design", 2)] {
        click(&mut window, &format!("{workspace} workspace"));
        assert!(!marks(&window).contains(&true), "{workspace}");
        let edit = match workspace {
            "Design" => Edit::design(project(&window), |design| design.plans[0].sites[0].at.lat += 1.0),
            _ => Edit::setup(setup(&window), |setup| setup.fleets[fleet].reporting_rate = 0.5),
        };
        window.state_mut().deliver(Outbox(vec![Message::Session(Action::Edit(edit))]));
        assert!(!marks(&window).is_empty() && !marks(&window).contains(&false), "{workspace}");
        settle(&mut window);
        assert!(!marks(&window).contains(&true), "{workspace}");
    }
}
