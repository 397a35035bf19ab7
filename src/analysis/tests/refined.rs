//! The refinements: their derivatives, their neutral values, and their recovery from simulated returns.

use rand::RngExt;

use super::driven::{forms, somewhere, survey_of};
use super::tagged::{mixed, shortened};
use super::*;
use crate::data::{Covariate, EarlyRecapture, Reason, RecordKind, Seeding};
use crate::likelihood::{
    Basis, Classes, Cohorts, Differing, Engine, FixError, Growth, KnownEnds, ReleaseTiming, TagLoss,
};
use crate::model::{Seasonality, confounded};
use crate::movement::Units;
use crate::ocean::Day;
use crate::transport::Advection;

/// A refinement, and for each of its parameters the value at which it makes no difference, and the true one.
struct Refinement {
    name: &'static str,
    apply: fn(&mut Setup),
    values: &'static [(&'static str, f64, f64)],
}

const GROWTH: Growth = Growth { asymptote: 80.0, rate: 0.9 };

const ALL: [Refinement; 15] = [
    Refinement {
        name: "monthly",
        apply: |setup| (setup.refinements.grouping.cohorts, setup.refinements.grouping.horizon) = (Cohorts::Monthly, 8),
        values: &[],
    },
    Refinement { name: "release", apply: |setup| setup.refinements.grouping.cohorts = Cohorts::Release, values: &[] },
    Refinement { name: "mixing", apply: |setup| setup.refinements.grouping.mixing = 2, values: &[] },
    Refinement {
        name: "timed",
        apply: |setup| (setup.release_timing, setup.scheme.catch) = (ReleaseTiming::Within, CatchRule::Integrated),
        values: &[],
    },
    Refinement {
        name: "residents",
        apply: |setup| setup.refinements.has_residents = true,
        values: &[("resident_share", 0.0, 0.3), ("resident_D", 150.0, 200.0)],
    },
    Refinement { name: "quickest", apply: |setup| setup.scheme.advection = Advection::Quickest, values: &[] },
    Refinement {
        name: "Dy",
        apply: |setup| setup.refinements.is_anisotropic = true,
        values: &[("Dy_ratio", 1.0, 0.5)],
    },
    Refinement {
        name: "quarters",
        apply: |setup| setup.refinements.catchability = Seasonality::Quarterly,
        values: &[("q_ratio", 1.0, 1.0), ("q_ratio.3:AAPL", 1.0, 2.0)],
    },
    Refinement {
        name: "months",
        apply: |setup| setup.refinements.catchability = Seasonality::Monthly,
        values: &[("q_ratio", 1.0, 1.0), ("q_ratio.8:BBPS", 1.0, 0.4)],
    },
    Refinement {
        name: "ages",
        apply: |setup| {
            setup.refinements.grouping.classes =
                Classes { edges: vec![3.0], differing: Differing::Mortality, ..Classes::default() }
        },
        values: &[("M_ratio.2", 1.0, 0.4)],
    },
    Refinement {
        name: "lengths",
        apply: |setup| {
            setup.refinements.grouping.classes =
                Classes { by: Basis::Length, edges: vec![45.0, 58.0], growth: Some(GROWTH), ..Classes::default() }
        },
        values: &[("M_ratio", 1.0, 0.6), ("selectivity", 1.0, 1.0), ("selectivity.3:AAPL", 1.0, 2.5)],
    },
    Refinement {
        name: "currents",
        apply: |setup| {
            (setup.refinements.background.currents, setup.refinements.background.units) =
                (Some(["east".into(), "north".into()]), Units::Model)
        },
        values: &[("current", 0.0, 0.6)],
    },
    Refinement {
        name: "eddies",
        apply: |setup| {
            (setup.refinements.background.eddies, setup.refinements.background.units) =
                (Some("eddies".into()), Units::Model)
        },
        values: &[("eddy", 0.0, 1.5)],
    },
    Refinement {
        name: "seeding",
        apply: |setup| setup.fleets[1].seeding = Some(Seeding { planted: 40, reported: 22 }),
        values: &[("reporting_rate", 0.5, 0.5)],
    },
    Refinement {
        name: "losses",
        apply: |setup| {
            setup.tag_loss = TagLoss { tagging_mortality: 0.1, immediate_shedding: 0.05, shedding: 0.02 };
            setup.refinements.loss_errors = [Some(0.03), Some(0.02), Some(0.005)];
        },
        values: &[("tagging_mortality", 0.0, 0.12), ("immediate_shedding", 0.0, 0.04), ("shedding", 0.0, 0.022)],
    },
];

