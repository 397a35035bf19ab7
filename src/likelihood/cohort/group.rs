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
            return Err(Problem::new(
                cause,
                "Keep the mixing to 24 or under, and the horizon above it and to 2400 or under",
            ));
        }
        self.classes.check()
    }
}

/// The fish of one release that are alike, and what came back of them.
pub struct Cohort {
    pub release: usize,
    pub pulse: GriddedRelease,
    pub schedule: Schedule,
    life: Life,
    pub early: Vec<EarlyRecapture>,
    /// Counts, each with some returns.
    returns: Vec<(usize, u32)>,
}

/// In order of month. What is known of the fish is in `survey`, if they are its releases.
pub fn batches(
    pulses: &[GriddedRelease],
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
            Schedule::within(&days[own], pulses[release].tags)
        }
    };
    let mut batches = BTreeMap::new();
    let mut change = |release: usize, length: Option<f32>, change: &dyn Fn(&mut Cohort)| {
        let pulse = GriddedRelease { tags: 0.0, ..pulses[release] };
        let life = classes.life(pulses[release].month, length);
        change(batches.entry((pulse.month, release, life)).or_insert_with(|| Cohort {
            release,
            pulse,
            schedule: schedule(release),
            life,
            early: vec![],
            returns: vec![],
        }));
    };
    let mut unmeasured: Vec<f64> = pulses.iter().map(|pulse| pulse.tags).collect();
    if let Some((survey, fishery)) = survey {
        for &(release, length, tags) in survey.lengths.iter().filter(|_| classes.count() > 1) {
            unmeasured[release] -= tags;
            change(release, Some(length), &|batch| batch.pulse.tags += tags);
        }
        survey.early.iter().for_each(|tag| change(tag.release, tag.length, &|batch| batch.early.push(*tag)));
        for used in &survey.returns {
            change(used.release, used.length, &|batch| {
                batch.returns.push((fishery.count_of[used.fishing], used.count))
            });
        }
    }
    for (release, tags) in
        unmeasured.into_iter().enumerate().filter(|&(release, tags)| tags > 1e-9 * pulses[release].tags)
    {
        change(release, None, &|batch| batch.pulse.tags += tags);
    }
    batches.into_values().collect()
}

/// Batches that die at the same rates in the same months.
pub struct CohortGroup {
    /// Indices, in order.
    pub batches: Vec<usize>,
    pub months: Range<usize>,
    /// Those after its mixing period.
    pub fished: Range<usize>,
    /// For each of its months.
    pub classes: Vec<usize>,
    /// The counts that are above zero, in order, each with its returns.
    pub returns: Vec<(usize, u32)>,
}

/// Of the batches at some indices, which are in order, in a survey of so many months.
pub fn shoals(
    batches: &[Cohort],
    kept: impl IntoIterator<Item = usize>,
    grouping: &Grouping,
    months: usize,
) -> Vec<CohortGroup> {
    let mut members = BTreeMap::<_, Vec<usize>>::new();
    for (i, batch) in kept.into_iter().map(|i| (i, &batches[i])) {
        let month = (!grouping.is_pooled() || grouping.mixing > 0).then_some(batch.pulse.month);
        members
            .entry((month, (grouping.cohorts == Cohorts::Release).then_some(batch.release), batch.life))
            .or_default()
            .push(i);
    }
    let shoal = |own: Vec<usize>| {
        let &Cohort { pulse: GriddedRelease { month: first, .. }, life, .. } = &batches[own[0]];
        let mut returns = BTreeMap::<usize, u32>::new();
        for &(count, more) in own.iter().flat_map(|&i| &batches[i].returns) {
            returns.entry(count).and_modify(|sum| *sum = sum.saturating_add(more)).or_insert(more);
        }
        let [mixed, end] =
            [grouping.scored().start, grouping.scored().end].map(|liberty| months.min(first.saturating_add(liberty)));
        CohortGroup {
            batches: own,
            months: first..end,
            fished: mixed..end,
            classes: (first..end).map(|month| grouping.classes.class(life, month)).collect(),
            returns: returns.into_iter().filter(|&(_, returns)| returns > 0).collect(),
        }
    };
    members.into_values().map(shoal).collect()
}
