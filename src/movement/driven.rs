//! Movement that covariates drive. In each cell, each channel (u, v and D, or the four transfers) is
//!
//! ```text
//! value = link(raw, level)      raw = Σ weight feature + the networks' outputs
//! ```

use ndarray::Array2;

use super::drivers::Drivers;
use super::features::{CovariateInputs, CovariateSpread, DesignMatrix, Feature, FeatureColumn, FeatureKind};
use super::spec::{MovementSpec, Term};
use super::vectors::{add_scaled, dot, multiply};
use crate::base::Result;
use crate::base::checkpoint;
use crate::ocean::{Cell, Component, DAYS_PER_MONTH, Flow, Grid};

/// What the movement depends on; or a change in it, or a gradient with respect to it.
#[derive(Clone)]
pub struct Coefficients {
    /// The levels of u, v and D, about which the covariates move them.
    pub levels: [f64; 3],
    pub weights: Vec<f64>,
}

/// The mean movement where one covariate has a given value, and the others are as they were at some places.
#[derive(Clone, Copy, Default)]
pub struct Response {
    pub u: f64,
    pub v: f64,
    pub log_d: f64,
    pub preference: f64,
}

#[derive(Clone)]
pub struct CovariateMovement {
    spec: MovementSpec,
    /// The spread of each input.
    pub spreads: Vec<CovariateSpread>,
    design: DesignMatrix,
    grid: Grid,
}

impl CovariateMovement {
    pub fn new(spec: MovementSpec, drivers: &Drivers, sea: &CovariateInputs) -> Result<Self> {
        assert_eq!(sea.covariates.len(), drivers.inputs.len(), "the covariates have been read");
        let inputs = sea.covariates.iter().zip(&drivers.inputs);
        let spreads = inputs.map(|(covariate, input)| CovariateSpread::new(covariate, input, drivers, sea.domain));
        let spreads = spreads.collect::<Result<Vec<_>>>()?;
        let design = DesignMatrix::new(&spec.features, &spreads, drivers, sea)?;
        Ok(Self { spec, spreads, design, grid: sea.domain.grid })
    }

    pub fn flow_of_month(&self) -> &[usize] {
        &self.design.flow_of_month
    }

    fn zeros(&self, cells: usize) -> Vec<Vec<f64>> {
        vec![vec![0.0; cells]; self.spec.links.len()]
    }

    fn add_terms(&self, columns: &[FeatureColumn], weights: &[f64], channels: &mut [Vec<f64>]) {
        for &(channel, Term { weight, feature }) in &self.spec.terms {
            add_scaled(&mut channels[channel], weights[weight], &columns[feature]);
        }
    }

    fn raw_channels(&self, columns: &[FeatureColumn], cells: usize, at: &Coefficients) -> Vec<Vec<f64>> {
        checkpoint();
        let mut channels = self.zeros(cells);
        self.add_terms(columns, &at.weights, &mut channels);
        self.spec.networks.iter().for_each(|network| network.add_outputs(columns, &at.weights, &mut channels));
        channels
    }

    /// For each flow, the outputs by cell before they are scaled: of u, v and D, or of the four transfers.
    pub fn raw_outputs(&self, at: &Coefficients) -> impl Iterator<Item = Vec<Vec<f64>>> {
        self.design.columns.iter().map(move |columns| self.raw_channels(columns, self.grid.len(), at))
    }

    fn channels(&self, columns: &[FeatureColumn], cells: usize, at: &Coefficients) -> Vec<Vec<f64>> {
        let mut channels = self.raw_channels(columns, cells, at);
        for (channel, &(link, part)) in channels.iter_mut().zip(&self.spec.links) {
            let level = if self.spec.has_level(part) { at.levels[part as usize] } else { 0.0 };
            link.apply(channel, level);
        }
        channels
    }

    /// The flow of some channels. Transfers come with the u, v and D that they amount to, for the maps.
    /// `row` gives the grid's row for each place in a channel.
    fn flow(&self, channels: Vec<Vec<f64>>, row: impl Fn(usize) -> usize) -> Flow {
        let mut flow = self.of_channels(channels);
        if let Flow::Transfers { rates: [east, west, north, south], equivalent: [u, v, d] } = &mut flow {
            let widths: Vec<f64> = (0..self.grid.rows).map(|row| self.grid.dx(row)).collect();
            for i in 0..east.len() {
                u[i] = (east[i] - west[i]) / widths[row(i)] / DAYS_PER_MONTH;
                v[i] = (north[i] - south[i]) / self.grid.dy() / DAYS_PER_MONTH;
                d[i] = (east[i] + west[i] + north[i] + south[i]) / 4.0;
            }
        }
        flow
    }

    fn of_channels(&self, channels: Vec<Vec<f64>>) -> Flow {
        let flow = if self.spec.has_transfers {
            channels.try_into().map(Flow::of_rates)
        } else {
            channels.try_into().map(Flow::Velocities)
        };
        flow.expect("the spec has a link for each channel")
    }

    pub fn flows(&self, at: &Coefficients) -> impl Iterator<Item = Flow> {
        let row = |cell: usize| cell / self.grid.columns;
        self.design.columns.iter().map(move |columns| self.flow(self.channels(columns, self.grid.len(), at), row))
    }

