//! What the charts of movement against covariates share.

use std::sync::Arc;

use crate::analysis::diagnostics::Effect;
use crate::data::Covariate;
use crate::views::prelude::*;

/// Some covariates, and results that refer to them by index.
pub type OfInputs<T> = (Vec<Arc<Covariate>>, Vec<T>);

/// The y axis for one effect, which is logarithmic for D. `ends` finds its range, given the transform to the axis's
/// scale and the least span on that scale.
pub fn effect_axis(effect: Effect, ends: impl FnOnce(fn(f64) -> f64, f64) -> [f64; 2]) -> YAxis {
    match effect {
        Effect::D => YAxis::LogBetween(ends(f64::ln, 0.4).map(|end| end.clamp(-60.0, 60.0).exp())),
        Effect::Preference => YAxis::Between(ends(|y| y, 1000.0)),
        Effect::U | Effect::V => YAxis::Between(ends(|y| y, 0.5)),
    }
}

pub fn effect_title(context: &ViewContext, effect: Effect) -> String {
    format!("{}, {}", effect.label(), effect.unit(context.geometry()))
}
