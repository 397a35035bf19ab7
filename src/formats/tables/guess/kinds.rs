//! What kind of table some columns make.

use std::collections::{HashMap, HashSet};

use super::roles::{Candidate, candidates};
use crate::base::statistics::{Between, median};
use crate::formats::tables::events::{Event, recaptured};
use crate::formats::tables::header::InputTable;
use crate::formats::tables::header::is_total;
use crate::formats::tables::positions::{Coordinate, degrees};
use crate::formats::tables::reading::{ColumnPart, ColumnRole, Reading, TableKind};
use crate::formats::tables::sheet::is_missing;
use crate::formats::tables::vocabulary::{ColumnHeading, RECAPTURE, RELEASE, Sense};
use crate::ocean::{Extent, Position};

/// Whether a table that looks like releases is really the recaptures of another, which has none of its own: every fish
/// in it came back; or its tags are among the other's, which has more.
pub fn are_recaptures_of((table, reading): (&InputTable, &Reading), (other, its): (&InputTable, &Reading)) -> bool {
    let values = |table: &'_ InputTable, reading: &Reading, role: ColumnRole| -> HashSet<String> {
        let Some(column) = reading.find(table, role) else { return HashSet::new() };
        table.values(column).map(crate::data::tag_key).collect()
    };
    if its.kind != TableKind::Tags || its.has_recaptures() {
        return false;
    } else if reading.has_recaptures() {
        let roles = [ColumnPart::Date, ColumnPart::Year].map(ColumnRole::later);
        let dated = roles.into_iter().find_map(|role| reading.find(table, role));
        return dated.is_some_and(|column| 10 * table.values(column).count() >= 9 * table.len());
    }
    let shares = |part: ColumnPart| {
        let (own, theirs) = (values(table, reading, part.into()), values(other, its, part.into()));
        2 * own.intersection(&theirs).count() > own.len()
    };
    let has_counts = its.has(ColumnPart::Released) && !reading.has(ColumnPart::Released);
    stage_of(table) != Some(RELEASE)
        && ((table.len() < other.len() && shares(ColumnPart::Tag))
            || (has_counts && (shares(ColumnPart::Batch) || its.has(ColumnPart::LastTag))))
}

/// The name of a table's sheet or file, as if it were a heading.
fn title(table: &InputTable) -> ColumnHeading {
    ColumnHeading::new(&table.name().map_or(table.path.file_name().unwrap_or_default().to_string_lossy(), Into::into))
}

/// Whether a table with one event on each row is of releases or of recaptures, if its headings or its name say.
pub fn stage_of(table: &InputTable) -> Option<u8> {
    let only = |stages: Vec<u8>| {
        let is_only = |&stage: &u8| stages.contains(&stage) && !stages.contains(&(RECAPTURE - stage));
        [RELEASE, RECAPTURE].into_iter().find(is_only)
    };
    let of_events = candidates(table).into_iter().filter(|c| c.part.is_of_event() || c.part == ColumnPart::Released);
    let of_events = of_events.map(|c| c.stage);

    let columns = (0..table.names.len()).filter(|&column| !table.is_serial(column));
    let headings = columns.map(|column| table.heading(column));
    let of_others = headings.filter(|heading| !heading.has(Sense::Id) || heading.has(Sense::Event));
    only(of_events.collect())
        .or(only(vec![title(table).stage()]))
        .or(only(of_others.map(|heading| heading.stage()).collect()))
}

/// Whether any heading, or the table's name, speaks of tags or of tagged fish.
pub fn speaks_of_tags(table: &InputTable) -> bool {
    use ColumnPart::*;
    let is_telling = |c: &Candidate| match c.part {
        Tag => c.doubt < 2 || table.heading(c.column).has(Sense::Tag),
        Released => table.heading(c.column).says_any(&["tags", "marcas"]),
        Length => c.doubt == 0 && !table.heading(c.column).has(Sense::Operation),
        TagType => table.heading(c.column).has_only(&[Sense::Unit, Sense::Tag]),
        part => matches!(part, Batch | Recaptured | DaysAtLiberty),
    };
    let is_staged = (0..table.names.len())
        .map(|column| table.heading(column))
        .any(|heading| heading.is_of_tag_life() && heading.strangers == 0 && !heading.has(Sense::Species));
    is_staged
        || title(table).is_of_tag_life()
        || title(table).has(Sense::Tag)
        || candidates(table).iter().any(is_telling)
}

