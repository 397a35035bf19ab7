//! A stack of densities against the same densities run one by one as sheets.

use super::*;
use crate::transport::MonthGradient;

/// A gradient with respect to each layer's exposures.
fn weight(layer: usize, site: usize) -> f64 {
    ((7 * site + 3 * layer) as f64).sin()
}

/// Each layer's exposures, last density, and gradients for M, F and the tags; and then the gradient for the flows.
fn results<L: Layered>(cases: &[Case], first_layer: usize, solver: &Solver) -> (Vec<[Vec<f64>; 5]>, Vec<Flow>)
where
    Solver: Steps<L>,
{
    let set = |month, rates: &mut MonthRates<L>| {
        cases.iter().enumerate().for_each(|(layer, case)| case.set_layer(solver, month, layer, rates));
    };
    let mut found: Vec<[Vec<f64>; 5]> = vec![Default::default(); cases.len()];
    let mut take = |part: usize, values: &[L]| {
        found
            .iter_mut()
            .enumerate()
            .for_each(|(layer, own)| own[part].extend(values.iter().map(|all| all.layer(layer))));
    };
    let mut run = Steps::<L>::begin(solver, 0..4, Keeping::EveryMonth);
    (0..4).for_each(|month| run.advance(|rates| set(month, rates)));
    let mut density = vec![L::default(); solver.cells()];
    run.add_density(&mut density);
    take(1, &density);
    let (mut grad, mut grad_flows) = (MonthGradient::default(), vec![Flow::zero(solver.cells()); 2]);
    for month in (0..4).rev() {
        run.recall(month, |rates| set(month, rates));
        let sites = solver.sites(&(month..month + 1));
        let mut exposures = vec![L::default(); sites.len()];
        run.add_exposures(&mut exposures);
        let weights: Vec<L> = sites.map(|site| L::from_fn(|layer| weight(first_layer + layer, site))).collect();
        run.reverse(&weights, &mut grad, &mut |flow, own| grad_flows[flow] = own);
        let (mut rates, mut grad_tags) = (MonthRates::default(), L::default());
        set(month, &mut rates);
        rates
            .entries
            .iter()
            .zip(&grad.entries)
            .for_each(|(entry, slope)| grad_tags.add_to_layer(entry.layer, entry.tags * slope));
        for (part, own) in [(0, &exposures[..]), (2, &[grad.natural]), (3, &grad.fishing), (4, &[grad_tags])] {
            take(part, own);
        }
    }
    (found, grad_flows)
}

#[test]
fn each_layer_is_its_own_run_on_every_vector_path() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let seas = Edge::ALL.iter().map(|&edge| (edge, false)).chain([(Edge::Closed, true), (Edge::Open, true)]);
    for ((edge, is_ring), scheme) in seas.flat_map(|sea| every_scheme(3).map(move |scheme| (sea, scheme))) {
        let size = [rng.random_range(3..14), rng.random_range(1..11)];
        let mut case = Case::new(rng.random(), size, Geometry::Sphere, Edges::all(edge));
        if is_ring {
            case.close_into_a_ring();
        }
        let solver = case.solver(scheme);
        if !solver.can_stack() {
            continue;
        }
        let vary = |layer: usize| {
            let mut own = Case { mortality: random_rates(rng, 1, case.sites.len()).1, ..case.clone() };
            own.releases.iter_mut().for_each(|release| release.cell = case.releases[layer % 4].cell);
            own
        };
        let cases: Vec<Case> = (0..13).map(vary).collect();
        let alone: Vec<_> = (0..13).map(|layer| results::<f64>(&cases[layer..=layer], layer, &solver)).collect();
        for level in levels().into_iter().chain([Level::baseline()]) {
            let solver = case.solver_on(scheme, level, 0);
            for ((layers, flows), share) in
                [(results::<Doubles>(&cases[..7], 0, &solver), 1e-11), (results::<Singles>(&cases, 0, &solver), 2e-4)]
            {
                let what = (edge, is_ring, scheme, level, share);
                for (found, (expected, _)) in layers.iter().zip(&alone) {
                    (0..5)
                        .for_each(|part| assert!(is_like(&found[part], &expected[0][part], share), "{part} {what:?}"));
                }
                for (index, flow) in flows.iter().enumerate() {
                    let mut sum = Flow::zero(solver.cells());
                    alone[..layers.len()].iter().for_each(|(_, flows)| sum.add(&flows[index]));
                    for part in Component::ALL {
                        // Where no tag is ever seen the gradient is zero, but for what its floor adds to it.
                        let is_floor = sum[part].iter().all(|&slope| slope == 0.0)
                            && flow[part].iter().all(|slope| slope.abs() < 1e-3 * share);
                        assert!(is_floor || is_like(&flow[part], &sum[part], share), "{part:?} {what:?}");
                    }
                }
            }
        }
    }
}
