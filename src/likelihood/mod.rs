//! How probable the recaptures are: movement and mortality in, value and gradient out.

mod cohort;
mod poisson;

pub use cohort::{Cohort, Rates};
