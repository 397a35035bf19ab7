//! Spreads each row of effort over cells and months, with its total kept, and applies the corrections to it.

use std::sync::Arc;

use super::fleet::Fleet;
use super::ledger::{Fate, Reason};
use super::records::{Effort, FleetIndex, IN_NUMBERS, Owner, Records};
use super::treatment::{Correction, Treatment};
use crate::ocean::{Domain, Extent, Month, Position};

/// The part of a row that falls in one cell and month.
#[derive(Clone, Copy, Debug)]
pub struct CellEffort<'a> {
    pub fleet: FleetIndex,
    /// Where years are folded, this is among the first twelve months of the folded period.
    pub month: Month,
    pub at: Position,
    pub effort: f64,
    /// The catch and its unit, where the catch is known.
    pub catch: Option<(f64, &'a str)>,
}

pub struct GriddedEffort<'a> {
    records: &'a Records,
    domain: &'a Domain,
    fleets: &'a [Fleet],
    treatment: &'a Treatment,
    /// The project's fleet for each fleet that the tables name.
    named: Vec<Option<FleetIndex>>,
    /// The longitudes and latitudes at which a move's area ends inside a cell, as it may after the grid changes.
    borders: [Vec<f64>; 2],
    /// Each row's catch of the chosen species.
    pub catch: Vec<f64>,
}

impl<'a> GriddedEffort<'a> {
    pub fn new(records: &'a Records, domain: &'a Domain, fleets: &'a [Fleet], treatment: &'a Treatment) -> Self {
        let find = |name| fleets.iter().position(|fleet| fleet.is_called(name)).map(FleetIndex);
        let named = records.fleets.iter().map(|own| find(&own.name)).collect();
        let mut catch = vec![0.0; records.effort.len()];
        for part in records.catches.iter().filter(|part| treatment.filter.takes(part.species.as_deref())) {
            catch[part.effort] += part.amount;
        }
        let areas = treatment.mends.iter().flat_map(Correction::areas);
        let whole = domain.grid.extent();
        let inside_cells = |mut lines: Vec<f64>, first: f64, side: f64| {
            lines.retain(|line| ((line - first) / side - ((line - first) / side).round()).abs() > 1e-6);
            lines.sort_by(f64::total_cmp);
            lines.dedup();
            lines
        };
        let corners: Vec<Position> = areas.flat_map(Extent::corners).map(|at| at.near(whole.centre().lon)).collect();
        let borders = [
            inside_cells(corners.iter().map(|at| at.lon).collect(), whole.west, domain.grid.cell_width),
            inside_cells(corners.iter().map(|at| at.lat).collect(), whole.south, domain.grid.cell_height),
        ];
        Self { records, domain, fleets, treatment, named, borders, catch }
    }

    /// The fleet that a row belongs to before any [`Correction::Move`].
    pub fn owner(&self, row: &Effort) -> Option<FleetIndex> {
        match row.fleet {
            Owner::Listed(fleet) => Some(fleet).filter(|fleet| fleet.0 < self.fleets.len()),
            Owner::Named(i) => self.named[i],
        }
    }

