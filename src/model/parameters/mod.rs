//! The parameters of a model: their kinds, names, values, and the constraints on them.

mod constraints;
mod key;
mod layout;
mod quantity;
mod values;

pub use self::constraints::{Constraints, Rule, Tie};
pub use self::key::ParameterKey;
pub use self::layout::{Parameter, ParameterLayout, TiedGroup};
pub use self::quantity::{
    Derivative, LOG_DIFFUSION_DEVIATION, ParameterContext, Quantity, QuantityPrior, USUAL_EQUINOX_FLOOR,
    USUAL_RESIDENT_SHARE, VELOCITY_DEVIATION,
};
pub use self::values::{Parameters, Patch, STARTING_MORTALITY, STARTING_MOVEMENT, Slot};
