//! Minimises a negative log-likelihood with a prior, and says how well the minimum is known. Knows no fish.

mod curvature;
mod optimiser;
mod prior;
mod robust;
mod scale;
pub mod sparse;
mod uncertainty;
mod widths;

pub use curvature::{hessian, hessians, upturned};
pub use optimiser::{Ending, Iterate, Minimum, Objective, Start, TOLERANCE, minimise};
pub use prior::{Effect, Prior};
pub use robust::{Contribution, Margin, Uncertainty, Z_95, quantile_95};
pub use scale::{Bounds, Scale};
pub use uncertainty::Covariance;
pub use widths::{Family, Quadratic};