    /// Gives each part of a row to `take`. Returns whether the parts make up the whole row, or why there are none.
    pub fn of_row(&self, index: usize, mut take: impl FnMut(CellEffort<'a>)) -> Result<bool, Reason> {
        let row = &self.records.effort[index];
        let fleet = self.owner(row).ok_or(Reason::UnknownFleet)?;
        let spread = spread(row, self.domain, &self.borders);
        let parts = if spread.is_empty() { &[(row.at, 1.0)] } else { &spread[..] };
        let mut taken = 0.0;
        let mut reason = Reason::OutsideFold;
        for (month, weight) in (0..row.months).filter_map(|later| self.folded(row.month + later.into())) {
            for &(at, share) in parts {
                let share = share / f64::from(row.months);
                let catch = row.catch_unit.as_ref().map(|unit| (self.catch[index] * share * weight, Arc::as_ref(unit)));
                let part = CellEffort { fleet, month, at, effort: row.effort * share * weight, catch };
                let part = self.treatment.mends.iter().fold(part, |part, correction| self.corrected(part, correction));
                if self.fleets[part.fleet.0].is_left_out {
                    reason = Reason::FleetLeftOut;
                } else {
                    taken += share;
                    take(part);
                }
            }
        }
        if taken > 0.0 { Ok(taken > 1.0 - 1e-9) } else { Err(reason) }
    }

    /// The month that stands for this one, and its weight in the mean.
    fn folded(&self, month: Month) -> Option<(Month, f64)> {
        let Some(period) = self.treatment.fold() else { return Some((month, 1.0)) };
        let first = period.index(month)? % 12;
        Some((period.month(first), 1.0 / (period.len() - first).div_ceil(12) as f64))
    }

    fn corrected(&self, mut part: CellEffort<'a>, correction: &Correction) -> CellEffort<'a> {
        let quarter = usize::from(part.month.of_year() - 1) / 3;
        match (correction, part.catch) {
            (Correction::Numbers { fleet, weights }, Some((amount, unit))) if *fleet == part.fleet => {
                part.catch = Some((if unit == IN_NUMBERS { amount } else { amount / weights[quarter] }, IN_NUMBERS));
            }
            (Correction::Mix { fleet, shares }, Some((amount, unit))) if *fleet == part.fleet => {
                part.catch = Some((amount * shares[quarter], unit));
            }
            (Correction::Move { from, .. }, _) if *from == part.fleet => {
                part.fleet = correction.fleet_after(part.fleet, places(self.records, self.domain, part.at));
            }
            _ => {}
        }
        part
    }
}

/// The cell in which the model takes something at a place.
pub(super) fn landing(records: &Records, domain: &Domain, at: Position) -> Fate {
    let grid = &domain.grid;
    let Some(cell) = grid.cell_at(at) else { return Fate::LeftOut(Reason::OutsideGrid) };
    if domain.is_water(cell) {
        return Fate::Used(cell);
    }
    let instructed = records.moves.iter().filter(|step| grid.cell_at(step.from) == Some(cell));
    let to = instructed.filter_map(|step| grid.cell_at(step.to)).find(|&to| domain.is_water(to));
    to.or_else(|| domain.water_beside(cell)).map_or(Fate::LeftOut(Reason::Inland), Fate::Moved)
}

/// A place, and the water that it is taken to if it is on land.
pub(super) fn places(records: &Records, domain: &Domain, at: Position) -> [Position; 2] {
    [at, if let Fate::Moved(cell) = landing(records, domain, at) { domain.grid.centre(cell) } else { at }]
}

/// The pieces into which some lines, in order, cut a range.
fn pieces(lines: &[f64], first: f64, last: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
    let inside =
        lines[lines.partition_point(|&line| line <= first)..].iter().copied().take_while(move |&line| line < last);
    [first].into_iter().chain(inside.clone()).zip(inside.chain([last]))
}

/// The middle of each water cell's overlap with a row's square, and its share by area. Nobody fishes on land, so the
/// water takes all of the square that is inside the grid. A point has no parts, nor has a square with no such water.
fn spread(row: &Effort, domain: &Domain, [lons, lats]: &[Vec<f64>; 2]) -> Vec<(Position, f64)> {
    if row.size.contains(&0.0) {
        return vec![];
    }
    let grid = &domain.grid;
    let whole = row.square();
    let up = |lat: f64| if grid.geometry.is_plane() { lat } else { lat.to_radians().sin() };
    let area = |part: &Extent| (part.east - part.west) * (up(part.north) - up(part.south));
    let mut parts = Vec::new();
    let mut inside = 0.0;
    for turn in [-360.0, 0.0, 360.0].into_iter().filter(|_| area(&whole) > 0.0) {
        let shift = row.at.near(grid.extent().centre().lon).lon - row.at.lon + turn;
        let square = Extent { west: whole.west + shift, east: whole.east + shift, ..whole };
        for cell in grid.cells_under(square) {
            let bounds = grid.bounds(cell);
            for (west, east) in pieces(lons, square.west.max(bounds.west), square.east.min(bounds.east)) {
                for (south, north) in pieces(lats, square.south.max(bounds.south), square.north.min(bounds.north)) {
                    let part = Extent { west, east, south, north };
                    inside += area(&part);
                    parts.extend(domain.is_water(cell).then(|| (part.centre(), area(&part))));
                }
            }
        }
    }
    let wet: f64 = parts.iter().map(|(_, area)| area).sum();
    let share_inside = Some(inside / area(&whole)).filter(|share| *share < 1.0 - 1e-7).unwrap_or(1.0);
    parts.iter_mut().for_each(|(_, area)| *area = *area / wet * share_inside);
    parts
}
