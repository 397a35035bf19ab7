//! The chain's inner loops, on the vectors of a window. Their first and last rows are rim, and a row is whole eights.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use crate::likelihood::individual::aligned::{Aligned, LANES};

/// A matrix that gives each place a weighted sum of its neighbours east, west, north and south, and of itself.
pub struct Stencil<'a> {
    width: usize,
    wet: &'a [Range<usize>],
    /// For each eight of places that is wet, its five weights.
    weights: Aligned,
}

/// So many eights of a list, from a place on.
#[inline(always)]
fn eights(values: &[f64], from: usize, count: usize) -> &[[f64; LANES]] {
    &values[from..].as_chunks().0[..count]
}

impl<'a> Stencil<'a> {
    /// Both `wet` and the `weights` begin at the first row within the rim.
    pub fn new(width: usize, wet: &'a [Range<usize>], weights: [&[f64]; 5]) -> Self {
        let mut all = Aligned::zeros(5 * LANES * wet.iter().map(Range::len).sum::<usize>());
        for (five, at) in
            all.as_chunks_mut::<LANES>().0.as_chunks_mut::<5>().0.iter_mut().zip(wet.iter().flat_map(Range::clone))
        {
            for (own, weights) in five.iter_mut().zip(weights) {
                *own = weights.as_chunks().0[at];
            }
        }
        Self { width, wet, weights: all }
    }

    /// next = a (matrix × last) + b older where there is water, and else zero.
    pub fn apply(&self, [a, b]: [f64; 2], last: &[f64], older: &[f64], next: &mut [f64]) {
        let mut weights = self.weights.as_chunks::<LANES>().0.as_chunks::<5>().0;
        let mut done = 0;
        dispatch!(Level::new(), simd => {
            let (a, b) = (f64x8::splat(simd, a), f64x8::splat(simd, b));
            for stretch in self.wet {
                let (at, count) = (self.width + LANES * stretch.start, stretch.len());
                next[done..at].fill(0.0);
                done = at + LANES * count;
                let (own, sums) = (&weights[..count], &mut next[at..].as_chunks_mut().0[..count]);
                let (east, west, here) = (eights(last, at + 1, count), eights(last, at - 1, count), eights(last, at, count));
                let (north, south) = (eights(last, at + self.width, count), eights(last, at - self.width, count));
                let older = eights(older, at, count);
                for i in 0..count {
                    let mut sum = f64x8::load_array(simd, own[i][4]) * f64x8::load_array(simd, here[i]);
                    for (side, values) in [east, west, north, south].into_iter().enumerate() {
                        sum = f64x8::load_array(simd, own[i][side]).mul_add(f64x8::load_array(simd, values[i]), sum);
                    }
                    sums[i] = sum.mul_add(a, f64x8::load_array(simd, older[i]) * b).to_array();
                }
                weights = &weights[count..];
            }
        });
        next[done..].fill(0.0);
    }
}

/// Visits the places in a range in blocks of four eights, and then any that are left one eight at a time.
macro_rules! in_blocks {
    ($places:expr, $at:ident, $count:ident => $work:block) => {
        let mut $at = $places.start;
        while $at + 4 * LANES <= $places.end {
            const $count: usize = 4;
            $work
            $at += 4 * LANES;
        }
        while $at < $places.end {
            const $count: usize = 1;
            $work
            $at += LANES;
        }
    };
}

/// sums += weight × values, for each of some weights and lists. An empty list adds nothing.
pub fn add_weighted(sums: &mut [f64], lists: &[(f64, &[f64])]) {
    dispatch!(Level::new(), simd => {
        let places = 0..sums.len();
        in_blocks!(places, at, COUNT => {
            let sums = &mut sums[at..].as_chunks_mut().0[..COUNT];
            let mut totals = [f64x8::splat(simd, 0.0); COUNT];
            for &(weight, values) in lists.iter().filter(|(_, values)| !values.is_empty()) {
                for (total, &values) in totals.iter_mut().zip(eights(values, at, COUNT)) {
                    *total = f64x8::load_array(simd, values).mul_add(weight, *total);
                }
            }
            for (sum, total) in sums.iter_mut().zip(totals) {
                *sum = (f64x8::load_array(simd, *sum) + total).to_array();
            }
        });
    });
}

/// For each of some scales, terms and gradients: sums[side] += scale × term × the gradient on that side. The sides are
/// those of a [`Stencil`].
pub fn add_products(width: usize, pairs: &[(f64, &[f64], &[f64])], sums: &mut [Aligned; 5]) {
    dispatch!(Level::new(), simd => {
        let places = width..sums[0].len() - width;
        in_blocks!(places, at, COUNT => {
            let mut totals = [[f64x8::splat(simd, 0.0); COUNT]; 5];
            for &(scale, term, grad) in pairs {
                let (term, row) = (eights(term, at, COUNT), &grad[at - 1..][..LANES * COUNT + 2]);
                let sides = [eights(row, 2, COUNT), eights(row, 0, COUNT), eights(grad, at + width, COUNT), eights(grad, at - width, COUNT), eights(row, 1, COUNT)];
                for i in 0..COUNT {
                    let tags = f64x8::load_array(simd, term[i]) * scale;
                    for side in 0..5 {
                        totals[side][i] = f64x8::load_array(simd, sides[side][i]).mul_add(tags, totals[side][i]);
                    }
                }
            }
            for side in 0..5 {
                let sums = &mut sums[side][at..].as_chunks_mut().0[..COUNT];
                for i in 0..COUNT {
                    sums[i] = (f64x8::load_array(simd, sums[i]) + totals[side][i]).to_array();
                }
            }
        });
    });
}
