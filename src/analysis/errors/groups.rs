//! The sets of releases that are taken to be independent of each other.

use crate::data::Survey;
use crate::ocean::{Domain, Position};

/// Releases of one month that are linked by gaps of no more than so many nautical miles are one group: they are of one
/// cruise, and meet the same schools and boats.
const NEAR: f64 = 300.0;
/// With fewer groups than this that have a recapture or a fix, each release is a group of its own.
const FEWEST: usize = 12;
/// Each group costs a run of the model and a matrix, so neighbours in time are merged to keep within so many groups,
/// and so many entries of matrices.
const MOST: usize = 200;
const MOST_ENTRIES: usize = 25_000_000;

/// The releases, in independent groups. A track is a group of its own.
#[derive(Clone, Debug)]
pub struct ReleaseGroups {
    /// The group of each experiment: the survey's releases, and then its tracks.
    pub group_of: Vec<usize>,
    /// How many of the experiments are releases.
    pub releases: usize,
    /// By group, its recaptures and fixes.
    pub observations: Vec<f64>,
    /// Whether releases of one month and place had to be taken as independent.
    pub is_split: bool,
}

impl ReleaseGroups {
    pub fn new(domain: &Domain, survey: &Survey, parameters: usize) -> Self {
        let mut seen = vec![0.0; survey.releases.len()];
        match &survey.individuals {
            Some(all) => all.recoveries().for_each(|(release, tag)| seen[release.release] += tag.count),
            None => survey.returns.iter().for_each(|used| seen[used.release] += f64::from(used.count)),
        }
        seen.extend(survey.individuals.iter().flat_map(|all| &all.tracks).map(|track| track.fixes.len() as f64));
        Self::with_observations(domain, survey, &seen, parameters)
    }

    /// The groups of releases that are yet to be made, each of which is taken to tell something.
    pub fn planned(domain: &Domain, survey: &Survey) -> Self {
        Self::with_observations(domain, survey, &vec![1.0; survey.releases.len()], 1)
    }

    /// `seen` has the recaptures or fixes of each experiment.
    fn with_observations(domain: &Domain, survey: &Survey, seen: &[f64], parameters: usize) -> Self {
        let most = (MOST_ENTRIES / parameters.pow(2).max(1)).clamp(FEWEST, MOST);
        let within = |reach: f64| {
            let mut group_of = linked(domain, survey, reach);
            let count = group_of.iter().max().map_or(0, |last| last + 1);
            group_of.extend((count..).take(seen.len() - survey.releases.len()));
            let count = count + seen.len() - survey.releases.len();
            group_of.iter_mut().for_each(|group| *group = *group * count.min(most) / count);
            let mut observations = vec![0.0; count.min(most)];
            group_of.iter().zip(seen).for_each(|(&group, seen)| observations[group] += seen);
            Self { group_of, releases: survey.releases.len(), observations, is_split: false }
        };
        let near = within(domain.grid.geometry.miles(NEAR));
        if near.len() == most {
            // Whole months are merged before different months are.
            let monthly = within(f64::INFINITY);
            if monthly.telling() >= FEWEST {
                return monthly;
            }
        }
        if near.telling() >= FEWEST {
            return near;
        }
        let apart = within(0.0);
        Self { is_split: apart.len() > near.len(), ..apart }
    }

    pub fn len(&self) -> usize {
        self.observations.len()
    }

    /// How many groups have a recapture or a fix.
    pub fn telling(&self) -> usize {
        self.observations.iter().filter(|seen| **seen > 0.0).count()
    }

    pub fn members(&self, group: usize) -> impl Iterator<Item = usize> {
        (0..self.group_of.len()).filter(move |&experiment| self.group_of[experiment] == group)
    }
}

/// By release, its set among those of one month that gaps of at most `reach` link. Sets are numbered in order of month.
fn linked(domain: &Domain, survey: &Survey, reach: f64) -> Vec<usize> {
    let releases = &survey.releases;
    let grid = &domain.grid;
    let mut order: Vec<usize> = (0..releases.len()).collect();
    order.sort_by_key(|&i| (releases[i].month, releases[i].cell));
    let mut set_of = vec![0; releases.len()];
    let mut sets = 0;
    for of_month in order.chunk_by(|&a, &b| releases[a].month == releases[b].month) {
        let mut left: Vec<(usize, Position)> =
            of_month.iter().rev().map(|&i| (i, grid.centre(releases[i].cell))).collect();
        while let Some(first) = left.pop() {
            let mut reached = vec![first];
            while let Some((i, at)) = reached.pop() {
                set_of[i] = sets;
                let is_near = |other: Position| other == at || grid.geometry.distance(at, other) <= reach;
                reached.extend(left.extract_if(.., |(_, other)| is_near(*other)));
            }
            sets += 1;
        }
    }
    set_of
}
