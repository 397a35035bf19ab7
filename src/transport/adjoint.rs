//! Runs the months backwards, for the gradient of anything that depends on the exposures.

use super::month::{Gradients, Pair};
use super::sheet::Sheet;
use super::sites::scatter;
use super::tridiagonal::Tridiagonal;
use super::{Mortality, Solver};
use crate::ocean::Flow;

impl Solver {
    /// Turns a gradient with respect to the last run's exposures into one with respect to its rates. That for each flow
    /// that moved any tags goes to `take` with its index, while it is still in the cache.
    pub fn adjoint(&mut self, by_exposure: Vec<f64>, mut take: impl FnMut(usize, Flow)) -> Mortality {
        let Self { plan, history, work, spares } = self;
        let (blend, decay, mut by_seen) = (plan.scheme.blend(), &plan.decay, by_exposure);
        let slopes = decay.weight_by_z.iter().zip(&history.seen);
        let fishing: Vec<f64> = by_seen.iter().zip(slopes).map(|(by, (slope, seen))| by * slope * seen).collect();
        by_seen.iter_mut().zip(&decay.weight).for_each(|(by, weight)| *by *= weight);
        let mut by_mortality = Mortality { natural: sum(&fishing), fishing };
        // A flow has matrices only from its last month back to its first, so one month's are the next one's, and stay in the cache.
        let mut by_matrices: Vec<Option<Pair<Tridiagonal>>> = plan.operators.iter().map(|_| None).collect();
        let mut by = Sheet::zero(plan.axes.y.shape);
        for segment in history.segments().rev() {
            history.recall(plan, &segment, work);
            for m in segment.rev() {
                let ((flow, sites), month) = (plan.flow_and_sites(m), plan.conditions(m, &history.starts[m]));
                let matrices = by_matrices[flow].get_or_insert_with(|| {
                    let mut matrices = spares.pop().unwrap_or_else(|| plan.matrices());
                    matrices.x.clear();
                    matrices.y.clear();
                    matrices
                });
                let (by_seen, fishing) = (&by_seen[sites.clone()], &mut by_mortality.fishing[sites]);
                let upcoming = m.checked_sub(1).map(|before| history.needed_first(before));
                let gradients = Gradients { matrices, natural: &mut by_mortality.natural, fishing, upcoming };
                scatter(blend.end, by_seen, &month.sites.slots.y, &mut by);
                plan.stepper().backward(&month, history.trace(m), &mut by, work, by_seen, gradients);
                scatter(blend.start, by_seen, &month.sites.slots.y, &mut by);
                let finished = if m == history.active.start {
                    0..plan.operators.len()
                } else {
                    flow..flow + usize::from(plan.spans[flow].start == m)
                };
                for (flow, matrices) in finished.filter_map(|flow| Some((flow, by_matrices[flow].take()?))) {
                    let mut by_flow = Flow::zero(plan.cells());
                    plan.operators[flow].x.pull_back(&plan.axes.x, &matrices.x, &mut by_flow);
                    plan.operators[flow].y.pull_back(&plan.axes.y, &matrices.y, &mut by_flow);
                    spares.push(matrices);
                    take(flow, by_flow);
                }
            }
        }
        by_mortality
    }
}

/// In several running sums, so that no addition waits for the last.
fn sum(values: &[f64]) -> f64 {
    let (mut sums, (chunks, rest)) = ([0.0; 8], values.as_chunks::<8>());
    chunks.iter().for_each(|chunk| (0..8).for_each(|k| sums[k] += chunk[k]));
    sums.iter().chain(rest).sum()
}
