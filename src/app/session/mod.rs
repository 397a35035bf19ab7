//! An open project in the window, with the work that is under way for it.

mod autosave;
mod check_state;
mod command;
pub mod command_line;
mod design_state;
mod field_offers;
mod fit_state;
mod goal;
mod message;
mod path_request;
mod preferences;
mod remedy;
mod stock_state;
mod task;
mod toolbox;
mod tour;

use std::time::Duration;

use eframe::egui::Context;

pub use self::autosave::Autosaver;
pub use self::check_state::CheckAction;
use self::check_state::CheckState;
pub use self::command::{Command, listen};
pub use self::design_state::DesignAction;
use self::design_state::DesignState;
pub use self::field_offers::FieldOffers;
pub use self::fit_state::FitCause;
use self::fit_state::FitState;
pub use self::goal::Goal;
pub use self::message::{Action, Departure, ImportPurpose, Job, Message, Outbox};
pub use self::path_request::PathRequest;
pub use self::preferences::Preferences;
use self::stock_state::StockState;
pub use self::stock_state::works;
pub use self::task::{Latest, Task};
pub use self::toolbox::{Draft, Tool, Toolbox};
pub use self::tour::{Tour, TourStop, stops};
use crate::base::{Problem, Result, choice};
use crate::model::{ImaginaryRelease, Parameters, Prediction, Setup};
use crate::ocean::{Cell, Month, Redraw, Region};
use crate::plot::{Camera, Theme};
use crate::project::check::Workspace;
use crate::project::fields::Field;
use crate::project::zones::Zoning;
use crate::project::{
    Edit, FitNumber, History, Pane, Project, Released, StoredFit, Study, ViewState, fields, jobs, side_effects, zones,
};
use crate::views::explore::ViewContext;
use crate::views::{Need, Results};

/// All that the maps depend on.
type ModelInputs = (Setup, String, Vec<Field>, Parameters);

/// The covariate, the tag, the block of biomass and the zones that are in view.
type Selections = (String, Option<String>, Option<usize>, Zoning);
/// The imaginary releases and the real release that are in view.
type TagsInView = (Vec<ImaginaryRelease>, Option<Released>);

pub struct Session {
    pub study: Study,
    pub history: History,
    /// The press of the pointer that made the last edit. All the edits of one press are undone together.
    gesture: Option<f64>,
    /// Counts the changes that are work, which a change of view is not.
    pub revision: u64,
    pub saved_revision: u64,
    pub autosaver: Autosaver,
    pub fitting: FitState,
    /// Scores and profiles, which belong to a stored fit and so outlast any edit.
    pub jobs: Vec<(Job, Task<Option<Edit>>)>,
    /// Files being read for this project, which must not land in another.
    pub imports: Vec<Task<Message>>,
    prediction: Latest<(ModelInputs, TagsInView), Prediction>,
    /// The panes' computations, keyed also by the fit and the panes that they are for.
    results: Latest<(ModelInputs, Option<FitNumber>, Vec<Pane>, Selections), Results>,
    /// The prediction of the fit that is shown beside the present one.
    beside: Latest<(FitNumber, TagsInView), Prediction>,
    /// When the next month is due, while the months play.
    next_month_at: Option<f64>,
    /// The speed of play, in months a second.
    pub speed: f64,
    pub camera: Camera,
    /// The selected cell, with the map that it was clicked on.
    pub selected: Option<(Cell, Pane)>,
    pub region: Option<Region>,
    pub toolbox: Toolbox,
    pub draft: Option<Draft>,
    /// Whether the next polygon is a zone, and not a region.
    pub draws_zone: bool,
    pub tab: Tab,
    pub check: CheckState,
    pub design: DesignState,
    pub stock: StockState,
}

