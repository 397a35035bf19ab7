//! Decides where each record goes, or why it is left out.

use std::collections::HashMap;
use std::sync::Arc;

use super::salvage::Salvage;
use super::{EarlyRecapture, Fishing, GriddedRelease, RecaptureRules, ReleaseDay, Return, Survey};
use crate::data::fleet::Fleet;
use crate::data::gridded_effort::{CellEffort, GriddedEffort, landing, places};
use crate::data::individuals::{Individuals, RecordRequirements};
use crate::data::ledger::{Fate, Ledger, Reason};
use crate::data::mixing::MixingPeriods;
use crate::data::partial::Incomplete;
use crate::data::records::{ANY_FLEET, FleetIndex, Recapture, Records, Release};
use crate::data::reporting::rated_programmes;
use crate::data::treatment::{Correction, Filter, Treatment};
use crate::ocean::{Cell, Day, Domain, Month, Period, Position};

impl Survey {
    pub fn new(
        records: &Records,
        domain: &Domain,
        period: Period,
        fleets: &[Fleet],
        treatment: &Treatment,
        demands: Option<RecordRequirements>,
        RecaptureRules { scored, own_mixing, is_pooled, incomplete }: RecaptureRules,
    ) -> Self {
        let mixes_by_month = demands.is_some() && records.often_lack_days();
        let rules =
            PlacementRules { records, domain, period, mixes_by_month, mixing: Some((scored.start, &own_mixing)) };
        let mut survey = Self::empty(period);
        survey.add_effort(&rules, &GriddedEffort::new(records, domain, fleets, treatment), treatment);
        let releases = survey.add_releases(&rules, &treatment.filter, &rated_programmes(fleets));
        let mean_effort = survey.mean_effort(fleets.len());
        let salvage = (incomplete == Incomplete::Use && !survey.fishing.is_empty())
            .then(|| Salvage::new(&rules, (fleets, treatment), &survey, demands.is_none(), is_pooled));
        for (record, recapture) in records.recaptures.iter().enumerate() {
            let used = releases[recapture.release].and_then(|release| {
                if demands.is_some_and(|demands| !demands.effort) {
                    return rules.place_without_effort(recapture, fleets, &treatment.filter);
                }
                let count = recapture.count;
                let length = records.releases[recapture.release].length;
                let liberty = rules.liberty(recapture);
                let found = survey.find_fishing(&rules, recapture, fleets, treatment, &mean_effort);
                let salvaged = match (&salvage, found) {
                    (Some(salvage), Err(reason)) => salvage.of(&survey, recapture, release, reason),
                    (None, Err(reason)) => Err(reason),
                    (_, Ok((fate, _))) => Ok((fate, None)),
                };
                if matches!(salvaged, Err(Reason::Mixing)) && rules.is_mixing(recapture) {
                    let fleet =
                        fleets.iter().position(|fleet| Some(&fleet.label) == recapture.fleet.as_ref()).map(FleetIndex);
                    survey.early.push(EarlyRecapture { release, length, fleet, liberty, count });
                }
                let Ok((fate, fishing)) = found else {
                    let (fate, partial) = salvaged?;
                    survey.partial.extend(partial);
                    return if liberty < scored.end { Ok(fate) } else { Err(Reason::Horizon) };
                };
                let used = Return { release, fishing, record, count, length };
                if liberty >= scored.end {
                    survey.late.push(used);
                    return Err(Reason::Horizon);
                }
                survey.add_return(used);
                Ok(fate)
            });
            survey.ledger.recaptures.push(used.unwrap_or_else(Fate::LeftOut));
        }
        survey.ledger.fixes = Ledger::untracked(records);
        if let Some(demands) = demands {
            let mut individuals = Individuals::of_tags(records, &domain.grid, &survey, &releases, &treatment.filter);
            if demands.tracks {
                survey.ledger.fixes = individuals.add_tracks(records, domain, &survey, &treatment.filter, demands);
            }
            survey.individuals = Some(Arc::new(individuals));
        }
        survey.correct_releases(records, &releases);
        survey.ledger.add_the_rest(records);
        survey
    }

