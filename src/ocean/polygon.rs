//! Between polygons and cells. A cell is in a polygon if its centre is.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::grid::{Cell, Grid};
use super::position::Position;

/// A closed line whose last point joins its first. Longitudes run on past 180 instead of jumping.
pub type Ring = Vec<Position>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Polygon {
    pub outline: Ring,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub holes: Vec<Ring>,
}

impl From<Ring> for Polygon {
    fn from(outline: Ring) -> Self {
        Self { outline, holes: vec![] }
    }
}

impl Polygon {
    pub fn rings(&self) -> impl Iterator<Item = &Ring> {
        [&self.outline].into_iter().chain(&self.holes)
    }

    /// The polygon moved by so many degrees to the east and north.
    pub fn shifted(&self, by: [f64; 2]) -> Self {
        let moved = |ring: &Ring| ring.iter().map(|at| at.shifted(by)).collect();
        Self { outline: moved(&self.outline), holes: self.holes.iter().map(moved).collect() }
    }

    fn sides(&self) -> impl Iterator<Item = (&Position, &Position)> {
        self.outline.iter().zip(self.outline.iter().cycle().skip(1))
    }

    /// The area inside the outline, in square degrees.
    pub fn area(&self) -> f64 {
        self.sides().map(|(a, b)| a.lon * b.lat - b.lon * a.lat).sum::<f64>().abs() / 2.0
    }

    /// Whether a place is inside the outline.
    pub fn surrounds(&self, at: Position) -> bool {
        let crosses = |(a, b): &(&Position, &Position)| {
            (a.lat > at.lat) != (b.lat > at.lat)
                && at.lon < a.lon + (at.lat - a.lat) / (b.lat - a.lat) * (b.lon - a.lon)
        };
        self.sides().filter(crosses).count() % 2 == 1
    }

    pub fn cells(&self, grid: &Grid) -> Vec<Cell> {
        let mut cells = cells_within(grid, &self.outline);
        for hole in self.holes.iter().map(|hole| cells_within(grid, hole)) {
            cells.retain(|cell| hole.binary_search(cell).is_err());
        }
        cells
    }
}

/// The cells inside a ring, in order. A ring that crosses itself holds all that it winds round, in either direction.
pub fn cells_within(grid: &Grid, ring: &[Position]) -> Vec<Cell> {
    let row_above = |lat: f64| (((lat - grid.south) / grid.cell_height - 0.5).ceil().max(0.0) as usize).min(grid.rows);
    let mut crossings: Vec<(usize, f64, i32)> = Vec::new();
    for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        for row in row_above(a.lat.min(b.lat))..row_above(a.lat.max(b.lat)) {
            let lat = grid.position(0.0, row as f64 + 0.5).lat;
            let lon = a.lon + (lat - a.lat) / (b.lat - a.lat) * (b.lon - a.lon);
            crossings.push((row, lon, if b.lat > a.lat { 1 } else { -1 }));
        }
    }
    crossings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let column_east =
        |lon: f64| (((lon - grid.west) / grid.cell_width - 0.5).ceil().max(0.0) as usize).min(grid.columns);
    let mut cells = Vec::new();
    let mut winding = 0;
    for pair in crossings.windows(2) {
        let (row, west, turn) = pair[0];
        let (_, east, _) = pair[1];
        winding += turn;
        // The span may meet the grid on this turn round the globe, or on the one before.
        let shift = ((west - grid.west) / 360.0).floor() * 360.0;
        for shift in [shift, shift + 360.0].into_iter().filter(|_| winding != 0) {
            cells.extend((column_east(west - shift)..column_east(east - shift)).map(|column| grid.cell(column, row)));
        }
    }
    cells.sort_unstable();
    cells.dedup();
    cells
}

/// The cells within `radius` cells of a path.
pub fn cells_along(grid: &Grid, path: &[Position], radius: f64) -> Vec<Cell> {
    let mut cells = Vec::new();
    for (i, &to) in path.iter().enumerate() {
        let (a, b) = (grid.in_cells(path[i.saturating_sub(1)]), grid.in_cells(to));
        let span = |axis: usize, count: usize| {
            (a[axis].min(b[axis]) - radius).max(0.0) as usize
                ..((a[axis].max(b[axis]) + radius + 1.0).max(0.0) as usize).min(count)
        };
        for (column, row) in span(1, grid.rows).flat_map(|row| span(0, grid.columns).map(move |column| (column, row))) {
            if distance_to_segment([column as f64 + 0.5, row as f64 + 0.5], a, b) <= radius {
                cells.push(grid.cell(column, row));
            }
        }
        cells.extend(grid.cell_at(to));
    }
    cells.sort_unstable();
    cells.dedup();
    cells
}

pub fn distance_to_segment(p: [f64; 2], a: [f64; 2], b: [f64; 2]) -> f64 {
    let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
    let along = (((p[0] - a[0]) * dx + (p[1] - a[1]) * dy) / (dx * dx + dy * dy).max(1e-300)).clamp(0.0, 1.0);
    (p[0] - a[0] - along * dx).hypot(p[1] - a[1] - along * dy)
}

/// The cells that can be reached from `start` through sides, without leaving those that `holds` accepts.
pub fn connected(grid: &Grid, start: Cell, holds: impl Fn(Cell) -> bool) -> Vec<Cell> {
    let mut cells = vec![start];
    let mut is_seen = vec![false; grid.len()];
    let mut next = 0;
    is_seen[start.0] = true;
    while let Some(&cell) = cells.get(next) {
        let is_new = |beside: &Cell| holds(*beside) && !std::mem::replace(&mut is_seen[beside.0], true);
        cells.extend(grid.sides(cell).filter(is_new));
        next += 1;
    }
    cells
}

