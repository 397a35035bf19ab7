//! Steps tags across the grid, dN/dt = div(D grad N) - div((u, v) N) - Z N, with exact derivatives.
//!
//! From the bottom up: `sheet` holds a field in vector lanes; `tridiagonal` solves every line of a sheet
//! at once; `flux` and `operator` turn u, v and D into matrices; `implicit` and `adi` take one month
//! forwards, backwards and to first order; `solver` runs the months.

mod adi;
mod axis;
mod budget;
mod flux;
mod implicit;
mod month;
mod operator;
mod scheme;
mod sheet;
mod solver;
#[cfg(test)]
mod tests;
mod tridiagonal;

pub use budget::Budget;
pub use flux::ramp_slope;
pub use scheme::{Advection, Catch, Scheme, Stepping};
pub use solver::{Mortality, Solver};
