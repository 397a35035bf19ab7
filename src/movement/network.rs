//! A network with one hidden layer, applied to every cell at once.

use super::features::Column;
use super::vectors::{add_scaled, dot, multiply, squash, squash_by_arctangent};

/// Its weights run: each unit's inputs, each unit's bias, each output's units, and any output biases.
#[derive(Clone)]
pub struct Network {
    /// Indices of features.
    pub inputs: Vec<usize>,
    pub hidden: usize,
    /// Indices of channels.
    pub outputs: Vec<usize>,
    /// The index of its first weight.
    pub first: usize,
    pub has_output_biases: bool,
    /// Arctangent units, and output weights that are running sums of steps (Adam and Sibert 3.1 and 3.3).
    pub is_papers: bool,
}

/// A unit's value and slope in every cell.
struct Unit(Vec<f64>, Vec<f64>);

impl Network {
    fn input_weight(&self, unit: usize, input: usize) -> usize {
        self.first + unit * self.inputs.len() + input
    }

    fn bias(&self, unit: usize) -> usize {
        self.input_weight(self.hidden, 0) + unit
    }

    /// The weights that add up to a unit's weight in an output.
    fn output_weights(&self, output: usize, unit: usize) -> std::ops::RangeInclusive<usize> {
        let first = self.bias(self.hidden) + output * self.hidden;
        first + if self.is_papers { 0 } else { unit }..=first + unit
    }

    fn output_bias(&self, output: usize) -> Option<usize> {
        self.has_output_biases.then(|| self.bias(self.hidden) + self.outputs.len() * self.hidden + output)
    }

    /// What a unit takes in.
    fn weigh(&self, unit: usize, columns: &[Column], weights: &[f64], sum: &mut [f64]) {
        sum.fill(weights[self.bias(unit)]);
        for (i, &feature) in self.inputs.iter().enumerate() {
            add_scaled(sum, weights[self.input_weight(unit, i)], &columns[feature]);
        }
    }

    fn activate(&self, unit: usize, columns: &[Column], weights: &[f64], Unit(values, slopes): &mut Unit) {
        self.weigh(unit, columns, weights, values);
        if self.is_papers { squash_by_arctangent(values, slopes) } else { squash(values, slopes) }
    }

    fn add_unit(&self, unit: usize, weights: &[f64], values: &[f64], channels: &mut [Vec<f64>]) {
        for (k, &channel) in self.outputs.iter().enumerate() {
            add_scaled(&mut channels[channel], weights[self.output_weights(k, unit)].iter().sum(), values);
        }
    }

    fn add_biases(&self, weights: &[f64], channels: &mut [Vec<f64>]) {
        for (bias, &channel) in
            self.outputs.iter().enumerate().filter_map(|(k, channel)| Some((self.output_bias(k)?, channel)))
        {
            channels[channel].iter_mut().for_each(|raw| *raw += weights[bias]);
        }
    }

    pub fn add_outputs(&self, columns: &[Column], weights: &[f64], channels: &mut [Vec<f64>]) {
        let mut state = Unit(vec![0.0; channels[0].len()], vec![0.0; channels[0].len()]);
        for unit in 0..self.hidden {
            self.activate(unit, columns, weights, &mut state);
            self.add_unit(unit, weights, &state.0, channels);
        }
        self.add_biases(weights, channels);
    }

    /// Adds the change in the outputs for a small change in the weights.
    pub fn push_forward(&self, columns: &[Column], weights: &[f64], change: &[f64], channels: &mut [Vec<f64>]) {
        let (mut state, mut moved) =
            (Unit(vec![0.0; channels[0].len()], vec![0.0; channels[0].len()]), vec![0.0; channels[0].len()]);
        for unit in 0..self.hidden {
            let outgoing = (0..self.outputs.len()).flat_map(|k| self.output_weights(k, unit));
            let mut own =
                (0..self.inputs.len()).map(|i| self.input_weight(unit, i)).chain([self.bias(unit)]).chain(outgoing);
            if own.any(|weight| change[weight] != 0.0) {
                self.activate(unit, columns, weights, &mut state);
                self.weigh(unit, columns, change, &mut moved);
                multiply(&mut moved, &state.1);
                self.add_unit(unit, change, &state.0, channels);
                self.add_unit(unit, weights, &moved, channels);
            }
        }
        self.add_biases(change, channels);
    }

    /// Adds what a gradient with respect to the outputs implies for the weights.
    pub fn pull_back(&self, columns: &[Column], weights: &[f64], by_channels: &[Vec<f64>], gradient: &mut [f64]) {
        let cells = by_channels[0].len();
        let (mut state, mut by_unit) = (Unit(vec![0.0; cells], vec![0.0; cells]), vec![0.0; cells]);
        for unit in 0..self.hidden {
            self.activate(unit, columns, weights, &mut state);
            by_unit.fill(0.0);
            for (k, &channel) in self.outputs.iter().enumerate() {
                let by_weight = dot(&by_channels[channel], &state.0);
                gradient[self.output_weights(k, unit)].iter_mut().for_each(|by| *by += by_weight);
                add_scaled(&mut by_unit, weights[self.output_weights(k, unit)].iter().sum(), &by_channels[channel]);
            }
            gradient[self.bias(unit)] += dot(&by_unit, &state.1);
            multiply(&mut by_unit, &state.1);
            for (i, &feature) in self.inputs.iter().enumerate() {
                gradient[self.input_weight(unit, i)] += dot(&by_unit, &columns[feature]);
            }
        }
        for (bias, &channel) in
            self.outputs.iter().enumerate().filter_map(|(k, channel)| Some((self.output_bias(k)?, channel)))
        {
            gradient[bias] += by_channels[channel].iter().sum::<f64>();
        }
    }
}
