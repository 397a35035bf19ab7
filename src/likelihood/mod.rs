//! How probable the recaptures are: movement and mortality in, value and gradient out.

mod cohort;
mod counts;
mod gram;

pub use cohort::{Cohort, Negatives, Rates};
pub use counts::{Counts, Likelihood};
