//! What each group of releases tells of the parameters, and whether the counts scatter as they should.
//!
//! With J the slopes of the expected counts C, and V their variances, the gradient of -log L is J' (C - n)/V. C and n
//! are both sums over the groups, so a group's part needs only its own forward run, even where the fit is pooled:
//!
//! ```text
//! score = J' (C_g - n_g)/V        information = J' diag(C_g / (C V)) J
//! ```

use std::collections::BTreeMap;
use std::ops::Range;

use faer::{ColRef, Mat};
use rayon::prelude::*;

use super::CohortEngine;
use super::group::CohortGroup;
use super::sightings::SightingSlopes;
use super::vitals::ParameterTangent;
use crate::likelihood::counts::{Counts, Negatives};
use crate::likelihood::gram::{gram, weighted_gram};

/// A count of which a group has a smaller share is left out of its information, which is then low by at most this
/// share of the whole.
const LEAST_SHARE: f64 = 0.01;
/// A count to which a group is expected to give fewer returns than this is also left out of its information.
const LEAST_RETURNS: f64 = 1e-5;

#[derive(Clone, Copy, Debug, Default)]
pub struct CountTotals {
    pub observed: f64,
    pub expected: f64,
    /// The variance of the total under the model.
    pub variance: f64,
}

impl std::ops::AddAssign for CountTotals {
    fn add_assign(&mut self, other: Self) {
        self.observed += other.observed;
        self.expected += other.expected;
        self.variance += other.variance;
    }
}

pub struct GroupEvidence {
    /// The group's part of the gradient of -log L. `information` is its part of the Fisher matrix.
    pub score: Vec<f64>,
    pub information: Mat<f64>,
    /// The score that the group would have if none of its tags came back: how its luck as a whole acts on the fit.
    pub level: Vec<f64>,
    pub returns: CountTotals,
    /// The returns in the month of the group's release.
    pub first_returns: CountTotals,
}

impl GroupEvidence {
    fn zero(size: usize) -> Self {
        let (returns, first_returns) = Default::default();
        let information = Mat::zeros(size, size);
        Self { score: vec![0.0; size], information, level: vec![0.0; size], returns, first_returns }
    }

    fn add(&mut self, other: Self) {
        for (sums, more) in [(&mut self.score, other.score), (&mut self.level, other.level)] {
            sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
        }
        self.information += other.information;
        self.returns += other.returns;
        self.first_returns += other.first_returns;
    }
}

/// The negative binomial that suits the counts best, with their expectations as they are.
#[derive(Clone, Copy, Debug)]
pub struct Dispersion {
    pub size: f64,
    /// How much lower its -log L is than the Poisson's.
    pub gain: f64,
}

/// Counts that are scored together, to first order in the parameters.
struct Linearised {
    counts: Range<usize>,
    scatter: Counts,
    expected: Vec<f64>,
    /// By parameter, the slope of each count over its deviation.
    columns: Vec<Vec<f64>>,
    /// By count, the factor that turns `columns` into slopes over the count's variance.
    score_weights: Vec<f64>,
    /// By parameter, the slope of the size of the negative binomial.
    size_slopes: Vec<f64>,
    /// By count, its information on the size. Empty if the size is not estimated.
    size_information: Vec<f64>,
    /// The rows that its sightings have among those of all the cohorts.
    sighting_rows: Range<usize>,
}

impl Linearised {
    fn of_size(&self, information: f64) -> Mat<f64> {
        let slopes = &self.size_slopes;
        Mat::from_fn(slopes.len(), slopes.len(), |i, j| information * slopes[i] * slopes[j])
    }

    fn fisher(&self) -> Mat<f64> {
        gram(&self.columns.iter().map(Vec::as_slice).collect::<Vec<_>>())
            + self.of_size(self.size_information.iter().sum())
    }

