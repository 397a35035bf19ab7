//! The biomass that the catches and the fitted mortality imply (Mildenberger and Nielsen 2022, section 6).

mod field;
mod smooth;
mod tweedie;

use std::collections::BTreeMap;

pub use self::smooth::{SmoothedBiomass, TotalBiomass};
use crate::base::{Problem, Result};
use crate::data::{Fishing, FleetIndex, Records, Survey};
use crate::model::{Catchabilities, Parameters, Setup};

/// One fleet's catch in one cell and month.
#[derive(Clone, Copy, Debug)]
pub struct Harvest {
    /// With only the effort whose catch is known.
    pub fishing: Fishing,
    pub catch: f64,
    /// Z there.
    pub mortality: f64,
    /// The share of the cell's fish that this effort takes: F (1 - exp(-Z))/Z.
    pub share: f64,
    /// The first row of effort that it comes from. A row that is spread over cells or months is still one observation.
    pub row: usize,
}

impl Harvest {
    /// Baranov's estimate of what the cell held at the start of the month.
    pub fn biomass(&self) -> f64 {
        self.catch / self.share
    }
}

pub struct Harvests {
    /// By month, cell and fleet.
    pub entries: Vec<Harvest>,
    /// That of most of the catches. Empty if the files do not say.
    pub unit: String,
    /// Of any catches that are left out.
    pub caution: Option<Problem>,
}

impl Harvests {
    pub fn new(setup: &Setup, records: &Records, survey: &Survey, table: &Parameters) -> Result<Self> {
        if !setup.has_mortality() || setup.fleets.is_empty() {
            return Err(Problem::new(
                "biomass follows from fishing mortality, which this model lacks",
                "Add effort, and estimate mortality",
            ));
        } else if setup.refinements.grouping.classes.count() > 1 {
            return Err(Problem::new(
                "the catches are not known by class, so they give no biomass where the rates differ by class",
                "Fit with one class",
            ));
        } else if setup.treatment.fold().is_some() {
            return Err(Problem::new("the years are folded, so no month has a catch of its own", "Remove that mend"));
        }
        let lots = setup.lots(records);
        let mut by_unit = BTreeMap::<&str, BTreeMap<usize, (f64, f64, usize)>>::new();
        for (entry, row, lot) in survey.catches(records, &setup.domain, &lots) {
            let Some((amount, unit)) = lot.catch else { continue };
            let (catch, effort, _) = by_unit.entry(unit).or_default().entry(entry).or_insert((0.0, 0.0, row));
            (*catch, *effort) = (*catch + amount, *effort + lot.effort);
        }
        let catchabilities = Catchabilities::new(setup, table);
        let (rate, mut mortality) = (|entry: &Fishing| catchabilities.fishing_mortality(entry), Vec::new());
        for site in survey.fishing.chunk_by(|a, b| (a.month, a.cell) == (b.month, b.cell)) {
            mortality
                .extend(std::iter::repeat_n(table.natural_mortality + site.iter().map(rate).sum::<f64>(), site.len()));
        }
        let harvest = |(&i, &(catch, effort, row)): (&usize, &(f64, f64, usize))| {
            let (fishing, mortality) = (Fishing { effort, ..survey.fishing[i] }, mortality[i]);
            let share = rate(&fishing) * -(-mortality).exp_m1() / mortality;
            (share > 0.0).then_some(Harvest { fishing, catch, mortality, share, row })
        };
        let commonest = by_unit.iter().max_by_key(|(_, entries)| entries.len());
        let entries: Vec<Harvest> =
            commonest.into_iter().flat_map(|(_, entries)| entries).filter_map(harvest).collect();
        let (Some((unit, _)), true) = (commonest, entries.iter().any(|entry| entry.catch > 0.0)) else {
            return Err(Problem::new(
                "no catch is known, and biomass is estimated from catches",
                "Give the effort a column of catch",
            ));
        };
        let caution = (by_unit.len() > 1).then(|| {
            let cause = format!(
                "the catches are in several units, and only those in {} are used",
                if unit.is_empty() { "no stated unit" } else { unit }
            );
            Problem::new(cause, "Convert them all to numbers with a mend to use the rest")
        });
        Ok(Self { entries, unit: (*unit).into(), caution })
    }

    /// By cell: all the catch of one fleet or all in a month, over the share that it was. None where no catch is known.
    pub fn by_cell(&self, month: usize, fleet: Option<FleetIndex>, cells: usize) -> Vec<Option<f64>> {
        let mut sums = vec![[0.0; 2]; cells];
        let later = &self.entries[self.entries.partition_point(|entry| entry.fishing.month < month)..];
        for entry in later.iter().take_while(|entry| entry.fishing.month == month) {
            if let ([catch, share], true) =
                (&mut sums[entry.fishing.cell.0], fleet.is_none_or(|fleet| fleet == entry.fishing.fleet))
            {
                (*catch, *share) = (*catch + entry.catch, *share + entry.share);
            }
        }
        sums.into_iter().map(|[catch, share]| (share > 0.0).then(|| catch / share)).collect()
    }
}
