//! Standard errors from the information matrix.

use faer::{Mat, Side};

/// Directions with less information than this, once every parameter is scaled to 1, are not identified.
const NO_INFORMATION: f64 = 1e-10;

/// Each parameter's standard error, or none where it is not `free` or the data cannot tell it from others.
pub fn standard_errors(information: &Mat<f64>, free: impl Fn(usize) -> bool) -> Vec<Option<f64>> {
    let known: Vec<usize> = (0..information.nrows()).filter(|&i| free(i) && information[(i, i)] > 1e-200).collect();
    let scales: Vec<f64> = known.iter().map(|&i| information[(i, i)].sqrt()).collect();
    let scaled =
        Mat::from_fn(known.len(), known.len(), |i, j| information[(known[i], known[j])] / scales[i] / scales[j]);
    let mut errors = vec![None; information.nrows()];
    let Ok(eigen) = scaled.self_adjoint_eigen(Side::Lower) else { return errors };
    for (i, &parameter) in known.iter().enumerate() {
        let (mut variance, mut unidentified) = (0.0, 0.0);
        for k in 0..known.len() {
            let (share, strength) = (eigen.U()[(i, k)].powi(2), eigen.S()[k]);
            if strength > NO_INFORMATION { variance += share / strength } else { unidentified += share }
        }
        errors[parameter] = (unidentified < 1e-8).then(|| variance.sqrt() / scales[i]);
    }
    errors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_are_the_roots_of_the_inverse_diagonal() {
        let errors = standard_errors(&faer::mat![[4.0, 2.0], [2.0, 2.0]], |_| true);
        assert!((errors[0].unwrap() - 0.5f64.sqrt()).abs() < 1e-12 && (errors[1].unwrap() - 1.0).abs() < 1e-12);
        assert_eq!(standard_errors(&faer::mat![[4.0, 2.0], [2.0, 2.0]], |i| i == 0), [Some(0.5), None]);
    }

    #[test]
    fn confounded_parameters_get_no_error_and_spoil_no_other() {
        let information =
            faer::mat![[1.0, 3.0, 0.0, 0.0], [3.0, 9.0, 0.0, 0.0], [0.0, 0.0, 4.0, 0.0], [0.0, 0.0, 0.0, 0.0]];
        assert_eq!(standard_errors(&information, |_| true), [None, None, Some(0.5), None]);
    }
}
