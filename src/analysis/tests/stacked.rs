//! What makes a large fit quick: single precision, shared rows, and ending at once.

use faer::Mat;

use super::incomplete::{damaged, every_model, using};
use super::*;
use crate::base::abandonable;
use crate::likelihood::{Cohorts, GroupEvidence, ParameterTangent, ReleaseTiming};
use crate::model::Preset;
use crate::transport::Precision;

/// The largest difference between two matrices, where the diagonal of `whole` is scaled to 1.
fn gap(found: &Mat<f64>, right: &Mat<f64>, whole: &Mat<f64>) -> f64 {
    let scale = |i: usize| whole[(i, i)].sqrt().max(1e-30);
    Mat::from_fn(right.nrows(), right.ncols(), |i, j| (found[(i, j)] - right[(i, j)]) / scale(i) / scale(j)).norm_max()
}

#[test]
fn single_precision_with_shared_rows_gives_what_double_does() {
    // Twelve releases fill more than a stack of doubles.
    let mut records = damaged();
    let later = records.releases.iter().map(|release| Release { month: release.month + 5, ..release.clone() });
    records.releases.extend(later.collect::<Vec<_>>());
    for (i, mut setup) in every_model().enumerate() {
        setup.refinements.grouping.mixing = usize::from(i == 1);
        setup.refinements.has_residents = i == 3;
        setup.release_timing = ReleaseTiming::ALL[i % 2];
        let survey = setup.survey(&records);
        let (layout, table) = (ParameterLayout::new(&setup), truth(&setup));
        let mut model = Model::new(&setup, &survey).unwrap();
        let direction = |i: usize| change_of(&setup, &layout.parameters[i], layout.parameters[i].get(&table));
        let group_of: Vec<usize> = (0..12).map(|release| release % 5).collect();
        let evidence = |cohort: &CohortEngine, changes: &[ParameterTangent]| cohort.evidence(changes, &group_of, 5);
        let [(single, (fisher, groups)), (double, (right, right_groups))] =
            [Precision::Single, Precision::Double].map(|precision| {
                model.set_precision(precision);
                assert_eq!(model.is_rounded(), precision == Precision::Single && i > 0);
                let found = model.differentiate(&table, layout.parameters.len(), direction, evidence).unwrap();
                (model.evaluate(&table, Negatives::AsTheyStand), found)
            });
        assert!(is_close(single.0, double.0, 1e-6), "{i}");
        assert!(gap(&fisher, &right, &right) < 1e-4, "{i}: {}", gap(&fisher, &right, &right));
        // A score's deviation is the root of its information.
        let is_like = |j: usize, a: f64, b: f64| (a - b).abs() <= 1e-3 * right[(j, j)].sqrt() + 1e-9;
        for (j, parameter) in layout.parameters.iter().enumerate() {
            let [a, b] = [&single.1, &double.1].map(|gradient| parameter.gradient(gradient) * parameter.get(&table));
            assert!(is_like(j, a, b), "{i} {:?}: {a} {b}", parameter.key);
            let is_alike = |(a, b): (&GroupEvidence, &GroupEvidence)| {
                is_like(j, a.score[j], b.score[j]) && is_like(j, a.level[j], b.level[j])
            };
            assert!(groups.iter().zip(&right_groups).all(is_alike), "{i} {:?}", parameter.key);
        }
        for (a, b) in groups.iter().zip(&right_groups) {
            assert!(
                gap(&a.information, &b.information, &right) < 1e-3,
                "{i}: {}",
                gap(&a.information, &b.information, &right)
            );
            for (a, b) in [(a.returns, b.returns), (a.first_returns, b.first_returns)] {
                assert!(
                    a.observed == b.observed
                        && is_close(a.expected, b.expected, 1e-4)
                        && is_close(a.variance, b.variance, 1e-4)
                );
            }
        }
    }
}

#[test]
fn stacked_cohorts_are_the_sum_of_each_alone() {
    let setup =
        Setup { release_timing: ReleaseTiming::Within, ..using(Cohorts::Release, Likelihood::NegativeBinomial) };
    let survey = setup.survey(&simulated(&setup, 1));
    let evaluate =
        |survey: &Survey| Model::new(&setup, survey).unwrap().evaluate(&truth(&setup), Negatives::AsTheyStand);
    let (value, gradient) = evaluate(&survey);
    let alone: Vec<_> = (0..6).map(|own| evaluate(&survey.of_releases(|release| release == own))).collect();
    assert!(is_close(alone.iter().map(|own| own.0).sum(), value, 1e-13));
    for parameter in &ParameterLayout::new(&setup).parameters {
        let sum: f64 = alone.iter().map(|own| parameter.gradient(&own.1)).sum();
        assert!(is_close(sum, parameter.gradient(&gradient), 1e-9), "{:?}", parameter.key);
    }
}

#[test]
fn an_abandoned_fit_keeps_the_last_point_that_it_reached() {
    let mut setup = setup();
    Preset::Recommended.apply(&mut setup);
    let survey = setup.survey(&simulated(&setup, 1));
    let start = Parameters::starting(&setup, &survey);
    let fit_until = |steps: usize| {
        let (flag, reported) = (Arc::new(AtomicBool::new(steps == 0)), Mutex::new(Vec::new()));
        let on_iteration = |_, parameters| {
            reported.lock().unwrap().push(parameters);
            flag.store(reported.lock().unwrap().len() == steps, Ordering::Relaxed);
        };
        let monitor = FitMonitor { on_iteration: &on_iteration, ..Monitor::none().into() };
        let fit = abandonable(flag.clone(), 2, || estimate(&setup, &survey, &start, &Default::default(), monitor));
        (fit.unwrap().expect("a fit takes its own abandonment"), reported.into_inner().unwrap())
    };
    assert!(fit_until(0).0.unwrap_err().cause.contains("before its first step"));
    let (fit, reported) = fit_until(3);
    let fit = fit.unwrap();
    assert_eq!((fit.ending, &fit.parameters(&setup), fit.history.len()), (Ending::Cancelled, &reported[2], 3));
    assert!(fit.nll < fit.last.objective && fit.estimates.iter().all(|estimate| estimate.se.is_none()));
}
