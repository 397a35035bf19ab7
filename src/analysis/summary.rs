//! The plain facts of a set of records.

use std::collections::BTreeMap;

use super::Setup;
use crate::data::{Records, Survey};
use crate::ocean::{DAYS_PER_MONTH, Extent, Period, Region, Season};

#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub rows: usize,
    pub period: Option<Period>,
    pub extent: Option<Extent>,
    pub released: f64,
    /// With a position, and a date that is not before the release.
    pub recaptures_usable: u64,
    /// Of the usable recaptures, at 30 days a month.
    pub median_days_at_liberty: Option<f64>,
    pub total_effort: f64,
}

impl Summary {
    pub fn new(records: &Records) -> Self {
        let events = || {
            let releases = records.releases.iter().map(|release| (Some(release.month), Some(release.at)));
            let effort = records.effort.iter().map(|row| (Some(row.month), Some(row.at)));
            releases.chain(effort).chain(records.recaptures.iter().map(|recapture| (recapture.month, recapture.at)))
        };
        let placed = records.recaptures.iter().filter(|recapture| recapture.at.is_some());
        let mut at_liberty: Vec<(i32, u64)> = placed
            .filter_map(|tag| Some((tag.month? - records.releases[tag.release].month, u64::from(tag.count))))
            .filter(|&(months, _)| months >= 0)
            .collect();
        at_liberty.sort_unstable();
        let usable: u64 = at_liberty.iter().map(|(_, count)| count).sum();
        let ranked = |rank: u64| {
            let mut so_far = 0;
            let reaches = |(_, count): &&(i32, u64)| {
                so_far += count;
                so_far > rank
            };
            at_liberty.iter().find(reaches).map(|&(months, _)| f64::from(months) * DAYS_PER_MONTH)
        };
        Self {
            rows: events().count(),
            period: Period::spanning(events().filter_map(|(month, _)| month)),
            extent: Extent::around(events().filter_map(|(_, at)| at)),
            released: records.releases.iter().map(|release| release.tags).sum(),
            recaptures_usable: usable,
            median_days_at_liberty: ranked(usable.saturating_sub(1) / 2)
                .zip(ranked(usable / 2))
                .map(|(a, b)| (a + b) / 2.0),
            total_effort: records.effort.iter().map(|row| row.effort).sum(),
        }
    }
}

/// The recaptures that were released or caught in each region and season. One that was neither says little about it.
pub fn informing_recaptures(setup: &Setup, survey: &Survey) -> BTreeMap<(Region, Season), u64> {
    let patch = |month, cell| Some((setup.domain.regions.get(cell)?, setup.seasons.of(setup.period.month(month))));
    let mut counts = BTreeMap::new();
    for used in &survey.returns {
        let (release, caught) = (&survey.releases[used.release], &survey.fishing[used.fishing]);
        let (from, to) = (patch(release.month, release.cell), patch(caught.month, caught.cell));
        for patch in from.into_iter().chain(to.filter(|_| to != from)) {
            *counts.entry(patch).or_default() += u64::from(used.count);
        }
    }
    counts
}
