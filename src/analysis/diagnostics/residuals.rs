//! Randomised quantile residuals (Dunn and Smyth 1996): standard normal under the model, however small the counts.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use statrs::function::erf::erfc_inv;

use crate::likelihood::Counts;
use crate::model::Returns;

/// No residual is larger, since a chance below about 1e-15 cannot be told from none at both ends.
pub const LARGEST: f64 = 8.0;

/// The standard normal value that is exceeded with this chance.
pub fn normal_above(chance: f64) -> f64 {
    (std::f64::consts::SQRT_2 * erfc_inv(2.0 * chance.clamp(0.0, 1.0))).clamp(-LARGEST, LARGEST)
}

/// The residual of each sum of counts. A sum of negative binomials is taken as the one with its mean and variance.
pub fn residuals(sums: impl IntoIterator<Item = Returns>, seed: u64) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let residual = |Returns { observed, predicted, extra_variance }| {
        let is_clumped = extra_variance > 1e-9 * predicted && predicted > 0.0;
        let counts = Counts { size: is_clumped.then(|| predicted * predicted / extra_variance) };
        let [at_least, more] = [observed, observed + 1.0].map(|n| counts.chance_of_at_least(n, predicted));
        normal_above(more + (at_least - more) * rng.random::<f64>())
    };
    sums.into_iter().map(residual).collect()
}
