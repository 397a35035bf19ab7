//! The vector that the optimiser moves: the free parameters on their scales and within their bounds.

use faer::Mat;

use crate::data::Survey;
use crate::fit::{self, Bounds, Scale};
use crate::likelihood::{CohortEngine, Engine, Negatives, ParameterTangent};
use crate::model::{
    Model, Parameter, ParameterContext, ParameterKey, ParameterLayout, Parameters, Priors, QuantityPrior,
    RefinementParameter, Setup, TiedGroup,
};
use crate::movement::{Drivers, Weight};

/// Of the differences of the exact gradient that give the Hessian, on the scales of estimation.
pub const NUDGE: f64 = 1e-5;

/// Leads from the optimiser's vector to the table of natural values.
pub struct FreeParameters {
    /// One for each element of the vector.
    pub free: Vec<Parameter>,
    pub bounds: Vec<Bounds>,
    /// With the values of what is fixed.
    base: Parameters,
    zero: Parameters,
    pub priors: Vec<QuantityPrior>,
    /// Those that are free, each with its place in the vector.
    pub weights: Vec<(usize, Weight)>,
    pub drivers: Drivers,
    pub is_papers_network: bool,
    pub estimates_prior: bool,
    pub engine: Engine,
    /// What other experiments have measured: a place in the vector, with a mean and a deviation on its scale.
    pub measured: Vec<(usize, f64, f64)>,
}

impl FreeParameters {
    pub fn new(setup: &Setup, survey: &Survey, table: &Parameters) -> Self {
        let layout = ParameterLayout::new(setup);
        let mean_effort = survey.mean_effort(setup.fleets.len());
        let weights = setup.movement_spec().weights;
        let context = |key: ParameterKey| ParameterContext {
            setup,
            key,
            mean_effort: key.fleet.map_or(1.0, |fleet| mean_effort[fleet.0]),
            role: key.weight.map(|i| weights[i].role),
        };
        let bounds = layout.free().map(|&TiedGroup { whole: Parameter { key, .. }, bounds, .. }| {
            let natural = bounds.unwrap_or_else(|| (key.name.spec().bounds)(&context(key)));
            natural.map(|value| key.name.scale_under(setup.engine).to_estimated(value))
        });
        let bounds = bounds.collect();
        let priors =
            layout.free().map(|group| (group.whole.key.name.spec().prior)(&context(group.whole.key))).collect();
        let base = layout.conform(table);
        let free: Vec<Parameter> =
            layout.groups.into_iter().filter(|group| group.fixed.is_none()).map(|group| group.whole).collect();
        let weights =
            free.iter().enumerate().filter_map(|(i, free)| Some((i, weights[free.key.weight?].clone()))).collect();
        let measured = |RefinementParameter { key, start, error }: RefinementParameter| {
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
            priors,
            weights,
            drivers: setup.drivers.clone(),
            engine: setup.engine,
            is_papers_network: setup.is_papers_network(),
            estimates_prior: setup.prior == Priors::Estimated,
        }
    }

    pub fn keys(&self) -> Vec<ParameterKey> {
        self.free.iter().map(|parameter| parameter.key).collect()
    }

    pub fn x(&self, table: &Parameters) -> Vec<f64> {
        self.free
            .iter()
            .map(|parameter| parameter.key.name.scale_under(self.engine).to_estimated(parameter.get(table)))
            .collect()
    }

    pub fn table(&self, x: &[f64]) -> Parameters {
        let mut table = self.base.clone();
        for (parameter, &x) in self.free.iter().zip(x) {
            parameter.set(&mut table, parameter.key.name.scale_under(self.engine).to_natural(x));
        }
        table
    }

    /// The change in the i-th natural value for a unit change in `x[i]`.
    pub fn slope(&self, x: &[f64], i: usize) -> f64 {
        self.scale(i).slope(self.scale(i).to_natural(x[i]))
    }

    pub fn scale(&self, i: usize) -> Scale {
        self.free[i].key.name.scale_under(self.engine)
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
        work: impl FnOnce(&CohortEngine, &[ParameterTangent]) -> T,
    ) -> Option<T> {
        model.differentiate(&self.table(x), x.len(), |i| self.direction(x, &[i]), work)
    }

    /// The Fisher matrix of counts; and of tags one by one, the Hessian, which away from a minimum may be indefinite.
    pub fn information(&self, model: &mut Model, x: &[f64]) -> Mat<f64> {
        let fisher = self.differentiate(model, x, CohortEngine::fisher);
        fisher.unwrap_or_else(|| fit::hessian(|x| self.evaluate(model, x).1, x, NUDGE))
    }
}
