//! The model as a whole, on a small sea whose truth is known.

mod comparing;
mod design;
mod dispersal;
mod driven;
mod fix_errors;
mod honest;
mod incomplete;
mod refined;
mod ring;
mod stacked;
mod tagged;
mod timed;
mod zones;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::check::suggest_fleets;
use super::*;
use crate::base::{Choice, Monitor};
use crate::data::{Effort, Fishing, Fleet, FleetIndex, Origin, Owner, Recapture, Records, Release, Survey};
use crate::fit::{Bounds, Ending};
use crate::likelihood::{CohortEngine, Likelihood, Negatives};
use crate::model::{
    Errors, Model, Parameter, ParameterKey, ParameterLayout, Parameters, Prediction, Priors, Quantity, Returns, Setup,
    simulate,
};
use crate::movement::Movement;
use crate::ocean::{Cell, Domain, Grid, Month, Period, Region, RegionMap, Seasons};
use crate::transport::{CatchRule, Stepping};

/// Two regions, two seasons, and two fleets that overlap in the middle. Region 3 is a pond that no tag can reach.
fn setup() -> Setup {
    let grid = Grid::for_test(14, 8);
    let region =
        |cell: Cell| [1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 0, 3].map(|n| (n > 0).then_some(Region(n)))[cell.0 % 14];
    let domain = Domain { regions: RegionMap::from_fn(&grid, region), ..Domain::for_test(grid) };
    let fleet = |name: &str, reporting_rate| Fleet { reporting_rate, ..Fleet::new(name) };
    let first = Month::new(2000, 4).unwrap();
    Setup::new(domain, Period { first, last: first + 11 }, vec![fleet("AAPL", 0.9), fleet("BBPS", 0.5)])
}

fn truth(setup: &Setup) -> Parameters {
    Parameters::new(setup, 0.15, vec![0.004, 0.01], |season, region| {
        [f64::from(season.0) - 1.4, 0.3 * f64::from(region.0) - 0.5, 1500.0 * f64::from(region.0 + season.0)]
    })
}

fn simulated(setup: &Setup, seed: u64) -> Records {
    let grid = setup.domain.grid;
    let origin = Origin::default();
    let mut records = Records::default();
    for (i, month) in setup.period.months().enumerate() {
        if i < 6 {
            records.releases.push(Release::new(month, grid.centre(grid.cell(2 + i % 2 * 7, 3)), 2000.0, origin));
        }
        for (fleet, columns) in [(0, 0..8), (1, 5..12)] {
            for cell in grid.cells().filter(|cell| columns.contains(&(cell.0 % 14)) && (cell.0 + i + fleet) % 3 > 0) {
                let effort = 2.0 + ((cell.0 * 7 + i) % 9) as f64;
                let owner = Owner::Listed(FleetIndex(fleet));
                records.effort.push(Effort::new(owner, month, grid.centre(cell), effort, origin));
            }
        }
    }
    records.recaptures = drawn_recaptures(setup, &setup.survey(&records), &truth(setup), seed);
    records
}

/// One tag of a release, caught in an entry of the fishing.
fn caught_in(setup: &Setup, release: usize, entry: &Fishing) -> Recapture {
    let (month, at) = (Some(setup.period.month(entry.month)), Some(setup.domain.grid.centre(entry.cell)));
    let fleet = Some(setup.fleets[entry.fleet.0].label.clone());
    Recapture { release, month, at, fleet, count: 1, ..Recapture::default() }
}

fn drawn_recaptures(setup: &Setup, survey: &Survey, table: &Parameters, seed: u64) -> Vec<Recapture> {
    let returns = simulate(setup, survey, table, &mut ChaCha8Rng::seed_from_u64(seed)).unwrap();
    let of_release =
        |release: usize| returns[release].iter().map(move |&i| caught_in(setup, release, &survey.fishing[i]));
    (0..returns.len()).flat_map(of_release).collect()
}

fn fit(setup: &Setup, records: &Records) -> Fit {
    fit_survey(setup, &setup.survey(records))
}

fn fit_survey(setup: &Setup, survey: &Survey) -> Fit {
    estimate(setup, survey, &Parameters::starting(setup, survey), &Default::default(), Monitor::none()).unwrap()
}

