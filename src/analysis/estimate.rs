//! Fits a model: chooses its prior if asked, searches from each start, and finds the standard errors.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::outcome::Learnt;
use super::posterior::{Posterior, Scales};
use super::{Estimate, Fit, Layout, Parameters, Priors, Progress, Quantity, Setup, Step, Watch, cross_validation};
use crate::base::{Problem, Result};
use crate::data::Survey;
use crate::fit::{Ending, Minimum, Start};

/// Fits from `start`. `learnt` is from an earlier fit that ended near there, if there was one.
pub fn estimate(setup: &Setup, survey: &Survey, start: &Parameters, learnt: &Learnt, watch: Watch) -> Result<Fit> {
    check_can_fit(setup, survey)?;
    let scales = Scales::new(setup, survey, start);
    let width = cross_validation::choose_width(setup, survey, watch)?;
    if setup.prior == Priors::Auto && watch.is_stopped() {
        return Err(Problem::new("the fit was stopped before its prior was chosen", "Nothing is kept: fit again"));
    }
    let hessian = learnt.0.as_ref().filter(|learnt| learnt.0 == scales.keys()).map(|learnt| learnt.1.clone());
    let Searched { mut posterior, best: Minimum { point, ending, hessian }, history, starts } =
        search(setup, survey, &scales, width, Start { hessian, ..Start::cold(scales.x(start)) }, watch)?;

    let (layout, table, x) = (Layout::new(setup), scales.table(&point.x), &point.x);
    let covariance = (ending != Ending::Cancelled).then(|| posterior.covariance(x));
    let estimate = |parameter: &super::Parameter| {
        let free = scales.free.iter().position(|free| free.group == parameter.group);
        let se = free.and_then(|i| Some(covariance.as_ref()?.standard_error(i)? * scales.slope(x, i)));
        let on_bound = free.is_some_and(|i| scales.is_on_bound(x, i));
        Estimate { key: parameter.key, value: parameter.get(&table), se, on_bound, fixed: free.is_none() }
    };
    Ok(Fit {
        ending,
        nll: posterior.model.nll(&table),
        last: Step::from(&point),
        prior_width: width,
        starts,
        estimates: layout.parameters.iter().map(estimate).collect(),
        history,
        learnt: Learnt(hessian.filter(|_| ending == Ending::Converged).map(|matrix| Arc::new((scales.keys(), matrix)))),
    })
}

pub(super) fn check_can_fit(setup: &Setup, survey: &Survey) -> Result<()> {
    if survey.returns.is_empty() {
        let remedy = "Match the effort files to the recaptures' fleets, or see in the ledger why each is left out";
        return Err(Problem::new("no recapture is used, so there is nothing to fit", remedy));
    }
    let mut returning = survey.returns.iter().map(|used| &setup.fleets[survey.fishing[used.fishing].fleet.0]);
    match returning.find(|fleet| fleet.reporting_rate == 0.0) {
        Some(fleet) => Err(Problem::new(
            format!("{} has recaptures, but a reporting rate of 0", fleet.label),
            "Give it a reporting rate above 0",
        )),
        None => Ok(()),
    }
}

pub(super) struct Searched<'a> {
    pub posterior: Posterior<'a>,
    pub best: Minimum,
    history: Vec<Step>,
    /// The objective that each start reached.
    starts: Vec<f64>,
}

/// Minimises from `first` and from the setup's other starts. Only the first is reported step by step.
pub(super) fn search<'a>(
    setup: &Setup,
    survey: &Survey,
    scales: &'a Scales,
    width: f64,
    first: Start,
    watch: Watch,
) -> Result<Searched<'a>> {
    let run = |start: Start, watch: Watch| {
        let (mut posterior, mut history) = (Posterior::new(setup, survey, scales, width)?, Vec::new());
        let minimum = posterior.minimise(start, watch, |point| {
            history.push(Step::from(point));
            (watch.report)(Progress::Step(point.into(), scales.table(&point.x)));
        })?;
        Ok((posterior, minimum, history))
    };
    let others: Vec<Start> =
        (1..setup.starts).map(|i| Start::cold(scattered(&first.x, scales, setup.seed, i))).collect();
    let (posterior, minimum, history) = run(first, watch)?;
    let mut found = vec![(minimum, history)];
    if !others.is_empty() {
        let tick = watch.stage("Trying other starts", others.len());
        // A start at which the model blows up has found nothing.
        let other = |start| {
            let reached = (!watch.is_stopped()).then(|| run(start, watch.silent()).ok()).flatten();
            tick();
            reached.map(|(_, minimum, history)| (minimum, history))
        };
        found.par_extend(others.into_par_iter().filter_map(other));
    }
    let starts: Vec<f64> = found.iter().map(|(minimum, _)| minimum.point.value).collect();
    // Of starts that reach one minimum, one that converged is the better record of it.
    let rank = |i: &usize| starts[*i] + if found[*i].0.ending == Ending::Converged { 0.0 } else { 1e-3 };
    let (best, history) = found.swap_remove((0..starts.len()).min_by(|a, b| rank(a).total_cmp(&rank(b))).unwrap_or(0));
    Ok(Searched { posterior, best, history, starts })
}

/// The i-th start, which depends on the seed and on nothing that threads could change.
fn scattered(x: &[f64], scales: &Scales, seed: u64, i: usize) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(i as u64);
    let deviation = |name| match name {
        Quantity::U | Quantity::V => 1.5,
        Quantity::D => 0.7,
        Quantity::M | Quantity::Q | Quantity::Size => 0.3,
    };
    x.iter()
        .zip(&scales.free)
        .map(|(x, free)| x + deviation(free.key.name) * rng.sample::<f64, _>(StandardNormal))
        .collect()
}
