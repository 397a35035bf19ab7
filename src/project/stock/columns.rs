//! Finds columns of series and of samples by name, and the obvious ones where none is named.

use super::StockSettings;
use super::work::StockWork;
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::data::{Measurements, Series};
use crate::project::import;
use crate::project::study::Study;
use crate::stock::caution;
use crate::stock::forecast::LaggedInput;
use crate::stock::hidden::{AssessmentSettings, Landings};

/// A column of one of the project's tables.
#[derive(Clone)]
pub struct Column<'a> {
    /// The column's name, with its file's in front if an earlier table has one like it.
    pub name: String,
    pub table: &'a Measurements,
    pub index: usize,
}

impl Column<'_> {
    /// Whether the column's name has any of these words.
    fn says(&self, words: &[&str]) -> bool {
        let name = self.table.names[self.index].to_lowercase();
        name.split(|c: char| !c.is_alphabetic()).any(|word| words.contains(&word))
    }

    /// Whether the column names its rows, and measures nothing.
    fn is_label(&self) -> bool {
        self.says(&["id", "station", "cast", "haul", "tow", "cruise", "code", "row"])
    }

    fn is_catch(&self) -> bool {
        self.says(&["catch", "landings", "landed", "tonnes", "tons", "captura", "desembarque"])
    }

    /// Whether the column could be what a port lands.
    fn is_amount(&self) -> bool {
        let is_effort = self.says(&["effort", "boats", "vessels", "trips", "days"]);
        let is_index = self.says(&["sst", "temp", "temperature", "price", "cpue", "index", "nino", "soi"]);
        let mut values = self.table.rows.iter().filter_map(|row| row.values[self.index]);
        !is_effort && !is_index && values.all(|value| value >= 0.0)
    }
}

pub fn columns(study: &Study) -> Vec<Column<'_>> {
    let mut columns: Vec<Column> = Vec::new();
    for (i, table) in study.records.measured.iter().enumerate() {
        let is_taken = |name: &String| study.records.measured[..i].iter().any(|earlier| earlier.names.contains(name));
        let name = |name: &String| {
            if is_taken(name) { format!("{}/{name}", import::stem(&table.path)) } else { name.clone() }
        };
        columns.extend(table.names.iter().enumerate().map(|(index, own)| Column { name: name(own), table, index }));
    }
    columns
}

/// The names of the columns of series, or of samples.
pub fn column_names(study: &Study, of_series: bool) -> Vec<String> {
    columns(study).into_iter().filter(|column| column.table.are_series == of_series).map(|column| column.name).collect()
}

/// The column of this name in any letter case, among the series, among the samples, or with no kind given, among both.
pub fn column<'a>(study: &'a Study, name: &str, of_series: Option<bool>) -> Result<Column<'a>> {
    let mut columns = columns(study);
    columns.retain(|column| of_series.is_none_or(|of_series| column.table.are_series == of_series));
    let kind = of_series.map_or("series or samples", |of_series| if of_series { "series" } else { "samples" });
    let Some(first) = columns.first() else {
        let cause = format!("there is no table of {kind} with a column of numbers");
        return Err(Problem::new(cause, "Add one, by dropping it on the window or with `tagdrift data`"));
    };
    let exact = columns.iter().find(|column| column.name == name);
    let found =
        exact.or_else(|| columns.iter().find(|column| column.name.to_lowercase() == name.trim().to_lowercase()));
    found.cloned().ok_or_else(|| {
        let names: Vec<String> = columns.iter().take(40).map(|column| quoted(&column.name)).collect();
        let cause = if name.is_empty() {
            "no column is chosen".into()
        } else {
            format!("there is no column of numbers {} among the {kind}", quoted(name))
        };
        Problem::new(cause, format!("Choose from {}", names.join(", "))).in_file(&first.table.path)
    })
}

pub(super) fn series(study: &Study, name: &str) -> Result<Series> {
    let Column { name, table, index } = column(study, name, Some(true))?;
    Ok(Series { name, ..table.series(index)? })
}

/// The landings, and their totals as a series.
pub(super) fn landings(study: &Study, settings: &AssessmentSettings) -> Result<(Landings, Series)> {
    let ports: Vec<Series> = settings.ports.iter().map(|name| series(study, name)).collect::<Result<_>>()?;
    let total = settings.total.as_ref().map(|name| series(study, name)).transpose()?;
    let like = ports.first().or(total.as_ref()).cloned().map_or_else(|| series(study, ""), Ok)?;
    let landings = Landings::new(&ports, total.as_ref(), settings.closed_below)?;
    let totals = landings.as_series(&like);
    Ok((landings, totals))
}

