//! The flags that several commands share, and the values that they take.

mod design;
mod drivers;
mod engine;
mod filters;
mod model;
pub mod picture;
mod reading;
mod refinements;
mod reporting;
pub mod values;

pub use self::design::{DesignFlags, apply_model, choose_plan};
pub use self::filters::FilterFlags;
pub use self::model::{ModelFlags, at_fit, fleet_number, pair};
pub use self::reading::ReadingFlags;

/// Overrides a setting with a flag's value, if the flag is given.
pub fn set<T>(setting: &mut T, flag: Option<T>) {
    if let Some(value) = flag {
        *setting = value;
    }
}
