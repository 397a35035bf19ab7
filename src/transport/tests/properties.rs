use proptest::prelude::*;
use proptest::sample::select;

use super::*;

fn cases(edges: &'static [Edge]) -> impl Strategy<Value = (u64, [usize; 2], Geometry, Edges)> {
    let edges =
        prop::array::uniform4(select(edges)).prop_map(|[west, east, south, north]| Edges { west, east, south, north });
    (any::<u64>(), prop::array::uniform2(1..20usize), select(Geometry::ALL), edges)
}

fn schemes() -> impl Strategy<Value = Scheme> {
    (2..6usize).prop_flat_map(|substeps| select(every_scheme(substeps).collect::<Vec<_>>()))
}

proptest! {
    #![proptest_config(crate::base::seeded(200))]

    #[test]
    fn every_tag_is_alive_caught_dead_or_gone((seed, size, geometry, edges) in cases(Edge::ALL), scheme in schemes()) {
        let case = Case::new(seed, size, geometry, edges);
        let solver = case.solver(scheme);
        let mut run = case.run(&solver);
        let budgets = run.budgets();
        for (month, budget) in budgets.iter().enumerate() {
            let released = case.releases.iter().filter(|release| release.month <= month).map(|release| release.tags).sum();
            assert_close(budget.alive + budget.caught + budget.died + budget.left, released, 1e-11, budget);
            prop_assert!(edges != Edges::default() || budget.left.abs() <= 1e-12 * released);
        }
        if scheme.catch == CatchRule::Integrated {
            let caught: f64 = case.mortality.fishing.iter().zip(run.exposures()).map(|(f, exposure)| f * exposure).sum();
            prop_assert!((caught - budgets[4].caught).abs() < 1e-9);
        }
    }

    #[test]
    fn a_ring_is_the_same_however_it_is_turned(seed in any::<u64>(), columns in 3..20usize, turn in 1..20usize, scheme in schemes()) {
        prop_assume!(scheme.advection != Advection::Quickest);
        let mut case = Case::new(seed, [columns, 10], Geometry::Sphere, Edges::default());
        case.close_into_a_ring();
        (case.sites, case.mortality.fishing) = (vec![], vec![]);
        let grid = case.domain.grid;
        let moved = |cell, east: isize| grid.neighbour(cell, east * turn as isize, 0).unwrap();
        let mut turned = case.clone();
        turned.domain.regions = RegionMap::from_fn(&grid, |cell| case.domain.regions.get(moved(cell, -1)));
        turned.releases.iter_mut().for_each(|release| release.cell = moved(release.cell, 1));
        for channel in turned.flows.iter_mut().flat_map(Flow::channels_mut) {
            *channel = grid.cells().map(|cell| channel[moved(cell, -1).0]).collect();
        }
        let [before, after] = [case, turned].map(|case| case.run(&case.solver(scheme)).density(4).collect::<Vec<f64>>());
        prop_assert!(grid.cells().all(|cell| (before[cell.0] - after[moved(cell, 1).0]).abs() < 1e-9));
    }

    #[test]
    fn the_default_scheme_is_never_negative_and_keeps_off_land((seed, size, geometry, edges) in cases(&[Edge::Closed, Edge::Open])) {
        let mut case = Case::new(seed, size, geometry, edges);
        // Peclet numbers in the thousands.
        case.flows[1][Component::D].iter_mut().for_each(|d| *d /= 5000.0);
        let solver = case.solver(Scheme::default());
        let run = case.run(&solver);
        for (cell, tags) in case.domain.grid.cells().zip(run.density(3)) {
            let is_right = if case.domain.is_water(cell) { tags >= 0.0 } else { tags == 0.0 };
            prop_assert!(is_right, "{} in {:?}", tags, cell);
        }
    }

    #[test]
    fn every_vector_path_agrees_with_the_portable_one((seed, size, geometry, edges) in cases(MOSTLY_CLOSED), scheme in schemes()) {
        let case = Case::new(seed, size, geometry, edges);
        let portable = results(&case, case.solver_on(scheme, Level::baseline(), usize::MAX));
        for level in levels() {
            for (fast, portable) in results(&case, case.solver_on(scheme, level, usize::MAX)).iter().zip(&portable) {
                prop_assert!(is_like(fast, portable, 1e-12), "{:?}", level);
            }
        }
    }

    #[test]
    fn a_run_of_the_last_months_in_used_memory_is_the_end_of_a_whole_one((seed, size, geometry, edges) in cases(MOSTLY_CLOSED), scheme in schemes()) {
        let case = Case::new(seed, size, geometry, edges);
        let solver = case.solver(scheme);
        let whole = case.run(&solver).exposures();
        let first = solver.sites(&(1..4)).start;
        let mortality = Mortality { natural: case.mortality.natural[1..].into(), fishing: case.mortality.fishing[first..].into() };
        prop_assert_eq!(&solver.run(1..4, case.arrivals(&solver), &mortality).exposures(), &whole[first..]);
    }

    #[test]
    fn months_run_again_from_checkpoints_change_no_digit((seed, size, geometry, edges) in cases(MOSTLY_CLOSED), scheme in schemes()) {
        let case = Case::new(seed, size, geometry, edges);
        let [kept, recalled] = [usize::MAX, 0].map(|bytes| case.solver_on(scheme, Level::new(), bytes));
        prop_assert_eq!(case.run(&kept).budgets(), case.run(&recalled).budgets());
        prop_assert_eq!(results(&case, kept), results(&case, recalled));
    }
}

/// A direction with both its edges closed has sweeps of its own.
const MOSTLY_CLOSED: &[Edge] =
    &[Edge::Closed, Edge::Closed, Edge::Closed, Edge::Closed, Edge::Open, Edge::Extrapolated];

/// The results of the forward, adjoint and tangent passes.
fn results(case: &Case, solver: Solver) -> [Vec<f64>; 2] {
    let mut run = case.run(&solver);
    let (flows, mortality, _) = adjoint(&mut run, vec![1.0; case.sites.len()]);
    let changes = tangent::<Doubles>(case, &solver, &case.flows, &case.mortality, &[1.0; 4]);
    let first = run.density(3).chain(flows[1][Component::U].to_vec()).chain([mortality.natural.iter().sum()]);
    [first.collect(), changes.into_iter().chain(run.exposures()).collect()]
}
