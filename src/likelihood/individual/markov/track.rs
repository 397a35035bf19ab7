//! Archival tags as a hidden Markov model (Pedersen 2010). The backward pass gives the gradient and the smoothed track.

use std::f64::consts::TAU;

use super::FLOOR;
use super::generator::{Generator, LatticeWindow, Losses, add_scaled};
use super::lattice::MarkovLattice;
use crate::data::{GridPosition, Track, TrackFix};
use crate::likelihood::individual::FixEstimate;
use crate::likelihood::individual::gaussian::Gaussian;
use crate::likelihood::individual::rate_fields::{RateFields, RateGradients};

/// A leg is followed for so many deviations of the error and of the movement beyond its two fixes.
const REACH: [f64; 2] = [7.0, 5.0];

/// From the fix before to this one. The first has no steps.
pub struct MarkovLeg {
    window: LatticeWindow,
    /// Each with its month, its length and the vector at its start.
    steps: Vec<(usize, f64, Vec<f64>)>,
    forecast: Vec<f64>,
    /// The fix's density from each cell, over its density in all.
    evidence: Vec<f64>,
    filtered: Vec<f64>,
}

/// In the lattice's cells. A stated error does not include that of taking the animal to be at a cell's centre.
fn deviations(lattice: &MarkovLattice, sea: &RateFields, fix: &TrackFix) -> [f64; 2] {
    let sides = lattice.sides(fix.at);
    [0, 1].map(|i| {
        fix.error
            .map_or(sea.observation_sd[i] / sides[i], |error| (error[i] / sides[i]).hypot(12f64.powf(-0.5)))
            .max(1e-6)
    })
}

/// For each water cell of a window: its place, and the squares of its distances east and north of a fix, in deviations.
fn misses<'a>(
    lattice: &'a MarkovLattice,
    sea: &RateFields,
    window: &'a LatticeWindow,
    fix: &TrackFix,
) -> impl Iterator<Item = (usize, [f64; 2])> + Clone + use<'a> {
    let (at, deviations) = (lattice.own(fix.at), deviations(lattice, sea, fix));
    window.cells().filter(|(_, cell)| lattice.is_water[cell.0]).map(move |(i, cell)| {
        let place = <[usize; 2]>::from(lattice.grid.column_and_row(cell));
        (i, [0, 1].map(|k| ((place[k] as f64 + 0.5 - at[k]) / deviations[k]).powi(2)))
    })
}

fn window(lattice: &MarkovLattice, sea: &RateFields, fixes: [&TrackFix; 2]) -> LatticeWindow {
    let (sizes, months) = ([lattice.grid.columns, lattice.grid.rows], fixes[1].time - fixes[0].time);
    let along = |axis: usize| {
        let ends = fixes.map(|fix| {
            // A fix may be on land, and its cell of the model is the water beside it.
            let water = lattice.cells_at(&GridPosition { at: fix.at, blur: [0.0; 2], cell: fix.cell })[0];
            let jumps: f64 = sea.field::<4>(sea.month(fix.time))[water.0][2 * axis..][..2].iter().sum();
            let reach = REACH[0] * deviations(lattice, sea, fix)[axis] + REACH[1] * (jumps * months).sqrt() + 2.0;
            let (own, beside) = (lattice.own(fix.at)[axis], lattice.own(lattice.centre(water))[axis]);
            [own.min(beside) - reach, own.max(beside) + reach]
        });
        let first = (ends[0][0].min(ends[1][0]) as usize).min(sizes[axis] - 1);
        first..(ends[0][1].max(ends[1][1]) as usize).clamp(first, sizes[axis] - 1) + 1
    };
    LatticeWindow { grid: lattice.grid, columns: along(0), rows: along(1) }
}