    /// The evidence of a group that is expected to give `own` of these counts, and gave `observed`. `size_scores` is by
    /// count, or empty. `whole` is the Fisher matrix, if the group has these counts to itself.
    fn evidence(&self, own: &[f64], observed: &[f64], size_scores: &[f64], whole: Option<&Mat<f64>>) -> GroupEvidence {
        let share = |(own, all): (&f64, &f64)| if *all > 0.0 { (own / all).clamp(0.0, 1.0) } else { 0.0 };
        let shares: Vec<f64> = own.iter().zip(&self.expected).map(share).collect();
        let shared = |by_count: &[f64]| shares.iter().zip(by_count).map(|(share, value)| share * value).sum::<f64>();
        let first = own.iter().position(|mean| *mean != 0.0).unwrap_or(own.len());
        let weighted: Vec<f64> =
            own.iter().zip(&self.score_weights).skip(first).map(|(mean, weight)| mean * weight).collect();
        let of_expected =
            |column: &Vec<f64>| ColRef::from_slice(&column[first..]).transpose() * ColRef::from_slice(&weighted);
        let returns: Vec<usize> = (0..observed.len()).filter(|&i| observed[i] > 0.0).collect();
        let of_observed =
            |column: &Vec<f64>| returns.iter().map(|&i| observed[i] * self.score_weights[i] * column[i]).sum::<f64>();
        let level: Vec<f64> = self.columns.iter().map(of_expected).collect();
        let size_score = shared(size_scores);
        let score = |i: usize| level[i] - of_observed(&self.columns[i]) + size_score * self.size_slopes[i];
        let score = (0..level.len()).map(score).collect();
        let information = whole.cloned().unwrap_or_else(|| {
            let is_kept = |&(i, share): &(usize, f64)| share > LEAST_SHARE && own[i] > LEAST_RETURNS;
            let rows: Vec<_> = shares.iter().copied().enumerate().filter(is_kept).collect();
            weighted_gram(&self.columns, &rows) + self.of_size(shared(&self.size_information))
        });
        GroupEvidence { score, information, level, ..GroupEvidence::zero(0) }
    }
}

impl CohortEngine {
    fn linearise(
        &self,
        together: &[CohortGroup],
        counts: Range<usize>,
        changes: &[ParameterTangent],
        sightings: &mut SightingSlopes,
    ) -> Linearised {
        let scatter = self.scatter();
        let (mut expected, mut columns) =
            self.slopes(together, counts.clone(), changes, |mean| scatter.precision(mean).sqrt());
        let sighting_rows = match together {
            [group] => sightings.take(self, group, &mut expected, &mut columns),
            _ => 0..0,
        };
        let size_slopes: Vec<f64> = changes.iter().map(|change| change.vitals.size.unwrap_or(0.0)).collect();
        let size_information = match size_slopes.iter().any(|&slope| slope != 0.0) {
            true => expected.par_iter().with_min_len(2048).map(|&mean| scatter.size_information(mean)).collect(),
            false => vec![],
        };
        let score_weights = expected.iter().map(|&mean| scatter.score_weight(mean)).collect();
        Linearised { counts, scatter, expected, columns, score_weights, size_slopes, size_information, sighting_rows }
    }

    /// The Fisher matrix, the sum of (dC/dx)(dC/dx)'/Var(C), where each of `changes` is how one x changes the model.
    pub fn fisher(&self, changes: &[ParameterTangent]) -> Mat<f64> {
        let mut fisher = Mat::zeros(changes.len(), changes.len());
        let mut sightings = SightingSlopes::default();
        for (together, counts) in self.scored_together() {
            let linearised = self.linearise(together, counts, changes, &mut sightings);
            fisher += linearised.fisher();
            *self.spare_columns() = linearised.columns;
        }
        sightings.add_to(self, &mut fisher, &mut []);
        fisher
    }

    /// The returns of some groups of cohorts, for each count in a range.
    fn observed(groups: &[CohortGroup], counts: &Range<usize>) -> Vec<f64> {
        let mut observed = vec![0.0; counts.len()];
        let returns = groups.iter().flat_map(|group| &group.returns);
        for &(count, returns) in returns.filter(|(count, _)| counts.contains(count)) {
            observed[count - counts.start] += f64::from(returns);
        }
        observed
    }

