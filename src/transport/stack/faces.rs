//! A stack's gradient with respect to a flow's matrices, which is a sum over its layers.
//!
//! With x a solve's result, and g the gradient for its right side, the face from cell i to the next gains
//!
//! ```text
//! leaving += (g[i+1] - g[i]) x[i]      returning += (g[i+1] - g[i]) x[i+1]
//! ```
//!
//! Each is added up over pairs of layers as it comes, so the two share a pack. Where tags can leave the grid, the
//! diagonal's own gradient, g[i] x[i], is needed too.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::layout::{Band, Layout, ROWS, Stack, Way};
use super::sweeps::Front;
use crate::transport::layered::Pack;
use crate::transport::month::{OperatorGradients, Pair};
use crate::transport::sheet::LANES;
use crate::transport::solver::Solver;

pub struct FaceGradients<P> {
    /// By the cell before each face. A ring's last cell has the face to its first.
    faces: Pair<Stack<P>>,
    diagonals: Pair<Option<Stack<P>>>,
}

/// Adds one face's terms. `grad` and `solved` are of the cells before and after it.
#[inline(always)]
fn add_face<P: Pack, S: Simd>(simd: S, sums: &mut P, grad: [P::Vector<S>; 2], solved: [P::Vector<S>; 2]) {
    let across = grad[1] - grad[0];
    let (even, odd) = (across * solved[0]).deinterleave(across * solved[1]);
    sums.store(sums.load(simd) + even + odd);
}

impl<P: Pack> FaceGradients<P> {
    pub fn zero(solver: &Solver) -> Self {
        let diagonals = solver.axes.map(|axis| (!axis.outlets.is_empty()).then(|| solver.stacking.zero()));
        Self { faces: solver.axes.map(|_| solver.stacking.zero()), diagonals }
    }

    pub fn add_east(&mut self, layout: &Layout, band: &Band, grad: &Stack<P>, solved: &Stack<P>) {
        add_diagonal(layout, band, grad, solved, &mut self.diagonals.x);
        let (faces, grad, solved) = (self.faces.x.band_mut(band), grad.band(band), solved.band(band));
        let Some((first_grad, first_solved)) = grad.first().zip(solved.first()) else { return };
        dispatch!(layout.level, simd => {
            let mut after = [[P::splat(simd, 0.0); 2]; ROWS];
            for (row, after) in after.iter_mut().enumerate() {
                *after = [first_grad[row].load(simd), first_solved[row].load(simd)];
            }
            for (faces, (grad, solved)) in faces.iter_mut().zip(grad.iter().zip(solved)).rev() {
                for row in 0..ROWS {
                    let here = [grad[row].load(simd), solved[row].load(simd)];
                    add_face(simd, &mut faces[row], [here[0], after[row][0]], [here[1], after[row][1]]);
                    after[row] = here;
                }
            }
        });
    }

    /// The bands are taken from north to south. `above` holds the gradient's row just north of this band.
    pub fn add_north(
        &mut self,
        layout: &Layout,
        band: &Band,
        grad: &Stack<P>,
        solved: &Stack<P>,
        above: &mut Front<P>,
    ) {
        add_diagonal(layout, band, grad, solved, &mut self.diagonals.y);
        // No face lies north of the last band, so any row serves there.
        let shift = if band.index + 1 < layout.bands.len() { layout.columns } else { 0 };
        let next = solved.band(&Band { span: band.span.start + shift..band.span.end + shift, ..band.clone() });
        let columns = grad.band(band).iter().zip(solved.band(band)).zip(above.over(band).iter_mut().zip(next));
        dispatch!(layout.level, simd => {
            for (faces, ((grad, solved), (above, next))) in self.faces.y.band_mut(band).iter_mut().zip(columns) {
                let mut after = [above.load(simd), next[0].load(simd)];
                for row in (0..ROWS).rev() {
                    let here = [grad[row].load(simd), solved[row].load(simd)];
                    add_face(simd, &mut faces[row], [here[0], after[0]], [here[1], after[1]]);
                    after = here;
                }
                above.store(after[0]);
            }
        });
    }

    /// The gradient g x' on the three bands of each matrix, as sheets:
    /// below[i] = on[i] + leaving, and above[i] = on[i+1] - returning.
    pub fn into_operators(self, solver: &Solver) -> OperatorGradients {
        let layout = &solver.stacking.layout;
        let mut gradients = OperatorGradients::zero(&solver.axes, solver.scheme);
        let Pair { x: east, y: north } = &mut gradients.matrices;
        let sum = |layers: &[P::Real]| layers.iter().map(|&layer| layer.into()).sum::<f64>();
        for (way, matrix, faces, diagonal) in
            [(Way::East, east, &self.faces.x, &self.diagonals.x), (Way::North, north, &self.faces.y, &self.diagonals.y)]
        {
            let shape = matrix.on.shape;
            layout.each_cell(way, |slot, line, along| {
                let (leaving, returning) = faces[slot].layers().split_at(P::LAYERS / 2);
                let (at, leaving, returning) = (shape.slot(line, along), sum(leaving), sum(returning));
                if along + 1 < shape.length {
                    matrix.below[at] += leaving;
                    matrix.above[at] -= returning;
                } else if let Some([ahead, back]) = matrix.seam.0.get_mut(line / LANES) {
                    (*ahead.lane_mut(line), *back.lane_mut(line)) = (-leaving, returning);
                }
                if let Some(diagonal) = diagonal {
                    matrix.on[at] = sum(diagonal[slot].layers());
                    matrix.below[at] += matrix.on[at];
                    if along > 0 {
                        matrix.above[shape.slot(line, along - 1)] += matrix.on[at];
                    }
                }
            });
        }
        let Self { faces, diagonals } = self;
        solver.stacking.give_back([faces.x, faces.y].into_iter().chain(diagonals.x).chain(diagonals.y));
        gradients
    }
}

fn add_diagonal<P: Pack>(
    layout: &Layout,
    band: &Band,
    grad: &Stack<P>,
    solved: &Stack<P>,
    sums: &mut Option<Stack<P>>,
) {
    let Some(sums) = sums else { return };
    let cells = grad.band(band).as_flattened().iter().zip(solved.band(band).as_flattened());
    dispatch!(layout.level, simd => {
        for (sum, (grad, solved)) in sums.band_mut(band).as_flattened_mut().iter_mut().zip(cells) {
            sum.store(grad.load(simd).mul_add(solved.load(simd), sum.load(simd)));
        }
    });
}
