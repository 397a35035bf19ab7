//! The Stock workspace: its settings, and the work that they call for.

mod columns;
mod view_state;
mod work;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::columns::{assumed, column, column_names, stock};
pub use self::view_state::{StockViewState, Topic};
pub use self::work::{FrameSequence, StockResult, StockWork, find, kriged, recipe};
use super::check::Workspace;
use super::document::Project;
use super::source::Source;
use crate::base::{Problem, Result};
use crate::data::Records;
use crate::model::{Parameters, Setup};
use crate::ocean::{Domain, Extent, Grid, Month, Period};
use crate::stock::forecast::ForecastSettings;
use crate::stock::hidden::AssessmentSettings;
use crate::stock::kriging::KrigingSettings;
use crate::stock::lags::LagSettings;

/// Columns are named as their tables name them, and a blank name stands for the obvious one. The results are not
/// stored: the same settings and data give the same results again.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StockSettings {
    pub forecast: ForecastSettings,
    pub kriging: KrigingSettings,
    pub hidden: AssessmentSettings,
    pub lags: LagSettings,
    pub cycles: CycleSettings,
    pub seed: u64,
    /// What some columns are, in words, for those whose names are codes.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub titles: BTreeMap<String, String>,
}

/// The settings of the total catch's regression on a climate index, and of its singular spectrum.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CycleSettings {
    pub index: String,
    /// The longest lag of the index, in steps. None for two years.
    pub most_lag: Option<usize>,
    /// The window of the singular spectrum, in steps. None for a third of the series, up to 120.
    pub window: Option<usize>,
}

impl StockSettings {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// What a column is called for a reader.
    pub fn title(&self, column: &str) -> String {
        self.titles.get(column).map_or(column, String::as_str).into()
    }

    /// Gives a column a title, or with a blank one, takes its title away.
    pub fn set_title(&mut self, column: &str, title: &str) {
        if title.trim().is_empty() {
            self.titles.remove(column)
        } else {
            self.titles.insert(column.into(), title.trim().into())
        };
    }

    pub fn check(&self) -> Result<()> {
        if self.cycles.most_lag > Some(200) || self.cycles.window.is_some_and(|window| !(2..=400).contains(&window)) {
            let cause = "the index has over 200 lags, or the spectrum's window is not from 2 to 400";
            return Err(Problem::new(cause, "Give a smaller number"));
        }
        self.forecast.check().and(self.kriging.check()).and(self.hidden.check()).and(self.lags.check())
    }
}

impl Project {
    /// A project of series and samples alone, whose setup stands in for the model that it lacks.
    pub(super) fn of_measured(name: String, sources: Vec<Source>, records: &Records) -> Self {
        let domain = Domain::all_water(Grid::covering(Extent { west: 0.0, east: 2.0, south: 0.0, north: 2.0 }, 1.0));
        let setup = Setup::new(domain, Period::single(Month::ZERO), vec![]);
        let mut project = Self::new(name, sources, setup.clone(), Parameters::starting(&setup, &setup.survey(records)));
        project.view.workspace = Workspace::Stock;
        project.view.stock.topic =
            if records.measured.iter().any(|table| !table.are_series) { Topic::Kriging } else { Topic::Forecast };
        project
    }
}
