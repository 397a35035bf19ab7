//! The fit that is running, and the one that is to follow it.

use std::sync::mpsc::{Receiver, channel};

use eframe::egui::Context;

use super::task::Task;
use crate::analysis::{FitMonitor, Iteration};
use crate::base::{Monitor, Result, Stage};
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
    /// A fit that an edit has overtaken. It is waited for, so that fits never pile up, but its result is ignored.
    overtaken: Option<Task<StoredFit>>,
    wanted: Option<FitCause>,
    /// The iterations of the fit that is running, or that made the present parameters.
    pub steps: Vec<Iteration>,
    iterates: Vec<Parameters>,
    replay: Option<usize>,
    /// The iterations of the running fit, as they are taken.
    arrivals: Option<Receiver<(Iteration, Parameters)>>,
}

impl FitState {
    pub fn is_running(&self) -> bool {
        self.running.is_some() || self.wanted.is_some()
    }

    pub fn stage(&self) -> Option<Stage> {
        self.running.as_ref()?.0.stage
    }

    /// The parameters of the iteration that is running or replayed.
    pub fn parameters(&self) -> Option<&Parameters> {
        self.replay.map(|i| &self.iterates[i]).or(self.iterates.last().filter(|_| self.is_running()))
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

    /// Ends the fit at its best point, which is kept like any other result.
    pub fn cancel(&mut self) {
        self.wanted = None;
        if let Some((task, _)) = &self.running {
            task.stop();
        }
    }

    /// Stops the fit and forgets it, for when the model or its parameters have changed under it.
    pub fn abandon(&mut self) {
        self.cancel();
        let overtaken = self.running.take().map(|(task, _)| task).or(self.overtaken.take());
        *self = Self { overtaken, ..Self::default() };
    }

    /// Starts a fit that is due, and returns one that has ended.
    pub fn advance(&mut self, context: &Context, study: &Study) -> Option<(Result<StoredFit>, FitCause)> {
        self.overtaken.take_if(|task| task.finished().is_some());
        if let Some(cause) = self.wanted.take_if(|_| self.overtaken.is_none()) {
            let study = study.clone();
            let (send, arrivals) = channel();
            // Nobody hears a fit that has been abandoned.
            let on_iteration = move |step, parameters| drop(send.send((step, parameters)));
            let fit = move |work: Monitor| jobs::fit(&study, FitMonitor { work, on_iteration: &on_iteration });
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