    /// The change in one of the flows at `at`, which is given with its index, for a small change in the coefficients.
    ///
    /// ```text
    /// δvalue = link' (δraw + per_level δlevel)      δraw = Σ δweight feature + the change in the networks' outputs
    /// ```
    pub fn push_forward(&self, at: &Coefficients, index: usize, flow: &Flow, change: &Coefficients) -> Option<Flow> {
        let moves = change.levels.iter().chain(&change.weights).any(|&change| change != 0.0);
        moves.then(|| {
            let columns = &self.design.columns[index];
            let mut channels = self.zeros(self.grid.len());
            self.add_terms(columns, &change.weights, &mut channels);
            for network in &self.spec.networks {
                network.push_forward(columns, &at.weights, &change.weights, &mut channels);
            }
            for ((channel, values), &(link, part)) in channels.iter_mut().zip(flow.channels()).zip(&self.spec.links) {
                let as_raw = change.levels[part as usize] * link.per_level(at.levels[part as usize]);
                channel.iter_mut().zip(&*link.slopes(values)).for_each(|(raw, slope)| *raw = (*raw + as_raw) * slope);
            }
            self.of_channels(channels)
        })
    }

    /// Adds to `grad` what a gradient for a flow at `at`, given with its index, implies for the coefficients.
    ///
    /// ```text
    /// grad_raw = link' grad_value      grad_level += per_level Σ grad_raw      grad_weight += Σ grad_raw feature
    /// ```
    pub fn pull_back(
        &self,
        at: &Coefficients,
        index: usize,
        flow: &Flow,
        mut grad_flow: Flow,
        grad: &mut Coefficients,
    ) {
        let columns = &self.design.columns[index];
        let grad_channels = grad_flow.channels_mut();
        for ((channel, values), &(link, part)) in grad_channels.iter_mut().zip(flow.channels()).zip(&self.spec.links) {
            let slopes = link.slopes(values);
            grad.levels[part as usize] += dot(channel, &slopes) * link.per_level(at.levels[part as usize]);
            multiply(channel, &slopes);
        }
        for &(channel, Term { weight, feature }) in &self.spec.terms {
            grad.weights[weight] += dot(&grad_channels[channel], &columns[feature]);
        }
        for network in &self.spec.networks {
            network.pull_back(columns, &at.weights, grad_channels, &mut grad.weights);
        }
    }

    fn preference(&self, columns: &[FeatureColumn], cells: usize, at: &Coefficients) -> Vec<f64> {
        let mut sum = vec![0.0; cells];
        for term in &self.spec.preference {
            add_scaled(&mut sum, at.weights[term.weight], &columns[term.feature]);
        }
        sum
    }

    /// The habitat preference by flow and cell, less its mean over the sea, if the model has one.
    pub fn preferences(&self, at: &Coefficients) -> Option<Array2<f64>> {
        let flows = self.spec.has_preference().then_some(&self.design.columns)?;
        let values = flows.iter().flat_map(|columns| self.preference(columns, self.grid.len(), at));
        Array2::from_shape_vec((flows.len(), self.grid.len()), values.collect()).ok()
    }

    fn feature_at(&self, feature: usize, (month, cell): (usize, Cell)) -> f32 {
        self.design.columns[self.design.flow_of_month[month]][feature][cell.0]
    }

    /// The same model with one input held at its mean over some months and cells, so that it has no effect.
    pub fn without(&self, input: usize, places: &[(usize, Cell)]) -> Self {
        let mut flat = self.clone();
        for (i, feature) in self.spec.features.iter().enumerate().filter(|(_, feature)| feature.input == input) {
            let mean = places.iter().map(|&place| self.feature_at(i, place)).sum::<f32>() / places.len() as f32;
            let value = if let FeatureKind::Slope(..) = feature.kind { 0.0 } else { mean };
            let column: FeatureColumn = vec![value; self.grid.len()].into();
            flat.design.columns.iter_mut().for_each(|columns| columns[i] = column.clone());
        }
        flat
    }

    /// Partial dependence (Friedman 2001): the mean response at `places`, were an input to have each of some values
    /// there. In a sum of splines the others only shift the curve, so they are at their means over the sea.
    pub fn dependence(
        &self,
        input: usize,
        values: &[f64],
        places: &[(usize, Cell)],
    ) -> impl Fn(&Coefficients) -> Vec<Response> {
        let places = places[..if self.spec.networks.is_empty() { 1 } else { places.len() }].to_vec();
        let column = |(i, feature): (usize, &Feature)| -> FeatureColumn {
            let one = |x: f64, place| match feature.kind {
                FeatureKind::Slope(..) => 0.0,
                kind if feature.input == input => self.spreads[input].feature(kind, x),
                FeatureKind::Basis(_) => 0.0,
                _ => self.feature_at(i, place),
            };
            values.iter().flat_map(|&x| places.iter().map(move |&place| one(x, place))).collect()
        };
        let columns: Vec<FeatureColumn> = self.spec.features.iter().enumerate().map(column).collect();
        let count = values.len() * places.len();
        move |at| {
            let row = |i: usize| self.grid.column_and_row(places[i % places.len()].1).1;
            let flow = self.flow(self.channels(&columns, count, at), row);
            let preference = self.preference(&columns, count, at);
            let mut responses = vec![Response::default(); count / places.len()];
            let share = 1.0 / places.len() as f64;
            for i in 0..count {
                let mean = &mut responses[i / places.len()];
                mean.u += share * flow[Component::U][i];
                mean.v += share * flow[Component::V][i];
                mean.log_d += share * flow[Component::D][i].ln();
                mean.preference += share * preference[i];
            }
            responses
        }
    }
}
