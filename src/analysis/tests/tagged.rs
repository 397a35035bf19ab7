//! The Kalman and Markov engines, against closed forms, finite differences, each other and simulated fish.

use proptest::prelude::*;
use rand::RngExt;

use super::driven::{forms, somewhere, survey_of};
use super::*;
use crate::data::{Fix, StatedError};
use crate::likelihood::{Deaths, Engine, FixError, KnownEnds, Linearisation, Spreading, TagLoss, TagOptions};
use crate::model::{Fish, RandomWalk, paths};
use crate::ocean::{Day, Edge, Edges, Geometry, Position};

const ENGINES: [Engine; 2] = [Engine::Kalman, Engine::Markov];

pub(super) fn day(setup: &Setup, months: f64) -> Day {
    Day::after_months(setup.period.first, months).unwrap()
}

pub(super) fn release(setup: &Setup, time: f64, [east, north]: [f64; 2], tags: f64) -> Release {
    let (day, at) = (day(setup, time), setup.domain.grid.position(east, north));
    Release { day: Some(day), ..Release::new(day.month(), at, tags, Origin::default()) }
}

pub(super) fn recapture(setup: &Setup, release: usize, time: f64, [east, north]: [f64; 2]) -> Recapture {
    let day = day(setup, time);
    let at = Some(setup.domain.grid.position(east, north));
    let fleet = Some("AAPL".into());
    Recapture { release, month: Some(day.month()), day: Some(day), at, fleet, count: 1, ..Recapture::default() }
}

pub(super) fn fix(setup: &Setup, time: f64, [east, north]: [f64; 2]) -> Fix {
    let (day, at) = (day(setup, time), setup.domain.grid.position(east, north));
    let error = Some(StatedError { deviations: [20.0, 35.0], correlation: 0.0 });
    Fix { track: "A".into(), month: day.month(), day: Some(day), at, error, origin: Origin::default() }
}

/// Uniform movement with no land, fished evenly if it has a fleet.
pub(super) fn open_sea(engine: Engine, side: usize, months: i32, fleets: usize) -> (Setup, Records) {
    let domain = Domain::all_water(Grid::for_test(side, side));
    let period = Period { first: Month::ZERO, last: Month::ZERO + (months - 1) };
    let fleets = vec![Fleet { reporting_rate: 0.8, ..Fleet::new("AAPL") }; fleets];
    let setup = Setup { engine, movement: Movement::Uniform, ..Setup::new(domain, period, fleets) };
    let sites = setup.period.months().flat_map(|month| setup.domain.grid.cells().map(move |cell| (month, cell)));
    let row = |(month, cell)| {
        Effort::new(Owner::Listed(FleetIndex(0)), month, setup.domain.grid.centre(cell), 5.0, Origin::default())
    };
    let effort = sites.filter(|_| !setup.fleets.is_empty()).map(row).collect();
    (setup, Records { effort, ..Records::default() })
}

pub(super) fn uniform(setup: &Setup, movement: [f64; 3]) -> Parameters {
    let table = Parameters::new(setup, 0.2, vec![0.03; setup.fleets.len()], |_, _| movement);
    Parameters { observation_sd: [25.0; 2], ..table }
}

pub(super) fn nll(setup: &Setup, records: &Records, table: &Parameters) -> f64 {
    Model::new(setup, &setup.survey(records)).unwrap().nll(table)
}

/// The small sea's first months, with some tags dated to the day, and a track that runs by the shore.
pub(super) fn mixed(setup: &Setup) -> Records {
    let mut records = simulated(&super::setup(), 1);
    records.recaptures = records.recaptures.into_iter().step_by(25).collect();
    records.releases.push(release(setup, 0.37, [6.3, 4.2], 40.0));
    let caught = [(0.9, [5.1, 3.3]), (2.45, [7.6, 1.2]), (2.6, [3.7, 6.6])];
    records.recaptures.extend(caught.map(|(time, at)| recapture(setup, 6, time, at)));
    let place = |i: f64| [7.2 + 0.5 * i + 0.4 * (3.0 * i).sin(), 4.0 + (1.3 * i).cos()];
    records.fixes = (0..9).map(f64::from).map(|i| fix(setup, 0.55 + 0.17 * i, place(i))).collect();
    records
}

