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
    hauls: Vec<FleetMonth>,
    pub sites: Vec<(usize, Cell)>,
    /// By count.
    site_of: Vec<u32>,
    efforts: Vec<f64>,
    /// For each of [`Survey::fishing`].
    pub count_of: Vec<usize>,
    /// The counts that are above zero when all releases are pooled, each with its returns.
    pub returns: Vec<(usize, u32)>,
}

impl Fishery {
    pub fn new(survey: &Survey) -> Self {
        let (all, mut sites) = (&survey.fishing, Vec::new());
        let site = |entry: &Fishing| {
            sites.extend((sites.last() != Some(&(entry.month, entry.cell))).then_some((entry.month, entry.cell)));
            sites.len() as u32 - 1
        };
        let site_of: Vec<u32> = all.iter().map(site).collect();
        let haul = |&i: &usize| (all[i].month, all[i].fleet.0);
        let (mut order, mut count_of, mut hauls): (Vec<usize>, _, _) =
            ((0..all.len()).collect(), vec![0; all.len()], Vec::new());
        order.sort_by_key(haul);
        order.iter().enumerate().for_each(|(count, &i)| count_of[i] = count);
        for together in order.chunk_by(|a, b| haul(a) == haul(b)) {
            let ((month, fleet), first) = (haul(&together[0]), count_of[together[0]]);
            hauls.push(FleetMonth { month, fleet, counts: first..first + together.len() });
        }
        Self {
            hauls,
            sites,
            site_of: order.iter().map(|&i| site_of[i]).collect(),
            efforts: order.iter().map(|&i| all[i].effort).collect(),
            returns: order.iter().map(|&i| all[i].returns).enumerate().filter(|&(_, returns)| returns > 0).collect(),
            count_of,
        }
    }

    pub fn hauls(&self, months: &Range<usize>) -> &[FleetMonth] {
        let [first, end] =
            [months.start, months.end].map(|month| self.hauls.partition_point(|haul| haul.month < month));
        &self.hauls[first..end.max(first)]
    }

    pub fn counts(&self, months: &Range<usize>) -> Range<usize> {
        let hauls = self.hauls(months);
        hauls.first().zip(hauls.last()).map_or(0..0, |(first, last)| first.counts.start..last.counts.end)
    }

    /// Each count's effort, and its site counted from `first`.
    pub fn of(&self, haul: &FleetMonth, first: usize) -> impl Iterator<Item = (usize, f64)> + use<'_> {
        self.site_of[haul.counts.clone()]
            .iter()
            .zip(&self.efforts[haul.counts.clone()])
            .map(move |(&site, &effort)| (site as usize - first, effort))
    }
}
