use super::*;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// u, v, D, M, F and the releases, each as one list.
fn parts(flows: &[Flow], mortality: &Mortality, tags: &[f64]) -> [Vec<f64>; 6] {
    let [u, v, d] = Component::ALL.map(|part| flows.iter().flat_map(|flow| flow[part].to_vec()).collect());
    [u, v, d, mortality.natural.clone(), mortality.fishing.clone(), tags.into()]
}

/// Adds `step` times one of the first five parts of `change`.
fn shift(flows: &mut [Flow], mortality: &mut Mortality, part: usize, step: f64, change: &[f64]) {
    let values: Vec<&mut f64> = match part {
        0..3 => flows.iter_mut().flat_map(|flow| &mut flow[Component::ALL[part]]).collect(),
        3 => mortality.natural.iter_mut().collect(),
        4 => mortality.fishing.iter_mut().collect(),
        _ => vec![],
    };
    values.into_iter().zip(change).for_each(|(value, change)| *value += step * change);
}

#[test]
fn adjoint_and_tangent_match_finite_differences_for_every_scheme_edge_and_geometry() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let seas = Geometry::ALL.iter().flat_map(|&geometry| Edge::ALL.iter().map(move |&edge| (geometry, edge)));
    let seas = seas.map(|sea| (sea, false)).chain([((Geometry::Sphere, Edge::Open), true)]);
    for (((geometry, edge), is_ring), scheme) in seas.flat_map(|sea| every_scheme(3).map(move |scheme| (sea, scheme))) {
        let mut case = Case::new(rng.random(), [11, 9], geometry, Edges::all(edge));
        if is_ring && scheme.advection == Advection::Quickest {
            continue;
        } else if is_ring {
            case.close_into_a_ring();
        }
        let (cells, sites) = (case.domain.grid.len(), case.sites.len());
        let weights: Vec<f64> = (0..sites).map(|_| rng.random_range(-1.0..1.0)).collect();
        let solver = case.solver(scheme);
        let mut run = case.run(&solver);
        let (grad_flows, grad_mortality, grad_tags) = adjoint(&mut run, weights.clone());
        let (flows, mortality) = random_rates(rng, cells, sites);
        let gradients = parts(&grad_flows, &grad_mortality, &grad_tags);
        let changes = parts(&flows, &mortality, &[3.0, -1.0, 2.0, 5.0]);
        for (part, (gradient, change)) in gradients.iter().zip(changes).enumerate() {
            let what = (geometry, edge, scheme, ["u", "v", "D", "M", "F", "tags"][part]);
            let tags = if part == 5 { change.clone() } else { vec![0.0; 4] };
            let value = |step| {
                let mut moved = case.clone();
                shift(&mut moved.flows, &mut moved.mortality, part, step, &change);
                moved.releases.iter_mut().zip(&tags).for_each(|(release, tags)| release.tags += step * tags);
                dot(&weights, &moved.run(&moved.solver(scheme)).exposures())
            };
            let fourth_order = (8.0 * (value(1e-3) - value(-1e-3)) - (value(2e-3) - value(-2e-3))) / 12e-3;
            assert_close(dot(gradient, &change), fourth_order, 1e-7, what);

            let mut flows = vec![Flow::zero(cells); 2];
            let mut mortality = Mortality { natural: vec![0.0; 4], fishing: vec![0.0; sites] };
            shift(&mut flows, &mut mortality, part, 1.0, &change);
            flows.retain(|_| part < 3);
            let first_order = tangent::<Doubles>(&case, &solver, &flows, &mortality, &tags);
            assert_close(dot(&first_order, &weights), dot(gradient, &change), 1e-10, what);
            assert!(
                is_like(&tangent::<Singles>(&case, &solver, &flows, &mortality, &tags), &first_order, 2e-5),
                "{what:?}"
            );
        }
    }
}
