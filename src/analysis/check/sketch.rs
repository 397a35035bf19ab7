//! Where the records are, thinned to what a map can show.

use std::collections::{BTreeMap, BTreeSet};

use super::finding::grouped;
use crate::data::{Filter, Reason, RecordKind, Records};
use crate::ocean::{Extent, Grid, Position};

/// More lines than this are a blot.
const MOST_JOURNEYS: usize = 1500;
const MOST_FIXES: usize = 20_000;

#[derive(Default)]
pub struct Sketch {
    /// Each place with its tags.
    pub releases: Vec<(Position, f64)>,
    pub recaptures: Vec<(Position, f64)>,
    pub journeys: Vec<[Position; 2]>,
    pub tracks: Vec<Vec<Position>>,
    /// Where there is any effort.
    pub fished: Vec<Extent>,
}

impl Sketch {
    /// Of the fish that pass a filter. Places within half a cell become one.
    pub fn new(records: &Records, grid: &Grid, filter: &Filter) -> Self {
        let bin = |at: Position| grid.in_cells(at).map(|cells| (2.0 * cells).floor() as i32);
        let merged = |events: &mut dyn Iterator<Item = (Position, f64)>| {
            let mut places = BTreeMap::new();
            events.for_each(|(at, tags)| places.entry(bin(at)).or_insert((at, 0.0)).1 += tags);
            places.into_values().collect()
        };
        let is_taken = |release: usize| filter.pass_release(&records.releases[release]).is_ok();
        let caught =
            || records.recaptures.iter().filter(|tag| is_taken(tag.release)).filter_map(|tag| Some((tag, tag.at?)));
        let orphans = records
            .asides
            .iter()
            .filter(|aside| (aside.kind, aside.reason) == (RecordKind::Recapture, Reason::NoRelease));
        let (mut joined, mut squares) = (BTreeSet::new(), BTreeSet::new());
        let journeys = caught()
            .map(|(tag, at)| [records.releases[tag.release].at, at])
            .filter(|ends| joined.insert(ends.map(bin)));
        let journeys: Vec<[Position; 2]> = journeys.collect();
        let track = |(_, mut own): (_, Vec<usize>)| {
            own.sort_by(|&a, &b| {
                records.fixes[a].day.partial_cmp(&records.fixes[b].day).unwrap_or(std::cmp::Ordering::Equal)
            });
            own.into_iter().step_by(records.fixes.len().div_ceil(MOST_FIXES)).map(|i| records.fixes[i].at).collect()
        };
        let fished = records
            .effort
            .iter()
            .filter(|row| row.effort > 0.0 && squares.insert((grid.square_at(row.at), row.size.map(f64::to_bits))));
        Self {
            releases: merged(
                &mut (0..records.releases.len())
                    .filter(|&i| is_taken(i))
                    .map(|i| (records.releases[i].at, records.releases[i].tags)),
            ),
            recaptures: merged(
                &mut caught()
                    .map(|(tag, at)| (at, tag.count.into()))
                    .chain(orphans.filter_map(|aside| Some((aside.at?, aside.amount)))),
            ),
            journeys: journeys.iter().step_by(journeys.len().div_ceil(MOST_JOURNEYS).max(1)).copied().collect(),
            tracks: grouped(records.fixes.iter().enumerate().map(|(i, fix)| (&fix.track, i)))
                .into_iter()
                .map(track)
                .collect(),
            fished: fished
                .map(|row| {
                    if row.size[0] > grid.cell_width {
                        row.square()
                    } else {
                        grid.square_bounds(grid.square_at(row.at))
                    }
                })
                .collect(),
        }
    }
}
