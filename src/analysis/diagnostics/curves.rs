//! What the fish respond to: how the movement changes with each covariate, and how much each one matters.

use crate::analysis::errors::uncertainty_of;
use crate::analysis::estimate::{Fit, FreeParameters};
use crate::base::statistics::{Between, quantile};
use crate::base::{Result, choice};
use crate::data::Survey;
use crate::model::{Model, Parameters, Setup, driven};
use crate::movement::{Diffusion, Drives, Movement, Response};
use crate::ocean::{Cell, Geometry};

/// The points along each curve.
const POINTS: usize = 49;
/// The most releases and recaptures over which a network's other inputs are averaged.
const PLACES: usize = 100;

choice! {
    /// What a covariate acts on.
    Effect {
        Preference = ("h", "Preference", "Habitat preference."),
        U = ("u", "u, east", "Eastward advection."),
        V = ("v", "v, north", "Northward advection."),
        D = ("D", "Diffusion", "Diffusion."),
    }
}

impl Effect {
    pub fn unit(self, geometry: Geometry) -> &'static str {
        if matches!(self, Self::U | Self::V) { geometry.speed_unit() } else { geometry.diffusion_unit() }
    }

    /// This effect along a curve whose last point is its first knot, on the scale on which the band is even.
    fn along(self, responses: &[Response]) -> Vec<f64> {
        let zero = responses[responses.len() - 1].preference;
        let value = |at: &Response| match self {
            Self::Preference => at.preference - zero,
            Self::U => at.u,
            Self::V => at.v,
            Self::D => at.log_d,
        };
        responses.iter().map(value).collect()
    }

    fn natural(self, value: f64) -> f64 {
        if self == Self::D { value.exp() } else { value }
    }
}

pub struct ResponseCurve {
    /// An index into the setup's inputs.
    pub input: usize,
    pub effect: Effect,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// The 95% interval at each x, if there is a fit and it tells.
    pub band: Option<Vec<[f64; 2]>>,
    /// The same curve from each start of a network.
    pub members: Vec<Vec<f64>>,
    pub knots: Vec<[f64; 2]>,
    /// The covariate wherever a tag was released or recaptured, in order.
    pub rug: Vec<f64>,
    pub swing: Swing,
}

/// How much a curve changes over the middle nine tenths of the tags' places.
pub struct Swing {
    /// The ends of that part of the covariate.
    pub within: [f64; 2],
    /// Where in it the curve is highest.
    pub peak: f64,
    /// Its highest less its lowest, over half the width of that difference's 95% interval, if there is one.
    pub clarity: Option<f64>,
}

fn effects(setup: &Setup, input: usize) -> Vec<Effect> {
    let drives =
        |what| !setup.drivers.has_separate_inputs(setup.movement) || setup.drivers.driving(what).any(|i| i == input);
    let moves = drives(Drives::Advection);
    let is_spline = setup.movement == Movement::Spline;
    let all = [
        (Effect::Preference, moves && is_spline && setup.drivers.inputs[input].varies_in_space),
        (Effect::U, moves && !is_spline),
        (Effect::V, moves && !is_spline),
        (Effect::D, drives(Drives::Diffusion) && setup.diffusion == Diffusion::Varying),
    ];
    all.into_iter().filter_map(|(effect, is_driven)| is_driven.then_some(effect)).collect()
}

fn places(survey: &Survey) -> Vec<(usize, Cell)> {
    let all: Vec<_> = survey.sightings().collect();
    if all.is_empty() { vec![(0, Cell(0))] } else { all.iter().copied().step_by(all.len().div_ceil(PLACES)).collect() }
}

