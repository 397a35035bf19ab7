//! What a file of fields holds, in its own units and on its own grid.

use std::path::Path;

use crate::base::{Problem, Result};
use crate::formats::fields::{self, CellSums, Date, FieldSource, Raster, RasterWindow};
use crate::ocean::{Extent, Geometry, Month, Position};

/// What is asked of the file.
#[derive(Default, PartialEq)]
pub struct Query {
    pub variable: Option<String>,
    pub level: Option<f64>,
    pub at: Option<Position>,
    /// A row and a column, from 0 in the file's order.
    pub cell: Option<[usize; 2]>,
    /// The first month to summarise. With neither this nor `to`, only the first time is summarised.
    pub from: Option<Month>,
    pub to: Option<Month>,
}

pub struct FieldFacts {
    pub format: &'static str,
    pub variables: Vec<String>,
    pub variable: String,
    pub unit: String,
    pub is_series: bool,
    pub projection: Option<String>,
    pub shape: RasterWindow,
    /// The rows of a table.
    pub records: Option<usize>,
    pub extent: Option<Extent>,
    pub geometry: Geometry,
    /// The file's dates, in order.
    pub dates: Vec<Date>,
    pub is_climatology: bool,
    pub levels: Vec<f64>,
    pub level: Option<f64>,
    /// The times that are summarised. The spot is at the first.
    pub summarised: Vec<Date>,
    pub values: CellSums,
    pub spot: Option<QueriedCell>,
}

/// The cell that was asked for.
pub struct QueriedCell {
    pub cell: [usize; 2],
    /// The cell's coordinates, in degrees or in the projection's units.
    pub coordinates: Option<[f64; 2]>,
    pub value: Option<f64>,
}

impl FieldFacts {
    pub fn new(path: &Path, query: &Query, warnings: &mut Vec<Problem>) -> Result<Self> {
        let file = fields::open(FieldSource::on_disk(path), warnings)?;
        let variable = file.find(query.variable.as_deref())?;
        let level = query.level.map(|level| level_meant_in(&*file, path, &variable, level, warnings));
        let raster = file.raster(&variable, level)?;
        let steps = chosen_steps(&raster, query)?;
        let mut values = CellSums::EMPTY;
        for &step in &steps {
            for window in raster.lattice.whole().bands() {
                (raster.read)(step, &window)?.into_iter().for_each(|value| values.add(value, 1.0));
            }
        }
        let mut dates: Vec<Date> = raster.steps.iter().map(|step| step.date).collect();
        let summarised = steps.iter().filter_map(|&i| dates.get(i).copied()).collect();
        dates.sort_unstable();
        let checks = [raster.lattice.check(), raster.check_level(query.level)];
        warnings.extend(checks.into_iter().filter_map(Result::err).map(|problem| problem.in_file(path)));
        Ok(Self {
            spot: spot(&raster, steps[0], query)?,
            format: raster.format,
            variables: file.variables(),
            variable,
            is_series: raster.lattice == fields::Lattice::Everywhere,
            projection: raster.lattice.projection().map(String::from),
            shape: raster.lattice.whole(),
            extent: raster.lattice.extent(),
            geometry: if raster.is_planar { Geometry::Plane } else { Geometry::Sphere },
            unit: raster.unit,
            records: raster.records,
            is_climatology: raster.is_climatology,
            levels: raster.levels,
            level: raster.level,
            dates,
            summarised,
            values,
        })
    }
}

/// The level of a file that a person means by a number, which may be in metres where the file's depths are not.
pub fn level_meant(path: &Path, variable: &str, number: f64, warnings: &mut Vec<Problem>) -> f64 {
    let file = fields::open(FieldSource::on_disk(path), &mut vec![]);
    file.map_or(number, |file| level_meant_in(&*file, path, variable, number, warnings))
}

fn level_meant_in(
    file: &dyn fields::FieldFile,
    path: &Path,
    variable: &str,
    number: f64,
    warnings: &mut Vec<Problem>,
) -> f64 {
    let meant = file
        .find(Some(variable))
        .and_then(|variable| Ok(file.raster(&variable, None)?.level_meant(number)))
        .ok()
        .flatten();
    meant.map_or(number, |(level, note)| {
        warnings.push(note.in_file(path));
        level
    })
}

/// The steps that the query asks for, in order of date, and at least one.
fn chosen_steps(raster: &Raster, query: &Query) -> Result<Vec<usize>> {
    let mut steps: Vec<usize> = (0..raster.steps.len().max(1)).collect();
    steps.sort_by_key(|&i| raster.steps.get(i).map(|step| step.date));
    if query.from.or(query.to).is_none() || raster.steps.is_empty() {
        return Ok(vec![steps[0]]);
    }
    let (first, last) = (raster.steps[steps[0]].date, raster.steps[steps[steps.len() - 1]].date);
    let months = query.from.map_or(i32::MIN, Date::months_to)..=query.to.map_or(i32::MAX, Date::months_to);
    steps.retain(|&i| raster.steps[i].months().iter().any(|(month, _)| months.contains(month)));
    let none = || Problem::new("the file has no time in those months", format!("Choose some from {first} to {last}"));
    if steps.is_empty() { Err(none()) } else { Ok(steps) }
}

fn spot(raster: &Raster, step: usize, query: &Query) -> Result<Option<QueriedCell>> {
    let lattice = &raster.lattice;
    let whole = raster.lattice.whole();
    let (row, column) = match (query.cell, query.at) {
        (Some([row, column]), _) if row < whole.rows.end && column < whole.columns.end => (row, column),
        (Some([row, column]), _) => {
            let cause =
                format!("there is no row {row} and column {column} in {} by {}", whole.rows.end, whole.columns.end);
            return Err(Problem::new(cause, "Count both from 0"));
        }
        (None, Some(at)) => lattice.nearest(at)?.ok_or_else(|| {
            let extent = lattice.extent().map(|extent| extent.to_string()).unwrap_or_default();
            Problem::new(format!("{at} is outside the field"), format!("Choose a place from {extent}"))
        })?,
        (None, None) if whole.len() == 1 => (0, 0),
        (None, None) => return Ok(None),
    };
    let value = (raster.read)(step, &RasterWindow { rows: row..row + 1, columns: column..column + 1 })?[0];
    let value = Some(value).filter(|value| value.is_finite());
    Ok(Some(QueriedCell { cell: [row, column], coordinates: lattice.coordinates(row, column), value }))
}
