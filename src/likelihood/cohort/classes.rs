//! Classes of fish by age or by length, and how a tagged fish passes through them.

use serde::{Deserialize, Serialize};

use crate::base::words::round_number;
use crate::base::{Problem, Result, choice};

/// The age, in months, that stands for a fish which is as long as it will ever be.
const OLDEST: f64 = 6000.0;

choice! {
    /// What sorts fish into classes.
    Basis {
        Age = ("age", "Age", "In months. A fish's age at release comes from its length and the growth curve, or is given. If it is 0, the classes are of time at liberty."),
        Length = ("length", "Length", "In the unit of the data. Fish grow along the curve, or with none, stay in their class at release."),
    }
}

choice! {
    /// What differs between the classes.
    Differing {
        Both = ("both", "M and selectivity", "Each class has its own M, and its own selectivity to each fleet."),
        Mortality = ("mortality", "M", "Each class has its own M."),
        Selectivity = ("selectivity", "Selectivity", "Each class has its own selectivity to each fleet."),
    }
}

/// von Bertalanffy's curve, from a length of 0 at an age of 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Growth {
    pub asymptote: f64,
    /// K, per year.
    pub rate: f64,
}

impl Growth {
    /// The age at a length, in months: -12 ln(1 - length/asymptote)/K.
    fn age_at(self, length: f64) -> f64 {
        if length < self.asymptote {
            (-12.0 * (-length / self.asymptote).ln_1p() / self.rate).clamp(0.0, OLDEST)
        } else {
            OLDEST
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Classes {
    pub by: Basis,
    /// Where each class but the first begins. With none there is one class.
    pub edges: Vec<f64>,
    pub differing: Differing,
    pub growth: Option<Growth>,
    /// The age or the length of a fish whose length at release is not known.
    pub at_release: Option<f64>,
}

/// All that the class of a fish in any later month depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Life {
    Staying(usize),
    /// Born in this month, counted as the survey's months are.
    Born(i64),
}

impl Classes {
    pub const MOST: usize = 12;

    pub fn count(&self) -> usize {
        self.edges.len() + 1
    }

    /// Whether a release must have a length.
    pub fn need_lengths(&self) -> bool {
        !self.edges.is_empty() && self.at_release.is_none() && (self.by == Basis::Length || self.growth.is_some())
    }

    fn class_at(&self, age: f64) -> usize {
        let growth = self.growth.filter(|_| self.by == Basis::Length);
        self.edges.partition_point(|&edge| growth.map_or(edge, |growth| growth.age_at(edge)) <= age)
    }

    /// The life of a fish released in a month. Ages are whole months, so that fish born together are solved together.
    pub fn life(&self, month: usize, length: Option<f32>) -> Life {
        let length = length.map(f64::from);
        let usual = self.at_release.unwrap_or(0.0);
        let age = match (self.by, self.growth) {
            (Basis::Length, None) => return Life::Staying(self.class_at(length.unwrap_or(usual))),
            (Basis::Length, Some(growth)) => growth.age_at(length.unwrap_or(usual)),
            (Basis::Age, growth) => growth.zip(length).map_or(usual, |(growth, length)| growth.age_at(length)),
        };
        if self.class_at(age.round()) == self.edges.len() {
            Life::Staying(self.edges.len())
        } else {
            Life::Born(month as i64 - age.round() as i64)
        }
    }

    pub fn class(&self, life: Life, month: usize) -> usize {
        match life {
            Life::Staying(class) => class,
            Life::Born(born) => self.class_at((month as i64 - born) as f64),
        }
    }

    /// The name of a class, which is counted from 0: "from 40 to 55".
    pub fn name(&self, class: usize) -> String {
        let unit = if self.by == Basis::Age { " months" } else { "" };
        match [class.wrapping_sub(1), class].map(|i| self.edges.get(i).copied().map(round_number)) {
            [Some(low), Some(high)] => format!("from {low} to {high}{unit}"),
            [Some(low), None] => format!("from {low}{unit}"),
            [None, high] => format!("under {}{unit}", high.unwrap_or_default()),
        }
    }

    pub fn check(&self) -> Result<()> {
        let is_size = |value: &f64| *value > 0.0 && *value < OLDEST;
        let (cause, remedy) = match self.growth {
            _ if self.count() > Self::MOST => ("there are over 12 classes", "Give fewer edges"),
            _ if !(self.edges.is_sorted_by(|a, b| a < b) && self.edges.iter().all(is_size)) => {
                ("the edges of the classes do not rise from above 0", "Give numbers such as 40,55")
            }
            _ if self.at_release.is_some_and(|value| !(0.0..OLDEST).contains(&value)) => {
                ("the age or length at release is below 0, or vast", "Give a number such as 45")
            }
            Some(growth) if ![growth.asymptote, growth.rate].iter().all(is_size) => {
                ("the growth curve's length or rate is not above 0", "Give the greatest length, and K for a year")
            }
            Some(growth) if self.by == Basis::Length && self.edges.last() >= Some(&growth.asymptote) => {
                ("no fish can grow into the last class", "Keep the edges below the greatest length")
            }
            _ => return Ok(()),
        };
        Err(Problem::new(cause, remedy))
    }
}
