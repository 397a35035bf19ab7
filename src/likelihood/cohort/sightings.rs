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

use std::ops::Range;

use faer::Mat;

use super::CohortEngine;
use super::evidence::GroupEvidence;
use super::group::CohortGroup;
use crate::likelihood::gram::weighted_gram;

/// Keeps a recapture of a cohort that cannot be there costly but finite, and makes all cohorts alike where none can.
const FLOOR: f64 = 1e-12;
/// A cohort with a smaller share of a sighting, and no recapture in it, is left out of the information.
const LEAST_SHARE: f64 = 1e-5;

impl CohortEngine {
    /// Whether each sighting in a group's months can be of its fish, with the sighting's index.
    fn can_be_sighted<'a>(&'a self, group: &'a CohortGroup) -> impl Iterator<Item = (usize, bool)> + 'a {
        let own = self.fishery.sightings_among(&self.fishery.counts(&group.fished));
        own.map(|i| (i, self.fishery.sightings[i].stratum == group.stratum(self.fishery.sightings[i].month)))
    }

    /// ΣX for each sighting.
    pub(super) fn total_exposures(&self) -> Vec<f64> {
        if self.fishery.sightings.is_empty() {
            return vec![];
        }
        let all = self.total(&self.groups, |exposure| exposure.max(0.0));
        let mut totals: Vec<f64> = self.fishery.sightings.iter().map(|sighting| all[sighting.count]).collect();
        for (i, is_possible) in self.groups.iter().flat_map(|group| self.can_be_sighted(group)) {
            totals[i] += f64::from(is_possible) * FLOOR;
        }
        totals
    }

    fn sighting_weight(&self, sighting: usize) -> f64 {
        if self.vitals.size.is_some() { 2.0 / (self.fishery.sightings[sighting].recaptures + 1.0) } else { 1.0 }
    }

    /// Takes the sightings' values out of those of some counts, and leaves zeros.
    pub(super) fn take_sightings(&self, values: &mut [f64], counts: &Range<usize>) -> Vec<f64> {
        let own = &self.fishery.sightings[self.fishery.sightings_among(counts)];
        own.iter().map(|sighting| std::mem::take(&mut values[sighting.count - counts.start])).collect()
    }

    /// -log L of a group's sightings. Its slope by each exposure goes into that sighting's place in `grad`.
    pub(super) fn score_sightings(&self, group: &CohortGroup, exposures: &[f64], grad: &mut [f64]) -> f64 {
        let first = self.fishery.counts(&group.fished).start;
        let mut value = 0.0;
        for ((i, is_possible), &exposure) in self.can_be_sighted(group).zip(exposures) {
            let sighting = &self.fishery.sightings[i];
            let (own, total) = (exposure.max(0.0) + FLOOR, self.sighted_exposures[i]);
            let (weight, seen) = (self.sighting_weight(i), group.sighted_at(sighting.count));
            if seen > 0.0 {
                value -= weight * seen * (own / total).ln();
            }
            let has_slope = is_possible && exposure > 0.0;
            grad[sighting.count - first] =
                if has_slope { weight * (sighting.recaptures / total - seen / own) } else { 0.0 };
        }
        value
    }
}

/// A cohort's part in a sighting.
struct Row {
    sighting: usize,
    exposure: f64,
    /// p
    share: f64,
}

/// The cohorts' slopes at the sightings, which are gathered from all of them before any can be centred.
#[derive(Default)]
pub(super) struct SightingSlopes {
    rows: Vec<Row>,
    /// By parameter and row, the slope of ln X.
    columns: Vec<Vec<f64>>,
    /// For a row and a group of releases: the group's share of the row's exposure, and its recaptures there.
    parts: Vec<(usize, usize, f64, f64)>,
}

impl SightingSlopes {
    /// Moves a group's sightings out of its expected counts and their slopes. Returns the rows that they become.
    pub fn take(
        &mut self,
        engine: &CohortEngine,
        group: &CohortGroup,
        expected: &mut [f64],
        columns: &mut [Vec<f64>],
    ) -> Range<usize> {
        let counts = engine.fishery.counts(&group.fished);
        let exposures = engine.take_sightings(expected, &counts);
        let slopes: Vec<Vec<f64>> = columns.iter_mut().map(|column| engine.take_sightings(column, &counts)).collect();
        let first = self.rows.len();
        self.columns.resize(columns.len(), vec![]);
        for (nth, ((sighting, _), exposure)) in engine.can_be_sighted(group).zip(exposures).enumerate() {
            let share = (exposure + FLOOR) / engine.sighted_exposures[sighting];
            if exposure > 0.0
                && (share > LEAST_SHARE || group.sighted_at(engine.fishery.sightings[sighting].count) > 0.0)
            {
                self.rows.push(Row { sighting, exposure, share });
                self.columns
                    .iter_mut()
                    .zip(&slopes)
                    .for_each(|(column, own)| column.push(own[nth] / (exposure + FLOOR)));
            }
        }
        first..self.rows.len()
    }

    /// Notes the part that a group of releases has in some rows, from its own cohorts and their exposures.
    pub fn share_out(
        &mut self,
        engine: &CohortEngine,
        rows: Range<usize>,
        (releases, own): (usize, &CohortGroup),
        exposures: &[f64],
    ) {
        let first = engine.fishery.sightings_among(&engine.fishery.counts(&own.fished)).start;
        for (row, Row { sighting, exposure, .. }) in rows.clone().zip(&self.rows[rows]) {
            let share = (exposures[sighting - first] / exposure).clamp(0.0, 1.0);
            self.parts.push((row, releases, share, own.sighted_at(engine.fishery.sightings[*sighting].count)));
        }
    }

    /// Adds the sightings' information, and each group's score and information.
    pub fn add_to(mut self, engine: &CohortEngine, fisher: &mut Mat<f64>, evidence: &mut [GroupEvidence]) {
        if self.rows.is_empty() {
            return;
        }
        let sightings = &engine.fishery.sightings;
        for column in &mut self.columns {
            let mut means = vec![0.0; sightings.len()];
            self.rows.iter().zip(&*column).for_each(|(row, slope)| means[row.sighting] += row.share * slope);
            self.rows.iter().zip(column).for_each(|(row, slope)| *slope -= means[row.sighting]);
        }
        let weight = |row: usize| engine.sighting_weight(self.rows[row].sighting);
        let expected = |row: usize| sightings[self.rows[row].sighting].recaptures * self.rows[row].share;
        let all: Vec<_> = (0..self.rows.len()).map(|row| (row, weight(row) * expected(row))).collect();
        *fisher += weighted_gram(&self.columns, &all);
        self.parts.sort_by_key(|part| part.1);
        for parts in self.parts.chunk_by(|a, b| a.1 == b.1) {
            let own = &mut evidence[parts[0].1];
            let rows: Vec<_> =
                parts.iter().map(|&(row, _, share, _)| (row, weight(row) * share * expected(row))).collect();
            own.information += weighted_gram(&self.columns, &rows);
            for (score, column) in own.score.iter_mut().zip(&self.columns) {
                let terms = parts
                    .iter()
                    .map(|&(row, _, share, seen)| weight(row) * (share * expected(row) - seen) * column[row]);
                *score += terms.sum::<f64>();
            }
        }
    }
}
