//! The cells that are fished in a month. They lie together, so most vectors of a sheet have none, and the rest several.

use std::ops::Range;

use super::axis::Axis;
use super::month::Pair;
use super::sheet::{Lanes, Sheet, SheetSlot};
use super::stack::Layout;
use crate::ocean::Cell;

pub struct Sites {
    /// This month's sites among those of all the months.
    pub range: Range<usize>,
    pub slots: Pair<Vec<SheetSlot>>,
    /// Their slots in a stack.
    pub stacked: Vec<u32>,
    /// The vectors of the north-south sheet that hold any site.
    pub vectors: Vec<u32>,
    /// Where each site is in a list of just the fished vectors.
    places: Vec<SheetSlot>,
}

impl Sites {
    /// The cells are in order, and `first` sites come before them in earlier months.
    pub fn new(axes: &Pair<Axis>, layout: &Layout, first: usize, cells: &[Cell]) -> Self {
        let slots = axes.map(|axis| cells.iter().map(|&cell| axis.slot(cell)).collect::<Vec<_>>());
        let mut vectors = Vec::new();
        let mut places = Vec::with_capacity(cells.len());
        for together in slots.y.chunk_by(|a, b| a.vector() == b.vector()) {
            places.extend(together.iter().map(|slot| slot.in_vector(vectors.len())));
            vectors.push(together[0].vector() as u32);
        }
        let stacked = cells.iter().map(|&cell| layout.slot(cell) as u32).collect();
        Self { range: first..first + cells.len(), slots, stacked, places, vectors }
    }

    /// Lays out a list by site as one by vector, with `rest` for all that it lacks.
    pub fn spread(&self, rest: f64, by_site: &[f64], by_vector: &mut Vec<Lanes>) {
        by_vector.clear();
        by_vector.resize(self.vectors.len(), Lanes::splat(rest));
        self.places.iter().zip(by_site).for_each(|(place, &value)| *place.of_mut(by_vector) = value);
    }

    /// Adds a list by vector to one by site.
    pub fn collect(&self, scale: f64, by_vector: &[Lanes], by_site: &mut [f64]) {
        self.places.iter().zip(by_site).for_each(|(place, sum)| *sum += scale * place.of(by_vector));
    }
}

/// Adds a share of the field at each site to a list by site.
pub fn gather(share: f64, field: &Sheet, sites: &[SheetSlot], by_site: &mut [f64]) {
    if share != 0.0 {
        sites.iter().zip(by_site).for_each(|(&site, sum)| *sum += share * field[site]);
    }
}

/// The transpose of [`gather`]: adds a share of a list by site to the field.
pub fn scatter(share: f64, by_site: &[f64], sites: &[SheetSlot], field: &mut Sheet) {
    if share != 0.0 {
        sites.iter().zip(by_site).for_each(|(&site, value)| field[site] += share * value);
    }
}
