//! Means over the model's cells, weighted by area on the sphere.

use std::ops::Range;

use super::lattice::Lattice;
use super::raster::{Raster, RasterWindow};
use crate::base::Result;
use crate::base::statistics::ends;
use crate::ocean::{Cell, Extent, Grid, Position};

/// The weighted sum and the range of the values that fall in one cell.
#[derive(Clone, Copy)]
pub struct CellSums {
    sum: f64,
    weight: f64,
    pub least: f64,
    pub most: f64,
}

impl CellSums {
    pub const EMPTY: Self = Self { sum: 0.0, weight: 0.0, least: f64::INFINITY, most: f64::NEG_INFINITY };

    pub fn add(&mut self, value: f64, weight: f64) {
        if value.abs() < 1e30 {
            (self.sum, self.weight) = (self.sum + weight * value, self.weight + weight);
            (self.least, self.most) = (self.least.min(value), self.most.max(value));
        }
    }

    /// The weighted mean, or NaN if the cell has no values.
    pub fn mean(&self) -> f64 {
        if self.least == self.most { self.least } else { self.sum / self.weight }
    }

    pub fn weight(&self) -> f64 {
        self.weight
    }
}

/// One of a raster's cells in one of the model's.
struct Overlap {
    row: usize,
    column: usize,
    cell: Cell,
    area: f64,
}

enum Weights {
    Everywhere,
    /// For each of the raster's columns and rows, the model's that it overlaps, and by how much.
    Separable {
        columns: Vec<Vec<(usize, f64)>>,
        rows: Vec<Vec<(usize, f64)>>,
    },
    /// Every overlap, in order of the raster's rows.
    Listed(Vec<Overlap>),
}

/// How one lattice falls on one grid. It serves every step, and every file with that lattice.
pub struct Regridder {
    grid: Grid,
    weights: Weights,
    /// All of the raster that is needed.
    windows: Vec<RasterWindow>,
}

impl Regridder {
    pub fn new(lattice: &Lattice, grid: &Grid) -> Result<Self> {
        let (weights, windows) = match lattice {
            Lattice::Everywhere => (Weights::Everywhere, vec![lattice.whole()]),
            Lattice::Regular { lons, lats } => {
                let along = |&[west, east]: &[f64; 2]| {
                    turns(grid, west, east).flat_map(move |shift| {
                        overlaps(grid.west, grid.cell_width, grid.columns, [west + shift, east + shift])
                    })
                };
                let columns: Vec<Vec<_>> =
                    lons.edges.iter().map(|edges| along(edges).map(|(i, [a, b])| (i, b - a)).collect()).collect();
                let up = |&edges: &[f64; 2]| {
                    let parts = overlaps(grid.south, grid.cell_height, grid.rows, edges);
                    parts.map(|(i, [a, b])| (i, sine(b) - sine(a))).collect()
                };
                let rows: Vec<Vec<_>> = lats.edges.iter().map(up).collect();
                let [across, down] = [&columns, &rows].map(|lines| runs(lines.iter().map(|line| !line.is_empty())));
                (Weights::Separable { columns, rows }, windows(&down, &across))
            }
            Lattice::Curvilinear { .. } => listed(clipped(lattice, grid), lattice),
            Lattice::Projected { x, y, projection } => {
                let projection = projection.usable()?;
                listed(sampled(grid, |at| projection.locate([x, y], at)), lattice)
            }
        };
        Ok(Self { grid: *grid, weights, windows })
    }

    pub fn touches_grid(&self) -> bool {
        !self.windows.is_empty()
    }

    /// The sums of one step of a raster in each of the grid's cells.
    pub fn regrid(&self, raster: &Raster, step: usize) -> Result<Vec<CellSums>> {
        let mut cells = vec![CellSums::EMPTY; self.grid.len()];
        for window in &self.windows {
            let values = (raster.read)(step, window)?;
            match &self.weights {
                Weights::Everywhere => cells.iter_mut().for_each(|cell| cell.add(values[0], 1.0)),
                Weights::Separable { columns, rows } => {
                    let lines = values.chunks(window.columns.len());
                    for (from_rows, values) in rows[window.rows.clone()].iter().zip(lines) {
                        for &(row, height) in from_rows {
                            for (from_columns, &value) in columns[window.columns.clone()].iter().zip(values) {
                                for &(column, width) in from_columns {
                                    cells[self.grid.cell(column, row).0].add(value, width * height);
                                }
                            }
                        }
                    }
                }
                Weights::Listed(shares) => {
                    let [first, last] =
                        [window.rows.start, window.rows.end].map(|row| shares.partition_point(|share| share.row < row));
                    for share in shares[first..last].iter().filter(|share| window.columns.contains(&share.column)) {
                        cells[share.cell.0].add(values[window.index(share.row, share.column)], share.area);
                    }
                }
            }
        }
        Ok(cells)
    }
}

/// Area on a sphere is even in the sine of the latitude.
fn sine(lat: f64) -> f64 {
    lat.clamp(-90.0, 90.0).to_radians().sin()
}

