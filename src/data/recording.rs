//! The shares of the recaptures that come with a position and with a fleet.
//!
//! Each is the share that is seen, which is its maximum-likelihood estimate under Poisson counts. The share with a
//! position is by fleet and year, and that with a fleet by year. Where cohorts are separate both may also change with
//! the time at liberty, since a loss that did would otherwise pass for mortality.

use std::collections::BTreeMap;

use super::partial::PartialUse;
use super::records::FleetIndex;
use super::survey::Survey;
use crate::ocean::Period;

/// The months at liberty at which each later stage begins.
const STAGES: [usize; 4] = [1, 3, 6, 12];
/// A stage's share is drawn towards its year's as if by so many more recaptures.
const SHRINKAGE: f64 = 5.0;

/// By stage of liberty, the recaptures that have something and those that lack it.
#[derive(Clone, Copy, Default)]
struct Completeness([[f64; 2]; STAGES.len() + 1]);

fn stage(liberty: usize) -> usize {
    STAGES.partition_point(|&first| first <= liberty)
}

impl Completeness {
    fn add(&mut self, liberty: usize, is_lacking: bool, count: u32) {
        self.0[stage(liberty)][usize::from(is_lacking)] += f64::from(count);
    }

    fn totals(&self) -> [f64; 2] {
        [0, 1].map(|i| self.0.iter().map(|counts| counts[i]).sum())
    }

    fn share_lacking(&self, stage: Option<usize>) -> f64 {
        let [having, lacking] = self.totals();
        let of_year = lacking / (having + lacking).max(1.0);
        stage.map_or(of_year, |stage| {
            let [having, lacking] = self.0[stage];
            (lacking + SHRINKAGE * of_year) / (having + lacking + SHRINKAGE)
        })
    }
}

/// How a fleet's returns are shared among the ways of being recorded. The shares add up to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RecordedAs {
    pub complete: f64,
    pub no_position: f64,
    pub no_fleet: f64,
    pub neither: f64,
}

pub struct RecordedByStage {
    overall: RecordedAs,
    by_stage: [RecordedAs; STAGES.len() + 1],
}

impl RecordedByStage {
    /// The shares for tags that have been at liberty for so many months, or with none given, for all.
    pub fn at(&self, liberty: Option<usize>) -> RecordedAs {
        liberty.map_or(self.overall, |liberty| self.by_stage[stage(liberty)])
    }
}

/// One fleet's scored recaptures in one year. The fleet is none for those that do not name it.
pub struct FleetYear {
    pub fleet: Option<FleetIndex>,
    pub year: i32,
    pub with_position: f64,
    pub without_position: f64,
}

pub struct Recording {
    period: Period,
    positions: BTreeMap<(Option<FleetIndex>, i32), Completeness>,
    fleets: BTreeMap<i32, Completeness>,
}

impl Recording {
    /// Recaptures count until `horizon` months at liberty.
    pub fn new(survey: &Survey, horizon: usize) -> Self {
        let mut recording = Self { period: survey.period, positions: BTreeMap::new(), fleets: BTreeMap::new() };
        let complete = survey.returns.iter().map(|used| {
            let entry = &survey.fishing[used.fishing];
            (used.release, entry.month, Some(entry.fleet), true, used.count)
        });
        let partial = survey.partial.iter().filter(|tag| tag.usage.is_scored());
        let partial =
            partial.map(|tag| (tag.release, tag.month, tag.fleet, tag.usage == PartialUse::CellMonth, tag.count));
        for (release, month, fleet, has_position, count) in complete.chain(partial) {
            let (liberty, year) = (month - survey.releases[release].month, recording.year(month));
            if liberty < horizon {
                recording.positions.entry((fleet, year)).or_default().add(liberty, !has_position, count);
                recording.fleets.entry(year).or_default().add(liberty, fleet.is_none(), count);
            }
        }
        recording
    }

    fn year(&self, month: usize) -> i32 {
        self.period.month(month).year()
    }

    /// A fleet's shares in a month, at every stage of liberty.
    pub fn shares(&self, fleet: FleetIndex, month: usize) -> RecordedByStage {
        let year = self.year(month);
        let [named, unnamed] = [Some(fleet), None].map(|fleet| self.positions.get(&(fleet, year)));
        let all = [self.fleets.get(&year), named, unnamed];
        let at = |stage: Option<usize>| {
            let [unnamed, if_named, if_unnamed] =
                all.map(|counts| counts.map_or(0.0, |counts| counts.share_lacking(stage)));
            RecordedAs {
                complete: (1.0 - unnamed) * (1.0 - if_named),
                no_position: (1.0 - unnamed) * if_named,
                no_fleet: unnamed * (1.0 - if_unnamed),
                neither: unnamed * if_unnamed,
            }
        };
        RecordedByStage { overall: at(None), by_stage: std::array::from_fn(|stage| at(Some(stage))) }
    }

    pub fn fleet_years(&self) -> impl Iterator<Item = FleetYear> {
        self.positions.iter().map(|(&(fleet, year), counts)| {
            let [with_position, without_position] = counts.totals();
            FleetYear { fleet, year, with_position, without_position }
        })
    }
}
