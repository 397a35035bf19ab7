//! What becomes of the tags in all the months, whether or not their returns are scored.

use ndarray::Array2;

use super::group::group_cohorts;
use super::{CohortEngine, Grouping};
use crate::ocean::Cell;

pub struct Followed {
    /// Tags by month and cell, at the start of the month.
    pub density: Array2<f32>,
    pub alive_at_end: f64,
    /// The tags caught, reported or not, by each of [`Survey::fishing`](crate::data::Survey::fishing).
    pub caught: Vec<f64>,
    /// The tags reported: within the cohorts' horizon, and at any time.
    pub scored_returns: f64,
    pub returns: f64,
    /// The tag-months spent in the watched cells.
    pub time_watched: f64,
}

impl CohortEngine {
    /// `watched` are the cells that the engine was made to watch, in order.
    pub fn follow(&self, watched: &[Cell]) -> Followed {
        let months = self.part_of_month.len();
        let mut followed = Followed {
            density: Array2::zeros((months, self.solver.cells())),
            alive_at_end: 0.0,
            caught: vec![0.0; self.all_counts().len()],
            scored_returns: 0.0,
            returns: 0.0,
            time_watched: 0.0,
        };
        let mut is_watched = vec![false; self.solver.cells()];
        watched.iter().for_each(|cell| is_watched[cell.0] = true);
        let endless = Grouping { horizon: months, ..self.grouping.clone() };
        for group in &group_cohorts(&self.cohorts, 0..self.cohorts.len(), &endless, months) {
            let model = self.model_of(group);
            let sites = model.sites();
            for habit_run in model.run().0 {
                for month in group.months.clone() {
                    let sums = followed.density.row_mut(month).into_slice().expect("a row is contiguous");
                    sums.iter_mut().zip(habit_run.run.density(month)).for_each(|(sum, tags)| *sum += tags as f32);
                }
                followed.alive_at_end += habit_run.run.density(months).sum::<f64>();
                for (fleet_month, q, rate) in model.fleet_months() {
                    let mut caught = 0.0;
                    let efforts = self.fishery.efforts(fleet_month, sites.start);
                    for ((site, effort), sum) in efforts.zip(&mut followed.caught[fleet_month.counts.clone()]) {
                        let here = self.vitals.catchability[q] * effort * habit_run.exposures[site];
                        *sum += here;
                        caught += here;
                    }
                    let returns = self.vitals.reporting[rate] * caught;
                    followed.returns += returns;
                    if fleet_month.month - group.months.start < self.grouping.scored().end {
                        followed.scored_returns += returns;
                    }
                }
                let exposures = self.fishery.sites[sites.clone()].iter().zip(&habit_run.exposures);
                followed.time_watched +=
                    exposures.filter(|((_, cell), _)| is_watched[cell.0]).map(|(_, time)| time).sum::<f64>();
            }
        }
        Followed { caught: self.in_surveys_order(&followed.caught), ..followed }
    }
}
