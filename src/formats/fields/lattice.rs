//! Where on the globe a raster's rows and columns are.

use ndarray::Array2;

use super::projection::{MapProjection, REPROJECT};
use super::raster::RasterWindow;
use crate::base::statistics::ends;
use crate::base::{Problem, Result};
use crate::ocean::{Extent, Position};

/// The longest side of a raster. The world at 3 seconds of arc has 432,000 columns.
pub(super) const MOST_ALONG: usize = 2_000_000;

#[derive(Clone, PartialEq)]
pub enum Lattice {
    /// An index series, which has one value for the whole sea.
    Everywhere,
    Regular {
        lons: LatticeAxis,
        lats: LatticeAxis,
    },
    /// Each centre's longitude and latitude by row and column, in single precision since an ocean model has millions.
    Curvilinear {
        centres: Array2<[f32; 2]>,
    },
    Projected {
        x: LatticeAxis,
        y: LatticeAxis,
        projection: MapProjection,
    },
}

/// Cells along one direction, in any order.
#[derive(Clone, Debug, PartialEq)]
pub struct LatticeAxis {
    pub centres: Vec<f64>,
    /// Each cell's two edges, the lower first.
    pub edges: Vec<[f64; 2]>,
}

impl LatticeAxis {
    /// An axis of equal cells. `start` is the outer edge of the first.
    pub(super) fn even(start: f64, step: f64, count: usize) -> Self {
        let at = |cells: f64| start + step * cells;
        let edges = (0..count).map(|i| [at(i as f64), at(i as f64 + 1.0)]).map(|[a, b]| [a.min(b), a.max(b)]);
        Self { centres: (0..count).map(|i| at(i as f64 + 0.5)).collect(), edges: edges.collect() }
    }

    /// An axis from centres in degrees. Edges are half way between them, but no cell stretches across a break.
    pub(super) fn around(centres: Vec<f64>) -> Self {
        let gaps: Vec<f64> = centres.windows(2).map(|pair| short_way(pair[1] - pair[0])).collect();
        let size = |i: Option<usize>| i.and_then(|i| gaps.get(i)).map(|gap| gap.abs());
        // A grid may be stretched, so a break is a step far longer than those on both sides of it.
        let is_break = |i: usize| {
            let longest_beside = [size(i.checked_sub(1)), size(Some(i + 1))].into_iter().flatten().reduce(f64::max);
            longest_beside.is_some_and(|beside| gaps[i].abs() > 1.9 * beside)
        };
        let step = |i: Option<usize>| i.filter(|&i| i < gaps.len() && gaps[i] != 0.0 && !is_break(i)).map(|i| gaps[i]);
        let edges = |(i, centre): (usize, &f64)| {
            let (before, after) = (step(i.checked_sub(1)), step(Some(i)));
            let [a, b] =
                [centre - before.or(after).unwrap_or(1e-3) / 2.0, centre + after.or(before).unwrap_or(1e-3) / 2.0];
            [a.min(b), a.max(b)]
        };
        Self { edges: centres.iter().enumerate().map(edges).collect(), centres }
    }

    pub(super) fn len(&self) -> usize {
        self.centres.len()
    }

    /// The cell of an even axis that holds a coordinate.
    pub(super) fn index(&self, coordinate: f64) -> Option<usize> {
        let [low, high] = self.edges[0];
        let is_rising = self.centres.get(1).is_none_or(|&next| next > self.centres[0]);
        let cells = if is_rising { coordinate - low } else { high - coordinate } / (high - low);
        (0.0..self.len() as f64).contains(&cells).then_some(cells as usize)
    }

    /// The nearest cell, unless it is further off than its own width and than half a degree.
    fn nearest(&self, degrees: f64) -> Option<usize> {
        let distance = |&i: &usize| short_way(self.centres[i] - degrees).abs();
        let nearest = (0..self.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.filter(|i| distance(i) <= (self.edges[*i][1] - self.edges[*i][0]).max(0.5))
    }

    fn range(&self) -> [f64; 2] {
        ends(self.centres.iter().copied())
    }
}

/// A difference of longitudes, the short way round.
pub(super) fn short_way(degrees: f64) -> f64 {
    degrees - 360.0 * (degrees / 360.0).round()
}

/// The steps from the cell before and to the cell after. One that is missing, or leaps a break, copies the other.
fn steps_beside(before: Option<[f64; 2]>, after: Option<[f64; 2]>) -> Option<[[f64; 2]; 2]> {
    let size = |[x, y]: &[f64; 2]| x.hypot(*y);
    let [before, after] = [before, after].map(|step| step.filter(|step| size(step) > 0.0));
    Some(match (before.or(after)?, after.or(before)?) {
        (before, after) if size(&before) > 1.9 * size(&after) => [after; 2],
        (before, after) if size(&after) > 1.9 * size(&before) => [before; 2],
        (before, after) => [before, after],
    })
}

impl Lattice {
    /// Refuses coordinates that cannot be degrees.
    pub(super) fn regular(lons: LatticeAxis, lats: LatticeAxis) -> Result<Self> {
        let within = |axis: &LatticeAxis, most: f64| {
            !axis.centres.is_empty() && axis.centres.iter().all(|centre| centre.abs() <= most)
        };
        let has_edges = |axis: &LatticeAxis| axis.edges.iter().all(|[low, high]| (0.0..=360.0).contains(&(high - low)));
        if within(&lons, 1080.0) && within(&lats, 90.01) && has_edges(&lons) && has_edges(&lats) {
            return Ok(Self::Regular { lons, lats });
        }
        let ([west, east], [south, north]) = (lons.range(), lats.range());
        let cause = format!(
            "its coordinates, {west:.6e} to {east:.6e} by {south:.6e} to {north:.6e}, are not degrees, and it names no projection"
        );
        Err(Problem::new(cause, REPROJECT))
    }

