//! Rows that are each one event in a tag's life: its release, a position on its track, or its recapture.

use std::collections::HashMap;
use std::sync::Arc;

use super::join::{Pending, UnjoinedRecapture};
use super::position_errors::stated_error;
use super::reader::TableReader;
use super::reading::{ColumnPart, TableKind};
use super::tags::{self, Species};
use super::vocabulary::{ColumnHeading, RECAPTURE, RELEASE, is_among};
use crate::base::words::quoted;
use crate::data::{Fix, RecordKind};

/// Where nothing says what each row is, a tag with this many is taken to have a track.
const ROWS_OF_A_TRACK: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Event {
    Release,
    Fix,
    Recapture,
}

impl Event {
    /// The event that a cell names. ICCAT's R-1 is a release, and its RCF or RC1 a recapture. R alone could be either.
    pub fn named(cell: &str) -> Option<Self> {
        let word = cell.to_lowercase();
        match ColumnHeading::new(cell).stage() {
            3 | RECAPTURE => Some(Self::Recapture),
            RELEASE => Some(Self::Release),
            _ if word.starts_with("rc") => Some(Self::Recapture),
            _ if word.starts_with("r-") || word == "tag" => Some(Self::Release),
            _ => ["fix", "location", "position", "track"].contains(&word.as_str()).then_some(Self::Fix),
        }
    }
}

/// Whether a cell names a data-storage tag (admove's d) or a conventional one (its c).
pub fn is_archival(cell: &str) -> Option<bool> {
    if is_among(cell, "d dtag archival dst") {
        Some(true)
    } else {
        is_among(cell, "c ctag conventional").then_some(false)
    }
}

/// How many tags came back, from a count or from a yes or a no.
pub fn recaptured(cell: &str) -> Option<u32> {
    let count = cell.strip_suffix(".0").or(cell.strip_suffix(",0")).unwrap_or(cell).parse().ok();
    count.or_else(|| yes_or_no(cell).map(u32::from))
}

pub fn yes_or_no(cell: &str) -> Option<bool> {
    let is_in = |words| is_among(cell, words);
    if is_in("y yes t true si sí oui ja x 1 1.0") {
        Some(true)
    } else {
        is_in("n no f false non nein 0 0.0").then_some(false)
    }
}

pub fn read<'a>(reader: &mut TableReader<'a>, pending: &mut Pending) {
    let is_tracks = reader.account.settled.kind == TableKind::Tracks;
    let kind = if is_tracks { RecordKind::Fix } else { RecordKind::Release };
    let rows: Vec<usize> = reader.body().filter(|&row| reader.admits(row, kind)).collect();
    let events = match reader.column(ColumnPart::Event) {
        _ if is_tracks => vec![Some(Event::Fix); rows.len()],
        Some(column) => {
            let mut known = HashMap::new();
            let cells = rows.iter().map(|&row| reader.cell(row, ColumnPart::Event).unwrap_or_default());
            let by_flag =
                |cell| recaptured(cell).map(|count| if count > 0 { Event::Recapture } else { Event::Release });
            let is_flag = ColumnHeading::new(&reader.table.names[column]).stage() == RECAPTURE;
            // A flag that never says no says it by a blank.
            let blank = (is_flag && reader.table.values(column).all(|cell| recaptured(cell) > Some(0)))
                .then_some(Event::Release);
            let event = |cell: &'a str| {
                if cell.is_empty() { blank } else { Event::named(cell).or(by_flag(cell).filter(|_| is_flag)) }
            };
            cells.map(|cell| *known.entry(cell).or_insert_with(|| event(cell))).collect()
        }
        None => by_order(reader, &rows),
    };
    let mut species = Species::new();
    let mut tracks = HashMap::<_, Arc<str>>::new();
    for (row, event) in rows.into_iter().zip(events) {
        match event {
            Some(Event::Release) => drop(tags::release(reader, row, &mut species)),
            Some(Event::Recapture) => {
                let recapture = tags::recapture(reader, row, false, 1);
                pending.loose.push(UnjoinedRecapture { recapture, batch: None, released: None, species: None });
            }
            Some(Event::Fix) => {
                let Some((when, at)) = tags::event(reader, row, RecordKind::Fix, 1.0) else { continue };
                let name = reader.cell(row, ColumnPart::Tag).unwrap_or_default();
                let track = tracks.entry(name).or_insert_with(|| name.into()).clone();
                let error = stated_error(reader, row, at);
                let error = reader.or_missing(row, error);
                let origin = reader.origin(row);
                reader.records.fixes.push(Fix { error, track, month: when.month, day: when.day, at, origin });
            }
            None => {
                let cell = quoted(reader.cell(row, ColumnPart::Event).unwrap_or_default());
                reader.refuse(row, RecordKind::Release, format!("{cell} is not a release or a recapture"));
            }
        }
    }
    note_namesakes(reader, tracks.into_keys().collect());
}

/// Names that differ only in their case or a full stop may be slips of the hand, or may not.
fn note_namesakes(reader: &mut TableReader, mut names: Vec<&str>) {
    let plain = |name: &str| name.trim_end_matches('.').to_lowercase();
    names.sort_by_cached_key(|name| (plain(name), *name));
    if let Some([one, other]) = names.array_windows().find(|[one, other]| plain(one) == plain(other)) {
        let cause = format!("{} and {} are read as two animals", quoted(one), quoted(other));
        reader.note(cause, "Spell them alike if they are one");
    }
}

/// Each row's event, from their order. A tag's first row is its release; or its last, in a table that runs backwards.
fn by_order(reader: &mut TableReader, rows: &[usize]) -> Vec<Option<Event>> {
    let mut of_tag = HashMap::<&str, Vec<usize>>::new();
    for (i, &row) in rows.iter().enumerate() {
        if let Some(tag) = reader.cell(row, ColumnPart::Tag) {
            of_tag.entry(tag).or_default().push(i);
        }
    }
    let time = |i: usize| reader.when(rows[i], false).ok().flatten().map(|when| (when.month, when.day));
    let trends = of_tag.values().filter_map(|own| time(own[own.len() - 1])?.partial_cmp(&time(own[0])?));
    let is_backwards = trends.map(|trend| trend as i64).sum::<i64>() < 0;
    let mut events = vec![Some(Event::Release); rows.len()];
    for own in of_tag.values() {
        let first = if is_backwards { own[own.len() - 1] } else { own[0] };
        let is_track =
            reader.cell(rows[first], ColumnPart::TagType).and_then(is_archival).unwrap_or(own.len() >= ROWS_OF_A_TRACK);
        for &i in own.iter().filter(|&&i| is_track || i != first) {
            events[i] = Some(if is_track { Event::Fix } else { Event::Recapture });
        }
    }
    let which = if is_backwards { "last" } else { "first" };
    let cause = format!("no column says what each event is, so a tag's {which} row is taken for its release");
    if reader.column(ColumnPart::TagType).is_none() || is_backwards {
        reader.note(cause, &format!("Its others are recaptures, or a track if it has {ROWS_OF_A_TRACK} or more"));
    }
    events
}