/// The exact outline of each connected piece of a set of cells: anticlockwise, with its holes clockwise.
pub fn trace(grid: &Grid, holds: impl Fn(Cell) -> bool) -> Vec<Polygon> {
    // An outline is drawn on a flat map, which has edges.
    let grid = &Grid { is_cut: true, ..*grid };
    let mut is_traced = vec![false; grid.len()];
    let mut polygons = Vec::new();
    for start in grid.cells().filter(|&cell| holds(cell)) {
        if is_traced[start.0] {
            continue;
        }
        // Each side with the piece on its left, as a corner and a heading: east, north, west or south.
        const HEADINGS: [[isize; 2]; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];
        let mut sides: BTreeMap<([isize; 2], usize), bool> = BTreeMap::new();
        for cell in connected(grid, start, &holds) {
            is_traced[cell.0] = true;
            let (column, row) = grid.column_and_row(cell);
            for (heading, [x, y]) in [[0, 0], [1, 0], [1, 1], [0, 1]].into_iter().enumerate() {
                let [east, north] = HEADINGS[(heading + 3) % 4];
                if !grid.neighbour(cell, east, north).is_some_and(&holds) {
                    sides.insert(([column as isize + x, row as isize + y], heading), false);
                }
            }
        }
        // The least side is at the far west, so the outline is the first ring.
        let mut rings = Vec::new();
        for mut side in sides.clone().into_keys() {
            let mut ring = Ring::new();
            while sides.insert(side, true) == Some(false) {
                let [x, y] = side.0;
                let [east, north] = HEADINGS[side.1];
                let corner = [x + east, y + north];
                // Turning right first keeps a ring from touching itself where the piece does.
                let heading =
                    [3, 0, 1].map(|turn| (side.1 + turn) % 4).into_iter().find(|&h| sides.contains_key(&(corner, h)));
                let heading = heading.expect("every side leads to another");
                ring.extend((heading != side.1).then(|| grid.position(corner[0] as f64, corner[1] as f64)));
                side = (corner, heading);
            }
            rings.extend((!ring.is_empty()).then_some(ring));
        }
        polygons.push(Polygon { outline: rings.remove(0), holes: rings });
    }
    polygons
}

/// Drops the corners of a staircase that lie within a cell of the line through it (Douglas and Peucker 1973).
pub fn simplify(grid: &Grid, ring: &[Position]) -> Ring {
    fn keep(grid: &Grid, line: &[Position], kept: &mut Ring) {
        let (first, last) = (grid.in_cells(line[0]), grid.in_cells(line[line.len() - 1]));
        let distances = line.iter().map(|&at| distance_to_segment(grid.in_cells(at), first, last)).enumerate();
        match distances.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, distance)| *distance > 0.8) {
            Some((i, _)) => [&line[..=i], &line[i..]].into_iter().for_each(|half| keep(grid, half, kept)),
            None => kept.push(line[0]),
        }
    }
    let mut kept = Ring::new();
    keep(grid, &[ring, &ring[..1]].concat(), &mut kept);
    if kept.len() < 4 { ring.to_vec() } else { kept }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn ring(points: &[(f64, f64)]) -> Ring {
        points.iter().map(|&(lon, lat)| Position { lon, lat }).collect()
    }

    #[test]
    fn a_polygon_covers_the_same_cells_on_any_turn_of_the_globe() {
        let grid = Grid::for_test(20, 10);
        for turn in [-360.0, 0.0, 720.0] {
            let across = ring(&[(178.0 + turn, 1.0), (183.0 + turn, 1.0), (183.0 + turn, 3.0), (178.0 + turn, 3.0)]);
            let expected: Vec<Cell> =
                (1..3).flat_map(|row| (8..13).map(move |column| grid.cell(column, row))).collect();
            assert_eq!(cells_within(&grid, &across), expected);
        }
        let globe = ring(&[(-180.0, -90.0), (180.0, -90.0), (180.0, 90.0), (-180.0, 90.0)]);
        assert_eq!(cells_within(&grid, &globe).len(), 200);
    }

    #[test]
    fn a_bow_tie_covers_both_its_wings() {
        let grid = Grid::for_test(20, 10);
        let cells = cells_within(&grid, &ring(&[(170.0, 0.0), (190.0, 10.0), (190.0, 0.0), (170.0, 10.0)]));
        assert!(cells.len() == 100 && [1, 18].iter().all(|&column| cells.contains(&grid.cell(column, 5))));
    }

    proptest! {
        #![proptest_config(crate::base::seeded(200))]

        #[test]
        fn traced_outlines_cover_just_their_cells(is_in in prop::collection::vec(prop::bool::weighted(0.6), 8 * 7)) {
            let grid = Grid::for_test(8, 7);
            let polygons = trace(&grid, |cell| is_in[cell.0]);
            let mut covered: Vec<Cell> = polygons.iter().flat_map(|polygon| polygon.cells(&grid)).collect();
            covered.sort();
            prop_assert_eq!(covered, grid.cells().filter(|cell| is_in[cell.0]).collect::<Vec<_>>());
            for ring in polygons.iter().flat_map(|polygon| polygon.holes.iter().chain([&polygon.outline])) {
                prop_assert!(ring.iter().enumerate().all(|(i, at)| !ring[..i].contains(at)), "a ring touches itself");
            }
        }
    }
}
