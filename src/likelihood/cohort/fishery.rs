//! The counts that are scored, in the order that suits the solver.
//!
//! Each month has a count for each fleet in each cell that it fished. Where recaptures lack a position or a fleet, it
//! then has a count for the rest of each fleet's, for the rest of each cell's, and for those that lack both. Its
//! sightings come last, each with a place among the counts that holds a cohort's exposure there.

use std::collections::BTreeMap;
use std::ops::Range;

use super::group::{Grouping, Stratum};
use crate::data::{FleetIndex, PartialReturn, PartialUse, Recording, Survey};
use crate::ocean::Cell;

/// One fleet's counts in one month.
pub struct FleetMonth {
    pub month: usize,
    pub fleet: usize,
    pub counts: Range<usize>,
    /// The count of its recaptures that have no position.
    unplaced: Option<usize>,
}

/// A month's counts of the recaptures that name no fleet.
struct Unnamed {
    /// The count for the month's first site, which those of its other sites follow; and the index of that site.
    by_site: Option<(usize, usize)>,
    unplaced: Option<usize>,
}

/// The recaptures of one kind of fish in a cell and month, by boats whose effort is not known.
pub struct Sighting {
    pub count: usize,
    pub month: usize,
    pub site: usize,
    pub stratum: Stratum,
    pub recaptures: f64,
}

pub struct Fishery {
    /// In order of month, as are the counts.
    fleet_months: Vec<FleetMonth>,
    /// By month.
    unnamed: Vec<Unnamed>,
    /// The first count of each month, and then the number of counts.
    starts: Vec<usize>,
    pub sites: Vec<(usize, Cell)>,
    /// By count of a fleet in a cell, the index of its site and its effort.
    site_of: Vec<u32>,
    efforts: Vec<f64>,
    /// The index of the count for each of [`Survey::fishing`].
    pub count_of: Vec<usize>,
    pub sightings: Vec<Sighting>,
    /// None if every scored recapture has a position and a fleet.
    recording: Option<Recording>,
}

impl Fishery {
    /// The `watched` cells are sites in every month, fished or not.
    pub fn new(survey: &Survey, grouping: &Grouping, watched: &[Cell]) -> Self {
        let all = &survey.fishing;
        let partial = || grouping.scored_partial(survey);
        let mut sighted = BTreeMap::<(usize, Cell, Stratum), f64>::new();
        for tag in partial().filter(|tag| tag.usage == PartialUse::Sighting && !grouping.is_pooled()) {
            let Some(cell) = tag.cell else { continue };
            *sighted.entry((tag.month, cell, grouping.stratum(survey, tag))).or_default() += f64::from(tag.count);
        }
        let mut sites: Vec<(usize, Cell)> = all.iter().map(|entry| (entry.month, entry.cell)).collect();
        sites.extend(sighted.keys().map(|&(month, cell, _)| (month, cell)));
        sites.extend((0..survey.period.len()).flat_map(|month| watched.iter().map(move |&cell| (month, cell))));
        sites.sort();
        sites.dedup();
        let mut site = 0;
        let site_of = all.iter().map(|entry| {
            site += sites[site..].iter().take_while(|&&own| own < (entry.month, entry.cell)).count();
            site as u32
        });
        let site_of: Vec<u32> = site_of.collect();
        let key = |&i: &usize| (all[i].month, all[i].fleet.0);
        let mut order: Vec<usize> = (0..all.len()).collect();
        order.sort_by_key(key);
        let mut fleets_in_turn = order.chunk_by(|a, b| key(a) == key(b)).peekable();
        let mut sighted = sighted.into_iter().peekable();

        let is_incomplete = partial().any(|tag| tag.usage.is_scored());
        let mut fishery = Self {
            fleet_months: vec![],
            unnamed: vec![],
            starts: vec![0],
            sites,
            site_of: vec![],
            efforts: vec![],
            count_of: vec![0; all.len()],
            sightings: vec![],
            recording: is_incomplete.then(|| Recording::new(survey, grouping.scored().end)),
        };
        for month in 0..survey.period.len() {
            let first = fishery.fleet_months.len();
            while let Some(together) = fleets_in_turn.next_if(|together| all[together[0]].month == month) {
                let counts = fishery.efforts.len()..fishery.efforts.len() + together.len();
                together.iter().zip(counts.clone()).for_each(|(&i, count)| fishery.count_of[i] = count);
                fishery.site_of.extend(together.iter().map(|&i| site_of[i]));
                fishery.efforts.extend(together.iter().map(|&i| all[i].effort));
                fishery.fleet_months.push(FleetMonth { month, fleet: key(&together[0]).1, counts, unplaced: None });
            }
            fishery.add_incomplete(month, first);
            while let Some(((_, cell, stratum), recaptures)) = sighted.next_if(|((own, ..), _)| *own == month) {
                let (count, site) = (fishery.add_counts(1), fishery.site(month, cell));
                fishery.sightings.push(Sighting { count, month, site, stratum, recaptures });
            }
            fishery.starts.push(fishery.efforts.len());
        }
        fishery
    }

