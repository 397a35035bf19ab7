//! What a fit found.

use serde::{Deserialize, Serialize};

use super::priors::{PriorFamily, PriorWidths};
use super::warm_start::WarmStart;
use crate::analysis::design::Numbers;
use crate::analysis::errors::Schooling;
use crate::analysis::verdict::Caution;
use crate::base::words::significant;
use crate::fit::{self, Bounds, Ending, Iterate, Scale};
use crate::model::weights::SILENT;
use crate::model::{Errors, ParameterKey, ParameterLayout, Parameters, STARTING_MORTALITY, STARTING_MOVEMENT, Setup};
use crate::movement::WeightRole;

/// One parameter's estimate, in natural units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Estimate {
    pub key: ParameterKey,
    pub value: f64,
    /// None if it is fixed, on a bound or not identified, or if the fit did not converge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub se: Option<f64>,
    /// The standard error if every fish were independent. Read it through [`Self::model_error`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub model_se: Option<f64>,
    /// The degrees of freedom of `se`, if they are few enough to widen the interval.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub degrees: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub on_bound: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fixed: bool,
}

impl Estimate {
    pub fn bare(key: ParameterKey, value: f64) -> Self {
        Self { key, value, se: None, model_se: None, degrees: None, on_bound: false, fixed: false }
    }

    /// The standard error if every fish were independent, as the likelihood has it. Format 1 had no other.
    pub fn model_error(&self) -> Option<f64> {
        self.model_se.or(self.se)
    }

    /// The 95% interval.
    pub fn interval(&self) -> Option<Bounds> {
        Some(self.key.name.scale().interval(self.value, self.se?, self.degrees))
    }
}

/// One iteration of the optimiser.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Iteration {
    pub evaluations: usize,
    pub objective: f64,
    /// The largest element of the objective's gradient, on the scales of estimation.
    pub max_gradient: f64,
}

impl Iteration {
    /// How far a fit has come since its first step, from 0 to 1, by the orders of magnitude its gradient has fallen.
    pub fn share_done(&self, first: &Self) -> f64 {
        let orders = |step: &Self| (step.max_gradient / fit::TOLERANCE).ln().max(1e-9);
        (1.0 - orders(self) / orders(first)).max(0.0)
    }
}

