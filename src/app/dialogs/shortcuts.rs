//! The list of keys.

use eframe::egui::Ui;

use super::{Reply, buttons};
use crate::app::session::{Command, Message};
use crate::app::widgets::{bold, facts, key_pointer};

/// The keys that belong to no command.
const OTHERS: [(&str, &str); 7] = [
    ("Tab, Shift+Tab", "Go to the next control, or back"),
    ("Enter, Space", "Press the control"),
    ("Up, Down", "Change its number"),
    ("Escape", "Leave the control, menu or dialog"),
    ("Enter", "Close a polygon"),
    ("Backspace", "Take back its last corner"),
    ("Shift and drag", "Select cells on a map, zoom a chart, or draw a season"),
];

pub fn show(ui: &mut Ui) -> Reply {
    ui.heading("Keys");
    let owned = |(keys, effect): (&str, &str)| (keys.to_owned(), effect.to_owned());
    let context = ui.ctx().clone();
    let keys_of = |are_tools: bool| {
        let commands = Command::all().filter(move |command| matches!(command, Command::Take(_)) == are_tools);
        commands
            .map(|command| (command.keys(&context), command.label().trim_end_matches('…').to_owned()))
            .filter(|(keys, _)| !keys.is_empty())
    };
    ui.horizontal_top(|ui| {
        ui.vertical(|ui| {
            ui.label(bold("Commands"));
            facts(ui, "commands", keys_of(false));
        });
        ui.add_space(30.0);
        ui.vertical(|ui| {
            ui.label(bold("Tools"));
            facts(ui, "tools", keys_of(true));
        });
        ui.add_space(40.0);
        ui.vertical(|ui| {
            ui.label(bold("Controls and drawing"));
            facts(ui, "others", OTHERS.map(owned));
            ui.add_space(10.0);
            ui.label(bold(format!("While pointing with the keys ({})", Command::KeyPointer.keys(ui.ctx()))));
            facts(ui, "pointer", key_pointer::KEYS.map(owned));
        });
    });
    buttons(ui, &["Close"], true).map(|_| Message::Nothing)
}
