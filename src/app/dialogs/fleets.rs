//! Matches effort files to the fleets that recaptures name, and sets reporting rates.

use eframe::egui::{ComboBox, Grid, ScrollArea, Ui};

use super::special_rates::{self, rate_cells};
use super::{Reply, buttons};
use crate::analysis::check::{Suggestion, recapture_labels};
use crate::app::session::{Action, Message};
use crate::app::widgets::{self, Scrolling, bold, quiet};
use crate::base::words::{counted, thousands};
use crate::model::Setup;
use crate::project::{Edit, Study, suggested_fleets};

pub struct FleetDialog {
    /// The settings as they would be, with the suggestions taken.
    draft: Box<Setup>,
    suggestions: Vec<Suggestion>,
    /// Every fleet that recaptures name, with its count.
    labels: Vec<(String, u64)>,
    /// The recaptures that each fleet would then have used.
    used: Vec<u64>,
    programmes: Vec<String>,
}

impl FleetDialog {
    pub fn new(study: &Study) -> Self {
        let mut draft = Box::new(study.project().setup.clone());
        let suggestions = suggested_fleets(study);
        suggestions.iter().for_each(|suggestion| draft.fleets[suggestion.fleet.0].label.clone_from(&suggestion.label));
        let labels = recapture_labels(&study.records).into_iter().map(|(label, count)| (label.into(), count)).collect();
        let programmes = study.records.programmes().into_iter().map(String::from).collect();
        Self { used: used(&draft, study), draft, suggestions, labels, programmes }
    }

    pub fn show(&mut self, ui: &mut Ui, study: &Study) -> Reply {
        ui.heading("Which fleet is which?");
        ui.label(if self.suggestions.is_empty() {
            "A recapture is used in full only if its fleet has effort."
        } else {
            "A recapture is used in full only if its fleet has effort, and here the names differ. These matches are \
             suggested by where and when recaptures coincide with effort. Check them before you use them."
        });
        ui.add_space(8.0);
        let before = self.draft.clone();
        ScrollArea::vertical().max_height(380.0).follow(ui, |ui| {
            Grid::new("fleets").striped(true).spacing([18.0, 8.0]).show(ui, |ui| self.rows(ui));
        });
        if !self.draft.places_records_like(&before) {
            self.used = used(&self.draft, study);
        }
        ui.add_space(8.0);
        let idle = self.labels.iter().filter(|(label, _)| self.draft.fleets.iter().all(|fleet| fleet.label != *label));
        let idle: Vec<String> =
            idle.take(12).map(|(label, count)| format!("{label} ({})", thousands(*count as f64))).collect();
        if !idle.is_empty() {
            ui.weak(format!("Recaptures whose fleets have no effort: {}", idle.join(", ")));
        }
        let check = self.draft.check();
        let total = self.used.iter().sum::<u64>() as usize;
        match &check {
            Ok(()) => drop(ui.label(bold(format!("{} will be used in full.", counted(total, "recapture"))))),
            Err(problem) => widgets::problem(ui, problem),
        }
        Some(match buttons(ui, &["Use these fleets", "Go back"], check.is_ok())? {
            0 if *self.draft != study.project().setup => {
                Message::Session(Action::Edit(Edit::Setup(self.draft.clone())))
            }
            _ => Message::Nothing,
        })
    }

    fn rows(&mut self, ui: &mut Ui) {
        for title in ["Effort of", "Recaptures of", "Reporting rate", "Seeded tags reported", "Used in full", "", ""] {
            ui.weak(title);
        }
        ui.end_row();
        let period = self.draft.period;
        for (i, fleet) in self.draft.fleets.iter_mut().enumerate() {
            ui.label(&fleet.file_name);
            let unmatched = format!("{} (NONE)", fleet.file_name.trim().to_uppercase());
            let is_matched = self.labels.iter().any(|(label, _)| *label == fleet.label);
            let shown = if is_matched { fleet.label.clone() } else { "None".into() };
            let list = ComboBox::from_id_salt(i).selected_text(shown).height(320.0).show_ui(ui, |ui| {
                let none = ui.selectable_label(!is_matched, "None");
                if none.on_hover_text("Its effort is kept, as if no tag had come back").clicked() {
                    fleet.label = unmatched;
                }
                for (label, count) in &self.labels {
                    let text = format!("{label}  ({})", counted(*count as usize, "recapture"));
                    ui.selectable_value(&mut fleet.label, label.clone(), text);
                }
            });
            list.response.accessible_name(format!("Fleet of {}", fleet.file_name));
            rate_cells(ui, &fleet.file_name, &mut fleet.reporting_rate, &mut fleet.seeding);
            ui.label(thousands(self.used[i] as f64));
            special_rates::add_button(ui, fleet, period);
            let guess = self.suggestions.iter().find(|guess| guess.fleet.0 == i && guess.label == fleet.label);
            let evidence = quiet(guess.map(Suggestion::evidence).unwrap_or_default());
            let is_doubtful = guess.is_some_and(|guess| guess.by_elimination);
            ui.label(if is_doubtful { evidence.color(ui.visuals().warn_fg_color) } else { evidence });
            ui.end_row();
            special_rates::rows(ui, fleet, period, &self.programmes);
        }
    }
}

fn used(setup: &Setup, study: &Study) -> Vec<u64> {
    let mut used = vec![0; setup.fleets.len()];
    setup.survey(&study.records).fishing.iter().for_each(|entry| used[entry.fleet.0] += u64::from(entry.returns));
    used
}
