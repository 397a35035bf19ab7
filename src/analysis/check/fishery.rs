//! Catch and effort by square, fleet and month, as the mends leave them. Squares beyond the grid are kept.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::base::statistics::{Between, median};
use crate::data::{FleetIndex, GriddedEffort, Records};
use crate::model::Setup;
use crate::ocean::{Grid, Month, Period, Square};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    pub effort: f64,
    /// The part of the effort whose catch is known.
    pub rated_effort: f64,
    pub catch: f64,
}

impl std::ops::AddAssign for Totals {
    fn add_assign(&mut self, other: Self) {
        self.effort += other.effort;
        self.rated_effort += other.rated_effort;
        self.catch += other.catch;
    }
}

impl Totals {
    pub fn cpue(&self) -> Option<f64> {
        (self.rated_effort > 0.0).then(|| self.catch / self.rated_effort)
    }
}

pub struct CatchAndEffort {
    pub grid: Grid,
    /// In order, and only where there is effort.
    pub entries: Vec<((FleetIndex, Square, Month), Totals)>,
    /// By fleet: the median effort that one row brings to a cell.
    pub typical_effort: Vec<f64>,
    /// By fleet.
    pub catch_units: Vec<BTreeSet<String>>,
}

impl CatchAndEffort {
    pub fn new(records: &Records, setup: &Setup) -> Self {
        let (grid, fleets, lots) = (setup.domain.grid, setup.fleets.len(), setup.lots(records));
        let (mut totals, mut efforts, mut units) =
            (HashMap::<_, Totals>::new(), vec![vec![]; fleets], vec![BTreeSet::new(); fleets]);
        for (index, row) in records.effort.iter().enumerate().filter(|(_, row)| row.effort > 0.0) {
            let mut last = None;
            // The ledger says why a row has no lots.
            let _ = lots.of_row(index, |lot| {
                let (rated_effort, catch) = lot.catch.map_or((0.0, 0.0), |(catch, _)| (lot.effort, catch));
                *totals.entry((lot.fleet, grid.square_at(lot.at), lot.month)).or_default() +=
                    Totals { effort: lot.effort, rated_effort, catch };
                units[lot.fleet.0].extend(lot.catch.map(|(_, unit)| unit));
                last = Some(lot);
            });
            last.into_iter().for_each(|lot| efforts[lot.fleet.0].push(lot.effort * f64::from(row.months)));
        }
        let mut entries: Vec<_> = totals.into_iter().collect();
        entries.sort_unstable_by_key(|(key, _)| *key);
        let catch_units =
            units.into_iter().map(|units: BTreeSet<&str>| units.into_iter().map(String::from).collect()).collect();
        Self {
            grid,
            entries,
            typical_effort: efforts.into_iter().map(|all| median(all, Between::Lower).unwrap_or(1.0)).collect(),
            catch_units,
        }
    }

    pub fn period(&self) -> Option<Period> {
        Period::spanning(self.entries.iter().map(|((.., month), _)| *month))
    }

    /// A fleet's entries within a period.
    pub fn of_fleet(&self, fleet: FleetIndex, period: Period) -> impl Iterator<Item = (Square, Month, Totals)> {
        let rest = &self.entries[self.entries.partition_point(|((own, ..), _)| *own < fleet)..];
        let own = rest.iter().take_while(move |((own, ..), _)| *own == fleet);
        own.map(|&((_, square, month), totals)| (square, month, totals))
            .filter(move |(_, month, _)| period.contains(*month))
    }

    /// In one square, or in all.
    pub fn by_month(&self, fleet: FleetIndex, period: Period, site: Option<Square>) -> BTreeMap<Month, Totals> {
        let mut months = BTreeMap::<Month, Totals>::new();
        let entries = self.of_fleet(fleet, period).filter(|(square, ..)| site.is_none_or(|site| site == *square));
        entries.for_each(|(_, month, totals)| *months.entry(month).or_default() += totals);
        months
    }

    /// That of one fleet or of all, if there is just one.
    pub fn catch_unit(&self, fleet: Option<FleetIndex>) -> Option<&str> {
        let of_fleets = self.catch_units.iter().enumerate().filter(|(i, _)| fleet.is_none_or(|fleet| fleet.0 == *i));
        let units: BTreeSet<&str> = of_fleets.flat_map(|(_, units)| units).map(String::as_str).collect();
        (units.len() < 2).then(|| units.first().copied().unwrap_or_default())
    }
}

/// The rows of effort that each of some fleets has in each of some squares during a period.
pub fn rows_behind(
    records: &Records,
    lots: &GriddedEffort,
    grid: &Grid,
    period: Period,
    wanted: impl Iterator<Item = (FleetIndex, Square)>,
) -> HashMap<(FleetIndex, Square), Vec<usize>> {
    let mut rows: HashMap<_, Vec<usize>> = wanted.map(|key| (key, vec![])).collect();
    for index in
        (0..if rows.is_empty() { 0 } else { records.effort.len() }).filter(|&index| records.effort[index].effort > 0.0)
    {
        let _ = lots.of_row(index, |lot| {
            let own = rows
                .get_mut(&(lot.fleet, grid.square_at(lot.at)))
                .filter(|own| period.contains(lot.month) && own.last() != Some(&index));
            own.into_iter().for_each(|own| own.push(index));
        });
    }
    rows
}
