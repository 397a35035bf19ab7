//! The standard errors that an experiment is expected to give, from its Fisher matrix.

use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Side};

use super::experiment::{Experiment, Hypothesis};
use crate::analysis::errors::{GroupScores, Schooling};
use crate::analysis::estimate::{FreeParameters, Posterior, PriorWidths};
use crate::base::Result;
use crate::data::GriddedRelease;
use crate::fit::{Covariance, Quadratic, WidthFamily};
use crate::model::{Model, Parameter, ParameterKey, ParameterLayout, Priors, Quantity};

/// In the score, this much information keeps the error finite where there is neither a return nor a prior.
const LEAST_INFORMATION: f64 = 1e-4;

/// What an experiment is expected to tell of one parameter, in natural units.
#[derive(Clone, Copy, Debug)]
pub struct ExpectedError {
    pub key: ParameterKey,
    pub value: f64,
    /// The standard error as a fit would report it, with its prior.
    pub se: Option<f64>,
    /// How far the prior would pull the estimate from the truth, in standard errors and to first order.
    pub pull: f64,
    pub is_fixed: bool,
    /// Whether the returns alone would say anything of the parameter.
    pub is_identified: bool,
    pub is_target: bool,
}

pub struct Precision {
    pub parameters: Vec<ExpectedError>,
    /// The geometric mean of the targets' errors on their scales of estimation, where those of M, q and D are relative.
    pub score: f64,
}

/// Scores sets of releases by the errors that they give some target parameters, at the true values.
pub struct Gauge<'a> {
    pub posterior: Posterior<'a>,
    pub x: Vec<f64>,
    /// The places in `x` of the parameters that the score is of.
    pub targets: Vec<usize>,
    /// How many fish count as one.
    pub clump: f64,
    /// The Fisher matrix of the plan's own releases, if the prior needed it.
    of_plan: Option<Mat<f64>>,
}

/// The prior's widths in a fit whose returns were just as expected, but no less than the true values vary by.
fn expected_widths(free: &FreeParameters, x: &[f64], fisher: &Mat<f64>) -> PriorWidths {
    const LEAST: f64 = 0.05;
    let families = free.families();
    let truth = faer::ColRef::from_slice(x);
    // width = √(xᵀ K x / rank), where K is the family's curvature at a width of 1.
    let width = |family: &WidthFamily| {
        (truth.transpose() * (&family.curvature * truth) / family.rank() as f64).sqrt().max(LEAST)
    };
    let own: Vec<f64> = families.iter().map(width).collect();
    let mut curvature = fisher.clone();
    free.fixed_prior().add_curvature(&mut curvature);
    let widest = Quadratic { x, gradient: vec![0.0; x.len()], curvature, families: &families }.widest_widths(&own, 1.0);
    let widths = own.iter().zip(widest).map(|(own, widest)| own.max(widest));
    PriorWidths::all(1.0).with(free.varying().into_iter().zip(widths))
}

impl Gauge<'_> {
    /// Does `work` with the gauge of an experiment. Targets that cover no free parameter stand for all.
    pub fn with<T>(
        experiment: &Experiment,
        targets: &[ParameterKey],
        work: impl FnOnce(Gauge) -> Result<T>,
    ) -> Result<T> {
        let Hypothesis { setup, values, .. } = &experiment.assessed();
        let free = FreeParameters::new(setup, &experiment.survey, values);
        let layout = ParameterLayout::new(setup);
        let is_covered = |&member: &ParameterKey| targets.iter().any(|key| key.covers(member));
        let is_target = |&i: &usize| layout.groups[free.parameters[i].group].members.iter().any(is_covered);
        let is_usual = |&i: &usize| experiment.truth.setup.has_size() || free.key(i).name != Quantity::Size;
        let chosen: Vec<usize> = (0..free.parameters.len()).filter(is_target).collect();
        let targets = if chosen.is_empty() { (0..free.parameters.len()).filter(is_usual).collect() } else { chosen };
        let x = free.x(values);
        let posterior = Posterior::new(setup, &experiment.survey, &free, setup.prior.widths())?;
        let mut gauge = Gauge { posterior, x, targets, clump: experiment.schooling.clump, of_plan: None };
        if setup.prior == Priors::Estimated {
            let fisher = gauge.fisher(experiment.survey.releases.clone());
            gauge.posterior.widen(expected_widths(&free, &gauge.x, &fisher), gauge.x.clone());
            gauge.of_plan = Some(fisher);
        }
        work(gauge)
    }

    /// The Fisher matrix of some releases, without the prior, divided by the clump.
    pub fn fisher(&mut self, releases: Vec<GriddedRelease>) -> Mat<f64> {
        self.posterior.model.release(releases);
        self.posterior.free.information(&mut self.posterior.model, &self.x) / self.clump
    }

    /// ln score = the mean of ½ ln C(i, i) over the targets, with the covariance C = (Fisher + prior)⁻¹.
    pub fn log_score(&self, fisher: Mat<f64>) -> Result<(f64, Mat<f64>)> {
        let mut information = self.posterior.with_prior(fisher);
        (0..self.x.len()).for_each(|i| information[(i, i)] += LEAST_INFORMATION);
        let covariance = information.llt(Side::Lower).map_err(|_| Model::not_finite())?.inverse();
        let sum: f64 = self.targets.iter().map(|&i| 0.5 * covariance[(i, i)].ln()).sum();
        let score = Some(sum / self.targets.len().max(1) as f64).filter(|score| score.is_finite());
        Ok((score.ok_or_else(Model::not_finite)?, covariance))
    }
}

