//! Where one more release would help most.
//!
//! Each place is tried with a whole release. The slope of the score would be quicker, but it says that a few tags in
//! empty sea do harm, by blurring what the rare arrivals there tell, when many would do good.

use super::experiment::Experiment;
use super::precision::Gauge;
use crate::base::statistics::{Between, median};
use crate::base::{Monitor, Problem, Result};
use crate::data::GriddedRelease;
use crate::model::ParameterKey;
use crate::ocean::{Cell, Domain, Month};

/// The sea is first tried in at most so many blocks. The best few are then quartered, again and again.
const FIRST_BLOCKS: usize = 64;
const QUARTERED: usize = 12;

pub struct Gains {
    pub month: Month,
    pub tags: f64,
    /// By cell: the share by which the score falls, at the place that was tried for its block. None on land.
    pub by_cell: Vec<Option<f64>>,
    /// Each cell that was tried, the best first.
    pub tried: Vec<(Cell, f64)>,
}

/// A square of `side` cells a side, whose south-west cell is `corner`.
#[derive(Clone, Copy)]
struct SearchBlock {
    corner: [usize; 2],
    side: usize,
}

impl SearchBlock {
    fn water(self, domain: &Domain) -> impl Iterator<Item = Cell> {
        let grid = &domain.grid;
        let [x, y] = self.corner;
        let rows = y..grid.rows.min(y + self.side);
        rows.flat_map(move |row| (x..grid.columns.min(x + self.side)).map(move |column| grid.cell(column, row)))
            .filter(|&cell| domain.is_water(cell))
    }

    fn middle(self, domain: &Domain) -> Option<Cell> {
        let off_centre = |i: usize, axis: usize| (2 * (i - self.corner[axis]) + 1).abs_diff(self.side).pow(2);
        self.water(domain).min_by_key(|&cell| {
            let (column, row) = domain.grid.column_and_row(cell);
            off_centre(column, 0) + off_centre(row, 1)
        })
    }

    fn parts(self, side: usize) -> impl Iterator<Item = Self> {
        let along = move |axis: usize| (self.corner[axis]..self.corner[axis] + self.side).step_by(side);
        along(1).flat_map(move |y| along(0).map(move |x| Self { corner: [x, y], side }))
    }
}

impl Gains {
    /// The gains from a release as large as the plan's median one, in `month` or else in that of its first release.
    pub fn new(
        experiment: &Experiment,
        targets: &[ParameterKey],
        month: Option<Month>,
        monitor: Monitor,
    ) -> Result<Self> {
        let domain = &experiment.truth.setup.domain;
        let releases = &experiment.survey.releases;
        let period = experiment.plan.period;
        let first = releases.iter().map(|release| release.month).min().unwrap_or(0);
        let month = month.and_then(|month| period.index(period.nearest(month))).unwrap_or(first);
        let tags = median(releases.iter().map(|release| release.tags), Between::Lower).unwrap_or(1.0);
        let grid = &domain.grid;
        let mut side = 1;
        while grid.columns.div_ceil(side) * grid.rows.div_ceil(side) > FIRST_BLOCKS {
            side *= 2;
        }
        let mut blocks: Vec<SearchBlock> =
            SearchBlock { corner: [0; 2], side: grid.columns.max(grid.rows) }.parts(side).collect();
        let tick = monitor.stage("Trying other places", FIRST_BLOCKS + 4 * QUARTERED * side.ilog2() as usize);
        let mut gains = Self { month: period.month(month), tags, by_cell: vec![None; grid.len()], tried: vec![] };
        Gauge::with(experiment, targets, |mut gauge| {
            let mut score = |extra: Option<GriddedRelease>| {
                let fisher = gauge.fisher(releases.iter().copied().chain(extra).collect());
                gauge.log_score(fisher).map(|(score, _)| score)
            };
            let before = score(None)?;
            while !blocks.is_empty() {
                let mut found = Vec::new();
                for (block, cell) in blocks.iter().filter_map(|&block| Some((block, block.middle(domain)?))) {
                    if monitor.is_stopped() {
                        return Err(Problem::new("the search was stopped", "Nothing is kept"));
                    }
                    let gain = match gains.tried.iter().find(|(tried, _)| *tried == cell) {
                        Some(&(_, gain)) => gain,
                        None => {
                            let gain = -(score(Some(GriddedRelease { month, cell, tags }))? - before).exp_m1();
                            gains.tried.push((cell, gain));
                            gain
                        }
                    };
                    block.water(domain).for_each(|cell| gains.by_cell[cell.0] = Some(gain));
                    found.push((block, gain));
                    tick();
                }
                found.sort_by(|a, b| b.1.total_cmp(&a.1));
                let best = found.into_iter().take(QUARTERED).map(|(block, _)| block).filter(|block| block.side > 1);
                blocks = best.flat_map(|block| block.parts(block.side / 2)).collect();
            }
            Ok(())
        })?;
        gains.tried.iter().for_each(|&(cell, gain)| gains.by_cell[cell.0] = Some(gain));
        gains.tried.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(gains)
    }
}
