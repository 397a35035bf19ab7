//! Huse and Ottersen's Table 1, with the best of their forecasts of recruitment and its rivals.

use std::path::Path;

use super::{PROJECT, Sample, load_measured};
use crate::base::Result;
use crate::project::storage;
use crate::stock::forecast::{ForecastSettings, Training};

const TABLE: &str = "cod.csv";
/// The rival sets of inputs in their Table 3.
const RIVALS: [&str; 7] = ["CS", "N", "TS,N", "TS", "TS,CS", "TS,TLE:1", "TS,LB:1"];

const TITLES: [(&str, &str); 10] = [
    ("CR", "Cod recruits"),
    ("CB", "Cod biomass"),
    ("CS", "Cod spawners"),
    ("CF", "Cod landings"),
    ("TLE", "Cod liver energy"),
    ("LB", "Capelin biomass"),
    ("HB", "Young herring"),
    ("TA", "Mean temperature"),
    ("TS", "September temperature"),
    ("N", "North Atlantic Oscillation"),
];

/// The sample's files. The data are real, so every seed gives the same tables.
pub fn generate(seed: u64) -> Result<Vec<(String, Vec<u8>)>> {
    let mut files: Vec<(String, Vec<u8>)> =
        Sample::Cod.data_files().map(|(name, contents)| (name.into(), contents.into())).collect();
    let mut project = load_measured(Sample::Cod, &[(TABLE, Sample::Cod.fetch(TABLE.as_ref())?)], seed)?;
    let inputs = |text: &str| text.parse().expect("these are inputs");
    let stock = &mut project.stock;
    stock.forecast = ForecastSettings {
        target: "CR".into(),
        lead: 3,
        inputs: inputs("TS,CS,LB:1"),
        from: Some(1979),
        trainings: [Training::LeaveOneOut, Training::Past].into(),
        other_inputs: RIVALS.map(inputs).into(),
        ..ForecastSettings::default()
    };
    TITLES.into_iter().for_each(|(column, title)| stock.set_title(column, title));
    stock.hidden.ports = vec!["CF".into()];
    stock.cycles.index = "N".into();
    stock.lags.drivers = vec!["TA".into(), "LB".into()];
    (stock.lags.most_lag, stock.lags.most_lead) = (8, 3);

    files.push((PROJECT.into(), storage::to_text(&project, Path::new(""))?.into()));
    Ok(files)
}
