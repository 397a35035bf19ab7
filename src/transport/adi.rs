//! Peaceman-Rachford, with mortality in the east-west half as in Bills and Sibert 10.3. With a = h/2:
//!
//! ```text
//! (1) R = (1 - a Ly) N          (3) seen += P, under the integrated catch
//! (2) (1 + a (Lx + Z)) P = R    (4) (1 + a Ly) N' = (1 - a (Lx + Z)) P = 2P - R
//! ```
//!
//! The trace holds P and N'. Each pass scales its field by 1 once a month, to drop what is negligible.

use super::factors::Factors;
use super::month::{Conditions, Gradients, Scratch, Stepper, Trace};
use super::sheet::Sheet;
use super::sites::{gather, scatter};

pub struct Adi;

/// Factorises 1 + a (Lx + Z), which changes every month because Z does.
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
        let a = month.h / 2.0;
        let right = &mut work.sheets;
        let north = &month.operators.y;
        let east = factorise(month, &mut work.factors, &mut work.half);
        for k in 0..trace.len() {
            let tags = before(month, trace, k, &mut work.joined);
            right.y.copy_from(tags);
            north.matrix().apply(-a, tags, &mut right.y);
            let solved = &mut trace[k];
            east.solve(&right.y, &mut solved.x, None);
            gather(month.moved, &solved.x, &month.sites.slots.x, seen);
            right.x.transpose_from(&right.y);
            right.x.combine(-1.0, 2.0, &solved.x);
            north.factors.solve(&right.x, &mut solved.y, None);
        }
        if let Some(end) = end {
            end.set_scaled(1.0, &trace[trace.len() - 1].y);
        }
    }

    fn backward(&self, month: &Conditions, trace: &Trace, grad: &mut Sheet, work: &mut Scratch, out: Gradients) {
        let a = month.h / 2.0;
        let Scratch { sheets: grad_right, half: grad_half, .. } = work;
        let north = &month.operators.y;
        let east = factorise(month, &mut work.factors, grad_half);
        grad.scale(1.0);
        for (k, solved) in trace.iter().enumerate().rev() {
            // Reverses (4) and (3): G = (1 + a Ly)'⁻¹ grad_N', and grad_P = 2G + grad_seen.
            north.factors.solve_adjoint(grad, &solved.y, &mut out.matrices.y, &mut grad_right.x, None);
            grad_half.set_scaled(2.0, &grad_right.x);
            scatter(month.moved, out.seen, &month.sites.slots.x, grad_half);
            // Reverses (2): H = (1 + a (Lx + Z))'⁻¹ grad_P, and grad_Z = -a H P in each cell.
            east.solve_adjoint(grad_half, &solved.x, &mut out.matrices.x, grad, None);
            grad_half.transpose_from(grad);
            *out.natural -= a * grad_half.dot(&solved.x);
            for (&site, grad_fishing) in month.sites.slots.x.iter().zip(&mut *out.fishing) {
                *grad_fishing -= a * grad_half[site] * solved.x[site];
            }
            // R is in both (2) and (4), so grad_R = H - G. Reverses (1): grad_N = (1 - a Ly)' grad_R.
            grad_right.x.combine(-1.0, 1.0, grad_half);
            grad_right.y.transpose_from(&grad_right.x);
            out.matrices.y.add_outer(&grad_right.y, before(month, trace, k, &mut work.joined));
            grad.copy_from(&grad_right.y);
            north.matrix().apply_transposed(-a, &grad_right.y, grad);
            if k > 0 {
                month.arrivals.read(k, 1.0, grad, out.tags);
            }
        }
    }
}
