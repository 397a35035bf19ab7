//! The plain facts of a set of records.

use std::collections::BTreeMap;

use crate::data::{Reason, RecordKind, Records, Survey};
use crate::model::Setup;
use crate::ocean::{Day, Extent, Geometry, Position, Region, Season};

#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub rows: usize,
    /// The first and the last date, in ISO form. A month counts as its first day.
    pub dates: Option<[String; 2]>,
    pub extent: Option<Extent>,
    pub geometry: Geometry,
    pub released: f64,
    pub recaptured: f64,
    /// The recaptures with a position, and a date that is not before the release.
    pub recaptures_usable: u64,
    /// The recaptures with a position, and a date before the release.
    pub recaptures_before_release: u64,
    /// The median over the usable recaptures. Whole months count as 30 days.
    pub median_days_at_liberty: Option<f64>,
    pub total_days_at_liberty: f64,
    pub total_effort: f64,
    pub total_catch: f64,
    /// Tags released, or else catch.
    pub by_species: BTreeMap<String, f64>,
}

impl Summary {
    pub fn new(records: &Records) -> Self {
        let events = || {
            let releases = records.releases.iter().map(|release| (Some(release.month), release.day, Some(release.at)));
            let effort = records.effort.iter().map(|row| (Some(row.month), None, Some(row.at)));
            let fixes = records.fixes.iter().map(|fix| (Some(fix.month), fix.day, Some(fix.at)));
            let recaptures = records.recaptures.iter().map(|tag| (tag.month, tag.day, tag.at));
            let rejected = records.rejected.iter().map(|aside| (aside.month, aside.day, aside.at));
            releases.chain(effort).chain(fixes).chain(recaptures).chain(rejected)
        };
        let ends = records.effort.iter().map(|row| (row.month + (i32::from(row.months) - 1), 1));
        let dates =
            || events().filter_map(|(month, day, _)| Some((month?, day.map_or(1, Day::of_month)))).chain(ends.clone());
        let placed = records.recaptures.iter().filter(|recapture| recapture.at.is_some());
        let dated =
            placed.filter_map(|tag| Some((tag.days_at_liberty(&records.releases[tag.release])?, u64::from(tag.count))));
        let (mut at_liberty, early): (Vec<(f64, u64)>, Vec<_>) = dated.partition(|&(days, _)| days >= 0.0);
        at_liberty.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let usable: u64 = at_liberty.iter().map(|(_, count)| count).sum();
        let ranked = |rank: u64| {
            let mut so_far = 0;
            let reaches = |(_, count): &&(f64, u64)| {
                so_far += count;
                so_far > rank
            };
            at_liberty.iter().find(reaches).map(|&(days, _)| days)
        };
        let rejected = || records.rejected.iter().filter(|aside| aside.reason != Reason::Repeat);
        let aside = |kind| rejected().filter(|aside| aside.kind == kind).map(|aside| aside.amount).sum::<f64>();
        let mut by_species = BTreeMap::<&str, f64>::new();
        let released = records.releases.iter().map(|release| (&release.species, release.tags));
        for (species, amount) in released.chain(records.catches.iter().map(|catch| (&catch.species, catch.amount))) {
            if let Some(species) = species {
                *by_species.entry(species).or_default() += amount;
            }
        }
        let mut places: Vec<Position> = events().filter_map(|(.., at)| at).collect();
        places.dedup();
        let span = dates().min().zip(dates().max());
        let middle = ranked(usable.saturating_sub(1) / 2).zip(ranked(usable / 2));
        Self {
            rows: events().count(),
            dates: span.map(|(first, last)| [first, last].map(|(month, day)| format!("{month}-{day:02}"))),
            extent: Extent::around(places),
            geometry: records.geometry(),
            released: records.releases.iter().map(|release| release.tags).sum::<f64>() + aside(RecordKind::Release),
            recaptured: records.recaptures.iter().map(|tag| f64::from(tag.count)).sum::<f64>()
                + aside(RecordKind::Recapture),
            recaptures_usable: usable,
            recaptures_before_release: early.iter().map(|(_, count)| count).sum(),
            median_days_at_liberty: middle.map(|(a, b)| (a + b) / 2.0),
            total_days_at_liberty: at_liberty.iter().fold(0.0, |sum, &(days, count)| sum + days * count as f64),
            total_effort: records.effort.iter().map(|row| row.effort).sum::<f64>() + aside(RecordKind::Effort),
            total_catch: records.catches.iter().fold(0.0, |sum, catch| sum + catch.amount),
            by_species: by_species.into_iter().map(|(species, amount)| (species.into(), amount)).collect(),
        }
    }
}

/// The recaptures that were released or caught in each region and season, and any fixes there. One that was neither
/// says little about it.
pub fn informing_recaptures(setup: &Setup, survey: &Survey) -> BTreeMap<(Region, Season), u64> {
    let patch = |month, cell| Some((setup.domain.regions.get(cell)?, setup.seasons.of(setup.period.month(month))));
    let mut counts = BTreeMap::new();
    for journey in survey.journeys() {
        let (from, to) = (patch(journey.release.month, journey.release.cell), patch(journey.month, journey.cell));
        for patch in from.into_iter().chain(to.filter(|_| to != from)) {
            *counts.entry(patch).or_default() += journey.count as u64;
        }
    }
    for patch in survey.fixes().filter_map(|(month, cell)| patch(month, cell)) {
        *counts.entry(patch).or_default() += 1;
    }
    counts
}
