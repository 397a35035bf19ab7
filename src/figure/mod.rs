//! A map or a chart described once, as data. It is laid out as a [`Scene`], which the window paints and
//! which is written as SVG or PNG, so that a saved figure is the one that was on the screen.

mod axis;
mod backdrop;
mod chart;
mod charts;
mod colour;
mod export;
mod heading;
mod key;
mod map;
mod maps;
mod projection;
mod scene;
mod subject;
mod svg;
mod track;

pub use chart::Chart;
pub use colour::{Colour, Palette, Theme};
pub use export::{FONTS, render};
pub use map::Map;
pub use projection::{Camera, Projection};
pub use scene::{Align, Label, Mark, Part, Point, Rect, Scene};
pub use subject::{Figure, Subject};
pub use track::Track;
