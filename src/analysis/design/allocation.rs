//! Shares a budget of tags among a plan's releases so as to minimise its score.
//!
//! Returns and their slopes are linear in the tags, so each release is solved once. The score is not convex in them,
//! since pooled releases blur each other's information, so the search starts from several allocations.

use faer::Mat;
use rayon::prelude::*;

use super::experiment::Experiment;
use super::plan::Plan;
use super::precision::Gauge;
use crate::analysis::estimate::Posterior;
use crate::base::{Monitor, Problem, Result};
use crate::data::GriddedRelease;
use crate::fit::{self, Bounds, Objective, Start};
use crate::likelihood::Counts;
use crate::model::{Model, ParameterKey};

const MOST_BYTES: usize = 3_000_000_000;

/// What one tag of a release brings. Single precision halves the memory, and an allocation needs no more.
struct TagContribution {
    expected: Vec<f32>,
    /// The derivatives of `expected`, by parameter and count.
    slopes: Vec<Vec<f32>>,
}

/// The score as a function of a weight for each release, which is 1 in an even split. Only proportions matter.
pub struct Allocation<'a> {
    gauge: Gauge<'a>,
    per_tag: Vec<TagContribution>,
    budget: f64,
    scatter: Counts,
}

impl<'a> Allocation<'a> {
    /// Solves one tag of each release. None if it is stopped.
    pub fn new(mut gauge: Gauge<'a>, slots: &[GriddedRelease], budget: f64, monitor: Monitor) -> Option<Self> {
        let tick = monitor.stage("Solving each release", slots.len());
        let mut per_tag = Vec::new();
        let mut scatter = Counts::default();
        let narrow = |values: Vec<f64>| {
            values.into_iter().map(|value| if value.abs() < 1e-30 { 0.0 } else { value as f32 }).collect()
        };
        for &slot in slots {
            let Posterior { model, free, .. } = &mut gauge.posterior;
            model.release(vec![GriddedRelease { tags: 1.0, ..slot }]);
            let jacobian = free.differentiate(model, &gauge.x, |cohort, changes| {
                scatter = cohort.scatter();
                cohort.jacobian(changes)
            });
            let (expected, slopes) = jacobian.filter(|_| !monitor.is_stopped())?;
            let slopes = slopes.into_iter().map(narrow).collect();
            per_tag.push(TagContribution { expected: narrow(expected), slopes });
            tick();
        }
        Some(Self { gauge, per_tag, budget, scatter })
    }

    /// The logarithm of the score, and its gradient with respect to the tags of each release.
    pub fn log_score(&self, tags: &[f64]) -> Result<(f64, Vec<f64>)> {
        let targets = &self.gauge.targets;
        let (counts, size) = (self.per_tag[0].expected.len(), self.gauge.x.len());
        // expected = Σ tags · expected per tag, and so too the Jacobian J.
        let (mut expected, mut slopes) = (vec![0.0; counts], Mat::<f64>::zeros(counts, size));
        let add = |sums: &mut [f64], tags: f64, own: &[f32]| {
            sums.iter_mut().zip(own).for_each(|(sum, &own)| *sum += tags * f64::from(own))
        };
        for (share, &tags) in self.per_tag.iter().zip(tags).filter(|(_, tags)| **tags > 0.0) {
            add(&mut expected, tags, &share.expected);
            (0..size).for_each(|j| add(slopes.col_as_slice_mut(j), tags, &share.slopes[j]));
        }
        // F = Sᵀ S, where S = W J and W is the diagonal of √(precision/clump).
        let roots: Vec<f64> =
            expected.iter().map(|&mean| (self.scatter.precision(mean) / self.gauge.clump).sqrt()).collect();
        let times_roots = |matrix: &mut Mat<f64>| {
            for j in 0..size {
                matrix.col_as_slice_mut(j).iter_mut().zip(&roots).for_each(|(entry, root)| *entry *= root);
            }
        };
        times_roots(&mut slopes);
        let (value, covariance) = self.gauge.log_score(slopes.transpose() * &slopes)?;

        // d value = -trace(Rᵀ dF R), where R has the column C(·, t)/√(2n C(t, t)) for each of the n targets t.
        // So ∂value/∂J = -2 W S R Rᵀ, of which `grad_slopes` leaves out the -2,
        // and ∂value/∂expected = |its row of S R|² · -d ln precision/d expected.
        let scale = |k: usize| (2.0 * targets.len() as f64 * covariance[(targets[k], targets[k])]).sqrt();
        let root = Mat::from_fn(size, targets.len(), |i, k| covariance[(i, targets[k])] / scale(k));
        let seen = &slopes * &root;
        let mut grad_slopes = &seen * root.transpose();
        times_roots(&mut grad_slopes);
        let grad_expected = |i: usize| seen.row(i).squared_norm_l2() * self.scatter.precision_decay(expected[i]);
        let grad_expected: Vec<f64> = (0..counts).map(grad_expected).collect();
        let dot = |a: &[f64], b: &[f32]| a.iter().zip(b).map(|(a, &b)| a * f64::from(b)).sum::<f64>();
        let grad_tags = |share: &TagContribution| {
            dot(&grad_expected, &share.expected)
                - 2.0 * (0..size).map(|j| dot(grad_slopes.col_as_slice(j), &share.slopes[j])).sum::<f64>()
        };
        Ok((value, self.per_tag.par_iter().map(grad_tags).collect()))
    }
}

