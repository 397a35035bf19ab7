//! Backward Euler, split by direction: solve (1 + h Lx), then (1 + h Ly), then multiply by exp(-Z h).

use super::month::{Change, Conditions, Gradients, Stepper, Trace, Work};
use super::sheet::Sheet;

pub struct Implicit;

fn set_survival(month: &Conditions, survival: &mut Sheet) {
    survival.fill(month.unfished.survival);
    for (site, decay) in month.sites.iter().zip(month.decay) {
        survival[site.y] = decay.survival;
    }
}

impl Stepper for Implicit {
    fn implicit_step(&self, h: f64) -> f64 {
        h
    }

    fn forward(&self, month: &Conditions, trace: &mut Trace, work: &mut Work, seen: &mut [f64]) {
        let (tags, survival) = (&mut work.field, &mut work.second.y);
        set_survival(month, survival);
        for moved in &mut trace.solves {
            month.operators.x.factors.solve(Some(tags), &mut moved.x);
            month.operators.y.factors.solve(Some(&moved.x), &mut moved.y);
            for (site, seen) in month.sites.iter().zip(&mut *seen) {
                *seen += month.moved * moved.y[site.y];
            }
            tags.set_product(&moved.y, survival);
        }
    }

    fn backward(&self, month: &Conditions, trace: &Trace, work: &mut Work, by_seen: &[f64], gradients: Gradients) {
        let (by_y, by_x, survival) = (&mut work.field, &mut work.first.x, &mut work.second.y);
        set_survival(month, survival);
        for moved in trace.solves.iter().rev() {
            *gradients.natural -= month.h * by_y.scale_and_dot(survival, &moved.y);
            for ((site, by_seen), by_fishing) in month.sites.iter().zip(by_seen).zip(&mut *gradients.fishing) {
                *by_fishing -= month.h * by_y[site.y] * moved.y[site.y];
                by_y[site.y] += month.moved * by_seen;
            }
            month.operators.y.factors.solve_adjoint(None, by_y, &moved.y, &mut gradients.matrices.y);
            month.operators.x.factors.solve_adjoint(Some(by_y), by_x, &moved.x, &mut gradients.matrices.x);
            by_y.transpose_from(by_x);
        }
    }

    fn tangent(&self, month: &Conditions, trace: &Trace, work: &mut Work, change: Change, seen: &mut [f64]) {
        let (tags, d, survival) = (&mut work.field, &mut work.first, &mut work.second.y);
        set_survival(month, survival);
        for moved in &trace.solves {
            d.x.transpose_from(tags);
            if let Some(matrices) = change.matrices {
                matrices.x.apply(-month.h, &moved.x, &mut d.x);
            }
            month.operators.x.factors.solve(None, &mut d.x);
            d.y.transpose_from(&d.x);
            if let Some(matrices) = change.matrices {
                matrices.y.apply(-month.h, &moved.y, &mut d.y);
            }
            month.operators.y.factors.solve(None, &mut d.y);
            for ((site, seen), fishing) in month.sites.iter().zip(&mut *seen).zip(change.fishing) {
                *seen += month.moved * d.y[site.y];
                if *fishing != 0.0 {
                    d.y[site.y] -= month.h * fishing * moved.y[site.y];
                }
            }
            if change.natural != 0.0 {
                d.y.combine(1.0, -month.h * change.natural, &moved.y);
            }
            tags.set_product(&d.y, survival);
        }
    }
}
