//! The engines, tracks and planar data, with the pointer.

use super::*;
use crate::likelihood::Engine;
use crate::model::paths::RecaptureForecast;

#[test]
fn a_planar_table_is_opened_fitted_by_each_engine_looked_through_and_saved() {
    let mut window = window(Opening::Paths(vec![]));
    drop_files(&mut window, fixture("planar/tags.csv"));
    click_each(&mut window, &["Positions are kilometres on a plane", "Open these tables", "Explore workspace", "Fit"]);
    assert!(session(&window).shown_fit().unwrap().describe().contains("Kalman filter, movement only"));
    click(&mut window, "Parameters");
    window.get_by_label_contains("km²/month");

    show(&mut window, |view| view.panes = [Pane::Tracks, Pane::Cloud, Pane::OneStep, Pane::Triangles].into());
    click_each(&mut window, &["Next track", "Next tag"]);
    assert!(session(&window).view().panes.iter().all(|&pane| trouble_of(&window, pane).is_none()));
    let results = session(&window).pane_context(Pane::Cloud, Theme::Dark).unwrap().results.unwrap();
    let forecast = results.get::<RecaptureForecast>().unwrap().unwrap();
    assert_eq!(Some(&forecast.recovery.name), session(&window).view().tag.as_ref());
    assert_eq!(session(&window).view().track.as_deref(), Some("b"));

    click_each(&mut window, &["Engine", "Cohorts"]);
    window.get_by_label_contains("The cohort engine takes no tracks");
    click_each(&mut window, &["Markov", "Uniform", "Fit"]);
    let stored = session(&window).shown_fit().unwrap();
    assert!(stored.fit.converged() && stored.setup.engine == Engine::Markov);

    let folder = tempfile::tempdir().unwrap();
    let reopened = save_and_reopen(&mut window, folder.path());
    assert_eq!(project(&reopened), project(&window));
}

#[test]
fn every_pane_of_a_project_on_a_plane_draws() {
    let mut window = window(Opening::Paths(vec![fixture("format-1-engines.ron")]));
    assert!(session(&window).shown_fit().is_some());
    let view = ViewState { panes: Pane::ALL.iter().copied().collect(), ..session(&window).view().clone() };
    apply(&mut window, Edit::view(view));
    for label in ["Explore workspace", "Parameters", "Coverage", "Network", "By region", "Engine", "Cohorts", "Kalman"]
    {
        click(&mut window, label);
        assert!(session(&window).explore.trouble().is_none(), "{label}");
    }
}
