//! A scenario's closures: to whom and when each applies, and what becomes of the effort.

use std::collections::BTreeSet;

use eframe::egui::{Align, Label, Layout, Ui};

use crate::analysis::what_if::{Closure, Scenario};
use crate::app::session::{Command, Message, Outbox, PathRequest, Session, Tool};
use crate::app::widgets::{button_clicked, card, menu, on_right, period_field, quiet, section};
use crate::base::words::{capitalised, counted};
use crate::ocean::MONTH_NAMES;
use crate::project::{what_if, zones};

pub fn show(ui: &mut Ui, session: &Session, scenario: &mut Scenario, out: &mut Outbox) {
    section(ui, "Closures");
    let mut number = 0;
    scenario.closures.retain_mut(|closure| {
        number += 1;
        ui.push_id(number, |ui| card(ui, |ui| closure_card(ui, session, closure, number))).inner
    });
    ui.horizontal(|ui| {
        let help = "Drag a box on a map, or click a polygon's corners";
        if ui.button("Draw").accessible_name("Draw a closure").on_hover_text(help).clicked() {
            out.send(Message::Run(Command::Take(Tool::Closure)));
        }
        menu(ui, "A zone", |ui| {
            let zones = zones::sea_by_zone(&session.study);
            for zone in zones.regions.regions() {
                if ui.button(format!("Close zone {}", zones.region_name(zone))).clicked() {
                    scenario.closures.extend(what_if::closure_of_zone(&zones, zone));
                    ui.close();
                }
            }
        });
        if button_clicked(ui, "From a file…", "Close the areas in a GeoJSON file, a GeoPackage or a shapefile") {
            out.ask(PathRequest::ImportClosure);
        }
    });
    if !scenario.closures.is_empty() {
        ui.checkbox(&mut scenario.redistributes, "The effort moves elsewhere")
            .on_hover_text("To where its fleet still fishes in that month, in proportion. Otherwise it is dropped.");
    }
}

/// Returns whether the closure is to stay.
fn closure_card(ui: &mut Ui, session: &Session, closure: &mut Closure, number: usize) -> bool {
    let setup = session.setup();
    let heading = ui.horizontal(|ui| {
        on_right(ui, |ui| {
            let remove = ui.small_button("×").accessible_name(format!("Remove closure {number}"));
            let place = capitalised(&closure.place(setup.geometry()));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(place).truncate()));
            !remove.on_hover_text("Remove this closure").clicked()
        })
    });
    ui.horizontal(|ui| {
        let fleets = match Vec::from_iter(&closure.fleets)[..] {
            [] => "To all fleets".into(),
            [fleet] => format!("To {fleet}"),
            ref fleets => format!("To {}", counted(fleets.len(), "fleet")),
        };
        menu(ui, fleets, |ui| {
            let fishing = setup.fleets.iter().filter(|fleet| !fleet.is_left_out).map(|fleet| fleet.label.clone());
            let labels: BTreeSet<String> = fishing.chain(closure.fleets.iter().cloned()).collect();
            some_or_all(ui, &mut closure.fleets, "All fleets", labels.into_iter().map(|label| (label.clone(), label)));
        });
        let when = match closure.months.len() {
            0 => "All year".into(),
            months => format!("{} a year", counted(months, "month")),
        };
        menu(ui, when, |ui| {
            some_or_all(ui, &mut closure.months, "Every month", (1..).zip(MONTH_NAMES.map(String::from)))
        });
        menu(ui, if closure.period.is_some() { "For a time" } else { "Always" }, |ui| {
            let mut is_limited = closure.period.is_some();
            let mut period = closure.period.unwrap_or(session.timeline());
            ui.checkbox(&mut is_limited, "Only from one month to another");
            ui.add_enabled_ui(is_limited, |ui| period_field(ui, &format!("closure {number}"), &mut period));
            closure.period = is_limited.then_some(period);
        });
    });
    heading.inner
}

/// Checkboxes for a set in which none means all.
fn some_or_all<T: Ord>(ui: &mut Ui, chosen: &mut BTreeSet<T>, all: &str, items: impl Iterator<Item = (T, String)>) {
    if ui.checkbox(&mut chosen.is_empty(), all).clicked() {
        chosen.clear();
    }
    ui.label(quiet("Or only:"));
    for (item, label) in items {
        if ui.checkbox(&mut chosen.contains(&item), label).changed() && !chosen.remove(&item) {
            chosen.insert(item);
        }
    }
}