impl Session {
    pub fn new(study: Study) -> Self {
        Self {
            study,
            history: History::default(),
            gesture: None,
            revision: 0,
            saved_revision: 0,
            autosaver: Autosaver::default(),
            fitting: FitState::default(),
            jobs: vec![],
            imports: vec![],
            prediction: Latest::default(),
            results: Latest::default(),
            beside: Latest::default(),
            next_month_at: None,
            speed: 3.0,
            camera: Camera::default(),
            selected: None,
            region: None,
            toolbox: Toolbox::default(),
            draft: None,
            draws_zone: false,
            tab: Tab::default(),
            check: CheckState::default(),
            design: DesignState::default(),
            stock: StockState::default(),
        }
    }

    pub fn setup(&self) -> &Setup {
        &self.study.project().setup
    }

    pub fn view(&self) -> &ViewState {
        &self.study.project().view
    }

    fn tags(&self) -> TagsInView {
        (self.view().imagined.clone(), self.view().released)
    }

    pub fn is_in_stock(&self) -> bool {
        self.view().workspace == Workspace::Stock
    }

    pub fn is_unsaved(&self) -> bool {
        self.revision != self.saved_revision
    }

    pub fn is_playing(&self) -> bool {
        self.next_month_at.is_some()
    }

    /// The parameters on the maps: those of an iteration that is running or replayed, or else the project's.
    pub fn parameters(&self) -> &Parameters {
        self.fitting.parameters().unwrap_or(&self.study.project().parameters)
    }

    /// The stored fit whose estimates are on the maps.
    pub fn shown_fit(&self) -> Option<&StoredFit> {
        self.study.current_fit().filter(|_| !self.fitting.is_running() && self.fitting.replayed().is_none())
    }

    /// The latest prediction to finish, which may trail the parameters by a moment.
    pub fn prediction(&self) -> Option<&Prediction> {
        self.prediction.last()?.as_ref().ok()
    }

    /// Why there is no prediction.
    pub fn trouble(&self) -> Option<&Problem> {
        self.prediction.last()?.as_ref().err()
    }

