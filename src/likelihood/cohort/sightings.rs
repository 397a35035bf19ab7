//! What a recapture tells where nobody knows the effort: which cohort it was of, given its cell and month.
//!
//! Whatever the boats did there, they met each cohort in proportion to its exposure X. So with n recaptures:
//!
//! ```text
//! p = X/ΣX      -log L = -w Σ n_cohort ln p      information = w n Σ p (∇ln X - m)(∇ln X - m)', where m = Σ p ∇ln X
//! ```
//!
//! The weight w is 1 for Poisson counts. Where tags come back in clumps it is 2/(n + 1), which is what a haul is worth
//! under a Dirichlet-multinomial of precision 1.

use super::CohortEngine;
use super::layers::LayersMonth;
use crate::transport::Layered;

/// Keeps a recapture of a cohort that cannot be there costly but finite, and makes all cohorts alike where none can.
const FLOOR: f64 = 1e-12;

/// A group of cohorts at a sighting that can be of its fish.
#[derive(Clone, Copy)]
pub struct Exposed {
    pub sighting: usize,
    pub layer: usize,
    pub exposure: f64,
    /// The sighting's recaptures that were of this group.
    pub recaptures: f64,
}

impl Exposed {
    /// X, with its floor.
    pub fn floored(&self) -> f64 {
        self.exposure.max(0.0) + FLOOR
    }
}

impl CohortEngine {
    pub(super) fn exposed<L: Layered>(&self, month: &LayersMonth<L>, exposures: &[L]) -> Vec<Exposed> {
        let mut all = Vec::new();
        for (layer, group) in month.models.iter().map(|model| model.group).enumerate() {
            for sighting in self.fishery.sightings_in(month.month).filter(|_| group.fished.contains(&month.month)) {
                let own = &self.fishery.sightings[sighting];
                if own.stratum == group.stratum(month.month) {
                    let (exposure, recaptures) = (exposures[own.site].layer(layer), group.sighted_at(sighting));
                    all.push(Exposed { sighting, layer, exposure, recaptures });
                }
            }
        }
        all
    }

    /// ΣX for each sighting.
    pub(super) fn total_exposures<'a>(&self, exposed: impl Iterator<Item = &'a Exposed>) -> Vec<f64> {
        let mut totals = vec![0.0; self.fishery.sightings.len()];
        exposed.for_each(|own| totals[own.sighting] += own.floored());
        totals
    }

    /// w
    pub(super) fn sighting_weight(&self, sighting: usize) -> f64 {
        if self.vitals.size.is_some() { 2.0 / (self.fishery.sightings[sighting].recaptures + 1.0) } else { 1.0 }
    }

    /// A group's part of a sighting's -log L, and the slope of the whole by the group's exposure.
    pub(super) fn score_sighting(&self, own: &Exposed, totals: &[f64]) -> [f64; 2] {
        let (weight, total) = (self.sighting_weight(own.sighting), totals[own.sighting]);
        let value = if own.recaptures > 0.0 { -weight * own.recaptures * (own.floored() / total).ln() } else { 0.0 };
        let slope = weight * (self.fishery.sightings[own.sighting].recaptures / total - own.recaptures / own.floored());
        [value, if own.exposure > 0.0 { slope } else { 0.0 }]
    }
}
