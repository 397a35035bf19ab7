//! A domain and a period that suit some records, and that a few wild ones do not stretch.

use std::collections::HashSet;

use crate::base::statistics::{Between, median};
use crate::data::{Effort, Filter, Reason, Records};
use crate::ocean::{Domain, Edges, Extent, Grid, Month, Period, Position, Region, RegionMap, coast};

const SIDES: [f64; 13] = [0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 2.5, 5.0, 10.0];
/// The most cells of a proposed grid: about what the reference case has.
const USUAL_CELLS: usize = 3000;
/// A grid of the effort's own squares is best, while it has so many cells.
const CELLS_FOR_SQUARES: std::ops::RangeInclusive<usize> = 150..=20_000;

/// A recapture within so many nautical miles of its release corroborates it.
const NEAR: f64 = 400.0;
const MANY_PLACES: usize = 100;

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

/// How far a place can be trusted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Standing {
    /// A release and a recapture near it, which could hardly both be wrong.
    Corroborated,
    Seen,
    /// A release of which nothing came back.
    Unrecaptured,
}

/// The dates and places of the tags that a model could use.
struct UsableTags {
    first_release: Option<Month>,
    months: Vec<Month>,
    /// Each place once.
    places: Vec<(Position, Standing)>,
}

impl UsableTags {
    /// Takes the releases that pass the filter, and that are within any period given, with their recaptures.
    fn new(records: &Records, filter: &Filter, within: Option<Period>) -> Self {
        let geometry = records.geometry();
        let is_placed = |at: Position| records.is_planar || (at.lon, at.lat) != (0.0, 0.0);
        let is_within = |month| within.is_none_or(|period| period.contains(month));
        let is_usable = |i: usize| {
            let release = &records.releases[i];
            filter.pass_release(release).is_ok() && is_placed(release.at) && is_within(release.month)
        };
        let releases = (0..records.releases.len()).filter(|&i| is_usable(i)).map(|i| (i, &records.releases[i]));
        let recaptures = records.recaptures.iter().filter(|tag| {
            let release = &records.releases[tag.release];
            let is_after = tag.days_at_liberty(release).is_some_and(|days| days >= 0.0);
            is_usable(tag.release) && is_after && tag.month.is_some_and(is_within)
        });
        let mut standings = vec![Standing::Unrecaptured; records.releases.len()];
        let mut events = Vec::new();
        for tag in recaptures {
            let release = &records.releases[tag.release];
            // A fish that would have had to fly has a wrong position, but its date may be right.
            let is_possible =
                tag.least_speed(release, geometry).is_some_and(|speed| speed <= filter.speed_limit(geometry));
            let at = tag.at.filter(|_| is_possible);
            let is_near = at.is_some_and(|at| geometry.distance(release.at, at) < geometry.miles(NEAR));
            let standing = if is_near { Standing::Corroborated } else { Standing::Seen };
            if standings[tag.release] != Standing::Corroborated {
                standings[tag.release] = standing;
            }
            events.push((tag.month, at.zip(Some(standing))));
        }
        let orphans = records.rejected.iter().filter(|aside| aside.reason == Reason::NoRelease);
        let orphans = orphans.filter(|_| records.releases.is_empty());
        events.extend(orphans.map(|aside| (aside.month, aside.at.zip(Some(Standing::Seen)))));
        events.extend(records.fixes.iter().map(|fix| (Some(fix.month), Some((fix.at, Standing::Seen)))));
        events.extend(releases.clone().map(|(i, release)| (Some(release.month), Some((release.at, standings[i])))));
        let (months, places): (Vec<_>, Vec<_>) = events.into_iter().unzip();
        let mut seen = HashSet::new();
        let is_new = |&(at, standing): &(Position, Standing)| {
            is_placed(at) && seen.insert(([at.lon, at.lat].map(f64::to_bits), standing))
        };
        Self {
            first_release: releases.map(|(_, release)| release.month).min().filter(|_| records.fixes.is_empty()),
            months: months.into_iter().flatten().collect(),
            places: places.into_iter().flatten().filter(is_new).collect(),
        }
    }
}

/// The extent round some places with a margin, but for any that is far beyond the rest.
fn extent_round(places: &[(Position, Standing)]) -> Option<Extent> {
    let all: Vec<Position> = places.iter().map(|&(at, _)| at).collect();
    let fence = widened(middle_extent(&all)?, |span| span.max(2.0));
    let round = |is_kept: &dyn Fn(Position, Standing) -> bool| {
        Extent::around(places.iter().filter(|&&(at, standing)| is_kept(at, standing)).map(|&(at, _)| at))
    };
    let is_known = |at, standing| standing == Standing::Corroborated || (standing == Standing::Seen && fence.holds(at));
    // Where many tags came back, a release far from all of them that gave nothing is most likely misplaced.
    let has_many = places.iter().filter(|(_, standing)| *standing != Standing::Unrecaptured).count() >= MANY_PLACES;
    let reach =
        round(&is_known).filter(|_| has_many).map_or(fence, |known| widened(known, |span| (span / 4.0).max(2.0)));
    let extent =
        round(&|at, standing| is_known(at, standing) || (standing == Standing::Unrecaptured && reach.holds(at)))?;
    let longest = (extent.east - extent.west).max(extent.north - extent.south);
    let least = if longest > 0.0 { (longest / 4.0).clamp(0.01, 0.5) } else { 0.5 };
    Some(widened(extent, |span| (0.05 * span).max(least)))
}

