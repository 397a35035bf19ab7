//! Parameters that a fit shows to be hard to tell apart.

use crate::fit::Covariance;
use crate::model::{ParameterKey, Quantity};

/// Above this in size, a correlation is worth a warning.
const CLOSE: f64 = 0.9;

/// The most correlated few pairs of parameters of different kinds, of which one is a refinement's.
pub fn pairs(keys: &[ParameterKey], covariance: &Covariance) -> Vec<(ParameterKey, ParameterKey, f64)> {
    let extras = (0..keys.len()).filter(|&i| keys[i].name.spec().is_refinement);
    // A ratio always trades off against what it is a ratio to.
    let is_own = |a: ParameterKey, b: ParameterKey| match (a.name, b.name) {
        (Quantity::Q, Quantity::QRatio | Quantity::Selectivity) | (Quantity::M, Quantity::MRatio) => true,
        (a, b) => a == b,
    };
    let mut pairs: Vec<_> = extras
        .flat_map(|i| (0..i).filter_map(move |j| Some((keys[j], keys[i], covariance.correlation(i, j)?))))
        .filter(|&(a, b, r)| r.abs() > CLOSE && !is_own(a, b))
        .collect();
    pairs.sort_by(|a, b| b.2.abs().total_cmp(&a.2.abs()));
    pairs.truncate(4);
    pairs
}
