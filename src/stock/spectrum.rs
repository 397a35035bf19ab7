//! A series' singular spectrum (Vautard and Ghil 1989) against that of red noise (Rising and Lai's supplement C).

use std::f64::consts::TAU;

use faer::{Mat, Side};
use rayon::prelude::*;

use super::correlation::{autocovariances, red_noise};
use super::{caution, draws};
use crate::base::statistics::percentile;
use crate::base::{Problem, Result};
use crate::data::Series;

const SURROGATES: u64 = 200;
const USUAL_WINDOW: usize = 120;
const FEWEST_VALUES: usize = 12;

pub struct SpectralComponent {
    /// Its eigenvalue's share of the variance.
    pub share: f64,
    /// The 95th percentile of the share at this rank, in red noise with the series' persistence and gaps.
    pub noise: f64,
    /// The period in steps of the eigenvector's strongest wave. None for a trend, or a wave of over twice the window.
    pub period: Option<f64>,
}

pub struct Spectrum {
    pub series: Series,
    /// The components, largest first. There are as many as the window has steps.
    pub components: Vec<SpectralComponent>,
}

/// The matrix of lagged correlations, ρ(k) (1 - k/n) / window at k = |i - j|. The taper, which is the share of the
/// pairs that each lag has, keeps the eigenvalues from being negative.
fn lagged(values: &[Option<f64>], window: usize) -> Mat<f64> {
    let covariances = autocovariances(values, window - 1);
    Mat::from_fn(window, window, |i, j| {
        covariances[i.abs_diff(j)] / covariances[0] * (1.0 - i.abs_diff(j) as f64 / values.len() as f64) / window as f64
    })
}

fn period(vector: faer::ColRef<f64>) -> Option<f64> {
    let finest = 16 * vector.nrows();
    // The periodogram: (Σ x sin ωi)² + (Σ x cos ωi)².
    let power = |turn: f64| {
        let sum = |wave: fn(f64) -> f64| vector.iter().enumerate().map(|(i, x)| x * wave(turn * i as f64)).sum::<f64>();
        sum(f64::sin).powi(2) + sum(f64::cos).powi(2)
    };
    let powers = (0..=finest / 2).map(|cycles| (cycles, power(TAU * cycles as f64 / finest as f64)));
    let (strongest, _) = powers.max_by(|a, b| a.1.total_cmp(&b.1))?;
    (strongest >= 8).then(|| finest as f64 / strongest as f64)
}

impl Spectrum {
    /// The window is by default a third of the series, up to 120 steps.
    pub fn new(series: Series, window: Option<usize>, seed: u64) -> Result<Self> {
        series.check_varies()?;
        let values = &series.values;
        let count = series.known().count();
        let window = window.unwrap_or((count / 3).clamp(2, USUAL_WINDOW));
        let needed = FEWEST_VALUES.max(2 * window);
        if count < needed {
            let cause = format!("has too few values for a window of {window}: {count}, where {needed} are needed");
            return Err(series.problem(&cause, "Use a longer series, or a shorter window"));
        }
        let failed = |_| series.problem("has a spectrum that cannot be worked out", "Try another window");
        let eigen = lagged(values, window).self_adjoint_eigen(Side::Lower).map_err(failed)?;
        let first = autocovariances(values, 1);
        let persistence = (first[1] / first[0]).clamp(-0.99, 0.99);
        let surrogate = |number: u64| {
            let mut rng = draws(seed, number);
            let pairs = values.iter().zip(red_noise(persistence, &mut rng));
            let noise: Vec<_> = pairs.map(|(value, noise)| value.map(|_| noise)).collect();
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

    /// The components among the leading ten that stand above red noise, with their ranks from 1.
    pub fn outstanding(&self) -> impl Iterator<Item = (usize, &SpectralComponent)> {
        let leading = (1..).zip(&self.components).take(10.min(self.components.len() / 2));
        leading.filter(|(_, component)| component.share > component.noise)
    }

    pub fn cautions(&self) -> Vec<Problem> {
        let gaps = self.series.values.len() - self.series.known().count();
        let cause = format!("{gaps} of the series' values are missing");
        Vec::from_iter(caution(gaps > 0, cause, "Each lag uses the pairs that it has"))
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
        let sine = |month: i32| (TAU * f64::from(month) / 6.0).sin();
        let wave = spectrum(noise(0).iter().zip(0..).map(|(noise, month)| 0.1 * noise + sine(month)).collect());
        assert!(wave.outstanding().map(|(rank, _)| rank).eq([1, 2]));
        assert!((wave.components.iter().map(|component| component.share).sum::<f64>() - 1.0).abs() < 1e-6);
        for component in &wave.components[..2] {
            assert!((component.share - 0.5).abs() < 0.05 && (component.period.unwrap() - 6.0).abs() < 0.2);
        }
        let spectra = (0..20).map(|seed| spectrum(noise(seed)));
        assert!(spectra.filter(|found| found.components[0].share > found.components[0].noise).count() <= 3);
    }
}
