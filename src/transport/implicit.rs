//! Backward Euler, split by direction. With a[k] = exp(-M k h) and e = exp(-F h), sub-step k of K is
//!
//! ```text
//! (1) (1 + h Lx) X = Cy N      (3) seen += a[k] Y      (5) N += arrivals/a[k + 1], or after the last sub-step,
//! (2) (1 + h Ly) Y = Cx X      (4) N = e Y             (6) end = a[K] N
//! ```
//!
//! Cy and Cx carry tags north and east under QUICKEST, and are otherwise 1. Only the integrated catch takes step (3).
//!
//! Natural mortality is the same everywhere, so it commutes with movement and is taken once, in (6). The trace, X and
//! Y, is of tags that only fishing kills, and nothing but the sites is touched between solves. The division in (5)
//! undoes the deaths before the arrivals came.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::month::{Conditions, Gradients, Pair, Scratch, Stepper, Trace};
use super::operator::Operator;
use super::sheet::{Lanes, Sheet};

pub struct Implicit;

/// a[k]: the share of tags that natural mortality leaves after a number of sub-steps.
pub fn alive(month: &Conditions, substeps: usize) -> f64 {
    (-month.natural * month.h * substeps as f64).exp()
}

impl Stepper for Implicit {
    fn implicit_step(&self, h: f64) -> f64 {
        h
    }

    fn forward(
        &self,
        month: &Conditions,
        trace: &mut Trace,
        mut end: Option<&mut Sheet>,
        work: &mut Scratch,
        seen: &mut [f64],
    ) {
        let Pair { x: east, y: north } = month.operators;
        let [sums, held] = &mut work.lists;
        month.sites.spread(0.0, &[], sums);
        month.sites.spread(0.0, &[], held);
        let substeps = trace.len();
        let Pair { x, y } = &mut trace[0];
        east.factors.solve(carried(north, month.start, &mut work.sheets.y), x, Some(y));
        for k in 0..substeps {
            let ([moved], later) = trace[k..].split_first_chunk_mut().expect("k is a sub-step");
            let upcoming = later.first().map(|next| &next.x).or(end.as_deref());
            north.factors.solve(carried(east, &moved.x, &mut work.sheets.x), &mut moved.y, upcoming);
            if later.is_empty() && end.is_none() {
                return;
            }
            // Fishing and arrivals act in place, and are undone once the survivors have moved on.
            fish(month, alive(month, k), &mut moved.y, sums, Some(held));
            if let Some(next) = later.first_mut() {
                let alone: Vec<_> = month.arrivals.after(k + 1).map(|(_, slot, _)| (slot, moved.y[slot])).collect();
                month.arrivals.add(k + 1, 1.0 / alive(month, k + 1), &mut moved.y);
                east.factors.solve(carried(north, &moved.y, &mut work.sheets.y), &mut next.x, Some(&next.y));
                alone.into_iter().for_each(|(slot, tags)| moved.y[slot] = tags);
            } else if let Some(end) = &mut end {
                end.set_scaled(alive(month, substeps), &moved.y);
            }
            dispatch!(moved.y.shape.level, simd => {
                let tags = moved.y.vectors_mut();
                for (&at, held) in month.sites.vectors.iter().zip(&*held) {
                    tags[at as usize] = held.load(simd).into();
                }
            });
        }
        month.sites.collect(month.moved, sums, seen);
    }

