//! Catch over effort-distributed catch (Bills and Sibert 3.5): a cell's catch, over its effort times its fleet's CPUE.

use std::collections::{BTreeMap, BTreeSet};

use super::fishery::{CatchAndEffort, Totals};
use crate::data::FleetIndex;
use crate::ocean::{Grid, Period, Square};

/// A cell with less effort than this many typical rows is weak evidence. The report's data were withheld below three.
const FEW_ROWS: f64 = 3.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ratio {
    pub catch: f64,
    /// The effort-distributed catch.
    pub expected: f64,
    /// The effort in its fleet's units, which means nothing for several fleets.
    pub effort: f64,
    /// The effort, in typical rows.
    rows: f64,
}

impl std::ops::AddAssign for Ratio {
    fn add_assign(&mut self, other: Self) {
        (self.catch, self.expected) = (self.catch + other.catch, self.expected + other.expected);
        (self.effort, self.rows) = (self.effort + other.effort, self.rows + other.rows);
    }
}

impl Ratio {
    pub fn value(&self) -> f64 {
        self.catch / self.expected
    }

    pub fn is_weak(&self) -> bool {
        self.rows < FEW_ROWS - 1e-9
    }

    pub fn is_outside(&self, [low, high]: [f64; 2]) -> bool {
        !(low..=high).contains(&self.value())
    }
}

#[derive(Clone)]
pub struct Ratios {
    grid: Grid,
    /// For each fleet, its totals in the squares where its catch is known, and the effort of its typical row.
    fleets: Vec<(BTreeMap<Square, Totals>, f64)>,
}

impl Ratios {
    pub fn new(fishery: &CatchAndEffort, period: Period) -> Self {
        let of_fleet = |(i, &typical): (usize, &f64)| {
            let mut squares = BTreeMap::<Square, Totals>::new();
            let rated = fishery.of_fleet(FleetIndex(i), period).filter(|(.., totals)| totals.rated_effort > 0.0);
            rated.for_each(|(square, _, totals)| *squares.entry(square).or_default() += totals);
            (squares, typical)
        };
        Self { grid: fishery.grid, fleets: fishery.typical_effort.iter().enumerate().map(of_fleet).collect() }
    }

    pub fn fleets(&self) -> impl Iterator<Item = FleetIndex> + use<> {
        (0..self.fleets.len()).map(FleetIndex)
    }

    /// A fleet's totals over the grid, as in the report, or everywhere if it caught nothing there. Squares for which
    /// `is_passed` holds are left out.
    pub fn totals_but(&self, fleet: FleetIndex, is_passed: impl Fn(Square) -> bool) -> Totals {
        let Some((squares, _)) = self.fleets.get(fleet.0) else { return Totals::default() };
        let is_inside = squares.iter().any(|(square, totals)| self.grid.holds(*square) && totals.catch > 0.0);
        let mut sum = Totals::default();
        let is_counted = |square: Square| (self.grid.holds(square) || !is_inside) && !is_passed(square);
        squares.iter().filter(|(square, _)| is_counted(**square)).for_each(|(_, totals)| sum += *totals);
        sum
    }

    pub fn totals(&self, fleet: FleetIndex) -> Totals {
        self.totals_but(fleet, |_| false)
    }

    /// The ratios of one fleet; or of all, as the sum of their catches over the sum of their expected catches.
    pub fn of(&self, fleet: Option<FleetIndex>) -> BTreeMap<Square, Ratio> {
        let mut ratios = BTreeMap::<Square, Ratio>::new();
        for own in self.fleets().filter(|own| fleet.is_none_or(|fleet| fleet == *own)) {
            let Some(cpue) = self.totals(own).cpue().filter(|cpue| *cpue > 0.0) else { continue };
            let (squares, typical) = &self.fleets[own.0];
            for (&square, &Totals { rated_effort: effort, catch, .. }) in squares {
                *ratios.entry(square).or_default() +=
                    Ratio { catch, expected: cpue * effort, effort, rows: effort / typical };
            }
        }
        ratios
    }

    /// A cell's CPUE over that of the rest of its fleet, given their `totals`. A cell with a fifth of the effort can
    /// never have a ratio above 5.
    fn against_others(&self, totals: Totals, square: Square, ratio: &Ratio) -> f64 {
        let (catch, effort) = (totals.catch - ratio.catch, totals.rated_effort - ratio.effort);
        let has_others = self.grid.holds(square) && catch > 1e-9 * totals.catch && effort > 0.2 * totals.rated_effort;
        if has_others { ratio.catch / ratio.effort / (catch / effort) } else { ratio.value() }
    }

    /// The cells of one fleet or of all. Those outside the bounds, or above them against their fleet's others, come
    /// with that second ratio.
    pub fn rated(
        &self,
        fleet: Option<FleetIndex>,
        bounds: [f64; 2],
    ) -> impl Iterator<Item = (Square, Ratio, Option<f64>)> {
        let totals = fleet.map(|fleet| self.totals(fleet));
        self.of(fleet).into_iter().map(move |(square, ratio)| {
            let against = totals.map_or(ratio.value(), |totals| self.against_others(totals, square, &ratio));
            (square, ratio, (ratio.is_outside(bounds) || against > bounds[1]).then_some(against))
        })
    }

    /// The cells of a fleet that [`Self::rated`] finds extreme.
    pub fn extremes(&self, fleet: FleetIndex, bounds: [f64; 2]) -> Vec<(Square, Ratio, f64)> {
        self.rated(Some(fleet), bounds).filter_map(|(square, ratio, against)| Some((square, ratio, against?))).collect()
    }

    /// The ratios as they would be if some squares went to another fleet, which may be the next new one.
    pub fn moved(&self, from: FleetIndex, to: FleetIndex, squares: &BTreeSet<Square>) -> Self {
        let mut after = self.clone();
        let Some(&(_, typical)) = self.fleets.get(from.0) else { return after };
        after.fleets.resize(after.fleets.len().max(to.0 + 1), (BTreeMap::new(), typical));
        for square in squares {
            if let Some(totals) = after.fleets[from.0].0.remove(square) {
                *after.fleets[to.0].0.entry(*square).or_default() += totals;
            }
        }
        after
    }

    /// The least and the greatest of a fleet's ratios `among` some squares. With none given, those of all its squares
    /// that are not weak, or else of all.
    pub fn range(&self, fleet: FleetIndex, among: &BTreeSet<Square>) -> Option<[f64; 2]> {
        let mut ratios = self.of(Some(fleet));
        ratios.retain(|square, _| among.is_empty() || among.contains(square));
        let values = ratios.values().filter(|ratio| !ratio.is_weak() || !among.is_empty()).map(Ratio::value);
        let ends = |values: Vec<f64>| {
            values.into_iter().map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
        };
        ends(values.collect()).or_else(|| ends(ratios.values().map(Ratio::value).collect()))
    }
}
