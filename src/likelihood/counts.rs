//! The distribution of the returns from one fleet, cell and month.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use statrs::function::beta::checked_beta_reg;
use statrs::function::gamma;

use crate::base::choice;
use crate::transport::{Layered, Pack, ramp_slope};

choice! {
    /// How counts scatter round their expectation.
    Likelihood {
        Poisson = ("poisson", "Poisson", "Tags come back independently, so the variance is the mean. The papers' choice."),
        NegativeBinomial = ("negative-binomial", "Negative binomial", "Tags come back in clumps, as schooling fish do: the variance is C + C²/size."),
    }
}

/// Keeps a recapture where none is expected costly but finite. No cell is ever skipped for its
/// prediction, because an optimiser would exploit that.
const FLOOR: f64 = 1e-12;
const LEAST_VARIANCE: f64 = 1e-7;

/// What to make of a negative prediction, which some schemes can give.
#[derive(Clone, Copy, PartialEq)]
pub enum Negatives {
    AsTheyStand,
    /// The likelihood falls without limit as a prediction does, so an optimiser needs a wall to keep it out.
    Penalised,
}

/// A negative prediction costs this times its square. A count can then gain at most 0.005 by going negative.
const PENALTY: f64 = 50.0;

/// Negative binomial with this size, or Poisson with none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counts {
    pub size: Option<f64>,
}

/// A negative log-probability, with its slopes.
#[derive(Clone, Copy, Debug, Default)]
pub struct CountTerm {
    pub value: f64,
    pub grad_expected: f64,
    pub grad_size: f64,
}

impl Counts {
    /// -log L of some counts, and its slope by the size. Each expectation is replaced by the slope of -log L by it.
    /// `returns` are the counts that are above zero. Their places count every layer, from `first`.
    pub fn score<L: Layered>(
        self,
        expected: &mut [L],
        first: usize,
        returns: &[(usize, u32)],
        negatives: Negatives,
    ) -> [f64; 2] {
        let place = |count: usize| (count.wrapping_sub(first) / L::LAYERS, count.wrapping_sub(first) % L::LAYERS);
        let mean_of = |(i, layer): (usize, usize)| expected.get(i).map_or(0.0, |means| means.layer(layer));
        let of_returns: Vec<CountTerm> =
            returns.iter().map(|&(count, n)| self.of_returns(n, mean_of(place(count)))).collect();
        // Every count starts as a zero.
        let [mut value, mut grad_size] = match has_negatives(expected) {
            true => self.score_any_zeros(expected, negatives),
            false => score_zeros(self.size, expected),
        };
        for (&(count, _), term) in returns.iter().zip(of_returns) {
            let (i, layer) = place(count);
            value += term.value;
            grad_size += term.grad_size;
            if let Some(slopes) = expected.get_mut(i) {
                slopes.add_to_layer(layer, term.grad_expected);
            }
        }
        [value, grad_size]
    }

    /// [`Self::score`] of counts that are all zero, one by one.
    fn score_any_zeros<L: Layered>(self, expected: &mut [L], negatives: Negatives) -> [f64; 2] {
        let [mut value, mut grad_size] = [0.0; 2];
        for own in expected {
            let means = std::mem::take(own);
            for (layer, mean) in (0..L::LAYERS).map(|layer| (layer, means.layer(layer))) {
                let term = self.term(0, mean);
                let deficit = if negatives == Negatives::Penalised { mean.min(0.0) } else { 0.0 };
                value += term.value + PENALTY * deficit * deficit;
                grad_size += term.grad_size;
                own.add_to_layer(layer, term.grad_expected + 2.0 * PENALTY * deficit);
            }
        }
        [value, grad_size]
    }

    /// -log P of one count. The Poisson's is C - n ln(max(C, 0) + 1e-12) + ln n!, which is the limit at a large size.
    pub fn term(self, observed: u32, expected: f64) -> CountTerm {
        let mut sum = CountTerm { value: expected, grad_expected: 1.0, grad_size: 0.0 };
        let of_returns = (observed > 0).then(|| self.of_returns(observed, expected));
        for part in [self.of_clumping(expected)].into_iter().chain(of_returns) {
            sum.value += part.value;
            sum.grad_expected += part.grad_expected;
            sum.grad_size += part.grad_size;
        }
        sum
    }

    /// What a finite size k adds to the term of a Poisson zero, which is C: k ln(1 + C/k) - C.
    #[inline]
    pub fn of_clumping(self, expected: f64) -> CountTerm {
        let Some(k) = self.size else { return CountTerm::default() };
        let mean = expected.max(0.0);
        let growth = (mean / k).ln_1p();
        let share = mean / (k + mean);
        CountTerm { value: k * growth - mean, grad_expected: -share * ramp_slope(expected), grad_size: growth - share }
    }

