//! What became of every record.

use std::collections::BTreeMap;

use super::partial::{Lack, PartialUse};
use super::records::{Origin, Owner, Recapture, Records, RejectedRow};
use crate::base::{Choice, choice};
use crate::ocean::{Cell, Day, Month, Position};

choice! {
    /// The kinds of record.
    RecordKind {
        Recapture = ("recapture", "Recaptures", "Tags that came back."),
        Release = ("release", "Tags released", "Tags put on fish."),
        Effort = ("effort", "Effort rows", "Fishing by one fleet at one place and time."),
        Fix = ("fix", "Track positions", "Where an animal with an electronic tag was."),
    }
}

choice! {
    /// Why a record is left out. A recapture is tested in this order.
    Reason {
        Unreadable = ("unreadable", "Unreadable", "Its row cannot be read. The findings say why."),
        MarkedInvalid = ("marked invalid", "Marked as invalid", "Its file marks it as an outlier, or as a position that failed."),
        NoRelease = ("no release", "No release", "No release that can be read has its tag."),
        Excluded = ("excluded", "Excluded", "It was excluded, by one of the corrections."),
        ReleaseExcluded = ("release excluded", "Release excluded", "The tag's release was excluded, by one of the corrections."),
        Repeat = ("repeated effort", "Repeated effort", "Another row has the same effort, for another species or unit of catch. Its catch is kept."),
        OtherSpecies = ("other species", "Other species", "The fish is not of the species chosen."),
        OtherLength = ("other length", "Other length", "The fish's length at release is unknown, or outside those chosen."),
        ReleaseOutsideGrid = ("release outside the grid", "Release outside the grid", "The tag was released outside the grid."),
        ReleaseInland = ("release inland", "Release inland", "The tag was released on land, with no water beside it."),
        ReleaseOutsidePeriod = ("release outside the period", "Release outside the period", "The tag was released before the model's first month or after its last."),
        Incomplete = ("incomplete", "Incomplete", "The date, the position, the gear or the flag is missing."),
        UnknownFleet = ("unknown fleet", "Unknown fleet", "No effort file is matched to the fleet that caught it."),
        FleetLeftOut = ("fleet left out", "Fleet left out", "Its fleet is not among those chosen."),
        OutsideGrid = ("outside the grid", "Outside the grid", "The position is outside the grid."),
        Inland = ("inland", "Inland", "The position is on land, with no water beside it."),
        BeforeRelease = ("before release", "Before release", "The recapture is dated before its release."),
        Mixing = ("mixing period", "Within the mixing period", "The fish was caught too soon to have mixed with the rest."),
        TooFast = ("too fast", "Too fast", "The fish would have had to beat the speed limit."),
        OutsideFold = ("outside the folded years", "Outside the folded years", "The date is not in the years that are folded into one."),
        BeforePeriod = ("before the first month", "Before the first month", "The date is before the model's first month."),
        AfterPeriod = ("after the last month", "After the last month", "The date is after the model's last month."),
        NoEffort = ("no effort", "No effort", "The fleet has no effort in that cell and month."),
        Horizon = ("after the horizon", "After the horizon", "Its cohort is not followed for so long."),
        Track = ("track", "On a track", "The cohort engine takes only releases and recaptures. The Kalman and Markov engines take tracks too."),
        WildFix = ("wild fix", "Wild fix", "It is out of reach of most of the four fixes nearest to it in time."),
        RepeatedTime = ("repeated time", "Repeated time", "Its track has another fix at that time. The one with the least stated error, or else the first, is used."),
        NoStatedError = ("no stated error", "No stated error", "Errors are taken from the file, which gives none for this fix."),
        LoneFix = ("lone fix", "Lone fix", "No other fix of its track can be used."),
    }
}

