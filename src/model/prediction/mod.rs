//! Everything that maps and charts show of a model at given parameters.

mod safety;
mod tag_history;

use std::sync::{Arc, OnceLock};

use ndarray::{Array2, ArrayView1};
use serde::{Deserialize, Serialize};

pub use self::safety::{SAFE_PECLET, wildness};
pub use self::tag_history::{TagHistory, follow_singly};
use self::tag_history::{as_tagged, released_density, row_of, scored_partial, whereabouts};
use super::formulas::Catchabilities;
use super::objective::{Model, TagLikelihood};
use super::parameters::{ParameterLayout, Parameters};
use super::setup::Setup;
use crate::base::{Problem, Result};
use crate::data::{Fishing, FleetIndex, GriddedRelease, Survey};
use crate::ocean::{Cell, Flow, Month, Period, Position};
use crate::transport::Budget;

/// In tag-months of a conventional tag, few of which are ever seen again.
const WORTH_OF_A_FIX: f32 = 2.0;

/// A prediction carries its own setup and survey, so that it stays whole while the project moves on.
pub struct Prediction {
    pub setup: Setup,
    pub survey: Arc<Survey>,
    /// A flow for each season, or for each month in which the covariates or the background differ.
    pub flows: Vec<Flow>,
    pub flow_of_month: Vec<usize>,
    /// The habitat preference by flow and cell, if the movement has one.
    pub preferences: Option<Array2<f64>>,
    /// Tags by month and cell, at the start of the month.
    pub density: Array2<f32>,
    /// The residents' part of `density`, if the model has any.
    pub residents: Option<Array2<f32>>,
    /// Tag-months by season and cell. Covariates act alike all year, so with them there is one season.
    presence: Array2<f32>,
    /// The fate of the tags at the start of each month, and then after the last.
    pub budgets: Vec<Budget>,
    /// Complete returns for each of [`Survey::fishing`].
    pub expected: Vec<f64>,
    /// The returns that lack a position or a fleet, by fleet and month. The last row is of those that name no fleet.
    incomplete: Array2<Returns>,
    /// Returns by fleet and months at liberty.
    at_liberty: Array2<Returns>,
    /// Sums over the whole period, which every frame may ask for: for all fleets, and then for each.
    totals: Vec<Totals>,
    /// Where only movement is fitted: the recaptures expected in each month and cell, given when each was made.
    whereabouts: Option<Array2<f32>>,
    catchability: Catchabilities,
    pub nll: f64,
    /// The variance of each of `expected`, beyond that of a Poisson count. It may be empty.
    extra_variances: Vec<f64>,
    /// What makes the scheme unsafe here.
    pub hazards: Vec<Problem>,
    pub imaginary_releases: Vec<GriddedRelease>,
    /// The tags of the imaginary releases, by month and cell.
    pub imaginary_density: Array2<f32>,
}

#[derive(Clone, Default)]
struct Totals {
    by_cell: OnceLock<Vec<Option<Returns>>>,
    by_month: OnceLock<Vec<Returns>>,
}

/// Tags that nobody released, to see where they would go.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ImaginaryRelease {
    pub month: Month,
    pub at: Position,
}

impl ImaginaryRelease {
    pub const TAGS: f64 = 1000.0;

