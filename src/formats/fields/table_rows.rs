//! Finds the columns of a table of a field or a series, and reads its rows.

use csv::StringRecord;

use super::dates::{Spelling, month_named};
use super::{Date, UNNAMED};
use crate::base::words::{counted, quoted};
use crate::base::{Problem, Result};
use crate::formats::Text;
use crate::formats::delimited::{decimal_mark, number, records};

/// What providers of indices and grids write for "no value".
const SENTINELS: [f64; 7] = [-99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99_999.0];

pub struct Row {
    pub line: usize,
    pub at: Option<[f64; 2]>,
    pub date: Option<Date>,
    pub level: Option<f64>,
    pub values: Vec<f64>,
}

pub struct Rows {
    /// Names and units.
    pub variables: Vec<(String, String)>,
    pub rows: Vec<Row>,
    /// Whether each row stands for a whole year.
    pub is_yearly: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Lon,
    Lat,
    Date,
    Year,
    Month,
    Day,
    Level,
}

/// A heading's name, and any unit in brackets after it.
fn name_and_unit(heading: &str) -> (&str, &str) {
    let (name, unit) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    (name.trim(), unit.trim_end_matches([')', ']']))
}

fn role(heading: &str) -> Option<Role> {
    Some(match name_and_unit(heading).0.to_lowercase().as_str() {
        "lon" | "long" | "longitude" | "lng" | "nav_lon" => Role::Lon,
        "lat" | "latitude" | "nav_lat" => Role::Lat,
        "time" | "date" | "datetime" | "date_time" | "yearmonth" | "year_month" | "yyyymm" => Role::Date,
        "year" | "yr" | "yy" | "yyyy" => Role::Year,
        "month" | "mon" | "mo" | "mm" => Role::Month,
        "day" | "dd" => Role::Day,
        "depth" | "zlev" | "lev" | "level" | "altitude" => Role::Level,
        _ => return None,
    })
}

