//! Rising and Lai's randomised expectation-maximisation (their supplement B), as they give it.
//!
//! Its likelihood is the density of catch over stock, with no factor of 1/stock, so it rises without end as the stock grows.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::Solution;
use super::density::Density;
use super::landings::Landings;
use crate::base::Monitor;

/// The deviation of the logarithm of the factor by which a proposal changes each parameter. The paper does not give it.
const NUDGE: f64 = 0.01;

#[derive(Clone)]
struct Guess {
    first: f64,
    rate: f64,
    capacity: f64,
    shares: Vec<f64>,
}

impl Guess {
    /// None if the catches would exhaust it.
    fn stock(&self, landings: &Landings) -> Option<Vec<f64>> {
        let mut stock = vec![self.first];
        for step in 0..landings.totals.len() - 1 {
            let now = stock[step];
            stock.push(
                Some(now + self.rate * now * (1.0 - now / self.capacity) - landings.removed(step))
                    .filter(|next| *next > 0.0 && *next < 1e100)?,
            );
        }
        Some(stock)
    }

    fn nudged(&self, rng: &mut ChaCha8Rng) -> Self {
        let mut nudge = |value: f64| value * (NUDGE * rng.sample::<f64, _>(StandardNormal)).exp();
        Self {
            first: nudge(self.first),
            rate: nudge(self.rate),
            capacity: nudge(self.capacity),
            shares: super::as_shares(self.shares.iter().map(|&share| nudge(share)).collect()),
        }
    }
}

/// None if the catches exhaust the first guess.
pub fn solve(
    landings: &Landings,
    first: f64,
    rate: f64,
    proposals: usize,
    rng: &mut ChaCha8Rng,
    monitor: Monitor,
) -> Option<Solution> {
    let shares =
        super::as_shares((0..landings.ports.len()).map(|port| landings.of_port(port).fold(0.0, f64::max)).collect());
    let mut best = Guess { first, rate, capacity: 100.0 * first, shares };
    let log_likelihood =
        |density: &Density, ratios: &[f64]| ratios.iter().map(|&ratio| density.at(ratio).ln()).sum::<f64>();
    let expect = |ratios: &[f64]| {
        let density = Density::new(ratios);
        (log_likelihood(&density, ratios), density)
    };
    let (mut value, mut density) = expect(&landings.ratios(&best.stock(landings)?, &best.shares));
    for _ in (0..proposals).take_while(|_| !monitor.is_stopped()) {
        let proposal = best.nudged(rng);
        let ratios = proposal.stock(landings).map(|stock| landings.ratios(&stock, &proposal.shares));
        if let Some(ratios) = ratios.filter(|ratios| log_likelihood(&density, ratios) > value) {
            (best, (value, density)) = (proposal, expect(&ratios));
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
