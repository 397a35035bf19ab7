//! The Stock workspace, with the pointer and the keys.

use super::*;
use crate::project::stock::{StockResult, StockWork, Topic};
use crate::project::{StockPane, Study, stock};

/// A sample whose work is small.
fn quick(sample: Sample, folder: &Path) -> Window {
    let mut study = sample.open().unwrap();
    let mut stock = stock::stock(&study);
    let evolution = &mut stock.forecast.evolution;
    (evolution.population, evolution.parents, evolution.generations, evolution.replicates) = (32, 8, 3, 2);
    stock.kriging.stride = "quarter".parse().ok();
    stock.kriging.cell_size = Some(2.0);
    stock.kriging.neighbours = Some(4);
    let mut view = study.project().view.clone();
    view.stock.panes = StockPane::ALL.iter().copied().collect();
    study.apply(Edit::Stock(stock.into())).unwrap();
    study.apply(Edit::view(view)).unwrap();
    let file = folder.join("project.ron");
    study.save(&file).unwrap();
    window(Opening::Paths(vec![file]))
}

fn forecast(window: &Window) -> (String, u32) {
    let (Some(Ok(StockResult::Forecast(found))), false) = session(window).stock.result(StockWork::Forecast) else {
        panic!("there is no forecast")
    };
    (found.settings.inputs.to_string(), found.settings.lead)
}

#[test]
fn a_forecast_follows_its_settings_and_they_are_undone_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = quick(Sample::Cod, folder.path());
    assert!(window.query_by_label("Explore workspace").is_none() && forecast(&window) == ("TS, CS, LB:1".into(), 3));
    click(&mut window, "Remove CS");
    enter(&mut window, "Lead", "2");
    assert_eq!(forecast(&window), ("TS, LB:1".into(), 2));
    undo(&mut window);
    assert_eq!(forecast(&window), ("TS, LB:1".into(), 3));
    run(&mut window, [Command::Save]);
    let saved = Study::open_project(&folder.path().join("project.ron")).unwrap();
    assert_eq!(stock::stock(&saved).forecast.inputs.0.len(), 2);
    enter(&mut window, "Lead", "22");
    assert!(window.query_all_by_label_contains("has too few years").count() > 0);
}

#[test]
fn every_topic_draws_and_the_keys_step_through_maps_and_lags() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = quick(Sample::Anchoveta, folder.path());
    for &topic in Topic::ALL {
        click(&mut window, &format!("{} topic", topic.label()));
        for pane in topic.panes() {
            window.get_by_label(&format!("{} figure", pane.label()));
            assert!(matches!(session(&window).stock.result(pane.work()), (Some(Ok(_)), false)), "{pane:?}");
        }
        let shown =
            |window: &Window| session(window).stock.frames(&session(window).view().stock).map(|frames| frames.shown);
        let before = shown(&window);
        run(&mut window, [Command::NextMonth]);
        assert!(shown(&window) == before.map(|shown| shown + 1));
        assert!(before.is_some() == matches!(topic, Topic::Kriging | Topic::Lags));
    }
    assert!(!session(&window).is_unsaved(), "looking is not work");
}

#[test]
fn a_series_dropped_on_a_tag_project_in_this_workspace_joins_it_and_leaves_its_fits_fresh() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = sample();
    let file = folder.path().join("catch.csv");
    let fingerprint = |window: &Window| project(window).fingerprint(setup(window));
    let rows: String = (0..14).map(|i| format!("{},{}\n", 1980 + i, 5 + i * i % 7)).collect();
    std::fs::write(&file, format!("year,catch\n{rows}")).unwrap();
    let before = fingerprint(&window);
    click(&mut window, "Stock workspace");
    drop_files(&mut window, file);
    click(&mut window, "Add to this project");
    assert!(forecast(&window) == ("catch".into(), 1) && fingerprint(&window) == before);
}
