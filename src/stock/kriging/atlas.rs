//! A kriged field on a grid, with a map for each step of time.

use std::sync::Arc;

use rayon::prelude::*;

use super::layout::KrigingGrid;
use super::samples::{FieldSample, point};
use super::{Kriged, in_parallel};
use crate::base::statistics::{mean, percentile};
use crate::base::words::thousands;
use crate::base::{Monitor, Problem, Result};
use crate::data::Measurements;
use crate::ocean::Day;
use crate::stock::unless_stopped;

/// Cells times maps, which take 240 MB.
const MOST_ESTIMATES: usize = 30_000_000;

pub struct Atlas {
    pub kriged: Arc<Kriged>,
    pub layout: KrigingGrid,
    /// Each has the value and the variance of each of the layout's cells, in the middle of its step.
    pub maps: Vec<Vec<[f32; 2]>>,
    /// What nearly all the values lie between, and the variances, so that every map can have the same colours.
    pub spreads: [[f64; 2]; 2],
    /// The samples on each map.
    pub counts: Vec<usize>,
}

impl Atlas {
    pub fn new(kriged: Arc<Kriged>, table: &Measurements, monitor: Monitor) -> Result<Self> {
        let layout = KrigingGrid::new(table, kriged.settings.cell_size, kriged.calendar.is_some())?;
        let count = kriged.calendar.map_or(1, |calendar| calendar.len);
        if count * layout.cells.len() > MOST_ESTIMATES {
            let cause = format!(
                "{} maps of {} cells are over the limit of {} estimates",
                thousands(count as f64),
                thousands(layout.cells.len() as f64),
                thousands(MOST_ESTIMATES as f64)
            );
            return Err(Problem::new(cause, "Choose larger cells, a longer stride or fewer months"));
        }
        let points: Vec<_> = layout.cells.iter().map(|&cell| point(layout.centre(cell), kriged.is_planar)).collect();
        let (usual, tick) = (kriged.usual(&points), monitor.stage("Kriging the maps", count));
        let map = |step: usize| {
            let day = kriged.calendar.map(|calendar| calendar.middle(step as i64));
            let estimates =
                in_parallel(&kriged.kriger, &points.iter().map(|&point| (point, day)).collect::<Vec<_>>(), false);
            tick();
            estimates
                .iter()
                .zip(&usual)
                .map(|(estimate, usual)| {
                    [(estimate.value + usual) as f32, estimate.variance.min(f32::MAX.into()) as f32]
                })
                .collect()
        };
        let maps: Vec<Vec<[f32; 2]>> = (0..count).into_par_iter().filter(|_| !monitor.is_stopped()).map(map).collect();
        unless_stopped(monitor)?;
        let some = |part: usize| {
            maps.iter()
                .flatten()
                .step_by((count * points.len() / 50_000) | 1)
                .map(move |estimate| f64::from(estimate[part]))
        };
        let spreads = [0, 1].map(|part| [0.005, 0.995].map(|share| percentile(some(part), share)));
        let (mut atlas, mut counts) = (Self { kriged, layout, maps, spreads, counts: vec![] }, vec![0; count]);
        atlas.kriged.samples.iter().filter_map(|sample| atlas.step_of(sample)).for_each(|step| counts[step] += 1);
        atlas.counts = counts;
        Ok(atlas)
    }

    /// The one that is chosen, or else that with most samples.
    pub fn shown_step(&self, chosen: Option<usize>) -> usize {
        chosen
            .or_else(|| Some(self.counts.iter().enumerate().rev().max_by_key(|(_, count)| *count)?.0))
            .unwrap_or(0)
            .min(self.maps.len() - 1)
    }

    /// The map that a sample is on, if any.
    pub fn step_of(&self, sample: &FieldSample) -> Option<usize> {
        self.kriged.calendar.map_or(Some(0), |_| self.step_on(sample.day?))
    }

    pub fn step_on(&self, day: Day) -> Option<usize> {
        usize::try_from(self.kriged.calendar?.step_at(day.number())).ok().filter(|step| *step < self.maps.len())
    }

    /// Of each map, over its area.
    pub fn means(&self) -> Vec<f64> {
        let grid = &self.layout.domain.grid;
        let areas: Vec<f64> = self.layout.cells.iter().map(|&cell| grid.dx(grid.column_and_row(cell).1)).collect();
        let usual = mean(areas.iter().copied());
        self.maps
            .iter()
            .map(|map| mean(map.iter().zip(&areas).map(|(estimate, area)| f64::from(estimate[0]) * area / usual)))
            .collect()
    }
}
