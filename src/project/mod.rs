//! The saved document, the edits to it, and the jobs that can be run on it.

mod atomic;
mod document;
mod edit;
mod import;
mod import_par;
mod inspect;
pub mod jobs;
mod locate;
mod sample;
mod source;
mod store;
mod study;
pub mod tables;
mod view;

pub use atomic::{write_atomically, write_new};
pub use document::{Project, StoredFit};
pub use edit::Edit;
pub use inspect::{Inspection, inspect};
pub use locate::is_project;
pub use sample::Sample;
pub use study::{Opening, Study};
pub use view::{Layer, Pane, View};
