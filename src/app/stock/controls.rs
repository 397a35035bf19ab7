//! The rows of the Stock workspace's settings.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::str::FromStr;

use eframe::egui::emath::Numeric;
use eframe::egui::{ComboBox, DragValue, Grid, Ui};

use crate::app::session::{Message, Outbox};
use crate::app::widgets::{NumberEntry, choose, hinted_field};
use crate::base::words::quoted;
use crate::base::{Choice, Problem};

const WIDTH: f32 = 168.0;

pub fn rows(ui: &mut Ui, id: &str, contents: impl FnOnce(&mut Ui)) {
    Grid::new(id).min_col_width(88.0).max_col_width(WIDTH).show(ui, contents);
}

fn row(ui: &mut Ui, name: &str, help: &str, control: impl FnOnce(&mut Ui)) {
    ui.weak(name).on_hover_text(help);
    control(ui);
    ui.end_row();
}

pub fn option<T: Choice>(ui: &mut Ui, name: &str, help: &str, value: &mut T) {
    row(ui, name, help, |ui| drop(choose(ui, name, WIDTH, value)));
}

/// A drop-down list of values, each with its label.
pub fn listed<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    help: &str,
    options: impl IntoIterator<Item = (T, String)>,
    value: &mut T,
) {
    let options: Vec<(T, String)> = options.into_iter().collect();
    let shown =
        options.iter().find(|(option, _)| option == value).map_or("Choose…".into(), |(_, label)| label.clone());
    row(ui, name, help, |ui| {
        let list = ComboBox::from_id_salt(name).width(WIDTH).height(400.0).truncate().selected_text(shown);
        let list = list.show_ui(ui, |ui| {
            options.into_iter().for_each(|(option, label)| drop(ui.selectable_value(value, option, label)))
        });
        list.response.accessible_name(name).on_hover_text(help);
    });
}

/// Some columns, and the titles that any of them have.
#[derive(Clone, Copy)]
pub struct Columns<'a> {
    pub names: &'a [String],
    pub titles: &'a BTreeMap<String, String>,
}

impl Columns<'_> {
    /// "Cod recruits (CR)", or the name alone.
    pub fn label(self, name: &str) -> String {
        self.titles.get(name).map_or(name.into(), |title| format!("{title} ({name})"))
    }
}

pub fn column(ui: &mut Ui, name: &str, help: &str, columns: Columns, value: &mut String) {
    listed(ui, name, help, columns.names.iter().map(|column| (column.clone(), columns.label(column))), value);
}

pub fn number<T: Numeric>(ui: &mut Ui, name: &str, help: &str, range: RangeInclusive<T>, value: &mut T) {
    let speed = if T::INTEGRAL { (0.01 * value.to_f64()).max(0.05) } else { 0.01 * value.to_f64().max(0.1) };
    let field =
        DragValue::new(value).range(range).clamp_existing_to_range(false).speed(speed).update_while_editing(false);
    row(ui, name, help, |ui| drop(ui.add(NumberEntry(field)).accessible_name(name).on_hover_text(help)));
}

/// A value that is typed, or left blank for what `hint` says.
pub fn optional<T: FromStr + ToString>(
    ui: &mut Ui,
    [name, hint, help]: [&str; 3],
    value: &mut Option<T>,
    out: &mut Outbox,
) {
    row(ui, name, help, |ui| {
        let shown = value.as_ref().map(T::to_string).unwrap_or_default();
        match hinted_field(ui, "stock", [name, hint], &shown, WIDTH).as_deref().map(str::trim) {
            None => {}
            Some("") => *value = None,
            Some(text) => match text.parse() {
                Ok(typed) => *value = Some(typed),
                Err(_) => out.send(Message::Warn(Problem::new(format!("{} cannot be read", quoted(text)), help))),
            },
        }
    });
}

/// Takes an item out of a list, or adds it if it was not there.
pub fn flip<T: Clone + PartialEq>(list: &mut Vec<T>, item: &T) {
    if list.contains(item) { list.retain(|other| other != item) } else { list.push(item.clone()) }
}

/// A tick for each of some columns.
pub fn ticks(ui: &mut Ui, columns: Columns, chosen: &mut Vec<String>) {
    ui.horizontal_wrapped(|ui| {
        // A column that the tables have lost can still be unticked.
        let lost: Vec<String> = chosen.iter().filter(|name| !columns.names.contains(name)).cloned().collect();
        for column in columns.names.iter().chain(&lost) {
            if ui.checkbox(&mut chosen.contains(column), columns.label(column)).changed() {
                flip(chosen, column);
            }
        }
    });
}
