//! One tridiagonal matrix for each line of a sheet, applied and solved eight lines at a time.
//!
//! The work is bound by the second-level cache, so each operation does all it can to a strip before the next.

use fearless_simd::{dispatch, f64x8, prelude::*};

use super::sheet::{Lanes, Shape, Sheet, load_block};

/// `below` and `above` hold the entries between cells i and i + 1 at i, so that swapping them transposes.
pub struct Tridiagonal {
    /// L[i + 1][i]
    pub below: Sheet,
    pub on: Sheet,
    /// L[i][i + 1]
    pub above: Sheet,
}

impl Tridiagonal {
    pub fn zero(shape: Shape) -> Self {
        Self { below: Sheet::zero(shape), on: Sheet::zero(shape), above: Sheet::zero(shape) }
    }

    pub fn clear(&mut self) {
        for band in [&mut self.below, &mut self.on, &mut self.above] {
            band.fill(0.0);
        }
    }

    /// sum += scale L x
    pub fn apply(&self, scale: f64, x: &Sheet, sum: &mut Sheet) {
        multiply([&self.below, &self.on, &self.above], scale, x, sum);
    }

    /// sum += scale L' x
    pub fn apply_transposed(&self, scale: f64, x: &Sheet, sum: &mut Sheet) {
        multiply([&self.above, &self.on, &self.below], scale, x, sum);
    }

    /// L += scale left right', on the three diagonals: the gradient of scale left' L right.
    pub fn add_outer(&mut self, scale: f64, left: &Sheet, right: &Sheet) {
        dispatch!(left.shape.level, simd => {
            for strip in 0..left.shape.strips {
                let mut outer = Outer::new(simd, scale);
                for (entries, (left, right)) in self.entries(strip).zip(left.strip(strip).iter().zip(right.strip(strip))).rev() {
                    outer.add(simd, entries, left.load(simd), right.load(simd));
                }
            }
        });
    }

    #[inline(always)]
    fn entries(&mut self, strip: usize) -> impl DoubleEndedIterator<Item = [&mut Lanes; 3]> + ExactSizeIterator {
        let beside = self.below.strip_mut(strip).iter_mut().zip(self.above.strip_mut(strip));
        self.on.strip_mut(strip).iter_mut().zip(beside).map(|(on, (below, above))| [below, on, above])
    }
}

/// Adds an outer product to a strip of a matrix, from its last cell to its first.
struct Outer<S: Simd> {
    scale: f64,
    next: [f64x8<S>; 2],
}

impl<S: Simd> Outer<S> {
    #[inline(always)]
    fn new(simd: S, scale: f64) -> Self {
        Self { scale, next: [f64x8::splat(simd, 0.0); 2] }
    }

    #[inline(always)]
    fn add(&mut self, simd: S, [below, on, above]: [&mut Lanes; 3], left: f64x8<S>, right: f64x8<S>) {
        let (left, [next_left, next_right]) = (left * self.scale, self.next);
        *on = left.mul_add(right, on.load(simd)).into();
        *below = next_left.mul_add(right, below.load(simd)).into();
        *above = left.mul_add(next_right, above.load(simd)).into();
        self.next = [left, right];
    }
}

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

/// The Thomas algorithm's factors of 1 + step L: a unit lower, a diagonal and a unit upper matrix.
pub struct Factors {
    step: f64,
    /// The lower factor's entries, negated.
    down: Sheet,
    inverse_pivot: Sheet,
    /// The upper factor's entries, negated.
    up: Sheet,
}

impl Factors {
    pub fn zero(shape: Shape) -> Self {
        Self { step: 0.0, down: Sheet::zero(shape), inverse_pivot: Sheet::zero(shape), up: Sheet::zero(shape) }
    }

    /// Factorises 1 + step (L + extra), where `extra` is diagonal.
    pub fn set(&mut self, step: f64, matrix: &Tridiagonal, extra: Option<&Sheet>) {
        self.step = step;
        dispatch!(self.up.shape.level, simd => {
            let one = f64x8::splat(simd, 1.0);
            for strip in 0..self.up.shape.strips {
                let mut fill_in = f64x8::splat(simd, 0.0);
                for i in 0..self.up.shape.length {
                    let mut rate = matrix.on.strip(strip)[i].load(simd);
                    if let Some(extra) = extra {
                        rate += extra.strip(strip)[i].load(simd);
                    }
                    let (below, above) = (matrix.below.strip(strip)[i].load(simd), matrix.above.strip(strip)[i].load(simd));
                    let inverse = one / (rate + fill_in).mul_add(step, one);
                    let up = above * -step * inverse;
                    self.inverse_pivot.strip_mut(strip)[i] = inverse.into();
                    self.down.strip_mut(strip)[i] = (below * -step * inverse).into();
                    self.up.strip_mut(strip)[i] = up.into();
                    fill_in = below * up;
                }
            }
        });
    }

    /// Solves for `x`. The right side is `crosswise`, whose lines run the other way, or else `x` itself.
    pub fn solve(&self, crosswise: Option<&Sheet>, x: &mut Sheet) {
        dispatch!(x.shape.level, simd => {
            for strip in 0..x.shape.strips {
                self.eliminate(simd, &self.down, strip, crosswise, x);
                let mut value = f64x8::splat(simd, 0.0);
                for (x, up) in x.strip_mut(strip).iter_mut().zip(self.up.strip(strip)).rev() {
                    value = up.load(simd).mul_add(value, x.load(simd));
                    *x = value.into();
                }
            }
        });
    }

    /// The adjoint of a [`Self::solve`] that gave `solved`. It takes the gradient with respect to the solution, in
    /// `crosswise` or else in `by`, leaves in `by` that with respect to the right side, and adds that with respect to L.
    pub fn solve_adjoint(
        &self,
        crosswise: Option<&Sheet>,
        by: &mut Sheet,
        solved: &Sheet,
        by_matrix: &mut Tridiagonal,
    ) {
        dispatch!(by.shape.level, simd => {
            // Last strip first, so that the whole trace is read as one descending stream, which prefetches well.
            for strip in (0..by.shape.strips).rev() {
                self.eliminate(simd, &self.up, strip, crosswise, by);
                let (mut value, mut outer) = (f64x8::splat(simd, 0.0), Outer::new(simd, -self.step));
                let cells = by.strip_mut(strip).iter_mut().zip(self.down.strip(strip)).zip(solved.strip(strip));
                for (((by, down), solved), entries) in cells.zip(by_matrix.entries(strip)).rev() {
                    value = down.load(simd).mul_add(value, by.load(simd));
                    *by = value.into();
                    outer.add(simd, entries, value, solved.load(simd));
                }
            }
        });
    }

    /// Forward substitution and division by the pivots. Transposing on the way in fills the recurrence's idle cycles.
    #[inline(always)]
    fn eliminate<S: Simd>(&self, simd: S, factors: &Sheet, strip: usize, crosswise: Option<&Sheet>, x: &mut Sheet) {
        let (mut value, mut previous) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 0.0));
        let blocks = x.blocks_mut(strip).iter_mut().zip(factors.blocks(strip)).zip(self.inverse_pivot.blocks(strip));
        for (i, ((x, factors), inverses)) in blocks.enumerate() {
            let right = match crosswise {
                Some(other) => other.transposed_block(simd, i, strip),
                None => load_block(simd, x),
            };
            for (k, right) in right.into_iter().enumerate() {
                value = previous.mul_add(value, right);
                previous = factors[k].load(simd);
                x[k] = (value * inverses[k].load(simd)).into();
            }
        }
    }
}
