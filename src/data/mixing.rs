//! Mixing periods that differ between releases.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::ocean::{Cell, Extent, Grid, Month};

/// By month of release, the places whose releases have a mixing period of their own. They are kept as places, so that
/// they outlast a change of the zones or of the grid.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct MixingPeriods(BTreeMap<Month, Vec<LocalMixing>>);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct LocalMixing {
    area: Extent,
    months: usize,
}

impl MixingPeriods {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn insert(&mut self, released: Month, area: Extent, months: usize) {
        self.0.entry(released).or_default().push(LocalMixing { area, months });
    }

    /// The period of the tags released in a cell. Where a larger cell now holds several places, it is their longest.
    pub fn of(&self, released: Month, cell: Cell, grid: &Grid) -> Option<usize> {
        let overlaps =
            |own: &&LocalMixing| own.area.holds(grid.centre(cell)) || grid.cell_at(own.area.centre()) == Some(cell);
        self.0.get(&released)?.iter().filter(overlaps).map(|own| own.months).max()
    }

    /// The shortest period and the longest.
    pub fn range(&self) -> Option<[usize; 2]> {
        let all = || self.0.values().flatten().map(|own| own.months);
        Some([all().min()?, all().max()?])
    }
}
