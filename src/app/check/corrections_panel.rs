//! The corrections that have been made to the data, and those that can be.

use eframe::egui::{Button, DragValue, Grid, Id, Label, Ui};

use crate::app::session::{Message, Outbox, Session};
use crate::app::widgets::{
    NumberEntry, add_number, button_clicked, menu, on_right, primary, quiet, quiet_labels, section,
};
use crate::data::{Correction, FleetIndex, Quarterly};
use crate::project::{Edit, check};

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let study = &session.study;
    let setup = session.setup();
    section(ui, "Corrections");
    for (i, correction) in setup.treatment.mends.iter().enumerate() {
        ui.horizontal(|ui| {
            let text = format!("{}. {}", i + 1, correction.describe(&setup.fleets));
            ui.allocate_ui([ui.available_width() - 34.0, 0.0].into(), |ui| ui.add(Label::new(text).wrap()));
            let remove =
                on_right(ui, |ui| ui.small_button("×")).accessible_name(format!("Remove correction {}", i + 1));
            if remove.on_hover_text("Take this correction back").clicked() {
                out.try_edit(check::removing_correction(study, i));
            }
        });
    }
    if setup.fleets.is_empty() && study.records.recaptures.is_empty() {
        return drop(ui.label(quiet("There is no effort or recapture to correct.")));
    } else if setup.fleets.is_empty() {
        ui.label(quiet("Mortality needs effort. Without it, movement too is confounded with where people fish."));
        let help = "Take every cell and month to be fished alike. Treat the fit as a first look.";
        if button_clicked(ui, "Assume even effort", help) {
            out.try_edit(check::assuming_even_effort(study));
        }
        return;
    }
    ui.label(quiet("To move cells to another fleet, select them on the map. The files are never changed."));
    ui.add_enabled_ui(!study.records.effort.is_empty(), |ui| {
        ui.horizontal_wrapped(|ui| {
            menu(ui, "Catch to numbers", |ui| {
                let title = "A fish's mean weight, in the units of the catch";
                if let Some((fleet, weights)) = by_quarter(ui, session, title, "Weight", "Convert") {
                    out.try_edit(check::converting(study, fleet, weights));
                }
            });
            menu(ui, "Species mix", |ui| {
                let title = "The share of the catch that is really of the species";
                if let Some((fleet, shares)) = by_quarter(ui, session, title, "Share", "Correct") {
                    out.edit(Edit::add_correction(setup, Correction::Mix { fleet, shares }));
                }
            });
            let fold = ui.add_enabled(setup.treatment.fold().is_none(), Button::new("Fold years"));
            if fold.on_hover_text("Average the effort of the months in view into one year, which repeats").clicked() {
                out.try_edit(check::folding(study, session.view().check.period));
            }
            menu(ui, "Starting catchability", |ui| catchabilities(ui, session, out));
        });
    });
}

/// Shows a form, and keeps what it holds between frames.
fn remembered<T: Clone + Send + Sync + 'static, R>(
    ui: &mut Ui,
    name: &str,
    first: T,
    form: impl FnOnce(&mut Ui, &mut T) -> R,
) -> R {
    let id = Id::unique(("correction", name));
    let mut state = ui.data(|data| data.get_temp(id)).unwrap_or(first);
    // In a menu's own style, fields have no frames.
    ui.reset_style();
    let result = form(ui, &mut state);
    ui.data_mut(|data| data.insert_temp(id, state));
    result
}

/// Radio buttons for the fleets, since a drop-down list would close the menu that they are in.
fn fleets(ui: &mut Ui, session: &Session, chosen: &mut Option<FleetIndex>) {
    ui.horizontal_wrapped(|ui| {
        for (i, fleet) in session.setup().fleets.iter().enumerate().filter(|(_, fleet)| !fleet.is_left_out) {
            ui.radio_value(chosen, Some(FleetIndex(i)), &fleet.label);
        }
    });
    chosen.take_if(|fleet| fleet.0 >= session.setup().fleets.len());
}

/// A form for a fleet and a number for each quarter. Returns them when its button is clicked.
fn by_quarter(ui: &mut Ui, session: &Session, title: &str, noun: &str, verb: &str) -> Option<(FleetIndex, Quarterly)> {
    remembered(ui, noun, (session.view().fleet, [1.0; 4]), |ui, (fleet, values)| {
        ui.set_width(330.0);
        ui.weak(title);
        fleets(ui, session, fleet);
        Grid::new(noun).min_col_width(74.0).show(ui, |ui| {
            let quarters = ["Jan–Mar", "Apr–Jun", "Jul–Sep", "Oct–Dec"];
            quiet_labels(ui, quarters);
            ui.end_row();
            for (value, quarter) in values.iter_mut().zip(quarters) {
                let field = DragValue::new(value).range(0.0..=1e6).speed(0.01).max_decimals(5);
                add_number(ui, &format!("{noun} in {quarter}"), field);
            }
        });
        let is_done = ui.horizontal(|ui| ui.add_enabled(fleet.is_some(), primary(verb))).inner.clicked();
        is_done.then(|| ui.close()).and(*fleet).map(|fleet| (fleet, *values))
    })
}

fn catchabilities(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    remembered(ui, "divisor", (None, false, 16_000.0), |ui, (fleet, is_given, divisor)| {
        ui.set_width(330.0);
        ui.weak("Start each catchability at its fleet's CPUE over a divisor");
        ui.radio_value(fleet, None, "Every fleet");
        fleets(ui, session, fleet);
        ui.separator();
        ui.radio_value(is_given, false, "The divisor that gives the returns observed");
        ui.horizontal(|ui| {
            ui.radio_value(is_given, true, "This divisor");
            ui.add_enabled(*is_given, NumberEntry(DragValue::new(divisor).range(1e-6..=1e15).speed(50.0)))
                .accessible_name("Divisor");
        });
        if ui.horizontal(|ui| ui.add(primary("Set catchabilities"))).inner.clicked() {
            out.send(Message::FirstCatchabilities(*fleet, is_given.then_some(*divisor)));
            ui.close();
        }
    });
}
