//! One group of cohorts under the engine's present rates: which rates are its own, and the tags that enter its run.
//!
//! ```text
//! (1) tags = kept × released - removed      (2) arrival = habit's share × portion × tags
//! ```

use super::CohortEngine;
use super::fishery::FleetMonth;
use super::group::{Cohort, CohortGroup};
use super::removals::Removals;
use super::vitals::VitalRates;
use crate::data::EarlyRecapture;

/// A group of cohorts under the engine's present rates.
#[derive(Clone, Copy)]
pub struct GroupModel<'a> {
    pub engine: &'a CohortEngine,
    pub cohorts: &'a [Cohort],
    pub group: &'a CohortGroup,
    pub removals: Option<&'a Removals>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Habit {
    Migrant,
    Resident,
}

impl Habit {
    /// This habit's share of the fish, and the slope of that by the residents' share.
    pub fn share(self, vitals: &VitalRates) -> [f64; 2] {
        let residents = vitals.residents.map_or(0.0, |residents| residents.share);
        match self {
            Self::Migrant => [1.0 - residents, -1.0],
            Self::Resident => [residents, 1.0],
        }
    }
}

/// The part of a cohort that goes in after so many sub-steps of its month.
pub struct Portion<'a> {
    pub cohort: &'a Cohort,
    pub after: usize,
    pub share: f64,
    /// All the cohort's tags, (1).
    pub tags: f64,
}

impl<'a> GroupModel<'a> {
    /// The index of the reporting rate for this group's tags.
    pub fn rate_index(self, month: usize, fleet: usize) -> usize {
        self.engine.rate_index.of(self.group.programme, month, fleet)
    }

    /// The indices of a fleet's catchability and reporting rate, if it fishes this group in that month.
    pub fn fleet_indices(self, &FleetMonth { month, fleet, .. }: &FleetMonth) -> Option<[usize; 2]> {
        let CohortEngine { vitals, part_of_month, rate_index, .. } = self.engine;
        let class = self.class(month).filter(|_| self.group.fished.contains(&month))?;
        let per_class = vitals.catchability.len() / vitals.natural.len();
        Some([class * per_class + part_of_month[month] * rate_index.fleets + fleet, self.rate_index(month, fleet)])
    }

    /// The class of the fish in a month in which they are followed.
    pub fn class(self, month: usize) -> Option<usize> {
        self.group.classes.get(month.checked_sub(self.group.months.start)?).copied()
    }

    /// A month's λ, the hazard of any catches that effort does not explain, with its gradient.
    pub fn hazard(self, month: usize) -> Option<&'a (f64, VitalRates)> {
        self.removals?.in_month(month).filter(|_| self.group.months.contains(&month))
    }

    /// The months, in each class, that a fish had lived when it was caught within the mixing period.
    fn lived(self, cohort: &Cohort, tag: &EarlyRecapture) -> impl Iterator<Item = (usize, f64)> {
        let first_month = 1.0 - cohort.schedule.mean_time();
        let last = tag.liberty;
        let lived = move |month| (if month == 0 { first_month } else { 1.0 }) * if month == last { 0.5 } else { 1.0 };
        self.group.classes.iter().copied().zip((0..=last).map(lived))
    }

    /// The tags at release that n early recaptures stand for, counting the unreported and the dead: n exp(M lived)/r.
    fn removed(self, cohort: &Cohort, tag: &EarlyRecapture) -> f64 {
        let VitalRates { natural, reporting, .. } = &self.engine.vitals;
        let hazard: f64 = self.lived(cohort, tag).map(|(class, months)| natural[class] * months).sum();
        f64::from(tag.count) * hazard.exp()
            / tag.fleet.map_or(1.0, |fleet| reporting[self.rate_index(cohort.release.month + tag.liberty, fleet.0)])
    }

    /// The tags of a cohort that enter the run, (1).
    pub fn tags(self, cohort: &Cohort) -> f64 {
        let removed: f64 = cohort.early.iter().map(|tag| self.removed(cohort, tag)).sum();
        (self.engine.vitals.kept * cohort.release.tags - removed).max(0.0)
    }

    /// Reverses (1). Each of these is times `grad_tags`: grad_kept += released, grad_M -= removed lived, and
    /// grad_r += removed/r.
    pub fn pull_back_tags(self, cohort: &Cohort, grad_tags: f64, grad: &mut VitalRates) {
        if self.tags(cohort) > 0.0 {
            grad.kept += grad_tags * cohort.release.tags;
            for tag in &cohort.early {
                let removed = grad_tags * self.removed(cohort, tag);
                self.lived(cohort, tag).for_each(|(class, months)| grad.natural[class] -= removed * months);
                if let Some(fleet) = tag.fleet {
                    let rate = self.rate_index(cohort.release.month + tag.liberty, fleet.0);
                    grad.reporting[rate] += removed / self.engine.vitals.reporting[rate];
                }
            }
        }
    }

    pub fn own_cohorts(self) -> impl Iterator<Item = &'a Cohort> {
        self.group.cohorts.iter().map(move |&i| &self.cohorts[i])
    }

    /// The portions that go in during a month, cohort by cohort.
    pub fn portions(self, month: usize) -> impl Iterator<Item = Portion<'a>> {
        let own = &self.group.cohorts;
        let [first, end] =
            [month, month + 1].map(|month| own.partition_point(|&i| self.cohorts[i].release.month < month));
        own[first..end].iter().map(move |&i| &self.cohorts[i]).flat_map(move |cohort| {
            let tags = self.tags(cohort);
            let shares = cohort.schedule.by_substep(self.engine.solver.substeps()).into_iter().enumerate();
            shares.filter(|(_, share)| *share > 0.0).map(move |(after, share)| Portion { cohort, after, share, tags })
        })
    }
}