    /// What n returns add to a zero's term: ln n! - n ln C, and with a size k, n ln(k + C) + ln Γ(k) - ln Γ(k + n).
    pub fn of_returns(self, observed: u32, expected: f64) -> CountTerm {
        let n = f64::from(observed);
        let (mean, slope) = (expected.max(0.0), ramp_slope(expected));
        let mut term = CountTerm {
            value: if observed > 1 { libm::lgamma(n + 1.0) } else { 0.0 } - n * (mean + FLOOR).ln(),
            grad_expected: -n * slope / (mean + FLOOR),
            grad_size: 0.0,
        };
        if let Some(k) = self.size {
            term.value += n * (k + mean).ln() + libm::lgamma(k) - libm::lgamma(k + n);
            term.grad_expected += n * slope / (k + mean);
            term.grad_size = n / (k + mean) + gamma::digamma(k) - gamma::digamma(k + n);
        }
        term
    }

    pub fn variance(self, mean: f64) -> f64 {
        mean + self.size.map_or(0.0, |k| mean * mean / k)
    }

    /// One over the variance. It is capped, since an oscillating scheme can bring a count to zero at a finite slope.
    pub fn precision(self, expected: f64) -> f64 {
        if expected > 0.0 { 1.0 / self.variance(expected).max(LEAST_VARIANCE) } else { 0.0 }
    }

    /// The factor that turns a slope times the root of [`Self::precision`] into a slope over the uncapped variance.
    pub fn score_weight(self, expected: f64) -> f64 {
        if expected > 0.0 { 1.0 / (self.variance(expected + FLOOR) * self.precision(expected).sqrt()) } else { 0.0 }
    }

    /// How fast the logarithm of [`Self::precision`] falls as the expectation rises.
    pub fn precision_decay(self, expected: f64) -> f64 {
        let variance = self.variance(expected);
        if expected > 0.0 && variance > LEAST_VARIANCE { 2.0 / expected - 1.0 / variance } else { 0.0 }
    }

    /// One count's Fisher information on the size k, which is orthogonal to the mean. With y = C/(k + C), it is the sum
    /// over j from 2 of (yʲ/j) (j - 1)! Γ(k)/Γ(k + j) (Fisher 1941).
    pub fn size_information(self, mean: f64) -> f64 {
        let Some(k) = self.size.filter(|_| mean > 0.0) else { return 0.0 };
        let y = mean / (k + mean);
        let (mut sum, mut term) = (0.0, y / k);
        for j in (2..1_000_000).map(f64::from) {
            term *= y * (j - 1.0) / (k + j - 1.0);
            sum += term / j;
            if term < 1e-9 * sum {
                break;
            }
        }
        sum
    }

    /// One count's score for the size, and its information.
    pub fn of_size(self, observed: u32, expected: f64) -> [f64; 2] {
        [self.term(observed, expected).grad_size, self.size_information(expected)]
    }

    /// The chance of at least `n`. It is computed directly, since the far upper tail is where anomalies are.
    pub fn chance_of_at_least(self, n: f64, expected: f64) -> f64 {
        let mean = expected.max(FLOOR);
        match self.size {
            _ if n <= 0.0 => 1.0,
            None if n == 1.0 => -(-mean).exp_m1(),
            Some(k) if n == 1.0 => -(-k * (mean / k).ln_1p()).exp_m1(),
            None => gamma::checked_gamma_lr(n, mean).unwrap_or(0.0),
            Some(k) => checked_beta_reg(n, k, mean / (k + mean)).unwrap_or(0.0),
        }
    }
}

fn has_negatives<L: Layered>(expected: &[L]) -> bool {
    dispatch!(Level::new(), simd => {
        let zero = L::Pack::splat(simd, 0.0);
        let mut least = zero;
        for i in 0..L::packs(expected.len()) {
            least = least.min(L::pack(expected, i).load(simd));
        }
        least.simd_lt(zero).any_true()
    })
}

/// [`Counts::score`] of counts that are all zero, where no expectation C is negative. Each term is C, or with a size k,
/// k ln(1 + C/k).
fn score_zeros<L: Layered>(size: Option<f64>, expected: &mut [L]) -> [f64; 2] {
    let [growth, share] = dispatch!(Level::new(), simd => {
        let one = L::Pack::splat(simd, 1.0);
        let [mut growths, mut shares] = [L::Pack::splat(simd, 0.0); 2];
        for i in 0..L::packs(expected.len()) {
            let (mut means, mut slope) = (L::pack(expected, i).load(simd), one);
            if let Some(size) = size {
                let ratio = means * L::Pack::real(1.0 / size);
                slope = one / (ratio + one);
                shares = ratio.mul_add(slope, shares);
                means = ln_1p::<L::Pack, _>(simd, ratio);
            }
            growths += means;
            L::put_pack(expected, i, Pack::of(slope));
        }
        [L::Pack::of(growths).sum(), L::Pack::of(shares).sum()]
    });
    size.map_or([growth, 0.0], |size| [size * growth, growth - share])
}

