//! Finds columns of series and of samples by name, and the obvious ones where none is named.

use super::StockSettings;
use super::work::StockWork;
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::data::{Measurements, Series};
use crate::project::import;
use crate::project::study::Study;
use crate::stock::forecast::LaggedInput;
use crate::stock::hidden::{AssessmentSettings, Landings};

/// A column of one of the project's tables.
#[derive(Clone)]
pub struct Column<'a> {
    /// With its file's name in front, if an earlier table has one like it.
    pub name: String,
    pub table: &'a Measurements,
    pub index: usize,
}

impl Column<'_> {
    fn says(&self, words: &[&str]) -> bool {
        self.table.names[self.index]
            .to_lowercase()
            .split(|c: char| !c.is_alphabetic())
            .any(|word| words.contains(&word))
    }

    /// It names a row, and measures nothing.
    fn is_label(&self) -> bool {
        self.says(&["id", "station", "cast", "haul", "tow", "cruise", "code", "row"])
    }

    fn is_catch(&self) -> bool {
        self.says(&["catch", "landings", "landed", "tonnes", "tons", "captura", "desembarque"])
    }

    /// Whether it could be what a port lands.
    fn is_amount(&self) -> bool {
        !self.says(&[
            "effort",
            "sst",
            "temp",
            "temperature",
            "price",
            "cpue",
            "index",
            "nino",
            "soi",
            "boats",
            "vessels",
            "trips",
            "days",
        ]) && self.table.rows.iter().all(|row| row.values[self.index].is_none_or(|value| value >= 0.0))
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

/// Those of series, or of samples.
pub fn column_names(study: &Study, of_series: bool) -> Vec<String> {
    columns(study).into_iter().filter(|column| column.table.are_series == of_series).map(|column| column.name).collect()
}

/// In any letter case: of series, of samples, or with no kind given, of either.
pub fn column<'a>(study: &'a Study, name: &str, of_series: Option<bool>) -> Result<Column<'a>> {
    let mut columns = columns(study);
    columns.retain(|column| of_series.is_none_or(|of_series| column.table.are_series == of_series));
    let kind = of_series.map_or("series or samples", |of_series| if of_series { "series" } else { "samples" });
    let first = columns.first().ok_or_else(|| {
        Problem::new(
            format!("there is no table of {kind} with a column of numbers"),
            "Add one, by dropping it on the window or with `tagdrift data`",
        )
    })?;
    let found = columns
        .iter()
        .find(|column| column.name == name)
        .or_else(|| columns.iter().find(|column| column.name.to_lowercase() == name.trim().to_lowercase()));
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

/// With the totals as a series.
pub(super) fn landings(study: &Study, settings: &AssessmentSettings) -> Result<(Landings, Series)> {
    let ports: Vec<Series> = settings.ports.iter().map(|name| series(study, name)).collect::<Result<_>>()?;
    let total = settings.total.as_ref().map(|name| series(study, name)).transpose()?;
    let like = ports.first().or(total.as_ref()).cloned().map_or_else(|| series(study, ""), Ok)?;
    let landings = Landings::new(&ports, total.as_ref(), settings.closed_below)?;
    let totals = landings.as_series(&like);
    Ok((landings, totals))
}

/// Says which columns some work takes for want of being told, where there were others to take.
pub fn assumed(study: &Study, work: StockWork) -> Vec<Problem> {
    let (given, filled) = (&study.project.stock, stock(study));
    let doubt = |is_blank: bool, what: &str, taken: Vec<String>, of_series: bool, flag: &str| {
        let mut others = column_names(study, of_series);
        others.retain(|name| !taken.contains(name));
        let list = |names: &[String]| names.iter().take(8).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
        (is_blank && !others.is_empty()).then(|| {
            Problem::new(
                format!("{what} taken to be {}, and not {}", list(&taken), list(&others)),
                format!("Choose with {flag}"),
            )
        })
    };
    let catch = doubt(
        given.hidden.ports.is_empty() && given.hidden.total.is_none() && filled.hidden.total.is_none(),
        "the catch is",
        filled.hidden.ports,
        true,
        "--ports",
    );
    let doubts = match work {
        StockWork::Forecast => [
            doubt(given.forecast.target.is_empty(), "the target is", vec![filled.forecast.target], true, "--target"),
            None,
        ],
        StockWork::Variogram => {
            [doubt(given.kriging.value.is_empty(), "the value is", vec![filled.kriging.value], false, "--value"), None]
        }
        StockWork::IndexLags => [
            doubt(
                given.cycles.index.is_empty() && study.records.measured.len() < 2,
                "the index is",
                vec![filled.cycles.index],
                true,
                "--index",
            ),
            catch,
        ],
        StockWork::Hidden | StockWork::Lags | StockWork::Spectrum => [catch, None],
        StockWork::Comparison | StockWork::Atlas => [None, None],
    };
    doubts.into_iter().flatten().collect()
}

/// The settings with every blank filled that can be, and every name as its table spells it.
pub fn stock(study: &Study) -> StockSettings {
    let (mut stock, columns) = (study.project.stock.clone(), columns(study));
    let (series, samples): (Vec<&Column>, Vec<&Column>) =
        columns.iter().filter(|column| !column.is_label()).partition(|column| column.table.are_series);
    let obvious = series
        .iter()
        .find(|column| column.is_catch() && column.is_amount())
        .or(series.iter().find(|column| column.is_amount()))
        .or(series.first());
    let fill = |name: &mut String, column: Option<&&Column>| {
        let spelt = columns
            .iter()
            .find(|column| column.name == *name)
            .or_else(|| columns.iter().find(|column| column.name.to_lowercase() == name.to_lowercase()));
        spelt
            .or(column.copied().filter(|_| name.is_empty()))
            .into_iter()
            .for_each(|column| name.clone_from(&column.name));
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
        hidden.ports = series
            .iter()
            .filter(is_port)
            .chain(obvious.filter(|_| total.is_none()))
            .map(|column| column.name.clone())
            .collect();
        hidden.total = total.map(|column| column.name.clone());
    }
    let inputs = [&mut forecast.inputs]
        .into_iter()
        .chain(&mut forecast.other_inputs)
        .flat_map(|set| &mut set.0)
        .map(|input| &mut input.name);
    inputs.chain(&mut hidden.ports).chain(&mut hidden.total).chain(&mut lags.drivers).for_each(|name| fill(name, None));
    let is_landed = |column: &Column| hidden.ports.iter().chain(&hidden.total).any(|name| *name == column.name);
    let of_landings =
        |column: &Column| series.iter().any(|other| is_landed(other) && std::ptr::eq(other.table, column.table));
    fill(
        &mut cycles.index,
        series
            .iter()
            .find(|column| !of_landings(column))
            .or(series.iter().find(|column| !is_landed(column) && !column.is_amount()))
            .or(series.iter().find(|column| !is_landed(column))),
    );
    if lags.drivers.is_empty() {
        lags.drivers = if samples.is_empty() {
            vec![cycles.index.clone()]
        } else {
            samples.iter().take(4).map(|column| column.name.clone()).collect()
        };
    }
    stock
}
