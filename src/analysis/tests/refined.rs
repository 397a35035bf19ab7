//! The refinements: their derivatives, their neutral values, and their recovery from simulated returns.

use rand::RngExt;

use super::driven::{forms, somewhere, survey_of};
use super::*;
use crate::base::Monitor;
use crate::data::{Covariate, Reason, RecordKind, Seeding, Survey};
use crate::likelihood::{Basis, Classes, CohortEngine, Cohorts, Differing, Engine, Growth, ReleaseTiming, TagLoss};
use crate::model::{
    Model, ParameterKey, ParameterLayout, Parameters, Prediction, Quantity, Returns, Seasonality, Setup, confounded,
    simulate,
};
use crate::movement::Units;
use crate::ocean::Day;
use crate::transport::Advection;

/// With the values at which it makes no difference, and the true ones.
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
    ALL.iter()
        .filter(|option| name.split(' ').any(|name| name == option.name))
        .for_each(|option| (option.apply)(&mut setup));
    setup
}

/// Its releases have lengths, and two are in one month.
fn records() -> Records {
    let mut records = simulated(&setup(), 1);
    records
        .releases
        .iter_mut()
        .zip([35.0, 62.0, 50.0, 35.0, 56.0, 42.0])
        .for_each(|(release, length)| release.length = Some(length));
    records.releases[1].month = records.releases[0].month;
    records.releases[2].day = Day::after_months(records.releases[2].month, 0.6);
    records
}

/// With fields that swing from month to month.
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
        ParameterLayout::new(setup)
            .covered_by(ParameterKey::parse(name, setup).unwrap())
            .for_each(|parameter| parameter.set(&mut table, value));
    }
    table
}

/// The gradient against differences of -log L, and the tangents against differences of the expected counts.
fn check_derivatives(setup: &Setup, rng: &mut ChaCha8Rng, what: &str) {
    let (survey, layout) = (surveyed(setup, &records()), ParameterLayout::new(setup));
    let mut table = layout.conform(&if setup.movement.is_driven() { somewhere(setup, &survey) } else { truth(setup) });
    table.extras.iter_mut().for_each(|(_, value)| *value *= rng.random_range(0.6..1.4));
    let mut model = Model::new(setup, &survey).unwrap();
    let (nll, gradient) = model.evaluate(&table, Negatives::AsTheyStand);
    assert!((nll - model.nll(&table)).abs() < 1e-9 * nll, "{what}");
    let direction = |i: usize| {
        let mut change = Parameters::zero(setup);
        layout.parameters[i].set(&mut change, layout.parameters[i].get(&table));
        change
    };
    let (means, slopes) =
        model.differentiate(&table, layout.parameters.len(), direction, CohortEngine::jacobian).unwrap();
    for (parameter, slopes) in layout.parameters.iter().zip(slopes) {
        let [up, down] = [1e-6, -1e-6].map(|share| nudged(&table, parameter, share));
        let found = parameter.gradient(&gradient) * parameter.get(&table);
        let expected = (model.nll(&up) - model.nll(&down)) / 2e-6;
        assert!(
            (found - expected).abs() < 1e-4 * (1.0 + expected.abs()),
            "{what}, {:?}: {found} {expected}",
            parameter.key
        );
        // A sum that weighs each count by its mean does not depend on their order.
        let [up, down] = [up, down].map(|table| {
            model.expected_returns(setup, &survey, &table).iter().map(|mean| mean * mean / 2.0).sum::<f64>()
        });
        let found = means.iter().zip(slopes).map(|(mean, slope)| mean * slope).sum::<f64>();
        let expected = (up - down) / 2e-6;
        assert!(
            (found - expected).abs() < 1e-4 * (1.0 + expected.abs()),
            "{what}, tangent of {:?}: {found} {expected}",
            parameter.key
        );
    }
}

