//! Each release group's part of the gradient and of the information, from whichever engine.

use faer::Mat;

use super::groups::ReleaseGroups;
use crate::analysis::estimate::{FreeParameters, NUDGE};
use crate::fit::{self, Contribution};
use crate::likelihood::{CountTotals, GroupEvidence};
use crate::model::Model;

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
        let set_of: Vec<usize> = groups.group_of.iter().map(|&group| block_of[group]).collect();
        let by_group = gradients(x, &groups.group_of, groups.len());
        let mut by_block = vec![vec![0.0; x.len()]; loads.len()];
        for (score, &block) in by_group.iter().zip(&block_of) {
            by_block[block].iter_mut().zip(score).for_each(|(sum, slope)| *sum += slope);
        }
        let hessians = fit::hessians(&by_block, |x| gradients(x, &set_of, loads.len()), x, NUDGE);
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
