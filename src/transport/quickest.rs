//! Leonard's (1979) QUICKEST: explicit advection of third order. A sub-step's flux across a face of Courant number c is
//!
//! ```text
//! c (n[i] + n[i+1])/2 - c² (n[i+1] - n[i])/2 - c (1 - c²)/6 × the second difference of n at the cell upstream
//! ```
//!
//! Beyond a shore or an edge, n is taken to be that of the last cell.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::axis::Axis;
use super::flux::ramp_slope;
use super::sheet::{LANES, Lanes, Sheet};
use crate::ocean::DAYS_PER_MONTH;

/// For the face after each cell i, the weights of cells i - 1, i, i + 1 and i + 2.
type Stencil = [Sheet; 4];

pub struct Carrier {
    /// The length of a sub-step, in months.
    h: f64,
    flux: Stencil,
    /// The slope of `flux` by the Courant number.
    flux_slope: Stencil,
    /// The largest Courant number, in size.
    pub courant: f64,
}

/// The flux's four weights, and their slopes by c.
fn parts(c: f64) -> [[f64; 4]; 2] {
    let ahead = ramp_slope(c);
    let bend = [ahead, 1.0 - 3.0 * ahead, 3.0 * ahead - 2.0, 1.0 - ahead];
    let sum = |mean: f64, rise: f64, curve: f64| {
        std::array::from_fn(|k| [0.0, mean + rise, mean - rise, 0.0][k] - curve * bend[k])
    };
    [sum(c / 2.0, c * c / 2.0, c * (1.0 - c * c) / 6.0), sum(0.5, c, (1.0 - 3.0 * c * c) / 6.0)]
}

#[inline(always)]
fn at<S: Simd>(simd: S, strip: &[Lanes], i: usize) -> f64x8<S> {
    strip.get(i).copied().unwrap_or_default().load(simd)
}

/// A stencil on the cells round face `i`, where the cell before may have been overwritten.
#[inline(always)]
fn weigh<S: Simd>(simd: S, stencil: &[&[Lanes]; 4], before: f64x8<S>, tags: &[Lanes], i: usize) -> f64x8<S> {
    let mut sum = stencil[0][i].load(simd) * before;
    for (k, part) in stencil[1..].iter().enumerate() {
        sum = part[i].load(simd).mul_add(at(simd, tags, i + k), sum);
    }
    sum
}

fn strips(stencil: &Stencil, strip: usize) -> [&[Lanes]; 4] {
    stencil.each_ref().map(|sheet| sheet.strip(strip))
}

impl Carrier {
    pub const SHEETS: usize = 9;

    pub fn zero(axis: &Axis, h: f64) -> Self {
        let stencil = || [(); 4].map(|()| Sheet::zero(axis.shape));
        Self { h, flux: stencil(), flux_slope: stencil(), courant: 0.0 }
    }

    /// Each face's Courant number: c[i] = h (u[i] + u[i+1])/(2 dx), with u per month.
    pub fn courants(&self, axis: &Axis, velocity: &Sheet) -> Sheet {
        let mut courants = Sheet::zero(axis.shape);
        for strip in 0..axis.shape.strips {
            let [velocity, closeness] = [velocity, &axis.closeness].map(|sheet| sheet.strip(strip));
            let courants = courants.strip_mut(strip);
            dispatch!(axis.shape.level, simd => {
                for (i, courant) in courants.iter_mut().enumerate() {
                    *courant = ((at(simd, velocity, i) + at(simd, velocity, i + 1)) * at(simd, closeness, i) * (0.5 * self.h * DAYS_PER_MONTH)).into();
                }
            });
        }
        courants
    }

    /// The adjoint of [`Self::courants`]: grad_u[i] += h (grad_c[i] + grad_c[i-1])/(2 dx).
    pub fn pull_back(&self, axis: &Axis, grad_courant: &Sheet, grad_velocity: &mut Sheet) {
        for strip in 0..axis.shape.strips {
            let [grad_courant, closeness] = [grad_courant, &axis.closeness].map(|sheet| sheet.strip(strip));
            let sums = grad_velocity.strip_mut(strip);
            dispatch!(axis.shape.level, simd => {
                let mut before = f64x8::splat(simd, 0.0);
                for (i, sum) in sums.iter_mut().enumerate() {
                    let own = at(simd, grad_courant, i) * at(simd, closeness, i) * (0.5 * self.h * DAYS_PER_MONTH);
                    (*sum, before) = ((sum.load(simd) + own + before).into(), own);
                }
            });
        }
    }