fn refined(name: &str) -> Setup {
    let mut setup = setup();
    for option in ALL.iter().filter(|option| name.split(' ').any(|name| name == option.name)) {
        (option.apply)(&mut setup);
    }
    setup
}

/// Records whose releases have lengths, with two releases in one month.
fn records() -> Records {
    let mut records = simulated(&setup(), 1);
    for (release, length) in records.releases.iter_mut().zip([35.0, 62.0, 50.0, 35.0, 56.0, 42.0]) {
        release.length = Some(length);
    }
    records.releases[1].month = records.releases[0].month;
    records.releases[2].day = Day::after_months(records.releases[2].month, 0.6);
    records
}

/// The survey of some records, with background fields that swing from month to month.
fn surveyed(setup: &Setup, records: &Records) -> Survey {
    let mut survey = survey_of(setup, records);
    for name in setup.refinements.background.fields() {
        let (level, swing, phase) =
            if name == "eddies" { (1500.0, 1400.0, 2.0) } else { (0.0, 2.0, f32::from(name == "east")) };
        let mut field = Covariate::of_time(name, &setup.domain, setup.period, |month| {
            (f32::from(month.of_year()) * 1.7 + phase).sin()
        });
        for (cell, value) in field.frames.iter_mut().flat_map(|frame| frame.values.iter_mut().enumerate()) {
            *value = level + swing * *value * (1.0 - 0.06 * (cell / 14) as f32);
        }
        survey.covariates.push(field.into());
    }
    survey
}

fn with_values(
    setup: &Setup,
    mut table: Parameters,
    values: impl IntoIterator<Item = (&'static str, f64)>,
) -> Parameters {
    for (name, value) in values {
        let key = ParameterKey::parse(name, setup).unwrap();
        ParameterLayout::new(setup).covered_by(key).for_each(|parameter| parameter.set(&mut table, value));
    }
    table
}

/// The gradient against differences of -log L, and the tangents against differences of the expected counts.
fn check_derivatives(setup: &Setup, rng: &mut ChaCha8Rng, what: &str) {
    let survey = surveyed(setup, &records());
    let layout = ParameterLayout::new(setup);
    let mut table = layout.conform(&if setup.movement.is_driven() { somewhere(setup, &survey) } else { truth(setup) });
    table.extras.iter_mut().for_each(|(_, value)| *value *= rng.random_range(0.6..1.4));
    let mut model = Model::new(setup, &survey).unwrap();
    let (nll, gradient) = model.evaluate(&table, Negatives::AsTheyStand);
    assert!((nll - model.nll(&table)).abs() < 1e-9 * nll, "{what}");
    let direction = |i: usize| change_of(setup, &layout.parameters[i], layout.parameters[i].get(&table));
    let (means, slopes) =
        model.differentiate(&table, layout.parameters.len(), direction, CohortEngine::jacobian).unwrap();
    for (parameter, slopes) in layout.parameters.iter().zip(slopes) {
        let [up, down] = [1e-6, -1e-6].map(|share| nudged(&table, parameter, share));
        let found = parameter.gradient(&gradient) * parameter.get(&table);
        let expected = (model.nll(&up) - model.nll(&down)) / 2e-6;
        assert!(is_close(found, expected, 1e-4), "{what}, {:?}: {found} {expected}", parameter.key);
        // A sum that weighs each count by its mean does not depend on their order.
        let [up, down] = [up, down].map(|table| {
            model.expected_returns(setup, &survey, &table).complete.iter().map(|mean| mean * mean / 2.0).sum::<f64>()
        });
        let found = means.iter().zip(slopes).map(|(mean, slope)| mean * slope).sum::<f64>();
        let expected = (up - down) / 2e-6;
        assert!(is_close(found, expected, 1e-4), "{what}, tangent of {:?}: {found} {expected}", parameter.key);
    }
}

#[test]
fn each_refinement_has_exact_derivatives_and_so_have_random_mixtures() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    ALL.iter().for_each(|option| check_derivatives(&refined(option.name), rng, option.name));
    let smooth = forms().into_iter().filter(|setup| !setup.has_transfers() && !setup.is_papers_network());
    let movements: Vec<Setup> = smooth.chain([setup(), setup()]).collect();
    for _ in 0..24 {
        let mut setup = movements[rng.random_range(0..movements.len())].clone();
        let chosen: Vec<_> = ALL.iter().filter(|_| rng.random_bool(0.35)).collect();
        (setup.likelihood, setup.scheme.catch) =
            (Likelihood::ALL[rng.random_range(0..2)], CatchRule::ALL[rng.random_range(0..4)]);
        chosen.iter().for_each(|option| (option.apply)(&mut setup));
        setup.scheme.stepping = if setup.scheme.advection == Advection::Quickest {
            Stepping::Implicit
        } else {
            Stepping::ALL[rng.random_range(0..2)]
        };
        let names: Vec<_> = chosen.iter().map(|option| option.name).collect();
        check_derivatives(&setup, rng, &format!("{:?} {names:?}", setup.movement));
    }
}