/// ln(1 + x), for x of 0 or more. Square roots of 1 + x are taken until x is small. Then with z = x/(2 + x), it is
/// 2 (z + z³/3 + z⁵/5 + …).
#[inline(always)]
fn ln_1p<P: Pack, S: Simd>(simd: S, mut x: P::Vector<S>) -> P::Vector<S> {
    let one = P::splat(simd, 1.0);
    let mut scale = 2.0;
    // An infinite x becomes no number, which ends the loop.
    while x.simd_gt(P::splat(simd, 0.25)).any_true() {
        x /= (x + one).sqrt() + one;
        scale *= 2.0;
    }
    let z = x / (x + one + one);
    // The floor keeps the square of the smallest z clear of denormals.
    let square = z.max(P::splat(simd, P::GRADIENT_FLOOR)) * z;
    let mut k = if P::IS_SINGLE { 3 } else { 7 };
    let mut series = P::splat(simd, 1.0 / f64::from(2 * k + 1));
    while k > 0 {
        k -= 1;
        series = series.mul_add(square, P::splat(simd, 1.0 / f64::from(2 * k + 1)));
    }
    series * z * P::real(scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    const KINDS: [Counts; 3] = [Counts { size: None }, Counts { size: Some(0.5) }, Counts { size: Some(30.0) }];

    #[test]
    fn the_terms_are_probabilities_with_the_stated_moments_and_tails() {
        for (counts, mean) in KINDS.into_iter().flat_map(|counts| [0.03, 2.0, 150.0].map(|mean| (counts, mean))) {
            let expect = |f: &dyn Fn(f64, CountTerm) -> f64| -> f64 {
                (0..20_000).map(|n| (f64::from(n), counts.term(n, mean))).map(|(n, t)| (-t.value).exp() * f(n, t)).sum()
            };
            let is_close = |found: f64, expected: f64| (found - expected).abs() <= 1e-7 * expected + 1e-13;
            assert!(is_close(expect(&|_, _| 1.0), 1.0) && is_close(expect(&|n, _| n), mean), "{counts:?} {mean}");
            assert!(is_close(expect(&|n, _| (n - mean).powi(2)), counts.variance(mean)), "{counts:?} {mean}");
            // Information is the variance of the score.
            assert!(is_close(expect(&|_, t| t.grad_expected.powi(2)), counts.precision(mean)), "{counts:?} {mean}");
            assert!(is_close(expect(&|_, t| t.grad_size.powi(2)), counts.size_information(mean)), "{counts:?} {mean}");
            for least in [0.0, 1.0, 2.0, 170.0] {
                assert!(is_close(counts.chance_of_at_least(least, mean), expect(&|n, _| f64::from(n >= least))));
            }
        }
    }

    #[test]
    fn scores_in_packs_are_the_sums_of_the_terms() {
        fn check<L: Layered>(counts: Counts, means: &[f64], share: f64) {
            let mut expected: Vec<L> = means.chunks(L::LAYERS).map(|own| L::from_fn(|layer| own[layer])).collect();
            let [value, grad_size] = counts.score(&mut expected, 3, &[(20, 2)], Negatives::AsTheyStand);
            let terms = || means.iter().enumerate().map(|(i, &mean)| counts.term(if i == 17 { 2 } else { 0 }, mean));
            let is_close = |found: f64, right: f64| (found - right).abs() <= share * (1.0 + right.abs());
            assert!(is_close(value, terms().map(|term| term.value).sum()), "{counts:?}");
            assert!(is_close(grad_size, terms().map(|term| term.grad_size).sum()), "{counts:?}");
            let slope = |i: usize| expected[i / L::LAYERS].layer(i % L::LAYERS);
            assert!(terms().enumerate().all(|(i, term)| is_close(slope(i), term.grad_expected)), "{counts:?}");
        }
        for (counts, first) in KINDS.into_iter().flat_map(|counts| [(counts, 1e-30), (counts, -0.01)]) {
            let means: Vec<f64> = [first].into_iter().chain((-30..17).map(|k| 1.6f64.powi(k))).collect();
            check::<f64>(counts, &means[..45], 1e-12);
            check::<crate::transport::Doubles>(counts, &means, 1e-12);
            check::<crate::transport::Singles>(counts, &means, 1e-5);
        }
    }

    #[test]
    fn slopes_match_finite_differences() {
        for (n, mean, k) in [(0, 0.3, 0.5), (1, 0.01, 2.0), (40, 25.0, 0.2)] {
            let term = |mean, k| Counts { size: Some(k) }.term(n, mean);
            let slope = |dm, dk| (term(mean + dm, k + dk).value - term(mean - dm, k - dk).value) / 2e-6;
            assert!((term(mean, k).grad_expected - slope(1e-6, 0.0)).abs() < 1e-6);
            assert!((term(mean, k).grad_size - slope(0.0, 1e-6)).abs() < 1e-6);
        }
    }

    #[test]
    fn a_negative_prediction_does_not_excuse_a_recapture() {
        assert!(KINDS.iter().all(|counts| counts.term(1, -0.5).value > 27.0));
    }
}