/// Returns -log L with the legs.
fn filter(lattice: &MarkovLattice, sea: &RateFields, track: &Track) -> Option<(f64, Vec<MarkovLeg>)> {
    let (mut value, mut legs) = (0.0, Vec::<MarkovLeg>::with_capacity(track.fixes.len()));
    for (n, fix) in track.fixes.iter().enumerate() {
        let before = &track.fixes[n.saturating_sub(1)];
        let (window, mut steps, mut time) = (window(lattice, sea, [before, fix]), Vec::new(), before.time);
        let mut forecast = legs.last().map_or_else(|| window.zeros(), |last| window.take(&last.window, &last.filtered));
        while time < fix.time {
            let generator = Generator::new(lattice, &window, sea, sea.month(time), Losses::None)?;
            let end = generator.step_end(time, fix.time);
            let weights = generator.after(end - time);
            let moved = generator.terms(&forecast, weights.len()).sum(&weights);
            steps.push((sea.month(time), end - time, std::mem::replace(&mut forecast, moved)));
            time = end;
        }
        // Relative to the nearest cell's, since an error far under a cell would underflow.
        let (misses, mut evidence) = (misses(lattice, sea, &window, fix).map(|(i, [x, y])| (i, x + y)), window.zeros());
        let nearest = misses.clone().map(|(_, miss)| miss).fold(f64::INFINITY, f64::min);
        misses.for_each(|(i, miss)| evidence[i] = (0.5 * (nearest - miss)).exp());
        let density: f64 = forecast.iter().zip(&evidence).map(|(chance, evidence)| (chance + FLOOR) * evidence).sum();
        evidence.iter_mut().for_each(|evidence| *evidence /= density);
        if n > 0 {
            let area: f64 = deviations(lattice, sea, fix).iter().chain(&lattice.sides(fix.at)).product();
            value += 0.5 * nearest + (TAU * area / density).ln();
        }
        let filtered = forecast.iter().zip(&evidence).map(|(chance, evidence)| (chance + FLOOR) * evidence).collect();
        legs.push(MarkovLeg { window, steps, forecast, evidence, filtered });
    }
    Some((value, legs))
}

/// Returns -log L and adds its gradient. `visit` is given each leg from the last, with the smoothed chance of each cell.
pub fn smooth(
    lattice: &MarkovLattice,
    sea: &RateFields,
    track: &Track,
    slopes: &mut RateGradients,
    mut visit: impl FnMut((&MarkovLeg, &[f64])),
) -> Option<f64> {
    let (value, legs) = filter(lattice, sea, track)?;
    // The slope of -log L by each cell's filtered chance, which is minus the scaled backward message.
    let mut by_filtered = vec![-1.0; legs.last()?.filtered.len()];
    for (n, (leg, fix)) in legs.iter().zip(&track.fixes).enumerate().rev() {
        let smoothed: Vec<f64> = leg.filtered.iter().zip(&by_filtered).map(|(chance, by)| -chance * by).collect();
        visit((leg, &smoothed));
        if fix.error.is_none() {
            // The first fix only places the start, and is not itself explained.
            let weight = |i: usize| smoothed[i] - if n == 0 { leg.filtered[i] } else { 0.0 };
            let sums = misses(lattice, sea, &leg.window, fix)
                .fold([0.0; 2], |sums, (i, miss)| [0, 1].map(|k| sums[k] + weight(i) * (1.0 - miss[k])));
            slopes.add_by_error([0, 1].map(|k| sums[k] / sea.observation_sd[k]));
        }
        let mut by: Vec<f64> = leg.evidence.iter().zip(&by_filtered).map(|(evidence, by)| evidence * by).collect();
        let by_floor = FLOOR * by.iter().sum::<f64>();
        for (month, months, start) in leg.steps.iter().rev() {
            let generator = Generator::new(lattice, &leg.window, sea, *month, Losses::None)?;
            let weights = generator.after(*months);
            by = generator.pull_back(&generator.terms(start, weights.len()), sea, slopes, |k, by_term| {
                add_scaled(by_term, weights[k], &by)
            });
        }
        by_filtered = legs[n.saturating_sub(1)].window.take(&leg.window, &by);
        by_filtered.iter_mut().for_each(|by| *by += by_floor);
    }
    Some(value)
}

pub fn locate(lattice: &MarkovLattice, sea: &RateFields, track: &Track) -> Vec<FixEstimate> {
    let (mut path, mut fixes) = (Vec::new(), track.fixes.iter());
    smooth(lattice, sea, track, &mut RateGradients::new(sea), |(leg, smoothed)| {
        let moments = |chances: &[f64]| {
            Gaussian::of_places(leg.window.cells().map(|(i, cell)| (lattice.centre(cell), chances[i])))
        };
        let error = fixes
            .next_back()
            .map(|fix| deviations(lattice, sea, fix).map(|cells| 12.0 * lattice.blur()[0] * cells * cells));
        path.push(FixEstimate {
            forecast: error.filter(|_| !leg.steps.is_empty()).map(|error| moments(&leg.forecast).blurred(error)),
            filtered: moments(&leg.filtered).blurred(lattice.blur()),
            smoothed: moments(smoothed).blurred(lattice.blur()),
        });
    });
    path.reverse();
    path
}
