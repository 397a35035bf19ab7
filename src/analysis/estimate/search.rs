//! Finds a model's minimum: chooses the prior's widths if asked, and descends from each start.

use std::sync::{Mutex, PoisonError};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::cross_validation;
use super::free_parameters::FreeParameters;
use super::outcome::Iteration;
use super::posterior::Posterior;
use super::priors::{Across, MovementPart, PriorWidths};
use crate::analysis::errors::{GroupScores, ReleaseGroups};
use crate::base::{Monitor, Problem, Result};
use crate::data::Survey;
use crate::fit::{self, Ending, Minimum, Quadratic, Start};
use crate::likelihood::{Engine, ReleaseTiming};
use crate::model::{Parameter, Parameters, Priors, Setup, weights};
use crate::movement::Movement;
use crate::transport::Precision;

/// Timed releases need many sub-steps, so a fit goes most of the way with these few, or a coarser engine of single tags,
/// to this largest gradient.
const COARSE_SUBSTEPS: usize = 2;
const COARSE_TOLERANCE: f64 = 0.1;
const FIRST_ANSWER_TOLERANCE: f64 = 0.5;
/// The prior's widths start from this, and are estimated at most so many times, until the new ones would move no
/// combination of the parameters by so many of its errors.
const FIRST_WIDTH: f64 = 0.3;
const MOST_ROUNDS: usize = 6;
const SETTLED: f64 = 1.5;
/// A network is far from quadratic in its weights, so their width changes by no more than this factor at a time.
const LONGEST_NETWORK_STEP: f64 = 1.6;
/// A stall at a gradient above this is on a cliff: a recapture where the model predicts exactly none.
const CLIFF: f64 = 1e6;
const ESCAPES: u64 = 3;

/// A monitor that also hears of each iteration of a fit, with the parameters there.
#[derive(Clone, Copy)]
pub struct FitMonitor<'a> {
    pub work: Monitor<'a>,
    pub on_iteration: &'a (dyn Fn(Iteration, Parameters) + Sync),
    /// Takes a first answer, if the fit is a slow one that has coarse steps to give it.
    pub on_first_answer: Option<&'a (dyn Fn(Parameters) + Sync)>,
    /// The widths that a like fit estimated, which make the first answer a close one.
    pub earlier_widths: Option<PriorWidths>,
}

impl<'a> From<Monitor<'a>> for FitMonitor<'a> {
    fn from(work: Monitor<'a>) -> Self {
        Self { work, on_iteration: &|_, _| (), on_first_answer: None, earlier_widths: None }
    }
}

/// Where a search has got to, for a fit that is abandoned. `nll` may be that of a coarse stage.
pub struct Reached {
    pub x: Vec<f64>,
    pub nll: f64,
    pub widths: PriorWidths,
    pub history: Vec<Iteration>,
}

/// A descent, which may be in several legs, with the steps of them all.
struct Descent<'a> {
    monitor: FitMonitor<'a>,
    history: Vec<Iteration>,
    evaluations: usize,
    reached: Option<&'a Mutex<Option<Reached>>>,
}

impl<'a> Descent<'a> {
    fn new(monitor: FitMonitor<'a>) -> Self {
        Self { monitor, history: vec![], evaluations: 0, reached: None }
    }

    /// Gives a point as the first answer, unless one has been given or the fit is quick anyway.
    fn answer_first(&mut self, coarse: &Posterior, x: &[f64]) {
        if let Some(answer) = self.monitor.on_first_answer.take().filter(|_| coarse.is_slow()) {
            answer(coarse.free.table(x));
        }
    }

    fn leg(&mut self, posterior: &mut Posterior, start: Start) -> Result<Minimum> {
        let (free, prior, widths) = (posterior.free, posterior.prior.clone(), posterior.widths);
        let Self { monitor, evaluations: before, .. } = *self;
        let mut minimum = posterior.minimise(start, monitor.work, |point| {
            let step = Iteration { evaluations: before + point.evaluations, ..point.into() };
            self.history.push(step);
            if let Some(reached) = self.reached {
                let nll = point.value - prior.value(&point.x);
                *reached.lock().unwrap_or_else(PoisonError::into_inner) =
                    Some(Reached { x: point.x.clone(), nll, widths, history: self.history.clone() });
            }
            (monitor.on_iteration)(step, free.table(&point.x));
            (monitor.work.report)(None);
        })?;
        self.evaluations += minimum.point.evaluations;
        minimum.point.evaluations = self.evaluations;
        Ok(minimum)
    }

