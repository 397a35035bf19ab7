//! A first reading of a table: each column's role, and from those what kind of table it is.

use std::collections::{HashMap, HashSet};

use super::positions::{Axis, degrees};
use super::roles::{Candidate, candidates, fits};
use super::sheet::is_missing;
use super::vocabulary::{Heading, RECAPTURE, RELEASE, Sense, UNSAID};
use super::{Corner, DateOrder, Decimal, Part, Reading, Role, Table, TableKind};
use crate::base::Problem;
use crate::base::words::quoted;
use crate::ocean::{Extent, Position};

/// What the user says, which comes before any guess.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hints {
    /// A role with no column is taken from whichever has it. A table that lacks the column ignores the hint.
    pub columns: Vec<(Role, Option<String>)>,
    pub sheet: Option<String>,
    pub kind: Option<TableKind>,
    pub dates: Option<DateOrder>,
    pub decimal: Option<Decimal>,
    pub square: Option<[f64; 2]>,
    pub corner: Option<Corner>,
}

impl Hints {
    /// Every column that is named must be in one table at least.
    pub fn check(&self, tables: &[&Table]) -> crate::base::Result<()> {
        let mut names = self.columns.iter().filter_map(|(_, name)| name.as_ref());
        let absent = names.find(|name| tables.iter().all(|table| table.find(name).is_none()));
        absent.zip(tables.first()).map_or(Ok(()), |(name, table)| Err(table.no_column(name)))
    }
}

/// With a note for each guess that a heading does not bear out.
pub fn guess(table: &Table, hints: &Hints, notes: &mut Vec<Problem>) -> Reading {
    let Hints { dates, decimal, square, corner, .. } = *hints;
    let mut reading =
        Reading { sheet: table.name().map(String::from), dates, decimal, square, corner, ..Reading::default() };
    let given: Vec<(Role, usize)> =
        hints.columns.iter().filter_map(|(role, name)| Some((*role, table.find(name.as_ref()?)?))).collect();
    let mut found = candidates(table);
    found.retain(|candidate| given.iter().all(|&(_, column)| column != candidate.column));
    add_by_values(table, &mut found, &given);
    let has = |part| found.iter().any(|candidate| candidate.part == part);
    let names_tags = found.iter().any(|c| {
        matches!(c.stage, RELEASE | RECAPTURE) && c.part.is_of_event() || (c.part == Part::Tag && c.doubt == 0)
    });
    let is_effort = given.iter().any(|(role, _)| role.part == Part::Effort)
        || (!names_tags && (has(Part::Effort) || found.iter().any(|c| c.part == Part::Catch && c.doubt < 2)));
    let is_effort = hints.kind.map_or(is_effort, |kind| kind == TableKind::Effort);
    let mut chosen = if is_effort { of_effort(table, &found) } else { of_tags(&found) };
    chosen.retain(|(role, _)| given.iter().all(|(other, _)| other != role) && !hints.columns.contains(&(*role, None)));
    for &(role, candidate) in &chosen {
        reading.assign(&table.names[candidate.column], Some(role));
        if candidate.doubt >= 20 && role.part != Part::Catch {
            let cause = format!(
                "{} is taken for the {}, from its values",
                quoted(&table.names[candidate.column]),
                role.label().to_lowercase()
            );
            notes.push(table.problem(cause, "Give it another role if that is wrong"));
        }
    }
    given.iter().for_each(|&(role, column)| reading.assign(&table.names[column], Some(role)));
    let kind = hints.kind.unwrap_or_else(|| if is_effort { TableKind::Effort } else { kind_of(table, &reading) });
    reading.set_kind(kind);
    reading
}

/// Whether the start of a text file is more like tags, tracks or effort than like a field or a series.
pub fn resembles_records(table: &Table) -> bool {
    let reading = guess(table, &Hints::default(), &mut vec![]);
    let is_placed =
        [Part::Lat.into(), Role::later(Part::Lat), Part::Cwp.into()].into_iter().any(|role| reading.has(role));
    match reading.kind {
        TableKind::Effort => {
            reading.has(Part::Effort) && (is_placed || reading.has(Part::Catch))
                || (is_placed && (reading.has(Part::Gear) || reading.has(Part::Flag)))
        }
        TableKind::Tags => {
            reading.columns.values().any(|role| {
                role.is_later || matches!(role.part, Part::Tag | Part::Released | Part::Batch | Part::Species)
            }) || stage_of(table) == Some(RELEASE)
        }
        _ => true,
    }
}

