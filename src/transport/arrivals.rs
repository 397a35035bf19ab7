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

/// The arrivals of one month, in order of time.
#[derive(Clone, Copy)]
pub(super) struct Arrivals<'a> {
    /// The index of this month's first arrival among all those of the run.
    pub first: usize,
    pub list: &'a [Arrival],
    /// Each cell's slot in the north-south layout.
    pub slots: &'a [SheetSlot],
}

impl Arrivals<'_> {
    /// The arrivals after a number of sub-steps: each one's index in the run, its slot and its tags.
    pub fn after(self, substeps: usize) -> impl Iterator<Item = (usize, SheetSlot, f64)> {
        let start = self.list.partition_point(|arrival| arrival.after < substeps);
        let end = self.list.partition_point(|arrival| arrival.after <= substeps);
        (start..end).map(move |i| (self.first + i, self.slots[self.list[i].cell.0], self.list[i].tags))
    }

    /// sheet[cell] += scale tags, for each arrival after a number of sub-steps.
    pub fn add(self, substeps: usize, scale: f64, sheet: &mut Sheet) {
        self.after(substeps).for_each(|(_, slot, tags)| sheet[slot] += scale * tags);
    }

    /// The tangent of [`Self::add`], for a change in the tags of each of the run's arrivals.
    pub fn add_changes(self, substeps: usize, scale: f64, changes: &[f64], sheet: &mut Sheet) {
        self.after(substeps).for_each(|(i, slot, _)| sheet[slot] += scale * changes[i]);
    }

    /// The adjoint of [`Self::add`]: grad_tags = scale grad_sheet[cell].
    pub fn read(self, substeps: usize, scale: f64, grad_sheet: &Sheet, grad_tags: &mut [f64]) {
        self.after(substeps).for_each(|(i, slot, _)| grad_tags[i] = scale * grad_sheet[slot]);
    }

    /// The arrivals that are still to come at the start of the month.
    pub fn pending(&self) -> impl Iterator<Item = &Arrival> {
        self.list.iter().filter(|arrival| arrival.after > 0)
    }
}
