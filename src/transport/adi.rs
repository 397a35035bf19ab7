//! Peaceman-Rachford, with mortality in the east-west half as in Bills and Sibert 10.3. With a = h/2:
//!
//! ```text
//! R = (1 - a Ly) N      (1 + a (Lx + Z)) P = R      (1 + a Ly) N' = (1 - a (Lx + Z)) P = 2P - R
//! ```
//!
//! The trace holds P and N'. Each pass scales its field by 1 once a month, to drop what is negligible.

use super::factors::Factors;
use super::month::{Conditions, Gradients, MonthChange, Scratch, Stepper, Trace};
use super::sheet::Sheet;
use super::sites::{gather, scatter};

pub struct Adi;

/// Z changes every month, and the east-west factors with it.
fn factorise<'a>(month: &Conditions, factors: &'a mut Option<Factors>, z: &mut Sheet) -> &'a Factors {
    z.fill(month.natural);
    month.sites.slots.x.iter().zip(month.fishing).for_each(|(&site, fishing)| z[site] += fishing);
    let factors = factors.get_or_insert_with(|| Factors::zero(z.shape, false));
    factors.set(month.h / 2.0, month.operators.x.matrix(), Some(z));
    factors
}

/// The tags before sub-step `k`.
pub fn before<'a>(month: &Conditions<'a>, trace: &'a Trace, k: usize, room: &'a mut Sheet) -> &'a Sheet {
    let Some(previous) = k.checked_sub(1) else { return month.start };
    if month.arrivals.after(k).next().is_none() {
        return &trace[previous].y;
    }
    room.copy_from(&trace[previous].y);
    month.arrivals.add(k, 1.0, room);
    room
}

impl Stepper for Adi {
    fn implicit_step(&self, h: f64) -> f64 {
        h / 2.0
    }

    fn forward(
        &self,
        month: &Conditions,
        trace: &mut Trace,
        end: Option<&mut Sheet>,
        work: &mut Scratch,
        seen: &mut [f64],
    ) {
        let (a, right, north) = (month.h / 2.0, &mut work.sheets, &month.operators.y);
        let east = factorise(month, &mut work.factors, &mut work.half);
        for k in 0..trace.len() {
            let tags = before(month, trace, k, &mut work.joined);
            right.y.copy_from(tags);
            north.matrix().apply(-a, tags, &mut right.y);
            let solved = &mut trace[k];
            east.solve(&right.y, None, &mut solved.x, None);
            gather(month.moved, &solved.x, &month.sites.slots.x, seen);
            right.x.transpose_from(&right.y);
            right.x.combine(-1.0, 2.0, &solved.x);
            north.factors.solve(&right.x, None, &mut solved.y, None);
        }
        end.into_iter().for_each(|end| end.set_scaled(1.0, &trace[trace.len() - 1].y));
    }

    fn backward(
        &self,
        month: &Conditions,
        trace: &Trace,
        by: &mut Sheet,
        work: &mut Scratch,
        by_seen: &[f64],
        gradients: Gradients,
    ) {
        let (a, by_right, by_half, north) = (month.h / 2.0, &mut work.sheets, &mut work.half, &month.operators.y);
        let east = factorise(month, &mut work.factors, by_half);
        by.scale(1.0);
        for (k, solved) in trace.iter().enumerate().rev() {
            north.factors.solve_adjoint(by, &solved.y, &mut gradients.matrices.y, &mut by_right.x, None);
            by_half.set_scaled(2.0, &by_right.x);
            scatter(month.moved, by_seen, &month.sites.slots.x, by_half);
            east.solve_adjoint(by_half, &solved.x, &mut gradients.matrices.x, by, None);
            by_half.transpose_from(by);
            *gradients.natural -= a * by_half.dot(&solved.x);
            for (&site, by_fishing) in month.sites.slots.x.iter().zip(&mut *gradients.fishing) {
                *by_fishing -= a * by_half[site] * solved.x[site];
            }
            by_right.x.combine(-1.0, 1.0, by_half);
            by_right.y.transpose_from(&by_right.x);
            gradients.matrices.y.add_outer(&by_right.y, before(month, trace, k, &mut work.joined));
            by.copy_from(&by_right.y);
            north.matrix().apply_transposed(-a, &by_right.y, by);
            if k > 0 {
                month.arrivals.read(k, 1.0, by, gradients.tags);
            }
        }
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
        let (a, right, half, north) = (month.h / 2.0, &mut work.sheets, &mut work.half, &month.operators.y);
        let east = factorise(month, &mut work.factors, half);
        for (k, solved) in trace.iter().enumerate() {
            if k > 0 {
                month.arrivals.add_changes(k, 1.0, change.tags, tags);
            }
            right.y.copy_from(tags);
            north.matrix().apply(-a, tags, &mut right.y);
            if let Some(change) = &change.matrices.y {
                change.matrix.apply(-a, before(month, trace, k, &mut work.joined), &mut right.y);
            }
            right.x.transpose_from(&right.y);
            if change.natural != 0.0 {
                tags.transpose_from(&solved.x);
                right.y.combine(1.0, -a * change.natural, tags);
            }
            for ((&across, &along), fishing) in month.sites.slots.y.iter().zip(&month.sites.slots.x).zip(change.fishing)
            {
                right.y[across] -= a * fishing * solved.x[along];
            }
            east.solve(&right.y, change.matrices.x.as_ref().zip(Some(&solved.x)), half, None);
            gather(month.moved, half, &month.sites.slots.x, seen);
            right.x.combine(-1.0, 2.0, half);
            north.factors.solve(&right.x, change.matrices.y.as_ref().zip(Some(&solved.y)), tags, None);
        }
        tags.scale(1.0);
    }
}
