//! How the movement and the tags are written for an assessment, with the account of the tags before they are.

use eframe::egui::{Grid, Ui};

use super::{Reply, buttons, fixed_height};
use crate::app::session::{Latest, Message, Outbox, PathRequest, Session, Task};
use crate::app::widgets::{
    self, add_number, bold, choice_row, count_row, on_right, problem_caution, quiet, ranged_number, step_row, switch,
};
use crate::base::words::{capitalised, counted, thousands};
use crate::formats::assessment::mfcl::LengthBins;
use crate::project::Edit;
use crate::project::assessment::{self, AssessmentSettings, GrowthCurve, Program, RunningSteps, TagFile, fishery_key};

#[derive(Default)]
pub struct AssessmentDialog {
    program: Program,
    /// The tags' file, for a program and a revision of the project.
    preview: Latest<(Program, u64), TagFile>,
}

impl AssessmentDialog {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, out: &mut Outbox) -> Reply {
        self.preview.follow(Some((self.program, session.revision)), |&(program, _)| {
            let study = session.study.clone();
            Task::spawn(ui.ctx(), move |monitor| assessment::tag_file(&study, program, monitor))
        });
        let stored = &session.study.project().assessment;
        let mut settings = stored.clone();
        ui.heading("Files for an assessment");
        ui.label(quiet("Its areas are the zones. Each file begins with notes on what it holds."));
        ui.columns(2, |columns| {
            Grid::new("assessment files")
                .min_col_width(120.0)
                .show(&mut columns[0], |ui| self.options(ui, session, &mut settings));
            fixed_height(380.0).show(&mut columns[1], |ui| match self.preview.last() {
                Some(Ok(file)) => account(ui, file, &mut settings),
                Some(Err(problem)) => widgets::problem(ui, problem),
                None => drop(ui.spinner()),
            });
        });
        if settings != *stored {
            out.edit(Edit::Assessment(settings.into()));
        }
        let can_write_tags = !matches!(self.preview.last(), Some(Err(_)));
        Some(match buttons(ui, &["Save the tags…", "Save the movement…", "Close"], can_write_tags)? {
            0 => Message::Ask(PathRequest::TagInputs(self.program)),
            1 => Message::Ask(PathRequest::MovementInputs(self.program)),
            _ => Message::Nothing,
        })
    }

    fn options(&mut self, ui: &mut Ui, session: &Session, settings: &mut AssessmentSettings) {
        choice_row(ui, "Program", "Whose input files are written", &mut self.program);
        step_row(ui, &mut settings.step);
        let help = "The length of fish that were not measured at release. With none they are left out.";
        switch(ui, "Usual length", help, &mut settings.usual_length, 50.0, |ui, length| {
            add_number(ui, "Length of unmeasured fish", ranged_number(length, 1.0..=1e4, 0.5));
        });
        if self.program == Program::Mfcl {
            let help = "With none given, they are of 2 and hold every length";
            switch(
                ui,
                "Length bins",
                help,
                &mut settings.length_bins,
                LengthBins { first: 10, width: 2, count: 95 },
                |ui, bins| {
                    add_number(
                        ui,
                        "Number of bins",
                        ranged_number(&mut bins.count, 1..=AssessmentSettings::MOST_BINS, 0.2),
                    );
                    add_number(ui, "Width of a bin", ranged_number(&mut bins.width, 1..=1000, 0.05).prefix("of "));
                    add_number(ui, "First length", ranged_number(&mut bins.first, 0..=10_000, 0.2).prefix("from "));
                },
            );
            ui.weak("Age classes").on_hover_text("Each is given the same matrix");
            count_row(ui, "Number of age classes", &mut settings.age_classes, AssessmentSettings::AGE_CLASSES, "");
            return ui.end_row();
        }
        let help =
            "von Bertalanffy's curve, in years, by which lengths become ages. With none given it is the model's.";
        let usual = GrowthCurve { asymptote: 80.0, rate: 0.75, origin: 0.0 };
        switch(ui, "Growth", help, &mut settings.growth, usual, |ui, curve| {
            add_number(ui, "Greatest length", ranged_number(&mut curve.asymptote, 1.0..=1e4, 0.5).prefix("Linf "));
            add_number(ui, "Rate of growth", ranged_number(&mut curve.rate, 0.001..=50.0, 0.005).prefix("K "));
            add_number(ui, "Age at no length", ranged_number(&mut curve.origin, -50.0..=50.0, 0.01).prefix("t0 "));
        });
        switch(
            ui,
            "Usual age",
            "The age of fish that no length and curve give one to",
            &mut settings.usual_age,
            1,
            |ui, age| {
                add_number(ui, "Age of unmeasured fish", ranged_number(age, 0..=1000, 0.05));
            },
        );
        let help = "For a model that runs each step as a year, with no seasons. Ages are then in steps.";
        let first = RunningSteps { year: session.setup().period.first.year(), number: 1 };
        switch(ui, "Steps as years", help, &mut settings.running_steps, first, |ui, steps| {
            add_number(ui, "Year from which steps are counted", ranged_number(&mut steps.year, 1800..=2199, 0.1));
            add_number(
                ui,
                "Number of its first step",
                ranged_number(&mut steps.number, 0..=99_999, 0.1).prefix("starts at "),
            );
        });
    }
}

/// Where every tag went, and the fisheries with their numbers.
fn account(ui: &mut Ui, file: &TagFile, settings: &mut AssessmentSettings) {
    file.handover.cautions.iter().for_each(|caution| problem_caution(ui, caution));
    Grid::new("account").min_row_height(16.0).show(ui, |ui| {
        for (what, account) in [
            (format!("Tags released, in {}", counted(file.groups, "group")), &file.releases),
            ("Recaptures".into(), &file.recaptures),
        ] {
            ui.label(bold(what));
            ui.end_row();
            for (item, amount) in account {
                ui.label(quiet(capitalised(item)));
                on_right(ui, |ui| ui.label(thousands(*amount)));
                ui.end_row();
            }
        }
    });
    ui.label(bold("The assessment's number for each fishery"));
    Grid::new("fisheries").show(ui, |ui| {
        for (fishery, &number) in &file.fisheries {
            let name = format!("{} in zone {}", fishery.fleet, fishery.zone);
            let key = fishery_key(&fishery.fleet, fishery.zone);
            let mut own = settings.fisheries.get(&key).copied().unwrap_or(number);
            ui.label(quiet(&name));
            if add_number(ui, &format!("Number of {name}"), ranged_number(&mut own, 1..=100_000, 0.05)).changed() {
                // The others keep the numbers that are shown, and do not move on past this one.
                let shown =
                    file.fisheries.iter().map(|(other, &number)| (fishery_key(&other.fleet, other.zone), number));
                shown.for_each(|(other, number)| _ = settings.fisheries.entry(other).or_insert(number));
                settings.fisheries.insert(key, own);
            }
            ui.end_row();
        }
    });
}