#[test]
fn each_refinement_has_exact_derivatives_and_so_have_random_mixtures() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    ALL.iter().for_each(|option| check_derivatives(&refined(option.name), rng, option.name));
    let movements: Vec<Setup> = forms()
        .into_iter()
        .filter(|setup| !setup.has_transfers() && !setup.is_papers_network())
        .chain([setup(), setup()])
        .collect();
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
        check_derivatives(
            &setup,
            rng,
            &format!("{:?} {:?}", setup.movement, chosen.iter().map(|option| option.name).collect::<Vec<_>>()),
        );
    }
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
    assert!(
        pooled.expected.iter().zip(&separate.expected).all(|(a, b)| (a - b).abs() < 1e-12 * (1.0 + a))
            && separate.nll > pooled.nll + 100.0
    );
    let [whole, cut] = [&pooled, &monthly].map(|prediction| prediction.returns_by_liberty(None));
    assert!(
        (0..8).all(|i| (whole[i].predicted - cut[i].predicted).abs() < 1e-9 && whole[i].observed == cut[i].observed)
            && cut[8..].iter().all(Returns::is_void)
    );
    let late: f64 = whole[8..].iter().map(|returns| returns.observed).sum();
    assert!(late > 0.0 && monthly.survey.ledger.tally(RecordKind::Recapture).left_out[&Reason::Horizon] == late);
    assert_eq!((*monthly.survey).clone().with_late().fishing, pooled.survey.fishing);
}

#[test]
fn a_mixing_period_takes_its_recaptures_from_the_cohort_and_scores_none() {
    let (setup, records) = (refined("mixing"), records());
    let (survey, table) = (surveyed(&setup, &records).of_releases(|i| i == 2), truth(&setup));
    let removed: f64 = survey
        .early
        .iter()
        .map(|tag| (0.15 * (tag.liberty as f64 + 0.5)).exp() / setup.fleets[tag.fleet.unwrap().0].reporting_rate)
        .sum();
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
        let (mut setup, mut records) = (refined(option.name), records());
        setup.movement = Movement::Uniform;
        records.recaptures.clear();
        records.releases.iter_mut().for_each(|release| release.tags = 10_000.0);
        let layout = ParameterLayout::new(&setup);
        let table = with_values(
            &setup,
            layout.conform(&truth(&setup)),
            option.values.iter().map(|&(name, _, value)| (name, value)),
        );
        // Fish are caught within the mixing period too.
        let mut unmixed = setup.clone();
        unmixed.refinements.grouping.mixing = 0;
        let design = surveyed(&unmixed, &records);
        for (release, entries) in
            simulate(&unmixed, &design, &table, &mut ChaCha8Rng::seed_from_u64(seed)).unwrap().into_iter().enumerate()
        {
            records.recaptures.extend(entries.into_iter().map(|i| design.fishing[i]).map(|entry| Recapture {
                release,
                month: Some(setup.period.month(entry.month)),
                at: Some(setup.domain.grid.centre(entry.cell)),
                fleet: Some(setup.fleets[entry.fleet.0].label.clone()),
                count: 1,
                ..Recapture::default()
            }));
        }
        let survey = surveyed(&setup, &records);
        let fit =
            estimate(&setup, &survey, &Parameters::starting(&setup, &survey), &Default::default(), Monitor::none())
                .unwrap();
        assert!(fit.converged(), "{}: {:?}", option.name, fit.last);
        for (parameter, found) in layout.parameters.iter().zip(&fit.estimates) {
            let (scale, truth) = (found.key.name.scale(), parameter.get(&table));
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
    let (setup, records) = (refined("seeding losses"), records());
    assert_eq!((confounded(&setup).len(), confounded(&super::setup()).len()), (3, 0));
    let mut vague = refined("seeding");
    (vague.fleets[1].seeding, vague.movement) = (Some(Seeding { planted: 4, reported: 2 }), Movement::Uniform);
    let pairs = fit(&vague, &records).confounded;
    assert!(
        pairs.iter().any(|(a, b, r)| (a.name, b.name) == (Quantity::Q, Quantity::Reporting) && *r < -0.9),
        "{pairs:?}"
    );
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
    let by_current: f64 =
        slopes.movement.iter().map(|patch| (0.05 * patch.u - 0.02 * patch.v) * 86_400.0 / 1852.0).sum();
    assert!((nll / expected - 1.0).abs() < 1e-7 && (gradient.extras[0].1 / by_current - 1.0).abs() < 1e-5);
}