/// Whether a table that looks like releases is really the recaptures of another, which has none of its own: every fish in
/// it came back; or its tags are among the other's, which has more.
pub fn are_recaptures_of((table, reading): (&Table, &Reading), (other, its): (&Table, &Reading)) -> bool {
    let values = |table: &'_ Table, reading: &Reading, role: Role| -> HashSet<String> {
        let column = reading.column(role).and_then(|name| table.find(name));
        column.into_iter().flat_map(|column| table.values(column)).map(crate::data::tag_key).collect()
    };
    if its.kind != TableKind::Tags || its.has_recaptures() {
        return false;
    } else if reading.has_recaptures() {
        let dated =
            [Part::Date, Part::Year].into_iter().find_map(|part| table.find(reading.column(Role::later(part))?));
        return dated.is_some_and(|column| 10 * table.values(column).count() >= 9 * table.len());
    }
    let shares = |part: Part| {
        let (own, theirs) = (values(table, reading, part.into()), values(other, its, part.into()));
        2 * own.intersection(&theirs).count() > own.len()
    };
    let has_counts = its.has(Part::Released) && !reading.has(Part::Released);
    stage_of(table) != Some(RELEASE)
        && ((table.len() < other.len() && shares(Part::Tag))
            || (has_counts && (shares(Part::Batch) || its.has(Part::LastTag))))
}

/// Where no heading gives a date or a position, columns that look like them do. Their order is their stage.
fn add_by_values(table: &Table, found: &mut Vec<Candidate>, given: &[(Role, usize)]) {
    let lacks = |found: &[Candidate], parts: &[Part]| {
        !found.iter().map(|c| c.part).chain(given.iter().map(|(role, _)| role.part)).any(|part| parts.contains(&part))
    };
    let (lacks_date, lacks_place) =
        (lacks(found, &[Part::Date, Part::Year]), lacks(found, &[Part::Lat, Part::Lon, Part::Cwp]));
    let is_free =
        |column: &usize| found.iter().all(|c| c.column != *column) && given.iter().all(|pair| pair.1 != *column);
    let free = (0..table.names.len())
        .filter(|&column| (lacks_date || lacks_place) && !Heading::new(&table.names[column]).has(Sense::Veto))
        .filter(is_free);
    let free: Vec<(usize, Vec<&str>)> = free.map(|column| (column, table.sample(column, 200))).collect();
    let mut add = |column, part, nth: usize| found.push(Candidate { column, part, stage: [UNSAID, 4][nth], doubt: 40 });
    let is_spelt = |values: &[&str]| values.iter().all(|cell| cell.replace(',', ".").parse::<f64>().is_err());
    let dates = free.iter().filter(|(_, values)| lacks_date && is_spelt(values) && fits(Part::Date, values));
    dates.take(2).enumerate().for_each(|(nth, (column, _))| add(*column, Part::Date, nth));
    // Whole numbers could be anything.
    let is_place = |values: &[&str], part| {
        fits(part, values) && 2 * values.iter().filter(|cell| cell.parse::<i64>().is_err()).count() > values.len()
    };
    let (mut pairs, mut nth) = (free.windows(2).filter(|_| lacks_place), 0);
    while let Some([(a, first), (b, second)]) = pairs.next().filter(|_| nth < 2) {
        let order = [(Part::Lat, Part::Lon), (Part::Lon, Part::Lat)]
            .into_iter()
            .find(|&(x, y)| is_place(first, x) && is_place(second, y));
        if let Some((x, y)) = order.filter(|_| a + 1 == *b) {
            add(*a, x, nth);
            add(*b, y, nth);
            nth += 1;
            pairs.next();
        }
    }
}

fn best(found: &[Candidate], part: Part, rank: impl Fn(&Candidate) -> Option<usize>) -> Option<&Candidate> {
    found
        .iter()
        .filter(|c| c.part == part)
        .filter_map(|c| Some((rank(c)?, c)))
        .min_by_key(|&(rank, _)| rank)
        .map(|(_, c)| c)
}

