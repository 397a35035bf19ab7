//! Archival tags as a hidden Markov model (Pedersen 2010). The backward pass gives the gradient and the smoothed track.
//! With g the normal density of a fix from each cell, each leg takes
//!
//! ```text
//! (1) forecast = exp(Q t) filtered      (2) filtered = (forecast + FLOOR) g/density, where density makes it sum to 1
//! ```

use std::f64::consts::TAU;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use super::FLOOR;
use super::generator::{Generator, Losses};
use super::lattice::MarkovLattice;
use super::stencil::add_weighted;
use super::window::LatticeWindow;
use crate::base::checkpoint;
use crate::data::{GridPosition, Track, TrackFix};
use crate::likelihood::individual::FixEstimate;
use crate::likelihood::individual::aligned::{Aligned, LANES};
use crate::likelihood::individual::gaussian::Gaussian;
use crate::likelihood::individual::normal::exp;
use crate::likelihood::individual::rate_fields::{RateFields, RateGradients};

/// A leg is followed beyond its two fixes for these numbers of deviations of the error, and of the movement.
const REACH: [f64; 2] = [7.0, 5.0];

/// The filter's work from the fix before to this one. The first leg has no steps.
pub struct MarkovLeg {
    window: LatticeWindow,
    /// Each step's month, its length and the vector at its start.
    steps: Vec<(usize, f64, Aligned)>,
    forecast: Aligned,
    /// g/density: the fix's density from each cell, over its density in all.
    evidence: Aligned,
    filtered: Vec<f64>,
}

/// A fix's deviations in the lattice's cells. A stated error gains that of taking the animal to be at a cell's centre.
fn deviations(lattice: &MarkovLattice, fields: &RateFields, fix: &TrackFix) -> [f64; 2] {
    let sides = lattice.sides(fix.at);
    let stated = |i: usize| fix.error.map(|error| (error.deviations[i] / sides[i]).hypot(12f64.powf(-0.5)));
    [0, 1].map(|i| stated(i).unwrap_or(fields.fix_errors.deviations[i] / sides[i]).max(1e-6))
}

/// The correlation of a fix's errors, once they have gained what [`deviations`] adds.
fn correlation(lattice: &MarkovLattice, fields: &RateFields, fix: &TrackFix) -> f64 {
    let whole: f64 = deviations(lattice, fields, fix).iter().chain(&lattice.sides(fix.at)).product();
    fix.error.map_or(0.0, |error| error.correlation * error.deviations[0] * error.deviations[1] / whole)
}

/// Visits each water cell of a window, with its index and its squared distances east and north of a fix, in deviations.
/// That to the north is from where the correlation leads one to expect it.
fn each_squared_residual(
    lattice: &MarkovLattice,
    fields: &RateFields,
    window: &LatticeWindow,
    fix: &TrackFix,
    mut visit: impl FnMut(usize, [f64; 2]),
) {
    let at = lattice.own(fix.at);
    let deviations = deviations(lattice, fields, fix);
    let correlation = correlation(lattice, fields, fix);
    let unexplained = 1.0 / (1.0 - correlation * correlation);
    let residual = |axis: usize, place: usize| (place as f64 + 0.5 - at[axis]) / deviations[axis];
    let east: Vec<f64> = window.columns.clone().map(|column| residual(0, column)).collect();
    for (row, [places, cells]) in window.rows.clone().zip(window.each_row()) {
        let y = residual(1, row);
        for ((i, x), _) in places.zip(&east).zip(&lattice.is_water[cells]).filter(|(_, is_water)| **is_water) {
            visit(i, [x * x, (y - correlation * x).powi(2) * unexplained]);
        }
    }
}

fn window(lattice: &MarkovLattice, fields: &RateFields, fixes: [&TrackFix; 2]) -> LatticeWindow {
    let sizes = [lattice.grid.columns, lattice.grid.rows];
    let months = fixes[1].time - fixes[0].time;
    let along = |axis: usize| {
        let ends = fixes.map(|fix| {
            // A fix may be on land, and its cell of the model is the water beside it.
            let water = lattice.cells_at(&GridPosition { at: fix.at, blur: [0.0; 2], cell: fix.cell })[0];
            let jumps: f64 = fields.movement::<4>(fields.month(fix.time))[water.0][2 * axis..][..2].iter().sum();
            let reach = REACH[0] * deviations(lattice, fields, fix)[axis] + REACH[1] * (jumps * months).sqrt() + 2.0;
            let (own, beside) = (lattice.own(fix.at)[axis], lattice.own(lattice.centre(water))[axis]);
            [own.min(beside) - reach, own.max(beside) + reach]
        });
        let first = (ends[0][0].min(ends[1][0]) as usize).min(sizes[axis] - 1);
        first..(ends[0][1].max(ends[1][1]) as usize).clamp(first, sizes[axis] - 1) + 1
    };
    LatticeWindow { grid: lattice.grid, columns: along(0), rows: along(1) }
}

