//! Least squares with an intercept, whose terms are put in and taken out by the sweep operator (Goodnight 1979).

use faer::Mat;

use crate::base::statistics::mean;

/// A term with less than this share of its variance left unexplained by the others adds nothing.
const COLLINEAR: f64 = 1e-10;

#[derive(Clone)]
pub struct Regression {
    /// The centred cross-products, with the response last, swept on each term that is in.
    swept: Mat<f64>,
    squares: Vec<f64>,
    means: Vec<f64>,
    is_in: Vec<bool>,
    cases: usize,
}

impl Regression {
    /// The fit with every term that adds something. There must be at least one case.
    pub fn new(cases: &[(&[f64], f64)]) -> Self {
        let terms = cases[0].0.len();
        let value = |case: usize, j: usize| cases[case].0.get(j).copied().unwrap_or(cases[case].1);
        let means: Vec<f64> = (0..=terms).map(|j| mean((0..cases.len()).map(|case| value(case, j)))).collect();
        let centred = Mat::from_fn(cases.len(), terms + 1, |case, j| value(case, j) - means[j]);
        let swept = centred.transpose() * &centred;
        // A constant's mean is rounded, which leaves it a trace of variance.
        let squares = (0..=terms).map(|j| swept[(j, j)] + 1e-12 * means[j].powi(2)).collect();
        let mut regression = Self { swept, squares, means, is_in: vec![false; terms], cases: cases.len() };
        for term in 0..terms {
            if regression.squares_after(term).is_some() {
                regression.toggle(term);
            }
        }
        regression
    }

    fn response(&self) -> usize {
        self.is_in.len()
    }

    fn residual_squares(&self) -> f64 {
        let y = self.response();
        self.swept[(y, y)].max(COLLINEAR * self.squares[y]).max(f64::MIN_POSITIVE)
    }

    /// The residual sum of squares if a term were toggled. None if it is collinear with the terms that are in.
    fn squares_after(&self, term: usize) -> Option<f64> {
        let pivot = self.swept[(term, term)];
        let y = self.response();
        let squares = self.swept[(y, y)] - self.swept[(term, y)].powi(2) / pivot;
        (self.is_in[term] || pivot > COLLINEAR * self.squares[term]).then(|| squares.max(COLLINEAR * self.squares[y]))
    }

    /// Puts a term k in or takes it out: a_kk = -1 / a_kk, a_ik = ±a_ik / a_kk, and a_ij -= a_ik a_kj / a_kk elsewhere.
    fn toggle(&mut self, term: usize) {
        let old = self.swept.clone();
        let pivot = old[(term, term)];
        let sign = if self.is_in[term] { -1.0 } else { 1.0 };
        self.swept = Mat::from_fn(old.nrows(), old.ncols(), |i, j| match (i == term, j == term) {
            (true, true) => -1.0 / pivot,
            (false, false) => old[(i, j)] - old[(i, term)] * old[(term, j)] / pivot,
            _ => sign * old[(i, j)] / pivot,
        });
        self.is_in[term] ^= true;
    }

    pub fn terms(&self) -> usize {
        self.is_in.iter().filter(|is_in| **is_in).count()
    }

    fn aic_of(&self, squares: f64, terms: usize) -> f64 {
        self.cases as f64 * (squares / self.cases as f64).ln() + 2.0 * (terms + 1) as f64
    }

    /// AIC = n log(RSS / n) + 2 (terms + 1), as R's `extractAIC` gives it.
    pub fn aic(&self) -> f64 {
        self.aic_of(self.residual_squares(), self.terms())
    }

    /// Takes out or puts back whichever term most lowers the AIC, until none does.
    pub fn selected(mut self) -> Self {
        loop {
            let terms = self.terms();
            let after = |term: usize| {
                let terms = if self.is_in[term] { terms - 1 } else { terms + 1 };
                Some((term, self.aic_of(self.squares_after(term)?, terms)))
            };
            match (0..self.response()).filter_map(after).min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((term, aic)) if aic < self.aic() - 1e-6 => self.toggle(term),
                _ => return self,
            }
        }
    }

    pub fn r2(&self) -> f64 {
        (1.0 - self.residual_squares() / self.squares[self.response()]).max(0.0)
    }

    /// A term's coefficient and its standard error. None for a term that is out.
    pub fn coefficient(&self, term: usize) -> Option<[f64; 2]> {
        let variance = self.residual_squares() / self.cases.saturating_sub(self.terms() + 1).max(1) as f64;
        self.is_in[term]
            .then(|| [self.swept[(term, self.response())], (-variance * self.swept[(term, term)]).max(0.0).sqrt()])
    }

    pub fn predict(&self, inputs: &[f64]) -> f64 {
        let part = |(term, input): (usize, &f64)| Some(self.coefficient(term)?[0] * (input - self.means[term]));
        self.means[self.response()] + inputs.iter().enumerate().filter_map(part).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Hald's cement data, whose fits are in Draper and Smith (1998) and in every account of stepwise selection.
    const CEMENT: [[f64; 5]; 13] = [
        [7., 26., 6., 60., 78.5],
        [1., 29., 15., 52., 74.3],
        [11., 56., 8., 20., 104.3],
        [11., 31., 8., 47., 87.6],
        [7., 52., 6., 33., 95.9],
        [11., 55., 9., 22., 109.2],
        [3., 71., 17., 6., 102.7],
        [1., 31., 22., 44., 72.5],
        [2., 54., 18., 22., 93.1],
        [21., 47., 4., 26., 115.9],
        [1., 40., 23., 34., 83.8],
        [11., 66., 9., 12., 113.3],
        [10., 68., 8., 12., 109.4],
    ];

    #[test]
    fn the_cement_data_give_their_published_fits() {
        let full = Regression::new(&CEMENT.each_ref().map(|row| (&row[..4], row[4])));
        let [slope, error] = full.coefficient(0).unwrap();
        assert!((slope - 1.5511).abs() < 1e-4 && (error - 0.7448).abs() < 1e-4);
        assert!((full.predict(&[0.0; 4]) - 62.4054).abs() < 1e-3);
        let chosen = full.selected();
        assert!(chosen.coefficient(2).is_none() && chosen.terms() == 3 && (chosen.aic() - 24.974).abs() < 1e-3);
        assert!((chosen.coefficient(0).unwrap()[0] - 1.4519).abs() < 1e-4 && (chosen.r2() - 0.9823).abs() < 1e-4);
    }

    #[test]
    fn a_constant_or_repeated_term_is_left_out() {
        let rows = [1.0, 2.0, 4.0].map(|x| [0.1, x, 2.0 * x]);
        let fit = Regression::new(&rows.each_ref().map(|row| (&row[..], 3.0 * row[1])));
        assert!(fit.terms() == 1 && (fit.predict(&[0.1, 5.0, 10.0]) - 15.0).abs() < 1e-12 && fit.aic().is_finite());
    }
}
