//! What the Design workspace shows.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::base::choice;
use crate::model::{Derivative, Quantity};
use crate::ocean::{Component, Month};
use crate::project::panes::DesignPane;

choice! {
    /// The parameters that the charts of replicates show.
    ParameterFamily {
        Mortality = ("mortality", "M and q", "Natural mortality, and each fleet's catchability."),
        Diffusion = ("D", "D", "Diffusion, by region and season."),
        East = ("u", "u", "Eastward advection, by region and season."),
        North = ("v", "v", "Northward advection, by region and season."),
        Weights = ("weights", "Weights", "The values of splines, or the weights of a network."),
    }
}

impl ParameterFamily {
    pub fn of(quantity: Quantity) -> Self {
        match quantity.spec().derivative {
            Derivative::Level(part) | Derivative::Background(part, _) => match part {
                Component::U => Self::East,
                Component::V => Self::North,
                Component::D => Self::Diffusion,
            },
            Derivative::Weight => Self::Weights,
            Derivative::VitalRates | Derivative::FixError | Derivative::Daylight(_) => Self::Mortality,
        }
    }
}

choice! {
    /// What a study replicates.
    Scope {
        Plan = ("plan", "This plan", "The plan in view."),
        Plans = ("plans", "Every plan", "Each of the plans."),
        Scenarios = ("scenarios", "Scenarios", "Each combination of the scenarios' factors."),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DesignViewState {
    pub panes: BTreeSet<DesignPane>,
    /// The index of the plan in view, from 0.
    pub plan: usize,
    pub scope: Scope,
    pub family: ParameterFamily,
    /// The month of the next release. None for that of the plan's first.
    pub month: Option<Month>,
    /// The recipe of the replicates that are charted. None for the plan's own.
    pub batch: Option<String>,
    /// The recipes of more batches, to chart with it.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub overlaid: BTreeSet<String>,
}

impl Default for DesignViewState {
    fn default() -> Self {
        let (plan, scope, family, month, batch, overlaid) = Default::default();
        Self { panes: [DesignPane::Plan, DesignPane::Returns].into(), plan, scope, family, month, batch, overlaid }
    }
}

impl DesignViewState {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }
}