/// A change of the table in which one parameter rises by `size`.
fn change_of(setup: &Setup, parameter: &Parameter, size: f64) -> Parameters {
    let mut change = Parameters::zero(setup);
    parameter.set(&mut change, size);
    change
}

/// Whether two values agree to a tolerance that is relative where they are large, and absolute where they are small.
fn is_close(found: f64, expected: f64, tolerance: f64) -> bool {
    (found - expected).abs() < tolerance * (1.0 + expected.abs())
}

fn nudged(table: &Parameters, parameter: &Parameter, share: f64) -> Parameters {
    let mut nudged = table.clone();
    parameter.set(&mut nudged, parameter.get(table) * (1.0 + share));
    nudged
}

#[test]
fn the_gradient_of_the_likelihood_matches_finite_differences() {
    let mut setup = setup();
    let survey = setup.survey(&simulated(&setup, 1));
    for (&catch, movement, stepping) in CatchRule::ALL
        .iter()
        .flat_map(|catch| [(catch, Movement::Regions, Stepping::Implicit), (catch, Movement::Uniform, Stepping::Adi)])
    {
        (setup.scheme.catch, setup.scheme.stepping, setup.movement) = (catch, stepping, movement);
        setup.likelihood = Likelihood::ALL[catch as usize % 2];
        let layout = ParameterLayout::new(&setup);
        let mut model = Model::new(&setup, &survey).unwrap();
        let table = layout.conform(&truth(&setup));
        let gradient = model.evaluate(&table, Negatives::Penalised).1;
        for parameter in &layout.parameters {
            let [up, down] =
                [1e-4, -1e-4].map(|share| model.evaluate(&nudged(&table, parameter, share), Negatives::Penalised).0);
            let (found, expected) = (parameter.gradient(&gradient) * parameter.get(&table), (up - down) / 2e-4);
            assert!(is_close(found, expected, 1e-5), "{:?} {catch:?}: {found} {expected}", parameter.key);
        }
    }
}

#[test]
fn the_fisher_matrix_matches_differences_of_the_predictions() {
    let setup = setup();
    let survey = setup.survey(&simulated(&setup, 1));
    let layout = ParameterLayout::new(&setup);
    let table = truth(&setup);
    let mut model = Model::new(&setup, &survey).unwrap();
    let direction = |i: usize| change_of(&setup, &layout.parameters[i], layout.parameters[i].get(&table));
    let fisher = model.differentiate(&table, layout.parameters.len(), direction, CohortEngine::fisher).unwrap();
    // The slope of 2 sqrt(C) is that of C over its Poisson deviation.
    let mut roots =
        |table: Parameters| model.cohort_at(&table).unwrap().expected().into_iter().map(f64::sqrt).collect::<Vec<_>>();
    let mut slope = |parameter| {
        let [up, down] = [1e-5, -1e-5].map(|share| roots(nudged(&table, parameter, share)));
        up.iter().zip(down).map(|(a, b)| (a - b) / 1e-5).collect()
    };
    let slopes: Vec<Vec<f64>> = layout.parameters.iter().map(&mut slope).collect();
    for (i, j) in (0..slopes.len()).flat_map(|i| (0..slopes.len()).map(move |j| (i, j))) {
        let expected: f64 = slopes[i].iter().zip(&slopes[j]).map(|(a, b)| a * b).sum();
        assert!(is_close(fisher[(i, j)], expected, 1e-5), "{i} {j}");
    }
}

#[test]
fn the_models_intervals_cover_independent_fish_as_often_as_they_claim() {
    let setup = Setup { prior: Priors::None, errors: Errors::Model, ..setup() };
    let layout = ParameterLayout::new(&setup);
    let truth = truth(&setup);
    let mut covered = Vec::new();
    for seed in 0..40 {
        let fit = fit(&setup, &simulated(&setup, seed));
        assert!(fit.converged());
        for (parameter, estimate) in layout.parameters.iter().zip(&fit.estimates) {
            let is_pond = parameter.key.region == Some(Region(3));
            assert_eq!(estimate.se.is_none(), is_pond, "only the pond is not identified");
            covered.extend(estimate.interval().map(|Bounds(low, high)| (low..high).contains(&parameter.get(&truth))));
        }
    }
    let share = covered.iter().filter(|&&is| is).count() as f64 / covered.len() as f64;
    assert!((0.92..0.98).contains(&share), "{share}");
}

