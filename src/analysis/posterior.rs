//! What the optimiser sees: the free parameters on their scales, within their bounds and under their priors.

use faer::Mat;

use super::refinements::Extra;
use super::{Group, Key, Layout, Model, Parameter, Parameters, Priors, Quantity, Setup, Watch, Widths, weights};
use crate::base::{Problem, Result};
use crate::data::Survey;
use crate::fit::{self, Bounds, Covariance, Iterate, Minimum, Objective, Prior, Scale, Start};
use crate::likelihood::{Change, Cohort, Engine, Negatives};
use crate::movement::{Drivers, Weight};

/// One tag's own times and places tell a preference so well that it is estimated in larger units, under a wider prior.
const PREFERENCE_OF_TAGS: Scale = Scale::Per(2e5);
const OBSERVATION_SD: Bounds = Bounds(1e-3, 1e4);
/// Of the differences of the exact gradient that give the Hessian, on the scales of estimation.
pub(super) const NUDGE: f64 = 1e-5;
/// A fall in the objective, and the evaluations within which it must come (Adam and Sibert, section 6).
const PAPERS_STOPPING_RULE: (f64, usize) = (0.001, 20);
/// The most memory that the derivatives behind a Fisher matrix may take.
const MOST_JACOBIAN_BYTES: f64 = 4e9;

/// Leads from the optimiser's vector to the table of natural values.
pub(super) struct Scales {
    /// One for each element of the vector.
    pub free: Vec<Parameter>,
    pub bounds: Vec<Bounds>,
    /// With the values of what is fixed.
    base: Parameters,
    zero: Parameters,
    pub mean_effort: Vec<f64>,
    pub usual_resident_d: f64,
    /// Those that are free, each with its place in the vector.
    pub weights: Vec<(usize, Weight)>,
    pub drivers: Drivers,
    is_papers_network: bool,
    pub estimates_prior: bool,
    pub engine: Engine,
    /// What other experiments have measured: a place in the vector, with a mean and a deviation on its scale.
    pub measured: Vec<(usize, f64, f64)>,
}

fn scale(key: Key, engine: Engine) -> Scale {
    if key.name == Quantity::Preference && engine != Engine::Cohort { PREFERENCE_OF_TAGS } else { key.name.scale() }
}

impl Scales {
    pub fn new(setup: &Setup, survey: &Survey, table: &Parameters) -> Self {
        let (layout, mean_effort) = (Layout::new(setup), survey.mean_effort(setup.fleets.len()));
        let (weights, is_papers_network) = (setup.blueprint().weights, setup.is_papers_network());
        let bounds = |group: &Group| {
            let key = group.whole.key;
            let limits = match key.name {
                Quantity::M => setup.limits.natural_mortality,
                Quantity::Q => {
                    setup.limits.fishing_mortality.map(|f| f / key.fleet.map_or(1.0, |fleet| mean_effort[fleet.0]))
                }
                Quantity::U | Quantity::V => {
                    let stable = setup
                        .scheme
                        .speed_limits(&setup.domain)
                        .filter(|_| setup.engine == Engine::Cohort)
                        .map(|limits| limits[usize::from(key.name == Quantity::V)]);
                    stable.map_or(setup.limits.velocity, |most| setup.limits.velocity.within(Bounds(-most, most)))
                }
                Quantity::Current => Bounds(-10.0, 10.0),
                Quantity::DyRatio | Quantity::Eddy | Quantity::QRatio | Quantity::MRatio | Quantity::Selectivity => {
                    Bounds(1e-4, 1e4)
                }
                Quantity::Reporting
                | Quantity::TaggingMortality
                | Quantity::ImmediateShedding
                | Quantity::ResidentShare => Bounds(1e-6, 1.0 - 1e-6),
                Quantity::Shedding => Bounds(1e-7, 5.0),
                Quantity::D | Quantity::ResidentD => setup.limits.diffusion,
                Quantity::Size => setup.limits.size,
                Quantity::ObservationSd | Quantity::NorthwardSd => OBSERVATION_SD,
                Quantity::Preference | Quantity::Drift | Quantity::Weight => {
                    weights::limits(weights[key.weight.unwrap_or(0)].role)
                }
            };
            // The rest of the paper's Table 1.
            let limits = match key.name {
                Quantity::M if is_papers_network => limits.within(Bounds(0.0, 0.5)),
                Quantity::Q if is_papers_network => limits.within(Bounds(0.0, 1.0)),
                _ => limits,
            };
            group.bounds.unwrap_or(limits).map(|value| scale(key, setup.engine).to_estimated(value))
        };
        let (bounds, base) = (layout.free().map(bounds).collect(), layout.conform(table));
        let free: Vec<Parameter> =
            layout.groups.into_iter().filter(|group| group.fixed.is_none()).map(|group| group.whole).collect();
        let weights =
            free.iter().enumerate().filter_map(|(i, free)| Some((i, weights[free.key.weight?].clone()))).collect();
        let measured = |Extra { key, start, error }: Extra| {
            let i = free.iter().position(|free| {
                free.group
                    == layout
                        .parameters
                        .iter()
                        .find(|parameter| parameter.key == key)
                        .map_or(usize::MAX, |parameter| parameter.group)
            })?;
            Some((i, key.name.scale().to_estimated(start), error? / key.name.scale().slope(start)))
        };
        Self {
            measured: setup.extras().into_iter().filter(|extra| extra.error.is_some()).filter_map(measured).collect(),
            free,
            bounds,
            base,
            zero: Parameters::zero(setup),
            mean_effort,
            usual_resident_d: setup.usual_resident_d(),
            weights,
            drivers: setup.drivers.clone(),
            engine: setup.engine,
            is_papers_network,
            estimates_prior: setup.prior == Priors::Estimated,
        }
    }

