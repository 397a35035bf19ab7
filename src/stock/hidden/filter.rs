//! The state-space model, and its extended Kalman filter and smoother.
//!
//! The state is the logarithm of the stock, and an anomaly of its growth which persists from step to step:
//!
//! ```text
//! S' = (S + r S (1 - S/K) - C) exp(a)      a' = φ a + noise      log(a port's catch) = log(h γ S) + noise
//! ```

use std::f64::consts::TAU;

use ndarray::ArrayView1;

use super::landings::Landings;

/// Below this share of the stock, what a step leaves falls off exponentially, and so never to nothing.
const LEAST_LEFT: f64 = 0.1;

type StateVector = [f64; 2];
type StateMatrix = [StateVector; 2];

#[derive(Clone, Copy, Debug)]
pub struct Noise {
    /// The deviation of the logarithm of a port's catch.
    pub observation: f64,
    /// The deviation of the anomaly, and its correlation from one step to the next.
    pub process: f64,
    pub persistence: f64,
}

pub struct Dynamics {
    /// The share of the stock that is caught in a step when every port is open.
    pub harvest: f64,
    pub rate: f64,
    pub capacity: f64,
    pub shares: Vec<f64>,
    pub noise: Noise,
    /// The prior median of the first stock, whose logarithm has a variance of 1.
    pub usual: f64,
}

/// A Gaussian estimate of the state.
#[derive(Clone, Copy)]
pub struct Belief {
    pub mean: StateVector,
    pub covariance: StateMatrix,
}

fn times(a: StateMatrix, b: StateMatrix) -> StateMatrix {
    let entry = |i: usize, j: usize| a[i][0] * b[0][j] + a[i][1] * b[1][j];
    [[entry(0, 0), entry(0, 1)], [entry(1, 0), entry(1, 1)]]
}

fn transposed([[a, b], [c, d]]: StateMatrix) -> StateMatrix {
    [[a, c], [b, d]]
}

impl Belief {
    /// The variance of a function of the state, from its gradient g: gᵀ P g.
    pub fn variance_of(&self, [a, b]: StateVector) -> f64 {
        (a * a * self.covariance[0][0] + 2.0 * a * b * self.covariance[0][1] + b * b * self.covariance[1][1]).max(0.0)
    }
}

/// The filter's belief before and after a step's catches, and their -log L.
pub struct FilterStep {
    before: Belief,
    after: Belief,
    pub nll: f64,
}

impl Dynamics {
    /// The next state, and its Jacobian F with respect to this one.
    pub fn step(&self, [log_stock, anomaly]: StateVector, catch: f64) -> (StateVector, StateMatrix) {
        let stock = log_stock.exp();
        let crowding = self.rate * stock / self.capacity;
        let taken = catch / stock;
        let left = 1.0 + self.rate - crowding - taken;
        let log_left = if left > LEAST_LEFT { left.ln() } else { LEAST_LEFT.ln() + left / LEAST_LEFT - 1.0 };
        let persistence = self.noise.persistence;
        let jacobian = [[1.0 + (taken - crowding) / left.max(LEAST_LEFT), 1.0], [0.0, persistence]];
        ([log_stock + log_left + anomaly, persistence * anomaly], jacobian)
    }

    pub fn filter(&self, landings: &Landings) -> Vec<FilterStep> {
        let Noise { observation, process, persistence } = self.noise;
        let offsets = self.shares.iter().map(|share| (self.harvest * share).ln()).collect::<Vec<_>>();
        let mut belief = Belief { mean: [self.usual.ln(), 0.0], covariance: [[1.0, 0.0], [0.0, process * process]] };
        let update = |(step, catches): (usize, ArrayView1<Option<f64>>)| {
            let before = belief;
            let mut nll = 0.0;
            for (catch, offset) in catches.iter().zip(&offsets) {
                let Some(log_catch) = catch.map(f64::ln) else { continue };
                // With p the first row of P, and v = p₀ + σ² the error's variance: m += p error / v, P -= p pᵀ / v.
                let with = belief.covariance[0];
                let error = log_catch - offset - belief.mean[0];
                let variance = with[0] + observation * observation;
                // The last term makes it the density of the catch, and not of its logarithm.
                nll += 0.5 * ((TAU * variance).ln() + error * error / variance) + log_catch;
                for i in 0..2 {
                    belief.mean[i] += with[i] * error / variance;
                    for j in 0..2 {
                        belief.covariance[i][j] -= with[i] * with[j] / variance;
                    }
                }
            }
            // The prediction: P' = F P Fᵀ + Q.
            let after = belief;
            let (mean, jacobian) = self.step(after.mean, landings.removed(step));
            belief = Belief { mean, covariance: times(times(jacobian, after.covariance), transposed(jacobian)) };
            belief.covariance[1][1] += process * process * (1.0 - persistence * persistence);
            FilterStep { before, after, nll }
        };
        landings.catches.outer_iter().enumerate().map(update).collect()
    }

    /// Each step's state given all the catches, by Rauch, Tung and Striebel's backward pass:
    ///
    /// ```text
    /// G = P Fᵀ P_predicted⁻¹      m += G (m_next - m_predicted)      P += G (P_next - P_predicted) Gᵀ
    /// ```
    pub fn smooth(&self, landings: &Landings) -> Vec<Belief> {
        let filtered = self.filter(landings);
        let mut beliefs: Vec<Belief> = filtered.iter().map(|update| update.after).collect();
        for step in (0..beliefs.len() - 1).rev() {
            let Belief { mean, covariance } = beliefs[step];
            let (predicted, next) = (filtered[step + 1].before, beliefs[step + 1]);
            let [[a, b], [_, d]] = predicted.covariance;
            let inverse = [[d, -b], [-b, a]].map(|row| row.map(|entry| entry / (a * d - b * b).max(1e-12 * a * d)));
            let (_, jacobian) = self.step(mean, landings.removed(step));
            let gain = times(times(covariance, transposed(jacobian)), inverse);
            let shift = gain.map(|row| (0..2).map(|j| row[j] * (next.mean[j] - predicted.mean[j])).sum::<f64>());
            let excess = [0, 1].map(|i| [0, 1].map(|j| next.covariance[i][j] - predicted.covariance[i][j]));
            let change = times(times(gain, excess), transposed(gain));
            beliefs[step] = Belief {
                mean: [0, 1].map(|i| mean[i] + shift[i]),
                covariance: [0, 1].map(|i| [0, 1].map(|j| covariance[i][j] + change[i][j])),
            };
        }
        beliefs
    }
}
