//! Corrections to particular rows of a file: a position put right, or the row excluded.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::ledger::{Ledger, Reason, RecordKind};
use super::records::{Origin, Records, RejectedRow};
use crate::base::words::counted;
use crate::ocean::Position;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum RowChange {
    FlipLatitude,
    FlipLongitude,
    SwapCoordinates,
    /// Takes a recapture's position to be unknown.
    ForgetPosition,
    Exclude,
}

impl RowChange {
    /// Where a record at some position is after the change.
    pub fn moved(self, at: Position) -> Position {
        let Position { lon, lat } = at.near(0.0);
        match self {
            Self::FlipLatitude => Position { lon, lat: -lat },
            Self::FlipLongitude => Position { lon: -lon, lat },
            Self::SwapCoordinates if lon.abs() <= 90.0 => Position { lon: lat, lat: lon },
            Self::SwapCoordinates | Self::ForgetPosition | Self::Exclude => at,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowCorrection {
    pub change: RowChange,
    pub kind: RecordKind,
    /// What was found in the rows, such as "flipped sign".
    pub reason: String,
    /// Each record's line, with a digest of what it says. If its file is edited, no other record is taken for it.
    pub rows: Vec<(usize, u32)>,
}

impl RowCorrection {
    /// A correction of some records of one kind, by their indices.
    pub fn new(change: RowChange, kind: RecordKind, reason: String, records: &Records, indices: &[usize]) -> Self {
        Self { change, kind, reason, rows: indices.iter().map(|&index| identity(records, kind, index)).collect() }
    }

    pub fn describe(&self) -> String {
        let verb = match self.change {
            RowChange::FlipLatitude => "Flip the latitude of",
            RowChange::FlipLongitude => "Flip the longitude of",
            RowChange::SwapCoordinates => "Swap the coordinates of",
            RowChange::ForgetPosition => "Blank the position of",
            RowChange::Exclude => "Exclude",
        };
        let noun = match self.kind {
            RecordKind::Release => "release row",
            RecordKind::Recapture => "recapture row",
            RecordKind::Effort => "effort row",
            RecordKind::Fix => "track position",
        };
        format!("{verb} {} ({})", counted(self.rows.len(), noun), self.reason)
    }

    /// Makes the correction. Returns how many of its rows are no longer among the records.
    pub fn apply(&self, records: &mut Records) -> usize {
        let (kind, change) = (self.kind, self.change);
        let lines: HashSet<usize> = self.rows.iter().map(|&(line, _)| line).collect();
        let wanted: HashSet<&(usize, u32)> = self.rows.iter().collect();
        let is_chosen = |i| {
            lines.contains(&Ledger::read(records, kind, i).origin.line) && wanted.contains(&identity(records, kind, i))
        };
        let chosen: Vec<bool> = (0..records.count(kind)).map(is_chosen).collect();
        let indices = || (0..chosen.len()).filter(|&i| chosen[i]);
        for i in indices() {
            // The slip was in the number that the file gives, which for a square may be a corner.
            let shift = if kind == RecordKind::Effort { records.effort[i].from_corner } else { [0.0; 2] };
            let at = match kind {
                RecordKind::Release => Some(&mut records.releases[i].at),
                RecordKind::Effort => Some(&mut records.effort[i].at),
                RecordKind::Fix => Some(&mut records.fixes[i].at),
                RecordKind::Recapture => {
                    records.recaptures[i].at.take_if(|_| change == RowChange::ForgetPosition);
                    records.recaptures[i].at.as_mut()
                }
            };
            if let Some(at) = at {
                *at = change.moved(at.shifted(shift.map(|part| -part))).shifted(shift);
            }
        }
        if change == RowChange::Exclude {
            exclude(records, kind, &chosen, Reason::Excluded);
        }
        self.rows.len().saturating_sub(indices().count())
    }
}

fn identity(records: &Records, kind: RecordKind, index: usize) -> (usize, u32) {
    let entry = Ledger::read(records, kind, index);
    let place = entry.at.map(|at| format!("{:.4},{:.4}", at.lon.rem_euclid(360.0), at.lat)).unwrap_or_default();
    let digest = Sha256::digest(format!("{}|{place}|{}|{:.6e}", entry.date(), entry.tag, entry.amount));
    let Origin { line, .. } = entry.origin;
    (line, u32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]]))
}

/// Moves records to the rejected rows, where the ledger still accounts for them, with whatever hangs on them.
fn exclude(records: &mut Records, kind: RecordKind, chosen: &[bool], reason: Reason) {
    let rejected = |i: usize| {
        let entry = Ledger::read(records, kind, i);
        RejectedRow {
            kind,
            reason,
            origin: entry.origin,
            amount: entry.amount,
            tag: entry.tag.into(),
            month: entry.month,
            day: entry.day,
            at: entry.at,
        }
    };
    let rejected: Vec<RejectedRow> = (0..chosen.len()).filter(|&i| chosen[i]).map(rejected).collect();
    records.rejected.extend(rejected);
    let kept_before =
        chosen.iter().scan(0, |kept, is_chosen| Some(std::mem::replace(kept, *kept + usize::from(!is_chosen))));
    let new_index: Vec<usize> = kept_before.collect();
    match kind {
        RecordKind::Release => {
            let orphans: Vec<bool> = records.recaptures.iter().map(|tag| chosen[tag.release]).collect();
            exclude(records, RecordKind::Recapture, &orphans, Reason::ReleaseExcluded);
            records.recaptures.iter_mut().for_each(|tag| tag.release = new_index[tag.release]);
            remove(&mut records.releases, chosen);
        }
        RecordKind::Effort => {
            records.catches.retain(|catch| !chosen[catch.effort]);
            records.catches.iter_mut().for_each(|catch| catch.effort = new_index[catch.effort]);
            remove(&mut records.effort, chosen);
        }
        RecordKind::Recapture => remove(&mut records.recaptures, chosen),
        RecordKind::Fix => remove(&mut records.fixes, chosen),
    }
}

fn remove<T>(list: &mut Vec<T>, chosen: &[bool]) {
    let mut chosen = chosen.iter();
    list.retain(|_| chosen.next() != Some(&true));
}
