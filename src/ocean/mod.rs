//! Where and when: positions, months, grids, regions, seasons, fields of movement and the coastline.

mod calendar;
pub mod coast;
mod day;
mod domain;
mod flow;
mod geometry;
mod grid;
mod interpolation;
mod month;
pub mod polygon;
mod position;
mod redraw;
mod seasons;

pub use self::calendar::{Calendar, Stride};
pub use self::day::Day;
pub use self::domain::{Domain, Edge, Edges, Region, RegionMap, RegionStyle};
pub use self::flow::{Component, Flow};
pub use self::geometry::{Geometry, KILOMETRES_PER_DEGREE, Ruler};
pub use self::grid::{Cell, Grid, Square};
pub use self::interpolation::CellWeight;
pub use self::month::{MONTH_NAMES, Month, Period};
pub use self::position::{Extent, Position, latitude_label, longitude_label};
pub use self::redraw::{Redraw, Stroke, Zone};
pub use self::seasons::{Dated, Season, Seasons};

/// The length of the model's month.
pub const DAYS_PER_MONTH: f64 = 30.0;
/// The length of a degree along a meridian.
pub const NAUTICAL_MILES_PER_DEGREE: f64 = 60.0;
