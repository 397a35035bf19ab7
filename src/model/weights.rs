//! Where the weights of splines and networks start, and what they keep when the model changes.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::parameters::Parameters;
use super::setup::Setup;
use crate::movement::{Movement, Weight, WeightRole};

/// A network's weight is nothing, to a fit's tolerance, when it is smaller than this.
pub const SILENT: f64 = 2e-3;

/// The weights of the n-th start. A spline starts flat, and a network at random: units that start alike stay alike.
pub fn starting(setup: &Setup, start: usize) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(setup.seed);
    rng.set_stream(u64::MAX - start as u64);
    let mut normal = || rng.sample::<f64, _>(StandardNormal);
    let draw = |weight: Weight| match weight.role {
        WeightRole::Preference | WeightRole::Drift | WeightRole::LogDiffusion | WeightRole::PaperBias => 0.0,
        WeightRole::Input | WeightRole::Bias => 0.5 * normal(),
        WeightRole::Output | WeightRole::PaperInput => 0.1 * normal(),
        WeightRole::PaperStep => 0.1 * normal().abs(),
    };
    setup.movement_spec().weights.into_iter().map(draw).collect()
}

/// Where a weight is among others: under the same name, unless it is of a spline that now has more or fewer knots.
pub fn successor(weight: &Weight, among: &[Weight], others: &[Weight]) -> Option<usize> {
    let knots = |weight: &Weight, all: &[Weight]| all.iter().filter(|other| other.curve == weight.curve).count();
    let namesake = others.iter().position(|other| other.name == weight.name);
    namesake.filter(|&i| knots(&others[i], others) == knots(weight, among))
}

/// The weights of `to`. Each keeps its value, unless a network is of another kind or seed.
pub fn carried_over(values: &[f64], from: &Setup, to: &Setup) -> Vec<f64> {
    let is_afresh = to.movement == Movement::Network && (from.seed, from.drivers.form) != (to.seed, to.drivers.form);
    let old = if is_afresh { vec![] } else { from.movement_spec().weights };
    let new = to.movement_spec().weights;
    let carried = |(weight, start)| successor(weight, &new, &old).map_or(start, |i| values[i]);
    new.iter().zip(starting(to, 0)).map(carried).collect()
}

impl Parameters {
    /// The table with new weights where decay has silenced them. A silent unit has no gradient, so it would stay silent
    /// under any prior.
    pub fn revived(&self, setup: &Setup) -> Self {
        let revive = |((weight, &value), fresh): ((Weight, &f64), f64)| {
            let decays = matches!(weight.role, WeightRole::Input | WeightRole::Bias | WeightRole::Output);
            if decays && value.abs() < SILENT { fresh } else { value }
        };
        let weights = setup.movement_spec().weights.into_iter().zip(&self.weights);
        Self { weights: weights.zip(starting(setup, 0)).map(revive).collect(), ..self.clone() }
    }
}
