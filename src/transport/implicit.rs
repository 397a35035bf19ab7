//! Backward Euler, split by direction: solve (1 + h Lx), then (1 + h Ly), then multiply by exp(-Z h). Under QUICKEST,
//! tags are carried north before the first solve, and east before the second.
//!
//! Natural mortality is the same everywhere, so it commutes with movement and is taken once, at the end of the month. The
//! trace is of tags that only fishing kills, and nothing but the sites is touched between solves. Tags that
//! arrive after k sub-steps join it multiplied by exp(M k h), which undoes the deaths before they came.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::month::{Conditions, Gradients, MonthChange, Pair, Scratch, Stepper, Trace};
use super::operator::Operator;
use super::sheet::{Lanes, Sheet};

pub struct Implicit;

/// The share that natural mortality leaves after so many sub-steps.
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
        let (sites, [sums, held], substeps) = (month.sites, &mut work.lists, trace.len());
        [&mut *sums, held].into_iter().for_each(|list| sites.spread(&[], list));
        let Pair { x, y } = &mut trace[0];
        month.operators.x.factors.solve(carried(&month.operators.y, month.start, &mut work.sheets.y), None, x, Some(y));
        for k in 0..substeps {
            let ([moved], later) = trace[k..].split_first_chunk_mut().expect("k is a sub-step");
            month.operators.y.factors.solve(
                carried(&month.operators.x, &moved.x, &mut work.sheets.x),
                None,
                &mut moved.y,
                later.first().map(|next| &next.x).or(end.as_deref()),
            );
            if later.is_empty() && end.is_none() {
                return;
            }
            // Fishing and arrivals act in place, and are undone once the survivors have moved on.
            fish(month, alive(month, k), &mut moved.y, sums, Some(held));
            match later.first_mut() {
                Some(next) => {
                    let alone: Vec<_> = month.arrivals.after(k + 1).map(|(_, slot, _)| (slot, moved.y[slot])).collect();
                    month.arrivals.add(k + 1, 1.0 / alive(month, k + 1), &mut moved.y);
                    let tags = carried(&month.operators.y, &moved.y, &mut work.sheets.y);
                    month.operators.x.factors.solve(tags, None, &mut next.x, Some(&next.y));
                    alone.into_iter().for_each(|(slot, tags)| moved.y[slot] = tags);
                }
                None => end.iter_mut().for_each(|end| end.set_scaled(alive(month, substeps), &moved.y)),
            }
            dispatch!(moved.y.shape.level, simd => {
                let tags = moved.y.vectors_mut();
                for (&at, held) in sites.vectors.iter().zip(&*held) {
                    tags[at as usize] = held.load(simd).into();
                }
            });
        }
        sites.collect(month.moved, sums, seen);
    }

    fn backward(
        &self,
        month: &Conditions,
        trace: &Trace,
        by: &mut Sheet,
        work: &mut Scratch,
        by_seen: &[f64],
        mut gradients: Gradients,
    ) {
        let (sites, [by_sums, by_fishing]) = (month.sites, &mut work.lists);
        sites.spread(by_seen, by_sums);
        sites.spread(&[], by_fishing);
        by.scale(alive(month, trace.len()));
        for (k, moved) in trace.iter().enumerate().rev() {
            let share = month.moved * alive(month, k);
            let worth_seen = dispatch!(by.shape.level, simd => {
                let (by, tags, mut worth) = (by.vectors_mut(), moved.y.vectors(), f64x8::splat(simd, 0.0));
                for ((&at, escape), (by_sum, by_fishing)) in sites.vectors.iter().zip(month.escape).zip(by_sums.iter().zip(&mut *by_fishing)) {
                    let (tags, by, by_sum) = (tags[at as usize].load(simd), &mut by[at as usize], by_sum.load(simd) * share);
                    let by_escaped = by.load(simd) * escape.load(simd);
                    (*by, *by_fishing) = ((by_escaped + by_sum).into(), by_escaped.mul_add(tags, by_fishing.load(simd)).into());
                    worth = by_sum.mul_add(tags, worth);
                }
                worth.to_array().iter().sum::<f64>()
            });
            // M takes from what is seen for as long as it has acted, and from the rest for the whole month.
            *gradients.natural -= k as f64 * month.h * worth_seen;
            if k + 1 == trace.len() {
                *gradients.natural -= by.dot(&moved.y) - worth_seen;
            }
            month.operators.y.factors.solve_adjoint(
                by,
                &moved.y,
                &mut gradients.matrices.y,
                &mut work.sheets.x,
                Some(&moved.x),
            );
            if let Some((carrier, by_courant)) =
                month.operators.x.carrier.as_ref().zip(gradients.courant.as_deref_mut())
            {
                carrier.carry_back(&mut work.sheets.x, &moved.x, &mut by_courant.x);
            }
            let upcoming = k.checked_sub(1).map(|before| &trace[before].y).or(gradients.upcoming);
            month.operators.x.factors.solve_adjoint(
                &mut work.sheets.x,
                &moved.x,
                &mut gradients.matrices.x,
                by,
                upcoming,
            );
            if let Some((carrier, by_courant)) =
                month.operators.y.carrier.as_ref().zip(gradients.courant.as_deref_mut())
            {
                carrier.carry_back(by, before(month, trace, k, &mut work.sheets.y), &mut by_courant.y);
            }
            if k > 0 {
                month.arrivals.read(k, 1.0 / alive(month, k), by, gradients.tags);
                let worth: f64 = month.arrivals.after(k).map(|(i, _, tags)| gradients.tags[i] * tags).sum();
                *gradients.natural += k as f64 * month.h * worth;
            }
        }
        sites.collect(-month.h, by_fishing, gradients.fishing);
    }

    fn tangent(
        &self,
        month: &Conditions,
        trace: &Trace,
        tags: &mut Sheet,
        work: &mut Scratch,
        change: MonthChange,
        seen: &mut [f64],
    ) {
        let (sites, [sums, _]) = (month.sites, &mut work.lists);
        sites.spread(&[], sums);
        for (k, moved) in trace.iter().enumerate() {
            if k > 0 {
                month.arrivals.add_changes(k, 1.0 / alive(month, k), change.tags, tags);
            }
            if let Some(carrier) = &month.operators.y.carrier {
                let courant = change.matrices.y.as_ref().and_then(|change| change.courant.as_ref());
                carrier.carry(tags, courant.map(|courant| (courant, before(month, trace, k, &mut work.sheets.y))));
            }
            month.operators.x.factors.solve(
                tags,
                change.matrices.x.as_ref().zip(Some(&moved.x)),
                &mut work.sheets.x,
                None,
            );
            if let Some(carrier) = &month.operators.x.carrier {
                carrier.carry(
                    &mut work.sheets.x,
                    change.matrices.x.as_ref().and_then(|change| change.courant.as_ref()).zip(Some(&moved.x)),
                );
            }
            month.operators.y.factors.solve(&work.sheets.x, change.matrices.y.as_ref().zip(Some(&moved.y)), tags, None);
            fish(month, alive(month, k), tags, sums, None);
            if change.natural != 0.0 || !change.fishing.is_empty() {
                let survivors = &mut work.sheets.y;
                survivors.copy_from(&moved.y);
                fish(month, 0.0, survivors, sums, None);
                tags.combine(1.0, -month.h * change.natural, survivors);
                sites
                    .slots
                    .y
                    .iter()
                    .zip(change.fishing)
                    .for_each(|(&site, fishing)| tags[site] -= month.h * fishing * survivors[site]);
            }
        }
        tags.scale(alive(month, trace.len()));
        sites.collect(month.moved, sums, seen);
    }
}

