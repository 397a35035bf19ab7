//! From a model's raw output to u, v, D or a transfer.

use std::borrow::Cow;
use std::f64::consts::FRAC_2_PI;

use super::drivers::Output;
use super::vectors::{bound_by_arctangent, exponentiate, slopes_of_arctangent};

/// The slope of Adam and Sibert's equation 9, from their Figure 2. Its offset is 0, since a bias does the same.
const ALPHA: f64 = 0.5;
/// A linear D bends away from zero within about this many square nautical miles a month.
const BEND: f64 = 100.0;

#[derive(Clone, Copy)]
pub enum Link {
    /// level + scale raw, with this scale.
    Shift(f64),
    /// level exp(raw)
    Log,
    /// Equation 9, which has no level: low + (high - low) (1 + 2 atan(α raw)/π) / 2, or its tangent at 0.
    Paper(Output, [f64; 2]),
}

impl Link {
    /// Turns raw outputs into values.
    pub fn apply(self, cells: &mut [f64], level: f64) {
        match self {
            Self::Shift(scale) => cells.iter_mut().for_each(|raw| *raw = level + scale * *raw),
            Self::Log => exponentiate(cells, level),
            Self::Paper(output, [low, high]) => {
                let scale = if output == Output::Linear { FRAC_2_PI * ALPHA } else { ALPHA };
                cells.iter_mut().for_each(|raw| *raw *= scale);
                if output == Output::Arctangent {
                    bound_by_arctangent(cells);
                }
                cells.iter_mut().for_each(|unit| *unit = low + (high - low) * (*unit + 1.0) / 2.0);
                if output == Output::Linear && low == 0.0 {
                    // BEND ln(1 + exp(line / BEND)), whose slope is 1 - exp(-value / BEND).
                    let near_zero = cells.iter_mut().filter(|line| **line < 40.0 * BEND);
                    near_zero.for_each(|line| *line = line.max(0.0) + BEND * (-line.abs() / BEND).exp().ln_1p());
                }
            }
        }
    }

    /// Each value's slope with respect to its raw output. It follows from the value, so the output need not be kept.
    pub fn slopes(self, values: &[f64]) -> Cow<'_, [f64]> {
        let (output, [low, high]) = match self {
            Self::Shift(scale) => return vec![scale; values.len()].into(),
            Self::Log => return values.into(),
            Self::Paper(output, range) => (output, range),
        };
        let mut slopes = values.to_vec();
        if output == Output::Arctangent {
            let per_unit = 2.0 / (high - low);
            slopes.iter_mut().for_each(|value| *value = (*value - low) * per_unit - 1.0);
            slopes_of_arctangent(&mut slopes);
        } else {
            let bend = |value: f64| if low == 0.0 && value < 40.0 * BEND { -(-value / BEND).exp_m1() } else { 1.0 };
            slopes.iter_mut().for_each(|value| *value = FRAC_2_PI * bend(*value));
        }
        slopes.iter_mut().for_each(|slope| *slope *= ALPHA * (high - low) / 2.0);
        slopes.into()
    }

    /// The change in the raw output that does what a unit change in the level does.
    pub fn per_level(self, level: f64) -> f64 {
        match self {
            Self::Shift(scale) => 1.0 / scale,
            Self::Log => 1.0 / level.max(1e-300),
            Self::Paper(..) => 0.0,
        }
    }
}
