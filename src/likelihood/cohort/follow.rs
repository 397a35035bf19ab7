//! What becomes of the tags in all the months, whether or not their returns are scored.

use fearless_simd::{Level, dispatch};
use ndarray::Array2;

use super::group::{CohortGroup, group_cohorts};
use super::layers::{FleetRates, LayersMonth};
use super::{CohortEngine, Grouping};
use crate::ocean::Cell;
use crate::transport::{Keeping, Layered, MonthByMonth, Solver, Steps, with_layers, zeroed};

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
            caught: vec![0.0; self.fishery.all_counts()],
            scored_returns: 0.0,
            returns: 0.0,
            time_watched: 0.0,
        };
        let mut is_watched = vec![false; self.solver.cells()];
        watched.iter().for_each(|cell| is_watched[cell.0] = true);
        let endless = Grouping { horizon: months, ..self.grouping.clone() };
        let groups = group_cohorts(&self.cohorts, 0..self.cohorts.len(), &endless, months);
        with_layers!(self.solver.width(groups.len(), self.precision), L => self.follow_in::<L>(&groups, &is_watched, &mut followed));
        Followed { caught: self.fishery.in_surveys_order(&followed.caught), ..followed }
    }

    fn follow_in<L: Layered>(&self, groups: &[CohortGroup], is_watched: &[bool], followed: &mut Followed)
    where
        Solver: Steps<L>,
    {
        let (mut exposures, mut tags) = (Vec::new(), Vec::<L>::new());
        for layers in self.in_layers::<L>(groups) {
            let mut runs = self.begin::<L>(&layers, Keeping::LastMonth);
            zeroed(&mut tags, self.solver.cells());
            for month in layers.months.clone().map(|month| layers.month::<L>(month)) {
                let sums = followed.density.row_mut(month.month).into_slice().expect("a row is contiguous");
                sums.iter_mut().zip(&tags).for_each(|(sum, tags)| *sum += tags.sum() as f32);
                month
                    .portions
                    .iter()
                    .for_each(|(_, own)| sums[own.cohort.release.cell.0] += (own.share * own.tags) as f32);
                runs.advance(&month);
                runs.exposures(self.sites_in(month.month), &mut exposures);
                self.add_catches(&month, &exposures, followed);
                let sites = self.fishery.sites(month.month).zip(&exposures);
                followed.time_watched +=
                    sites.filter(|(cell, _)| is_watched[cell.0]).map(|(_, time)| time.sum()).sum::<f64>();
                tags.fill(L::default());
                runs.0.iter().for_each(|(_, run)| run.add_density(&mut tags));
            }
            followed.alive_at_end += tags.iter().map(L::sum).sum::<f64>();
        }
    }

    fn add_catches<L: Layered>(&self, month: &LayersMonth<L>, exposures: &[L], followed: &mut Followed) {
        let caught = &mut followed.caught[self.fishery.counts_in(month.month)];
        for FleetRates { fleet_month, catchability, reporting, .. } in &month.fleets {
            let returns = dispatch!(Level::new(), simd => {
                let mut whole = L::default();
                for ((site, effort), sum) in self.fishery.efforts(fleet_month).zip(&mut caught[fleet_month.counts.clone()]) {
                    let here = catchability.scaled(simd, effort).times(simd, exposures[site]);
                    *sum += here.sum();
                    whole = whole.plus(simd, here);
                }
                whole.times(simd, *reporting)
            });
            followed.returns += returns.sum();
            for (layer, model) in month.models.iter().enumerate() {
                if month.month.saturating_sub(model.group.months.start) < self.grouping.scored().end {
                    followed.scored_returns += returns.layer(layer);
                }
            }
        }
    }
}
