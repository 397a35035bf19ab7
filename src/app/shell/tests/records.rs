//! The table, its selection, and what is decided about findings.

use super::*;
use crate::app::session::Selection;
use crate::data::RecordKind;
use crate::project::CheckPane;
use crate::views::{AnyTable, Sheet};

/// The open table, and its rows that are listed.
pub fn listed(window: &Window) -> (&Sheet, &[usize]) {
    let view = session(window).view();
    let listing = session(window).table.listing(AnyTable::named(&view.tables[&view.board()].table).unwrap()).unwrap();
    (&listing.placed.sheet, listing.rows.as_ref().unwrap())
}

fn findings(window: &Window) -> Vec<(&'static str, bool)> {
    let all = session(window).check.audit().unwrap().findings.iter();
    all.map(|finding| (finding.anomaly.key(), finding.is_dismissed)).filter(|(kind, _)| *kind != "cpue-ratio").collect()
}

#[test]
fn the_table_sorts_filters_copies_and_shares_its_selection_with_the_map() {
    let mut window = sample();
    click(&mut window, "Table");
    let column = |window: &Window, name: &str| listed(window).0.names.iter().position(|own| own == name).unwrap();
    let [lon, lat] = ["lon", "lat"].map(|name| column(&window, name));
    window.get_by_label("Filter kind").focus();
    window.run_steps(2);
    window.event(Event::Text("=recapture".into()));
    press(&mut window, Modifiers::NONE, Key::Enter);
    let recaptures = session(&window).study.records.recaptures.clone();
    assert_eq!(listed(&window).1.len(), session(&window).study.survey().ledger.fates(RecordKind::Recapture).len());
    click_each(&mut window, &["Sort by lon", "Sort by lon"]);
    let (sheet, rows) = listed(&window);
    assert!(rows.iter().filter_map(|&row| sheet.number(row, lon)).is_sorted_by(|a, b| a >= b));

    let at = Position { lon: sheet.number(rows[1], lon).unwrap(), lat: sheet.number(rows[1], lat).unwrap() };
    click(&mut window, "Row 2");
    assert_eq!(*session(&window).squares(), [setup(&window).domain.grid.square_at(at)].into());

    press(&mut window, Modifiers::NONE, Key::S);
    for corner in [[148.0, -7.0], [156.0, -7.0], [156.0, 0.0], [148.0, 0.0], [148.0, -7.0]] {
        stroke(&mut window, Pane::Density, &[corner]);
    }
    let is_within = |at: &Position| (148.0..156.0).contains(&at.lon) && (-7.0..0.0).contains(&at.lat);
    let within = recaptures.iter().filter_map(|tag| tag.at).filter(is_within).count();
    assert!(matches!(&session(&window).selection, Selection::Cells(cells) if cells.len() == 56));
    assert!(within > 20 && session(&window).table.selected.rows.len() == within);

    click(&mut window, "Rows");
    window.get_by_label("Copy the selected rows").click_accesskit();
    let copied = (0..4).find_map(|_| {
        window.step();
        window.output().platform_output.commands.iter().find_map(|command| match command {
            egui::OutputCommand::CopyText(text) => Some(text.clone()),
            _ => None,
        })
    });
    let copied = copied.unwrap();
    assert!(copied.starts_with("kind\tfile\t") && copied.lines().count() == within + 1);
}

#[test]
fn findings_are_fixed_excluded_and_dismissed_in_steps_that_are_undone_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window(Opening::Sample(Sample::YellowfinHawaii));
    let first = findings(&window);
    assert_eq!(
        first.iter().map(|(kind, _)| *kind).collect::<Vec<_>>(),
        ["duplicate-tag", "flipped-sign", "before-release"]
    );
    let used = |window: &Window| session(window).study.survey().ledger.tally(RecordKind::Recapture).used;
    let before = used(&window);
    let decide = |window: &mut Window, kind: &str, button: &str| {
        let audit = session(window).check.audit().unwrap();
        let finding = audit.findings.iter().find(|finding| finding.anomaly.key() == kind).cloned();
        window.state_mut().update(Message::Session(Action::Focus(finding)));
        settle(window);
        click(window, button);
    };
    decide(&mut window, "flipped-sign", "Fix");
    assert_eq!((used(&window), findings(&window).len()), (before + 1.0, 2));
    decide(&mut window, "duplicate-tag", "Exclude");
    decide(&mut window, "before-release", "Dismiss");
    assert_eq!(findings(&window), [("before-release", true)]);
    assert!(used(&window) < before + 1.0);

    let reopened = save_and_reopen(&mut window, folder.path());
    assert_eq!((findings(&reopened), used(&reopened)), (findings(&window), used(&window)));
    (0..3).for_each(|_| undo(&mut window));
    assert_eq!((findings(&window), used(&window)), (first, before));
}

#[test]
fn a_finding_far_away_does_not_take_explore_with_it() {
    let mut window = window(Opening::Sample(Sample::YellowfinHawaii));
    let look = |window: &Window| (session(window).camera, session(window).view().fleet);
    let before = look(&window);
    let audit = session(&window).check.audit().unwrap();
    let finding = audit.findings.iter().find(|finding| finding.anomaly.key() == "flipped-sign").cloned();
    window.state_mut().update(Message::Session(Action::Focus(finding)));
    assert!(look(&window) != before);
    click(&mut window, "Explore workspace");
    assert!(look(&window) == before);
}

#[test]
fn cells_with_no_effort_do_not_stop_the_others_from_being_moved() {
    let mut window = window(Opening::Sample(Sample::YellowfinHawaii));
    click(&mut window, "Select");
    stroke(&mut window, CheckPane::CpueRatio, &[[-163.0, 16.0], [-160.0, 18.0], [-157.0, 19.0]]);
    assert_eq!(session(&window).squares().len(), 18);
    window.get_by_label_contains("HIHL has effort in ");
    click(&mut window, "Move to a new fleet");
    assert_eq!(setup(&window).fleets[5].label, "HIHL 2");
}
