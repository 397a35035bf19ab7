//! Estimates how wide a prior should be, by the marginal likelihood (MacKay 1992; Kass and Steffey 1989).
//!
//! Near a fit, -log L is taken to be quadratic, so trying a width costs one factorisation and no new fit. A family of
//! parameters has the penalty x' S x / 2w², where w is its width. The data are worth 1/T of what the model says, where
//! T is their design effect, so the family's values really vary by w sqrt(T). Then, but for a constant,
//!
//! ```text
//! -log marginal = min over x of (-log L + penalties) / T + log det(H) / 2 + sum of rank(S) log w
//! ```
//!
//! A family's spread, which is what it really varies by, has an exponential prior of mean 1 (Simpson and others 2017).
//!
//! A width that is too small biases the estimates and narrows their intervals, while one that is too large only adds
//! variance, which the intervals show. And the data mostly inform a few members of a family, which may be alike by
//! chance. So the width taken is not the likeliest, but the widest that the data allow. With no data that is 3.

use faer::linalg::solvers::{DenseSolveCore, Llt, Solve};
use faer::{Col, ColRef, Mat, Side, unzip, zip};
use rayon::prelude::*;

/// The logarithms of the spreads that are tried, from 0.01 to 13: the first, the spacing and the count.
const LOG_SPREADS: (f64, f64, usize) = (-4.6, 0.3, 25);
/// The posterior chance that a family varies by less than the width that is taken.
const CREDIBILITY: f64 = 0.95;
/// Added to the diagonal, to keep H positive definite where nothing informs a parameter.
const RIDGE: f64 = 1e-4;

/// Parameters that share a width. No two families constrain the same direction.
pub struct WidthFamily {
    /// S, the curvature of their penalty at a width of 1.
    pub curvature: Mat<f64>,
    pub rank: usize,
}

/// The objective near `x`, without the families' penalties.
pub struct Quadratic<'a> {
    pub x: &'a [f64],
    pub gradient: Vec<f64>,
    pub curvature: Mat<f64>,
    pub families: &'a [WidthFamily],
}

/// The best point under some widths.
struct Solved {
    step: Col<f64>,
    factors: Llt<f64>,
    /// The objective there, less its value at `x` without the penalties.
    rise: f64,
}

/// The objective near `x`, with the penalties of some families.
#[derive(Clone)]
struct Penalised<'a> {
    x: ColRef<'a, f64>,
    penalties: f64,
    gradient: Col<f64>,
    curvature: Mat<f64>,
}

impl Penalised<'_> {
    /// Adds a family's penalty x'Sx / 2w², its gradient Sx / w² and its curvature S / w².
    fn with(mut self, family: &WidthFamily, width: f64) -> Self {
        let precision = width.powi(-2);
        let pull = (&family.curvature * self.x) * precision;
        self.penalties += 0.5 * (self.x.transpose() * &pull);
        self.gradient += pull;
        zip!(&mut self.curvature, &family.curvature).for_each(|unzip!(sum, own)| *sum += precision * own);
        self
    }

    /// The step is -H^-1 g, and it changes the objective by g' step / 2.
    fn solve(self) -> Option<Solved> {
        let factors = self.curvature.llt(Side::Lower).ok()?;
        let step = -factors.solve(&self.gradient);
        Some(Solved { rise: self.penalties + 0.5 * (self.gradient.transpose() * &step), step, factors })
    }
}

