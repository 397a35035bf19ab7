//! Runs the months backwards, for the gradient of anything that depends on the exposures.

use super::decay::Mortality;
use super::month::{Gradients, OperatorGradients};
use super::monthly::MonthGradient;
use super::run::Run;
use super::sheet::Sheet;
use super::sites::scatter;
use crate::base::checkpoint;
use crate::ocean::Flow;

impl Run<'_> {
    /// Turns a gradient with respect to all the exposures into one with respect to the mortality, and to the tags of
    /// each arrival. Each flow's gradient goes to `take` with its index.
    pub fn adjoint(&mut self, grad_exposures: &[f64], mut take: impl FnMut(usize, Flow)) -> (Mortality, Vec<f64>) {
        let (mut grad_mortality, mut grad_arrivals) = (Mortality::default(), Vec::new());
        let mut grad = MonthGradient::default();
        let mut earlier = grad_exposures;
        for month in self.months.clone().rev() {
            self.go_back_to(month);
            let own = earlier.split_off(earlier.len() - self.history.seen(month).len()..).expect("each site has one");
            self.reverse_month(own, &mut grad, &mut take);
            grad_mortality.natural.push(grad.natural);
            grad_mortality.fishing.extend(grad.fishing.iter().rev());
            grad_arrivals.extend(grad.entries.iter().rev());
        }
        for list in [&mut grad_mortality.natural, &mut grad_mortality.fishing, &mut grad_arrivals] {
            list.reverse();
        }
        (grad_mortality, grad_arrivals)
    }

    pub(super) fn reverse_month(
        &mut self,
        grad_exposures: &[f64],
        grad: &mut MonthGradient<f64>,
        take: &mut dyn FnMut(usize, Flow),
    ) {
        checkpoint();
        let Self { solver, history, work, spares, grad_operators, present: m, .. } = self;
        let (m, flow) = (*m, solver.flow_of(*m));
        let month = history.conditions(solver, m);
        let mut grad_seen = Vec::new();
        history.plan(m).decay.pull_back(solver.level(), history.seen(m), grad_exposures, &mut grad_seen, grad);

        // A flow holds gradients only from its last month back to its first. Then the next reuses them, in the cache.
        grad_operators.resize_with(solver.flows(), || None);
        let zero = || OperatorGradients::zero(&solver.axes, solver.scheme);
        let own =
            grad_operators[flow].get_or_insert_with(|| spares.pop().map_or_else(zero, OperatorGradients::cleared));
        let mut grad_tags = self.grad_tags.take().unwrap_or_else(|| Sheet::zero(solver.axes.y.shape));
        grad.entries.resize(month.arrivals.list.len(), 0.0);

        // Reverses `Run::take_month`, line by line: `read` for `add`, and `scatter` for `gather`.
        let blend = solver.scheme.blend();
        month.arrivals.read(solver.scheme.substeps, 1.0, &grad_tags, &mut grad.entries);
        scatter(blend.end, &grad_seen, &month.sites.slots.y, &mut grad_tags);
        let gradients = Gradients {
            seen: &grad_seen,
            matrices: &mut own.matrices,
            courant: own.courant.as_mut(),
            natural: &mut grad.natural,
            fishing: &mut grad.fishing,
            tags: &mut grad.entries,
            upcoming: history.needed_before(m),
        };
        solver.stepper().backward(&month, history.trace(m), &mut grad_tags, work, gradients);
        scatter(blend.start, &grad_seen, &month.sites.slots.y, &mut grad_tags);
        month.arrivals.read(0, 1.0, &grad_tags, &mut grad.entries);

        self.grad_tags = (m > self.months.start).then_some(grad_tags);
        if let Some(own) = grad_operators[flow].take_if(|_| solver.is_first_of_its_flow(m, &self.months)) {
            take(flow, solver.pull_back(flow, &own));
            spares.push(own);
        }
    }
}
