//! Runs the months backwards, for the gradient of anything that depends on the exposures.

use super::decay::Mortality;
use super::month::{Gradients, OperatorGradients};
use super::run::{Run, RunPlan};
use super::sheet::Sheet;
use super::sites::scatter;
use crate::base::checkpoint;
use crate::ocean::Flow;

impl Run<'_> {
    /// Turns a gradient with respect to the exposures into one with respect to the mortality, and to the tags of each
    /// arrival. Each flow's gradient goes to `take` with its index, while it is still in the cache.
    pub fn adjoint(&mut self, grad_exposure: Vec<f64>, mut take: impl FnMut(usize, Flow)) -> (Mortality, Vec<f64>) {
        let Self { plan, history, work, spares } = self;
        let RunPlan { solver, decay, .. } = &*plan;
        // Reverses exposure = weight(Z) seen: grad_Z = grad_exposure weight'(Z) seen, grad_seen = grad_exposure weight.
        let slopes = grad_exposure.iter().zip(&decay.weight_slope).zip(&history.seen);
        let mut fishing: Vec<f64> = slopes.map(|((grad, slope), seen)| grad * slope * seen).collect();
        let mut grad_seen = grad_exposure;
        grad_seen.iter_mut().zip(&decay.weight).for_each(|(grad, weight)| *grad *= weight);
        // Reverses Z = M + F: a month's grad_M is the sum of grad_Z over its sites.
        let mut natural: Vec<f64> = plan.months.clone().map(|m| sum_in_lanes(&fishing[plan.sites(m)])).collect();

        // A flow holds gradients only from its last month back to its first. Then the next reuses them, in the cache.
        let mut grad_operators: Vec<Option<OperatorGradients>> = solver.operators.iter().map(|_| None).collect();
        let zero = || OperatorGradients::zero(&solver.axes, solver.scheme);
        let mut grad = Sheet::zero(solver.axes.y.shape);
        let mut grad_tags = vec![0.0; plan.arrivals.len()];
        let spans = plan.spans();
        let blend = solver.scheme.blend();
        for segment in history.segments().rev() {
            history.recall(plan, &segment, work);
            for m in segment.rev() {
                checkpoint();
                let flow = plan.flow(m);
                let month = plan.conditions(m, history.start(m));
                let own = grad_operators[flow]
                    .get_or_insert_with(|| spares.pop().map_or_else(zero, OperatorGradients::cleared));
                let grad_seen = &grad_seen[plan.sites(m)];
                // Reverses the month of `Solver::run_arrivals`, line by line: `read` for `add`, `scatter` for `gather`.
                month.arrivals.read(solver.scheme.substeps, 1.0, &grad, &mut grad_tags);
                let gradients = Gradients {
                    seen: grad_seen,
                    matrices: &mut own.matrices,
                    courant: own.courant.as_mut(),
                    natural: &mut natural[m - plan.months.start],
                    fishing: &mut fishing[plan.sites(m)],
                    tags: &mut grad_tags,
                    upcoming: history.needed_before(m),
                };
                scatter(blend.end, grad_seen, &month.sites.slots.y, &mut grad);
                solver.stepper().backward(&month, history.trace(m), &mut grad, work, gradients);
                scatter(blend.start, grad_seen, &month.sites.slots.y, &mut grad);
                month.arrivals.read(0, 1.0, &grad, &mut grad_tags);

                // Reverses `Solver::set_flows`, once the flow's first month is reached.
                if let Some(own) = grad_operators[flow].take_if(|_| spans[flow].start == m) {
                    let mut grad_flow = Flow::zero(solver.cells());
                    let (courant_x, courant_y) = own.courant.as_ref().map(|both| (&both.x, &both.y)).unzip();
                    month.operators.x.pull_back(&solver.axes.x, &own.matrices.x, courant_x, &mut grad_flow);
                    month.operators.y.pull_back(&solver.axes.y, &own.matrices.y, courant_y, &mut grad_flow);
                    spares.push(own);
                    take(flow, grad_flow);
                }
            }
        }
        (Mortality { natural, fishing }, grad_tags)
    }
}

/// The sum of some values, as eight running sums, so that no addition waits for the last.
#[inline]
pub fn sum_in_lanes(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let mut sums = [0.0; 8];
    chunks.iter().for_each(|chunk| (0..8).for_each(|k| sums[k] += chunk[k]));
    sums.iter().chain(rest).sum()
}
