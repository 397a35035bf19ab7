//! What the Design workspace has worked out, and the replicates that it is running.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use eframe::egui::Context;

use super::progress::Progress;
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

/// What a plan would tell, in the few numbers by which it is set beside the plan before it.
#[derive(Clone, Copy)]
pub struct PlanDigest {
    pub returns: f64,
    pub score: f64,
    pub unidentified: usize,
}

impl PlanDigest {
    pub fn of(appraisal: &Appraisal) -> Self {
        Self {
            returns: appraisal.returns.total(),
            score: appraisal.precision.score,
            unidentified: appraisal.precision.unidentified().count(),
        }
    }
}

#[derive(Default)]
pub struct DesignState {
    appraisal: Latest<AppraisalInputs, Appraisal>,
    pub results: Latest<ComputationInputs, Results>,
    /// The last appraisal at which the design was at rest, and the one before that.
    settled: [Option<(AppraisalInputs, PlanDigest)>; 2],
    /// The running study, which sends each replicate as it ends, in a batch of its own.
    /// It outlasts any edit, since each batch records what it simulated.
    pub replicating: Option<(Task<()>, Receiver<Batch>)>,
    /// The selected site of the plan in view.
    pub site: Option<usize>,
}

impl DesignState {
    pub fn context<'a>(&'a self, study: &'a Study, theme: Theme) -> DesignContext<'a> {
        let results = self.results.last().and_then(|results| results.as_ref().ok());
        let (is_appraisal_behind, are_results_behind) = (self.appraisal.is_behind(), self.results.is_behind());
        DesignContext {
            study,
            appraisal: self.appraisal.last(),
            results,
            is_appraisal_behind,
            are_results_behind,
            theme,
        }
    }

    /// The plan as it was before the last change, if it had the same targets, so that the scores are alike.
    pub fn earlier(&self) -> Option<PlanDigest> {
        let now = self.appraisal.last_key()?;
        let (then, digest) = self.settled.iter().flatten().find(|(then, _)| then != now)?;
        (then.0.targets == now.0.targets).then_some(*digest)
    }

    pub fn progress(&self) -> Option<Progress> {
        self.results.progress("Working").or(self.appraisal.progress("Appraising the plan"))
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
        self.appraisal.abandon_if_slow(inputs.as_ref());
        self.appraisal.follow(inputs.clone(), |_| {
            let study = study.clone();
            Task::spawn(context, move |_| design::appraisal(&study))
        });

        let is_dragging = context.input(|input| input.pointer.is_decidedly_dragging() && input.pointer.any_down());
        self.results.abandon_unless(wanted.as_ref());
        self.results.follow(wanted, |(_, panes, _)| {
            let study = study.clone();
            let computations: Vec<_> = panes.iter().flat_map(|pane| pane.view().computes).collect();
            Task::spawn(context, move |monitor| Ok(Results::new(&study, computations, monitor)))
        });
        let is_new = |inputs: &AppraisalInputs| {
            !is_dragging && self.settled[0].as_ref().is_none_or(|(known, _)| known != inputs)
        };
        if let Some((appraisal, inputs)) =
            inputs.filter(is_new).and_then(|inputs| Some((self.appraisal.of(&inputs)?, inputs)))
        {
            self.settled = [Some((inputs, PlanDigest::of(appraisal))), self.settled[0].take()];
        }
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
            DesignAction::Stop => self.replicating = None,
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
