//! The fits of each species, side by side, which fill in as they end.

use eframe::egui::{Grid, ScrollArea, Ui};

use super::{Reply, buttons};
use crate::app::session::command_line::CopiedCommand;
use crate::app::session::{Action, Job, Message, Outbox, PathRequest, Session};
use crate::app::widgets::{bold, copy_command, progress_bar, quiet};
use crate::base::Result;
use crate::model::check_combination;
use crate::project::{Edit, species};
use crate::views::AnyTable;
use crate::views::species::{TABLE, side_by_side};

pub struct SpeciesDialog;

impl SpeciesDialog {
    /// The jobs for the species that have no fit of the present model.
    pub fn missing_jobs(session: &Session) -> Result<Vec<Job>> {
        let study = &session.study;
        check_combination(session.setup(), study.survey())?;
        let fitted = species::latest_fits(study.project());
        let is_fitted = |name: &str| {
            let mut setup = session.setup().clone();
            setup.treatment.filter.species = vec![name.into()];
            fitted.iter().any(|(_, stored)| study.has_data_of(stored) && stored.setup.is_same_model(&setup))
        };
        let names = species::to_fit(study)?.into_iter().enumerate();
        Ok(names.filter(|(_, name)| !is_fitted(name)).map(|(i, _)| Job::Species(i)).collect())
    }

    pub fn show(&self, ui: &mut Ui, session: &Session, out: &mut Outbox) -> Reply {
        ui.heading("Each species");
        ui.label("The same model, fitted to each species alone. Intervals are of 95%. Each fit is kept under its species' name.")
            .context_menu(|ui| copy_command(ui, CopiedCommand::Species, out));
        ui.add_space(6.0);
        let project = session.study.project();
        let mut reply = None;
        ScrollArea::both().max_height((ui.ctx().content_rect().height() - 320.0).max(150.0)).show(ui, |ui| {
            Grid::new("species").striped(true).spacing([24.0, 6.0]).show(ui, |ui| {
                for (i, row) in side_by_side(project).into_iter().enumerate() {
                    for (j, text) in row.into_iter().enumerate() {
                        match (i, j) {
                            (0, _) => ui.label(bold(text)),
                            (_, 0) => ui.weak(text),
                            _ => ui.label(text),
                        };
                    }
                    ui.end_row();
                    if i == 1 {
                        ui.label("");
                        for (name, stored) in species::latest_fits(project) {
                            let button = ui
                                .button(format!("Show {name}"))
                                .on_hover_text("Go to its maps, its answer and its cautions");
                            reply = button.clicked().then_some(Edit::RestoreFit(stored.number)).or(reply.take());
                        }
                        ui.end_row();
                    }
                }
            });
        });
        let waiting = session.jobs.iter().filter(|(job, _)| matches!(job, Job::Species(_)));
        if let Some(task) = waiting.clone().find_map(|(_, task)| task.as_ref()) {
            ui.add_space(6.0);
            ui.add(progress_bar(&task.progress("Fitting a species"), 22.0));
            ui.label(quiet(format!("{} to go. They go on if you close this.", waiting.count())));
        }
        match buttons(ui, &["Close", "Save as CSV…"], true) {
            Some(0) => return Some(Message::Nothing),
            Some(_) => out.ask(PathRequest::Table(AnyTable::Project(TABLE))),
            None => {}
        }
        reply.map(|edit| Message::Session(Action::Edit(edit)))
    }
}