    pub fn gridded(self, setup: &Setup) -> Result<GriddedRelease> {
        let cell = setup.domain.grid.cell_at(self.at).filter(|&cell| setup.domain.is_water(cell));
        let Some((cell, month)) = cell.zip(setup.period.index(self.month)) else {
            let cause = format!("no tags can be released at {} in {}", self.at, self.month.name());
            return Err(Problem::new(cause, "Choose a place in the model's sea, and one of its months"));
        };
        Ok(GriddedRelease { month, cell, tags: Self::TAGS })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Returns {
    pub observed: f64,
    pub predicted: f64,
    /// The variance beyond that of Poisson counts.
    pub extra_variance: f64,
}

impl Returns {
    /// Where nobody fished, or no tag was out yet, a residual would be nothing but its random draw.
    pub fn is_void(&self) -> bool {
        self.observed == 0.0 && self.predicted == 0.0
    }
}

impl std::ops::AddAssign for Returns {
    fn add_assign(&mut self, other: Self) {
        self.observed += other.observed;
        self.predicted += other.predicted;
        self.extra_variance += other.extra_variance;
    }
}

impl Prediction {
    pub fn new(
        setup: Setup,
        survey: Arc<Survey>,
        parameters: &Parameters,
        imagined: &[ImaginaryRelease],
    ) -> Result<Self> {
        let table = ParameterLayout::new(&setup).conform(parameters);
        let mut model = Model::new(&setup, &survey)?;
        model.check_is_stable(&setup, &table)?;
        let nll = Some(model.nll(&table)).filter(|nll| nll.is_finite()).ok_or_else(Model::not_finite)?;
        let mut imaginary_releases: Vec<_> =
            imagined.iter().filter_map(|release| release.gridded(&setup).ok()).collect();
        imaginary_releases.sort_by_key(|release| release.month);
        let (history, imaginary_density, extra_variances, whereabouts) = match &model.likelihood {
            TagLikelihood::Cohort(cohort) => {
                let history = TagHistory::of_cohort(cohort, &setup, &survey);
                let extra_variances = cohort.extra_variances().unwrap_or_default();
                let (densities, _) = cohort.densities_and_budgets(Some(&imaginary_releases), setup.domain.grid.len());
                (history, densities.all, extra_variances, None)
            }
            TagLikelihood::Dispersal(dispersal) => {
                let (history, places) = rayon::join(
                    || TagHistory::of_dispersal(dispersal, &setup, &survey),
                    || whereabouts(&**dispersal, &setup, &survey),
                );
                (history, dispersal.density(&as_tagged(&setup, &imaginary_releases)), Default::default(), Some(places))
            }
            TagLikelihood::Individual(individual) => {
                let tracer = &individual.release_tracer(&model.rates(&table));
                let (history, places) = rayon::join(
                    || TagHistory::of_releases(tracer, &setup, &survey, &table),
                    || (!setup.has_mortality()).then(|| whereabouts(tracer, &setup, &survey)),
                );
                (
                    history,
                    released_density(tracer, &setup, &as_tagged(&setup, &imaginary_releases)),
                    Default::default(),
                    places,
                )
            }
        };
        let TagHistory { density, residents, budgets, expected, at_liberty } = history;
        let mut incomplete = Array2::<Returns>::default(at_liberty.dim());
        scored_partial(&setup, &survey)
            .for_each(|tag| incomplete[[row_of(tag.fleet, &setup), tag.month]].observed += f64::from(tag.count));
        for (month, fleet, mean) in expected.incomplete {
            incomplete[[row_of(fleet, &setup), month]].predicted += mean;
        }
        for (month, fleet, variance) in extra_variances.incomplete {
            incomplete[[row_of(fleet, &setup), month]].extra_variance += variance;
        }
        let mut presence = Array2::zeros((setup.seasons.len(), setup.domain.grid.len()));
        for (month, tags) in setup.period.months().zip(density.rows()) {
            presence.row_mut(informed_season(&setup, month)).scaled_add(1.0, &tags);
        }
        for (month, cell) in survey.fixes() {
            presence[[informed_season(&setup, setup.period.month(month)), cell.0]] += WORTH_OF_A_FIX;
        }

        let prediction = Self {
            catchability: Catchabilities::new(&setup, &table),
            totals: vec![Totals::default(); 1 + setup.fleets.len()],
            setup,
            survey,
            preferences: model.movement.preferences(&table),
            flows: model.movement.flows().into(),
            flow_of_month: model.movement.flow_of_month,
            density,
            residents,
            presence,
            budgets,
            expected: expected.complete,
            incomplete,
            at_liberty,
            whereabouts,
            nll,
            extra_variances: extra_variances.complete,
            hazards: vec![],
            imaginary_releases,
            imaginary_density,
        };
        Ok(Self { hazards: prediction.find_hazards(), ..prediction })
    }

    fn flow_index(&self, month: Month) -> usize {
        self.flow_of_month[(month - self.setup.period.first) as usize]
    }

    pub fn flow(&self, month: Month) -> &Flow {
        &self.flows[self.flow_index(month)]
    }

    pub fn preference(&self, month: Month) -> Option<ArrayView1<'_, f64>> {
        Some(self.preferences.as_ref()?.row(self.flow_index(month)))
    }

    /// A function of a flow's index and a cell, in every month and water cell, or in `most` spread evenly among them.
    pub fn sample(&self, most: usize, value: impl Fn(usize, Cell) -> f64) -> Vec<f64> {
        let water: Vec<Cell> = self.setup.domain.water().map(|(cell, _)| cell).collect();
        let all = self.flow_of_month.len() * water.len();
        let count = all.min(most);
        let places = (0..count).map(|i| i * all / count);
        places.map(|i| value(self.flow_of_month[i / water.len()], water[i % water.len()])).collect()
    }

    /// By cell, the tag-months that bear on a month's movement.
    pub fn presence(&self, month: Month) -> ArrayView1<'_, f32> {
        self.presence.row(informed_season(&self.setup, month))
    }

