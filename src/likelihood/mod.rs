//! How probable the recaptures are: movement and mortality in, value and gradient out.

mod cohort;
mod counts;
mod gram;
pub mod individual;
mod options;

pub use cohort::{
    Basis, Change, Classes, Cohort, Cohorts, Differing, GroupEvidence, Grouping, Growth, Residents, Settings, Tally,
    Vitals,
};
pub use counts::{Counts, Likelihood, Negatives};
pub use individual::Rates;
pub use options::{Deaths, Engine, FixError, KnownEnds, Linearisation, ReleaseTiming, Spreading, TagLoss, TagOptions};
