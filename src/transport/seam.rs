//! The face that closes a ring of sea, from the last cell of each line to its first.
//!
//! It adds u w' to L, where u = e_last - e_first, and w' x = ahead x_last - back x_first is the flux across it. Sherman
//! and Morrison's formula then solves the ring exactly from the line that is cut there, A:
//!
//! ```text
//! z = A⁻¹ u      y = A⁻¹ b      x = y - z gain (w' y), where gain = step/(1 + step w' z)
//! ```

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::sheet::{LANES, Lanes, Sheet, SheetShape};

/// By strip, the rates ahead and back across the seam; or a change in them, or their gradient. Empty if there is none.
#[derive(Clone)]
pub struct Seam(pub Vec<[Lanes; 2]>);

/// A strip's last and first cells.
#[inline(always)]
pub fn ends(strip: &[Lanes]) -> [Lanes; 2] {
    [strip[strip.len() - 1], strip[0]]
}

#[inline(always)]
pub fn add_to_ends<S: Simd>(simd: S, strip: &mut [Lanes], [to_last, to_first]: [f64x8<S>; 2]) {
    let last = strip.len() - 1;
    strip[last] = (strip[last].load(simd) + to_last).into();
    strip[0] = (strip[0].load(simd) + to_first).into();
}

/// w' x
#[inline(always)]
fn flux<S: Simd>(simd: S, [ahead, back]: &[Lanes; 2], strip: &[Lanes]) -> f64x8<S> {
    let [last, first] = ends(strip);
    ahead.load(simd) * last.load(simd) - back.load(simd) * first.load(simd)
}

/// u' x
#[inline(always)]
fn drop_across<S: Simd>(simd: S, strip: &[Lanes]) -> f64x8<S> {
    let [last, first] = ends(strip);
    last.load(simd) - first.load(simd)
}

/// Adds the gradient of `drop` times w' x with respect to the rates.
#[inline(always)]
fn add_slopes<S: Simd>(simd: S, [ahead, back]: &mut [Lanes; 2], drop: f64x8<S>, strip: &[Lanes]) {
    let [last, first] = ends(strip);
    *ahead = (ahead.load(simd) + drop * last.load(simd)).into();
    *back = (back.load(simd) - drop * first.load(simd)).into();
}

impl Seam {
    pub fn zero(shape: SheetShape) -> Self {
        Self(vec![Default::default(); if shape.wraps { shape.strips } else { 0 }])
    }

    /// The rates ahead and back on one line.
    pub fn rates(&self, line: usize) -> [f64; 2] {
        self.0[line / LANES].each_ref().map(|rates| rates.lane(line))
    }

    /// sum += scale u w' x
    pub fn apply(&self, scale: f64, x: &Sheet, sum: &mut Sheet) {
        dispatch!(x.shape.level, simd => {
            for (strip, rates) in self.0.iter().enumerate() {
                let flux = flux(simd, rates, x.strip(strip)) * scale;
                add_to_ends(simd, sum.strip_mut(strip), [flux, -flux]);
            }
        });
    }

    /// sum += scale w u' x
    pub fn apply_transposed(&self, scale: f64, x: &Sheet, sum: &mut Sheet) {
        dispatch!(x.shape.level, simd => {
            for (strip, [ahead, back]) in self.0.iter().enumerate() {
                let drop = drop_across(simd, x.strip(strip)) * scale;
                add_to_ends(simd, sum.strip_mut(strip), [ahead.load(simd) * drop, -back.load(simd) * drop]);
            }
        });
    }

    /// Adds the gradient of left' u w' right.
    pub fn add_outer(&mut self, left: &Sheet, right: &Sheet) {
        dispatch!(left.shape.level, simd => {
            for (strip, grad) in self.0.iter_mut().enumerate() {
                add_slopes(simd, grad, drop_across(simd, left.strip(strip)), right.strip(strip));
            }
        });
    }
}

/// What turns a solve of the cut line into one of the ring.
pub struct SeamFactors {
    rates: Seam,
    z: Sheet,
    /// By strip.
    gain: Vec<Lanes>,
    step: f64,
}

impl SeamFactors {
    /// `solve_cut` solves A x = b, where the lines of b run the other way.
    pub fn new(rates: &Seam, shape: SheetShape, step: f64, solve_cut: impl FnOnce(&Sheet, &mut Sheet)) -> Self {
        let mut z = Sheet::zero(shape);
        for strip in 0..shape.strips {
            z.strip_mut(strip)[shape.length - 1] = Lanes::splat(1.0);
            z.strip_mut(strip)[0] = Lanes::splat(-1.0);
        }
        let mut u = Sheet::zero(SheetShape::new(shape.length, shape.strips * LANES, shape.level));
        u.transpose_from(&z);
        solve_cut(&u, &mut z);
        let mut gain = Vec::new();
        dispatch!(shape.level, simd => {
            for (strip, rates) in rates.0.iter().enumerate() {
                gain.push((f64x8::splat(simd, step) / (flux(simd, rates, z.strip(strip)) * step + 1.0)).into());
            }
        });
        Self { rates: rates.clone(), z, gain, step }
    }

    /// The weights of a line's last and first cells in gain (w' y).
    pub fn weights(&self, line: usize) -> [f64; 2] {
        let [ahead, back] = self.rates.rates(line);
        [ahead, -back].map(|rate| rate * self.gain[line / LANES].lane(line))
    }

    pub fn z(&self) -> &Sheet {
        &self.z
    }

    /// Turns y into x.
    pub fn correct(&self, y: &mut Sheet) {
        dispatch!(y.shape.level, simd => {
            for (strip, rates) in self.rates.0.iter().enumerate() {
                let crossing = flux(simd, rates, y.strip(strip)) * self.gain[strip].load(simd);
                for (y, z) in y.strip_mut(strip).iter_mut().zip(self.z.strip(strip)) {
                    *y = (y.load(simd) - z.load(simd) * crossing).into();
                }
            }
        });
    }

    /// The adjoint of [`Self::correct`]. It turns grad_x into grad_y, and adds the gradient for -step times the rates.
    ///
    /// ```text
    /// c = gain (z' grad_x)      grad_y = grad_x - c w      u' grad_b = c/step
    /// ```
    pub fn correct_back(&self, grad: &mut Sheet, solved: &Sheet, grad_rates: &mut Seam) {
        dispatch!(grad.shape.level, simd => {
            for (strip, [ahead, back]) in self.rates.0.iter().enumerate() {
                let mut c = f64x8::splat(simd, 0.0);
                for (grad, z) in grad.strip(strip).iter().zip(self.z.strip(strip)) {
                    c += grad.load(simd) * z.load(simd);
                }
                c *= self.gain[strip].load(simd);
                add_to_ends(simd, grad.strip_mut(strip), [-ahead.load(simd) * c, back.load(simd) * c]);
                add_slopes(simd, &mut grad_rates.0[strip], c * (1.0 / self.step), solved.strip(strip));
            }
        });
    }
}
