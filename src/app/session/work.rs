//! The session's work in the background: starting it, taking in its results, and saying how far it has come.

use std::time::Duration;

use eframe::egui::Context;

use super::{FitCause, Job, Progress, Session, Task};
use crate::base::{Problem, Result};

use crate::project::check::Workspace;
use crate::project::{Edit, Pane, StoredFit, jobs, species};

impl Job {
    fn doing(self) -> &'static str {
        match self {
            Self::Score(..) => "Scoring a fit",
            Self::Profile(..) => "Profiling",
            Self::Species(_) => "Fitting a species",
        }
    }
}

impl Session {
    pub(super) fn start(&mut self, job: Job) -> Result<()> {
        if self.jobs.iter().all(|(known, _)| *known != job) {
            self.jobs.push((job, None));
        }
        let Job::Profile(_, key) = job else { return Ok(()) };
        self.change_view(|view| {
            view.profiled = key;
            view.panes.insert(Pane::Profile);
        })
    }

    /// Ends the fit, and keeps its best point as the values on the maps.
    pub(super) fn cancel_fit(&mut self) -> Result<Vec<Problem>> {
        if let Some(reached) = self.fitting.cancel() {
            self.change(|history, study| history.apply(study, Edit::Reached(reached.into()), true))?;
        }
        self.fitting.was_cancelled = true;
        Ok(vec![])
    }

    /// Takes in what the background has done, and gives it what is now needed.
    pub fn advance(&mut self, context: &Context) -> Result<()> {
        let outcome = self.take_results(context).and(self.play(context));
        if let Some((job, task @ None)) = self.jobs.first_mut() {
            let (job, study) = (*job, self.study.clone());
            *task = Some(Task::spawn(context, move |monitor| match job {
                Job::Score(number, folds) => jobs::cross_validate(&study, number, folds, monitor),
                Job::Profile(number, key) => jobs::profile(&study, number, key, monitor),
                Job::Species(index) => {
                    let Some(&name) = species::to_fit(&study)?.get(index) else { return Ok(None) };
                    Ok(Some(Edit::AddFit(species::fit(&study, name, monitor)?.into())))
                }
            }));
        }
        let mut explore = std::mem::take(&mut self.explore);
        explore.advance(context, &self.study, (self.parameters(), self.shown_fit()), self.fitting.is_running());
        self.explore = explore;
        self.check.advance(context, &self.study);
        self.design.advance(context, &self.study);
        self.stock.advance(context, &self.study);
        let sea = (self.sea().domain.grid, self.sea().ruler);
        self.table.advance(
            context,
            &self.study,
            sea,
            [self.revision - self.restylings, self.selections],
            &mut self.selection,
        );
        outcome
    }

    fn take_results(&mut self, context: &Context) -> Result<()> {
        if let Some((stored, cause)) = self.fitting.advance(context, &self.study) {
            let mut stored = stored?;
            let project = self.study.project();
            if let Some(before) =
                project.based_on.and_then(|number| project.fit(number).ok()).filter(|_| cause == FitCause::Edit)
            {
                stored.name = StoredFit::name_after(project.fits_made.saturating_add(1), &before.setup, &stored.setup);
            }
            self.history.apply(&mut self.study, Edit::AddFit(stored.into()), cause == FitCause::Asked)?;
            self.revision += 1;
        }
        let (batches, ended) = self.design.take_replicates();
        if !batches.is_empty() {
            self.history.apply(&mut self.study, Edit::Replicates(batches), false)?;
            self.revision += 1;
        }
        ended?;
        if let Some(result) = self.jobs.first_mut().and_then(|(_, task)| task.as_mut()?.finished()) {
            self.jobs.remove(0);
            context.request_repaint();
            result?.map_or(Ok(()), |edit| self.change(|history, study| history.apply(study, edit, false)))?;
        }
        Ok(())
    }

    fn play(&mut self, context: &Context) -> Result<()> {
        if !matches!(self.view().workspace, Workspace::Explore | Workspace::Stock) {
            self.next_month_at = None;
        }
        let Some(mut due) = self.next_month_at else { return Ok(()) };
        let now = context.input(|input| input.time);
        if now >= due {
            let (period, view) = (self.timeline(), self.view());
            let first_imagined = view.imagined.iter().map(|release| release.month).min();
            let first = first_imagined.filter(|_| view.panes.contains(&Pane::Imagined)).unwrap_or(period.first);
            let next = Some(self.timeline_month() + 1).filter(|&next| period.contains(next)).unwrap_or(first);
            due = (due + 1.0 / self.speed).max(now);
            self.next_month_at = Some(due);
            if self.is_in_stock() { self.step_frames(1, true)? } else { self.show_month(next)? }
        }
        context.request_repaint_after(Duration::from_secs_f64(due - now));
        Ok(())
    }

    /// The work that the user asked for and would be sorry to lose, and how many more jobs wait their turn.
    pub fn asked_work(&self) -> (Vec<Progress>, usize) {
        let replicates = self.design.replicating.iter().map(|(task, _)| task.progress("Starting the replicates"));
        let jobs = self.jobs.iter().filter_map(|(job, task)| Some(task.as_ref()?.progress(job.doing())));
        let imports = self.imports.iter().map(|task| task.progress("Reading files"));
        (
            self.fitting.progress().into_iter().chain(replicates).chain(jobs).chain(imports).collect(),
            self.jobs.len().saturating_sub(1),
        )
    }

    pub fn is_busy(&self) -> bool {
        let of_workspaces =
            self.explore.is_running() || self.check.is_running() || self.design.is_running() || self.stock.is_running();
        let has_tasks = !self.jobs.is_empty() || !self.imports.is_empty() || self.autosaver.is_writing();
        self.fitting.is_running() || of_workspaces || has_tasks || self.table.progress().is_some()
    }
}
