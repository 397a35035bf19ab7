//! One ranked list of all that is suspicious.

use std::collections::BTreeMap;

use sha2::{Digest, Sha256};

use super::ratios::Ratios;
use super::{of_effort, of_positions, of_ratios, of_tags};
use crate::base::words::counted;
use crate::base::{Choice, choice};
use crate::data::{Fate, FleetIndex, Ledger, LedgerEntry, RecordKind, Records, RowChange, SWAPPED};
use crate::model::Setup;
use crate::ocean::{Extent, Period, Square};

choice! {
    Anomaly {
        Ratio = ("cpue-ratio", "Extreme CPUE ratio", "If other boats or gear fish there, move the cell to a fleet of its own."),
        Unreadable = ("unreadable", "Cannot be read", "Correct these rows in a copy of the file, or change how its columns are read."),
        OnlyRecaptures = ("only-recaptures", "Recaptures only", "Add the tags that never came back: mortality cannot be estimated without them."),
        Flipped = ("flipped-sign", "Flipped sign", "Check the hemisphere against the original record."),
        Swapped = ("swapped", "Swapped coordinates", "Check latitude and longitude against the original record."),
        OnLand = ("on-land", "On land", "Check the position. The model moves it to water beside it, or leaves it out."),
        Zeros = ("zeros", "At 0°, 0°", "Zeros often stand for no position. If so, leave those cells blank."),
        BeforeRelease = ("before-release", "Recapture before release", "Check both dates, and the tag's number. The recapture is left out."),
        WildDate = ("wild-date", "Date far from the rest", "Check the year against the original record."),
        TooFast = ("too-fast", "Impossible speed", "Check the positions and dates, or set a speed limit to leave such recaptures out."),
        WildFix = ("wild-fix", "Wild fix", "Check the position, and its class if it is from Argos. It is left out of any fit."),
        RepeatedTime = ("repeated-time", "Repeated time on a track", "Check whether the fix is entered twice. A fit takes one fix for each time."),
        Duplicate = ("duplicate-tag", "Duplicate tag", "Check whether one fish is entered twice. Both rows are used."),
        Incomplete = ("incomplete", "Incomplete recapture", "Look for what is missing in the original record. The recapture is left out, as if its tag never came back."),
        Elsewhere = ("effort-elsewhere", "Effort outside the model", "Add effort from where and when the tags were, or widen the grid and the months."),
        NoRelease = ("no-release", "Recapture with no release", "Check the tag's number, or add its release. The recapture is left out."),
        NoEffort = ("no-effort", "Recapture with no effort", "Check the fleet's name, and what its effort covers. The recapture is left out."),
        CatchWithoutEffort = ("catch-without-effort", "Catch with no effort", "Find the missing effort. This catch is left out of CPUE."),
        Repeated = ("repeated-rows", "Rows entered twice", "Check whether these months were pasted in twice. Their effort and catch count double."),
        Gap = ("gap", "Gap in the records", "Check whether the fleet stopped, or its records are missing."),
        Jump = ("jump", "Jump in units", "Check whether the units changed, as from hooks to hundreds of hooks."),
    }
}

