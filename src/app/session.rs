//! An open project in the window, with the fit and the prediction that are under way for it.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use eframe::egui::Context;

use super::message::Action;
use super::results_panel::Tab;
use super::task::Task;
use crate::analysis::{Parameters, Prediction, Progress, Setup, Step};
use crate::base::{Problem, Result};
use crate::figure::{Camera, Subject, Theme};
use crate::ocean::{Cell, Month};
use crate::project::{Edit, StoredFit, Study, View, jobs};

pub struct Session {
    pub study: Study,
    /// Whether there is work to lose. A change of view is not work.
    pub is_unsaved: bool,
    /// The latest to finish, which may trail the parameters by a moment.
    pub prediction: Option<Arc<Prediction>>,
    /// Why the present parameters have no prediction.
    pub trouble: Option<Problem>,
    /// What was last asked of the predictor, and its task until it answers.
    predicting: Option<(Setup, Parameters, Option<Task<Prediction>>)>,
    fitting: Option<Fitting>,
    /// The iterations of the fit that is running, or that made the present parameters.
    pub steps: Vec<Step>,
    iterates: Vec<Parameters>,
    pub replay: Option<usize>,
    /// When the next month is due, while the months play.
    next_month_at: Option<f64>,
    /// In months a second.
    pub speed: f64,
    pub camera: Camera,
    pub selected: Option<Cell>,
    pub tab: Tab,
}

/// Dropping it stops the fit and discards its result, so a late one can never overwrite newer work.
struct Fitting {
    task: Task<StoredFit>,
    progress: Receiver<Progress>,
    stop: Arc<AtomicBool>,
}

impl Drop for Fitting {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}

impl Session {
    pub fn new(study: Study) -> Self {
        Self {
            study,
            is_unsaved: false,
            prediction: None,
            trouble: None,
            predicting: None,
            fitting: None,
            steps: vec![],
            iterates: vec![],
            replay: None,
            next_month_at: None,
            speed: 3.0,
            camera: Camera::default(),
            selected: None,
            tab: Tab::default(),
        }
    }

    pub fn setup(&self) -> &Setup {
        &self.study.project().setup
    }

    pub fn view(&self) -> &View {
        &self.study.project().view
    }

    /// Those on the maps: of an iteration that is running or replayed, or else the project's.
    pub fn parameters(&self) -> &Parameters {
        let live = self.iterates.last().filter(|_| self.is_fitting());
        self.replay.and_then(|i| self.iterates.get(i)).or(live).unwrap_or(&self.study.project().parameters)
    }

    /// The stored fit whose estimates are on the maps.
    pub fn shown_fit(&self) -> Option<&StoredFit> {
        let index = self.study.current_fit().filter(|_| !self.is_fitting() && self.replay.is_none())?;
        Some(&self.study.project().fits[index])
    }

    pub fn is_fitting(&self) -> bool {
        self.fitting.is_some()
    }

    pub fn is_playing(&self) -> bool {
        self.next_month_at.is_some()
    }

