//! Planned experiments, against closed forms, differences and real surveys.

use proptest::prelude::*;

use super::driven::{driven_by, survey_of};
use super::*;
use crate::analysis::design::{
    Allocation, ExpectedReturns, Experiment, Gains, Gauge, Hypothesis, Interaction, Plan, Precision, Site, suggest,
};
use crate::data::GriddedRelease;

const M: ParameterKey =
    ParameterKey { name: Quantity::M, fleet: None, season: None, region: None, weight: None, part: None };

/// The small sea's own releases, as `change` leaves them.
fn planned(setup: &Setup, values: Parameters, change: impl FnOnce(&mut Plan)) -> Experiment {
    let survey = survey_of(setup, &simulated(&super::setup(), 1));
    let mut plan = Plan::as_released(&setup.domain, &survey);
    let truth = Hypothesis { setup: setup.clone(), values, covariates: survey.covariates.clone() };
    change(&mut plan);
    Experiment::new(&plan, truth.clone(), truth, &survey).unwrap()
}

fn usual(change: impl FnOnce(&mut Plan)) -> Experiment {
    planned(&setup(), truth(&setup()), change)
}

fn expected_returns(setup: &Setup, survey: &Survey, values: &Parameters) -> Vec<f64> {
    Model::new(setup, survey).unwrap().expected_returns(setup, survey, values).complete
}

/// One cell that is fished at F = 0.05 for two years, with 1,000 tags that die at M = 0.15.
fn pond() -> Experiment {
    let period = Period { last: setup().period.first + 23, ..setup().period };
    let mut setup = Setup::new(Domain::for_test(Grid::for_test(1, 1)), period, vec![Fleet::new("A"), Fleet::new("B")]);
    (setup.prior, setup.movement) = (Priors::None, Movement::Uniform);
    let at = setup.domain.grid.centre(Cell(0));
    let mut records = Records::default();
    for (month, fleet) in setup.period.months().flat_map(|month| [(month, 0), (month, 1)]) {
        records.effort.push(Effort::new(Owner::Listed(FleetIndex(fleet)), month, at, 1.0, Origin::default()));
    }
    let site = Site { name: "Pond".into(), at, releases: [(setup.period.first, 1000)].into() };
    let plan = Plan { sites: vec![site], ..Plan::new("Pond", setup.period) };
    let survey = setup.survey(&records);
    let values = Parameters::new(&setup, 0.15, vec![0.02, 0.03], |_, _| [0.0, 0.0, 100.0]);
    let truth = Hypothesis { values, setup, covariates: vec![] };
    Experiment::new(&plan, truth.clone(), truth, &survey).unwrap()
}

#[test]
fn in_a_pond_returns_interactions_and_errors_are_those_of_baranovs_equation() {
    let caught = |f: f64, z: f64| 1000.0 * f / z * (1.0 - (-24.0 * z).exp());
    let found = Interaction::new(&pond(), &[("B".to_owned(), 2.0)].into()).unwrap();
    let pairs = [
        (found.usual[0], caught(0.02, 0.2)),
        (found.without[1][0], caught(0.02, 0.17)),
        (found.scaled.unwrap()[1], caught(0.06, 0.23)),
    ];
    assert!(pairs.iter().all(|(found, exact)| (found / exact - 1.0).abs() < 1e-9), "{pairs:?}");

    // Months are a Poisson regression on time with a slope of -Z, and an intercept of log(F (1 - exp(-Z))/Z), which is
    // nearly log F - Z/2.
    let of_month = |t: f64| (t + 0.5 - 0.2 / 12.0, 250.0 * (-0.2 * t).exp() * -(-0.2f64).exp_m1());
    let counts: Vec<(f64, f64)> = (0..24).map(f64::from).map(of_month).collect();
    let moment = |power: i32| counts.iter().map(|(t, count)| count * t.powi(power)).sum::<f64>();
    let (spread, mean) = (moment(2) - moment(1).powi(2) / moment(0), moment(1) / moment(0));
    let exact = (0.05f64.powi(2) / moment(0) + (1.0 - 0.05 * mean).powi(2) / spread).sqrt();
    let precision = Precision::new(&pond(), &[M]).unwrap();
    let se = precision.of(M).unwrap().se.unwrap();
    assert!((se / exact - 1.0).abs() < 1e-4 && (precision.score * 0.15 / se - 1.0).abs() < 1e-4, "{se} is not {exact}");
    let unidentified: Vec<_> = precision.unidentified().map(|own| own.key.name).collect();
    assert_eq!(unidentified, [Quantity::U, Quantity::V, Quantity::D]);
}

