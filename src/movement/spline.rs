//! Cubic splines through values at knots: natural, and straight beyond the ends, or else periodic.

use faer::Mat;
use faer::linalg::solvers::Solve;

use crate::base::statistics::{Between, quantile};

#[derive(Clone)]
pub struct Spline {
    pub knots: Vec<f64>,
    period: Option<f64>,
    /// The second derivative at knot i, of the spline that is 1 at knot j and 0 at the others.
    bends: Mat<f64>,
}

impl Spline {
    /// The knots must be at least two, rising, and within one period if there is one.
    pub fn new(knots: Vec<f64>, period: Option<f64>) -> Self {
        let n = knots.len();
        let mut spline = Self { knots, period, bends: Mat::new() };
        let (mut left, mut right) = (Mat::zeros(n, n), Mat::zeros(n, n));
        // The slope is continuous at every knot that has a piece on both sides. At a natural end nothing bends.
        for i in 0..n {
            if period.is_none() && (i == 0 || i == n - 1) {
                left[(i, i)] = 1.0;
                continue;
            }
            let before = (i + n - 1) % n;
            for (other, width) in [(before, spline.width(before)), ((i + 1) % n, spline.width(i))] {
                left[(i, i)] += width / 3.0;
                left[(i, other)] += width / 6.0;
                right[(i, i)] -= 1.0 / width;
                right[(i, other)] += 1.0 / width;
            }
        }
        spline.bends = left.partial_piv_lu().solve(&right);
        spline
    }

    /// Puts knots at the 5% and 95% quantiles and evenly between in rank, or evenly in value where those crowd.
    pub fn at_quantiles(sorted: &[f64], count: usize, [least, most]: [f64; 2]) -> Self {
        let shares = || (0..count).map(|i| 0.05 + 0.9 * i as f64 / (count - 1) as f64);
        let knots: Vec<f64> = shares().filter_map(|share| quantile(sorted, share, Between::Nearest)).collect();
        let is_crowded = knots.windows(2).any(|pair| pair[1] - pair[0] <= 1e-3 * (knots[count - 1] - knots[0]));
        Self::new(if is_crowded { shares().map(|share| least + share * (most - least)).collect() } else { knots }, None)
    }

    /// The width of the piece that starts at a knot.
    fn width(&self, i: usize) -> f64 {
        self.knots.get(i + 1).copied().unwrap_or(self.knots[0] + self.period.unwrap_or(0.0)) - self.knots[i]
    }

    /// The slope of [`Self::basis`]. A central difference of a cubic is exact but for its step squared.
    pub fn slope(&self, knot: usize, x: f64) -> f64 {
        let step = 1e-5 * self.width(0);
        (self.basis(knot, x + step) - self.basis(knot, x - step)) / (2.0 * step)
    }

    /// At `x`, the spline that is 1 at one knot and 0 at the others.
    pub fn basis(&self, knot: usize, x: f64) -> f64 {
        let n = self.knots.len();
        let first = self.knots[0];
        let x = self.period.map_or(x, |period| first + (x - first).rem_euclid(period));
        let i = self.knots.partition_point(|&at| at <= x).clamp(1, n - usize::from(self.period.is_none())) - 1;
        let width = self.width(i);
        let along = (x - self.knots[i]) / width;
        // t³ - t, and its tangent outside the piece.
        let cubic = |t: f64| match t {
            _ if t < 0.0 => -t,
            _ if t > 1.0 => 2.0 * (t - 1.0),
            _ => t * t * t - t,
        };
        // Each end of the piece gives t value + (t³ - t) bend width² / 6, where t is 1 there and 0 at the other end.
        let part =
            |end: usize, t: f64| t * f64::from(end == knot) + cubic(t) * self.bends[(end, knot)] * width * width / 6.0;
        part(i, 1.0 - along) + part((i + 1) % n, along)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn through(spline: &Spline, values: &[f64], x: f64) -> f64 {
        values.iter().enumerate().map(|(knot, value)| value * spline.basis(knot, x)).sum()
    }

    /// The figures are those of SciPy's `CubicSpline`, continued straight beyond a natural end.
    #[test]
    fn both_kinds_agree_with_an_independent_spline() {
        let knots = vec![1.0, 2.5, 7.0, 9.0];
        let values = [0.0, 2.0, -1.0, 0.5];
        for (period, expected) in [
            (None, [-1.6910681400, 1.5320748926, 0.5660937180, -0.5372928177, 3.8991712707]),
            (Some(12.0), [-0.4202468007, 1.4104839529, 0.5503419324, -0.3168418647, -0.4202468007]),
        ] {
            let spline = Spline::new(knots.clone(), period);
            for (x, expected) in [0.0, 2.0, 5.0, 8.0, 12.0].into_iter().zip(expected) {
                assert!((through(&spline, &values, x) - expected).abs() < 1e-9, "{period:?} {x}");
            }
        }
    }

    #[test]
    fn knots_stay_apart_when_most_values_are_alike() {
        let sorted: Vec<f64> = (0..100).map(|i| f64::from(i.max(90) - 90)).collect();
        assert_eq!(Spline::at_quantiles(&sorted, 3, [0.0, 10.0]).knots, [0.5, 5.0, 9.5]);
    }
}