    /// The fishing of one fleet or all during a period, with its returns.
    pub fn fished(&self, fleet: Option<FleetIndex>, period: Period) -> impl Iterator<Item = (&Fishing, Returns)> {
        self.survey.fishing_during(period).filter(|_| self.whereabouts.is_none()).filter_map(move |i| {
            let entry = &self.survey.fishing[i];
            let extra_variance = self.extra_variances.get(i).copied().unwrap_or(0.0);
            let returns = Returns { observed: f64::from(entry.returns), predicted: self.expected[i], extra_variance };
            fleet.is_none_or(|fleet| fleet == entry.fleet).then_some((entry, returns))
        })
    }

    /// F by cell, of one fleet or all.
    pub fn fishing_mortality(&self, fleet: Option<FleetIndex>, month: Month) -> Vec<f64> {
        let mut cells = vec![0.0; self.setup.domain.grid.len()];
        for (entry, _) in self.fished(fleet, Period::single(month)) {
            cells[entry.cell.0] += self.fishing_mortality_of(entry);
        }
        cells
    }

    pub fn fishing_mortality_of(&self, entry: &Fishing) -> f64 {
        self.catchability.fishing_mortality(entry)
    }

    /// None for a fleet that only another fit has.
    fn totals(&self, fleet: Option<FleetIndex>) -> Option<&Totals> {
        self.totals.get(fleet.map_or(0, |fleet| fleet.0 + 1))
    }

    /// The returns in each cell during a period, or none where nobody fished.
    pub fn returns_by_cell(&self, fleet: Option<FleetIndex>, period: Period) -> Vec<Option<Returns>> {
        let sum = || self.sum_by_cell(fleet, period);
        let totals = self.totals(fleet).filter(|_| period == self.setup.period);
        totals.map_or_else(sum, |totals| totals.by_cell.get_or_init(sum).clone())
    }

    fn sum_by_cell(&self, fleet: Option<FleetIndex>, period: Period) -> Vec<Option<Returns>> {
        if let Some(months) = &self.whereabouts {
            let mut cells = vec![Returns::default(); months.ncols()];
            let is_in = |i: usize| period.contains(self.setup.period.month(i));
            for (_, tags) in months.outer_iter().enumerate().filter(|&(i, _)| is_in(i)) {
                cells.iter_mut().zip(tags).for_each(|(cell, &tags)| cell.predicted += f64::from(tags));
            }
            for tag in self.survey.journeys().filter(|tag| is_in(tag.month)) {
                cells[tag.cell.0].observed += tag.count;
            }
            let if_any = |returns: Returns| (returns.observed + returns.predicted > 1e-3).then_some(returns);
            return cells.into_iter().map(if_any).collect();
        }
        let mut cells = vec![None; self.setup.domain.grid.len()];
        self.fished(fleet, period).for_each(|(entry, returns)| *cells[entry.cell.0].get_or_insert_default() += returns);
        cells
    }

    /// The sum of one fleet's row of a table, or of all its rows. It is empty where only movement is fitted, which takes
    /// the times of recapture as given.
    fn sum_of_rows(&self, table: &Array2<Returns>, fleet: Option<FleetIndex>) -> Vec<Returns> {
        let mut sums = vec![Returns::default(); if self.whereabouts.is_none() { table.ncols() } else { 0 }];
        let is_chosen = |row: usize| fleet.is_none_or(|fleet| fleet.0 == row && row < self.setup.fleets.len());
        for (_, returns) in table.outer_iter().enumerate().filter(|&(row, _)| is_chosen(row)) {
            sums.iter_mut().zip(returns).for_each(|(sum, &returns)| *sum += returns);
        }
        sums
    }

    /// The returns in each month, with those that are scored though they lack a position or a fleet.
    pub fn returns_by_month(&self, fleet: Option<FleetIndex>) -> Vec<Returns> {
        let sum = || {
            let mut months = self.sum_of_rows(&self.incomplete, fleet);
            self.fished(fleet, self.setup.period).for_each(|(entry, returns)| months[entry.month] += returns);
            months
        };
        self.totals(fleet).map_or_else(sum, |totals| totals.by_month.get_or_init(sum).clone())
    }

    /// The returns by months at liberty, from 0 for the month of release.
    pub fn returns_by_liberty(&self, fleet: Option<FleetIndex>) -> Vec<Returns> {
        self.sum_of_rows(&self.at_liberty, fleet)
    }
}

/// The row of `presence` that a month's tags count towards.
fn informed_season(setup: &Setup, month: Month) -> usize {
    if setup.movement.is_driven() { 0 } else { setup.seasons.of(month).index() }
}
