//! The Kalman engine: a tag's position is a normal distribution, stepped by an extended filter (Harvey 1990).
//!
//! `motion` turns u, v and D into rasters in cells and months, so that the filter is the same on the sphere and on a
//! plane. `probe` reads those at a distribution. `launch` and `track` run forwards and then backwards for the gradient.

mod motion;
mod probe;
mod release;
mod track;

use self::motion::Rasters;
use super::rate_fields::{RateFields, RateGradients};
use super::{Cloud, FixEstimate, MonthFate, TagMethod};
use crate::data::{Recovery, TaggedRelease, Track};
use crate::likelihood::options::{Linearisation, TagOptions};
use crate::ocean::{Cell, Domain, Flow, Grid};

/// In cells squared. It keeps a density finite where D or an error is 0.
const LEAST_VARIANCE: f64 = 1e-10;

pub struct Kalman {
    grid: Grid,
    rasters: Rasters,
    filter: Linearisation,
}

impl Kalman {
    pub fn new(domain: &Domain, options: TagOptions) -> Self {
        Self { grid: domain.grid, rasters: Rasters::new(domain, options), filter: options.filter }
    }

    /// The width and height of a cell at a place.
    fn sides(&self, at: [f64; 2]) -> [f64; 2] {
        [self.grid.width_at(at[1]).max(1e-6), self.grid.dy()]
    }

    /// What turns -log of a density per cell into that per unit of area.
    fn log_area(&self, at: [f64; 2]) -> f64 {
        self.sides(at).iter().product::<f64>().ln()
    }
}

impl TagMethod for Kalman {
    fn field_size(&self) -> usize {
        8 * self.grid.len()
    }

    fn field(&self, flow: &Flow) -> Vec<f64> {
        self.rasters.of(flow).into_flattened()
    }

    fn pull_back(&self, _: &Flow, by_field: &[f64]) -> Flow {
        self.rasters.pull_back(by_field.as_chunks().0)
    }

    fn launch(&self, sea: &RateFields, launch: &TaggedRelease, slopes: &mut RateGradients) -> f64 {
        release::evaluate(self, sea, launch, slopes)
    }

    fn track(&self, sea: &RateFields, track: &Track, slopes: &mut RateGradients) -> f64 {
        track::evaluate(self, sea, track, slopes)
    }

    fn passages(&self, sea: &RateFields, launch: &TaggedRelease, visit: &mut dyn FnMut(MonthFate)) {
        release::passages(self, sea, launch, visit);
    }

    fn clouds(&self, sea: &RateFields, launch: &TaggedRelease, times: &[f64], visit: &mut dyn FnMut(usize, Cloud)) {
        release::clouds(self, sea, launch, times, visit);
    }

    fn locate(&self, sea: &RateFields, track: &Track) -> Vec<FixEstimate> {
        track::locate(self, sea, track)
    }

    fn effort_at(&self, recovery: &Recovery, effort: &dyn Fn(Cell) -> f64) -> f64 {
        // The middle of a whole degree may be some cells from the one whose effort it was matched with.
        Some(self.grid.interpolate(recovery.spot.at, 1.0, effort))
            .filter(|met| *met > 0.0)
            .unwrap_or_else(|| effort(recovery.spot.cell))
    }
}
