//! Fits the state-space model by maximum likelihood, with a profile of the stock's scale and intervals for its path.

use std::ops::ControlFlow;

use faer::Mat;

use super::filter::{Dynamics, Noise};
use super::landings::Landings;
use super::{Solution, as_shares};
use crate::base::Monitor;
use crate::base::statistics::{Z_95, mean};
use crate::fit::{Bounds, Covariance, Ending, Objective, Start, minimise};

/// The step of the central differences.
const NUDGE: f64 = 1e-5;
/// The limits of the first five parameters, which are estimated as logarithms: the harvest, the rate, the capacity over
/// the usual stock, and the deviations of the observations and of the process. After them in the parameter vector come
/// the logit of the persistence, and the logarithm of each other port's share over the first's.
const LIMITS: [[f64; 2]; 5] = [[1e-4, 0.8], [1e-5, 1.5], [0.3, 100.0], [0.01, 10.0], [1e-4, 1.0]];

#[derive(Clone)]
pub struct StateSpace<'a> {
    landings: &'a Landings,
    /// Each port's geometric mean catch while it is open.
    usual_catches: Vec<f64>,
}

/// Where a search ended.
#[derive(Clone)]
pub struct SearchEnd {
    x: Vec<f64>,
    pub nll: f64,
    has_converged: bool,
}

/// The 95% intervals of the stock and of its growth, by step.
#[derive(Default)]
pub struct Intervals {
    pub stock: Vec<[f64; 2]>,
    pub growth: Vec<[f64; 2]>,
}

impl<'a> StateSpace<'a> {
    pub fn new(landings: &'a Landings) -> Self {
        let geometric_mean = |port| mean(landings.of_port(port).map(f64::ln)).exp();
        Self { landings, usual_catches: (0..landings.ports.len()).map(geometric_mean).collect() }
    }

    fn bounds(&self) -> Vec<Bounds> {
        let shares = (1..self.usual_catches.len()).map(|_| Bounds(-80.0, 80.0));
        LIMITS.iter().map(|[low, high]| Bounds(low.ln(), high.ln())).chain([Bounds(-4.0, 4.0)]).chain(shares).collect()
    }

    /// The stock of which the usual catch is the share `harvest`.
    fn stock_at(&self, harvest: f64) -> f64 {
        self.usual_catches.iter().sum::<f64>() / harvest
    }

    fn dynamics(&self, x: &[f64]) -> Dynamics {
        let [harvest, rate, room, observation, process] = std::array::from_fn(|i| x[i].exp());
        let usual = self.stock_at(x[0].exp());
        let shares = as_shares([1.0].into_iter().chain(x[6..].iter().map(|ratio| ratio.exp())).collect());
        let noise = Noise { observation, process, persistence: 1.0 / (1.0 + (-x[5]).exp()) };
        Dynamics { harvest, rate, capacity: room * usual, shares, noise, usual }
    }

    /// The Jacobian of a function at `x` by central differences, with a column for each parameter.
    fn jacobian(x: &[f64], values: impl Fn(&[f64]) -> Vec<f64>) -> Mat<f64> {
        let at = |j: usize, by: f64| {
            values(&x.iter().enumerate().map(|(i, x)| if i == j { x + by } else { *x }).collect::<Vec<_>>())
        };
        let ends: Vec<[Vec<f64>; 2]> = (0..x.len()).map(|j| [-NUDGE, NUDGE].map(|by| at(j, by))).collect();
        Mat::from_fn(ends[0][0].len(), x.len(), |i, j| (ends[j][1][i] - ends[j][0][i]) / (2.0 * NUDGE))
    }

    /// Each step's -log L, and last the penalty of Chung and others (2013), -log(process deviation). Without the
    /// penalty the noise in the growth often falls to 0, and its intervals with it.
    fn nlls(&self, x: &[f64]) -> Vec<f64> {
        self.dynamics(x).filter(self.landings).iter().map(|step| step.nll).chain([-x[4]]).collect()
    }

    fn search(&self, x: Vec<f64>, bounds: &[Bounds], monitor: Monitor) -> Option<SearchEnd> {
        let flow = |_: &_| if monitor.is_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let minimum =
            minimise(&mut self.clone(), Start { levelling: Some((1e-4, 40)), ..Start::cold(x) }, bounds, flow)?;
        Some(SearchEnd {
            has_converged: minimum.ending == Ending::Converged || minimum.point.max_gradient < 0.05,
            nll: minimum.point.value,
            x: minimum.point.x,
        })
    }

    /// Fits from a guess at the stock, and at its rate or else the rate that would replace the catch.
    pub fn fit(&self, stock: f64, rate: Option<f64>, monitor: Monitor) -> Option<SearchEnd> {
        let harvest = self.stock_at(1.0) / stock;
        let mean_catch = mean((0..self.landings.totals.len()).map(|step| self.landings.removed(step)));
        let rate = rate.unwrap_or(2.0 * mean_catch / stock);
        let shares = self.usual_catches[1..].iter().map(|catch| catch / self.usual_catches[0]);
        let x = [harvest, rate, 2.0, 0.5, 0.05, 1.0].into_iter().chain(shares).map(f64::ln).collect();
        self.search(x, &self.bounds(), monitor)
    }

