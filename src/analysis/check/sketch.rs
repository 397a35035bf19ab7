//! Where the records are, thinned to what a map can show.

use std::collections::{BTreeMap, BTreeSet};

use super::finding::grouped;
use crate::data::{Effort, Filter, Fix, Reason, RecordKind, Records};
use crate::ocean::{DAYS_PER_MONTH, Extent, Grid, Position};

/// More lines than this are a blot.
const MOST_JOURNEYS: usize = 1500;
const MOST_FIXES: usize = 20_000;

#[derive(Default)]
pub struct Sketch {
    /// Each place with its tags.
    pub releases: Vec<(Position, f64)>,
    pub recaptures: Vec<(Position, f64)>,
    pub journeys: Vec<[Position; 2]>,
    /// Each track's places, with the days since its first.
    pub tracks: Vec<Vec<(Position, f64)>>,
    /// Where there is any effort.
    pub fished: Vec<Extent>,
    /// How far the tags have been shifted, if their positions name cells.
    pub centring: [f64; 2],
}

impl Sketch {
    /// A sketch of the fish that pass a filter. Places within half a cell become one.
    pub fn new(records: &Records, grid: &Grid, filter: &Filter) -> Self {
        let centring = grid.centring(
            records.releases.iter().map(|release| release.at).chain(records.recaptures.iter().filter_map(|tag| tag.at)),
        );
        let bin = |at: Position| grid.in_cells(at).map(|cells| (2.0 * cells).floor() as i32);
        let merged = |events: &mut dyn Iterator<Item = (Position, f64)>| {
            let mut places = BTreeMap::new();
            events.for_each(|(at, tags)| places.entry(bin(at)).or_insert((at.shifted(centring), 0.0)).1 += tags);
            places.into_values().collect()
        };
        let is_taken = |release: usize| filter.pass_release(&records.releases[release]).is_ok();
        let caught =
            || records.recaptures.iter().filter(|tag| is_taken(tag.release)).filter_map(|tag| Some((tag, tag.at?)));
        let is_orphan = |kind, reason| (kind, reason) == (RecordKind::Recapture, Reason::NoRelease);
        let orphans = records.rejected.iter().filter(|aside| is_orphan(aside.kind, aside.reason));
        let orphans = orphans.filter_map(|aside| Some((aside.at?, aside.amount)));
        let releases = records.releases.iter().filter(|release| filter.pass_release(release).is_ok());
        let (mut joined, mut squares) = (BTreeSet::new(), BTreeSet::new());
        let journeys = caught().map(|(tag, at)| [records.releases[tag.release].at, at]);
        let journeys: Vec<[Position; 2]> = journeys.filter(|ends| joined.insert(ends.map(bin))).collect();
        let fixes = &records.fixes;
        let track = |mut own: Vec<usize>| {
            own.sort_by(|&a, &b| fixes[a].day.partial_cmp(&fixes[b].day).unwrap_or(std::cmp::Ordering::Equal));
            let first = &fixes[own[0]];
            let days = |fix: &Fix| {
                fix.day
                    .zip(first.day)
                    .map_or(f64::from(fix.month - first.month) * DAYS_PER_MONTH, |(day, start)| day.days_after(start))
            };
            own.into_iter().step_by(fixes.len().div_ceil(MOST_FIXES)).map(|i| (fixes[i].at, days(&fixes[i]))).collect()
        };
        let tracks = grouped(fixes.iter().enumerate().map(|(i, fix)| (&fix.track, i)));
        let is_new =
            |row: &&Effort| row.effort > 0.0 && squares.insert((grid.square_at(row.at), row.size.map(f64::to_bits)));
        let extent = |row: &Effort| {
            if row.size[0] > grid.cell_width { row.square() } else { grid.square_bounds(grid.square_at(row.at)) }
        };
        Self {
            releases: merged(&mut releases.map(|release| (release.at, release.tags))),
            recaptures: merged(&mut caught().map(|(tag, at)| (at, tag.count.into())).chain(orphans)),
            journeys: journeys
                .iter()
                .step_by(journeys.len().div_ceil(MOST_JOURNEYS).max(1))
                .map(|ends| ends.map(|at| at.shifted(centring)))
                .collect(),
            centring,
            tracks: tracks.into_values().map(track).collect(),
            fished: records.effort.iter().filter(is_new).map(extent).collect(),
        }
    }
}
