//! The ranges of colour scales, set by the ranks of their values so that a few extremes do not take them over.

use crate::base::statistics::{Between, quantile};
use crate::model::Prediction;
use crate::ocean::Flow;
use crate::views::prelude::*;

/// Enough values to set a scale by, and few enough to sort in every frame.
const MOST_RANKED: usize = 4001;

/// The value that a share of those sorted is below, for the end of a scale. With no values it is 1.
pub fn ranked(sorted: &[f64], share: f64) -> f64 {
    quantile(sorted, share, Between::Nearest).unwrap_or(1.0)
}

/// A sorted sample of a value over all the flows and cells. It takes in any fit beside this one, so that the two
/// share their scales.
pub fn over_all_seasons(context: &ViewContext, value: impl Fn(&Flow, Cell) -> f64) -> Vec<f64> {
    let sample = |of: &Prediction| of.sample(MOST_RANKED, |flow, cell| value(&of.flows[flow], cell));
    let mut values: Vec<f64> = context.both().flat_map(sample).collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// A round number that all but the largest few in a hundred values are below. `value` takes a flow's index and a cell.
pub fn scale_top(context: &ViewContext, value: impl Fn(usize, Cell) -> f64) -> f64 {
    let mut values = context.prediction.sample(MOST_RANKED, value);
    values.sort_unstable_by(f64::total_cmp);
    round_up(0.9 * ranked(&values, 0.97).clamp(1e-2, 1e30))
}

/// A log scale for the positive values. Give it those of all the months, so that a colour means the same in each.
pub fn log_scale(context: &ViewContext, values: &[f64], ramp: Ramp) -> ColourScale {
    let sample = values.iter().copied().step_by(values.len().div_ceil(MOST_RANKED).max(1));
    let mut values: Vec<f64> = sample.filter(|value| *value > 0.0).collect();
    values.sort_unstable_by(f64::total_cmp);
    let [low, high] = [0.02, 0.999].map(|share| ranked(&values, share).clamp(1e-30, 1e30));
    ColourScale::log(round_down(low / 1.05), round_up(1.05 * high), ramp, context.colouring())
}
