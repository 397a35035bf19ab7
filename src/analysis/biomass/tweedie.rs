//! The distribution of a catch: a Poisson number of hauls of exponential size, which is Tweedie's with a power of 1.5.
//!
//! Its variance is phi m^1.5 at a mean of m, and it can be 0, so a month of empty hauls counts as evidence. Its -log
//! density is (2/phi)(y/√m + √m) less a part that has no m in it.

use std::f64::consts::TAU;

/// The part of the log density that has no mean in it: ln(√z I₁(2√z)/y), where z = 4y/phi².
pub fn log_base(catch: f64, dispersion: f64) -> f64 {
    if catch <= 0.0 {
        return 0.0;
    }
    let z = 4.0 * catch / (dispersion * dispersion);
    if z > 625.0 {
        // Hankel's expansion of the Bessel function.
        let (x, r) = (2.0 * z.sqrt(), 1.0 / (16.0 * z.sqrt()));
        let series = 1.0 - r * (3.0 + r * (7.5 + r * (52.5 + r * 590.625)));
        return x + (series * z.sqrt() / (catch * (TAU * x).sqrt())).ln();
    }
    // √z I₁(2√z) = Σ zⁿ/(n! (n - 1)!), over the number of hauls n.
    let (mut term, mut sum, mut hauls) = (1.0, 1.0, 1.0);
    while term > 1e-16 * sum {
        term *= z / (hauls * (hauls + 1.0));
        (sum, hauls) = (sum + term, hauls + 1.0);
    }
    (z * sum / catch).ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_density_sums_to_one_with_its_mean_and_variance() {
        for (mean, dispersion) in [(0.5, 2.0), (3.0, 0.3), (40.0, 0.5f64)] {
            let chance =
                |y: f64| (log_base(y, dispersion) - 2.0 / dispersion * (y / f64::sqrt(mean) + f64::sqrt(mean))).exp();
            let moment = |k: i32| {
                (0..150_000).map(|i| 1e-3 * (f64::from(i) + 0.5)).map(|y| 1e-3 * chance(y) * y.powi(k)).sum::<f64>()
            };
            assert!((chance(0.0) + moment(0) - 1.0).abs() < 1e-6 && (moment(1) / mean - 1.0).abs() < 1e-6);
            assert!(((moment(2) - mean * mean) / (dispersion * f64::powf(mean, 1.5)) - 1.0).abs() < 1e-4);
        }
    }
}
