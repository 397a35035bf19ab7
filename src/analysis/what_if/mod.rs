//! What would become of tagged fish under a fit that stays as it is, were the fishing or the sea different.
//!
//! `scenario` is what a user asks, and `effort` and `sea` work out the conditions that it makes. `experiment` follows
//! the same fish under those and under the real ones, and `measures` says how the two differ.

mod effort;
mod experiment;
mod measures;
mod scenario;
mod sea;

pub use self::experiment::{Outcome, WhatIf};
pub use self::measures::{Change, Changes, Measure};
pub use self::scenario::{Closure, Replacement, Scenario, ZoneStart};