    pub fn refit(&self, from: &SearchEnd, monitor: Monitor) -> Option<SearchEnd> {
        self.search(from.x.clone(), &self.bounds(), monitor)
    }

    /// The best fits at ever higher harvests (`direction` 1) or lower ones (-1). Each starts from the last, and the
    /// steps lengthen out to the bound.
    pub fn profile(&self, best: &SearchEnd, direction: f64, monitor: Monitor) -> Vec<SearchEnd> {
        let mut bounds = self.bounds();
        let mut found = vec![best.clone()];
        let limits = bounds[0];
        for step in (0..).map(|i| direction * 0.08 * 1.5f64.powi(i)) {
            let mut x = found[found.len() - 1].x.clone();
            let (before, next) = (x[0], limits.clamp(x[0] + step));
            bounds[0] = Bounds(next, next);
            // In one start the rate goes with the harvest, so that the stock still replaces its catch.
            (x[0], x[1]) = (next, x[1] + next - before);
            // The other keeps the best fit's rate, which a search would never find again from a rate near 0.
            let paced = [&[next, best.x[1]], &x[2..]].concat();
            let ends =
                [x, paced].into_iter().filter(|_| next != before).filter_map(|x| self.search(x, &bounds, monitor));
            let Some(point) = ends.min_by(|a, b| a.nll.total_cmp(&b.nll)) else { break };
            found.push(point);
        }
        found.split_off(1)
    }

    pub fn solution(&self, started_at: f64, found: &SearchEnd) -> Solution {
        let dynamics = self.dynamics(&found.x);
        let stock = dynamics.smooth(self.landings).iter().map(|belief| belief.mean[0].exp()).collect();
        Solution {
            started_at,
            stock,
            rate: dynamics.rate,
            capacity: dynamics.capacity,
            shares: dynamics.shares,
            nll: found.nll + found.x[4],
            noise: Some(dynamics.noise),
            has_converged: found.has_converged,
        }
    }

    /// Intervals from the smoother's variance plus the parameters' by the delta method, gᵀ Σ g.
    pub fn intervals(&self, found: &SearchEnd, holds_scale: bool) -> Intervals {
        let x = &found.x;
        let bounds = self.bounds();
        let steps = self.landings.totals.len();
        let is_free = |i: usize| x[i] > bounds[i].0 && x[i] < bounds[i].1 && !(i == 0 && holds_scale);
        let covariance = Covariance::new(&self.clone().information(x), is_free);
        // The growth in each step but the last, and then the logarithm of the stock in each step.
        let path = |x: &[f64]| {
            let logs: Vec<f64> = self.dynamics(x).smooth(self.landings).iter().map(|belief| belief.mean[0]).collect();
            [super::growth(&logs.iter().map(|log| log.exp()).collect::<Vec<_>>(), self.landings), logs].concat()
        };
        let (values, jacobian) = (path(x), Self::jacobian(x, path));
        let dynamics = self.dynamics(x);
        let beliefs = dynamics.smooth(self.landings);
        let is_known = |j: usize| covariance.standard_error(j).is_some();
        let interval = |i: usize, variance: f64| {
            let gradient: Vec<f64> = (0..x.len()).map(|j| if is_known(j) { jacobian[(i, j)] } else { 0.0 }).collect();
            let deviation = (variance + covariance.standard_error_of(&gradient).unwrap_or(0.0).powi(2)).sqrt();
            [-Z_95, Z_95].map(|side| values[i] + side * deviation)
        };
        let of_growth = |step: usize| {
            let [now, next] = [step, step + 1].map(|step| beliefs[step].mean[0].exp());
            let (_, [grad_state, _]) = dynamics.step(beliefs[step].mean, self.landings.removed(step));
            interval(step, beliefs[step].variance_of([next * grad_state[0] - now, next]))
        };
        let of_log_stock = |step: usize| interval(steps - 1 + step, beliefs[step].variance_of([1.0, 0.0]));
        let stock = (0..steps).map(|step| of_log_stock(step).map(|log| log.min(200.0).exp())).collect();
        Intervals { stock, growth: (0..steps - 1).map(of_growth).collect() }
    }
}

impl Objective for StateSpace<'_> {
    fn evaluate(&mut self, x: &[f64]) -> (f64, Vec<f64>) {
        let total = |x: &[f64]| self.nlls(x).iter().sum::<f64>();
        (total(x), Self::jacobian(x, |x| vec![total(x)]).row(0).iter().copied().collect())
    }

    /// The outer product of the steps' scores.
    fn information(&mut self, x: &[f64]) -> Mat<f64> {
        let scores = Self::jacobian(x, |x| self.nlls(x));
        scores.transpose() * &scores
    }
}