impl From<&Iterate> for Iteration {
    fn from(point: &Iterate) -> Self {
        Self { evaluations: point.evaluations, objective: point.value, max_gradient: point.max_gradient }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fit {
    pub ending: Ending,
    /// -log L, which is the objective without the prior.
    pub nll: f64,
    pub last: Iteration,
    /// The factor on the pooling prior's deviations; or where the data set several widths, their geometric mean.
    pub prior_width: f64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub estimated_widths: Vec<(PriorFamily, f64)>,
    /// The objective of each start that ran to its end, the best first. The rest of the fit is of the best.
    pub starts: Vec<f64>,
    /// The places in `starts` of any that reached no minimum.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unconverged_starts: Vec<usize>,
    /// For a network with several starts, the values that each reached, in the order of the estimates.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<Vec<f64>>,
    /// -log L of the mean of the returns that the `members` expect.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ensemble_nll: Option<f64>,
    /// For single tags, the recaptures that are over six deviations from where the fit puts them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub strays: Vec<String>,
    /// Pairs of estimates that the data can hardly tell apart, with their correlation.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub confounded: Vec<(ParameterKey, ParameterKey, f64)>,
    /// How the standard errors were found.
    #[serde(default = "errors_of_format_1", skip_serializing_if = "are_errors_of_format_1")]
    pub errors: Errors,
    /// How many independent groups of releases have a recapture, with each track.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub release_groups: Option<usize>,
    /// How many times the model's variance the release groups show, over all the parameters.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub design_effect: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub schooling: Option<Schooling>,
    /// By release group, how far refitting without it moved each free parameter, on its scale of estimation.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub jackknife: Vec<Numbers>,
    /// The cautions that needed the data. [`Self::verdict`] adds the rest.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cautions: Vec<Caution>,
    pub estimates: Vec<Estimate>,
    pub history: Vec<Iteration>,
    #[serde(default, skip_serializing_if = "WarmStart::is_not_stored")]
    pub learnt: WarmStart,
}

fn errors_of_format_1() -> Errors {
    Errors::Model
}

fn are_errors_of_format_1(errors: &Errors) -> bool {
    *errors == errors_of_format_1()
}

/// Objectives that are closer than this are of one minimum.
const SAME_MINIMUM: f64 = 0.01;

impl Fit {
    pub fn widths(&self) -> PriorWidths {
        PriorWidths::all(self.prior_width).with(self.estimated_widths.iter().copied())
    }

    pub fn refits(&self) -> Vec<Vec<f64>> {
        self.jackknife.iter().map(|shifts| (0..).map_while(|i| shifts.get(i)).collect()).collect()
    }

    pub fn converged(&self) -> bool {
        self.ending == Ending::Converged
    }

    pub fn estimate(&self, key: ParameterKey) -> Option<&Estimate> {
        self.estimates.iter().find(|estimate| estimate.key == key)
    }

    /// An estimate's 95% interval. A fit that did not converge has none, whatever errors it was stored with.
    pub fn interval(&self, estimate: &Estimate) -> Option<Bounds> {
        estimate.interval().filter(|_| self.converged())
    }

    /// An estimate's 95% interval, or why it has none.
    pub fn uncertainty(&self, estimate: &Estimate) -> String {
        match self.interval(estimate) {
            _ if estimate.fixed => "fixed".into(),
            _ if estimate.on_bound => "on its bound".into(),
            _ if !self.converged() => "not converged".into(),
            Some(Bounds(low, high))
                if estimate.key.name.scale() == Scale::Linear && (0.1..1e3).contains(&(high - low)) =>
            {
                format!("{low:.2} to {high:.2}")
            }
            Some(Bounds(low, high)) if high < 1e12 => format!("{} to {}", significant(low, 3), significant(high, 3)),
            _ => "not identified".into(),
        }
    }

    /// Whether weight decay has drawn all of a network's outputs to nothing.
    pub fn is_silenced(&self, setup: &Setup) -> bool {
        let weights = setup.movement_spec().weights;
        let is_output =
            |estimate: &&Estimate| estimate.key.weight.is_some_and(|i| weights[i].role == WeightRole::Output);
        let mut outputs = self.estimates.iter().filter(is_output).peekable();
        outputs.peek().is_some() && outputs.all(|estimate| estimate.value.abs() < SILENT)
    }

    /// The objectives of the starts that reached a minimum.
    pub fn minima(&self) -> impl Iterator<Item = f64> {
        (0..self.starts.len()).filter(|i| !self.unconverged_starts.contains(i)).map(|i| self.starts[i])
    }

    /// How many starts reached the fit's own minimum.
    pub fn starts_agreeing(&self) -> usize {
        self.minima().filter(|objective| objective - self.last.objective < SAME_MINIMUM).count()
    }

    /// "7 of 9 reached this minimum; 1 of 10 did not converge", if several starts were asked for.
    pub fn describe_starts(&self, asked: usize) -> Option<String> {
        let reached = self.minima().count();
        let unconverged = self.unconverged_starts.len();
        let missing = asked.saturating_sub(self.starts.len());
        let fate = if self.ending == Ending::Cancelled { "cancelled" } else { "blew up" };
        let parts = [
            (reached > 0).then(|| format!("{} of {reached} reached this minimum", self.starts_agreeing())),
            (unconverged > 0).then(|| format!("{unconverged} of {asked} did not converge")),
            (missing > 0).then(|| format!("{missing} of {asked} {fate}")),
        ];
        (asked > 1).then(|| parts.into_iter().flatten().collect::<Vec<_>>().join("; "))
    }

    pub fn parameters(&self, setup: &Setup) -> Parameters {
        table(setup, self.estimates.iter().map(|estimate| estimate.value))
    }

    pub fn ensemble(&self, setup: &Setup) -> Vec<Parameters> {
        self.members.iter().map(|values| table(setup, values.iter().copied())).collect()
    }
}

/// The table with these values. Entries that are no parameter of this model are where a first fit would start them.
fn table(setup: &Setup, values: impl Iterator<Item = f64>) -> Parameters {
    let mut table = Parameters::new(setup, STARTING_MORTALITY, vec![0.0; setup.fleets.len()], |_, _| STARTING_MOVEMENT);
    for (parameter, value) in ParameterLayout::new(setup).parameters.iter().zip(values) {
        parameter.set(&mut table, value);
    }
    table
}
