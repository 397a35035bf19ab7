//! Releases, recaptures, effort and covariates: as the files give them, as the model takes them, and the ledger between.

mod covariate;
mod gaps;
mod ledger;
mod records;
mod survey;

pub use covariate::{BuiltIn, Covariate, Frame, Provenance};
pub use gaps::Gaps;
pub use ledger::{Entry, Fate, Kind, Ledger, Reason, Tally};
pub use records::{Effort, FleetIndex, LandMove, Origin, Recapture, Records, Release};
pub use survey::{Fishing, Fleet, Pulse, Return, Survey};
