//! Records placed on the model's cells and months.

mod placing;
mod salvage;

use std::ops::Range;
use std::sync::Arc;

pub(super) use self::salvage::usable_share;
use super::covariate::Covariate;
use super::individuals::{Individuals, TaggedRelease};
use super::ledger::Ledger;
use super::mixing::MixingPeriods;
use super::partial::{Incomplete, PartialReturn};
use super::records::FleetIndex;
use crate::base::statistics::ends;
use crate::ocean::{Cell, Month, Period};

/// Tags put into a cell in a month. Months count from the period's first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GriddedRelease {
    pub month: usize,
    pub cell: Cell,
    pub tags: f64,
}

/// Tags of a release whose day is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ReleaseDay {
    /// An index into [`Survey::releases`].
    pub release: usize,
    /// The share of the month that had gone by.
    pub time: f64,
    pub tags: f64,
}

/// One fleet's effort in one cell and month, and the tags that it returned from there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fishing {
    pub month: usize,
    pub cell: Cell,
    pub fleet: FleetIndex,
    pub effort: f64,
    pub returns: u32,
}

impl Fishing {
    fn add_returns(&mut self, count: u32) {
        self.returns = self.returns.saturating_add(count);
    }

    fn key(&self) -> (usize, Cell, FleetIndex) {
        (self.month, self.cell, self.fleet)
    }
}

/// A recapture that is used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Return {
    /// An index into [`Survey::releases`].
    pub release: usize,
    /// An index into [`Survey::fishing`].
    pub fishing: usize,
    /// An index into [`Records::recaptures`].
    pub record: usize,
    pub count: u32,
    /// The fish's length at release.
    pub length: Option<f32>,
}

/// A recapture within the mixing period of a cohort.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EarlyRecapture {
    /// An index into [`Survey::releases`].
    pub release: usize,
    pub length: Option<f32>,
    /// The fleet that caught the fish, where that is stated.
    pub fleet: Option<FleetIndex>,
    /// The whole months at liberty, from 0.
    pub liberty: usize,
    pub count: u32,
}

/// A fish's journey from its release to the month and cell of its recapture.
#[derive(Clone, Copy, Debug)]
pub struct Journey {
    pub release: GriddedRelease,
    /// An index into [`Records::recaptures`].
    pub record: usize,
    pub month: usize,
    pub cell: Cell,
    /// The fleet that caught the fish, or None where the model takes no effort.
    pub fleet: Option<FleetIndex>,
    pub count: f64,
}

/// What a model makes of recaptures.
#[derive(Clone, Debug, PartialEq)]
pub struct RecaptureRules {
    /// The months at liberty whose recaptures are used.
    pub scored: Range<usize>,
    /// The mixing periods that take the place of the start of `scored`.
    pub own_mixing: MixingPeriods,
    /// Whether any release may explain any recapture.
    pub is_pooled: bool,
    pub incomplete: Incomplete,
}

