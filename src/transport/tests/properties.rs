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
        let solver = case.run(scheme);
        let budgets = solver.budgets();
        for (month, budget) in budgets.iter().enumerate() {
            let released = case.releases.iter().filter(|release| release.month <= month).map(|release| release.tags).sum();
            assert_close(budget.alive + budget.caught + budget.died + budget.left, released, 1e-11, budget);
            prop_assert!(edges != Edges::default() || budget.left.abs() <= 1e-12 * released);
        }
        if scheme.catch == Catch::Integrated {
            let caught: f64 = case.mortality.fishing.iter().enumerate().map(|(site, f)| f * solver.exposure(site)).sum();
            prop_assert!((caught - budgets[4].caught).abs() < 1e-9);
        }
    }

    #[test]
    fn the_default_scheme_is_never_negative_and_keeps_off_land((seed, size, geometry, edges) in cases(&[Edge::Closed, Edge::Open])) {
        let mut case = Case::new(seed, size, geometry, edges);
        // Peclet numbers in the thousands.
        case.flows[1][Component::D].iter_mut().for_each(|d| *d /= 5000.0);
        let solver = case.run(Scheme::default());
        for (cell, tags) in case.domain.grid.cells().zip(solver.density(3)) {
            let is_right = if case.domain.is_water(cell) { tags >= 0.0 } else { tags == 0.0 };
            prop_assert!(is_right, "{} in {:?}", tags, cell);
        }
    }

    #[test]
    fn the_processors_vectors_agree_with_the_portable_ones((seed, size, geometry, edges) in cases(Edge::ALL), scheme in schemes()) {
        let case = Case::new(seed, size, geometry, edges);
        let [fast, portable] = [fearless_simd::Level::new(), fearless_simd::Level::baseline()].map(|level| {
            let mut solver = case.run_on(scheme, level);
            let (flows, mortality) = solver.adjoint(&vec![1.0; case.sites.len()]);
            solver.density(3).chain(flows[1][Component::U].to_vec()).chain([mortality.natural]).collect::<Vec<_>>()
        });
        let largest = portable.iter().fold(0.0, |most, value| value.abs().max(most));
        prop_assert!(fast.iter().zip(portable).all(|(a, b)| (a - b).abs() <= 1e-12 * largest), "largest {}", largest);
    }
}
