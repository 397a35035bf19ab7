//! Splines and networks.

use rand::RngExt;

use super::*;
use crate::analysis::diagnostics::{Effect, Ensemble, curves, importance, strata};
use crate::data::{BuiltIn, Covariate, Frame};
use crate::movement::{Diffusion, Drives, Form, Input, Output};
use crate::ocean::{Component, Edge, Edges, Geometry};
use crate::transport::Advection;

/// A sea that is warmer to the east and north, with a wave that moves through it.
fn temperature(setup: &Setup) -> Covariate {
    let at = |month: usize, cell: Cell| {
        let (x, y) = ((cell.0 % 14) as f32, (cell.0 / 14) as f32);
        22.0 + 0.4 * x + 0.2 * y + 0.6 * (0.5 * (x + month as f32) - 0.4 * y).sin()
    };
    let frames =
        (0..12).map(|month| Frame::measured(setup.domain.grid.cells().map(|cell| at(month, cell)).collect())).collect();
    Covariate { name: "sst".into(), unit: "°C".into(), frames, frame_of_month: (0..setup.period.len()).collect() }
}

pub(super) fn driven_by(movement: Movement, names: &[&str]) -> Setup {
    let mut setup = Setup { movement, ..setup() };
    setup.drivers.inputs = names.iter().map(|&name| Input::new(name, name != "month")).collect();
    setup.drivers.hidden = 3;
    setup
}

pub(super) fn survey_of(setup: &Setup, records: &Records) -> Survey {
    let (domain, period) = (&setup.domain, setup.period);
    let covariate = |input: &Input| match BuiltIn::from_key(&input.name) {
        Some(BuiltIn::Month) => Covariate::of_time("month", domain, period, |month| month.of_year().into()),
        Some(_) => Covariate::of_place("lat", "", period, domain.grid.cells().map(|cell| domain.grid.centre(cell).lat)),
        None => temperature(setup),
    };
    Survey { covariates: setup.inputs().iter().map(covariate).map(Arc::new).collect(), ..setup.survey(records) }
}

/// Every form of driven movement, and each again with other choices.
pub(super) fn forms() -> Vec<Setup> {
    let kinds = [(Movement::Spline, Form::Smooth), (Movement::Additive, Form::Smooth)]
        .into_iter()
        .chain(Form::ALL.iter().map(|&form| (Movement::Network, form)));
    let variants = |(movement, form): (Movement, Form)| {
        let mut plain = driven_by(movement, &["sst", "month", "lat"]);
        plain.drivers.form = form;
        let [mut coarse, mut constant] = [plain.clone(), plain.clone()];
        (coarse.drivers.block_cells, coarse.drivers.block_months, coarse.drivers.paper.output) = (3, 2, Output::Linear);
        (coarse.drivers.inputs[0].drives, coarse.drivers.inputs[2].drives) = (Drives::Advection, Drives::Diffusion);
        (coarse.domain.edges, coarse.domain.grid.geometry) = (Edges::all(Edge::Open), Geometry::Sphere);
        constant.diffusion = if form == Form::Transfer { Diffusion::Varying } else { Diffusion::Constant };
        (constant.scheme.advection, constant.likelihood) = (Advection::Centred, Likelihood::NegativeBinomial);
        [plain, coarse, constant]
    };
    kinds.flat_map(variants).collect()
}

/// Values of the parameters away from the start, where many slopes are zero.
pub(super) fn somewhere(setup: &Setup, survey: &Survey) -> Parameters {
    let mut table = Parameters::starting(setup, survey);
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let is_moved = |parameter: &&Parameter| !matches!(parameter.key.name, Quantity::M | Quantity::Q);
    for parameter in ParameterLayout::new(setup).parameters.iter().filter(is_moved) {
        let scale = parameter.key.name.scale();
        let moved = scale.to_estimated(parameter.get(&table)) + rng.random_range(-0.15..0.15);
        parameter.set(&mut table, scale.to_natural(moved));
    }
    table
}

