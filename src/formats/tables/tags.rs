//! Rows that are a release, a recapture, or both.

use std::collections::HashMap;
use std::sync::Arc;

use super::dates::When;
use super::events::recaptured;
use super::join::{Loose, Pending};
use super::reader::Reader;
use super::sheet::is_zeros;
use super::vocabulary::Heading;
use super::{Part, Role, TableKind, species_code};
use crate::data::{ANY_FLEET, Aside, Kind, Reason, Recapture, Release};
use crate::ocean::Position;

/// Each spelling of a species, with its code.
pub type Species<'a> = HashMap<&'a str, Option<Arc<str>>>;

pub fn species<'a>(reader: &Reader<'a>, row: usize, known: &mut Species<'a>) -> Option<Arc<str>> {
    let Some(cell) = reader.cell(row, Part::Species) else {
        // A count's heading may name it, as "SKJ released" does.
        let name = &reader.table.names[reader.column(Part::Released)?];
        return known.entry(name).or_insert_with(|| Heading::new(name).species.map(Arc::from)).clone();
    };
    known.entry(cell).or_insert_with(|| Some(species_code(cell).into())).clone()
}

pub fn read(reader: &mut Reader, pending: &mut Pending) {
    let is_of_recaptures = reader.account.settled.kind == TableKind::Recaptures;
    let (mut known, mut batches, mut last) = (Species::new(), HashMap::new(), None);
    for row in reader.body() {
        if !reader.admits(row, if is_of_recaptures { Kind::Recapture } else { Kind::Release }) {
            continue;
        }
        let (count, batch) = (returned(reader, row, is_of_recaptures), reader.cell(row, Part::Batch));
        let found = (count > 0).then(|| recapture(reader, row, true, count));
        if is_of_recaptures {
            let (when, at) = (reader.moment(row, false).ok().flatten(), reader.place(row, false).ok().flatten());
            pending.loose.extend(found.map(|recapture| Loose {
                recapture,
                batch: batch.map(String::from),
                released: when.zip(at),
            }));
            continue;
        }
        // A release with a count is stated again beside each of its recaptures, or else is left blank there.
        let stated =
            [Part::Released, Part::Date, Part::Year, Part::Month, Part::Day, Part::DayOfYear, Part::Lat, Part::Lon]
                .map(|part| reader.cell(row, part));
        let has_count = found.is_some() && reader.column(Part::Released).is_some() && stated[0] != Some("1");
        let earlier = if stated.iter().all(Option::is_none) { last } else { batches.get(&(batch, stated)).copied() };
        last = earlier.filter(|_| has_count).or_else(|| release(reader, row, &mut known));
        if let Some(release) = last {
            batches.extend(has_count.then_some(((batch, stated), release)));
            let run = reader.cell(row, Part::Tag).zip(reader.cell(row, Part::LastTag));
            if let Some(other) = pending.name_release(release, batch, run) {
                let line = reader.records.releases[other].origin.line;
                reader.fault(row, format!("its run of tags overlaps that on line {line}"));
            }
        }
        match (found, last) {
            (Some(found), Some(release)) => reader.records.recaptures.push(Recapture { release, ..found }),
            (Some(found), None) => reader.records.asides.push(Aside::of_recapture(found, Reason::NoRelease)),
            (None, _) => {}
        }
    }
}

/// How many tags the row says came back.
fn returned(reader: &mut Reader, row: usize, is_sure: bool) -> u32 {
    let has_any = [Part::Date, Part::Year, Part::Lat, Part::Lon]
        .into_iter()
        .any(|part| reader.cell(row, Role::later(part)).is_some_and(|cell| !is_zeros(cell)));
    let said = reader.parse(row, Part::Recaptured, "a count, yes or no", recaptured);
    if has_any {
        said.ok().flatten().unwrap_or(1).max(1)
    } else {
        reader.or_missing(row, said).unwrap_or(0).max(is_sure.into())
    }
}

/// Its release is for the caller to set.
pub fn recapture(reader: &mut Reader, row: usize, is_later: bool, count: u32) -> Recapture {
    let (when, at) = (reader.moment(row, is_later), reader.place(row, is_later));
    let (when, at) = (reader.or_missing(row, when), reader.or_missing(row, at));
    reader.saw(at);
    Recapture {
        release: 0,
        tag: reader.cell(row, Part::Tag).filter(|_| reader.column(Part::LastTag).is_none()).unwrap_or_default().into(),
        month: when.map(|when| when.month),
        day: when.and_then(|when| when.day),
        at,
        fleet: if reader.names_fleets() { reader.fleet(row) } else { Some(ANY_FLEET.into()) },
        count,
        origin: reader.origin(row),
    }
}

/// A row's date and place. Without both it is set aside, as so many records of a kind.
pub fn event(reader: &mut Reader, row: usize, kind: Kind, amount: f64) -> Option<(When, Position)> {
    let when = if kind == Kind::Effort { reader.when(row, false) } else { reader.moment(row, false) };
    let at = reader.place(row, false);
    let reason = if when.is_err() || at.is_err() { Reason::Unreadable } else { Reason::Incomplete };
    let (when, at) = (reader.or_missing(row, when), reader.or_missing(row, at));
    reader.saw(at);
    if when.is_none() || at.is_none() {
        let (tag, month, day) = (
            reader.cell(row, Part::Tag).unwrap_or_default().into(),
            when.map(|when| when.month),
            when.and_then(|when| when.day),
        );
        if reason == Reason::Incomplete {
            reader.fault(row, format!("the row has no {}", if when.is_none() { "date" } else { "position" }));
        }
        // A row with neither may be a total, which is no tags.
        let amount = if when.is_none() && at.is_none() { amount.min(1.0) } else { amount };
        reader.records.asides.push(Aside {
            amount,
            tag,
            month,
            day,
            at,
            ..Aside::new(kind, reason, reader.origin(row))
        });
    }
    when.zip(at)
}

/// Adds the row's release, and returns its index.
pub fn release<'a>(reader: &mut Reader<'a>, row: usize, known: &mut Species<'a>) -> Option<usize> {
    let tags = match reader.amount(row, Part::Released) {
        Ok(None) if reader.column(Part::Released).is_some() => Err("the row has no number released".into()),
        other => other,
    };
    let tags = tags.map_err(|cause| reader.refuse(row, Kind::Release, cause)).ok()?.unwrap_or(1.0);
    let (when, at) = event(reader, row, Kind::Release, tags)?;
    let length = reader.amount(row, Part::Length);
    let release = Release {
        day: when.day,
        tag: reader.cell(row, Part::Tag).filter(|_| tags == 1.0).unwrap_or_default().into(),
        species: species(reader, row, known),
        length: reader.or_missing(row, length).map(|length| length as f32),
        is_one_fish: tags == 1.0,
        ..Release::new(when.month, at, tags, reader.origin(row))
    };
    reader.records.releases.push(release);
    Some(reader.records.releases.len() - 1)
}
