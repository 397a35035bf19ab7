//! What is asked of data or of a fit: checks, estimates and their errors, diagnostics, designs, biomass, zones,
//! scenarios, and what a stock assessment needs.

pub mod assessment;
pub mod biomass;
pub mod check;
pub mod design;
pub mod diagnostics;
mod draws;
mod errors;
mod estimate;
mod following;
#[cfg(test)]
mod tests;
mod verdict;
pub mod what_if;
pub mod zones;

pub use self::draws::{Draws, ValueWithInterval, standard_errors};
pub use self::errors::{GroupInfluence, Influence, Schooling};
pub use self::estimate::{
    Estimate, Fit, FitMonitor, HeldOut, Iteration, PriorFamily, check_folds, cross_validate, estimate,
};
pub use self::following::FittedModel;
pub use self::verdict::{Caution, Concern, Remedy};
