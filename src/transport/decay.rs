//! What mortality does at each site: the tags that it leaves, and those that it exposes to fishing.

use std::ops::{Add, Mul, Neg, Range, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use super::scheme::Scheme;
use super::sheet::{LANES, Lanes};
use super::solver::Solver;

/// The series for the mean survival is good to the last digits up to this argument.
const SMALL: f64 = 0.125;

/// Rates per month; or a change in them, or a gradient with respect to them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mortality {
    /// By month.
    pub natural: Vec<f64>,
    /// By site, summed over fleets.
    pub fishing: Vec<f64>,
}

/// A run's mortality, and what follows from it at each site.
#[derive(Default)]
pub struct Decay {
    pub mortality: Mortality,
    /// By site, the share that escapes fishing for one sub-step: exp(-F h).
    escape: Vec<f64>,
    /// `escape` by the solver's month, and by fished vector. Lanes with no site stay 1 from run to run.
    pub escape_by_vector: Vec<Vec<Lanes>>,
    /// By site, the exposure for each tag in the scheme's blend, and its slope by Z.
    pub weight: Vec<f64>,
    pub weight_slope: Vec<f64>,
}

impl Decay {
    pub fn set(&mut self, solver: &Solver, months: &Range<usize>, mortality: Mortality) {
        for list in [&mut self.escape, &mut self.weight, &mut self.weight_slope] {
            list.resize(mortality.fishing.len(), 0.0);
        }
        let first = solver.sites(months).start;
        let mut month = months.start;
        let own = |months: Range<usize>| solver.sites(&months).start - first..solver.sites(&months).end - first;
        for alike in mortality.natural.chunk_by(|a, b| a == b) {
            let sites = own(month..month + alike.len());
            self.set_sites(solver.axes.y.shape.level, solver.scheme, sites.start, alike[0], &mortality.fishing[sites]);
            month += alike.len();
        }
        self.escape_by_vector.resize_with(solver.months.len(), Vec::new);
        for (month, by_vector) in months.clone().zip(&mut self.escape_by_vector[months.start..]) {
            solver.months[month].1.spread_over(1.0, &self.escape[own(month..month + 1)], by_vector);
        }
        self.mortality = mortality;
    }

    /// Fills the lists for the sites from `first` on that share one natural mortality.
    fn set_sites(&mut self, level: Level, scheme: Scheme, first: usize, natural: f64, fishing: &[f64]) {
        let h = scheme.h();
        let (scale, span) = scheme.exposure();
        let mut lists = [&mut self.escape, &mut self.weight, &mut self.weight_slope]
            .map(|list| &mut list[first..][..fishing.len()]);
        let [escape, weight, weight_slope] = lists.each_mut().map(|list| list.as_chunks_mut().0);
        // The series takes vectors. The few sites that are beyond it, or are left over, are done one by one.
        let mut others: Vec<usize> = (escape.len() * LANES..fishing.len()).collect();
        dispatch!(level, simd => {
            for (i, ((escape, weight), (weight_slope, f))) in escape.iter_mut().zip(weight).zip(weight_slope.iter_mut().zip(fishing.as_chunks().0)).enumerate() {
                let f = f64x8::load_array(simd, *f);
                let (of_fishing, of_all) = (f * h, (f + natural) * span);
                let [_, mean, slope] = by_series(of_all);
                *escape = by_series(of_fishing)[0].to_array();
                *weight = (mean * scale).to_array();
                *weight_slope = (slope * (scale * span)).to_array();
                if of_fishing.abs().max(of_all.abs()).simd_gt(SMALL).any_true() {
                    others.extend(i * LANES..(i + 1) * LANES);
                }
            }
        });
        for i in others {
            let [_, mean, slope] = mean_survival((natural + fishing[i]) * span);
            let [escape, weight, weight_slope] = &mut lists;
            escape[i] = (-fishing[i] * h).exp();
            (weight[i], weight_slope[i]) = (scale * mean, scale * span * slope);
        }
    }
}

/// exp(-x), its mean from 0 to x, which is (1 - exp(-x))/x, and the slope of that mean.
pub fn mean_survival(x: f64) -> [f64; 3] {
    if x.abs() <= SMALL {
        return by_series(x);
    }
    let survival = (-x).exp();
    let mean = (1.0 - survival) / x;
    [survival, mean, (survival - mean) / x]
}

/// [`mean_survival`] from the series (1 - mean)/x = 1/2! - x/3! + …, which avoids cancellation and is quicker than exp.
#[inline(always)]
fn by_series<T>(x: T) -> [T; 3]
where
    T: Copy + Neg<Output = T> + Add<f64, Output = T> + Sub<Output = T> + Mul<Output = T> + Mul<f64, Output = T>,
{
    let mut shortfall = x * (-1.0 / 3628800.0) + 1.0 / 362880.0;
    for factorial in [40320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0] {
        shortfall = -x * shortfall + 1.0 / factorial;
    }
    let mean = -x * shortfall + 1.0;
    [-x * mean + 1.0, mean, shortfall - mean]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_agrees_with_the_exponential() {
        assert_eq!(mean_survival(0.0), [1.0, 1.0, -0.5]);
        for x in [0.01, 0.06, 0.125, 0.126, 3.0] {
            let [survival, mean, slope] = mean_survival(x);
            assert!((survival - (-x).exp()).abs() < 1e-15);
            assert!((mean + (-x).exp_m1() / x).abs() < 1e-15);
            assert!((slope - ((-x).exp() * x + (-x).exp_m1()) / (x * x)).abs() < 1e-13);
        }
    }
}
