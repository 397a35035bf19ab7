//! The roles in a table of series or of samples, and whether a table is one.

use std::collections::HashSet;

use super::by_values;
use super::kinds::stage_of;
use super::roles::{Candidate, candidates, fits, planar_candidates};
use crate::base::statistics::{Between, median};
use crate::formats::tables::dates;
use crate::formats::tables::header::InputTable;
use crate::formats::tables::hints::Hints;
use crate::formats::tables::measured::MOST_GROUPS;
use crate::formats::tables::numbers::amount;
use crate::formats::tables::reading::{ColumnPart, ColumnRole, Decimal, Reading, TableKind};
use crate::formats::tables::vocabulary::ColumnHeading;
use crate::ocean::{Calendar, Period};

/// Fewer rows are more likely a short table of something else.
const FEWEST_SAMPLES: usize = 10;
/// No electronic tag lasts longer than this.
const LONGEST_TRACK_IN_YEARS: usize = 12;

pub fn reading(table: &InputTable, hints: &Hints, kind: TableKind) -> Reading {
    use ColumnPart::*;
    let given = hints.given(table);
    let on_plane = planar_candidates(table);
    let on_globe = candidates(table);
    let is_placed = |found: &[Candidate]| [Lat, Lon].iter().all(|&part| found.iter().any(|c| c.part == part));
    let is_far = |&(role, column): &(ColumnRole, usize)| {
        matches!(role.part, Lat | Lon) && !fits(role.part, &table.sample(column, 200))
    };
    let is_planar = kind == TableKind::Samples
        && (hints.is_planar || given.iter().any(is_far) || (is_placed(&on_plane) && !is_placed(&on_globe)));
    let mut found = if is_planar { on_plane } else { on_globe };
    // Dates on a plane are those of the globe, where tags' may be counted in months.
    found.retain(|c| c.part != Date || fits(Date, &table.sample(c.column, 200)));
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
        let cells = table.sample(*column, 200);
        let others = cells.iter().filter(|cell| cell.len() != 4 || dates::year(cell).is_none()).count();
        table.values(*column).next().is_some() && others <= table.len().min(200) / 10
    };
    let is_week = |column: &usize| {
        table.heading(*column).says_any(&["week", "wk", "semana", "semaine", "woche"])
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
            reading.assign(&table.names[column], Some(Year.into()));
        } else if let Some(column) = all(is_decimal_year).filter(|_| !reading.has_any([Date, Year])) {
            reading.assign(&table.names[column], Some(Date.into()));
        } else if let Some(column) =
            all(dates::is_day_number).filter(|&column| !reading.has_any([Date, Year]) && steps_evenly(table, column))
        {
            reading.assign(&table.names[column], Some(Date.into()));
        }
    }
    let is_undated = kind == TableKind::Series && !reading.has_any([Date, Year]);
    if is_undated && let Some(column) = free(&reading).into_iter().take(2).find(are_years) {
        reading.assign(&table.names[column], Some(Year.into()));
    }
    let lacks_weeks = reading.has(Year) && !reading.has(Week);
    if lacks_weeks && let Some(column) = free(&reading).into_iter().find(is_week) {
        reading.assign(&table.names[column], Some(Week.into()));
    }
    let (values, words): (Vec<_>, Vec<_>) = free(&reading).into_iter().partition(|&column| is_numeric(table, column));
    if !reading.has(Value) {
        // R numbers its rows in a column with no heading.
        let numbers_rows = |column| column == 0 && table.names[0] == "column 1" && table.is_serial(0);
        for column in values.into_iter().filter(|&column| !numbers_rows(column)) {
            reading.assign(&table.names[column], Some(Value.into()));
        }
    }
    // A label that each row has to itself names no series.
    let is_group = |column: &usize| {
        (2..=MOST_GROUPS.min(table.len() / 2)).contains(&table.values(*column).collect::<HashSet<_>>().len())
    };
    if kind == TableKind::Series
        && !reading.has(Group)
        && 3 * distinct_rows(table, &reading, is_of_time) <= 2 * table.len()
        && let Some(column) = words.into_iter().find(is_group)
    {
        reading.assign(&table.names[column], Some(Group.into()));
    }
    reading
}

/// Whether a column's numbers rise by about the same from each row to the next.
fn steps_evenly(table: &InputTable, column: usize) -> bool {
    let numbers: Vec<f64> = table.values(column).take(200).filter_map(|cell| cell.parse().ok()).collect();
    let steps: Vec<f64> = numbers.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let usual = median(steps.iter().copied(), Between::Lower).unwrap_or(0.0);
    usual > 0.0 && 5 * steps.iter().filter(|step| (*step - usual).abs() <= 0.11 * usual).count() >= 4 * steps.len()
}

fn is_of_time(part: ColumnPart) -> bool {
    part.is_of_date() || matches!(part, ColumnPart::Quarter | ColumnPart::Week)
}

fn is_numeric(table: &InputTable, column: usize) -> bool {
    let cells = table.sample(column, 200);
    2 * cells.iter().filter(|cell| amount(cell, Decimal::Point).is_some()).count() > cells.len()
}

