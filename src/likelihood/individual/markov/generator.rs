//! The action of the generator's exponential on a vector, by uniformisation (Jensen 1953), and its adjoint.
//!
//! With L no less than any cell's rate of leaving, B = I + Q/L has no negative entry, and exp(Q t) p is the sum of
//! Bᵏ p under Poisson weights of mean L t. The same terms serve every time within a step, and the integral over it.
//! The caught and the dead states are that integral times F and M.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::lattice::MarkovLattice;
use crate::base::checkpoint;
use crate::likelihood::individual::rate_fields::{RateFields, RateGradients};
use crate::ocean::{Cell, Grid};

/// The Poisson weight below which the series ends.
const NEGLIGIBLE: f64 = 1e-15;
/// The most jumps that a step is expected to have, which bounds the memory of its terms.
const MOST_JUMPS: f64 = 100.0;
/// The highest rate of leaving, per month. Beyond it a tag would cross any grid many times: the fit has blown up.
const FASTEST: f64 = 2e4;

/// The part of the lattice in which a tag is followed. Its vectors have a rim of one cell, where what leaves is lost.
#[derive(Clone)]
pub struct LatticeWindow {
    pub grid: Grid,
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl LatticeWindow {
    pub fn whole(grid: Grid) -> Self {
        Self { grid, columns: 0..grid.columns, rows: 0..grid.rows }
    }

    fn width(&self) -> usize {
        self.columns.len() + 2
    }

    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.width() * (self.rows.len() + 2)]
    }

    pub fn index(&self, cell: Cell) -> Option<usize> {
        let (column, row) = self.grid.column_and_row(cell);
        (self.columns.contains(&column) && self.rows.contains(&row)).then(|| self.place(column, row))
    }

    fn place(&self, column: usize, row: usize) -> usize {
        (row - self.rows.start + 1) * self.width() + column - self.columns.start + 1
    }

    /// The window's cells, each with its index in a vector.
    pub fn cells(&self) -> impl Iterator<Item = (usize, Cell)> + Clone {
        self.rows.clone().flat_map(move |row| {
            self.columns.clone().map(move |column| (self.place(column, row), self.grid.cell(column, row)))
        })
    }

    /// A vector of another window, as one of this window, as far as they overlap.
    pub fn take(&self, other: &Self, vector: &[f64]) -> Vec<f64> {
        let mut taken = self.zeros();
        let both = |a: &Range<usize>, b: &Range<usize>| a.start.max(b.start)..a.end.min(b.end);
        for row in both(&self.rows, &other.rows) {
            for column in both(&self.columns, &other.columns) {
                taken[self.place(column, row)] = vector[other.place(column, row)];
            }
        }
        taken
    }
}

/// What takes tags out of a cell besides their moving.
#[derive(Clone, Copy, PartialEq)]
pub enum Losses {
    None,
    Natural,
    NaturalAndFishing,
}

/// B for one month in one window.
pub struct Generator<'a> {
    lattice: &'a MarkovLattice,
    window: &'a LatticeWindow,
    month: usize,
    losses: Losses,
    /// L
    rate: f64,
    /// By the cell that a tag is in: the chance that it goes to each side, and then that it stays.
    chances: [Vec<f64>; 5],
}

/// The vectors Bᵏ p, one after another.
pub struct Terms {
    size: usize,
    values: Vec<f64>,
}

impl Terms {
    fn each(&self) -> std::slice::Chunks<'_, f64> {
        self.values.chunks(self.size)
    }

    pub fn sum(&self, weights: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; self.size];
        self.each().zip(weights).for_each(|(term, &weight)| add_scaled(&mut sum, weight, term));
        sum
    }

    pub fn sum_at(&self, weights: &[f64], index: usize) -> f64 {
        self.each().zip(weights).map(|(term, weight)| weight * term[index]).sum()
    }
}