    /// The index of a site, or of the first after it.
    fn site(&self, month: usize, cell: Cell) -> usize {
        self.sites.partition_point(|&site| site < (month, cell))
    }

    /// Adds counts that have no effort of their own, and returns the first.
    fn add_counts(&mut self, more: usize) -> usize {
        let first = self.efforts.len();
        self.efforts.resize(first + more, 0.0);
        self.site_of.resize(first + more, 0);
        first
    }

    /// Adds the counts for whatever a month's year has lacked. `first` is the index of its first fleet's month.
    fn add_incomplete(&mut self, month: usize, first: usize) {
        let mut unnamed = Unnamed { by_site: None, unplaced: None };
        for i in first..self.fleet_months.len() {
            let Some(recording) = &self.recording else { break };
            let shares = recording.shares(FleetIndex(self.fleet_months[i].fleet), month, None);
            self.fleet_months[i].unplaced = (shares.no_position > 0.0).then(|| self.add_counts(1));
            if i == first {
                let sites = self.site(month, Cell(0))..self.site(month + 1, Cell(0));
                unnamed.by_site = (shares.no_fleet > 0.0).then(|| (self.add_counts(sites.len()), sites.start));
                unnamed.unplaced = (shares.neither > 0.0).then(|| self.add_counts(1));
            }
        }
        self.unnamed.push(unnamed);
    }

    /// The count that a recapture is scored in, or the place of its sighting.
    pub fn count_of_partial(&self, tag: &PartialReturn, stratum: Stratum) -> Option<usize> {
        let month = tag.month..tag.month + 1;
        let site = tag.cell.map(|cell| self.site(tag.month, cell));
        match tag.usage {
            PartialUse::FleetMonth => {
                self.fleet_months(&month).iter().find(|own| Some(FleetIndex(own.fleet)) == tag.fleet)?.unplaced
            }
            PartialUse::CellMonth => {
                self.unnamed[tag.month].by_site.and_then(|(count, first)| Some(count + site? - first))
            }
            PartialUse::Month => self.unnamed[tag.month].unplaced,
            PartialUse::Sighting => {
                let found = self.sightings.binary_search_by_key(&(site?, stratum), |own| (own.site, own.stratum));
                found.ok().map(|i| self.sightings[i].count)
            }
            PartialUse::Removal | PartialUse::Release => None,
        }
    }

    pub fn fleet_months(&self, months: &Range<usize>) -> &[FleetMonth] {
        let first_in = |month| self.fleet_months.partition_point(|fleet_month| fleet_month.month < month);
        let (first, end) = (first_in(months.start), first_in(months.end));
        &self.fleet_months[first..end.max(first)]
    }

    pub fn counts(&self, months: &Range<usize>) -> Range<usize> {
        self.starts[months.start]..self.starts[months.end.max(months.start)]
    }

    /// The indices of the sightings among some counts.
    pub fn sightings_among(&self, counts: &Range<usize>) -> Range<usize> {
        let before = |count| self.sightings.partition_point(|sighting| sighting.count < count);
        before(counts.start)..before(counts.end)
    }