#[test]
fn every_kind_of_parameter_has_a_gradient_in_a_model_whose_derivatives_are_checked() {
    let mut missing = Quantity::ALL.to_vec();
    let mut strike_off = |setup: Setup, records: &Records| {
        let survey = surveyed(&setup, records);
        let layout = ParameterLayout::new(&setup);
        let table = layout.conform(&somewhere(&setup, &survey));
        let gradient = Model::new(&setup, &survey).unwrap().evaluate(&table, Negatives::AsTheyStand).1;
        for parameter in layout.parameters.iter().filter(|parameter| parameter.gradient(&gradient).abs() > 0.0) {
            missing.retain(|&name| name != parameter.key.name);
        }
    };
    // The refinements that are checked above, the forms in `driven`, and the likelihoods in the parent module.
    let records = records();
    let clumped = Setup { likelihood: Likelihood::NegativeBinomial, ..setup() };
    for setup in ALL.iter().map(|option| refined(option.name)).chain(forms()).chain([clumped]) {
        strike_off(setup, &records);
    }
    // The errors of a track's fixes, which are checked in `tagged` and `fix_errors`.
    let mut tracked = shortened(setup(), Engine::Kalman);
    (tracked.tag_options.fix_error, tracked.tag_options.known_ends) = (FixError::Daylight, KnownEnds::Release);
    strike_off(tracked.clone(), &mixed(&tracked));
    assert!(missing.is_empty(), "no model whose derivatives are checked has a gradient for {missing:?}");
}

#[test]
fn each_at_its_neutral_value_is_the_plain_model() {
    let nll = |setup: &Setup, table: &Parameters| Model::new(setup, &surveyed(setup, &records())).unwrap().nll(table);
    let plain = nll(&setup(), &truth(&setup()));
    for option in ALL.iter().filter(|option| !option.values.is_empty()) {
        let setup = refined(option.name);
        let table = with_values(&setup, truth(&setup), option.values.iter().map(|&(name, neutral, _)| (name, neutral)));
        assert!((nll(&setup, &table) - plain).abs() < 1e-9 * plain, "{}", option.name);
    }
}

#[test]
fn separate_cohorts_add_up_to_the_pooled_one_and_explain_less() {
    let predict = |name: &str| {
        let setup = refined(name);
        Prediction::new(setup.clone(), surveyed(&setup, &records()).into(), &truth(&setup), &[]).unwrap()
    };
    let [pooled, monthly, separate] = ["", "monthly", "release"].map(predict);
    assert!(pooled.expected.iter().zip(&separate.expected).all(|(a, b)| (a - b).abs() < 1e-12 * (1.0 + a)));
    assert!(separate.nll > pooled.nll + 100.0);
    let [whole, cut] = [&pooled, &monthly].map(|prediction| prediction.returns_by_liberty(None));
    assert!((0..8).all(|i| (whole[i].predicted - cut[i].predicted).abs() < 1e-9));
    assert!((0..8).all(|i| whole[i].observed == cut[i].observed));
    assert!(cut[8..].iter().all(Returns::is_void));
    let late: f64 = whole[8..].iter().map(|returns| returns.observed).sum();
    assert!(late > 0.0 && monthly.survey.ledger.tally(RecordKind::Recapture).left_out[&Reason::Horizon] == late);
    assert_eq!((*monthly.survey).clone().with_late().fishing, pooled.survey.fishing);
}

#[test]
fn a_mixing_period_takes_its_recaptures_from_the_cohort_and_scores_none() {
    let setup = refined("mixing");
    let records = records();
    let survey = surveyed(&setup, &records).of_releases(|i| i == 2);
    let table = truth(&setup);
    let at_release = |tag: &EarlyRecapture| {
        (0.15 * (tag.liberty as f64 + 0.5)).exp() / setup.fleets[tag.fleet.unwrap().0].reporting_rate
    };
    let removed: f64 = survey.early.iter().map(at_release).sum();
    let prediction = Prediction::new(setup, survey.into(), &table, &[]).unwrap();
    assert!(removed > 50.0 && (prediction.budgets[4].alive - (2000.0 - removed) * (-0.3f64).exp()).abs() < 1e-8);
    assert!(prediction.returns_by_liberty(None)[..2].iter().all(Returns::is_void));
}

