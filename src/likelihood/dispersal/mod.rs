//! Movement alone, on the cohort engine's grid: the chance of each recapture's cell, given its release and its date.
//!
//! ```text
//! -log L = Σ ln(area/p),  where p is the chance that a tag is in the cell of its recapture after its time at liberty
//! ```
//!
//! Nothing dies and no edge lets tags out, so that the chances add up to 1. `pace` steps the tags, and `runs` says which
//! releases are stepped together and where their recaptures are read.

mod pace;
mod runs;

use std::collections::BTreeMap;
use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;

use self::pace::Pace;
use self::runs::{DispersalRun, Reading, entry_shares, entry_time, runs_at};
use super::individual::{Cloud, Forecaster, Gaussian};
use super::options::ReleaseTiming;
use crate::base::Result;
use crate::data::{Individuals, TaggedRelease};
use crate::ocean::{Domain, Flow};
use crate::transport::{Arrival, Scheme};

/// Keeps a recapture where no tag is expected costly but finite.
const FLOOR: f64 = 1e-12;
/// The runs are dealt into this many parts however many threads there are, so that the sums are always the same.
const PARTS: usize = 8;
/// The longest liberty, in months, that each pace serves, and its steps in a month for each sub-step of the scheme. A
/// fish that was out for a week or more then gets at least twice as many steps as there are sub-steps.
const PACES: [(f64, f64); 3] = [(1.0, 8.0), (4.0, 2.0), (f64::INFINITY, 0.5)];

pub struct DispersalEngine {
    domain: Domain,
    scheme: Scheme,
    timing: ReleaseTiming,
    flow_of_month: Vec<usize>,
    tags: Arc<Individuals>,
    /// From the shortest steps to the longest, each with its runs.
    paces: Vec<(Pace, Vec<DispersalRun>)>,
    /// The part of -log L that no parameter changes: the sum of ln(area).
    constant: f64,
}

/// The index of the pace for a time at liberty, in months.
fn pace_for(liberty: f64) -> usize {
    PACES.partition_point(|&(longest, _)| longest < liberty)
}

impl DispersalEngine {
    pub fn new(
        domain: &Domain,
        (scheme, timing): (Scheme, ReleaseTiming),
        flow_of_month: &[usize],
        tags: Arc<Individuals>,
    ) -> Result<Self> {
        let paced = |(index, (longest, factor)): (usize, (f64, f64))| {
            let steps = (factor * scheme.substeps as f64).ceil() as usize;
            let (runs, sites) = runs_at(steps, domain, timing, &tags, |liberty| pace_for(liberty) == index);
            // Dates that have no day may add a month.
            let months = (longest + 1.0).min(flow_of_month.len() as f64) as usize;
            Ok((Pace::new(domain, scheme, (steps, months), flow_of_month, &sites)?, runs))
        };
        let paces = PACES.into_iter().enumerate().map(paced).collect::<Result<_>>()?;
        let grid = &domain.grid;
        let area = |cell| grid.dx(grid.column_and_row(cell).1) * grid.dy();
        let constant = tags.recoveries().map(|(_, tag)| tag.count * area(tag.spot.cell).ln()).sum();
        Ok(Self { domain: domain.clone(), scheme, timing, flow_of_month: flow_of_month.into(), tags, paces, constant })
    }

    /// This engine with fewer steps in a month, unless that is no quicker.
    pub fn coarser(&self, substeps: usize) -> Option<Self> {
        let scheme = (self.scheme.substeps > substeps).then_some(Scheme { substeps, ..self.scheme })?;
        Self::new(&self.domain, (scheme, self.timing), &self.flow_of_month, self.tags.clone()).ok()
    }

    pub fn set(&mut self, flows: &[Flow]) {
        self.paces.iter_mut().for_each(|(pace, _)| pace.set(flows));
    }

    fn runs(&self) -> impl Iterator<Item = (&Pace, &DispersalRun)> {
        self.paces.iter().flat_map(|(pace, runs)| runs.iter().map(move |run| (pace, run)))
    }

