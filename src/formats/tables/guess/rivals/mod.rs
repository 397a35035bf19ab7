//! The other readings that a table's headings allow, one topic at a time, each with how far it strains them.

mod of_columns;
mod of_kind;
mod of_places;

use super::by_headings::doubt_on_track;
use super::plausibility::Trial;
use super::roles::Candidate;
use crate::base::words::quoted;
use crate::formats::tables::header::InputTable;
use crate::formats::tables::hints::Hints;
use crate::formats::tables::question::{Answer, Topic};
use crate::formats::tables::reading::{ColumnPart, ColumnRole, Reading, TableKind};
use crate::formats::tables::vocabulary::{RECAPTURE, RELEASE, Sense, UNSAID};

pub struct Rival {
    pub answer: Answer,
    /// How much worse it suits the headings than the reading in hand does.
    pub strain: f64,
}

/// The reading in hand as an answer to one topic, and its rivals.
pub struct Contest {
    pub held: Answer,
    pub rivals: Vec<Rival>,
    /// Whether nothing in the headings favours any of them.
    pub is_open: bool,
}

pub struct Contestants<'a> {
    /// An excerpt of the table.
    pub table: &'a InputTable,
    pub found: &'a [Candidate],
    pub trial: &'a Trial,
}

fn answer(label: impl Into<String>, hints: Hints) -> Answer {
    Answer { label: label.into(), hints }
}

impl Contestants<'_> {
    fn reading(&self) -> &Reading {
        &self.trial.reading
    }

    pub fn contest(&self, topic: Topic) -> Option<Contest> {
        match topic {
            Topic::Kind => Some(self.kinds()),
            Topic::Position => self.positions(),
            Topic::Degrees => self.degrees(),
            Topic::Date => self.dates(),
            Topic::Recapture => self.recaptures(),
            Topic::Animal => self.animals(),
            Topic::Effort => self.efforts(),
            Topic::ErrorUnit => self.error_units(),
            _ => None,
        }
    }

    /// The answer that gives some roles to columns, or to none.
    fn giving(&self, label: String, columns: &[(ColumnPart, Option<usize>)]) -> Answer {
        let is_later = |part: ColumnPart| part.is_of_event() && self.reading().kind == TableKind::Recaptures;
        let named = |&(part, column): &(ColumnPart, Option<usize>)| {
            (ColumnRole { is_later: is_later(part), part }, column.map(|column| self.table.names[column].as_str()))
        };
        // A recapture's column would otherwise make it a table of releases as well.
        let kind = Some(self.reading().kind).filter(|&kind| kind == TableKind::Recaptures);
        answer(label, Hints { kind, ..Hints::of_columns(columns.iter().map(named)) })
    }

    fn column(&self, part: ColumnPart) -> Option<usize> {
        let is_later = part.is_of_event() && self.reading().kind == TableKind::Recaptures;
        self.reading().find(self.table, ColumnRole { is_later, part })
    }

    fn name(&self, column: usize) -> String {
        quoted(&self.table.names[column])
    }

    /// The candidates for a part that have no role, each with how much worse its heading is than that of `held`.
    fn others(&self, part: ColumnPart, held: Option<usize>) -> impl Iterator<Item = (usize, f64)> {
        let kind = self.reading().kind;
        let doubt = move |c: &Candidate| match kind {
            TableKind::Tracks => doubt_on_track(self.table, c),
            // The end of a haul is no rival to its start, nor the date of anything else to that of the release.
            TableKind::Effort => c.doubt + 6 * usize::from(c.stage > UNSAID),
            TableKind::Recaptures if part.is_of_event() => c.doubt + 10 * usize::from(c.stage != RECAPTURE),
            _ if part.is_of_event() => {
                c.doubt + if c.stage == RELEASE { 0 } else { 10 + 6 * usize::from(c.stage > UNSAID) }
            }
            _ => c.doubt,
        };
        let own = self.found.iter().find(|c| Some(c.column) == held).map_or(0, doubt);
        let is_free =
            move |c: &&Candidate| c.part == part && !self.reading().columns.contains_key(&self.table.names[c.column]);
        self.found.iter().filter(is_free).map(move |c| (c.column, (doubt(c).saturating_sub(own) as f64 / 4.0).min(4.0)))
    }

    fn is_like_a_name(&self, column: usize) -> bool {
        let heading = self.table.heading(column);
        [Sense::Id, Sense::Number, Sense::Operation].into_iter().any(|sense| heading.has(sense))
            || heading.says_any(&["name", "ref", "mmsi", "ssvid"])
    }
}
