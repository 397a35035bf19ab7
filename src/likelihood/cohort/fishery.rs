//! The counts that are scored, in the order that suits the solver.
//!
//! Each month has a count for each fleet in each cell that it fished. Where recaptures lack a position or a fleet, it
//! then has a count for the rest of each fleet's, for the rest of each cell's, and for those that lack both. The counts
//! of all the months have one numbering, but what belongs to a month numbers its counts and sites from the month's first.

use std::collections::BTreeMap;
use std::ops::Range;

use super::group::{Grouping, Stratum};
use crate::base::checkpoint;
use crate::data::{Fishing, FleetIndex, PartialReturn, PartialUse, RecordedByStage, Recording, Survey};
use crate::ocean::Cell;
use crate::transport::Layered;

/// One fleet's counts in one month.
pub struct FleetMonth {
    pub month: usize,
    pub fleet: usize,
    pub counts: Range<usize>,
    /// The count of its recaptures that have no position.
    unplaced: Option<usize>,
    /// None if every scored recapture has a position and a fleet.
    recorded: Option<Box<RecordedByStage>>,
}

/// What belongs to one month.
#[derive(Default)]
struct FisheryMonth {
    counts: Range<usize>,
    sightings: Range<usize>,
    /// The cell of each site, in order.
    sites: Vec<u32>,
    fleets: Vec<FleetMonth>,
    /// By count of a fleet in a cell: its site, its effort, and its index among the month's part of [`Survey::fishing`].
    site_of: Vec<u32>,
    efforts: Vec<f64>,
    entries: Vec<u32>,
    /// The counts of the recaptures that name no fleet: the first of those by site, and that with no position.
    unnamed_by_site: Option<usize>,
    unnamed_unplaced: Option<usize>,
}

impl FisheryMonth {
    fn site(&self, cell: Cell) -> usize {
        self.sites.partition_point(|&own| (own as usize) < cell.0)
    }

    /// Adds so many counts, and returns the first.
    fn add_counts(&mut self, more: usize) -> usize {
        self.counts.end += more;
        self.counts.len() - more
    }

    /// Adds the counts for whatever the month's year has lacked.
    fn add_incomplete(&mut self, recording: &Recording) {
        for i in 0..self.fleets.len() {
            let by_stage = recording.shares(FleetIndex(self.fleets[i].fleet), self.fleets[i].month);
            let shares = by_stage.at(None);
            self.fleets[i].recorded = Some(by_stage.into());
            self.fleets[i].unplaced = (shares.no_position > 0.0).then(|| self.add_counts(1));
            if i == 0 {
                self.unnamed_by_site = (shares.no_fleet > 0.0).then(|| self.add_counts(self.sites.len()));
                self.unnamed_unplaced = (shares.neither > 0.0).then(|| self.add_counts(1));
            }
        }
    }
}

/// The recaptures of one kind of fish in a cell and month, by boats whose effort is not known.
pub struct Sighting {
    pub site: usize,
    pub stratum: Stratum,
    pub recaptures: f64,
}

pub struct Fishery {
    months: Vec<FisheryMonth>,
    pub sightings: Vec<Sighting>,
}

/// Where the returns of one fleet's month are counted, and by layer the share that each place takes.
#[derive(Clone, Copy)]
pub struct Spread<L> {
    /// The share that stays in the fleet's own count for its cell.
    pub complete: L,
    /// The counts that take a share of all its cells' returns.
    pub sums: [Option<(usize, L)>; 2],
    /// The first of the counts that take a share site by site.
    pub by_site: Option<(usize, L)>,
}