    pub fn keys(&self) -> Vec<Key> {
        self.free.iter().map(|parameter| parameter.key).collect()
    }

    pub fn x(&self, table: &Parameters) -> Vec<f64> {
        self.free.iter().map(|parameter| scale(parameter.key, self.engine).to_estimated(parameter.get(table))).collect()
    }

    pub fn table(&self, x: &[f64]) -> Parameters {
        let mut table = self.base.clone();
        for (parameter, &x) in self.free.iter().zip(x) {
            parameter.set(&mut table, scale(parameter.key, self.engine).to_natural(x));
        }
        table
    }

    /// The change in the i-th natural value for a unit change in `x[i]`.
    pub fn slope(&self, x: &[f64], i: usize) -> f64 {
        self.scale(i).slope(self.scale(i).to_natural(x[i]))
    }

    pub fn scale(&self, i: usize) -> Scale {
        scale(self.free[i].key, self.engine)
    }

    /// Whether an element is on a bound, allowing for the trip to natural units and back.
    pub fn is_on_bound(&self, x: &[f64], i: usize) -> bool {
        let Bounds(low, high) = self.bounds[i];
        Bounds(low + 1e-12, high - 1e-12).is_reached_by(x[i])
    }

    pub fn evaluate(&self, model: &mut Model, x: &[f64]) -> (f64, Vec<f64>) {
        let (nll, by_table) = model.evaluate(&self.table(x), Negatives::Penalised);
        (nll, self.gradient(x, &by_table))
    }

    /// That with respect to `x`, from that with respect to the table.
    pub fn gradient(&self, x: &[f64], by_table: &Parameters) -> Vec<f64> {
        (0..x.len()).map(|i| self.free[i].gradient(by_table) * self.slope(x, i)).collect()
    }

    /// How the table changes when each of some elements of `x` rises by one.
    pub fn direction(&self, x: &[f64], elements: &[usize]) -> Parameters {
        let mut change = self.zero.clone();
        elements.iter().for_each(|&i| self.free[i].set(&mut change, self.slope(x, i)));
        change
    }

    /// Some `work` on the derivatives of the counts, if the model has counts.
    pub fn differentiate<T>(
        &self,
        model: &mut Model,
        x: &[f64],
        work: impl FnOnce(&Cohort, &[Change]) -> T,
    ) -> Option<T> {
        model.differentiate(&self.table(x), x.len(), |i| self.direction(x, &[i]), work)
    }

