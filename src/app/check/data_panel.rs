//! The project's files, and the filters that choose among their records.

use eframe::egui::{Button, Grid, Label, ScrollArea, Ui};

use crate::app::session::{Command, Outbox, Session};
use crate::app::widgets::{
    self, Scrolling, add_number, list_checkbox, menu, period_field, quiet, ranged_number, section, switch,
};
use crate::base::Choice;
use crate::model::Setup;
use crate::project::{Edit, table_sources};

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    widgets::data_summary(ui, session, out);
    for (path, reading) in table_sources(&session.study) {
        let name =
            reading.sheet.clone().unwrap_or_else(|| path.file_name().unwrap_or_default().to_string_lossy().into());
        let help = format!("{}\n{}", path.display(), reading.kind.label());
        ui.add(Label::new(quiet(name)).truncate()).on_hover_text(help);
    }
    ui.horizontal(|ui| {
        Command::AddTables.button(ui, out);
        let has_tables = table_sources(&session.study).next().is_some();
        Command::Columns.attach(ui.add_enabled(has_tables, Button::new(Command::Columns.label())), out);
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
    let filter = &mut treatment.filter;
    let audit = session.check.audit();
    let species = audit.map_or(&[][..], |audit| &audit.species);
    if !(species.is_empty() && filter.species.is_empty()) {
        ui.weak("Species");
        let label = if filter.species.is_empty() { "All species".into() } else { filter.species.join(", ") };
        menu(ui, label, |ui| {
            let names: std::collections::BTreeSet<String> = species.iter().chain(&filter.species).cloned().collect();
            ui.weak("With none ticked, all are used");
            for name in names {
                list_checkbox(ui, &mut filter.species, name.clone(), &name);
            }
        });
        ui.end_row();
    }
    if !fleets.is_empty() {
        ui.weak("Fleets");
        let used = fleets.iter().filter(|fleet| !fleet.is_left_out).count();
        menu(ui, format!("{used} of {} used", fleets.len()), |ui| {
            ScrollArea::vertical().max_height(400.0).follow(ui, |ui| {
                for fleet in fleets.iter_mut() {
                    fleet.is_left_out ^= ui.checkbox(&mut !fleet.is_left_out, &fleet.label).changed();
                }
            });
        });
        ui.end_row();
    }
    ui.weak("Months").on_hover_text("The model's first and last months");
    period_field(ui, "the model", period);
    ui.end_row();
    if let Some(all) = audit.and_then(|audit| audit.lengths).or(filter.lengths) {
        let help = "Use only fish of these lengths at release, in the file's units";
        switch(ui, "Length", help, &mut filter.lengths, all, |ui, [least, most]| {
            let (floor, ceiling) = (*least, *most);
            add_number(ui, "Least length", ranged_number(least, 0.0..=ceiling, 1.0));
            add_number(ui, "Greatest length", ranged_number(most, floor..=1e6, 1.0).prefix("to "));
        });
    }
    let unit = if session.study.records.is_planar { " km/day" } else { " nmi/day" };
    let help = "Leave out recaptures that would need a greater speed in a straight line";
    switch(ui, "Speed", help, &mut filter.max_speed, 100.0, |ui, speed| {
        add_number(ui, "Speed limit", ranged_number(speed, 0.0..=1e4, 1.0).suffix(unit));
    });
    let help = "Leave out recaptures made sooner than this after release";
    switch(ui, "Mixing", help, &mut filter.mixing_days, 14.0, |ui, days| {
        add_number(ui, "Mixing period", ranged_number(days, 0.0..=1e4, 1.0).suffix(" days"));
    });
}