impl Fishery {
    /// The `watched` cells are sites in every month, fished or not.
    pub fn new(survey: &Survey, grouping: &Grouping, watched: &[Cell]) -> Self {
        let partial = || grouping.scored_partial(survey);
        let mut sighted = vec![BTreeMap::<(Cell, Stratum), f64>::new(); survey.period.len()];
        for tag in partial().filter(|tag| tag.usage == PartialUse::Sighting && !grouping.is_pooled()) {
            let Some(cell) = tag.cell else { continue };
            *sighted[tag.month].entry((cell, grouping.stratum(survey, tag))).or_default() += f64::from(tag.count);
        }
        let is_incomplete = partial().any(|tag| tag.usage.is_scored());
        let recording = is_incomplete.then(|| Recording::new(survey, grouping.scored().end));
        let mut fishery = Self { months: vec![], sightings: vec![] };
        let mut later = &survey.fishing[..];
        for (month, sighted) in sighted.into_iter().enumerate() {
            checkpoint();
            let fishing = later.split_off(..later.partition_point(|entry| entry.month <= month)).unwrap_or_default();
            let cells = fishing.iter().map(|entry| entry.cell).chain(sighted.keys().map(|&(cell, _)| cell));
            let mut sites: Vec<u32> = cells.chain(watched.iter().copied()).map(|cell| cell.0 as u32).collect();
            sites.sort();
            sites.dedup();
            sites.shrink_to_fit();
            let first = fishery.all_counts();
            let mut own = FisheryMonth { counts: first..first + fishing.len(), sites, ..FisheryMonth::default() };
            own.entries = (0..fishing.len() as u32).collect();
            own.entries.sort_by_key(|&i| fishing[i as usize].fleet.0);
            let in_order = || own.entries.iter().map(|&i| &fishing[i as usize]);
            (own.site_of, own.efforts) = in_order().map(|entry| (own.site(entry.cell) as u32, entry.effort)).unzip();
            for together in own.entries.chunk_by(|&a, &b| fishing[a as usize].fleet == fishing[b as usize].fleet) {
                let first = own.fleets.last().map_or(0, |last| last.counts.end);
                let fleet = fishing[together[0] as usize].fleet.0;
                own.fleets.push(FleetMonth {
                    month,
                    fleet,
                    counts: first..first + together.len(),
                    unplaced: None,
                    recorded: None,
                });
            }
            recording.iter().for_each(|recording| own.add_incomplete(recording));
            own.sightings = fishery.sightings.len()..fishery.sightings.len() + sighted.len();
            let sighting = |((cell, stratum), recaptures)| Sighting { site: own.site(cell), stratum, recaptures };
            fishery.sightings.extend(sighted.into_iter().map(sighting));
            fishery.months.push(own);
        }
        fishery
    }

    /// The cells of a month's sites.
    pub fn sites(&self, month: usize) -> impl ExactSizeIterator<Item = Cell> {
        self.months[month].sites.iter().map(|&cell| Cell(cell as usize))
    }

    /// The count of a fleet in a cell and month that it fished.
    pub fn count_of(&self, &Fishing { month, cell, fleet, .. }: &Fishing) -> usize {
        let own = &self.months[month];
        let counts = &own.fleets[own.fleets.partition_point(|own| own.fleet < fleet.0)].counts;
        let site = own.site(cell) as u32;
        own.counts.start + counts.start + own.site_of[counts.clone()].partition_point(|&other| other < site)
    }

    /// The count that a recapture is scored in, or the index of its sighting.
    pub fn count_of_partial(&self, tag: &PartialReturn, stratum: Stratum) -> Option<usize> {
        let own = &self.months[tag.month];
        let site = tag.cell.map(|cell| own.site(cell));
        let count = match tag.usage {
            PartialUse::FleetMonth => {
                own.fleets.iter().find(|own| Some(FleetIndex(own.fleet)) == tag.fleet)?.unplaced?
            }
            PartialUse::CellMonth => own.unnamed_by_site? + site?,
            PartialUse::Month => own.unnamed_unplaced?,
            PartialUse::Sighting => {
                let sightings = &self.sightings[own.sightings.clone()];
                let found = sightings.binary_search_by_key(&(site?, stratum), |own| (own.site, own.stratum));
                return found.ok().map(|i| own.sightings.start + i);
            }
            PartialUse::Removal | PartialUse::Release => return None,
        };
        Some(own.counts.start + count)
    }

    pub fn fleet_months(&self, month: usize) -> &[FleetMonth] {
        &self.months[month].fleets
    }

