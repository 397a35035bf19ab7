//! The returns that an experiment is expected to bring, and how the fleets take them from each other.

use std::collections::BTreeMap;

use super::experiment::Experiment;
use crate::base::Result;
use crate::data::FleetIndex;
use crate::model::{Model, Parameters};
use crate::ocean::{Region, Season};

pub struct ExpectedReturns {
    pub by_fleet: Vec<f64>,
    pub by_cell: Vec<f64>,
    pub by_stratum: BTreeMap<(FleetIndex, Region, Season), f64>,
}

impl ExpectedReturns {
    pub fn new(experiment: &Experiment) -> Result<Self> {
        Self::at(experiment, &mut Model::new(&experiment.truth.setup, &experiment.survey)?, &experiment.truth.values)
    }

    fn at(Experiment { truth, survey, .. }: &Experiment, model: &mut Model, values: &Parameters) -> Result<Self> {
        let (setup, domain) = (&truth.setup, &truth.setup.domain);
        let mut sums = Self {
            by_fleet: vec![0.0; setup.fleets.len()],
            by_cell: vec![0.0; domain.grid.len()],
            by_stratum: BTreeMap::new(),
        };
        let seasons: Vec<Season> = setup.period.months().map(|month| setup.seasons.of(month)).collect();
        for (entry, expected) in survey.fishing.iter().zip(model.expected_returns(setup, survey, values).complete) {
            sums.by_fleet[entry.fleet.0] += expected;
            sums.by_cell[entry.cell.0] += expected;
            if let Some(region) = domain.regions.get(entry.cell) {
                *sums.by_stratum.entry((entry.fleet, region, seasons[entry.month])).or_default() += expected;
            }
        }
        if sums.total().is_finite() { Ok(sums) } else { Err(Model::not_finite()) }
    }

    pub fn total(&self) -> f64 {
        self.by_fleet.iter().sum()
    }
}

/// Returns by fleet, as they are and with other effort (Bills and Sibert's Table 15).
pub struct Interaction {
    /// The fleets that fish, with the truth's labels for them.
    pub fleets: Vec<(FleetIndex, String)>,
    pub usual: Vec<f64>,
    /// The returns by fleet with each of `fleets` removed in turn.
    pub without: Vec<Vec<f64>>,
    /// The returns by fleet with the effort scaled as asked, if any is.
    pub scaled: Option<Vec<f64>>,
}

impl Interaction {
    /// `factors` multiply the effort of the fleets with those labels.
    pub fn new(experiment: &Experiment, factors: &BTreeMap<String, f64>) -> Result<Self> {
        let truth = &experiment.truth;
        let mut model = Model::new(&truth.setup, &experiment.survey)?;
        let in_use = truth.setup.fleets.iter().enumerate().filter(|(_, fleet)| !fleet.is_left_out);
        let fleets: Vec<(FleetIndex, String)> = in_use.map(|(i, fleet)| (FleetIndex(i), fleet.label.clone())).collect();
        // Effort acts only through its product with q.
        let mut returns = |factor: &dyn Fn(&String) -> f64| {
            let mut values = truth.values.clone();
            fleets.iter().for_each(|(fleet, label)| values.catchability[fleet.0] *= factor(label));
            ExpectedReturns::at(experiment, &mut model, &values)
                .map(|all| fleets.iter().map(|(fleet, _)| all.by_fleet[fleet.0]).collect::<Vec<_>>())
        };
        let usual = returns(&|_| 1.0)?;
        let without =
            fleets.iter().map(|(_, gone)| returns(&|label| f64::from(label != gone))).collect::<Result<_>>()?;
        let is_scaled = fleets.iter().any(|(_, label)| factors.contains_key(label));
        let scaled = is_scaled.then(|| returns(&|label| factors.get(label).copied().unwrap_or(1.0))).transpose()?;
        Ok(Self { fleets, usual, without, scaled })
    }
}