    fn add_effort(&mut self, rules: &PlacementRules, gridded: &GriddedEffort, treatment: &Treatment) {
        // A folded year is laid out once, and then repeated.
        let fold = treatment.fold();
        let rules = PlacementRules { period: fold.unwrap_or(rules.period), ..*rules };
        let mut tidy_at = 1 << 20;
        for index in 0..rules.records.effort.len() {
            let (mut used, mut lost) = (None, None);
            let is_whole =
                gridded.of_row(index, |CellEffort { fleet, month, at, effort, .. }| match rules.place(at, month) {
                    Ok((fate, cell, month)) if effort > 0.0 => {
                        self.fishing.push(Fishing { month, cell, fleet, effort, returns: 0 });
                        used = Some((fate, cell));
                    }
                    placed => lost = Some(placed.err().unwrap_or(Reason::NoEffort)),
                });
            self.ledger.effort.push(match (used, lost.or(is_whole.err())) {
                (Some((fate, _)), None) if is_whole == Ok(true) => fate,
                (Some((_, cell)), _) => Fate::Cut(cell),
                (None, reason) => Fate::LeftOut(reason.unwrap_or(Reason::NoEffort)),
            });
            if self.fishing.len() > tidy_at {
                self.tidy_fishing();
                tidy_at = tidy_at.max(2 * self.fishing.len());
            }
        }
        if let Some(fold) = fold {
            self.tidy_fishing();
            let year = std::mem::take(&mut self.fishing);
            let period = self.period;
            let repeats = |entry: Fishing| {
                let first = (fold.month(entry.month) - period.first).rem_euclid(12) as usize;
                (first..period.len()).step_by(12).map(move |month| Fishing { month, ..entry })
            };
            self.fishing = year.into_iter().flat_map(repeats).collect();
        }
        if let Some(fleet) = treatment.even_effort() {
            for month in 0..self.period.len() {
                let even = |(cell, _)| Fishing { month, cell, fleet, effort: 1.0, returns: 0 };
                self.fishing.extend(rules.domain.water().map(even));
            }
        }
        self.tidy_fishing();
    }

    /// Returns each record's index among the releases used, or the reason that its recaptures inherit.
    fn add_releases(
        &mut self,
        rules: &PlacementRules,
        filter: &Filter,
        programmes: &[&str],
    ) -> Vec<Result<usize, Reason>> {
        let mut indices = Vec::new();
        let mut of_single_fish = HashMap::new();
        for release in &rules.records.releases {
            let placed = filter.pass_release(release).and_then(|()| rules.place(release.at, release.month));
            self.ledger.releases.push(placed.map_or_else(Fate::LeftOut, |(fate, ..)| fate));
            indices.push(match placed {
                Ok((_, cell, month)) => {
                    let next = self.releases.len();
                    let programme = programmes
                        .iter()
                        .position(|&name| release.programme.as_deref() == Some(name))
                        .map_or(0, |i| i + 1);
                    let index = if release.is_one_fish {
                        *of_single_fish.entry((month, cell, programme)).or_insert(next)
                    } else {
                        next
                    };
                    self.releases.extend((index == next).then_some(GriddedRelease { month, cell, tags: 0.0 }));
                    self.programmes.extend((index == next).then_some(programme));
                    self.own_mixing.extend((index == next).then(|| rules.own_mixing(release)));
                    self.releases[index].tags += release.tags;
                    self.lengths.extend(release.length.map(|length| (index, length, release.tags)));
                    let time = release.day.map(Day::share_of_month);
                    self.days.extend(time.map(|time| ReleaseDay { release: index, time, tags: release.tags }));
                    Ok(index)
                }
                Err(Reason::OutsideGrid) => Err(Reason::ReleaseOutsideGrid),
                Err(Reason::Inland) => Err(Reason::ReleaseInland),
                Err(Reason::BeforePeriod | Reason::AfterPeriod) => Err(Reason::ReleaseOutsidePeriod),
                Err(filtered) => Err(filtered),
            });
        }
        self.days.sort_by(|a, b| a.release.cmp(&b.release).then(a.time.total_cmp(&b.time)));
        self.days.dedup_by(|later, first| {
            let same = (later.release, later.time) == (first.release, first.time);
            if same {
                first.tags += later.tags;
            }
            same
        });
        indices
    }