pub(super) fn check_gradient(setup: &Setup, records: &Records) {
    let survey = survey_of(setup, records);
    let layout = ParameterLayout::new(setup);
    let mut model = Model::new(setup, &survey).unwrap();
    let table = layout.conform(&somewhere(setup, &survey));
    let gradient = model.evaluate(&table, Negatives::AsTheyStand).1;
    // Along one direction for each kind of parameter, which every parameter has a part in.
    for kind in layout.parameters.chunk_by(|a, b| a.key.name == b.key.name) {
        let step = |i: usize| (1.0 + (i as f64).sin() / 2.0) * kind[i].key.name.scale().slope(kind[i].get(&table));
        let [up, down] = [1e-5, -1e-5].map(|size| {
            let mut moved = table.clone();
            (0..kind.len()).for_each(|i| kind[i].set(&mut moved, kind[i].get(&table) + size * step(i)));
            model.nll(&moved)
        });
        let found: f64 = (0..kind.len()).map(|i| kind[i].gradient(&gradient) * step(i)).sum();
        let expected = (up - down) / 2e-5;
        let what = (setup.engine, setup.movement, setup.tag_options, kind[0].key.name);
        assert!(is_close(found, expected, 2e-5), "{what:?}: {found} {expected}");
    }
}

pub(super) fn shortened(setup: Setup, engine: Engine) -> Setup {
    Setup { engine, has_tracks: true, period: Period { last: setup.period.first + 3, ..setup.period }, ..setup }
}

#[test]
fn every_movement_has_its_exact_gradient_in_every_engine() {
    let plain = [Movement::Uniform, Movement::Regions].map(|movement| Setup { movement, ..setup() });
    for (setup, engine) in
        forms().into_iter().chain(plain).flat_map(|setup| ENGINES.map(|engine| (setup.clone(), engine)))
    {
        let mut setup = shortened(setup, engine);
        setup.tag_options.split = Some(1);
        check_gradient(&setup, &mixed(&setup));
    }
}

