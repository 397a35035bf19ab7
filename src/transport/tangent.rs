//! Runs the months to first order, for the change in the exposures in each of many directions, on all threads.

use std::ops::Range;

use rayon::prelude::*;

use super::decay::Mortality;
use super::month::{MonthChange, Pair, Scratch};
use super::run::{ForwardRecord, Run, RunPlan};
use super::sheet::Sheet;
use super::sites::gather;
use super::tridiagonal::Perturbation;
use crate::base::checkpoint;
use crate::ocean::Flow;

/// Where months must be run again, this much memory holds directions that share the work.
const SHARING_BYTES: usize = 256 << 20;

/// A small change in the rates.
pub struct Direction<'a> {
    /// The change in a flow, by its index, or none.
    pub flows: Box<dyn Fn(usize) -> Option<Flow> + Send + 'a>,
    /// The change in mortality. Its `fishing` may be empty if F does not change.
    pub mortality: Mortality,
    /// The change in the tags of each arrival.
    pub releases: Vec<f64>,
}

/// One direction, part of the way through the months.
struct Tangent<'a> {
    direction: Direction<'a>,
    tags: Sheet,
    work: Scratch,
    /// By flow, the change in its matrices, held from its first month to its last.
    matrices: Vec<Option<Pair<Option<Perturbation>>>>,
    seen: Vec<f64>,
}

impl Run<'_> {
    /// For each of `outputs`, takes a `direction` by its index, and hands `finish` the change in the exposures.
    pub fn tangents<'a, T: Send>(
        &mut self,
        outputs: &mut [T],
        direction: impl Fn(usize) -> Direction<'a> + Sync,
        finish: impl Fn(&mut T, &[f64]) + Sync,
    ) {
        let Self { plan, history, work, .. } = self;
        let segments: Vec<_> = history.segments().collect();
        let spans = plan.spans();
        // About what a direction holds: room to work, matrices for up to a year of flows, and two lists by site.
        let sheets = 12 + 6 * plan.solver.operators.len().min(12);
        let bytes = sheets * plan.solver.axes.y.shape.bytes() + 16 * history.seen.len();
        let batch = if segments.len() == 1 { outputs.len() } else { SHARING_BYTES / bytes }.max(2);
        for (first, outputs) in (0..).step_by(batch).zip(outputs.chunks_mut(batch)) {
            let mut tangents: Vec<Option<Tangent>> = outputs.iter().map(|_| None).collect();
            for (nth, segment) in segments.iter().enumerate() {
                history.recall(plan, segment, work);
                let each = tangents.par_iter_mut().zip(&mut *outputs).enumerate().with_max_len(1);
                each.for_each(|(i, (tangent, output))| {
                    let own = tangent.get_or_insert_with(|| Tangent::new(plan, history, direction(first + i)));
                    segment.clone().for_each(|month| own.advance(plan, history, &spans, month));
                    if let Some(done) = tangent.take_if(|_| nth + 1 == segments.len()) {
                        finish(output, &done.exposures(plan, history));
                    }
                });
            }
        }
    }
}

impl<'a> Tangent<'a> {
    fn new(plan: &RunPlan, history: &ForwardRecord, direction: Direction<'a>) -> Self {
        Self {
            direction,
            tags: Sheet::zero(plan.solver.axes.y.shape),
            work: Scratch::new(&plan.solver.axes),
            matrices: plan.solver.operators.iter().map(|_| None).collect(),
            seen: vec![0.0; history.seen.len()],
        }
    }

    fn advance(&mut self, plan: &RunPlan, history: &ForwardRecord, spans: &[Range<usize>], m: usize) {
        checkpoint();
        let flow = plan.flow(m);
        let month = plan.conditions(m, history.start(m));
        let blend = plan.solver.scheme.blend();
        let matrices = self.matrices[flow].get_or_insert_with(|| {
            let of_flow = |change: Flow| Pair {
                x: month.operators.x.push_forward(&plan.solver.axes.x, &change),
                y: month.operators.y.push_forward(&plan.solver.axes.y, &change),
            };
            (self.direction.flows)(flow).map(of_flow).unwrap_or_default()
        });
        let Direction { mortality, releases, .. } = &self.direction;
        let natural = mortality.natural[m - plan.months.start];
        let fishing = mortality.fishing.get(plan.sites(m)).unwrap_or_default();
        let seen = &mut self.seen[plan.sites(m)];
        // The month of `Solver::run_arrivals`, line by line. All but the stepper is linear.
        month.arrivals.add_changes(0, 1.0, releases, &mut self.tags);
        gather(blend.start, &self.tags, &month.sites.slots.y, seen);
        let change = MonthChange { matrices, natural, fishing, tags: releases, seen };
        plan.solver.stepper().tangent(&month, history.trace(m), &mut self.tags, &mut self.work, change);
        gather(blend.end, &self.tags, &month.sites.slots.y, seen);
        month.arrivals.add_changes(plan.solver.scheme.substeps, 1.0, releases, &mut self.tags);
        self.matrices[flow].take_if(|_| spans[flow].end == m + 1);
    }

    /// dexposure = weight(Z) dseen + weight'(Z) (dM + dF) seen
    fn exposures(self, plan: &RunPlan, history: &ForwardRecord) -> Vec<f64> {
        let Mortality { natural, fishing } = self.direction.mortality;
        let mut changes = self.seen;
        changes.iter_mut().zip(&plan.decay.weight).for_each(|(change, weight)| *change *= weight);
        let months = plan.months.clone().zip(natural);
        for (m, natural) in months.filter(|(_, natural)| *natural != 0.0 || !fishing.is_empty()) {
            for site in plan.sites(m) {
                let change_z = natural + fishing.get(site).unwrap_or(&0.0);
                changes[site] += plan.decay.weight_slope[site] * change_z * history.seen[site];
            }
        }
        changes
    }
}