/// The sea within an extent, on the effort's own squares if they suit it. `square` is their usual side.
fn sea_within(extent: Extent, square: Option<f64>, records: &Records) -> Option<Domain> {
    let own = square.map(|side| Grid::covering(extent, side));
    let own = own.filter(|grid| CELLS_FOR_SQUARES.contains(&grid.len()) && grid.check().is_ok());
    let is_fine = |side: &f64| square.is_none_or(|square| *side >= square / 5.0);
    let mut grids = SIDES.into_iter().filter(is_fine).map(|side| Grid::covering(extent, side));
    let grid = own.or(grids.find(|grid| grid.len() <= USUAL_CELLS))?;
    let grid =
        Grid { columns: grid.columns.min((360.0 / grid.cell_width) as usize), geometry: records.geometry(), ..grid };
    let is_land = coast::land_mask(&grid);
    Some(Domain::new(grid, Edges::default(), RegionMap::from_fn(&grid, |cell| (!is_land[cell.0]).then_some(Region(1)))))
}

/// A domain round some places, which those that are inland do not stretch.
fn sea_round(places: &[(Position, Standing)], square: Option<f64>, records: &Records) -> Option<Domain> {
    let first = sea_within(extent_round(places)?, square, records)?;
    let is_inland =
        |at| first.grid.cell_at(at).is_some_and(|cell| !first.is_water(cell) && first.water_beside(cell).is_none());
    let at_sea: Vec<_> = places.iter().copied().filter(|&(at, _)| !is_inland(at)).collect();
    match at_sea.len() {
        count if count == places.len() => Some(first),
        // The coastline has no lakes, rivers or lagoons, and fish in them must have somewhere to be.
        count if 2 * count < places.len() => Some(Domain::all_water(first.grid)),
        _ => sea_within(extent_round(&at_sea)?, square, records),
    }
}

/// A domain and a period round the tags that pass a filter and can be used, or with none, round the effort. None if no
/// record has a place and a date.
pub fn propose(records: &Records, filter: &Filter) -> Option<(Domain, Period)> {
    let has_effort = records.effort.iter().any(|row| row.effort > 0.0);
    let fished = || records.effort.iter().filter(|row| row.effort > 0.0 || !has_effort);
    let square = median(fished().map(|row| row.size[0].min(row.size[1])), Between::Lower).filter(|side| *side > 0.0);
    let months_of = |row: &Effort| [row.month, row.month + (i32::from(row.months) - 1)];
    let all = UsableTags::new(records, filter, None);
    let Some(extent) = extent_round(&all.places) else {
        let extent = Extent::around(fished().flat_map(|row| row.square().corners()))?;
        let domain = sea_within(widened(extent, |span| if span > 0.0 { 0.0 } else { 0.5 }), square, records)?;
        return Some(within_limits(domain, Period::spanning(fished().flat_map(months_of))?));
    };
    // Effort in another sea says nothing of these tags' months.
    let nearby = fished().filter(|row| row.square().corners().into_iter().chain([row.at]).any(|at| extent.holds(at)));
    let effort = Period::spanning(nearby.flat_map(months_of));
    // Tags from outside the effort's months are of no use, unless they are most of what there is.
    let during = effort.map(|period| UsableTags::new(records, filter, Some(period)));
    let is_enough = |during: &UsableTags| during.first_release.is_some() && 2 * during.months.len() > all.months.len();
    let tags = during.filter(is_enough).unwrap_or(all);
    let usual = usual_period(tags.months.iter().copied().filter(|&month| Some(month) >= tags.first_release).collect())?;
    let period = match effort.filter(|&effort| usual.overlaps(effort)) {
        Some(effort) if records.recaptures.is_empty() => Period { last: effort.last, ..usual },
        Some(effort) => Period { last: usual.last.min(effort.last), ..usual },
        None => usual,
    };
    Some(within_limits(sea_round(&tags.places, square, records)?, period))
}

fn within_limits(domain: Domain, period: Period) -> (Domain, Period) {
    let domain = if domain.water().next().is_some() { domain } else { Domain::all_water(domain.grid) };
    (domain, Period { first: period.first.max(period.last + -1199), ..period })
}

/// The period that spans some months, but for any that is decades from the rest.
pub(super) fn usual_period(months: Vec<Month>) -> Option<Period> {
    let origin = *months.first()?;
    let [first, last] = middle(months.iter().map(|&month| f64::from(month - origin)).collect())?;
    let reach = (last - first).max(120.0);
    let is_usual = |&month: &Month| (first - reach..=last + reach).contains(&f64::from(month - origin));
    Period::spanning(months.into_iter().filter(is_usual))
}