#[test]
fn a_plan_of_the_real_releases_expects_what_the_real_survey_does_in_any_year() {
    for setup in [setup(), driven_by(Movement::Spline, &["sst"]), driven_by(Movement::Network, &["month", "sst"])] {
        let survey = survey_of(&setup, &simulated(&super::setup(), 1));
        let mut values = ParameterLayout::new(&setup).conform(&truth(&setup));
        values.weights.iter_mut().enumerate().for_each(|(i, weight)| {
            *weight += if setup.movement == Movement::Spline { 900.0 * f64::from(i < 2) } else { 0.2 }
        });
        let real: f64 = expected_returns(&setup, &survey, &values).iter().sum();
        for years in [0, 26, -3] {
            let later =
                planned(&setup, values.clone(), |plan| *plan = plan.starting_in(plan.period.first + 12 * years));
            let total = ExpectedReturns::new(&later).unwrap().total();
            assert!((total / real - 1.0).abs() < 1e-12, "{:?} after {years} years", setup.movement);
        }
        // More months add their own returns, and leave the covariates' scaling, and so the first year, as it was.
        let longer = planned(&setup, values.clone(), |plan| plan.period.last = plan.period.last + 5);
        let expected = expected_returns(&longer.truth.setup, &longer.survey, &values);
        let (first_year, rest) = expected.split_at(survey.fishing.len());
        assert!((first_year.iter().sum::<f64>() / real - 1.0).abs() < 1e-12 && rest.iter().sum::<f64>() > 1.0);
        // A shorter plan leaves some of the flows unused.
        let shorter = planned(&setup, values, |plan| plan.period.last = plan.period.last + -4);
        assert!(shorter.replicate(1, 1, Monitor::none()).unwrap().unwrap().nll.is_some());
    }
}

#[test]
fn draws_have_the_expected_mean_and_a_binomial_or_a_clumped_variance() {
    let moments = |experiment: &Experiment| {
        let totals: Vec<f64> = (1..=600)
            .map(|number| experiment.draw(7, number).unwrap().returns.iter().map(|used| f64::from(used.count)).sum())
            .collect();
        let mean = totals.iter().sum::<f64>() / 600.0;
        (mean, totals.iter().map(|total| (total - mean).powi(2)).sum::<f64>() / 599.0)
    };
    let mut experiment = pond();
    let expected = ExpectedReturns::new(&experiment).unwrap().total();
    let (mean, variance) = moments(&experiment);
    let binomial = expected * (1.0 - expected / 1000.0);
    assert!((mean - expected).abs() < 3.0 * (binomial / 600.0).sqrt(), "{mean} {variance}");
    assert!((variance / binomial - 1.0).abs() < 0.18, "{mean} {variance}");
    (experiment.truth.setup.likelihood, experiment.truth.values.size) = (Likelihood::NegativeBinomial, 2.0);
    let counts = expected_returns(&experiment.truth.setup, &experiment.survey, &experiment.truth.values);
    let squares: f64 = counts.iter().map(|count| count * count).sum();
    let (mean, variance) = moments(&experiment);
    assert!((mean / expected - 1.0).abs() < 0.03, "{mean} {variance}");
    assert!((variance / (binomial + squares / 2.0) - 1.0).abs() < 0.2, "{mean} {variance}");
}

