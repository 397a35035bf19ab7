//! How probable the recaptures are: movement and mortality in, value and gradient out.

mod cohort;
mod counts;
mod dispersal;
mod gram;
pub mod individual;
mod options;

pub use self::cohort::{
    Basis, Classes, CohortEngine, CohortSettings, Cohorts, CountTotals, Differing, ExpectedCounts, Followed,
    GroupEvidence, Grouping, Growth, ParameterTangent, Residents, Schedule, VitalRates,
};
pub use self::counts::{Counts, Likelihood, Negatives};
pub use self::dispersal::DispersalEngine;
pub use self::options::{
    Deaths, Engine, FixError, KnownEnds, Linearisation, ReleaseTiming, Spreading, TagLoss, TagOptions,
};
