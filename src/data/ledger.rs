//! What became of every record.

use std::collections::BTreeMap;

use super::{Origin, Records};
use crate::base::choice;
use crate::ocean::{Cell, Month, Position};

choice! {
    /// The kinds of record.
    Kind {
        Recapture = ("recapture", "Recaptures", "Tags that came back."),
        Release = ("release", "Tags released", "Tags put on fish."),
        Effort = ("effort", "Effort rows", "Fishing by one fleet in one cell and month."),
    }
}

choice! {
    /// Why a record is left out. A recapture is tested in this order.
    Reason {
        ReleaseOutsideGrid = ("release outside the grid", "Release outside the grid", "The tag was released outside the grid."),
        ReleaseInland = ("release inland", "Release inland", "The tag was released on land, with no water beside it."),
        ReleaseOutsidePeriod = ("release outside the period", "Release outside the period", "The tag was released before the model's first month or after its last."),
        Incomplete = ("incomplete", "Incomplete", "The date, the position, the gear or the flag is missing."),
        UnknownFleet = ("unknown fleet", "Unknown fleet", "No effort file is matched to the fleet that caught it."),
        OutsideGrid = ("outside the grid", "Outside the grid", "The position is outside the grid."),
        Inland = ("inland", "Inland", "The position is on land, with no water beside it."),
        BeforeRelease = ("before release", "Before release", "The recapture is dated before its release."),
        BeforePeriod = ("before the first month", "Before the first month", "The date is before the model's first month."),
        AfterPeriod = ("after the last month", "After the last month", "The date is after the model's last month."),
        NoEffort = ("no effort", "No effort", "The fleet has no effort in that cell and month."),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Used(Cell),
    /// Used, in this water cell beside the land cell that the file gives.
    Moved(Cell),
    LeftOut(Reason),
}

impl Fate {
    /// The cell in which the record is used, or why it is not.
    pub fn cell(self) -> Result<Cell, Reason> {
        match self {
            Self::Used(cell) | Self::Moved(cell) => Ok(cell),
            Self::LeftOut(reason) => Err(reason),
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Used(_) => "used",
            Self::Moved(_) => "moved",
            Self::LeftOut(_) => "left out",
        }
    }
}

/// One fate for each record, in the order of [`Records`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ledger {
    pub releases: Vec<Fate>,
    pub recaptures: Vec<Fate>,
    pub effort: Vec<Fate>,
}

/// A record of any kind beside its fate.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub origin: Origin,
    pub month: Option<Month>,
    pub at: Option<Position>,
    /// The tag's number, for a recapture.
    pub tag: &'a str,
    /// The fleet's label, for a recapture.
    pub fleet: &'a str,
    /// Tags, or effort in its file's units.
    pub amount: f64,
    pub fate: Fate,
}

/// How many tags, or rows of effort, met each fate.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally {
    /// Those that were moved count as used too.
    pub used: f64,
    pub moved: f64,
    pub left_out: BTreeMap<Reason, f64>,
}

impl Tally {
    pub fn total(&self) -> f64 {
        self.used + self.left_out.values().sum::<f64>()
    }
}

impl Ledger {
    pub fn fates(&self, kind: Kind) -> &[Fate] {
        match kind {
            Kind::Release => &self.releases,
            Kind::Recapture => &self.recaptures,
            Kind::Effort => &self.effort,
        }
    }

    pub fn entry<'a>(&self, records: &'a Records, kind: Kind, index: usize) -> Entry<'a> {
        let fate = self.fates(kind)[index];
        let whole = |origin, month, at, amount| Entry {
            origin,
            month: Some(month),
            at: Some(at),
            tag: "",
            fleet: "",
            amount,
            fate,
        };
        match kind {
            Kind::Release => {
                let release = &records.releases[index];
                whole(release.origin, release.month, release.at, release.tags)
            }
            Kind::Effort => {
                let row = &records.effort[index];
                whole(row.origin, row.month, row.at, row.effort)
            }
            Kind::Recapture => {
                let tag = &records.recaptures[index];
                let (fleet, amount) = (tag.fleet.as_deref().unwrap_or_default(), f64::from(tag.count));
                Entry { origin: tag.origin, month: tag.month, at: tag.at, tag: &tag.tag, fleet, amount, fate }
            }
        }
    }

    pub fn entries<'a>(&'a self, records: &'a Records, kind: Kind) -> impl Iterator<Item = Entry<'a>> {
        (0..self.fates(kind).len()).map(move |index| self.entry(records, kind, index))
    }

    pub fn tally(&self, records: &Records, kind: Kind) -> Tally {
        let mut tally = Tally::default();
        for entry in self.entries(records, kind) {
            let count = if kind == Kind::Effort { 1.0 } else { entry.amount };
            match entry.fate {
                Fate::Used(_) => tally.used += count,
                Fate::Moved(_) => (tally.used, tally.moved) = (tally.used + count, tally.moved + count),
                Fate::LeftOut(reason) => *tally.left_out.entry(reason).or_default() += count,
            }
        }
        tally
    }
}
