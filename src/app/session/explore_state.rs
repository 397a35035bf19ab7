//! What the Explore workspace has worked out: the prediction, what each view computes besides, and the answer.

use std::collections::BTreeMap;

use eframe::egui::Context;

use super::progress::Progress;
use super::task::{Latest, Task};
use crate::analysis::check::Sketch;
use crate::analysis::what_if::Scenario;
use crate::base::{Problem, Result};
use crate::model::{ImaginaryRelease, Parameters, Prediction, Setup};
use crate::ocean::Domain;
use crate::project::assessment::AssessmentSettings;
use crate::project::check::Workspace;
use crate::project::fields::Field;
use crate::project::{FitNumber, Pane, Project, Released, StoredFit, Study, fields, jobs};
use crate::views::{Answer, Computed, Results, Selection};

/// All that the maps depend on.
type ModelInputs = (Setup, String, Vec<Field>, Parameters);
/// The imaginary releases and the real release that are in view.
type TagsInView = (Vec<ImaginaryRelease>, Option<Released>);
/// The model, its fit, and as text, what a view is of: its covariate, tag, block, zones or scenario. Then its settings.
type ViewInputs = (ModelInputs, Option<FitNumber>, String, ViewSettings);
/// What a view depends on and is still the same view without, so that its last result stays while they are dragged.
type ViewSettings = Option<(Vec<Scenario>, Option<AssessmentSettings>, Option<Domain>)>;
/// A stored fit, and the fingerprint of the data as they are now.
type FitInputs = (FitNumber, String);

#[derive(Default)]
pub struct ExploreState {
    prediction: Latest<(ModelInputs, TagsInView), Prediction>,
    results: BTreeMap<Pane, Latest<ViewInputs, Results>>,
    /// The predictions of the fits that are compared with the present one.
    compared: BTreeMap<FitNumber, Latest<(FitInputs, TagsInView), Prediction>>,
    answer: Latest<FitInputs, Answer>,
    /// The records alone, to look at while there is no prediction.
    sketch: Latest<(Setup, String), Sketch>,
}

fn tags_in_view(study: &Study) -> TagsInView {
    (study.project().view.imagined.clone(), study.project().view.released)
}

fn inputs_of(stored: &StoredFit, study: &Study) -> FitInputs {
    (stored.number, study.project().fingerprint(&stored.setup))
}

fn subject(pane: Pane, study: &Study) -> String {
    let Project { view, zones, .. } = study.project();
    let of_selection = |selection: &Selection| match selection {
        Selection::Field => fields::shown_covariate(study),
        Selection::Tag => format!("{:?}", view.tag),
        Selection::Block => format!("{:?}", view.biomass_block),
        Selection::Zones => {
            format!("{:?}", (zones, zones.own.is_none().then_some(&study.project().setup.domain.regions)))
        }
        Selection::Scenario => study.project().scenario_index().unwrap_or(0).to_string(),
        Selection::Scenarios
        | Selection::Assessment
        | Selection::Release
        | Selection::Imaginary
        | Selection::Parameter
        | Selection::Track => String::new(),
    };
    pane.view().uses.iter().map(of_selection).collect()
}

fn settings(pane: Pane, study: &Study) -> ViewSettings {
    let project = study.project();
    let (scenarios, assessment) = match () {
        () if pane.uses(Selection::Scenario) => (project.scenario().into_iter().cloned().collect(), None),
        () if pane.uses(Selection::Scenarios) => (project.scenarios.clone(), None),
        () if pane.uses(Selection::Assessment) => (vec![], Some(project.assessment.clone())),
        () => return None,
    };
    Some((scenarios, assessment, project.zones.own.clone()))
}

impl ExploreState {
    /// The latest prediction to finish, which may trail the parameters by a moment.
    pub fn prediction(&self) -> Option<&Prediction> {
        self.prediction.last()?.as_ref().ok()
    }

    /// Why there is no prediction.
    pub fn trouble(&self) -> Option<&Problem> {
        self.prediction.last()?.as_ref().err()
    }

    pub fn is_behind(&self) -> bool {
        self.prediction.is_behind()
    }

    pub fn sketch(&self) -> Option<&Sketch> {
        self.sketch.last().filter(|_| !self.sketch.is_behind())?.as_ref().ok()
    }

    /// What a view computes, and whether that is of earlier values. A result of another subject is none at all.
    pub fn results(&self, pane: Pane, study: &Study) -> (Option<&Results>, bool) {
        let is_of_subject = |latest: &&Latest<ViewInputs, _>| {
            !latest.is_behind() || latest.last_key().is_some_and(|key| key.2 == subject(pane, study))
        };
        let latest = self.results.get(&pane).filter(is_of_subject);
        (latest.and_then(|latest| latest.last()?.as_ref().ok()), latest.is_some_and(Latest::is_behind))
    }