impl Quadratic<'_> {
    /// The objective with the families' penalties. One may be left out, to try its widths on one sum of the rest.
    fn penalised(&self, widths: &[f64], left_out: Option<usize>) -> Penalised<'_> {
        let mut curvature = self.curvature.clone();
        (0..self.x.len()).for_each(|i| curvature[(i, i)] += RIDGE);
        let gradient = ColRef::from_slice(&self.gradient).to_owned();
        let bare = Penalised { x: ColRef::from_slice(self.x), penalties: 0.0, gradient, curvature };
        let kept = (0..self.families.len()).filter(|&family| Some(family) != left_out);
        kept.fold(bare, |sum, family| sum.with(&self.families[family], widths[family]))
    }

    /// H, the curvature of the objective with every family's penalty.
    pub fn curvature_under(&self, widths: &[f64]) -> Mat<f64> {
        self.penalised(widths, None).curvature
    }

    /// The step from `x` to the best point under some widths.
    pub fn step(&self, widths: &[f64]) -> Option<Vec<f64>> {
        Some(self.penalised(widths, None).solve()?.step.iter().copied().collect())
    }

    /// The widths that one family may have, each with its posterior chance. `others` has the other families' penalties.
    fn chances(&self, family: &WidthFamily, others: &Penalised, design_effect: f64) -> Vec<(f64, f64)> {
        let (first, spacing, count) = LOG_SPREADS;
        // -log posterior = -log marginal + spread - log spread, since the steps are even in the logarithm.
        let surprise = |k: usize| {
            let spread = (first + spacing * k as f64).exp();
            let width = spread / design_effect.sqrt();
            let Solved { factors, rise, .. } = others.clone().with(family, width).solve()?;
            let half_log_determinant: f64 = (0..self.x.len()).map(|i| factors.L()[(i, i)].ln()).sum();
            let of_data = rise / design_effect + half_log_determinant + family.rank as f64 * spread.ln();
            Some((width, of_data + spread - spread.ln())).filter(|(_, value)| value.is_finite())
        };
        let surprises: Vec<(f64, f64)> = (0..count).into_par_iter().filter_map(surprise).collect();
        let least = surprises.iter().map(|(_, value)| *value).fold(f64::MAX, f64::min);
        let whole: f64 = surprises.iter().map(|(_, value)| (least - value).exp()).sum();
        surprises.into_iter().map(|(width, value)| (width, (least - value).exp() / whole)).collect()
    }

    /// Each family's width in turn becomes the upper limit of its posterior.
    pub fn widest_widths(&self, widths: &[f64], design_effect: f64) -> Vec<f64> {
        let mut widths = widths.to_vec();
        for (k, family) in self.families.iter().enumerate() {
            let others = self.penalised(&widths, Some(k));
            // Each chance is spread evenly over its own step of the logarithm.
            let mut below = 0.0;
            for (width, chance) in self.chances(family, &others, design_effect) {
                if below + chance >= CREDIBILITY {
                    widths[k] = width * (LOG_SPREADS.1 * ((CREDIBILITY - below) / chance - 0.5)).exp();
                    break;
                }
                below += chance;
            }
        }
        widths
    }

    /// The covariance that H^-1 leaves out: the families really vary by more than their widths say, and those are not
    /// known.
    pub fn missing_covariance(&self, widths: &[f64], design_effect: f64) -> Mat<f64> {
        let size = self.x.len();
        let mut missing = Mat::zeros(size, size);
        let Some(best) = self.penalised(widths, None).solve() else { return missing };
        let covariance = best.factors.inverse();
        for (k, family) in self.families.iter().enumerate() {
            // (T - 1) H^-1 S H^-1 / w²
            missing += &covariance * &family.curvature * &covariance * ((design_effect - 1.0) / widths[k].powi(2));
            let others = self.penalised(widths, Some(k));
            let chances = self.chances(family, &others, design_effect);
            // The posterior mean of m m' + T (H_w^-1 - H^-1), where another width w moves the best point by m.
            for (width, chance) in chances.into_iter().filter(|(_, chance)| *chance > 1e-3) {
                let Some(other) = others.clone().with(family, width).solve() else { continue };
                let moved = &other.step - &best.step;
                let wider = other.factors.inverse() - &covariance;
                let entry = |i: usize, j: usize| chance * (moved[i] * moved[j] + design_effect * wider[(i, j)]);
                missing += Mat::from_fn(size, size, entry);
            }
        }
        missing
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;

    use super::*;

    /// Values that vary by 0.6 are each seen with an error of 0.5, which the model takes to be `stated`.
    #[test]
    fn the_width_is_the_upper_limit_of_the_spread_that_the_errors_leave_unexplained() {
        let rng = &mut rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let seen: Vec<f64> = (0..40).map(|_| 0.6f64.hypot(0.5) * rng.sample::<f64, _>(StandardNormal)).collect();
        // With the true errors, the posterior of the spread is known, and so is that of each value under it.
        let squares: f64 = seen.iter().map(|value| value * value).sum();
        let spreads = || (1..3000).map(|k| 0.001 * f64::from(k));
        let density = |spread: f64| {
            let variance = spread * spread + 0.25;
            (-spread - 0.5 * squares / variance).exp() / variance.powi(20)
        };
        let whole: f64 = spreads().map(density).sum();
        let below = |limit: f64| spreads().take_while(|spread| *spread < limit).map(density).sum::<f64>() / whole;
        let kept = |spread: f64| spread * spread / (spread * spread + 0.25);
        let families = [WidthFamily { curvature: Mat::identity(40, 40), rank: 40 }];
        for stated in [0.5f64, 0.1] {
            let curvature = Mat::<f64>::identity(40, 40) / stated.powi(2);
            let quadratic = Quadratic { x: &seen, gradient: vec![0.0; 40], curvature, families: &families };
            let design_effect = (0.5 / stated).powi(2);
            let widths = quadratic.widest_widths(&[1.0], design_effect);
            let taken = widths[0] * design_effect.sqrt();
            assert!((0.93..0.99).contains(&below(taken)), "{taken} is above {}", below(taken));
            let squared_error = |spread: f64| 0.25 * kept(spread) + ((kept(spread) - kept(taken)) * seen[0]).powi(2);
            let exact = spreads().map(|spread| density(spread) * squared_error(spread)).sum::<f64>() / whole;
            let sampling = (kept(taken) * 0.5).powi(2);
            let of_prior = (1.0 - kept(taken)) * kept(taken) * stated * stated
                + quadratic.missing_covariance(&widths, design_effect)[(0, 0)];
            assert!(((sampling + of_prior) / exact - 1.0).abs() < 0.02, "{sampling} + {of_prior}, {exact}");
        }
    }

    #[test]
    fn with_no_data_the_width_is_three() {
        let families = [WidthFamily { curvature: Mat::identity(4, 4), rank: 4 }];
        let quadratic =
            Quadratic { x: &[0.0; 4], gradient: vec![0.0; 4], curvature: Mat::zeros(4, 4), families: &families };
        assert!((quadratic.widest_widths(&[0.3], 1.0)[0] / -(0.05f64.ln()) - 1.0).abs() < 0.03);
    }
}
