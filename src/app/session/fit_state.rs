//! The fit that is running, or is about to.

use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, OnceLock};

use eframe::egui::Context;

use super::progress::Progress;
use super::task::Task;
use crate::analysis::{FitMonitor, Iteration};
use crate::base::words::counted;
use crate::base::{Monitor, Result};
use crate::model::Parameters;
use crate::project::{StoredFit, Study, jobs};

#[derive(Clone, Copy, PartialEq)]
pub enum FitCause {
    Asked,
    /// An edit started the fit, so the two are undone together.
    Edit,
}

#[derive(Default)]
pub struct FitState {
    running: Option<(Task<StoredFit>, FitCause)>,
    wanted: Option<FitCause>,
    /// Whether the parameters are where a fit was cancelled.
    pub was_cancelled: bool,
    /// The iterations of the fit that is running, or that made the present parameters.
    pub steps: Vec<Iteration>,
    iterates: Vec<Parameters>,
    replay: Option<usize>,
    /// The iterations of the running fit, as they are taken.
    arrivals: Option<Receiver<(Iteration, Parameters)>>,
    /// What a slow fit has found with coarse steps. It is shown until the fit ends.
    first_answer: Arc<OnceLock<Parameters>>,
}

impl FitState {
    pub fn is_running(&self) -> bool {
        self.running.is_some() || self.wanted.is_some()
    }

    pub fn progress(&self) -> Option<Progress> {
        let task = &self.running.as_ref()?.0;
        let of_task = task.progress("Starting the fit");
        let Some((first, last)) = self.steps.first().zip(self.steps.last()).filter(|_| task.stage.is_none()) else {
            return Some(of_task);
        };
        // The gradient falls by fits and starts, so its best so far measures the way that has been come.
        let share = self.steps.iter().map(|step| step.share_done(first)).fold(0.0, f64::max);
        Some(Progress::new(
            &format!("Fitting: {}", counted(last.evaluations, "run")),
            of_task.spent,
            Some((share, of_task.spent)),
        ))
    }

    pub fn first_answer(&self) -> Option<&Parameters> {
        self.first_answer.get().filter(|_| self.is_running())
    }

    /// The parameters of the first answer, or of the iteration that is running or replayed.
    pub fn parameters(&self) -> Option<&Parameters> {
        let latest = self.iterates.last().filter(|_| self.is_running());
        self.replay.map(|i| &self.iterates[i]).or(self.first_answer()).or(latest)
    }

    pub fn replayed(&self) -> Option<usize> {
        self.replay
    }

    pub fn replay(&mut self, iteration: usize) {
        self.replay = Some(iteration).filter(|&i| i + 1 < self.steps.len());
    }

    pub fn start(&mut self, cause: FitCause) {
        if !self.is_running() {
            self.abandon();
            self.wanted = Some(cause);
        }
    }

    /// Ends the fit at once. Returns the best point that it had reached, if it had reached any.
    pub fn cancel(&mut self) -> Option<Parameters> {
        let latest = self.arrivals.iter().flat_map(Receiver::try_iter).last().map(|(_, parameters)| parameters);
        let reached = latest.or(self.iterates.pop());
        self.abandon();
        reached
    }

    /// Stops the fit and forgets it, for when the model or its parameters have changed under it.
    pub fn abandon(&mut self) {
        *self = Self::default();
    }

    /// Starts a fit that is due, and returns one that has ended.
    pub fn advance(&mut self, context: &Context, study: &Study) -> Option<(Result<StoredFit>, FitCause)> {
        if let Some(cause) = self.wanted.take() {
            let study = study.clone();
            let (send, arrivals) = channel();
            // Nobody hears a fit that has been abandoned.
            let on_iteration = move |step, parameters| drop(send.send((step, parameters)));
            let (first_answer, window) = (self.first_answer.clone(), context.clone());
            let on_first_answer = move |parameters| {
                first_answer.get_or_init(|| parameters);
                window.request_repaint();
            };
            let fit = move |work: Monitor| {
                jobs::fit(
                    &study,
                    FitMonitor { on_iteration: &on_iteration, on_first_answer: Some(&on_first_answer), ..work.into() },
                )
            };
            self.running = Some((Task::spawn(context, fit), cause));
            self.arrivals = Some(arrivals);
        }
        let result = self.running.as_mut()?.0.finished();
        for (step, parameters) in self.arrivals.as_ref()?.try_iter() {
            self.steps.push(step);
            self.iterates.push(parameters);
        }
        let result = result?;
        // Where another start did better, these steps did not lead to the result.
        if !result.as_ref().is_ok_and(|stored| stored.fit.history == self.steps) {
            (self.steps, self.iterates) = Default::default();
        }
        Some((result, self.running.take()?.1))
    }
}
