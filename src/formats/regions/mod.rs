//! Polygons, as GIS programs and the publishers of EEZs and protected areas write them.

pub mod geojson;
pub mod geopackage;
pub mod shapefile;
mod sqlite;
pub mod zones;