    /// The site and the effort of each of a fleet's counts in a month. Sites are counted from `first`.
    pub fn efforts(&self, fleet_month: &FleetMonth, first: usize) -> impl Iterator<Item = (usize, f64)> + use<'_> {
        let counts = fleet_month.counts.clone();
        let pairs = self.site_of[counts.clone()].iter().zip(&self.efforts[counts]);
        pairs.map(move |(&site, &effort)| (site as usize - first, effort))
    }

    /// Whether the values of the counts need more than each fleet's returns in each cell.
    pub fn is_plain(&self) -> bool {
        self.count_of.len() == self.efforts.len()
    }

    /// Each month and fleet that has a count of incomplete recaptures, with those counts.
    pub fn incomplete_counts(&self) -> Vec<(usize, Option<FleetIndex>, Range<usize>)> {
        let one = |count: usize| count..count + 1;
        let of_fleet = |own: &FleetMonth| Some((own.month, Some(FleetIndex(own.fleet)), one(own.unplaced?)));
        let mut all: Vec<_> = self.fleet_months.iter().filter_map(of_fleet).collect();
        for (month, unnamed) in self.unnamed.iter().enumerate() {
            let by_site = unnamed.by_site.map(|(count, first)| count..count + self.site(month + 1, Cell(0)) - first);
            all.extend(by_site.into_iter().chain(unnamed.unplaced.map(one)).map(|counts| (month, None, counts)));
        }
        all
    }

    /// Visits each fleet's month among some counts, with the share of its returns that is complete, and where the
    /// others go. Counts are numbered from the first of the range.
    fn each_spread(&self, counts: &Range<usize>, released: Option<usize>, mut visit: impl FnMut(Spread)) {
        let Some(recording) = &self.recording else { return };
        let first = self.fleet_months.partition_point(|own| own.counts.start < counts.start);
        for own in self.fleet_months[first..].iter().take_while(|own| own.counts.start < counts.end) {
            let shares = recording.shares(FleetIndex(own.fleet), own.month, released.map(|first| own.month - first));
            let unnamed = &self.unnamed[own.month];
            let sums = [(own.unplaced, shares.no_position), (unnamed.unplaced, shares.neither)];
            visit(Spread {
                counts: own.counts.start - counts.start..own.counts.end - counts.start,
                complete: shares.complete,
                sums: sums.map(|(count, share)| Some((count? - counts.start, share))),
                by_site: unnamed.by_site.map(|(count, site)| (count - counts.start, site, shares.no_fleet)),
                sites: &self.site_of[own.counts.clone()],
            });
        }
    }

    /// Shares each fleet's returns among the ways in which they are recorded. `released` is the month of release of
    /// the tags, unless cohorts are pooled.
    pub fn record(&self, values: &mut [f64], counts: &Range<usize>, released: Option<usize>) {
        self.each_spread(counts, released, |Spread { counts, complete, sums, by_site, sites }| {
            let whole: f64 = values[counts.clone()].iter().sum();
            sums.into_iter().flatten().for_each(|(count, share)| values[count] += share * whole);
            for (count, &site) in counts.zip(sites) {
                if let Some((first_count, first_site, share)) = by_site {
                    values[first_count + site as usize - first_site] += share * values[count];
                }
                values[count] *= complete;
            }
        });
    }

    /// The transpose of [`Self::record`].
    pub fn record_back(&self, grad: &mut [f64], counts: &Range<usize>, released: Option<usize>) {
        self.each_spread(counts, released, |Spread { counts, complete, sums, by_site, sites }| {
            let of_sums: f64 = sums.into_iter().flatten().map(|(count, share)| share * grad[count]).sum();
            for (count, &site) in counts.zip(sites) {
                let of_site = by_site.map_or(0.0, |(first_count, first_site, share)| {
                    share * grad[first_count + site as usize - first_site]
                });
                grad[count] = complete * grad[count] + of_sums + of_site;
            }
        });
    }
}

/// Where the returns of one fleet's month are counted.
struct Spread<'a> {
    counts: Range<usize>,
    complete: f64,
    /// The counts that take a share of their sum.
    sums: [Option<(usize, f64)>; 2],
    /// The first count and the first site of those that take a share site by site, and that share.
    by_site: Option<(usize, usize, f64)>,
    sites: &'a [u32],
}
