//! What a tagging experiment would tell, before it is made (Bills and Sibert 1997, sections 5.5 to 7).
//!
//! A [`Plan`] under a truth is an [`Experiment`]. `precision` judges one by its Fisher matrix, `allocation` and `gain`
//! improve it, `draw` simulates it, and `replicate` refits that.

pub(super) mod allocation;
mod batch;
mod draw;
pub(super) mod experiment;
mod gain;
mod plan;
pub(super) mod precision;
mod refit;
mod replicate;
mod returns;
mod scenarios;
mod supply;

pub use allocation::suggest;
pub use batch::{Batch, Estimand, Spread, quantile};
pub use experiment::{Experiment, Hypothesis};
pub use gain::Gains;
pub use plan::{Plan, Site};
pub use precision::{Expected, Precision};
pub use refit::Refit;
pub use replicate::{Numbers, Replicate};
pub use returns::{Interaction, Yield};
pub use scenarios::{Scenario, Scenarios};
pub use supply::shortages;
