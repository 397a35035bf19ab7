//! Steps tags across the grid, dN/dt = div(D grad N) - div((u, v) N) - Z N, with exact derivatives.
//!
//! From the bottom up: `sheet` holds a field in vector lanes; `tridiagonal` holds a matrix for each of its lines, `seam`
//! closes those into rings, and `factors` solves them all at once; `flux` and `operator` turn u, v and D into matrices,
//! `quickest` is explicit advection, and `decay` turns mortality into survival at the `sites`; `implicit` and `adi` take
//! one month forwards, backwards and to first order; `solver` holds what runs share, `run` takes the months forwards,
//! and `adjoint` and `tangent` differentiate that run. `grad_x` is the gradient of the objective with respect to x.

mod adi;
mod adjoint;
mod arrivals;
mod axis;
mod budget;
mod decay;
mod factors;
mod flux;
mod implicit;
mod month;
mod operator;
mod quickest;
mod run;
mod scheme;
mod seam;
mod sheet;
mod sites;
mod solver;
mod tangent;
#[cfg(test)]
mod tests;
mod tridiagonal;

pub use self::adjoint::sum_in_lanes;
pub use self::arrivals::Arrival;
pub use self::budget::Budget;
pub use self::decay::Mortality;
pub use self::flux::ramp_slope;
pub use self::run::Run;
pub use self::scheme::{Advection, CatchRule, Scheme, Stepping};
pub use self::solver::Solver;
pub use self::tangent::Direction;