pub fn add_scaled(sums: &mut [f64], scale: f64, values: &[f64]) {
    dispatch!(Level::new(), _ => sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += scale * value));
}

impl<'a> Generator<'a> {
    /// B[side] = jump/L and B[stay] = 1 - (the jumps + Z)/L, or none if the rates are too wild to follow.
    pub fn new(
        lattice: &'a MarkovLattice,
        window: &'a LatticeWindow,
        fields: &RateFields,
        month: usize,
        losses: Losses,
    ) -> Option<Self> {
        let jumps = fields.movement::<4>(month);
        let mut chances = [(); 5].map(|()| window.zeros());
        let mut rate = 1e-3;
        for (i, cell) in window.cells() {
            let loss = match losses {
                Losses::None => 0.0,
                Losses::Natural => fields.natural_mortality,
                Losses::NaturalAndFishing => fields.natural_mortality + fishing(lattice, fields, month, cell)[0],
            };
            let leaving = Some(jumps[cell.0].iter().sum::<f64>() + loss).filter(|&leaving| leaving < FASTEST)?;
            chances[4][i] = leaving;
            rate = leaving.max(rate);
        }
        for (i, cell) in window.cells() {
            (0..4).for_each(|side| chances[side][i] = jumps[cell.0][side] / rate);
            chances[4][i] = 1.0 - chances[4][i] / rate;
        }
        Some(Self { lattice, window, month, losses, rate, chances })
    }

    /// Where a step from `time` ends: at `limit`, at the month's end, or before it has too many terms.
    pub fn step_end(&self, time: f64, limit: f64) -> f64 {
        let end = RateFields::next(time, 1).min(limit);
        let pieces = (self.rate * (end - time) / MOST_JUMPS).ceil();
        if pieces > 1.0 { time + (end - time) / pieces } else { end }
    }

    /// The weights of the terms after t months: exp(-L t) (L t)ᵏ/k!.
    pub fn after(&self, months: f64) -> Vec<f64> {
        let mean = self.rate * months.max(0.0);
        let mut weights = vec![(-mean).exp()];
        while let Some(&last) = weights.last().filter(|&&last| last > NEGLIGIBLE || (weights.len() as f64) < mean) {
            weights.push(last * mean / weights.len() as f64);
        }
        weights
    }

    /// The weights of the terms in the integral up to that time: until[k] is the sum of after[j] over j > k, over L.
    pub fn until(&self, after: &[f64]) -> Vec<f64> {
        let mut weights = vec![0.0; after.len()];
        let mut beyond = 0.0;
        for (weight, chance) in weights.iter_mut().zip(after).rev() {
            *weight = beyond / self.rate;
            beyond += chance;
        }
        weights
    }

    /// The places of a vector that may hold anything, and how far off each side's neighbour is.
    fn inner(&self) -> (Range<usize>, [isize; 4]) {
        let width = self.window.width();
        (width..self.chances[4].len() - width, [1, -1, width as isize, -(width as isize)])
    }

    /// p[0] = start, and p[k] = B p[k-1].
    pub fn terms(&self, start: &[f64], count: usize) -> Terms {
        checkpoint();
        let size = start.len();
        let (inner, offsets) = self.inner();
        let mut values = vec![0.0; size * count];
        values[..size].copy_from_slice(start);
        // What comes in from a side left the neighbour there by its opposite side.
        let [a, b, c, d] = [0, 1, 2, 3].map(|side| shifted(&self.chances[side ^ 1], &inner, offsets[side]));
        let stay = &self.chances[4][inner.clone()];
        for k in 1..count {
            let (before, after) = values[(k - 1) * size..].split_at_mut(size);
            let [e, w, n, s] = offsets.map(|offset| shifted(before, &inner, offset));
            stencil(&mut after[inner.clone()], [a, b, c, d, stay], [e, w, n, s, &before[inner.clone()]]);
        }
        Terms { size, values }
    }

