//! Releases, recaptures, effort and covariates: as the files give them, as the model takes them, and the ledger between.

mod covariate;
mod gaps;
mod ledger;
mod lots;
mod records;
mod survey;
#[cfg(test)]
mod tests;
mod treatment;

pub use covariate::{BuiltIn, Covariate, Frame, Provenance};
pub use gaps::Gaps;
pub use ledger::{Entry, Fate, Kind, Ledger, Reason};
pub use lots::{Lot, Lots};
pub use records::{
    ANY_FLEET, Aside, Catch, Effort, Fix, FleetIndex, IN_NUMBERS, LandMove, Origin, Owner, Recapture, Records, Release,
    SWAPPED, tag_key,
};
pub use survey::{Fishing, Fleet, Pulse, Return, Survey};
pub use treatment::{Filter, Mend, Quarterly, Treatment};