    pub fn subject(&self, theme: Theme) -> Option<Subject<'_>> {
        let mut subject = Subject::new(&self.study, self.prediction.as_ref()?, theme);
        if self.is_fitting() || self.replay.is_some() {
            let state =
                self.replay.map_or("Fitting…".into(), |i| format!("Iteration {i} of {}", self.steps.len() - 1));
            (subject.history, subject.caution) = (&self.steps, Subject::caution(&self.study, Some(&state)));
            subject.iteration = self.replay;
        }
        Some(subject)
    }

    pub fn act(&mut self, action: Action) -> Result<()> {
        match action {
            Action::Edit(edit) => self.edit(edit)?,
            Action::GoTo(month) => {
                self.next_month_at = None;
                self.show_month(month)?;
            }
            Action::Look(camera) => self.camera = camera,
            Action::Select(cell) => self.selected = cell,
            Action::ShowTab(tab) => self.tab = tab,
            Action::Replay(iteration) => self.replay = iteration.filter(|&i| i + 1 < self.steps.len()),
            Action::Speed(speed) => self.speed = speed,
        }
        Ok(())
    }

    fn edit(&mut self, edit: Edit) -> Result<()> {
        let is_work = !matches!(edit, Edit::View(_));
        self.study.apply(edit)?;
        if is_work {
            self.is_unsaved = true;
            self.forget_fit();
            self.selected.take_if(|cell| cell.0 >= self.study.project().setup.domain.grid.len());
        }
        Ok(())
    }

    fn forget_fit(&mut self) {
        (self.fitting, self.replay, self.steps, self.iterates) = Default::default();
    }

    fn show_month(&mut self, month: Month) -> Result<()> {
        self.study.apply(Edit::View(View { month: Some(self.setup().period.nearest(month)), ..self.view().clone() }))
    }

    pub fn play_or_pause(&mut self, now: f64) {
        self.next_month_at = if self.is_playing() { None } else { Some(now + 0.5 / self.speed) };
    }

    pub fn start_fit(&mut self, context: &Context) {
        if self.is_fitting() {
            return;
        }
        self.forget_fit();
        let ((sender, progress), stop) = (channel(), Arc::new(AtomicBool::new(false)));
        let (study, stopped, window) = (self.study.clone(), stop.clone(), context.clone());
        let watch = move |point| {
            let is_wanted = sender.send(point).is_ok() && !stopped.load(Ordering::Relaxed);
            window.request_repaint();
            if is_wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        self.fitting = Some(Fitting { task: Task::spawn(context, move || jobs::fit(&study, watch)), progress, stop });
    }

    /// The fit then ends at its best point, which is kept like any other result.
    pub fn cancel_fit(&self) {
        if let Some(fitting) = &self.fitting {
            fitting.stop.store(true, Ordering::Relaxed);
        }
    }

    /// Takes in what the background has done, and gives it what is now needed.
    pub fn advance(&mut self, context: &Context) -> Result<()> {
        let outcome = self.follow_fit().and(self.play(context));
        self.follow_prediction(context);
        outcome
    }

    fn follow_fit(&mut self) -> Result<()> {
        let Some(fitting) = &self.fitting else { return Ok(()) };
        let finished = fitting.task.finished();
        for Progress { step, parameters } in fitting.progress.try_iter() {
            self.steps.push(step);
            self.iterates.push(parameters);
        }
        let Some(result) = finished else { return Ok(()) };
        self.fitting = None;
        self.study.apply(Edit::AddFit(Box::new(result?)))?;
        self.is_unsaved = true;
        Ok(())
    }

    fn play(&mut self, context: &Context) -> Result<()> {
        let (Some(mut due), now) = (self.next_month_at, context.input(|input| input.time)) else { return Ok(()) };
        if now >= due {
            let (period, next) = (self.setup().period, self.study.month() + 1);
            self.show_month(if period.contains(next) { next } else { period.first })?;
            due = (due + 1.0 / self.speed).max(now);
            self.next_month_at = Some(due);
        }
        context.request_repaint_after(Duration::from_secs_f64(due - now));
        Ok(())
    }

    /// One prediction runs at a time, always of the latest parameters, so a dragged value never builds a queue.
    fn follow_prediction(&mut self, context: &Context) {
        if let Some((_, _, running @ Some(_))) = &mut self.predicting {
            match running.as_ref().and_then(Task::finished) {
                None => return,
                Some(Ok(prediction)) => (self.prediction, self.trouble) = (Some(Arc::new(prediction)), None),
                Some(Err(problem)) => (self.prediction, self.trouble) = (None, Some(problem)),
            }
            *running = None;
        }
        if !self.was_asked_for_present() {
            let (study, parameters) = (self.study.clone(), self.parameters().clone());
            let asked = (self.setup().clone(), parameters.clone());
            self.predicting =
                Some((asked.0, asked.1, Some(Task::spawn(context, move || jobs::predict(&study, &parameters)))));
        }
    }

    fn was_asked_for_present(&self) -> bool {
        self.predicting
            .as_ref()
            .is_some_and(|(setup, parameters, _)| setup == self.setup() && parameters == self.parameters())
    }

    /// Whether the maps show the present parameters, with nothing more on its way.
    #[cfg(test)]
    pub fn is_settled(&self) -> bool {
        !self.is_fitting() && self.was_asked_for_present() && matches!(self.predicting, Some((_, _, None)))
    }
}
