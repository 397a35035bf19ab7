//! The faces along one direction of the grid, and how their rates enter its matrix.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use super::sheet::{LANES, Lanes, Sheet, SheetShape, SheetSlot, load, store, transposed};
use crate::ocean::{Cell, Component, Domain, Edge};

#[derive(Clone, Copy)]
pub enum Band {
    Below,
    On,
    Above,
}

/// A face on an edge that is not closed. The cell outside moves as the cell inside does.
#[derive(Clone)]
pub struct Outlet {
    pub slot: SheetSlot,
    pub closeness: f64,
    /// The parts that `ahead` (0) and `back` (1) have in entries of the matrix.
    pub terms: Vec<(usize, Band, SheetSlot, f64)>,
}

/// A sheet of faces holds at each cell the face after it. The face that closes a ring is apart, in `seam`.
#[derive(Clone)]
pub struct Axis {
    pub shape: SheetShape,
    pub velocity: Component,
    /// 1/dx, per nautical mile, or 0 where there is land or an edge.
    pub closeness: Sheet,
    /// A face's length over the mean width of the cell before it, and of the cell after. It turns a flux of density
    /// into a flux of tags where cells differ in area.
    pub shares: [Sheet; 2],
    pub outlets: Vec<Outlet>,
    /// By strip of a ring, the closeness of the last cell to the first.
    pub seam: Vec<Lanes>,
    /// Each cell's place in this direction's sheets.
    pub slots: Vec<SheetSlot>,
}

impl Axis {
    /// The east-west and north-south axes.
    pub fn both(domain: &Domain, level: Level) -> [Self; 2] {
        let Domain { grid, edges, .. } = domain;
        let mut x = Self::empty(
            SheetShape { wraps: grid.wraps(), ..SheetShape::new(grid.rows, grid.columns, level) },
            Component::U,
        );
        let mut y = Self::empty(SheetShape::new(grid.columns, grid.rows, level), Component::V);
        for (column, row) in grid.cells().map(|cell| grid.column_and_row(cell)) {
            x.slots.push(x.shape.slot(row, column));
            y.slots.push(y.shape.slot(column, row));
        }
        let water = |cell| Some(cell).filter(|&cell| domain.is_water(cell));
        for row in 0..grid.rows {
            let cells: Vec<_> = (0..grid.columns).map(|column| water(grid.cell(column, row))).collect();
            let ends = if grid.wraps() { [Edge::Closed; 2] } else { [edges.west, edges.east] };
            x.add_line(&cells, grid.dx(row), ends, |_, _| 1.0);
            if grid.wraps() {
                x.seam.resize(x.shape.strips, Lanes::default());
                let is_open = cells[0].and(cells[grid.columns - 1]).is_some();
                *x.shape.slot(row, 0).in_vector(row / LANES).of_mut(&mut x.seam) = f64::from(is_open) / grid.dx(row);
            }
        }
        let widths: Vec<f64> = (0..grid.rows).map(|row| grid.dx(row)).collect();
        let sides: Vec<f64> = (0..=grid.rows).map(|row| grid.width_at(row as f64)).collect();
        for column in 0..grid.columns {
            let cells: Vec<_> = (0..grid.rows).map(|row| water(grid.cell(column, row))).collect();
            y.add_line(&cells, grid.dy(), [edges.south, edges.north], |side, row| sides[side] / widths[row]);
        }
        [x, y]
    }

    fn empty(shape: SheetShape, velocity: Component) -> Self {
        let zero = || Sheet::zero(shape);
        Self {
            shape,
            velocity,
            closeness: zero(),
            shares: [zero(), zero()],
            outlets: vec![],
            seam: vec![],
            slots: vec![],
        }
    }

