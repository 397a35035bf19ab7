//! The Markov engine: a tag jumps between the cells of a fine grid until it is caught, dies or leaves.
//!
//! `lattice` is that grid, and turns u, v and D into the rates of the jumps. `generator` applies their exponential
//! within a `window`, without forming it, by the loops of `stencil`. `release` and `track` run forwards and then backwards for the gradient.

mod generator;
mod lattice;
mod release;
mod stencil;
mod track;
mod window;

use self::lattice::MarkovLattice;
use super::rate_fields::{RateFields, RateGradients};
use super::{CloudVisitor, FateVisitor, FixEstimate, TagMethod};
use crate::base::statistics::{Between, median};
use crate::base::{Problem, Result};
use crate::data::{Individuals, Recovery, TaggedRelease, Track, TrackFix};
use crate::likelihood::options::TagOptions;
use crate::ocean::{Cell, Domain, Edge, Flow};

/// Keeps a tag where none is expected costly but finite, as a share of a cell.
const FLOOR: f64 = 1e-12;

pub struct Markov(MarkovLattice);

fn apart(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// The median distance from one fix to the next, in the model's cells.
fn usual_step(tags: &Individuals) -> Option<f64> {
    let pairs = tags.tracks.iter().flat_map(|track| track.fixes.windows(2));
    median(pairs.map(|pair| apart(pair[0].at, pair[1].at)), Between::Higher)
}

/// The split that makes a lattice cell about `length` of the model's cells long, with at most `most_cells` in all.
fn split_for(length: Option<f64>, domain: &Domain, most_cells: usize) -> usize {
    let wanted = length.map_or(1.0, |length| (1.0 / length).round());
    wanted.min((most_cells as f64 / domain.grid.len() as f64).sqrt()).clamp(1.0, 8.0) as usize
}

fn split_for_tracks(step: f64, domain: &Domain, options: TagOptions) -> usize {
    options.split.unwrap_or_else(|| split_for(Some(step / 3.0), domain, 30_000))
}

/// Cautions for where the chain's own grid would shape what it makes of the tracks.
pub fn cautions(domain: &Domain, options: TagOptions, tags: &Individuals) -> Vec<Problem> {
    let Some(step) = usual_step(tags) else { return vec![] };
    let Domain { grid, edges, .. } = domain;
    let room = 2.0 * step - options.buffer as f64;
    let is_hemmed = |&&TrackFix { at: [x, y], .. }: &&TrackFix| {
        let (east, north) = (grid.columns as f64 - x, grid.rows as f64 - y);
        let gaps = [(x, edges.west), (east, edges.east), (y, edges.south), (north, edges.north)];
        gaps.into_iter().any(|(gap, edge)| gap < room && edge == Edge::Closed)
    };
    let fixes = || tags.tracks.iter().flat_map(|track| &track.fixes);
    let hemmed = Problem::new(
        "many fixes are within two steps of a closed edge, off which the chain reflects, so D may be far too high",
        format!("Unless that edge is a coast, add a buffer, as with --buffer {}", (3.0 * step).ceil().min(100.0)),
    );
    let coarse = Problem::new(
        "the chain's cells are over half the usual step between fixes, which inflates D",
        "Use smaller cells or a larger split, or the Kalman engine",
    );
    let is_coarse = step * (split_for_tracks(step, domain, options) as f64) < 2.0;
    let are_many_hemmed = 10 * fixes().filter(is_hemmed).count() > fixes().count();
    are_many_hemmed.then_some(hemmed).into_iter().chain(is_coarse.then_some(coarse)).collect()
}

impl Markov {
    /// One chain for the releases, and another for the tracks if they need finer cells. A track is followed only near
    /// its fixes, so it can afford them.
    pub fn for_tags(domain: &Domain, options: TagOptions, tags: &Individuals) -> Result<Vec<Self>> {
        let exact = tags.recoveries().filter(|(_, tag)| tag.spot.blur == [0.0; 2]);
        let journey = median(exact.map(|(release, tag)| apart(release.spot.at, tag.spot.at) / 6.0), Between::Higher);
        let mut splits = vec![options.split.unwrap_or_else(|| split_for(journey, domain, 6000))];
        splits.extend(usual_step(tags).map(|step| split_for_tracks(step, domain, options)));
        splits.dedup();
        splits.into_iter().map(|split| MarkovLattice::new(domain, split, options).map(Self)).collect()
    }
}

impl TagMethod for Markov {
    fn coarser(&self, domain: &Domain, steps: usize) -> Option<(Box<dyn TagMethod>, usize)> {
        let lattice = MarkovLattice::new(domain, (self.0.split / 2).max(1), self.0.options).ok()?;
        Some((Box::new(Self(lattice)), steps))
    }

    fn field_size(&self) -> usize {
        4 * self.0.grid.len()
    }

    fn field(&self, flow: &Flow) -> (Vec<f64>, Vec<[f64; 2]>) {
        let (jumps, slopes) = self.0.jumps(flow);
        (jumps.into_flattened(), slopes)
    }

    fn pull_back(&self, slopes: &[[f64; 2]], grad_field: &[f64]) -> Flow {
        self.0.pull_back(slopes, grad_field.as_chunks().0)
    }

    fn release(&self, fields: &RateFields, release: &TaggedRelease, grad: &mut RateGradients) -> f64 {
        release::evaluate(&self.0, fields, release, grad).unwrap_or(f64::INFINITY)
    }

    fn track(&self, fields: &RateFields, track: &Track, grad: &mut RateGradients) -> f64 {
        track::smooth(&self.0, fields, track, grad, |_, _| ()).unwrap_or(f64::INFINITY)
    }

    fn month_fates(&self, fields: &RateFields, release: &TaggedRelease, visit: FateVisitor) {
        release::month_fates(&self.0, fields, release, visit);
    }

    fn clouds(&self, fields: &RateFields, release: &TaggedRelease, times: &[f64], visit: CloudVisitor) {
        release::clouds(&self.0, fields, release, times, visit);
    }

    fn locate(&self, fields: &RateFields, track: &Track) -> Vec<FixEstimate> {
        track::locate(&self.0, fields, track)
    }

    fn effort_at(&self, recovery: &Recovery, effort: &dyn Fn(Cell) -> f64) -> f64 {
        effort(recovery.spot.cell)
    }
}
