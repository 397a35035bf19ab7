//! The part of the lattice in which a tag is followed, and its vectors.

use std::ops::Range;

use crate::likelihood::individual::aligned::{Aligned, LANES};
use crate::ocean::{Cell, Grid};

/// Its vectors have a rim of at least one cell, where what leaves is lost.
#[derive(Clone)]
pub struct LatticeWindow {
    pub grid: Grid,
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl LatticeWindow {
    pub fn whole(grid: Grid) -> Self {
        Self { grid, columns: 0..grid.columns, rows: 0..grid.rows }
    }

    #[inline]
    pub fn width(&self) -> usize {
        (self.columns.len() + 2).next_multiple_of(LANES)
    }

    pub fn zeros(&self) -> Aligned {
        Aligned::zeros(self.width() * (self.rows.len() + 2))
    }

    pub fn index(&self, cell: Cell) -> Option<usize> {
        let (column, row) = self.grid.column_and_row(cell);
        (self.columns.contains(&column) && self.rows.contains(&row)).then(|| self.place(column, row))
    }

    #[inline]
    fn place(&self, column: usize, row: usize) -> usize {
        (row - self.rows.start + 1) * self.width() + column - self.columns.start + 1
    }

    /// Each of the window's rows: its places in a vector, and its cells of the lattice.
    pub fn each_row(&self) -> impl Iterator<Item = [Range<usize>; 2]> {
        let (first, length) = (self.columns.start, self.columns.len());
        self.rows
            .clone()
            .map(move |row| [self.place(first, row), self.grid.cell(first, row).0].map(|start| start..start + length))
    }

    /// The stretches of a vector that have any water, counted in eights from its first row within the rim.
    pub fn wet(&self, is_water: &[bool]) -> Vec<Range<usize>> {
        let mut stretches = Vec::<Range<usize>>::new();
        for [places, cells] in self.each_row() {
            // The rim takes the first place of a row's first eight.
            let (first, rest) = is_water[cells].split_at(places.len().min(LANES - 1));
            let eights = ((places.start - self.width()) / LANES..).zip([first].into_iter().chain(rest.chunks(LANES)));
            for (at, _) in eights.filter(|(_, eight)| eight.contains(&true)) {
                match stretches.last_mut() {
                    Some(last) if last.end == at => last.end += 1,
                    _ => stretches.push(at..at + 1),
                }
            }
        }
        stretches
    }

    /// The window's cells, each with its index in a vector.
    pub fn cells(&self) -> impl Iterator<Item = (usize, Cell)> + Clone {
        self.rows.clone().flat_map(move |row| {
            self.columns.clone().map(move |column| (self.place(column, row), self.grid.cell(column, row)))
        })
    }

    /// A vector of another window, as one of this window, as far as they overlap.
    pub fn take(&self, other: &Self, vector: &[f64]) -> Aligned {
        let mut taken = self.zeros();
        let both = |a: &Range<usize>, b: &Range<usize>| a.start.max(b.start)..a.end.min(b.end);
        for row in both(&self.rows, &other.rows) {
            for column in both(&self.columns, &other.columns) {
                taken[self.place(column, row)] = vector[other.place(column, row)];
            }
        }
        taken
    }
}
