//! A network of 15 units from a place to a field's value, fitted by Levenberg and Marquardt's method.

use std::f64::consts::PI;

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};

const UNITS: usize = 15;
/// Each unit's weights for east, north and 1, and its weight in the output: the paper's 60.
const WEIGHTS: usize = 4 * UNITS;
/// More points than this tell so few weights nothing new.
const MOST_POINTS: usize = 1500;
const ITERATIONS: usize = 40;
/// The penalty on the squared weights, against the mean squared error. It keeps the surface calm between few points.
const DECAY: f64 = 2e-6;

pub struct Surface {
    /// The mean and deviation of east, north and the value.
    scales: [[f64; 2]; 3],
    weights: Col<f64>,
}

/// The network's output, and its gradient by the weights.
fn respond(weights: &Col<f64>, [x, y]: [f64; 2]) -> (f64, [f64; WEIGHTS]) {
    let mut sum = 0.0;
    let mut slopes = [0.0; WEIGHTS];
    for (unit, slopes) in slopes.chunks_mut(4).enumerate() {
        let [a, b, bias, out] = [0, 1, 2, 3].map(|k| weights[4 * unit + k]);
        let input = a * x + b * y + bias;
        // The shape of tanh, at a tenth of its cost.
        let inverse = 1.0 / (1.0 + input * input).sqrt();
        let steepness = out * inverse.powi(3);
        sum += out * input * inverse;
        slopes.copy_from_slice(&[steepness * x, steepness * y, steepness, input * inverse]);
    }
    (sum, slopes)
}

impl Surface {
    /// Fits a surface to places and their values. It needs no seed: the units start as ridges in every direction.
    pub fn fitted(points: &[([f64; 2], f64)]) -> Self {
        let taken = points.len().min(MOST_POINTS);
        let rows: Vec<[f64; 3]> =
            (0..taken).map(|i| points[i * points.len() / taken]).map(|([x, y], value)| [x, y, value]).collect();
        let scales = [0, 1, 2].map(|k| {
            let mean = rows.iter().map(|row| row[k]).sum::<f64>() / taken as f64;
            [mean, (rows.iter().map(|row| (row[k] - mean).powi(2)).sum::<f64>() / taken as f64).sqrt()]
        });
        let start = |i: usize| {
            let unit = i / 4;
            let angle = PI * unit as f64 * 0.618_034;
            [angle.cos(), angle.sin(), 3.0 * unit as f64 / (UNITS - 1) as f64 - 1.5, 0.0][i % 4]
        };
        let mut surface = Self { scales, weights: Col::from_fn(WEIGHTS, start) };
        let rows: Vec<_> = rows.iter().map(|row| [0, 1, 2].map(|k| surface.scaled(k, row[k]))).collect();
        surface.descend(&rows);
        surface
    }

    fn scaled(&self, k: usize, value: f64) -> f64 {
        if self.scales[k][1] > 0.0 { (value - self.scales[k][0]) / self.scales[k][1] } else { 0.0 }
    }

    fn descend(&mut self, rows: &[[f64; 3]]) {
        let decay = DECAY * rows.len() as f64;
        let mut damping = 1e-2 * rows.len() as f64;
        let error = |weights: &Col<f64>, [x, y, value]: [f64; 3]| value - respond(weights, [x, y]).0;
        let errors = |weights: &Col<f64>| Col::from_fn(rows.len(), |i| error(weights, rows[i]));
        let cost = |errors: &Col<f64>, weights: &Col<f64>| errors.squared_norm_l2() + decay * weights.squared_norm_l2();
        let mut left = errors(&self.weights);
        for _ in 0..ITERATIONS {
            let slopes: Vec<_> = rows.iter().map(|&[x, y, _]| respond(&self.weights, [x, y]).1).collect();
            let jacobian = Mat::from_fn(rows.len(), WEIGHTS, |i, j| slopes[i][j]);
            let normal = jacobian.transpose() * &jacobian;
            let downhill = jacobian.transpose() * &left - &self.weights * decay;
            let better = (0..12).find_map(|_| {
                let damped = &normal + Mat::<f64>::identity(WEIGHTS, WEIGHTS) * (decay + damping);
                let moved = &self.weights + damped.llt(Side::Lower).ok()?.solve(&downhill);
                let after = errors(&moved);
                let is_better = cost(&after, &moved) < cost(&left, &self.weights);
                damping *= if is_better { 0.3 } else { 4.0 };
                is_better.then_some((moved, after))
            });
            let Some(better) = better else { return };
            (self.weights, left) = better;
        }
    }

    /// The value, and its slopes to the east and north.
    pub fn at(&self, at: [f64; 2]) -> [f64; 3] {
        let (value, grad_weights) = respond(&self.weights, [0, 1].map(|k| self.scaled(k, at[k])));
        let [mean, deviation] = self.scales[2];
        let slope = |k: usize| {
            let per_scaled: f64 = (0..UNITS).map(|unit| grad_weights[4 * unit + 2] * self.weights[4 * unit + k]).sum();
            if self.scales[k][1] > 0.0 { deviation * per_scaled / self.scales[k][1] } else { 0.0 }
        };
        [mean + deviation * value, slope(0), slope(1)]
    }
}
