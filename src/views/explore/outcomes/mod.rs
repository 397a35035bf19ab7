//! What a fit implies: fishing mortality, biomass, and the fates of each zone's tags.

mod biomass;
mod fishing;
mod zones;

pub use self::zones::{exchange, lives};
