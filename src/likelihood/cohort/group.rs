//! Which tags are stepped as one density, and which returns they are to explain.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::classes::{Classes, Life};
use super::fishery::Fishery;
use super::timing::Schedule;
use crate::base::{Problem, Result, choice};
use crate::data::{EarlyRecapture, FleetIndex, GriddedRelease, MixingPeriods, PartialReturn, PartialUse, Survey};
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
    /// The releases that have another mixing period.
    #[serde(skip_serializing_if = "MixingPeriods::is_empty")]
    pub own_mixing: MixingPeriods,
    pub classes: Classes,
}

impl Default for Grouping {
    fn default() -> Self {
        Self {
            cohorts: Cohorts::Pooled,
            horizon: 36,
            mixing: 0,
            own_mixing: MixingPeriods::default(),
            classes: Classes::default(),
        }
    }
}

impl Grouping {
    pub const HORIZONS: std::ops::RangeInclusive<usize> = 1..=2400;
    pub const MIXINGS: std::ops::RangeInclusive<usize> = 0..=24;

    pub fn is_pooled(&self) -> bool {
        self.cohorts == Cohorts::Pooled
    }

    pub fn longest_mixing(&self) -> usize {
        self.own_mixing.range().map_or(0, |[_, longest]| longest).max(self.mixing)
    }

    /// The months at liberty, from 0, whose returns count, for a release with no mixing period of its own.
    pub fn scored(&self) -> Range<usize> {
        self.mixing..if self.is_pooled() { usize::MAX } else { self.horizon }
    }

    /// The recaptures that are used in part, within the months at liberty that count.
    pub fn scored_partial<'a>(&self, survey: &'a Survey) -> impl Iterator<Item = &'a PartialReturn> + use<'a> {
        let horizon = self.scored().end;
        survey.partial.iter().filter(move |tag| tag.month - survey.releases[tag.release].month < horizon)
    }

    pub(super) fn stratum(&self, survey: &Survey, tag: &PartialReturn) -> Stratum {
        let life = self.classes.life(survey.releases[tag.release].month, tag.length);
        Stratum { class: self.classes.class(life, tag.month), programme: survey.programme(tag.release) }
    }

    pub fn check(&self) -> Result<()> {
        let mixing = self.longest_mixing();
        if !(Self::HORIZONS.contains(&self.horizon) && Self::MIXINGS.contains(&mixing) && mixing < self.scored().end) {
            let cause = format!("a cohort cannot mix for {mixing} months and be followed for {}", self.horizon);
            let remedy = "Keep the mixing to 24 or under, and the horizon above it and to 2400 or under";
            return Err(Problem::new(cause, remedy));
        }
        self.classes.check()
    }
}

/// Fish that any boat is equally likely to catch and report, if they are in one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stratum {
    class: usize,
    programme: usize,
}

/// Some recaptures, for the tally of a cohort's tags.
pub struct Caught {
    pub month: usize,
    pub fleet: Option<FleetIndex>,
    pub count: u32,
    /// Whether the fleets' effort accounts for them.
    pub is_explained: bool,
}

/// The fish of one release that are alike, and what came back of them.
pub struct Cohort {
    pub release_index: usize,
    /// The release's month and cell, with only this cohort's tags.
    pub release: GriddedRelease,
    pub schedule: Schedule,
    life: Life,
    /// The months of its mixing period.
    mixing: usize,
    /// The recaptures within the mixing period.
    pub early: Vec<EarlyRecapture>,
    /// Counts, each with some returns.
    pub returns: Vec<(usize, u32)>,
    /// Sightings, each with some recaptures.
    pub sighted: Vec<(usize, u32)>,
    /// The recaptures after the mixing period.
    pub caught: Vec<Caught>,
    programme: usize,
}

