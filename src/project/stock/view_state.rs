//! What the Stock workspace shows.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::base::choice;
use crate::project::panes::StockPane;

choice! {
    Topic {
        Forecast = ("forecast", "Forecast", "Forecast one series from others, by Huse and Ottersen's network."),
        Kriging = ("kriging", "Kriging", "Turn scattered samples into maps."),
        Hidden = ("hidden", "Hidden stock", "Estimate a stock and its growth from its landings."),
        Lags = ("lags", "Lags", "Find where and when a field goes with the stock's later growth."),
        Cycles = ("cycles", "Cycles", "Look in the catch for a climate index, and for cycles."),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StockViewState {
    pub topic: Topic,
    /// The panes that are switched on, in every topic.
    pub panes: BTreeSet<StockPane>,
    /// The step of the kriged map that is shown, from 0. None for the one with most samples.
    pub step: Option<usize>,
    /// The lag of the map of correlations. None for the strongest.
    pub lag: Option<i64>,
}

impl Default for StockViewState {
    fn default() -> Self {
        use StockPane::*;
        let panes = [
            Forecast, Skill, Weights, Kriged, Variance, Variogram, Validation, Stock, Growth, Density, Scale, LagMap,
            Lags, IndexLags, Spectrum,
        ];
        Self { topic: Topic::default(), panes: panes.into(), step: None, lag: None }
    }
}

impl StockViewState {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }
}
