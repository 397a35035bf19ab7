//! The command palette: a few letters find any command, figure or tool.

use eframe::egui::{Button, Key, Modifiers, TextEdit, Ui, vec2};

use super::{Reply, fixed_height};
use crate::app::session::{Goal, Message, Session};
use crate::app::widgets::quiet;

#[derive(Default)]
pub struct CommandPalette {
    query: String,
    /// The index of the highlighted match.
    chosen: usize,
}

impl CommandPalette {
    pub fn show(&mut self, ui: &mut Ui, session: Option<&Session>) -> Reply {
        let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
            .map(|key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)));
        let field = TextEdit::singleline(&mut self.query).hint_text("Type a command, a figure or a tool");
        let field = ui.add(field.desired_width(f32::INFINITY).margin(6)).accessible_name("Command to find");
        field.request_focus();
        let found = matches(&self.query, Goal::all(session));
        let stepped = (self.chosen + down).saturating_sub(up).min(found.len().saturating_sub(1));
        self.chosen = if field.changed() { 0 } else { stepped };
        let mut taken = found.get(self.chosen).filter(|_| enter > 0);
        fixed_height(330.0).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for (i, goal) in found.iter().enumerate() {
                let [kind, label, _] = goal.describe();
                let keys = if let Goal::Run(command) = goal { command.keys(ui.ctx()) } else { String::new() };
                let row =
                    Button::selectable(i == self.chosen, label).right_text(quiet(format!("{kind}  {keys}").trim()));
                let row = ui.add(row.min_size(vec2(ui.available_width(), 26.0)));
                if i == self.chosen && (up + down > 0 || field.changed()) {
                    row.scroll_to_me(None);
                }
                taken = row.clicked().then_some(goal).or(taken);
            }
        });
        ui.separator();
        ui.vertical(|ui| {
            ui.set_height(36.0);
            ui.weak(found.get(self.chosen).map_or("Nothing matches. Try fewer words.", |goal| goal.describe()[2]));
        });
        taken.map(|&goal| Message::Reach(goal))
    }
}

/// The goals that have every word typed, best first.
/// A word's start counts for more than its middle, and the label for more than the tooltip.
pub fn matches(query: &str, goals: Vec<Goal>) -> Vec<Goal> {
    let query = query.trim().to_lowercase();
    let distance = |goal: &Goal| {
        let [kind, label, help] = goal.describe().map(str::to_lowercase);
        let of_word = |word: &str| {
            let starts = |text: &str| text.split(|c: char| !c.is_alphanumeric()).any(|own| own.starts_with(word));
            let places = [
                label.starts_with(word),
                starts(&label),
                starts(&kind) || goal.other_names().split(' ').any(|name| name.starts_with(word)),
                label.contains(word),
                starts(&help),
            ];
            places.iter().position(|&is_found| is_found)
        };
        Some((query.split_whitespace().map(of_word).sum::<Option<usize>>()?, label.trim_end_matches('…') != query))
    };
    let mut found: Vec<_> = goals.into_iter().filter_map(|goal| Some((distance(&goal)?, goal))).collect();
    found.sort_by_key(|(distance, _)| *distance);
    found.into_iter().map(|(_, goal)| goal).collect()
}
