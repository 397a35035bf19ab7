//! Estimates how wide a prior should be, by the marginal likelihood (MacKay 1992; Kass and Steffey 1989).
//!
//! Near a fit, -log L is taken to be quadratic, so trying a width needs no new fit. A family of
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

use faer::linalg::solvers::Solve;
use faer::{Col, ColRef, Mat, Side, unzip, zip};

use crate::base::checkpoint;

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
    /// R, where S = R R'. It has a column for each direction that S constrains.
    root: Mat<f64>,
}

impl WidthFamily {
    pub fn new(curvature: Mat<f64>, rank: usize) -> Self {
        let members: Vec<usize> = (0..curvature.nrows()).filter(|&i| curvature[(i, i)] > 0.0).collect();
        let own = Mat::from_fn(members.len(), members.len(), |i, j| curvature[(members[i], members[j])]);
        let mut root = Mat::zeros(curvature.nrows(), rank.min(members.len()));
        if let Ok(eigen) = own.self_adjoint_eigen(Side::Lower) {
            // The largest eigenvalues come last.
            for (column, k) in (0..root.ncols()).zip((0..members.len()).rev()) {
                for (i, &member) in members.iter().enumerate() {
                    root[(member, column)] = eigen.U()[(i, k)] * eigen.S()[k].max(0.0).sqrt();
                }
            }
        }
        Self { curvature, root }
    }

    pub fn rank(&self) -> usize {
        self.root.ncols()
    }
}

/// The objective near `x`, without the families' penalties.
pub struct Quadratic<'a> {
    pub x: &'a [f64],
    pub gradient: Vec<f64>,
    pub curvature: Mat<f64>,
    pub families: &'a [WidthFamily],
}

/// How the best point answers to one family's width, by Woodbury's identity. With R' H⁻¹ R = U Λ U', a change δ in 1/w²
/// shrinks the family's values c = U' R' x by D = δ/(1 + δ Λ), which is diagonal:
///
/// ```text
/// x moves by -B D c, where B = H⁻¹ R U      H⁻¹ changes by -B D B'
/// the objective rises by c' D c / 2         log det(H) rises by the sum of log(1 + δ Λ)
/// ```
struct Response {
    /// The family's present width.
    width: f64,
    /// B, Λ and c.
    directions: Mat<f64>,
    variances: Col<f64>,
    values: Col<f64>,
}

impl Response {
    /// D for another width, and the rise in log det(H).
    fn shrinkage(&self, width: f64) -> (Col<f64>, f64) {
        let change = width.powi(-2) - self.width.powi(-2);
        let log_determinant = self.variances.iter().map(|variance| (change * variance).ln_1p()).sum();
        (Col::from_fn(self.values.nrows(), |i| change / (1.0 + change * self.variances[i])), log_determinant)
    }

    /// The widths that the family may have, each with its posterior chance.
    fn chances(&self, design_effect: f64) -> Vec<(f64, f64)> {
        let (first, spacing, count) = LOG_SPREADS;
        // -log posterior = -log marginal + spread - log spread, since the steps are even in the logarithm.
        let surprise = |k: usize| {
            let spread = (first + spacing * k as f64).exp();
            let width = spread / design_effect.sqrt();
            let (shrinkage, log_determinant) = self.shrinkage(width);
            let rise: f64 = shrinkage.iter().zip(self.values.iter()).map(|(d, c)| d * c * c / 2.0).sum();
            let of_data = rise / design_effect + log_determinant / 2.0 + self.values.nrows() as f64 * spread.ln();
            Some((width, of_data + spread - spread.ln())).filter(|(_, value)| value.is_finite())
        };
        let surprises: Vec<(f64, f64)> = (0..count).filter_map(surprise).collect();
        let least = surprises.iter().map(|(_, value)| *value).fold(f64::MAX, f64::min);
        let whole: f64 = surprises.iter().map(|(_, value)| (least - value).exp()).sum();
        surprises.into_iter().map(|(width, value)| (width, (least - value).exp() / whole)).collect()
    }
}

