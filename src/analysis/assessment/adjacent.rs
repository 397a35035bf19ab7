//! MULTIFAN-CL's form of movement, in which only adjacent regions have coefficients, as near to a matrix as it comes.
//!
//! With c the coefficient from one region to another, and rows for sources:
//!
//! ```text
//! Q = A⁻¹      A[from, to] = -c      A[from, from] = 1 + Σ c      ∂Q/∂c = -Q[:, from] (Q[from, :] - Q[to, :])
//! ```

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use ndarray::Array2;

use crate::analysis::following::zone_indices;
use crate::fit::{Bounds, Objective, Start, minimise};
use crate::ocean::Domain;

/// The bounds within which MULTIFAN-CL keeps a coefficient.
const BOUNDS: Bounds = Bounds(0.0, 3.0);
/// The weight of a squared error in a share, so that the optimiser's tolerance leaves none that matters.
const WEIGHT: f64 = 1e6;

pub struct AdjacentForm {
    /// One for each pair of [`Self::pairs`].
    pub coefficients: Vec<f64>,
    /// The greatest difference between a share and what the coefficients give for it, with its source and destination.
    pub largest_error: f64,
    pub worst_pair: (usize, usize),
}

/// Least squares on the shares.
struct Mismatch<'a> {
    wanted: &'a Array2<f64>,
    pairs: &'a [(usize, usize)],
}

impl Mismatch<'_> {
    fn shares(&self, coefficients: &[f64]) -> Mat<f64> {
        let mut step = Mat::<f64>::identity(self.wanted.nrows(), self.wanted.nrows());
        for (&(from, to), coefficient) in self.pairs.iter().zip(coefficients) {
            step[(from, to)] -= coefficient;
            step[(from, from)] += coefficient;
        }
        step.partial_piv_lu().inverse()
    }
}

impl Objective for Mismatch<'_> {
    fn evaluate(&mut self, coefficients: &[f64]) -> (f64, Vec<f64>) {
        let shares = self.shares(coefficients);
        let errors = Mat::from_fn(shares.nrows(), shares.ncols(), |i, j| shares[(i, j)] - self.wanted[[i, j]]);
        let back = shares.transpose() * &errors * shares.transpose();
        let gradient = self.pairs.iter().map(|&(from, to)| WEIGHT * (back[(from, to)] - back[(from, from)]));
        (WEIGHT * errors.squared_norm_l2() / 2.0, gradient.collect())
    }

    /// Gauss and Newton's matrix. Each slope of Q is a column times a row, so their products factorise.
    fn information(&mut self, coefficients: &[f64]) -> Mat<f64> {
        let shares = self.shares(coefficients);
        let (columns, rows) = (shares.transpose() * &shares, &shares * shares.transpose());
        Mat::from_fn(self.pairs.len(), self.pairs.len(), |i, j| {
            let [(a, b), (c, d)] = [self.pairs[i], self.pairs[j]];
            WEIGHT * columns[(a, c)] * (rows[(a, c)] - rows[(a, d)] - rows[(b, c)] + rows[(b, d)])
        })
    }
}

impl AdjacentForm {
    /// The zones that share a side of a water cell, each pair both ways, in order of source and then of destination.
    pub fn pairs(zones: &Domain) -> Vec<(usize, usize)> {
        let zone_of = zone_indices(zones);
        let mut pairs = BTreeSet::new();
        for (cell, _) in zones.water() {
            let beside = zones.grid.sides(cell).filter(|&other| zones.is_water(other));
            pairs.extend(beside.map(|other| (zone_of[cell.0], zone_of[other.0])).filter(|(from, to)| from != to));
        }
        pairs.into_iter().collect()
    }

    pub fn nearest(wanted: &Array2<f64>, pairs: &[(usize, usize)]) -> Self {
        let mut mismatch = Mismatch { wanted, pairs };
        let start: Vec<f64> = pairs.iter().map(|&pair| wanted[pair]).collect();
        let found = minimise(&mut mismatch, Start::cold(start.clone()), &vec![BOUNDS; pairs.len()], |_| {
            ControlFlow::Continue(())
        });
        let coefficients = found.map_or(start, |minimum| minimum.point.x);
        let shares = mismatch.shares(&coefficients);
        let errors = wanted.indexed_iter().map(|(pair, wanted)| (pair, (shares[pair] - wanted).abs()));
        let (worst_pair, largest_error) = errors.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        Self { coefficients, largest_error, worst_pair }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::base::seeded(32))]
        #[test]
        fn a_matrix_of_the_adjacent_form_gives_its_coefficients_back(truth in proptest::collection::vec(0.0..2.5f64, 8)) {
            let pairs = [(0, 1), (0, 3), (1, 0), (1, 2), (2, 1), (2, 3), (3, 0), (3, 2)];
            let shares = Mismatch { wanted: &Array2::zeros((4, 4)), pairs: &pairs }.shares(&truth);
            let found = AdjacentForm::nearest(&Array2::from_shape_fn((4, 4), |pair| shares[pair]), &pairs);
            prop_assert!(found.largest_error < 1e-6);
            prop_assert!(found.coefficients.iter().zip(truth).all(|(found, truth)| (found - truth).abs() < 1e-4));
        }
    }
}
