//! A sea that circles the globe.

use super::tagged::{check_gradient, fix, nll, recapture, release, uniform};
use super::*;
use crate::likelihood::{Deaths, Engine};
use crate::ocean::Geometry;

/// Tags and a track that cross 180°, on a ring that starts at `west`.
fn ring(west: f64, engine: Engine, mortality: Deaths) -> (Setup, Records) {
    let grid = Grid {
        west: 0.0,
        south: -65.0,
        cell_width: 5.0,
        cell_height: 2.5,
        geometry: Geometry::Sphere,
        ..Grid::for_test(72, 6)
    };
    let period = Period { first: Month::ZERO, last: Month::ZERO + 4 };
    let mut setup = Setup::new(Domain::all_water(grid), period, vec![Fleet::new("AAPL")]);
    (setup.engine, setup.movement, setup.tag_options.mortality, setup.has_tracks) =
        (engine, Movement::Uniform, mortality, true);
    let sites = period.months().flat_map(|month| grid.cells().map(move |cell| (month, cell)));
    let row = |(month, cell): (_, Cell)| {
        Effort::new(
            Owner::Listed(FleetIndex(0)),
            month,
            grid.centre(cell),
            1.0 + (cell.0 % 7) as f64,
            Origin::default(),
        )
    };
    let caught = [(1.2, [36.3, 3.1]), (2.7, [37.4, 2.2]), (4.1, [34.6, 3.9])];
    let records = Records {
        releases: vec![release(&setup, 0.3, [35.9, 3.3], 50.0)],
        recaptures: caught.map(|(time, at)| recapture(&setup, 0, time, at)).into(),
        fixes: (0..8)
            .map(f64::from)
            .map(|i| fix(&setup, 0.2 + 0.4 * i, [35.4 + 0.17 * i, 3.0 + 0.1 * i.sin()]))
            .collect(),
        effort: sites.map(row).collect(),
        ..Records::default()
    };
    setup.domain.grid.west = west;
    (setup, records)
}

#[test]
fn a_ring_gives_the_same_answer_wherever_it_is_cut() {
    for engine in [Engine::Cohort, Engine::Kalman] {
        for mortality in [Deaths::Auto, Deaths::Ignore] {
            let [far, through] = [0.0, -180.0].map(|west| {
                let (setup, records) = ring(west, engine, mortality);
                nll(&setup, &records, &uniform(&setup, [1.0, 0.2, 9000.0]))
            });
            assert!(is_close(through, far, 1e-9), "{engine:?} {mortality:?}: {through} {far}");
            let (setup, records) = ring(-180.0, engine, mortality);
            check_gradient(&setup, &records);
        }
    }
}
