//! The Design workspace: the plans and their truth, what is worked out from them, and studies of many replicates.

mod case;
mod changes;
mod cluster;
mod journal;
mod replicate_study;
mod simulated;
mod view_state;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::case::{Appraisal, appraisal, appraisals, replicates_of};
pub use self::changes::{
    add_replicates, as_truth, edit_truth, empty_plan, explore_truth, keeping_truth, plan_as_released, refitting,
    set_design, suggested_plan, true_and_fitted, true_experiment, truth,
};
pub use self::cluster::write_array_job;
pub use self::journal::Shard;
pub use self::replicate_study::ReplicateStudy;
pub use self::simulated::{change_on_export, write_replicate};
pub use self::view_state::{DesignViewState, ParameterFamily, Scope};
use super::document::{FitNumber, Project};
use crate::analysis::Schooling;
use crate::analysis::design::{Plan, Refit, Scenarios};
use crate::base::words::{quoted, thousands};
use crate::base::{Problem, Result};
use crate::model::{ParameterKey, Parameters, Setup};

/// A copy of a fit or of a hypothesis, which stays as it is while the project moves on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Truth {
    pub name: String,
    pub setup: Setup,
    pub parameters: Parameters,
}

/// The plans and their settings. All the plans share the settings, so that they can be compared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Design {
    pub plans: Vec<Plan>,
    /// The parameters that matter. With none, all do.
    pub targets: Vec<ParameterKey>,
    pub replicates: u32,
    pub seed: u64,
    #[serde(skip_serializing_if = "Refit::is_none")]
    pub refit: Refit,
    #[serde(skip_serializing_if = "Scenarios::is_empty")]
    pub scenarios: Scenarios,
    /// The factor on each fleet's effort in the table of interactions, by the fleet's label.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub effort_factors: BTreeMap<String, f64>,
    /// How much less the fish tell than independent ones would. None for independent fish.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub schooling: Option<Schooling>,
    /// What the returns are drawn from. None for the project's own setup and parameters, as they are at the time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub truth: Option<Arc<Truth>>,
}

impl Default for Design {
    fn default() -> Self {
        let (plans, targets, refit, scenarios, effort_factors) = Default::default();
        Self { plans, targets, replicates: 50, seed: 1, refit, scenarios, effort_factors, schooling: None, truth: None }
    }
}

impl Design {
    pub const MOST_REPLICATES: u32 = 100_000;

    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub fn check(&self) -> Result<()> {
        self.plans.iter().enumerate().try_for_each(|(i, plan)| plan.check(&self.plans[..i]))?;
        self.scenarios.check()?;
        self.schooling.iter().try_for_each(Schooling::check)?;
        self.scenarios.plans.iter().try_for_each(|name| self.find_plan(name).map(drop))?;
        if self.replicates > Self::MOST_REPLICATES {
            let remedy = format!("Ask for {} at most", thousands(Self::MOST_REPLICATES.into()));
            return Err(Problem::new(format!("there cannot be {} replicates", self.replicates), remedy));
        } else if !self.effort_factors.values().all(|factor| (0.0..=1e3).contains(factor)) {
            let remedy = "Give a factor from 0, which removes it, to 1000";
            return Err(Problem::new("a fleet's effort cannot be scaled so", remedy));
        }
        let of_truth =
            |problem: Problem| Problem { cause: format!("in the design's truth, {}", problem.cause), ..problem };
        let Some(truth) = &self.truth else { return Ok(()) };
        truth.setup.check().and_then(|()| truth.parameters.check(&truth.setup)).map_err(of_truth)
    }

    pub fn find_plan(&self, name: &str) -> Result<usize> {
        let missing =
            || Problem::new(format!("there is no plan {}", quoted(name)), "Name one that `tagdrift plan` lists");
        self.plans.iter().position(|plan| plan.name == name).ok_or_else(missing)
    }
}

impl Project {
    /// The truth's setup, with the project's real months and not a plan's.
    pub fn true_setup(&self) -> &Setup {
        self.design.truth.as_ref().map_or(&self.setup, |truth| &truth.setup)
    }

    /// The schooling that a fit saw: the fit given, or else that which the parameters came from, or else the latest.
    pub fn fitted_schooling(&self, number: Option<FitNumber>) -> Result<Schooling> {
        let stored = match number.or(self.based_on.filter(|&number| self.fit(number).is_ok())) {
            Some(number) => Some(self.fit(number)?),
            None => self.fits.last().map(Arc::as_ref),
        };
        let remedy = "Fit cohorts to three or more groups of releases, or give the clump and the luck";
        let unseen = || Problem::new("no fit shows how these fish school", remedy);
        stored.and_then(|stored| stored.fit.schooling).ok_or_else(unseen)
    }

    /// The index of the plan in view, if there is any plan.
    pub fn plan_index(&self) -> Option<usize> {
        self.design.plans.len().checked_sub(1).map(|last| last.min(self.view.design.plan))
    }

    pub fn plan(&self) -> Option<&Plan> {
        self.plan_index().map(|i| &self.design.plans[i])
    }
}
