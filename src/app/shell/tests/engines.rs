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
    window.get_by_label_contains("The tracks are left out");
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

#[test]
fn tags_with_no_effort_are_fitted_for_movement_alone_and_for_each_species() {
    let folder = tempfile::tempdir().unwrap();
    let row = |i: u32| {
        let (species, far) = if i.is_multiple_of(2) { ("SKJ", 2.0) } else { ("YFT", 0.7) };
        let [lat, lon] = [1.7, 2.9].map(|turn| far * (f64::from(i) * turn).sin());
        format!("{i},{species},2010-0{}-05,2.5,162.5,2010-09-20,{:.2},{:.2}\n", 1 + i % 5, 2.5 + lat, 162.5 + lon)
    };
    let headings = "tag,species,release_date,release_lat,release_lon,recapture_date,recapture_lat,recapture_lon\n";
    std::fs::write(folder.path().join("tags.csv"), (1..61).map(row).fold(headings.to_owned(), |text, row| text + &row))
        .unwrap();
    let mut window = window(Opening::Paths(vec![]));
    drop_files(&mut window, folder.path().join("tags.csv"));
    click(&mut window, "Open these tables");
    window.get_by_label_contains("It reflects where the boats were");
    click(&mut window, "Fit movement alone");
    let stored = session(&window).shown_fit().unwrap();
    assert!(stored.fit.converged() && stored.setup.engine == Engine::Cohort && !stored.setup.has_mortality());

    click(&mut window, "Fit each species…");
    let names: Vec<&str> = project(&window).fits.iter().map(|stored| stored.name.as_str()).collect();
    assert_eq!(names, ["Fit 1", "SKJ", "YFT"]);
    click(&mut window, "Show YFT");
    assert!(session(&window).shown_fit().unwrap().name == "YFT" && setup(&window).treatment.filter.species == ["YFT"]);
    click(&mut window, "Fit each species…");
    assert_eq!(project(&window).fits.len(), 3, "nothing is fitted twice");
}

#[test]
fn a_fleet_is_given_another_reporting_rate_for_a_year() {
    let mut window = sample();
    run(&mut window, [Command::Fleets]);
    settle(&mut window);
    click(&mut window, "Add a reporting rate for DWPL");
    enter(&mut window, "Reporting rate of DWPL, rate 1", "0.3");
    click(&mut window, "Use these fleets");
    let [special] = &setup(&window).fleets[0].special_rates[..] else { panic!("one rate was added") };
    assert_eq!((special.rate, special.scope.years), (0.3, Some([setup(&window).period.first.year(); 2])));
}
