//! Runs the months backwards, for the gradient of anything that depends on the exposures.

use super::decay::Mortality;
use super::month::{ByOperators, Gradients};
use super::run::Run;
use super::sheet::Sheet;
use super::sites::scatter;
use crate::ocean::Flow;

impl Run<'_> {
    /// Turns a gradient with respect to the exposures into one with respect to the mortality, and to the tags of each arrival.
    /// That for each flow goes to `take` with its index, while it is still in the cache.
    pub fn adjoint(&mut self, by_exposure: Vec<f64>, mut take: impl FnMut(usize, Flow)) -> (Mortality, Vec<f64>) {
        let Self { plan, history, work, spares } = self;
        let (solver, decay, mut by_seen, spans) = (plan.solver, &plan.decay, by_exposure, plan.spans());
        let slopes = decay.weight_by_z.iter().zip(&history.seen);
        let mut fishing: Vec<f64> = by_seen.iter().zip(slopes).map(|(by, (slope, seen))| by * slope * seen).collect();
        by_seen.iter_mut().zip(&decay.weight).for_each(|(by, weight)| *by *= weight);
        let mut natural: Vec<f64> = plan.months.clone().map(|m| sum(&fishing[plan.flow_and_sites(m).1])).collect();

        // A flow has gradients only from its last month back to its first, so one month's are the next one's, and stay in the cache.
        let mut by_operators: Vec<Option<ByOperators>> = solver.operators.iter().map(|_| None).collect();
        let (mut by, mut by_tags, blend) =
            (Sheet::zero(solver.axes.y.shape), vec![0.0; plan.arrivals.len()], solver.scheme.blend());
        for segment in history.segments().rev() {
            history.recall(plan, &segment, work);
            for m in segment.rev() {
                let ((flow, sites), month) = (plan.flow_and_sites(m), plan.conditions(m, history.start(m)));
                let own = by_operators[flow].get_or_insert_with(|| {
                    spares.pop().map_or_else(|| ByOperators::zero(&solver.axes, solver.scheme), ByOperators::cleared)
                });
                let (by_seen, fishing) = (&by_seen[sites.clone()], &mut fishing[sites]);
                month.arrivals.read(solver.scheme.substeps, 1.0, &by, &mut by_tags);
                let gradients = Gradients {
                    matrices: &mut own.matrices,
                    courant: own.courant.as_mut(),
                    natural: &mut natural[m - plan.months.start],
                    fishing,
                    tags: &mut by_tags,
                    upcoming: history.needed_before(m),
                };
                scatter(blend.end, by_seen, &month.sites.slots.y, &mut by);
                solver.stepper().backward(&month, history.trace(m), &mut by, work, by_seen, gradients);
                scatter(blend.start, by_seen, &month.sites.slots.y, &mut by);
                month.arrivals.read(0, 1.0, &by, &mut by_tags);

                if let Some(own) = by_operators[flow].take_if(|_| spans[flow].start == m) {
                    let (mut by_flow, courant) = (Flow::zero(solver.cells()), own.courant.as_ref());
                    month.operators.x.pull_back(
                        &solver.axes.x,
                        &own.matrices.x,
                        courant.map(|both| &both.x),
                        &mut by_flow,
                    );
                    month.operators.y.pull_back(
                        &solver.axes.y,
                        &own.matrices.y,
                        courant.map(|both| &both.y),
                        &mut by_flow,
                    );
                    spares.push(own);
                    take(flow, by_flow);
                }
            }
        }
        (Mortality { natural, fishing }, by_tags)
    }
}

/// In several running sums, so that no addition waits for the last.
fn sum(values: &[f64]) -> f64 {
    let (mut sums, (chunks, rest)) = ([0.0; 8], values.as_chunks::<8>());
    chunks.iter().for_each(|chunk| (0..8).for_each(|k| sums[k] += chunk[k]));
    sums.iter().chain(rest).sum()
}
