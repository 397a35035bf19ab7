//! Roles that the headings leave open, from the values and the order of the columns.

use std::collections::HashSet;

use super::roles::{Candidate, WEAK, fits};
use crate::base::Choice;
use crate::formats::tables::dates;
use crate::formats::tables::events::Event;
use crate::formats::tables::header::InputTable;
use crate::formats::tables::reading::{ColumnPart, ColumnRole, DateOrder, Reading};
use crate::formats::tables::vocabulary::{Sense, UNSAID};

/// The doubt of a role that no heading bears out.
pub const DOUBT: usize = 40;
/// The stage of a later event that is not called a recapture.
const SECOND: u8 = 4;

pub fn add_candidates(table: &InputTable, found: &mut Vec<Candidate>, given: &[(ColumnRole, usize)]) {
    add_dates_and_places(table, found, given);
    let years: Vec<usize> = found.iter().filter(|c| c.part == ColumnPart::Year).map(|c| c.column).collect();
    found.retain(|c| c.part == ColumnPart::Year || !years.contains(&c.column));
    found.sort_by_key(|c| c.column);
    stage_in_order(table, found);
    let is_event = |column: &usize| {
        let kinds: Option<HashSet<_>> = table.sample(*column, 40).into_iter().map(Event::named).collect();
        kinds.is_some_and(|kinds| kinds.len() > 1)
    };
    let is_wanted =
        found.iter().any(|c| c.part == ColumnPart::Tag) && found.iter().all(|c| c.part != ColumnPart::Event);
    let column = (0..table.names.len()).filter(|_| is_wanted).find(is_event);
    found.extend(column.map(|column| Candidate { column, part: ColumnPart::Event, stage: UNSAID, doubt: DOUBT }));
}

/// Whether values are dates that could not be any other numbers.
pub fn are_spelt_dates(values: &[&str]) -> bool {
    values.iter().all(|cell| cell.replace(',', ".").parse::<f64>().is_err()) && fits(ColumnPart::Date, values)
}

/// Where no heading gives a date or a position, columns that look like them do. Their order is their stage.
fn add_dates_and_places(table: &InputTable, found: &mut Vec<Candidate>, given: &[(ColumnRole, usize)]) {
    let lacks = |found: &[Candidate], parts: &[ColumnPart]| {
        !found.iter().map(|c| c.part).chain(given.iter().map(|(role, _)| role.part)).any(|part| parts.contains(&part))
    };
    let lacks_date = lacks(found, &[ColumnPart::Date, ColumnPart::Year]);
    let lacks_place = lacks(found, &[ColumnPart::Lat, ColumnPart::Lon, ColumnPart::Cwp, ColumnPart::Rectangle]);
    let count = |part| {
        found.iter().filter(|c| c.part == part).count() + given.iter().filter(|(role, _)| role.part == part).count()
    };
    let lacks_second_date = (count(ColumnPart::Date), count(ColumnPart::Lat)) == (1, 2);
    let lacks_year = lacks_date && !lacks(found, &[ColumnPart::Month, ColumnPart::Quarter]);
    // Any three letters could be a species.
    let is_taken = |c: &Candidate| c.part != ColumnPart::Catch || c.doubt < WEAK || !lacks_year;
    let is_free = |column: &usize| {
        found.iter().all(|c| c.column != *column || !is_taken(c)) && given.iter().all(|pair| pair.1 != *column)
    };
    let free = (0..table.names.len())
        .filter(|&column| (lacks_date || lacks_second_date || lacks_place) && !table.heading(column).has(Sense::Veto))
        .filter(is_free);
    let free: Vec<(usize, Vec<&str>)> = free.map(|column| (column, table.sample(column, 200))).collect();
    let mut add =
        |column, part, nth: usize| found.push(Candidate { column, part, stage: [UNSAID, SECOND][nth], doubt: DOUBT });
    let dates = free.iter().filter(|(_, values)| are_spelt_dates(values));
    let wanted = if lacks_date { 2 } else { usize::from(lacks_second_date) };
    dates.take(wanted).enumerate().for_each(|(nth, (column, _))| add(*column, ColumnPart::Date, nth));
    let are_years = |values: &[&str]| values.iter().all(|cell| cell.len() == 4) && fits(ColumnPart::Year, values);
    free.iter()
        .find(|(_, values)| lacks_year && are_years(values))
        .into_iter()
        .for_each(|(column, _)| add(*column, ColumnPart::Year, 0));
    // Whole numbers could be anything.
    let is_place = |values: &[&str], part| {
        fits(part, values) && 2 * values.iter().filter(|cell| cell.parse::<i64>().is_err()).count() > values.len()
    };
    let mut pairs = free.windows(2).filter(|_| lacks_place);
    let mut nth = 0;
    while let Some([(a, first), (b, second)]) = pairs.next().filter(|_| nth < 2) {
        let orders = [(ColumnPart::Lat, ColumnPart::Lon), (ColumnPart::Lon, ColumnPart::Lat)];
        let order = orders.into_iter().find(|&(x, y)| is_place(first, x) && is_place(second, y));
        if let Some((x, y)) = order.filter(|_| a + 1 == *b) {
            add(*a, x, nth);
            add(*b, y, nth);
            nth += 1;
            pairs.next();
        }
    }
}

/// Of two dates and two positions whose headings do not say which is which, such as `date.x` and `date.y`, the second
/// are the recapture's. A track may give each position twice, but not on two days.
fn stage_in_order(table: &InputTable, found: &mut [Candidate]) {
    let two = |found: &[Candidate], part| {
        <[usize; 2]>::try_from((0..found.len()).filter(|&i| found[i].part == part).collect::<Vec<_>>()).ok()
    };
    let dated = two(found, ColumnPart::Date).or(two(found, ColumnPart::Year));
    let Some(dated) = dated.filter(|_| two(found, ColumnPart::Lat).is_some()) else { return };
    let is_one_day = |row: &usize| {
        let [first, second] = dated.map(|i| table.sheet.cell(*row, found[i].column));
        let day = |cell, order| Some(dates::read(cell, order)?.day?.number());
        let is_close = |&order| day(first, order).zip(day(second, order)).is_some_and(|(a, b)| (a - b).abs() <= 1.0);
        first == second || DateOrder::ALL.iter().any(is_close)
    };
    if 2 * table.body.clone().take(200).filter(is_one_day).count() > table.len().min(200) {
        return;
    }
    for &part in ColumnPart::ALL.iter().filter(|part| part.is_of_event()) {
        let is_unsaid = |&[a, b]: &[usize; 2]| found[a].stage == found[b].stage && found[a].stage <= UNSAID;
        if let Some([_, second]) = two(found, part).filter(is_unsaid) {
            (found[second].stage, found[second].doubt) = (SECOND, DOUBT);
        }
    }
}

/// The column that names the tracks: one whose name or number changes only between long runs of rows.
pub fn track_names(table: &InputTable, reading: &Reading) -> Option<usize> {
    let is_naming = |column: &usize| {
        let name = &table.names[*column];
        let heading = table.heading(*column);
        (heading.has(Sense::Id) || heading.says("name")) && !reading.columns.contains_key(name)
    };
    let tracks = |column: usize| {
        let mut runs: Vec<&str> = table.values(column).collect();
        runs.dedup();
        let is_grouped =
            runs.iter().collect::<HashSet<_>>().len() == runs.len() && (2..=table.len() / 5).contains(&runs.len());
        is_grouped.then_some((runs.len(), column))
    };
    let naming = (0..table.names.len()).filter(is_naming).filter_map(tracks);
    naming.max_by_key(|&(count, _)| count).map(|(_, column)| column)
}
