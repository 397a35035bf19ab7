//! Finds the columns of a table of a field or a series, and reads its rows.

use std::collections::HashMap;

use csv::StringRecord;

use super::calendar::Date;
use super::dates::{Spelling, month_of_index};
use super::{UNNAMED, wide_series};
use crate::base::words::{counted, quoted};
use crate::base::{Problem, Result};
use crate::formats::delimited::{decimal_mark, number, records};
use crate::formats::tables::check_width;
use crate::formats::text::Text;
use crate::ocean::{Month, Position};

/// Whether a number is one that providers write for "no value", such as -99.9, 999.9 or -32768.
fn is_sentinel(value: f64) -> bool {
    let is_nines = |text: String| {
        text.matches('9').count() >= if value < 0.0 { 2 } else { 3 } && text.chars().all(|c| c == '9' || c == '.')
    };
    value.abs() > 9.0
        && ([-32_767.0, -32_768.0].contains(&value) || value.abs() >= 1e20 || is_nines(value.abs().to_string()))
}

pub struct FieldRow {
    pub line: usize,
    pub at: Option<[f64; 2]>,
    pub date: Option<Date>,
    pub level: Option<f64>,
    pub values: Vec<f64>,
}

pub struct FieldRows {
    /// Each variable's name and unit.
    pub variables: Vec<(String, String)>,
    pub rows: Vec<FieldRow>,
    /// Whether each row stands for a whole year.
    pub is_yearly: bool,
    /// Whether its places are x and y in kilometres.
    pub is_planar: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum FieldColumn {
    Lon,
    Lat,
    Date,
    Year,
    Month,
    Day,
    Level,
    X,
    Y,
}

/// A heading's name, and any unit in brackets after it.
fn name_and_unit(heading: &str) -> (&str, &str) {
    let (name, unit) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    (name.trim(), unit.trim_end_matches([')', ']']))
}

fn role(heading: &str) -> Option<FieldColumn> {
    Some(match name_and_unit(heading).0.to_lowercase().as_str() {
        "lon" | "long" | "longitude" | "lng" | "nav_lon" => FieldColumn::Lon,
        "lat" | "latitude" | "nav_lat" => FieldColumn::Lat,
        "time" | "valid_time" | "date" | "datetime" | "date_time" | "yearmonth" | "year_month" | "yyyymm" => {
            FieldColumn::Date
        }
        "x" => FieldColumn::X,
        "y" => FieldColumn::Y,
        "year" | "yr" | "yy" | "yyyy" => FieldColumn::Year,
        "month" | "mon" | "mo" | "mm" | "seas" => FieldColumn::Month,
        "day" | "dd" => FieldColumn::Day,
        "depth" | "zlev" | "lev" | "level" | "altitude" => FieldColumn::Level,
        _ => return None,
    })
}

pub fn is_blank(cell: &str) -> bool {
    ["", "NA", "N/A", "NaN", "null", "#N/A", "-", "*"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether any cell of a row has something in it.
pub fn is_filled(record: &StringRecord) -> bool {
    record.iter().any(|cell| !cell.is_empty())
}

/// A table below its header.
struct Body<'a> {
    text: &'a Text,
    separator: u8,
    /// The line of the header, or of a row of units below it.
    line: usize,
    header: StringRecord,
    decimal: char,
}

impl FieldRows {
    pub fn read(text: &Text, warnings: &mut Vec<Problem>) -> Result<Self> {
        let is_header = |record: &StringRecord| {
            let has = |wanted| record.iter().any(|heading| role(heading) == Some(wanted));
            let is_placed =
                (has(FieldColumn::Lon) && has(FieldColumn::Lat)) || (has(FieldColumn::X) && has(FieldColumn::Y));
            record.len() > 1
                && (is_placed || has(FieldColumn::Date) || has(FieldColumn::Year) || has(FieldColumn::Month))
        };
        // A title may hold the word "year" too, but is not followed by a row of its own width.
        let find = |&separator: &u8| {
            let head: Vec<_> = records(text, separator).take(100).filter(|(_, record)| is_filled(record)).collect();
            let is_table = |pair: &&[(usize, StringRecord)]| {
                let [header, next] = [&pair[0].1, &pair[1].1];
                is_header(header)
                    && (separator != b' ' || next.len() == header.len() || wide_series::months(header).is_some())
            };
            // A series may have no header, and then has a date, or a year and a month, before each value.
            let untitled = || {
                let (line, first) = head.first().filter(|(_, first)| {
                    first[0].starts_with(['1', '2']) && head.iter().all(|(_, other)| other.len() == first.len())
                })?;
                let names: &[&str] = match first.len() {
                    2 => &["date", UNNAMED],
                    3 if first[0].len() == 4 => &["year", "month", UNNAMED],
                    _ => return None,
                };
                Some((line - 1, names.into()))
            };
            let (line, header) = head.windows(2).find(is_table).map(|pair| pair[0].clone()).or_else(untitled)?;
            let body = records(text, separator).skip_while(|(at, _)| *at <= line).take(1000);
            let cells = body.flat_map(|(_, record)| record.iter().map(String::from).collect::<Vec<_>>());
            let decimal = decimal_mark(cells.filter(|cell| cell.replace(',', ".").parse::<f64>().is_ok()), separator);
            Some(Body { text, separator, line, header, decimal })
        };
        let mut read = match b",;\t| ".iter().find_map(find) {
            Some(body) => match wide_series::months(&body.header) {
                Some(columns) => wide_series::read(text, body.separator, body.decimal, columns, warnings)?,
                None => body.long(warnings)?,
            },
            None => wide_series::read(text, b' ', '.', wide_series::UNTITLED, warnings)?,
        };
        (0..read.variables.len()).for_each(|variable| warnings.extend(read.take_out_sentinels(variable)));
        Ok(read)
    }

    /// Makes gaps of the sentinels that stand clear of the other values: among depths in metres, -999 is a depth.
    fn take_out_sentinels(&mut self, variable: usize) -> Option<Problem> {
        let (sentinels, others): (Vec<_>, Vec<_>) =
            self.rows.iter_mut().map(|row| &mut row.values[variable]).partition(|value| is_sentinel(**value));
        let reach = others.into_iter().fold(0.0, |reach, value| value.abs().max(reach));
        let outlying =
            sentinels.into_iter().filter(|value| value.abs() > reach * if value.abs() < 999.0 { 2.0 } else { 1.0 });
        let gaps: Vec<f64> = outlying.map(|value| std::mem::replace(value, f64::NAN)).collect();
        let first = gaps.first()?;
        let name = quoted(&self.variables[variable].0);
        let cause = format!("{} of {name}, such as {first}, taken to mean no value", counted(gaps.len(), "cell"));
        Some(Problem::new(cause, "Those are gaps"))
    }
}

impl Body<'_> {
    fn records(&self) -> impl Iterator<Item = (usize, StringRecord)> {
        records(self.text, self.separator).filter(|(line, record)| *line > self.line && is_filled(record))
    }

    fn column(&self, wanted: FieldColumn) -> Option<usize> {
        self.header.iter().position(|heading| role(heading) == Some(wanted))
    }

    fn long(mut self, warnings: &mut Vec<Problem>) -> Result<FieldRows> {
        check_width(self.header.iter()).map_err(|problem| problem.in_file(&self.text.path).at_line(self.line))?;
        // ERDDAP puts a row of units below the names.
        let is_units = |record: &StringRecord| {
            record.iter().any(|cell| cell == "UTC" || cell.starts_with("degree"))
                || !record.iter().any(|cell| cell.contains(char::is_numeric) && !cell.starts_with(char::is_alphabetic))
        };
        let units = self.records().next().filter(|(_, record)| is_units(record));
        self.line = units.as_ref().map_or(self.line, |(line, _)| *line);
        let is_numeric = |cell: &str| number(cell, self.decimal).is_some() || cell.starts_with(char::is_numeric);
        let mut is_numbers = vec![false; self.header.len()];
        for (_, record) in self.records() {
            is_numbers.iter_mut().zip(&record).for_each(|(is_seen, cell)| *is_seen = *is_seen || is_numeric(cell));
            if is_numbers.iter().all(|is_seen| *is_seen) {
                break;
            }
        }
        let holds_numbers = |&i: &usize| is_numbers[i];
        let [lon, lat] = [FieldColumn::Lon, FieldColumn::Lat].map(|role| self.column(role));
        let plane = self.column(FieldColumn::X).zip(self.column(FieldColumn::Y)).filter(|_| lon.is_none());
        // On a plane a time may be a count of months.
        let clock =
            self.header.iter().position(|heading| heading.eq_ignore_ascii_case("t")).or(self.column(FieldColumn::Date));
        let clock = clock.filter(|&i| {
            let counts =
                |(line, record): (usize, StringRecord)| self.number(line, &record, i).is_ok_and(|t| t.abs() < 1800.0);
            plane.is_some() && self.records().next().is_some_and(counts)
        });
        let is_value = |i: usize| {
            role(&self.header[i]).is_none_or(|role| plane.is_none() && matches!(role, FieldColumn::X | FieldColumn::Y))
        };
        let named = (0..self.header.len()).filter(|&i| is_value(i) && !self.header[i].is_empty() && Some(i) != clock);
        let (mut columns, words): (Vec<usize>, Vec<usize>) = named.partition(holds_numbers);
        warnings.extend(words.iter().map(|&i| {
            Problem::new(format!("the column {} holds no numbers", quoted(&self.header[i])), "It is not read")
        }));
        // A depth is a level if places recur at several, or if there is only one. Otherwise it is the sea floor's.
        let mut level = self.column(FieldColumn::Level);
        let is_floor = |&mut i: &mut usize| {
            let mut depths = HashMap::new();
            let mut first = None;
            let mut is_flat = true;
            let has_one_each = self.records().all(|(_, record)| {
                let depth = record.get(i).map(String::from);
                is_flat &= *first.get_or_insert_with(|| depth.clone()) == depth;
                let place = [lon, lat].map(|column| record.get(column?).map(String::from));
                *depths.entry(place).or_insert_with(|| depth.clone()) == depth
            });
            has_one_each && !is_flat
        };
        columns.extend(level.take_if(is_floor));
        if columns.is_empty() || lon.is_some() != lat.is_some() {
            let remedy = "Give it a column of values, and either both lon and lat or neither";
            return Err(self.text.problem(self.line, "the table is not of a field or of a series", remedy));
        }
        let (date, month) = (self.column(FieldColumn::Date), self.column(FieldColumn::Month));
        let is_date = |cell: &str| cell.len() > 5 && month_of_index(cell).is_none();
        let is_of_dates = |&i: &usize| self.records().next().is_some_and(|(_, row)| row.get(i).is_some_and(is_date));
        let dated = date.or(month.filter(is_of_dates)).or(self.column(FieldColumn::Year).filter(|_| month.is_none()));
        let spelling = dated.filter(|_| clock.is_none()).map(|i| self.spelling(i, warnings)).transpose()?;
        let row = |(line, record): (usize, StringRecord)| {
            let is_short = record.len() < self.header.len() && self.separator == b' ';
            if is_short || record.iter().skip(self.header.len()).any(|cell| !cell.is_empty()) {
                let cause = "the row does not have the header's number of cells";
                return Err(self.text.problem(line, cause, "Correct it, and write decimals with a point"));
            }
            let needed = |i: usize| self.number(line, &record, i);
            let value = |&i: &usize| if record.get(i).is_some_and(is_blank) { Ok(f64::NAN) } else { needed(i) };
            let at = lon.zip(lat).map(|(lon, lat)| Ok([needed(lon)?, needed(lat)?]));
            let on_plane = |(x, y): (usize, usize)| {
                let cause = "the place is over 9,000 km from the origin";
                let far = || self.text.problem(line, cause, "Give x and y in kilometres");
                Position::on_plane(needed(x)?, needed(y)?).map(|at| [at.lon, at.lat]).ok_or_else(far)
            };
            let at = at.or(plane.map(on_plane));
            let months = clock.map(needed).transpose()?;
            let date = match dated.zip(spelling) {
                _ if clock.is_some() => {
                    months.and_then(|months| Date::from_months(f64::from(Date::months_to(Month::ZERO)) + months))
                }
                Some((i, spelling)) => record.get(i).and_then(|cell| spelling.read(cell)),
                None => month.map(|i| self.date_in_parts(line, &record, i)).transpose()?,
            };
            let at = at.transpose()?;
            let level = level.map(needed).transpose()?;
            Ok(FieldRow { line, at, date, level, values: columns.iter().map(value).collect::<Result<_>>()? })
        };
        let rows = self.records().map(row).collect::<Result<Vec<_>>>()?;
        let mut namesakes = HashMap::<&str, Vec<usize>>::new();
        self.header
            .iter()
            .enumerate()
            .for_each(|(i, heading)| namesakes.entry(name_and_unit(heading).0).or_default().push(i));
        let variable = |&i: &usize| {
            let (name, unit) = name_and_unit(&self.header[i]);
            // NOAA heads several columns ANOM, each after the one that it is the anomaly of.
            let twins = |j: usize| namesakes[name].partition_point(|&other| other < j);
            let before = i.checked_sub(1).map(|before| name_and_unit(&self.header[before]).0);
            let name = match (twins(self.header.len()), before) {
                (1, _) => name.into(),
                (_, Some(before)) if self.header.iter().filter(|other| *other == before).count() == 1 => {
                    format!("{before}_{name}")
                }
                _ => format!("{name}_{}", twins(i) + 1),
            };
            let stated = units.as_ref().and_then(|(_, units)| units.get(i)).filter(|unit| !is_blank(unit));
            (name, stated.unwrap_or(unit).into())
        };
        let is_yearly = spelling == Some(Spelling::DecimalYear)
            && rows.iter().all(|row| row.date.is_some_and(|date| (date.month, date.day) == (1, 1)));
        Ok(FieldRows { variables: columns.iter().map(variable).collect(), rows, is_yearly, is_planar: plane.is_some() })
    }

    fn number(&self, line: usize, record: &StringRecord, i: usize) -> Result<f64> {
        let cell = record.get(i).unwrap_or_default();
        number(cell, self.decimal).ok_or_else(|| {
            let cause = format!("{} under {} is not a number, or could be two", quoted(cell), quoted(&self.header[i]));
            self.text.problem(line, cause, "Write a plain number such as -12.5, with no mark between thousands")
        })
    }

    /// A row's date from columns of year, month and day. With no year it is a climatology's.
    fn date_in_parts(&self, line: usize, record: &StringRecord, month: usize) -> Result<Date> {
        let part = |role, default| self.column(role).map_or(Ok(default), |i| self.number(line, record, i));
        let named = record.get(month).and_then(month_of_index);
        let month = named.map_or_else(|| part(FieldColumn::Month, 1.0), |month| Ok(month.into()))?;
        let (year, day) = (part(FieldColumn::Year, 0.0)?, part(FieldColumn::Day, 1.0)?);
        let date = Date::new(year as i32, month as u8, day as u8).filter(|date| date.year == 0 || date.year >= 1000);
        let remedy = "Write years with four digits, and months from 1 to 12";
        date.ok_or_else(|| self.text.problem(line, format!("{year}-{month}-{day} is not a date"), remedy))
    }

    /// The one spelling that reads every date of a column.
    fn spelling(&self, column: usize, warnings: &mut Vec<Problem>) -> Result<Spelling> {
        let mut possible = Spelling::ALL.to_vec();
        let mut doubt = None;
        let mut previous = None;
        for (line, record) in self.records() {
            let cell = record.get(column).unwrap_or_default();
            if previous.replace(cell.to_owned()).as_deref() == Some(cell) {
                continue;
            }
            possible.retain(|spelling| spelling.read(cell).is_some());
            let Some(first) = possible.first() else {
                let cause = format!("{} is not a date, or is not spelt like the others", quoted(cell));
                return Err(self.text.problem(line, cause, "Write dates as 1977-10-15"));
            };
            if doubt.is_none() && *first == Spelling::DayFirst && first.read(cell) != Spelling::MonthFirst.read(cell) {
                let cause = format!("{} could have its day or its month first", quoted(cell));
                doubt = Some(self.text.problem(line, cause, "Write dates as 1977-10-15"));
            }
        }
        let Some(doubt) = doubt.filter(|_| possible.len() > 1) else { return Ok(possible[0]) };
        // Over several years, the firsts of the months are far likelier than the first twelve days of each January.
        let is_monthly = |spelling: &Spelling| {
            let dates: Vec<Date> =
                self.records().filter_map(|(_, record)| spelling.read(record.get(column)?)).collect();
            dates.iter().all(|date| date.day == 1) && dates.iter().any(|date| date.year != dates[0].year)
        };
        let monthly = possible.into_iter().find(is_monthly).ok_or(doubt.clone())?;
        warnings.push(Problem { remedy: "Every date is taken to be the first of a month".into(), ..doubt });
        Ok(monthly)
    }
}
