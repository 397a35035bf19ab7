//! The standard normal density and distribution at eight places at once.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E, PI, TAU};
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};

/// Beyond so many deviations a tail is under 1e-18, and is taken less exactly.
const FURTHEST: f64 = 9.0;
/// Mills' ratio is close to a polynomial in t = BEND/(BEND + z), of so many terms.
const BEND: f64 = 4.0;
const TERMS: usize = 18;
const LEAST_T: f64 = BEND / (BEND + FURTHEST);

/// The Chebyshev series in t of Mills' ratio Φ(-z)/φ(z), by interpolation at its nodes.
static MILLS: LazyLock<[f64; TERMS]> = LazyLock::new(|| {
    let angle = |node: usize| PI * (node as f64 + 0.5) / TERMS as f64;
    let ratios: [f64; TERMS] = std::array::from_fn(|node| {
        let z = BEND / (LEAST_T + (1.0 - LEAST_T) * (angle(node).cos() + 1.0) / 2.0) - BEND;
        0.5 * libm::erfc(z * FRAC_1_SQRT_2) * TAU.sqrt() * (0.5 * z * z).exp()
    });
    std::array::from_fn(|k| {
        let sum: f64 = ratios.iter().enumerate().map(|(node, ratio)| ratio * (k as f64 * angle(node)).cos()).sum();
        sum * if k == 0 { 1.0 } else { 2.0 } / TERMS as f64
    })
});

/// exp(x), for x of 0 or less. It is 2ⁿ exp(r), where r = x - n ln 2 is small enough for its series.
#[inline(always)]
pub fn exp<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    /// Adding this rounds a number to a whole one, which is left in the last bits.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    /// ln 2 in two parts, of which the first is exact when multiplied by n.
    const LN_2: [f64; 2] = [355.0 / 512.0, -2.121_944_400_546_905_8e-4];
    const LEAST: f64 = -600.0;
    let held = x.max(LEAST);
    let rounded = held * LOG2_E + ROUNDER;
    let n = rounded - ROUNDER;
    let r = n.mul_add(-LN_2[1], n.mul_add(-LN_2[0], held));
    let mut series = f64x8::splat(x.simd, 1.0);
    for k in (1..13).rev() {
        series = series.mul_add(r * (1.0 / f64::from(k)), 1.0);
    }
    let power = (rounded.bitcast::<u64x8<S>>() + 1023) << 52;
    x.simd_lt(LEAST).select(f64x8::splat(x.simd, 0.0), series * power.bitcast::<f64x8<S>>())
}

/// φ(z) and Φ(z).
#[inline(always)]
pub fn density_and_below<S: Simd>(z: f64x8<S>) -> [f64x8<S>; 2] {
    let density = exp(z * z * -0.5) * (1.0 / TAU.sqrt());
    let t = f64x8::splat(z.simd, BEND) / (z.abs().min(FURTHEST) + BEND);
    let x = (t - LEAST_T) * (2.0 / (1.0 - LEAST_T)) - 1.0;
    // Clenshaw's recurrence.
    let [mut last, mut older] = [f64x8::splat(z.simd, 0.0); 2];
    for &term in MILLS[1..].iter().rev() {
        (last, older) = ((x + x).mul_add(last, -older + term), last);
    }
    let tail = density * x.mul_add(last, -older + MILLS[0]);
    [density, z.simd_gt(0.0).select(-tail + 1.0, tail)]
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn they_are_the_librarys_on_any_vector_path() {
        for (level, z) in [Level::baseline(), Level::new()]
            .into_iter()
            .flat_map(|level| (-4000..4000).map(move |k| (level, f64::from(k) / 100.0)))
        {
            let [density, below] =
                dispatch!(level, simd => density_and_below(f64x8::splat(simd, z)).map(|lanes| lanes[0]));
            let right = [(-0.5 * z * z).exp() / TAU.sqrt(), 0.5 * libm::erfc(-z * FRAC_1_SQRT_2)];
            assert!((density - right[0]).abs() <= 1e-15 * right[0] + 1e-260, "{z}: {density}");
            assert!((below - right[1]).abs() <= 3e-15_f64.min(1e-12 * right[1]) + 1e-18, "{z}: {below}, {right:?}");
        }
    }
}
