//! Constraints, starts, cross-validation and diagnosis.

use super::*;
use crate::analysis::diagnostics::{Correlations, profile, residuals};
use crate::model::Rule;
use crate::ocean::{Dated, Season};
use crate::transport::Advection;

fn key(text: &str, setup: &Setup) -> ParameterKey {
    ParameterKey::parse(text, setup).unwrap()
}

fn constrained(rules: &[(&str, Rule)]) -> Setup {
    let mut setup = setup();
    rules.iter().for_each(|(text, rule)| setup.constrain(key(text, &setup), rule.clone()).unwrap());
    setup
}

#[test]
fn a_fit_honours_what_is_fixed_bounded_and_tied() {
    let setup = constrained(&[
        ("M", Rule::Fix(0.2)),
        ("u:r1:s2", Rule::Bound(Some(Bounds(-1.0, 0.1)))),
        ("D:s1", Rule::Tie(vec![])),
    ]);
    let fit = fit(&setup, &simulated(&setup, 1));
    let found = |text| fit.estimate(key(text, &setup)).unwrap();
    assert!(fit.converged() && found("M").fixed && found("M").value == 0.2 && found("M").se.is_none());
    assert!(found("u:r1:s2").on_bound && found("u:r1:s2").value == 0.1);
    assert_eq!((found("D:r1:s1").value, found("D:r1:s1").se), (found("D:r2:s1").value, found("D:r2:s1").se));
    assert!((3000.0..4500.0).contains(&found("D:r1:s1").value) && found("D:r1:s2").value != found("D:r2:s2").value);
    assert_eq!(ParameterLayout::new(&setup).free().count(), 21 - 1 - 2);
}

#[test]
fn tying_everything_is_uniform_movement() {
    let tied = constrained(&["u", "v", "D"].map(|name| (name, Rule::Tie(vec![]))));
    let uniform = Setup { movement: Movement::Uniform, ..setup() };
    let records = simulated(&tied, 1);
    assert!((fit(&tied, &records).nll - fit(&uniform, &records).nll).abs() < 1e-6);
}

#[test]
fn one_parameter_can_leave_a_rule_that_covers_many() {
    let setup = constrained(&[
        ("D", Rule::Tie(vec![])),
        ("D:r2:s1", Rule::Untie),
        ("v", Rule::Fix(0.0)),
        ("v:r1:s2", Rule::Unfix),
    ]);
    let layout = ParameterLayout::new(&setup);
    let of_v_and_d =
        layout.free().filter(|group| !matches!(group.whole.key.name, Quantity::M | Quantity::Q | Quantity::U));
    let free: Vec<_> = of_v_and_d.map(|group| (group.whole.key.code(&setup), group.members.len())).collect();
    assert_eq!(free, [("v:r1:s2".into(), 1), ("D:r1:s1".into(), 5), ("D:r2:s1".into(), 1)]);
    let mut clash = constrained(&[("u:r1:s1", Rule::Fix(1.0)), ("u:r2:s1", Rule::Fix(2.0))]);
    assert!(clash.constrain(key("u", &setup), Rule::Tie(vec![])).unwrap_err().cause.contains("different values"));
}

#[test]
fn an_empty_season_is_fitted_and_said_to_be_unknown() {
    let mut setup = Setup { prior: Priors::None, ..setup() };
    let records = simulated(&setup, 1);
    setup.seasons.dated.push(Dated { name: "Later".into(), period: Period::single(setup.period.last + 5) });
    let fit = fit(&setup, &records);
    assert!(fit.converged() && setup.months_in(Season(3)) == 0);
    assert_eq!(fit.uncertainty(fit.estimate(key("u:r1:s3", &setup)).unwrap()), "not identified");
}

/// Simulated records, with every recapture counted three times.
fn clumped(setup: &Setup) -> Records {
    let mut records = simulated(setup, 1);
    records.recaptures.iter_mut().for_each(|recapture| recapture.count = 3);
    records
}

#[test]
fn the_size_is_small_where_returns_clump_and_large_where_they_do_not() {
    let setup = Setup { likelihood: Likelihood::NegativeBinomial, ..setup() };
    let size = |records| *fit(&setup, &records).estimate(ParameterKey::plain(Quantity::Size)).unwrap();
    let (clumped, poisson) = (size(clumped(&setup)), size(simulated(&setup, 1)));
    assert!(clumped.interval().unwrap().1 < 5.0 && poisson.value > 30.0, "{clumped:?} {poisson:?}");
}

#[test]
fn residuals_are_standard_normal_under_the_model_and_wider_when_it_is_wrong() {
    let spread = |records: Records, factor: f64| {
        let mut table = truth(&setup());
        let setup = setup();
        let survey = Arc::new(setup.survey(&records));
        table.catchability.iter_mut().for_each(|q| *q *= factor);
        let prediction = Prediction::new(setup.clone(), survey, &table, &[]).unwrap();
        let all = residuals::residuals(prediction.fished(None, setup.period).map(|(_, returns)| returns), 1);
        [1, 2].map(|power| all.iter().map(|z| z.powi(power)).sum::<f64>() / all.len() as f64)
    };
    let [mean, variance] = spread(simulated(&setup(), 1), 1.0);
    assert!(mean.abs() < 0.1 && (variance - 1.0).abs() < 0.12, "{mean} {variance}");
    assert!(spread(clumped(&setup()), 3.0)[1] > 1.8);
    assert!((residuals::normal_above(0.025) - 1.959964).abs() < 1e-6);
}

