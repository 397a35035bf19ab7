//! The solver against analytic solutions, conservation and finite differences.

mod analytic;
mod derivatives;
mod properties;
mod stacks;

use fearless_simd::Level;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::arrivals::Arrival;
use super::decay::Mortality;
use super::run::Run;
use super::scheme::{Advection, CatchRule, Scheme, Stepping};
use super::solver::{Solver, by_month};
use super::{
    Doubles, Entry, FlowChanges, Keeping, Layered, MonthByMonth, MonthRates, Pack, RateChanges, Singles, Steps,
    Tangents,
};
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
        let mut solver = Solver::tuned(
            &self.domain,
            scheme,
            (&Self::FLOW_OF_MONTH, 4),
            by_month(&self.sites),
            level,
            most_trace_bytes,
        )
        .unwrap();
        solver.set_flows(&self.flows);
        solver
    }

    fn solver(&self, scheme: Scheme) -> Solver {
        self.solver_on(scheme, Level::new(), usize::MAX)
    }

    fn run<'a>(&self, solver: &'a Solver) -> Run<'a> {
        solver.run(0..4, self.arrivals(solver), &self.mortality)
    }

    /// Gives one layer of a month's rates this case's.
    fn set_layer<L: Layered>(&self, solver: &Solver, month: usize, layer: usize, rates: &mut MonthRates<L>) {
        rates.natural.add_to_layer(layer, self.mortality.natural[month]);
        let fishing = &self.mortality.fishing[solver.sites(&(month..month + 1))];
        rates.fishing.iter_mut().zip(fishing).for_each(|(rates, &rate)| rates.add_to_layer(layer, rate));
        let arrivals = self.arrivals(solver).into_iter().filter(|arrival| arrival.month == month);
        rates.entries.extend(arrivals.map(|arrival| Entry { layer, ..arrival.into() }));
        rates.entries.sort_by_key(|entry| entry.after);
    }

    /// The releases as arrivals at the start of a month, within it and at its end, where the catch rule allows that.
    fn arrivals(&self, solver: &Solver) -> Vec<Arrival> {
        let last = if solver.scheme.catch == CatchRule::Integrated { solver.substeps() } else { 0 };
        let times = [0, last.min(1), last, last.saturating_sub(1)];
        self.releases.iter().zip(times).map(|(&release, after)| Arrival { after, ..release.into() }).collect()
    }
}

fn adjoint(run: &mut Run, grad_exposure: Vec<f64>) -> (Vec<Flow>, Mortality, Vec<f64>) {
    let mut grad_flows = vec![Flow::zero(run.solver.cells()); 2];
    let (grad_mortality, grad_tags) = run.adjoint(&grad_exposure, |flow, grad_flow| grad_flows[flow] = grad_flow);
    (grad_flows, grad_mortality, grad_tags)
}

/// The change in the exposures for one change in the rates, which is in one layer of a stack.
fn tangent<P: Pack>(case: &Case, solver: &Solver, flows: &[Flow], mortality: &Mortality, tags: &[f64]) -> Vec<f64> {
    const LAYER: usize = 5;
    let alone = |&value: &f64| P::from_fn(|layer| if layer == LAYER { value } else { 0.0 });
    let mut run = Steps::<f64>::begin(solver, 0..4, Keeping::LastMonth);
    let mut tangents = Tangents::<P>::new(solver);
    let (mut all, mut changes) = (Vec::new(), Vec::new());
    for month in 0..4 {
        run.advance(|rates| case.set_layer(solver, month, 0, rates));
        let flow = solver.flow_of(month);
        let of_flow = (0..P::LAYERS).map(|layer| flows.get(flow).filter(|_| layer == LAYER).cloned());
        let entries = case.releases.iter().zip(tags).filter(|(release, _)| release.month == month);
        let rates = RateChanges {
            natural: alone(&mortality.natural[month]),
            fishing: mortality.fishing[solver.sites(&(month..month + 1))].iter().map(alone).collect(),
            entries: entries.map(|(_, tags)| alone(tags)).collect(),
        };
        tangents.advance(&run.base(), &FlowChanges::new(solver, flow, of_flow), &rates, &mut changes);
        assert!(changes.iter().all(|pack| pack.layer(LAYER - 1) == 0.0 && pack.layer(LAYER + 1) == 0.0));
        all.extend(changes.iter().map(|pack| pack.layer(LAYER)));
    }
    all
}

/// Whether two lists agree, to within a share of the largest value.
fn is_like(found: &[f64], expected: &[f64], share: f64) -> bool {
    let largest = expected.iter().fold(0.0, |most, value| value.abs().max(most));
    found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= share * largest + 1e-100)
}

/// Each instruction set that this processor has.
fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let lesser = [best.as_avx2().map(Level::Avx2), best.as_sse4_2().map(Level::Sse4_2)];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let lesser = [None];
    lesser.into_iter().flatten().chain([best]).collect()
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