    fn backward(&self, month: &Conditions, trace: &Trace, grad: &mut Sheet, work: &mut Scratch, mut out: Gradients) {
        let Conditions { operators: Pair { x: east, y: north }, sites, .. } = month;
        let [grad_sums, grad_fishing] = &mut work.lists;
        let grad_x = &mut work.sheets.x;
        sites.spread(0.0, out.seen, grad_sums);
        sites.spread(0.0, &[], grad_fishing);
        // Reverses (6): grad_N = a[K] grad_end.
        grad.scale(alive(month, trace.len()));
        for (k, moved) in trace.iter().enumerate().rev() {
            // Reverses (4) and (3): grad_Y = e grad_N + a[k] grad_seen, and grad_F -= h e Y grad_N.
            let share = month.moved * alive(month, k);
            let worth_seen = dispatch!(grad.shape.level, simd => {
                let (grad, tags) = (grad.vectors_mut(), moved.y.vectors());
                let mut worth = f64x8::splat(simd, 0.0);
                for ((&at, escape), (grad_sum, grad_fishing)) in sites.vectors.iter().zip(month.escape).zip(grad_sums.iter().zip(&mut *grad_fishing)) {
                    let (grad, tags) = (&mut grad[at as usize], tags[at as usize].load(simd));
                    let grad_sum = grad_sum.load(simd) * share;
                    let grad_escaped = grad.load(simd) * escape.load(simd);
                    *grad = (grad_escaped + grad_sum).into();
                    *grad_fishing = grad_escaped.mul_add(tags, grad_fishing.load(simd)).into();
                    worth = grad_sum.mul_add(tags, worth);
                }
                worth.to_array().iter().sum::<f64>()
            });
            // da[k]/dM = -k h a[k], so grad_M -= k h a[k] Y·grad_seen from (3), and end·grad_end from (6).
            *out.natural -= k as f64 * month.h * worth_seen;
            if k + 1 == trace.len() {
                *out.natural -= grad.dot(&moved.y) - worth_seen;
            }
            // Reverses (2): grad_X = Cx' (1 + h Ly)'⁻¹ grad_Y.
            north.factors.solve_adjoint(grad, &moved.y, &mut out.matrices.y, grad_x, Some(&moved.x));
            if let Some((carrier, grad_courant)) = east.carrier.as_ref().zip(out.courant.as_deref_mut()) {
                carrier.carry_back(grad_x, &moved.x, &mut grad_courant.x);
            }
            // Reverses (1): grad_N = Cy' (1 + h Lx)'⁻¹ grad_X.
            let upcoming = k.checked_sub(1).map(|before| &trace[before].y).or(out.upcoming);
            east.factors.solve_adjoint(grad_x, &moved.x, &mut out.matrices.x, grad, upcoming);
            if let Some((carrier, grad_courant)) = north.carrier.as_ref().zip(out.courant.as_deref_mut()) {
                carrier.carry_back(grad, before(month, trace, k, &mut work.sheets.y), &mut grad_courant.y);
            }
            // Reverses (5) of sub-step k - 1: grad_arrivals = grad_N/a[k], and grad_M += k h arrivals·grad_arrivals.
            if k > 0 {
                month.arrivals.read(k, 1.0 / alive(month, k), grad, out.tags);
                let worth: f64 = month.arrivals.after(k).map(|(i, _, tags)| out.tags[i] * tags).sum();
                *out.natural += k as f64 * month.h * worth;
            }
        }
        sites.collect(-month.h, grad_fishing, out.fishing);
    }
}

/// The tags after any explicit advection.
fn carried<'a>(operator: &Operator, tags: &'a Sheet, room: &'a mut Sheet) -> &'a Sheet {
    let Some(carrier) = &operator.carrier else { return tags };
    room.copy_from(tags);
    carrier.carry(room);
    room
}

/// The tags before sub-step `k`.
pub fn before<'a>(month: &Conditions<'a>, trace: &Trace, k: usize, room: &'a mut Sheet) -> &'a Sheet {
    let Some(last) = k.checked_sub(1) else { return month.start };
    room.copy_from(&trace[last].y);
    fish(month, 0.0, room, &mut vec![Lanes::default(); month.escape.len()], None);
    month.arrivals.add(k, 1.0 / alive(month, k), room);
    room
}

/// Steps (3) and (4) in each fished vector: sum += share Y, then Y *= e. `held` takes Y as it was.
fn fish(month: &Conditions, share: f64, tags: &mut Sheet, sums: &mut [Lanes], mut held: Option<&mut [Lanes]>) {
    dispatch!(tags.shape.level, simd => {
        let tags = tags.vectors_mut();
        for (i, ((&at, escape), sum)) in month.sites.vectors.iter().zip(month.escape).zip(sums).enumerate() {
            let before = tags[at as usize].load(simd);
            tags[at as usize] = (before * escape.load(simd)).into();
            *sum = before.mul_add(share, sum.load(simd)).into();
            if let Some(held) = &mut held {
                held[i] = before.into();
            }
        }
    });
}
