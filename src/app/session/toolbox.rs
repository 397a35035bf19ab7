//! The tools that act on the maps, and what is half drawn with them.

use eframe::egui::Key;

use super::Session;
use crate::base::choice;
use crate::ocean::polygon::{Polygon, Ring};
use crate::ocean::{Extent, Position, Region};
use crate::project::Pane;

choice! {
    Tool {
        Explore = ("explore", "Pan", "Drag to pan, scroll to zoom, and click a cell for its details."),
        Select = ("select", "Select", "Select cells: drag a box, or click the corners of a polygon and then its first again. Shift adds."),
        Polygon = ("polygon", "Polygon", "Click each corner, and then the first again or Enter. Backspace takes one back."),
        Rectangle = ("rectangle", "Rectangle", "Drag from one corner to the other."),
        Brush = ("brush", "Brush", "Drag over the sea."),
        Fill = ("fill", "Fill", "Click a piece of a region."),
        Reshape = ("reshape", "Reshape", "Click a region, and then drag its corners or sides. Shift-drag a side to add a corner."),
        Split = ("split", "Split", "Drag a line across a region."),
        Arrows = ("arrows", "Arrows", "Drag the tip of a region's arrow to set its u and v in this season. Covariates have no arrows to drag."),
        Release = ("release", "Release", "Click the sea to release 1,000 imaginary tags this month."),
        Closure = ("closure", "Closure", "Close an area to fishing: drag a box, or click a polygon's corners and then its first again. Drag a closure to move it."),
Shore = ("shore", "Shore", "Drag to correct the model's land."),
        Domain = ("domain", "Domain", "Drag a box for a new grid."),
    }
}

impl Tool {
    pub fn shortcut(self) -> Key {
        match self {
            Self::Explore => Key::V,
            Self::Select => Key::S,
            Self::Polygon => Key::P,
            Self::Rectangle => Key::R,
            Self::Brush => Key::B,
            Self::Fill => Key::G,
            Self::Reshape => Key::E,
            Self::Split => Key::X,
            Self::Arrows => Key::A,
            Self::Release => Key::T,
            Self::Closure => Key::C,
            Self::Shore => Key::L,
            Self::Domain => Key::D,
        }
    }

    /// Whether the tool works on any map, and not only on the model's.
    pub fn is_general(self) -> bool {
        matches!(self, Self::Explore | Self::Select)
    }

    /// Whether clicks with the tool add corners to a polygon.
    pub fn takes_corners(self) -> bool {
        matches!(self, Self::Polygon | Self::Closure)
    }

    /// The map on which the tool's effect shows.
    pub fn map(self) -> Option<Pane> {
        match self {
            Self::Explore | Self::Select => None,
            Self::Arrows => Some(Pane::Movement),
            Self::Release => Some(Pane::Imagined),
            Self::Closure => Some(Pane::WhatIf),
            _ => Some(Pane::Regions),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Toolbox {
    pub tool: Tool,
    /// Whether drawing adds to the selected region, instead of making a new one.
    pub adds: bool,
    /// The brush's radius, in cells.
    pub radius: f64,
    pub paints_land: bool,
    /// The side of a new grid's cells, in degrees.
    pub cell_size: f64,
}

impl Default for Toolbox {
    fn default() -> Self {
        Self { tool: Tool::Explore, adds: false, radius: 1.0, paints_land: true, cell_size: 1.0 }
    }
}

impl Toolbox {
    /// A brush or a fill is nearly always meant to grow a region, and a shape to make one.
    pub fn holding(self, tool: Tool) -> Self {
        Self { tool, adds: matches!(tool, Tool::Brush | Tool::Fill), ..self }
    }
}

/// What is half drawn.
#[derive(Clone, PartialEq)]
pub enum Draft {
    /// A polygon's corners, a brush's path, or the two ends of a drag.
    Points(Vec<Position>),
    /// A box that waits for its cell size.
    Domain(Extent),
    /// An outline whose corners at `moving` follow the pointer.
    Outline {
        from: Ring,
        to: Ring,
        grabbed: Ring,
        moving: Vec<usize>,
    },
    Arrow(Region),
    /// A closure of the scenario in view, by its index, that follows a drag from a place. It is either moved from where it
    /// was `grabbed`, or drawn as a box.
    Closure {
        index: usize,
        from: Position,
        grabbed: Option<Vec<Polygon>>,
    },
}

impl Session {
    /// The region that drawing adds to, or none for a new one.
    pub fn target(&self) -> Option<Region> {
        self.region.filter(|_| self.toolbox.adds)
    }
}
