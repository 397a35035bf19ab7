//! How the fish at large lie over the sea, when they start to be followed.

use ndarray::{Array2, ArrayView1};

use crate::analysis::following::{HabitSolvers, spread_evenly};
use crate::base::{Problem, choice};
use crate::data::GriddedRelease;
use crate::model::Setup;
use crate::ocean::{Cell, Month};
use crate::transport::Mortality;

choice! {
    /// How the fish at large are spread within a zone at the start.
    Spread {
        Even = ("even", "Evenly", "Each square mile of a zone has as many fish."),
        LongRun = ("long-run", "As in the long run", "As the model's movement alone would leave them at that time of year, after many years. It has no recruitment, so fish gather wherever the drift ends."),
    }
}

/// The spread has settled when a round of the model's years moves under this share of the fish.
const SETTLED: f64 = 1e-3;
const MOST_YEARS: usize = 200;
/// The share of the fish that is kept even, so that a zone which the drift empties still has a spread.
const TRACE: f64 = 1e-12;

impl Spread {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Even => "spread evenly",
            Self::LongRun => "spread as the model leaves them in the long run",
        }
    }
}

/// The share of the fish in each cell, by habit and by month of the year.
pub struct FishAtLarge {
    even: Vec<f64>,
    /// The migrants', by month of the year and cell. Residents have no drift, and so stay even.
    long_run: Option<Array2<f64>>,
    has_settled: bool,
}

impl FishAtLarge {
    /// The solvers have the setup's months, of which the first `years` whole years are gone round.
    pub fn new(spread: Spread, setup: &Setup, solvers: &HabitSolvers, years: usize) -> Self {
        let water: Vec<Cell> = setup.domain.water().map(|(cell, _)| cell).collect();
        let mut even = vec![0.0; setup.domain.grid.len()];
        spread_evenly(&setup.domain, &water, 0, 1.0).iter().for_each(|release| even[release.cell.0] = release.tags);
        if spread == Spread::Even {
            return Self { even, long_run: None, has_settled: true };
        }
        let (solver, months) = (solvers.migrants(), 0..12 * years);
        let immortal = Mortality { natural: vec![0.0; months.len()], fishing: vec![0.0; solver.sites(&months).len()] };
        let as_shares = |fish: Vec<f64>| {
            let fish: Vec<f64> = fish.iter().map(|fish| fish.max(0.0)).collect();
            let whole = fish.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            fish.iter().zip(&even).map(|(fish, even)| fish / whole + TRACE * even).collect::<Vec<f64>>()
        };
        let (mut start, mut round) = (even.clone(), 0);
        loop {
            let arrivals = water.iter().map(|&cell| GriddedRelease { month: 0, cell, tags: start[cell.0] }).collect();
            let run = solver.run(months.clone(), arrivals, &immortal);
            let end = as_shares(run.density(months.end).collect());
            let has_settled =
                start.iter().zip(&end).map(|(start, end)| (start - end).abs()).sum::<f64>() < 2.0 * SETTLED;
            round += 1;
            if has_settled || round * years >= MOST_YEARS {
                let mut long_run = Array2::zeros((12, even.len()));
                for month in months {
                    let shares = as_shares(run.density(month).collect());
                    let of_year = usize::from(setup.period.month(month).of_year() - 1);
                    long_run.row_mut(of_year).scaled_add(1.0 / years as f64, &ArrayView1::from(&shares));
                }
                return Self { even, long_run: Some(long_run), has_settled };
            }
            start = end;
        }
    }

    /// The fish of one habit in some cells at the start of a month, which is the solvers' month `index`.
    pub fn in_cells(&self, habit: usize, cells: &[Cell], month: Month, index: usize) -> Vec<GriddedRelease> {
        let share = |cell: Cell| match &self.long_run {
            Some(long_run) if habit == 0 => long_run[[usize::from(month.of_year() - 1), cell.0]],
            _ => self.even[cell.0],
        };
        cells.iter().map(|&cell| GriddedRelease { month: index, cell, tags: share(cell) }).collect()
    }

    pub fn caution(&self) -> Option<Problem> {
        let cause = format!("the long-run spread has not settled in {MOST_YEARS} years");
        (!self.has_settled).then(|| Problem::new(cause, "It is taken as it then was. Compare it with the even spread"))
    }
}
