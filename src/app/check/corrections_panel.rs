//! The mends that have been made, and those that can be.

use eframe::egui::{Button, DragValue, Grid, Id, Label, Ui};

use crate::app::session::{Action, Message, Outbox, Session};
use crate::app::widgets::{NumberEntry, lasting_menu, on_right, primary, quiet, section};
use crate::base::Result;
use crate::data::{Correction, FleetIndex, Quarterly};
use crate::project::{Edit, check};

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let (study, setup) = (&session.study, session.setup());
    section(ui, "Mends");
    for (i, mend) in setup.treatment.mends.iter().enumerate() {
        ui.horizontal(|ui| {
            ui.allocate_ui([ui.available_width() - 34.0, 0.0].into(), |ui| {
                ui.add(Label::new(format!("{}. {}", i + 1, mend.describe(&setup.fleets))).wrap())
            });
            if on_right(ui, |ui| ui.small_button("×"))
                .accessible_name(format!("Remove mend {}", i + 1))
                .on_hover_text("Take this mend back")
                .clicked()
            {
                send(check::unmending(study, i), out);
            }
        });
    }
    if setup.fleets.is_empty() && study.records.recaptures.is_empty() {
        return drop(ui.label(quiet("There is no effort or recapture to mend.")));
    } else if setup.fleets.is_empty() {
        ui.label(quiet("Mortality needs effort. Without it, movement too is confounded with where people fish."));
        if ui
            .button("Assume even effort")
            .on_hover_text("Take every cell and month to be fished alike. Treat the fit as a first look.")
            .clicked()
        {
            send(check::assuming_even_effort(study), out);
        }
        return;
    }
    ui.label(quiet("To move cells to another fleet, click them on the map. The files are never changed."));
    ui.add_enabled_ui(!study.records.effort.is_empty(), |ui| {
        ui.horizontal_wrapped(|ui| {
            lasting_menu(Button::new("Catch to numbers…")).ui(ui, |ui| {
                let chosen =
                    by_quarter(ui, session, "A fish's mean weight, in the units of the catch", "Weight", "Convert");
                chosen.into_iter().for_each(|(fleet, weights)| send(check::converting(study, fleet, weights), out));
            });
            lasting_menu(Button::new("Species mix…")).ui(ui, |ui| {
                let chosen =
                    by_quarter(ui, session, "The share of the catch that is really of the species", "Share", "Correct");
                chosen
                    .into_iter()
                    .for_each(|(fleet, shares)| out.edit(Edit::mend(setup, Correction::Mix { fleet, shares })));
            });
            let fold = ui.add_enabled(setup.treatment.fold().is_none(), Button::new("Fold years"));
            if fold.on_hover_text("Average the effort of the months in view into one year, which repeats").clicked() {
                send(check::folding(study, session.view().check.period), out);
            }
            lasting_menu(Button::new("Starting q…")).ui(ui, |ui| catchabilities(ui, session, out));
        });
    });
}

fn send(edit: Result<Edit>, out: &mut Outbox) {
    out.send(edit.map_or_else(Message::Warn, |edit| Message::Session(Action::Edit(edit))));
}

/// What a form holds between frames.
fn remembered<T: Clone + Send + Sync + 'static, R>(
    ui: &mut Ui,
    name: &str,
    first: T,
    form: impl FnOnce(&mut Ui, &mut T) -> R,
) -> R {
    let id = Id::unique(("mend", name));
    let mut state = ui.data(|data| data.get_temp(id)).unwrap_or(first);
    // In a menu's own style, fields have no frames.
    ui.reset_style();
    let result = form(ui, &mut state);
    ui.data_mut(|data| data.insert_temp(id, state));
    result
}

/// A drop-down list would close the menu that this is in.
fn fleets(ui: &mut Ui, session: &Session, chosen: &mut Option<FleetIndex>) {
    ui.horizontal_wrapped(|ui| {
        for (i, fleet) in session.setup().fleets.iter().enumerate().filter(|(_, fleet)| !fleet.is_left_out) {
            ui.radio_value(chosen, Some(FleetIndex(i)), &fleet.label);
        }
    });
    chosen.take_if(|fleet| fleet.0 >= session.setup().fleets.len());
}

fn by_quarter(ui: &mut Ui, session: &Session, title: &str, noun: &str, verb: &str) -> Option<(FleetIndex, Quarterly)> {
    remembered(ui, noun, (session.view().fleet, [1.0; 4]), |ui, (fleet, values)| {
        ui.set_width(330.0);
        ui.weak(title);
        fleets(ui, session, fleet);
        Grid::new(noun).min_col_width(74.0).show(ui, |ui| {
            let quarters = ["Jan–Mar", "Apr–Jun", "Jul–Sep", "Oct–Dec"];
            quarters.into_iter().for_each(|quarter| drop(ui.label(quiet(quarter))));
            ui.end_row();
            for (value, quarter) in values.iter_mut().zip(quarters) {
                ui.add(NumberEntry(DragValue::new(value).range(0.0..=1e6).speed(0.01).max_decimals(5)))
                    .accessible_name(format!("{noun} in {quarter}"));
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
