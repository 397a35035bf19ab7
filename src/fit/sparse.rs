//! Sparse Cholesky factors of matrices that share one pattern, with their determinants and draws.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLltRef;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{Argsort, Pair, SparseColMat, SymbolicSparseColMat};
use faer::{Conj, Mat, MatMut, Par, Side};

/// Where a symmetric matrix has entries, and the order that keeps its factor sparse.
pub struct Pattern {
    places: SymbolicSparseColMat<usize>,
    order: Argsort<usize>,
    symbolic: SymbolicCholesky<usize>,
}

pub struct SparseCholesky<'a> {
    symbolic: &'a SymbolicCholesky<usize>,
    values: Vec<f64>,
}

impl Pattern {
    /// A pattern from places in one triangle or the other. A place may recur, and its values are then added.
    pub fn new(size: usize, places: impl Iterator<Item = (usize, usize)>) -> Option<Self> {
        let lower: Vec<_> = places.map(|(i, j)| Pair::new(i.max(j), i.min(j))).collect();
        let (places, order) = SymbolicSparseColMat::try_new_from_indices(size, size, &lower).ok()?;
        // faer takes supernodes when the work for each entry is above a threshold, and a diagonal matrix has no work.
        let settings =
            CholeskySymbolicParams { supernodal_flop_ratio_threshold: SupernodalThreshold(-1.0), ..Default::default() };
        let symbolic =
            factorize_symbolic_cholesky(places.as_ref(), Side::Lower, SymmetricOrdering::Amd, settings).ok()?;
        Some(Self { places, order, symbolic })
    }

    /// Factors the matrix that has a value for each place. None unless it is positive definite.
    pub fn factor(&self, values: &[f64]) -> Option<SparseCholesky<'_>> {
        let matrix = SparseColMat::new_from_argsort(self.places.clone(), &self.order, values).ok()?;
        let symbolic = &self.symbolic;
        let mut l = vec![0.0; symbolic.len_val()];
        let mut scratch = MemBuffer::new(symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()));
        let stack = MemStack::new(&mut scratch);
        let no_ridge = Default::default();
        let tuning = Default::default();
        symbolic.factorize_numeric_llt(&mut l, matrix.as_ref(), Side::Lower, no_ridge, Par::Seq, stack, tuning).ok()?;
        Some(SparseCholesky { symbolic, values: l })
    }
}

impl SparseCholesky<'_> {
    fn blocks(&self) -> SupernodalLltRef<'_, usize, f64> {
        let SymbolicCholeskyRaw::Supernodal(symbolic) = self.symbolic.raw() else {
            unreachable!("the pattern asked for supernodes")
        };
        SupernodalLltRef::new(symbolic, &self.values)
    }

    /// log det(L L') = 2 sum of log L[j, j]
    pub fn log_determinant(&self) -> f64 {
        let of_block = |s: usize| {
            let block = self.blocks().supernode(s).val();
            (0..block.ncols()).map(|j| 2.0 * block[(j, j)].ln()).sum::<f64>()
        };
        (0..self.blocks().symbolic().n_supernodes()).map(of_block).sum()
    }

    pub fn solve(&self, right: &mut [f64]) {
        let mut scratch = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let size = right.len();
        let right = MatMut::from_column_major_slice_mut(right, size, 1);
        let factor = LltRef::new(self.symbolic, &self.values);
        factor.solve_in_place_with_conj(Conj::No, right, Par::Seq, MemStack::new(&mut scratch));
    }

    /// Turns columns z of standard normal numbers into draws x whose precision is the matrix, by solving L'x = z.
    pub fn draws(&self, mut normal: Mat<f64>) -> Mat<f64> {
        let mut scratch = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(normal.ncols(), Par::Seq));
        self.blocks().l_transpose_solve_with_conj(Conj::No, normal.as_mut(), Par::Seq, MemStack::new(&mut scratch));
        let row = |i: usize| self.symbolic.perm().map_or(i, |order| order.arrays().1[i]);
        Mat::from_fn(normal.nrows(), normal.ncols(), |i, j| normal[(row(i), j)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_solves_measures_and_draws_as_the_dense_matrix_does() {
        let links =
            (0..12).flat_map(|i| [((i, i), 5.0 + i as f64), ((i, (i + 1) % 12), -1.0), ((i, (i + 5) % 12), 0.7)]);
        let (places, values): (Vec<(usize, usize)>, Vec<f64>) = links.unzip();
        let mut dense = Mat::<f64>::zeros(12, 12);
        places.iter().zip(&values).for_each(|(&(i, j), &value)| (dense[(i, j)], dense[(j, i)]) = (value, value));
        let pattern = Pattern::new(12, places.into_iter()).unwrap();
        let factor = pattern.factor(&values).unwrap();
        let one = Mat::<f64>::identity(12, 12);
        assert!((factor.log_determinant() - dense.determinant().ln()).abs() < 1e-10);
        let mut column = dense.col_as_slice(3).to_vec();
        factor.solve(&mut column);
        assert!(column.iter().enumerate().all(|(i, x)| (x - f64::from(i == 3)).abs() < 1e-12));
        let root = factor.draws(one.clone());
        assert!((&root * root.transpose() * dense - one).norm_max() < 1e-12);
        assert!(pattern.factor(&values.iter().map(|value| -value).collect::<Vec<_>>()).is_none());
    }
}
