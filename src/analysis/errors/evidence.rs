//! Each release group's part of the gradient and of the information, from whichever engine.

use faer::Mat;

use super::groups::ReleaseGroups;
use crate::analysis::estimate::{FreeParameters, NUDGE};
use crate::fit::{self, Contribution};
use crate::likelihood::{CountTotals, GroupEvidence};
use crate::model::{Derivative, Model};

/// Single tags have their Hessian taken in so many blocks of groups. The largest groups get a block each, and the
/// others share theirs by their numbers of observations.
const BLOCKS: usize = 16;

pub struct GroupScores {
    /// The Fisher matrix of counts, or the Hessian of single tags.
    pub information: Mat<f64>,
    /// Each group's score and information.
    pub contributions: Vec<Contribution>,
    /// By group, and only for counts: all its returns, and those in the month of its release.
    pub returns: Vec<CountTotals>,
    pub first_returns: Vec<CountTotals>,
    /// By group, and only for counts: the score that it would have with no returns, through which its luck acts.
    pub levels: Vec<Vec<f64>>,
}

/// The sum of each even gradient and the odd one after it.
fn both_kinds(gradients: &[Vec<f64>]) -> Vec<Vec<f64>> {
    gradients.chunks(2).map(|both| both[0].iter().zip(&both[1]).map(|(a, b)| a + b).collect()).collect()
}

impl GroupScores {
    pub fn new(free: &FreeParameters, model: &mut Model, x: &[f64], groups: &ReleaseGroups) -> Self {
        let of_counts = model.in_precision(model.quickest_precision(x.len() + groups.len()), |model| {
            free.differentiate(model, x, |cohort, changes| cohort.evidence(changes, &groups.group_of, groups.len()))
        });
        let Some((information, by_group)) = of_counts else { return Self::of_single_tags(free, model, x, groups) };
        let mut scores = Self::empty(information);
        for GroupEvidence { score, information, level, returns, first_returns } in by_group {
            scores.contributions.push(Contribution { score, information });
            scores.returns.push(returns);
            scores.first_returns.push(first_returns);
            scores.levels.push(level);
        }
        scores
    }

    fn empty(information: Mat<f64>) -> Self {
        Self { information, contributions: vec![], returns: vec![], first_returns: vec![], levels: vec![] }
    }

    fn of_single_tags(free: &FreeParameters, model: &mut Model, x: &[f64], groups: &ReleaseGroups) -> Self {
        let mut gradients = |x: &[f64], set_of: &[usize], sets: usize| -> Vec<Vec<f64>> {
            let grad_tables = model.gradients(&free.table(x), set_of, sets);
            grad_tables.iter().map(|grad_table| free.gradient(x, grad_table)).collect()
        };
        // A release of which nothing came back still tells a little, where mortality is estimated.
        let weight = |group: usize| groups.observations[group] + 0.1;
        let mut largest_first: Vec<usize> = (0..groups.len()).collect();
        largest_first.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
        let mut loads = vec![0.0f64; BLOCKS.min(groups.len())];
        let mut block_of = vec![0; groups.len()];
        for group in largest_first {
            block_of[group] = (0..loads.len()).min_by(|&a, &b| loads[a].total_cmp(&loads[b])).unwrap_or(0);
            loads[block_of[group]] += weight(group);
        }
        // Releases and tracks are kept apart, as the even and the odd sets, since some parameters bear on only one kind.
        let kind = |experiment: usize| usize::from(experiment >= groups.releases);
        let sets = |set_of_group: &dyn Fn(usize) -> usize, left_out: Option<usize>| -> Vec<usize> {
            let own = |(i, &group): (usize, &usize)| {
                if left_out == Some(kind(i)) { usize::MAX } else { 2 * set_of_group(group) + kind(i) }
            };
            groups.group_of.iter().enumerate().map(own).collect()
        };
        let by_kind = gradients(x, &sets(&|group| group, None), 2 * groups.len());
        let mut centres = vec![vec![0.0; x.len()]; 2 * loads.len()];
        for (set, score) in by_kind.iter().enumerate() {
            centres[2 * block_of[set / 2] + set % 2].iter_mut().zip(score).for_each(|(sum, slope)| *sum += slope);
        }
        let nudged = |moved: &[f64]| {
            let left_out =
                (0..x.len()).find(|&i| moved[i] != x[i]).and_then(|i| match free.key(i).name.spec().derivative {
                    Derivative::VitalRates => Some(1),
                    Derivative::FixError | Derivative::Daylight(_) => Some(0),
                    _ => None,
                });
            let mut found = gradients(moved, &sets(&|group| block_of[group], left_out), centres.len());
            (0..centres.len())
                .filter(|set| left_out == Some(set % 2))
                .for_each(|set| found[set].clone_from(&centres[set]));
            both_kinds(&found)
        };
        let (hessians, by_group) = (fit::hessians(&both_kinds(&centres), nudged, x, NUDGE), both_kinds(&by_kind));
        // A group's information = its block's Hessian × its weight / the block's weight.
        let contribution = |(group, score): (usize, Vec<f64>)| {
            let block = block_of[group];
            Contribution { score, information: &hessians[block] * (weight(group) / loads[block]) }
        };
        Self {
            contributions: by_group.into_iter().enumerate().map(contribution).collect(),
            ..Self::empty(hessians.iter().fold(Mat::zeros(x.len(), x.len()), |sum, block| sum + block))
        }
    }

    /// The gradient of -log L: the sum of the groups' scores.
    pub fn gradient(&self) -> Vec<f64> {
        (0..self.information.nrows()).map(|i| self.contributions.iter().map(|own| own.score[i]).sum()).collect()
    }

    /// The information, made convex. A Hessian may bend down where the prior holds the fit; a Fisher matrix never does.
    pub fn convex_information(&self) -> Mat<f64> {
        if self.returns.is_empty() { fit::upturned(&self.information) } else { self.information.clone() }
    }
}
