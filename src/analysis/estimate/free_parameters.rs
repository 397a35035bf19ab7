//! The vector that the optimiser moves: the free parameters on their scales and within their bounds.

use faer::Mat;

use crate::data::Survey;
use crate::fit::{self, Bounds, Scale};
use crate::likelihood::{CohortEngine, Negatives, ParameterTangent};
use crate::model::{
    Model, Parameter, ParameterContext, ParameterKey, ParameterLayout, Parameters, Priors, QuantityPrior,
    RefinementParameter, Setup, TiedGroup,
};
use crate::movement::{Drivers, Weight};

/// The step of the differences of the exact gradient that give the Hessian, on the scales of estimation.
pub const NUDGE: f64 = 1e-5;

/// Maps the optimiser's vector `x` to the table of natural values, and gradients back.
pub struct FreeParameters {
    /// One for each element of the vector.
    pub parameters: Vec<Parameter>,
    pub bounds: Vec<Bounds>,
    /// The table that supplies the values of the fixed parameters.
    base: Parameters,
    zero: Parameters,
    pub priors: Vec<QuantityPrior>,
    /// The free weights of splines and networks, each with its place in the vector.
    pub weights: Vec<(usize, Weight)>,
    pub drivers: Drivers,
    pub is_papers_network: bool,
    pub estimates_prior: bool,
    pub counts_returns: bool,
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
            natural.map(|value| key.name.scale_under(setup.counts_returns()).to_estimated(value))
        });
        let bounds = bounds.collect();
        let priors =
            layout.free().map(|group| (group.whole.key.name.spec().prior)(&context(group.whole.key))).collect();
        let base = layout.conform(table);
        let parameters: Vec<Parameter> =
            layout.groups.into_iter().filter(|group| group.fixed.is_none()).map(|group| group.whole).collect();
        let weights =
            parameters.iter().enumerate().filter_map(|(i, own)| Some((i, weights[own.key.weight?].clone()))).collect();
        let measured = |RefinementParameter { key, start, error }: RefinementParameter| {
            let group = layout.parameters.iter().find(|parameter| parameter.key == key)?.group;
            let i = parameters.iter().position(|parameter| parameter.group == group)?;
            Some((i, key.name.scale().to_estimated(start), error? / key.name.scale().slope(start)))
        };
        Self {
            measured: setup.extras().into_iter().filter(|extra| extra.error.is_some()).filter_map(measured).collect(),
            parameters,
            bounds,
            base,
            zero: Parameters::zero(setup),
            priors,
            weights,
            drivers: setup.drivers.clone(),
            counts_returns: setup.counts_returns(),
            is_papers_network: setup.is_papers_network(),
            estimates_prior: setup.prior == Priors::Estimated,
        }
    }

    pub fn key(&self, i: usize) -> ParameterKey {
        self.parameters[i].key
    }

    /// The place in the vector of a parameter, or of those that it is tied to. None if it is fixed.
    pub fn index_of(&self, parameter: &Parameter) -> Option<usize> {
        self.parameters.iter().position(|own| own.group == parameter.group)
    }

    pub fn keys(&self) -> Vec<ParameterKey> {
        self.parameters.iter().map(|parameter| parameter.key).collect()
    }

    /// The vector that stands for a table.
    pub fn x(&self, table: &Parameters) -> Vec<f64> {
        (0..self.parameters.len()).map(|i| self.scale(i).to_estimated(self.parameters[i].get(table))).collect()
    }

    pub fn table(&self, x: &[f64]) -> Parameters {
        let mut table = self.base.clone();
        for (parameter, &x) in self.parameters.iter().zip(x) {
            parameter.set(&mut table, parameter.key.name.scale_under(self.counts_returns).to_natural(x));
        }
        table
    }

    /// The natural value of the i-th parameter where its element of the vector is `estimated`.
    pub fn natural(&self, i: usize, estimated: f64) -> f64 {
        self.scale(i).to_natural(estimated)
    }

    /// The change in the i-th natural value for a unit change in `x[i]`.
    pub fn slope(&self, x: &[f64], i: usize) -> f64 {
        self.scale(i).slope(self.natural(i, x[i]))
    }

    pub fn scale(&self, i: usize) -> Scale {
        self.key(i).name.scale_under(self.counts_returns)
    }

    /// Whether an element is on a bound, allowing for the trip to natural units and back.
    pub fn is_on_bound(&self, x: &[f64], i: usize) -> bool {
        let Bounds(low, high) = self.bounds[i];
        Bounds(low + 1e-12, high - 1e-12).is_reached_by(x[i])
    }

    pub fn evaluate(&self, model: &mut Model, x: &[f64]) -> (f64, Vec<f64>) {
        let (nll, grad_table) = model.evaluate(&self.table(x), Negatives::Penalised);
        (nll, self.gradient(x, &grad_table))
    }

    /// The gradient with respect to `x`, by the chain rule: `grad_x = grad_table · d value/dx`.
    pub fn gradient(&self, x: &[f64], grad_table: &Parameters) -> Vec<f64> {
        (0..x.len()).map(|i| self.parameters[i].gradient(grad_table) * self.slope(x, i)).collect()
    }

    /// How the table changes when each of some elements of `x` rises by one.
    pub fn direction(&self, x: &[f64], elements: &[usize]) -> Parameters {
        let mut change = self.zero.clone();
        elements.iter().for_each(|&i| self.parameters[i].set(&mut change, self.slope(x, i)));
        change
    }

    /// Does `work` on the derivatives of the counts by each element of `x`. None if the model has no counts.
    pub fn differentiate<T>(
        &self,
        model: &mut Model,
        x: &[f64],
        work: impl FnOnce(&CohortEngine, &[ParameterTangent]) -> T,
    ) -> Option<T> {
        model.differentiate(&self.table(x), x.len(), |i| self.direction(x, &[i]), work)
    }

    /// For counts, the Fisher matrix. For single tags, the Hessian, which away from a minimum may be indefinite.
    pub fn information(&self, model: &mut Model, x: &[f64]) -> Mat<f64> {
        let fisher = self.differentiate(model, x, CohortEngine::fisher);
        fisher.unwrap_or_else(|| fit::hessian(|x| self.evaluate(model, x).1, x, NUDGE))
    }
}
