//! Standard errors and correlations from the information matrix.

use faer::{Mat, Side};

use crate::base::checkpoint;

/// Directions with less information than this, once every parameter is scaled to 1, are not identified.
const NO_INFORMATION: f64 = 1e-10;

/// The inverse of an information matrix, over the parameters for which it means something.
pub struct Covariance {
    matrix: Mat<f64>,
    /// `matrix` is this times its transpose.
    root: Mat<f64>,
    /// The parameter of each row.
    known: Vec<usize>,
    /// Each parameter's row, or none where it is held or the data cannot tell it from others.
    rows: Vec<Option<usize>>,
}

impl Covariance {
    pub fn new(information: &Mat<f64>, is_free: impl Fn(usize) -> bool) -> Self {
        let known: Vec<usize> =
            (0..information.nrows()).filter(|&i| is_free(i) && information[(i, i)] > 1e-200).collect();
        let n = known.len();
        let mut rows = vec![None; information.nrows()];
        let scales: Vec<f64> = known.iter().map(|&i| information[(i, i)].sqrt()).collect();
        let scaled = Mat::from_fn(n, n, |i, j| information[(known[i], known[j])] / scales[i] / scales[j]);
        let Some(Ok(eigen)) = (n > 0).then(|| scaled.self_adjoint_eigen(Side::Lower)) else {
            return Self { root: scaled.clone(), matrix: scaled, known, rows };
        };
        checkpoint();
        let vectors = eigen.U();
        let is_informed = |k: usize| eigen.S()[k] > NO_INFORMATION;
        for (i, &parameter) in known.iter().enumerate() {
            let unidentified: f64 = (0..n).filter(|&k| !is_informed(k)).map(|k| vectors[(i, k)].powi(2)).sum();
            rows[parameter] = (unidentified < 1e-8).then_some(i);
        }
        // With the scaled information as U S U', the root is U S^-1/2 over the informed directions, scaled back.
        let entry = |i: usize, k: usize| vectors[(i, k)] / eigen.S()[k].sqrt() / scales[i];
        let root = Mat::from_fn(n, n, |i, k| if is_informed(k) { entry(i, k) } else { 0.0 });
        Self { matrix: &root * root.transpose(), root, known, rows }
    }

    pub fn standard_error(&self, i: usize) -> Option<f64> {
        self.rows[i].map(|row| self.matrix[(row, row)].sqrt())
    }

    /// By parameter, a matrix whose product with its transpose is the covariance. A held parameter's row is zero.
    pub(super) fn root(&self) -> Mat<f64> {
        let mut root = Mat::zeros(self.rows.len(), self.root.ncols());
        self.known.iter().enumerate().for_each(|(row, &i)| root.row_mut(i).copy_from(self.root.row(row)));
        root
    }

    /// The standard error, sqrt(a'Ca), of a function with gradient a, unless it depends on a parameter that has none.
    pub fn standard_error_of(&self, gradient: &[f64]) -> Option<f64> {
        let parts = gradient.iter().zip(&self.rows).filter(|(slope, _)| **slope != 0.0);
        let parts: Vec<(f64, usize)> = parts.map(|(&slope, &row)| Some((slope, row?))).collect::<Option<_>>()?;
        let of_row = |&(a, i): &(f64, usize)| parts.iter().map(|&(b, j)| a * b * self.matrix[(i, j)]).sum::<f64>();
        Some(parts.iter().map(of_row).sum::<f64>().max(0.0).sqrt())
    }

    pub fn correlation(&self, i: usize, j: usize) -> Option<f64> {
        Some(self.matrix[(self.rows[i]?, self.rows[j]?)] / (self.standard_error(i)? * self.standard_error(j)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn errors(information: &Mat<f64>, is_free: fn(usize) -> bool) -> Vec<Option<f64>> {
        let covariance = Covariance::new(information, is_free);
        (0..information.nrows()).map(|i| covariance.standard_error(i)).collect()
    }

    #[test]
    fn errors_and_correlations_are_those_of_the_inverse() {
        let information = faer::mat![[4.0, 2.0], [2.0, 2.0]];
        let found = errors(&information, |_| true);
        let root_half = 0.5f64.sqrt();
        assert!((found[0].unwrap() - root_half).abs() < 1e-12 && (found[1].unwrap() - 1.0).abs() < 1e-12);
        assert!((Covariance::new(&information, |_| true).correlation(0, 1).unwrap() + root_half).abs() < 1e-12);
        assert_eq!(errors(&information, |i| i == 0), [Some(0.5), None]);
        assert_eq!(errors(&information, |_| false), [None; 2]);
    }

    #[test]
    fn confounded_parameters_get_no_error_and_spoil_no_other() {
        let information =
            faer::mat![[1.0, 3.0, 0.0, 0.0], [3.0, 9.0, 0.0, 0.0], [0.0, 0.0, 4.0, 0.0], [0.0, 0.0, 0.0, 0.0]];
        assert_eq!(errors(&information, |_| true), [None, None, Some(0.5), None]);
    }
}