#[test]
fn the_slope_of_the_score_by_each_release_matches_differences_of_whole_fisher_matrices() {
    for likelihood in [Likelihood::Poisson, Likelihood::NegativeBinomial] {
        let mut setup = Setup { likelihood, ..setup() };
        setup.constraints.fixed.push((ParameterKey::plain(Quantity::Size), Some(0.7)));
        let experiment = planned(&setup, truth(&setup), |_| ());
        let slots = &experiment.survey.releases;
        let targets = [M, ParameterKey::plain(Quantity::D)];
        let tags: Vec<f64> = (0..slots.len()).map(|i| 300.0 + 400.0 * i as f64).collect();
        let direct = |changed: usize, by: f64| {
            let release = |i: usize| GriddedRelease { tags: tags[i] + by * f64::from(i == changed), ..slots[i] };
            let score = Gauge::with(&experiment, &targets, |mut gauge| {
                let fisher = gauge.fisher((0..slots.len()).map(release).collect());
                gauge.log_score(fisher)
            });
            score.unwrap().0
        };
        let (value, slopes) = Gauge::with(&experiment, &targets, |gauge| {
            Allocation::new(gauge, slots, 1.0, Monitor::none()).unwrap().log_score(&tags)
        })
        .unwrap();
        assert!((value - direct(0, 0.0)).abs() < 1e-5);
        for (i, slope) in slopes.into_iter().enumerate() {
            let difference = direct(i, 0.5) - direct(i, -0.5);
            let tolerance = 1e-3 * difference.abs() + 1e-9;
            assert!((slope - difference).abs() < tolerance, "{likelihood:?} {i}: {slope} is not {difference}");
        }
    }
}

#[test]
fn no_allocation_on_a_lattice_beats_the_suggestion() {
    let three = |plan: &mut Plan| {
        plan.sites.iter_mut().for_each(|site| site.releases = site.releases.clone().into_iter().take(2).collect());
        plan.sites[1].releases.pop_last();
    };
    for targets in [vec![M], vec![ParameterKey::plain(Quantity::D)]] {
        let score = |plan: Plan| Precision::new(&usual(|own| *own = plan), &targets).unwrap().score;
        let experiment = usual(three);
        let best = suggest(&experiment, &targets, 3000, Monitor::none()).unwrap().unwrap();
        let lattice = (0..=8).flat_map(|a| (0..=8 - a).map(move |b| [a, b, 8 - a - b].map(f64::from)));
        let rival = lattice.map(|shares| score(experiment.plan.dealt(3000, &shares))).fold(f64::MAX, f64::min);
        assert!(best.tags() == 3000 && score(best) < 1.001 * rival);
    }
}

#[test]
fn the_best_place_for_one_more_release_gains_what_adding_it_does() {
    let experiment = usual(|_| ());
    let east = [ParameterKey { region: Some(Region(2)), ..ParameterKey::plain(Quantity::D) }];
    let gains = Gains::new(&experiment, &east, None, Monitor::none()).unwrap();
    let (cell, gain) = gains.tried[0];
    let domain = &experiment.truth.setup.domain;
    let site =
        Site { name: "More".into(), at: domain.grid.centre(cell), releases: [(gains.month, gains.tags as u32)].into() };
    let [before, after] =
        [&experiment, &usual(|plan| plan.sites.push(site))].map(|case| Precision::new(case, &east).unwrap().score);
    assert!((1.0 - after / before - gain).abs() < 1e-9 && gain > 0.0 && domain.regions.get(cell) == Some(Region(2)));
    assert!(domain.grid.cells().all(|cell| gains.by_cell[cell.0].is_some() == domain.is_water(cell)));
}

proptest! {
    #![proptest_config(crate::base::seeded(200))]

    #[test]
    fn tags_are_dealt_whole_and_within_one_of_their_shares(
        total in 0..=Plan::MOST_TAGS, shares in prop::collection::vec(prop_oneof![Just(0.0), 1e-9..1e6], 1..12),
    ) {
        let period = setup().period;
        let sum = shares.iter().sum::<f64>();
        prop_assume!(sum > 0.0);
        let releases = period.months().take(shares.len()).map(|month| (month, 1)).collect();
        let site = Site { name: "A".into(), at: setup().domain.grid.centre(Cell(0)), releases };
        let dealt = Plan { sites: vec![site], ..Plan::new("A", period) }.dealt(total, &shares);
        prop_assert_eq!(dealt.tags(), u64::from(total));
        for (tags, &share) in dealt.shares().into_iter().zip(&shares) {
            prop_assert!((tags - f64::from(total) * share / sum).abs() <= 1.0 && (share > 0.0 || tags == 0.0));
        }
    }
}
