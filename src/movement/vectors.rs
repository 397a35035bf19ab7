//! Work on every cell, in as wide vectors as the processor has. Each gives the same digits on any processor.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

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
        let (mut sums, (a, a_rest), (b, b_rest)) = ([0.0; LANES], a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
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
pub fn squash(x: &mut [f64], slopes: &mut [f64]) {
    dispatch!(Level::new(), _ => {
        for (x, slope) in x.iter_mut().zip(slopes) {
            let inverse = 1.0 / (1.0 + *x * *x).sqrt();
            (*x, *slope) = (*x * inverse, inverse * inverse * inverse);
        }
    });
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

/// To a few units in the last place, with no branch, so that a loop of them takes vectors.
#[inline(always)]
fn arctangent(x: f64) -> f64 {
    // Halving the angle three times brings it under 0.2, where Gregory's series needs eleven terms.
    let halve = |x: f64| x / (1.0 + (1.0 + x * x).sqrt());
    let y = halve(halve(halve(x)));
    8.0 * y
        * series(
            [
                1.0,
                1.0 / 3.0,
                0.2,
                1.0 / 7.0,
                1.0 / 9.0,
                1.0 / 11.0,
                1.0 / 13.0,
                1.0 / 15.0,
                1.0 / 17.0,
                1.0 / 19.0,
                1.0 / 21.0,
            ],
            -y * y,
        )
}

/// Turns each x into 2 atan(x)/π, Adam and Sibert's equation 8, and gives its slope.
pub fn squash_by_arctangent(x: &mut [f64], slopes: &mut [f64]) {
    dispatch!(Level::new(), _ => {
        for (x, slope) in x.iter_mut().zip(slopes) {
            (*x, *slope) = (FRAC_2_PI * arctangent(*x), FRAC_2_PI / (1.0 + *x * *x));
        }
    });
}

/// That slope again, from each value alone: 2 cos²(π value/2)/π.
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
    fn the_arctangent_and_its_slopes_are_the_standard_ones() {
        let x: Vec<f64> = (-400..400).map(|i| (f64::from(i) / 30.0).sinh()).collect();
        let (mut values, mut slopes) = (x.clone(), x.clone());
        squash_by_arctangent(&mut values, &mut slopes);
        assert!(x.iter().zip(&values).all(|(x, value)| (value - FRAC_2_PI * x.atan()).abs() < 1e-15));
        slopes_of_arctangent(&mut values);
        assert!(values.iter().zip(slopes).all(|(again, slope)| (again - slope).abs() < 2e-15));
    }
}
