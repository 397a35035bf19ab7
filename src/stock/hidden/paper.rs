//! Rising and Lai's randomised expectation-maximisation (their supplement B), as they give it.
//!
//! Its likelihood is the density of catch over stock, with no factor of 1/stock, so it rises with the stock for ever.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::density::Density;
use super::landings::Landings;
use super::{AssessmentSettings, Solution, as_shares};
use crate::base::Monitor;

/// The standard deviation of a proposal's change in the logarithm of each parameter. The paper does not give it.
const NUDGE: f64 = 0.01;

#[derive(Clone)]
struct Guess {
    first: f64,
    rate: f64,
    capacity: f64,
    shares: Vec<f64>,
}

impl Guess {
    /// The stock in each step, by S' = S + r S (1 - S/K) - C. None if the catches would exhaust it.
    fn stock(&self, landings: &Landings) -> Option<Vec<f64>> {
        let mut stock = vec![self.first];
        for step in 0..landings.totals.len() - 1 {
            let now = stock[step];
            let next = now + self.rate * now * (1.0 - now / self.capacity) - landings.removed(step);
            stock.push((next > 0.0 && next < 1e100).then_some(next)?);
        }
        Some(stock)
    }

    fn nudged(&self, rng: &mut ChaCha8Rng) -> Self {
        let mut nudge = |value: f64| value * (NUDGE * rng.sample::<f64, _>(StandardNormal)).exp();
        Self {
            first: nudge(self.first),
            rate: nudge(self.rate),
            capacity: nudge(self.capacity),
            shares: as_shares(self.shares.iter().map(|&share| nudge(share)).collect()),
        }
    }
}

/// The fit from a first guess at the stock. None if the catches exhaust that.
pub fn solve(
    landings: &Landings,
    first: f64,
    settings: &AssessmentSettings,
    rng: &mut ChaCha8Rng,
    monitor: Monitor,
) -> Option<Solution> {
    let shares = as_shares((0..landings.ports.len()).map(|port| landings.of_port(port).fold(0.0, f64::max)).collect());
    let mut best = Guess { first, rate: settings.first_rate.unwrap_or(0.01), capacity: 100.0 * first, shares };
    let log_likelihood =
        |density: &Density, ratios: &[f64]| ratios.iter().map(|&ratio| density.at(ratio).ln()).sum::<f64>();
    let expect = |ratios: &[f64]| {
        let density = Density::new(ratios);
        (log_likelihood(&density, ratios), density)
    };
    let (mut value, mut density) = expect(&landings.ratios(&best.stock(landings)?, &best.shares));
    for _ in (0..settings.proposals).take_while(|_| !monitor.is_stopped()) {
        let proposal = best.nudged(rng);
        let ratios = proposal.stock(landings).map(|stock| landings.ratios(&stock, &proposal.shares));
        if let Some(ratios) = ratios.filter(|ratios| log_likelihood(&density, ratios) > value) {
            best = proposal;
            (value, density) = expect(&ratios);
        }
    }
    Some(Solution {
        started_at: first,
        stock: best.stock(landings)?,
        rate: best.rate,
        capacity: best.capacity,
        shares: best.shares,
        nll: -value,
        noise: None,
        has_converged: false,
    })
}
