//! Peaceman-Rachford, with mortality in the east-west half as in Bills and Sibert 10.3. With a = h/2:
//!
//! ```text
//! R = (1 - a Ly) N      (1 + a (Lx + Z)) P = R      (1 + a Ly) N' = (1 - a (Lx + Z)) P = 2P - R
//! ```
//!
//! The trace holds P and N'.

use super::month::{Change, Conditions, Gradients, Stepper, Trace, Work};

pub struct Adi;

/// Z changes every month, and the east-west factors with it.
fn factorise(month: &Conditions, work: &mut Work) {
    let z = &mut work.second.x;
    z.fill(month.unfished.z);
    for (site, decay) in month.sites.iter().zip(month.decay) {
        z[site.x] = decay.z;
    }
    work.factors.set(month.h / 2.0, &month.operators.x.matrix, Some(z));
}

impl Stepper for Adi {
    fn implicit_step(&self, h: f64) -> f64 {
        h / 2.0
    }

    fn forward(&self, month: &Conditions, trace: &mut Trace, work: &mut Work, seen: &mut [f64]) {
        factorise(month, work);
        let (a, tags, right, north) = (month.h / 2.0, &mut work.field, &mut work.first, &month.operators.y);
        for solved in &mut trace.solves {
            right.y.copy_from(tags);
            north.matrix.apply(-a, tags, &mut right.y);
            right.x.transpose_from(&right.y);
            solved.x.copy_from(&right.x);
            work.factors.solve(None, &mut solved.x);
            for (site, seen) in month.sites.iter().zip(&mut *seen) {
                *seen += month.moved * solved.x[site.x];
            }
            right.x.combine(-1.0, 2.0, &solved.x);
            north.factors.solve(Some(&right.x), tags);
            solved.y.copy_from(tags);
        }
    }

    fn backward(&self, month: &Conditions, trace: &Trace, work: &mut Work, by_seen: &[f64], gradients: Gradients) {
        factorise(month, work);
        let (a, by_tags, north) = (month.h / 2.0, &mut work.field, &month.operators.y);
        let (by_right, by_half) = (&mut work.first, &mut work.second.x);
        for (k, solved) in trace.solves.iter().enumerate().rev() {
            north.factors.solve_adjoint(None, by_tags, &solved.y, &mut gradients.matrices.y);
            by_right.x.transpose_from(by_tags);
            by_half.copy_from(&by_right.x);
            by_half.combine(1.0, 1.0, &by_right.x);
            for (site, by_seen) in month.sites.iter().zip(by_seen) {
                by_half[site.x] += month.moved * by_seen;
            }
            work.factors.solve_adjoint(None, by_half, &solved.x, &mut gradients.matrices.x);
            *gradients.natural -= a * by_half.dot(&solved.x);
            for (site, by_fishing) in month.sites.iter().zip(&mut *gradients.fishing) {
                *by_fishing -= a * by_half[site.x] * solved.x[site.x];
            }
            by_right.x.combine(-1.0, 1.0, by_half);
            by_right.y.transpose_from(&by_right.x);
            gradients.matrices.y.add_outer(-a, &by_right.y, trace.before(k));
            by_tags.copy_from(&by_right.y);
            north.matrix.apply_transposed(-a, &by_right.y, by_tags);
        }
    }

    fn tangent(&self, month: &Conditions, trace: &Trace, work: &mut Work, change: Change, seen: &mut [f64]) {
        factorise(month, work);
        let (a, tags, north) = (month.h / 2.0, &mut work.field, &month.operators.y);
        let (right, half) = (&mut work.first, &mut work.second.x);
        for (k, solved) in trace.solves.iter().enumerate() {
            right.y.copy_from(tags);
            north.matrix.apply(-a, tags, &mut right.y);
            if let Some(matrices) = change.matrices {
                matrices.y.apply(-a, trace.before(k), &mut right.y);
            }
            right.x.transpose_from(&right.y);
            half.copy_from(&right.x);
            if let Some(matrices) = change.matrices {
                matrices.x.apply(-a, &solved.x, half);
            }
            half.combine(1.0, -a * change.natural, &solved.x);
            for (site, fishing) in month.sites.iter().zip(change.fishing) {
                half[site.x] -= a * fishing * solved.x[site.x];
            }
            work.factors.solve(None, half);
            for (site, seen) in month.sites.iter().zip(&mut *seen) {
                *seen += month.moved * half[site.x];
            }
            right.x.combine(-1.0, 2.0, half);
            tags.transpose_from(&right.x);
            if let Some(matrices) = change.matrices {
                matrices.y.apply(-a, &solved.y, tags);
            }
            north.factors.solve(None, tags);
        }
    }
}
