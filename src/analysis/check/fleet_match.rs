//! Suggests which fleet an effort file belongs to, from where and when recaptures coincide with its effort.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::base::words::thousands;
use crate::data::{ANY_FLEET, FleetIndex, Records, Survey};
use crate::model::Setup;

#[derive(Clone, Debug, PartialEq)]
pub struct Suggestion {
    pub fleet: FleetIndex,
    pub label: String,
    /// The label's recaptures that fall in a cell and month of the file's effort.
    pub coinciding: u64,
    /// The label's recaptures inside the grid and period.
    pub placed: u64,
    /// Whether the suggestion rests on the gear and on what is left, for want of coincidences.
    pub by_elimination: bool,
}

impl Suggestion {
    pub fn evidence(&self) -> String {
        let share = format!("{} of {}", thousands(self.coinciding as f64), thousands(self.placed as f64));
        if self.by_elimination {
            format!("by elimination: the largest fleet left with this gear; {share} recaptures coincide")
        } else {
            format!("{share} recaptures coincide with this effort")
        }
    }
}

/// Every fleet that the recaptures name, with its count, largest first.
pub fn recapture_labels(records: &Records) -> Vec<(&str, u64)> {
    let mut counts: BTreeMap<&str, u64> = BTreeMap::new();
    for recapture in &records.recaptures {
        if let Some(label) = recapture.fleet.as_ref().filter(|label| *label != ANY_FLEET) {
            *counts.entry(label).or_default() += u64::from(recapture.count);
        }
    }
    let mut labels: Vec<_> = counts.into_iter().collect();
    labels.sort_by_key(|&(_, count)| Reverse(count));
    labels
}

/// Pairs the effort files that no recapture names with the labels that no effort file has, one to one.
pub fn suggest_fleets(setup: &Setup, records: &Records, survey: &Survey) -> Vec<Suggestion> {
    let labels = recapture_labels(records);
    let is_unmatched = |fleet: &usize| labels.iter().all(|(label, _)| *label != setup.fleets[*fleet].label);
    let is_made =
        |fleet: &FleetIndex| setup.treatment.mends.iter().any(|correction| correction.supplies() == Some(*fleet));
    let files: Vec<FleetIndex> =
        (0..setup.fleets.len()).filter(is_unmatched).map(FleetIndex).filter(|fleet| !is_made(fleet)).collect();
    let mut candidates = Vec::new();
    for &(label, total) in labels.iter().filter(|(label, _)| setup.fleets.iter().all(|fleet| fleet.label != *label)) {
        let (mut placed, mut coinciding) = (0, vec![0; setup.fleets.len()]);
        for recapture in records.recaptures.iter().filter(|recapture| recapture.fleet.as_deref() == Some(label)) {
            let Some(present) = survey.fleets_present(records, &setup.domain, recapture) else { continue };
            placed += u64::from(recapture.count);
            present.iter().for_each(|entry| coinciding[entry.fleet.0] += u64::from(recapture.count));
        }
        for &fleet in &files {
            let coinciding = coinciding[fleet.0];
            // The only effort there is cannot be taken for another's, so it needs fewer coincidences.
            let least = if setup.fleets.len() == 1 { placed / 3 } else { placed.div_ceil(2) };
            let by_elimination = coinciding < least.max(5);
            // A label ends with its gear, and tagest's effort files are named in the same way.
            let same_gear = label.get(2..).is_some_and(|gear| setup.fleets[fleet.0].label.get(2..) == Some(gear));
            if !by_elimination || (same_gear && coinciding > 0) {
                let rank = (by_elimination, Reverse(if by_elimination { total } else { coinciding }));
                candidates.push((rank, Suggestion { fleet, label: label.into(), coinciding, placed, by_elimination }));
            }
        }
    }
    candidates.sort_by_key(|(rank, _)| *rank);
    let mut chosen: Vec<Suggestion> = Vec::new();
    for (_, candidate) in candidates {
        if chosen.iter().all(|taken| taken.fleet != candidate.fleet && taken.label != candidate.label) {
            chosen.push(candidate);
        }
    }
    chosen.sort_by_key(|suggestion| suggestion.fleet);
    chosen
}
