//! The state-space model, and its extended Kalman filter and smoother.
//!
//! The state is the logarithm of the stock, and an anomaly of its growth which persists from step to step:
//!
//! ```text
//! S' = (S + r S (1 - S/K) - C) exp(a)      a' = φ a + noise      log(a port's catch) = log(h γ S) + noise
//! ```

use std::f64::consts::TAU;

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
    /// The stock at first is within a factor of e of this, give or take.
    pub usual: f64,
}

#[derive(Clone, Copy)]
pub struct Belief {
    pub mean: StateVector,
    pub covariance: StateMatrix,
}

fn times(a: StateMatrix, b: StateMatrix) -> StateMatrix {
    a.map(|row| [0, 1].map(|j| row[0] * b[0][j] + row[1] * b[1][j]))
}

fn transposed([[a, b], [c, d]]: StateMatrix) -> StateMatrix {
    [[a, c], [b, d]]
}

impl Belief {
    /// Of a function of the state, from its gradient.
    pub fn variance_of(&self, [a, b]: StateVector) -> f64 {
        (a * a * self.covariance[0][0] + 2.0 * a * b * self.covariance[0][1] + b * b * self.covariance[1][1]).max(0.0)
    }
}

/// What the filter knew at a step.
pub struct Moment {
    before: Belief,
    after: Belief,
    pub nll: f64,
}

impl Dynamics {
    /// The next state, and its slopes by this one.
    pub fn step(&self, [log_stock, anomaly]: StateVector, catch: f64) -> (StateVector, StateMatrix) {
        let stock = log_stock.exp();
        let (crowding, taken) = (self.rate * stock / self.capacity, catch / stock);
        let left = 1.0 + self.rate - crowding - taken;
        let log_left = if left > LEAST_LEFT { left.ln() } else { LEAST_LEFT.ln() + left / LEAST_LEFT - 1.0 };
        let persistence = self.noise.persistence;
        (
            [log_stock + log_left + anomaly, persistence * anomaly],
            [[1.0 + (taken - crowding) / left.max(LEAST_LEFT), 1.0], [0.0, persistence]],
        )
    }

    pub fn filter(&self, landings: &Landings) -> Vec<Moment> {
        let Noise { observation, process, persistence } = self.noise;
        let offsets = self.shares.iter().map(|share| (self.harvest * share).ln()).collect::<Vec<_>>();
        let mut belief = Belief { mean: [self.usual.ln(), 0.0], covariance: [[1.0, 0.0], [0.0, process * process]] };
        let moment = |(step, catches): (usize, &Vec<Option<f64>>)| {
            let (before, mut nll) = (belief, 0.0);
            for (log_catch, offset) in
                catches.iter().zip(&offsets).filter_map(|(catch, offset)| Some((catch.as_ref()?.ln(), offset)))
            {
                let (with, error) = (belief.covariance[0], log_catch - offset - belief.mean[0]);
                let variance = with[0] + observation * observation;
                // The last term makes it the density of the catch, and not of its logarithm.
                nll += 0.5 * ((TAU * variance).ln() + error * error / variance) + log_catch;
                belief = Belief {
                    mean: [0, 1].map(|i| belief.mean[i] + with[i] * error / variance),
                    covariance: [0, 1].map(|i| [0, 1].map(|j| belief.covariance[i][j] - with[i] * with[j] / variance)),
                };
            }
            let (after, (mean, slopes)) = (belief, self.step(belief.mean, landings.removed(step)));
            belief = Belief { mean, covariance: times(times(slopes, after.covariance), transposed(slopes)) };
            belief.covariance[1][1] += process * process * (1.0 - persistence * persistence);
            Moment { before, after, nll }
        };
        landings.catches.iter().enumerate().map(moment).collect()
    }

    /// Each step's state given all the catches, by Rauch, Tung and Striebel's pass.
    pub fn smooth(&self, landings: &Landings) -> Vec<Belief> {
        let moments = self.filter(landings);
        let mut beliefs: Vec<Belief> = moments.iter().map(|moment| moment.after).collect();
        for step in (0..beliefs.len() - 1).rev() {
            let (own, expected, found) = (beliefs[step], moments[step + 1].before, beliefs[step + 1]);
            let [[a, b], [_, d]] = expected.covariance;
            let inverse = [[d, -b], [-b, a]].map(|row| row.map(|entry| entry / (a * d - b * b).max(1e-12 * a * d)));
            let gain = times(times(own.covariance, transposed(self.step(own.mean, landings.removed(step)).1)), inverse);
            let change = times(
                times(gain, [0, 1].map(|i| [0, 1].map(|j| found.covariance[i][j] - expected.covariance[i][j]))),
                transposed(gain),
            );
            beliefs[step] = Belief {
                mean: [0, 1].map(|i| {
                    own.mean[i] + (0..2).map(|j| gain[i][j] * (found.mean[j] - expected.mean[j])).sum::<f64>()
                }),
                covariance: [0, 1].map(|i| [0, 1].map(|j| own.covariance[i][j] + change[i][j])),
            };
        }
        beliefs
    }
}
