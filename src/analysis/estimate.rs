//! Fits a model: its parameters on their scales, within their limits and under their priors.

use std::ops::ControlFlow;

use faer::Mat;
use serde::{Deserialize, Serialize};

use super::parameters::TYPICAL_LOG_F;
use super::{Key, Layout, Model, Parameters, Priors, Quantity, Setup};
use crate::base::words::significant;
use crate::base::{Problem, Result};
use crate::data::Survey;
use crate::fit::{self, Bounds, Ending, Iterate, Objective, Prior};

/// The deviations of the default prior.
const VELOCITY_DEVIATION: f64 = 2.0;
const LOG_DIFFUSION_DEVIATION: f64 = 1.0;
const LOG_CATCHABILITY_DEVIATION: f64 = 3.0;
/// The most memory that the derivatives behind a Fisher matrix may take.
const MOST_JACOBIAN_BYTES: f64 = 4e9;

/// In natural units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Estimate {
    pub key: Key,
    pub value: f64,
    /// None on a bound, where the data cannot identify it, or after a cancelled fit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub se: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub on_bound: bool,
}

impl Estimate {
    /// The 95% interval.
    pub fn interval(&self) -> Option<Bounds> {
        Some(self.key.name.scale().interval(self.value, self.se?))
    }
}

/// One iteration of the optimiser.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub evaluations: usize,
    pub objective: f64,
    /// Of the objective, on the scales of estimation.
    pub max_gradient: f64,
}

impl Step {
    /// How far a fit has come since its first step, from 0 to 1, by the orders of magnitude its gradient has fallen.
    pub fn share_done(&self, first: &Self) -> f64 {
        let orders = |step: &Self| (step.max_gradient / fit::TOLERANCE).ln().max(1e-9);
        (1.0 - orders(self) / orders(first)).max(0.0)
    }
}

impl From<&Iterate> for Step {
    fn from(point: &Iterate) -> Self {
        Self { evaluations: point.evaluations, objective: point.value, max_gradient: point.max_gradient }
    }
}

/// A fit's best point so far.
#[derive(Clone, Debug)]
pub struct Progress {
    pub step: Step,
    pub parameters: Parameters,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fit {
    pub ending: Ending,
    /// Without the prior, which is the rest of the objective.
    pub nll: f64,
    pub last: Step,
    pub estimates: Vec<Estimate>,
    pub history: Vec<Step>,
}

impl Fit {
    pub fn converged(&self) -> bool {
        self.ending == Ending::Converged
    }

    pub fn estimate(&self, key: Key) -> Option<&Estimate> {
        self.estimates.iter().find(|estimate| estimate.key == key)
    }

    /// An estimate's 95% interval, or why it has none.
    pub fn uncertainty(&self, estimate: &Estimate) -> String {
        match estimate.interval() {
            _ if estimate.on_bound => "on its bound".into(),
            _ if self.ending == Ending::Cancelled => "not computed".into(),
            Some(Bounds(low, high)) if high < 1e12 => format!("{} to {}", significant(low, 3), significant(high, 3)),
            _ => "not identified".into(),
        }
    }