/// The whole turns of longitude that bring a span onto the grid.
fn turns(grid: &Grid, west: f64, east: f64) -> impl Iterator<Item = f64> + use<> {
    let (first, last) = (((grid.west - east) / 360.0).ceil(), ((grid.extent().east - west) / 360.0).floor());
    (first as i32..=last as i32).map(|turn| 360.0 * f64::from(turn))
}

/// The cells of an even axis that a span overlaps, each with its part of the span. A sliver from rounding is ignored.
fn overlaps(start: f64, size: f64, count: usize, [low, high]: [f64; 2]) -> impl Iterator<Item = (usize, [f64; 2])> {
    let cells = ((low - start) / size).floor() as usize..(((high - start) / size).ceil() as usize).min(count);
    let parts = cells.map(move |i| (i, [low.max(start + size * i as f64), high.min(start + size * (i + 1) as f64)]));
    parts.filter(move |(_, [a, b])| b - a > 1e-3 * size.min(high - low))
}

/// The runs of lines that are needed, with short breaks bridged so that there are few reads.
fn runs(is_needed: impl Iterator<Item = bool>) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (i, _) in is_needed.enumerate().filter(|&(_, is_needed)| is_needed) {
        match runs.last_mut() {
            Some(run) if i < run.end + 16 => run.end = i + 1,
            _ => runs.push(i..i + 1),
        }
    }
    runs
}

fn windows(rows: &[Range<usize>], columns: &[Range<usize>]) -> Vec<RasterWindow> {
    let window = |rows: &Range<_>, columns: &Range<_>| RasterWindow { rows: rows.clone(), columns: columns.clone() };
    let whole = rows.iter().flat_map(|rows| columns.iter().map(move |columns| window(rows, columns)));
    whole.flat_map(RasterWindow::bands).collect()
}

fn listed(mut shares: Vec<Overlap>, lattice: &Lattice) -> (Weights, Vec<RasterWindow>) {
    shares.sort_by_key(|share| share.row);
    let RasterWindow { rows, columns } = lattice.whole();
    let (mut rows, mut columns) = (vec![false; rows.end], vec![false; columns.end]);
    shares.iter().for_each(|share| (rows[share.row], columns[share.column]) = (true, true));
    (Weights::Listed(shares), windows(&runs(rows.into_iter()), &runs(columns.into_iter())))
}

/// Each curvilinear cell's outline, cut by the model's cells.
fn clipped(lattice: &Lattice, grid: &Grid) -> Vec<Overlap> {
    let mut shares = Vec::new();
    for (row, column) in lattice.whole().places() {
        let Some(outline) = lattice.outline(row, column) else { continue };
        let [west, east] = ends(outline.map(|at| at.lon));
        let lats = ends(outline.map(|at| at.lat));
        // Ocean models leave junk where they have dropped the land, and it gives outlines that span basins.
        for shift in turns(grid, west, east).filter(|_| lats[1] - lats[0] < 15.0 && east - west < 60.0) {
            let ring = outline.map(|at| [at.lon + shift, sine(at.lat)]);
            for (i, _) in overlaps(grid.west, grid.cell_width, grid.columns, [west + shift, east + shift]) {
                for cell in overlaps(grid.south, grid.cell_height, grid.rows, lats).map(|(j, _)| grid.cell(i, j)) {
                    let area = area_within(ring.into(), grid.bounds(cell));
                    shares.extend((area > 0.0).then_some(Overlap { row, column, cell, area }));
                }
            }
        }
    }
    shares
}

/// The area of a convex ring of longitudes and sines that is inside a box (Sutherland and Hodgman 1974).
fn area_within(mut ring: Vec<[f64; 2]>, bounds: Extent) -> f64 {
    let sides =
        |ring: &[[f64; 2]]| -> Vec<_> { ring.iter().copied().zip(ring.iter().copied().cycle().skip(1)).collect() };
    let [south, north] = [bounds.south, bounds.north].map(sine);
    for (axis, sign, limit) in [(0, 1.0, bounds.west), (0, -1.0, bounds.east), (1, 1.0, south), (1, -1.0, north)] {
        let depth = |point: [f64; 2]| sign * (point[axis] - limit);
        let kept = |(a, b): ([f64; 2], [f64; 2])| {
            let crossing = || [0, 1].map(|i| a[i] + (b[i] - a[i]) * depth(a) / (depth(a) - depth(b)));
            (depth(a) >= 0.0).then_some(a).into_iter().chain(((depth(a) >= 0.0) != (depth(b) >= 0.0)).then(crossing))
        };
        ring = sides(&ring).into_iter().flat_map(kept).collect();
    }
    let cross = |(a, b): ([f64; 2], [f64; 2])| {
        (a[0] - ring[0][0]) * (b[1] - ring[0][1]) - (b[0] - ring[0][0]) * (a[1] - ring[0][1])
    };
    sides(&ring).into_iter().map(cross).sum::<f64>().abs() / 2.0
}

