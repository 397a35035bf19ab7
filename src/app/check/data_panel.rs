//! The project's files, and the filters that choose among their records.

use eframe::egui::{Button, DragValue, Grid, Label, Ui};

use crate::app::session::{Command, Outbox, Session};
use crate::app::widgets::{self, NumberEntry, Scrolling, lasting_menu, period_field, quiet, section};
use crate::base::Choice;
use crate::model::Setup;
use crate::project::{Edit, table_sources};

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    widgets::data_summary(ui, session, out);
    for (path, reading) in table_sources(&session.study) {
        let name =
            reading.sheet.clone().unwrap_or_else(|| path.file_name().unwrap_or_default().to_string_lossy().into());
        ui.add(Label::new(quiet(name)).truncate()).on_hover_text(format!(
            "{}\n{}",
            path.display(),
            reading.kind.label()
        ));
    }
    ui.horizontal(|ui| {
        Command::AddTables.button(ui, out);
        Command::Columns.attach(
            ui.add_enabled(table_sources(&session.study).next().is_some(), Button::new(Command::Columns.label())),
            out,
        );
    });
    let mut setup = session.setup().clone();
    section(ui, "Filters");
    Grid::new("filters").min_col_width(62.0).show(ui, |ui| filters(ui, session, &mut setup));
    if setup != *session.setup() {
        out.edit(Edit::Setup(Box::new(setup)));
    }
}

fn filters(ui: &mut Ui, session: &Session, setup: &mut Setup) {
    let Setup { treatment, fleets, period, .. } = setup;
    let (filter, audit) = (&mut treatment.filter, session.check.audit());
    let species = audit.map_or(&[][..], |audit| &audit.species);
    if !(species.is_empty() && filter.species.is_empty()) {
        ui.weak("Species");
        let label = if filter.species.is_empty() { "All species".into() } else { filter.species.join(", ") };
        lasting_menu(Button::new(label).truncate()).ui(ui, |ui| {
            let names: std::collections::BTreeSet<String> = species.iter().chain(&filter.species).cloned().collect();
            ui.weak("With none ticked, all are used");
            for name in names {
                if ui.checkbox(&mut filter.species.contains(&name), &name).changed() {
                    match filter.species.iter().position(|chosen| *chosen == name) {
                        Some(i) => drop(filter.species.remove(i)),
                        None => filter.species.push(name),
                    }
                }
            }
        });
        ui.end_row();
    }
    if !fleets.is_empty() {
        ui.weak("Fleets");
        let used = fleets.iter().filter(|fleet| !fleet.is_left_out).count();
        lasting_menu(Button::new(format!("{used} of {} used", fleets.len()))).ui(ui, |ui| {
            eframe::egui::ScrollArea::vertical().max_height(400.0).follow(ui, |ui| {
                fleets.iter_mut().for_each(|fleet| {
                    fleet.is_left_out ^= ui.checkbox(&mut !fleet.is_left_out, &fleet.label).changed()
                });
            });
        });
        ui.end_row();
    }
    ui.weak("Months").on_hover_text("The model's first and last months");
    period_field(ui, "the model", period);
    ui.end_row();
    if let Some(all) = audit.and_then(|audit| audit.lengths).or(filter.lengths) {
        switch(
            ui,
            "Length",
            "Use only fish of these lengths at release, in the file's units",
            &mut filter.lengths,
            all,
            |ui, [least, most]| {
                let (floor, ceiling) = (*least, *most);
                ui.add(NumberEntry(DragValue::new(least).range(0.0..=ceiling).update_while_editing(false)))
                    .accessible_name("Least length");
                ui.add(NumberEntry(DragValue::new(most).range(floor..=1e6).prefix("to ").update_while_editing(false)))
                    .accessible_name("Greatest length");
            },
        );
    }
    let amount = |suffix: &'static str, name: &'static str| {
        move |ui: &mut Ui, value: &mut f64| {
            drop(
                ui.add(NumberEntry(DragValue::new(value).range(0.0..=1e4).suffix(suffix).update_while_editing(false)))
                    .accessible_name(name),
            )
        }
    };
    switch(
        ui,
        "Speed",
        "Leave out recaptures that would need a greater speed in a straight line",
        &mut filter.max_speed,
        100.0,
        amount(if session.study.records.is_planar { " km/day" } else { " nmi/day" }, "Speed limit"),
    );
    switch(
        ui,
        "Mixing",
        "Leave out recaptures made sooner than this after release",
        &mut filter.mixing_days,
        14.0,
        amount(" days", "Mixing period"),
    );
}

/// A filter that may be off.
fn switch<T: Copy>(
    ui: &mut Ui,
    name: &str,
    help: &str,
    value: &mut Option<T>,
    usual: T,
    field: impl FnOnce(&mut Ui, &mut T),
) {
    let (mut is_on, mut shown) = (value.is_some(), value.unwrap_or(usual));
    ui.checkbox(&mut is_on, name).on_hover_text(help);
    ui.add_enabled_ui(is_on, |ui| ui.horizontal(|ui| field(ui, &mut shown)));
    *value = is_on.then_some(shown);
    ui.end_row();
}