    pub fn parameters(&self, setup: &Setup) -> Parameters {
        let mut table = Parameters::zero(setup);
        for (parameter, estimate) in Layout::new(setup).parameters.iter().zip(&self.estimates) {
            parameter.set(&mut table, estimate.value);
        }
        table
    }
}

/// Fits from `start`. `watch` sees each better point, and may stop the fit there.
pub fn estimate(
    setup: &Setup,
    survey: &Survey,
    start: &Parameters,
    mut watch: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Fit> {
    let scales = Scales { layout: Layout::new(setup), zero: Parameters::zero(setup) };
    let parameters = &scales.layout.parameters;
    check_can_fit(setup, survey, parameters.len())?;
    let mean_effort = survey.mean_effort(setup.fleets.len());
    let bounds: Vec<Bounds> = parameters.iter().map(|parameter| bounds(setup, &mean_effort, parameter.key)).collect();
    let prior = prior(setup, &mean_effort, &scales.layout);
    let mut posterior = Posterior { model: Model::new(setup, survey)?, scales: &scales, prior };

    let x: Vec<f64> = parameters.iter().map(|p| p.key.name.scale().to_estimated(p.get(start))).collect();
    let mut history = Vec::new();
    let report = |point: &Iterate| {
        history.push(Step::from(point));
        watch(Progress { step: point.into(), parameters: scales.table(&point.x) })
    };
    let (best, ending) = fit::minimise(&mut posterior, &x, &bounds, report).ok_or_else(Model::not_finite)?;

    let on_bound = |i: usize| bounds[i].is_reached_by(best.x[i]);
    let errors = match ending {
        Ending::Cancelled => vec![None; x.len()],
        _ => fit::standard_errors(&posterior.information(&best.x), |i| !on_bound(i)),
    };
    let estimate = |i: usize| {
        let (key, scale) = (parameters[i].key, parameters[i].key.name.scale());
        let value = scale.to_natural(best.x[i]);
        Estimate { key, value, se: errors[i].map(|se| se * scale.slope(value)), on_bound: on_bound(i) }
    };
    let nll = best.value - posterior.prior.evaluate(&best.x, &mut vec![0.0; x.len()]);
    Ok(Fit { ending, nll, last: Step::from(&best), estimates: (0..x.len()).map(estimate).collect(), history })
}

fn check_can_fit(setup: &Setup, survey: &Survey, parameters: usize) -> Result<()> {
    if survey.returns.is_empty() {
        let remedy = "Match the effort files to the recaptures' fleets, or see in the ledger why each is left out";
        return Err(Problem::new("no recapture is used, so there is nothing to fit", remedy));
    }
    let mut returning = survey.returns.iter().map(|used| &setup.fleets[survey.fishing[used.fishing].fleet.0]);
    if let Some(fleet) = returning.find(|fleet| fleet.reporting_rate == 0.0) {
        let cause = format!("{} has recaptures, but a reporting rate of 0", fleet.label);
        return Err(Problem::new(cause, "Give it a reporting rate above 0"));
    }
    if 8.0 * parameters as f64 * survey.fishing.len() as f64 > MOST_JACOBIAN_BYTES {
        let cause = format!("{parameters} parameters by {} counts need too much memory", survey.fishing.len());
        return Err(Problem::new(cause, "Use fewer regions or seasons, or larger cells"));
    }
    Ok(())
}

/// On the scale of estimation.
fn bounds(setup: &Setup, mean_effort: &[f64], key: Key) -> Bounds {
    let natural = match key.name {
        Quantity::M => setup.limits.natural_mortality,
        Quantity::Q => setup.limits.fishing_mortality.map(|f| f / key.fleet.map_or(1.0, |fleet| mean_effort[fleet.0])),
        Quantity::U | Quantity::V => setup.limits.velocity,
        Quantity::D => setup.limits.diffusion,
    };
    natural.map(|value| key.name.scale().to_estimated(value))
}

fn prior(setup: &Setup, mean_effort: &[f64], layout: &Layout) -> Prior {
    let mut prior = Prior::default();
    if setup.prior == Priors::None {
        return prior;
    }
    let named = |name| (0..layout.parameters.len()).filter(move |&i| layout.parameters[i].key.name == name);
    for (i, mean) in named(Quantity::Q).zip(mean_effort) {
        prior.hold(i, TYPICAL_LOG_F - mean.ln(), LOG_CATCHABILITY_DEVIATION);
    }
    prior.pool(named(Quantity::U).collect(), VELOCITY_DEVIATION);
    prior.pool(named(Quantity::V).collect(), VELOCITY_DEVIATION);
    prior.pool(named(Quantity::D).collect(), LOG_DIFFUSION_DEVIATION);
    prior
}

/// Leads from the optimiser's vector to the table of natural values.
struct Scales {
    layout: Layout,
    zero: Parameters,
}

impl Scales {
    fn table(&self, x: &[f64]) -> Parameters {
        let mut table = self.zero.clone();
        for (parameter, &x) in self.layout.parameters.iter().zip(x) {
            parameter.set(&mut table, parameter.key.name.scale().to_natural(x));
        }
        table
    }

    /// The change in the i-th natural value for a unit change in `x[i]`.
    fn slope(&self, x: &[f64], i: usize) -> f64 {
        let scale = self.layout.parameters[i].key.name.scale();
        scale.slope(scale.to_natural(x[i]))
    }
}

struct Posterior<'a> {
    model: Model,
    scales: &'a Scales,
    prior: Prior,
}

impl Objective for Posterior<'_> {
    fn evaluate(&mut self, x: &[f64]) -> (f64, Vec<f64>) {
        let (scales, parameters) = (self.scales, &self.scales.layout.parameters);
        let (nll, by_table) = self.model.evaluate(&scales.table(x));
        let mut gradient: Vec<f64> =
            (0..x.len()).map(|i| parameters[i].gradient(&by_table) * scales.slope(x, i)).collect();
        (nll + self.prior.evaluate(x, &mut gradient), gradient)
    }

    fn information(&mut self, x: &[f64]) -> Mat<f64> {
        let scales = self.scales;
        let mut information = self.model.fisher(&scales.table(x), x.len(), |i| {
            let mut change = scales.zero.clone();
            scales.layout.parameters[i].set(&mut change, scales.slope(x, i));
            change
        });
        self.prior.add_curvature(&mut information);
        information
    }
}
