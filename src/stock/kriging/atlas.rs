//! A kriged field on a grid, with a map for each step of time.

use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;

use super::layout::KrigingGrid;
use super::samples::{FieldSample, point};
use super::{Kriged, in_parallel};
use crate::base::statistics::{mean, percentile};
use crate::base::words::thousands;
use crate::base::{Monitor, Problem, Result};
use crate::data::Measurements;
use crate::ocean::Day;

/// The limit on cells times maps. So many estimates take 240 MB.
const MOST_ESTIMATES: usize = 30_000_000;

pub struct Atlas {
    pub kriged: Arc<Kriged>,
    pub layout: KrigingGrid,
    /// By step and by cell of the layout: the value and its variance, in the middle of the step.
    pub maps: Array2<[f32; 2]>,
    /// The range of the middle 99% of the values, and of the variances, so that every map can have the same colours.
    pub spreads: [[f64; 2]; 2],
    /// The number of samples on each map.
    pub counts: Vec<usize>,
}

impl Atlas {
    pub fn new(kriged: Arc<Kriged>, table: &Measurements, monitor: Monitor) -> Result<Self> {
        let layout = KrigingGrid::new(table, kriged.settings.cell_size, kriged.calendar.is_some())?;
        let count = kriged.calendar.map_or(1, |calendar| calendar.len);
        let cells = layout.cells.len();
        if count * cells > MOST_ESTIMATES {
            let [count, cells, most] = [count, cells, MOST_ESTIMATES].map(|number| thousands(number as f64));
            let cause = format!("{count} maps of {cells} cells are over the limit of {most} estimates");
            return Err(Problem::new(cause, "Choose larger cells, a longer stride or fewer months"));
        }
        let points: Vec<_> = layout.cells.iter().map(|&cell| point(layout.centre(cell), kriged.is_planar)).collect();
        let backdrop = kriged.backdrop_at(points.iter().copied());
        let tick = monitor.stage("Kriging the maps", count);
        let mut maps = Array2::from_elem((count, cells), [0.0; 2]);
        let rows = Vec::from_iter(maps.outer_iter_mut()).into_par_iter().enumerate();
        rows.filter(|_| !monitor.is_stopped()).for_each(|(step, mut map)| {
            let day = kriged.calendar.map(|calendar| calendar.middle(step as i64));
            let wanted: Vec<_> = points.iter().map(|&point| (point, day)).collect();
            for (cell, estimate) in in_parallel(&kriged.kriger, &wanted, false).iter().enumerate() {
                map[cell] = [(estimate.value + backdrop[cell]) as f32, estimate.variance.min(f32::MAX.into()) as f32];
            }
            tick();
        });
        monitor.unless_stopped()?;
        let thinned = |part: usize| maps.iter().step_by((maps.len() / 50_000) | 1).map(move |both| both[part].into());
        let spreads = [0, 1].map(|part| [0.005, 0.995].map(|share| percentile(thinned(part), share)));
        let mut atlas = Self { kriged, layout, maps, spreads, counts: vec![0; count] };
        for sample in &atlas.kriged.samples {
            if let Some(step) = atlas.step_of(sample) {
                atlas.counts[step] += 1;
            }
        }
        Ok(atlas)
    }

    /// The step that is chosen, or else the first with the most samples.
    pub fn shown_step(&self, chosen: Option<usize>) -> usize {
        let fullest = || Some(self.counts.iter().enumerate().rev().max_by_key(|(_, count)| *count)?.0);
        chosen.or_else(fullest).unwrap_or(0).min(self.maps.nrows() - 1)
    }

    /// The map that a sample is on, if any.
    pub fn step_of(&self, sample: &FieldSample) -> Option<usize> {
        self.kriged.calendar.map_or(Some(0), |_| self.step_on(sample.day?))
    }

    pub fn step_on(&self, day: Day) -> Option<usize> {
        usize::try_from(self.kriged.calendar?.step_at(day.number())).ok().filter(|step| *step < self.maps.nrows())
    }

    /// Each map's mean value, weighted by the cells' areas.
    pub fn means(&self) -> Vec<f64> {
        let grid = &self.layout.domain.grid;
        let areas: Vec<f64> = self.layout.cells.iter().map(|&cell| grid.dx(grid.column_and_row(cell).1)).collect();
        let mean_area = mean(areas.iter().copied());
        let weighted = |([value, _], area): (&[f32; 2], &f64)| f64::from(*value) * area / mean_area;
        self.maps.outer_iter().map(|map| mean(map.iter().zip(&areas).map(weighted))).collect()
    }
}