    /// The adjoint of [`Self::terms`], where `seed` adds the direct gradient with respect to the k-th term. It adds to
    /// `grad`, and returns grad_p[0]. The result does not depend on L, so L has no slope.
    ///
    /// ```text
    /// grad_p[k] = B' grad_p[k+1] + seed(k)      grad_B += grad_p[k+1] p[k]'
    /// ```
    pub fn pull_back(
        &self,
        terms: &Terms,
        fields: &RateFields,
        grad: &mut RateGradients,
        mut seed: impl FnMut(usize, &mut [f64]),
    ) -> Vec<f64> {
        let (inner, offsets) = self.inner();
        let [mut later, mut now] = [(); 2].map(|()| self.window.zeros());
        let mut grad_chances = [(); 5].map(|()| self.window.zeros());
        let chances = self.chances.each_ref().map(|chances| &chances[inner.clone()]);
        for (k, term) in terms.each().enumerate().rev() {
            let [e, w, n, s] = offsets.map(|offset| shifted(&later, &inner, offset));
            let ends = [e, w, n, s, &later[inner.clone()]];
            stencil(&mut now[inner.clone()], chances, ends);
            for (sums, ends) in grad_chances.iter_mut().zip(ends) {
                let cells = sums[inner.clone()].iter_mut().zip(&term[inner.clone()]).zip(ends);
                dispatch!(Level::new(), _ => cells.for_each(|((sum, tags), grad)| *sum += tags * grad));
            }
            seed(k, &mut now);
            std::mem::swap(&mut later, &mut now);
        }
        // Reverses `new`: grad_jump = (grad_B[side] - grad_B[stay])/L, and grad_Z = -grad_B[stay]/L.
        let grad_jumps = grad.movement::<4>(fields, self.month);
        for (i, cell) in self.window.cells() {
            for side in 0..4 {
                grad_jumps[cell.0][side] += (grad_chances[side][i] - grad_chances[4][i]) / self.rate;
            }
        }
        let grad_loss = |i: usize| -grad_chances[4][i] / self.rate;
        if self.losses != Losses::None {
            grad.natural_mortality += self.window.cells().map(|(i, _)| grad_loss(i)).sum::<f64>();
        }
        if self.losses == Losses::NaturalAndFishing {
            add_grad_fishing(self.lattice, self.window, grad.fishing(fields, self.month), 0, grad_loss);
        }
        later
    }
}

/// F in one of the lattice's cells, and the part of it that is reported.
pub fn fishing(lattice: &MarkovLattice, fields: &RateFields, month: usize, cell: Cell) -> [f64; 2] {
    lattice.homes[cell.0].and_then(|home| fields.fishing[month].get(home.0)).copied().unwrap_or_default()
}

/// Adds a gradient for F (`part` 0) or its reported part (1), from each place of a window to its cell of the model.
pub fn add_grad_fishing(
    lattice: &MarkovLattice,
    window: &LatticeWindow,
    grad_fishing: &mut [[f64; 2]],
    part: usize,
    slope: impl Fn(usize) -> f64,
) {
    for (i, cell) in window.cells() {
        if let Some(sums) = lattice.homes[cell.0].and_then(|home| grad_fishing.get_mut(home.0)) {
            sums[part] += slope(i);
        }
    }
}

fn shifted<'a>(vector: &'a [f64], inner: &Range<usize>, offset: isize) -> &'a [f64] {
    &vector[inner.start.wrapping_add_signed(offset)..][..inner.len()]
}

/// Each of `sums` becomes the sum of five products.
fn stencil(sums: &mut [f64], weights: [&[f64]; 5], values: [&[f64]; 5]) {
    dispatch!(Level::new(), _ => {
        let size = sums.len();
        let ([a, b, c, d, e], [p, q, r, s, t]) = (weights, values);
        let (a, b, c, d, e) = (&a[..size], &b[..size], &c[..size], &d[..size], &e[..size]);
        let (p, q, r, s, t) = (&p[..size], &q[..size], &r[..size], &s[..size], &t[..size]);
        for i in 0..size {
            sums[i] = a[i] * p[i] + b[i] * q[i] + c[i] * r[i] + d[i] * s[i] + e[i] * t[i];
        }
    });
}

