//! Steps tags across the grid, dN/dt = div(D grad N) - div((u, v) N) - Z N, with exact derivatives.
//!
//! From the bottom up: `sheet` holds a field in vector lanes; `tridiagonal` holds a matrix for each of its lines, `seam`
//! closes those into rings, and `factors` solves them all at once; `flux` and `operator` turn u, v and D into matrices,
//! `quickest` is explicit advection, and `decay` turns mortality into survival at the `sites`; `implicit` and `adi` take
//! one month forwards and backwards; `solver` holds what runs share, `run` takes the months forwards, and `adjoint`
//! backwards. `stack` steps many densities or tangents at once, `layered` holds a number for each, and `monthly` is how either kind of run is driven.
//! `grad_x` is the gradient of the objective with respect to x.

mod adi;
mod adjoint;
mod arrivals;
mod axis;
mod budget;
mod decay;
mod factors;
mod flux;
mod implicit;
mod layered;
mod month;
mod monthly;
mod operator;
mod quickest;
mod run;
mod scheme;
mod seam;
mod sheet;
mod sites;
mod solver;
mod stack;
#[cfg(test)]
mod tests;
mod tridiagonal;

pub use self::arrivals::{Arrival, Entry};
pub use self::budget::Budget;
pub use self::decay::Mortality;
pub use self::flux::ramp_slope;
pub use self::layered::{Doubles, Layered, Pack, Singles, zeroed};
pub(crate) use self::monthly::with_layers;
pub use self::monthly::{Keeping, MonthByMonth, MonthGradient, MonthRates, Precision, Steps, Width};
pub use self::run::Run;
pub use self::scheme::{Advection, CatchRule, Scheme, Stepping};
pub use self::solver::Solver;
pub use self::stack::{BaseMonth, FlowChanges, RateChanges, Tangents};
