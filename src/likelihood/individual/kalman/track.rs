//! Archival tags: the extended filter from fix to fix, its adjoint, and the smoother.

use super::probe::Probe;
use super::{Kalman, LEAST_VARIANCE};
use crate::data::{Track, TrackFix};
use crate::likelihood::individual::FixEstimate;
use crate::likelihood::individual::gaussian::{Gaussian, Innovation, LocalMotion, Matrix2, transition};
use crate::likelihood::individual::rate_fields::{RateFields, RateGradients};

struct FilterStep {
    from: Gaussian,
    dt: f64,
    month: usize,
    motion: LocalMotion,
    probe: Probe,
}

/// From one fix to the next.
struct KalmanLeg {
    steps: Vec<FilterStep>,
    forecast: Gaussian,
    seen: Innovation,
}

/// The variances of a fix's error in cells, and their slopes by `observation_sd`.
fn error(kalman: &Kalman, sea: &RateFields, fix: &TrackFix) -> [[f64; 2]; 2] {
    let (sides, deviations) = (kalman.sides(fix.at), fix.error.unwrap_or(sea.observation_sd));
    let slope = |i: usize| if fix.error.is_some() { 0.0 } else { 2.0 * deviations[i] / sides[i].powi(2) };
    [[0, 1].map(|i| (deviations[i] / sides[i]).powi(2) + LEAST_VARIANCE), [0, 1].map(slope)]
}

/// The first fix is all that is known of where the track starts.
fn start(kalman: &Kalman, sea: &RateFields, track: &Track) -> Gaussian {
    Gaussian::new(track.fixes[0].at, error(kalman, sea, &track.fixes[0])[0])
}

fn filter(kalman: &Kalman, sea: &RateFields, track: &Track) -> Vec<KalmanLeg> {
    let mut position = start(kalman, sea, track);
    let leg = |pair: &[TrackFix]| {
        let (mut time, mut steps) = (pair[0].time, Vec::with_capacity(2));
        while time < pair[1].time {
            let month = sea.month(time);
            let next = RateFields::next(time, sea.steps).min(pair[1].time);
            let probe = Probe::point(&kalman.grid, &position);
            let (motion, dt) = (probe.read(sea.field(month)), next - time);
            steps.push(FilterStep { from: position, dt, month, motion, probe });
            (time, position) = (next, position.moved(&motion, dt));
        }
        let (forecast, seen) = (position, Innovation::new(&position, pair[1].at, error(kalman, sea, &pair[1])[0]));
        position = seen.updated();
        KalmanLeg { steps, forecast, seen }
    };
    track.fixes.windows(2).map(leg).collect()
}

pub fn evaluate(kalman: &Kalman, sea: &RateFields, track: &Track, slopes: &mut RateGradients) -> f64 {
    let by_deviation = |fix: &TrackFix, by_variances: [f64; 2]| {
        let per_deviation = error(kalman, sea, fix)[1];
        [0, 1].map(|i| per_deviation[i] * by_variances[i])
    };
    let (mut value, mut by_position) = (0.0, Gaussian::default());
    for (leg, fix) in filter(kalman, sea, track).iter().zip(&track.fixes[1..]).rev() {
        value += leg.seen.surprise + kalman.log_area(fix.at);
        let by_variances;
        (by_position, by_variances) = leg.seen.back(1.0, by_position);
        slopes.add_by_error(by_deviation(fix, by_variances));
        for FilterStep { from, dt, month, motion, probe } in leg.steps.iter().rev() {
            let mut by_motion = [0.0; 8];
            by_position = from.moved_back(motion, *dt, by_position, &mut by_motion);
            by_position = by_position + probe.pull_back(sea.field(*month), &by_motion, slopes.field(sea, *month));
        }
    }
    slopes.add_by_error(by_deviation(&track.fixes[0], by_position.variances()));
    value
}

pub fn locate(kalman: &Kalman, sea: &RateFields, track: &Track) -> Vec<FixEstimate> {
    let legs = filter(kalman, sea, track);
    let at = |forecast, filtered| FixEstimate { forecast, filtered, smoothed: filtered };
    let later = legs
        .iter()
        .zip(&track.fixes[1..])
        .map(|(leg, fix)| at(Some(leg.forecast.blurred(error(kalman, sea, fix)[0])), leg.seen.updated()));
    let mut path: Vec<FixEstimate> = [at(None, start(kalman, sea, track))].into_iter().chain(later).collect();
    for (i, leg) in legs.iter().enumerate().rev() {
        let whole = leg
            .steps
            .iter()
            .fold(Matrix2::diagonal([1.0; 2]), |so_far, step| transition(&step.motion, step.dt) * so_far);
        path[i].smoothed = path[i].filtered.smoothed(whole, leg.forecast, path[i + 1].smoothed);
    }
    path
}
