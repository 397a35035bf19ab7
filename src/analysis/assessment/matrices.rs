//! The share of each zone's fish that is in each zone a step later, for each step of the year.
//!
//! An assessment applies mortality and movement in turn, so the fish here only move, and shares are of those that are
//! still in the model's sea.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::spread::{FishAtLarge, Spread};
use crate::analysis::following::{HabitSolvers, SideBySide, in_layers, zone_indices};
use crate::analysis::zones::check_zone_count;
use crate::analysis::{Draws, FittedModel, ValueWithInterval};
use crate::base::statistics::deviation;
use crate::base::words::percent;
use crate::base::{Monitor, Problem, Result};
use crate::model::{Formulas, Model, MovementModel, Parameters, Setup};
use crate::ocean::{Cell, Domain, MONTH_NAMES, Period, Region};
use crate::transport::{Layered, Precision, Solver, Steps, with_layers};

/// Keeps the logarithm of a share finite.
const LEAST_SHARE: f64 = 1e-30;

/// One step of the year. Its arrays are by source zone and then by destination.
pub struct Matrix {
    /// From 1 for January.
    pub first_month: u8,
    pub shares: Array2<ValueWithInterval>,
    /// The deviation among the draws of ln(share / share that stays), if there are draws.
    pub log_ratio_deviations: Option<Array2<f64>>,
}

pub struct Matrices {
    /// The model's sea, with the zones for its regions.
    pub domain: Domain,
    pub zones: Vec<Region>,
    pub step: usize,
    pub spread: Spread,
    /// The months that the matrices are the means of.
    pub period: Period,
    pub by_step: Vec<Matrix>,
    /// The mean of the steps, for an assessment that has no seasons.
    pub year_round: Matrix,
    pub cautions: Vec<Problem>,
}

/// The first months of the runs that stand for a step of the year, each with its weight. Years that move alike share one.
type Starts = Vec<(usize, f64)>;

struct ZoneMover<'a> {
    setup: &'a Setup,
    movement: MovementModel,
    formulas: Formulas,
    solvers: HabitSolvers,
    cells_by_zone: Vec<Vec<Cell>>,
    zone_of: Vec<usize>,
    starts: Vec<Starts>,
    step: usize,
    spread: Spread,
    years: usize,
}

struct Moved {
    by_step: Vec<Array2<f64>>,
    /// The greatest share of any zone's fish that left the grid in a step.
    most_left: f64,
    caution: Option<Problem>,
}

impl<'a> ZoneMover<'a> {
    /// The model may run on beyond its `real` months.
    fn new(
        FittedModel { setup, survey, .. }: &'a FittedModel,
        real: Period,
        zones: &Domain,
        step: usize,
        spread: Spread,
    ) -> Result<Self> {
        let movement = MovementModel::of(setup, survey)?;
        let starts_of = |first_month: usize| {
            let mut all: Vec<usize> = (0..=setup.period.len() - step).collect();
            all.retain(|&month| usize::from(setup.period.month(month).of_year()) == first_month);
            all.truncate(all.iter().filter(|&month| month + step <= real.len()).count().max(1));
            let mut alike = BTreeMap::<&[usize], (usize, f64)>::new();
            for &month in &all {
                alike.entry(&movement.flow_of_month[month..month + step]).or_insert((month, 0.0)).1 +=
                    1.0 / all.len() as f64;
            }
            alike.into_values().collect()
        };
        Ok(Self {
            setup,
            starts: (1..=12).step_by(step).map(starts_of).collect(),
            solvers: HabitSolvers::fished(setup, &movement.flow_of_month, &[])?,
            movement,
            formulas: Formulas::new(setup),
            cells_by_zone: zones
                .regions
                .regions()
                .into_iter()
                .map(|zone| zones.cells_of(zone))
                .collect::<Result<_>>()?,
            zone_of: zone_indices(zones),
            step,
            spread,
            years: (real.len() / 12).max(1),
        })
    }

    /// By zone, the share of its fish that is in each zone a step after the start of a month.
    fn arrivals<L: Layered>(&self, at_large: &FishAtLarge, month: usize) -> Vec<Vec<f64>>
    where
        Solver: Steps<L>,
    {
        let zones = self.cells_by_zone.len();
        let of_zone = |zone: usize, habit| {
            at_large.in_cells(habit, &self.cells_by_zone[zone], self.setup.period.month(month), month)
        };
        let mut all = Vec::new();
        for own in in_layers::<L>(zones) {
            let mut fish = SideBySide::<L>::new(&self.solvers, month..month + self.step, own.clone(), of_zone);
            let starting = fish.starting();
            (0..self.step).for_each(|_| fish.advance(0.0, &[]));
            let arrived = fish.by_zone(&self.zone_of, zones);
            all.extend(
                (0..own.len())
                    .map(|layer| arrived.iter().map(|fish| fish.layer(layer) / starting.layer(layer)).collect()),
            );
        }
        all
    }

