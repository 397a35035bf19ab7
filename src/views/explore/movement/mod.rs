//! How the fish move, and what they respond to.

mod curves;
mod effects;
mod ensemble;
mod field;
mod flow;
mod histograms;
mod peclet;
mod preference;
mod regional;
mod regions;
mod smoothing;

pub use self::effects::OfInputs;
