//! One tridiagonal matrix for each line of a sheet, applied eight lines at a time.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::seam::Seam;
use super::sheet::{LANES, Sheet, SheetShape};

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

/// A small change in a matrix. A change in one region's movement leaves most tiles zero.
pub struct Perturbation {
    pub matrix: Tridiagonal,
    /// By tile, whether the change has any entry there.
    pub touches: Vec<bool>,
    /// The change in the Courant numbers, where advection is explicit.
    pub courant: Option<Sheet>,
}

impl Perturbation {
    pub fn new(matrix: Tridiagonal, courant: Option<Sheet>) -> Self {
        let [below, on, above] = [&matrix.below, &matrix.on, &matrix.above].map(Sheet::tiles);
        let touches = |at: usize| {
            let from_before = &below[at.saturating_sub(1)][LANES - 1];
            on[at].iter().chain(&below[at]).chain(&above[at]).chain([from_before]).any(|entry| !entry.is_zero())
        };
        Self { touches: (0..on.len()).map(touches).collect(), matrix, courant }
    }

    /// rows += scale L x, in one tile. Entries beyond the ends of a line are zero, so any value of x serves there.
    #[inline(always)]
    pub fn apply_in<S: Simd>(&self, simd: S, at: usize, scale: f64, x: &Sheet, rows: &mut [f64x8<S>; LANES]) {
        let [below, on, above] = [self.matrix.below.tiles(), self.matrix.on.tiles(), self.matrix.above.tiles()];
        let (on, above) = (&on[at], &above[at]);
        let x = x.tiles();
        let mut from_before = match at.checked_sub(1) {
            Some(before) => below[before][LANES - 1].load(simd) * x[before][LANES - 1].load(simd),
            None => f64x8::splat(simd, 0.0),
        };
        let beyond = &x[(at + 1).min(x.len() - 1)][0];
        let (x, below) = (&x[at], &below[at]);
        for (k, row) in rows.iter_mut().enumerate() {
            let (here, next) = (x[k].load(simd), x.get(k + 1).unwrap_or(beyond).load(simd));
            *row = above[k].load(simd).mul_add(next, on[k].load(simd).mul_add(here, from_before)).mul_add(scale, *row);
            from_before = below[k].load(simd) * here;
        }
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
