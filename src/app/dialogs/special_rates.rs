//! The reporting rates of the fleets' dialog, with those for particular years or programmes.

use eframe::egui::{ComboBox, DragValue, Ui};

use crate::app::widgets::{NumberEntry, add_number};
use crate::data::{Fleet, ReportingScope, Seeding, SpecialRate};
use crate::ocean::Period;

const SEEDING: &str = "Tags secretly put in this fleet's catch: those that it reported, of those planted. \
    With any, its reporting rate is estimated.";

/// A grid's cells for a rate and for its seeding experiment.
pub fn rate_cells(ui: &mut Ui, name: &str, rate: &mut f64, seeding: &mut Option<Seeding>) {
    let entry = DragValue::new(rate).range(0.0..=1.0).speed(0.005);
    ui.add_enabled(seeding.is_none(), NumberEntry(entry.min_decimals(2).max_decimals(4)))
        .accessible_name(format!("Reporting rate of {name}"))
        .on_hover_text("The share of the tags it catches that this fleet reports, from 0 to 1")
        .on_disabled_hover_text("It is estimated, under the seeding experiment");
    let Seeding { mut planted, mut reported } = seeding.unwrap_or(Seeding { planted: 0, reported: 0 });
    ui.horizontal(|ui| {
        let entry = DragValue::new(&mut reported).speed(0.2);
        add_number(ui, &format!("Seeded tags that {name} reported"), entry).on_hover_text(SEEDING);
        let entry = DragValue::new(&mut planted).speed(0.2).prefix("of ");
        add_number(ui, &format!("Tags seeded in {name}"), entry).on_hover_text(SEEDING);
    });
    *seeding = (planted > 0 || reported > 0).then_some(Seeding { planted, reported });
}

pub fn add_button(ui: &mut Ui, fleet: &mut Fleet, period: Period) {
    let button = ui.small_button("Vary…").accessible_name(format!("Add a reporting rate for {}", fleet.file_name));
    if button.on_hover_text("Give this fleet another rate in some years, or for one programme's tags").clicked() {
        let after_last = fleet.special_rates.iter().filter_map(|special| Some(special.scope.years?[1] + 1)).max();
        let year = after_last.unwrap_or(period.first.year()).min(period.last.year());
        let scope = ReportingScope { years: Some([year; 2]), programme: None };
        fleet.special_rates.push(SpecialRate { scope, rate: fleet.reporting_rate, seeding: None });
    }
}

/// A grid's row for each of a fleet's special rates.
pub fn rows(ui: &mut Ui, fleet: &mut Fleet, period: Period, programmes: &[String]) {
    let mut number = 0;
    fleet.special_rates.retain_mut(|SpecialRate { scope, rate, seeding }| {
        number += 1;
        let name = format!("{}, rate {number}", fleet.file_name);
        let shown = scope.years.unwrap_or([period.first.year(), period.last.year()]);
        let mut years = shown;
        ui.horizontal(|ui| {
            for (year, word) in years.iter_mut().zip(["from", "to"]) {
                let entry = DragValue::new(year).range(1000..=9999).speed(0.05).prefix(format!("{word} "));
                add_number(ui, &format!("Years {word}, of {name}"), entry);
            }
        });
        // A rate for every year stays so until its years are edited.
        if years != shown {
            scope.years = Some(years);
        }
        let list = ComboBox::from_id_salt(&name).selected_text(scope.programme.as_deref().unwrap_or("Any programme"));
        let list = list.show_ui(ui, |ui| {
            ui.selectable_value(&mut scope.programme, None, "Any programme");
            for programme in programmes {
                ui.selectable_value(&mut scope.programme, Some(programme.clone()), programme);
            }
        });
        list.response.accessible_name(format!("Programme of {name}"));
        rate_cells(ui, &name, rate, seeding);
        ui.label("");
        let is_removed = ui.small_button("Remove").accessible_name(format!("Remove {name}")).clicked();
        ui.end_row();
        !is_removed
    });
}
