//! What is asked of a survey: its likelihood, its fit, how good that is, and what it predicts.

pub mod check;
mod constraints;
mod cross_validation;
mod curves;
mod ensemble;
mod estimate;
mod fleet_match;
mod histogram;
mod key;
mod layout;
mod model;
mod outcome;
mod parameters;
mod posterior;
mod prediction;
mod profile;
mod regional;
pub mod residuals;
mod safety;
mod setup;
mod simulate;
mod summary;
#[cfg(test)]
mod tests;
mod watch;
mod weights;

pub use constraints::{Constraints, Rule};
pub use cross_validation::{HeldOut, check_folds, cross_validate};
pub use curves::{Curve, Effect, curves, importance};
pub use ensemble::Ensemble;
pub use estimate::estimate;
pub use fleet_match::{Suggestion, recapture_labels, suggest_fleets};
pub use histogram::Histogram;
pub use key::{Key, Quantity};
pub use layout::{Group, Layout, Parameter};
pub use model::Model;
pub use outcome::{Estimate, Fit, Step};
pub use parameters::Parameters;
pub use prediction::{Imagined, Prediction, Returns};
pub use profile::{Correlations, Profile, RISE_95, profile};
pub use regional::{Stratum, strata};
pub use safety::SAFE_PECLET;
pub use setup::{Priors, Setup};
pub use simulate::simulate;
pub use summary::{Summary, informing_recaptures};
pub use watch::{Progress, Stage, Watch};
