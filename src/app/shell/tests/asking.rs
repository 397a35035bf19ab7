//! Scenarios, and what goes to an assessment.

use super::*;
use crate::analysis::what_if::Changes;
use crate::app::session::Tab;
use crate::project::assessment::Program;
use crate::views::explore::what_if::ScenarioMaps;

/// Where a place is on the first of the scenario's maps.
fn on_baseline(window: &Window, place: [f64; 2]) -> Pos2 {
    on_map(window, Pane::WhatIf, place)
}

fn drag(window: &mut Window, places: &[[f64; 2]]) {
    stroke(window, Pane::WhatIf, places);
}

fn computed<T: crate::views::Computed>(window: &Window, pane: Pane) -> Option<&T> {
    session(window).pane_context(pane, Theme::Dark).filter(|context| !context.are_results_behind)?.computed()
}

fn closed_cells(window: &Window) -> Vec<usize> {
    computed::<ScenarioMaps>(window, Pane::WhatIf).unwrap().outcome.what_if.closed.iter().map(Vec::len).collect()
}

#[test]
fn a_closure_is_drawn_dragged_undone_and_saved() {
    let mut window = sample();
    let panes = session(&window).view().panes.clone();
    run(&mut window, [Command::Fit]);
    settle(&mut window);
    click_each(&mut window, &["What if", "Draw a closure"]);
    drag(&mut window, &[[150.5, 0.5], [152.5, 1.5], [154.5, 3.5]]);
    assert_eq!(closed_cells(&window), [20]);
    let change = |window: &Window| computed::<ScenarioMaps>(window, Pane::WhatIf).unwrap().changes[0].difference.value;
    let first = change(&window);
    assert!(
        first < 0.0 && computed::<Changes>(&window, Pane::WhatIfChanges).unwrap().rows[0].difference.interval.is_some()
    );

    // The answer changes while the button is still down, and the intervals wait for it to come up.
    let press = |pos, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    let [from, by, to] = [[152.5, 1.5], [155.5, 1.5], [158.5, 2.5]].map(|place| on_baseline(&window, place));
    for event in [Event::PointerMoved(from), press(from, true), Event::PointerMoved(by), Event::PointerMoved(to)] {
        window.event(event);
        window.run_steps(2);
    }
    settle(&mut window);
    assert!(change(&window) != first && computed::<Changes>(&window, Pane::WhatIfChanges).is_none());
    window.event(press(to, false));
    settle(&mut window);
    assert_eq!(project(&window).scenarios[0].closures[0].polygons[0].outline[0], Position { lon: 156.0, lat: 1.0 });
    undo(&mut window);
    assert_eq!(change(&window), first, "a drag is one step");

    [[165.2, 0.2], [170.2, 0.2], [165.2, 5.2], [165.2, 0.2]].iter().for_each(|&corner| drag(&mut window, &[corner]));
    click_each(&mut window, &["The effort moves elsewhere", "Which fish, and for how long"]);
    enter(&mut window, "Run on for", "12");
    assert_eq!(closed_cells(&window).len(), 2);
    let last = project(&window).setup.period.last + 12;
    window.state_mut().update(Message::Session(Action::GoTo(last)));
    settle(&mut window);
    assert!(figure(&window, Pane::WhatIf).heading_mut().detail.starts_with(&last.name()));

    click_each(&mut window, &["Copy the scenario", "Remove closure 2", "Scenarios compared"]);
    assert!(matches!(figure(&window, Pane::WhatIfCompared), Figure::Tabular(table) if table.rows[0].len() == 3));
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(project(&save_and_reopen(&mut window, folder.path())).scenarios, project(&window).scenarios);
    click(&mut window, "Results");
    assert!(session(&window).view().panes == panes && session(&window).tab == Tab::Results);
}

#[test]
fn a_closure_on_land_changes_nothing_and_says_why() {
    let mut window = sample();
    find(&mut window, "ask what if");
    click(&mut window, "Draw a closure");
    drag(&mut window, &[[141.5, -5.5], [142.5, -5.5], [143.5, -6.5]]);
    window.get_by_label_contains("is all on land");
    assert!(project(&window).scenarios.is_empty());
}

#[test]
fn the_sea_is_warmed_and_the_cells_beyond_the_data_are_marked() {
    let mut window = window(Opening::Sample(Sample::SkipjackEast));
    click(&mut window, "What if");
    enter(&mut window, "Shift of sst", "3");
    window.get_by_label_contains("takes sst beyond");
    let maps = session(&window).figures(AnyPane::Explore(Pane::WhatIf), Theme::Dark);
    assert!(matches!(&maps[2], Figure::Map(map) if !map.symbols.is_empty()));
    drop(maps);
    click_each(&mut window, &["What stands for sst", "One year of sst"]);
    assert!(project(&window).scenarios[0].replacements.contains_key("sst"));
    let before = project(&window).scenarios.clone();
    enter(&mut window, "Months that stand for sst", "2001-01 2001-03");
    assert!(!window.state().dialogs.is_empty() && project(&window).scenarios == before);
}

#[test]
fn mixing_periods_go_into_the_fit_and_files_to_an_assessment() {
    let mut window = sample();
    click_each(&mut window, &["For an assessment", "Mixing", "Months to mix", "Movement matrix"]);
    assert!(matches!(figure(&window, Pane::Matrices), Figure::Shares(matrix) if matrix.rows.len() == 6));
    click(&mut window, "Use these periods in the fit");
    assert!(!project(&window).setup.refinements.grouping.own_mixing.is_empty());
    undo(&mut window);
    assert!(project(&window).setup.refinements.grouping.own_mixing.is_empty());

    click_each(&mut window, &["Files for an assessment…", "Usual age"]);
    let started = Instant::now();
    while window.query_by_label_contains("Tags released, in").is_none() {
        assert!(started.elapsed() < Duration::from_secs(60), "no account of the tags");
        settle(&mut window);
    }
    let folder = tempfile::tempdir().unwrap();
    for (request, name, words) in [
        (PathRequest::TagInputs(Program::Ss3), "tags.ss", "# do tags"),
        (PathRequest::MovementInputs(Program::Mfcl), "movement.txt", "# movement matrices"),
    ] {
        window.state_mut().update(Message::Chosen(request, vec![folder.path().join(name)]));
        settle(&mut window);
        let text = std::fs::read_to_string(folder.path().join(name)).unwrap();
        assert!(text.contains(words) && text.contains("The data are simulated"));
    }
}