    pub fn whole(&self) -> RasterWindow {
        let (rows, columns) = match self {
            Self::Everywhere => (1, 1),
            Self::Regular { lons: x, lats: y } | Self::Projected { x, y, .. } => (y.len(), x.len()),
            Self::Curvilinear { centres } => centres.dim(),
        };
        RasterWindow { rows: 0..rows, columns: 0..columns }
    }

    /// A cell's centre as the file has it: in degrees, or in a projection's units.
    pub fn coordinates(&self, row: usize, column: usize) -> Option<[f64; 2]> {
        match self {
            Self::Everywhere => None,
            Self::Regular { lons: x, lats: y } | Self::Projected { x, y, .. } => {
                Some([x.centres[column], y.centres[row]])
            }
            Self::Curvilinear { centres } => Some(centres[[row, column]].map(f64::from)),
        }
    }

    pub fn centre(&self, row: usize, column: usize) -> Option<Position> {
        match (self, self.coordinates(row, column)?) {
            (Self::Projected { projection, .. }, point) => projection.inverse(point),
            (_, [lon, lat]) => (lon.abs() <= 1080.0 && lat.abs() <= 90.01).then_some(Position { lon, lat }),
        }
    }

    pub fn projection(&self) -> Option<&str> {
        if let Self::Projected { projection, .. } = self { Some(&projection.name) } else { None }
    }

    /// Refuses a lattice that cannot be put on a map.
    pub fn check(&self) -> Result<()> {
        if let Self::Projected { projection, .. } = self { projection.usable().map(|_| ()) } else { Ok(()) }
    }

    /// The extent of the cells' centres.
    pub fn extent(&self) -> Option<Extent> {
        if let Self::Regular { lons, lats } = self {
            let ([west, east], [south, north]) = (lons.range(), lats.range());
            return Some(Extent { west, east, south, north });
        }
        let RasterWindow { rows, columns } = self.whole();
        let spaced = |count: usize| (0..count).step_by(count.div_ceil(500)).chain([count - 1]);
        let places = spaced(rows.end).flat_map(|row| spaced(columns.end).map(move |column| (row, column)));
        let extent = Extent::around(places.filter_map(|(row, column)| self.centre(row, column)))?;
        Some(if extent.east - extent.west > 355.0 { Extent { west: -180.0, east: 180.0, ..extent } } else { extent })
    }

    /// The row and column of the cell nearest a place, unless the place is clear of the raster.
    pub fn nearest(&self, at: Position) -> Result<Option<(usize, usize)>> {
        Ok(match self {
            Self::Everywhere => Some((0, 0)),
            Self::Regular { lons, lats } => lats.nearest(at.lat).zip(lons.nearest(at.lon)),
            Self::Projected { x, y, projection } => projection.usable()?.locate([x, y], at),
            Self::Curvilinear { .. } => {
                let whole = self.whole();
                let distance = |(row, column)| Some((self.centre(row, column)?.distance(at), row, column));
                let distances = whole.places().filter_map(distance);
                distances.min_by(|a, b| a.0.total_cmp(&b.0)).and_then(|(distance, row, column)| {
                    let corner = self.outline(row, column)?[0];
                    (distance <= 2.0 * corner.distance(self.centre(row, column)?)).then_some((row, column))
                })
            }
        })
    }

    /// A curvilinear cell as the parallelogram that its neighbours' centres imply.
    pub(super) fn outline(&self, row: usize, column: usize) -> Option<[Position; 4]> {
        let centre = self.centre(row, column)?;
        let whole = self.whole();
        let step = |down: isize, along: isize| {
            let to = |sign: isize| {
                let (row, column) = (row.checked_add_signed(sign * down)?, column.checked_add_signed(sign * along)?);
                let other =
                    (row < whole.rows.end && column < whole.columns.end).then(|| self.centre(row, column))??;
                Some([short_way(other.lon - centre.lon), other.lat - centre.lat].map(|degrees| degrees * sign as f64))
            };
            let [before, after] = steps_beside(to(-1), to(1))?;
            Some([0, 1].map(|i| (before[i] + after[i]) / 4.0))
        };
        let (a, b) = (step(0, 1)?, step(1, 0)?);
        let corner = |(i, j): (f64, f64)| Position {
            lon: centre.lon + i * a[0] + j * b[0],
            lat: centre.lat + i * a[1] + j * b[1],
        };
        Some([(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(corner))
    }
}
