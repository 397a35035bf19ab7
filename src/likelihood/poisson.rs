//! The Poisson term of one fleet, cell and month: C - n ln(max(C, 0) + 1e-12) + ln n!.

use crate::transport::ramp_slope;

/// Keeps a recapture where none is expected costly but finite. No cell is ever skipped for its
/// prediction, because an optimiser would exploit that.
const FLOOR: f64 = 1e-12;

/// The term, and its slope in `expected`.
pub fn term(observed: u32, expected: f64) -> (f64, f64) {
    if observed == 0 {
        return (expected, 1.0);
    }
    let (n, floored) = (f64::from(observed), expected.max(0.0) + FLOOR);
    (expected - n * floored.ln() + libm::lgamma(n + 1.0), 1.0 - n * ramp_slope(expected) / floored)
}

/// One over the variance. It is capped, since a scheme that oscillates can bring a count to zero at a finite slope.
pub fn precision(expected: f64) -> f64 {
    if expected > 0.0 { 1.0 / expected.max(1e-7) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_terms_are_probabilities_that_sum_to_one() {
        let total: f64 = (0..400).map(|n| (-term(n, 150.0).0).exp()).sum();
        assert!((total - 1.0).abs() < 1e-10);
    }

    #[test]
    fn a_negative_prediction_does_not_excuse_a_recapture() {
        assert!(term(1, -0.5).0 > 27.0);
    }
}
