//! Movement that covariates drive: features, through splines or networks, through links.

use ndarray::Array2;

use super::drivers::Drivers;
use super::features::{CovariateInputs, CovariateSpread, DesignMatrix, Feature, FeatureColumn, FeatureKind};
use super::spec::{MovementSpec, Term};
use super::vectors::{add_scaled, dot, multiply};
use crate::base::Result;
use crate::ocean::{Cell, Component, DAYS_PER_MONTH, Flow, Grid};

/// What the movement depends on; or a change in it, or a gradient with respect to it.
#[derive(Clone)]
pub struct Coefficients {
    /// Of u, v and D.
    pub levels: [f64; 3],
    pub weights: Vec<f64>,
}

/// Where a covariate has one value, and the others are as they were at some places.
#[derive(Clone, Copy, Default)]
pub struct Response {
    pub u: f64,
    pub v: f64,
    pub log_d: f64,
    pub preference: f64,
}

#[derive(Clone)]
pub struct CovariateMovement {
    plan: MovementSpec,
    /// By input.
    pub spreads: Vec<CovariateSpread>,
    design: DesignMatrix,
    grid: Grid,
}

impl CovariateMovement {
    pub fn new(plan: MovementSpec, drivers: &Drivers, sea: &CovariateInputs) -> Result<Self> {
        assert_eq!(sea.covariates.len(), drivers.inputs.len(), "the covariates have been read");
        let spread =
            |(covariate, input): (&std::sync::Arc<_>, _)| CovariateSpread::new(covariate, input, drivers, sea.domain);
        let spreads = sea.covariates.iter().zip(&drivers.inputs).map(spread).collect::<Result<Vec<_>>>()?;
        Ok(Self {
            design: DesignMatrix::new(&plan.features, &spreads, drivers, sea)?,
            plan,
            spreads,
            grid: sea.domain.grid,
        })
    }

    pub fn flow_of_month(&self) -> &[usize] {
        &self.design.flow_of_month
    }

    fn zeros(&self, cells: usize) -> Vec<Vec<f64>> {
        vec![vec![0.0; cells]; self.plan.links.len()]
    }

    fn add_terms(&self, columns: &[FeatureColumn], weights: &[f64], channels: &mut [Vec<f64>]) {
        for &(channel, Term { weight, feature }) in &self.plan.terms {
            add_scaled(&mut channels[channel], weights[weight], &columns[feature]);
        }
    }

    fn channels(&self, columns: &[FeatureColumn], cells: usize, at: &Coefficients) -> Vec<Vec<f64>> {
        let mut channels = self.zeros(cells);
        self.add_terms(columns, &at.weights, &mut channels);
        self.plan.networks.iter().for_each(|network| network.add_outputs(columns, &at.weights, &mut channels));
        for (channel, &(link, part)) in channels.iter_mut().zip(&self.plan.links) {
            let level = if self.plan.has_level(part) { at.levels[part as usize] } else { 0.0 };
            link.apply(channel, level);
        }
        channels
    }

