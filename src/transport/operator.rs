//! From u, v and D to the matrices Lx and Ly of dN/dt = -(Lx + Ly + Z) N, and from their gradients back.

use fearless_simd::Level;

use super::Advection;
use super::flux::{self, Rate};
use super::sheet::{Shape, Slot};
use super::tridiagonal::{Factors, Tridiagonal};
use crate::ocean::{Cell, Component, DAYS_PER_MONTH, Domain, Edge, Flow};

/// A face that tags can cross. At an edge, the cell outside moves as the cell inside does.
struct Face {
    cells: [Cell; 2],
    /// 1/dx, per nautical mile.
    closeness: f64,
}

#[derive(Clone, Copy)]
enum Band {
    Below,
    On,
    Above,
}

/// One rate's part in one entry of the matrix.
struct Term {
    /// Twice the face's index, plus 0 for `ahead` or 1 for `back`.
    rate: u32,
    band: Band,
    slot: Slot,
    weight: f64,
}

/// The faces along one direction. The matrix is linear in their rates, and `terms` lists that map once, to be
/// read forwards for the matrix and backwards for the gradient.
pub struct Axis {
    pub shape: Shape,
    velocity: Component,
    faces: Vec<Face>,
    terms: Vec<Term>,
    /// Each cell's place in this direction's sheets.
    slots: Vec<Slot>,
}

impl Axis {
    /// The east-west and north-south axes.
    pub fn both(domain: &Domain, level: Level) -> [Self; 2] {
        let (grid, edges) = (&domain.grid, domain.edges);
        let mut x = Self::empty(Shape::new(grid.rows, grid.columns, level), Component::U);
        let mut y = Self::empty(Shape::new(grid.columns, grid.rows, level), Component::V);
        for (column, row) in grid.cells().map(|cell| grid.column_and_row(cell)) {
            x.slots.push(x.shape.slot(row, column));
            y.slots.push(y.shape.slot(column, row));
        }
        let water = |cell| Some(cell).filter(|&cell| domain.is_water(cell));
        for row in 0..grid.rows {
            let cells: Vec<_> = (0..grid.columns).map(|column| water(grid.cell(column, row))).collect();
            x.add_line(&cells, grid.dx(row), [edges.west, edges.east], |_, _| 1.0);
        }
        let widths: Vec<f64> = (0..grid.rows).map(|row| grid.dx(row)).collect();
        let sides: Vec<f64> = (0..=grid.rows).map(|row| grid.width_at(row as f64)).collect();
        for column in 0..grid.columns {
            let cells: Vec<_> = (0..grid.rows).map(|row| water(grid.cell(column, row))).collect();
            y.add_line(&cells, grid.dy(), [edges.south, edges.north], |side, row| sides[side] / widths[row]);
        }
        [x, y]
    }

    fn empty(shape: Shape, velocity: Component) -> Self {
        Self { shape, velocity, faces: vec![], terms: vec![], slots: vec![] }
    }

    /// `share(side, i)` is the length of side `side` over the mean width of cell `i`. It turns a flux of
    /// density into a flux of tags where cells differ in area. Side i lies before cell i.
    fn add_line(&mut self, cells: &[Option<Cell>], dx: f64, edges: [Edge; 2], share: impl Fn(usize, usize) -> f64) {
        for (i, pair) in cells.windows(2).enumerate() {
            let &[Some(a), Some(b)] = pair else { continue };
            let [ahead, back] = self.add_face([a, b], dx);
            self.add_term(ahead, Band::On, a, share(i + 1, i));
            self.add_term(ahead, Band::Below, a, -share(i + 1, i));
            self.add_term(back, Band::On, b, share(i + 1, i + 1));
            self.add_term(back, Band::Above, a, -share(i + 1, i + 1));
        }
        let last = cells.len() - 1;
        for (edge, is_far, i, inner) in [(edges[0], false, 0, 1), (edges[1], true, last, last.wrapping_sub(1))] {
            let Some(cell) = cells[i].filter(|_| edge != Edge::Closed) else { continue };
            let [ahead, back] = self.add_face([cell, cell], dx);
            let (outward, inward, side) = if is_far { (ahead, back, i + 1) } else { (back, ahead, i) };
            self.add_term(outward, Band::On, cell, share(side, i));
            // Bills and Sibert 5.2: the density outside is 2 n[i] - n[inner].
            match (edge, cells.get(inner).copied().flatten()) {
                (Edge::Extrapolated, Some(beside)) => {
                    let (band, owner) = if is_far { (Band::Below, beside) } else { (Band::Above, cell) };
                    self.add_term(inward, Band::On, cell, -2.0 * share(side, i));
                    self.add_term(inward, band, owner, share(side, inner));
                }
                (Edge::Extrapolated, None) => self.add_term(inward, Band::On, cell, -share(side, i)),
                _ => {}
            }
        }
    }

