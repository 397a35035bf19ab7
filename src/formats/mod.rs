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

pub use self::names::{find, has_extension, sibling};
pub use self::text::{Text, refuse_web_page};

/// Calls another crate's reader, which on a damaged file may panic where it should fail.
fn guarded<T, E: std::fmt::Display>(read: impl FnOnce() -> Result<T, E>) -> Result<T, String> {
    crate::base::catching(|| read().map_err(|error| error.to_string())).flatten()
}