    pub fn set(&mut self, axis: &Axis, velocity: &Sheet) {
        let courants = self.courants(axis, velocity);
        self.courant = 0.0;
        let shape = axis.shape;
        for (line, i) in (0..shape.strips * LANES).flat_map(|line| (0..shape.length).map(move |i| (line, i))) {
            let face = |i| (i < shape.length).then(|| shape.slot(line, i)).filter(|&slot| axis.closeness[slot] > 0.0);
            let Some(slot) = face(i) else { continue };
            // The shares turn tags into densities, where cells differ in area.
            let (own, next) = (axis.shares[0][slot], axis.shares[1][slot]);
            let narrowing = |slot| axis.shares[0][slot] / axis.shares[1][slot];
            let before = face(i.wrapping_sub(1)).map(|slot| own * narrowing(slot));
            let beyond = face(i + 1).map(|slot| next / narrowing(slot));
            let stencils = [&mut self.flux, &mut self.flux_slope];
            for (stencil, [a, b, c, d]) in stencils.into_iter().zip(parts(courants[slot])) {
                let inner = [b + if before.is_none() { a } else { 0.0 }, c + if beyond.is_none() { d } else { 0.0 }];
                let scaled = [a * before.unwrap_or(0.0), inner[0] * own, inner[1] * next, d * beyond.unwrap_or(0.0)];
                stencil.iter_mut().zip(scaled).for_each(|(sheet, part)| sheet[slot] = part);
            }
            self.courant = self.courant.max(courants[slot].abs());
        }
    }

    /// One sub-step: n[i] += f[i-1] - f[i], where f[i] is the sum over j of flux[j][i] n[i - 1 + j].
    pub fn carry(&self, tags: &mut Sheet) {
        let shape = tags.shape;
        for strip in 0..shape.strips {
            let flux = strips(&self.flux, strip);
            let tags = tags.strip_mut(strip);
            dispatch!(shape.level, simd => {
                let [mut before, mut arriving] = [f64x8::splat(simd, 0.0); 2];
                for i in 0..tags.len() {
                    let leaving = weigh(simd, &flux, before, tags, i);
                    before = tags[i].load(simd);
                    (tags[i], arriving) = ((before + arriving - leaving).into(), leaving);
                }
            });
        }
    }

    /// What a sub-step adds to a cell, as weights of the five cells round it. Given a small `change` in the Courant
    /// numbers, it is the change in those weights.
    pub fn row(&self, line: usize, along: usize, change: Option<&Sheet>) -> [f64; 5] {
        let shape = self.flux[0].shape;
        let flux = |face: usize| {
            let slot = shape.slot(line, face);
            let (stencil, scale) = change.map_or((&self.flux, 1.0), |change| (&self.flux_slope, change[slot]));
            stencil.each_ref().map(|sheet| scale * sheet[slot])
        };
        let ([a, b, c, d], [p, q, r, s]) = (along.checked_sub(1).map_or([0.0; 4], flux), flux(along));
        [a, b - p, c - q, d - r, -s]
    }

    /// The adjoint of [`Self::carry`] on `tags`. With grad_f[i] = grad[i+1] - grad[i], which is `across`:
    /// grad_c[i] += grad_f[i] df[i]/dc, and grad[i - 1 + j] += flux[j][i] grad_f[i].
    pub fn carry_back(&self, grad: &mut Sheet, tags: &Sheet, grad_courant: &mut Sheet) {
        for strip in 0..tags.shape.strips {
            let (flux, slopes) = (strips(&self.flux, strip), strips(&self.flux_slope, strip));
            let level = tags.shape.level;
            let tags = tags.strip(strip);
            let (grad, grad_courant) = (grad.strip_mut(strip), grad_courant.strip_mut(strip));
            dispatch!(level, simd => {
                // What the faces behind owe this cell, and the next.
                let [mut owed, mut owed_next] = [f64x8::splat(simd, 0.0); 2];
                for i in 0..grad.len() {
                    let (here, next) = (at(simd, grad, i), at(simd, grad, i + 1));
                    let (across, beyond) = (next - here, at(simd, grad, i + 2) - next);
                    grad_courant[i] = across.mul_add(weigh(simd, &slopes, at(simd, tags, i.wrapping_sub(1)), tags, i), grad_courant[i].load(simd)).into();
                    grad[i] = (here + owed + at(simd, flux[1], i) * across + at(simd, flux[0], i + 1) * beyond).into();
                    (owed, owed_next) = (owed_next + at(simd, flux[2], i) * across, at(simd, flux[3], i) * across);
                }
            });
        }
    }
}