/// A curve for each input and effect. `fit` is the one whose estimates `table` holds, if there is one.
pub fn curves(setup: &Setup, survey: &Survey, table: &Parameters, fit: Option<&Fit>) -> Result<Vec<ResponseCurve>> {
    let Some(driven) = driven(setup, survey)? else { return Ok(vec![]) };
    let free = FreeParameters::new(setup, survey, table);
    let point = free.x(table);
    let places = places(survey);
    let members = fit.map(|fit| fit.ensemble(setup)).unwrap_or_default();
    let uncertainty = fit.map(|fit| uncertainty_of(setup, survey, fit)).transpose()?.flatten();
    let mut curves = Vec::new();
    for (input, spread) in driven.spreads.iter().enumerate() {
        let knots =
            &spread.spline.knots[..if setup.movement == Movement::Network { 1 } else { spread.spline.knots.len() }];
        let mut rug: Vec<f64> =
            survey.sightings().map(|(month, cell)| survey.covariates[input].at(month, cell)).collect();
        rug.sort_unstable_by(f64::total_cmp);
        let within = [0.05, 0.95].map(|share| quantile(&rug, share, Between::Nearest));
        rug.dedup();
        // Beyond where tags were a curve is only extrapolated, and would dwarf the part that they tell of.
        let seen = if let [first, .., last] = rug[..] { [first, last] } else { spread.scaling.range };
        let [least, most] = if setup.drivers.inputs[input].is_cyclic() { [1.0, 13.0] } else { seen };
        let (least, most) = (least.min(knots[0]), most.max(knots[knots.len() - 1]));
        let x: Vec<f64> = (0..POINTS).map(|i| least + (most - least) * i as f64 / (POINTS - 1) as f64).collect();
        let values = [&x, knots, &knots[..1]].concat();
        let dependence = driven.dependence(input, &values, &places);
        let respond = |table: &Parameters| dependence(&table.coefficients());
        // Central differences: the curves are linear or smooth in the parameters, and cheap.
        const STEP: f64 = 1e-4;
        let nudged = |i: usize| {
            let step = if free.is_on_bound(&point, i) { 0.0 } else { STEP };
            let moved = |step: f64| (0..).zip(&point).map(|(j, x)| x + step * f64::from(j == i)).collect::<Vec<_>>();
            [-step, step].map(|step| respond(&free.table(&moved(step))))
        };
        let nudges: Vec<_> = if uncertainty.is_some() { (0..point.len()).map(nudged).collect() } else { vec![] };
        let best = respond(table);
        let others: Vec<_> = members.iter().map(respond).collect();
        for effect in effects(setup, input) {
            let y = effect.along(&best);
            let sides: Vec<_> = nudges.iter().map(|pair| [0, 1].map(|side| effect.along(&pair[side]))).collect();
            let interval = |k: usize| {
                let gradient: Vec<f64> =
                    sides.iter().map(|[below, above]| (above[k] - below[k]) / (2.0 * STEP)).collect();
                let reach = uncertainty.as_ref()?.margin_of(&gradient)?.reach();
                Some([y[k] - reach, y[k] + reach].map(|end| effect.natural(end)))
                    .filter(|ends| ends.iter().all(|end| end.abs() < 1e30))
            };
            let natural = |y: &[f64]| y.iter().map(|&y| effect.natural(y)).collect::<Vec<_>>();
            let at_knots = knots.iter().zip(natural(&y[POINTS..])).map(|(&x, y)| [x, y]);
            let ends = within[0]
                .zip(within[1])
                .filter(|_| !setup.drivers.inputs[input].is_cyclic())
                .map_or([least, most], Into::into);
            let slack = (most - least) / (POINTS - 1) as f64 / 2.0;
            let inside = || (0..POINTS).filter(|&k| (ends[0] - slack..=ends[1] + slack).contains(&x[k]));
            let by_height = |a: &usize, b: &usize| y[*a].total_cmp(&y[*b]);
            let [foot, peak] = [inside().min_by(by_height), inside().max_by(by_height)].map(|k| k.unwrap_or(0));
            // A parameter on its bound has no error, so its slope must come to exactly zero.
            let rise = |side: &[f64]| side[peak] - side[foot];
            let gradient: Vec<f64> =
                sides.iter().map(|[below, above]| (rise(above) - rise(below)) / (2.0 * STEP)).collect();
            let reach = uncertainty
                .as_ref()
                .and_then(|uncertainty| uncertainty.margin_of(&gradient))
                .map(|margin| margin.reach());
            let swing = Swing {
                within: ends,
                peak: x[peak],
                clarity: reach.map(|reach| (y[peak] - y[foot]) / reach.max(1e-300)),
            };
            curves.push(ResponseCurve {
                swing,
                input,
                effect,
                x: x.clone(),
                y: natural(&y[..POINTS]),
                band: (0..POINTS).map(interval).collect(),
                members: others.iter().map(|other| natural(&effect.along(other)[..POINTS])).collect(),
                knots: if knots.len() > 1 { at_knots.collect() } else { vec![] },
                rug: rug.clone(),
            });
        }
    }
    Ok(curves)
}

/// By input, the rise in -log L when it is held at its mean over the releases and recaptures, with no refit.
pub fn importance(setup: &Setup, survey: &Survey, table: &Parameters) -> Result<Vec<f64>> {
    let Some(driven) = driven(setup, survey)? else { return Ok(vec![]) };
    let places = places(survey);
    let nll = |driven| Ok(Model::moved_by(Some(driven), setup, survey)?.nll(table));
    let whole: f64 = nll(driven.clone())?;
    (0..setup.inputs().len()).map(|input| Ok(nll(driven.without(input, &places))? - whole)).collect()
}
