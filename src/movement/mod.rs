//! From parameters to u, v and D in every cell, and from gradients in every cell back to parameters.

mod background;
mod blocks;
mod code;
mod driven;
mod drivers;
mod features;
mod link;
mod network;
mod regional;
mod spec;
mod spline;
mod vectors;

pub use self::background::{Background, BackgroundFlows, Strengths, Units};
pub use self::code::Code;
pub use self::driven::{Coefficients, CovariateMovement, Response};
pub use self::drivers::{Drivers, Drives, Form, Input, Output};
pub use self::features::{CovariateInputs, CovariateSpread};
pub use self::regional::RegionalMovement;
pub use self::spec::{MovementSpec, Weight, WeightRole};
use crate::base::choice;

choice! {
    /// How u, v and D vary.
    Movement {
        Regions = ("regions", "Regions by seasons", "Each region has its own u, v and D in each season."),
        Uniform = ("uniform", "Uniform", "One u, one v and one D, everywhere and all year."),
        Spline = ("spline", "Splines of preference", "Fish swim up the gradient of a habitat preference. It and log D are sums of splines of covariates."),
        Additive = ("additive", "Additive splines", "u, v and log D are each a sum of splines of covariates."),
        Network = ("network", "Neural network", "A network turns the covariates into u, v and D."),
    }
}

impl Movement {
    /// Whether covariates drive the movement.
    pub fn is_driven(self) -> bool {
        !matches!(self, Self::Regions | Self::Uniform)
    }
}

choice! {
    /// Whether D varies as advection does.
    Diffusion {
        Varying = ("varying", "Varies with advection", "D varies wherever u and v do."),
        Constant = ("constant", "One value", "One D, everywhere and all year."),
    }
}
