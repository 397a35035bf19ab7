//! Tours, the palette, presentations, reports and bundles.

use super::*;
use crate::app::dialogs::palette::matches;
use crate::app::session::{Goal, Landmark};
use crate::movement::Movement;

#[test]
fn each_tour_runs_to_its_end_and_is_offered_once() {
    for &sample in Sample::ALL {
        let mut window = window_of([1280.0, 720.0], Preferences::default(), Opening::Sample(sample));
        let mut stops = 1;
        loop {
            window.get_by_label_contains(&format!("Tour, {stops} of "));
            assert!(window.state().dialogs.is_empty(), "{sample:?} at stop {stops}");
            if window.query_by_label("Next").is_none() {
                break;
            }
            // Without waiting for each stop's figures, which other tests look at.
            window.get_by_label("Next").click();
            window.run_steps(4);
            stops += 1;
        }
        window.get_by_label("Done").click();
        window.run_steps(4);
        assert!(stops >= 4 && window.state().tour.is_none());
        assert!(window.state().preferences.toured.contains(&sample));
    }
}

#[test]
fn a_tour_shows_how_and_can_be_skipped_and_taken_up_again() {
    let mut window = window_of([1600.0, 1000.0], Preferences::default(), Opening::Sample(Sample::SkipjackWest));
    let control = Landmark::Command(Command::PlayOrPause);
    assert_eq!(window.state().tour.unwrap().task().unwrap().control, control);
    click(&mut window, "Play or pause");
    window.get_by_label("Tour, 2 of 9");
    click(&mut window, "Show me");
    window.get_by_label("Converged");
    window.get_by_label("Tour, 3 of 9");
    click(&mut window, "Skip the tour");
    assert!(window.query_by_label_contains("Tour, ").is_none());
    find(&mut window, "tour western");
    window.get_by_label("Tour, 1 of 9");
    assert_eq!(project(&window).fits.len(), 1, "the sample was not opened afresh");
}

#[test]
fn the_palette_finds_commands_figures_and_settings() {
    let mut window = window(Opening::Paths(vec![]));
    find(&mut window, "open west");
    find(&mut window, "uniform");
    assert_eq!(setup(&window).movement, Movement::Uniform);
    find(&mut window, "fit");
    assert_uniform_fit_is_rejected(&window);
    find(&mut window, "cpue rat");
    window.get_by_label("CPUE ratio figure");
    find(&mut window, "qq");
    window.get_by_label("QQ plot figure");
    find(&mut window, "zzz");
    window.get_by_label_contains("Nothing matches");
    press(&mut window, Modifiers::NONE, Key::Escape);
    press(&mut window, Modifiers::NONE, Key::F1);
    assert!(window.query_by_label("Ctrl+Shift+Z").is_some() || cfg!(target_os = "macos"));
}

/// Those of some words for which the palette finds nothing, in a project of tags.
pub fn words_not_in_palette<'a>(words: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let window = window(Opening::Paths(vec![fixture("format-2.ron")]));
    words.filter(|word| matches(word, Goal::all(Some(session(&window)))).is_empty()).collect()
}

#[test]
fn the_palette_finds_each_command_first_by_its_name() {
    let window = window(Opening::Paths(vec![fixture("format-2.ron")]));
    let found = |words: &str| matches(words, Goal::all(Some(session(&window))));
    let others = Command::all().filter(|&command| command != Command::Palette);
    let (offered, idle): (Vec<_>, Vec<_>) = others.partition(|command| command.applies_to(Some(session(&window))));
    assert_eq!(idle, [Command::Warnings, Command::Covariate], "these need warnings, and samples");
    for command in offered {
        assert_eq!(found(command.label().trim_end_matches('…'))[0], Goal::Run(command));
    }
    for (words, command) in
        [("export", Command::ExportPicture), ("netcdf", Command::ExportFields), ("add fields", Command::AddFields)]
    {
        assert_eq!(found(words)[0], Goal::Run(command), "{words}");
    }
}

#[test]
fn no_two_commands_share_a_key() {
    let window = window(Opening::Paths(vec![]));
    let keys: Vec<String> =
        Command::all().map(|command| command.keys(&window.ctx)).filter(|keys| !keys.is_empty()).collect();
    assert_eq!(keys.iter().collect::<std::collections::BTreeSet<_>>().len(), keys.len());
}

#[test]
fn a_presentation_is_larger_has_no_panels_and_still_fits() {
    let mut window = sample();
    press(&mut window, Modifiers::NONE, Key::F5);
    assert!(window.ctx.zoom_factor() > 1.3 && window.query_by_label("Ledger…").is_none());
    press(&mut window, Modifiers::NONE, Key::F);
    window.get_by_label_contains("Natural mortality is 0.12");
    assert!(window.query_by_label_contains("log L").is_none());
    press(&mut window, Modifiers::NONE, Key::Escape);
    assert!(!window.state().is_presenting);
    window.get_by_label("Ledger…");
}

#[test]
fn an_unsaved_sample_goes_to_a_colleague_as_a_report_and_a_bundle() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = sample();
    find(&mut window, "report of the fit");
    window.get_by_label("Fit first, or choose a stored fit.");
    click_each(&mut window, &["Close", "Fit"]);
    for command in ["report of the fit", "bundle"] {
        find(&mut window, command);
        enter(&mut window, "Path", folder.path().join("work").to_str().unwrap());
    }
    assert!(std::fs::read_to_string(folder.path().join("work.html")).unwrap().contains("These data are simulated"));

    let mut colleague = sample();
    drop_files(&mut colleague, folder.path().join("work.zip"));
    assert!(session(&colleague).study.file().unwrap().ends_with("work/project.ron"));
    assert_eq!(session(&colleague).shown_fit().unwrap().fit, session(&window).shown_fit().unwrap().fit);
}
