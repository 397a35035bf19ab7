//! Log density as a random field, and Laplace's approximation to the likelihood of its settings.
//!
//! log density = mu + x, where x[t] = rho x[t-1] + e[t], and e[t] has the precision tau (Q0 + delta I) for the graph
//! Laplacian Q0 of the blocks. It starts from its stationary state, and mu has a flat prior.

use faer::Mat;
use rayon::prelude::*;

use super::tweedie::log_base;
use crate::fit::sparse::{Pattern, SparseCholesky};
use crate::fit::{self, Bounds, Objective, Prior};

/// atanh(rho), and the logarithms of tau, delta and the catches' dispersion.
pub type Hyperparameters = [f64; 4];
/// The mean and deviation of each hyperparameter's prior. They only hold one of which the catches say nothing.
pub const BELIEFS: [(f64, f64); 4] = [(1.0, 1.5), (2.0, 3.0), (-2.5, 2.0), (0.0, 5.0)];
pub const BOUNDS: [Bounds; 4] = [Bounds(-3.0, 4.0), Bounds(-8.0, 14.0), Bounds(-9.0, 6.0), Bounds(-8.0, 8.0)];

pub struct BiomassField {
    blocks: usize,
    months: usize,
    /// The pairs of blocks that share a side.
    links: Vec<(usize, usize)>,
    /// By month and block: the sums over its catches of y/√e and of √e, where a catch's mean is e times the density.
    sums: Vec<[f64; 2]>,
    catches: Vec<f64>,
    space: Pattern,
    whole: Pattern,
    prior: Prior,
    /// The field x and then mu, as last found.
    pub mode: Vec<f64>,
}

/// One triangle of the precision in space, tau (Q0 + delta I).
fn in_space(blocks: usize, links: &[(usize, usize)], [tau, delta]: [f64; 2]) -> Vec<(usize, usize, f64)> {
    let mut diagonal = vec![tau * delta; blocks];
    links.iter().flat_map(|&(a, b)| [a, b]).for_each(|block| diagonal[block] += tau);
    let on_diagonal = diagonal.into_iter().enumerate().map(|(i, value)| (i, i, value));
    on_diagonal.chain(links.iter().map(|&(a, b)| (a, b, -tau))).collect()
}

/// One triangle of the Kronecker product of the precisions in time and in space.
fn in_time(space: &[(usize, usize, f64)], blocks: usize, months: usize, rho: f64) -> Vec<(usize, usize, f64)> {
    let mut entries = Vec::new();
    for (month, &(a, b, value)) in (0..months).flat_map(|month| space.iter().map(move |entry| (month, entry))) {
        let (now, next) = (month * blocks, (month + 1) * blocks);
        let has_next = month + 1 < months;
        // The precision in time is 1 + rho² on the diagonal, 1 at its ends, and -rho beside it.
        entries.push((now + a, now + b, value * (1.0 + rho * rho * (f64::from(has_next) - f64::from(month == 0)))));
        if has_next {
            entries.push((next + a, now + b, -rho * value));
            if a != b {
                entries.push((next + b, now + a, -rho * value));
            }
        }
    }
    entries
}

impl BiomassField {
    /// Each catch is a node (month × blocks + block), an amount y and an exposure e. y and e should be near 1.
    pub fn new(
        blocks: usize,
        months: usize,
        links: Vec<(usize, usize)>,
        catches: impl Iterator<Item = (usize, f64, f64)>,
    ) -> Option<Self> {
        let size = blocks * months;
        let space = in_space(blocks, &links, [1.0; 2]);
        let mut sums = vec![[0.0; 2]; size];
        let mut amounts = Vec::new();
        for (node, catch, exposure) in catches {
            sums[node] = [sums[node][0] + catch / exposure.sqrt(), sums[node][1] + exposure.sqrt()];
            amounts.push(catch);
        }
        let of_field = in_time(&space, blocks, months, 0.5).into_iter().map(|(i, j, _)| (i, j));
        let whole = Pattern::new(size + 1, of_field.chain((0..size).flat_map(|i| [(i, i), (size, i), (size, size)])))?;
        let mut prior = Prior::default();
        BELIEFS.iter().enumerate().for_each(|(i, &(mean, deviation))| prior.hold(i, mean, deviation));
        let space = Pattern::new(blocks, space.iter().map(|&(i, j, _)| (i, j)))?;
        Some(Self { blocks, months, links, sums, catches: amounts, space, whole, prior, mode: vec![0.0; size + 1] })
    }

