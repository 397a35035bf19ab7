//! Pairs of parameters that returns are known beforehand not to tell apart.

use super::Setup;
use crate::base::Problem;
use crate::model::parameters::{ParameterLayout, Quantity};
use crate::movement::Movement;

/// What a setup estimates that only its priors can settle.
pub fn confounded(setup: &Setup) -> Vec<Problem> {
    let layout = ParameterLayout::new(setup);
    let is_free = |name: Quantity| layout.free().any(|group| group.whole.key.name == name);
    let [dying, shed] = [Quantity::TaggingMortality, Quantity::ImmediateShedding].map(is_free);
    let known = [
        (
            is_free(Quantity::Shedding) && is_free(Quantity::M),
            "shedding and M are confounded, since returns show only their sum",
            "Shedding will stay near its measured value, and its error widens that of M",
        ),
        (
            dying && shed,
            "tagging mortality and immediate shedding are confounded, since returns show only the share that is left",
            "Their measured values alone tell them apart",
        ),
        (
            (dying || shed || is_free(Quantity::Reporting)) && is_free(Quantity::Q),
            "reporting rates and losses at release are confounded with q, unless fishing takes much of the stock",
            "They rest mostly on the other experiments, whose errors widen those of q",
        ),
        (
            is_free(Quantity::Current) && setup.movement != Movement::Uniform,
            "the fish's own advection can mimic a current that is steady",
            "See the interval of `current`, or fix it at 0 or 1",
        ),
        (
            is_free(Quantity::MRatio) && is_free(Quantity::Selectivity),
            "M and selectivity by class are partly confounded, since a class that dies sooner and one that is caught less both give fewer returns",
            "Let only one of them differ, unless fish of several classes were released",
        ),
    ];
    known.into_iter().filter(|(holds, ..)| *holds).map(|(_, cause, remedy)| Problem::new(cause, remedy)).collect()
}
