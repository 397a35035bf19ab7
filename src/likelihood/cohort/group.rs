//! Which tags are stepped as one density, and which returns they are to explain.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::classes::{Classes, Life};
use super::fishery::Fishery;
use super::timing::Schedule;
use crate::base::{Problem, Result, choice};
use crate::data::{EarlyRecapture, GriddedRelease, Survey};
use crate::likelihood::options::ReleaseTiming;

choice! {
    /// Which releases may explain a recapture.
    Cohorts {
        Pooled = ("pooled", "Pooled", "Any release may explain any recapture. The quickest, and the papers' choice."),
        Monthly = ("monthly", "By month of release", "A recapture is explained by the releases of its own month, so its time at liberty counts."),
        Release = ("release", "By release", "A recapture is explained by its own release, so its place of release counts too. The slowest."),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Grouping {
    pub cohorts: Cohorts,
    /// The months for which a separate cohort is followed, that of its release included.
    pub horizon: usize,
    /// The months, from that of release, in which tags are not fished and their recaptures are not scored.
    pub mixing: usize,
    pub classes: Classes,
}

impl Default for Grouping {
    fn default() -> Self {
        Self { cohorts: Cohorts::Pooled, horizon: 36, mixing: 0, classes: Classes::default() }
    }
}

impl Grouping {
    pub const HORIZONS: std::ops::RangeInclusive<usize> = 1..=2400;
    pub const MIXINGS: std::ops::RangeInclusive<usize> = 0..=24;

    pub fn is_pooled(&self) -> bool {
        self.cohorts == Cohorts::Pooled
    }

    /// The months at liberty, from 0, whose returns count.
    pub fn scored(&self) -> Range<usize> {
        self.mixing..if self.is_pooled() { usize::MAX } else { self.horizon }
    }

    pub fn check(&self) -> Result<()> {
        if !(Self::HORIZONS.contains(&self.horizon) && Self::MIXINGS.contains(&self.mixing)) || self.scored().is_empty()
        {
            let cause = format!("a cohort cannot mix for {} months and be followed for {}", self.mixing, self.horizon);
            let remedy = "Keep the mixing to 24 or under, and the horizon above it and to 2400 or under";
            return Err(Problem::new(cause, remedy));
        }
        self.classes.check()
    }
}

/// The fish of one release that are alike, and what came back of them.
pub struct Cohort {
    pub release_index: usize,
    /// The release's month and cell, with only this cohort's tags.
    pub release: GriddedRelease,
    pub schedule: Schedule,
    life: Life,
    /// The recaptures within the mixing period.
    pub early: Vec<EarlyRecapture>,
    /// Counts, each with some returns.
    returns: Vec<(usize, u32)>,
}

/// Splits releases into cohorts, in order of month. What is known of the fish is in `survey`, if they are its releases.
pub fn split_into_cohorts(
    releases: &[GriddedRelease],
    survey: Option<(&Survey, &Fishery)>,
    classes: &Classes,
    timing: ReleaseTiming,
) -> Vec<Cohort> {
    let days = survey.map_or(&[][..], |(survey, _)| &survey.days);
    let schedule = |release: usize| match timing {
        ReleaseTiming::Start => Schedule::at_start(),
        ReleaseTiming::Within => {
            let own =
                days.partition_point(|day| day.release < release)..days.partition_point(|day| day.release <= release);
            Schedule::within(&days[own], releases[release].tags)
        }
    };
    let mut cohorts = BTreeMap::new();
    let mut change = |release_index: usize, length: Option<f32>, change: &dyn Fn(&mut Cohort)| {
        let release = GriddedRelease { tags: 0.0, ..releases[release_index] };
        let life = classes.life(release.month, length);
        change(cohorts.entry((release.month, release_index, life)).or_insert_with(|| Cohort {
            release_index,
            release,
            schedule: schedule(release_index),
            life,
            early: vec![],
            returns: vec![],
        }));
    };
    let mut unmeasured: Vec<f64> = releases.iter().map(|release| release.tags).collect();
    if let Some((survey, fishery)) = survey {
        for &(release, length, tags) in survey.lengths.iter().filter(|_| classes.count() > 1) {
            unmeasured[release] -= tags;
            change(release, Some(length), &|cohort| cohort.release.tags += tags);
        }
        survey.early.iter().for_each(|tag| change(tag.release, tag.length, &|cohort| cohort.early.push(*tag)));
        for used in &survey.returns {
            let returns = (fishery.count_of[used.fishing], used.count);
            change(used.release, used.length, &|cohort| cohort.returns.push(returns));
        }
    }
    for (i, tags) in unmeasured.into_iter().enumerate().filter(|&(i, tags)| tags > 1e-9 * releases[i].tags) {
        change(i, None, &|cohort| cohort.release.tags += tags);
    }
    cohorts.into_values().collect()
}

/// Cohorts that die at the same rates in the same months, and so are stepped as one density.
pub struct CohortGroup {
    /// The indices of its cohorts, in order.
    pub cohorts: Vec<usize>,
    pub months: Range<usize>,
    /// The months after the mixing period.
    pub fished: Range<usize>,
    /// The class of the fish in each of `months`.
    pub classes: Vec<usize>,
    /// The counts that are above zero, in order, each with its returns.
    pub returns: Vec<(usize, u32)>,
}

/// Groups the cohorts at the indices `kept`, which are in order, in a survey of `months` months.
pub fn group_cohorts(
    cohorts: &[Cohort],
    kept: impl IntoIterator<Item = usize>,
    grouping: &Grouping,
    months: usize,
) -> Vec<CohortGroup> {
    let mut members = BTreeMap::<_, Vec<usize>>::new();
    for (i, cohort) in kept.into_iter().map(|i| (i, &cohorts[i])) {
        let month = (!grouping.is_pooled() || grouping.mixing > 0).then_some(cohort.release.month);
        let release = (grouping.cohorts == Cohorts::Release).then_some(cohort.release_index);
        members.entry((month, release, cohort.life)).or_default().push(i);
    }
    let group = |own: Vec<usize>| {
        let &Cohort { release: GriddedRelease { month: first, .. }, life, .. } = &cohorts[own[0]];
        let mut returns = BTreeMap::<usize, u32>::new();
        for &(count, more) in own.iter().flat_map(|&i| &cohorts[i].returns) {
            returns.entry(count).and_modify(|sum| *sum = sum.saturating_add(more)).or_insert(more);
        }
        let [mixed, end] =
            [grouping.scored().start, grouping.scored().end].map(|liberty| months.min(first.saturating_add(liberty)));
        CohortGroup {
            cohorts: own,
            months: first..end,
            fished: mixed..end,
            classes: (first..end).map(|month| grouping.classes.class(life, month)).collect(),
            returns: returns.into_iter().filter(|&(_, returns)| returns > 0).collect(),
        }
    };
    members.into_values().map(group).collect()
}
