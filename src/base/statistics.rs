//! Plain summaries of lists of numbers.

/// Standard deviations on each side of a 95% interval.
pub const Z_95: f64 = 1.959_964;

/// The mean, or 0 for no values.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0_f64), |(sum, count), value| (sum + value, count + 1.0));
    sum / count.max(1.0)
}

/// The sample standard deviation.
pub fn deviation(values: &[f64]) -> f64 {
    let centre = mean(values.iter().copied());
    (values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (values.len().max(2) - 1) as f64).sqrt()
}

pub fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// The least and the greatest of the values.
pub fn ends(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::MAX, f64::MIN], |[least, most], value| [least.min(value), most.max(value)])
}

/// The rise in the objective at the ends of a 95% interval: half of chi-squared with one degree of freedom.
pub const RISE_95: f64 = 1.920729;

/// What a quantile is where it falls between two values.
#[derive(Clone, Copy)]
pub enum Between {
    /// On the line between the two values: Hyndman and Fan's type 7, as in R and NumPy.
    Interpolated,
    /// `Nearest`, `Lower` and `Higher` give one of the two values, for where only a value that occurs makes sense.
    Nearest,
    Lower,
    Higher,
}

/// The value that a share of `sorted` is below. None for no values.
pub fn quantile(sorted: &[f64], share: f64, between: Between) -> Option<f64> {
    let place = share * sorted.len().checked_sub(1)? as f64;
    let [lower, higher] = [place.floor(), place.ceil()].map(|index| sorted[index as usize]);
    Some(match between {
        Between::Interpolated => lower + place.fract() * (higher - lower),
        Between::Nearest => sorted[place.round() as usize],
        Between::Lower => lower,
        Between::Higher => higher,
    })
}

pub fn median(values: impl IntoIterator<Item = f64>, between: Between) -> Option<f64> {
    quantile(&sorted(values), 0.5, between)
}

/// The interpolated quantile of values in any order, or 0 for none.
pub fn percentile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    quantile(&sorted(values), share, Between::Interpolated).unwrap_or(0.0)
}

/// Local linear regression at `x` (Cleveland 1979): the line through the points within `reach`, each `[x, y, weight]`,
/// whose weights are tapered by (1 − |distance/reach|³)³. None if they do not fix a line.
pub fn local_line(points: &[[f64; 3]], x: f64, reach: f64) -> Option<f64> {
    let [mut total, mut along, mut squared, mut height, mut product] = [0.0; 5];
    for &[at, y, weight] in points {
        let offset = (at - x) / reach;
        let weight = weight * (1.0 - offset.abs().powi(3)).max(0.0).powi(3);
        total += weight;
        along += weight * offset;
        squared += weight * offset * offset;
        height += weight * y;
        product += weight * offset * y;
    }
    let determinant = total * squared - along * along;
    (determinant > 1e-9 * total * total).then(|| (squared * height - along * product) / determinant)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_those_of_numpy_under_each_method() {
        let methods = [Between::Interpolated, Between::Nearest, Between::Lower, Between::Higher];
        let at = |share| methods.map(|between| quantile(&[1.0, 2.0, 4.0, 8.0], share, between).unwrap());
        assert_eq!([0.25, 0.75, 1.0].map(at), [[1.75, 2.0, 1.0, 2.0], [5.0, 4.0, 4.0, 8.0], [8.0; 4]]);
        assert_eq!(median([8.0, 1.0, 4.0, 2.0], Between::Interpolated), Some(3.0));
        assert_eq!(median([], Between::Lower), None);
    }

    #[test]
    fn a_local_line_follows_a_line_to_its_ends_and_ignores_what_is_far() {
        let points: Vec<[f64; 3]> =
            (0..10).map(f64::from).map(|x| [x, if x < 5.0 { 2.0 + 3.0 * x } else { 0.0 }, 1.0 + x]).collect();
        assert!((local_line(&points, 0.0, 4.5).unwrap() - 2.0).abs() < 1e-12);
        assert_eq!(local_line(&points, 9.0, 0.5), None);
    }
}
