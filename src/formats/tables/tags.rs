//! Rows that are a release, a recapture, or both.

use std::collections::HashMap;
use std::sync::Arc;

use super::dates::When;
use super::events::recaptured;
use super::headings;
use super::join::{Pending, UnjoinedRecapture, of_species};
use super::reader::TableReader;
use super::reading::{ColumnPart, ColumnRole, TableKind};
use super::sheet::is_zeros;
use super::species::species_code;
use crate::data::{ANY_FLEET, Reason, Recapture, RecordKind, RejectedRow, Release};
use crate::ocean::Position;

/// The columns that state a release, with its count first.
const RELEASE_PARTS: [ColumnPart; 9] = {
    use ColumnPart::*;
    [Released, Date, Year, Month, Day, DayOfYear, Lat, Lon, Rectangle]
};

/// Each spelling of a species, with its code.
pub type Species<'a> = HashMap<&'a str, Option<Arc<str>>>;

pub fn species<'a>(reader: &TableReader<'a>, row: usize, known: &mut Species<'a>) -> Option<Arc<str>> {
    let Some(cell) = reader.cell(row, ColumnPart::Species) else {
        // A count's heading may name it, as "SKJ released" does.
        let column = reader.column(ColumnPart::Released)?;
        return known
            .entry(&reader.table.names[column])
            .or_insert_with(|| reader.table.heading(column).species.clone())
            .clone();
    };
    known.entry(cell).or_insert_with(|| Some(species_code(cell).into())).clone()
}

pub fn read(reader: &mut TableReader, pending: &mut Pending) {
    let is_of_recaptures = reader.account.settled.kind == TableKind::Recaptures;
    let mut known = Species::new();
    let mut releases = HashMap::new();
    let mut last = None;
    let of_species_columns = species_columns(reader);
    for row in reader.body() {
        if !reader.admits(row, if is_of_recaptures { RecordKind::Recapture } else { RecordKind::Release }) {
            continue;
        }
        let count = returned(reader, row, is_of_recaptures);
        let batch = reader.cell(row, ColumnPart::Batch);
        let found = (count > 0).then(|| recapture(reader, row, true, count));
        if is_of_recaptures {
            if let Some(recapture) = found {
                let released = reader.moment(row, false).ok().flatten().zip(reader.place(row, false).ok().flatten());
                let species = species(reader, row, &mut known);
                pending.loose.push(UnjoinedRecapture { recapture, batch: batch.map(String::from), released, species });
            }
            continue;
        }
        // A release with a count is stated again beside each of its recaptures, or else is left blank there.
        let stated = RELEASE_PARTS.map(|part| reader.cell(row, part));
        let is_counted = !of_species_columns.is_empty() || reader.column(ColumnPart::Released).is_some();
        let has_count = found.is_some() && is_counted && stated[0] != Some("1");
        let earlier = if stated.iter().all(Option::is_none) { last } else { releases.get(&(batch, stated)).copied() };
        last = earlier.filter(|_| has_count).or_else(|| match &of_species_columns[..] {
            [] => release(reader, row, &mut known),
            columns => releases_by_species(reader, row, columns, pending),
        });
        if let Some(release) = last {
            releases.extend(has_count.then_some(((batch, stated), release)));
            let run = reader.cell(row, ColumnPart::Tag).zip(reader.cell(row, ColumnPart::LastTag));
            if let Some(other) = pending.name_release(release, batch, run) {
                let line = reader.records.releases[other].origin.line;
                reader.fault(row, format!("its run of tags overlaps that on line {line}"));
            }
        }
        let own = last.filter(|_| found.is_some()).and_then(|first| {
            of_species(&pending.by_species, first, species(reader, row, &mut known).as_deref(), reader.records)
        });
        if found.is_some() && last.is_some() && own.is_none() {
            reader.fault(row, "the recapture is not said to be of one of the species that its row released".into());
        }
        match (found, own) {
            (Some(found), Some(release)) => reader.records.recaptures.push(Recapture { release, ..found }),
            (Some(found), None) => reader.records.rejected.push(RejectedRow::of_recapture(found, Reason::NoRelease)),
            (None, _) => {}
        }
    }
}

/// How many tags the row says came back.
fn returned(reader: &mut TableReader, row: usize, is_sure: bool) -> u32 {
    let has_any = [ColumnPart::Date, ColumnPart::Year, ColumnPart::Lat, ColumnPart::Lon, ColumnPart::Rectangle]
        .into_iter()
        .any(|part| reader.cell(row, ColumnRole::later(part)).is_some_and(|cell| !is_zeros(cell)));
    let said = reader.parse(row, ColumnPart::Recaptured, "a count, yes or no", recaptured);
    if has_any {
        said.ok().flatten().unwrap_or(1).max(1)
    } else {
        reader.or_missing(row, said).unwrap_or(0).max(is_sure.into())
    }
}

