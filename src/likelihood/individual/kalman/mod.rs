//! The Kalman engine: a tag's position is a normal distribution, stepped by an extended filter (Harvey 1990).
//!
//! `motion` turns u, v and D into rasters in cells and months, so that the filter is the same on the sphere and on a
//! plane. `probe` reads those at a distribution. `release` and `track` run forwards, then backwards for the gradient.

mod motion;
mod probe;
mod release;
mod track;

use self::motion::Rasters;
use self::probe::{Beyond, Probe};
use super::rate_fields::{RateFields, RateGradients};
use super::{CloudVisitor, FateVisitor, FixEstimate, Gaussian, TagMethod};
use crate::data::{Recovery, TaggedRelease, Track};
use crate::likelihood::options::{Linearisation, TagOptions};
use crate::ocean::{Cell, Domain, Flow, Grid};

/// The least variance, in cells squared. It keeps a density finite where D or an error is 0.
const LEAST_VARIANCE: f64 = 1e-10;

const COARSE_STEPS: usize = 2;

#[derive(Clone)]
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

    /// The log of a cell's area, which turns -log of a density per cell into that per unit of area.
    fn log_area(&self, at: [f64; 2]) -> f64 {
        self.sides(at).iter().product::<f64>().ln()
    }

    /// A cloud's share of each cell, for a map. What would be on land is shared out over the rest of the cloud.
    fn at_sea(&self, position: &Gaussian, amount: f64) -> Vec<f64> {
        let mut cells = vec![0.0; self.grid.len()];
        Probe::cloud(&self.grid, position, Beyond::Nothing).scatter(amount, &mut cells);
        let nearest = &self.rasters.nearest_water;
        let whole: f64 = cells.iter().sum();
        let wet: f64 = cells.iter().enumerate().filter(|&(i, _)| nearest[i].0 == i).map(|(_, share)| share).sum();
        let mut at_sea = vec![0.0; cells.len()];
        for (i, share) in cells.into_iter().enumerate() {
            // A cloud that has left the sea altogether is put on the nearest shore.
            at_sea[nearest[i].0] +=
                if wet > 0.0 { f64::from(nearest[i].0 == i) * share * (whole / wet) } else { share };
        }
        at_sea
    }
}

impl TagMethod for Kalman {
    fn coarser(&self, _: &Domain, steps: usize) -> Option<(Box<dyn TagMethod>, usize)> {
        // Only a cloud that is averaged over costs much to step.
        (self.filter == Linearisation::Averaged && steps > COARSE_STEPS)
            .then(|| (Box::new(self.clone()) as _, COARSE_STEPS))
    }

    fn field_size(&self) -> usize {
        8 * self.grid.len()
    }

    fn field(&self, flow: &Flow) -> (Vec<f64>, Vec<[f64; 2]>) {
        (self.rasters.of(flow).into_flattened(), vec![])
    }

    fn pull_back(&self, _: &[[f64; 2]], grad_field: &[f64]) -> Flow {
        self.rasters.pull_back(grad_field.as_chunks().0)
    }

    fn release(&self, fields: &RateFields, release: &TaggedRelease, grad: &mut RateGradients) -> f64 {
        release::evaluate(self, fields, release, grad)
    }

    fn track(&self, fields: &RateFields, track: &Track, grad: &mut RateGradients) -> f64 {
        track::evaluate(self, fields, track, grad)
    }

    fn month_fates(&self, fields: &RateFields, release: &TaggedRelease, visit: FateVisitor) {
        release::month_fates(self, fields, release, visit);
    }

    fn clouds(&self, fields: &RateFields, release: &TaggedRelease, times: &[f64], visit: CloudVisitor) {
        release::clouds(self, fields, release, times, visit);
    }

    fn locate(&self, fields: &RateFields, track: &Track) -> Vec<FixEstimate> {
        track::locate(self, fields, track)
    }

    fn effort_at(&self, recovery: &Recovery, effort: &dyn Fn(Cell) -> f64) -> f64 {
        // The middle of a whole degree may be some cells from the one whose effort it was matched with.
        let met = self.grid.interpolate(recovery.spot.at, 1.0, effort);
        if met > 0.0 { met } else { effort(recovery.spot.cell) }
    }
}