    /// The Fisher matrix of counts; and of tags one by one, the Hessian, which away from a minimum may be indefinite.
    pub fn information(&self, model: &mut Model, x: &[f64]) -> Mat<f64> {
        let fisher = self.differentiate(model, x, Cohort::fisher);
        fisher.unwrap_or_else(|| fit::hessian(|x| self.evaluate(model, x).1, x, NUDGE))
    }
}

pub(super) struct Posterior<'a> {
    pub model: Model,
    /// The same with one sub-step, made when first needed. Its Fisher matrix steers a fit as well, for much less.
    rough: Option<Model>,
    pub scales: &'a Scales,
    prior: Prior,
    /// The last that was built, without the prior.
    fisher: Option<Mat<f64>>,
}

impl<'a> Posterior<'a> {
    pub fn new(setup: &Setup, survey: &Survey, scales: &'a Scales, widths: Widths) -> Result<Self> {
        if setup.engine == Engine::Cohort
            && 8.0 * scales.free.len() as f64 * survey.fishing.len() as f64 > MOST_JACOBIAN_BYTES
        {
            let cause =
                format!("{} parameters by {} counts need too much memory", scales.free.len(), survey.fishing.len());
            return Err(Problem::new(cause, "Use fewer regions or seasons, or larger cells"));
        }
        let prior = if setup.prior == Priors::None { scales.measurements() } else { scales.prior(widths) };
        Ok(Self { model: Model::new(setup, survey)?, rough: None, scales, prior, fisher: None })
    }

    /// The same with fewer sub-steps, if the scheme allows that.
    pub fn coarser(&self, substeps: usize) -> Option<Self> {
        let model = self.model.coarser(substeps)?;
        Some(Self { model, rough: None, scales: self.scales, prior: self.prior.clone(), fisher: None })
    }

    /// Changes the prior, and returns a start for its fit that needs no new Fisher matrix.
    pub fn widen(&mut self, widths: Widths, x: Vec<f64>) -> Start {
        self.prior = self.scales.prior(widths);
        Start { hessian: self.fisher.clone().map(|fisher| self.with_prior(fisher)), ..Start::cold(x) }
    }

    pub fn with_prior(&self, mut fisher: Mat<f64>) -> Mat<f64> {
        self.prior.add_curvature(&mut fisher);
        fisher
    }

    pub fn prior_gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; x.len()];
        self.prior.evaluate(x, &mut gradient);
        gradient
    }

    pub fn minimise(&mut self, start: Start, watch: Watch, mut report: impl FnMut(&Iterate)) -> Result<Minimum> {
        let bounds = &self.scales.bounds;
        let watch = |point: &Iterate| {
            report(point);
            watch.flow()
        };
        let levelling = self.scales.is_papers_network.then_some(PAPERS_STOPPING_RULE);
        fit::minimise(self, Start { levelling, ..start }, bounds, watch).ok_or_else(Model::not_finite)
    }

    pub fn covariance(&mut self, x: &[f64]) -> Covariance {
        let fisher = self.scales.information(&mut self.model, x);
        self.covariance_from(fisher, x)
    }

    /// Given the data's information at `x`.
    pub fn covariance_from(&self, information: Mat<f64>, x: &[f64]) -> Covariance {
        Covariance::new(&self.with_prior(information), |i| !self.scales.is_on_bound(x, i))
    }
}

impl Objective for Posterior<'_> {
    fn evaluate(&mut self, x: &[f64]) -> (f64, Vec<f64>) {
        let (nll, mut gradient) = self.scales.evaluate(&mut self.model, x);
        (nll + self.prior.evaluate(x, &mut gradient), gradient)
    }

    fn information(&mut self, x: &[f64]) -> Mat<f64> {
        self.rough = self.rough.take().or_else(|| self.model.coarser(1));
        let found = self.scales.information(self.rough.as_mut().unwrap_or(&mut self.model), x);
        let fisher = if self.scales.engine == Engine::Cohort { found } else { fit::upturned(&found) };
        self.fisher = Some(fisher.clone());
        self.with_prior(fisher)
    }
}
