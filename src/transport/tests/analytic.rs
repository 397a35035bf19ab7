use std::f64::consts::PI;

use super::*;
use crate::ocean::{DAYS_PER_MONTH, NAUTICAL_MILES_PER_DEGREE, Position};

/// The tags in each cell after so many months of one flow, with no fishing.
fn evolve(
    domain: &Domain,
    scheme: Scheme,
    flow: [f64; 3],
    natural: f64,
    months: usize,
    start: impl Fn(Cell) -> f64,
) -> Vec<f64> {
    let mut solver = Solver::new(domain, scheme, &vec![0; months], &[]).unwrap();
    solver.set_flows(&[Flow::uniform(domain.grid.len(), flow)]);
    let releases = domain.grid.cells().map(|cell| GriddedRelease { month: 0, cell, tags: start(cell) }).collect();
    let mortality = Mortality { natural: vec![natural; months], fishing: vec![] };
    solver.run(0..months, releases, &mortality).density(months).collect()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

/// A Gaussian cloud of one tag that drifts, spreads and decays for two months, well inside a 24-degree square.
/// Returns the solver's tags by cell, and the exact ones.
fn gaussian(cells: usize, advection: Advection, stepping: Stepping, substeps: usize) -> (Vec<f64>, Vec<f64>) {
    let [u, v, d] = [2.0, -1.2, 2500.0];
    let natural = 0.15;
    let size = 24.0 / cells as f64;
    let domain = Domain::for_test(Grid { cell_width: size, cell_height: size, ..Grid::for_test(cells, cells) });
    let exact = |cell, t: f64| {
        let at = domain.grid.centre(cell);
        let variance = 90.0 * 90.0 + 2.0 * d * t;
        let x = (at.lon - 181.0) * NAUTICAL_MILES_PER_DEGREE - u * DAYS_PER_MONTH * t;
        let y = (at.lat - 12.6) * NAUTICAL_MILES_PER_DEGREE - v * DAYS_PER_MONTH * t;
        (-(x * x + y * y) / (2.0 * variance) - natural * t).exp() / (2.0 * PI * variance) * domain.grid.dy().powi(2)
    };
    let scheme = Scheme { advection, stepping, substeps, ..Scheme::default() };
    let solved = evolve(&domain, scheme, [u, v, d], natural, 2, |cell| exact(cell, 0.0));
    (solved, domain.grid.cells().map(|cell| exact(cell, 2.0)).collect())
}

#[test]
fn every_scheme_follows_a_gaussian_with_drift_and_decay() {
    let tolerances = [(Advection::Fitted, 0.012), (Advection::Centred, 0.012), (Advection::Upwind, 0.05)];
    for &stepping in Stepping::ALL {
        for (advection, tolerance) in tolerances {
            let (solved, exact) = gaussian(96, advection, stepping, 32);
            assert!(distance(&solved, &exact) < tolerance, "{advection:?} {stepping:?}: {}", distance(&solved, &exact));
            assert_close(solved.iter().sum(), (-0.3f64).exp(), 1e-4, (advection, stepping));
        }
    }
}

#[test]
fn upwind_is_first_order_in_space_and_the_others_second() {
    for (advection, order) in [(Advection::Upwind, 1.0), (Advection::Centred, 2.0), (Advection::Fitted, 2.0)] {
        let [coarse, fine] =
            [96, 192].map(|cells| gaussian(cells, advection, Stepping::Adi, 64)).map(|(a, b)| distance(&a, &b));
        assert_close((coarse / fine).log2(), order, 0.05, advection);
    }
}

#[test]
fn implicit_is_first_order_in_time_and_adi_second() {
    for advection in [Advection::Fitted, Advection::Upwind, Advection::Centred] {
        for (stepping, order) in [(Stepping::Implicit, 1.0), (Stepping::Adi, 2.0)] {
            // On one grid the error in space cancels from the differences.
            let [a, b, c] = [16, 32, 64].map(|substeps| gaussian(32, advection, stepping, substeps).0);
            assert_close((distance(&a, &b) / distance(&b, &c)).log2(), order, 0.03, (advection, stepping));
        }
    }
}

#[test]
fn each_catch_scheme_has_its_order_in_the_rate_of_loss() {
    // With no movement the exact exposure is (1 - exp(-Z))/Z. `start` misses it by Z/2, and `trapezoid` by Z²/12.
    for scheme in every_scheme(400) {
        for z in [0.04f64, 0.02] {
            let mut solver =
                Solver::new(&Domain::for_test(Grid::for_test(1, 1)), scheme, &[0], &[(0, Cell(0))]).unwrap();
            solver.set_flows(&[Flow::zero(1)]);
            let releases = vec![GriddedRelease { month: 0, cell: Cell(0), tags: 1.0 }];
            let run = solver.run(0..1, releases, &Mortality { natural: vec![0.25 * z], fishing: vec![0.75 * z] });
            let error = run.exposures()[0] + (-z).exp_m1() / z;
            match scheme.catch {
                CatchRule::Start => assert_close(error, z / 2.0, 0.03, scheme),
                CatchRule::Trapezoid => assert_close(error, z * z / 12.0, 0.03, scheme),
                CatchRule::Baranov | CatchRule::Integrated => assert!(error.abs() < 1e-9, "{scheme:?}: {error}"),
            }
        }
    }
}

const FINE: Scheme =
    Scheme { advection: Advection::Fitted, stepping: Stepping::Adi, catch: CatchRule::Integrated, substeps: 40 };

#[test]
fn spherical_harmonics_decay_at_their_rate_on_the_globe() {
    let grid =
        Grid { south: -90.0, cell_width: 3.0, cell_height: 3.0, geometry: Geometry::Sphere, ..Grid::for_test(60, 60) };
    let d = 5e5;
    let radius = NAUTICAL_MILES_PER_DEGREE.to_degrees();
    // Both are of degree 1, and have no flux through the meridians that bound this half of the globe.
    let harmonics: [fn(Position) -> f64; 2] =
        [|at| at.lat.to_radians().sin(), |at| at.lat.to_radians().cos() * (at.lon - 170.0).to_radians().cos()];
    for harmonic in harmonics {
        let tags = |cell, amplitude: f64| {
            grid.dx(grid.column_and_row(cell).1) * (1.0 + amplitude * harmonic(grid.centre(cell)))
        };
        let solved = evolve(&Domain::for_test(grid), FINE, [0.0, 0.0, d], 0.0, 6, |cell| tags(cell, 1.0));
        let exact: Vec<f64> = grid.cells().map(|cell| tags(cell, (-2.0 * d / (radius * radius) * 6.0).exp())).collect();
        assert!(distance(&solved, &exact) < 2e-4 * exact.iter().sum::<f64>());
    }
}

#[test]
fn tags_keep_their_speed_over_the_globe() {
    let grid =
        Grid { south: 55.0, cell_width: 0.2, cell_height: 0.1, geometry: Geometry::Sphere, ..Grid::for_test(100, 100) };
    let start = grid.cell(30, 40);
    let travelled = |flow, degrees: fn(Position) -> f64| {
        let tags = evolve(&Domain::for_test(grid), FINE, flow, 0.0, 2, |cell| f64::from(cell == start));
        grid.cells().map(|cell| tags[cell.0] * degrees(grid.centre(cell))).sum::<f64>() - degrees(grid.centre(start))
    };
    // Two months at 2 nautical miles a day is 2 degrees of latitude.
    assert_close(travelled([0.0, 2.0, 50.0], |at| at.lat), 2.0, 3e-3, "north");
    let degrees_east = 2.0 / grid.centre(start).lat.to_radians().cos();
    assert_close(travelled([2.0, 0.0, 50.0], |at| at.lon), degrees_east, 3e-3, "east");
}

#[test]
fn open_edges_drain_the_slowest_mode_at_its_rate() {
    // The density is zero half a cell outside, so the mode spans one cell more than the grid.
    let domain = Domain { edges: Edges::all(Edge::Open), ..Domain::for_test(Grid::for_test(39, 19)) };
    let mode = |cell| {
        let (column, row) = domain.grid.column_and_row(cell);
        (PI * (column + 1) as f64 / 40.0).sin() * (PI * (row + 1) as f64 / 20.0).sin()
    };
    let d = 20000.0;
    let solved = evolve(&domain, FINE, [0.0, 0.0, d], 0.0, 3, mode);
    let rate = d * ((PI / 2400.0).powi(2) + (PI / 1200.0).powi(2));
    domain.grid.cells().for_each(|cell| assert_close(solved[cell.0], mode(cell) * (-3.0 * rate).exp(), 2e-3, cell));
}

#[test]
fn a_slope_passes_through_extrapolated_edges_unchanged() {
    let domain = Domain { edges: Edges::all(Edge::Extrapolated), ..Domain::for_test(Grid::for_test(9, 7)) };
    let slope = |cell, east: f64, north: f64| {
        let at = domain.grid.centre(cell);
        50.0 + 2.0 * (at.lon - 170.0 - east) - 3.0 * (at.lat - north)
    };
    // QUICKEST would bend it, and so is refused with these edges.
    for scheme in every_scheme(4).filter(|scheme| scheme.advection != Advection::Quickest) {
        let solved = evolve(&domain, scheme, [1.0, -2.0, 4000.0], 0.0, 1, |cell| slope(cell, 0.0, 0.0));
        domain.grid.cells().for_each(|cell| assert_close(solved[cell.0], slope(cell, 0.5, -1.0), 1e-11, scheme));
    }
}

#[test]
fn the_fitted_flux_settles_to_the_exact_exponential_against_a_shore() {
    let (u, d) = (3.0, 1500.0);
    let solved = evolve(&Domain::for_test(Grid::for_test(6, 1)), Scheme::default(), [u, 0.0, d], 0.0, 80, |_| 1.0);
    let ratio = (u * DAYS_PER_MONTH * NAUTICAL_MILES_PER_DEGREE / d).exp();
    solved.windows(2).for_each(|pair| assert_close(pair[1] / pair[0], ratio, 1e-9, pair));
}

/// Carries a smooth hump for two months with no diffusion. Returns the error, and the variance that it has gained.
fn carried(cells: usize, advection: Advection, [u, v]: [f64; 2]) -> [f64; 2] {
    let size = 24.0 / cells as f64;
    let domain = Domain::for_test(Grid { cell_width: size, cell_height: size, ..Grid::for_test(cells, cells) });
    let square = |cell, t: f64| {
        let at = domain.grid.centre(cell);
        ((at.lon - 182.0) * NAUTICAL_MILES_PER_DEGREE - u * DAYS_PER_MONTH * t).powi(2)
            + ((at.lat - 12.0) * NAUTICAL_MILES_PER_DEGREE - v * DAYS_PER_MONTH * t).powi(2)
    };
    let exact =
        |cell, t: f64| (-square(cell, t) / (2.0 * 8100.0)).exp() / (2.0 * PI * 8100.0) * domain.grid.dy().powi(2);
    let scheme = Scheme { advection, substeps: cells / 8, ..Scheme::default() };
    let solved = evolve(&domain, scheme, [u, v, 0.0], 0.0, 2, |cell| exact(cell, 0.0));
    let variance: f64 = domain.grid.cells().map(|cell| solved[cell.0] * square(cell, 2.0) / 2.0).sum();
    [distance(&solved, &domain.grid.cells().map(|cell| exact(cell, 2.0)).collect::<Vec<_>>()), variance - 8100.0]
}

#[test]
fn quickest_is_third_order_and_adds_no_diffusion_where_upwinding_does() {
    for velocity in [[2.0, -1.2], [-1.5, 1.0]] {
        let [coarse, fine] = [96, 192].map(|cells| carried(cells, Advection::Quickest, velocity));
        assert_close((coarse[0] / fine[0]).log2(), 3.0, 0.02, velocity);
        assert!(coarse[1].abs() < 1.0 && carried(96, Advection::Upwind, velocity)[1] > 1000.0, "{coarse:?}");
    }
    let (solved, exact) = gaussian(96, Advection::Quickest, Stepping::Implicit, 32);
    assert!(distance(&solved, &exact) < 0.012);
}

#[test]
fn each_direction_spreads_by_its_own_diffusion() {
    let domain = Domain::for_test(Grid::for_test(41, 41));
    let mut flow = Flow::uniform(41 * 41, [0.0, 0.0, 4000.0]);
    flow.set_northward_diffusion(vec![1000.0; 41 * 41]);
    let mut solver = Solver::new(&domain, Scheme::default(), &[0, 0], &[]).unwrap();
    solver.set_flows(&[flow]);
    let releases = vec![GriddedRelease { month: 0, cell: domain.grid.cell(20, 20), tags: 1.0 }];
    let run = solver.run(0..2, releases, &Mortality { natural: vec![0.0; 2], fishing: vec![] });
    for (axis, d) in [4000.0, 1000.0].into_iter().enumerate() {
        let miles = |cell: usize| ([cell % 41, cell / 41][axis] as f64 - 20.0) * NAUTICAL_MILES_PER_DEGREE;
        let variance = run.density(2).enumerate().map(|(cell, tags)| tags * miles(cell).powi(2)).sum();
        assert_close(variance, 2.0 * d * 2.0, 1e-6, axis);
    }
}