#[test]
fn every_form_has_the_gradient_and_the_information_of_its_finite_differences() {
    let records = simulated(&setup(), 1);
    for setup in forms() {
        let survey = survey_of(&setup, &records);
        let table = somewhere(&setup, &survey);
        let mut model = Model::new(&setup, &survey).unwrap();
        let gradient = model.evaluate(&table, Negatives::AsTheyStand).1;
        let parameters = ParameterLayout::new(&setup).parameters;
        let unit = |parameter: &Parameter| parameter.key.name.scale().slope(parameter.get(&table));
        let direction = |i: usize| change_of(&setup, &parameters[i], unit(&parameters[i]));
        let fisher = model.differentiate(&table, parameters.len(), direction, CohortEngine::fisher).unwrap();
        let counts = model.cohort_at(&table).unwrap().scatter();
        let expected = model.cohort_at(&table).unwrap().expected();
        let precisions: Vec<f64> = expected.into_iter().map(|expected| counts.precision(expected)).collect();
        for (i, parameter) in parameters.iter().enumerate().filter(|(_, own)| own.key.name != Quantity::Size) {
            let [below, above] = [-1e-5, 1e-5].map(|step| {
                let mut moved = table.clone();
                parameter.set(&mut moved, parameter.get(&table) + step * unit(parameter));
                (model.nll(&moved), model.cohort_at(&moved).unwrap().expected())
            });
            let what = format!("{} of {:?} {:?}", parameter.key.code(&setup), setup.movement, setup.drivers);
            let (slope, found) = ((above.0 - below.0) / 2e-5, parameter.gradient(&gradient) * unit(parameter));
            assert!(is_close(found, slope, 1e-5), "{found} {slope}: {what}");
            let information: f64 =
                (0..precisions.len()).map(|k| ((above.1[k] - below.1[k]) / 2e-5).powi(2) * precisions[k]).sum();
            assert!(is_close(fisher[(i, i)], information, 1e-5), "{} {information}: {what}", fisher[(i, i)]);
        }
    }
}

fn predict(setup: &Setup, change: impl FnOnce(&mut Parameters)) -> Prediction {
    let survey = survey_of(setup, &simulated(&self::setup(), 1));
    let mut table = Parameters::starting(setup, &survey);
    change(&mut table);
    Prediction::new(setup.clone(), survey.into(), &table, &[]).unwrap()
}

#[test]
fn tags_settle_in_proportion_to_the_exponential_of_preference_over_diffusion() {
    let mut setup = driven_by(Movement::Spline, &["lat"]);
    (setup.diffusion, setup.drivers.inputs[0].knots) = (Diffusion::Constant, vec![0.5, 7.5]);
    let prediction = predict(&setup, |table| {
        table.movement.iter_mut().for_each(|patch| patch.d = 2e5);
        (table.weights, table.catchability) = (vec![3e5], vec![0.0; 2]);
    });
    let tags = prediction.density.row(11);
    let flow = &prediction.flows[0];
    assert!((f64::from(tags[7 * 14 + 3] / tags[3]) / 1.5f64.exp() - 1.0).abs() < 1e-4);
    assert!((flow[Component::V][3] - 3e5 / (7.0 * 60.0) / 30.0).abs() < 1e-4 && flow[Component::U][3] == 0.0);
}

#[test]
fn transfers_that_are_alike_in_every_cell_are_centred_advection_and_diffusion() {
    let mut network = driven_by(Movement::Network, &["lat"]);
    network.drivers.form = Form::Transfer;
    let by_faces = predict(&network, |table| {
        table.weights.fill(0.0);
        let biases = table.weights.len() - 4;
        table.weights[biases..].copy_from_slice(&[1.2, 0.8, 0.9, 1.1].map(f64::ln));
    });
    let mut uniform = Setup { movement: Movement::Uniform, ..setup() };
    uniform.scheme.advection = Advection::Centred;
    let [u, v] = [0.4, -0.2].map(|excess| excess * 5000.0 / 60.0 / 30.0);
    let by_flow = predict(&uniform, |table| table.movement.iter_mut().for_each(|patch| (patch.u, patch.v) = (u, v)));
    assert!((by_faces.nll - by_flow.nll).abs() < 1e-8 && (by_faces.flows[0][Component::U][0] - u).abs() < 1e-12);
}

