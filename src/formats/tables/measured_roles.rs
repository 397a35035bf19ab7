//! The roles in a table of series or of samples, and whether a table is one.

use std::collections::HashSet;

use super::guess::Hints;
use super::header::InputTable;
use super::kinds::stage_of;
use super::measured::MOST_GROUPS;
use super::numbers::amount;
use super::reading::{ColumnPart, ColumnRole, Decimal, Reading, TableKind};
use super::roles::{Candidate, candidates, fits, planar_candidates};
use super::vocabulary::ColumnHeading;
use super::{by_values, dates};
use crate::ocean::{Calendar, Period};

/// Fewer could not be kriged, and are more likely a short table of something else.
const FEWEST_SAMPLES: usize = 30;
/// No tag lasts longer.
const LONGEST_TRACK_IN_YEARS: usize = 12;

pub fn reading(table: &InputTable, hints: &Hints, kind: TableKind) -> Reading {
    let given: Vec<(ColumnRole, usize)> =
        hints.columns.iter().filter_map(|(role, name)| Some((*role, table.find(name.as_ref()?)?))).collect();
    let (on_plane, on_globe) = (planar_candidates(table), candidates(table));
    let is_placed = |found: &[Candidate]| {
        [ColumnPart::Lat, ColumnPart::Lon].iter().all(|&part| found.iter().any(|c| c.part == part))
    };
    let is_far = |&(role, column): &(ColumnRole, usize)| {
        matches!(role.part, ColumnPart::Lat | ColumnPart::Lon) && !fits(role.part, &table.sample(column, 200))
    };
    let is_planar = kind == TableKind::Samples
        && (hints.is_planar || given.iter().any(is_far) || (is_placed(&on_plane) && !is_placed(&on_globe)));
    let mut found = if is_planar { on_plane } else { on_globe };
    // Dates on a plane are those of the globe, where tags' may be counted in months.
    found.retain(|c| c.part != ColumnPart::Date || fits(ColumnPart::Date, &table.sample(c.column, 200)));
    by_values::add_candidates(table, &mut found, &given);
    let Hints { dates, decimal, .. } = *hints;
    let mut reading =
        Reading { sheet: table.name().map(String::from), kind, dates, decimal, is_planar, ..Reading::default() };
    for role in kind.roles().into_iter().filter(|role| !hints.columns.contains(&(*role, None))) {
        if let Some(best) = found.iter().filter(|c| c.part == role.part).min_by_key(|c| c.doubt) {
            reading.assign(&table.names[best.column], Some(role));
        }
    }
    given.iter().for_each(|&(role, column)| reading.assign(&table.names[column], Some(role)));
    let free = |reading: &Reading| {
        (0..table.names.len()).filter(|&column| !reading.columns.contains_key(&table.names[column])).collect::<Vec<_>>()
    };
    let are_years = |column: &usize| {
        table.values(*column).next().is_some()
            && table.sample(*column, 200).iter().filter(|cell| cell.len() != 4 || dates::year(cell).is_none()).count()
                <= table.len().min(200) / 10
    };
    let is_week = |column: &usize| {
        ColumnHeading::new(&table.names[*column]).says_any(&["week", "wk", "semana", "semaine", "woche"])
            && table.sample(*column, 200).iter().all(|cell| cell.parse().is_ok_and(|week: u8| week <= 53))
    };
    if kind == TableKind::Series && given.iter().all(|(role, _)| !is_of_time(role.part)) && table.len() > 1 {
        let all = |test: fn(&str) -> bool| {
            (0..table.names.len().min(2)).find(|&column| {
                let cells = table.sample(column, 200);
                cells.len() > 1 && cells.iter().all(|cell| test(cell))
            })
        };
        let is_decimal_year = |cell: &str| {
            cell.find(['.', ',']) == Some(4)
                && dates::year(&cell[..4]).is_some()
                && cell[5..].bytes().all(|digit| digit.is_ascii_digit())
        };
        if let Some(column) = all(|cell| dates::season(cell).is_some()) {
            reading.assign(&table.names[column], Some(ColumnPart::Year.into()));
        } else if let Some(column) =
            all(is_decimal_year).filter(|_| !reading.has(ColumnPart::Date) && !reading.has(ColumnPart::Year))
        {
            reading.assign(&table.names[column], Some(ColumnPart::Date.into()));
        }
    }
    if kind == TableKind::Series && !reading.has(ColumnPart::Date) && !reading.has(ColumnPart::Year) {
        free(&reading)
            .into_iter()
            .take(2)
            .find(are_years)
            .into_iter()
            .for_each(|column| reading.assign(&table.names[column], Some(ColumnPart::Year.into())));
    }
    if reading.has(ColumnPart::Year) && !reading.has(ColumnPart::Week) {
        free(&reading)
            .into_iter()
            .find(is_week)
            .into_iter()
            .for_each(|column| reading.assign(&table.names[column], Some(ColumnPart::Week.into())));
    }
    let (values, words): (Vec<usize>, Vec<usize>) =
        free(&reading).into_iter().partition(|&column| is_numeric(table, column));
    if !reading.has(ColumnPart::Value) {
        // R numbers its rows in a column with no heading.
        let values =
            values.into_iter().filter(|&column| column > 0 || !(table.names[0] == "column 1" && table.is_serial(0)));
        values.for_each(|column| reading.assign(&table.names[column], Some(ColumnPart::Value.into())));
    }
    let is_group = |column: &usize| (2..=MOST_GROUPS).contains(&table.values(*column).collect::<HashSet<_>>().len());
    if kind == TableKind::Series
        && !reading.has(ColumnPart::Group)
        && 3 * distinct_rows(table, &reading, is_of_time) <= 2 * table.len()
    {
        words
            .into_iter()
            .find(is_group)
            .into_iter()
            .for_each(|column| reading.assign(&table.names[column], Some(ColumnPart::Group.into())));
    }
    reading
}

