//! What mortality does at each site: the tags that it leaves, and those that it exposes to fishing.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::layered::{Doubles, Layered, Pack};
use super::monthly::{MonthGradient, MonthRates};
use super::scheme::Scheme;

/// The series for the mean survival is good to the last digits up to this argument.
const SMALL: f64 = 0.125;
/// No finite argument needs more halvings to become small.
const MOST_HALVINGS: usize = 1030;

/// Rates per month, or a gradient with respect to them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mortality {
    /// By month.
    pub natural: Vec<f64>,
    /// By site, summed over fleets.
    pub fishing: Vec<f64>,
}

/// What follows from a month's mortality, by site and layer.
#[derive(Default)]
pub struct Decay<L> {
    /// The share that escapes fishing for one sub-step: exp(-F h).
    pub escape: Vec<L>,
    /// The exposure for each tag in the scheme's blend, and its slope by Z.
    pub weight: Vec<L>,
    pub weight_slope: Vec<L>,
}

impl<L: Layered> Decay<L> {
    pub fn set(&mut self, level: Level, scheme: Scheme, MonthRates { natural, fishing, .. }: &MonthRates<L>) {
        let (scale, span) = scheme.exposure();
        let [h, scale_span, scale, span] = [scheme.h(), scale * span, scale, span].map(L::Pack::real);
        let Self { escape, weight, weight_slope } = self;
        [&mut *escape, &mut *weight, &mut *weight_slope]
            .into_iter()
            .for_each(|list| list.resize(fishing.len(), L::default()));
        dispatch!(level, simd => {
            let natural = natural.repeated().load(simd);
            for i in 0..L::packs(fishing.len()) {
                let f = L::pack(fishing, i).load(simd);
                let [_, mean, slope] = mean_survivals::<L::Pack, _>(simd, (f + natural) * span);
                L::put_pack(escape, i, Pack::of(mean_survivals::<L::Pack, _>(simd, f * h)[0]));
                L::put_pack(weight, i, Pack::of(mean * scale));
                L::put_pack(weight_slope, i, Pack::of(slope * scale_span));
            }
        });
    }

    /// sums += weight seen
    pub fn add_exposures(&self, level: Level, seen: &[L], sums: &mut [L]) {
        dispatch!(level, simd => {
            for (sum, (&weight, &seen)) in sums.iter_mut().zip(self.weight.iter().zip(seen)) {
                *sum = sum.plus_product(simd, weight, seen);
            }
        });
    }

    /// Reverses exposure = weight(Z) seen, and then Z = M + F. It sets the gradients for `seen`, F and M:
    ///
    /// ```text
    /// grad_seen = grad_exposure weight      grad_F = grad_exposure weight'(Z) seen      grad_M = Σ grad_F
    /// ```
    pub fn pull_back(
        &self,
        level: Level,
        seen: &[L],
        grad_exposures: &[L],
        grad_seen: &mut Vec<L>,
        grad: &mut MonthGradient<L>,
    ) {
        grad_seen.resize(seen.len(), L::default());
        grad.fishing.resize(seen.len(), L::default());
        let mut sum = L::Pack::default();
        dispatch!(level, simd => {
            for i in 0..L::packs(seen.len()) {
                let grad_exposure = L::pack(grad_exposures, i);
                let grad_fishing = grad_exposure.times(simd, L::pack(&self.weight_slope, i)).times(simd, L::pack(seen, i));
                L::put_pack(grad_seen, i, grad_exposure.times(simd, L::pack(&self.weight, i)));
                L::put_pack(&mut grad.fishing, i, grad_fishing);
                sum = sum.plus(simd, grad_fishing);
            }
        });
        grad.natural = L::from_fn(|layer| if L::LAYERS == 1 { sum.sum() } else { sum.layer(layer) });
    }
}

/// exp(-x), its mean from 0 to x, which is (1 - exp(-x))/x, and the slope of that mean.
pub fn mean_survival(x: f64) -> [f64; 3] {
    dispatch!(Level::baseline(), simd => mean_survivals::<Doubles, _>(simd, Doubles::splat(simd, x)).map(|lanes| lanes[0]))
}

/// [`mean_survival`] from the series (1 - mean)/x = 1/2! - x/3! + …, which avoids cancellation and is quicker than exp.
/// A larger x is halved until it is small, and the results are doubled back:
///
/// ```text
/// survival(2x) = survival²      mean(2x) = mean (1 + survival)/2      slope(2x) = (slope (1 + survival) - mean survival)/4
/// ```
#[inline(always)]
fn mean_survivals<P: Pack, S: Simd>(simd: S, mut x: P::Vector<S>) -> [P::Vector<S>; 3] {
    const FACTORIALS: [f64; 9] = [2.0, 6.0, 24.0, 120.0, 720.0, 5040.0, 40_320.0, 362_880.0, 3_628_800.0];
    let (one, half) = (P::splat(simd, 1.0), P::real(0.5));
    let mut halvings = 0;
    while x.abs().simd_gt(P::splat(simd, SMALL)).any_true() && halvings < MOST_HALVINGS {
        x *= half;
        halvings += 1;
    }
    let mut k = if P::IS_SINGLE { 4 } else { 8 };
    let mut shortfall = P::splat(simd, 1.0 / FACTORIALS[k]);
    while k > 0 {
        k -= 1;
        shortfall = (-x).mul_add(shortfall, P::splat(simd, 1.0 / FACTORIALS[k]));
    }
    let mut mean = (-x).mul_add(shortfall, one);
    let (mut survival, mut slope) = ((-x).mul_add(mean, one), shortfall - mean);
    for _ in 0..halvings {
        slope = (slope * (survival + one) - mean * survival) * P::real(0.25);
        mean *= (survival + one) * half;
        survival *= survival;
    }
    [survival, mean, slope]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_agrees_with_the_exponential() {
        assert_eq!(mean_survival(0.0), [1.0, 1.0, -0.5]);
        for x in [0.01, 0.06, 0.125, 0.126, 3.0, 700.0] {
            let [survival, mean, slope] = mean_survival(x);
            assert!((survival - (-x).exp()).abs() < 1e-15);
            assert!((mean + (-x).exp_m1() / x).abs() < 1e-15);
            assert!((slope - ((-x).exp() * x + (-x).exp_m1()) / (x * x)).abs() < 1e-13);
        }
    }
}
