//! What a scenario does to the fields that the fish respond to.

use std::collections::BTreeSet;

use eframe::egui::{ComboBox, DragValue, Ui};

use crate::analysis::what_if::{Replacement, Scenario};
use crate::app::session::{Command, Landmark, Message, Outbox, Session};
use crate::app::widgets::{add_number, hinted_field, quiet, section};
use crate::base::Choice;
use crate::data::BuiltIn;
use crate::ocean::Period;

pub fn show(ui: &mut Ui, session: &Session, scenario: &mut Scenario, out: &mut Outbox) {
    let used = session.setup().covariate_names().filter(|name| BuiltIn::from_key(name).is_none());
    // A field that has gone from the model is listed until it is put back as it was.
    let names: BTreeSet<String> =
        used.chain(scenario.shifts.keys()).chain(scenario.replacements.keys()).cloned().collect();
    section(ui, "The sea");
    if names.is_empty() {
        ui.label(quiet("To warm it, first fit splines or a network on a field."));
    }
    for name in names {
        ui.push_id(&name, |ui| field(ui, session, scenario, &name, out));
    }
}

fn field(ui: &mut Ui, session: &Session, scenario: &mut Scenario, name: &str, out: &mut Outbox) {
    let covariates = session.prediction().map_or(&[][..], |prediction| &prediction.survey.covariates);
    let unit = covariates.iter().find(|covariate| covariate.name == name).map_or("", |covariate| &covariate.unit);
    let mut replacement = scenario.replacements.remove(name);
    ui.horizontal(|ui| {
        ui.label(name);
        let shown = replacement.as_ref().map_or("as it was".into(), |other| format!("from {}", other.field));
        let list =
            ComboBox::from_id_salt("replacement").width(110.0).truncate().selected_text(shown).show_ui(ui, |ui| {
                ui.selectable_value(&mut replacement, None, "As it was");
                for other in &session.study.project().fields {
                    let is_itself = other.name == name;
                    let label = if is_itself { format!("One year of {name}") } else { format!("From {}", other.name) };
                    if ui
                        .selectable_label(replacement.as_ref().is_some_and(|own| own.field == other.name), label)
                        .clicked()
                    {
                        let first = session.setup().period.first;
                        let period = is_itself.then_some(Period { first, last: first + 11 });
                        replacement = Some(Replacement { field: other.name.clone(), period, fills_gaps: false });
                    }
                    // Gaps must be allowed before a field that has them can be chosen.
                    if !is_itself && ui.button(quiet(format!("From {}, with its gaps filled", other.name))).clicked() {
                        replacement = Some(Replacement { field: other.name.clone(), period: None, fills_gaps: true });
                    }
                }
                Command::AddFields.button(ui, out);
            });
        list.response
            .accessible_name(format!("What stands for {name}"))
            .on_hover_text("Another field, or one year of this one");
        let mut shift = scenario.shifts.remove(name).unwrap_or(0.0);
        let entry = DragValue::new(&mut shift)
            .speed(0.02)
            .update_while_editing(false)
            .prefix("plus ")
            .suffix(format!(" {unit}"));
        let entry = add_number(ui, &format!("Shift of {name}"), entry);
        Landmark::Shift.is_at(&entry);
        entry.on_hover_text("Added in every cell and month");
        scenario.shifts.extend((shift != 0.0).then(|| (name.into(), shift)));
    });
    if let Some(Replacement { period, .. }) = &mut replacement {
        ui.horizontal(|ui| {
            ui.weak("Every year is")
                .on_hover_text("A year such as 1998, or months such as 1997-06 1998-05, whose mean year repeats");
            let shown = period.map(|period| format!("{} {}", period.first, period.last)).unwrap_or_default();
            if let Some(typed) =
                hinted_field(ui, "replacement", [&format!("Months that stand for {name}"), "its own"], &shown, 140.0)
            {
                match Period::of_year_or_months(&typed) {
                    _ if typed.trim().is_empty() => *period = None,
                    Ok(typed) => *period = Some(typed),
                    Err(problem) => out.send(Message::Warn(problem)),
                }
            }
        });
    }
    scenario.replacements.extend(replacement.map(|replacement| (name.into(), replacement)));
}
