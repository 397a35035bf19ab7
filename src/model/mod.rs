//! A hypothesis: its settings, parameters and constraints, joined to a likelihood; and what it predicts.

mod formulas;
mod movement;
mod objective;
mod parameters;
pub mod paths;
mod prediction;
mod random_walk;
mod setup;
mod simulate;
pub mod weights;

pub use self::formulas::{Catchabilities, Formulas};
pub use self::movement::{MovementModel, driven};
pub use self::objective::{Model, cohort_engine};
pub use self::parameters::{
    Constraints, Derivative, LOG_DIFFUSION_DEVIATION, Parameter, ParameterContext, ParameterKey, ParameterLayout,
    Parameters, Patch, Quantity, QuantityPrior, Rule, STARTING_MORTALITY, STARTING_MOVEMENT, Tie, TiedGroup,
    VELOCITY_DEVIATION,
};
pub use self::prediction::{ImaginaryRelease, Prediction, Returns, SAFE_PECLET, wildness};
pub use self::random_walk::{Fish, RandomWalk};
pub use self::setup::{
    Errors, Preset, Priors, RefinementParameter, Refinements, Seasonality, Setup, check_combination,
    check_is_supported, confounded, finer_steps, passed_over,
};
pub use self::simulate::simulate;
