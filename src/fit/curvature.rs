//! Second derivatives from differences of a gradient.

use faer::{Mat, Side};

/// The Hessian by forward differences, which an exact gradient makes good to about `step`.
pub fn hessian(mut gradient: impl FnMut(&[f64]) -> Vec<f64>, x: &[f64], step: f64) -> Mat<f64> {
    hessians(&[gradient(x)], |x| vec![gradient(x)], x, step).swap_remove(0)
}

/// The Hessians of several functions, whose gradients are found together. `centres` are those at `x`.
pub fn hessians(
    centres: &[Vec<f64>],
    mut gradients: impl FnMut(&[f64]) -> Vec<Vec<f64>>,
    x: &[f64],
    step: f64,
) -> Vec<Mat<f64>> {
    let mut nudged = x.to_vec();
    let column = |j: usize| {
        nudged[j] += step;
        let moved = gradients(&nudged);
        nudged[j] = x[j];
        moved
    };
    let columns: Vec<Vec<Vec<f64>>> = (0..x.len()).map(column).collect();
    // H[i, j] = (g(x + step e_j)[i] - g(x)[i]) / step, averaged with H[j, i].
    let of_function = |(k, centre): (usize, &Vec<f64>)| {
        let entry = |i: usize, j: usize| (columns[j][k][i] - centre[i] + columns[i][k][j] - centre[j]) / (2.0 * step);
        Mat::from_fn(x.len(), x.len(), |i, j| Some(entry(i, j)).filter(|entry| entry.is_finite()).unwrap_or(0.0))
    };
    centres.iter().enumerate().map(of_function).collect()
}

/// The matrix with each eigenvalue made positive, so that Newton's step goes downhill from a saddle too.
pub fn upturned(matrix: &Mat<f64>) -> Mat<f64> {
    let size = matrix.nrows();
    let Some(Ok(eigen)) = (size > 0).then(|| matrix.self_adjoint_eigen(Side::Lower)) else {
        return Mat::zeros(size, size);
    };
    let root = Mat::from_fn(size, size, |i, k| eigen.U()[(i, k)] * eigen.S()[k].abs().sqrt());
    &root * root.transpose()
}
