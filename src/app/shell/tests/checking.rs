//! Tables and their checks, with the pointer.

use super::*;
use crate::project::CheckPane;

fn hot_cells(window: &Window) -> usize {
    let extremes = session(window).check.audit().unwrap().extremes();
    extremes.into_iter().filter(|(.., against)| *against > 10.0).count()
}

#[test]
fn a_dropped_table_waits_for_its_answer_and_its_column_and_keeps_both() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(Opening::Paths(vec![]));
    let rows =
        "tag,release date,release lat,release lon,kind\n1,03/04/2001,-12.5,178.25,SKJ\n2,05/06/2001,-9.25,177.5,YFT\n";
    std::fs::write(folder.path().join("fish.csv"), rows).unwrap();
    drop_files(&mut window, folder.path().join("fish.csv"));
    window.get_by_label("fish.csv has a question");
    click(&mut window, "Open these tables");
    assert!(window.state().session.is_none());
    click_each(&mut window, &["Month, day, year", "Role of kind"]);
    window.get_by_label("Species").click_accesskit();
    settle(&mut window);
    click(&mut window, "Open these tables");
    window.get_by_label("Tags figure");

    let reopened = save_and_reopen(&mut window, folder.path());
    let records = &session(&reopened).study.records;
    assert_eq!((records.releases[0].month.to_string(), records.species()), ("2001-03".into(), vec!["SKJ", "YFT"]));
}

#[test]
fn a_question_offers_each_reading_and_the_answer_is_kept_as_a_layout() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str| {
        let row =
            |i: usize| format!("{i},2011-07-{:02},{},{},ok\n", i + 1, 24.5 + 0.2 * i as f64, 85.5 + 0.3 * i as f64);
        let text = format!("tag,release date,release lat,release lon,fate\n{}", (0..12).map(row).collect::<String>());
        std::fs::write(folder.path().join(name), text.replacen(",ok", ",dead", 1)).unwrap();
        folder.path().join(name)
    };
    let mut window = window(Opening::Paths(vec![write("july.csv")]));
    window.get_by_label("july.csv has a question");
    window.get_by_label_contains("of the positions are on land");
    window.get_by_label("Degrees north and east");
    click_each(&mut window, &["Degrees north and west", "Units, signs and invalid rows", "Leave out rows where…"]);
    window.get_by_label("Values of fate").click_accesskit();
    settle(&mut window);
    click(&mut window, "is dead");
    enter(&mut window, "Name of a layout", "Gulf");
    click_each(&mut window, &["Save layout", "Open these tables"]);
    let reopened = save_and_reopen(&mut window, folder.path());
    let releases =
        |window: &Window| session(window).study.records.releases.iter().map(|own| own.at.lon).collect::<Vec<_>>();
    assert!(releases(&reopened).len() == 11 && releases(&reopened)[0] == -85.8);

    let mut next = super::window(Opening::Paths(vec![write("august.csv")]));
    next.get_by_label("Format: Gulf");
    click(&mut next, "Open these tables");
    assert_eq!(releases(&next), releases(&reopened));
    crate::project::layouts::remove("Gulf").unwrap();
}

#[test]
fn a_stored_table_offers_its_better_reading_and_either_answer_ends_the_warning() {
    for (answer, fixes) in [("As it was stored", 40), ("As it would now be read", 37)] {
        let folder = tempfile::tempdir().unwrap();
        let mut window = window(Opening::Paths(vec![fixture("misread/stored.ron")]));
        assert_eq!(session(&window).study.warnings.len(), 2);
        run(&mut window, [Command::Columns]);
        settle(&mut window);
        click_each(&mut window, &[answer, "16_flagged_fixes.csv has a question", answer, "Read them again"]);
        let reopened = save_and_reopen(&mut window, folder.path());
        let study = &session(&reopened).study;
        assert_eq!((study.records.fixes.len(), study.warnings.len()), (fixes, 0), "{answer}");
    }
}

#[test]
fn the_hot_spot_is_found_moved_undone_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(Opening::Sample(Sample::YellowfinHawaii));
    assert_eq!(hot_cells(&window), 5);
    let first = setup(&window).clone();
    let camera = session(&window).camera;
    click_first(&mut window, "HIHL has a ratio");
    assert!(session(&window).squares().len() == 1 && session(&window).camera != camera);
    assert!(window.get_all_by_label_contains("troll_handline.csv · HIHL").count() > 1);
    enter(&mut window, "Fleet to move to", "HIOH");
    click(&mut window, "Move to a new fleet");
    assert!(hot_cells(&window) < 5 && setup(&window).fleets[5].label == "HIOH");
    undo(&mut window);
    assert_eq!((setup(&window), hot_cells(&window)), (&first, 5));
    run(&mut window, [Command::Redo]);
    settle(&mut window);

    click_each(&mut window, &["Fold years", "Starting catchability", "Set catchabilities", "Mixing"]);
    let treatment = &setup(&window).treatment;
    assert_eq!((treatment.mends.len(), treatment.filter.mixing_days), (3, Some(14.0)));
    show(&mut window, |view| view.check.panes = CheckPane::ALL.iter().copied().collect());
    assert_eq!(window.get_all_by_label_contains(" figure").count(), CheckPane::ALL.len());

    let reopened = save_and_reopen(&mut window, folder.path());
    assert_eq!(project(&reopened), project(&window));
}

#[test]
fn tags_with_no_effort_are_fitted_in_one_click() {
    let folder = tempfile::tempdir().unwrap();
    Sample::YellowfinHawaii.write(folder.path(), None).unwrap();
    let mut window =
        window(Opening::Paths(["releases.csv", "recaptures.csv"].map(|name| folder.path().join(name)).into()));
    click_each(&mut window, &["Open these tables", "Fit movement alone"]);
    assert!(session(&window).shown_fit().is_some_and(|stored| !stored.setup.has_mortality()));
    window.get_by_label_contains("Only movement is fitted");
}
