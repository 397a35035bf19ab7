//! Where the tags have gone. Each part is summed from its own fluxes, so that their total is a real check.

use super::sheet::Sheet;
use super::tridiagonal::Tridiagonal;
use super::{Catch, Scheme, Solver, Stepping};

/// The fate of all the tags released so far, at the start of a month.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Budget {
    pub alive: f64,
    /// Whether reported or not.
    pub caught: f64,
    pub died: f64,
    /// Across open edges.
    pub left: f64,
}

/// The rate at which each cell's tags leave the grid: the column sums of L.
fn leak(matrix: &Tridiagonal) -> Sheet {
    let (mut ones, mut sums) = (Sheet::zero(matrix.on.shape), Sheet::zero(matrix.on.shape));
    ones.fill(1.0);
    matrix.apply_transposed(1.0, &ones, &mut sums);
    sums
}

impl Solver {
    /// The last run's budget at the start of each month, and then after the last.
    pub fn budgets(&self) -> Vec<Budget> {
        // Whatever scheme predicts the returns, tags leave the stock as the integrated one says.
        let scheme = Scheme { catch: Catch::Integrated, ..self.plan.scheme };
        let mut budgets = vec![Budget::default(); self.active.start];
        let mut so_far = Budget::default();
        for m in self.active.clone() {
            let (month, trace) = (self.plan.conditions(m), &self.traces[m]);
            budgets.push(Budget { alive: trace.start.sum(), ..so_far });
            let leaks = month.operators.map(|operator| leak(&operator.matrix));
            let (natural, unfished) = (month.unfished.z, scheme.decay(month.unfished.z).weight);
            let is_adi = scheme.stepping == Stepping::Adi;
            for (k, solved) in trace.solves.iter().enumerate() {
                let mut northward = leaks.y.dot(&solved.y);
                if is_adi {
                    northward = (northward + leaks.y.dot(trace.before(k))) / 2.0;
                }
                so_far.left += month.h * (leaks.x.dot(&solved.x) + northward);
                so_far.died += natural * unfished * if is_adi { solved.x.sum() } else { solved.y.sum() };
            }
            for (site, decay) in month.sites.iter().zip(month.decay) {
                let moved: f64 = trace.solves.iter().map(|s| if is_adi { s.x[site.x] } else { s.y[site.y] }).sum();
                let weight = scheme.decay(decay.z).weight;
                so_far.caught += (decay.z - natural) * weight * moved;
                so_far.died += natural * (weight - unfished) * moved;
            }
        }
        budgets.push(Budget { alive: self.end.sum(), ..so_far });
        budgets
    }
}