#[test]
fn the_papers_network_is_its_equations() {
    let mut setup = driven_by(Movement::Network, &["lat"]);
    (setup.drivers.form, setup.drivers.paper.hidden) = (Form::Paper, [2, 1]);
    let weights = vec![0.7, -1.2, 0.1, 0.3, 0.2, 0.5, 0.0, 0.1, -0.4, 0.2, 2.0, 0.5, 1.5, -3.0];
    let flow = &predict(&setup, |table| table.weights = weights).flows[0];
    let unit = |x: f64| 2.0 / std::f64::consts::PI * x.atan();
    let scaled = |x: f64, low: f64, high: f64| low + (high - low) * ((0.5 * x).atan() / std::f64::consts::PI + 0.5);
    // The southern row is at -1 once the latitudes are scaled, and the second output weight is the sum of two steps.
    let u = scaled(0.2 * unit(-0.7 + 0.1) + 0.7 * unit(1.2 + 0.3) - 0.4, -30.0, 30.0);
    let d = scaled(1.5 * unit(-2.0 + 0.5) - 3.0, 0.0, 50_000.0);
    assert!((flow[Component::U][0] - u).abs() < 1e-12 && (flow[Component::D][0] - d).abs() < 1e-9);
}

#[test]
fn the_papers_network_keeps_to_its_bounds_and_stops_by_its_rule() {
    let mut setup = driven_by(Movement::Network, &["sst", "month"]);
    (setup.drivers.form, setup.drivers.paper.hidden, setup.scheme.advection) = (Form::Paper, [2, 2], Advection::Upwind);
    let fit = fit_survey(&setup, &survey_of(&setup, &simulated(&self::setup(), 1)));
    let steps: Vec<_> = fit.estimates.iter().filter(|estimate| estimate.key.code(&setup).contains(".out.")).collect();
    assert!(steps.len() == 6 && steps.iter().all(|step| (0.0..=40.0).contains(&step.value)));
    let before = fit.history.iter().rfind(|step| step.evaluations + 20 <= fit.last.evaluations).unwrap();
    assert!(fit.ending == Ending::Levelled && before.objective - fit.last.objective < 0.002, "{:?}", fit.ending);
}

#[test]
fn blocks_make_movement_the_same_within_them() {
    let mut setup = driven_by(Movement::Network, &["sst"]);
    (setup.drivers.block_cells, setup.drivers.block_months) = (5, 2);
    let prediction = predict(&setup, |_| ());
    assert_eq!(prediction.flow_of_month, [0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6], "April is the end of a block");
    let u = &prediction.flows[1][Component::U];
    assert!(u[0] == u[4 * 14 + 4] && u[4] != u[5] && u[4 * 14] != u[5 * 14]);
}

/// The releases and effort of `design`, with counts drawn from `truth`.
fn drawn(setup: &Setup, design: &Survey, truth: &Parameters, seed: u64) -> Survey {
    let mut survey = design.clone();
    survey.fishing.iter_mut().for_each(|entry| entry.returns = 0);
    let returns = simulate(setup, design, truth, &mut ChaCha8Rng::seed_from_u64(seed)).unwrap();
    survey.returns.clear();
    for (release, fishing) in returns.into_iter().enumerate().flat_map(|(i, own)| own.into_iter().map(move |j| (i, j)))
    {
        survey.add_return(crate::data::Return { release, fishing, record: 0, count: 1, length: None });
    }
    survey
}

