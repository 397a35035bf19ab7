//! The model's cells: where each is, and how large.

use serde::{Deserialize, Serialize};

use super::geometry::Geometry;
use super::position::{Extent, Position};
use crate::base::{Problem, Result};

/// A cell's place in a field: row by row from the south-west.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(pub usize);

/// A cell, or what would be one if the grid went on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Square {
    row: i32,
    column: i32,
}

impl Square {
    /// The square that is so many columns east and rows north of this one.
    pub fn beside(self, east: i32, north: i32) -> Self {
        Self { row: self.row + north, column: self.column + east }
    }
}

/// A regular longitude-latitude grid, in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Grid {
    pub columns: usize,
    pub rows: usize,
    pub west: f64,
    pub south: f64,
    pub cell_width: f64,
    pub cell_height: f64,
    pub geometry: Geometry,
    /// Whether a grid of 360° ends at its western and eastern edges, as it did in formats 1 and 2.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_cut: bool,
}

impl Grid {
    /// The most cells in a grid. A quarter-degree grid of the whole globe has about this many.
    pub const MOST_CELLS: usize = 1_100_000;

    /// The smallest grid on the globe that holds a box, with its lines at multiples of `size` degrees.
    pub fn covering(extent: Extent, size: f64) -> Self {
        let [west, south] = [extent.west, extent.south].map(|degrees| (degrees / size + 1e-9).floor() * size);
        let south = south.max((-90.0 / size).ceil() * size);
        let count = |span: f64| (span / size - 1e-9).ceil() as usize;
        let columns = count(extent.east - west);
        let rows = count(extent.north - south).min(((90.0 - south) / size + 1e-9) as usize);
        Self {
            columns,
            rows,
            west,
            south,
            cell_width: size,
            cell_height: size,
            geometry: Geometry::Sphere,
            is_cut: false,
        }
    }

    pub fn check(&self) -> Result<()> {
        let extent = self.extent();
        let cells = self.columns.saturating_mul(self.rows);
        let cause = if cells == 0 || cells > Self::MOST_CELLS {
            format!("a grid of {} by {} is not between 1 and {} cells", self.columns, self.rows, Self::MOST_CELLS)
        } else if !(self.cell_width >= 1e-4 && self.cell_height >= 1e-4) {
            "the grid's cells have no size".into()
        } else if !(extent.south >= -90.0 && extent.north <= 90.0 + 1e-9) {
            format!("the grid runs from latitude {} to {}, past a pole", extent.south, extent.north)
        } else if !(extent.west.abs() <= 360.0 && extent.east - extent.west <= 360.0 + 1e-9) {
            format!("the grid runs from longitude {} to {}, more than once round the globe", extent.west, extent.east)
        } else {
            return Ok(());
        };
        Err(Problem::new(cause, "Correct the grid's columns, rows, cell size or corner"))
    }

    pub fn circles_the_globe(&self) -> bool {
        !self.geometry.is_plane() && self.columns > 2 && (self.columns as f64 * self.cell_width - 360.0).abs() < 1e-6
    }

    /// Whether the last column is joined to the first, so that there is no western or eastern edge.
    pub fn wraps(&self) -> bool {
        self.circles_the_globe() && !self.is_cut
    }

    /// A place in cells, moved by whole turns of a grid that wraps until it is nearest to another.
    pub fn nearest_turn(&self, [x, y]: [f64; 2], [near, _]: [f64; 2]) -> [f64; 2] {
        let turn = self.columns as f64;
        [if self.wraps() { x + turn * ((near - x) / turn).round() } else { x }, y]
    }

