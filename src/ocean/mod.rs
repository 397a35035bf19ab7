//! Where and when: positions, months, grids, regions, seasons, fields of movement and the coastline.

pub mod coast;
mod domain;
mod flow;
mod grid;
mod month;
mod position;
mod seasons;

pub use domain::{Domain, Edge, Edges, Region, RegionMap};
pub use flow::{Component, Flow};
pub use grid::{Cell, Geometry, Grid};
pub use month::{MONTH_NAMES, Month, Period};
pub use position::{Extent, Position, latitude_label, longitude_label};
pub use seasons::{Season, Seasons};

/// The model's month.
pub const DAYS_PER_MONTH: f64 = 30.0;
/// Along a meridian.
pub const NAUTICAL_MILES_PER_DEGREE: f64 = 60.0;
