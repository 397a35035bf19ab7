//! Fits a model: searches for its minimum, finds the standard errors, and gives a verdict on the result.

mod cross_validation;
mod free_parameters;
mod outcome;
mod posterior;
mod priors;
mod search;
mod warm_start;

use std::sync::{Mutex, PoisonError};

pub use self::cross_validation::{HeldOut, check_folds, cross_validate};
pub use self::free_parameters::{FreeParameters, NUDGE};
pub use self::outcome::{Estimate, Fit, Iteration};
pub use self::posterior::Posterior;
#[cfg(test)]
pub use self::priors::{Across, MovementPart};
pub use self::priors::{PriorFamily, PriorWidths};
pub use self::search::FitMonitor;
use self::search::{Reached, SearchResult, search};
use self::warm_start::WarmStart;
use super::design::Numbers;
use super::errors::{Assessment, Schooling, refits};
use super::verdict::Examination;
use crate::base::{Problem, Result, unless_abandoned};
use crate::data::{RateIndex, Survey, reporting_rates};
use crate::fit::{Ending, Minimum, Start};
use crate::model::paths::strays;
use crate::model::{Errors, Model, Parameter, ParameterLayout, Parameters, Priors, Setup, check_is_supported};

/// Whether a fit is examined for what should worry its reader, which takes a few more runs of the model.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Wanted,
    Unwanted,
}

/// Fits from `start`. `warm_start` is from an earlier fit that ended near there, if there was one.
pub fn estimate<'a>(
    setup: &Setup,
    survey: &Survey,
    start: &Parameters,
    warm_start: &WarmStart,
    monitor: impl Into<FitMonitor<'a>>,
) -> Result<Fit> {
    estimate_with(setup, survey, (start, warm_start), Verdict::Wanted, monitor.into())
}

pub(super) fn estimate_with(
    setup: &Setup,
    survey: &Survey,
    (start, warm_start): (&Parameters, &WarmStart),
    verdict: Verdict,
    monitor: FitMonitor,
) -> Result<Fit> {
    check_can_fit(setup, survey)?;
    let free = &FreeParameters::new(setup, survey, start);
    let first = Start { hessian: warm_start.hessian(&free.keys()), ..Start::cold(free.x(start)) };
    let reached = Mutex::default();
    unless_abandoned(|| search_and_assess((setup, survey, free), first, verdict, monitor, &reached)).unwrap_or_else(
        || {
            let reached = reached.into_inner().unwrap_or_else(PoisonError::into_inner);
            let unstarted = || Problem::new("the fit was stopped before its first step", "Nothing is kept: fit again");
            Ok(cancelled_at(setup, free, reached.ok_or_else(unstarted)?))
        },
    )
}

/// A fit that went no further than this.
fn cancelled_at(setup: &Setup, free: &FreeParameters, Reached { x, nll, widths, history }: Reached) -> Fit {
    let (table, varying) = (free.table(&x), free.varying());
    let estimate = |parameter: &Parameter| Estimate {
        on_bound: free.index_of(parameter).is_some_and(|i| free.is_on_bound(&x, i)),
        fixed: free.index_of(parameter).is_none(),
        ..Estimate::bare(parameter.key, parameter.get(&table))
    };
    let is_estimated = setup.prior == Priors::Estimated;
    Fit {
        ending: Ending::Cancelled,
        nll,
        last: *history.last().expect("a search reports its start"),
        prior_width: if is_estimated && varying.is_empty() { 1.0 } else { widths.typical(&varying) },
        estimated_widths: varying.iter().copied().zip(widths.of(&varying)).filter(|_| is_estimated).collect(),
        starts: vec![],
        unconverged_starts: vec![],
        members: vec![],
        ensemble_nll: None,
        strays: Default::default(),
        confounded: vec![],
        errors: setup.errors,
        release_groups: None,
        design_effect: None,
        schooling: None,
        jackknife: vec![],
        cautions: vec![],
        estimates: ParameterLayout::new(setup).parameters.iter().map(estimate).collect(),
        history,
        learnt: WarmStart::default(),
    }
}