/// How many of the rows differ in the columns with some roles.
fn distinct_rows(table: &InputTable, reading: &Reading, counts: impl Fn(ColumnPart) -> bool) -> usize {
    let columns: Vec<usize> =
        reading.columns.iter().filter(|(_, role)| counts(role.part)).filter_map(|(name, _)| table.find(name)).collect();
    let cells = |row| columns.iter().map(|&column| table.sheet.cell(row, column)).collect::<Vec<_>>();
    table.body.clone().map(cells).collect::<HashSet<_>>().len()
}

/// The reading of a table whose rows are series or samples, given what it would be as records of tags or effort.
pub fn instead_of(table: &InputTable, records: &Reading, hints: &Hints) -> Option<Reading> {
    use ColumnPart::*;
    let is_headed = |parts: &[ColumnPart]| {
        candidates(table).iter().chain(&planar_candidates(table)).any(|c| parts.contains(&c.part) && c.doubt < 20)
            || hints.columns.iter().any(|(role, _)| parts.contains(&role.part))
    };
    // Telling scattered rows from a grid takes a pass over them all, which most tables of fish can be spared.
    if !hints.is_measured
        && !hints.mentions(Value)
        && records.has(Lat)
        && is_headed(&[Lat])
        && records.has_any([Effort, Length, Batch])
    {
        return None;
    }
    let is_placed = is_headed(&[Lat, Lon, Cwp, Rectangle]);
    let is_of_tags = |role: &ColumnRole| {
        role.is_later || matches!(role.part, Released | SpeciesReleased | Batch | Recaptured | TagType)
    };
    let names_fish = records.columns.values().any(is_of_tags);
    let own = reading(table, hints, if is_placed { TableKind::Samples } else { TableKind::Series });
    let has_foreign_role = hints.columns.iter().any(|(role, _)| !own.kind.roles().contains(role));
    if hints.is_measured || hints.columns.iter().any(|(role, _)| role.part == Value) {
        return Some(own);
    } else if stage_of(table).is_some() || !own.has(Value) || has_foreign_role {
        return None;
    }
    let headings = || (0..table.names.len()).map(|column| table.heading(column));
    let says = |words: &[&str]| headings().any(|heading| heading.says_any(words));
    let is_of_fish = records.has_any([Effort, Length])
        || names_fish
        || (records.has(Tag) && says(&["tag", "ptt", "transmitter", "animal", "fish", "individual"]));
    if !is_placed {
        let has_seasons = own.has(Year) && says(&["season", "semester", "half", "temporada", "semestre"]);
        let is_one_to_a_date =
            own.has(Group) || has_seasons || 10 * distinct_rows(table, &own, is_of_time) >= 9 * table.len();
        // Any two columns of decimals could be a position, but tags are not released at equal steps.
        let days = dated(table, &own).filter_map(|when| when.first_day());
        let is_regular = Calendar::fitted_to(days)
            .is_some_and(|calendar| calendar.stride.days() >= 7.0 && 4 * calendar.len <= 5 * table.len());
        let is_like_tags = records.has(Tag) || (!is_regular && (names_fish || records.has(Lat)));
        return (own.has_any([Date, Year]) && is_one_to_a_date && !is_like_tags).then_some(own);
    }
    let distinct = |parts: &[ColumnPart]| distinct_rows(table, &own, |part| parts.contains(&part));
    let [lons, lats, places] = [distinct(&[Lon]), distinct(&[Lat]), distinct(&[Lon, Lat])];
    let is_scattered = table.len() >= FEWEST_SAMPLES && lons * lats > 8 * places;
    let is_fished = records.kind == TableKind::Effort && records.has_any([Gear, Flag, Fleet, Rectangle, FleetEffort]);
    let names_sample = |heading: &ColumnHeading| heading.says("sample") && !heading.says("depth");
    let is_of_survey = says(&["station", "cast", "haul", "tow", "cruise"]) || headings().any(names_sample);
    let is_like_a_track = matches!(records.kind, TableKind::Tracks | TableKind::Events)
        && (records.has(Tag) || years_spanned(table, &own) <= LONGEST_TRACK_IN_YEARS)
        && (records.has(Tag) && says(&["tag", "ptt", "transmitter", "animal"]) || !is_of_survey);
    let is_named = records.kind != TableKind::Effort && records.has(Species);
    (is_scattered && !is_of_fish && !is_fished && !is_like_a_track && !is_named).then_some(own)
}

/// The rows' dates, as far as the column of dates or of years alone tells.
fn dated(table: &InputTable, reading: &Reading) -> impl Iterator<Item = dates::When> {
    let column =
        reading.column(ColumnPart::Date).or(reading.column(ColumnPart::Year)).and_then(|name| table.find(name));
    column.into_iter().flat_map(|column| table.values(column)).filter_map(|cell| dates::read(cell, Default::default()))
}

fn years_spanned(table: &InputTable, reading: &Reading) -> usize {
    Period::spanning(dated(table, reading).map(|when| when.month)).map_or(0, |period| period.len() / 12)
}
