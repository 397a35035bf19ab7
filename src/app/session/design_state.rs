//! What the Design workspace has worked out, and the replicates that it is running.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use eframe::egui::Context;

use super::task::{Latest, Task};
use crate::analysis::design::{Batch, Replicate};
use crate::base::Result;
use crate::model::{Parameters, Setup};
use crate::ocean::Month;
use crate::plot::Theme;
use crate::project::check::Workspace;
use crate::project::design::{Appraisal, Design, DesignViewState, ReplicateStudy, Shard};
use crate::project::{DesignPane, Project, Study, design};
use crate::views::Results;
use crate::views::design::DesignContext;

/// The design, the plan in view, the truth if it is the project's own, and the fingerprints of the data.
pub type AppraisalInputs = (Design, Option<usize>, Option<(Setup, Parameters)>, [String; 2]);

/// The appraisal's inputs, the panes that need computing, and the month of the next release.
pub type ComputationInputs = (AppraisalInputs, Vec<DesignPane>, Option<Month>);

#[derive(Default)]
pub struct DesignState {
    appraisal: Latest<AppraisalInputs, Appraisal>,
    pub results: Latest<ComputationInputs, Results>,
    /// Whether the results are of older inputs.
    is_behind: bool,
    /// The running study, which sends each replicate as it ends, in a batch of its own.
    /// It outlasts any edit, since each batch records what it simulated.
    pub replicating: Option<(Task<()>, Receiver<Batch>)>,
    /// The selected site of the plan in view.
    pub site: Option<usize>,
}

impl DesignState {
    pub fn context<'a>(&'a self, study: &'a Study, theme: Theme) -> DesignContext<'a> {
        let results = self.results.last().and_then(|results| results.as_ref().ok());
        DesignContext { study, appraisal: self.appraisal.last(), results, is_behind: self.is_behind, theme }
    }

    pub fn is_replicating(&self) -> bool {
        self.replicating.is_some()
    }

    pub fn is_running(&self) -> bool {
        self.appraisal.is_running() || self.results.is_running() || self.is_replicating()
    }

    pub fn advance(&mut self, context: &Context, study: &Study) {
        let project @ Project { view, .. } = study.project();
        let inputs = (view.workspace == Workspace::Design).then(|| {
            let own = project.design.truth.is_none().then(|| (project.setup.clone(), project.parameters.clone()));
            let fingerprints = design::true_and_fitted(study).map(|setup| project.fingerprint(&setup));
            (Design { replicates: 0, ..project.design.clone() }, project.plan_index(), own, fingerprints)
        });
        let panes: Vec<_> = view.design.panes.iter().copied().filter(|pane| !pane.view().computes.is_empty()).collect();
        let wanted = inputs.clone().filter(|_| !panes.is_empty()).map(|inputs| (inputs, panes, view.design.month));
        self.appraisal.follow(inputs, |_| {
            let study = study.clone();
            Task::spawn(context, move |_| design::appraisal(&study))
        });
        // The computations wait for the end of a drag, so as not to slow it.
        let is_dragging = context.input(|input| input.pointer.is_decidedly_dragging() && input.pointer.any_down());
        self.results.abandon_unless(wanted.as_ref());
        self.results.follow(wanted.clone().filter(|_| !is_dragging), |(_, panes, _)| {
            let study = study.clone();
            let computations: Vec<_> = panes.iter().flat_map(|pane| pane.view().computes).collect();
            Task::spawn(context, move |monitor| Ok(Results::new(&study, computations, monitor)))
        });
        self.is_behind = wanted.is_some_and(|wanted| self.results.of(&wanted).is_none());
    }

    /// The replicates that have ended since the last call, and what stopped the study, if anything did.
    pub fn take_replicates(&mut self) -> (Vec<Batch>, Result<()>) {
        let Some((task, arrivals)) = &mut self.replicating else { return (vec![], Ok(())) };
        let ended = task.finished();
        let batches = arrivals.try_iter().collect();
        self.replicating.take_if(|_| ended.is_some());
        (batches, ended.unwrap_or(Ok(())))
    }

    pub fn act(&mut self, action: DesignAction, study: &Study, view: &mut DesignViewState, context: &Context) {
        match action {
            DesignAction::Select(site) => self.site = site,
            DesignAction::Show(pane) => view.bring_forward(pane),
            DesignAction::Stop => {
                if let Some((task, _)) = &self.replicating {
                    task.stop();
                }
            }
            DesignAction::Run if self.is_replicating() => {}
            DesignAction::Run => {
                let (send, arrivals) = channel();
                let study = study.clone();
                let scope = view.scope;
                let task = Task::spawn(context, move |monitor| {
                    let mut replicates = ReplicateStudy::new(&study, scope)?;
                    let cases: Vec<Batch> = replicates.batches.iter().map(|batch| batch.up_to(0)).collect();
                    replicates.run(Shard::WHOLE, monitor, &|case, replicate: &Replicate| {
                        let batch = Batch { replicates: vec![Arc::new(replicate.clone())], ..cases[case].clone() };
                        // Nobody hears once the project is closed, which also stops the work.
                        let _ = send.send(batch);
                        Ok(())
                    })
                });
                self.replicating = Some((task, arrivals));
                view.batch = None;
                view.bring_forward(scope.pane(&view.panes));
            }
        }
    }
}

pub enum DesignAction {
    Select(Option<usize>),
    Show(DesignPane),
    Run,
    Stop,
}