pub fn kind_of(table: &InputTable, reading: &Reading) -> TableKind {
    let column = |part: ColumnPart| reading.find(table, part);
    let is_later = || reading.columns.values().filter(|role| role.part.is_of_event()).map(|role| role.is_later);
    if is_later().any(|is_later| is_later) {
        return if is_later().all(|is_later| is_later) { TableKind::Recaptures } else { TableKind::Tags };
    }
    let mut rows_of_tag = HashMap::<&str, usize>::new();
    if let Some(column) = column(ColumnPart::Tag) {
        table.values(column).for_each(|tag| *rows_of_tag.entry(tag).or_default() += 1);
        rows_of_tag.retain(|tag, _| !is_total(tag));
    }
    let share_with = |rows: std::ops::RangeInclusive<usize>| {
        rows_of_tag.values().filter(|count| rows.contains(count)).sum::<usize>() as f64 / table.body.len().max(1) as f64
    };
    let events: HashSet<&str> = column(ColumnPart::Event).map(|i| table.cells(i).collect()).unwrap_or_default();
    let events: HashSet<_> = events.into_iter().filter_map(Event::named).collect();
    let has_unreturned = column(ColumnPart::Recaptured).is_some_and(|column| {
        let is_flag = table.sample(column, 200).iter().all(|cell| recaptured(cell) == Some(1));
        let blanks = table.cells(column).filter(|cell| is_flag && is_missing(cell)).count();
        5 * blanks > table.len() || table.values(column).any(|cell| recaptured(cell) == Some(0))
    });
    let stage = stage_of(table);
    match stage {
        _ if reading.has(ColumnPart::TagType) && share_with(2..=usize::MAX) > 0.04 => TableKind::Events,
        _ if has_unreturned && share_with(2..=usize::MAX) > 0.04 => TableKind::Events,
        _ if has_unreturned => TableKind::Tags,
        _ if events.len() > 1 && !rows_of_tag.is_empty() => TableKind::Events,
        _ if reading.has(ColumnPart::Released) && share_with(3..=usize::MAX) < 0.5 && stage != Some(RECAPTURE) => {
            TableKind::Tags
        }
        _ if share_with(3..=usize::MAX) > 0.5 && share_with(1..=2) < 0.02 => TableKind::Tracks,
        Some(RECAPTURE) => TableKind::Recaptures,
        None if share_with(2..=usize::MAX) > 0.04 => TableKind::Events,
        None if events.contains(&Event::Recapture) => TableKind::Recaptures,
        None if rows_of_tag.is_empty() && is_one_track(table, column) => TableKind::Tracks,
        _ => TableKind::Tags,
    }
}

/// Whether most rows have a time of their own, and are a short step from the row before.
fn is_one_track(table: &InputTable, column: impl Fn(ColumnPart) -> Option<usize>) -> bool {
    use ColumnPart::*;
    let (Some(lon), Some(lat)) = (column(Lon), column(Lat)) else { return false };
    let rows = table.body.clone().take(5000);
    let cell = |row, column| table.sheet.cell(row, column);
    let timing: Vec<usize> = [Date, Time, Year, Month, Day].into_iter().filter_map(&column).collect();
    let time = |row: usize| timing.iter().map(|&column| cell(row, column)).collect::<Vec<_>>();
    let later = rows.clone().filter(|&row| row == table.body.start || time(row) != time(row - 1));
    let times: HashSet<_> = later.map(|row| (time(row), cell(row, lat))).collect();
    let place = |row| {
        let lon = degrees(cell(row, lon), Coordinate::Lon)?;
        Some(Position { lon, lat: degrees(cell(row, lat), Coordinate::Lat)? })
    };
    let places: Vec<Position> = rows.filter_map(place).collect();
    let moves = places.windows(2).any(|pair| pair[0] != pair[1]);
    moves && 2 * times.len() > places.len().max(2) && (places.len() <= 10 || is_a_path(&places))
}

/// Whether each place is far nearer to the next than to the rest. Latitudes from daylight are not, but their longitudes are.
pub fn is_a_path(places: &[Position]) -> bool {
    let is_short = |places: &[Position], share: f64| {
        let step = median(places.windows(2).map(|pair| pair[0].distance(pair[1])), Between::Higher);
        let corners = Extent::around(places.iter().copied()).map(|extent| extent.corners());
        step < corners.map(|corners| share * corners[0].distance(corners[2]))
    };
    let on_the_equator: Vec<Position> = places.iter().map(|at| Position { lat: 0.0, ..*at }).collect();
    is_short(places, 0.12) || is_short(&on_the_equator, 0.08)
}
