//! What each group of releases tells of the parameters, and whether the counts scatter as they should.
//!
//! With J the slopes of the expected counts C, and V their variances, the gradient of -log L is J' (C - n)/V. C and n
//! are both sums over the groups, so a group's part needs only its own forward run, even where the fit is pooled:
//!
//! ```text
//! score = J' (C_g - n_g)/V        information = J' diag(C_g / (C V)) J
//! ```

use std::collections::BTreeSet;

use faer::Mat;
use rayon::prelude::*;

use super::CohortEngine;
use super::directions::Directions;
use super::group::{CohortGroup, added_up, among};
use super::passes::MonthCounts;

use super::sighted_slopes::{self, SightedSlopes};
use super::sightings::Exposed;
use super::slopes::Wanted;
use super::stretch::{Member, Stretch};
use super::vitals::ParameterTangent;

use crate::likelihood::gram::Gram;
use crate::transport::{Doubles, Pack, Precision, Singles};

/// So many sets of cohorts are differentiated at a time, which bounds the memory of their matrices.
const SETS_AT_ONCE: usize = 32;
/// The rows of a stretch are shared among threads in parts of at least so many, and in at most so many parts.
const FEWEST_ROWS: usize = 2048;
const PARTS: usize = 8;
/// In single precision, a count that has no returns and expects no more than this tells too little to be differentiated.
const LEAST_EXPECTED: f64 = 1e-7;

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
}

/// What a set of counts tells, where they are scored together.
struct SetEvidence {
    fisher: Gram,
    size_information: f64,
    members: Vec<Member>,
    /// J' C_g/V, with a column for each member.
    levels: Mat<f64>,
    sighted: SightedSlopes,
}

impl CohortEngine {
    /// The groups of releases that have cohorts among some that are scored together.
    fn members(&self, together: &[CohortGroup], group_of: &[usize], size: usize) -> Vec<Member> {
        let cohorts = || together.iter().flat_map(|group| &group.cohorts).map(|&i| &self.cohorts[i]);
        let groups: BTreeSet<usize> =
            cohorts().filter_map(|cohort| group_of.get(cohort.release_index).copied()).collect();
        let counts = if let [group] = together { self.fishery.counts(&group.fished) } else { 0..usize::MAX };
        let member = |&group: &usize| {
            let own = || cohorts().filter(|cohort| group_of[cohort.release_index] == group);
            let returns = among(&added_up(own().flat_map(|cohort| &cohort.returns)), &counts).to_vec();
            let first_counts = self.fishery.counts_in(own().map(|cohort| cohort.release.month).min().unwrap_or(0));
            let observed = |returns: &[(usize, u32)]| CountTotals {
                observed: returns.iter().map(|&(_, n)| f64::from(n)).sum(),
                ..CountTotals::default()
            };
            Member {
                group,
                sighted: added_up(own().flat_map(|cohort| &cohort.sighted)),
                information: (groups.len() > 1).then(|| Gram::zero(size)),
                of_returns: vec![0.0; size],
                of_size: [0.0; 2],
                totals: observed(&returns),
                first_totals: observed(among(&returns, &first_counts)),
                returns,
                first_counts,
            }
        };
        groups.iter().map(member).collect()
    }

    fn evidence_of<P: Pack>(
        &self,
        together: &[CohortGroup],
        directions: &Directions<P>,
        group_of: &[usize],
        totals: &[f64],
    ) -> SetEvidence {
        let size = directions.len();
        let mut members = self.members(together, group_of, size);
        let groups: Vec<usize> = members.iter().map(|member| member.group).collect();
        let is_alone = groups.len() < 2;
        let wanted = Wanted {
            together,
            least_expected: if P::IS_SINGLE { LEAST_EXPECTED } else { 0.0 },
            merges: P::IS_SINGLE,
            is_sighting_wanted: &|own| sighted_slopes::is_telling(own, totals),
            owners: if is_alone { 0 } else { groups.len() },
            owner_of: &|release| groups.partition_point(|&group| group < group_of[release]),
        };
        let (mut fisher, mut levels) = (Gram::zero(size), Mat::zeros(size, groups.len()));
        let (mut size_information, mut sighted) = (0.0, SightedSlopes::default());
        self.differentiate(directions, &wanted, |slopes| {
            let stretch = Stretch { scatter: self.scatter(), slopes, size, is_alone };
            size_information += slopes.counts.iter().map(|count| count.totals[3]).sum::<f64>();
            stretch.add_contrasts(|_| 1.0, &mut [&mut fisher].into_iter());
            let rows = slopes.counts.len();
            let parts = (rows / FEWEST_ROWS).clamp(1, PARTS);
            let of_part = |part: usize| stretch.of_counts(rows * part / parts..rows * (part + 1) / parts, groups.len());
            let (parts, ()): (Vec<_>, _) =
                rayon::join(|| (0..parts).into_par_iter().map(of_part).collect(), || stretch.add_to(&mut members));
            for (own_fisher, own_levels) in parts {
                fisher.merge(own_fisher);
                levels += own_levels;
            }
            for &(row, exposed) in &slopes.sightings {
                let part = |(nth, member): (usize, &Member)| {
                    let share = if is_alone { 1.0 } else { slopes.owners.layer(row, nth).clamp(0.0, 1.0) };
                    let seen = among(&member.sighted, &(exposed.sighting..exposed.sighting + 1));
                    (member.group, share, seen.first().map_or(0.0, |&(_, n)| f64::from(n)))
                };
                let of_row = (0..size).map(|layer| slopes.directions.layer(row, layer)).collect();
                sighted.add(&exposed, totals, of_row, members.iter().enumerate().map(part));
            }
        });
        SetEvidence { fisher, size_information, members, levels, sighted }
    }

