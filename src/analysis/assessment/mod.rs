//! What a stock assessment takes from a fit: the movement between its regions, and each release group's mixing period.

mod adjacent;
mod matrices;
mod mixing;
mod spread;

pub use self::adjacent::AdjacentForm;
pub use self::matrices::{Matrices, Matrix};
pub use self::mixing::{Mixing, MixingRule, MixingStatistic, ReleaseGroup};
pub use self::spread::Spread;
