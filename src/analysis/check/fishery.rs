//! Catch and effort by square, fleet and month, as the corrections leave them. Squares beyond the grid are kept.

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
    /// The totals in order of their keys, and only where there is effort.
    pub entries: Vec<((FleetIndex, Square, Month), Totals)>,
    /// By fleet: the median effort that one row brings to a cell.
    pub typical_effort: Vec<f64>,
    /// The units of each fleet's catches.
    pub catch_units: Vec<BTreeSet<String>>,
}

impl CatchAndEffort {
    pub fn new(records: &Records, setup: &Setup) -> Self {
        let grid = setup.domain.grid;
        let gridded = setup.gridded_effort(records);
        let mut totals = HashMap::<_, Totals>::new();
        let mut efforts = vec![vec![]; setup.fleets.len()];
        let mut units = vec![BTreeSet::new(); setup.fleets.len()];
        for (index, row) in records.effort.iter().enumerate().filter(|(_, row)| row.effort > 0.0) {
            let mut last = None;
            // The ledger says why a row gives no effort to any cell.
            let _ = gridded.of_row(index, |part| {
                let (rated_effort, catch) = part.catch.map_or((0.0, 0.0), |(catch, _)| (part.effort, catch));
                *totals.entry((part.fleet, grid.square_at(part.at), part.month)).or_default() +=
                    Totals { effort: part.effort, rated_effort, catch };
                units[part.fleet.0].extend(part.catch.map(|(_, unit)| unit));
                last = Some(part);
            });
            if let Some(part) = last {
                efforts[part.fleet.0].push(part.effort * f64::from(row.months));
            }
        }
        let mut entries: Vec<_> = totals.into_iter().collect();
        entries.sort_unstable_by_key(|(key, _)| *key);
        let catch_units =
            units.into_iter().map(|units: BTreeSet<&str>| units.into_iter().map(String::from).collect()).collect();
        let typical_effort = efforts.into_iter().map(|all| median(all, Between::Lower).unwrap_or(1.0)).collect();
        Self { grid, entries, typical_effort, catch_units }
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

    /// A fleet's totals by month, in one square or in all.
    pub fn by_month(&self, fleet: FleetIndex, period: Period, site: Option<Square>) -> BTreeMap<Month, Totals> {
        let mut months = BTreeMap::<Month, Totals>::new();
        let entries = self.of_fleet(fleet, period).filter(|(square, ..)| site.is_none_or(|site| site == *square));
        entries.for_each(|(_, month, totals)| *months.entry(month).or_default() += totals);
        months
    }

    /// The unit of the catch of one fleet or of all, if there is just one unit.
    pub fn catch_unit(&self, fleet: Option<FleetIndex>) -> Option<&str> {
        let of_fleets = self.catch_units.iter().enumerate().filter(|(i, _)| fleet.is_none_or(|fleet| fleet.0 == *i));
        let units: BTreeSet<&str> = of_fleets.flat_map(|(_, units)| units).map(String::as_str).collect();
        (units.len() < 2).then(|| units.first().copied().unwrap_or_default())
    }
}

/// The rows of effort that each of some fleets has in each of some squares during a period.
pub fn rows_behind(
    records: &Records,
    gridded: &GriddedEffort,
    grid: &Grid,
    period: Period,
    wanted: impl Iterator<Item = (FleetIndex, Square)>,
) -> HashMap<(FleetIndex, Square), Vec<usize>> {
    let mut rows: HashMap<_, Vec<usize>> = wanted.map(|key| (key, vec![])).collect();
    if rows.is_empty() {
        return rows;
    }
    for index in (0..records.effort.len()).filter(|&index| records.effort[index].effort > 0.0) {
        let _ = gridded.of_row(index, |part| {
            let own = rows.get_mut(&(part.fleet, grid.square_at(part.at)));
            if let Some(own) = own.filter(|own| period.contains(part.month) && own.last() != Some(&index)) {
                own.push(index);
            }
        });
    }
    rows
}