    fn evidence_in<P: Pack>(
        &self,
        changes: &[ParameterTangent],
        group_of: &[usize],
        groups: usize,
    ) -> (Mat<f64>, Vec<GroupEvidence>) {
        let directions = Directions::<P>::new(self, changes);
        let (size, size_slopes) = (changes.len(), directions.size_slopes());
        let gather = |all: &mut Vec<Exposed>, month: MonthCounts| all.extend(month.exposed);
        let exposed =
            self.sum_counts(if self.fishery.sightings.is_empty() { &[] } else { &self.groups }, Vec::new, &gather);
        let totals = self.total_exposures(exposed.iter().flatten());

        let mut fisher = Gram::zero(size);
        let mut informations: Vec<Gram> = (0..groups).map(|_| Gram::zero(size)).collect();
        let mut evidence: Vec<GroupEvidence> =
            (0..groups).map(|_| GroupEvidence { information: Mat::new(), ..GroupEvidence::zero(size) }).collect();
        let mut sighted = SightedSlopes::default();
        let sets: Vec<&[CohortGroup]> =
            self.groups.chunks(if self.grouping.is_pooled() { usize::MAX } else { 1 }).collect();
        for sets in sets.chunks(SETS_AT_ONCE.min(Gram::at_once(size))) {
            let of_set = |together: &&[CohortGroup]| self.evidence_of(together, &directions, group_of, &totals);
            for mut set in sets.par_iter().with_max_len(1).map(of_set).collect::<Vec<_>>() {
                for (member, level) in set.members.into_iter().zip(set.levels.col_iter()) {
                    let (own, information) = (&mut evidence[member.group], &mut informations[member.group]);
                    for (layer, &level) in level.iter().enumerate() {
                        own.level[layer] += level;
                        own.score[layer] += level - member.of_returns[layer] + member.of_size[0] * size_slopes[layer];
                    }
                    own.returns += member.totals;
                    own.first_returns += member.first_totals;
                    information.merge(member.information.unwrap_or_else(|| set.fisher.clone()));
                    information.add_outer(member.of_size[1], &size_slopes);
                }
                set.fisher.add_outer(set.size_information, &size_slopes);
                fisher.merge(set.fisher);
                sighted.append(set.sighted);
            }
        }
        sighted.add_to(self, &mut fisher, &mut informations, &mut evidence);

        // From the order of the layers to that of the changes.
        let mut layer_of = vec![0; size];
        directions.indices().enumerate().for_each(|(layer, index)| layer_of[index] = layer);
        for (own, information) in evidence.iter_mut().zip(informations) {
            own.information = information.whole(&layer_of);
            [own.score, own.level] =
                [&own.score, &own.level].map(|list| layer_of.iter().map(|&layer| list[layer]).collect());
        }
        (fisher.whole(&layer_of), evidence)
    }

    /// The Fisher matrix, and the evidence of each of a number of groups of releases. `group_of` is by release.
    pub fn evidence(
        &self,
        changes: &[ParameterTangent],
        group_of: &[usize],
        groups: usize,
    ) -> (Mat<f64>, Vec<GroupEvidence>) {
        match self.precision {
            Precision::Single => self.evidence_in::<Singles>(changes, group_of, groups),
            Precision::Double => self.evidence_in::<Doubles>(changes, group_of, groups),
        }
    }

    /// The Fisher matrix, the sum of (dC/dx)(dC/dx)'/Var(C), where each of `changes` is how one x changes the model.
    pub fn fisher(&self, changes: &[ParameterTangent]) -> Mat<f64> {
        self.evidence(changes, &[], 0).0
    }

    /// The expected returns of all releases pooled, in the engine's own order, and their slopes for each of `changes`.
    pub fn jacobian(&self, changes: &[ParameterTangent]) -> (Vec<f64>, Vec<Vec<f64>>) {
        let directions = Directions::<Doubles>::new(self, changes);
        let mut expected = vec![0.0; self.fishery.all_counts()];
        let mut columns = vec![expected.clone(); changes.len()];
        let (together, least_expected) = (&self.groups[..], f64::NEG_INFINITY);
        let wanted = Wanted {
            together,
            least_expected,
            merges: false,
            is_sighting_wanted: &|_| false,
            owners: 0,
            owner_of: &|_| 0,
        };
        self.differentiate(&directions, &wanted, |slopes| {
            slopes.counts.iter().for_each(|own| expected[own.count] = own.expected);
            for (layer, index) in directions.indices().enumerate() {
                slopes
                    .counts
                    .iter()
                    .for_each(|own| columns[index][own.count] = slopes.directions.layer(own.row, layer));
            }
        });
        (expected, columns)
    }
}
