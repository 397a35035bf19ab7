//! Where the tags go, and how many come back.

mod cloud;
mod density;
mod one_step;
mod residuals;
mod returns;
mod tracks;
mod triangles;

pub use self::density::density_map;
