//! Work on every cell, in as wide vectors as the processor has. Each gives the same digits on any processor.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_8, LN_2, LOG2_E, SQRT_2};

use fearless_simd::{Level, dispatch};

const LANES: usize = 8;

/// sum += scale x
pub fn add_scaled<T: Copy + Into<f64>>(sum: &mut [f64], scale: f64, x: &[T]) {
    if scale != 0.0 {
        dispatch!(Level::new(), _ => sum.iter_mut().zip(x).for_each(|(sum, &x)| *sum += scale * x.into()));
    }
}

pub fn dot<T: Copy + Into<f64>>(a: &[f64], b: &[T]) -> f64 {
    dispatch!(Level::new(), _ => {
        let (a, a_rest) = a.as_chunks::<LANES>();
        let (b, b_rest) = b.as_chunks::<LANES>();
        let mut sums = [0.0; LANES];
        for (a, b) in a.iter().zip(b) {
            for lane in 0..LANES {
                sums[lane] += a[lane] * b[lane].into();
            }
        }
        sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, &b)| a * b.into()).sum::<f64>()
    })
}

pub fn multiply(product: &mut [f64], by: &[f64]) {
    dispatch!(Level::new(), _ => product.iter_mut().zip(by).for_each(|(product, by)| *product *= by));
}

/// Turns each x into x/√(1 + x²), which has the shape of tanh at a tenth of its cost, and gives its slope.
#[inline(always)]
pub fn squash(x: &mut [f64], slopes: &mut [f64]) {
    for (x, slope) in x.iter_mut().zip(slopes) {
        let inverse = 1.0 / (1.0 + *x * *x).sqrt();
        (*x, *slope) = (*x * inverse, inverse * inverse * inverse);
    }
}

/// The sum of `terms[i]` times the i-th power of `x`.
#[inline(always)]
fn series<const N: usize>(terms: [f64; N], x: f64) -> f64 {
    let mut sum = 0.0;
    for term in terms.into_iter().rev() {
        sum = sum * x + term;
    }
    sum
}

/// atan(x) to a few units in the last place, with no branch, so that a loop of them takes vectors.
#[inline(always)]
fn arctangent(x: f64) -> f64 {
    // The angle is measured from the nearest multiple of π/8. That leaves under 0.2, where Gregory's series needs
    // eleven terms.
    const TURNS: [(f64, [f64; 2]); 4] =
        [(0.1989, [1.0, SQRT_2 - 1.0]), (0.6682, [1.0, 1.0]), (1.4966, [1.0, SQRT_2 + 1.0]), (5.0273, [0.0, 1.0])];
    const TERMS: [f64; 11] = {
        let mut terms = [0.0; 11];
        let mut i = 0;
        while i < terms.len() {
            terms[i] = 1.0 / (2 * i + 1) as f64;
            i += 1;
        }
        terms
    };
    let size = x.abs();
    let mut angle = 0.0;
    let [mut across, mut up] = [1.0, 0.0];
    for (from, direction) in TURNS {
        (angle, [across, up]) = if size > from { (angle + FRAC_PI_8, direction) } else { (angle, [across, up]) };
    }
    let y = (size * across - up) / (across + size * up);
    (angle + y * series(TERMS, -y * y)).copysign(x)
}

/// Turns each x into 2 atan(x)/π, Adam and Sibert's equation 8, and gives its slope.
#[inline(always)]
pub fn squash_by_arctangent(x: &mut [f64], slopes: &mut [f64]) {
    for (x, slope) in x.iter_mut().zip(slopes) {
        (*x, *slope) = (FRAC_2_PI * arctangent(*x), FRAC_2_PI / (1.0 + *x * *x));
    }
}

/// Turns each x into 2 atan(x)/π.
pub fn bound_by_arctangent(x: &mut [f64]) {
    dispatch!(Level::new(), _ => {
        for x in x {
            *x = FRAC_2_PI * arctangent(*x);
        }
    });
}

/// Turns each x into `scale` eˣ, with x kept to ±700.
pub fn exponentiate(x: &mut [f64], scale: f64) {
    // Adding this rounds to a whole number, which is then in the lowest bits.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    let mut terms = [1.0; 14];
    (1..terms.len()).for_each(|i| terms[i] = terms[i - 1] / i as f64);
    dispatch!(Level::new(), _ => {
        for x in x {
            let twos = x.clamp(-700.0, 700.0) * LOG2_E;
            let rounded = twos + ROUNDER;
            let power = f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
            *x = scale * power * series(terms, (twos - (rounded - ROUNDER)) * LN_2);
        }
    });
}

/// Turns each value of 2 atan(x)/π into its slope with respect to x: 2 cos²(π value/2)/π.
pub fn slopes_of_arctangent(values: &mut [f64]) {
    let mut terms = [1.0; 12];
    (1..terms.len()).for_each(|i| terms[i] = -terms[i - 1] * FRAC_PI_2.powi(2) / (2 * i * (2 * i - 1)) as f64);
    dispatch!(Level::new(), _ => {
        for value in values {
            *value = FRAC_2_PI * series(terms, *value * *value).powi(2);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_is_the_standard_one() {
        let x: Vec<f64> = (-3000..3000).map(|i| f64::from(i) / 97.0).collect();
        let mut values = x.clone();
        exponentiate(&mut values, 3.0);
        assert!(x.iter().zip(values).all(|(x, value)| (value / (3.0 * x.exp()) - 1.0).abs() < 1e-14));
    }

    #[test]
    fn the_arctangent_and_its_slopes_are_the_standard_ones() {
        let x: Vec<f64> = (-400..400).map(|i| (f64::from(i) / 30.0).sinh()).collect();
        let (mut values, mut slopes) = (x.clone(), x.clone());
        squash_by_arctangent(&mut values, &mut slopes);
        assert!(x.iter().zip(&values).all(|(x, value)| (value - FRAC_2_PI * x.atan()).abs() < 1e-15));
        slopes_of_arctangent(&mut values);
        assert!(values.iter().zip(slopes).all(|(again, slope)| (again - slope).abs() < 2e-15));
    }
}