fn search_and_assess(
    (setup, survey, free): (&Setup, &Survey, &FreeParameters),
    first: Start,
    verdict: Verdict,
    monitor: FitMonitor,
    reached: &Mutex<Option<Reached>>,
) -> Result<Fit> {
    if setup.scheme.speed_limits(&setup.domain).is_some() {
        Model::new(setup, survey)?.check_is_stable(setup, &free.table(&first.x))?;
    }
    let SearchResult { mut posterior, widths, best: Minimum { point, ending, hessian }, history, starts, members } =
        search(setup, survey, free, first, monitor, reached)?;
    let monitor = monitor.work;

    posterior.end_search();
    let layout = ParameterLayout::new(setup);
    let x = &point.x;
    let table = free.table(x);
    // The search may have met a wall against negative counts. Single tags have none, and cost much to follow again.
    let nll = match posterior.model.is_of_single_tags() {
        true => point.value - posterior.prior.value(x),
        false => posterior.model.nll(&table),
    };
    let values = |table: &Parameters| layout.parameters.iter().map(|parameter| parameter.get(table)).collect();
    let is_unconverged = |&i: &usize| matches!(starts[i].1, Ending::Stalled | Ending::OutOfEvaluations);
    let hessian = hessian.filter(|_| ending == Ending::Converged);
    let mut fit = Fit {
        ending,
        last: Iteration::from(&point),
        starts: starts.iter().map(|(objective, _)| *objective).collect(),
        unconverged_starts: (0..starts.len()).filter(is_unconverged).collect(),
        members: members.iter().map(values).collect(),
        ensemble_nll: posterior.model.ensemble_nll(&members),
        strays: strays(&mut posterior.model, &setup.domain.grid, survey, &table),
        learnt: hessian.map(|matrix| WarmStart::new(&free.keys(), &matrix)).unwrap_or_default(),
        ..cancelled_at(setup, free, Reached { x: x.clone(), nll, widths, history })
    };
    if ending == Ending::Cancelled {
        return Ok(fit);
    }
    let _working = monitor.stage("Finding the errors", 1);
    let mut assessment = fit.converged().then(|| Assessment::new(setup, survey, &mut posterior, x, widths));
    let mut failed_refits = 0;
    if let Some(mut own) = assessment.take_if(|_| setup.errors == Errors::Jackknife) {
        // If the refits are stopped, the robust errors stand.
        let (shifts, failed) = refits((setup, survey, free), (x, widths), &own, monitor).unwrap_or_default();
        fit.jackknife = shifts.iter().map(|shifts| Numbers::new(shifts.iter().copied().map(Some))).collect();
        fit.errors = if shifts.is_empty() { Errors::Robust } else { Errors::Jackknife };
        own.uncertainty = own.uncertainty.with_refits(fit.refits());
        failed_refits = failed;
        assessment = Some(own);
    }
    if let Some(assessment @ Assessment { groups, uncertainty, .. }) = &assessment {
        for (estimate, parameter) in fit.estimates.iter_mut().zip(&layout.parameters) {
            let Some(i) = free.index_of(parameter) else { continue };
            let Some(margin) = uncertainty.margin(i) else { continue };
            // The delta method: se(value) = se(x) · d value/dx.
            let is_robust = setup.errors != Errors::Model;
            estimate.model_se = Some(margin.model_se * free.slope(x, i));
            estimate.se = if is_robust { Some(margin.se * free.slope(x, i)) } else { estimate.model_se };
            estimate.degrees = margin.degrees.filter(|_| is_robust);
        }
        fit.confounded = super::diagnostics::pairs(&free.keys(), &uncertainty.covariance);
        fit.release_groups = Some(groups.telling());
        fit.design_effect = Some(uncertainty.design_effect(None));
        fit.schooling = Schooling::seen(assessment);
    }
    if verdict == Verdict::Wanted {
        let assessment = assessment.as_ref();
        let examination = Examination { setup, survey, free, x, fit: &fit, assessment, failed_refits };
        fit.cautions = examination.cautions(posterior);
    }
    Ok(fit)
}

/// Refuses a model that is not supported, or data that cannot be fitted.
pub(super) fn check_can_fit(setup: &Setup, survey: &Survey) -> Result<()> {
    check_is_supported(setup, survey)?;
    if !survey.has_observations() {
        let remedy = match (setup.has_mortality(), setup.fleets.is_empty()) {
            (false, _) => "See in the ledger why each is left out",
            (true, true) => {
                "Add a table of effort; or fit movement alone, as with --mortality ignore; or assume that effort is even, as `tagdrift correct PROJECT.ron even-effort` does"
            }
            (true, false) if survey.ledger.has_only_unused_effort() => {
                "No effort is within the grid and the months. Add some, or fit movement alone, as with --mortality ignore"
            }
            (true, false) => {
                "Match the effort files to the recaptures' fleets, or see in the ledger why each is left out"
            }
        };
        return Err(Problem::new("no recapture is used, so there is nothing to fit", remedy));
    }
    let complete = survey.returns.iter().map(|used| (used.release, survey.fishing[used.fishing]));
    let complete = complete.map(|(release, entry)| (release, entry.month, Some(entry.fleet)));
    let early =
        survey.early.iter().map(|tag| (tag.release, survey.releases[tag.release].month + tag.liberty, tag.fleet));
    let partial = survey.partial.iter().map(|tag| (tag.release, tag.month, tag.fleet));
    let (rates, index) = (reporting_rates(&setup.fleets), RateIndex::new(&setup.fleets, survey.period));
    for (release, month, fleet) in complete.chain(early).chain(partial) {
        let Some(own) = fleet.map(|fleet| &rates[index.of(survey.programme(release), month, fleet.0)]) else {
            continue;
        };
        let fleet = &setup.fleets[own.fleet];
        if own.rate == 0.0 && own.seeding.is_none() {
            let cause = format!("{} has recaptures, but a reporting rate of 0", fleet.label);
            return Err(Problem::new(cause, "Give it a reporting rate above 0"));
        }
    }
    Ok(())
}