/// The tags after any explicit advection.
fn carried<'a>(operator: &Operator, tags: &'a Sheet, room: &'a mut Sheet) -> &'a Sheet {
    let Some(carrier) = &operator.carrier else { return tags };
    room.copy_from(tags);
    carrier.carry(room, None);
    room
}

/// The tags before sub-step `k`.
fn before<'a>(month: &Conditions<'a>, trace: &Trace, k: usize, room: &'a mut Sheet) -> &'a Sheet {
    let Some(last) = k.checked_sub(1) else { return month.start };
    room.copy_from(&trace[last].y);
    fish(month, 0.0, room, &mut vec![Lanes::default(); month.escape.len()], None);
    month.arrivals.add(k, 1.0 / alive(month, k), room);
    room
}

/// Adds a share of the tags in each fished vector to its sum, and leaves those that escape. `held` takes them as they were.
fn fish(month: &Conditions, share: f64, tags: &mut Sheet, sums: &mut [Lanes], mut held: Option<&mut [Lanes]>) {
    dispatch!(tags.shape.level, simd => {
        let tags = tags.vectors_mut();
        for (i, ((&at, escape), sum)) in month.sites.vectors.iter().zip(month.escape).zip(sums).enumerate() {
            let before = tags[at as usize].load(simd);
            (tags[at as usize], *sum) = ((before * escape.load(simd)).into(), before.mul_add(share, sum.load(simd)).into());
            if let Some(held) = &mut held {
                held[i] = before.into();
            }
        }
    });
}
