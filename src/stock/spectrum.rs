//! The singular spectrum of a series, after Vautard and Ghil (1989), against that of red noise (Rising and Lai's supplement C).

use std::f64::consts::TAU;

use faer::{Mat, Side};
use rayon::prelude::*;

use super::correlation::{autocovariances, red_noise};
use super::draws;
use crate::base::statistics::percentile;
use crate::base::{Problem, Result};
use crate::data::Series;

const SURROGATES: u64 = 200;
const USUAL_WINDOW: usize = 120;
const FEWEST_VALUES: usize = 12;

pub struct SpectralComponent {
    /// Its eigenvalue's share of the variance.
    pub share: f64,
    /// What red noise of the series' persistence and gaps gives for that rank, 19 times in 20 or less.
    pub noise: f64,
    /// In steps, of the strongest wave in its eigenvector. None for a trend, or a wave of over twice the window.
    pub period: Option<f64>,
}

pub struct Spectrum {
    pub series: Series,
    /// The largest first. There are as many as the window has steps.
    pub components: Vec<SpectralComponent>,
}

/// The lagged correlations, tapered by the share of the pairs that each has, which keeps the eigenvalues from being negative.
fn lagged(values: &[Option<f64>], window: usize) -> Mat<f64> {
    let covariances = autocovariances(values, window - 1);
    Mat::from_fn(window, window, |i, j| {
        covariances[i.abs_diff(j)] / covariances[0] * (1.0 - i.abs_diff(j) as f64 / values.len() as f64) / window as f64
    })
}

fn period(vector: faer::ColRef<f64>) -> Option<f64> {
    let finest = 16 * vector.nrows();
    let power = |turn: f64| {
        [f64::sin, f64::cos]
            .map(|wave| vector.iter().enumerate().map(|(i, x)| x * wave(turn * i as f64)).sum::<f64>().powi(2))
            .iter()
            .sum::<f64>()
    };
    let strongest = (0..=finest / 2)
        .map(|cycles| (cycles, power(TAU * cycles as f64 / finest as f64)))
        .max_by(|a, b| a.1.total_cmp(&b.1))?
        .0;
    (strongest >= 8).then(|| finest as f64 / strongest as f64)
}

impl Spectrum {
    /// With no window it is a third of the series, up to 120 steps.
    pub fn new(series: Series, window: Option<usize>, seed: u64) -> Result<Self> {
        series.check_varies()?;
        let (values, count) = (&series.values, series.known().count());
        let window = window.unwrap_or((count / 3).clamp(2, USUAL_WINDOW));
        if count < FEWEST_VALUES.max(2 * window) {
            return Err(series.problem(
                &format!(
                    "has too few values for a window of {window}: {count}, where {} are needed",
                    FEWEST_VALUES.max(2 * window)
                ),
                "Use a longer series, or a shorter window",
            ));
        }
        let failed = |_| series.problem("has a spectrum that cannot be worked out", "Try another window");
        let eigen = lagged(values, window).self_adjoint_eigen(Side::Lower).map_err(failed)?;
        let first = autocovariances(values, 1);
        let surrogate = |number: u64| {
            let noise: Vec<_> = values
                .iter()
                .zip(red_noise((first[1] / first[0]).clamp(-0.99, 0.99), &mut draws(seed, number)))
                .map(|(value, noise)| value.map(|_| noise))
                .collect();
            lagged(&noise, window).self_adjoint_eigenvalues(Side::Lower).ok()
        };
        let surrogates: Vec<Vec<f64>> = (0..SURROGATES).into_par_iter().filter_map(surrogate).collect();
        let component = |i: usize| SpectralComponent {
            share: eigen.S()[i].max(0.0),
            noise: percentile(surrogates.iter().map(|own| own[i]), 0.95).max(0.0),
            period: period(eigen.U().col(i)),
        };
        Ok(Self { components: (0..window).into_par_iter().rev().map(component).collect(), series })
    }

    /// Those of the leading ten that stand above red noise, with their ranks from 1.
    pub fn outstanding(&self) -> impl Iterator<Item = (usize, &SpectralComponent)> {
        (1..)
            .zip(&self.components)
            .take(10.min(self.components.len() / 2))
            .filter(|(_, component)| component.share > component.noise)
    }

    pub fn cautions(&self) -> Vec<Problem> {
        let gaps = self.series.values.len() - self.series.known().count();
        Vec::from_iter((gaps > 0).then(|| {
            Problem::new(format!("{gaps} of the series' values are missing"), "Each lag uses the pairs that it has")
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ocean::Stride;

    #[test]
    fn a_wave_is_a_pair_of_components_and_red_noise_seldom_is() {
        let noise = |seed: u64| red_noise(0.5, &mut draws(seed, 999)).take(240).collect::<Vec<f64>>();
        let spectrum =
            |values: Vec<f64>| Spectrum::new(Series::for_test("x", Stride::Months(1), values), Some(24), 1).unwrap();
        let wave = spectrum(
            noise(0).iter().zip(0..).map(|(noise, month)| 0.1 * noise + (TAU * f64::from(month) / 6.0).sin()).collect(),
        );
        assert!(
            wave.outstanding().map(|(rank, _)| rank).eq([1, 2])
                && (wave.components.iter().map(|own| own.share).sum::<f64>() - 1.0).abs() < 1e-6
        );
        assert!(
            wave.components[..2]
                .iter()
                .all(|own| (own.share - 0.5).abs() < 0.05 && (own.period.unwrap() - 6.0).abs() < 0.2)
        );
        assert!(
            (0..20)
                .map(|seed| spectrum(noise(seed)))
                .filter(|found| found.components[0].share > found.components[0].noise)
                .count()
                <= 3
        );
    }
}
