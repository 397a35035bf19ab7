//! One tridiagonal matrix for each line of a sheet, applied eight lines at a time.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::seam::Seam;
use super::sheet::{Sheet, SheetShape};

/// `below` and `above` hold the entries between cells i and i + 1 at i, so that swapping them transposes.
pub struct Tridiagonal {
    /// L[i + 1][i]
    pub below: Sheet,
    pub on: Sheet,
    /// L[i][i + 1]
    pub above: Sheet,
    pub seam: Seam,
}

impl Tridiagonal {
    pub fn zero(shape: SheetShape) -> Self {
        Self { below: Sheet::zero(shape), on: Sheet::zero(shape), above: Sheet::zero(shape), seam: Seam::zero(shape) }
    }

    pub fn clear(&mut self) {
        for band in [&mut self.below, &mut self.on, &mut self.above] {
            band.fill(0.0);
        }
        self.seam.0.fill(Default::default());
    }

    /// sum += scale L x
    pub fn apply(&self, scale: f64, x: &Sheet, sum: &mut Sheet) {
        multiply([&self.below, &self.on, &self.above], scale, x, sum);
        self.seam.apply(scale, x, sum);
    }

    /// sum += scale L' x
    pub fn apply_transposed(&self, scale: f64, x: &Sheet, sum: &mut Sheet) {
        multiply([&self.above, &self.on, &self.below], scale, x, sum);
        self.seam.apply_transposed(scale, x, sum);
    }

    /// The entries of a cell's row: for the cell before it, for itself, and for the cell after. A ring's first cell
    /// comes after its last.
    #[inline]
    pub fn row(&self, line: usize, along: usize) -> [f64; 3] {
        let shape = self.on.shape;
        let slot = shape.slot(line, along);
        let before = along.checked_sub(1).map_or(0.0, |before| self.below[shape.slot(line, before)]);
        let mut row = [before, self.on[slot], self.above[slot]];
        if shape.wraps {
            let [ahead, back] = self.seam.rates(line);
            if along == 0 {
                row = [-ahead, row[1] + back, row[2]];
            } else if along + 1 == shape.length {
                row = [row[0], row[1] + ahead, -back];
            }
        }
        row
    }

    /// L += left right', on the three diagonals: the gradient of left' L right.
    pub fn add_outer(&mut self, left: &Sheet, right: &Sheet) {
        self.seam.add_outer(left, right);
        dispatch!(left.shape.level, simd => {
            for strip in 0..left.shape.strips {
                let [below, on, above] = [&mut self.below, &mut self.on, &mut self.above].map(|band| band.strip_mut(strip));
                let [mut next_left, mut next_right] = [f64x8::splat(simd, 0.0); 2];
                for (i, (left, right)) in left.strip(strip).iter().zip(right.strip(strip)).enumerate().rev() {
                    let (left, right) = (left.load(simd), right.load(simd));
                    on[i] = left.mul_add(right, on[i].load(simd)).into();
                    below[i] = next_left.mul_add(right, below[i].load(simd)).into();
                    above[i] = left.mul_add(next_right, above[i].load(simd)).into();
                    (next_left, next_right) = (left, right);
                }
            }
        });
    }
}

/// sum[i] += scale (below[i-1] x[i-1] + on[i] x[i] + above[i] x[i+1])
fn multiply([below, on, above]: [&Sheet; 3], scale: f64, x: &Sheet, sum: &mut Sheet) {
    dispatch!(x.shape.level, simd => {
        for strip in 0..x.shape.strips {
            let (x, sum) = (x.strip(strip), sum.strip_mut(strip));
            let bands = on.strip(strip).iter().zip(below.strip(strip).iter().zip(above.strip(strip)));
            let mut from_before = f64x8::splat(simd, 0.0);
            for (i, (sum, (on, (below, above)))) in sum.iter_mut().zip(bands).enumerate() {
                // `above` is zero at the end of a line, so any value serves for the cell beyond it.
                let (here, next) = (x[i].load(simd), x[(i + 1).min(x.len() - 1)].load(simd));
                let product = above.load(simd).mul_add(next, on.load(simd).mul_add(here, from_before));
                *sum = product.mul_add(scale, sum.load(simd)).into();
                from_before = below.load(simd) * here;
            }
        }
    });
}
