//! What the sightings tell of the parameters, by the formula in [`sightings`](super::sightings). The cohorts' slopes are
//! gathered from all of them before any can be centred.

use super::CohortEngine;
use super::evidence::GroupEvidence;
use super::sightings::Exposed;
use crate::likelihood::gram::Gram;

/// A cohort with a smaller share of a sighting, and no recapture in it, is left out of the information.
const LEAST_SHARE: f64 = 1e-5;

/// `totals` has ΣX for each sighting.
pub fn is_telling(own: &Exposed, totals: &[f64]) -> bool {
    own.exposure > 0.0 && (own.floored() / totals[own.sighting] > LEAST_SHARE || own.recaptures > 0.0)
}

/// A cohort's part in a sighting.
struct Row {
    sighting: usize,
    /// p
    share: f64,
    /// ∇ln X
    slopes: Vec<f64>,
    /// For each group of releases in the cohort: that group, its share of the exposure, and its recaptures there.
    parts: Vec<(usize, f64, f64)>,
}

#[derive(Default)]
pub struct SightedSlopes(Vec<Row>);

impl SightedSlopes {
    pub fn add(
        &mut self,
        own: &Exposed,
        totals: &[f64],
        slopes: Vec<f64>,
        parts: impl Iterator<Item = (usize, f64, f64)>,
    ) {
        let share = own.floored() / totals[own.sighting];
        self.0.push(Row { sighting: own.sighting, share, slopes, parts: parts.collect() });
    }

    pub fn append(&mut self, mut other: Self) {
        self.0.append(&mut other.0);
    }

    /// Adds the sightings' information, and each group's information and score.
    pub fn add_to(
        mut self,
        engine: &CohortEngine,
        fisher: &mut Gram,
        informations: &mut [Gram],
        evidence: &mut [GroupEvidence],
    ) {
        self.0.sort_by_key(|row| row.sighting);
        for rows in self.0.chunk_by_mut(|a, b| a.sighting == b.sighting) {
            let mut means = vec![0.0; rows[0].slopes.len()];
            for row in &*rows {
                means.iter_mut().zip(&row.slopes).for_each(|(mean, slope)| *mean += row.share * slope);
            }
            rows.iter_mut().for_each(|row| row.slopes.iter_mut().zip(&means).for_each(|(slope, mean)| *slope -= mean));
        }
        let mut all = Vec::new();
        let mut by_group = vec![Vec::new(); informations.len()];
        for row in &self.0 {
            let weight = engine.sighting_weight(row.sighting);
            let expected = engine.fishery.sightings[row.sighting].recaptures * row.share;
            all.push((&row.slopes[..], weight * expected));
            for &(group, share, seen) in &row.parts {
                by_group[group].push((&row.slopes[..], weight * share * expected));
                let scores = evidence[group].score.iter_mut().zip(&row.slopes);
                scores.for_each(|(score, slope)| *score += weight * (share * expected - seen) * slope);
            }
        }
        let of_groups =
            || informations.iter_mut().zip(by_group).for_each(|(information, rows)| information.add_weighted(&rows));
        rayon::join(|| fisher.add_weighted(&all), of_groups);
    }
}