    /// -log of the joint density less its constants, its gradient, and the catches' curvature at each node.
    ///
    /// value = ½ xᵀQx + (2/phi) Σ (Σ y/√e / r + Σ √e · r) over the nodes, where r = exp((x + mu)/2).
    fn joint(&self, precision: &[(usize, usize, f64)], dispersion: f64, at: &[f64]) -> (f64, Vec<f64>, Vec<f64>) {
        let size = self.sums.len();
        let mut gradient = vec![0.0; at.len()];
        for &(i, j, value) in precision {
            gradient[i] += value * at[j];
            gradient[j] += f64::from(i != j) * value * at[i];
        }
        let mut value = 0.5 * gradient.iter().zip(at).map(|(slope, x)| slope * x).sum::<f64>();
        let of_node = |(i, [seen, exposed]): (usize, &[f64; 2])| {
            let root = (0.5 * (at[i] + at[size])).exp();
            let (falling, rising) = (seen / root / dispersion, exposed * root / dispersion);
            value += 2.0 * (falling + rising);
            gradient[i] += rising - falling;
            gradient[size] += rising - falling;
            0.5 * (falling + rising)
        };
        let curvatures = self.sums.iter().enumerate().map(of_node).collect();
        (value, gradient, curvatures)
    }

    /// -log L of some settings, with the field's mode and the factor of its precision there. Newton's method starts
    /// from the last mode, and keeps a factor of like settings for as long as that serves.
    pub fn laplace(
        &self,
        settings: &[f64],
        like: Option<&SparseCholesky>,
    ) -> Option<(f64, Vec<f64>, SparseCholesky<'_>)> {
        let (rho, dispersion) = (settings[0].tanh(), settings[3].exp());
        let space = in_space(self.blocks, &self.links, [settings[1].exp(), settings[2].exp()]);
        let precision = in_time(&space, self.blocks, self.months, rho);
        let mut at = self.mode.clone();
        let factor = |curvatures: &[f64]| {
            let values =
                precision.iter().map(|entry| entry.2).chain(curvatures.iter().flat_map(|&curvature| [curvature; 3]));
            self.whole.factor(&values.collect::<Vec<_>>())
        };
        let mut own = None;
        let mut last_gain = f64::INFINITY;
        for _ in 0..200 {
            let (value, gradient, curvatures) = self.joint(&precision, dispersion, &at);
            let mut step = gradient.clone();
            match own.as_ref().or(like) {
                Some(factor) => factor.solve(&mut step),
                None => own.insert(factor(&curvatures)?).solve(&mut step),
            }
            let gain: f64 = step.iter().zip(&gradient).map(|(step, slope)| step * slope).sum();
            if gain < 1e-13 * (1.0 + 1e-4 * value) {
                let factor = factor(&curvatures)?;
                let of_space = self.space.factor(&space.iter().map(|entry| entry.2).collect::<Vec<_>>())?;
                let of_prior =
                    self.months as f64 * of_space.log_determinant() + self.blocks as f64 * (1.0 - rho * rho).ln();
                let base: f64 = self.catches.iter().map(|&catch| log_base(catch, dispersion)).sum();
                // -log L = value - Σ log_base + ½ (ln det H - ln det Q), where H is the curvature at the mode.
                return Some((value - base + 0.5 * (factor.log_determinant() - of_prior), at, factor));
            } else if gain > 0.1 * last_gain {
                step = gradient;
                own.insert(factor(&curvatures)?).solve(&mut step);
            }
            // The curvature changes little over a step of 1 in a logarithm.
            let longest = step.iter().fold(1.0, |longest: f64, step| longest.max(step.abs()));
            at.iter_mut().zip(step).for_each(|(x, step)| *x -= step / longest);
            last_gain = gain;
        }
        None
    }