/// Splits releases into cohorts, in order of month. What is known of the fish is in `survey`, if they are its releases.
pub fn split_into_cohorts(
    releases: &[GriddedRelease],
    survey: Option<(&Survey, &Fishery)>,
    grouping: &Grouping,
    timing: ReleaseTiming,
) -> Vec<Cohort> {
    let classes = &grouping.classes;
    let days = survey.map_or(&[][..], |(survey, _)| &survey.days);
    let mut cohorts = BTreeMap::new();
    let mut change = |release_index: usize, length: Option<f32>, change: &dyn Fn(&mut Cohort)| {
        let release = GriddedRelease { tags: 0.0, ..releases[release_index] };
        let life = classes.life(release.month, length);
        change(cohorts.entry((release.month, release_index, life)).or_insert_with(|| Cohort {
            release_index,
            release,
            schedule: Schedule::of_release(timing, days, release_index, releases[release_index].tags),
            life,
            mixing: survey.and_then(|(survey, _)| survey.own_mixing(release_index)).unwrap_or(grouping.mixing),
            early: vec![],
            returns: vec![],
            sighted: vec![],
            caught: vec![],
            programme: survey.map_or(0, |(survey, _)| survey.programme(release_index)),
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
            let returns = (fishery.count_of(&survey.fishing[used.fishing]), used.count);
            let (month, fleet) = (survey.fishing[used.fishing].month, Some(survey.fishing[used.fishing].fleet));
            change(used.release, used.length, &|cohort| {
                cohort.returns.push(returns);
                cohort.caught.push(Caught { month, fleet, count: used.count, is_explained: true });
            });
        }
        for tag @ &PartialReturn { month, fleet, count, usage, .. } in grouping.scored_partial(survey) {
            let counted = fishery.count_of_partial(tag, grouping.stratum(survey, tag)).map(|index| (index, count));
            change(tag.release, tag.length, &|cohort| {
                if usage == PartialUse::Sighting { &mut cohort.sighted } else { &mut cohort.returns }.extend(counted);
                cohort.caught.push(Caught { month, fleet, count, is_explained: usage.is_scored() });
            });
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
    /// Its sightings, in order, each with its recaptures.
    sighted: Vec<(usize, u32)>,
    pub programme: usize,
    /// The month of its release, unless cohorts are pooled.
    pub released: Option<usize>,
}

impl CohortGroup {
    pub fn stratum(&self, month: usize) -> Stratum {
        Stratum { class: self.classes[month - self.months.start], programme: self.programme }
    }

    pub fn sighted_at(&self, sighting: usize) -> f64 {
        self.sighted.binary_search_by_key(&sighting, |own| own.0).map_or(0.0, |i| self.sighted[i].1.into())
    }
}

/// The counts that are above zero, in order, each with the sum of its returns.
pub fn added_up<'a>(returns: impl Iterator<Item = &'a (usize, u32)>) -> Vec<(usize, u32)> {
    let mut sums = BTreeMap::<usize, u32>::new();
    for &(count, more) in returns {
        sums.entry(count).and_modify(|sum| *sum = sum.saturating_add(more)).or_insert(more);
    }
    sums.into_iter().filter(|&(_, returns)| returns > 0).collect()
}

/// Those of some returns, which are in order, that are among some counts.
pub fn among<'a>(returns: &'a [(usize, u32)], counts: &Range<usize>) -> &'a [(usize, u32)] {
    let [first, end] = [counts.start, counts.end].map(|count| returns.partition_point(|own| own.0 < count));
    &returns[first..end]
}

/// Groups the cohorts at the indices `kept`, which are in order, in a survey of `months` months.
pub fn group_cohorts(
    cohorts: &[Cohort],
    kept: impl IntoIterator<Item = usize>,
    grouping: &Grouping,
    months: usize,
) -> Vec<CohortGroup> {
    let release = |cohort: &Cohort| if grouping.cohorts == Cohorts::Release { cohort.release_index } else { 0 };
    group_by(cohorts, kept, grouping, months, release)
}

/// Deals cohorts into a few pools, each of releases that are far apart in time. Those overlap little, so pools that
/// are scored apart tell nearly as much as cohorts that are.
pub fn pool_cohorts(cohorts: &[Cohort], grouping: &Grouping, months: usize, pools: usize) -> Vec<CohortGroup> {
    let mut release_months: Vec<usize> = cohorts.iter().map(|cohort| cohort.release.month).collect();
    release_months.dedup();
    let pool = |cohort: &Cohort| match grouping.cohorts {
        Cohorts::Release => cohort.release_index % pools,
        _ => release_months.partition_point(|&month| month < cohort.release.month) % pools,
    };
    group_by(cohorts, 0..cohorts.len(), &Grouping { cohorts: Cohorts::Pooled, ..grouping.clone() }, months, pool)
}

/// Cohorts are also kept apart by their `label`.
fn group_by(
    cohorts: &[Cohort],
    kept: impl IntoIterator<Item = usize>,
    grouping: &Grouping,
    months: usize,
    label: impl Fn(&Cohort) -> usize,
) -> Vec<CohortGroup> {
    let mut members = BTreeMap::<_, Vec<usize>>::new();
    for (i, cohort) in kept.into_iter().map(|i| (i, &cohorts[i])) {
        let month = (!grouping.is_pooled() || cohort.mixing > 0).then_some(cohort.release.month);
        members.entry((month, label(cohort), cohort.life, cohort.programme, cohort.mixing)).or_default().push(i);
    }
    let group = |own: Vec<usize>| {
        let &Cohort { release: GriddedRelease { month: first, .. }, life, programme, mixing, .. } = &cohorts[own[0]];
        let returns = added_up(own.iter().flat_map(|&i| &cohorts[i].returns));
        let sighted = added_up(own.iter().flat_map(|&i| &cohorts[i].sighted));
        let [mixed, end] = [mixing, grouping.scored().end].map(|liberty| months.min(first.saturating_add(liberty)));
        CohortGroup {
            cohorts: own,
            months: first..end,
            fished: mixed..end,
            classes: (first..end).map(|month| grouping.classes.class(life, month)).collect(),
            returns,
            sighted,
            programme,
            released: (!grouping.is_pooled()).then_some(first),
        }
    };
    members.into_values().map(group).collect()
}