impl Objective for Allocation<'_> {
    fn evaluate(&mut self, weights: &[f64]) -> (f64, Vec<f64>) {
        // tags = budget · weight/Σ weights. The value is scaled so that its gradient is near 1.
        let sum: f64 = weights.iter().sum();
        let scale = 10.0 * weights.len() as f64;
        let tags: Vec<f64> = weights.iter().map(|weight| self.budget * weight / sum).collect();
        let Ok((value, grad_tags)) = self.log_score(&tags) else { return (f64::NAN, tags) };
        // grad_weights = budget/Σ weights · (grad_tags - its weighted mean)
        let mean = grad_tags.iter().zip(weights).map(|(slope, weight)| slope * weight / sum).sum::<f64>();
        (scale * value, grad_tags.iter().map(|slope| scale * self.budget / sum * (slope - mean)).collect())
    }

    fn information(&mut self, weights: &[f64]) -> Mat<f64> {
        Mat::identity(weights.len(), weights.len())
    }
}

/// The experiment's plan with `budget` tags shared among its sites and months. None if it is stopped.
pub fn suggest(
    experiment: &Experiment,
    targets: &[ParameterKey],
    budget: u32,
    monitor: Monitor,
) -> Result<Option<Plan>> {
    let plan = &experiment.plan;
    let slots = plan.gridded_releases(&experiment.truth.setup.domain)?;
    Gauge::with(experiment, targets, |gauge| {
        if size_of::<f32>() * slots.len() * (gauge.x.len() + 1) * experiment.survey.fishing.len() > MOST_BYTES {
            let cause = format!("choosing among {} releases would need over 3 GB", slots.len());
            return Err(Problem::new(cause, "Allow fewer sites or months"));
        }
        let Some(mut allocation) = Allocation::new(gauge, &slots, budget.into(), monitor) else { return Ok(None) };
        let size = slots.len();
        let total = plan.tags() as f64;
        let of_shares =
            |shares: Vec<f64>, sum: f64| shares.into_iter().map(|share| share * size as f64 / sum).collect::<Vec<_>>();
        let earliest = slots.iter().map(|slot| slot.month).min();
        let early: Vec<f64> = slots.iter().map(|slot| if Some(slot.month) == earliest { 1.0 } else { 0.02 }).collect();
        let mut starts =
            vec![vec![1.0; size], of_shares(plan.shares(), total), of_shares(early.clone(), early.iter().sum())];
        starts.dedup();
        let tick = monitor.stage("Sharing out the tags", starts.len());
        let bounds = vec![Bounds(0.0, 10.0 * size as f64); size];
        let search = |x: Vec<f64>| {
            let start = Start { tolerance: 0.02, levelling: Some((1e-3 * size as f64, 12)), ..Start::cold(x) };
            let found = fit::minimise(&mut allocation, start, &bounds, |_| monitor.control_flow());
            tick();
            Some(found?.point)
        };
        let best = starts.into_iter().filter_map(search).min_by(|a, b| a.value.total_cmp(&b.value));
        let best = best.ok_or_else(Model::not_finite)?;
        Ok((!monitor.is_stopped()).then(|| plan.dealt(budget, &best.x)))
    })
}
