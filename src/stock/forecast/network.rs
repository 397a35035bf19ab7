//! Huse and Ottersen's network (their equations 1 to 4), and the genetic algorithm that trains it.

use fearless_simd::prelude::*;
use fearless_simd::{Level, Simd, dispatch, f32x16};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::settings::Evolution;
use crate::base::statistics::mean;

const LANES: usize = 16;

pub struct ForecastNetwork {
    /// For each hidden node in turn: its inputs' weights w, its bias b, and its weight v in the output.
    weights: Vec<f64>,
    inputs: usize,
}

impl ForecastNetwork {
    pub fn nodes(&self) -> impl Iterator<Item = &[f64]> {
        self.weights.chunks(self.inputs + 2)
    }

    /// The forecast as a share of the output's scale: σ(Σ v σ(b + w·x)) over the hidden nodes, where σ is the sigmoid.
    pub fn output(&self, inputs: &[f64]) -> f64 {
        let sigmoid = |x: f64| 1.0 / (1.0 + (-x).exp());
        let node = |weights: &[f64]| {
            let net: f64 = weights.iter().zip(inputs).map(|(weight, input)| weight * input).sum();
            weights[self.inputs + 1] * sigmoid(weights[self.inputs] + net)
        };
        sigmoid(self.nodes().map(node).sum())
    }

    /// The mean size of an input's weights.
    pub fn weight_of(&self, input: usize) -> f64 {
        mean(self.nodes().map(|node| node[input].abs()))
    }

    /// The last generation's best network. Each case has its inputs, and its target as a share of the output's scale.
    pub fn evolved(cases: &[(&[f64], f64)], settings: &Evolution, rng: &mut ChaCha8Rng) -> Self {
        let inputs = cases[0].0.len();
        let size = settings.population.next_multiple_of(LANES);
        let parents = settings.parents;
        let values = cases.iter().flat_map(|(inputs, target)| inputs.iter().chain([target]));
        let cases: Vec<f32> = values.map(|&value| value as f32).collect();
        // A row for each weight and a column for each network, so that a vector holds sixteen networks.
        let mut weights: Vec<f32> =
            (0..settings.hidden_nodes * (inputs + 2) * size).map(|_| rng.random_range(-1.0..1.0)).collect();
        let mut errors = vec![0.0; size];
        for generation in 1.. {
            dispatch!(Level::new(), simd => squared_errors(simd, &weights, &cases, inputs, &mut errors));
            // A rank is an error's bits, which sort as positive numbers do, above its network's index.
            let numbered = errors[..settings.population].iter().zip(0..);
            let mut ranks: Vec<u64> = numbered.map(|(error, i)| u64::from(error.to_bits()) << 32 | i).collect();
            let network = |rank: &u64| *rank as u32 as usize;
            if generation == settings.generations {
                let best = ranks.iter().min().map_or(0, network);
                weights = weights.chunks(size).map(|row| row[best]).collect();
                break;
            }
            ranks.select_nth_unstable(parents - 1);
            for row in weights.chunks_mut(size) {
                let chosen: Vec<f32> = ranks[..parents].iter().map(|rank| row[network(rank)]).collect();
                row.chunks_mut(parents).for_each(|brood| brood.copy_from_slice(&chosen[..brood.len()]));
            }
            mutate(&mut weights, settings, rng);
        }
        Self { weights: weights.into_iter().map(f64::from).collect(), inputs }
    }
}

/// The gaps between mutations are geometric, which saves a draw for each weight that is spared.
fn mutate(weights: &mut [f32], settings: &Evolution, rng: &mut ChaCha8Rng) {
    let per_weight = -(-settings.mutation_rate).ln_1p() as f32;
    let mut next = 0usize;
    if per_weight <= 0.0 {
        return;
    }
    loop {
        next = next.saturating_add((-(1.0 - rng.random::<f32>()).ln() / per_weight) as usize);
        let Some(weight) = weights.get_mut(next) else { break };
        *weight += settings.mutation_size as f32 * (2.0 * rng.random::<f32>() - 1.0);
        next += 1;
    }
}

/// The sigmoid to five digits, which is plenty to rank networks by: exp(-x) is the 32nd power of a short series.
#[inline(always)]
fn sigmoid<S: Simd>(simd: S, x: f32x16<S>) -> f32x16<S> {
    let z = (x * (-1.0 / 32.0)).max(f32x16::splat(simd, -0.5)).min(f32x16::splat(simd, 0.5));
    let mut power = ((((z * (1.0 / 120.0) + 1.0 / 24.0) * z + 1.0 / 6.0) * z + 0.5) * z + 1.0) * z + 1.0;
    for _ in 0..5 {
        power = power * power;
    }
    f32x16::splat(simd, 1.0) / (power + 1.0)
}

#[inline(always)]
fn squared_errors<S: Simd>(simd: S, weights: &[f32], cases: &[f32], inputs: usize, errors: &mut [f32]) {
    let size = errors.len();
    let zero = f32x16::splat(simd, 0.0);
    let mut own = vec![zero; weights.len() / size];
    for (block, errors) in errors.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        for (own, row) in own.iter_mut().zip(weights.chunks(size)) {
            *own = f32x16::load_array(simd, row.as_chunks().0[block]);
        }
        let mut sum = zero;
        for case in cases.chunks_exact(inputs + 1) {
            let mut output = zero;
            for node in own.chunks_exact(inputs + 2) {
                let mut net = node[inputs];
                for i in 0..inputs {
                    net += node[i] * case[i];
                }
                output += node[inputs + 1] * sigmoid(simd, net);
            }
            let error = sigmoid(simd, output) - case[inputs];
            sum += error * error;
        }
        *errors = sum.to_array();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stock::draws;

    #[test]
    fn the_appendixs_network_gives_its_forecast() {
        let weights = vec![-4.682, -0.266, 2.496, 0.349, -4.049, 0.157, -3.39, -1.661, 2.34, -1.884];
        let network = ForecastNetwork { weights, inputs: 3 };
        assert!((6.0 * network.output(&[0.525, 0.795, 0.538]) - 1.0468).abs() < 5e-5);
    }

    #[test]
    fn sixteen_networks_at_once_have_the_errors_of_each_alone() {
        let mut rng = draws(1, 0);
        let mut errors = [0.0; 32];
        let weights: Vec<f32> = (0..3 * 4 * 32).map(|_| rng.random_range(-9.0..9.0)).collect();
        dispatch!(Level::new(), simd => squared_errors(simd, &weights, &[0.25, -1.0, 0.5, 1.0, 0.5, 0.125], 2, &mut errors));
        for (i, error) in errors.into_iter().enumerate() {
            let network = ForecastNetwork { weights: weights.chunks(32).map(|row| row[i].into()).collect(), inputs: 2 };
            let exact = (network.output(&[0.25, -1.0]) - 0.5).powi(2) + (network.output(&[1.0, 0.5]) - 0.125).powi(2);
            assert!((f64::from(error) - exact).abs() < 2e-5, "{error} against {exact}");
        }
    }

    #[test]
    fn mutations_have_their_rate_and_their_size() {
        for rate in [0.0, 0.1, 1.0] {
            let mut weights = vec![0.0; 100_000];
            mutate(&mut weights, &Evolution { mutation_rate: rate, ..Evolution::default() }, &mut draws(2, 0));
            let share = weights.iter().filter(|weight| **weight != 0.0).count() as f64 / 1e5;
            assert!((share - rate).abs() < 0.003);
            assert!((f64::from(weights.iter().map(|w| w * w).sum::<f32>()) / 1e5 - rate / 3.0).abs() < 0.003);
        }
    }
}