fn is_blank(cell: &str) -> bool {
    ["", "NA", "N/A", "NaN", "null", "#N/A", "-"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// A table below its header.
struct Body<'a> {
    text: &'a Text,
    separator: u8,
    /// That of the header, or of a row of units below it.
    line: usize,
    header: StringRecord,
    decimal: char,
}

impl Rows {
    pub fn read(text: &Text, warnings: &mut Vec<Problem>) -> Result<Self> {
        let is_header = |record: &StringRecord| {
            let has = |wanted| record.iter().any(|heading| role(heading) == Some(wanted));
            record.len() > 1
                && ((has(Role::Lon) && has(Role::Lat)) || has(Role::Date) || has(Role::Year) || has(Role::Month))
        };
        // A title may hold the word "year" too, but is not followed by a row of its own width.
        let find = |&separator: &u8| {
            let head: Vec<_> = records(text, separator)
                .take(100)
                .filter(|(_, record)| record.iter().any(|cell| !cell.is_empty()))
                .collect();
            let is_table = |pair: &&[(usize, StringRecord)]| {
                is_header(&pair[0].1) && (separator != b' ' || pair[1].1.len() == pair[0].1.len())
            };
            let (line, header) = head.windows(2).find(is_table)?[0].clone();
            let cells = records(text, separator)
                .skip_while(|(at, _)| *at <= line)
                .take(1000)
                .flat_map(|(_, record)| record.iter().map(String::from).collect::<Vec<_>>());
            let decimal = decimal_mark(cells.filter(|cell| cell.replace(',', ".").parse::<f64>().is_ok()), separator);
            Some(Body { text, separator, line, header, decimal })
        };
        let mut read = match b",;\t| ".iter().find_map(find) {
            Some(body) if body.header.iter().filter_map(month_named).count() < 12 => body.long(warnings)?,
            Some(body) => wide(text, body.separator, body.decimal, warnings)?,
            None => wide(text, b' ', '.', warnings)?,
        };
        let values = read.rows.iter_mut().flat_map(|row| &mut row.values);
        // Among depths in metres -999 is a depth, and is told from a sentinel by the values round it.
        let (sentinels, others): (Vec<_>, Vec<_>) = values.partition(|value| SENTINELS.contains(value));
        let least = others.into_iter().fold(0.0, |least, value| value.min(least));
        let gaps = sentinels
            .into_iter()
            .filter(|value| **value < 2.0 * least)
            .map(|value| std::mem::replace(value, f64::NAN))
            .collect::<Vec<_>>();
        if let Some(first) = gaps.first() {
            warnings.push(Problem::new(
                format!("{} such as {first} taken to mean no value", counted(gaps.len(), "cell")),
                "Those are gaps",
            ));
        }
        Ok(read)
    }
}

impl Body<'_> {
    fn records(&self) -> impl Iterator<Item = (usize, StringRecord)> {
        records(self.text, self.separator)
            .filter(|(line, record)| *line > self.line && record.iter().any(|cell| !cell.is_empty()))
    }

    fn column(&self, wanted: Role) -> Option<usize> {
        self.header.iter().position(|heading| role(heading) == Some(wanted))
    }

    fn long(mut self, warnings: &mut Vec<Problem>) -> Result<Rows> {
        // ERDDAP puts a row of units below the names.
        let is_units = |record: &StringRecord| {
            record.iter().any(|cell| cell == "UTC" || cell.starts_with("degree"))
                || !record.iter().any(|cell| cell.contains(char::is_numeric) && !cell.starts_with(char::is_alphabetic))
        };
        let units = self.records().next().filter(|(_, record)| is_units(record));
        self.line = units.as_ref().map_or(self.line, |(line, _)| *line);
        let holds_numbers = |&i: &usize| {
            self.records()
                .find_map(|(_, record)| {
                    record
                        .get(i)
                        .filter(|cell| !is_blank(cell))
                        .map(|cell| cell.starts_with(|c: char| !c.is_alphabetic()))
                })
                .unwrap_or(false)
        };
        let named = (0..self.header.len()).filter(|&i| role(&self.header[i]).is_none() && !self.header[i].is_empty());
        let (mut columns, words): (Vec<usize>, Vec<usize>) = named.partition(holds_numbers);
        warnings.extend(words.iter().map(|&i| {
            Problem::new(format!("the column {} holds no numbers", quoted(&self.header[i])), "It is not read")
        }));
        // With nothing else to be the value, a depth is the sea floor's.
        let mut level = self.column(Role::Level);
        columns.extend(level.take_if(|_| columns.is_empty()));
        if columns.is_empty() || self.column(Role::Lon).is_some() != self.column(Role::Lat).is_some() {
            let remedy = "Give it a column of values, and either both lon and lat or neither";
            return Err(self.text.problem(self.line, "the table is not of a field or of a series", remedy));
        }
        let (date, month) = (self.column(Role::Date), self.column(Role::Month));
        let is_of_dates = |&i: &usize| {
            self.records().next().is_some_and(|(_, record)| {
                record.get(i).is_some_and(|cell| cell.len() > 5 && month_named(cell).is_none())
            })
        };
        let dated = date.or(month.filter(is_of_dates)).or(self.column(Role::Year).filter(|_| month.is_none()));
        let spelling = dated.map(|i| self.spelling(i)).transpose()?;
        let row = |(line, record): (usize, StringRecord)| {
            if record.len() < self.header.len() && self.separator == b' '
                || record.iter().skip(self.header.len()).any(|cell| !cell.is_empty())
            {
                return Err(self.text.problem(
                    line,
                    "the row does not have the header's number of cells",
                    "Correct it, and write decimals with a point",
                ));
            }
            let needed = |i: usize| self.number(line, &record, i);
            let value = |&i: &usize| if record.get(i).is_some_and(is_blank) { Ok(f64::NAN) } else { needed(i) };
            let at =
                self.column(Role::Lon).zip(self.column(Role::Lat)).map(|(lon, lat)| Ok([needed(lon)?, needed(lat)?]));
            let date = match dated.zip(spelling) {
                Some((i, spelling)) => record.get(i).and_then(|cell| spelling.read(cell)),
                None => month.map(|i| self.date_in_parts(line, &record, i)).transpose()?,
            };
            Ok(Row {
                line,
                at: at.transpose()?,
                date,
                level: level.map(needed).transpose()?,
                values: columns.iter().map(value).collect::<Result<_>>()?,
            })
        };
        let rows = self.records().map(row).collect::<Result<Vec<_>>>()?;
        let variable = |&i: &usize| {
            let (name, unit) = name_and_unit(&self.header[i]);
            (name.into(), units.as_ref().and_then(|(_, units)| units.get(i)).unwrap_or(unit).into())
        };
        let is_yearly = spelling == Some(Spelling::DecimalYear)
            && rows.iter().all(|row| row.date.is_some_and(|date| (date.month, date.day) == (1, 1)));
        Ok(Rows { variables: columns.iter().map(variable).collect(), rows, is_yearly })
    }

    fn number(&self, line: usize, record: &StringRecord, i: usize) -> Result<f64> {
        let cell = record.get(i).unwrap_or_default();
        number(cell, self.decimal).ok_or_else(|| {
            let cause = format!("{} under {} is not a number, or could be two", quoted(cell), quoted(&self.header[i]));
            self.text.problem(line, cause, "Write a plain number such as -12.5, with no mark between thousands")
        })
    }

    /// From columns of year, month and day. With no year it is a climatology's.
    fn date_in_parts(&self, line: usize, record: &StringRecord, month: usize) -> Result<Date> {
        let part = |role, default| self.column(role).map_or(Ok(default), |i| self.number(line, record, i));
        let month =
            record.get(month).and_then(month_named).map_or_else(|| part(Role::Month, 1.0), |month| Ok(month.into()))?;
        let (year, day) = (part(Role::Year, 0.0)?, part(Role::Day, 1.0)?);
        let date = Date::new(year as i32, month as u8, day as u8).filter(|date| date.year == 0 || date.year >= 1000);
        date.ok_or_else(|| {
            self.text.problem(
                line,
                format!("{year}-{month}-{day} is not a date"),
                "Write years with four digits, and months from 1 to 12",
            )
        })
    }

    /// The one spelling that reads every date of a column.
    fn spelling(&self, column: usize) -> Result<Spelling> {
        let (mut possible, mut doubt, mut previous) = (Spelling::ALL.to_vec(), None, None);
        for (line, record) in self.records() {
            let cell = record.get(column).unwrap_or_default();
            if previous.replace(cell.to_owned()).as_deref() == Some(cell) {
                continue;
            }
            possible.retain(|spelling| spelling.read(cell).is_some());
            let Some(first) = possible.first() else {
                return Err(self.text.problem(
                    line,
                    format!("{} is not a date like those above it", quoted(cell)),
                    "Write dates as 1977-10-15",
                ));
            };
            if doubt.is_none() && possible.iter().any(|other| other.read(cell) != first.read(cell)) {
                let cause = format!("{} could have its day or its month first", quoted(cell));
                doubt = Some(self.text.problem(line, cause, "Write dates as 1977-10-15"));
            }
        }
        doubt.filter(|_| possible.len() > 1).map_or(Ok(possible[0]), Err)
    }
}

