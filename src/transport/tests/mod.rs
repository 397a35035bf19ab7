//! The solver against analytic solutions, conservation and finite differences.

mod analytic;
mod derivatives;
mod properties;

use fearless_simd::Level;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::arrivals::Arrival;
use super::decay::Mortality;
use super::run::Run;
use super::scheme::{Advection, CatchRule, Scheme, Stepping};
use super::solver::Solver;
use super::tangent::Direction;
use crate::base::Choice;
use crate::data::GriddedRelease;
use crate::ocean::{Cell, Component, Domain, Edge, Edges, Flow, Geometry, Grid, Region, RegionMap};

fn every_scheme(substeps: usize) -> impl Iterator<Item = Scheme> {
    let pairs =
        Advection::ALL.iter().flat_map(|&advection| Stepping::ALL.iter().map(move |&stepping| (advection, stepping)));
    pairs.filter(|&pair| pair != (Advection::Quickest, Stepping::Adi)).flat_map(move |(advection, stepping)| {
        CatchRule::ALL.iter().map(move |&catch| Scheme { advection, stepping, catch, substeps })
    })
}

/// A small sea with random land, flows, releases and fishing.
#[derive(Clone)]
struct Case {
    domain: Domain,
    flows: Vec<Flow>,
    releases: Vec<GriddedRelease>,
    sites: Vec<(usize, Cell)>,
    mortality: Mortality,
}

impl Case {
    const FLOW_OF_MONTH: [usize; 4] = [0, 1, 1, 0];

    fn new(seed: u64, [columns, rows]: [usize; 2], geometry: Geometry, edges: Edges) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let grid = Grid { south: 25.0, cell_height: 1.5, geometry, ..Grid::for_test(columns, rows) };
        let regions = RegionMap::from_fn(&grid, |cell| (cell.0 == 0 || rng.random_bool(0.85)).then_some(Region(1)));
        let domain = Domain::new(grid, edges, regions);
        let water: Vec<Cell> = domain.water().map(|(cell, _)| cell).collect();
        let mut release = |month| {
            let cell = water[rng.random_range(0..water.len())];
            GriddedRelease { month, cell, tags: rng.random_range(1.0..900.0) }
        };
        let releases = [1, 1, 2, 3].map(&mut release).into();
        let everywhere = (0..4).flat_map(|month| water.iter().map(move |&cell| (month, cell)));
        let sites: Vec<_> = everywhere.filter(|_| rng.random_bool(0.4)).collect();
        let (flows, mortality) = random_rates(rng, grid.len(), sites.len());
        Self { domain, flows, releases, sites, mortality }
    }

    /// Stretches the sea round the globe, near enough to the pole for tags to go far round it.
    fn close_into_a_ring(&mut self) {
        let grid = &mut self.domain.grid;
        (grid.cell_width, grid.cell_height) = (360.0 / grid.columns as f64, 1.0);
        (grid.south, grid.geometry) = (88.0 - grid.rows as f64, Geometry::Sphere);
    }

    fn solver_on(&self, scheme: Scheme, level: Level, most_trace_bytes: usize) -> Solver {
        let mut solver =
            Solver::tuned(&self.domain, scheme, (&Self::FLOW_OF_MONTH, 4), &self.sites, level, most_trace_bytes)
                .unwrap();
        solver.set_flows(&self.flows);
        solver
    }

    fn solver(&self, scheme: Scheme) -> Solver {
        self.solver_on(scheme, Level::new(), usize::MAX)
    }

    fn run<'a>(&self, solver: &'a Solver) -> Run<'a> {
        solver.run(0..4, self.arrivals(solver), self.mortality.clone())
    }

    /// The releases as arrivals at the start of a month, within it and at its end, where the catch rule allows that.
    fn arrivals(&self, solver: &Solver) -> Vec<Arrival> {
        let last = if solver.scheme.catch == CatchRule::Integrated { solver.substeps() } else { 0 };
        let times = [0, last.min(1), last, last.saturating_sub(1)];
        self.releases.iter().zip(times).map(|(&release, after)| Arrival { after, ..release.into() }).collect()
    }
}

fn adjoint(run: &mut Run, grad_exposure: Vec<f64>) -> (Vec<Flow>, Mortality, Vec<f64>) {
    let mut grad_flows = vec![Flow::zero(run.plan.solver.cells()); 2];
    let (grad_mortality, grad_tags) = run.adjoint(grad_exposure, |flow, grad_flow| grad_flows[flow] = grad_flow);
    (grad_flows, grad_mortality, grad_tags)
}

/// The change in the exposures for one change in the rates.
fn tangent(run: &mut Run, flows: &[Flow], mortality: &Mortality, tags: &[f64]) -> Vec<f64> {
    let flow = |i: usize| flows.get(i).cloned();
    let direction = |_| Direction { flows: Box::new(flow), mortality: mortality.clone(), releases: tags.into() };
    let mut changes = [vec![]];
    run.tangents(&mut changes, direction, |output, changes| *output = changes.to_vec());
    changes.concat()
}

fn random_rates(rng: &mut ChaCha8Rng, cells: usize, sites: usize) -> (Vec<Flow>, Mortality) {
    let mut flows = vec![Flow::zero(cells); 2];
    for flow in &mut flows {
        for (part, range) in Component::ALL.into_iter().zip([-2.0..2.0, -2.0..2.0, 1000.0..9000.0]) {
            // Finite differences must not straddle a kink at zero, in a cell's velocity or in the mean of two.
            flow[part].fill_with(|| rng.random_range(range.clone()));
            flow[part].iter_mut().for_each(|value| *value = (*value * 10.0).round() / 10.0 + 0.025);
        }
    }
    let fishing = (0..sites).map(|_| rng.random_range(0.0f64..1.2).powi(3)).collect();
    (flows, Mortality { natural: (0..4).map(|_| rng.random_range(0.05..0.3)).collect(), fishing })
}

fn assert_close(found: f64, expected: f64, relative: f64, what: impl std::fmt::Debug) {
    assert!((found - expected).abs() <= relative * expected.abs(), "{what:?}: {found} is not {expected}");
}