#[test]
fn the_held_out_score_is_that_of_fits_made_without_each_fold() {
    let setup = setup();
    let mut by_hand = 0.0;
    let records = simulated(&setup, 1);
    // Releases are taken out of the records by dating them outside the period.
    let only = |is_kept: &dyn Fn(usize) -> bool| {
        let mut part = records.clone();
        for (_, release) in part.releases.iter_mut().enumerate().filter(|(i, _)| !is_kept(*i)) {
            release.month = release.month + -100;
        }
        part
    };
    for fold in 0..3 {
        let values = fit(&setup, &only(&|i| i % 3 != fold)).parameters(&setup);
        by_hand += Model::new(&setup, &setup.survey(&only(&|i| i % 3 == fold))).unwrap().nll(&values);
    }
    let score = cross_validate(&setup, &setup.survey(&records), 3, Monitor::none()).unwrap().unwrap();
    assert!((score.nll() - by_hand).abs() < 1e-9 && score.unconverged() == 0);
    let problem = cross_validate(&setup, &setup.survey(&records), 7, Monitor::none()).unwrap_err();
    assert!(problem.cause.contains("6 releases"));
}

#[test]
fn the_prior_is_chosen_inside_the_training_folds() {
    let setup = Setup { prior: Priors::Auto, ..setup() };
    let mut records = simulated(&setup, 1);
    let first_fold = |records: &Records| {
        cross_validate(&setup, &setup.survey(records), 3, Monitor::none()).unwrap().unwrap().folds[0]
    };
    let before = first_fold(&records);
    assert!(before.prior_width >= 0.2, "these regions do differ: {before:?}");
    // Whatever happens to the held-out releases, the choice made without them stays.
    records.recaptures.iter_mut().filter(|tag| tag.release % 3 == 0).for_each(|tag| tag.count = 40);
    let after = first_fold(&records);
    assert!(after.prior_width == before.prior_width && after.nll > 2.0 * before.nll);
}

#[test]
fn other_starts_follow_the_seed_and_never_do_worse() {
    let records = simulated(&setup(), 1);
    let [one, a, again, b] =
        [(1, 1), (4, 1), (4, 1), (4, 2)].map(|(starts, seed)| fit(&Setup { starts, seed, ..setup() }, &records));
    assert!(a == again && a.starts != b.starts && a.starts.len() == 4);
    assert!(a.last.objective <= one.last.objective && a.starts.contains(&one.last.objective));
}

#[test]
fn with_many_returns_the_profile_gives_the_usual_interval() {
    let setup = setup();
    let records = simulated(&setup, 1);
    let fit = fit(&setup, &records);
    let survey = setup.survey(&records);
    for text in ["M", "u:r1:s1"] {
        let estimate = fit.estimate(key(text, &setup)).unwrap();
        let found = profile(&setup, &survey, &fit, estimate.key, Monitor::none()).unwrap().unwrap();
        let Bounds(low, high) = estimate.interval().unwrap();
        let [lower, upper] = found.interval().map(Option::unwrap);
        let apart = (lower - low).abs().max((upper - high).abs());
        assert!(apart < 0.08 * (high - low), "{text}: {lower} {upper}, {low} {high}");
    }
    let (a, b, strongest) = Correlations::new(&setup, &survey, &fit).unwrap().strongest().unwrap();
    assert!(a != b && (0.3..1.0).contains(&strongest.abs()));
}

#[test]
fn an_unsafe_scheme_is_pointed_out_and_cannot_run_away_with_the_fit() {
    let mut setup = setup();
    let records = simulated(&setup, 1);
    let survey = Arc::new(setup.survey(&records));
    // Bills and Sibert's Table 10 gives 1.18 for the first of these.
    let table = Parameters::new(&setup, 0.1, vec![0.004, 0.01], |_, region| {
        if region == Region(1) { [4.67, -0.15, 7097.0] } else { [4.0, 0.0, 300.0] }
    });
    let predict = |setup: &Setup| Prediction::new(setup.clone(), survey.clone(), &table, &[]).unwrap();
    assert!((predict(&setup).peclet(&predict(&setup).flows[0], Cell(0)) - 1.18).abs() < 0.005);
    assert!(predict(&setup).hazards.is_empty());
    (setup.scheme.advection, setup.scheme.stepping) = (Advection::Centred, Stepping::Adi);
    let hazards = predict(&setup).hazards;
    assert!(hazards[0].cause.contains("above 2 in 56 cells") && hazards[1].cause.contains("negative"), "{hazards:?}");
    let fit = estimate(&setup, &survey, &table, &Default::default(), Monitor::none()).unwrap();
    assert!(fit.nll > 0.0, "negative predictions bought a likelihood above one");
}
