//! How a fit went, and how well it is known.

mod correlations;
mod history;
mod influence;
mod profile;
mod starts;