    pub fn prediction_of(&self, stored: &StoredFit, study: &Study) -> Option<&Prediction> {
        self.compared.get(&stored.number)?.of(&(inputs_of(stored, study), tags_in_view(study)))
    }

    /// Why a fit that is to be compared cannot be.
    pub fn comparison_trouble(&self) -> Option<&Problem> {
        self.compared.values().find_map(|latest| latest.last()?.as_ref().err())
    }

    pub fn answer(&self, stored: &StoredFit) -> Option<&Result<Answer>> {
        self.answer.last().filter(|_| self.answer.last_key().is_some_and(|(number, _)| *number == stored.number))
    }

    /// The work that a view is waiting for, or with none given, that the maps are.
    pub fn progress(&self, pane: Option<Pane>) -> Option<Progress> {
        let own = pane.and_then(|pane| self.results.get(&pane)?.progress("Working"));
        own.or(self.prediction.progress("Running the model"))
            .or(self.compared.values().find_map(|latest| latest.progress("Running the other fit")))
    }

    pub fn is_running(&self) -> bool {
        let of_views = self.results.values().any(Latest::is_running) || self.compared.values().any(Latest::is_running);
        of_views || self.prediction.is_running() || self.answer.is_running() || self.sketch.is_running()
    }

    /// `parameters` are those on the maps, and `fit` is the one that they are the estimates of. While a fit runs they
    /// never rest, so work is then let finish however slow it is.
    pub fn advance(
        &mut self,
        context: &Context,
        study: &Study,
        (parameters, fit): (&Parameters, Option<&StoredFit>),
        is_fitting: bool,
    ) {
        let project @ Project { setup, view, .. } = study.project();
        let is_shown = view.workspace == Workspace::Explore;
        let model = || (setup.clone(), project.fingerprint(setup), project.fields.clone(), parameters.clone());

        let wanted = is_shown.then(|| (model(), tags_in_view(study)));
        if !is_fitting {
            self.prediction.abandon_if_slow(wanted.as_ref());
        }
        self.prediction.follow(wanted, |_| {
            let (study, parameters) = (study.clone(), parameters.clone());
            Task::spawn(context, move |_| jobs::predict(&study, &parameters))
        });
        let wanted = (is_shown && self.prediction().is_none()).then(|| (setup.clone(), project.fingerprint(setup)));
        self.sketch.follow(wanted, |_| {
            let (records, setup) = (study.records.clone(), setup.clone());
            Task::spawn(context, move |_| Ok(Sketch::new(&records, &setup.domain.grid, &setup.treatment.filter)))
        });

        // The right panel gives the intervals of the scenario that is on the maps.
        let mut panes = view.panes.clone();
        panes.extend(view.panes.contains(&Pane::WhatIf).then_some(Pane::WhatIfChanges));
        let is_dragging = context.input(|input| input.pointer.is_decidedly_dragging() && input.pointer.any_down());
        self.results.retain(|pane, _| panes.contains(pane));
        for &pane in panes.iter().filter(|pane| !pane.view().computes.is_empty()) {
            let latest = self.results.entry(pane).or_default();
            let wanted = is_shown
                .then(|| (model(), fit.map(|stored| stored.number), subject(pane, study), settings(pane, study)));
            if matches!(pane, Pane::WhatIfChanges | Pane::WhatIfCompared) {
                // Their draws would take the cores from the maps that follow a drag.
                latest.abandon_unless(wanted.as_ref());
                if is_dragging || is_fitting {
                    latest.wait_with(wanted.as_ref());
                    continue;
                }
            } else if !is_fitting && is_shown && !(is_dragging && pane == Pane::WhatIf) {
                latest.abandon_if_slow(wanted.as_ref());
            }
            latest.follow(wanted, |_| {
                let study = study.with_values(parameters.clone());
                Task::spawn(context, move |monitor| Ok(Results::new(&study, pane.view().computes, monitor)))
            });
        }

        let compared = study.compared_fits();
        self.compared.retain(|number, _| compared.iter().any(|stored| stored.number == *number));
        for stored in compared {
            let wanted = is_shown.then(|| (inputs_of(stored, study), tags_in_view(study)));
            self.compared.entry(stored.number).or_default().follow(wanted, |&((number, _), _)| {
                let study = study.clone();
                Task::spawn(context, move |_| jobs::predict_fit(&study, number))
            });
        }

        // The maps come first.
        let wanted = fit.filter(|stored| is_shown && stored.fit.converged()).map(|stored| inputs_of(stored, study));
        self.answer.abandon_unless(wanted.as_ref());
        self.answer.follow(wanted.filter(|_| !self.prediction.is_running()), |_| {
            let study = study.clone();
            Task::spawn(context, move |monitor| Answer::compute(&study, monitor))
        });
    }
}