fn of_effort<'a>(table: &Table, found: &'a [Candidate]) -> Vec<(Role, &'a Candidate)> {
    let first = |part| best(found, part, |c| Some(8 * c.doubt + usize::from(c.stage.max(UNSAID))));
    let roles = TableKind::Effort.roles().into_iter().filter(|role| role.part != Part::Catch);
    let mut chosen: Vec<(Role, &Candidate)> = roles.filter_map(|role| Some((role, first(role.part)?))).collect();
    let last_month = best(found, Part::Month, |c| (c.stage == 4).then_some(c.doubt));
    chosen.extend(
        last_month
            .filter(|last| first(Part::Month).is_some_and(|c| c.column != last.column))
            .map(|c| (Part::LastMonth.into(), c)),
    );
    if first(Part::Fleet).is_some() {
        chosen.retain(|(role, _)| role.part != Part::Flag);
    }
    // A column for each species, which may be there in weight and again in numbers; or else one for them all.
    let heading = |c: &Candidate| Heading::new(&table.names[c.column]);
    let catches = || found.iter().filter(|c| c.part == Part::Catch);
    let first_species = catches().find(|c| heading(c).species.is_some()).map(|c| c.column);
    let is_wide = first(Part::Species).is_none() && first_species.is_some();
    let is_numbers = |c: &Candidate| heading(c).has(Sense::Count) || heading(c).has(Sense::Number);
    let of_species = || {
        catches().filter(|c| {
            is_wide && (heading(c).species.is_some() || (c.doubt >= 20 && Some(c.column + 1) >= first_species))
        })
    };
    let wants_numbers = of_species().all(is_numbers);
    chosen.extend(of_species().filter(|c| is_numbers(c) == wants_numbers).map(|c| (Part::Catch.into(), c)));
    chosen.extend(
        best(found, Part::Catch, |c| (!is_wide && c.doubt < 20).then_some(c.doubt)).map(|c| (Part::Catch.into(), c)),
    );
    tidy_minutes(&mut chosen);
    chosen
}

fn of_tags(found: &[Candidate]) -> Vec<(Role, &Candidate)> {
    let stages = |parts: &[Part]| {
        let stages = || found.iter().filter(|c| parts.contains(&c.part)).map(|c| c.stage);
        stages().min().zip(stages().max()).filter(|(first, last)| first < last)
    };
    let has_both = stages(&[Part::Lat, Part::Lon]).is_some()
        || stages(&[Part::Date, Part::Year]).is_some_and(|pair| pair.1 == RECAPTURE || pair == (RELEASE, 3))
        || stages(&[Part::Date, Part::Year, Part::Lat]) == Some((RELEASE, RECAPTURE));
    let mut chosen = Vec::new();
    for role in TableKind::Tags.roles().into_iter().chain([Part::Event.into()]) {
        // "Capture" is the release beside a recapture, and the recapture beside a release.
        let divide = stages(&[role.part]).map_or(3, |(first, last)| last.min(3).max(first + 1));
        let rank = |c: &Candidate| {
            let (early, late) =
                (100 * usize::from(c.stage) + c.doubt, 100 * usize::from(RECAPTURE - c.stage) + c.doubt);
            match role.part {
                Part::Fleet | Part::Flag | Part::Gear => (c.stage > RELEASE).then_some(late),
                Part::Length => (c.stage <= UNSAID).then_some(early),
                Part::Species => Some(early),
                Part::Tag => Some(8 * c.doubt + usize::from(c.stage >= 4)),
                part if !part.is_of_event() => Some(c.doubt),
                _ if !has_both => (!role.is_later).then_some(c.doubt),
                _ if role.is_later => (c.stage >= divide).then_some(late),
                _ => (c.stage < divide).then_some(early),
            }
        };
        chosen.extend(best(found, role.part, rank).map(|c| (role, c)));
    }
    let has = |part| found.iter().any(|c| c.part == part);
    let last_tag = best(found, Part::Tag, |c| (c.stage == 4 && c.doubt == 0 && has(Part::Released)).then_some(0));
    chosen.extend(last_tag.map(|c| (Part::LastTag.into(), c)));
    if chosen.iter().any(|(role, _)| role.part == Part::Fleet) {
        chosen.retain(|(role, _)| role.part != Part::Flag);
    }
    tidy_minutes(&mut chosen);
    chosen
}

/// With no degrees beside it, "lat_min" is the least latitude.
fn tidy_minutes(chosen: &mut [(Role, &Candidate)]) {
    let roles: Vec<Role> = chosen.iter().map(|(role, _)| *role).collect();
    for (role, _) in chosen {
        for (minutes, part) in [(Part::LatMinutes, Part::Lat), (Part::LonMinutes, Part::Lon)] {
            if role.part == minutes && !roles.contains(&Role { part, ..*role }) {
                role.part = part;
            }
        }
    }
}

