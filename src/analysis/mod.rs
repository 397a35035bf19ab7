//! What is asked of data or of a fit: checks, estimates and their errors, diagnostics, designs, biomass and zones.

pub mod biomass;
pub mod check;
pub mod design;
pub mod diagnostics;
mod errors;
mod estimate;
#[cfg(test)]
mod tests;
mod verdict;
pub mod zones;

pub use self::errors::{GroupInfluence, Influence, Schooling};
pub use self::estimate::{
    Estimate, Fit, FitMonitor, HeldOut, Iteration, PriorFamily, check_folds, cross_validate, estimate,
};
pub use self::verdict::{Caution, Concern, Remedy};
