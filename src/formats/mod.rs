//! Files to data and back, one file for each format.

pub mod parameter_table;
pub mod table;
pub mod tagest;
mod text;

pub use text::Text;