    /// Goes most of the way in single precision, where that is quicker, and finishes in double.
    fn finish(&mut self, posterior: &mut Posterior, mut start: Start) -> Result<Minimum> {
        if posterior.hurry() {
            start = onward(self.leg(posterior, start)?);
        }
        posterior.model.set_precision(Precision::Double);
        self.descend(posterior, start)
    }

    /// A leg that steps aside from any cliff that it stalls on.
    fn descend(&mut self, posterior: &mut Posterior, start: Start) -> Result<Minimum> {
        let tolerance = start.tolerance;
        let mut best = self.leg(posterior, start)?;
        for escape in 0..ESCAPES {
            if best.ending != Ending::Stalled || best.point.max_gradient < CLIFF {
                break;
            }
            let mut rng = ChaCha8Rng::seed_from_u64(escape);
            let aside = best.point.x.iter().map(|x| x + 0.1 * rng.sample::<f64, _>(StandardNormal)).collect();
            let other = self.leg(posterior, Start { tolerance, ..Start::cold(aside) })?;
            if other.point.value < best.point.value {
                best = other;
            }
        }
        best.point.evaluations = self.evaluations;
        Ok(best)
    }
}

fn coarse_stage<'a>(setup: &Setup, posterior: &Posterior<'a>) -> Option<Posterior<'a>> {
    posterior
        .coarser(COARSE_SUBSTEPS)
        .filter(|_| setup.release_timing == ReleaseTiming::Within || setup.engine != Engine::Cohort)
}

fn onward(minimum: Minimum) -> Start {
    Start { hessian: minimum.hessian, ..Start::cold(minimum.point.x) }
}

/// The design effect at the best point under some widths, to first order.
fn design_effect(scores: &GroupScores, quadratic: &Quadratic, widths: &[f64]) -> f64 {
    let Some(step) = quadratic.step(widths) else { return 1.0 };
    fit::design_effect(&quadratic.curvature_under(widths), &scores.contributions, &step)
}

/// Fits the model and estimates the prior's widths by turns. Returns the widths, and a start near their minimum.
fn estimate_widths(
    setup: &Setup,
    survey: &Survey,
    free: &FreeParameters,
    mut start: Start,
    descent: &mut Descent,
) -> Result<(PriorWidths, Start)> {
    let (varying, families) = (free.varying(), free.families());
    let mut widths = PriorWidths::all(FIRST_WIDTH).with([((MovementPart::Weights, Across::Rest), 1.0)]);
    let whole = Posterior::new(setup, survey, free, widths)?;
    // The rounds take no notice of an earlier fit, so that their result does not depend on it. A first answer can.
    if let FitMonitor { on_first_answer: Some(_), earlier_widths: Some(earlier), work, .. } = descent.monitor
        && let Some(mut coarse) = coarse_stage(setup, &whole).filter(Posterior::is_slow)
    {
        coarse.hurry();
        let near = Start {
            hessian: start.hessian.take(),
            tolerance: FIRST_ANSWER_TOLERANCE,
            ..coarse.widen(earlier, start.x.clone())
        };
        let minimum = coarse.minimise(near, work, |_| ())?;
        descent.answer_first(&coarse, &minimum.point.x);
    }
    let mut posterior = coarse_stage(setup, &whole).unwrap_or(whole);
    posterior.hurry();
    let groups = ReleaseGroups::new(&setup.domain, survey, start.x.len());
    start.hessian = None;
    for _ in 0..MOST_ROUNDS {
        let minimum = descent.descend(&mut posterior, Start { tolerance: COARSE_TOLERANCE, ..start })?;
        if descent.monitor.work.is_stopped() {
            return Ok((widths, onward(minimum)));
        }
        let x = &minimum.point.x;
        descent.answer_first(&posterior, x);
        let old = widths.of(&varying);
        let scores = GroupScores::new(free, &mut posterior.model, x, &groups);
        let quadratic = scores.quadratic(free, x, &families);
        // The design effect and the widths each depend a little on the others.
        let mut new = old.clone();
        let mut effect = 1.0;
        for _ in 0..3 {
            effect = design_effect(&scores, &quadratic, &new);
            new = quadratic.widest_widths(&new, effect);
        }
        if setup.movement == Movement::Network {
            new[0] = new[0].clamp(old[0] / LONGEST_NETWORK_STEP, old[0] * LONGEST_NETWORK_STEP);
        }
        // Settled if stepᵀ H step < design effect · SETTLED², for the step to the minimum under the new widths.
        let hessian = quadratic.curvature_under(&new);
        let step = quadratic.step(&new).unwrap_or(vec![0.0; x.len()]);
        let step = faer::ColRef::from_slice(&step);
        let is_settled = step.transpose() * (&hessian * step) < effect * SETTLED * SETTLED;
        widths = widths.with(varying.iter().copied().zip(new));
        start = Start { hessian: Some(hessian), ..posterior.widen(widths, x.clone()) };
        if is_settled {
            break;
        }
    }
    Ok((widths, start))
}