    pub fn len(&self) -> usize {
        self.columns * self.rows
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> + use<> {
        (0..self.len()).map(Cell)
    }

    pub fn cell(&self, column: usize, row: usize) -> Cell {
        Cell(row * self.columns + column)
    }

    pub fn column_and_row(&self, cell: Cell) -> (usize, usize) {
        (cell.0 % self.columns, cell.0 / self.columns)
    }

    /// The cell so many columns east and rows north, if the grid has it.
    pub fn neighbour(&self, cell: Cell, east: isize, north: isize) -> Option<Cell> {
        let (column, row) = self.column_and_row(cell);
        let east = if self.wraps() {
            (column as isize + east).rem_euclid(self.columns as isize) - column as isize
        } else {
            east
        };
        let (column, row) = (column.checked_add_signed(east)?, row.checked_add_signed(north)?);
        (column < self.columns && row < self.rows).then(|| self.cell(column, row))
    }

    /// The cells that share a side with this one.
    pub fn sides(&self, cell: Cell) -> impl Iterator<Item = Cell> {
        const STEPS: [(isize, isize); 4] = [(-1, 0), (1, 0), (0, -1), (0, 1)];
        STEPS.into_iter().filter_map(move |(east, north)| self.neighbour(cell, east, north))
    }

    /// The cells that share a side or a corner with this one.
    pub fn around(&self, cell: Cell) -> impl Iterator<Item = Cell> {
        [0, 1, 2, 3, 5, 6, 7, 8].into_iter().filter_map(move |i| self.neighbour(cell, i % 3 - 1, i / 3 - 1))
    }

    pub fn has_same_cells(&self, other: &Self) -> bool {
        *self == Self { geometry: self.geometry, ..*other }
    }

    /// How many cells east and north of the south-west corner a place is, on the turn of the globe nearest the grid.
    pub fn in_cells(&self, at: Position) -> [f64; 2] {
        let lon = at.near(self.extent().centre().lon).lon;
        [(lon - self.west) / self.cell_width, (at.lat - self.south) / self.cell_height]
    }

    /// The cell that holds a position. A cell owns its southern and western sides.
    pub fn cell_at(&self, at: Position) -> Option<Cell> {
        // Keeps a corner such as 0.3 from falling short of 3 cells of 0.1.
        const NUDGE: f64 = 1e-9;
        let column = ((at.lon - self.west + NUDGE).rem_euclid(360.0) / self.cell_width).floor();
        let row = ((at.lat - self.south + NUDGE) / self.cell_height).floor();
        let inside = column < self.columns as f64 && (0.0..self.rows as f64).contains(&row);
        inside.then(|| self.cell(column as usize, row as usize))
    }

    /// The cells that share some area with a box, on the grid's own turn of the globe.
    pub fn cells_under(&self, extent: Extent) -> impl Iterator<Item = Cell> {
        let run = |from: f64, to: f64, side: f64, count: usize| {
            ((from / side + 1e-7).floor() as usize)..((to / side - 1e-7).ceil() as usize).min(count)
        };
        let columns = run(extent.west - self.west, extent.east - self.west, self.cell_width, self.columns);
        let rows = run(extent.south - self.south, extent.north - self.south, self.cell_height, self.rows);
        rows.flat_map(move |row| columns.clone().map(move |column| self.cell(column, row)))
    }

    /// The cell that would hold a position if the grid had no edges.
    pub fn square_at(&self, at: Position) -> Square {
        let [column, row] = self.in_cells(at).map(|cells| (cells + 1e-9).floor() as i32);
        Square { row, column }
    }

    pub fn square_bounds(&self, Square { row, column }: Square) -> Extent {
        let Position { lon: west, lat: south } = self.position(column.into(), row.into());
        Extent { west, east: west + self.cell_width, south, north: south + self.cell_height }
    }

    pub fn holds(&self, Square { row, column }: Square) -> bool {
        (0..self.rows as i32).contains(&row) && (0..self.columns as i32).contains(&column)
    }

    /// The position so many cells east and north of the grid's south-west corner.
    pub fn position(&self, east: f64, north: f64) -> Position {
        Position { lon: self.west + east * self.cell_width, lat: self.south + north * self.cell_height }
    }

    pub fn bounds(&self, cell: Cell) -> Extent {
        let (column, row) = self.column_and_row(cell);
        let Position { lon: west, lat: south } = self.position(column as f64, row as f64);
        Extent { west, east: west + self.cell_width, south, north: south + self.cell_height }
    }

    pub fn centre(&self, cell: Cell) -> Position {
        self.bounds(cell).centre()
    }

    pub fn extent(&self) -> Extent {
        let far = self.position(self.columns as f64, self.rows as f64);
        Extent { west: self.west, east: far.lon, south: self.south, north: far.lat }
    }

    /// How far east and north to draw records at these places. Where nearly all are on the corners of cells they are
    /// the names of those cells, as in tagest's files, and belong in the middles.
    pub fn centring(&self, places: impl Iterator<Item = Position>) -> [f64; 2] {
        let is_corner = |at: &Position| self.in_cells(*at).iter().all(|cells| (cells - cells.round()).abs() < 1e-6);
        let (corners, all) = places.fold((0, 0), |(corners, all), at| (corners + usize::from(is_corner(&at)), all + 1));
        if 10 * corners > 9 * all { [self.cell_width / 2.0, self.cell_height / 2.0] } else { [0.0; 2] }
    }

    pub fn extent_name(&self) -> String {
        self.geometry.extent_name(self.extent())
    }

    /// The name of the place at a cell's centre.
    pub fn cell_name(&self, cell: Cell) -> String {
        self.geometry.place_name(self.centre(cell))
    }

    /// A cell's size from south to north. Lengths are in the geometry's unit.
    pub fn dy(&self) -> f64 {
        self.cell_height * self.geometry.per_degree()
    }

    /// The mean width of a row's cells, so that their area is `dx * dy`.
    pub fn dx(&self, row: usize) -> f64 {
        let half = (self.cell_height / 2.0).to_radians();
        let mean_over_row = if self.geometry == Geometry::Sphere { half.sin() / half } else { 1.0 };
        self.width_at(row as f64 + 0.5) * mean_over_row
    }

    /// The length of a cell's side, `north` rows from the southern edge.
    pub fn width_at(&self, north: f64) -> f64 {
        let shrink = match self.geometry {
            Geometry::Sphere => self.position(0.0, north).lat.to_radians().cos().max(0.0),
            Geometry::Flat | Geometry::Plane => 1.0,
        };
        self.cell_width * self.geometry.per_degree() * shrink
    }
}

#[cfg(test)]
impl Grid {
    /// A flat grid of one-degree cells from 170°E on the equator.
    pub fn for_test(columns: usize, rows: usize) -> Self {
        Self {
            columns,
            rows,
            west: 170.0,
            south: 0.0,
            cell_width: 1.0,
            cell_height: 1.0,
            geometry: Geometry::Flat,
            is_cut: false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ocean::NAUTICAL_MILES_PER_DEGREE;

    #[test]
    fn cells_are_found_by_rounding_down_across_the_date_line() {
        let grid = Grid::for_test(20, 5);
        let find = |lon, lat| grid.cell_at(Position { lon, lat }).map(|cell| grid.column_and_row(cell));
        assert_eq!(find(-180.0, 0.0), Some((10, 0)));
        assert_eq!(find(-170.5, 4.99), Some((19, 4)));
        assert_eq!([find(-170.0, 1.0), find(169.9, 1.0), find(175.0, -0.1), find(175.0, 5.0)], [None; 4]);
        let fine = Grid { cell_height: 0.1, ..grid };
        assert_eq!(fine.cell_at(Position { lon: 170.0, lat: 0.3 }), Some(fine.cell(0, 3)));
    }

    #[test]
    fn cell_areas_add_up_to_the_globe() {
        let grid = Grid { south: -90.0, cell_height: 10.0, geometry: Geometry::Sphere, ..Grid::for_test(360, 18) };
        let area: f64 = (0..18).map(|row| 360.0 * grid.dx(row) * grid.dy()).sum();
        let radius = NAUTICAL_MILES_PER_DEGREE.to_degrees();
        assert!((area / (4.0 * std::f64::consts::PI * radius * radius) - 1.0).abs() < 1e-12);
    }
}
