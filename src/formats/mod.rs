//! Files to data and back, one file for each format.

mod delimited;
pub mod fields;
pub mod geojson;
mod names;
pub mod parameter_table;
pub mod shapefile;
pub mod table;
pub mod tables;
pub mod tagest;
mod text;
pub mod zones;

pub use names::{find, has_extension, sibling};
pub use text::Text;