#[test]
fn a_simulated_preference_is_recovered_within_its_band() {
    let mut setup = driven_by(Movement::Spline, &["sst"]);
    (setup.prior, setup.errors, setup.drivers.inputs[0].knots) = (Priors::None, Errors::Model, vec![23.0, 25.0, 27.0]);
    let design = survey_of(&setup, &simulated(&self::setup(), 1));
    let truth = Parameters {
        weights: vec![9000.0, 4000.0, -0.4, 0.3],
        ..Parameters::new(&setup, 0.15, vec![0.004, 0.01], |_, _| [0.0, 0.0, 4000.0])
    };
    let true_curves = curves(&setup, &design, &truth, None).unwrap();
    assert!((true_curves[0].knots[1][1] - 9000.0).abs() < 0.01 && true_curves[0].band.is_none());
    let (mut covered, mut points) = (0, 0);
    for seed in 0..30 {
        let survey = drawn(&setup, &design, &truth, seed);
        let fit = fit_survey(&setup, &survey);
        let found = curves(&setup, &survey, &fit.parameters(&setup), Some(&fit)).unwrap();
        // A curve is drawn over the values that its own survey's tags met.
        for (curve, truth) in found.iter().zip(&curves(&setup, &survey, &truth, None).unwrap()) {
            let band = curve.band.as_ref().unwrap();
            let is_narrow = curve.effect == Effect::D || band[24][1] - band[24][0] < 4000.0;
            assert!(fit.converged() && is_narrow, "the band says something");
            covered += band.iter().zip(&truth.y).filter(|([low, high], y)| (low..=high).contains(y)).count();
            points += band.len();
        }
    }
    assert!((0.9..0.995).contains(&(covered as f64 / points as f64)), "{covered} of {points}");
}

#[test]
fn a_network_finds_the_input_that_matters_and_its_ensemble_is_the_mean_of_its_starts() {
    // The truth changes with the season, and not with the latitude.
    let mut setup = Setup { starts: 3, ..driven_by(Movement::Network, &["month", "lat"]) };
    setup.drivers.decay = 0.5;
    let seasonal = Parameters::new(&self::setup(), 0.15, vec![0.004, 0.01], |season, _| {
        [6.0 * f64::from(season.0) - 9.0, 0.0, 4000.0]
    });
    let survey = drawn(&self::setup(), &survey_of(&setup, &simulated(&self::setup(), 1)), &seasonal, 1);
    let fit = fit_survey(&setup, &survey);
    let rises = importance(&setup, &survey, &fit.parameters(&setup)).unwrap();
    assert!(fit.converged() && rises[0] > 5.0 && rises[0] > 3.0 * rises[1], "{rises:?}");
    let mut apart = fit.clone();
    let level = fit.estimates.iter().position(|estimate| estimate.key.name == Quantity::U).unwrap();
    apart.members = [-1.0, 0.0, 4.0]
        .map(|shift| (0..).zip(&fit.members[0]).map(|(i, value)| value + shift * f64::from(i == level)).collect())
        .into();
    let ensemble = Ensemble::new(&setup, &survey, &apart).unwrap();
    let best = predict(&setup, |table| *table = fit.parameters(&setup));
    assert!((ensemble.mean[2][Component::U][5] - best.flows[2][Component::U][5] - 1.0).abs() < 1e-9);
    assert!((ensemble.deviation[2][Component::U][5] - 7f64.sqrt()).abs() < 1e-9);
    assert!(ensemble.deviation[2][Component::D][5] < 1e-9);
}

#[test]
fn cross_validation_frees_a_network_that_has_something_to_learn_and_silences_one_that_has_not() {
    let [(seasonal, is_silent), (by_latitude, is_also_silent)] = ["month", "lat"].map(|input| {
        let setup = Setup { prior: Priors::Auto, ..driven_by(Movement::Network, &[input]) };
        let fit = fit_survey(&setup, &survey_of(&setup, &simulated(&self::setup(), 2)));
        (fit.prior_width, fit.is_silenced(&setup))
    });
    assert!(seasonal > 1.0 && !is_silent && by_latitude < 1.0 && is_also_silent, "{seasonal} {by_latitude}");
}

#[test]
fn a_regions_covariate_is_its_mean_over_its_cells_and_months() {
    let setup = setup();
    let survey = survey_of(&driven_by(Movement::Additive, &["month", "lat"]), &simulated(&setup, 1));
    let second_half = &strata(&setup, &survey, &truth(&setup), &survey.covariates)[3];
    assert_eq!((second_half.season.0, second_half.region.0, &second_half.means[..]), (2, 1, &[9.5, 4.0][..]));
}
