//! Releases, recaptures, effort and covariates, as files give them and as the model takes them, and the ledger between.

mod covariate;
mod fleet;
mod gaps;
mod gridded_effort;
mod individuals;
mod ledger;
mod measurements;
mod mixing;
mod partial;
mod recording;
mod records;
mod reporting;
mod row_correction;
mod smooth;
mod smooth_network;
mod survey;
mod tag_groups;
#[cfg(test)]
mod tests;
mod tracks;
mod treatment;

pub use self::covariate::{BuiltIn, Covariate, Frame, Provenance};
pub use self::fleet::{Fleet, Seeding};
pub use self::gaps::Gaps;
pub use self::gridded_effort::GriddedEffort;
pub use self::individuals::{GridPosition, Individuals, RecordRequirements, Recovery, TaggedRelease, Track, TrackFix};
pub use self::ledger::{Fate, Ledger, LedgerEntry, Reason, RecordKind};
pub use self::measurements::{Measurements, Observation, Series};
pub use self::mixing::MixingPeriods;
pub use self::partial::{Incomplete, Lack, PartialReturn, PartialUse};
pub use self::recording::{RecordedByStage, Recording};
pub use self::records::{
    ANY_FLEET, Catch, Effort, Fix, FleetIndex, IN_NUMBERS, LandMove, Origin, Owner, Recapture, Records, RejectedRow,
    Release, SWAPPED, StatedError, tag_key,
};
pub use self::reporting::{RateIndex, ReportingRate, ReportingScope, SpecialRate, rated_programmes, reporting_rates};
pub use self::row_correction::{RowChange, RowCorrection};
pub use self::smooth::Smoothing;
pub use self::survey::{
    EarlyRecapture, Fishing, GriddedRelease, Journey, RecaptureRules, ReleaseDay, Repeats, Return, Survey,
};
pub use self::tag_groups::{Account, Fishery, TagGrouping, TagGroups};
pub use self::tracks::{has_poor_latitudes, screen};
pub use self::treatment::{Correction, Filter, Quarterly, Treatment};
