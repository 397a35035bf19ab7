//! Releases, recaptures, effort and covariates: as the files give them, as the model takes them, and the ledger between.

mod covariate;
mod fleet;
mod gaps;
mod individuals;
mod ledger;
mod lots;
mod measurements;
mod records;
mod smooth;
mod smooth_network;
mod survey;
#[cfg(test)]
mod tests;
mod tracks;
mod treatment;

pub use covariate::{BuiltIn, Covariate, Frame, Provenance};
pub use fleet::{Fleet, Seeding};
pub use gaps::Gaps;
pub use individuals::{Demands, Individuals, Launch, Recovery, Sighting, Spot, Track};
pub use ledger::{Entry, Fate, Kind, Ledger, Reason};
pub use lots::{Lot, Lots};
pub use measurements::{Measurements, Observation, Series};
pub use records::{
    ANY_FLEET, Aside, Catch, Effort, Fix, FleetIndex, IN_NUMBERS, LandMove, Origin, Owner, Recapture, Records, Release,
    SWAPPED, tag_key,
};
pub use smooth::Smoothing;
pub use survey::{Early, Fishing, Journey, Pulse, ReleaseDay, Repeats, Return, Survey};
pub use tracks::{has_poor_latitudes, screen};
pub use treatment::{Filter, Mend, Quarterly, Treatment};
