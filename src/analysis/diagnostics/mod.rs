//! What a fit is examined with: residuals, profiles, response curves, and the spread of its movement.

mod confounding;
mod curves;
mod ensemble;
mod histogram;
mod profile;
mod regional;
pub mod residuals;
mod typical;

pub use self::confounding::pairs;
pub use self::curves::{Effect, ResponseCurve, curves, importance};
pub use self::ensemble::Ensemble;
pub use self::histogram::{Bins, Histogram};
pub use self::profile::{Correlations, Profile, profile};
pub use self::regional::{Stratum, strata};
pub use self::typical::{Drift, TypicalMovement};
