//! Numbers measured at times or at places: a table of series, or of scattered samples.

use std::path::PathBuf;

use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::ocean::{Calendar, Day};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measurements {
    pub path: PathBuf,
    /// Whether the rows are series in time, and not scattered samples.
    pub are_series: bool,
    /// Whether places are x and y, in any one unit.
    pub is_planar: bool,
    pub names: Vec<String>,
    pub rows: Vec<Observation>,
    /// What could not be read, by line.
    pub faults: Vec<(usize, String)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Observation {
    pub line: usize,
    pub day: Option<Day>,
    /// East and then north.
    pub at: Option<[f64; 2]>,
    /// A value for each of [`Measurements::names`].
    pub values: Vec<Option<f64>>,
}

/// One column at equal steps.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    pub name: String,
    pub path: PathBuf,
    pub calendar: Calendar,
    pub values: Vec<Option<f64>>,
}

impl Measurements {
    /// The first and the last date.
    pub fn span(&self) -> Option<[Day; 2]> {
        let days = || self.rows.iter().filter_map(|row| row.day);
        let order = |a: &Day, b: &Day| a.number().total_cmp(&b.number());
        Some([days().min_by(order)?, days().max_by(order)?])
    }

    pub fn calendar(&self) -> Option<Calendar> {
        Calendar::fitted_to(self.rows.iter().filter_map(|row| row.day))
    }

    pub fn series(&self, column: usize) -> Result<Series> {
        let remedy = "Put the dates down a column, and not across the top. `tagdrift inspect` shows how it is read";
        let undated = || Problem::new("no row has a date that can be read", remedy).in_file(&self.path);
        let calendar = self.calendar().ok_or_else(undated)?;
        let name = self.names[column].clone();
        let mut found = vec![None; calendar.len];
        for (line, day, value) in self.rows.iter().filter_map(|row| Some((row.line, row.day?, row.values[column]?))) {
            let step = calendar.step_dated(day);
            if let Some((earlier, _)) = found[step as usize].replace((line, value)) {
                let date = calendar.name(step);
                let cause = format!("{} has a second value for {date}, after that on line {earlier}", quoted(&name));
                let remedy = format!(
                    "Sum the rows of each {}, or name the column that tells the series apart with --column series=NAME",
                    calendar.stride.noun()
                );
                return Err(Problem::new(cause, remedy).in_file(&self.path).at_line(line));
            }
        }
        let values = found.into_iter().map(|found| Some(found?.1)).collect();
        Ok(Series { name, path: self.path.clone(), calendar, values })
    }
}

impl Series {
    /// The mean of the series over a step of any calendar.
    pub fn during(&self, calendar: Calendar, step: i64) -> Option<f64> {
        let known = || self.values[self.calendar.steps_during(calendar, step)].iter().flatten();
        known().next().map(|_| known().sum::<f64>() / known().count() as f64)
    }

    pub fn known(&self) -> impl Iterator<Item = f64> + Clone {
        self.values.iter().flatten().copied()
    }

    /// A problem whose cause is the name of the series followed by `predicate`.
    pub fn problem(&self, predicate: &str, remedy: impl Into<String>) -> Problem {
        Problem::new(format!("{} {predicate}", quoted(&self.name)), remedy).in_file(&self.path)
    }

    pub fn check_varies(&self) -> Result<()> {
        match self.known().next() {
            None => Err(self.problem("has no values", "Choose another column")),
            Some(first) if self.known().all(|value| value == first) => {
                Err(self.problem(&format!("is constant at {first}, so it tells nothing"), "Choose another column"))
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
impl Series {
    /// A series that starts in 1974.
    pub fn for_test(name: &str, stride: crate::ocean::Stride, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<_> = values.into_iter().map(|value| Some(value).filter(|value| value.is_finite())).collect();
        let calendar = Calendar::covering(crate::ocean::Period::single("1974-01".parse().unwrap()), stride).unwrap();
        Self { name: name.into(), path: "test.csv".into(), calendar: calendar.cut(0..values.len()), values }
    }
}
