//! Errors by release group, against the gradient, the Hessian and refits; and the verdict on planted faults.

use super::tagged::{mixed, shortened};
use super::*;
use crate::analysis::errors::{GroupScores, ReleaseGroups};
use crate::analysis::estimate::{Across, FreeParameters, MovementPart};
use crate::base::Stage;
use crate::likelihood::{Cohorts, Engine};

/// Uniform movement, with a release in each of two places in each of eight months.
fn many_releases(seed: u64) -> (Setup, Records) {
    let setup = Setup { movement: Movement::Uniform, ..setup() };
    let grid = setup.domain.grid;
    let mut records = Records { recaptures: vec![], ..simulated(&setup, seed) };
    let release = |i: usize| {
        Release::new(setup.period.month(i / 2), grid.centre(grid.cell(2 + i % 2 * 7, 3)), 800.0, Origin::default())
    };
    records.releases = (0..16).map(release).collect();
    let table = ParameterLayout::new(&setup).conform(&truth(&setup));
    records.recaptures = drawn_recaptures(&setup, &setup.survey(&records), &table, seed);
    (setup, records)
}

fn kinds(fit: &Fit, setup: &Setup) -> Vec<Concern> {
    fit.verdict(setup).into_iter().map(|caution| caution.kind).collect()
}

#[test]
fn the_groups_scores_and_information_add_up_in_every_engine() {
    let (plain, records) = many_releases(1);
    let mut cases: Vec<(Setup, Records)> = Vec::new();
    for (&cohorts, &likelihood) in
        Cohorts::ALL.iter().flat_map(|cohorts| Likelihood::ALL.iter().map(move |own| (cohorts, own)))
    {
        let mut setup = Setup { likelihood, ..plain.clone() };
        (setup.refinements.grouping.cohorts, setup.refinements.has_residents) = (cohorts, cohorts == Cohorts::Monthly);
        cases.push((setup, records.clone()));
    }
    for engine in [Engine::Kalman, Engine::Markov] {
        let mut setup = shortened(plain.clone(), engine);
        setup.tag_options.split = Some(1);
        cases.push((setup.clone(), mixed(&setup)));
    }
    for (setup, records) in cases {
        let survey = setup.survey(&records);
        let table = ParameterLayout::new(&setup).conform(&truth(&setup));
        let free = FreeParameters::new(&setup, &survey, &table);
        let x = free.x(&table);
        let mut model = Model::new(&setup, &survey).unwrap();
        let groups = ReleaseGroups::new(&setup.domain, &survey, 6);
        let scores = GroupScores::new(&free, &mut model, &x, &groups);
        let what = (setup.engine, setup.likelihood, setup.refinements.grouping.cohorts);
        let (gradient, information) = (free.evaluate(&mut model, &x).1, free.information(&mut model, &x));
        for (i, (found, expected)) in scores.gradient().into_iter().zip(gradient).enumerate() {
            assert!(is_close(found, expected, 1e-6), "{what:?}, {i}: {found} {expected}");
            let shared: f64 = scores.contributions.iter().map(|own| own.information[(i, i)]).sum();
            assert!((scores.information[(i, i)] / information[(i, i)] - 1.0).abs() < 1e-5, "{what:?}, {i}");
            assert!((shared / information[(i, i)] - 1.0).abs() < 0.03, "{what:?}, {i}: {shared}");
        }
    }
}

#[test]
fn one_newton_step_is_close_to_a_refit_without_the_group() {
    let (mut setup, records) = many_releases(1);
    // Where releases share a cohort, leaving one out also changes how the others' recaptures are weighed.
    setup.refinements.grouping.cohorts = Cohorts::Release;
    let survey = setup.survey(&records);
    let robust = fit(&setup, &records);
    let jackknife = fit(&Setup { errors: Errors::Jackknife, ..setup.clone() }, &records);
    let [stepped, refitted] = [&robust, &jackknife].map(|fit| Influence::new(&setup, &survey, fit).unwrap());
    assert!(refitted.is_refitted && !stepped.is_refitted && stepped.groups.len() == 16);
    for ((key, _, stepped), (_, _, refitted)) in stepped.parameters.iter().zip(&refitted.parameters) {
        let se = robust.estimate(*key).unwrap().se.unwrap();
        for (a, b) in stepped.iter().zip(refitted) {
            assert!((a.without - b.without).abs() < 0.2 * se, "{key:?}: {} is not {}, by {se}", a.without, b.without);
        }
        assert!((stepped.iter().map(|own| own.share).sum::<f64>() - 1.0).abs() < 1e-9);
    }
    // The refits are what a user would get by leaving that release out of the files.
    let rest = survey.of_releases(|release| release != 0);
    let by_hand = estimate(&setup, &rest, &robust.parameters(&setup), &Default::default(), Monitor::none()).unwrap();
    let error = (by_hand.estimates[0].value - refitted.parameters[0].2[0].without).abs();
    assert!(error < 0.01 * robust.estimates[0].se.unwrap());
}

