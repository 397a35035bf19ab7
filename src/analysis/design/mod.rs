//! What a tagging experiment would tell, before it is made (Bills and Sibert 1997, sections 5.5 to 7).
//!
//! A [`Plan`] under a truth is an [`Experiment`]. `precision` judges one by its Fisher matrix, `allocation` and `gain`
//! improve it, `draw` simulates it, and `replicate` refits that.

mod allocation;
mod batch;
mod draw;
mod experiment;
mod gain;
mod plan;
mod precision;
mod refit;
mod replicate;
mod returns;
mod scenarios;
mod supply;

pub use self::allocation::suggest;
pub use self::batch::{Batch, Estimand, EstimandSummary};
pub use self::experiment::{Experiment, Hypothesis};
pub use self::gain::Gains;
pub use self::plan::{Plan, Site};
pub use self::precision::{ExpectedError, Precision};
pub use self::refit::Refit;
pub use self::replicate::{Numbers, Replicate};
pub use self::returns::{ExpectedReturns, Interaction};
pub use self::scenarios::{Scenario, Scenarios};
pub use self::supply::shortages;
#[cfg(test)]
pub use self::{allocation::Allocation, precision::Gauge};
