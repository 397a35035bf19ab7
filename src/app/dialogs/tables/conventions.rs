//! What the table's numbers stand for, and which of its rows are marked as invalid.

use eframe::egui::{ScrollArea, Ui};

use crate::app::widgets::{choose, fold, menu, pill, quiet};
use crate::formats::tables::{ColumnPart, InvalidMark, TableKind};
use crate::project::TableDraft;

pub fn show(ui: &mut Ui, TableDraft { table, reading, .. }: &mut TableDraft) {
    let has = |parts: &[ColumnPart]| reading.columns.values().any(|role| parts.contains(&role.part));
    let is_on_globe = has(&[ColumnPart::Lat]) && !reading.is_planar;
    let [has_errors, has_codes, has_dates] =
        [&ColumnPart::ERRORS[..4], &[ColumnPart::Cwp], &[ColumnPart::Date]].map(has);
    let is_effort = reading.kind == TableKind::Effort;
    let conventions = &mut reading.conventions;
    fold(ui, "Units, signs and invalid rows", |ui| {
        ui.horizontal_wrapped(|ui| {
            if is_on_globe {
                choose(ui, "Unit of the positions", 60.0, &mut conventions.positions);
                choose(ui, "Sign of the longitudes", 60.0, &mut conventions.longitudes);
                choose(ui, "Sign of the latitudes", 60.0, &mut conventions.latitudes);
            }
        });
        ui.horizontal_wrapped(|ui| {
            has_errors.then(|| choose(ui, "Unit of the errors", 60.0, &mut conventions.errors));
            has_codes.then(|| choose(ui, "Codes of the squares", 60.0, &mut conventions.grid_codes));
            is_effort.then(|| choose(ui, "Source of the effort", 60.0, &mut conventions.effort_from));
            has_dates.then(|| choose(ui, "Start of the day numbers", 60.0, &mut conventions.day_zero));
        });
        ui.horizontal_wrapped(|ui| {
            let marks = &mut conventions.invalid;
            marks.retain(|mark| {
                !pill(ui, &format!("{} is {}", mark.column, mark.value), true)
                    .on_hover_text("Click to use these rows")
                    .clicked()
            });
            menu(ui, "Leave out rows where…", |ui| {
                ScrollArea::vertical().max_height(380.0).show(ui, |ui| {
                    for (column, name) in table.names.iter().enumerate() {
                        ui.menu_button(name, |ui| {
                            let values = table.few_values(column);
                            if values.is_empty() {
                                ui.label(quiet("It has too many values, or none."));
                            }
                            let chosen = values.into_iter().filter(|value| ui.button(format!("is {value}")).clicked());
                            let new =
                                chosen.map(|value| InvalidMark::new(name, value)).find(|mark| !marks.contains(mark));
                            marks.extend(new);
                        })
                        .response
                        .accessible_name(format!("Values of {name}"));
                    }
                });
            });
        });
    });
}
