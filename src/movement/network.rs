//! A network with one hidden layer, applied to a block of cells at a time, so that all its layers stay in the nearest cache.

use fearless_simd::{Level, dispatch};

use super::blocks::{Block, add_products, mix};
use super::features::FeatureColumn;
use super::vectors::{squash, squash_by_arctangent};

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

/// The weights of some units as two matrices, a row for each unit and a row for each output. Each row ends with a bias.
struct Dense {
    incoming: Vec<f64>,
    outgoing: Vec<f64>,
}

/// In one block of cells. The inputs and the units each end with ones, for the biases.
struct Layers {
    inputs: Vec<Block>,
    units: Vec<Block>,
    slopes: Vec<Block>,
    outputs: Vec<Block>,
}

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

    /// Its inputs' weights, and then its bias.
    fn incoming(&self, unit: usize) -> impl Iterator<Item = usize> {
        (self.input_weight(unit, 0)..self.input_weight(unit + 1, 0)).chain([self.bias(unit)])
    }

    fn dense(&self, weights: &[f64], units: &[usize]) -> Dense {
        let row = |k| {
            let of_units = units.iter().map(move |&unit| weights[self.output_weights(k, unit)].iter().sum());
            of_units.chain([self.output_bias(k).map_or(0.0, |bias| weights[bias])])
        };
        Dense {
            incoming: units.iter().flat_map(|&unit| self.incoming(unit)).map(|weight| weights[weight]).collect(),
            outgoing: (0..self.outputs.len()).flat_map(row).collect(),
        }
    }

    fn layers(&self, units: usize) -> Layers {
        let ones = |count| vec![Block::ONES; count];
        Layers {
            inputs: ones(self.inputs.len() + 1),
            units: ones(units + 1),
            slopes: ones(units),
            outputs: ones(self.outputs.len()),
        }
    }

    /// Sets all but the outputs, for the block that starts at a cell.
    #[inline(always)]
    fn activate(
        &self,
        dense: &Dense,
        columns: &[FeatureColumn],
        cell: usize,
        Layers { inputs, units, slopes, .. }: &mut Layers,
    ) {
        for (input, &feature) in inputs.iter_mut().zip(&self.inputs) {
            input.take(&columns[feature][cell..]);
        }
        mix(&dense.incoming, inputs, &mut units[..slopes.len()]);
        for (unit, slope) in units.iter_mut().zip(slopes) {
            if self.is_papers {
                squash_by_arctangent(&mut unit.0, &mut slope.0)
            } else {
                squash(&mut unit.0, &mut slope.0)
            }
        }
    }

    #[inline(always)]
    fn add_to(&self, outputs: &[Block], cell: usize, channels: &mut [Vec<f64>]) {
        for (output, &channel) in outputs.iter().zip(&self.outputs) {
            output.add_to(&mut channels[channel][cell..]);
        }
    }

    pub fn add_outputs(&self, columns: &[FeatureColumn], weights: &[f64], channels: &mut [Vec<f64>]) {
        let (dense, mut layers) = (self.dense(weights, &Vec::from_iter(0..self.hidden)), self.layers(self.hidden));
        dispatch!(Level::new(), _ => {
            for cell in (0..channels[0].len()).step_by(Block::CELLS) {
                self.activate(&dense, columns, cell, &mut layers);
                mix(&dense.outgoing, &layers.units, &mut layers.outputs);
                self.add_to(&layers.outputs, cell, channels);
            }
        });
    }

    /// Adds the change in the outputs for a small change in the weights.
    pub fn push_forward(&self, columns: &[FeatureColumn], weights: &[f64], change: &[f64], channels: &mut [Vec<f64>]) {
        let is_changed = |&unit: &usize| {
            let outgoing = (0..self.outputs.len()).flat_map(|k| self.output_weights(k, unit));
            self.incoming(unit).chain(outgoing).any(|weight| change[weight] != 0.0)
        };
        let units: Vec<usize> = (0..self.hidden).filter(is_changed).collect();
        let (dense, change, mut layers) =
            (self.dense(weights, &units), self.dense(change, &units), self.layers(units.len()));
        if units.is_empty() && change.outgoing.iter().all(|&bias| bias == 0.0) {
            return;
        }
        let mut moved = vec![Block::ZEROS; units.len() + 1];
        dispatch!(Level::new(), _ => {
            for cell in (0..channels[0].len()).step_by(Block::CELLS) {
                self.activate(&dense, columns, cell, &mut layers);
                mix(&change.incoming, &layers.inputs, &mut moved[..units.len()]);
                for (moved, slope) in moved.iter_mut().zip(&layers.slopes) {
                    moved.multiply(slope);
                }
                for (weights, units) in [(&dense.outgoing, &moved), (&change.outgoing, &layers.units)] {
                    mix(weights, units, &mut layers.outputs);
                    self.add_to(&layers.outputs, cell, channels);
                }
            }
        });
    }

    /// Adds what a gradient with respect to the outputs implies for the weights.
    pub fn pull_back(
        &self,
        columns: &[FeatureColumn],
        weights: &[f64],
        by_channels: &[Vec<f64>],
        gradient: &mut [f64],
    ) {
        let (dense, mut layers) = (self.dense(weights, &Vec::from_iter(0..self.hidden)), self.layers(self.hidden));
        let of_unit = |unit| dense.outgoing.iter().copied().skip(unit).step_by(self.hidden + 1);
        let backwards = Vec::from_iter((0..self.hidden).flat_map(of_unit));
        let mut by_units = vec![Block::ZEROS; self.hidden];
        let [mut by_incoming, mut by_outgoing] =
            [&dense.incoming, &dense.outgoing].map(|all| vec![[0.0; 8]; all.len()]);
        dispatch!(Level::new(), _ => {
            for cell in (0..by_channels[0].len()).step_by(Block::CELLS) {
                self.activate(&dense, columns, cell, &mut layers);
                for (by_output, &channel) in layers.outputs.iter_mut().zip(&self.outputs) {
                    by_output.take(&by_channels[channel][cell..]);
                }
                add_products(&layers.outputs, &layers.units, &mut by_outgoing);
                mix(&backwards, &layers.outputs, &mut by_units);
                for (by_unit, slope) in by_units.iter_mut().zip(&layers.slopes) {
                    by_unit.multiply(slope);
                }
                add_products(&by_units, &layers.inputs, &mut by_incoming);
            }
        });
        let total = |lanes: &[f64; 8]| lanes.iter().sum::<f64>();
        let incoming = (0..self.hidden).flat_map(|unit| self.incoming(unit));
        incoming.zip(&by_incoming).for_each(|(weight, by)| gradient[weight] += total(by));
        for (k, row) in by_outgoing.chunks(self.hidden + 1).enumerate() {
            for (unit, by) in row[..self.hidden].iter().enumerate() {
                gradient[self.output_weights(k, unit)].iter_mut().for_each(|sum| *sum += total(by));
            }
            self.output_bias(k).into_iter().for_each(|bias| gradient[bias] += total(&row[self.hidden]));
        }
    }
}
