//! The Check data workspace: what it shows, what it works out, and the corrections that it makes.

mod audit;
mod cautions;
mod corrections;
mod decisions;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

pub use self::audit::{Audit, SourceRow};
pub use self::cautions::correction_cautions;
pub use self::corrections::{
    assuming_even_effort, checked_months, converting, first_catchabilities, folding, removing_correction,
};
pub use self::decisions::{Decision, new_fleet_name};
use super::panes::CheckPane;
use crate::base::{Problem, Result, choice};
use crate::ocean::{Period, Position};

choice! {
    Workspace {
        Explore = ("explore", "Explore", "Draw a hypothesis, fit it, and watch where the tags go."),
        Check = ("check", "Check data", "See what is suspicious in the data, and correct it."),
        Design = ("design", "Design", "Plan an experiment: where, when and how many fish to tag, and what it would tell."),
        Stock = ("stock", "Stock", "Forecast a stock, krige samples, and find what feeds it."),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CheckViewState {
    pub panes: BTreeSet<CheckPane>,
    /// The months that are checked. None for all the months that have effort.
    pub period: Option<Period>,
    /// CPUE ratios outside these bounds are marked.
    pub bounds: [f64; 2],
    /// The place whose cell is charted. None for the cell with most catch.
    pub site: Option<Position>,
}

impl Default for CheckViewState {
    fn default() -> Self {
        Self { panes: [CheckPane::CpueRatio].into(), period: None, bounds: [0.1, 10.0], site: None }
    }
}

impl CheckViewState {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub fn check(&self) -> Result<()> {
        let [low, high] = self.bounds;
        if !((1e-6..1.0).contains(&low) && (1.001..=1e6).contains(&high)) {
            let cause = format!("the bounds of the ratios cannot be {low} and {high}");
            return Err(Problem::new(cause, "Give one below 1 and one above it, such as 0.1 and 10"));
        } else if self.period.is_some_and(|period| period.len() == 0) {
            return Err(Problem::new("the months to check end before they start", "Swap them"));
        }
        Ok(())
    }
}