#[test]
fn a_parameter_stops_on_its_bound_and_says_so() {
    let mut setup = setup();
    setup.limits.natural_mortality = Bounds(0.01, 0.05);
    let fit = fit(&setup, &simulated(&setup, 1));
    let m = fit.estimate(ParameterKey::plain(Quantity::M)).unwrap();
    assert!(fit.converged() && m.on_bound && (m.value - 0.05).abs() < 1e-15);
    assert_eq!((m.se, fit.uncertainty(m).as_str()), (None, "on its bound"));
}

#[test]
fn a_cancelled_fit_keeps_the_last_point_that_it_reported() {
    let setup = setup();
    let survey = setup.survey(&simulated(&setup, 1));
    let reported = Mutex::new(Vec::new());
    let stop = AtomicBool::new(false);
    let on_iteration = |_, parameters| {
        reported.lock().unwrap().push(parameters);
        stop.store(reported.lock().unwrap().len() == 3, Ordering::Relaxed);
    };
    let start = Parameters::starting(&setup, &survey);
    let monitor = FitMonitor { on_iteration: &on_iteration, ..Monitor { stop: &stop, ..Monitor::none() }.into() };
    let fit = estimate(&setup, &survey, &start, &Default::default(), monitor).unwrap();
    let reported = reported.into_inner().unwrap();
    assert_eq!((fit.ending, &fit.parameters(&setup)), (Ending::Cancelled, &reported[2]));
    assert!(fit.last.objective < fit.history[0].objective);
}

#[test]
fn returns_add_up_the_same_by_cell_by_month_and_by_time_at_liberty() {
    let setup = setup();
    let records = simulated(&setup, 1);
    let prediction = Prediction::new(setup.clone(), Arc::new(setup.survey(&records)), &truth(&setup), &[]).unwrap();
    let total =
        |returns: Vec<Returns>| returns.iter().fold([0.0; 2], |sum, r| [sum[0] + r.observed, sum[1] + r.predicted]);
    let mut caught = 0.0;
    for (i, fleet) in setup.fleets.iter().enumerate() {
        let which = Some(FleetIndex(i));
        let [observed, predicted] = total(prediction.returns_by_month(which));
        let own = records.recaptures.iter().filter(|tag| tag.fleet.as_ref() == Some(&fleet.label));
        assert_eq!(observed, own.count() as f64);
        let by_cell = prediction.returns_by_cell(which, setup.period).into_iter().flatten().collect();
        for other in [total(by_cell), total(prediction.returns_by_liberty(which))] {
            assert!(other[0] == observed && (other[1] - predicted).abs() < 1e-9);
        }
        caught += predicted / fleet.reporting_rate;
    }
    assert!((caught - prediction.budgets[12].caught).abs() < 1e-9, "unreported tags are caught too");
    for returns in prediction.returns_by_liberty(None) {
        assert!((returns.observed - returns.predicted).abs() < 4.0 * returns.predicted.sqrt(), "{returns:?}");
    }
}

#[test]
fn disguised_effort_files_are_matched_to_their_fleets() {
    let mut setup = setup();
    let records = simulated(&setup, 1);
    assert_eq!(suggest_fleets(&setup, &records, &setup.survey(&records)), []);
    (setup.fleets[0].label, setup.fleets[1].label) = ("XX".into(), "YY".into());
    let suggested = suggest_fleets(&setup, &records, &setup.survey(&records));
    assert_eq!(suggested.iter().map(|s| (s.fleet.0, s.label.as_str())).collect::<Vec<_>>(), [(0, "AAPL"), (1, "BBPS")]);
    assert!(suggested.iter().all(|s| s.coinciding == s.placed && !s.by_elimination));
}

#[test]
fn movement_is_carried_over_to_new_seasons() {
    let halves = setup();
    let with = |starts: Vec<u8>| Setup { seasons: Seasons::recurring(starts), ..halves.clone() };
    let table = truth(&halves);
    let quarters = with(vec![1, 4, 7, 10]);
    let year = with(vec![3]);
    assert_eq!(table.carried_over(&halves, &quarters).carried_over(&quarters, &halves), table);
    let mean = table.carried_over(&halves, &year).movement[0];
    assert!((mean.u - 0.1).abs() < 1e-12 && (mean.d - (3000.0f64 * 4500.0).sqrt()).abs() < 1e-8);
}
