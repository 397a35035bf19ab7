//! Scores a model on releases that it was not fitted to, and chooses its prior in the same way.
//!
//! Release i, in file order among those used, is in fold i mod K. Every fit here starts from the default values,
//! so that nothing learnt from the held-out releases can reach it.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::estimate::{check_can_fit, search};
use super::posterior::{Posterior, Scales};
use super::{Model, Parameters, Priors, Quantity, Setup, Watch};
use crate::base::{Problem, Result};
use crate::data::Survey;
use crate::fit::{Ending, Start};

/// The widths of the pooling prior that are tried, as multiples of the default. The first is all but uniform movement.
const WIDTHS: [f64; 7] = [0.01, 0.05, 0.1, 0.2, 0.4, 1.0, 2.5];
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
    /// Of its own releases, under the fit to the others.
    pub nll: f64,
    pub converged: bool,
    pub prior_width: f64,
}

impl HeldOut {
    pub fn nll(&self) -> f64 {
        self.folds.iter().map(|fold| fold.nll).sum()
    }

    pub fn unconverged(&self) -> usize {
        self.folds.iter().filter(|fold| !fold.converged).count()
    }
}

/// The releases to fit, and those to score.
fn split(survey: &Survey, folds: usize, fold: usize) -> [Survey; 2] {
    [false, true].map(|is_held_out| survey.of_releases(|i| (i % folds == fold) == is_held_out))
}

pub fn check_folds(survey: &Survey, folds: usize) -> Result<()> {
    if (2..=survey.releases.len()).contains(&folds) {
        return Ok(());
    }
    let cause = format!("{} releases cannot be split into {folds} folds", survey.releases.len());
    Err(Problem::new(cause, "Ask for at least 2 folds, and no more than there are releases"))
}

/// Returns none if it is stopped.
pub fn cross_validate(setup: &Setup, survey: &Survey, folds: usize, watch: Watch) -> Result<Option<HeldOut>> {
    check_can_fit(setup, survey).and(check_folds(survey, folds))?;
    let tick = watch.stage("Cross-validating", folds);
    let score = |fold: usize| {
        let [training, held_out] = split(survey, folds, fold);
        let (start, prior_width) =
            (Parameters::starting(setup, &training), choose_width(setup, &training, watch.silent())?);
        let scales = Scales::new(setup, &training, &start);
        let best = search(setup, &training, &scales, prior_width, Start::cold(scales.x(&start)), watch.silent())?.best;
        let nll = Some(Model::new(setup, &held_out)?.nll(&scales.table(&best.point.x))).filter(|nll| nll.is_finite());
        tick();
        Ok(Fold { nll: nll.ok_or_else(Model::not_finite)?, converged: best.ending == Ending::Converged, prior_width })
    };
    let folds = (0..folds).into_par_iter().map(score).collect::<Result<_>>()?;
    Ok((!watch.is_stopped()).then_some(HeldOut { folds }))
}

/// The width of the pooling prior: 1, unless the setup asks for the one that best predicts within `survey`.
pub(super) fn choose_width(setup: &Setup, survey: &Survey, watch: Watch) -> Result<f64> {
    if setup.prior != Priors::Auto {
        return Ok(1.0);
    }
    let start = Parameters::starting(setup, survey);
    let (scales, folds) = (Scales::new(setup, survey, &start), INNER_FOLDS.min(survey.releases.len()));
    let is_pooled = |name| scales.free.iter().filter(|free| free.key.name == name).count() > 1;
    if ![Quantity::U, Quantity::V, Quantity::D].into_iter().any(is_pooled) {
        return Ok(1.0);
    }
    if folds < 2 {
        return Err(Problem::new("the prior cannot be chosen from a single release", "Use the default prior"));
    }
    let prepare = |fold| {
        let [training, held_out] = split(survey, folds, fold);
        Ok((Posterior::new(setup, &training, &scales, 1.0)?, Model::new(setup, &held_out)?, scales.x(&start)))
    };
    let mut paths = (0..folds).map(prepare).collect::<Result<Vec<_>>>()?;
    let tick = watch.stage("Choosing the prior", WIDTHS.len() * folds);
    // From narrow to wide, each fit starting from the last, until two widths running predict worse than the best.
    let mut best = (0, f64::INFINITY);
    for (i, &width) in WIDTHS.iter().enumerate() {
        let score = |(posterior, held_out, x): &mut (Posterior, Model, Vec<f64>)| {
            let start = Start { tolerance: INNER_TOLERANCE, ..posterior.widen(width, std::mem::take(x)) };
            *x = posterior.minimise(start, watch, |_| ())?.point.x;
            tick();
            Ok(held_out.nll(&scales.table(x)))
        };
        let total: f64 = paths.par_iter_mut().map(score).collect::<Result<Vec<f64>>>()?.iter().sum();
        if total < best.1 {
            best = (i, total);
        }
        if i >= best.0 + 2 || watch.is_stopped() {
            break;
        }
    }
    Ok(WIDTHS[best.0])
}