    /// -log L plus the prior of the settings, and its gradient by central differences.
    fn differentiate(&self, settings: &[f64]) -> Option<(f64, Vec<f64>)> {
        const STEP: f64 = 2e-3;
        let (value, _, factor) = self.laplace(settings, None)?;
        let nudged = |k: usize| {
            let settings: Hyperparameters =
                std::array::from_fn(|i| settings[i] + f64::from(i == k / 2) * [STEP, -STEP][k % 2]);
            Some(self.laplace(&settings, Some(&factor))?.0)
        };
        let values: Vec<f64> = (0..8).into_par_iter().map(nudged).collect::<Option<_>>()?;
        let mut gradient: Vec<f64> = values.chunks(2).map(|pair| (pair[0] - pair[1]) / (2.0 * STEP)).collect();
        Some((value + self.prior.evaluate(settings, &mut gradient), gradient))
    }
}

impl Objective for BiomassField {
    fn evaluate(&mut self, settings: &[f64]) -> (f64, Vec<f64>) {
        let mode = self.laplace(settings, None).map(|(_, mode, _)| mode);
        let found = mode.and_then(|mode| {
            self.mode = mode;
            self.differentiate(settings)
        });
        found.unwrap_or((f64::INFINITY, vec![0.0; 4]))
    }

    fn information(&mut self, settings: &[f64]) -> Mat<f64> {
        let gradient = |settings: &[f64]| self.differentiate(settings).map_or(vec![0.0; 4], |found| found.1);
        fit::upturned(&fit::hessian(gradient, settings, 0.05))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prior_is_that_of_the_autoregression() {
        let space = in_space(3, &[(0, 1), (1, 2)], [2.0, 0.3]);
        let rho = 0.6f64;
        let inverse = |entries: &[(usize, usize, f64)], size: usize| {
            let pattern = Pattern::new(size, entries.iter().map(|&(i, j, _)| (i, j))).unwrap();
            let values: Vec<f64> = entries.iter().map(|entry| entry.2).collect();
            let root = pattern.factor(&values).unwrap().draws(Mat::identity(size, size));
            &root * root.transpose()
        };
        let (of_shock, whole) = (inverse(&space, 3), inverse(&in_time(&space, 3, 4, rho), 12));
        let expected = Mat::from_fn(12, 12, |i, j| {
            of_shock[(i % 3, j % 3)] * rho.powi((i / 3).abs_diff(j / 3) as i32) / (1.0 - rho * rho)
        });
        assert!((whole - expected).norm_max() < 1e-12);
    }

    #[test]
    fn laplaces_approximation_matches_the_integral() {
        let catches = [(0, 1.3, 1.0), (0, 0.0, 0.01), (0, 2.2, 2.0), (1, 0.5, 1.0), (1, 1.1, 1.5f64)];
        let field = BiomassField::new(1, 2, vec![], catches.into_iter()).unwrap();
        let settings = [0.7f64, 1.0, -0.5, -2.5f64];
        let (rho, precision, dispersion) = (settings[0].tanh(), 0.5f64.exp(), settings[3].exp());
        // With a flat prior on the mean, only the difference between the two months has a prior.
        let variance = 2.0 / (precision * (1.0 + rho));
        let density = |logs: [f64; 2]| {
            let of_catch = |&(month, y, e): &(usize, f64, f64)| {
                let root = (e * logs[month].exp()).sqrt();
                log_base(y, dispersion) - 2.0 / dispersion * (y / root + root)
            };
            (catches.iter().map(of_catch).sum::<f64>() - 0.5 * (logs[0] - logs[1]).powi(2) / variance).exp()
                / variance.sqrt()
        };
        let integral: f64 =
            (0..160_000).map(|i| 1e-4 * density([i / 400, i % 400].map(|k| 0.01 * f64::from(k) - 2.0))).sum();
        // The approximation leaves out a constant for the flat prior.
        let expected = -(integral / std::f64::consts::TAU).ln();
        assert!((field.laplace(&settings, None).unwrap().0 - expected).abs() < 0.01, "{expected}");
    }
}
