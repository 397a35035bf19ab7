//! Tags that are put in at the start of a month, between its sub-steps, or at its end.

use super::sheet::{Sheet, SheetSlot};
use crate::data::GriddedRelease;
use crate::ocean::Cell;

#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub month: usize,
    /// The sub-steps of that month that have been taken by then: from none to all.
    pub after: usize,
    pub cell: Cell,
    pub tags: f64,
}

impl From<GriddedRelease> for Arrival {
    fn from(GriddedRelease { month, cell, tags }: GriddedRelease) -> Self {
        Self { month, after: 0, cell, tags }
    }
}

/// An arrival within its month, into one layer of a run.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub after: usize,
    pub cell: Cell,
    pub layer: usize,
    pub tags: f64,
}

impl From<Arrival> for Entry {
    fn from(Arrival { after, cell, tags, .. }: Arrival) -> Self {
        Self { after, cell, layer: 0, tags }
    }
}

/// Those of a month's entries that come after a number of sub-steps, each with its index.
pub(super) fn entering(entries: &[Entry], substeps: usize) -> impl Iterator<Item = (usize, &Entry)> {
    let first = entries.partition_point(|entry| entry.after < substeps);
    (first..).zip(&entries[first..]).take_while(move |(_, entry)| entry.after == substeps)
}

/// The arrivals of one month on a sheet, in order of time.
#[derive(Clone, Copy)]
pub(super) struct Arrivals<'a> {
    pub list: &'a [Entry],
    /// Each cell's slot in the north-south layout.
    pub slots: &'a [SheetSlot],
}

impl Arrivals<'_> {
    /// The arrivals after a number of sub-steps: each one's index, its slot and its tags.
    pub fn after(self, substeps: usize) -> impl Iterator<Item = (usize, SheetSlot, f64)> {
        entering(self.list, substeps).map(move |(i, entry)| (i, self.slots[entry.cell.0], entry.tags))
    }

    /// sheet[cell] += scale tags, for each arrival after a number of sub-steps.
    pub fn add(self, substeps: usize, scale: f64, sheet: &mut Sheet) {
        self.after(substeps).for_each(|(_, slot, tags)| sheet[slot] += scale * tags);
    }

    /// The adjoint of [`Self::add`]: grad_tags = scale grad_sheet[cell].
    pub fn read(self, substeps: usize, scale: f64, grad_sheet: &Sheet, grad_tags: &mut [f64]) {
        self.after(substeps).for_each(|(i, slot, _)| grad_tags[i] = scale * grad_sheet[slot]);
    }

    /// The arrivals that are still to come at the start of the month.
    pub fn pending(&self) -> impl Iterator<Item = &Entry> {
        self.list.iter().filter(|entry| entry.after > 0)
    }
}
