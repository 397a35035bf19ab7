//! A project's tables as CSV.

use super::Study;
use crate::analysis::{Fit, Layout, Parameter, Parameters, Setup};

use crate::base::Choice;
use crate::data::{Fate, Kind};
use crate::formats::parameter_table::COLUMNS;
use crate::formats::table::{Value, to_csv};

/// Every record with its fate.
pub fn ledger(study: &Study) -> Vec<u8> {
    let header = [
        "kind", "file", "line", "tag", "fleet", "month", "lon", "lat", "amount", "fate", "reason", "cell_lon",
        "cell_lat",
    ];
    let (records, setup) = (&*study.records, &study.project.setup);
    let rows = [Kind::Release, Kind::Recapture, Kind::Effort].into_iter().flat_map(|kind| {
        study.survey.ledger.entries(records, kind).map(move |entry| {
            let centre = entry.fate.cell().ok().map(|cell| setup.domain.grid.centre(cell));
            let reason = match entry.fate {
                Fate::Used(_) => "",
                Fate::Moved(_) => "on land",
                Fate::LeftOut(reason) => reason.key(),
            };
            vec![
                kind.key().into(),
                records.file_name(entry.origin).into(),
                (entry.origin.line as f64).into(),
                entry.tag.into(),
                entry.fleet.into(),
                entry.month.map(String::from).into(),
                entry.at.map(|at| at.lon).into(),
                entry.at.map(|at| at.lat).into(),
                entry.amount.into(),
                entry.fate.word().into(),
                reason.into(),
                centre.map(|at| at.lon).into(),
                centre.map(|at| at.lat).into(),
            ]
        })
    });
    to_csv(&header, rows)
}

/// The parameters in the layout that `evaluate` reads, with their units and any fit's errors.
pub fn parameters(setup: &Setup, values: &Parameters, fit: Option<&Fit>) -> Vec<u8> {
    let header = [&COLUMNS[..], &["se", "lower_95", "upper_95", "unit"]].concat();
    let row = |parameter: &Parameter| -> Vec<Value> {
        let (key, estimate) = (parameter.key, fit.and_then(|fit| fit.estimate(parameter.key)));
        let interval = estimate.and_then(|estimate| estimate.interval());
        vec![
            key.name.key().into(),
            key.fleet.map(|fleet| setup.fleets[fleet.0].label.as_str()).into(),
            key.season.map(|season| f64::from(season.0)).into(),
            key.region.map(|region| f64::from(region.0)).into(),
            parameter.get(values).into(),
            estimate.and_then(|estimate| estimate.se).into(),
            interval.map(|interval| interval.0).into(),
            interval.map(|interval| interval.1).into(),
            key.name.unit().into(),
        ]
    };
    to_csv(&header, Layout::new(setup).parameters.iter().map(row))
}
