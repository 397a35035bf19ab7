//! Correlations within and between series that have gaps.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::base::statistics::mean;

/// Pearson's correlation, with the number of pairs. None if either side is constant.
pub fn correlation(pairs: impl IntoIterator<Item = [f64; 2]>) -> Option<(f64, usize)> {
    let mut pairs = pairs.into_iter().peekable();
    // Sums about the first pair lose no digits to a large mean.
    let [x0, y0] = *pairs.peek()?;
    let mut sums = [0.0; 6];
    for [x, y] in pairs.map(|[x, y]| [x - x0, y - y0]) {
        sums = [sums[0] + 1.0, sums[1] + x, sums[2] + y, sums[3] + x * x, sums[4] + y * y, sums[5] + x * y];
    }
    let [n, x, y, xx, yy, xy] = sums;
    let r = (xy - x * y / n) / (xx - x * x / n).sqrt() / (yy - y * y / n).sqrt();
    r.is_finite().then(|| (r.clamp(-1.0, 1.0), n as usize))
}

/// The autocovariances at lags from 0 to `most`, each over the pairs that it has.
pub fn autocovariances(values: &[Option<f64>], most: usize) -> Vec<f64> {
    let centre = mean(values.iter().flatten().copied());
    let at = |lag: usize| {
        mean(values.iter().zip(values.iter().skip(lag)).filter_map(|(a, b)| Some(((*a)? - centre) * ((*b)? - centre))))
    };
    (0..=most).map(at).collect()
}

/// An endless first-order autoregression of unit variance: x' = φ x + √(1 - φ²) ε, where φ is the persistence.
pub fn red_noise(persistence: f64, rng: &mut impl RngExt) -> impl Iterator<Item = f64> {
    let mut value: f64 = rng.sample(StandardNormal);
    let shock = (1.0 - persistence * persistence).sqrt();
    std::iter::repeat_with(move || {
        value = persistence * value + shock * rng.sample::<f64, _>(StandardNormal);
        value
    })
}
