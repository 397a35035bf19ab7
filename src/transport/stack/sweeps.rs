//! Solves (1 + step L) x = b on the lines of a stack, by the Thomas algorithm. Most of a careful fit's time goes here.
//!
//! ```text
//! forth: v[i] = b[i] + forth[i] v[i - 1]          back: x[i] = keep[i] v[i] + back[i] x[i + 1]
//! ```
//!
//! The transposed solve is the same two sweeps, with `forth[i]` and `back[i - 1]` changing places.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::layout::{Band, Layout, ROWS, Stack, Way};
use crate::transport::factors::Factors;
use crate::transport::layered::Pack;

/// The factors of one column of a band.
#[derive(Clone, Copy, Default)]
struct Column<T> {
    forth: [T; ROWS],
    keep: [T; ROWS],
    back: [T; ROWS],
}

/// A ring's correction to the solve of its cut line, as in [`seam`](crate::transport::seam).
struct Ring<T> {
    z: Vec<[T; ROWS]>,
    /// By band, the weights of the last and the first cells in gain (w' y).
    weights: Vec<[[T; ROWS]; 2]>,
}

/// One direction's solve under one flow.
pub struct Sweeps<P: Pack> {
    level: Level,
    plain: Vec<Column<P::Real>>,
    transposed: Vec<Column<P::Real>>,
    ring: Option<Ring<P::Real>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Solve {
    Plain,
    Transposed,
}

/// The row that a sweep north or south has reached, by column of the grid.
pub struct Front<P>(Vec<P>);

impl<P: Pack> Front<P> {
    pub fn new(layout: &Layout) -> Self {
        Self(vec![P::default(); layout.columns])
    }

    #[inline(always)]
    pub fn over(&mut self, band: &Band) -> &mut [P] {
        &mut self.0[band.columns.clone()]
    }
}

impl<P: Pack> Sweeps<P> {
    pub fn new(layout: &Layout, way: Way, factors: &Factors) -> Self {
        let [mut plain, mut transposed] = [(); 2].map(|()| vec![Column::default(); layout.slots() / ROWS]);
        let (ahead, length) = if way == Way::East { ([1, 0], layout.columns) } else { ([0, 1], layout.rows) };
        layout.each_cell(way, |slot, line, along| {
            let [forth, keep, back] = factors.of_cell(line, along).map(P::real);
            let (at, row) = (slot / ROWS, slot % ROWS);
            (plain[at].forth[row], plain[at].keep[row], plain[at].back[row]) = (forth, keep, back);
            transposed[at].keep[row] = keep;
            let [column, row] = if way == Way::East { [along, line] } else { [line, along] };
            if along > 0 {
                let before = layout.slot_at(column - ahead[0], row - ahead[1]);
                transposed[before / ROWS].back[before % ROWS] = forth;
            }
            if along + 1 < length {
                let after = layout.slot_at(column + ahead[0], row + ahead[1]);
                transposed[after / ROWS].forth[after % ROWS] = back;
            }
        });
        let ring = factors.seam().map(|seam| {
            let mut ring = Ring {
                z: vec![Default::default(); plain.len()],
                weights: vec![Default::default(); layout.bands.len()],
            };
            layout.each_cell(way, |slot, line, along| {
                let z = seam.z()[seam.z().shape.slot(line, along)];
                ring.z[slot / ROWS][slot % ROWS] = P::real(if z.abs() < P::GRADIENT_FLOOR { 0.0 } else { z });
                for (weights, weight) in ring.weights[line / ROWS].iter_mut().zip(seam.weights(line)) {
                    weights[line % ROWS] = P::real(weight);
                }
            });
            ring
        });
        Self { level: layout.level, plain, transposed, ring }
    }

    /// A band's factors, and the floor that goes with them.
    fn of(&self, solve: Solve, band: &Band) -> (&[Column<P::Real>], f64) {
        match solve {
            Solve::Plain => (&self.plain[band.span.clone()], P::FLOOR),
            Solve::Transposed => (&self.transposed[band.span.clone()], P::GRADIENT_FLOOR),
        }
    }