#[cfg(test)]
mod tests {
    use faer::{Col, Mat};

    use super::*;
    use crate::likelihood::individual::markov::lattice::SIDES;
    use crate::likelihood::options::TagOptions;
    use crate::ocean::{Domain, Edge, Edges, Flow};

    /// The matrix exponential, by scaling and squaring a Taylor series.
    fn exponential(matrix: &Mat<f64>) -> Mat<f64> {
        let small = matrix / 65_536.0;
        let one = Mat::<f64>::identity(matrix.nrows(), matrix.nrows());
        let series = (1..12).rev().fold(one.clone(), |sum, k| &one + &small * sum / f64::from(k));
        (0..16).fold(series, |power, _| &power * &power)
    }

    #[test]
    fn the_action_is_that_of_the_dense_exponential_with_its_caught_dead_and_lost_states() {
        let mut domain =
            Domain { edges: Edges { east: Edge::Open, ..Edges::default() }, ..Domain::for_test(Grid::for_test(5, 4)) };
        domain.regions.set(Cell(7), None);
        let lattice = MarkovLattice::new(&domain, 1, TagOptions::default()).unwrap();
        let wavy = |level: f64, swing: f64| (0..20).map(|i| level + swing * f64::from(i).sin()).collect();
        let jumps = lattice.jumps(&Flow::Velocities([wavy(3.0, 6.0), wavy(-1.0, 2.0), wavy(4000.0, 2500.0)]));
        let fishing: Vec<[f64; 2]> = (0..20).map(|i| [0.1 * f64::from(i % 3), 0.0]).collect();
        let [caught, dead, lost] = [20, 21, 22];
        let mut dense = Mat::<f64>::zeros(23, 23);
        for cell in lattice.grid.cells() {
            let ends =
                SIDES.map(|(east, north)| lattice.grid.neighbour(cell, east, north).map_or(lost, |beside| beside.0));
            for (to, rate) in ends.into_iter().zip(jumps[cell.0]).chain([(caught, fishing[cell.0][0]), (dead, 0.2)]) {
                assert!(rate >= 0.0);
                dense[(to, cell.0)] += rate;
                dense[(cell.0, cell.0)] -= rate;
            }
        }
        let expected = exponential(&(dense * 0.8)) * Col::from_fn(23, |i| f64::from(i == 11));
        let fields = RateFields {
            movement: vec![jumps.into_flattened()],
            flow_of_month: &[0],
            fishing: vec![fishing],
            natural_mortality: 0.2,
            kept: None,
            fix_errors: Default::default(),
            steps: 1,
            timing: Default::default(),
        };
        let window = LatticeWindow::whole(lattice.grid);
        let generator = Generator::new(&lattice, &window, &fields, 0, Losses::NaturalAndFishing).unwrap();
        let mut start = window.zeros();
        start[window.index(Cell(11)).unwrap()] = 1.0;
        let after = generator.after(0.8);
        let terms = generator.terms(&start, after.len());
        let end = terms.sum(&after);
        let exposure = terms.sum(&generator.until(&after));
        assert!(window.cells().all(|(i, cell)| (end[i] - expected[cell.0]).abs() < 1e-10));
        let total = |rate: &dyn Fn(Cell) -> f64| window.cells().map(|(i, cell)| rate(cell) * exposure[i]).sum::<f64>();
        assert!((total(&|cell| fields.fishing[0][cell.0][0]) - expected[caught]).abs() < 1e-10);
        assert!((total(&|_| 0.2) - expected[dead]).abs() < 1e-10 && expected[lost] > 0.01);
    }
}