impl Precision {
    pub fn new(experiment: &Experiment, targets: &[ParameterKey]) -> Result<Self> {
        Gauge::with(experiment, targets, |mut gauge| {
            let Hypothesis { setup, values, .. } = experiment.assessed();
            let Schooling { clump, luck } = experiment.schooling;
            let (fisher, levels) = if luck > 0.0 {
                let model = &mut gauge.posterior.model;
                let scores = GroupScores::new(gauge.posterior.free, model, &gauge.x, &experiment.release_groups());
                (scores.information / clump, scores.levels)
            } else {
                let known = gauge.of_plan.take();
                (known.unwrap_or_else(|| gauge.fisher(experiment.survey.releases.clone())), vec![])
            };
            let (log_score, covariance) = gauge.log_score(fisher.clone())?;
            // The prior moves the estimates by -C ∇prior.
            let shifts = &covariance * faer::ColRef::from_slice(&gauge.posterior.prior_gradient(&gauge.x));
            // A group's luck moves the estimates by m = C · level · luck/clump, so widening = √(1 + Σ m²/C(i, i)).
            let of_luck = |level: &Vec<f64>| &covariance * faer::ColRef::from_slice(level) * (luck / clump);
            let moves: Vec<faer::Col<f64>> = levels.iter().map(of_luck).collect();
            let widening =
                |i: usize| (1.0 + moves.iter().map(|own| own[i].powi(2)).sum::<f64>() / covariance[(i, i)]).sqrt();
            let log_widening =
                gauge.targets.iter().map(|&i| widening(i).ln()).sum::<f64>() / gauge.targets.len().max(1) as f64;
            let alone = Covariance::new(&fisher, |_| true);
            let reported = Covariance::new(&gauge.posterior.with_prior(fisher), |_| true);
            let expected = |parameter: &Parameter| {
                let free = gauge.posterior.free;
                let key = parameter.key;
                let index = free.index_of(parameter);
                // A size that cannot be told from the Poisson's is no blind spot.
                let useless = |i| if key.name == Quantity::Size { f64::MAX } else { free.scale(i).useless_error() };
                ExpectedError {
                    key,
                    value: parameter.get(&values),
                    se: index.and_then(|i| Some(reported.standard_error(i)? * widening(i) * free.slope(&gauge.x, i))),
                    pull: index.map_or(0.0, |i| -shifts[i] / covariance[(i, i)].sqrt() / widening(i)),
                    is_fixed: index.is_none(),
                    is_identified: index.is_none_or(|i| alone.standard_error(i).is_some_and(|se| se < useless(i))),
                    is_target: index.is_some_and(|i| gauge.targets.contains(&i)),
                }
            };
            let parameters = ParameterLayout::new(&setup).parameters.iter().map(expected).collect();
            Ok(Self { parameters, score: (log_score + log_widening).exp() })
        })
    }

    pub fn of(&self, key: ParameterKey) -> Option<&ExpectedError> {
        self.parameters.iter().find(|parameter| parameter.key == key)
    }

    pub fn unidentified(&self) -> impl Iterator<Item = &ExpectedError> {
        self.parameters.iter().filter(|parameter| !parameter.is_identified)
    }
}
