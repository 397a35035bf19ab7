//! The saved document, the edits to it, and the jobs that can be run on it.

mod atomic;
pub mod comparison;
mod document;
mod driven_tables;
mod edit;
pub mod fields;
mod history;
mod import;
mod import_par;
pub mod insight;
mod inspect;
pub mod jobs;
mod locate;
pub mod recovery;
pub mod regions;
mod sample;
mod source;
mod store;
mod study;
pub mod tables;
#[cfg(test)]
mod tests;
mod view;

pub use atomic::{write_atomically, write_new};
pub use document::{FitNumber, Project, StoredFit};
pub use edit::Edit;
pub use history::History;
pub use inspect::{Inspection, inspect};
pub use locate::is_project;
pub use sample::Sample;
pub use study::{Opening, Study};
pub use view::{Layer, Pane, Span, View};
