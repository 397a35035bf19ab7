//! The views of what is handed to a stock assessment.

mod matrices;
mod mixing;

pub use self::matrices::matrices_table;
pub use self::mixing::{MixingPeriods, mixing_table};