/// -log L, which is the sum of -ln density over the fixes after the first, and the legs.
fn filter(lattice: &MarkovLattice, fields: &RateFields, track: &Track) -> Option<(f64, Vec<MarkovLeg>)> {
    let mut value = 0.0;
    let mut legs = Vec::<MarkovLeg>::with_capacity(track.fixes.len());
    for (n, fix) in track.fixes.iter().enumerate() {
        let before = &track.fixes[n.saturating_sub(1)];
        let window = window(lattice, fields, [before, fix]);
        let mut steps = Vec::new();
        let mut time = before.time;
        let mut forecast = legs.last().map_or_else(|| window.zeros(), |last| window.take(&last.window, &last.filtered));
        while time < fix.time {
            let generator = Generator::new(lattice, &window, fields, fields.month(time), Losses::None)?;
            let end = generator.step_end(time, fix.time.min(RateFields::next(time, 1)));
            let weights = generator.after(end - time);
            let moved = generator.terms(&forecast, weights.len()).sum(&weights);
            steps.push((fields.month(time), end - time, std::mem::replace(&mut forecast, moved)));
            time = end;
        }
        // g is taken relative to the nearest cell's, since an error far under a cell would underflow.
        let (mut evidence, mut nearest) = (window.zeros(), f64::INFINITY);
        evidence.fill(f64::INFINITY);
        each_squared_residual(lattice, fields, &window, fix, |i, [x, y]| {
            (evidence[i], nearest) = (x + y, nearest.min(x + y))
        });
        dispatch!(Level::new(), simd => {
            for squares in evidence.as_chunks_mut::<LANES>().0 {
                *squares = exp((f64x8::load_array(simd, *squares) - nearest) * -0.5).to_array();
            }
        });
        let density: f64 =
            forecast.iter().zip(evidence.iter()).map(|(chance, evidence)| (chance + FLOOR) * evidence).sum();
        evidence.iter_mut().for_each(|evidence| *evidence /= density);
        if n > 0 {
            let area: f64 = deviations(lattice, fields, fix).iter().chain(&lattice.sides(fix.at)).product();
            let narrowing = (1.0 - correlation(lattice, fields, fix).powi(2)).sqrt();
            value += 0.5 * nearest + (TAU * area * narrowing / density).ln();
        }
        let filtered =
            forecast.iter().zip(evidence.iter()).map(|(chance, evidence)| (chance + FLOOR) * evidence).collect();
        legs.push(MarkovLeg { window, steps, forecast, evidence, filtered });
    }
    Some((value, legs))
}

/// Returns -log L and adds its gradient. `visit` is given each leg from the last, with each cell's smoothed chance.
pub fn smooth(
    lattice: &MarkovLattice,
    fields: &RateFields,
    track: &Track,
    grad: &mut RateGradients,
    mut visit: impl FnMut(&MarkovLeg, &[f64]),
) -> Option<f64> {
    let (value, legs) = filter(lattice, fields, track)?;
    // The slope of -log L by each cell's filtered chance, which is minus the scaled backward message.
    let mut grad_filtered = legs.last()?.window.zeros();
    grad_filtered.fill(-1.0);
    for (n, (leg, fix)) in legs.iter().zip(&track.fixes).enumerate().rev() {
        let smoothed: Vec<f64> =
            leg.filtered.iter().zip(grad_filtered.iter()).map(|(chance, grad)| -chance * grad).collect();
        visit(leg, &smoothed);
        if fix.error.is_none() {
            // grad_sd = Σ smoothed (1 - residual²)/sd. The first fix only places the start, and is not explained.
            let weight = |i: usize| smoothed[i] - if n == 0 { leg.filtered[i] } else { 0.0 };
            let mut sums = [0.0; 2];
            each_squared_residual(lattice, fields, &leg.window, fix, |i, [x, y]| {
                sums = [sums[0] + weight(i) * (1.0 - x), sums[1] + weight(i) * (1.0 - y)];
            });
            let grad_deviations = [0, 1].map(|k| sums[k] / fields.fix_errors.deviations[k]);
            fields.fix_errors.pull_back(fix, [grad_deviations, [0.0; 2]], &mut grad.fix_errors);
        }
        // Reverses (2): grad_forecast = grad_filtered g/density.
        let mut grad_forecast = grad_filtered;
        grad_forecast.iter_mut().zip(leg.evidence.iter()).for_each(|(grad, g)| *grad *= g);
        let grad_floor = FLOOR * grad_forecast.iter().sum::<f64>();
        // Reverses (1), step by step.
        for (month, months, start) in leg.steps.iter().rev() {
            checkpoint();
            let generator = Generator::new(lattice, &leg.window, fields, *month, Losses::None)?;
            let weights = generator.after(*months);
            let seed = |k: usize, grad_term: &mut [f64]| add_weighted(grad_term, &[(weights[k], &grad_forecast)]);
            grad_forecast = generator.pull_back(&generator.terms(start, weights.len()), fields, grad, seed);
        }
        grad_filtered = legs[n.saturating_sub(1)].window.take(&leg.window, &grad_forecast);
        grad_filtered.iter_mut().for_each(|grad| *grad += grad_floor);
    }
    Some(value)
}

pub fn locate(lattice: &MarkovLattice, fields: &RateFields, track: &Track) -> Vec<FixEstimate> {
    let mut path = Vec::new();
    let mut fixes = track.fixes.iter();
    smooth(lattice, fields, track, &mut RateGradients::new(fields), |leg, smoothed| {
        let moments = |chances: &[f64]| {
            Gaussian::of_places(leg.window.cells().map(|(i, cell)| (lattice.centre(cell), chances[i])))
        };
        let variance = |cells: f64| 12.0 * lattice.blur()[0] * cells * cells;
        let error = fixes.next_back().map(|fix| deviations(lattice, fields, fix).map(variance));
        path.push(FixEstimate {
            forecast: error.filter(|_| !leg.steps.is_empty()).map(|error| moments(&leg.forecast).blurred(error)),
            filtered: moments(&leg.filtered).blurred(lattice.blur()),
            smoothed: moments(smoothed).blurred(lattice.blur()),
        });
    });
    path.reverse();
    path
}
