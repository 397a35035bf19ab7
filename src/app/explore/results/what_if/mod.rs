//! The tab of what if: the scenario in view, and what it would change.

mod answer;
mod closures;
mod sea;

use eframe::egui::{ComboBox, Grid, Ui};

use crate::analysis::what_if::{Scenario, ZoneStart};
use crate::app::session::{Message, Outbox, Session};
use crate::app::widgets::{add_number, fold, month_field, months_row, name_field, ranged_number, section};
use crate::plot::Theme;
use crate::project::{Edit, zones};

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    let project = session.study.project();
    let stored = project.scenario().cloned().unwrap_or_default();
    let mut scenario = stored.clone();
    ui.spacing_mut().item_spacing.y = 4.0;
    list(ui, session, &mut scenario, out);
    if project.setup.has_mortality() {
        closures::show(ui, session, &mut scenario, out);
    }
    sea::show(ui, session, &mut scenario, out);
    section(ui, "Fleets and fish");
    if project.setup.has_mortality() {
        fold(ui, "Fleets' effort", |ui| fleets(ui, session, &mut scenario));
    }
    fold(ui, "Which fish, and for how long", |ui| fish(ui, session, &mut scenario));
    // These need files to be read, or the model to be run, before they are known to be possible.
    let is_doubtful = scenario.replacements.iter().any(|(name, new)| stored.replacements.get(name) != Some(new))
        || scenario.start.is_some_and(|new| stored.start.is_none_or(|old| old.zone != new.zone));
    if is_doubtful {
        out.send(Message::TryScenario(project.scenario_index(), scenario.into()));
    } else if scenario != stored {
        out.edit(project.keeping_scenario(project.scenario_index(), scenario));
    }
    answer::show(ui, session, theme, out);
}

/// The scenario's name, and the way to the others.
fn list(ui: &mut Ui, session: &Session, scenario: &mut Scenario, out: &mut Outbox) {
    let project = session.study.project();
    let Some(index) = project.scenario_index() else { return };
    ui.horizontal(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (4.0, 6.0);
        if let Some(name) = name_field(ui, index, "Name of the scenario", &scenario.name, 124.0) {
            scenario.name = name.trim().into();
        }
        let others = ComboBox::from_id_salt("scenarios").width(0.0).selected_text("").show_ui(ui, |ui| {
            ui.set_min_width(200.0);
            for (i, other) in project.scenarios.iter().enumerate() {
                if ui.selectable_label(i == index, &other.name).clicked() {
                    out.change_view(session.view(), |view| view.scenario = i);
                }
            }
        });
        others.response.accessible_name("Scenario in view").on_hover_text("Go to another scenario");
        if ui
            .button("New")
            .accessible_name("New scenario")
            .on_hover_text("A scenario that changes nothing yet")
            .clicked()
        {
            out.edit(project.keeping_scenario(None, Scenario::default()));
        }
        if ui
            .button("Copy")
            .accessible_name("Copy the scenario")
            .on_hover_text("Keep this one, and change a copy")
            .clicked()
        {
            out.edit(project.keeping_scenario(None, Scenario { name: String::new(), ..scenario.clone() }));
        }
        if ui.button("Delete").accessible_name("Delete the scenario").clicked() {
            let mut scenarios = project.scenarios.clone();
            scenarios.remove(index);
            out.edit(Edit::Scenarios(scenarios));
        }
    });
}

fn fleets(ui: &mut Ui, session: &Session, scenario: &mut Scenario) {
    let mut labels: Vec<String> =
        session.setup().fleets.iter().filter(|fleet| !fleet.is_left_out).map(|fleet| fleet.label.clone()).collect();
    // A fleet that has gone from the model is listed until its factor is put back.
    labels.extend(scenario.effort_factors.keys().filter(|label| !labels.contains(label)).cloned().collect::<Vec<_>>());
    Grid::new("effort factors").min_col_width(70.0).show(ui, |ui| {
        for label in labels {
            let mut factor = scenario.effort_factors.remove(&label).unwrap_or(1.0);
            ui.label(&label);
            let field = ranged_number(&mut factor, 0.0..=Scenario::MOST_EFFORT_FACTOR, 0.01).prefix("× ");
            add_number(ui, &format!("Factor on the effort of {label}"), field).on_hover_text("0 takes the fleet away");
            scenario.effort_factors.extend((factor != 1.0).then_some((label, factor)));
            ui.end_row();
        }
    });
}

fn fish(ui: &mut Ui, session: &Session, scenario: &mut Scenario) {
    const RELEASES: &str = "The real releases";
    let zones = zones::sea_by_zone(&session.study);
    let period = session.setup().period.lengthened(scenario.later_months);
    let name = |zone| format!("Fish all over zone {}", zones.region_name(zone));
    Grid::new("fish followed").min_col_width(70.0).show(ui, |ui| {
        ui.weak("Follow");
        let shown = scenario.start.map_or(RELEASES.into(), |start| name(start.zone));
        let list = ComboBox::from_id_salt("followed").width(210.0).truncate().selected_text(shown).show_ui(ui, |ui| {
            let month = scenario.start.map_or(period.first, |start| start.month);
            ui.selectable_value(&mut scenario.start, None, RELEASES);
            for zone in zones.regions.regions() {
                ui.selectable_value(&mut scenario.start, Some(ZoneStart { zone, month }), name(zone));
            }
        });
        list.response.accessible_name("Fish that are followed");
        ui.end_row();
        if let Some(start) = &mut scenario.start {
            ui.weak("From");
            start.month =
                month_field(ui, "Month in which those fish start", start.month, [period.first, period.last].map(Some));
            ui.end_row();
        }
        let help = "After the model's last month. Its last whole years of effort and of the fields then repeat.";
        months_row(ui, "Run on for", help, &mut scenario.later_months, Scenario::LATER_MONTHS);
    });
}
