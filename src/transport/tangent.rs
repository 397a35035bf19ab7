//! Runs the months to first order, for the change in the exposures in each of many directions, on all threads.

use std::ops::Range;

use rayon::prelude::*;

use super::month::{Change, Pair, Work};
use super::sheet::Sheet;
use super::sites::gather;
use super::solver::{History, Plan};
use super::tridiagonal::Perturbation;
use super::{Mortality, Solver};
use crate::ocean::Flow;

/// Where months must be run again, this much memory holds directions that share the work.
const SHARING_BYTES: usize = 256 << 20;

/// A small change in the rates.
pub struct Direction<'a> {
    /// That in a flow, by its index, or none.
    pub flows: Box<dyn Fn(usize) -> Option<Flow> + Send + 'a>,
    /// With no change in fishing, that list may be empty.
    pub mortality: Mortality,
}

/// One direction, part of the way through the months.
struct Tangent<'a> {
    direction: Direction<'a>,
    tags: Sheet,
    work: Work,
    /// By flow, from its first month to its last.
    matrices: Vec<Option<Pair<Option<Perturbation>>>>,
    seen: Vec<f64>,
}

impl Solver {
    /// For each of `outputs`, takes a `direction` by its index, and hands `finish` the change in the last run's exposures.
    pub fn tangents<'a, T: Send>(
        &mut self,
        outputs: &mut [T],
        direction: impl Fn(usize) -> Direction<'a> + Sync,
        finish: impl Fn(&mut T, &[f64]) + Sync,
    ) {
        let Self { plan, history, work, .. } = self;
        let segments: Vec<Range<usize>> = history.segments().chain(history.active.is_empty().then_some(0..0)).collect();
        // About what a direction holds: room to work, matrices for up to a year of flows, and two lists by site.
        let bytes = (12 + 6 * plan.operators.len().min(12)) * plan.axes.y.shape.bytes() + 16 * history.seen.len();
        let batch = if segments.len() == 1 { outputs.len() } else { SHARING_BYTES / bytes }.max(2);
        for (first, outputs) in (0..).step_by(batch).zip(outputs.chunks_mut(batch)) {
            let mut tangents: Vec<Option<Tangent>> = outputs.iter().map(|_| None).collect();
            for (nth, segment) in segments.iter().enumerate() {
                history.recall(plan, segment, work);
                tangents.par_iter_mut().zip(&mut *outputs).enumerate().with_max_len(1).for_each(
                    |(i, (tangent, output))| {
                        let own = tangent.get_or_insert_with(|| Tangent::new(plan, history, direction(first + i)));
                        segment.clone().for_each(|month| own.advance(plan, history, month));
                        if let Some(done) = tangent.take_if(|_| nth + 1 == segments.len()) {
                            finish(output, &done.exposures(plan, history));
                        }
                    },
                );
            }
        }
    }
}

impl<'a> Tangent<'a> {
    fn new(plan: &Plan, history: &History, direction: Direction<'a>) -> Self {
        Self {
            direction,
            tags: Sheet::zero(plan.axes.y.shape),
            work: Work::new(&plan.axes),
            matrices: plan.operators.iter().map(|_| None).collect(),
            seen: vec![0.0; history.seen.len()],
        }
    }

    fn advance(&mut self, plan: &Plan, history: &History, m: usize) {
        let ((flow, sites), month, blend) =
            (plan.flow_and_sites(m), plan.conditions(m, &history.starts[m]), plan.scheme.blend());
        let matrices = self.matrices[flow].get_or_insert_with(|| {
            let of_flow = |change: Flow| Pair {
                x: month.operators.x.push_forward(&plan.axes.x, &change),
                y: month.operators.y.push_forward(&plan.axes.y, &change),
            };
            (self.direction.flows)(flow).map(of_flow).unwrap_or_default()
        });
        let (Mortality { natural, fishing }, seen) = (&self.direction.mortality, &mut self.seen[sites.clone()]);
        let change = Change { matrices, natural: *natural, fishing: fishing.get(sites).unwrap_or_default() };
        gather(blend.start, &self.tags, &month.sites.slots.y, seen);
        plan.stepper().tangent(&month, history.trace(m), &mut self.tags, &mut self.work, change, seen);
        gather(blend.end, &self.tags, &month.sites.slots.y, seen);
        self.matrices[flow].take_if(|_| plan.spans[flow].end == m + 1);
    }

    fn exposures(self, plan: &Plan, history: &History) -> Vec<f64> {
        let (Mortality { natural, fishing }, mut changes) = (self.direction.mortality, self.seen);
        changes.iter_mut().zip(&plan.decay.weight).for_each(|(change, weight)| *change *= weight);
        if natural != 0.0 || !fishing.is_empty() {
            for (site, change) in changes.iter_mut().enumerate() {
                *change +=
                    plan.decay.weight_by_z[site] * (natural + fishing.get(site).unwrap_or(&0.0)) * history.seen[site];
            }
        }
        changes
    }
}