    /// -log L of some runs, less the constant, and its gradient by flow.
    fn of_runs<'a>(&self, runs: impl Iterator<Item = (&'a Pace, &'a DispersalRun)>) -> (f64, BTreeMap<usize, Flow>) {
        let mut value = 0.0;
        let mut grad_flows = BTreeMap::new();
        for (pace, own) in runs {
            let mut run = pace.run(own.steps.clone(), own.arrivals.clone());
            let chances = run.exposures();
            let mut grad_chances = vec![0.0; chances.len()];
            for Reading { count, sites } in &own.readings {
                let chance: f64 = sites.iter().map(|&(site, weight)| weight * chances[site]).sum();
                value -= count * (chance.max(0.0) + FLOOR).ln();
                let slope = if chance > 0.0 { -count / (chance + FLOOR) } else { 0.0 };
                sites.iter().for_each(|&(site, weight)| grad_chances[site] += weight * slope);
            }
            run.adjoint(&grad_chances, |flow, grad| pace.per_step(grad).add_to(&mut grad_flows, flow));
        }
        (value, grad_flows)
    }

    /// -log L. Each flow's gradient goes to `take`.
    pub fn evaluate(&self, mut take: impl FnMut(usize, Flow)) -> f64 {
        let of_part = |part: usize| self.of_runs(self.runs().skip(part).step_by(PARTS));
        let mut parts: Vec<_> = (0..PARTS).into_par_iter().with_max_len(1).map(of_part).collect();
        let (mut value, mut sums) = parts.remove(0);
        for (own, flows) in parts {
            value += own;
            flows.into_iter().for_each(|(flow, more)| more.add_to(&mut sums, flow));
        }
        sums.into_iter().for_each(|(flow, grad)| take(flow, grad));
        value + self.constant
    }

    /// What `finish` makes of the gradient of each of so many sets of releases. `set_of` is by release.
    pub fn gradients<T: Send>(
        &self,
        set_of: &[usize],
        sets: usize,
        finish: impl Fn(Vec<(usize, Flow)>) -> T + Sync,
    ) -> Vec<T> {
        let of_set = |set: usize| {
            let (_, grad_flows) = self.of_runs(self.runs().filter(|(_, run)| set_of[run.release] == set));
            finish(grad_flows.into_iter().collect())
        };
        (0..sets).into_par_iter().with_max_len(1).map(of_set).collect()
    }

    /// The tags of some releases by month and cell, at the start of the month and with all that month's releases.
    pub fn density(&self, releases: &[TaggedRelease]) -> Array2<f32> {
        let (pace, months) = (&self.paces[PACES.len() - 1].0, self.flow_of_month.len());
        let mut arrivals: Vec<Arrival> = Vec::new();
        for release in releases {
            let month = pace.step_at(entry_time(release, self.timing));
            let shares = entry_shares(&self.domain, release.spot.at, release.spot.cell);
            arrivals.extend(shares.map(|(cell, share)| Arrival { month, after: 0, cell, tags: share * release.tags }));
        }
        arrivals.sort_by_key(|arrival| arrival.month);
        let mut density = Array2::zeros((months, self.domain.grid.len()));
        for arrival in arrivals.iter().filter(|arrival| arrival.month % pace.steps > 0) {
            density[[arrival.month / pace.steps, arrival.cell.0]] += arrival.tags as f32;
        }
        let run = pace.run(0..months * pace.steps, arrivals);
        for (month, mut row) in density.outer_iter_mut().enumerate() {
            row.iter_mut().zip(run.density(month * pace.steps)).for_each(|(sum, tags)| *sum += tags as f32);
        }
        density
    }

    fn cloud(&self, cells: Vec<f64>, release: &TaggedRelease) -> Cloud {
        let grid = &self.domain.grid;
        let centre = |(cell, &chance)| {
            let (column, row) = grid.column_and_row(cell);
            (grid.nearest_turn([column as f64 + 0.5, row as f64 + 0.5], release.spot.at), chance)
        };
        let moments = Gaussian::of_places(
            grid.cells().zip(&cells).filter(|(_, chance)| **chance > 1e-9).map(centre).collect::<Vec<_>>().into_iter(),
        );
        Cloud { moments: moments.blurred([1.0 / 12.0; 2]), cells }
    }
}

impl Forecaster for DispersalEngine {
    fn clouds(&self, release: &TaggedRelease, times: &[f64], visit: &mut dyn FnMut(usize, Cloud)) {
        let start = entry_time(release, self.timing);
        // A fish that is seen within a month of an even spread's start has, on average, been out for half of that time.
        let liberty = |i: usize| (times[i] - start).max((times[i] - release.time) / 2.0).max(0.0);
        for (index, (pace, _)) in self.paces.iter().enumerate() {
            let own = || (0..times.len()).filter(|&i| pace_for(liberty(i)) == index);
            let Some(longest) = own().map(liberty).reduce(f64::max) else { continue };
            let first = pace.step_at(start);
            let shares = entry_shares(&self.domain, release.spot.at, release.spot.cell);
            let arrivals = shares.map(|(cell, tags)| Arrival { month: first, after: 0, cell, tags }).collect();
            let run = pace.run(first..first + 1 + (longest * pace.steps as f64) as usize, arrivals);
            for i in own() {
                let steps = liberty(i) * pace.steps as f64;
                let [before, after] = [0, 1].map(|later| run.density(first + steps as usize + later));
                let cells = before.zip(after).map(|(before, after)| before + steps.fract() * (after - before));
                visit(i, self.cloud(cells.collect(), release));
            }
        }
    }
}
