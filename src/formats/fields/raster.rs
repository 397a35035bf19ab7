//! One variable of a file, whatever its format. Its values stay in the file until a window of them is asked for.

use std::ops::Range;

use super::calendar::Date;
use super::lattice::Lattice;
use crate::base::{Problem, Result};

/// The most values that are read at once, which bounds the memory that a file of any size can take.
const MOST_VALUES: usize = 2_000_000;

/// A block of a raster's rows and columns, in the file's own order.
#[derive(Clone, Debug, PartialEq)]
pub struct RasterWindow {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

impl RasterWindow {
    pub fn len(&self) -> usize {
        self.rows.len() * self.columns.len()
    }

    /// The row and column of each cell, row by row.
    pub fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        self.rows.clone().flat_map(|row| self.columns.clone().map(move |column| (row, column)))
    }

    pub fn index(&self, row: usize, column: usize) -> usize {
        (row - self.rows.start) * self.columns.len() + column - self.columns.start
    }

    /// Cuts the window into bands of rows that are small enough to read.
    pub fn bands(self) -> impl Iterator<Item = Self> {
        let Self { rows, columns } = self;
        let height = (MOST_VALUES / columns.len().max(1)).max(1);
        let tops = rows.clone().step_by(height);
        tops.map(move |top| Self { rows: top..rows.end.min(top + height), columns: columns.clone() })
    }
}

/// One time of a variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeStep {
    pub date: Date,
    /// The time that the step is the mean of, where the file says, in months since the year 0.
    pub span: Option<[f64; 2]>,
}

impl TimeStep {
    pub fn at(date: Date) -> Self {
        Self { date, span: None }
    }

    pub fn whole_year(date: Date) -> Self {
        Self { date, span: Some([0, 12].map(|months| f64::from(12 * date.year + months))) }
    }

    /// The part of each year that the step is the mean of, if its span runs from one year's March, say, to a later's.
    pub fn recurring(&self) -> Option<[f64; 2]> {
        let [from, to] = self.span?;
        (to - from > 12.5 && (0.5..11.0).contains(&((to - from) % 12.0)))
            .then(|| [from.round(), (from + (to - from) % 12.0).round()])
    }

    /// The months since the year 0 that the step covers, each with its share. With no span it is a day of its month.
    pub fn months(&self) -> Vec<(i32, f64)> {
        let span = self.recurring().or(self.span).filter(|[from, to]| (1e-3..12_000.0).contains(&(to - from)));
        let Some([from, to]) = span else { return vec![(self.date.months(), 1.0 / 30.0)] };
        let share = |month: i32| (month, to.min(f64::from(month) + 1.0) - from.max(month.into()));
        (from.floor() as i32..to.ceil() as i32).map(share).filter(|&(_, share)| share > 1e-4).collect()
    }
}

/// Gives a window of a step, row by row, unpacked, and not a number where there is no value.
type WindowReader<'a> = Box<dyn Fn(usize, &RasterWindow) -> Result<Vec<f64>> + 'a>;

pub struct Raster<'a> {
    pub format: &'static str,
    pub unit: String,
    pub lattice: Lattice,
    /// The time steps. A raster with no dates has none here, and is read as the one step 0.
    pub steps: Vec<TimeStep>,
    /// Whether its years mean nothing.
    pub is_climatology: bool,
    pub levels: Vec<f64>,
    /// The level that is read.
    pub level: Option<f64>,
    /// Why `level` may not be the level that was meant.
    pub doubt_of_level: Option<Problem>,
    /// The metres in the levels' unit, if that is a length other than the metre.
    pub metres_per_level: Option<f64>,
    /// The number of rows, if the file is a table.
    pub records: Option<usize>,
    /// Whether its degrees stand for kilometres on a plane.
    pub is_planar: bool,
    pub read: WindowReader<'a>,
}

impl<'a> Raster<'a> {
    /// Whether the level that is read is the one that was asked for, or is the surface.
    pub fn check_level(&self, wanted: Option<f64>) -> Result<()> {
        match wanted {
            Some(_) if self.levels.is_empty() => Err(Problem::new("the variable has no levels", "Do not choose one")),
            Some(_) => Ok(()),
            None => self.doubt_of_level.clone().map_or(Ok(()), Err),
        }
    }

    /// The level that a person means by a number, and a note of its depth, if the levels are lengths but not metres. The
    /// number is in the file's unit if it is within a tenth of a level, and otherwise in whichever unit brings it nearer.
    pub fn level_meant(&self, number: f64) -> Option<(f64, Problem)> {
        let metres = self.metres_per_level.filter(|_| !self.levels.is_empty())?;
        let [as_given, as_metres] = [number, number / metres].map(|wanted| {
            let level = self.levels[nearest_level(&self.levels, Some(wanted))];
            (level, (level.abs() / wanted.abs()).ln().abs())
        });
        let (level, _) = if as_given.1 > 0.1 && as_metres.1 < as_given.1 { as_metres } else { as_given };
        let cause =
            format!("the levels are not in metres, and {number} is taken for level {level}, at {} m", level * metres);
        Some((level, Problem::new(cause, "For another, give its level as the file has it")))
    }

    /// A raster with no unit, dates or levels.
    pub(super) fn new(
        format: &'static str,
        lattice: Lattice,
        read: impl Fn(usize, &RasterWindow) -> Result<Vec<f64>> + 'a,
    ) -> Self {
        let (unit, steps, is_climatology, levels, level, doubt_of_level, records, is_planar) = Default::default();
        let (read, metres_per_level) = (Box::new(read), None);
        Self {
            format,
            unit,
            lattice,
            steps,
            is_climatology,
            levels,
            level,
            doubt_of_level,
            metres_per_level,
            records,
            is_planar,
            read,
        }
    }
}

/// Which of some levels is nearest the one wanted, or else the surface. Depths and heights differ only in sign.
pub(super) fn nearest_level(levels: &[f64], wanted: Option<f64>) -> usize {
    let distance = |&i: &usize| (levels[i].abs() - wanted.unwrap_or(0.0).abs()).abs();
    (0..levels.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
}