/// A row's recapture, whose `release` is for the caller to set.
pub fn recapture(reader: &mut TableReader, row: usize, is_later: bool, count: u32) -> Recapture {
    let when = reader.or_missing(row, reader.moment(row, is_later));
    let at = reader.or_missing(row, reader.place(row, is_later));
    reader.saw(at);
    let tag = reader.cell(row, ColumnPart::Tag).filter(|_| reader.column(ColumnPart::LastTag).is_none());
    Recapture {
        release: 0,
        tag: tag.unwrap_or_default().into(),
        month: when.map(|when| when.month),
        day: when.and_then(|when| when.day),
        at,
        fleet: if reader.names_fleets() { reader.fleet(row) } else { Some(ANY_FLEET.into()) },
        count,
        origin: reader.origin(row),
    }
}

/// A row's date and place. A row that lacks either is rejected, as `amount` records of `kind`.
pub fn event(reader: &mut TableReader, row: usize, kind: RecordKind, amount: f64) -> Option<(When, Position)> {
    let when = if kind == RecordKind::Effort { reader.when(row, false) } else { reader.moment(row, false) };
    let at = reader.place(row, false);
    let reason = if when.is_err() || at.is_err() { Reason::Unreadable } else { Reason::Incomplete };
    let (when, at) = (reader.or_missing(row, when), reader.or_missing(row, at));
    reader.saw(at);
    if when.is_none() || at.is_none() {
        let tag = reader.cell(row, ColumnPart::Tag).unwrap_or_default().into();
        let month = when.map(|when| when.month);
        let day = when.and_then(|when| when.day);
        if reason == Reason::Incomplete {
            reader.fault(row, format!("the row has no {}", if when.is_none() { "date" } else { "position" }));
        }
        // A row with neither may be a total, which is no tags.
        let amount = if when.is_none() && at.is_none() { amount.min(1.0) } else { amount };
        let rejected = RejectedRow::new(kind, reason, reader.origin(row));
        reader.records.rejected.push(RejectedRow { amount, tag, month, day, at, ..rejected });
    }
    when.zip(at)
}

/// Adds the row's release, and returns its index.
pub fn release<'a>(reader: &mut TableReader<'a>, row: usize, known: &mut Species<'a>) -> Option<usize> {
    let tags = match reader.amount(row, ColumnPart::Released) {
        Ok(None) if reader.column(ColumnPart::Released).is_some() => Err("the row has no number released".into()),
        other => other,
    };
    let tags = tags.map_err(|cause| reader.refuse(row, RecordKind::Release, cause)).ok()?.unwrap_or(1.0);
    let species = species(reader, row, known);
    counted_release(reader, row, tags, species)
}

/// The columns that each count one species' releases, with that species.
fn species_columns(reader: &TableReader) -> Vec<(usize, Arc<str>)> {
    let columns = reader.columns_of(ColumnPart::SpeciesReleased);
    let headings: Vec<_> = columns.iter().map(|&column| reader.table.heading(column)).collect();
    let labelled = headings.iter().zip(headings::labels(&headings));
    let species =
        labelled.map(|(heading, label)| heading.species.clone().unwrap_or_else(|| species_code(&label).into()));
    columns.into_iter().zip(species).collect()
}

/// Adds a release for each species of which the row has any, and returns the index of the first.
fn releases_by_species(
    reader: &mut TableReader,
    row: usize,
    columns: &[(usize, Arc<str>)],
    pending: &mut Pending,
) -> Option<usize> {
    let first = reader.records.releases.len();
    for (column, species) in columns {
        match reader.amount_at(row, *column) {
            Ok(Some(tags)) if tags > 0.0 => {
                counted_release(reader, row, tags, Some(species.clone()));
            }
            Ok(_) => {}
            Err(cause) => reader.refuse(row, RecordKind::Release, cause),
        }
    }
    let own = first..reader.records.releases.len();
    pending.by_species.extend((own.len() > 1).then(|| (first, own.clone())));
    (!own.is_empty()).then_some(first)
}

fn counted_release(reader: &mut TableReader, row: usize, tags: f64, species: Option<Arc<str>>) -> Option<usize> {
    let (when, at) = event(reader, row, RecordKind::Release, tags)?;
    let length = reader.amount(row, ColumnPart::Length);
    let release = Release {
        day: when.day,
        tag: reader.cell(row, ColumnPart::Tag).filter(|_| tags == 1.0).unwrap_or_default().into(),
        species,
        programme: reader.cell(row, ColumnPart::Programme).map(|name| name.to_uppercase().into()),
        length: reader.or_missing(row, length).map(|length| length as f32),
        is_one_fish: tags == 1.0,
        ..Release::new(when.month, at, tags, reader.origin(row))
    };
    reader.records.releases.push(release);
    Some(reader.records.releases.len() - 1)
}
