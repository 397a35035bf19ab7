//! What the tables of several views share.

use crate::data::{Fishing, Survey};
use crate::model::{ParameterLayout, Parameters, Setup};
use crate::project::fields;
use crate::views::prelude::*;

/// A row for each water cell in the month in view.
pub fn by_cell(study: &Study, header: &[&str], values: impl Fn(Cell) -> Vec<Value>) -> Vec<u8> {
    let (domain, month) = (&study.project().setup.domain, study.month().to_string());
    let row = |cell: Cell| {
        let at = domain.grid.centre(cell);
        [vec![month.as_str().into(), at.lon.into(), at.lat.into()], values(cell)].concat()
    };
    to_csv(&[&["month", "lon", "lat"], header].concat(), domain.water().map(|(cell, _)| row(cell)))
}

pub fn month_index(study: &Study) -> usize {
    (study.month() - study.project().setup.period.first) as usize
}

pub const EFFORT_COLUMNS: [&str; 5] = ["fleet", "month", "lon", "lat", "effort"];

pub fn effort_row(study: &Study, entry: &Fishing, rest: impl IntoIterator<Item = Value>) -> Vec<Value> {
    let (setup, at) = (&study.project().setup, study.project().setup.domain.grid.centre(entry.cell));
    let names = [setup.fleets[entry.fleet.0].label.clone(), setup.period.month(entry.month).to_string()];
    names.map(Value::from).into_iter().chain([at.lon, at.lat, entry.effort].map(Value::from)).chain(rest).collect()
}

pub fn of_model<T>(study: &Study, work: impl FnOnce(&Setup, &Survey, &Parameters) -> Result<T>) -> Result<T> {
    let setup = &study.project().setup;
    work(setup, &*fields::driven_survey(study)?, &ParameterLayout::new(setup).conform(&study.project().parameters))
}