/// Points spread over each of the model's cells, each of which counts for the projected cell that it falls in.
fn sampled(grid: &Grid, locate: impl Fn(Position) -> Option<(usize, usize)>) -> Vec<Overlap> {
    let mut shares = Vec::new();
    let along = ((2e6 / grid.len() as f64).sqrt() as usize).clamp(2, 24);
    for cell in grid.cells() {
        let (i, j) = grid.column_and_row(cell);
        let first = shares.len();
        for point in 0..along * along {
            let [east, north] = [point % along, point / along].map(|k| (k as f64 + 0.5) / along as f64);
            let at = grid.position(i as f64 + east, j as f64 + north);
            let Some((row, column)) = locate(at) else { continue };
            let area = at.lat.to_radians().cos();
            match shares[first..].last_mut() {
                Some(Overlap { row: r, column: c, area: sum, .. }) if (*r, *c) == (row, column) => *sum += area,
                _ => shares.push(Overlap { row, column, cell, area }),
            }
        }
    }
    shares
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;
    use proptest::prelude::*;

    use super::*;
    use crate::formats::fields::lattice::LatticeAxis;

    /// Each cell's mean of a function of place.
    fn means(lattice: Lattice, grid: &Grid, value: impl Fn(Position) -> f64) -> Vec<f64> {
        let read =
            |_, window: &RasterWindow| Ok(window.places().map(|(r, c)| value(lattice.centre(r, c).unwrap())).collect());
        let raster = Raster::new("test", lattice.clone(), read);
        Regridder::new(&lattice, grid).unwrap().regrid(&raster, 0).unwrap().iter().map(CellSums::mean).collect()
    }

    proptest! {
        #![proptest_config(crate::base::seeded(30))]

        #[test]
        fn the_integral_over_the_globe_is_kept(west in -400.0..400.0, columns in 7..90usize, rows in 5..60usize, is_falling: bool) {
            let sign = if is_falling { -1.0 } else { 1.0 };
            let (lons, lats) = (LatticeAxis::even(west, 360.0 / columns as f64, columns), LatticeAxis::even(-90.0 * sign, sign * 180.0 / rows as f64, rows));
            let value = |at: Position| 3.0 + (7.0 * at.lon.to_radians()).sin() + at.lat / 40.0;
            let band = |[south, north]: [f64; 2]| sine(north) - sine(south);
            let of_row = |lat: f64| lons.centres.iter().map(|&lon| value(Position { lon, lat })).sum::<f64>() / columns as f64;
            let before: f64 = lats.centres.iter().zip(&lats.edges).map(|(&lat, &edges)| of_row(lat) * band(edges)).sum();
            let grid = Grid::covering(Extent { west: 20.0, east: 380.0, south: -90.0, north: 90.0 }, 10.0);
            let cells = grid.cells().zip(means(Lattice::regular(lons, lats).unwrap(), &grid, value));
            let after: f64 = cells.map(|(cell, mean)| mean * band([grid.bounds(cell).south, grid.bounds(cell).north]) / 36.0).sum();
            prop_assert!((after / before - 1.0).abs() < 1e-4, "{after} {before}");
        }

        #[test]
        fn a_turned_lattice_across_the_date_line_gives_a_plane_its_value_at_each_centre(angle in 0.0..6.3f64) {
            let centre = |(row, column): (usize, usize)| {
                let [x, y] = [column, row].map(|k| 0.2 * (k as f64 - 40.0));
                [(360.0 + x * angle.cos() - y * angle.sin()).rem_euclid(360.0) - 180.0, x * angle.sin() + y * angle.cos()].map(|d| d as f32)
            };
            let grid = Grid { west: 177.0, ..Grid::for_test(6, 3) };
            let plane = |at: Position| at.near(180.0).lon + 2.0 * at.lat;
            let found = means(Lattice::Curvilinear { centres: Array2::from_shape_fn((80, 80), centre) }, &grid, plane);
            prop_assert!(grid.cells().all(|cell| (found[cell.0] - plane(grid.centre(cell))).abs() < 0.01), "{found:?}");
        }
    }

    #[test]
    fn only_the_two_ends_of_a_global_raster_are_read_for_a_grid_across_its_seam() {
        let lattice =
            Lattice::regular(LatticeAxis::even(-180.0, 0.1, 3600), LatticeAxis::even(90.0, -0.1, 1800)).unwrap();
        let windows = Regridder::new(&lattice, &Grid::for_test(14, 8)).unwrap().windows;
        assert_eq!(windows, [0..40, 3500..3600].map(|columns| RasterWindow { rows: 820..900, columns }));
    }

    #[test]
    fn a_cell_does_not_stretch_across_a_break_in_its_axis() {
        let lons = LatticeAxis::around(vec![-179.5, -178.5, 170.5, 171.5]);
        let lattice = Lattice::regular(lons, LatticeAxis::around(vec![0.5])).unwrap();
        let found = means(lattice, &Grid::for_test(13, 1), |at| at.lon);
        assert_eq!((0..13).filter(|&i| !found[i].is_nan()).collect::<Vec<_>>(), [0, 1, 10, 11]);
    }
}
