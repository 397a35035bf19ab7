//! What every layer shares: problems to report, named options, and numbers written for people.

mod choice;
mod problem;
pub mod words;

pub use choice::Choice;
pub(crate) use choice::choice;
pub use problem::{Problem, Result};
