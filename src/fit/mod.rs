//! Minimises a negative log-likelihood with a prior, and says how well the minimum is known. Knows no fish.

mod curvature;
mod optimiser;
mod prior;
mod robust;
mod scale;
pub mod sparse;
mod uncertainty;
mod widths;

pub use self::curvature::{hessian, hessians, upturned};
pub use self::optimiser::{DOUBLE_ROUNDING, Ending, Iterate, Minimum, Objective, Start, TOLERANCE, minimise};
pub use self::prior::{Prior, TableEffect};
pub use self::robust::{Contribution, Margin, Uncertainty, Z_95, design_effect};
pub use self::scale::{Bounds, Scale};
pub use self::uncertainty::Covariance;
pub use self::widths::{Quadratic, WidthFamily};
