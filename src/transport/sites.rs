//! The cells that are fished in a month. They lie together, so most vectors of a sheet have none, and the rest several.

use std::ops::Range;

use super::axis::Axis;
use super::month::Pair;
use super::sheet::{Lanes, Sheet, SheetSlot};
use crate::ocean::Cell;

#[derive(Clone)]
pub struct Sites {
    /// This month's sites among those of all the months.
    pub range: Range<usize>,
    pub slots: Pair<Vec<SheetSlot>>,
    /// The vectors of the north-south sheet that hold any site.
    pub vectors: Vec<u32>,
    /// Where each site is in a list of just the fished vectors.
    places: Vec<SheetSlot>,
}

impl Sites {
    /// `all` are in order of month, and then of cell.
    pub fn new(axes: &Pair<Axis>, all: &[(usize, Cell)], month: usize) -> Self {
        let range = all.partition_point(|site| site.0 < month)..all.partition_point(|site| site.0 <= month);
        let slots = axes.map(|axis| all[range.clone()].iter().map(|&(_, cell)| axis.slot(cell)).collect::<Vec<_>>());
        let mut vectors = Vec::new();
        let mut places = Vec::new();
        for together in slots.y.chunk_by(|a, b| a.vector() == b.vector()) {
            places.extend(together.iter().map(|slot| slot.in_vector(vectors.len())));
            vectors.push(together[0].vector() as u32);
        }
        Self { range, slots, places, vectors }
    }

    /// Lays out a list by site as one by vector, with zeros for all that it lacks.
    pub fn spread(&self, by_site: &[f64], by_vector: &mut Vec<Lanes>) {
        by_vector.clear();
        self.spread_over(0.0, by_site, by_vector);
    }

    /// Like [`Self::spread`], with `rest` where there is no site, into a list that is empty or was laid out so before.
    pub fn spread_over(&self, rest: f64, by_site: &[f64], by_vector: &mut Vec<Lanes>) {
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
