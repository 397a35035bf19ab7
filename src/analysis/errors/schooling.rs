//! How much less real fish tell than independent ones, in the two numbers that a design needs.

use serde::{Deserialize, Serialize};

use super::Assessment;
use crate::base::words::{percent, significant};
use crate::base::{Problem, Result};
use crate::likelihood::CountTotals;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Schooling {
    /// How many fish count as one: what multiplies the variance of every count.
    pub clump: f64,
    /// The coefficient of variation of a release group's returns as a whole, as from uneven survival of tagging. More
    /// tags in the same group do not make up for it.
    pub luck: f64,
}

impl Schooling {
    pub const CLUMPS: std::ops::RangeInclusive<f64> = 1.0..=1000.0;
    pub const LUCKS: std::ops::RangeInclusive<f64> = 0.0..=3.0;
    pub const NONE: Self = Self { clump: 1.0, luck: 0.0 };

    /// The schooling that a fit of counts shows. The clump is the design effect. The luck is the least with which the
    /// totals of the n groups scatter no more than expected (Paule and Mandel 1982):
    /// Σ (observed - expected)² / (clump · variance + (luck · expected)²) ≤ n - 1.
    pub(in crate::analysis) fn seen(Assessment { scores, uncertainty, .. }: &Assessment) -> Option<Self> {
        let clump = uncertainty.design_effect(None).min(*Self::CLUMPS.end());
        let totals: Vec<_> = scores.returns.iter().filter(|total| total.expected >= 1.0).collect();
        let scatter = |luck: f64| -> f64 {
            let variance = |total: &CountTotals| clump * total.variance + (luck * total.expected).powi(2);
            totals.iter().map(|total| (total.observed - total.expected).powi(2) / variance(total)).sum()
        };
        let luck =
            (0..=300).map(|step| f64::from(step) / 100.0).find(|&luck| scatter(luck) <= totals.len() as f64 - 1.0);
        (totals.len() > 2).then(|| Self { clump, luck: luck.unwrap_or(*Self::LUCKS.end()) })
    }

    pub fn check(&self) -> Result<()> {
        if Self::CLUMPS.contains(&self.clump) && Self::LUCKS.contains(&self.luck) {
            return Ok(());
        }
        let cause = format!("schools cannot have clumps of {} and a luck of {}", self.clump, self.luck);
        Err(Problem::new(cause, "Give a clump from 1 to 1000 and a luck from 0 to 3, such as 5,0.3"))
    }

    /// "clumps of 5.2, luck of 30%"
    pub fn describe(&self) -> String {
        format!("clumps of {}, luck of {}", significant(self.clump, 2), percent(self.luck))
    }
}
