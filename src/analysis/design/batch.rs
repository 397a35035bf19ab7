//! The replicates of one experiment, and what they show.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::replicate::Replicate;
use crate::base::statistics::{Between, deviation, mean, median};
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::fit::Bounds;
use crate::model::ParameterKey;

/// A parameter that the replicates estimate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Estimand {
    pub key: ParameterKey,
    /// The name as a flag would have it, such as `q:HIOH` or `D:r4:s2`.
    pub name: String,
    pub truth: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fixed: bool,
}

/// An experiment's replicates, with all that their figures need, so that they can be shown after the plan changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Batch {
    pub label: String,
    /// A checksum of all that settles its replicates.
    pub recipe: String,
    pub estimands: Vec<Estimand>,
    /// In order of number, failures too.
    pub replicates: Vec<Arc<Replicate>>,
}

/// The statistics of one estimand, over the replicates that converged.
pub struct EstimandSummary {
    pub mean: f64,
    /// The deviation of the estimates. None for one replicate.
    pub sd: Option<f64>,
    /// The median of the errors that the fits reported.
    pub se: Option<f64>,
    /// The share whose 95% interval holds the truth. One with no interval does not.
    pub coverage: Option<f64>,
    /// The mean of the recaptures of the estimand's own fleet, or region and season.
    pub recaptures: f64,
}

impl Batch {
    pub fn check(&self) -> Result<()> {
        let is_sound = self.replicates.is_sorted_by(|a, b| a.number < b.number)
            && self.replicates.iter().all(|replicate| replicate.is_whole(self.estimands.len()))
            && self.estimands.iter().filter_map(|estimand| estimand.truth).all(f64::is_finite);
        let cause = || format!("the replicates of {} are out of order or incomplete", quoted(&self.label));
        if is_sound { Ok(()) } else { Err(Problem::new(cause(), "Undo the change, or delete that batch")) }
    }

    fn find(&self, number: u32) -> std::result::Result<usize, usize> {
        self.replicates.binary_search_by_key(&number, |replicate| replicate.number)
    }

    pub fn has(&self, number: u32) -> bool {
        self.find(number).is_ok()
    }

    /// Adds a replicate, in place of any with its number.
    pub fn add(&mut self, replicate: Arc<Replicate>) {
        match self.find(replicate.number) {
            Ok(place) => self.replicates[place] = replicate,
            Err(place) => self.replicates.insert(place, replicate),
        }
    }

    /// This batch with only the replicates up to number `last`.
    pub fn up_to(&self, last: u32) -> Self {
        let mut first = self.clone();
        first.replicates.retain(|replicate| replicate.number <= last);
        first
    }

    pub fn converged(&self) -> impl Iterator<Item = &Replicate> {
        self.replicates.iter().map(Arc::as_ref).filter(|replicate| replicate.failure.is_none())
    }

    /// How many replicates failed for each reason.
    pub fn failures(&self) -> BTreeMap<&str, usize> {
        let mut counts = BTreeMap::new();
        for why in self.replicates.iter().filter_map(|replicate| replicate.failure.as_deref()) {
            *counts.entry(why).or_default() += 1;
        }
        counts
    }

    /// A warning of the replicates that failed, if any did.
    pub fn doubt(&self) -> Option<Problem> {
        let reasons: Vec<String> = self.failures().into_iter().map(|(why, count)| format!("{count} {why}")).collect();
        let failed = self.replicates.len() - self.converged().count();
        let cause =
            format!("{failed} of {} fits failed in {}: {}", self.replicates.len(), self.label, reasons.join("; "));
        let remedy = match self.converged().count() {
            0 => "Release more tags, or fit a simpler model",
            _ => "The statistics are of the rest, which may make the plan look better than it is",
        };
        (failed > 0).then(|| Problem::new(cause, remedy))
    }

    pub fn mean_nll(&self) -> Option<f64> {
        let values = || self.converged().filter_map(|replicate| replicate.nll).map(f64::from);
        values().next().map(|_| mean(values()))
    }

    pub fn index(&self, key: ParameterKey) -> Option<usize> {
        self.estimands.iter().position(|estimand| estimand.key == key)
    }

    /// The statistics of one estimand. None until a replicate has converged.
    pub fn spread(&self, index: usize) -> Option<EstimandSummary> {
        let Estimand { key, truth, fixed, .. } = &self.estimands[index];
        let values: Vec<f64> = self.converged().filter_map(|fit| fit.values.get(index)).collect();
        let covers = |fit: &Replicate, truth: f64| {
            let estimate = fit.values.get(index).zip(fit.errors.get(index));
            let interval = estimate.map(|(value, se)| key.name.scale().interval(value, se, fit.degrees.get(index)));
            f64::from(interval.is_some_and(|Bounds(low, high)| (low..=high).contains(&truth)))
        };
        (!values.is_empty()).then(|| EstimandSummary {
            mean: mean(values.iter().copied()),
            sd: (values.len() > 1).then(|| deviation(&values)),
            se: median(self.converged().filter_map(|fit| fit.errors.get(index)), Between::Lower),
            coverage: truth.filter(|_| !fixed).map(|truth| mean(self.converged().map(|fit| covers(fit, truth)))),
            recaptures: mean(self.converged().filter_map(|fit| fit.own_recaptures.get(index))),
        })
    }

    /// For each converged fit, its own recaptures and (estimate - truth)/sd of all estimates (the report's equation 7).
    pub fn standardised_biases(&self, index: usize) -> Vec<[f64; 2]> {
        let sd = self.spread(index).and_then(|spread| spread.sd).filter(|sd| *sd > 0.0 && !self.estimands[index].fixed);
        let point = |fit: &Replicate| {
            Some([fit.own_recaptures.get(index)?, (fit.values.get(index)? - self.estimands[index].truth?) / sd?])
        };
        self.converged().filter_map(point).collect()
    }
}