impl Default for RecaptureRules {
    fn default() -> Self {
        Self {
            scored: 0..usize::MAX,
            own_mixing: MixingPeriods::default(),
            is_pooled: true,
            incomplete: Incomplete::Ignore,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Survey {
    pub period: Period,
    /// The releases that are used, in file order, with their numbers corrected for any recaptures that cannot be.
    pub releases: Vec<GriddedRelease>,
    /// The effort that is above zero, sorted by month, cell and fleet.
    pub fishing: Vec<Fishing>,
    pub returns: Vec<Return>,
    /// The recaptures before the months at liberty that are scored; `late` are after them. `fishing` counts neither.
    pub early: Vec<EarlyRecapture>,
    pub late: Vec<Return>,
    /// The dated recaptures that lack something, and are used in part. Any after the horizon are among them.
    pub partial: Vec<PartialReturn>,
    /// By release, the number of its programme among those that have reporting rates. It may be empty if none has.
    pub programmes: Vec<usize>,
    /// By release, any mixing period of its own. It may be empty if none has one.
    pub own_mixing: Vec<Option<usize>>,
    /// For the tags whose lengths are known: the index of their release, the length, and how many they are.
    pub lengths: Vec<(usize, f32, f64)>,
    /// The days of release, in order of release and time. Tags that have no day are not among them.
    pub days: Vec<ReleaseDay>,
    /// The tags one by one, for the engines that take them so. Unless those demand effort, `returns` is then empty.
    pub individuals: Option<Arc<Individuals>>,
    pub ledger: Ledger,
    /// The covariates that the movement takes, in its order. They are read only for work that needs them.
    pub covariates: Vec<Arc<Covariate>>,
    /// The real months that a planned experiment repeats.
    pub repeats: Option<Repeats>,
}

/// The period that the covariates are of, and the month of it that stands for each of a survey's.
#[derive(Clone, Debug, PartialEq)]
pub struct Repeats {
    pub period: Period,
    pub months: Vec<usize>,
}

impl Survey {
    pub fn empty(period: Period) -> Self {
        Self {
            period,
            releases: vec![],
            fishing: vec![],
            returns: vec![],
            early: vec![],
            late: vec![],
            partial: vec![],
            programmes: vec![],
            own_mixing: vec![],
            lengths: vec![],
            days: vec![],
            individuals: None,
            ledger: Ledger::default(),
            covariates: vec![],
            repeats: None,
        }
    }

    pub fn programme(&self, release: usize) -> usize {
        self.programmes.get(release).copied().unwrap_or(0)
    }

    pub fn own_mixing(&self, release: usize) -> Option<usize> {
        self.own_mixing.get(release).copied().flatten()
    }

    pub fn add_return(&mut self, used: Return) {
        self.fishing[used.fishing].add_returns(used.count);
        self.returns.push(used);
    }

    /// The survey with its late recaptures used, as they are when all releases are pooled.
    pub fn with_late(mut self) -> Self {
        for used in std::mem::take(&mut self.late) {
            self.add_return(used);
        }
        self
    }

    fn tidy_fishing(&mut self) {
        self.fishing.sort_by_key(Fishing::key);
        self.fishing.dedup_by(|later, first| {
            let same = later.key() == first.key();
            if same {
                first.effort += later.effort;
            }
            same
        });
    }

    fn fishing_at(&self, month: usize, cell: Cell) -> Range<usize> {
        let start = self.fishing.partition_point(|entry| (entry.month, entry.cell) < (month, cell));
        let here = self.fishing[start..].iter().take_while(|entry| (entry.month, entry.cell) == (month, cell));
        start..start + here.count()
    }

    pub fn effort(&self, month: usize, cell: Cell, fleet: FleetIndex) -> f64 {
        let present = &self.fishing[self.fishing_at(month, cell)];
        present.iter().filter(|entry| entry.fleet == fleet).map(|entry| entry.effort).sum()
    }

    /// From the first month with effort to the last.
    pub fn months_fished(&self) -> Option<Period> {
        Period::spanning(
            self.fishing.first().into_iter().chain(self.fishing.last()).map(|entry| self.period.month(entry.month)),
        )
    }

    /// Where in [`Self::fishing`] the months of a period are.
    pub fn fishing_during(&self, period: Period) -> Range<usize> {
        let before = |month: Month| self.fishing.partition_point(|entry| self.period.month(entry.month) < month);
        let start = before(period.first);
        start..before(period.last + 1).max(start)
    }

    /// The number of releases and tracks. The tracks are numbered after the releases, each as a release of its own.
    pub fn experiments(&self) -> usize {
        self.releases.len() + self.individuals.as_ref().map_or(0, |individuals| individuals.tracks.len())
    }

    /// The survey as it would be with only some of its [`Self::experiments`]. It has no ledger.
    pub fn of_releases(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let kept: Vec<usize> = (0..self.releases.len()).filter(|&i| is_kept(i)).collect();
        let number = |release: usize| kept.binary_search(&release).ok();
        let renumbered = |used: &Return| Some(Return { release: number(used.release)?, ..*used });
        let returns: Vec<Return> = self.returns.iter().filter_map(renumbered).collect();
        let mut fishing: Vec<Fishing> = self.fishing.iter().map(|entry| Fishing { returns: 0, ..*entry }).collect();
        returns.iter().for_each(|used| fishing[used.fishing].add_returns(used.count));
        let individuals = self.individuals.as_ref().map(|all| {
            let renumbered = |own: &TaggedRelease| Some(TaggedRelease { release: number(own.release)?, ..own.clone() });
            let releases = all.releases.iter().filter_map(renumbered).collect();
            let tracks = (self.releases.len()..).zip(&all.tracks).filter(|&(i, _)| is_kept(i));
            Arc::new(Individuals { releases, tracks: tracks.map(|(_, track)| track.clone()).collect() })
        });
        let early = self.early.iter().filter_map(|tag| Some(EarlyRecapture { release: number(tag.release)?, ..*tag }));
        let lengths = self.lengths.iter().filter_map(|&(release, length, tags)| Some((number(release)?, length, tags)));
        let partial =
            self.partial.iter().filter_map(|tag| Some(PartialReturn { release: number(tag.release)?, ..*tag }));
        let days = self.days.iter().filter_map(|day| Some(ReleaseDay { release: number(day.release)?, ..*day }));
        Self {
            individuals,
            period: self.period,
            releases: kept.iter().map(|&i| self.releases[i]).collect(),
            fishing,
            returns,
            early: early.collect(),
            partial: partial.collect(),
            programmes: kept.iter().map(|&i| self.programme(i)).collect(),
            own_mixing: kept.iter().map(|&i| self.own_mixing(i)).collect(),
            late: self.late.iter().filter_map(renumbered).collect(),
            lengths: lengths.collect(),
            days: days.collect(),
            ledger: Ledger::default(),
            covariates: self.covariates.clone(),
            repeats: self.repeats.clone(),
        }
    }

    /// Every recapture that is used in full, whichever the engine.
    pub fn journeys(&self) -> impl Iterator<Item = Journey> {
        let counted = self.returns.iter().filter(|_| self.individuals.is_none()).map(|used| {
            let Fishing { month, cell, fleet, .. } = self.fishing[used.fishing];
            let release = self.releases[used.release];
            Journey { release, record: used.record, month, cell, fleet: Some(fleet), count: used.count.into() }
        });
        let single = self.individuals.iter().flat_map(|all| all.recoveries()).map(|(tagged, tag)| Journey {
            release: self.releases[tagged.release],
            record: tag.record,
            month: tag.month,
            cell: tag.spot.cell,
            fleet: tag.fishing.map(|i| self.fishing[i].fleet),
            count: tag.count,
        });
        counted.chain(single)
    }

    /// The month and cell of every fix that is used.
    pub fn fixes(&self) -> impl Iterator<Item = (usize, Cell)> {
        self.individuals.iter().flat_map(|all| all.fixes())
    }

    /// Whether any recapture or fix is used.
    pub fn has_observations(&self) -> bool {
        self.journeys().next().is_some() || self.fixes().next().is_some()
    }

    /// The month and cell of every release, recapture and fix: where tags are known to have been.
    pub fn sightings(&self) -> impl Iterator<Item = (usize, Cell)> {
        let caught = self.journeys().map(|journey| (journey.month, journey.cell));
        self.releases.iter().map(|release| (release.month, release.cell)).chain(caught).chain(self.fixes())
    }

    /// The least and the greatest value of a covariate where tags are known to have been.
    pub fn range_met(&self, covariate: &Covariate) -> [f64; 2] {
        ends(self.sightings().map(|(month, cell)| covariate.at(month, cell)))
    }

    pub fn returns_by_month(&self) -> Vec<f64> {
        let mut months = vec![0.0; self.period.len()];
        self.journeys().for_each(|journey| months[journey.month] += journey.count);
        months
    }

    /// Each fleet's mean effort over the cells and months in which it fished, or 1 if it never did.
    pub fn mean_effort(&self, fleets: usize) -> Vec<f64> {
        let mut sums = vec![(0.0, 0.0); fleets];
        for entry in &self.fishing {
            let (total, count) = &mut sums[entry.fleet.0];
            (*total, *count) = (*total + entry.effort, *count + 1.0);
        }
        sums.into_iter().map(|(total, count)| if count > 0.0 { total / count } else { 1.0 }).collect()
    }
}