impl Reason {
    /// Whether the user asked for such records to be left out.
    pub fn is_by_choice(self) -> bool {
        use Reason::*;
        matches!(self, OtherSpecies | OtherLength | FleetLeftOut | Repeat | Excluded | ReleaseExcluded)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Used(Cell),
    /// Used, in this water cell beside the land cell that the file gives.
    Moved(Cell),
    /// Part of the record's square or months is used, in this cell among others. The rest is outside the model.
    Cut(Cell),
    /// A recapture that lacks something, of which the rest is used.
    InPart(Lack, PartialUse),
    LeftOut(Reason),
}

impl Fate {
    /// The cell in which the record is used in full, or why it is not.
    pub fn cell(self) -> Result<Cell, Reason> {
        match self {
            Self::Used(cell) | Self::Moved(cell) | Self::Cut(cell) => Ok(cell),
            Self::InPart(lack, _) => Err(lack.reason()),
            Self::LeftOut(reason) => Err(reason),
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Used(_) => "used",
            Self::Moved(_) => "moved",
            Self::Cut(_) | Self::InPart(..) => "used in part",
            Self::LeftOut(_) => "left out",
        }
    }
}

/// One fate for each record, in the order of [`Records`], and then one for each row that was set aside.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ledger {
    pub releases: Vec<Fate>,
    pub recaptures: Vec<Fate>,
    pub effort: Vec<Fate>,
    pub fixes: Vec<Fate>,
    /// Indices into [`Records::asides`], for each kind of record.
    rejected: [Vec<usize>; 4],
    tallies: [Tally; 4],
}

/// A record of any kind beside its fate.
#[derive(Clone, Copy, Debug)]
pub struct LedgerEntry<'a> {
    pub origin: Origin,
    pub month: Option<Month>,
    pub day: Option<Day>,
    pub at: Option<Position>,
    /// The tag's number, where there is one.
    pub tag: &'a str,
    /// The fleet, where the record names it.
    pub fleet: &'a str,
    /// Tags, or effort in its file's units.
    pub amount: f64,
    pub fate: Fate,
}

impl RejectedRow {
    pub fn entry(&self) -> LedgerEntry<'_> {
        let Self { origin, amount, ref tag, month, day, at, reason, .. } = *self;
        LedgerEntry { origin, month, day, at, tag, fleet: "", amount, fate: Fate::LeftOut(reason) }
    }
}

impl LedgerEntry<'_> {
    /// The date in words: to the day where that is known, or else to the month.
    pub fn date(&self) -> String {
        self.day.map(|day| day.to_string()).or(self.month.map(String::from)).unwrap_or_default()
    }
}

/// How many tags, or rows of effort, met each fate.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally {
    /// The records used, including those that were moved or cut.
    pub used: f64,
    pub moved: f64,
    pub cut: f64,
    /// The recaptures that are used in part, which are not among those `used`.
    pub in_part: BTreeMap<(Lack, PartialUse), f64>,
    pub left_out: BTreeMap<Reason, f64>,
}

impl Tally {
    pub fn total(&self) -> f64 {
        self.used + self.used_in_part() + self.left_out.values().sum::<f64>()
    }

    pub fn used_in_part(&self) -> f64 {
        self.in_part.values().fold(0.0, |sum, count| sum + count)
    }

    /// The records of the species, lengths and fleets that were chosen, less any that were excluded.
    pub fn chosen(&self) -> f64 {
        self.total()
            - self.left_out.iter().filter(|(reason, _)| reason.is_by_choice()).map(|(_, count)| count).sum::<f64>()
    }
}

impl Ledger {
    pub fn fates(&self, kind: RecordKind) -> &[Fate] {
        match kind {
            RecordKind::Release => &self.releases,
            RecordKind::Recapture => &self.recaptures,
            RecordKind::Effort => &self.effort,
            RecordKind::Fix => &self.fixes,
        }
    }

    pub(super) fn untracked(records: &Records) -> Vec<Fate> {
        vec![Fate::LeftOut(Reason::Track); records.fixes.len()]
    }