    /// Both sweeps of an east-west solve.
    pub fn along(&self, solve: Solve, band: &Band, stack: &mut Stack<P>) {
        let (factors, floor) = self.of(solve, band);
        let cells = stack.band_mut(band);
        if let (Some(ring), Solve::Transposed) = (&self.ring, solve) {
            self.correct_back(ring, band, cells);
        }
        dispatch!(self.level, simd => {
            let mut v = [P::splat(simd, 0.0); ROWS];
            for (cells, Column { forth, .. }) in cells.iter_mut().zip(factors) {
                for row in 0..ROWS {
                    v[row] = v[row].mul_add(P::Vector::splat(simd, forth[row]), cells[row].load(simd));
                    cells[row].store(v[row]);
                }
            }
            let (mut x, floor) = ([P::splat(simd, 0.0); ROWS], P::splat(simd, floor));
            for (cells, Column { keep, back, .. }) in cells.iter_mut().zip(factors).rev() {
                for row in 0..ROWS {
                    let kept = cells[row].load(simd).mul_add(P::Vector::splat(simd, keep[row]), floor);
                    x[row] = x[row].mul_add(P::Vector::splat(simd, back[row]), kept);
                    cells[row].store(x[row]);
                }
            }
        });
        if let (Some(ring), Solve::Plain) = (&self.ring, solve) {
            self.correct(ring, band, cells);
        }
    }

    /// The first sweep of a north-south solve. The bands are taken from south to north.
    pub fn northward(&self, solve: Solve, band: &Band, stack: &mut Stack<P>, front: &mut Front<P>) {
        let (factors, _) = self.of(solve, band);
        let columns = stack.band_mut(band).iter_mut().zip(factors).zip(front.over(band));
        dispatch!(self.level, simd => {
            for ((cells, Column { forth, .. }), front) in columns {
                let mut v = front.load(simd);
                for row in 0..ROWS {
                    v = v.mul_add(P::Vector::splat(simd, forth[row]), cells[row].load(simd));
                    cells[row].store(v);
                }
                front.store(v);
            }
        });
    }

    /// The second sweep of a north-south solve. The bands are taken from north to south.
    pub fn southward(&self, solve: Solve, band: &Band, stack: &mut Stack<P>, front: &mut Front<P>) {
        let (factors, floor) = self.of(solve, band);
        let columns = stack.band_mut(band).iter_mut().zip(factors).zip(front.over(band));
        dispatch!(self.level, simd => {
            let floor = P::splat(simd, floor);
            for ((cells, Column { keep, back, .. }), front) in columns {
                let mut x = front.load(simd);
                for row in (0..ROWS).rev() {
                    let kept = cells[row].load(simd).mul_add(P::Vector::splat(simd, keep[row]), floor);
                    x = x.mul_add(P::Vector::splat(simd, back[row]), kept);
                    cells[row].store(x);
                }
                front.store(x);
            }
        });
    }

    /// x = y - z gain (w' y)
    fn correct(&self, ring: &Ring<P::Real>, band: &Band, cells: &mut [[P; ROWS]]) {
        let [of_last, of_first] = &ring.weights[band.index];
        dispatch!(self.level, simd => {
            for row in 0..ROWS {
                let crossing = cells[cells.len() - 1][row].load(simd) * of_last[row] + cells[0][row].load(simd) * of_first[row];
                for (cells, z) in cells.iter_mut().zip(&ring.z[band.span.clone()]) {
                    cells[row].store(cells[row].load(simd) - crossing * z[row]);
                }
            }
        });
    }

    /// The transpose of [`Self::correct`]: grad_y = grad_x - gain w (z' grad_x).
    fn correct_back(&self, ring: &Ring<P::Real>, band: &Band, cells: &mut [[P; ROWS]]) {
        dispatch!(self.level, simd => {
            for row in 0..ROWS {
                let mut sum = P::splat(simd, 0.0);
                for (cells, z) in cells.iter().zip(&ring.z[band.span.clone()]) {
                    sum += cells[row].load(simd) * z[row];
                }
                for (end, weights) in [cells.len() - 1, 0].into_iter().zip(&ring.weights[band.index]) {
                    cells[end][row].store(cells[end][row].load(simd) - sum * weights[row]);
                }
            }
        });
    }
}