fn is_of_time(part: ColumnPart) -> bool {
    part < ColumnPart::Lat || matches!(part, ColumnPart::Quarter | ColumnPart::Week)
}

fn is_numeric(table: &InputTable, column: usize) -> bool {
    let cells = table.sample(column, 200);
    2 * cells.iter().filter(|cell| amount(cell, Decimal::Point).is_some()).count() > cells.len()
}

/// How many of the rows differ in the columns with some roles.
fn distinct_rows(table: &InputTable, reading: &Reading, counts: impl Fn(ColumnPart) -> bool) -> usize {
    let columns: Vec<usize> =
        reading.columns.iter().filter(|(_, role)| counts(role.part)).filter_map(|(name, _)| table.find(name)).collect();
    table
        .body
        .clone()
        .map(|row| columns.iter().map(|&column| table.sheet.cell(row, column)).collect::<Vec<_>>())
        .collect::<HashSet<_>>()
        .len()
}

/// The reading of a table whose rows are series or samples, given what it would be as records of tags or effort.
pub fn instead_of(table: &InputTable, records: &Reading, hints: &Hints) -> Option<Reading> {
    let is_headed = |parts: &[ColumnPart]| {
        candidates(table).iter().chain(&planar_candidates(table)).any(|c| parts.contains(&c.part) && c.doubt < 20)
            || hints.columns.iter().any(|(role, _)| parts.contains(&role.part))
    };
    let is_placed = is_headed(&[ColumnPart::Lat, ColumnPart::Lon, ColumnPart::Cwp]);
    let names_fish = records.columns.values().any(|role| {
        role.is_later
            || matches!(
                role.part,
                ColumnPart::Released | ColumnPart::Batch | ColumnPart::Recaptured | ColumnPart::TagType
            )
    });
    let own = reading(table, hints, if is_placed { TableKind::Samples } else { TableKind::Series });
    if hints.is_measured || hints.columns.iter().any(|(role, _)| role.part == ColumnPart::Value) {
        return Some(own);
    } else if stage_of(table).is_some()
        || !own.has(ColumnPart::Value)
        || hints.columns.iter().any(|(role, _)| !own.kind.roles().contains(role))
    {
        return None;
    }
    let says = |words: &[&str]| table.names.iter().any(|name| ColumnHeading::new(name).says_any(words));
    let is_of_fish = records.has(ColumnPart::Effort)
        || records.has(ColumnPart::Length)
        || names_fish
        || (records.has(ColumnPart::Tag) && says(&["tag", "ptt", "animal", "fish", "individual"]));
    if !is_placed {
        let is_one_to_a_date =
            own.has(ColumnPart::Group) || 10 * distinct_rows(table, &own, is_of_time) >= 9 * table.len();
        // Any two columns of decimals could be a position, but tags are not released at equal steps.
        let days = dated(table, &own).filter_map(|when| when.first_day());
        let is_regular = Calendar::fitted_to(days)
            .is_some_and(|calendar| calendar.stride.days() >= 7.0 && 4 * calendar.len <= 5 * table.len());
        let is_dated = own.has(ColumnPart::Date) || own.has(ColumnPart::Year);
        return (is_dated
            && is_one_to_a_date
            && !records.has(ColumnPart::Tag)
            && (is_regular || !(names_fish || records.has(ColumnPart::Lat))))
        .then_some(own);
    }
    let [lons, lats, places] = [&[ColumnPart::Lon][..], &[ColumnPart::Lat], &[ColumnPart::Lon, ColumnPart::Lat]]
        .map(|parts| distinct_rows(table, &own, |part| parts.contains(&part)));
    let is_scattered = table.len() >= FEWEST_SAMPLES && lons * lats > 8 * places;
    let is_fished = records.kind == TableKind::Effort
        && (records.has(ColumnPart::Gear) || records.has(ColumnPart::Flag) || records.has(ColumnPart::Fleet));
    let is_like_a_track = matches!(records.kind, TableKind::Tracks | TableKind::Events)
        && (records.has(ColumnPart::Tag) || years_spanned(table, &own) <= LONGEST_TRACK_IN_YEARS)
        && (records.has(ColumnPart::Tag) && says(&["tag", "ptt", "animal"])
            || !says(&["station", "cast", "haul", "tow", "cruise"])
                && !table
                    .names
                    .iter()
                    .any(|name| ColumnHeading::new(name).says("sample") && !ColumnHeading::new(name).says("depth")));
    let is_named = records.kind != TableKind::Effort && records.has(ColumnPart::Species);
    (is_scattered && !is_of_fish && !is_fished && !is_like_a_track && !is_named).then_some(own)
}

/// As far as one column tells.
fn dated(table: &InputTable, reading: &Reading) -> impl Iterator<Item = dates::When> {
    let column =
        reading.column(ColumnPart::Date).or(reading.column(ColumnPart::Year)).and_then(|name| table.find(name));
    column.into_iter().flat_map(|column| table.values(column)).filter_map(|cell| dates::read(cell, Default::default()))
}

fn years_spanned(table: &InputTable, reading: &Reading) -> usize {
    Period::spanning(dated(table, reading).map(|when| when.month)).map_or(0, |period| period.len() / 12)
}
