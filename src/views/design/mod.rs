//! The views of a planned experiment.

mod context;
mod gain;
mod interaction;
mod plan;
mod precision;
mod replicates;

use std::collections::BTreeSet;

pub use self::context::DesignContext;
pub use self::interaction::interaction_table;
pub use self::plan::plan_table;
#[cfg(test)]
pub use self::precision::EveryPlan;
pub use self::precision::{cases_table, parameters_table};
use super::computed::Computation;
use crate::project::design::{DesignViewState, Scope};
use crate::views::prelude::*;

/// All that there is to one view of the Design workspace.
pub struct DesignView {
    pub kind: DesignKind,
    /// What the view needs besides the plan's appraisal: work too slow to follow a dragged site.
    pub computes: &'static [Computation],
    pub draw: for<'a> fn(&DesignContext<'a>) -> Result<Figure<'a>>,
    pub table: fn(&DesignContext) -> Result<Tabulation>,
    /// What a map reads out besides the cell's region and its expected returns.
    pub read_out: fn(&DesignContext, Cell) -> Option<(String, String)>,
}

#[derive(PartialEq)]
pub enum DesignKind {
    Map,
    /// A chart or a table that needs no simulation.
    Summary,
    /// A chart of fits to simulated returns.
    Replicates,
}

impl DesignView {
    const fn new(
        kind: DesignKind,
        draw: for<'a> fn(&DesignContext<'a>) -> Result<Figure<'a>>,
        table: fn(&DesignContext) -> Result<Tabulation>,
    ) -> Self {
        Self { kind, computes: &[], draw, table, read_out: |_, _| None }
    }
}

impl DesignPane {
    pub fn is_map(self) -> bool {
        self.view().kind == DesignKind::Map
    }

    pub fn is_of_replicates(self) -> bool {
        self.view().kind == DesignKind::Replicates
    }
}

impl DesignViewState {
    /// Shows a pane in place of any other of its kind: there is room for both maps, and one chart or table.
    pub fn bring_forward(&mut self, pane: DesignPane) {
        self.panes.retain(|other| other.is_map() || pane.is_map());
        self.panes.insert(pane);
    }
}

impl Scope {
    /// The view in which this scope's replicates can be watched, given the views that are shown.
    pub fn pane(self, shown: &BTreeSet<DesignPane>) -> DesignPane {
        match self {
            Self::Plan => shown.iter().copied().find(|pane| pane.is_of_replicates()).unwrap_or(DesignPane::Bias),
            Self::Plans => DesignPane::Plans,
            Self::Scenarios => DesignPane::Scenarios,
        }
    }
}
