//! The numbers by which a scenario is set against its baseline, with intervals from paired draws.

use ndarray::Axis;

use super::{Outcome, WhatIf};
use crate::analysis::following::zone_indices;
use crate::analysis::{Draws, ValueWithInterval};
use crate::base::{Monitor, Problem, Result};
use crate::data::FleetIndex;
use crate::likelihood::{Cohorts, Followed};
use crate::ocean::{KILOMETRES_PER_DEGREE, Month, Region};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    /// The tags that are caught and reported.
    Recaptures,
    /// The tags that are caught, whether reported or not.
    Caught,
    /// The mean of the tags at liberty at the start of each month, from that of the first release.
    AtLiberty,
    AliveAtEnd,
    /// The months that a fish spends in [`WhatIf::area`].
    TimeInArea,
    /// The mean position of the tags at liberty over all the months: in degrees, or on a plane in kilometres.
    MeanLat,
    MeanLon,
    CaughtBy(FleetIndex),
    CaughtIn(Region),
}

impl Measure {
    pub fn is_position(self) -> bool {
        matches!(self, Self::MeanLat | Self::MeanLon)
    }
}

#[derive(Clone, Debug)]
pub struct Change {
    pub measure: Measure,
    pub baseline: ValueWithInterval,
    pub scenario: ValueWithInterval,
    pub difference: ValueWithInterval,
    /// The difference as a share of the baseline. None for a position, or where the baseline has nothing.
    pub relative: Option<ValueWithInterval>,
}

pub struct Changes {
    pub outcome: Outcome,
    pub rows: Vec<Change>,
    pub cautions: Vec<Problem>,
}

/// Turns followed fish into the value of each measure.
struct Gauge<'a> {
    what_if: &'a WhatIf,
    measures: Vec<Measure>,
    zones: Vec<Region>,
    zone_of: Vec<usize>,
}

impl<'a> Gauge<'a> {
    fn new(what_if: &'a WhatIf) -> Self {
        use Measure::*;
        let setup = &what_if.setup;
        let zones = what_if.zones.regions.regions();
        let mut measures = Vec::new();
        if setup.has_mortality() {
            measures.extend([Recaptures, Caught]);
        }
        measures.extend([AtLiberty, AliveAtEnd]);
        measures.extend((!what_if.area.is_empty()).then_some(TimeInArea));
        measures.extend([MeanLat, MeanLon]);
        if setup.has_mortality() {
            let fleets = (0..setup.fleets.len()).filter(|&fleet| !setup.fleets[fleet].is_left_out);
            measures.extend(fleets.map(FleetIndex).map(CaughtBy).chain(zones.iter().copied().map(CaughtIn)));
        }
        Self { what_if, measures, zones, zone_of: zone_indices(&what_if.zones) }
    }

    fn read(&self, followed: &Followed) -> Vec<f64> {
        let WhatIf { setup, scenario, surveys: [survey, _], .. } = self.what_if;
        let grid = &setup.domain.grid;
        let (mut by_fleet, mut by_zone) = (vec![0.0; setup.fleets.len()], vec![0.0; self.zones.len()]);
        for (entry, caught) in survey.fishing.iter().zip(&followed.caught) {
            by_fleet[entry.fleet.0] += caught;
            by_zone[self.zone_of[entry.cell.0]] += caught;
        }
        let by_cell = followed.density.fold_axis(Axis(0), 0.0, |sum, &tags| sum + f64::from(tags));
        let unit = if grid.geometry.is_plane() { KILOMETRES_PER_DEGREE } else { 1.0 };
        let (mut tag_months, mut lat, mut lon) = (0.0, 0.0, 0.0);
        for (centre, tags) in grid.cells().map(|cell| grid.centre(cell)).zip(by_cell) {
            tag_months += tags;
            lat += tags * centre.lat * unit;
            lon += tags * centre.lon * unit;
        }
        let first = survey.releases.iter().map(|release| release.month).min().unwrap_or(0);
        let value = |measure: &Measure| match *measure {
            // The fit's horizon would hide the very months that were asked for.
            Measure::Recaptures if scenario.later_months > 0 => followed.returns,
            Measure::Recaptures => followed.scored_returns,
            Measure::Caught => by_fleet.iter().sum(),
            Measure::AtLiberty => tag_months / (setup.period.len() - first) as f64,
            Measure::AliveAtEnd => followed.alive_at_end,
            Measure::TimeInArea => followed.time_watched / self.what_if.tags(),
            Measure::MeanLat => lat / tag_months,
            Measure::MeanLon => lon / tag_months,
            Measure::CaughtBy(fleet) => by_fleet[fleet.0],
            Measure::CaughtIn(zone) => by_zone[self.zones.partition_point(|&other| other < zone)],
        };
        self.measures.iter().map(value).collect()
    }
}

