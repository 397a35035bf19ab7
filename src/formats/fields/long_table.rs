//! Fields and index series in tables: a row for each place and time, or for a series, a row of months for each year.

use std::collections::BTreeSet;

use super::FieldFile;
use super::lattice::{Lattice, LatticeAxis};
use super::raster::{Raster, RasterWindow, TimeStep, nearest_level};
use super::table_rows::{FieldRow, FieldRows};
use crate::base::statistics::sorted;
use crate::base::{Problem, Result};
use crate::formats::text::Text;

/// A row's level, step, row and column.
type RowPlace = [usize; 4];

pub struct LongTable {
    /// Each variable's name and unit.
    variables: Vec<(String, String)>,
    lattice: Lattice,
    steps: Vec<TimeStep>,
    levels: Vec<f64>,
    is_planar: bool,
    /// The rows in order of place, each with a value of every variable.
    rows: Vec<(RowPlace, Vec<f64>)>,
}

fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values = sorted(values);
    values.dedup();
    values
}

impl LongTable {
    pub fn read(text: &Text, warnings: &mut Vec<Problem>) -> Result<Self> {
        let FieldRows { variables, rows, is_yearly, is_planar } = FieldRows::read(text, warnings)?;
        let [lons, lats] = [0, 1].map(|i| distinct(rows.iter().filter_map(|row| Some(row.at?[i]))));
        let levels = distinct(rows.iter().filter_map(|row| row.level));
        let dates: Vec<_> = rows.iter().filter_map(|row| row.date).collect::<BTreeSet<_>>().into_iter().collect();
        let place = |row: &FieldRow| {
            let index = |axis: &[f64], value: Option<f64>| axis.partition_point(|&other| Some(other) < value);
            let step = dates.partition_point(|&date| Some(date) < row.date);
            let [lon, lat] = [0, 1].map(|i| row.at.map(|at| at[i]));
            [index(&levels, row.level), step, index(&lats, lat), index(&lons, lon)]
        };
        let mut placed: Vec<(RowPlace, FieldRow)> = rows.into_iter().map(|row| (place(&row), row)).collect();
        placed.sort_by_key(|(place, _)| *place);
        let cells = placed.iter().map(|([.., row, column], _)| (row, column)).collect::<BTreeSet<_>>().len();
        let [across, up] = [lons.len(), lats.len()];
        if across * up > 8 * cells {
            let cause = format!(
                "its {cells} places, at {across} longitudes and {up} latitudes, are scattered and not on a grid"
            );
            return Err(Problem::new(cause, "Put the values on a grid first, as `tagdrift krige` does"));
        }
        if let Some(pair) = placed.windows(2).filter(|pair| pair[0].0 == pair[1].0).min_by_key(|pair| pair[1].1.line) {
            let cause = format!("this row has the same place and time as line {}", pair[0].1.line);
            return Err(text.problem(pair[1].1.line, cause, "Keep one row for each place and time"));
        }
        let lattice = if lons.is_empty() {
            Lattice::Everywhere
        } else {
            Lattice::regular(LatticeAxis::around(lons), LatticeAxis::around(lats))?
        };
        let step = if is_yearly { TimeStep::whole_year } else { TimeStep::at };
        let mut steps: Vec<TimeStep> = dates.into_iter().map(step).collect();
        let rows = placed.into_iter().map(|(place, row)| (place, row.values)).collect();
        if is_planar {
            hold_until_the_next(&mut steps);
        }
        Ok(Self { variables, lattice, steps, levels, is_planar, rows })
    }
}

/// Makes each step last until the next, as in admove, where a time starts its step. A lone step holds for all time.
fn hold_until_the_next(steps: &mut Vec<TimeStep>) {
    let mut starts: Vec<f64> = steps.iter().map(|step| step.date.in_months()).collect();
    let [.., before, last] = starts[..] else { return steps.clear() };
    starts.push(2.0 * last - before);
    steps.iter_mut().zip(starts.windows(2)).for_each(|(step, ends)| step.span = Some([ends[0], ends[1]]));
}

impl FieldFile for LongTable {
    fn variables(&self) -> Vec<String> {
        self.variables.iter().map(|(name, _)| name.clone()).collect()
    }

    fn raster(&self, variable: &str, level: Option<f64>) -> Result<Raster<'_>> {
        let variable = self.variables.iter().position(|(name, _)| name == variable).unwrap_or(0);
        let level = nearest_level(&self.levels, level);
        let read = move |step: usize, window: &RasterWindow| {
            let [first, last] = [window.rows.start, window.rows.end]
                .map(|row| self.rows.partition_point(|(place, _)| *place < [level, step, row, 0]));
            let mut values = vec![f64::NAN; window.len()];
            let rows = self.rows[first..last].iter().filter(|(place, _)| window.columns.contains(&place[3]));
            for ([.., row, column], all) in rows {
                values[window.index(*row, *column)] = all[variable];
            }
            Ok(values)
        };
        Ok(Raster {
            unit: self.variables[variable].1.clone(),
            steps: self.steps.clone(),
            is_climatology: self.steps.last().is_some_and(|step| step.date.year <= 1),
            levels: self.levels.clone(),
            level: self.levels.get(level).copied(),
            records: Some(self.rows.len()),
            is_planar: self.is_planar,
            ..Raster::new("table", self.lattice.clone(), read)
        })
    }
}
