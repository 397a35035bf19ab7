//! A domain and a period that suit some records, and that a few wild ones do not stretch.

use std::collections::HashSet;

use crate::base::statistics::{Between, median};
use crate::data::{Effort, Reason, Records};
use crate::ocean::{Domain, Edges, Extent, Grid, Month, Period, Position, Region, RegionMap, coast};

const SIDES: [f64; 9] = [0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 2.5, 5.0, 10.0];
/// The most cells of a proposed grid: about what the reference case has.
const USUAL_CELLS: usize = 3000;
/// A grid of the effort's own squares is best, while it has so many cells.
const CELLS_FOR_SQUARES: std::ops::RangeInclusive<usize> = 150..=20_000;

/// The 5th and 95th percentiles.
fn middle(mut values: Vec<f64>) -> Option<[f64; 2]> {
    values.sort_by(f64::total_cmp);
    let tail = values.len() / 20;
    Some([*values.get(tail)?, values[values.len() - 1 - tail]])
}

/// The extent that holds the middle nine tenths of the longitudes, and of the latitudes.
pub fn middle_extent(places: &[Position]) -> Option<Extent> {
    let (sines, cosines) =
        places.iter().map(|at| at.lon.to_radians().sin_cos()).fold((0.0, 0.0), |sum, (s, c)| (sum.0 + s, sum.1 + c));
    let (lons, lats) =
        places.iter().map(|at| at.near(f64::atan2(sines, cosines).to_degrees())).map(|at| (at.lon, at.lat)).unzip();
    middle(lons).zip(middle(lats)).map(|([west, east], [south, north])| Extent { west, east, south, north })
}

fn widened(extent: Extent, by: impl Fn(f64) -> f64) -> Extent {
    let across = by(extent.east - extent.west).min(180.0 - (extent.east - extent.west) / 2.0);
    let up = by(extent.north - extent.south);
    Extent {
        west: extent.west - across,
        east: extent.east + across,
        south: (extent.south - up).max(-90.0),
        north: (extent.north + up).min(90.0),
    }
}

/// A domain and a period round the tags, or with none, round the effort. None if no record has a place and a date.
pub fn propose(records: &Records) -> Option<(Domain, Period)> {
    let orphans =
        records.rejected.iter().filter(|aside| aside.reason == Reason::NoRelease && records.releases.is_empty());
    let recaptures = records.recaptures.iter().map(|tag| tag.month.zip(tag.at));
    let recaptures = recaptures.chain(orphans.map(|aside| aside.month.zip(aside.at))).flatten();
    let releases = records.releases.iter().map(|release| (release.month, release.at));
    let fixes = records.fixes.iter().map(|fix| (fix.month, fix.at));
    let tags = || releases.clone().chain(recaptures.clone()).chain(fixes.clone());
    let has_effort = records.effort.iter().any(|row| row.effort > 0.0);
    let fished = || records.effort.iter().filter(|row| row.effort > 0.0 || !has_effort);

    let mut seen = HashSet::new();
    let is_new = |at: &Position| {
        (records.is_planar || (at.lon, at.lat) != (0.0, 0.0)) && seen.insert([at.lon, at.lat].map(f64::to_bits))
    };
    let places: Vec<Position> = tags().map(|(_, at)| at).filter(is_new).collect();
    let extent = match middle_extent(&places).map(|middle| widened(middle, |span| span.max(2.0))) {
        Some(fence) => {
            widened(Extent::around(places.into_iter().filter(|&at| fence.holds(at)))?, |span| (0.05 * span).max(0.5))
        }
        None => widened(Extent::around(fished().flat_map(|row| row.square().corners()))?, |span| {
            if span > 0.0 { 0.0 } else { 0.5 }
        }),
    };
    // Effort in another sea says nothing of these tags' months.
    let nearby = fished().filter(|row| row.square().corners().into_iter().chain([row.at]).any(|at| extent.holds(at)));
    let months_of = |row: &Effort| [row.month, row.month + (i32::from(row.months) - 1)];
    let effort_period = Period::spanning(nearby.flat_map(months_of))
        .or_else(|| Period::spanning(fished().flat_map(months_of)).filter(|_| tags().next().is_none()));
    let first_release = records.releases.iter().map(|release| release.month).min().filter(|_| records.fixes.is_empty());
    let months = tags().map(|(month, _)| month).filter(|&month| Some(month) >= first_release);
    let period = match (usual_period(months.collect()), effort_period) {
        (Some(tags), Some(effort)) if tags.overlaps(effort) && records.recaptures.is_empty() => {
            Period { last: effort.last, ..tags }
        }
        (Some(tags), Some(effort)) if tags.overlaps(effort) => Period { last: tags.last.min(effort.last), ..tags },
        (tags, effort) => tags.or(effort)?,
    };
    let square = median(fished().map(|row| row.size[0].min(row.size[1])), Between::Lower).filter(|side| *side > 0.0);
    let own = square.map(|side| Grid::covering(extent, side));
    let own = own.filter(|grid| CELLS_FOR_SQUARES.contains(&grid.len()) && grid.check().is_ok());
    let is_fine = |side: &f64| square.is_none_or(|square| *side >= square / 5.0);
    let mut grids = SIDES.into_iter().filter(is_fine).map(|side| Grid::covering(extent, side));
    let grid = own.or(grids.find(|grid| grid.len() <= USUAL_CELLS))?;
    let grid =
        Grid { columns: grid.columns.min((360.0 / grid.cell_width) as usize), geometry: records.geometry(), ..grid };
    // The coastline has no lakes or rivers, and fish in them must have somewhere to be.
    let is_land = Some(coast::land_mask(&grid)).filter(|mask| mask.contains(&false));
    let regions =
        RegionMap::from_fn(&grid, |cell| is_land.as_ref().is_none_or(|mask| !mask[cell.0]).then_some(Region(1)));
    let period = Period { first: period.first.max(period.last + -1199), ..period };
    Some((Domain::new(grid, Edges::default(), regions), period))
}

/// The period that spans some months, but for any that is decades from the rest.
pub(super) fn usual_period(months: Vec<Month>) -> Option<Period> {
    let origin = *months.first()?;
    let [first, last] = middle(months.iter().map(|&month| f64::from(month - origin)).collect())?;
    let reach = (last - first).max(120.0);
    let is_usual = |&month: &Month| (first - reach..=last + reach).contains(&f64::from(month - origin));
    Period::spanning(months.into_iter().filter(is_usual))
}
