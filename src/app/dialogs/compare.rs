//! Every fit side by side, to be named, scored, restored or laid beside the maps.

use eframe::egui::{Button, DragValue, Grid, Label, RichText, ScrollArea, Ui};

use super::{Reply, buttons};
use crate::app::session::command_line::CopiedCommand;
use crate::app::session::{Action, Job, Message, Outbox, PathRequest, Session};
use crate::app::widgets::{add_number, bold, caution, copy_command, name_field, paint, quiet, style};
use crate::project::comparison::{FitComparison, compare};
use crate::project::{Edit, StoredFit};
use crate::views::{AnyTable, records};

pub struct CompareDialog {
    folds: usize,
}

impl CompareDialog {
    pub fn new(session: &Session) -> Self {
        let scored = session.study.project().fits.iter().rev().find_map(|stored| stored.held_out.as_ref());
        Self { folds: scored.map_or(5, |score| score.folds.len()) }
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, out: &mut Outbox) -> Reply {
        ui.heading("Compare fits");
        ui.label(
            "Lower is better. AIC scores a model on the tags that it was fitted to. The held-out score fits it again without some \
             releases and predicts those, which is the harder test. If you drew regions or fixed values after looking at \
             these tags, both scores make the model look better than it is.",);
        ui.add_space(6.0);
        let rows = compare(session.study.project());
        if rows.iter().any(|row| row.data_set.is_some()) {
            caution(ui, "These fits are not all of the same data. Scores can be compared only within one letter.");
        }
        let mut reply = None;
        ScrollArea::vertical().max_height((ui.ctx().content_rect().height() - 300.0).max(150.0)).show(ui, |ui| {
            Grid::new("fits").striped(true).spacing([14.0, 6.0]).show(ui, |ui| {
                for title in ["Fit", "-log L", "Parameters", "AIC", "Held-out -log L", ""] {
                    ui.weak(title);
                }
                ui.end_row();
                let mut listed: Vec<&FitComparison> = rows.iter().rev().collect();
                listed.sort_by_key(|row| std::cmp::Reverse(row.data_set));
                for row in listed {
                    reply = self.row(ui, row, &rows, session, out).or(reply.take());
                    ui.end_row();
                }
            });
        });
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            let unscored = rows.iter().filter(|row| row.unranked.is_none() && !self.is_scored(row));
            let jobs: Vec<Job> = unscored.map(|row| Job::Score(row.stored.number, self.folds)).collect();
            if ui.add_enabled(!jobs.is_empty(), Button::new("Score them all")).clicked() {
                jobs.into_iter().for_each(|job| out.act(Action::Start(job)));
            }
            let most = session.study.survey().releases.len().max(2);
            let folds = DragValue::new(&mut self.folds).range(2..=most).speed(0.05).suffix(" folds");
            add_number(ui, "Folds", folds)
                .on_hover_text("The releases are dealt into this many groups, and each is held out in turn");
        });
        match buttons(ui, &["Close", "Save as CSV…"], true) {
            Some(0) => return Some(Message::Nothing),
            Some(_) => out.ask(PathRequest::Table(AnyTable::Project(records::FITS))),
            None => {}
        }
        reply
    }

    fn is_scored(&self, row: &FitComparison) -> bool {
        row.stored.held_out.as_ref().is_some_and(|score| score.folds.len() == self.folds)
    }

    fn row(
        &self,
        ui: &mut Ui,
        row: &FitComparison,
        all: &[FitComparison],
        session: &Session,
        out: &mut Outbox,
    ) -> Reply {
        let stored @ &StoredFit { number, .. } = row.stored;
        let warn = ui.visuals().warn_fg_color;
        ui.vertical(|ui| {
            ui.set_width(270.0);
            ui.spacing_mut().item_spacing.y = 2.0;
            if let Some(name) = name_field(ui, number, &format!("Name of fit {}", number.0), &stored.name, 270.0) {
                out.edit(Edit::RenameFit(number, name));
            }
            ui.add(Label::new(quiet(stored.describe())).wrap());
            if !session.study.has_data_of(stored) {
                ui.label(quiet("Stale: its data or fields have changed").color(warn));
            }
            if let Some(reason) = row.unranked {
                ui.label(quiet(format!("Not ranked: {reason}")).color(warn));
            }
        });
        ui.label(format!(
            "{:.1}{}",
            stored.fit.nll,
            row.data_set.map(|letter| format!(", data {letter}")).unwrap_or_default()
        ));
        let help = "Those estimated. A prior makes them count for less than this, which AIC does not allow for.";
        ui.label(row.parameters.to_string()).on_hover_text(help);
        // A score with no rival is the best of nothing.
        let rivals = || {
            all.iter().filter(|other| {
                other.unranked.is_none() && other.data_set == row.data_set && other.stored.number != number
            })
        };
        score(ui, row.aic, row.aic_above_best.filter(|_| rivals().next().is_some()));
        let job = Job::Score(number, self.folds);
        match (&stored.held_out, session.jobs.iter().find(|(running, _)| *running == job)) {
            (_, Some((_, task))) => drop(ui.horizontal(|ui| {
                let stage = task.as_ref().map(|task| {
                    task.stage.map_or("Starting".into(), |stage| format!("{} of {} folds", stage.done, stage.of))
                });
                ui.weak(stage.unwrap_or("Waiting its turn".into()));
                ui.small_button("Stop").clicked().then(|| out.act(Action::Stop(job)))
            })),
            (Some(held_out), _) if self.is_scored(row) => drop(ui.horizontal(|ui| {
                let has_scored_rival = rivals().any(|other| self.is_scored(other));
                score(ui, held_out.nll(), row.held_out_above_best.filter(|_| has_scored_rival));
                if let Some(nll) = held_out.ensemble_nll() {
                    ui.label(quiet(format!("ensemble {nll:.1}")));
                }
                (held_out.unconverged() > 0)
                    .then(|| ui.label(quiet(format!("{} did not converge", held_out.unconverged())).color(warn)))
            })),
            _ => {
                let button = ui.button("Score").accessible_name(format!("Score {}", stored.name));
                let button = button.on_hover_text("Cross-validate it by release");
                button.context_menu(|ui| copy_command(ui, CopiedCommand::Score(number, self.folds), out));
                if button.clicked() {
                    out.act(Action::Start(job));
                }
            }
        }
        ui.horizontal(|ui| {
            let is_current = session.shown_fit().is_some_and(|shown| shown.number == number);
            let mut button = |label: &str, is_enabled: bool, help: &str| {
                let button = ui.add_enabled(is_enabled, Button::new(label));
                button.accessible_name(format!("{label} {}", stored.name)).on_hover_text(help).clicked()
            };
            let restores = button("Restore", !is_current, "Go back to its settings and estimates");
            let compares = button(
                "Compare maps",
                !is_current,
                "Show its map beside the present one, with their ratio, and its line on the charts",
            );
            if button("Delete", true, "Remove it from the project") {
                out.edit(Edit::DeleteFit(number));
            }
            let beside = compares.then(|| Edit::view(session.view().laid_beside(number)));
            restores.then_some(Edit::RestoreFit(number)).or(beside).map(|edit| Message::Session(Action::Edit(edit)))
        })
        .inner
    }
}

fn score(ui: &mut Ui, value: f64, above_best: Option<f64>) {
    ui.label(match above_best {
        Some(0.0) => bold(format!("{value:.1}  best")).color(paint::colour(style::theme_of(ui).palette().release)),
        Some(above) => RichText::new(format!("{value:.1}  +{above:.1}")),
        None => RichText::new(format!("{value:.1}")).weak(),
    });
}
