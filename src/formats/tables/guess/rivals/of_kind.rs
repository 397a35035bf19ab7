//! The other kinds that a table could be.

use super::{Contest, Contestants, Rival, answer};
use crate::base::Choice;
use crate::formats::tables::conventions::{Convention, EffortFrom};
use crate::formats::tables::guess::kinds::stage_of;
use crate::formats::tables::guess::plausibility::is_of_tags;
use crate::formats::tables::hints::Hints;
use crate::formats::tables::question::Topic;
use crate::formats::tables::reading::{ColumnPart, ColumnRole, TableKind};
use crate::formats::tables::vocabulary::{RECAPTURE, RELEASE};

fn label(kind: TableKind) -> &'static str {
    if kind == TableKind::Tags { "Releases of tags" } else { kind.label() }
}

impl Contestants<'_> {
    pub(super) fn kinds(&self) -> Contest {
        use TableKind::*;
        let (table, reading) = (self.table, self.reading());
        let has = |part| self.found.iter().any(|c| c.part == part);
        let says = |words: &[&str]| (0..table.names.len()).any(|column| table.heading(column).says_any(words));
        let is_of_tags = is_of_tags(table, &self.trial.records);
        let is_of_hauls = says(&["haul", "set", "tow", "pot", "trap", "soak", "gear", "vessel", "trip", "survey"]);
        let has_effort = has(ColumnPart::Effort) || has(ColumnPart::FleetEffort);
        // "Capture" alone may be the catching of a fish to tag it, or of one that has a tag.
        let is_of_captures = stage_of(table).is_none()
            && !reading.has_recaptures()
            && self.found.iter().any(|c| c.part.is_of_event() && c.stage == 3);
        let is_of_survey = is_of_hauls || says(&["station", "cast", "cruise", "sample", "site"]);
        let is_sensor = |column: usize| {
            table.heading(column).says_any(&["sst", "temp", "temperature", "depth", "light", "pressure", "speed"])
        };
        let has_only_sensors = || {
            let mut unused =
                (0..table.names.len()).filter(|&column| !reading.columns.contains_key(&table.names[column]));
            unused.all(is_sensor)
        };
        let has_other_position =
            self.found.iter().any(|c| c.part == ColumnPart::Lat && !matches!(c.stage, RELEASE | RECAPTURE))
                || says(&["receiver", "station"]);
        let is_recaptured = reading
            .find(table, ColumnRole::later(ColumnPart::Lat))
            .is_some_and(|column| table.heading(column).stage() == RECAPTURE);
        let is_by_order = reading.kind == Events && !reading.has_any([ColumnPart::Event, ColumnPart::TagType]);
        let of_tracks = match () {
            // A few lone rows among tracks are likelier slips of a name than fish of another kind.
            () if is_by_order && self.trial.records.fixes.len() > 10 * self.trial.records.releases.len() => -0.5,
            () if is_by_order && !self.trial.records.fixes.is_empty() => 0.0,
            () if is_recaptured => 7.0,
            () if has_other_position => 2.0,
            () => 5.0,
        };
        let strains = match reading.kind {
            Tags | Events if is_of_tags => vec![
                (Tracks, of_tracks),
                (Recaptures, if is_of_captures && reading.kind == Tags { 0.5 } else { f64::INFINITY }),
            ],
            Tags | Events => vec![
                (Tracks, if is_of_hauls && has_effort { 2.5 } else { 1.5 }),
                (Effort, 3.0 - f64::from(u8::from(is_of_hauls) + u8::from(is_of_hauls && has_effort))),
                (Samples, 2.6),
            ],
            Tracks => vec![(Tags, 1.5), (Samples, if is_of_tags || has_only_sensors() { 5.0 } else { 2.0 })],
            Effort => vec![(Tracks, 2.5)],
            Samples if has_effort && is_of_hauls => vec![(Effort, 0.5)],
            Samples if is_of_survey || !(0..table.names.len()).any(|column| self.is_like_a_name(column)) => vec![],
            Samples => vec![(
                Tracks,
                if reading
                    .columns_of(ColumnPart::Value)
                    .filter_map(|name| table.find(name))
                    .all(|column| self.is_like_a_name(column) || is_sensor(column))
                {
                    -1.5
                } else {
                    0.5
                },
            )],
            Series | Recaptures => vec![],
        };
        let rival = |(kind, strain): (TableKind, f64)| {
            let by_rows = (kind == Effort && !has_effort).then_some(Convention::EffortFrom(EffortFrom::Rows));
            let label = if by_rows.is_some() { "Effort of one unit a row" } else { label(kind) };
            // Samples are not tested for being whole or at sea, which must not be why they win.
            let inland = self
                .trial
                .oddities
                .iter()
                .filter(|oddity| kind == Samples && (oddity.topic == Topic::Degrees || oddity.cause.is_empty()));
            let strain = strain + inland.map(|oddity| oddity.cost).sum::<f64>();
            Rival {
                answer: answer(label, Hints { conventions: by_rows.into_iter().collect(), ..Hints::of_kind(kind) }),
                strain,
            }
        };
        let held = answer(label(reading.kind), Hints::of_kind(reading.kind));
        Contest { held, rivals: strains.into_iter().map(rival).collect(), is_open: false }
    }
}