    /// A recapture's fate, and the index in [`Self::fishing`] of the effort that caught it.
    fn find_fishing(
        &self,
        rules: &PlacementRules,
        recapture: &Recapture,
        fleets: &[Fleet],
        treatment: &Treatment,
        mean_effort: &[f64],
    ) -> Result<(Fate, usize), Reason> {
        let label = if treatment.even_effort().is_some() { Some(ANY_FLEET) } else { recapture.fleet.as_deref() };
        let (Some(date), Some(at), Some(label)) = (recapture.month, recapture.at, label) else {
            return Err(Reason::Incomplete);
        };
        let named = fleets.iter().position(|fleet| fleet.label == label).map(FleetIndex);
        let places = places(rules.records, rules.domain, at);
        let corrected = |fleet, correction: &Correction| correction.fleet_after(fleet, places);
        let fleet = named.map(|fleet| treatment.mends.iter().fold(fleet, corrected));
        match fleet {
            None if fleets.is_empty() => return Err(Reason::NoEffort),
            None if label != ANY_FLEET => return Err(Reason::UnknownFleet),
            Some(fleet) if fleets[fleet.0].is_left_out => return Err(Reason::FleetLeftOut),
            _ => landing(rules.records, rules.domain, at).cell()?,
        };
        rules.pass(recapture, &treatment.filter)?;
        if rules.is_mixing(recapture) {
            return Err(Reason::Mixing);
        }
        let (fate, cell, month) = rules.place(at, date)?;
        // A tag whose fleet is not stated goes to the one that fished hardest there, for its size.
        let hardness = |i: &usize| self.fishing[*i].effort / mean_effort[self.fishing[*i].fleet.0];
        let present =
            self.fishing_at(month, cell).filter(|&i| fleet.is_none_or(|fleet| self.fishing[i].fleet == fleet));
        Ok((fate, present.max_by(|a, b| hardness(a).total_cmp(&hardness(b))).ok_or(Reason::NoEffort)?))
    }

    /// The fleets that fished where and when a recapture was made.
    pub fn fleets_present(&self, records: &Records, domain: &Domain, recapture: &Recapture) -> Option<&[Fishing]> {
        let rules = PlacementRules { records, domain, period: self.period, mixes_by_month: false, mixing: None };
        let (_, cell, month) = rules.place(recapture.at?, recapture.month?).ok()?;
        Some(&self.fishing[self.fishing_at(month, cell)])
    }

    /// Each catch that is known, with its index in [`Self::fishing`], its row and the effort that made it.
    /// The years must not be folded.
    pub fn catches<'a>(
        &self,
        records: &Records,
        domain: &Domain,
        gridded: &GriddedEffort<'a>,
    ) -> Vec<(usize, usize, CellEffort<'a>)> {
        let rules = PlacementRules { records, domain, period: self.period, mixes_by_month: false, mixing: None };
        let mut found = Vec::new();
        for row in 0..records.effort.len() {
            // The ledger has the reason for any row that has no parts.
            let _ = gridded.of_row(row, |part| {
                let Ok((_, cell, month)) = rules.place(part.at, part.month) else { return };
                let is_its =
                    |&i: &usize| self.fishing[i].fleet == part.fleet && part.effort > 0.0 && part.catch.is_some();
                found.extend(self.fishing_at(month, cell).filter(is_its).map(|i| (i, row, part)));
            });
        }
        found
    }
}

/// What decides where a record goes.
pub(super) struct PlacementRules<'a> {
    pub records: &'a Records,
    pub domain: &'a Domain,
    period: Period,
    /// Whether every tag's mixing period is in whole months. Single tags need one end to it, whatever their dates.
    mixes_by_month: bool,
    /// The months at liberty that are a cohort's mixing period, unless its release has its own.
    mixing: Option<(usize, &'a MixingPeriods)>,
}

