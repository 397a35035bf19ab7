//! Releases that go in on their own day or evenly over their month, in every engine.

use super::tagged::{check_gradient, mixed, nll, open_sea, recapture, release, shortened, uniform};
use super::*;
use crate::likelihood::{Deaths, Engine, ReleaseTiming};

#[test]
fn the_returns_of_a_timed_release_are_baranovs() {
    let (z, reported) = (0.35f64, 0.8 * 0.15);
    // The months that a tag is expected to live in its first month, and its chance of outliving that.
    let on_its_day = [-(-z * 0.3).exp_m1() / z, (-z * 0.3).exp()];
    let evenly = [(1.0 + (-z).exp_m1() / z) / z, -(-z).exp_m1() / z];
    for (&engine, has_day) in Engine::ALL.iter().flat_map(|engine| [(engine, true), (engine, false)]) {
        let (mut setup, mut records) = open_sea(engine, 24, 2, 1);
        (setup.release_timing, setup.scheme.substeps, setup.tag_options.split) = (ReleaseTiming::Within, 16, Some(1));
        let dated = release(&setup, 0.7, [12.5, 12.5], 1000.0);
        records.releases.push(Release { day: dated.day.filter(|_| has_day), ..dated });
        let survey = Arc::new(setup.survey(&records));
        let [lived, alive] = if has_day { on_its_day } else { evenly };
        let prediction = Prediction::new(setup.clone(), survey, &uniform(&setup, [0.0, 0.0, 2000.0]), &[]).unwrap();
        let expected = [lived, alive * -(-z).exp_m1() / z].map(|months| 1000.0 * reported * months);
        // The filter follows an even spread from the middle of the month.
        let tolerance = if (engine, has_day) == (Engine::Kalman, false) { 0.03 } else { 0.002 };
        for (found, expected) in prediction.returns_by_liberty(None).iter().zip(expected) {
            assert!((found.predicted / expected - 1.0).abs() < tolerance, "{engine:?} {has_day}: {found:?} {expected}");
        }
        assert!((prediction.budgets[0].alive - 1000.0).abs() < 1e-6, "the month's releases are on its map");
    }
}

#[test]
fn a_single_tag_with_no_day_is_the_mean_over_the_days_that_it_may_have_had() {
    for (engine, mortality) in
        [Engine::Kalman, Engine::Markov].into_iter().flat_map(|e| [(e, Deaths::Estimate), (e, Deaths::Ignore)])
    {
        for caught_at in [0.8, 1.5, 3.2] {
            let (mut setup, mut records) = open_sea(engine, 16, 4, 1);
            (setup.release_timing, setup.tag_options.mortality, setup.tag_options.split) =
                (ReleaseTiming::Within, mortality, Some(1));
            // The spread is taken at each step, so within the month of release its error falls with the step.
            setup.tag_options.steps = if caught_at < 1.0 { 16 } else { setup.tag_options.steps };
            records.recaptures.push(recapture(&setup, 0, caught_at, [9.4, 7.7]));
            let table = uniform(&setup, [0.5, 0.0, 3000.0]);
            let mut chance = |time: f64, has_day: bool| {
                let dated = release(&setup, time, [8.3, 8.2], 1.0);
                records.releases = vec![Release { day: dated.day.filter(|_| has_day), ..dated }];
                (-nll(&setup, &records, &table)).exp()
            };
            let days: Vec<f64> =
                (0..30).map(|day| (f64::from(day) + 0.5) / 30.0).filter(|time| *time < caught_at).collect();
            // Without mortality it is given that the fish had gone in.
            let whole = if mortality == Deaths::Ignore { days.len() as f64 } else { 30.0 };
            let expected = days.iter().map(|&time| chance(time, true)).sum::<f64>() / whole;
            let found = chance(0.0, false);
            assert!((found / expected - 1.0).abs() < 0.03, "{engine:?} {mortality:?} {caught_at}: {found} {expected}");
        }
    }
}

#[test]
fn the_engines_of_single_tags_keep_their_exact_gradients() {
    for (engine, mortality) in
        [Engine::Kalman, Engine::Markov].into_iter().flat_map(|e| [(e, Deaths::Estimate), (e, Deaths::Ignore)])
    {
        let mut setup = shortened(setup(), engine);
        (setup.release_timing, setup.tag_options.mortality, setup.tag_options.split) =
            (ReleaseTiming::Within, mortality, Some(1));
        check_gradient(&setup, &mixed(&setup));
    }
}