    /// The Fisher matrix, and the evidence of each of a number of groups of releases. `group_of` is by release.
    pub fn evidence(
        &self,
        changes: &[ParameterTangent],
        group_of: &[usize],
        groups: usize,
    ) -> (Mat<f64>, Vec<GroupEvidence>) {
        let mut fisher = Mat::zeros(changes.len(), changes.len());
        let mut evidence: Vec<GroupEvidence> = (0..groups).map(|_| GroupEvidence::zero(changes.len())).collect();
        let mut sightings = SightingSlopes::default();
        for (together, counts) in self.scored_together() {
            let linearised = self.linearise(together, counts, changes, &mut sightings);
            let Linearised { counts, scatter, expected, .. } = &linearised;
            let whole = linearised.fisher();
            let mut members = BTreeMap::<usize, Vec<usize>>::new();
            for &cohort in together.iter().flat_map(|cohort_group| &cohort_group.cohorts) {
                members.entry(group_of[self.cohorts[cohort].release_index]).or_default().push(cohort);
            }
            members.values_mut().for_each(|cohorts| cohorts.sort_unstable());
            let size_scores: Vec<f64> = (expected.iter().zip(Self::observed(together, counts)))
                .take(linearised.size_information.len())
                .map(|(&mean, observed)| scatter.term(observed as u32, mean).grad_size)
                .collect();
            let is_alone = members.len() == 1;
            let of_group = |(&group, cohorts): (&usize, &Vec<usize>)| {
                let cohort_groups = self.groups_of(cohorts.iter().copied());
                let total = || self.total(&cohort_groups, |mean| mean)[counts.clone()].to_vec();
                let is_whole = is_alone && linearised.sighting_rows.is_empty();
                let mut own = if is_whole { expected.clone() } else { total() };
                let exposures = self.take_sightings(&mut own, counts);
                let observed = Self::observed(&cohort_groups, counts);
                let first = self.cohorts[cohorts[0]].release.month;
                let tally = |among: Range<usize>| {
                    let mut tally = CountTotals::default();
                    for i in among.filter(|count| counts.contains(count)).map(|count| count - counts.start) {
                        tally +=
                            CountTotals { observed: observed[i], expected: own[i], variance: scatter.variance(own[i]) };
                    }
                    tally
                };
                let found = linearised.evidence(&own, &observed, &size_scores, is_alone.then_some(&whole));
                let first_returns = tally(self.fishery.counts(&(first..first + 1)));
                (
                    group,
                    GroupEvidence { returns: tally(counts.clone()), first_returns, ..found },
                    cohort_groups,
                    exposures,
                )
            };
            let found: Vec<_> = members.par_iter().map(of_group).collect();
            for (group, more, cohort_groups, exposures) in found {
                evidence[group].add(more);
                sightings.share_out(self, linearised.sighting_rows.clone(), (group, &cohort_groups[0]), &exposures);
            }
            fisher += whole;
            *self.spare_columns() = linearised.columns;
        }
        sightings.add_to(self, &mut fisher, &mut evidence);
        (fisher, evidence)
    }

    pub fn dispersion(&self) -> Dispersion {
        let sizes = || (-8..=8).map(|step| 2f64.powi(step));
        let mut gains = vec![0.0; sizes().count()];
        for (together, counts) in self.scored_together() {
            let expected = &mut self.total(together, |mean| mean)[counts.clone()];
            self.take_sightings(expected, &counts);
            // A zero that is hardly expected is as likely under any size.
            let telling =
                expected.iter().zip(Self::observed(together, &counts)).filter(|(mean, n)| **mean > 1e-4 || *n > 0.0);
            let (expected, observed): (Vec<f64>, Vec<f64>) = telling.unzip();
            let returns: Vec<(usize, u32)> =
                observed.iter().map(|&n| n as u32).enumerate().filter(|(_, n)| *n > 0).collect();
            let nll = |size| Counts { size }.score(&mut expected.clone(), 0, &returns, Negatives::AsTheyStand)[0];
            let poisson = nll(None);
            gains.iter_mut().zip(sizes()).for_each(|(gain, size)| *gain += poisson - nll(Some(size)));
        }
        let each = sizes().zip(gains).map(|(size, gain)| Dispersion { size, gain });
        each.max_by(|a, b| a.gain.total_cmp(&b.gain)).expect("there are sizes")
    }
}
