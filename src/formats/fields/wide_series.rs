//! A series as NOAA lays it out: a year and its twelve months on each line, among titles and notes.

use std::collections::BTreeMap;

use csv::StringRecord;

use super::UNNAMED;
use super::calendar::Date;
use super::dates::month_of_index;
use super::table_rows::{FieldRow, FieldRows, is_blank, is_filled};
use crate::base::words::{counted, quoted};
use crate::base::{Problem, Result};
use crate::formats::delimited::{number, records};
use crate::formats::text::Text;

/// The column of the year, and each month's.
#[derive(Clone, Copy)]
pub struct MonthColumns(usize, [usize; 12]);

pub const UNTITLED: MonthColumns = MonthColumns(0, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);

/// The columns of a header that has a year and all twelve months.
pub fn months(header: &StringRecord) -> Option<MonthColumns> {
    let column = |month: u8| {
        header.iter().position(|cell| month_of_index(cell).or(cell.trim_start_matches('X').parse().ok()) == Some(month))
    };
    let year = header.iter().position(|cell| ["year", "yr", "yyyy"].contains(&cell.to_lowercase().as_str()))?;
    Some(MonthColumns(year, (1..=12).map(column).collect::<Option<Vec<_>>>()?.try_into().ok()?))
}

/// Reads the series. Where the years start again, as after the anomalies in the SOI's file, there is another variable.
pub fn read(
    text: &Text,
    separator: u8,
    decimal: char,
    MonthColumns(of_year, of_months): MonthColumns,
    warnings: &mut Vec<Problem>,
) -> Result<FieldRows> {
    if !of_months.is_sorted() {
        let cause = "the months do not run from January, so their years are in doubt";
        return Err(text.problem(1, cause, "Write a row for each month, with its date"));
    }
    let mut tables: Vec<BTreeMap<Date, (usize, f64)>> = vec![];
    let mut notes = Vec::<usize>::new();
    let mut short = None;
    for (line, record) in records(text, separator).filter(|(_, record)| is_filled(record)) {
        // In fixed columns a wide negative number runs into the one before.
        let spaced: Vec<String> =
            record.iter().map(|cell| if separator == b' ' { cell.replace('-', " -") } else { cell.into() }).collect();
        let cells: Vec<&str> =
            spaced.iter().flat_map(|cell| cell.trim().split(|c| c == ' ' && separator == b' ')).collect();
        let year = cells.get(of_year).and_then(|cell| cell.trim_end_matches('*').parse().ok());
        let year = year.filter(|year| (1000..3000).contains(year));
        // The first line may give the first and last years.
        let Some(year) = year.filter(|_| cells.len() > 2 || !tables.is_empty()) else {
            match (&cells[..], tables.last_mut()) {
                // A number alone below the years is what stands for no value.
                ([cell], Some(table)) if number(cell, decimal).is_some() => {
                    for (_, value) in table.values_mut().filter(|(_, value)| Some(*value) == number(cell, decimal)) {
                        *value = f64::NAN;
                    }
                }
                (_, table) => notes.extend(table.map(|_| line)),
            }
            continue;
        };
        if tables.last().is_none_or(|table| table.keys().any(|date| date.year == year)) {
            tables.push(BTreeMap::new());
            short = None;
        }
        // Between spaces a blank leaves no mark, so only the last year may stop early.
        if let Some(short) = short {
            let remedy = "Write -999 where there is no value, or give the table a header such as time,lon,lat,sst";
            return Err(text.problem(short, "this is not a year with its twelve months", remedy));
        }
        short = (separator == b' ' && cells.len() <= of_months[11]).then_some(line);
        for (month, i) in (1..).zip(of_months) {
            let (Some(date), Some(&cell)) = (Date::new(year, month, 1), cells.get(i)) else { continue };
            let value = if is_blank(cell) { Some(f64::NAN) } else { number(cell, decimal) };
            let value =
                value.ok_or_else(|| text.problem(line, format!("{} is not a number", quoted(cell)), "Correct it"))?;
            tables.last_mut().expect("one was started").insert(date, (line, value));
        }
    }
    if tables.first().is_none_or(|table| table.len() < 12) {
        let cause = "no line names the columns of a field or of a series, above a row of them";
        return Err(text.problem(1, cause, "Start the table with a header such as time,lon,lat,sst or date,soi"));
    }
    if let Some(&first) = notes.first() {
        let cause = format!("{} with no year, from here on, not read", counted(notes.len(), "line"));
        warnings.push(text.problem(first, cause, "They are taken to be notes"));
    }
    let name = |n: usize| (if tables.len() == 1 { UNNAMED.into() } else { format!("table{n}") }, String::new());
    let lines: BTreeMap<Date, usize> = tables.iter().flatten().map(|(&date, &(line, _))| (date, line)).collect();
    let row = |(date, line)| {
        let values = tables.iter().map(|table| table.get(&date).map_or(f64::NAN, |entry| entry.1)).collect();
        FieldRow { line, at: None, date: Some(date), level: None, values }
    };
    let variables = (1..=tables.len()).map(name).collect();
    Ok(FieldRows { variables, rows: lines.into_iter().map(row).collect(), is_yearly: false, is_planar: false })
}
