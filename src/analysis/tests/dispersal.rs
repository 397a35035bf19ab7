//! Movement alone in the cohort engine.

use std::f64::consts::TAU;

use super::driven::forms;
use super::tagged::{check_gradient, mixed, nll, open_sea, recapture, release, shortened, uniform};
use super::*;
use crate::likelihood::{Deaths, Engine, ReleaseTiming};
use crate::model::{Fish, RandomWalk};

fn alone(mut setup: Setup) -> Setup {
    setup.tag_options.mortality = Deaths::Ignore;
    setup
}

#[test]
fn every_movement_has_its_exact_gradient() {
    let mut anisotropic = setup();
    anisotropic.refinements.is_anisotropic = true;
    for (i, setup) in forms().into_iter().chain([setup(), anisotropic]).enumerate() {
        let mut setup = Setup { release_timing: ReleaseTiming::ALL[i % 2], ..alone(setup) };
        setup.domain.edges = Default::default();
        check_gradient(&setup, &mixed(&setup));
    }
}

#[test]
fn a_recapture_in_open_sea_has_the_normal_density_of_its_own_day() {
    let (mut setup, mut records) = open_sea(Engine::Cohort, 61, 9, 0);
    setup.scheme.substeps = 32;
    let [u, v, d] = [0.6, -0.3, 25_000.0];
    for (released, caught) in [(0.21, 1.57), (0.8, 3.33), (1.45, 8.9)] {
        records.releases = vec![release(&setup, released, [30.3, 30.9], 1.0)];
        records.recaptures = vec![recapture(&setup, 0, caught, [33.5, 28.5])];
        let months = caught - released;
        let off: f64 =
            [60.0 * 3.2 - 30.0 * u * months, 60.0 * -2.4 - 30.0 * v * months].map(|off| off * off).iter().sum();
        let expected = off / (4.0 * d * months) + (2.0 * TAU * d * months).ln();
        let found = nll(&setup, &records, &uniform(&setup, [u, v, d]));
        assert!((found - expected).abs() < 0.02, "{caught}: {found} {expected}");
    }
}

#[test]
fn the_chances_of_all_the_cells_add_up_to_one() {
    let setup = Setup { release_timing: ReleaseTiming::Within, ..alone(setup()) };
    let grid = setup.domain.grid;
    for (has_days, caught) in [(true, 0.75), (true, 11.99), (false, 0.5), (false, 6.5)] {
        let dated = release(&setup, 0.7, [11.9, 0.2], 1.0);
        let releases = vec![Release { day: dated.day.filter(|_| has_days), ..dated }];
        let chance = |(cell, _)| {
            let tag = Recapture { at: Some(grid.centre(cell)), ..recapture(&setup, 0, caught, [0.0; 2]) };
            let recaptures = vec![Recapture { day: tag.day.filter(|_| has_days), ..tag }];
            let records = Records { releases: releases.clone(), recaptures, ..Records::default() };
            (-nll(&setup, &records, &truth(&setup))).exp() * grid.dx(0) * grid.dy()
        };
        assert!(is_close(setup.domain.water().map(chance).sum(), 1.0, 1e-9), "{has_days} {caught}");
    }
}

#[test]
fn fish_that_walk_in_a_narrow_sea_are_recovered_and_no_map_has_any_on_land() {
    let setup = Setup { movement: Movement::Uniform, ..alone(setup()) };
    let table = uniform(&setup, [0.5, -0.3, 6000.0]);
    let starts = [0.1, 0.6, 1.3, 2.8].map(|time| Fish { time, at: [9.2 - time, 2.0 + time] });
    let releases = starts.iter().map(|fish| release(&setup, fish.time, fish.at, 300.0)).collect();
    let mut records = Records { releases, ..Records::default() };
    let survey = setup.survey(&records);
    let walk = RandomWalk::new(&setup, &survey, &table).unwrap();
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for i in 0..1200 {
        let caught = walk.advance(starts[i % 4], starts[i % 4].time + 0.5 + (i % 83) as f64 / 10.0, rng).unwrap();
        records.recaptures.push(recapture(&setup, i % 4, caught.time, caught.at));
    }
    let setup = Setup { scheme: crate::transport::Scheme { substeps: 8, ..setup.scheme }, ..setup };
    let fit = fit(&setup, &records);
    for (parameter, estimate) in ParameterLayout::new(&setup).parameters.iter().zip(&fit.estimates) {
        let off = (estimate.value - parameter.get(&table)) / estimate.model_se.unwrap();
        assert!(off.abs() < 3.0, "{estimate:?}");
    }
    assert!(fit.cautions.iter().any(|caution| caution.text.contains("where the boats were")));

    for &engine in Engine::ALL {
        let setup = Setup { has_tracks: false, ..shortened(setup.clone(), engine) };
        let prediction = Prediction::new(setup.clone(), setup.survey(&records).into(), &table, &[]).unwrap();
        let caught = prediction.returns_by_cell(None, setup.period);
        for cell in setup.domain.grid.cells().filter(|&cell| !setup.domain.is_water(cell)) {
            assert!(prediction.density.column(cell.0).sum() == 0.0 && caught[cell.0].is_none(), "{engine:?}");
        }
        if engine == Engine::Cohort {
            assert!((prediction.density.row(3).sum() - 1200.0).abs() < 0.01);
            let [observed, predicted] =
                caught.iter().flatten().fold([0.0; 2], |sum, own| [sum[0] + own.observed, sum[1] + own.predicted]);
            assert!(is_close(predicted, observed, 1e-3));
        }
    }
}
