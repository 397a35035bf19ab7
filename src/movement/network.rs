//! A network with one hidden layer, applied to a block of cells at a time, so that its layers stay in the L1 cache.
//!
//! With x the inputs and h the units, each ending with a 1 for the biases, and f the squashing function:
//!
//! ```text
//! h = f(A x)      y = B h
//! ```

use fearless_simd::{Level, dispatch};

use super::blocks::{Block, add_products, mix};
use super::features::FeatureColumn;
use super::vectors::{squash, squash_by_arctangent};

/// A network's weights run: each unit's inputs, each unit's bias, each output's units, and any output biases.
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
    /// Whether units are arctangents, and output weights running sums of steps (Adam and Sibert 3.1 and 3.3).
    pub is_papers: bool,
}

/// The weights of some units as A, with a row for each unit, and B, with one for each output. Rows end with a bias.
struct Dense {
    incoming: Vec<f64>,
    outgoing: Vec<f64>,
}

/// x, h, f' and y in one block of cells.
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

    /// The indices of a unit's input weights, and then of its bias.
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
        let inputs = ones(self.inputs.len() + 1);
        Layers { inputs, units: ones(units + 1), slopes: ones(units), outputs: ones(self.outputs.len()) }
    }

    /// Sets every layer but the outputs, for the block that starts at a cell.
    #[inline(always)]
    fn activate(&self, dense: &Dense, columns: &[FeatureColumn], cell: usize, layers: &mut Layers) {
        let Layers { inputs, units, slopes, .. } = layers;
        for (input, &feature) in inputs.iter_mut().zip(&self.inputs) {
            input.load(&columns[feature][cell..]);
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
        let dense = self.dense(weights, &Vec::from_iter(0..self.hidden));
        let mut layers = self.layers(self.hidden);
        dispatch!(Level::new(), _ => {
            for cell in (0..channels[0].len()).step_by(Block::CELLS) {
                self.activate(&dense, columns, cell, &mut layers);
                mix(&dense.outgoing, &layers.units, &mut layers.outputs);
                self.add_to(&layers.outputs, cell, channels);
            }
        });
    }

    /// Adds the change in the outputs for a small change in the weights: δy = B δh + δB h, where δh = f' δA x.
    pub fn push_forward(&self, columns: &[FeatureColumn], weights: &[f64], change: &[f64], channels: &mut [Vec<f64>]) {
        let is_changed = |&unit: &usize| {
            let outgoing = (0..self.outputs.len()).flat_map(|k| self.output_weights(k, unit));
            self.incoming(unit).chain(outgoing).any(|weight| change[weight] != 0.0)
        };
        let units: Vec<usize> = (0..self.hidden).filter(is_changed).collect();
        let dense = self.dense(weights, &units);
        let change = self.dense(change, &units);
        let mut layers = self.layers(units.len());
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

    /// Adds to `grad` what a gradient with respect to the outputs implies for the weights. Summed over the cells:
    ///
    /// ```text
    /// grad_B = grad_y hᵀ      grad_units = f' Bᵀ grad_y      grad_A = grad_units xᵀ
    /// ```
    pub fn pull_back(&self, columns: &[FeatureColumn], weights: &[f64], grad_channels: &[Vec<f64>], grad: &mut [f64]) {
        let dense = self.dense(weights, &Vec::from_iter(0..self.hidden));
        let mut layers = self.layers(self.hidden);
        let of_unit = |unit| dense.outgoing.iter().copied().skip(unit).step_by(self.hidden + 1);
        let transposed = Vec::from_iter((0..self.hidden).flat_map(of_unit));
        let mut grad_units = vec![Block::ZEROS; self.hidden];
        let mut grad_incoming = vec![[0.0; 8]; dense.incoming.len()];
        let mut grad_outgoing = vec![[0.0; 8]; dense.outgoing.len()];
        dispatch!(Level::new(), _ => {
            for cell in (0..grad_channels[0].len()).step_by(Block::CELLS) {
                self.activate(&dense, columns, cell, &mut layers);
                for (grad_output, &channel) in layers.outputs.iter_mut().zip(&self.outputs) {
                    grad_output.load(&grad_channels[channel][cell..]);
                }
                add_products(&layers.outputs, &layers.units, &mut grad_outgoing);
                mix(&transposed, &layers.outputs, &mut grad_units);
                for (grad_unit, slope) in grad_units.iter_mut().zip(&layers.slopes) {
                    grad_unit.multiply(slope);
                }
                add_products(&grad_units, &layers.inputs, &mut grad_incoming);
            }
        });
        let total = |lanes: &[f64; 8]| lanes.iter().sum::<f64>();
        let incoming = (0..self.hidden).flat_map(|unit| self.incoming(unit));
        incoming.zip(&grad_incoming).for_each(|(weight, lanes)| grad[weight] += total(lanes));
        for (k, row) in grad_outgoing.chunks(self.hidden + 1).enumerate() {
            for (unit, lanes) in row[..self.hidden].iter().enumerate() {
                grad[self.output_weights(k, unit)].iter_mut().for_each(|sum| *sum += total(lanes));
            }
            if let Some(bias) = self.output_bias(k) {
                grad[bias] += total(&row[self.hidden]);
            }
        }
    }
}