impl Quadratic<'_> {
    /// H, the curvature of the objective with each family's penalty x'Sx / 2w².
    pub fn curvature_under(&self, widths: &[f64]) -> Mat<f64> {
        let mut curvature = self.curvature.clone();
        (0..self.x.len()).for_each(|i| curvature[(i, i)] += RIDGE);
        for (family, width) in self.families.iter().zip(widths) {
            let precision = width.powi(-2);
            zip!(&mut curvature, &family.curvature).for_each(|unzip!(sum, own)| *sum += precision * own);
        }
        curvature
    }

    /// H's factors, and the step -H⁻¹ g to the best point, where each family adds Sx / w² to the gradient.
    fn solve(&self, widths: &[f64]) -> Option<(impl Solve<f64>, Col<f64>)> {
        checkpoint();
        let factors = self.curvature_under(widths).llt(Side::Lower).ok()?;
        let mut gradient = ColRef::from_slice(&self.gradient).to_owned();
        for (family, width) in self.families.iter().zip(widths) {
            gradient += &family.root * (family.root.transpose() * ColRef::from_slice(self.x)) * width.powi(-2);
        }
        let step = -factors.solve(&gradient);
        Some((factors, step))
    }

    /// The step from `x` to the best point under some widths.
    pub fn step(&self, widths: &[f64]) -> Option<Vec<f64>> {
        Some(self.solve(widths)?.1.iter().copied().collect())
    }

    fn response(&self, widths: &[f64], family: usize) -> Option<Response> {
        let (factors, step) = self.solve(widths)?;
        let root = &self.families[family].root;
        let solved = factors.solve(root);
        let eigen = (root.transpose() * &solved).self_adjoint_eigen(Side::Lower).ok()?;
        let values = eigen.U().transpose() * (root.transpose() * (step + ColRef::from_slice(self.x)));
        let variances = eigen.S().column_vector().to_owned();
        Some(Response { width: widths[family], directions: solved * eigen.U(), variances, values })
    }

    /// Each family's width in turn becomes the upper limit of its posterior.
    pub fn widest_widths(&self, widths: &[f64], design_effect: f64) -> Vec<f64> {
        let mut widths = widths.to_vec();
        for k in 0..self.families.len() {
            let Some(response) = self.response(&widths, k) else { continue };
            // Each chance is spread evenly over its own step of the logarithm.
            let mut below = 0.0;
            for (width, chance) in response.chances(design_effect) {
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
        let mut missing = Mat::zeros(self.x.len(), self.x.len());
        for response in (0..self.families.len()).filter_map(|k| self.response(widths, k)) {
            let Response { width, directions, values, .. } = &response;
            // (T - 1) H^-1 S H^-1 / w², which like all that follows is B times something times B'.
            let mut inner =
                Mat::<f64>::identity(values.nrows(), values.nrows()) * ((design_effect - 1.0) / width.powi(2));
            // The posterior mean of m m' + T (H_w^-1 - H^-1), where another width w moves the best point by m.
            for (width, chance) in response.chances(design_effect).into_iter().filter(|(_, chance)| *chance > 1e-3) {
                let (shrinkage, _) = response.shrinkage(width);
                let moved = |i: usize| shrinkage[i] * values[i];
                let entry = |i: usize, j: usize| moved(i) * moved(j) - f64::from(i == j) * design_effect * shrinkage[i];
                inner += Mat::from_fn(values.nrows(), values.nrows(), |i, j| chance * entry(i, j));
            }
            missing += directions * inner * directions.transpose();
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
        let families = [WidthFamily::new(Mat::identity(40, 40), 40)];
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
        let families = [WidthFamily::new(Mat::identity(4, 4), 4)];
        let quadratic =
            Quadratic { x: &[0.0; 4], gradient: vec![0.0; 4], curvature: Mat::zeros(4, 4), families: &families };
        assert!((quadratic.widest_widths(&[0.3], 1.0)[0] / -(0.05f64.ln()) - 1.0).abs() < 0.03);
    }
}