/// A series as NOAA lays it out: a year and its twelve months on each line, among titles and notes.
fn wide(text: &Text, separator: u8, decimal: char, warnings: &mut Vec<Problem>) -> Result<Rows> {
    let (mut rows, mut others) = (Vec::new(), Vec::new());
    for (line, record) in records(text, separator).filter(|(_, record)| record.iter().any(|cell| !cell.is_empty())) {
        // In fixed columns a wide negative number runs into the one before.
        let spaced: Vec<String> =
            record.iter().map(|cell| if separator == b' ' { cell.replace('-', " -") } else { cell.into() }).collect();
        let cells: Vec<&str> = spaced.iter().flat_map(|cell| cell.trim().split(' ')).collect();
        let year = cells[0].parse().ok().filter(|year| (1000..3000).contains(year));
        // The first line may give the first and last years.
        let Some(year) = year.filter(|_| cells.len() > 2 || !rows.is_empty()) else {
            others.extend((!rows.is_empty()).then_some(line));
            continue;
        };
        for (month, cell) in (1..=12).zip(&cells[1..]) {
            let value = if is_blank(cell) { Some(f64::NAN) } else { number(cell, decimal) };
            let remedy = "A table needs a header that names its columns, such as time, lon, lat and the value; or a year and its months on each line";
            let values =
                vec![value.ok_or_else(|| text.problem(line, format!("{} is not a number", quoted(cell)), remedy))?];
            rows.push(Row { line, at: None, date: Date::new(year, month, 1), level: None, values });
        }
    }
    if rows.len() < 12 || rows[11].line != rows[0].line {
        return Err(text.problem(
            1,
            "no line names the columns of a field or of a series",
            "Start the table with a header such as time,lon,lat,sst or date,soi",
        ));
    }
    if let Some(&first) = others.first() {
        warnings.push(text.problem(
            first,
            format!("{} with no year, from here on, not read", counted(others.len(), "line")),
            "They are taken to be notes",
        ));
    }
    Ok(Rows { variables: vec![(UNNAMED.into(), String::new())], rows, is_yearly: false })
}
