//! Works out how to read a table. A publisher's format is known by its headings. Otherwise the headings suggest a
//! reading, which is weighed against its rivals by what each would mean.

mod amounts;
mod by_headings;
mod by_values;
mod habits;
mod kinds;
mod known_formats;
mod measured_roles;
mod plausibility;
mod revision;
mod rivals;
mod roles;
mod track_tests;
mod weighing;

pub use self::kinds::are_recaptures_of;
pub use self::revision::better_reading;
pub(super) use self::roles::Candidate;
use self::weighing::Scales;
use super::header::InputTable;
use super::hints::Hints;
use super::question::Question;
use super::reading::{ColumnPart, ColumnRole, Reading, TableKind};
use super::vocabulary::RELEASE;
use crate::base::Problem;

#[derive(Clone, Default)]
pub struct Guess {
    pub reading: Reading,
    /// What was taken on thin evidence, or passed over.
    pub notes: Vec<Problem>,
    pub questions: Vec<Question>,
}

/// The hints with those of the table's format beneath them, and the format's name.
fn with_format(table: &InputTable, hints: &Hints) -> (Hints, Option<String>) {
    let is_wanted =
        !hints.is_planar && !hints.is_measured && hints.layout.is_none() && !hints.mentions(ColumnPart::Value);
    let format = is_wanted.then(|| known_formats::recognise(table)).flatten();
    match format.filter(|(_, its)| hints.kind.is_none() || hints.kind == its.kind) {
        Some((format, its)) => (hints.or(&its, table), Some(format.name.clone())),
        None => (hints.clone(), None),
    }
}

/// The reading that the headings suggest, before it is weighed.
pub(super) fn first_reading(table: &InputTable, hints: &Hints) -> Reading {
    by_headings::reading(table, &with_format(table, hints).0, &mut vec![])
}

pub fn guess(table: &InputTable, hints: &Hints) -> Guess {
    let (said, format) = with_format(table, hints);
    let kind = said.kind.unwrap_or_else(|| by_headings::reading(table, &said, &mut vec![]).kind);
    let excerpt = table.excerpt();
    let found = by_headings::open_candidates(table, &said);
    let verdict = Scales { table, excerpt: excerpt.as_ref().unwrap_or(table), said: &said, found }.verdict(kind);
    let mut notes = verdict.notes;
    let reading = by_headings::reading(table, &verdict.hints, &mut notes);
    let format = format.or(hints.layout.clone().filter(|name| name != Hints::NO_LAYOUT));
    Guess { reading: Reading { format, is_reviewed: true, ..reading }, notes, questions: verdict.questions }
}

/// Whether the start of a text file is more like tags, tracks, effort or scattered samples than a field or a series.
pub(super) fn resembles_records(table: &InputTable) -> bool {
    use ColumnPart::*;
    if known_formats::recognise(table).is_some() {
        return true;
    }
    let on_plane = by_headings::as_records(table, &Hints { is_planar: true, ..Hints::default() }, &mut vec![]);
    if on_plane.kind == TableKind::Effort
        && on_plane.has_any([Effort, FleetEffort])
        && on_plane.has(Lon)
        && on_plane.has(Lat)
    {
        return true;
    }
    let reading = first_reading(table, &Hints::default());
    let is_placed = reading.has_any([Lat, Cwp, Rectangle]) || reading.has(ColumnRole::later(Lat));
    let is_of_tags =
        |role: &ColumnRole| role.is_later || matches!(role.part, Tag | Released | SpeciesReleased | Batch | Species);
    match reading.kind {
        TableKind::Effort if is_placed => reading.has_any([Effort, FleetEffort, Gear, Flag, Rectangle]),
        TableKind::Effort => reading.has(Effort) && reading.has(Catch),
        TableKind::Tags if reading.columns.values().any(is_of_tags) || kinds::stage_of(table) == Some(RELEASE) => true,
        TableKind::Tags => {
            is_placed && matches!(guess(table, &Hints::default()).reading.kind, TableKind::Tracks | TableKind::Effort)
        }
        TableKind::Series => false,
        _ => true,
    }
}
