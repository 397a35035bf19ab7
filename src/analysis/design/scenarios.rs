//! A grid of changes to a plan and its truth (Bills and Sibert's Tables 12 to 14).

use serde::{Deserialize, Serialize};

use super::plan::Plan;
use crate::base::words::{round_number, thousands};
use crate::base::{Choice, Problem, Result};
use crate::model::Quantity;
use crate::ocean::Edge;
use crate::transport::{Advection, Stepping};

/// The levels of each factor. One with none stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scenarios {
    /// The plans, by name.
    pub plans: Vec<String>,
    /// The total of tags, shared as the plan shares its own.
    pub tags: Vec<u32>,
    /// The reporting rate of every fleet.
    pub reporting: Vec<f64>,
    pub mortality: Vec<f64>,
    pub advection: Vec<Advection>,
    pub stepping: Vec<Stepping>,
    pub edges: Vec<Edge>,
}

/// One level of each factor of [`Scenarios`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scenario {
    pub plan: Option<String>,
    pub tags: Option<u32>,
    pub reporting: Option<f64>,
    pub mortality: Option<f64>,
    pub advection: Option<Advection>,
    pub stepping: Option<Stepping>,
    pub edges: Option<Edge>,
}

impl Scenarios {
    const MOST: usize = 1000;

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn len(&self) -> usize {
        let sizes = [
            self.plans.len(),
            self.tags.len(),
            self.reporting.len(),
            self.mortality.len(),
            self.advection.len(),
            self.stepping.len(),
            self.edges.len(),
        ];
        sizes.into_iter().fold(1, |product, size| product.saturating_mul(size.max(1)))
    }

    pub fn check(&self) -> Result<()> {
        self.mortality.iter().try_for_each(|&rate| Quantity::M.check(rate))?;
        if self.len() > Self::MOST {
            Err(Problem::new("there are over 1,000 scenarios", "Give some factor fewer levels"))
        } else if !self.tags.iter().all(|tags| (1..=Plan::MOST_TAGS).contains(tags)) {
            Err(Problem::new("a scenario has no tags, or over ten million", "Give a number such as 6000"))
        } else if !self.reporting.iter().all(|rate| (0.0..=1.0).contains(rate)) {
            Err(Problem::new("a scenario's reporting rate is no share", "Give one between 0 and 1"))
        } else {
            Ok(())
        }
    }

    /// Every combination of levels, in the order of the report's tables: the later a factor, the faster it changes.
    pub fn all(&self) -> Vec<Scenario> {
        fn cross<T: Clone + PartialEq>(
            all: Vec<Scenario>,
            levels: &[T],
            slot: fn(&mut Scenario) -> &mut Option<T>,
        ) -> Vec<Scenario> {
            let distinct = || levels.iter().enumerate().filter(|(i, level)| !levels[..*i].contains(level));
            let with = |scenario: &Scenario, level: &T| {
                let mut changed = scenario.clone();
                *slot(&mut changed) = Some(level.clone());
                changed
            };
            if levels.is_empty() {
                return all;
            }
            all.iter().flat_map(|scenario| distinct().map(|(_, level)| with(scenario, level))).collect()
        }
        let all = cross(vec![Scenario::default()], &self.plans, |scenario| &mut scenario.plan);
        let all = cross(all, &self.advection, |scenario| &mut scenario.advection);
        let all = cross(all, &self.stepping, |scenario| &mut scenario.stepping);
        let all = cross(all, &self.edges, |scenario| &mut scenario.edges);
        let all = cross(all, &self.mortality, |scenario| &mut scenario.mortality);
        let all = cross(all, &self.reporting, |scenario| &mut scenario.reporting);
        cross(all, &self.tags, |scenario| &mut scenario.tags)
    }
}

impl Scenario {
    /// Each level but the plan: "upwind", "open edges", "M 0.1".
    pub fn levels(&self) -> impl Iterator<Item = String> {
        let parts = [
            self.advection.map(|scheme| scheme.key().into()),
            self.stepping.map(|scheme| scheme.key().into()),
            self.edges.map(|edge| format!("{} edges", edge.key())),
            self.mortality.map(|rate| format!("M {}", round_number(rate))),
            self.reporting.map(|rate| format!("reporting {}", round_number(rate))),
            self.tags.map(|tags| format!("{} tags", thousands(tags.into()))),
        ];
        parts.into_iter().flatten()
    }
}
