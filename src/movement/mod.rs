//! From parameters to u, v and D in every cell, and from gradients in every cell back to parameters.

mod patchwork;

pub use patchwork::Patchwork;

use crate::base::choice;

choice! {
    /// How u, v and D vary.
    Movement {
        Regions = ("regions", "Regions by seasons", "Each region has its own u, v and D in each season."),
        Uniform = ("uniform", "Uniform", "One u, one v and one D, everywhere and all year."),
    }
}

choice! {
    /// Whether D varies as advection does.
    Diffusion {
        Varying = ("varying", "Varies with advection", "D varies wherever u and v do."),
        Constant = ("constant", "One value", "One D, everywhere and all year."),
    }
}
