//! Reads a field at its own resolution, and smooths it onto the model's cells.

use super::Field;
use crate::base::{Problem, Result};
use crate::data::{Covariate, Gaps, Smoothing};
use crate::formats::fields::{self, Lattice};
use crate::ocean::{Domain, Grid, Period};
use crate::project::study::Home;

impl Field {
    pub(in crate::project) fn read(&self, home: &Home, domain: &Domain, period: Period) -> Result<Covariate> {
        let means = self.read_means(home, domain, period)?;
        let radius = self.radius.unwrap_or(1.0);
        if !Self::RADII.contains(&radius) {
            let cause = format!("the radius of {} cannot be {radius}", self.name);
            return Err(Problem::new(cause, "Choose from 1 to 10 cells"));
        } else if self.smoothing == Smoothing::None {
            return Ok(means);
        }
        let Some(nodes) = self.coarser_nodes(home, &domain.grid)? else {
            return Ok(means.clone().smoothed(&domain.grid, &means, &domain.grid, self.smoothing, radius));
        };
        // The nodes reach over land and beyond the model, where a gap is no fault.
        let gaps = if self.gaps == Gaps::Refuse { Gaps::Nearby } else { self.gaps };
        let source = Self { gaps, ..self.clone() }.read_means(home, &Domain::all_water(nodes), period)?;
        Ok(means.smoothed(&domain.grid, &source, &nodes, self.smoothing, radius))
    }

    /// The file's own cells over a grid and two more beyond it, if they are clearly larger than the grid's.
    pub(super) fn coarser_nodes(&self, home: &Home, grid: &Grid) -> Result<Option<Grid>> {
        let file = fields::open(home.origin(&self.files[0]), &mut vec![])?;
        let raster = file.raster(&file.find(Some(&self.variable))?, self.level)?;
        let Lattice::Regular { lons, lats } = raster.lattice else { return Ok(None) };
        let whole = grid.extent();
        let along = |[low, high]: [f64; 2], [from, to]: [f64; 2], limit: f64| {
            let side = high - low;
            let line = |degrees: f64| (degrees - low) / side;
            let first = (line(from).floor() - 2.0).max(line(-limit).ceil());
            let count = ((line(to).ceil() + 2.0).min(line(limit).floor()) - first).min((360.0 / side).floor());
            (low + first * side, side, count as usize)
        };
        let middle = |edges: &[[f64; 2]]| edges[edges.len() / 2];
        let (west, cell_width, columns) = along(middle(&lons.edges), [whole.west, whole.east], 720.0);
        let (south, cell_height, rows) = along(middle(&lats.edges), [whole.south, whole.north], 90.0);
        let nodes = Grid { columns, rows, west, south, cell_width, cell_height, ..*grid };
        let is_coarser = cell_width * cell_height > 1.5 * grid.cell_width * grid.cell_height;
        Ok((is_coarser && nodes.check().is_ok()).then_some(nodes))
    }
}
