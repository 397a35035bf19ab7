//! How probable the recaptures are: movement and mortality in, value and gradient out.

mod cohort;
mod counts;
mod gram;
pub mod individual;
mod options;

pub use self::cohort::{
    Basis, Classes, CohortEngine, CohortSettings, Cohorts, CountTotals, Differing, GroupEvidence, Grouping, Growth,
    ParameterTangent, Residents, VitalRates,
};
pub use self::counts::{Counts, Likelihood, Negatives};
pub use self::options::{
    Deaths, Engine, FixError, KnownEnds, Linearisation, ReleaseTiming, Spreading, TagLoss, TagOptions,
};
