//! Which releases are stepped together, and where their recaptures are read.
//!
//! Tags that went into one cell during one step share a run, which starts with that step from their mean position. Each
//! recapture is read after its own time at liberty, between the two steps on either side of that.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::data::{Individuals, Recovery, TaggedRelease};
use crate::likelihood::options::ReleaseTiming;
use crate::ocean::{Cell, Domain};
use crate::transport::Arrival;

/// The times that stand for a month, where a date has no day.
const TIMES_IN_A_MONTH: usize = 6;

/// Some recaptures of one time and place.
pub struct Reading {
    pub count: f64,
    /// Sites among the run's, with weights that add up to 1.
    pub sites: Vec<(usize, f64)>,
}

pub struct DispersalRun {
    /// An index into the survey's releases.
    pub release: usize,
    pub steps: Range<usize>,
    /// One tag, shared among cells.
    pub arrivals: Vec<Arrival>,
    pub readings: Vec<Reading>,
}

fn is_spread(release: &TaggedRelease, timing: ReleaseTiming) -> bool {
    timing == ReleaseTiming::Within && !release.has_day
}

/// The mean time at which a release's tags go in.
pub fn entry_time(release: &TaggedRelease, timing: ReleaseTiming) -> f64 {
    release.time + if is_spread(release, timing) { 0.5 } else { 0.0 }
}

/// Shares a tag among the cells round a place in its own cell, so as to keep its mean position. None of it goes on land
/// or across a corner of land.
pub fn entry_shares(domain: &Domain, at: [f64; 2], cell: Cell) -> impl Iterator<Item = (Cell, f64)> + use<> {
    let grid = &domain.grid;
    let (column, row) = grid.column_and_row(cell);
    let centre = [column as f64 + 0.5, row as f64 + 0.5];
    let at = grid.nearest_turn(at, centre);
    let [x, y] = [0, 1].map(|i| (at[i] - centre[i]).clamp(-0.5, 0.5));
    let water =
        |east: f64, north: f64| grid.neighbour(cell, east as isize, north as isize).filter(|&own| domain.is_water(own));
    let (across, up) = (water(x.signum(), 0.0), water(0.0, y.signum()));
    let corner = across.and(up).and(water(x.signum(), y.signum()));
    let [x, y] = [x.abs(), y.abs()];
    let shares = [(Some(cell), (1.0 - x) * (1.0 - y)), (across, x * (1.0 - y)), (up, (1.0 - x) * y), (corner, x * y)];
    shares.into_iter().filter(|(_, share)| *share > 0.0).map(move |(beside, share)| (beside.unwrap_or(cell), share))
}

/// The months at liberty that a recovery's dates allow, each as likely as the rest.
fn liberties(release: &TaggedRelease, tag: &Recovery, timing: ReleaseTiming) -> Vec<f64> {
    let within = |from: f64, to: f64| {
        let count = if to > from { TIMES_IN_A_MONTH } else { 1 };
        (0..count).map(move |k| from + (to - from) * (k as f64 + 0.5) / count as f64)
    };
    let last_entry = release.time + f64::from(is_spread(release, timing));
    let of_time =
        |caught: f64| within(release.time, last_entry.min(caught)).map(move |entered| (caught - entered).max(0.0));
    within(tag.times[0], tag.times[1]).flat_map(of_time).collect()
}

/// The runs, at so many steps a month, for the recoveries whose mean times at liberty are chosen; and their sites.
pub fn runs_at(
    steps: usize,
    domain: &Domain,
    timing: ReleaseTiming,
    tags: &Individuals,
    is_chosen: impl Fn(f64) -> bool,
) -> (Vec<DispersalRun>, Vec<(usize, Cell)>) {
    // By release and first step: each recovery, with its release and its weights by step.
    let mut together = BTreeMap::<(usize, usize), Vec<_>>::new();
    for (release, tag) in tags.recoveries() {
        let liberties = liberties(release, tag, timing);
        let each = 1.0 / liberties.len() as f64;
        if is_chosen(each * liberties.iter().sum::<f64>()) {
            // The longest liberty of tags that went in over a month is from the month's start.
            let first = (release.time * steps as f64) as usize;
            let mut weights = BTreeMap::<usize, f64>::new();
            for later in liberties.into_iter().map(|liberty| liberty * steps as f64) {
                *weights.entry(first + later as usize).or_default() += each * (1.0 - later.fract());
                *weights.entry(first + later as usize + 1).or_default() += each * later.fract();
            }
            together.entry((release.release, first)).or_default().push((release, tag, weights));
        }
    }
    let all = together.values().flatten();
    let mut sites: Vec<_> =
        all.flat_map(|(_, tag, weights)| weights.keys().map(|&step| (step, tag.spot.cell))).collect();
    sites.sort_unstable();
    sites.dedup();
    let index = |site: (usize, Cell)| sites.partition_point(|&other| other < site);

    let mut runs = Vec::new();
    for (&(release, first), own) in &together {
        let spot = own[0].0.spot;
        let count: f64 = own.iter().map(|(_, tag, _)| tag.count).sum();
        let mean =
            |i: usize| own.iter().map(|(release, tag, _)| release.spot.at[i] * tag.count).sum::<f64>() / count.max(1.0);
        let shares = entry_shares(domain, [0, 1].map(mean), spot.cell);
        let last = own.iter().filter_map(|(.., weights)| weights.keys().next_back()).max().unwrap_or(&first);
        let before = index((first, Cell(0)));
        let readings = own.iter().map(|(_, tag, weights)| Reading {
            count: tag.count,
            sites: weights.iter().map(|(&step, &weight)| (index((step, tag.spot.cell)) - before, weight)).collect(),
        });
        runs.push(DispersalRun {
            release,
            steps: first..last + 1,
            arrivals: shares.map(|(cell, tags)| Arrival { month: first, after: 0, cell, tags }).collect(),
            readings: readings.collect(),
        });
    }
    (runs, sites)
}