/// Cautions that say which columns a work takes by default, where there were others to take.
pub fn assumed(study: &Study, work: StockWork) -> Vec<Problem> {
    let given = &study.project.stock;
    let filled = stock(study);
    let doubt = |is_blank: bool, what: &str, taken: Vec<String>, of_series: bool, flag: &str| {
        let mut others = column_names(study, of_series);
        others.retain(|name| !taken.contains(name));
        let list = |names: &[String]| names.iter().take(8).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
        let cause = format!("{what} taken to be {}, and not {}", list(&taken), list(&others));
        caution(is_blank && !others.is_empty(), cause, &format!("Choose with {flag}"))
    };
    let lacks_ports = given.hidden.ports.is_empty() && given.hidden.total.is_none() && filled.hidden.total.is_none();
    let lacks_index = given.cycles.index.is_empty() && study.records.measured.len() < 2;
    let catch = doubt(lacks_ports, "the catch is", filled.hidden.ports, true, "--ports");
    let index = doubt(lacks_index, "the index is", vec![filled.cycles.index], true, "--index");
    let target =
        doubt(given.forecast.target.is_empty(), "the target is", vec![filled.forecast.target], true, "--target");
    let value = doubt(given.kriging.value.is_empty(), "the value is", vec![filled.kriging.value], false, "--value");
    match work {
        StockWork::Forecast => Vec::from_iter(target),
        StockWork::Variogram => Vec::from_iter(value),
        StockWork::IndexLags => index.into_iter().chain(catch).collect(),
        StockWork::Hidden | StockWork::Lags | StockWork::Spectrum => Vec::from_iter(catch),
        StockWork::Comparison | StockWork::Atlas => vec![],
    }
}

/// The settings with every blank filled that can be, and every name as its table spells it.
pub fn stock(study: &Study) -> StockSettings {
    let mut stock = study.project.stock.clone();
    let columns = columns(study);
    let (series, samples): (Vec<&Column>, Vec<&Column>) =
        columns.iter().filter(|column| !column.is_label()).partition(|column| column.table.are_series);
    let catch = series.iter().find(|column| column.is_catch() && column.is_amount());
    let obvious = catch.or(series.iter().find(|column| column.is_amount())).or(series.first());
    let fill = |name: &mut String, default: Option<&&Column>| {
        let exact = columns.iter().find(|column| column.name == *name);
        let spelt = exact.or_else(|| columns.iter().find(|column| column.name.to_lowercase() == name.to_lowercase()));
        if let Some(column) = spelt.or(default.copied().filter(|_| name.is_empty())) {
            name.clone_from(&column.name);
        }
    };
    let StockSettings { forecast, kriging, hidden, lags, cycles, .. } = &mut stock;
    fill(&mut forecast.target, obvious);
    fill(&mut kriging.value, samples.first());
    if forecast.inputs.0.is_empty() {
        forecast.inputs.0.push(LaggedInput { name: forecast.target.clone(), lag: 0 });
    }
    if hidden.ports.is_empty() && hidden.total.is_none() {
        let total = series.iter().find(|column| column.name.to_lowercase().starts_with("total"));
        let is_port = |column: &&&Column| {
            total.is_some_and(|total| std::ptr::eq(total.table, column.table) && total.index != column.index)
                && column.is_amount()
        };
        let ports = series.iter().filter(is_port).chain(obvious.filter(|_| total.is_none()));
        hidden.ports = ports.map(|column| column.name.clone()).collect();
        hidden.total = total.map(|column| column.name.clone());
    }
    let sets = [&mut forecast.inputs].into_iter().chain(&mut forecast.other_inputs);
    let inputs = sets.flat_map(|set| &mut set.0).map(|input| &mut input.name);
    inputs.chain(&mut hidden.ports).chain(&mut hidden.total).chain(&mut lags.drivers).for_each(|name| fill(name, None));
    let is_landed = |column: &Column| hidden.ports.iter().chain(&hidden.total).any(|name| *name == column.name);
    let of_landings =
        |column: &Column| series.iter().any(|other| is_landed(other) && std::ptr::eq(other.table, column.table));
    let others = || series.iter().filter(|column| !is_landed(column));
    let of_other_table = series.iter().find(|column| !of_landings(column));
    fill(&mut cycles.index, of_other_table.or(others().find(|column| !column.is_amount())).or(others().next()));
    if lags.drivers.is_empty() {
        lags.drivers = if samples.is_empty() {
            vec![cycles.index.clone()]
        } else {
            samples.iter().take(4).map(|column| column.name.clone()).collect()
        };
    }
    stock
}
