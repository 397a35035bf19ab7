//! Where each cell of a stack lies.
//!
//! Four rows make a band, which is stored column by column. A sweep along a band is then four recurrences that take
//! turns, and the band stays in the first-level cache from one sweep to the next.

use std::ops::{Index, IndexMut, Range};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use crate::ocean::{Cell, Domain};
use crate::transport::layered::Pack;

pub const ROWS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    East,
    North,
}

/// The part of a band from its first water to its last.
#[derive(Clone)]
pub struct Band {
    /// Among the columns of all the bands, one after another.
    pub span: Range<usize>,
    /// Among the grid's.
    pub columns: Range<usize>,
    pub index: usize,
}

pub struct Layout {
    pub columns: usize,
    pub rows: usize,
    pub wraps: bool,
    pub level: Level,
    /// From south to north.
    pub bands: Vec<Band>,
}

impl Layout {
    pub fn new(domain: &Domain, level: Level) -> Self {
        let grid = &domain.grid;
        let band = |index: usize| {
            let rows = ROWS * index..grid.rows.min(ROWS * (index + 1));
            let is_wet =
                |&column: &usize| grid.wraps() || rows.clone().any(|row| domain.is_water(grid.cell(column, row)));
            let first = (0..grid.columns).find(is_wet).unwrap_or(0);
            let columns = first..(0..grid.columns).rfind(is_wet).map_or(0, |last| last + 1);
            Band { span: index * grid.columns + columns.start..index * grid.columns + columns.end, columns, index }
        };
        let bands = (0..grid.rows.div_ceil(ROWS)).map(band).collect();
        Self { columns: grid.columns, rows: grid.rows, wraps: grid.wraps(), level, bands }
    }

    pub fn slots(&self) -> usize {
        self.bands.len() * self.columns * ROWS
    }

    pub fn slot(&self, cell: Cell) -> usize {
        self.slot_at(cell.0 % self.columns, cell.0 / self.columns)
    }

    #[inline]
    pub fn slot_at(&self, column: usize, row: usize) -> usize {
        (row / ROWS * self.columns + column) * ROWS + row % ROWS
    }

    /// Which of some slots are in a band, where their cells are in order.
    pub fn among(&self, band: &Band, slots: &[u32]) -> Range<usize> {
        let before = |band: usize| slots.partition_point(|&slot| (slot as usize) < band * self.columns * ROWS);
        before(band.index)..before(band.index + 1)
    }

    /// Visits each cell of the bands in the order of its slot: that slot, its line of one way, and its place along it.
    #[inline]
    pub fn each_cell(&self, way: Way, mut visit: impl FnMut(usize, usize, usize)) {
        for band in &self.bands {
            for (column, at) in band.columns.clone().zip(band.span.clone()) {
                for row in ROWS * band.index..self.rows.min(ROWS * (band.index + 1)) {
                    let (line, along) = if way == Way::East { (row, column) } else { (column, row) };
                    visit(at * ROWS + row % ROWS, line, along);
                }
            }
        }
    }

    /// The slots of the W cells round one on its line. Beyond the line's ends are its end cells, unless it is a ring.
    pub fn round<const W: usize>(&self, way: Way, line: usize, along: usize) -> [u32; W] {
        std::array::from_fn(|k| match way {
            Way::East if self.wraps => self.slot_at((along + self.columns + k - W / 2) % self.columns, line),
            Way::East => self.slot_at((along + k).saturating_sub(W / 2).min(self.columns - 1), line),
            Way::North => self.slot_at(line, (along + k).saturating_sub(W / 2).min(self.rows - 1)),
        } as u32)
    }
}

/// A field of many layers. Outside its bands it holds zeros, which no step touches.
pub struct Stack<P>(Vec<[P; ROWS]>);

impl<P: Pack> Stack<P> {
    pub fn zero(layout: &Layout) -> Self {
        Self(vec![[P::default(); ROWS]; layout.slots() / ROWS])
    }

    pub fn clear(&mut self) {
        self.0.fill([P::default(); ROWS]);
    }

    #[inline(always)]
    pub fn band(&self, band: &Band) -> &[[P; ROWS]] {
        &self.0[band.span.clone()]
    }

    #[inline(always)]
    pub fn band_mut(&mut self, band: &Band) -> &mut [[P; ROWS]] {
        &mut self.0[band.span.clone()]
    }

    #[inline(always)]
    pub fn cells_mut(&mut self) -> &mut [P] {
        self.0.as_flattened_mut()
    }

    pub fn copy_band(&mut self, band: &Band, other: &Self) {
        self.band_mut(band).copy_from_slice(other.band(band));
    }

    pub fn copy_from(&mut self, layout: &Layout, other: &Self) {
        layout.bands.iter().for_each(|band| self.copy_band(band, other));
    }

    /// Multiplies each layer by its own factor.
    pub fn scale(&mut self, layout: &Layout, factors: &P) {
        dispatch!(layout.level, simd => {
            let factors = factors.load(simd);
            for band in &layout.bands {
                for cell in self.band_mut(band).as_flattened_mut() {
                    cell.store::<_>(cell.load(simd).mul_add(factors, P::splat(simd, P::FLOOR)));
                }
            }
        });
    }

    /// self = a self + b other
    pub fn combine(&mut self, layout: &Layout, a: f64, b: f64, other: &Self) {
        dispatch!(layout.level, simd => {
            for (cell, other) in self.cells_mut().iter_mut().zip(other.0.as_flattened()) {
                cell.store(cell.load(simd).mul_add(P::splat(simd, a), other.load(simd) * P::real(b)));
            }
        });
    }

    /// Adds a field of one layer, which is by slot, times each layer's own factor.
    pub fn add_outer(&mut self, layout: &Layout, field: &[P::Real], factors: &P) {
        dispatch!(layout.level, simd => {
            let factors = factors.load(simd);
            for (cell, &value) in self.cells_mut().iter_mut().zip(field) {
                cell.store(factors.mul_add(P::Vector::splat(simd, value), cell.load(simd)));
            }
        });
    }
}

impl<P> Index<usize> for Stack<P> {
    type Output = P;

    #[inline(always)]
    fn index(&self, slot: usize) -> &P {
        &self.0.as_flattened()[slot]
    }
}

impl<P> IndexMut<usize> for Stack<P> {
    #[inline(always)]
    fn index_mut(&mut self, slot: usize) -> &mut P {
        &mut self.0.as_flattened_mut()[slot]
    }
}