    /// None where the scheme is unstable.
    fn moved(&mut self, table: &Parameters, precision: Precision) -> Option<Moved> {
        self.solvers.set(self.movement.set(table), self.formulas.at(table).residents).then_some(())?;
        let at_large = FishAtLarge::new(self.spread, self.setup, &self.solvers, self.years);
        let zones = self.cells_by_zone.len();
        let mut most_left = 0.0f64;
        let mut of_step = |starts: &Starts| {
            let mut shares = Array2::zeros((zones, zones));
            for &(month, weight) in starts {
                let width = self.solvers.migrants().width(zones, precision);
                for (from, arrived) in with_layers!(width, L => self.arrivals::<L>(&at_large, month)).iter().enumerate()
                {
                    // Schemes that oscillate can leave a far zone a little below nothing.
                    let stayed: f64 = arrived.iter().map(|fish| fish.max(0.0)).sum();
                    most_left = most_left.max(1.0 - stayed);
                    arrived
                        .iter()
                        .enumerate()
                        .for_each(|(to, fish)| shares[[from, to]] += weight * fish.max(0.0) / stayed);
                }
            }
            shares
        };
        let by_step: Vec<Array2<f64>> = self.starts.iter().map(&mut of_step).collect();
        by_step.iter().flatten().all(|share| share.is_finite()).then(|| Moved {
            by_step,
            most_left,
            caution: at_large.caution(),
        })
    }
}

/// ln(share / share that stays), from which Stock Synthesis's parameters follow.
fn log_ratio(shares: &Array2<f64>, (from, to): (usize, usize)) -> f64 {
    (shares[[from, to]].max(LEAST_SHARE) / shares[[from, from]].max(LEAST_SHARE)).ln()
}

impl Matrix {
    fn new(first_month: u8, best: &Array2<f64>, draws: &[&Array2<f64>]) -> Self {
        let share = |pair| ValueWithInterval::new(best[pair], draws.iter().map(|shares| shares[pair]));
        let scatter = |pair| deviation(&draws.iter().map(|shares| log_ratio(shares, pair)).collect::<Vec<_>>());
        Self {
            first_month,
            shares: Array2::from_shape_fn(best.dim(), share),
            log_ratio_deviations: (draws.len() > 1).then(|| Array2::from_shape_fn(best.dim(), scatter)),
        }
    }

    pub fn values(&self) -> Array2<f64> {
        self.shares.map(|share| share.value)
    }
}

impl Matrices {
    pub const STEPS: [usize; 6] = [1, 2, 3, 4, 6, 12];

    pub fn new(
        real: &FittedModel,
        draws: &Draws,
        zones: Domain,
        step: usize,
        spread: Spread,
        monitor: Monitor,
    ) -> Result<Self> {
        check_zone_count(&zones)?;
        let period = real.setup.period;
        // Every step of the year must lie whole among the months.
        let model = real.run_on((11 + step).saturating_sub(period.len()))?;
        let mover = || ZoneMover::new(&model, period, &zones, step, spread);
        let best = mover()?.moved(&model.table, Precision::Double).ok_or_else(Model::not_finite)?;
        let (drawn, mut cautions) = draws.map("Drawing the matrices' intervals", monitor, mover, |mover, table| {
            mover.moved(table, Precision::Single)
        })?;
        let of_step = |(i, shares): (usize, &Array2<f64>)| {
            Matrix::new((1 + i * step) as u8, shares, &drawn.iter().map(|draw| &draw.by_step[i]).collect::<Vec<_>>())
        };
        let mean = |moved: &Moved| {
            let steps = moved.by_step.iter().map(|shares| shares / moved.by_step.len() as f64);
            steps.reduce(|sum, more| sum + more).expect("a year has a step")
        };
        let means: Vec<Array2<f64>> = drawn.iter().map(mean).collect();

        let unvisited: Vec<String> = real.unvisited(&zones).into_iter().map(|zone| zones.region_name(zone)).collect();
        let mut warn = |cause: &str, remedy: &str| cautions.push(Problem::new(cause, remedy));
        if !unvisited.is_empty() {
            let (noun, rows) =
                if unvisited.len() > 1 { ("zones", "Their rows rest") } else { ("zone", "Its row rests") };
            let cause = format!("no tag was released or recaptured in {noun} {}", unvisited.join(", "));
            warn(&cause, &format!("{rows} on the model's form and prior, and not on tags from there"));
        }
        if period.len() < 12 {
            warn("the model covers under a year", "The other months' matrices rest on no tags");
        }
        if best.most_left > 0.01 {
            let cause = format!("up to {} of a zone's fish leave the grid in a step", percent(best.most_left));
            warn(&cause, "The shares are of those that stay in it");
        }
        if real.setup.refinements.has_residents {
            warn(
                "a matrix moves all fish alike, and this model has residents",
                "Applied step after step, it mixes them too fast",
            );
        }
        cautions.extend(best.caution.clone());
        Ok(Self {
            zones: zones.regions.regions(),
            by_step: best.by_step.iter().enumerate().map(of_step).collect(),
            year_round: Matrix::new(1, &mean(&best), &means.iter().collect::<Vec<_>>()),
            domain: zones,
            step,
            spread,
            period,
            cautions,
        })
    }

    pub fn zone_names(&self) -> Vec<String> {
        self.zones.iter().map(|&zone| self.domain.region_name(zone)).collect()
    }

    /// The months of a step: "Jan to Mar".
    pub fn step_name(&self, matrix: &Matrix) -> String {
        let first = usize::from(matrix.first_month) - 1;
        let [from, to] = [first, first + self.step - 1].map(|month| &MONTH_NAMES[month][..3]);
        if self.step == 1 { from.into() } else { format!("{from} to {to}") }
    }

    /// What the shares are of.
    pub fn describe(&self) -> String {
        let (spread, period) = (self.spread.describe(), self.period.name());
        format!("Shares of the survivors, for fish that start {spread} within their zone, as means over {period}.")
    }
}