#[test]
fn a_true_model_gets_no_caution_and_errors_near_its_own() {
    let mut widenings = Vec::new();
    for seed in 1..=8 {
        let (setup, records) = many_releases(seed);
        let fit = fit(&setup, &records);
        assert_eq!(fit.verdict(&setup), [], "{seed}");
        widenings.extend(fit.estimates.iter().map(|estimate| estimate.se.unwrap() / estimate.model_se.unwrap()));
    }
    assert!(widenings.iter().all(|ratio| *ratio >= 1.0 - 1e-9));
    assert!(widenings.iter().sum::<f64>() < 1.2 * widenings.len() as f64);
}

#[test]
fn a_release_whose_fish_all_swam_east_is_named() {
    let (mut setup, mut records) = many_releases(1);
    setup.refinements.grouping.cohorts = Cohorts::Monthly;
    setup.likelihood = Likelihood::NegativeBinomial;
    let grid = setup.domain.grid;
    let survey = setup.survey(&records);
    let far =
        survey.fishing.iter().filter(|entry| (3..5).contains(&entry.month) && grid.column_and_row(entry.cell).0 > 7);
    records.recaptures.retain(|tag| tag.release != 4);
    records.recaptures.extend(far.map(|entry| Recapture { count: 3, ..caught_in(&setup, 4, entry) }));
    let fit = fit(&setup, &records);
    let names_it = |caution: &Caution| {
        caution.kind == Concern::InfluentialRelease && caution.text.contains("without that of June 2000")
    };
    assert!(fit.verdict(&setup).iter().any(names_it), "{:?}", fit.verdict(&setup));
}

#[test]
fn recaptures_that_are_counted_five_times_are_overdispersed_and_no_surer() {
    let (setup, mut records) = many_releases(2);
    let honest = fit(&setup, &records);
    records.releases.iter_mut().for_each(|release| release.tags *= 5.0);
    records.recaptures.iter_mut().for_each(|tag| tag.count = 5);
    let schooled = fit(&setup, &records);
    let of_model = Setup { errors: Errors::Model, ..setup.clone() };
    assert_eq!(kinds(&schooled, &setup), [Concern::Overdispersed]);
    assert!((schooled.schooling.unwrap().clump / 5.0 - 1.0).abs() < 0.4, "{:?}", schooled.schooling);
    for (schooled, honest) in schooled.estimates.iter().zip(&honest.estimates) {
        let [robust, model] = [schooled.se, schooled.model_se].map(|se| se.unwrap() / honest.model_se.unwrap());
        let is_no_surer = (0.6..1.6).contains(&robust) && (model * 5f64.sqrt() - 1.0).abs() < 0.02;
        assert!(is_no_surer, "{:?}: {robust} {model}", honest.key);
    }
    let cautions = fit(&of_model, &records).verdict(&of_model);
    assert!(cautions.iter().any(|caution| caution.action == Some(Remedy::RobustErrors)));
}

#[test]
fn starts_that_were_cancelled_are_not_minima_and_leave_no_intervals() {
    let records = simulated(&setup(), 1);
    let setup = Setup { starts: 40, ..setup() };
    let survey = setup.survey(&records);
    let stop = AtomicBool::new(false);
    let report = |progress| {
        if let Some(Stage { done: 3.., .. }) = progress {
            stop.store(true, Ordering::Relaxed);
        }
    };
    let monitor = Monitor { report: &report, stop: &stop };
    let fit = estimate(&setup, &survey, &Parameters::starting(&setup, &survey), &Default::default(), monitor).unwrap();
    assert!(fit.ending == Ending::Cancelled && (3..40).contains(&fit.starts.len()));
    assert_eq!((fit.starts_agreeing(), kinds(&fit, &setup)), (fit.starts.len(), vec![Concern::NotConverged]));
    assert!(fit.describe_starts(40).unwrap().ends_with("of 40 cancelled"));
    assert!(fit.estimates.iter().all(|own| own.se.is_none()));
}

#[test]
fn the_prior_that_the_data_set_follows_how_much_the_regions_differ() {
    let mut estimated = Setup { prior: Priors::Estimated, ..setup() };
    estimated.seasons.starts = vec![1, 3, 5, 7, 9, 11];
    let [alike, differing] = [many_releases(1).1, simulated(&estimated, 1)].map(|records| {
        let fit = fit(&estimated, &records);
        assert!(fit.converged());
        fit.widths().of(&[(MovementPart::U, Across::Seasons), (MovementPart::LogD, Across::Seasons)])
    });
    // Between seasons the truth's u has a deviation of 1.9, which is a width of 0.94, and its log D one of 0.4.
    assert!((0.94..2.8).contains(&differing[0]) && (0.4..1.2).contains(&differing[1]), "{differing:?}");
    assert!(alike[0] < differing[0] / 2.0 && alike[1] < differing[1], "{alike:?} {differing:?}");
}