choice! {
    Severity {
        Serious = ("serious", "Serious", "It could change a fit."),
        Doubtful = ("doubtful", "Doubtful", "It is probably an error, but a small one."),
        Minor = ("minor", "Minor", "It may be chance."),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FlaggedRow {
    /// A record, by its place in the ledger.
    Record(RecordKind, usize),
    /// An index into [`Records::faults`].
    Fault(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub anomaly: Anomaly,
    pub severity: Severity,
    /// The share of its fleet's catch, or of the records of its kind. It ranks findings of one severity.
    pub share: f64,
    /// A clause with no full stop.
    pub text: String,
    pub fleet: Option<FleetIndex>,
    /// The cells that it is about, where it is about cells.
    pub squares: Vec<Square>,
    pub rows: Vec<FlaggedRow>,
    pub extent: Option<Extent>,
    /// What would put it right, where that can be told.
    pub repair: Option<Repair>,
    /// The records that can be excluded on its account, which are none where it is of something missing.
    pub culprits: Option<(RecordKind, Vec<usize>)>,
    pub is_dismissed: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Repair {
    /// Changes these records.
    Rows(RowChange, RecordKind, Vec<usize>),
    /// Gives the finding's cells a fleet of their own.
    NewFleet,
}

impl Finding {
    /// A finding that is of no place and no rows yet.
    pub(super) fn bare(anomaly: Anomaly, severity: Severity, share: f64, text: String) -> Self {
        Self {
            anomaly,
            severity,
            share,
            text,
            fleet: None,
            squares: vec![],
            rows: vec![],
            extent: None,
            repair: None,
            culprits: None,
            is_dismissed: false,
        }
    }

    /// A short name that stays the same for as long as the finding does, whatever its rank.
    pub fn id(&self) -> String {
        Sha256::digest(format!("{}: {}", self.anomaly.key(), self.text))[..4]
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect()
    }
}

pub struct CheckInputs<'a> {
    pub records: &'a Records,
    pub setup: &'a Setup,
    pub ledger: &'a Ledger,
    pub ratios: &'a Ratios,
    /// The period of the ratios.
    pub period: Period,
    pub bounds: [f64; 2],
}

impl CheckInputs<'_> {
    /// The records of a kind, but for repeats, exclusions and those that the choice of species, lengths and fleets
    /// leaves out.
    pub(super) fn chosen(&self, kind: RecordKind) -> impl Iterator<Item = (usize, LedgerEntry<'_>)> {
        let is_unwanted = |fate| matches!(fate, Fate::LeftOut(reason) if reason.is_by_choice());
        self.ledger.entries(self.records, kind).enumerate().filter(move |(_, entry)| !is_unwanted(entry.fate))
    }

    /// A finding about some records of one kind. It is serious if they are one in fifty of that kind.
    pub(super) fn finding(
        &self,
        anomaly: Anomaly,
        kind: RecordKind,
        indices: Vec<usize>,
        text: impl FnOnce(String) -> String,
    ) -> Finding {
        let entries = || indices.iter().map(|&i| self.ledger.entry(self.records, kind, i));
        let amount: f64 = entries().map(|entry| if kind == RecordKind::Effort { 1.0 } else { entry.amount }).sum();
        let share = amount / self.ledger.tally(kind).total().max(1.0);
        let noun = match kind {
            RecordKind::Release => "released tag",
            RecordKind::Recapture => "recapture",
            RecordKind::Effort => "effort row",
            RecordKind::Fix => "track position",
        };
        let severity = if share >= 0.02 { Severity::Serious } else { Severity::Doubtful };
        let readable: Vec<usize> = indices.iter().copied().filter(|&i| i < self.records.count(kind)).collect();
        let is_of_a_lack = matches!(anomaly, Anomaly::OnlyRecaptures | Anomaly::Elsewhere);
        Finding {
            extent: Extent::around(entries().filter_map(|entry| entry.at)),
            rows: indices.iter().map(|&i| FlaggedRow::Record(kind, i)).collect(),
            culprits: (!readable.is_empty() && !is_of_a_lack).then_some((kind, readable)),
            ..Finding::bare(anomaly, severity, share, text(counted(amount.round() as usize, noun)))
        }
    }
}

/// Indices by whatever they share, in order.
pub(super) fn grouped<K: Ord>(pairs: impl IntoIterator<Item = (K, usize)>) -> BTreeMap<K, Vec<usize>> {
    let mut groups = BTreeMap::<K, Vec<usize>>::new();
    pairs.into_iter().for_each(|(key, index)| groups.entry(key).or_default().push(index));
    groups
}

/// Every finding, the worst first.
pub fn findings(inputs: &CheckInputs) -> Vec<Finding> {
    let checks = [of_ratios::find, unreadable, of_positions::find, of_tags::find, of_effort::find];
    let mut all: Vec<Finding> = checks.into_iter().flat_map(|find| find(inputs)).collect();
    all.sort_by(|a, b| a.severity.cmp(&b.severity).then(b.share.total_cmp(&a.share)));
    all
}

fn unreadable(inputs: &CheckInputs) -> Vec<Finding> {
    let CheckInputs { records, ledger, .. } = inputs;
    let of_file = |((_, is_swapped), faults): ((usize, bool), Vec<usize>)| {
        let (origin, cause) = &records.faults[faults[0]];
        let in_file = |kind| ledger.entries(records, kind).filter(|entry| entry.origin.file == origin.file).count();
        let kinds = [RecordKind::Release, RecordKind::Recapture, RecordKind::Effort, RecordKind::Fix];
        let share = faults.len() as f64 / kinds.map(in_file).into_iter().fold(1, usize::max) as f64;
        let count = counted(faults.len(), "fault");
        let anomaly = if is_swapped { Anomaly::Swapped } else { Anomaly::Unreadable };
        let severity = if share >= 0.02 { Severity::Serious } else { Severity::Doubtful };
        let text = format!("{count} in {}, first on line {}: {cause}", records.file_name(*origin), origin.line);
        Finding {
            rows: faults.into_iter().map(FlaggedRow::Fault).collect(),
            ..Finding::bare(anomaly, severity, share, text)
        }
    };
    let keyed = records.faults.iter().enumerate().map(|(i, (at, cause))| ((at.file, cause.ends_with(SWAPPED)), i));
    grouped(keyed).into_iter().map(of_file).collect()
}
