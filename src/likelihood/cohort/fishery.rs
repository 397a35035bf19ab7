//! The counts, one for each fleet in each cell and month that it fished, in the order that suits the solver.

use std::ops::Range;

use crate::data::{Fishing, Survey};
use crate::ocean::Cell;

/// One fleet's counts in one month.
pub struct FleetMonth {
    pub month: usize,
    pub fleet: usize,
    pub counts: Range<usize>,
}

pub struct Fishery {
    /// In order of month, as are the counts.
    fleet_months: Vec<FleetMonth>,
    pub sites: Vec<(usize, Cell)>,
    /// By count, the index of its site.
    site_of: Vec<u32>,
    efforts: Vec<f64>,
    /// The index of the count for each of [`Survey::fishing`].
    pub count_of: Vec<usize>,
    /// The counts that are above zero when all releases are pooled, each with its returns.
    pub returns: Vec<(usize, u32)>,
}

impl Fishery {
    pub fn new(survey: &Survey) -> Self {
        let all = &survey.fishing;
        let mut sites = Vec::new();
        let site = |entry: &Fishing| {
            sites.extend((sites.last() != Some(&(entry.month, entry.cell))).then_some((entry.month, entry.cell)));
            sites.len() as u32 - 1
        };
        let site_of: Vec<u32> = all.iter().map(site).collect();
        let key = |&i: &usize| (all[i].month, all[i].fleet.0);
        let mut order: Vec<usize> = (0..all.len()).collect();
        order.sort_by_key(key);
        let mut count_of = vec![0; all.len()];
        order.iter().enumerate().for_each(|(count, &i)| count_of[i] = count);
        let mut fleet_months = Vec::new();
        for together in order.chunk_by(|a, b| key(a) == key(b)) {
            let (month, fleet) = key(&together[0]);
            let first = count_of[together[0]];
            fleet_months.push(FleetMonth { month, fleet, counts: first..first + together.len() });
        }
        Self {
            fleet_months,
            sites,
            site_of: order.iter().map(|&i| site_of[i]).collect(),
            efforts: order.iter().map(|&i| all[i].effort).collect(),
            returns: order.iter().map(|&i| all[i].returns).enumerate().filter(|&(_, returns)| returns > 0).collect(),
            count_of,
        }
    }

    pub fn fleet_months(&self, months: &Range<usize>) -> &[FleetMonth] {
        let first_in = |month| self.fleet_months.partition_point(|fleet_month| fleet_month.month < month);
        let (first, end) = (first_in(months.start), first_in(months.end));
        &self.fleet_months[first..end.max(first)]
    }

    pub fn counts(&self, months: &Range<usize>) -> Range<usize> {
        let fleet_months = self.fleet_months(months);
        fleet_months.first().zip(fleet_months.last()).map_or(0..0, |(first, last)| first.counts.start..last.counts.end)
    }

    /// The site and the effort of each of a fleet's counts in a month. Sites are counted from `first`.
    pub fn efforts(&self, fleet_month: &FleetMonth, first: usize) -> impl Iterator<Item = (usize, f64)> + use<'_> {
        let counts = fleet_month.counts.clone();
        let pairs = self.site_of[counts.clone()].iter().zip(&self.efforts[counts]);
        pairs.map(move |(&site, &effort)| (site as usize - first, effort))
    }
}
