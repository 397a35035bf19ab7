//! The inner products of long columns with each other.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, Par};
use rayon::prelude::*;

/// The rows are cut into this many parts however many threads there are, so that the sums are always the same.
const PARTS: usize = 8;
/// So many rows at a time stay in the cache.
const ROWS: usize = 256;

pub fn gram(columns: &[&[f64]]) -> Mat<f64> {
    let (size, rows) = (columns.len(), columns.first().map_or(0, |column| column.len()));
    let of_part = |part: usize| {
        let (mut lower, mut block, end) = (Mat::zeros(size, size), Mat::zeros(ROWS, size), rows * (part + 1) / PARTS);
        for first in (rows * part / PARTS..end).step_by(ROWS) {
            let (count, whole) = (ROWS.min(end - first), BlockStructure::Rectangular);
            for (j, column) in columns.iter().enumerate() {
                block.col_as_slice_mut(j)[..count].copy_from_slice(&column[first..][..count]);
            }
            let block = block.subrows(0, count);
            matmul(
                &mut lower,
                BlockStructure::TriangularLower,
                Accum::Add,
                block.transpose(),
                whole,
                block,
                whole,
                1.0,
                Par::Seq,
            );
        }
        lower
    };
    let parts: Vec<Mat<f64>> = (0..PARTS).into_par_iter().map(of_part).collect();
    Mat::from_fn(size, size, |i, j| parts.iter().map(|lower| lower[(i.max(j), i.min(j))]).sum())
}
