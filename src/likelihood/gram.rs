//! The inner products of long columns with each other.

use crate::base::checkpoint;
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, MatRef, Par};
use rayon::prelude::*;

/// The rows are cut into this many parts however many threads there are, so that the sums are always the same.
const PARTS: usize = 8;
/// This many rows at a time stay in the cache.
const ROWS: usize = 256;

/// Adds the inner products of a block's columns to a lower triangle.
fn add_products(lower: &mut Mat<f64>, block: MatRef<f64>) {
    let (triangle, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    matmul(lower, triangle, Accum::Add, block.transpose(), whole, block, whole, 1.0, Par::Seq);
}

/// X'X, where X has these columns.
pub fn gram(columns: &[&[f64]]) -> Mat<f64> {
    let size = columns.len();
    let rows = columns.first().map_or(0, |column| column.len());
    let of_part = |part: usize| {
        let (mut lower, mut block) = (Mat::zeros(size, size), Mat::zeros(ROWS, size));
        let end = rows * (part + 1) / PARTS;
        for first in (rows * part / PARTS..end).step_by(ROWS) {
            checkpoint();
            let count = ROWS.min(end - first);
            for (j, column) in columns.iter().enumerate() {
                block.col_as_slice_mut(j)[..count].copy_from_slice(&column[first..][..count]);
            }
            add_products(&mut lower, block.subrows(0, count));
        }
        lower
    };
    let parts: Vec<Mat<f64>> = (0..PARTS).into_par_iter().map(of_part).collect();
    Mat::from_fn(size, size, |i, j| parts.iter().map(|lower| lower[(i.max(j), i.min(j))]).sum())
}

/// X' diag(w) X over some of the rows of X, each given with its weight w.
pub fn weighted_gram(columns: &[Vec<f64>], rows: &[(usize, f64)]) -> Mat<f64> {
    let size = columns.len();
    let (mut lower, mut block) = (Mat::zeros(size, size), Mat::zeros(ROWS, size));
    for some in rows.chunks(ROWS) {
        let roots: Vec<(usize, f64)> = some.iter().map(|&(row, weight)| (row, weight.sqrt())).collect();
        for (j, column) in columns.iter().enumerate() {
            for (entry, &(row, root)) in block.col_as_slice_mut(j).iter_mut().zip(&roots) {
                *entry = root * column[row];
            }
        }
        add_products(&mut lower, block.subrows(0, some.len()));
    }
    Mat::from_fn(size, size, |i, j| lower[(i.max(j), i.min(j))])
}