    /// `share(side, i)` is the length of side `side` over the mean width of cell `i`. Side i lies before cell i.
    fn add_line(&mut self, cells: &[Option<Cell>], dx: f64, edges: [Edge; 2], share: impl Fn(usize, usize) -> f64) {
        for (i, pair) in cells.windows(2).enumerate() {
            let &[Some(cell), Some(_)] = pair else { continue };
            let slot = self.slot(cell);
            self.closeness[slot] = 1.0 / dx;
            self.shares[0][slot] = share(i + 1, i);
            self.shares[1][slot] = share(i + 1, i + 1);
        }
        let last = cells.len() - 1;
        for (edge, is_far, i, inner) in [(edges[0], false, 0, 1), (edges[1], true, last, last.wrapping_sub(1))] {
            let Some(slot) = cells[i].filter(|_| edge != Edge::Closed).map(|cell| self.slot(cell)) else { continue };
            let (outward, inward, side) = if is_far { (0, 1, i + 1) } else { (1, 0, i) };
            let mut terms = vec![(outward, Band::On, slot, share(side, i))];
            // Bills and Sibert 5.2: the density outside is 2 n[i] - n[inner].
            match (edge, cells.get(inner).copied().flatten()) {
                (Edge::Extrapolated, Some(beside)) => {
                    let (band, owner) = if is_far { (Band::Below, self.slot(beside)) } else { (Band::Above, slot) };
                    terms.push((inward, Band::On, slot, -2.0 * share(side, i)));
                    terms.push((inward, band, owner, share(side, inner)));
                }
                (Edge::Extrapolated, None) => terms.push((inward, Band::On, slot, -share(side, i))),
                _ => {}
            }
            self.outlets.push(Outlet { slot, closeness: 1.0 / dx, terms });
        }
    }

    /// The cells in a row of the grid, and the place in a sheet of each tile in a band of eight rows.
    fn band(&self, band: usize) -> (usize, impl Iterator<Item = usize> + use<>) {
        let SheetShape { strips, length, .. } = self.shape;
        let along = self.shape.tiles();
        match self.velocity {
            Component::U => (length, (band * along..).step_by(1).take(along)),
            _ => (self.slots.len() / length, (band..).step_by(along).take(strips)),
        }
    }

    /// Lays out a list by cell as a sheet.
    pub fn take(&self, by_cell: &[f64], sheet: &mut Sheet) {
        let columns = self.band(0).0;
        let tiles = sheet.tiles_mut();
        dispatch!(self.shape.level, simd => {
            for (band, cells) in by_cell.chunks(LANES * columns).enumerate() {
                for (i, at) in self.band(band).1.enumerate() {
                    let mut rows = [f64x8::splat(simd, 0.0); LANES];
                    for (k, row) in rows.iter_mut().enumerate() {
                        let rest = cells.get(k * columns + i * LANES..(k + 1) * columns).unwrap_or_default();
                        let whole = rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|lane| *rest.get(lane).unwrap_or(&0.0)));
                        *row = f64x8::load_array(simd, whole);
                    }
                    store(if self.velocity == Component::U { transposed(rows) } else { rows }, &mut tiles[at]);
                }
            }
        });
    }

    /// Adds a sheet to a list by cell.
    pub fn add(&self, sheet: &Sheet, by_cell: &mut [f64]) {
        let columns = self.band(0).0;
        dispatch!(self.shape.level, simd => {
            for (band, cells) in by_cell.chunks_mut(LANES * columns).enumerate() {
                for (i, at) in self.band(band).1.enumerate() {
                    let rows = load(simd, &sheet.tiles()[at]);
                    for (k, row) in (if self.velocity == Component::U { transposed(rows) } else { rows }).into_iter().enumerate() {
                        let rest = cells.get_mut(k * columns + i * LANES..(k + 1) * columns).unwrap_or_default();
                        match rest.first_chunk_mut() {
                            Some(sums) => *sums = (f64x8::load_array(simd, *sums) + row).to_array(),
                            None => rest.iter_mut().zip(row.to_array()).for_each(|(sum, value)| *sum += value),
                        }
                    }
                }
            }
        });
    }

    pub fn slot(&self, cell: Cell) -> SheetSlot {
        self.slots[cell.0]
    }
}
