//! The engines, tracks and planar data, with the pointer.

use super::covariates::fixture;
use super::*;
use crate::app::session::{Action, Message, PathRequest};
use crate::likelihood::Engine;
use crate::model::paths::RecaptureForecast;
use crate::plot::Theme;
use crate::project::Opening;

#[test]
fn a_planar_table_is_opened_fitted_by_each_engine_looked_through_and_saved() {
    let mut window = window(Opening::Paths(vec![]));
    drop_files(&mut window, fixture("planar/tags.csv"));
    ["Positions are kilometres on a plane", "Open these tables", "Explore workspace", "Fit"]
        .into_iter()
        .for_each(|label| click(&mut window, label));
    assert!(session(&window).shown_fit().unwrap().describe().contains("Kalman filter, movement only"));
    click(&mut window, "Parameters");
    window.get_by_label_contains("km²/month");

    let view = ViewState {
        panes: [Pane::Tracks, Pane::Cloud, Pane::OneStep, Pane::Triangles].into(),
        ..session(&window).view().clone()
    };
    window.state_mut().update(Message::Session(Action::Edit(Edit::view(view))));
    settle(&mut window);
    ["Next track", "Next tag"].into_iter().for_each(|label| click(&mut window, label));
    let results = session(&window).view_context(Theme::Dark).unwrap().results.unwrap();
    assert!(Pane::ALL.iter().all(|&pane| results.trouble(pane.view().computes).is_none()));
    assert_eq!(
        Some(&results.get::<RecaptureForecast>().unwrap().unwrap().recovery.name),
        session(&window).view().tag.as_ref()
    );
    assert_eq!(session(&window).view().track.as_deref(), Some("b"));

    click(&mut window, "Cohorts");
    window.get_by_label_contains("The cohort engine takes no tracks");
    ["Markov", "Uniform", "Fit"].into_iter().for_each(|label| click(&mut window, label));
    assert!(
        session(&window)
            .shown_fit()
            .is_some_and(|stored| stored.fit.converged() && stored.setup.engine == Engine::Markov)
    );

    let folder = tempfile::tempdir().unwrap();
    window.state_mut().update(Message::Chosen(PathRequest::SaveAs, vec![folder.path().join("p.ron")]));
    let reopened = super::window(Opening::Paths(vec![folder.path().join("p.ron")]));
    assert_eq!(session(&reopened).study.project(), session(&window).study.project());
}

#[test]
fn every_pane_of_a_project_on_a_plane_draws() {
    let mut window = window(Opening::Paths(vec![fixture("format-1-engines.ron")]));
    assert!(session(&window).shown_fit().is_some());
    let view = ViewState { panes: Pane::ALL.iter().copied().collect(), ..session(&window).view().clone() };
    window.state_mut().update(Message::Session(Action::Edit(Edit::view(view))));
    for label in ["Explore workspace", "Parameters", "Coverage", "Network", "By region", "Cohorts", "Kalman"] {
        click(&mut window, label);
        assert!(session(&window).trouble().is_none(), "{label}");
    }
}