#[test]
fn fish_grow_through_the_classes_as_the_curve_says() {
    let classes = refined("lengths").refinements.grouping.classes;
    // From 35, the curve reaches 45 after 3.35 months and 58 after 9.54. The age at release is rounded up by 0.33.
    let path =
        |length: f32| (5..17).map(|month| classes.class(classes.life(5, Some(length)), month)).collect::<Vec<_>>();
    assert!(path(35.0) == [0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 2, 2] && path(95.0) == [2; 12], "{:?}", path(35.0));
}

#[test]
fn each_is_recovered_from_simulated_returns() {
    let (mut covered, mut all) = (0, 0);
    for (option, seed) in ALL.iter().zip(1..) {
        let mut setup = refined(option.name);
        let mut records = records();
        setup.movement = Movement::Uniform;
        records.recaptures.clear();
        records.releases.iter_mut().for_each(|release| release.tags = 10_000.0);
        let layout = ParameterLayout::new(&setup);
        let values = option.values.iter().map(|&(name, _, value)| (name, value));
        let table = with_values(&setup, layout.conform(&truth(&setup)), values);
        // Fish are caught within the mixing period too.
        let mut unmixed = setup.clone();
        unmixed.refinements.grouping.mixing = 0;
        records.recaptures = drawn_recaptures(&unmixed, &surveyed(&unmixed, &records), &table, seed);
        let fit = fit_survey(&setup, &surveyed(&setup, &records));
        assert!(fit.converged(), "{}: {:?}", option.name, fit.last);
        for (parameter, found) in layout.parameters.iter().zip(&fit.estimates) {
            let scale = found.key.name.scale();
            let truth = parameter.get(&table);
            let se = found.se.unwrap() / scale.slope(found.value);
            let z = (scale.to_estimated(found.value) - scale.to_estimated(truth)) / se;
            assert!(z.abs() < 3.5 && se < 0.6, "{}: {found:?} is not {truth}", option.name);
            (covered, all) = (covered + usize::from(z.abs() < 1.96), all + 1);
        }
    }
    assert!(covered * 100 >= 88 * all, "{covered} of {all}");
}

#[test]
fn confounding_is_foreseen_and_found() {
    let setup = refined("seeding losses");
    let records = records();
    assert_eq!((confounded(&setup).len(), confounded(&super::setup()).len()), (3, 0));
    let mut vague = refined("seeding");
    (vague.fleets[1].seeding, vague.movement) = (Some(Seeding { planted: 4, reported: 2 }), Movement::Uniform);
    let pairs = fit(&vague, &records).confounded;
    let is_q_with_reporting =
        |a: &ParameterKey, b: &ParameterKey| (a.name, b.name) == (Quantity::Q, Quantity::Reporting);
    assert!(pairs.iter().any(|(a, b, r)| is_q_with_reporting(a, b) && *r < -0.9), "{pairs:?}");
}

#[test]
fn currents_move_single_tags_as_the_same_advection_does() {
    let (mut plain, mut carried) = (setup(), refined("currents"));
    (plain.engine, carried.engine, carried.refinements.background.units) =
        (Engine::Kalman, Engine::Kalman, Units::Stated);
    let mut survey = carried.survey(&records());
    survey.covariates = [("m s-1", 0.05), ("cm/sec", -2.0)]
        .map(|(unit, speed)| Arc::new(Covariate::of_place("u", unit, carried.period, vec![speed; 112])))
        .into();
    let mut swimming = truth(&plain);
    swimming.movement.iter_mut().for_each(|patch| {
        (patch.u, patch.v) = (patch.u + 0.05 * 86_400.0 / 1852.0, patch.v - 0.02 * 86_400.0 / 1852.0)
    });
    let (nll, gradient) = Model::new(&carried, &survey).unwrap().evaluate(&truth(&carried), Negatives::AsTheyStand);
    let (expected, slopes) = Model::new(&plain, &survey).unwrap().evaluate(&swimming, Negatives::AsTheyStand);
    let grad_current: f64 =
        slopes.movement.iter().map(|patch| (0.05 * patch.u - 0.02 * patch.v) * 86_400.0 / 1852.0).sum();
    assert!((nll / expected - 1.0).abs() < 1e-7 && (gradient.extras[0].1 / grad_current - 1.0).abs() < 1e-5);
}
