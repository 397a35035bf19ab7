//! The window with no mouse, no sight, or little room.

use std::collections::BTreeSet;

use egui_kittest::Node;
use egui_kittest::kittest::NodeT;

use super::*;
use crate::project::TableView;
use crate::project::check::Workspace;

const FOLDS: [&str; 10] = [
    "Movement in detail",
    "Engine",
    "How the fit was found",
    "Zones",
    "Refinements",
    "Expert options",
    "Reporting rates",
    "Fitted model",
    "Scenario grid",
    "Fleets' effort",
];

fn controls(window: &Window) -> Vec<Node<'_>> {
    use Role::*;
    let is_control = |node: &Node| {
        let node = node.accesskit_node();
        matches!(
            node.role(),
            Button | CheckBox | ComboBox | DisclosureTriangle | Link | RadioButton | Slider | SpinButton | TextInput
        ) && !node.is_disabled()
    };
    window.root().children_recursive().filter(is_control).collect()
}

fn name(node: &Node) -> String {
    node.accesskit_node().label().unwrap_or_default()
}

/// Asserts that every control has a name and is within the window's width, and that Tab brings each into view.
fn assert_all_are_reached(window: &mut Window, place: &str) {
    let screen = window.ctx.content_rect();
    let mut waiting = BTreeSet::new();
    for control in controls(window) {
        assert!(!name(&control).trim().is_empty(), "{place}: {control:?} has no name");
        let is_whole = control.rect().left() >= 0.0 && control.rect().right() <= screen.right();
        assert!(is_whole, "{place}: {} is cut off", name(&control));
        waiting.insert(name(&control));
    }
    for _ in 0..600 {
        window.key_press(Key::Tab);
        window.run_steps(3);
        if let Some(control) = controls(window).into_iter().find(Node::is_focused) {
            assert!(screen.contains(control.rect().center()), "{place}: {} is out of sight", name(&control));
            waiting.remove(&name(&control));
        }
        if waiting.is_empty() {
            return press(window, Modifiers::NONE, Key::Escape);
        }
    }
    panic!("{place}: Tab never comes to {waiting:?}");
}

fn small(opening: Opening) -> Window {
    sized([1280.0, 720.0], opening)
}

#[test]
fn on_a_small_screen_every_control_is_named_and_reached_by_tab() {
    assert_all_are_reached(&mut small(Opening::Paths(vec![])), "the gallery");
    assert_all_are_reached(&mut small(Opening::Sample(Sample::Cod)), "Stock");
    let mut window = small(Opening::Sample(Sample::YellowfinHawaii));
    for workspace in [Workspace::Check, Workspace::Design, Workspace::Explore] {
        run(&mut window, [Command::Switch(workspace)]);
        settle(&mut window);
        for fold in FOLDS {
            controls(&window).iter().filter(|control| name(control) == fold).take(1).for_each(Node::click_accesskit);
            settle(&mut window);
        }
        assert_all_are_reached(&mut window, workspace.label());
    }

    run(&mut window, [Command::SwitchSettings, Command::Style]);
    show(&mut window, |view| {
        drop(view.tables.insert(view.board(), TableView { table: "regions".into(), ..Default::default() }))
    });
    assert_all_are_reached(&mut window, "the style and the table");
}

#[test]
fn a_region_is_drawn_with_the_keys_alone() {
    let mut window = sample();
    find(&mut window, "rectangle");
    let before = setup(&window).domain.regions.regions().len();
    let map = window.get_by_label("Regions figure").rect();
    window.remove_cursor();
    window.run_steps(2);
    press(&mut window, Modifiers::NONE, Key::F6);
    let ups = ((window.ctx.pointer_latest_pos().unwrap().y - map.center().y) / 60.0) as usize;
    (0..ups).for_each(|_| press(&mut window, Modifiers::COMMAND, Key::ArrowUp));
    let month = session(&window).study.month();
    press(&mut window, Modifiers::NONE, Key::Space);
    press(&mut window, Modifiers::COMMAND, Key::ArrowRight);
    press(&mut window, Modifiers::COMMAND, Key::ArrowUp);
    press(&mut window, Modifiers::NONE, Key::Space);
    assert_eq!((setup(&window).domain.regions.regions().len(), session(&window).study.month()), (before + 1, month));
    press(&mut window, Modifiers::NONE, Key::Escape);
    press(&mut window, Modifiers::NONE, Key::ArrowRight);
    assert_eq!(session(&window).study.month(), month + 1, "the keys are the timeline's again");
}