impl PlacementRules<'_> {
    /// The whole months at liberty. An undated recapture, or one before its release, gets 0 and is left out elsewhere.
    pub fn liberty(&self, recapture: &Recapture) -> usize {
        recapture.month.map_or(0, |month| (month - self.records.releases[recapture.release].month).max(0) as usize)
    }

    fn own_mixing(&self, release: &Release) -> Option<usize> {
        let (_, periods) = self.mixing.filter(|(_, periods)| !periods.is_empty())?;
        periods.of(release.month, landing(self.records, self.domain, release.at).cell().ok()?, &self.domain.grid)
    }

    /// Whether a fish was caught within its cohort's mixing period.
    pub fn is_mixing(&self, recapture: &Recapture) -> bool {
        let usual = self.mixing.map_or(0, |(usual, _)| usual);
        self.liberty(recapture) < self.own_mixing(&self.records.releases[recapture.release]).unwrap_or(usual)
    }

    pub fn pass(&self, recapture: &Recapture, filter: &Filter) -> Result<(), Reason> {
        let release = &self.records.releases[recapture.release];
        filter.pass_recapture(recapture, release, self.records.geometry(), self.mixes_by_month)
    }

    fn place_without_effort(&self, recapture: &Recapture, fleets: &[Fleet], filter: &Filter) -> Result<Fate, Reason> {
        let (month, at) = recapture.month.zip(recapture.at).ok_or(Reason::Incomplete)?;
        if fleets.iter().any(|fleet| fleet.is_left_out && recapture.fleet.as_ref() == Some(&fleet.label)) {
            return Err(Reason::FleetLeftOut);
        }
        landing(self.records, self.domain, at).cell()?;
        self.pass(recapture, filter)?;
        Ok(self.place(at, month)?.0)
    }

    fn place(&self, at: Position, date: Month) -> Result<(Fate, Cell, usize), Reason> {
        let fate = landing(self.records, self.domain, at);
        let outside = if date < self.period.first { Reason::BeforePeriod } else { Reason::AfterPeriod };
        Ok((fate, fate.cell()?, self.period.index(date).ok_or(outside)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::ledger::RecordKind;
    use crate::data::records::{Effort, LandMove, Origin, Owner};
    use crate::ocean::{Grid, RegionMap};

    /// Six columns by three rows from 170°E, of which the three eastern columns are land.
    fn survey_of(records: &Records) -> (Survey, Grid) {
        let grid = Grid::for_test(6, 3);
        let regions = RegionMap::from_north(6, &[1, 1, 1, 0, 0, 0].repeat(3));
        let domain = Domain { regions, ..Domain::for_test(grid) };
        let period = Period { first: month(2), last: month(6) };
        (
            Survey::new(
                records,
                &domain,
                period,
                &[Fleet::new("AAPL")],
                &Treatment::default(),
                None,
                RecaptureRules::default(),
            ),
            grid,
        )
    }

    fn month(number: u8) -> Month {
        Month::new(2000, number).unwrap()
    }

    fn at(lon: f64) -> Position {
        Position { lon, lat: 1.0 }
    }

    fn records() -> Records {
        let origin = Origin::default();
        let release = |m, lon| Release::new(month(m), at(lon), 10.0, origin);
        let effort = |m, lon, effort| Effort::new(Owner::Listed(FleetIndex(0)), month(m), at(lon), effort, origin);
        Records {
            releases: vec![release(3, 170.0), release(3, 160.0), release(3, 175.0), release(1, 170.0)],
            effort: vec![effort(4, 172.0, 2.0), effort(4, 173.0, 3.0), effort(5, 172.0, 0.0), effort(7, 172.0, 1.0)],
            ..Records::default()
        }
    }

    #[test]
    fn each_recapture_gets_the_first_reason_that_applies() {
        let shore = Grid::for_test(6, 3).cell(2, 1);
        let cases = [
            (0, Some(4), 172.0, "AAPL", Fate::Used(shore)),
            (0, Some(4), 173.0, "AAPL", Fate::Moved(shore)),
            (1, None, 172.0, "AAPL", Fate::LeftOut(Reason::ReleaseOutsideGrid)),
            (2, Some(4), 172.0, "AAPL", Fate::LeftOut(Reason::ReleaseInland)),
            (3, Some(4), 172.0, "AAPL", Fate::LeftOut(Reason::ReleaseOutsidePeriod)),
            (0, None, 160.0, "BBPL", Fate::LeftOut(Reason::Incomplete)),
            (0, Some(4), 160.0, "BBPL", Fate::LeftOut(Reason::UnknownFleet)),
            (0, Some(2), 160.0, "AAPL", Fate::LeftOut(Reason::OutsideGrid)),
            (0, Some(4), 175.0, "AAPL", Fate::LeftOut(Reason::Inland)),
            (0, Some(2), 172.0, "AAPL", Fate::LeftOut(Reason::BeforeRelease)),
            (0, Some(7), 172.0, "AAPL", Fate::LeftOut(Reason::AfterPeriod)),
            (0, Some(5), 172.0, "AAPL", Fate::LeftOut(Reason::NoEffort)),
        ];
        let mut records = records();
        for (release, date, lon, fleet, _) in cases {
            let (month, at, fleet) = (date.map(month), Some(at(lon)), Some(fleet.into()));
            records.recaptures.push(Recapture { release, month, at, fleet, count: 1, ..Recapture::default() });
        }
        let (survey, _) = survey_of(&records);
        assert_eq!(survey.ledger.recaptures, cases.map(|case| case.4));
        assert_eq!(survey.fishing, [Fishing { month: 2, cell: shore, fleet: FleetIndex(0), effort: 5.0, returns: 2 }]);
        let [releases, effort] = [RecordKind::Release, RecordKind::Effort].map(|kind| survey.ledger.tally(kind));
        assert_eq!((releases.used, releases.total()), (10.0, 40.0));
        assert_eq!((effort.used, effort.moved, effort.total()), (2.0, 1.0, 4.0));
    }

    #[test]
    fn a_listed_move_comes_before_the_rule_of_neighbours() {
        let records = Records { moves: vec![LandMove { from: at(173.0), to: at(171.0) }], ..records() };
        let (survey, grid) = survey_of(&records);
        assert_eq!(survey.ledger.effort[1], Fate::Moved(grid.cell(1, 1)));
    }
}
