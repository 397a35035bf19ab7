//! Archival tags: the extended filter from fix to fix, its adjoint, and the smoother.

use super::probe::{Probe, Reading};
use super::{Kalman, LEAST_VARIANCE};
use crate::data::{Track, TrackFix};
use crate::likelihood::individual::FixEstimate;
use crate::likelihood::individual::gaussian::{Gaussian, Innovation, Matrix2, transition};
use crate::likelihood::individual::rate_fields::{RateFields, RateGradients};

struct FilterStep {
    from: Gaussian,
    dt: f64,
    month: usize,
    motion: Reading<8>,
    probe: Probe,
}

/// The filter's work from one fix to the next.
struct KalmanLeg {
    steps: Vec<FilterStep>,
    forecast: Gaussian,
    seen: Innovation,
}

/// A fix in cells: its position less any bias, with the covariance of its error.
fn observed(kalman: &Kalman, fields: &RateFields, fix: &TrackFix) -> Gaussian {
    let sides = kalman.sides(fix.at);
    let [deviations, bias] = fields.fix_errors.of(fix).map(|lengths| [0, 1].map(|i| lengths[i] / sides[i]));
    let covariance = Matrix2::of_deviations(deviations, fix.error.map_or(0.0, |stated| stated.correlation));
    Gaussian { mean: [0, 1].map(|i| fix.at[i] - bias[i]), covariance }.blurred([LEAST_VARIANCE; 2])
}

/// The adjoint of [`observed`], from the gradients for its position and for its variances.
fn observed_back(
    kalman: &Kalman,
    fields: &RateFields,
    fix: &TrackFix,
    slopes: [[f64; 2]; 2],
    grad: &mut RateGradients,
) {
    let ([grad_at, grad_variances], sides) = (slopes, kalman.sides(fix.at));
    let [deviations, _] = fields.fix_errors.of(fix);
    let grad_deviations = [0, 1].map(|i| 2.0 * deviations[i] / sides[i].powi(2) * grad_variances[i]);
    fields.fix_errors.pull_back(fix, [grad_deviations, [0, 1].map(|i| -grad_at[i] / sides[i])], &mut grad.fix_errors);
}

/// The first fix is all that is known of where the track starts.
fn start(kalman: &Kalman, fields: &RateFields, track: &Track) -> Gaussian {
    observed(kalman, fields, &track.fixes[0])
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
            position = position.moved(&motion.values, dt);
        }
        let forecast = position;
        let fix = observed(kalman, fields, &pair[1]);
        let seen = Innovation::new(&forecast, kalman.grid.nearest_turn(fix.mean, forecast.mean), fix.covariance);
        position = seen.updated();
        KalmanLeg { steps, forecast, seen }
    };
    track.fixes.windows(2).map(leg).collect()
}

/// -log L, the sum of the surprise of each fix after the first. Adds its gradient by reversing [`filter`].
pub fn evaluate(kalman: &Kalman, fields: &RateFields, track: &Track, grad: &mut RateGradients) -> f64 {
    let mut value = 0.0;
    let mut grad_position = Gaussian::default();
    for (leg, fix) in filter(kalman, fields, track).iter().zip(&track.fixes[1..]).rev() {
        value += leg.seen.surprise + kalman.log_area(fix.at);
        // Reverses the update at the fix, and its surprise.
        let (grad_forecast, grad_variances) = leg.seen.back(1.0, grad_position);
        // Moving the fix and the forecast together moves the update as far, and leaves the surprise as it is.
        let grad_at = [0, 1].map(|i| grad_position.mean[i] - grad_forecast.mean[i]);
        observed_back(kalman, fields, fix, [grad_at, grad_variances], grad);
        grad_position = grad_forecast;
        for FilterStep { from, dt, month, motion, probe } in leg.steps.iter().rev() {
            // Reverses the Euler step, and then the reading of the motion at the step's start.
            let mut grad_motion = [0.0; 8];
            grad_position = from.moved_back(&motion.values, *dt, grad_position, &mut grad_motion);
            grad_position += motion.pull_back(&grad_motion);
            probe.pull_back(&grad_motion, grad.movement(fields, *month));
        }
    }
    observed_back(kalman, fields, &track.fixes[0], [grad_position.mean, grad_position.variances()], grad);
    value
}

pub fn locate(kalman: &Kalman, fields: &RateFields, track: &Track) -> Vec<FixEstimate> {
    let legs = filter(kalman, fields, track);
    let at = |forecast, filtered| FixEstimate { forecast, filtered, smoothed: filtered };
    let later = legs.iter().zip(&track.fixes[1..]);
    let later = later.map(|(leg, fix)| {
        let Gaussian { mean, covariance } = observed(kalman, fields, fix);
        let error = Gaussian { mean: [0, 1].map(|i| fix.at[i] - mean[i]), covariance };
        at(Some(leg.forecast + error), leg.seen.updated())
    });
    let mut path: Vec<FixEstimate> = [at(None, start(kalman, fields, track))].into_iter().chain(later).collect();
    for (i, leg) in legs.iter().enumerate().rev() {
        let transitions = leg.steps.iter().map(|step| transition(&step.motion.values, step.dt));
        let whole = transitions.fold(Matrix2::diagonal([1.0; 2]), |so_far, step| step * so_far);
        path[i].smoothed = path[i].filtered.smoothed(whole, leg.forecast, path[i + 1].smoothed);
    }
    path
}
