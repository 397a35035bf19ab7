//! What the tables and computations of several views share.

use crate::data::{Fishing, Survey};
use crate::model::{ParameterLayout, Parameters, Setup};
use crate::ocean::Day;
use crate::project::fields;
use crate::views::prelude::*;

/// A row for each water cell in the month in view.
pub fn by_cell(study: &Study, header: &[&str], values: impl Fn(Cell) -> Vec<Value>) -> Vec<u8> {
    let domain = &study.project().setup.domain;
    let month = study.month().to_string();
    let row = |cell: Cell| {
        let at = domain.grid.centre(cell);
        [row![&month, at.lon, at.lat], values(cell)].concat()
    };
    to_csv(&[&["month", "lon", "lat"], header].concat(), domain.water().map(|(cell, _)| row(cell)))
}

/// The month in view, counted from the model's start.
pub fn month_index(study: &Study) -> usize {
    (study.month() - study.project().setup.period.first) as usize
}

pub const EFFORT_COLUMNS: [&str; 5] = ["fleet", "month", "lon", "lat", "effort"];

/// The values of [`EFFORT_COLUMNS`], and then `rest`.
pub fn effort_row(study: &Study, entry: &Fishing, rest: impl IntoIterator<Item = Value>) -> Vec<Value> {
    let setup = &study.project().setup;
    let at = setup.domain.grid.centre(entry.cell);
    let mut row =
        row![&setup.fleets[entry.fleet.0].label, setup.period.month(entry.month), at.lon, at.lat, entry.effort];
    row.extend(rest);
    row
}

/// A time as its date, and as months since the model's start.
pub fn date_and_months(study: &Study, time: f64) -> Vec<Value> {
    row![Day::after_months(study.project().setup.period.first, time + 1e-9).map(|day| day.to_string()), time]
}

/// Does some work on the study's model: its setup, its survey with the covariates, and its present values.
pub fn of_model<T>(study: &Study, work: impl FnOnce(&Setup, &Survey, &Parameters) -> Result<T>) -> Result<T> {
    let setup = &study.project().setup;
    work(setup, &*fields::driven_survey(study)?, &ParameterLayout::new(setup).conform(&study.project().parameters))
}
