//! Releases, recaptures and effort: as the files give them, as the model takes them, and the ledger between.

mod ledger;
mod records;
mod survey;

pub use ledger::{Entry, Fate, Kind, Ledger, Reason, Tally};
pub use records::{Effort, FleetIndex, LandMove, Origin, Recapture, Records, Release};
pub use survey::{Fishing, Fleet, Pulse, Return, Survey};