    /// Transfers come with the u, v and D that they amount to, for the maps. `row` is that of each place.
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
        let flow = if self.plan.has_transfers {
            channels.try_into().map(Flow::of_rates)
        } else {
            channels.try_into().map(Flow::Velocities)
        };
        flow.expect("the spec has a link for each channel")
    }

    pub fn flows(&self, at: &Coefficients) -> impl Iterator<Item = Flow> {
        let flow = |columns: &Vec<FeatureColumn>| {
            self.flow(self.channels(columns, self.grid.len(), at), |cell| cell / self.grid.columns)
        };
        self.design.columns.iter().map(flow)
    }

    /// The change in one of the flows at `at`, which is given with its index, for a small change in the coefficients.
    pub fn push_forward(&self, at: &Coefficients, index: usize, flow: &Flow, change: &Coefficients) -> Option<Flow> {
        let moves = change.levels.iter().chain(&change.weights).any(|&change| change != 0.0);
        moves.then(|| {
            let (columns, mut channels) = (&self.design.columns[index], self.zeros(self.grid.len()));
            self.add_terms(columns, &change.weights, &mut channels);
            self.plan
                .networks
                .iter()
                .for_each(|network| network.push_forward(columns, &at.weights, &change.weights, &mut channels));
            for ((channel, values), &(link, part)) in channels.iter_mut().zip(flow.channels()).zip(&self.plan.links) {
                let as_raw = change.levels[part as usize] * link.per_level(at.levels[part as usize]);
                channel.iter_mut().zip(&*link.slopes(values)).for_each(|(raw, slope)| *raw = (*raw + as_raw) * slope);
            }
            self.of_channels(channels)
        })
    }

    /// Adds to `gradient` what one with respect to a flow at `at`, given with its index, implies for the coefficients.
    pub fn pull_back(
        &self,
        at: &Coefficients,
        index: usize,
        flow: &Flow,
        mut by_flow: Flow,
        gradient: &mut Coefficients,
    ) {
        let columns = &self.design.columns[index];
        for ((channel, values), &(link, part)) in
            by_flow.channels_mut().iter_mut().zip(flow.channels()).zip(&self.plan.links)
        {
            let slopes = link.slopes(values);
            gradient.levels[part as usize] += dot(channel, &slopes) * link.per_level(at.levels[part as usize]);
            multiply(channel, &slopes);
        }
        for &(channel, Term { weight, feature }) in &self.plan.terms {
            gradient.weights[weight] += dot(&by_flow.channels()[channel], &columns[feature]);
        }
        self.plan
            .networks
            .iter()
            .for_each(|network| network.pull_back(columns, &at.weights, by_flow.channels(), &mut gradient.weights));
    }

    fn preference(&self, columns: &[FeatureColumn], cells: usize, at: &Coefficients) -> Vec<f64> {
        let mut sum = vec![0.0; cells];
        self.plan
            .preference
            .iter()
            .for_each(|term| add_scaled(&mut sum, at.weights[term.weight], &columns[term.feature]));
        sum
    }

    /// By flow and cell, less its mean over the sea. Empty if the model has none.
    pub fn preferences(&self, at: &Coefficients) -> Option<Array2<f64>> {
        let flows = self.plan.has_preference().then_some(&self.design.columns)?;
        let values = flows.iter().flat_map(|columns| self.preference(columns, self.grid.len(), at));
        Array2::from_shape_vec((flows.len(), self.grid.len()), values.collect()).ok()
    }

    fn feature_at(&self, feature: usize, (month, cell): (usize, Cell)) -> f32 {
        self.design.columns[self.design.flow_of_month[month]][feature][cell.0]
    }

    /// The same model with one input held at its mean over some months and cells, so that it has no effect.
    pub fn without(&self, input: usize, places: &[(usize, Cell)]) -> Self {
        let mut flat = self.clone();
        for (i, feature) in self.plan.features.iter().enumerate().filter(|(_, feature)| feature.input == input) {
            let mean = places.iter().map(|&place| self.feature_at(i, place)).sum::<f32>() / places.len() as f32;
            let column: FeatureColumn =
                vec![if let FeatureKind::Slope(..) = feature.recipe { 0.0 } else { mean }; self.grid.len()].into();
            flat.design.columns.iter_mut().for_each(|columns| columns[i] = column.clone());
        }
        flat
    }

    /// Partial dependence (Friedman 2001): the mean response at `places`, were an input to have each of some values there.
    /// In a sum of splines the others only shift the curve, so they are at their means over the sea.
    pub fn dependence(
        &self,
        input: usize,
        values: &[f64],
        places: &[(usize, Cell)],
    ) -> impl Fn(&Coefficients) -> Vec<Response> {
        let places = places[..if self.plan.networks.is_empty() { 1 } else { places.len() }].to_vec();
        let column = |(i, feature): (usize, &Feature)| -> FeatureColumn {
            let one = |x: f64, place| match feature.recipe {
                FeatureKind::Slope(..) => 0.0,
                recipe if feature.input == input => self.spreads[input].feature(recipe, x),
                FeatureKind::Basis(_) => 0.0,
                _ => self.feature_at(i, place),
            };
            values.iter().flat_map(|&x| places.iter().map(move |&place| one(x, place))).collect()
        };
        let columns: Vec<FeatureColumn> = self.plan.features.iter().enumerate().map(column).collect();
        let count = values.len() * places.len();
        move |at| {
            let flow = self
                .flow(self.channels(&columns, count, at), |i| self.grid.column_and_row(places[i % places.len()].1).1);
            let preference = self.preference(&columns, count, at);
            let mut responses = vec![Response::default(); count / places.len()];
            for (i, share) in (0..count).map(|i| (i, 1.0 / places.len() as f64)) {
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