    pub fn all_counts(&self) -> usize {
        self.months.last().map_or(0, |last| last.counts.end)
    }

    pub fn counts_in(&self, month: usize) -> Range<usize> {
        self.months[month].counts.clone()
    }

    pub fn counts(&self, months: &Range<usize>) -> Range<usize> {
        if months.is_empty() { 0..0 } else { self.counts_in(months.start).start..self.counts_in(months.end - 1).end }
    }

    pub fn sightings_in(&self, month: usize) -> Range<usize> {
        self.months[month].sightings.clone()
    }

    /// The site and the effort of each of a fleet's counts in a month.
    #[inline(always)]
    pub fn efforts(&self, fleet_month: &FleetMonth) -> impl Iterator<Item = (usize, f64)> + use<'_> {
        let (own, counts) = (&self.months[fleet_month.month], fleet_month.counts.clone());
        own.site_of[counts.clone()].iter().zip(&own.efforts[counts]).map(|(&site, &effort)| (site as usize, effort))
    }

    /// The site of each of a month's counts, unless it is a sum over several.
    pub fn sites_of_counts(&self, month: usize) -> impl Iterator<Item = Option<usize>> {
        let own = &self.months[month];
        let unnamed = |count: usize| count.checked_sub(own.unnamed_by_site?).filter(|&site| site < own.sites.len());
        (0..own.counts.len())
            .map(move |count| own.site_of.get(count).map(|&site| site as usize).or_else(|| unnamed(count)))
    }

    /// From a number for each count, that for each of [`Survey::fishing`].
    pub fn in_surveys_order(&self, by_count: &[f64]) -> Vec<f64> {
        let mut all = Vec::with_capacity(self.months.iter().map(|own| own.entries.len()).sum());
        for own in &self.months {
            let first = all.len();
            all.resize(first + own.entries.len(), 0.0);
            own.entries
                .iter()
                .zip(&by_count[own.counts.clone()])
                .for_each(|(&i, &value)| all[first + i as usize] = value);
        }
        all
    }

    /// Each month and fleet that has a count of incomplete recaptures, with those counts.
    pub fn incomplete_counts(&self) -> Vec<(usize, Option<FleetIndex>, Range<usize>)> {
        let (mut named, mut unnamed) = (Vec::new(), Vec::new());
        for (month, own) in self.months.iter().enumerate() {
            let from = |count: usize, length: usize| own.counts.start + count..own.counts.start + count + length;
            let of_fleet = |own: &FleetMonth| Some((month, Some(FleetIndex(own.fleet)), from(own.unplaced?, 1)));
            named.extend(own.fleets.iter().filter_map(of_fleet));
            unnamed.extend(own.unnamed_by_site.map(|count| (month, None, from(count, own.sites.len()))));
            unnamed.extend(own.unnamed_unplaced.map(|count| (month, None, from(count, 1))));
        }
        [named, unnamed].concat()
    }

    /// How a fleet's returns are shared among the ways of being recorded, unless all are complete. `liberty` gives a
    /// layer's months at liberty, unless cohorts are pooled.
    pub fn spread<L: Layered>(
        &self,
        fleet_month: &FleetMonth,
        liberty: impl Fn(usize) -> Option<usize>,
    ) -> Option<Spread<L>> {
        let own = &self.months[fleet_month.month];
        let by_stage = fleet_month.recorded.as_ref()?;
        let [mut complete, mut no_position, mut no_fleet, mut neither] = [L::default(); 4];
        for layer in 0..L::LAYERS {
            let shares = by_stage.at(liberty(layer));
            complete.add_to_layer(layer, shares.complete);
            no_position.add_to_layer(layer, shares.no_position);
            no_fleet.add_to_layer(layer, shares.no_fleet);
            neither.add_to_layer(layer, shares.neither);
        }
        let sums = [fleet_month.unplaced.zip(Some(no_position)), own.unnamed_unplaced.zip(Some(neither))];
        Some(Spread { complete, sums, by_site: own.unnamed_by_site.zip(Some(no_fleet)) })
    }
}
