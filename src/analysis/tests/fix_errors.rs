//! Error ellipses, and the errors of positions from daylight.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::tagged::{check_gradient, fix, mixed, nll, open_sea, shortened, uniform};
use super::*;
use crate::data::{Fix, StatedError};
use crate::likelihood::{Engine, FixError, KnownEnds};

#[test]
fn daylight_and_ellipses_keep_the_gradient_exact() {
    for &known_ends in KnownEnds::ALL {
        let mut setup = shortened(setup(), Engine::Kalman);
        (setup.tag_options.fix_error, setup.tag_options.known_ends) = (FixError::Daylight, known_ends);
        check_gradient(&setup, &mixed(&setup));
    }
    for engine in [Engine::Kalman, Engine::Markov] {
        let mut setup = shortened(setup(), engine);
        (setup.tag_options.fix_error, setup.tag_options.split) = (FixError::Stated, Some(1));
        let mut records = mixed(&setup);
        records.fixes.iter_mut().flat_map(|fix| &mut fix.error).for_each(|error| error.correlation = 0.7);
        check_gradient(&setup, &records);
    }
}

#[test]
fn a_fix_with_a_tilted_ellipse_has_the_bivariate_normal_density() {
    for (engine, tolerance) in [(Engine::Kalman, 1e-6), (Engine::Markov, 0.03)] {
        let (mut setup, mut records) = open_sea(engine, 14, 2, 0);
        let options = &mut setup.tag_options;
        (options.fix_error, options.known_ends, options.split) = (FixError::Stated, KnownEnds::Release, Some(8));
        let error = Some(StatedError { deviations: [80.0, 50.0], correlation: -0.9 });
        records.fixes = vec![fix(&setup, 0.2, [7.0, 7.0]), Fix { error, ..fix(&setup, 1.2, [8.0, 7.5]) }];
        let [xx, yy, xy] = [6400.0 + 2000.0, 2500.0 + 2000.0, -0.9 * 4000.0f64];
        let determinant = xx * yy - xy * xy;
        let square = (3600.0 * yy - 2.0 * 1800.0 * xy + 900.0 * xx) / determinant;
        let expected = 0.5 * square + (TAU * determinant.sqrt()).ln();
        let found = nll(&setup, &records, &uniform(&setup, [0.0, 0.0, 1000.0]));
        assert!((found - expected).abs() < tolerance, "{engine:?}: {found} {expected}");
    }
}

#[test]
fn simulated_positions_from_daylight_give_back_their_errors_and_the_movement() {
    let (mut setup, mut records) = open_sea(Engine::Kalman, 60, 12, 0);
    let options = &mut setup.tag_options;
    (options.fix_error, options.known_ends, setup.has_tracks) = (FixError::Daylight, KnownEnds::Release, true);
    // No position is so far off as to be left out.
    setup.treatment.filter.max_speed = Some(1e6);
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let mut normal = || rng.sample::<f64, _>(StandardNormal);
    for animal in 0..12 {
        let mut at = [30.0; 2];
        for step in 0..119 {
            let time = 0.05 + f64::from(step) / 10.0;
            let since_solstice = (time / 12.0 * 365.25 + 10.0) % 365.25;
            let angle = TAU * (since_solstice.min(365.25 - since_solstice) + 10.0) / 365.25;
            let errors = [40.0 + 20.0 * normal(), -60.0 + 50.0 * normal() / (angle.cos().powi(2) + 0.03).sqrt()];
            let seen = [0, 1].map(|i| at[i] + f64::from(step > 0) * errors[i] / 60.0);
            records.fixes.push(Fix { track: animal.to_string().into(), ..fix(&setup, time, seen) });
            at = at.map(|along| along + (2.0 * 3000.0 * 0.1f64).sqrt() * normal() / 60.0);
        }
    }
    let fit = fit(&setup, &records);
    use Quantity::*;
    let truths = [(D, 3000.0), (ObservationSd, 20.0), (NorthwardSd, 50.0), (EquinoxFloor, 0.03), (EquinoxShift, 10.0)];
    for (name, truth) in truths.into_iter().chain([(EastwardBias, 40.0), (NorthwardBias, -60.0)]) {
        let estimate = fit.estimate(ParameterKey::plain(name)).unwrap();
        assert!((estimate.value - truth).abs() < 3.0 * estimate.model_se.unwrap(), "{estimate:?}");
    }
}