    /// Returns the indices of the face's two rates.
    fn add_face(&mut self, cells: [Cell; 2], dx: f64) -> [u32; 2] {
        let first = 2 * self.faces.len() as u32;
        self.faces.push(Face { cells, closeness: 1.0 / dx });
        [first, first + 1]
    }

    fn add_term(&mut self, rate: u32, band: Band, cell: Cell, weight: f64) {
        self.terms.push(Term { rate, band, slot: self.slot(cell), weight });
    }

    pub fn slot(&self, cell: Cell) -> Slot {
        self.slots[cell.0]
    }

    /// A face's velocities in cells a month, and D/dx².
    fn face_flow(&self, face: &Face, flow: &Flow) -> ([f64; 2], f64) {
        let ([a, b], velocity, d) = (face.cells, &flow[self.velocity], &flow[Component::D]);
        let speed = DAYS_PER_MONTH * face.closeness;
        ([velocity[a.0] * speed, velocity[b.0] * speed], (d[a.0] + d[b.0]) * 0.5 * face.closeness * face.closeness)
    }

    fn assemble(&self, rate: impl Fn(usize) -> f64, matrix: &mut Tridiagonal) {
        matrix.clear();
        let bands = [&mut matrix.below, &mut matrix.on, &mut matrix.above];
        for term in &self.terms {
            bands[term.band as usize][term.slot] += term.weight * rate(term.rate as usize);
        }
    }
}

/// The matrix of one direction under one flow, with the factors that every month of that flow reuses.
pub struct Operator {
    rates: Vec<[Rate; 2]>,
    pub matrix: Tridiagonal,
    pub factors: Factors,
}

impl Operator {
    pub fn zero(axis: &Axis) -> Self {
        let rates = vec![Default::default(); axis.faces.len()];
        Self { rates, matrix: Tridiagonal::zero(axis.shape), factors: Factors::zero(axis.shape) }
    }

    /// Builds L and factorises 1 + step L.
    pub fn set(&mut self, axis: &Axis, advection: Advection, flow: &Flow, step: f64) {
        // Within a region every face is like the one before, which saves most of the exponentials.
        let mut previous = (([f64::NAN; 2], f64::NAN), Default::default());
        for (face, rates) in axis.faces.iter().zip(&mut self.rates) {
            let (w, k) = axis.face_flow(face, flow);
            if previous.0 != (w, k) {
                previous = ((w, k), flux::rates(advection, w, k));
            }
            *rates = previous.1;
        }
        let rates = self.rates.as_flattened();
        axis.assemble(|rate| rates[rate].value, &mut self.matrix);
        self.factors.set(step, &self.matrix, None);
    }

    /// The change in L for a small change in the flow.
    pub fn push_forward(&self, axis: &Axis, change: &Flow, matrix_change: &mut Tridiagonal) {
        let of_face = |(face, rates): (&Face, &[Rate; 2])| {
            let (w, k) = axis.face_flow(face, change);
            rates.map(|rate| rate.by_w[0] * w[0] + rate.by_w[1] * w[1] + rate.by_k * k)
        };
        let changes: Vec<[f64; 2]> = axis.faces.iter().zip(&self.rates).map(of_face).collect();
        axis.assemble(|rate| changes.as_flattened()[rate], matrix_change);
    }

    /// Adds to `gradient` what a gradient with respect to L implies for the flow.
    pub fn pull_back(&self, axis: &Axis, by_matrix: &Tridiagonal, gradient: &mut Flow) {
        let bands = [&by_matrix.below, &by_matrix.on, &by_matrix.above];
        let mut by_rates = vec![[0.0; 2]; self.rates.len()];
        for term in &axis.terms {
            by_rates.as_flattened_mut()[term.rate as usize] += term.weight * bands[term.band as usize][term.slot];
        }
        for ((face, [ahead, back]), [by_ahead, by_back]) in axis.faces.iter().zip(&self.rates).zip(by_rates) {
            let by_d = (by_ahead * ahead.by_k + by_back * back.by_k) * 0.5 * face.closeness * face.closeness;
            for (side, cell) in face.cells.into_iter().enumerate() {
                let by_w = by_ahead * ahead.by_w[side] + by_back * back.by_w[side];
                gradient[axis.velocity][cell.0] += by_w * DAYS_PER_MONTH * face.closeness;
                gradient[Component::D][cell.0] += by_d;
            }
        }
    }
}
