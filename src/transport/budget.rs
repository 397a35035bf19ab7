//! Where the tags have gone. Each part is summed from its own fluxes, so that their total is a real check.

use super::decay::mean_survival;
use super::run::Run;
use super::scheme::{CatchRule, Scheme, Stepping};
use super::{adi, implicit};

/// The fate of all the tags released so far, at the start of a month. That month's releases count as alive.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Budget {
    pub alive: f64,
    /// Caught, whether reported or not.
    pub caught: f64,
    pub died: f64,
    /// Lost across open edges.
    pub left: f64,
}

impl std::ops::AddAssign for Budget {
    fn add_assign(&mut self, other: Self) {
        self.alive += other.alive;
        self.caught += other.caught;
        self.died += other.died;
        self.left += other.left;
    }
}

impl Run<'_> {
    /// The budget at the start of each of the run's months, and then after the last.
    pub fn budgets(&mut self) -> Vec<Budget> {
        let solver = self.solver;
        // Whatever scheme predicts the returns, tags leave the stock as the integrated one says.
        let (scale, span) = Scheme { catch: CatchRule::Integrated, ..solver.scheme }.exposure();
        let weight = |z: f64| scale * mean_survival(z * span)[1];
        let is_adi = solver.scheme.stepping == Stepping::Adi;
        let mut budgets = Vec::new();
        let mut so_far = Budget::default();
        for m in self.months.clone() {
            self.go_back_to(m);
            let Self { history, work, .. } = self;
            let month = history.conditions(solver, m);
            let trace = history.trace(m);
            let pending: f64 = month.arrivals.pending().map(|entry| entry.tags).sum();
            budgets.push(Budget { alive: month.start.sum() + pending, ..so_far });
            let east = month.operators.x.leak(&solver.axes.x);
            let north = month.operators.y.leak(&solver.axes.y);
            let natural = month.natural;
            let unfished = weight(natural);
            for (k, solved) in trace.iter().enumerate() {
                let (share, moved, sites) = if is_adi {
                    (1.0, &solved.x, &month.sites.slots.x)
                } else {
                    (implicit::alive(&month, k), &solved.y, &month.sites.slots.y)
                };
                let mut northward = north.dot(&solved.y);
                if is_adi {
                    northward = (northward + north.dot(adi::before(&month, trace, k, &mut work.joined))) / 2.0;
                }
                so_far.left += share * month.h * (east.dot(&solved.x) + northward);
                so_far.died += share * natural * unfished * moved.sum();
                for (&site, fishing) in sites.iter().zip(month.fishing) {
                    let tags = share * moved[site];
                    let weight = weight(natural + fishing);
                    so_far.caught += fishing * weight * tags;
                    so_far.died += natural * (weight - unfished) * tags;
                }
            }
        }
        budgets.push(Budget { alive: self.history.start(self.months.end).sum(), ..so_far });
        budgets
    }
}
