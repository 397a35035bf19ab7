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

/// The filter's work from one fix to the next.
struct KalmanLeg {
    steps: Vec<FilterStep>,
    forecast: Gaussian,
    seen: Innovation,
}

/// The variances of a fix's error in cells, and their slopes by `observation_sd`.
fn error(kalman: &Kalman, fields: &RateFields, fix: &TrackFix) -> [[f64; 2]; 2] {
    let sides = kalman.sides(fix.at);
    let deviations = fix.error.unwrap_or(fields.observation_sd);
    let slope = |i: usize| if fix.error.is_some() { 0.0 } else { 2.0 * deviations[i] / sides[i].powi(2) };
    [[0, 1].map(|i| (deviations[i] / sides[i]).powi(2) + LEAST_VARIANCE), [0, 1].map(slope)]
}

/// The first fix is all that is known of where the track starts.
fn start(kalman: &Kalman, fields: &RateFields, track: &Track) -> Gaussian {
    Gaussian::new(track.fixes[0].at, error(kalman, fields, &track.fixes[0])[0])
}

fn filter(kalman: &Kalman, fields: &RateFields, track: &Track) -> Vec<KalmanLeg> {
    let mut position = start(kalman, fields, track);
    let leg = |pair: &[TrackFix]| {
        let mut time = pair[0].time;
        let mut steps = Vec::with_capacity(2);
        while time < pair[1].time {
            let month = fields.month(time);
            let next = RateFields::next(time, fields.steps).min(pair[1].time);
            let probe = Probe::point(&kalman.grid, &position);
            let motion = probe.read(fields.movement(month));
            let dt = next - time;
            steps.push(FilterStep { from: position, dt, month, motion, probe });
            time = next;
            position = position.moved(&motion, dt);
        }
        let forecast = position;
        let seen = Innovation::new(&forecast, pair[1].at, error(kalman, fields, &pair[1])[0]);
        position = seen.updated();
        KalmanLeg { steps, forecast, seen }
    };
    track.fixes.windows(2).map(leg).collect()
}

/// -log L, the sum of the surprise of each fix after the first. Adds its gradient by reversing [`filter`].
pub fn evaluate(kalman: &Kalman, fields: &RateFields, track: &Track, grad: &mut RateGradients) -> f64 {
    let grad_deviation = |fix: &TrackFix, grad_variances: [f64; 2]| {
        let per_deviation = error(kalman, fields, fix)[1];
        [0, 1].map(|i| per_deviation[i] * grad_variances[i])
    };
    let mut value = 0.0;
    let mut grad_position = Gaussian::default();
    for (leg, fix) in filter(kalman, fields, track).iter().zip(&track.fixes[1..]).rev() {
        value += leg.seen.surprise + kalman.log_area(fix.at);
        // Reverses the update at the fix, and its surprise.
        let grad_variances;
        (grad_position, grad_variances) = leg.seen.back(1.0, grad_position);
        grad.add_observation_sd(grad_deviation(fix, grad_variances));
        for FilterStep { from, dt, month, motion, probe } in leg.steps.iter().rev() {
            // Reverses the Euler step, and then the reading of the motion at the step's start.
            let mut grad_motion = [0.0; 8];
            grad_position = from.moved_back(motion, *dt, grad_position, &mut grad_motion);
            grad_position += probe.pull_back(fields.movement(*month), &grad_motion, grad.movement(fields, *month));
        }
    }
    grad.add_observation_sd(grad_deviation(&track.fixes[0], grad_position.variances()));
    value
}

pub fn locate(kalman: &Kalman, fields: &RateFields, track: &Track) -> Vec<FixEstimate> {
    let legs = filter(kalman, fields, track);
    let at = |forecast, filtered| FixEstimate { forecast, filtered, smoothed: filtered };
    let later = legs.iter().zip(&track.fixes[1..]);
    let later =
        later.map(|(leg, fix)| at(Some(leg.forecast.blurred(error(kalman, fields, fix)[0])), leg.seen.updated()));
    let mut path: Vec<FixEstimate> = [at(None, start(kalman, fields, track))].into_iter().chain(later).collect();
    for (i, leg) in legs.iter().enumerate().rev() {
        let transitions = leg.steps.iter().map(|step| transition(&step.motion, step.dt));
        let whole = transitions.fold(Matrix2::diagonal([1.0; 2]), |so_far, step| step * so_far);
        path[i].smoothed = path[i].filtered.smoothed(whole, leg.forecast, path[i + 1].smoothed);
    }
    path
}
