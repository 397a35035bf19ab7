//! The flux across eight faces at once: `ahead * N[i] - back * N[i + 1]`.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use super::scheme::Advection;
use super::sheet::Lanes;
use crate::ocean::DAYS_PER_MONTH;

/// How a face's rates follow from the two values in each of its cells.
#[derive(Clone, Copy)]
pub enum Law {
    /// The values are the velocity across the face and D.
    Flow(Advection),
    /// The values are the transfer rates ahead and back.
    Transfer,
}

/// A rate per month, with its derivatives: by cell, before the face and after it, and by value.
#[derive(Clone, Copy)]
pub struct Rate<T> {
    pub value: T,
    pub slopes: [[T; 2]; 2],
}

/// `ahead` and `back` at the face after the i-th cell of a strip. `closeness` is 1/dx, per nautical mile, or 0 where
/// there is no face. The last cell is its own neighbour.
#[inline(always)]
pub fn rates<S: Simd>(simd: S, law: Law, [closeness, first, second]: [&[Lanes]; 3], i: usize) -> [Rate<f64x8<S>>; 2] {
    let next = (i + 1).min(first.len() - 1);
    let sides = [[first[i].load(simd), second[i].load(simd)], [first[next].load(simd), second[next].load(simd)]];
    at_face(simd, law, closeness[i].load(simd), sides)
}

/// `ahead` and `back` between two cells that are alike, as on an edge, each with its slopes by the two values.
/// QUICKEST carries nothing over an edge, so there the flux is the fitted one.
pub fn rates_alike(level: Level, law: Law, closeness: f64, [first, second]: [f64; 2]) -> [(f64, [f64; 2]); 2] {
    let law = if let Law::Flow(Advection::Quickest) = law { Law::Flow(Advection::Fitted) } else { law };
    dispatch!(level, simd => {
        let side = [f64x8::splat(simd, first), f64x8::splat(simd, second)];
        let rates = at_face(simd, law, f64x8::splat(simd, closeness), [side; 2]);
        rates.map(|Rate { value, slopes }| (value[0], [0, 1].map(|k| slopes[0][k][0] + slopes[1][k][0])))
    })
}

#[inline(always)]
fn at_face<S: Simd>(
    simd: S,
    law: Law,
    closeness: f64x8<S>,
    [before, after]: [[f64x8<S>; 2]; 2],
) -> [Rate<f64x8<S>>; 2] {
    let zero = f64x8::splat(simd, 0.0);
    let square = closeness * closeness;
    let speed = closeness * DAYS_PER_MONTH;
    let half_square = square * 0.5;
    // Velocities in cells a month, and D/dx² at the face.
    let w = [before[0] * speed, after[0] * speed];
    let k = (before[1] + after[1]) * half_square;
    match law {
        Law::Transfer => [
            Rate { value: before[0] * square, slopes: [[square, zero], [zero; 2]] },
            Rate { value: after[1] * square, slopes: [[zero; 2], [zero, square]] },
        ],
        // QUICKEST's advection is explicit, and no part of the matrix.
        Law::Flow(Advection::Quickest) => [Rate { value: k, slopes: [[zero, half_square]; 2] }; 2],
        Law::Flow(advection @ (Advection::Upwind | Advection::Centred)) => {
            // Each rate takes this share of its own cell's velocity.
            let (mut ahead, mut back) = (zero + 0.5, zero + 0.5);
            if advection == Advection::Upwind {
                ahead = ramp_slopes(simd, w[0]);
                back = ramp_slopes(simd, -w[1]);
            }
            [
                Rate { value: k + w[0] * ahead, slopes: [[ahead * speed, half_square], [zero, half_square]] },
                Rate { value: k - w[1] * back, slopes: [[zero, half_square], [-back * speed, half_square]] },
            ]
        }
        // k B(-P) and k B(P), where P = w/k and B(x) = x/(exp(x) - 1) (Scharfetter and Gummel 1969).
        Law::Flow(Advection::Fitted) => {
            // Only the rate against the flow needs B, since B(-P) = B(P) + P.
            let w = (w[0] + w[1]) * 0.5;
            let p = w.simd_eq(0.0).select(zero, w.abs() / k).min(zero + 700.0);
            let [b, slope] = bernoulli(simd, p);
            // d ahead/dw is 1 + B'(|P|) with the flow and -B'(|P|) against it; d back/dw is 1 less; d/dk is B(P) B(-P).
            let ahead_w = w.simd_lt(0.0).select(-slope, slope + 1.0) * speed * 0.5;
            let back_w = ahead_w - speed * 0.5;
            let slope_d = b * (b + p) * half_square;
            [
                Rate { value: k * b + w.max(zero), slopes: [[ahead_w, slope_d]; 2] },
                Rate { value: k * b + (-w).max(zero), slopes: [[back_w, slope_d]; 2] },
            ]
        }
    }
}

