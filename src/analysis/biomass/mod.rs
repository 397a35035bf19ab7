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
    /// The fishing, with only the effort whose catch is known.
    pub fishing: Fishing,
    pub catch: f64,
    /// The total mortality Z in that cell and month.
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
    /// In order of month, cell and fleet.
    pub entries: Vec<Harvest>,
    /// The unit of most of the catches. Empty if the files do not say.
    pub unit: String,
    /// A warning of any catches that are left out.
    pub caution: Option<Problem>,
}

impl Harvests {
    pub fn new(setup: &Setup, records: &Records, survey: &Survey, table: &Parameters) -> Result<Self> {
        if !setup.has_mortality() || setup.fleets.is_empty() {
            let cause = "biomass follows from fishing mortality, which this model lacks";
            return Err(Problem::new(cause, "Add effort, and estimate mortality"));
        } else if setup.refinements.grouping.classes.count() > 1 {
            let cause = "the catches are not known by class, so they give no biomass where the rates differ by class";
            return Err(Problem::new(cause, "Fit with one class"));
        } else if setup.treatment.fold().is_some() {
            return Err(Problem::new(
                "the years are folded, so no month has a catch of its own",
                "Remove that correction",
            ));
        }
        let gridded = setup.gridded_effort(records);
        let mut by_unit = BTreeMap::<&str, BTreeMap<usize, (f64, f64, usize)>>::new();
        for (entry, row, part) in survey.catches(records, &setup.domain, &gridded) {
            let Some((amount, unit)) = part.catch else { continue };
            let (catch, effort, _) = by_unit.entry(unit).or_default().entry(entry).or_insert((0.0, 0.0, row));
            (*catch, *effort) = (*catch + amount, *effort + part.effort);
        }
        let catchabilities = Catchabilities::new(setup, table);
        let rate = |entry: &Fishing| catchabilities.fishing_mortality(entry);
        let mut mortality = Vec::new();
        for site in survey.fishing.chunk_by(|a, b| (a.month, a.cell) == (b.month, b.cell)) {
            // Z = M + Σ F, over the fleets that fish there.
            let total = table.natural_mortality + site.iter().map(rate).sum::<f64>();
            mortality.extend(std::iter::repeat_n(total, site.len()));
        }
        let harvest = |(&i, &(catch, effort, row)): (&usize, &(f64, f64, usize))| {
            let fishing = Fishing { effort, ..survey.fishing[i] };
            let mortality = mortality[i];
            // Baranov: share = F (1 - exp(-Z))/Z.
            let share = rate(&fishing) * -(-mortality).exp_m1() / mortality;
            (share > 0.0).then_some(Harvest { fishing, catch, mortality, share, row })
        };
        let commonest = by_unit.iter().max_by_key(|(_, entries)| entries.len());
        let entries: Vec<Harvest> =
            commonest.into_iter().flat_map(|(_, entries)| entries).filter_map(harvest).collect();
        let (Some((unit, _)), true) = (commonest, entries.iter().any(|entry| entry.catch > 0.0)) else {
            let cause = "no catch is known, and biomass is estimated from catches";
            return Err(Problem::new(cause, "Give the effort a column of catch"));
        };
        let caution = (by_unit.len() > 1).then(|| {
            let unit = if unit.is_empty() { "no stated unit" } else { unit };
            let cause = format!("the catches are in several units, and only those in {unit} are used");
            Problem::new(
                cause,
                "Convert them all to numbers, in Check data or with `tagdrift correct`, to use the rest",
            )
        });
        Ok(Self { entries, unit: (*unit).into(), caution })
    }

    /// A month's biomass by cell, Σ catch / Σ share, over one fleet or all. None where no catch is known.
    pub fn by_cell(&self, month: usize, fleet: Option<FleetIndex>, cells: usize) -> Vec<Option<f64>> {
        let mut sums = vec![[0.0; 2]; cells];
        let later = &self.entries[self.entries.partition_point(|entry| entry.fishing.month < month)..];
        for entry in later.iter().take_while(|entry| entry.fishing.month == month) {
            if fleet.is_none_or(|fleet| fleet == entry.fishing.fleet) {
                let [catch, share] = &mut sums[entry.fishing.cell.0];
                *catch += entry.catch;
                *share += entry.share;
            }
        }
        sums.into_iter().map(|[catch, share]| (share > 0.0).then(|| catch / share)).collect()
    }
}