pub struct SearchResult<'a> {
    pub posterior: Posterior<'a>,
    pub widths: PriorWidths,
    pub best: Minimum,
    pub history: Vec<Iteration>,
    /// The objective and the ending of each start that ran to its end, the best first.
    pub starts: Vec<(f64, Ending)>,
    /// The parameters that each start reached, if the model is a network with several starts.
    pub members: Vec<Parameters>,
}

/// Minimises from `first` and from the setup's other starts. Only the first is reported step by step, and
/// noted in `reached`.
pub fn search<'a>(
    setup: &Setup,
    survey: &Survey,
    free: &'a FreeParameters,
    first: Start,
    monitor: FitMonitor,
    reached: &Mutex<Option<Reached>>,
) -> Result<SearchResult<'a>> {
    let mut descent = Descent { reached: Some(reached), ..Descent::new(monitor) };
    let monitor = monitor.work;
    let (widths, first) = match setup.prior {
        Priors::Estimated if !free.varying().is_empty() => estimate_widths(setup, survey, free, first, &mut descent)?,
        Priors::Auto => (PriorWidths::all(cross_validation::choose_width(setup, survey, monitor)?), first),
        prior => (prior.widths(), first),
    };
    if setup.prior == Priors::Auto && monitor.is_stopped() {
        return Err(Problem::new("the fit was stopped before its prior was chosen", "Nothing is kept: fit again"));
    }
    let run = |mut start: Start, mut descent: Descent| {
        let mut posterior = Posterior::new(setup, survey, free, widths)?;
        if let Some(mut coarse) = coarse_stage(setup, &posterior) {
            coarse.hurry();
            start = onward(descent.descend(&mut coarse, Start { tolerance: COARSE_TOLERANCE, ..start })?);
            descent.answer_first(&coarse, &start.x);
        }
        let minimum = descent.finish(&mut posterior, start)?;
        Ok((posterior, minimum, descent.history))
    };
    let others: Vec<Start> = (1..setup.starts).map(|i| Start::cold(scattered(&first.x, free, setup, i))).collect();
    let tick = (!others.is_empty()).then(|| monitor.stage("Trying other starts", others.len()));
    // A start at which the model blows up has found nothing.
    let other = |start| {
        let reached = (!monitor.is_stopped()).then(|| run(start, Descent::new(monitor.silent().into())).ok()).flatten();
        if let Some(tick) = &tick {
            tick();
        }
        reached.map(|(_, minimum, history)| (minimum, history))
    };
    let (first, others): (Result<_>, Vec<_>) = if others.is_empty() {
        (run(first, descent), vec![])
    } else {
        rayon::join(|| run(first, descent), || others.into_par_iter().with_max_len(1).filter_map(other).collect())
    };
    let (posterior, minimum, history) = first?;
    let mut found: Vec<_> = [(minimum, history)].into_iter().chain(others).collect();
    // Of starts that reach one minimum, one that converged is the better record of it.
    let rank = |minimum: &Minimum| minimum.point.value + if minimum.ending == Ending::Converged { 0.0 } else { 1e-3 };
    found.sort_by(|a, b| rank(&a.0).total_cmp(&rank(&b.0)));
    let finished = || found.iter().map(|(minimum, _)| minimum).filter(|minimum| minimum.ending != Ending::Cancelled);
    let starts: Vec<_> = finished().map(|minimum| (minimum.point.value, minimum.ending)).collect();
    let members = finished().filter(|_| setup.movement == Movement::Network && starts.len() > 1);
    let members = members.map(|minimum| free.table(&minimum.point.x)).collect();
    let (mut best, history) = found.swap_remove(0);
    if monitor.is_stopped() && starts.len() < setup.starts {
        best.ending = Ending::Cancelled;
    }
    Ok(SearchResult { posterior, widths, best, history, starts, members })
}

/// The i-th start, which depends on the seed and on nothing that threads could change.
fn scattered(x: &[f64], free: &FreeParameters, setup: &Setup, i: usize) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(setup.seed);
    rng.set_stream(i as u64);
    let fresh = weights::starting(setup, i);
    let scatter = |(x, parameter): (&f64, &Parameter)| {
        if setup.movement == Movement::Network {
            return parameter.key.weight.map_or(*x, |weight| fresh[weight]);
        }
        x + parameter.key.name.spec().scatter * rng.sample::<f64, _>(StandardNormal)
    };
    x.iter().zip(&free.parameters).map(scatter).collect()
}
