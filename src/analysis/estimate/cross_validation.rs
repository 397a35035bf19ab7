//! Scores a model on releases that it was not fitted to, and chooses its prior in the same way.
//!
//! Release i, in file order among those used, is in fold i mod K, and each track counts as a release after the others.
//! Every fit here starts from the default values, so that nothing learnt from the held-out releases can reach it.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::check_can_fit;
use super::free_parameters::FreeParameters;
use super::posterior::Posterior;
use super::priors::PriorWidths;
use super::search::{SearchResult, search};
use crate::base::words::counted;
use crate::base::{Monitor, Problem, Result};
use crate::data::Survey;
use crate::fit::{Ending, Start};
use crate::likelihood::Cohorts;
use crate::model::{Model, Parameters, Setup};
use crate::movement::Movement;

/// The widths of the pooling prior that are tried, as multiples of the default. The first is all but uniform movement.
const WIDTHS: [f64; 7] = [0.01, 0.05, 0.1, 0.2, 0.4, 1.0, 2.5];
/// The widths of weight decay. A network's output goes as the square of the width, so they are closer together.
const NETWORK_WIDTHS: [f64; 7] = [0.6, 0.8, 1.0, 1.3, 2.0, 4.0, 8.0];
const INNER_FOLDS: usize = 5;
/// Comparing widths does not need the last digits.
const INNER_TOLERANCE: f64 = 0.05;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HeldOut {
    pub folds: Vec<Fold>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fold {
    /// -log L of the fold's releases, under the fit to the others.
    pub nll: f64,
    /// -log L with each recapture tied to its own month of release. It sees a wrong D that pooled counts hardly do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub own_nll: Option<f64>,
    pub converged: bool,
    pub prior_width: f64,
    /// -log L under the mean of all the starts of a network, if it had several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ensemble_nll: Option<f64>,
}

impl HeldOut {
    pub fn nll(&self) -> f64 {
        self.folds.iter().map(|fold| fold.nll).sum()
    }

    pub fn own_nll(&self) -> Option<f64> {
        self.folds.iter().map(|fold| fold.own_nll).sum()
    }

    pub fn ensemble_nll(&self) -> Option<f64> {
        self.folds.iter().map(|fold| fold.ensemble_nll).sum()
    }

    pub fn unconverged(&self) -> usize {
        self.folds.iter().filter(|fold| !fold.converged).count()
    }
}

/// The releases to fit, and those to score.
fn split(survey: &Survey, folds: usize, fold: usize) -> [Survey; 2] {
    [false, true].map(|is_held_out| survey.of_releases(|i| (i % folds == fold) == is_held_out))
}

/// Held-out releases are scored as pooled counts, so that scores compare whatever the cohorts.
fn scorer(setup: &Setup, held_out: Survey) -> Result<Model> {
    scorer_of(Cohorts::Pooled, setup, held_out)
}

/// The model that scores held-out releases. It has no horizon, so that every model is scored on the same recaptures.
fn scorer_of(cohorts: Cohorts, setup: &Setup, held_out: Survey) -> Result<Model> {
    let mut scored = setup.clone();
    scored.refinements.grouping.cohorts = cohorts;
    scored.refinements.grouping.horizon = setup.period.len() + setup.refinements.grouping.longest_mixing();
    Model::new(&scored, &held_out.with_late())
}

pub fn check_folds(survey: &Survey, folds: usize) -> Result<()> {
    if (2..=survey.experiments()).contains(&folds) {
        return Ok(());
    }
    let cause = format!("{} cannot be split into {folds} folds", counted(survey.experiments(), "release"));
    Err(Problem::new(cause, "Ask for at least 2 folds, and no more than there are releases"))
}

/// Scores each fold under a fit to the others. None if it is stopped.
pub fn cross_validate(setup: &Setup, survey: &Survey, folds: usize, monitor: Monitor) -> Result<Option<HeldOut>> {
    check_can_fit(setup, survey).and(check_folds(survey, folds))?;
    let tick = monitor.stage("Cross-validating", folds);
    let score = |fold: usize| {
        let [training, held_out] = split(survey, folds, fold);
        let start = Parameters::starting(setup, &training);
        let free = FreeParameters::new(setup, &training, &start);
        let searched =
            search(setup, &training, &free, Start::cold(free.x(&start)), monitor.silent().into(), &Default::default());
        if monitor.is_stopped() {
            return Ok(None);
        }
        let SearchResult { best, members, widths, .. } = searched?;
        let table = free.table(&best.point.x);
        let by_month = setup.counts_returns().then(|| scorer_of(Cohorts::Monthly, setup, held_out.clone()));
        let own_nll = by_month.transpose()?.map(|mut model| model.nll(&table)).filter(|nll| nll.is_finite());
        let mut model = scorer(setup, held_out)?;
        let nll = Some(model.nll(&table)).filter(|nll| nll.is_finite()).ok_or_else(Model::not_finite)?;
        let ensemble_nll = model.ensemble_nll(&members).filter(|nll| nll.is_finite());
        tick();
        let prior_width =
            if free.varying().is_empty() { setup.prior.widths() } else { widths }.typical(&free.varying());
        Ok(Some(Fold { nll, own_nll, converged: best.ending == Ending::Converged, prior_width, ensemble_nll }))
    };
    let folds: Option<Vec<Fold>> = (0..folds).into_par_iter().with_max_len(1).map(score).collect::<Result<_>>()?;
    Ok(folds.map(|folds| HeldOut { folds }))
}

/// The width of the prior that best predicts within `survey`.
pub fn choose_width(setup: &Setup, survey: &Survey, monitor: Monitor) -> Result<f64> {
    let start = Parameters::starting(setup, survey);
    let free = FreeParameters::new(setup, survey, &start);
    let folds = INNER_FOLDS.min(survey.experiments());
    if free.varying().is_empty() {
        return Ok(1.0);
    }
    if folds < 2 {
        return Err(Problem::new("the prior cannot be chosen from a single release", "Use the default prior"));
    }
    let prepare = |fold| {
        let [training, held_out] = split(survey, folds, fold);
        let posterior = Posterior::new(setup, &training, &free, PriorWidths::all(1.0))?;
        Ok((posterior, scorer(setup, held_out)?, free.x(&start)))
    };
    let mut paths = (0..folds).map(prepare).collect::<Result<Vec<_>>>()?;
    let is_network = setup.movement == Movement::Network;
    let widths = if is_network { NETWORK_WIDTHS } else { WIDTHS };
    let tick = monitor.stage("Choosing the prior", widths.len() * folds);
    // From narrow to wide, each fit starting from the last, until two widths running predict worse than the best.
    let (mut best, mut best_nll) = (0, f64::INFINITY);
    let mut last_as_good = 0;
    for (i, &width) in widths.iter().enumerate() {
        let score = |(posterior, held_out, x): &mut (Posterior, Model, Vec<f64>)| {
            let warm = posterior.widen(PriorWidths::all(width), std::mem::take(x));
            // A unit that a narrow prior has silenced would stay silent, so a network starts afresh.
            let start =
                Start { tolerance: INNER_TOLERANCE, ..if is_network { Start::cold(free.x(&start)) } else { warm } };
            *x = posterior.minimise(start, monitor, |_| ())?.point.x;
            tick();
            Ok(held_out.nll(&free.table(x)))
        };
        let total: f64 = paths.par_iter_mut().map(score).collect::<Result<Vec<f64>>>()?.iter().sum();
        if total < best_nll - INNER_TOLERANCE {
            (best, best_nll) = (i, total);
        }
        // Several narrow widths may all silence a network, and that is no reason to stop.
        if total < best_nll + INNER_TOLERANCE {
            last_as_good = i;
        }
        if i >= last_as_good + 2 || monitor.is_stopped() {
            break;
        }
    }
    Ok(widths[best])
}
