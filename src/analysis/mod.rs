//! What is asked of a survey: its likelihood, its fit, what a fit predicts, and which fleet is which.

mod estimate;
mod fleet_match;
mod layout;
mod model;
mod parameters;
mod prediction;
mod setup;
mod simulate;
mod summary;
#[cfg(test)]
mod tests;

pub use estimate::{Estimate, Fit, Progress, Step, estimate};
pub use fleet_match::{Suggestion, recapture_labels, suggest_fleets};
pub use layout::{Key, Layout, Parameter, Quantity};
pub use model::Model;
pub use parameters::Parameters;
pub use prediction::{Prediction, Returns};
pub use setup::{Priors, Setup};
pub use simulate::simulate;
pub use summary::Summary;