    pub fn view_context(&self, theme: Theme) -> Option<ViewContext<'_>> {
        let mut explore = ViewContext::new(&self.study, self.prediction()?, theme);
        let iteration = self.fitting.replayed();
        if self.fitting.is_running() || iteration.is_some() {
            let history = &self.fitting.steps;
            let state = iteration.map_or("Fitting…".into(), |i| format!("Iteration {i} of {}", history.len() - 1));
            explore = ViewContext { fit: None, history, iteration, state: Some(state), ..explore };
        }
        let trails_fit = explore.fit.is_some_and(|stored| (stored.fit.nll - explore.prediction.nll).abs() > 1e-3);
        if self.prediction.is_running() && trails_fit {
            explore.state = Some("Updating…".into());
        }
        explore.beside =
            self.study.beside().and_then(|other| Some((self.beside.of(&(other.number, self.tags()))?, other)));
        explore.results = self.results.last().and_then(|results| results.as_ref().ok());
        Some(explore)
    }

    /// Returns what the action did besides what was asked.
    pub fn act(&mut self, action: Action, context: &Context) -> Result<Vec<Problem>> {
        match action {
            Action::Edit(edit) => return self.edit(edit, context.input(|input| input.pointer.press_start_time())),
            Action::Undo | Action::Redo => self.change(|history, study| {
                match action {
                    Action::Undo => history.undo(study),
                    _ => history.redo(study),
                }
                Ok(())
            })?,
            Action::Start(job) => self.start(job, context)?,
            Action::Remedy(remedy) => return self.remedy(remedy),
            Action::GoTo(month) => {
                self.next_month_at = None;
                self.show_month(month)?;
            }
            Action::Step(by) => {
                self.next_month_at = None;
                match self.is_in_stock() {
                    true => self.step_frames(by, false)?,
                    false => self.show_month(self.study.month() + by)?,
                }
            }
            Action::Imagine(release) => {
                release.gridded(self.setup())?;
                self.change_view(|view| view.imagined.push(release))?;
                self.next_month_at = Some(context.input(|input| input.time) + 0.6);
            }
            Action::Look(camera) => self.camera = camera,
            Action::Select(cell) => {
                self.selected = cell;
                // The list of records is at the top of the panel, where a long table would hide it.
                if matches!(cell, Some((_, Pane::Triangles | Pane::Residuals))) {
                    self.tab = Tab::Results;
                }
                self.region = cell.and_then(|(cell, _)| self.setup().domain.regions.get(cell));
            }
            Action::SelectRegion(region) => self.region = region,
            Action::Check(action) => {
                let mut view = self.view().clone();
                self.check.act(action, &self.study.project().setup, &mut view, &mut self.camera);
                self.study.apply(Edit::view(view))?;
            }
            Action::Design(action) => {
                let mut view = self.view().clone();
                self.design.act(action, &self.study, &mut view.design, context);
                self.study.apply(Edit::view(view))?;
            }
            Action::Tools(toolbox) => self.take_up(toolbox)?,
            Action::DrawZone => {
                self.take_up(Toolbox { tool: Tool::Polygon, ..self.toolbox })?;
                self.draws_zone = true;
                self.change_view(|view| view.panes = [Pane::HalfLife].into())?;
            }
            Action::Draft(draft) => self.draft = draft,
            Action::ShowTab(tab) => self.tab = tab,
            Action::ShowPane(pane) => self.change_view(|view| view.bring_forward(pane))?,
            Action::ShowField(name) => self.change_view(|view| {
                view.covariate = Some(name);
                view.bring_forward(Pane::Field);
            })?,
            Action::Replay(iteration) => self.fitting.replay(iteration),
            Action::Speed(speed) => self.speed = speed,
        }
        Ok(vec![])
    }

    fn edit(&mut self, edit: Edit, gesture: Option<f64>) -> Result<Vec<Problem>> {
        if let Edit::View(view) = edit {
            // The maps of Design and of Stock are of other places and times.
            if (view.workspace == Workspace::Design) != (self.view().workspace == Workspace::Design) {
                self.camera = Camera::default();
            }
            if (view.workspace == Workspace::Stock) != self.is_in_stock() {
                (self.camera, self.next_month_at) = Default::default();
            }
            if view.auto_fit && !self.view().auto_fit && self.study.current_fit().is_none() {
                self.fitting.start(FitCause::Asked);
            }
            return self.study.apply(Edit::View(view)).map(|()| vec![]);
        }
        if self.draws_zone
            && let Edit::Redraw(Redraw::Polygon { ring, .. }) = &edit
        {
            self.draft = None;
            let edit = zones::rezoning(&self.study, Redraw::Polygon { ring: ring.clone(), into: None })?;
            self.take_up(Toolbox { tool: Tool::Explore, ..self.toolbox })?;
            return self.edit(edit, gesture);
        }
        let stale = if let Edit::RestoreFit(number) = edit { self.study.staleness(number) } else { None };
        let before = self.study.clone();
        let is_new_step = gesture.is_none() || gesture != self.gesture;
        let redraw = if let Edit::Redraw(redraw) = &edit { Some(redraw) } else { None };
        let is_drawing = matches!(
            redraw,
            Some(Redraw::Polygon { .. } | Redraw::Brush { .. } | Redraw::Fill { .. } | Redraw::Split { .. })
        );
        // Restoring a fit is no change of mind about the model, and these redraws are meant to lose regions.
        let is_expected = matches!(edit, Edit::RestoreFit(_))
            || matches!(redraw, Some(Redraw::Merge { .. } | Redraw::Delete(_) | Redraw::Zones(_)));
        self.change(|history, study| history.apply(study, edit, is_new_step))?;
        if self.study.project() != before.project() {
            self.gesture = gesture;
        }
        // Covariates are chosen to see what they do, so the first choice of them brings up their curves.
        let old = &before.project().setup;
        if self.setup().movement.is_driven() && !old.movement.is_driven() && !is_expected {
            self.change_view(|view| view.panes = [Pane::Movement, Pane::Curves].into())?;
        } else if old.movement.is_driven() && !self.setup().movement.is_driven() {
            let is_kept = |pane: &Pane| !matches!(pane.view().needs, Need::Covariates | Need::Preference);
            self.change_view(|view| view.panes.retain(is_kept))?;
        }
        // Choosing residents brings up the maps of residents and of migrants.
        let (had_residents, has_residents) = (old.refinements.has_residents, self.setup().refinements.has_residents);
        if has_residents && !had_residents && !is_expected {
            self.change_view(|view| view.panes = [Pane::Residents, Pane::Migrants].into())?;
        } else if had_residents && !has_residents && self.view().panes.iter().any(|pane| pane.needs(Need::Residents)) {
            self.change_view(|view| {
                view.panes.retain(|pane| !pane.needs(Need::Residents));
                view.panes.insert(Pane::Density);
            })?;
        }
        if is_drawing {
            let [old, new] = [old, self.setup()].map(|setup| setup.domain.regions.regions());
            self.region = new.into_iter().find(|region| !old.contains(region)).or(self.region);
            self.draft = None;
        }
        Ok(if is_expected { Vec::from_iter(stale) } else { side_effects(&self.study, &before) })
    }

    /// Makes a change, and brings the fit and the selection into line with it.
    fn change(&mut self, make: impl FnOnce(&mut History, &mut Study) -> Result<()>) -> Result<()> {
        let before = self.study.project().clone();
        make(&mut self.history, &mut self.study)?;
        let now = self.study.project();
        self.revision += u64::from(*now != before);
        let is_new_model =
            !now.setup.is_same_model(&before.setup) || now.fingerprint(&now.setup) != before.fingerprint(&now.setup);
        if is_new_model || now.parameters != before.parameters {
            self.fitting.abandon();
        }
        if is_new_model && now.view.auto_fit && self.study.current_fit().is_none() {
            self.fitting.start(FitCause::Edit);
        }
        if !now.setup.domain.grid.has_same_cells(&before.setup.domain.grid) {
            (self.selected, self.draft, self.camera, self.check) = Default::default();
        }
        self.region.take_if(|region| !now.setup.domain.regions.regions().contains(region));
        Ok(())
    }

    fn start(&mut self, job: Job, context: &Context) -> Result<()> {
        if let Job::Profile(_, key) = job {
            self.change_view(|view| {
                view.profiled = key;
                view.panes.insert(Pane::Profile);
            })?;
        }
        if self.jobs.iter().all(|(running, _)| *running != job) {
            let study = self.study.clone();
            let task = Task::spawn(context, move |monitor| match job {
                Job::Score(number, folds) => jobs::cross_validate(&study, number, folds, monitor),
                Job::Profile(number, key) => jobs::profile(&study, number, key, monitor),
            });
            self.jobs.push((job, task));
        }
        Ok(())
    }

    fn take_up(&mut self, toolbox: Toolbox) -> Result<()> {
        if std::mem::replace(&mut self.toolbox, toolbox).tool == toolbox.tool {
            return Ok(());
        }
        (self.draft, self.draws_zone) = (None, false);
        if toolbox.tool == Tool::Domain {
            let extent = self.setup().domain.grid.extent();
            self.camera = Camera::looking_at(extent.centre(), 0.6, extent);
        }
        self.change_view(|view| {
            if let Some(pane) = toolbox.tool.map() {
                view.bring_forward(pane);
            }
        })
    }

    fn change_view(&mut self, change: impl FnOnce(&mut ViewState)) -> Result<()> {
        let mut view = self.view().clone();
        change(&mut view);
        self.study.apply(Edit::view(view))
    }

    fn show_month(&mut self, month: Month) -> Result<()> {
        let month = Some(self.setup().period.nearest(month));
        self.change_view(|view| view.month = month)
    }

    /// Steps through the maps of the Stock workspace.
    fn step_frames(&mut self, by: i32, goes_round: bool) -> Result<()> {
        let Some(frames) = self.stock.frames(&self.view().stock) else {
            self.next_month_at = None;
            return Ok(());
        };
        let next = frames.shown.saturating_add_signed(by as isize);
        let next = if goes_round { next % frames.weights.len() } else { next.min(frames.weights.len() - 1) };
        self.change_view(|view| frames.show(next, &mut view.stock))
    }

    pub fn play_or_pause(&mut self, now: f64) {
        self.next_month_at = if self.is_playing() { None } else { Some(now + 0.5 / self.speed) };
    }

    /// Takes in what the background has done, and gives it what is now needed.
    pub fn advance(&mut self, context: &Context) -> Result<()> {
        let outcome = self.take_results(context).and(self.play(context));
        self.check.advance(context, &self.study);
        self.design.advance(context, &self.study);
        self.stock.advance(context, &self.study);
        let is_exploring = self.view().workspace == Workspace::Explore;
        let study = &self.study;
        let project @ Project { setup, view, .. } = study.project();
        let tags = self.tags();
        let model = (setup.clone(), project.fingerprint(setup), project.fields.clone(), self.parameters().clone());
        let panes: Vec<Pane> = view.panes.iter().copied().filter(|pane| !pane.view().computes.is_empty()).collect();
        let wanted = (is_exploring && !panes.is_empty()).then(|| {
            let covariate = fields::shown_covariate(study);
            let selections = (covariate, view.tag.clone(), view.biomass_block, project.zones.clone());
            (model.clone(), self.shown_fit().map(|stored| stored.number), panes, selections)
        });
        self.results.follow(wanted, |((.., parameters), _, panes, _)| {
            let study = study.with_values(parameters.clone());
            let computations: Vec<_> = panes.iter().flat_map(|pane| pane.view().computes).collect();
            Task::spawn(context, move |monitor| Ok(Results::new(&study, computations, monitor)))
        });
        self.prediction.follow(is_exploring.then(|| (model, tags.clone())), |((.., parameters), _)| {
            let study = study.clone();
            let parameters = parameters.clone();
            Task::spawn(context, move |_| jobs::predict(&study, &parameters))
        });
        self.beside.follow(study.beside().map(|other| (other.number, tags)), |&(number, _)| {
            let study = study.clone();
            Task::spawn(context, move |_| jobs::predict_fit(&study, number))
        });
        outcome
    }

    fn take_results(&mut self, context: &Context) -> Result<()> {
        if let Some((stored, cause)) = self.fitting.advance(context, &self.study) {
            self.history.apply(&mut self.study, Edit::AddFit(Box::new(stored?)), cause == FitCause::Asked)?;
            self.revision += 1;
        }
        let (batches, ended) = self.design.take_replicates();
        if !batches.is_empty() {
            self.history.apply(&mut self.study, Edit::Replicates(batches), false)?;
            self.revision += 1;
        }
        ended?;
        let finished = self.jobs.iter_mut().enumerate().find_map(|(i, (_, task))| Some((i, task.finished()?)));
        if let Some((i, result)) = finished {
            self.jobs.remove(i);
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
            let Project { setup: Setup { period, .. }, view, .. } = self.study.project();
            let first_imagined = view.imagined.iter().map(|release| release.month).min();
            let first = first_imagined.filter(|_| view.panes.contains(&Pane::Imagined)).unwrap_or(period.first);
            let next = Some(self.study.month() + 1).filter(|&next| period.contains(next)).unwrap_or(first);
            due = (due + 1.0 / self.speed).max(now);
            self.next_month_at = Some(due);
            if self.is_in_stock() { self.step_frames(1, true)? } else { self.show_month(next)? }
        }
        context.request_repaint_after(Duration::from_secs_f64(due - now));
        Ok(())
    }

    pub fn is_busy(&self) -> bool {
        let is_computing = self.prediction.is_running() || self.results.is_running() || self.beside.is_running();
        let has_workspace_work = self.check.is_running() || self.design.is_running() || self.stock.is_running();
        let has_tasks = !self.jobs.is_empty() || !self.imports.is_empty() || self.autosaver.is_writing();
        self.fitting.is_running() || is_computing || has_workspace_work || has_tasks
    }
}

choice! {
    Tab {
        Results = ("results", "Results", "How well the model fits, and past fits."),
        Parameters = ("parameters", "Parameters", "Every value with its interval. Drag or type one to see its effect."),
        Coverage = ("coverage", "Coverage", "Regions by seasons, with the recaptures that inform each."),
    }
}
