//! The scale on which a parameter is estimated, and its bounds.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Linear,
    /// Linear, in units of so many, so that the optimiser sees numbers near 1.
    Per(f64),
    Log,
    /// For a share.
    Logit,
}

impl Scale {
    pub fn to_estimated(self, natural: f64) -> f64 {
        match self {
            Self::Log => natural.ln(),
            Self::Logit => (natural / (1.0 - natural)).ln(),
            _ => natural / self.slope(natural),
        }
    }

    pub fn to_natural(self, estimated: f64) -> f64 {
        match self {
            Self::Log => estimated.exp(),
            Self::Logit => 1.0 / (1.0 + (-estimated).exp()),
            _ => estimated * self.slope(0.0),
        }
    }

    /// The change in the natural value for a unit change in the estimated one.
    pub fn slope(self, natural: f64) -> f64 {
        match self {
            Self::Linear => 1.0,
            Self::Per(unit) => unit,
            Self::Log => natural,
            Self::Logit => natural * (1.0 - natural),
        }
    }

    /// A standard error on this scale above which nothing is known.
    pub fn useless_error(self) -> f64 {
        if matches!(self, Self::Log | Self::Logit) { 2.0 } else { 10.0 }
    }

    /// The 95% interval, symmetric on this scale, from a value and its standard error in natural units. `degrees` of
    /// freedom are those of the error, if it is itself an estimate.
    pub fn interval(self, natural: f64, se: f64, degrees: Option<f64>) -> Bounds {
        let centre = self.to_estimated(natural);
        let reach = super::robust::quantile_95(degrees) * se / self.slope(natural);
        Bounds(centre - reach, centre + reach).map(|end| self.to_natural(end))
    }
}

/// The lowest and the highest value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds(pub f64, pub f64);

impl Bounds {
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self(f(self.0), f(self.1))
    }

    /// The range that both bounds allow.
    pub fn within(self, other: Self) -> Self {
        Self(self.0.max(other.0), self.1.min(other.1))
    }

    pub fn clamp(self, value: f64) -> f64 {
        value.max(self.0).min(self.1)
    }

    pub fn is_reached_by(self, value: f64) -> bool {
        value <= self.0 || value >= self.1
    }
}