impl Outcome {
    /// The month in which the most tags are elsewhere than under the baseline.
    pub fn month_of_most_change(&self) -> Month {
        let [baseline, scenario] = &self.followed;
        let changes =
            (&scenario.density - &baseline.density).fold_axis(Axis(1), 0.0f32, |sum, change| sum + change.abs());
        let most = changes.indexed_iter().max_by(|a, b| a.1.total_cmp(b.1));
        self.what_if.setup.period.month(most.map_or(0, |(month, _)| month))
    }

    pub fn without_intervals(self) -> Changes {
        Changes { rows: self.changes(), cautions: self.cautions.clone(), outcome: self }
    }

    /// The changes, with no intervals.
    pub fn changes(&self) -> Vec<Change> {
        let gauge = Gauge::new(&self.what_if);
        let [baseline, scenario] = self.followed.each_ref().map(|followed| gauge.read(followed));
        gauge
            .measures
            .iter()
            .enumerate()
            .map(|(i, &measure)| Change::new(measure, [baseline[i], scenario[i]], &[]))
            .collect()
    }

    /// Each draw serves both the baseline and the scenario, so what they share cancels in their difference.
    ///
    /// The draws follow the releases pooled, which takes one run where separate cohorts or single tags take dozens. Each then moves the
    /// fit's own value as it moves the pooled one: in proportion, or for a position by as much.
    pub fn with_intervals(self, draws: &Draws, monitor: Monitor) -> Result<Changes> {
        let what_if = &self.what_if;
        let gauge = Gauge::new(what_if);
        let read = |followed: &[Followed; 2]| followed.each_ref().map(|followed| gauge.read(followed));
        let own = read(&self.followed);
        let is_pooled = what_if.setup.refinements.grouping.is_pooled() && !what_if.follows_singly();
        let pooled =
            if is_pooled || draws.is_empty() { own.clone() } else { read(&what_if.followed_as(Cohorts::Pooled)?) };
        let followers = || Ok([what_if.follower(0, Cohorts::Pooled)?, what_if.follower(1, Cohorts::Pooled)?]);
        let (drawn, of_draws) =
            draws.map("Drawing the scenario's intervals", monitor, followers, |[baseline, scenario], table| {
                Some(read(&[baseline.follow(table)?, scenario.follow(table)?]))
            })?;
        let change = |(i, &measure): (usize, &Measure)| {
            let moved = |draw: &[Vec<f64>; 2], arm: usize| match (own[arm][i], pooled[arm][i]) {
                (own, pooled) if measure.is_position() || pooled <= 0.0 => own + draw[arm][i] - pooled,
                (own, pooled) => own * (draw[arm][i] / pooled),
            };
            let pairs: Vec<[f64; 2]> = drawn.iter().map(|draw| [moved(draw, 0), moved(draw, 1)]).collect();
            Change::new(measure, [own[0][i], own[1][i]], &pairs)
        };
        let rows = gauge.measures.iter().enumerate().map(change).collect();
        Ok(Changes { rows, cautions: [of_draws, self.cautions.clone()].concat(), outcome: self })
    }
}

impl Change {
    /// Each pair is the baseline's value and then the scenario's.
    fn new(measure: Measure, best: [f64; 2], draws: &[[f64; 2]]) -> Self {
        let of = |part: fn([f64; 2]) -> f64| ValueWithInterval::new(part(best), draws.iter().copied().map(part));
        Self {
            measure,
            baseline: of(|[baseline, _]| baseline),
            scenario: of(|[_, scenario]| scenario),
            difference: of(|[baseline, scenario]| scenario - baseline),
            relative: (!measure.is_position() && best[0] > 0.0)
                .then(|| of(|[baseline, scenario]| scenario / baseline - 1.0)),
        }
    }
}
