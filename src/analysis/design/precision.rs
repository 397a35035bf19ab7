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

/// In natural units.
#[derive(Clone, Copy, Debug)]
pub struct ExpectedError {
    pub key: ParameterKey,
    pub value: f64,
    /// As a fit would report it, with its prior.
    pub se: Option<f64>,
    /// How far the prior would pull the estimate from the truth, in those errors and to first order.
    pub pull: f64,
    pub is_fixed: bool,
    /// Whether the returns alone would say anything of it.
    pub is_identified: bool,
    pub is_target: bool,
}

pub struct Precision {
    pub parameters: Vec<ExpectedError>,
    /// The geometric mean of the targets' errors on their scales of estimation, on which that of M, q or D is relative.
    pub score: f64,
}

/// The model that is assessed, at the truth, with what is wanted of it.
pub struct Gauge<'a> {
    pub posterior: Posterior<'a>,
    pub x: Vec<f64>,
    /// Places in `x`.
    pub targets: Vec<usize>,
    /// How many fish count as one.
    pub clump: f64,
    /// The Fisher matrix of the plan's own releases, if the prior needed it.
    of_plan: Option<Mat<f64>>,
}

/// Those that a fit would take if its returns were just as expected, but no less than the truth's own values vary by.
fn expected_widths(scales: &FreeParameters, x: &[f64], fisher: &Mat<f64>) -> PriorWidths {
    const LEAST: f64 = 0.05;
    let (families, truth) = (scales.families(), faer::ColRef::from_slice(x));
    let width =
        |family: &WidthFamily| (truth.transpose() * (&family.curvature * truth) / family.rank as f64).sqrt().max(LEAST);
    let (own, mut curvature): (Vec<f64>, _) = (families.iter().map(width).collect(), fisher.clone());
    scales.fixed_prior().add_curvature(&mut curvature);
    let widest = Quadratic { x, gradient: vec![0.0; x.len()], curvature, families: &families }.widest_widths(&own, 1.0);
    PriorWidths::all(1.0)
        .with(scales.varying().into_iter().zip(own.iter().zip(widest).map(|(own, widest)| own.max(widest))))
}

impl Gauge<'_> {
    /// Targets that cover no free parameter stand for all.
    pub fn with<T>(
        experiment: &Experiment,
        targets: &[ParameterKey],
        work: impl FnOnce(Gauge) -> Result<T>,
    ) -> Result<T> {
        let Hypothesis { setup, values, .. } = &experiment.assessed();
        let (scales, layout) = (FreeParameters::new(setup, &experiment.survey, values), ParameterLayout::new(setup));
        let is_target = |&i: &usize| {
            layout.groups[scales.free[i].group]
                .members
                .iter()
                .any(|&member| targets.iter().any(|key| key.covers(member)))
        };
        let is_usual = |&i: &usize| experiment.truth.setup.has_size() || scales.free[i].key.name != Quantity::Size;
        let chosen: Vec<usize> = (0..scales.free.len()).filter(is_target).collect();
        let targets = if chosen.is_empty() { (0..scales.free.len()).filter(is_usual).collect() } else { chosen };
        let x = scales.x(values);
        let posterior = Posterior::new(setup, &experiment.survey, &scales, setup.prior.widths())?;
        let mut gauge = Gauge { posterior, x, targets, clump: experiment.schooling.clump, of_plan: None };
        if setup.prior == Priors::Estimated {
            let fisher = gauge.fisher(experiment.survey.releases.clone());
            gauge.posterior.widen(expected_widths(&scales, &gauge.x, &fisher), gauge.x.clone());
            gauge.of_plan = Some(fisher);
        }
        work(gauge)
    }

    /// Without the prior, and of fish that come in clumps.
    pub fn fisher(&mut self, releases: Vec<GriddedRelease>) -> Mat<f64> {
        self.posterior.model.release(releases);
        self.posterior.scales.information(&mut self.posterior.model, &self.x) / self.clump
    }

    /// The logarithm of the score, with the covariance that it comes from.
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
                let evidence = GroupScores::new(gauge.posterior.scales, model, &gauge.x, &experiment.release_groups());
                (evidence.information / clump, evidence.levels)
            } else {
                let known = gauge.of_plan.take();
                (known.unwrap_or_else(|| gauge.fisher(experiment.survey.releases.clone())), vec![])
            };
            let ((log_score, covariance), scales) = (gauge.log_score(fisher.clone())?, gauge.posterior.scales);
            let shifts = &covariance * faer::ColRef::from_slice(&gauge.posterior.prior_gradient(&gauge.x));
            // A group's luck moves the estimates in proportion to the gradient that its level has.
            let of_luck = |level: &Vec<f64>| &covariance * faer::ColRef::from_slice(level) * (luck / clump);
            let moves: Vec<faer::Col<f64>> = levels.iter().map(of_luck).collect();
            let widening =
                |i: usize| (1.0 + moves.iter().map(|own| own[i].powi(2)).sum::<f64>() / covariance[(i, i)]).sqrt();
            let log_widening =
                gauge.targets.iter().map(|&i| widening(i).ln()).sum::<f64>() / gauge.targets.len().max(1) as f64;
            let alone = Covariance::new(&fisher, |_| true);
            let reported = Covariance::new(&gauge.posterior.with_prior(fisher), |_| true);
            let expected = |parameter: &Parameter| {
                let free = scales.free.iter().position(|free| free.group == parameter.group);
                // A size that cannot be told from the Poisson's is no blind spot.
                let useless = |i: usize| {
                    if parameter.key.name == Quantity::Size { f64::MAX } else { scales.scale(i).useless_error() }
                };
                ExpectedError {
                    key: parameter.key,
                    value: parameter.get(&values),
                    se: free.and_then(|i| Some(reported.standard_error(i)? * widening(i) * scales.slope(&gauge.x, i))),
                    pull: free.map_or(0.0, |i| -shifts[i] / covariance[(i, i)].sqrt() / widening(i)),
                    is_fixed: free.is_none(),
                    is_identified: free.is_none_or(|i| alone.standard_error(i).is_some_and(|se| se < useless(i))),
                    is_target: free.is_some_and(|i| gauge.targets.contains(&i)),
                }
            };
            Ok(Self {
                parameters: ParameterLayout::new(&setup).parameters.iter().map(expected).collect(),
                score: (log_score + log_widening).exp(),
            })
        })
    }

    pub fn of(&self, key: ParameterKey) -> Option<&ExpectedError> {
        self.parameters.iter().find(|parameter| parameter.key == key)
    }

    pub fn unidentified(&self) -> impl Iterator<Item = &ExpectedError> {
        self.parameters.iter().filter(|parameter| !parameter.is_identified)
    }
}