/// The slope of max(x, 0), taken as the mean of both sides at the kink.
pub fn ramp_slope(x: f64) -> f64 {
    if x == 0.0 { 0.5 } else { f64::from(x > 0.0) }
}

/// [`ramp_slope`] in each lane.
#[inline(always)]
fn ramp_slopes<S: Simd>(simd: S, x: f64x8<S>) -> f64x8<S> {
    let zero = f64x8::splat(simd, 0.0);
    x.simd_eq(0.0).select(zero + 0.5, x.simd_gt(0.0).select(zero + 1.0, zero))
}

/// B and its slope. Below 1, where most faces are, a series gives them to the last digits with no exponential.
#[inline(always)]
fn bernoulli<S: Simd>(simd: S, p: f64x8<S>) -> [f64x8<S>; 2] {
    /// The even Bernoulli numbers over their factorials.
    const TERMS: [f64; 9] = [
        1.0 / 12.0,
        -1.0 / 720.0,
        1.0 / 30_240.0,
        -1.0 / 1_209_600.0,
        1.0 / 47_900_160.0,
        -691.0 / 1_307_674_368_000.0,
        1.0 / 74_724_249_600.0,
        -3617.0 / 10_670_622_842_880_000.0,
        43_867.0 / 5_109_094_217_170_944_000.0,
    ];
    let square = p * p;
    let [mut sum, mut slope] = [f64x8::splat(simd, 0.0); 2];
    for (i, term) in TERMS.into_iter().enumerate().rev() {
        (sum, slope) = (sum * square + term, slope * square + term * (2 * i + 2) as f64);
    }
    let series = [square * sum - p * 0.5 + 1.0, p * slope - 0.5];
    if p.simd_lt(1.0).all_true() {
        return series;
    }
    let (mut b, mut slope) = (series[0].to_array(), series[1].to_array());
    beyond_the_series(p.to_array(), &mut b, &mut slope);
    [f64x8::load_array(simd, b), f64x8::load_array(simd, slope)]
}

/// In the lanes where p >= 1: B = p/(exp(p) - 1), and B' = B (1 - B - p)/p.
fn beyond_the_series(p: [f64; 8], b: &mut [f64; 8], slope: &mut [f64; 8]) {
    for (lane, p) in p.into_iter().enumerate().filter(|&(_, p)| p >= 1.0) {
        b[lane] = if p < 700.0 { p / (p.exp() - 1.0) } else { 0.0 };
        slope[lane] = b[lane] * (1.0 - b[lane] - p) / p;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Ahead and back, each with its slopes by w and by k, where a cell is a nautical mile wide.
    fn fitted(w: f64, k: f64) -> [[f64; 3]; 2] {
        let rates = rates_alike(Level::new(), Law::Flow(Advection::Fitted), 1.0, [w / DAYS_PER_MONTH, k]);
        rates.map(|(value, [slope_u, slope_d])| [value, slope_u / DAYS_PER_MONTH, slope_d])
    }

    #[test]
    fn the_fitted_flux_has_its_slopes_at_every_peclet_number() {
        for w in [0.0, 1e-9, -0.009, 0.011, 1.0, -30.0, 699.0, -5000.0] {
            for (side, [_, slope_w, slope_k]) in fitted(w, 1.0).into_iter().enumerate() {
                let slope = |dw, dk| (fitted(w + dw, 1.0 + dk)[side][0] - fitted(w - dw, 1.0 - dk)[side][0]) / 2e-5;
                assert!((slope_w - slope(1e-5, 0.0)).abs() < 1e-7 && (slope_k - slope(0.0, 1e-5)).abs() < 1e-7, "{w}");
            }
        }
        let undiffused = [30.0, 0.0].map(|w| fitted(w, 0.0).map(|rate| rate[0]));
        assert_eq!(undiffused, [[30.0, 0.0], [0.0, 0.0]], "with no diffusion");
    }

    #[test]
    fn the_series_and_the_formula_are_the_bernoulli_function() {
        for p in [0.1, 0.5, 0.999, 1.001, 3.0, 40.0f64] {
            let [b, slope, _] = fitted(p, 1.0)[1];
            let exact = p / p.exp_m1();
            assert!((b - exact).abs() < 1e-15 && (slope - exact * (1.0 - exact - p) / p).abs() < 1e-14, "{p}");
        }
    }
}
