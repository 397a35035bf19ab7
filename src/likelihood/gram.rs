//! X'X, built up from rows of X that come a few at a time.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, MatRef, Par};

use crate::base::checkpoint;

/// The memory that matrices may take while they wait to be added up.
const WAITING_BYTES: usize = 64 << 20;

#[derive(Clone)]
pub struct Gram {
    size: usize,
    /// Only its lower triangle is kept up. It takes no memory until something is added.
    sum: Option<Mat<f64>>,
}

impl Gram {
    /// This many rows at a time stay in the cache.
    pub const ROWS: usize = 192;

    pub fn zero(size: usize) -> Self {
        Self { size, sum: None }
    }

    fn sum(&mut self) -> &mut Mat<f64> {
        self.sum.get_or_insert_with(|| Mat::zeros(self.size, self.size))
    }

    pub fn merge(&mut self, other: Self) {
        match (&mut self.sum, other.sum) {
            (Some(sum), Some(more)) => *sum += more,
            (None, more) => self.sum = more,
            (_, None) => {}
        }
    }

    /// How many matrices of a size may be made side by side.
    pub fn at_once(size: usize) -> usize {
        (WAITING_BYTES / (size * size * size_of::<f64>()).max(1)).max(2)
    }

    /// Adds the rows that `fill` makes of some items. `also` is shown each block of them, with a row in each column.
    pub fn add_rows<T>(&mut self, items: &[T], fill: impl Fn(&T, &mut [f64]), mut also: impl FnMut(&[T], MatRef<f64>)) {
        let (triangle, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        let mut block = Mat::zeros(self.size, Self::ROWS.min(items.len()));
        for items in items.chunks(Self::ROWS) {
            checkpoint();
            items.iter().enumerate().for_each(|(i, item)| fill(item, block.col_as_slice_mut(i)));
            let block = block.subcols(0, items.len());
            matmul(self.sum(), triangle, Accum::Add, block, whole, block.transpose(), whole, 1.0, Par::Seq);
            also(items, block);
        }
    }

    /// Adds weight × row' row, for each of some rows and their weights.
    pub fn add_weighted(&mut self, rows: &[(&[f64], f64)]) {
        let fill = |&(row, weight): &(&[f64], f64), values: &mut [f64]| {
            let root = weight.sqrt();
            values.iter_mut().zip(row).for_each(|(value, entry)| *value = root * entry);
        };
        self.add_rows(rows, fill, |_, _| ());
    }

    /// Adds weight × row' row, for a row that is mostly zeros.
    pub fn add_outer(&mut self, weight: f64, row: &[f64]) {
        for j in (0..row.len()).filter(|&j| row[j] != 0.0) {
            (j..row.len()).for_each(|i| self.sum()[(i, j)] += weight * row[i] * row[j]);
        }
    }

    /// Adds to an entry, which is passed over if it is above the diagonal.
    pub fn add_entry(&mut self, i: usize, j: usize, more: f64) {
        if i >= j {
            self.sum()[(i, j)] += more;
        }
    }

    /// The whole matrix, with its rows and columns taken in some order.
    pub fn whole(mut self, order: &[usize]) -> Mat<f64> {
        let sum = self.sum();
        Mat::from_fn(order.len(), order.len(), |i, j| sum[(order[i].max(order[j]), order[i].min(order[j]))])
    }
}