proptest! {
    #![proptest_config(crate::base::seeded(16))]
    #[test]
    fn any_settings_keep_the_gradient_exact(choices in proptest::array::uniform9(0usize..6)) {
        let mut setup = shortened(setup(), ENGINES[choices[0] % 2]);
        let options = &mut setup.tag_options;
        (options.filter, options.spreading) = (Linearisation::ALL[choices[1] % 3], Spreading::ALL[choices[2] % 2]);
        (options.mortality, options.fix_error) = (Deaths::ALL[choices[3] % 3], FixError::ALL[choices[4] % 3]);
        (options.split, options.buffer) = (Some(1 + choices[5] % 2), choices[5] / 2);
        options.known_ends = KnownEnds::ALL[choices[6] % 3];
        setup.domain.grid.geometry = Geometry::ALL[choices[7] % 2];
        setup.domain.edges = Edges::all(Edge::ALL[choices[8] % 2]);
        let shedding = 0.01 * choices[8] as f64;
        setup.tag_loss = TagLoss { tagging_mortality: 0.1, immediate_shedding: 0.05, shedding };
        setup.treatment.filter.mixing_days = (choices[7] > 2).then_some(20.0);
        check_gradient(&setup, &mixed(&setup));
    }

    #[test]
    fn the_chances_of_all_fates_sum_to_one(
        engine in 0usize..2, edge in 0usize..2, buffer in 0usize..3, time in 0.0..3.9, east in 0.1..11.9,
        ) {
        let mut setup = shortened(setup(), ENGINES[engine]);
        (setup.domain.edges, setup.domain.grid.geometry) = (Edges::all(Edge::ALL[edge]), Geometry::Sphere);
        setup.tag_options.buffer = buffer;
        setup.treatment.filter.mixing_days = Some(9.0 * buffer as f64);
        let releases = vec![release(&setup, time, [east, 3.3], 1.0)];
        let records = Records { releases, recaptures: vec![], ..mixed(&setup) };
        let survey = Arc::new(setup.survey(&records));
        let table = truth(&setup);
        let prediction = Prediction::new(setup.clone(), survey, &table, &[]).unwrap();
        for budget in &prediction.budgets[time as usize..] {
            prop_assert!((budget.alive + budget.caught + budget.died + budget.left - 1.0).abs() < 1e-10, "{budget:?}");
        }
        prop_assert_eq!(prediction.budgets[4].left > 0.0, (engine, edge) == (1, 1));
        // With no track, -log L is that of the tag's never coming back.
        let never = nll(&setup, &Records { fixes: vec![], ..records }, &table);
        prop_assert!(((-never).exp() + prediction.expected.iter().sum::<f64>() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn the_filter_is_the_closed_form_for_constant_drift_and_diffusion() {
    let [u, v, d] = [1.5, -0.8, 4000.0];
    let (mut setup, mut records) = open_sea(Engine::Kalman, 40, 6, 1);
    let (from, to, months) = ([20.3, 19.6], [24.2, 17.7], 2.93);
    records.releases.push(release(&setup, 0.44, from, 10.0));
    records.recaptures.push(recapture(&setup, 0, 0.44 + months, to));
    setup.tag_loss = TagLoss { tagging_mortality: 0.1, immediate_shedding: 0.0, shedding: 0.05 };
    let residual = (60.0 * (to[0] - from[0]) - 30.0 * u * months).hypot(60.0 * (to[1] - from[1]) - 30.0 * v * months);
    let of_place = residual * residual / (4.0 * d * months) + (4.0 * std::f64::consts::PI * d * months).ln();
    let (reported, z) = (0.9 * 0.8 * 0.15, 0.2 + 0.05 + 0.15);
    let of_fates = z * months - f64::ln(reported) - 9.0 * (1.0 - reported / z * (1.0 - f64::exp(-z * 5.56))).ln();
    for &filter in Linearisation::ALL {
        for (mortality, expected) in [(Deaths::Ignore, of_place), (Deaths::Estimate, of_place + of_fates)] {
            (setup.tag_options.filter, setup.tag_options.mortality) = (filter, mortality);
            // The cloud's last tail is past the fishing.
            let found = nll(&setup, &records, &uniform(&setup, [u, v, d]));
            assert!((found - expected).abs() < 1e-5, "{filter:?} {mortality:?}");
        }
    }
}

/// A track is jointly normal, so its likelihood and its smoothed positions follow from one dense matrix.
#[test]
fn a_track_is_filtered_and_smoothed_as_its_joint_normal_distribution_says() {
    use faer::linalg::solvers::Solve;
    let times = [0.2, 0.31, 0.8, 1.15, 1.2, 2.0f64];
    let [u, v, d] = [1.5, -0.8, 3000.0];
    let error = 25.0f64;
    let seen = [[12.2, 12.6], [12.9, 12.1], [13.1, 13.0], [14.4, 11.8], [13.9, 11.2], [15.3, 11.9]];
    let covariance = |i: usize, j: usize| error * error + 2.0 * d * (times[i].min(times[j]) - times[0]);
    let joint = faer::Mat::from_fn(5, 5, |i, j| covariance(i + 1, j + 1) + f64::from(i == j) * error * error);
    let carried = |i: usize, axis: usize| 60.0 * seen[0][axis] + 30.0 * [u, v][axis] * (times[i] - times[0]);
    let residuals = faer::Mat::from_fn(5, 2, |i, axis| 60.0 * seen[i + 1][axis] - carried(i + 1, axis));
    let pulls = joint.partial_piv_lu().solve(&residuals);
    let expected = 0.5 * (residuals.transpose() * &pulls).diagonal().column_vector().sum()
        + joint.determinant().ln()
        + 5.0 * std::f64::consts::TAU.ln();
    let with_third = faer::Mat::from_fn(5, 1, |i, _| covariance(2, i + 1));
    let variance = covariance(2, 2) - (with_third.transpose() * joint.partial_piv_lu().solve(&with_third))[(0, 0)];
    for (engine, tolerance) in [(Engine::Kalman, 1e-7), (Engine::Markov, 0.03)] {
        let (mut setup, mut records) = open_sea(engine, 26, 3, 0);
        (setup.has_tracks, setup.tag_options.split) = (true, Some(8));
        records.fixes = times.iter().zip(seen).map(|(&time, at)| fix(&setup, time, at)).collect();
        let table = uniform(&setup, [u, v, d]);
        assert!((nll(&setup, &records, &table) - expected).abs() < tolerance, "{engine:?}");
        let smoothed = paths::paths(&setup, &setup.survey(&records), &table).unwrap()[0][2].smoothed;
        for axis in 0..2 {
            let mean = carried(2, axis) + (with_third.transpose() * &pulls)[(0, axis)];
            assert!((smoothed.mean[axis] - mean / 60.0).abs() < tolerance, "{engine:?}");
            assert!((3600.0 * smoothed.variances()[axis] / variance - 1.0).abs() < tolerance, "{engine:?}");
        }
    }
}

/// On a sphere of radius R, the mean cosine of the angle walked is exp(-2 D t/R²).
#[test]
fn both_engines_walk_on_a_sphere() {
    for engine in ENGINES {
        let (mut setup, mut records) = open_sea(engine, 50, 3, 0);
        (setup.domain.grid.geometry, setup.domain.grid.south, setup.domain.grid.cell_width) =
            (Geometry::Sphere, 25.0, 2.0);
        setup.tag_options.split = Some(1);
        records.releases.push(release(&setup, 0.0, [25.5, 25.5], 1.0));
        records.recaptures.push(recapture(&setup, 0, 2.0, [25.5, 25.5]));
        let (grid, from): (_, Position) = (setup.domain.grid, records.releases[0].at);
        let cloud =
            paths::recapture_forecast(&setup, &setup.survey(&records), &uniform(&setup, [0.0, 0.0, 12_000.0]), None)
                .unwrap()
                .cloud;
        let radius = 60f64.to_degrees();
        let mean = |of: &dyn Fn(Position) -> f64| {
            grid.cells().map(|cell| cloud.cells[cell.0] * of(grid.centre(cell))).sum::<f64>()
        };
        let fall = 1.0 - (-2.0 * 12_000.0 * 2.0 / (radius * radius)).exp();
        assert!(((1.0 - mean(&|at| (at.distance(from) / radius).cos())) / fall - 1.0).abs() < 0.02, "{engine:?}");
        // The same holds of the height above the equator, which needs the drift towards it.
        let height = |at: Position| at.lat.to_radians().sin();
        assert!(((1.0 - mean(&height) / height(from)) / fall - 1.0).abs() < 0.02, "{engine:?}");
    }
}

#[test]
fn the_three_engines_expect_the_same_returns_in_a_uniform_sea() {
    let [cohort, kalman, markov] = [Engine::Cohort, Engine::Kalman, Engine::Markov].map(|engine| {
        let (mut setup, mut records) = open_sea(engine, 31, 4, 1);
        (setup.scheme.substeps, setup.tag_options.split, setup.tag_loss.shedding, setup.tag_loss.tagging_mortality) =
            (64, Some(1), 0.05, 0.1);
        records.releases.push(release(&setup, 0.0, [13.5, 16.5], 1000.0));
        let survey = setup.survey(&records);
        let table = uniform(&setup, [1.0, -0.5, 8000.0]);
        Model::new(&setup, &survey).unwrap().expected_returns(&setup, &survey, &table).complete.split_off(31 * 31)
    });
    let apart =
        |other: &[f64]| other.iter().zip(&markov).map(|(a, b)| (a - b).abs()).sum::<f64>() / markov.iter().sum::<f64>();
    assert!(apart(&cohort) < 0.005 && apart(&kalman) < 0.03, "{} {}", apart(&cohort), apart(&kalman));
}

#[test]
fn the_chain_is_the_cohort_model_with_exact_time_steps_and_the_papers_spreading_gathers_fish_where_d_is_low() {
    let of_engine = |engine, spreading| {
        let mut setup = Setup { engine, ..setup() };
        (setup.scheme.substeps, setup.tag_options.split, setup.tag_options.spreading, setup.domain.grid.geometry) =
            (64, Some(1), spreading, Geometry::Sphere);
        setup.domain.edges.north = Edge::Open;
        let survey = Arc::new(setup.survey(&simulated(&setup, 1)));
        let table = truth(&setup);
        Prediction::new(setup, survey, &table, &[]).unwrap().density.row(11).to_vec()
    };
    let cohort = of_engine(Engine::Cohort, Spreading::Fickian);
    let chain = of_engine(Engine::Markov, Spreading::Fickian);
    let papers = of_engine(Engine::Markov, Spreading::Paper);
    assert!(cohort.iter().zip(&chain).all(|(a, b)| (a - b).abs() <= 0.005 * b));
    // Across the border, D rises from 4,500 to 6,000.
    let step = |density: &[f32]| density[3 * 14 + 5] / density[3 * 14 + 6];
    assert!((step(&papers) / step(&chain) / (6000.0 / 4500.0) - 1.0).abs() < 0.06);
}

#[test]
fn both_engines_recover_the_truth_from_fish_that_swim_one_by_one() {
    let (mut setup, mut records) = open_sea(Engine::Kalman, 24, 6, 1);
    records.effort.iter_mut().for_each(|row| row.effort *= 1.0 + 0.8 * (row.at.lon / 2.0).sin());
    (setup.has_tracks, setup.prior, setup.tag_options.split) = (true, Priors::None, Some(2));
    setup.tag_loss = TagLoss { tagging_mortality: 0.2, immediate_shedding: 0.1, shedding: 0.04 };
    let start = Fish { time: 0.3, at: [10.3, 13.2] };
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let truth = uniform(&setup, [1.0, -0.5, 3000.0]);
    records.releases.push(release(&setup, start.time, start.at, 2000.0));
    let survey = setup.survey(&records);
    let ocean = RandomWalk::new(&setup, &survey, &truth).unwrap();
    let caught = (0..2000).filter_map(|_| ocean.fate(start, rng));
    records.recaptures = caught.map(|(fish, _)| recapture(&setup, 0, fish.time, fish.at)).collect();
    let mut fish = start;
    for _ in 0..80 {
        let seen = fish.at.map(|cells| cells + 25.0 / 60.0 * rng.sample::<f64, _>(rand_distr::StandardNormal));
        records.fixes.push(fix(&setup, fish.time, seen));
        fish = ocean.advance(fish, fish.time + 0.07, rng).unwrap();
    }
    for engine in ENGINES {
        let setup = Setup { engine, ..setup.clone() };
        let found = fit(&setup, &records);
        assert!(found.converged() && found.estimates.len() == 6);
        for (estimate, parameter) in found.estimates.iter().zip(ParameterLayout::new(&setup).parameters) {
            let error = (estimate.value - parameter.get(&truth)).abs();
            assert!(error < 3.0 * estimate.se.unwrap(), "{engine:?} {estimate:?}");
        }
    }
}

#[test]
fn a_mixing_period_takes_out_its_recaptures_and_its_fishing() {
    for engine in ENGINES {
        let (mut setup, mut records) = open_sea(engine, 30, 3, 1);
        // January has 31 days.
        (setup.treatment.filter.mixing_days, setup.tag_options.split) = (Some(15.5), Some(1));
        records.releases.push(release(&setup, 0.0, [15.5, 15.5], 10.0));
        records.recaptures.extend([0.1, 0.3].map(|time| recapture(&setup, 0, time, [15.6, 15.2])));
        let recovered = f64::exp(-0.2 * 0.5) * 0.8 * 0.15 / 0.35 * (1.0 - f64::exp(-0.35 * 2.5));
        let found = nll(&setup, &records, &uniform(&setup, [0.0, 0.0, 2000.0]));
        assert!((found + 8.0 * (1.0 - recovered).ln()).abs() < 1e-8);
    }
}

#[test]
fn held_out_parts_add_up_to_the_whole() {
    for engine in ENGINES {
        let setup = shortened(setup(), engine);
        let setup = Setup { tag_options: TagOptions { split: Some(1), ..setup.tag_options }, ..setup };
        let survey = setup.survey(&mixed(&setup));
        let table = truth(&setup);
        let of = |survey: &Survey| Model::new(&setup, survey).unwrap().nll(&table);
        let parts: f64 = (0..3).map(|fold| of(&survey.of_releases(|i| i % 3 == fold))).sum();
        assert!(survey.experiments() == 6 && (parts - of(&survey)).abs() < 1e-8);
    }
}
