//! The saved document, the edits to it, and the jobs that can be run on it.

mod atomic;
mod biomass;
pub mod bundle;
pub mod check;
pub mod comparison;
pub mod design;
mod document;
mod driven_tables;
mod edit;
pub mod fields;
mod fleets;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod history;
mod import;
mod import_par;
pub mod insight;
mod inspect;
mod intake;
pub mod jobs;
mod locate;
pub mod methods;
mod moved;
mod open;
pub mod recovery;
pub mod regions;
mod sample;
mod source;
pub mod stock;
mod store;
mod study;
pub mod tables;
mod tabulation;
mod tag_tables;
mod tagest;
#[cfg(test)]
mod tests;
mod trial;
mod verdict;
mod view;
pub mod zones;

pub use atomic::{write_atomically, write_new};
pub use document::{FitNumber, Project, StoredFit};
pub use edit::Edit;
pub use history::History;
pub use inspect::{Inspection, inspect};
pub use intake::{Draft, Intake, is_table};
pub use locate::is_project;
pub use sample::Sample;
pub use study::{Opening, Study};
pub use tabulation::Tabulation;
pub use trial::Trial;
pub use view::{Layer, Pane, Released, Span, View};