    /// Adds the rejected rows and makes the tallies. Call it once every record that could be read has its fate.
    pub(super) fn add_the_rest(&mut self, records: &Records) {
        for (i, aside) in records.rejected.iter().enumerate() {
            self.rejected[aside.kind as usize].push(i);
            let fates = match aside.kind {
                RecordKind::Release => &mut self.releases,
                RecordKind::Recapture => &mut self.recaptures,
                RecordKind::Effort => &mut self.effort,
                RecordKind::Fix => &mut self.fixes,
            };
            fates.push(Fate::LeftOut(aside.reason));
        }
        self.tallies = std::array::from_fn(|kind| self.count(records, RecordKind::ALL[kind]));
    }

    pub fn entry<'a>(&self, records: &'a Records, kind: RecordKind, index: usize) -> LedgerEntry<'a> {
        let fates = self.fates(kind);
        let rejected = &self.rejected[kind as usize];
        let aside =
            (index + rejected.len()).checked_sub(fates.len()).map(|nth| records.rejected[rejected[nth]].entry());
        LedgerEntry { fate: fates[index], ..aside.unwrap_or_else(|| Self::read(records, kind, index)) }
    }

    /// The entry of a record that has met no model yet, and so is not used.
    pub fn read(records: &Records, kind: RecordKind, index: usize) -> LedgerEntry<'_> {
        let fate = Fate::LeftOut(Reason::OutsideGrid);
        let whole = |origin, month, day, at, tag, amount| LedgerEntry {
            origin,
            month: Some(month),
            day,
            at: Some(at),
            tag,
            fleet: "",
            amount,
            fate,
        };
        match kind {
            RecordKind::Release => {
                let release = &records.releases[index];
                whole(release.origin, release.month, release.day, release.at, &release.tag, release.tags)
            }
            RecordKind::Fix => {
                let fix = &records.fixes[index];
                whole(fix.origin, fix.month, fix.day, fix.at, &fix.track, 1.0)
            }
            RecordKind::Effort => {
                let row = &records.effort[index];
                let fleet = if let Owner::Named(i) = row.fleet { &records.fleets[i].name } else { "" };
                LedgerEntry { fleet, ..whole(row.origin, row.month, None, row.at, "", row.effort) }
            }
            RecordKind::Recapture => {
                let Recapture { origin, month, day, at, ref tag, ref fleet, count, .. } = records.recaptures[index];
                let fleet = fleet.as_deref().unwrap_or_default();
                LedgerEntry { origin, month, day, at, tag, fleet, amount: count.into(), fate }
            }
        }
    }

    pub fn entries<'a>(&'a self, records: &'a Records, kind: RecordKind) -> impl Iterator<Item = LedgerEntry<'a>> {
        (0..self.fates(kind).len()).map(move |index| self.entry(records, kind, index))
    }

    /// Whether there is effort, and all of it is elsewhere or at other times.
    pub fn has_only_unused_effort(&self) -> bool {
        let Tally { used, left_out, .. } = self.tally(RecordKind::Effort);
        let elsewhere = [Reason::OutsideGrid, Reason::Inland, Reason::BeforePeriod, Reason::AfterPeriod];
        *used == 0.0 && elsewhere.iter().any(|reason| left_out.contains_key(reason))
    }

    pub fn tally(&self, kind: RecordKind) -> &Tally {
        &self.tallies[kind as usize]
    }

    fn count(&self, records: &Records, kind: RecordKind) -> Tally {
        let mut tally = Tally::default();
        for entry in self.entries(records, kind) {
            let count = if kind == RecordKind::Effort { 1.0 } else { entry.amount };
            match entry.fate {
                Fate::Used(_) => tally.used += count,
                Fate::Moved(_) => (tally.used, tally.moved) = (tally.used + count, tally.moved + count),
                Fate::Cut(_) => (tally.used, tally.cut) = (tally.used + count, tally.cut + count),
                Fate::InPart(lack, usage) => *tally.in_part.entry((lack, usage)).or_default() += count,
                Fate::LeftOut(reason) => *tally.left_out.entry(reason).or_default() += count,
            }
        }
        tally
    }
}