/// Whether a table with one event on each row is of releases or of recaptures, if its headings or its name say.
fn stage_of(table: &Table) -> Option<u8> {
    let only = |stages: Vec<u8>| {
        [RELEASE, RECAPTURE]
            .into_iter()
            .find(|&stage| stages.contains(&stage) && !stages.contains(&(RECAPTURE - stage)))
    };
    let of_events = candidates(table).into_iter().filter(|c| c.part.is_of_event() || c.part == Part::Released);
    let of_events = of_events.map(|c| if c.stage == 3 { RECAPTURE } else { c.stage });
    let title = table.name().map_or(table.path.file_name().unwrap_or_default().to_string_lossy(), Into::into);
    let of_others = table
        .names
        .iter()
        .map(|name| Heading::new(name))
        .filter(|heading| !heading.has(Sense::Id) || heading.has(Sense::Event));
    only(of_events.collect())
        .or(only(vec![Heading::new(&title).stage()]))
        .or(only(of_others.map(|heading| heading.stage()).collect()))
}

fn kind_of(table: &Table, reading: &Reading) -> TableKind {
    let column = |part: Part| table.find(reading.column(part)?);
    let is_later = || reading.columns.values().filter(|role| role.part.is_of_event()).map(|role| role.is_later);
    if is_later().any(|is_later| is_later) {
        return if is_later().all(|is_later| is_later) { TableKind::Recaptures } else { TableKind::Tags };
    }
    let mut rows_of_tag = HashMap::<&str, usize>::new();
    let tags = column(Part::Tag)
        .into_iter()
        .flat_map(|column| table.body.clone().map(move |row| table.sheet.cell(row, column)));
    tags.filter(|tag| !is_missing(tag)).for_each(|tag| *rows_of_tag.entry(tag).or_default() += 1);
    let share_with = |rows: std::ops::RangeInclusive<usize>| {
        rows_of_tag.values().filter(|count| rows.contains(count)).sum::<usize>() as f64 / table.body.len().max(1) as f64
    };
    let events: HashSet<&str> = column(Part::Event)
        .into_iter()
        .flat_map(|column| table.body.clone().map(move |row| table.sheet.cell(row, column)))
        .collect();
    let events: HashSet<_> = events.into_iter().filter_map(super::events::Event::named).collect();
    match stage_of(table) {
        _ if events.len() > 1 && !rows_of_tag.is_empty() => TableKind::Events,
        _ if reading.has(Part::Released) && share_with(3..=usize::MAX) < 0.5 && stage_of(table) != Some(RECAPTURE) => {
            TableKind::Tags
        }
        _ if share_with(3..=usize::MAX) > 0.5 && share_with(1..=2) < 0.02 => TableKind::Tracks,
        Some(RECAPTURE) => TableKind::Recaptures,
        None if share_with(2..=usize::MAX) > 0.04 => TableKind::Events,
        None if events.contains(&super::events::Event::Recapture) => TableKind::Recaptures,
        None if rows_of_tag.is_empty() && is_one_track(table, column) => TableKind::Tracks,
        _ => TableKind::Tags,
    }
}

/// Whether most rows have a time of their own, and are a short step from the row before.
fn is_one_track(table: &Table, column: impl Fn(Part) -> Option<usize>) -> bool {
    let (Some(lon), Some(lat)) = (column(Part::Lon), column(Part::Lat)) else { return false };
    let (rows, cell) = (table.body.clone().take(5000), |row, column| table.sheet.cell(row, column));
    let timing: Vec<usize> =
        [Part::Date, Part::Time, Part::Year, Part::Month, Part::Day].into_iter().filter_map(&column).collect();
    let times: HashSet<Vec<&str>> =
        rows.clone().map(|row| timing.iter().map(|&column| cell(row, column)).collect()).collect();
    let place =
        |row| Some(Position { lon: degrees(cell(row, lon), Axis::Lon)?, lat: degrees(cell(row, lat), Axis::Lat)? });
    let places: Vec<Position> = rows.filter_map(place).collect();
    let mut steps: Vec<f64> = places.windows(2).map(|pair| pair[0].distance(pair[1])).collect();
    steps.sort_by(f64::total_cmp);
    let span =
        Extent::around(places.iter().copied()).map_or(0.0, |extent| extent.corners()[0].distance(extent.corners()[2]));
    let is_near = steps.len() < 10 || steps[steps.len() / 2] < 0.12 * span;
    span > 0.0 && 2 * times.len() > places.len().max(2) && is_near
}
