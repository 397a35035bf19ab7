//! Semivariance against distance, and the model that is fitted to it. The bins and the weights are gstat's defaults.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::samples::{FieldSample, distance};
use super::settings::{Pooling, VariogramShape};
use crate::base::statistics::{ends, percentile};
use crate::ocean::Month;

const BINS: usize = 15;
const FEWEST_BINS: usize = 3;
/// A month with fewer has too few pairs for a fit of its own.
const FEWEST_IN_A_MONTH: usize = 15;
/// Of more samples than this, every second or third is paired.
const MOST_PAIRED: usize = 6000;

#[derive(Clone, Copy, Debug, Default)]
pub struct Bin {
    pub pairs: f64,
    pub distance: f64,
    pub semivariance: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct VariogramModel {
    pub shape: VariogramShape,
    pub nugget: f64,
    pub partial_sill: f64,
    pub range: f64,
}

impl VariogramShape {
    /// At a distance in ranges.
    fn correlation(self, distance: f64) -> f64 {
        match self {
            Self::Spherical if distance >= 1.0 => 0.0,
            Self::Spherical => 1.0 - distance * (1.5 - 0.5 * distance * distance),
            Self::Exponential => (-distance).exp(),
            Self::Gaussian => (-distance * distance).exp(),
        }
    }
}

impl VariogramModel {
    /// Between two samples, and so without the nugget.
    pub fn covariance(&self, distance: f64) -> f64 {
        self.partial_sill * self.shape.correlation(distance / self.range)
    }

    pub fn sill(&self) -> f64 {
        self.nugget + self.partial_sill
    }

    pub fn semivariance(&self, distance: f64) -> f64 {
        self.sill() - self.covariance(distance)
    }

    /// The distance at which the correlation has fallen to 1/e.
    pub fn reach(&self) -> f64 {
        self.range * if self.shape == VariogramShape::Spherical { 0.4523 } else { 1.0 }
    }

    /// By least squares, weighted by pairs over squared distance. None with too few bins, or with no variation.
    pub fn fitted(shape: VariogramShape, bins: &[Bin], cutoff: f64) -> Option<Self> {
        const GRID: usize = 60;
        if bins.len() < FEWEST_BINS || bins.iter().all(|bin| bin.semivariance == 0.0) {
            return None;
        }
        let (mut low, mut high) = ((cutoff / 50.0).ln(), (3.0 * cutoff).ln());
        // The misfit may have several minima in the range, so each pass searches a grid round the best of the last.
        let mut best = None;
        for _ in 0..5 {
            let step = (high - low) / GRID as f64;
            let tried = (0..=GRID).map(|i| Self::at_range(shape, (low + step * i as f64).exp(), bins, cutoff));
            let model = tried.min_by(|a, b| a.1.total_cmp(&b.1))?.0;
            (low, high, best) = (low.max(model.range.ln() - step), high.min(model.range.ln() + step), Some(model));
        }
        best
    }

    /// With the best nugget and sill that are not negative, and its misfit.
    fn at_range(shape: VariogramShape, range: f64, bins: &[Bin], cutoff: f64) -> (Self, f64) {
        // Repeated samples at one place would otherwise have all the weight.
        let weight = |bin: &Bin| bin.pairs / (bin.distance / cutoff).max(0.25 / BINS as f64).powi(2);
        let sum = |term: &dyn Fn(f64, f64) -> f64| {
            bins.iter()
                .map(|bin| weight(bin) * term(1.0 - shape.correlation(bin.distance / range), bin.semivariance))
                .sum::<f64>()
        };
        let (w, x, y, xx, xy) =
            (sum(&|_, _| 1.0), sum(&|x, _| x), sum(&|_, y| y), sum(&|x, _| x * x), sum(&|x, y| x * y));
        let spread = w * xx - x * x;
        let slope = if spread > 1e-9 * w * xx { (w * xy - x * y) / spread } else { 0.0 };
        let tried = [[y / w, 0.0], [(y - slope * x) / w, slope], [0.0, xy / xx]]
            .into_iter()
            .filter(|sills| sills.iter().all(|sill| *sill >= 0.0));
        let judged = tried.map(|[nugget, partial_sill]| {
            (Self { shape, nugget, partial_sill, range }, sum(&|x, y| (y - nugget - partial_sill * x).powi(2)))
        });
        judged
            .reduce(|best, next| if next.1 < best.1 * (1.0 - 1e-12) { next } else { best })
            .expect("a pure nugget is never negative")
    }
}

pub struct Variogram {
    pub cutoff: f64,
    pub pooled: Vec<Bin>,
    /// With the fit of each that has samples enough.
    pub months: Vec<(Month, Vec<Bin>, Option<VariogramModel>)>,
    pub model: VariogramModel,
}

/// Totals, which become means.
type BinSums = [Bin; BINS];

fn sums(samples: &[&FieldSample], cutoff: f64) -> BinSums {
    let kept: Vec<_> = samples
        .iter()
        .step_by(samples.len().div_ceil(MOST_PAIRED).max(1))
        .map(|sample| (sample.point, sample.value))
        .collect();
    let mut sums: BinSums = Default::default();
    for (i, (point, value)) in kept.iter().enumerate() {
        for (other, its_value) in &kept[..i] {
            let distance = distance(point, other);
            if let Some(bin) = sums.get_mut((distance * (BINS as f64 / cutoff)) as usize) {
                *bin = bin.plus(&Bin {
                    pairs: 1.0,
                    distance,
                    semivariance: 0.5 * (value - its_value) * (value - its_value),
                });
            }
        }
    }
    sums
}

impl Bin {
    fn plus(&self, other: &Self) -> Self {
        Self {
            pairs: self.pairs + other.pairs,
            distance: self.distance + other.distance,
            semivariance: self.semivariance + other.semivariance,
        }
    }
}

fn means(sums: &BinSums) -> Vec<Bin> {
    sums.iter()
        .filter(|bin| bin.pairs > 0.0)
        .map(|bin| Bin { distance: bin.distance / bin.pairs, semivariance: bin.semivariance / bin.pairs, ..*bin })
        .collect()
}

impl Variogram {
    /// None if the pairs are too few, or do not differ.
    pub fn new(samples: &[FieldSample], shape: VariogramShape, pooling: Pooling, cutoff: Option<f64>) -> Option<Self> {
        let corners: [[f64; 2]; 3] = std::array::from_fn(|axis| ends(samples.iter().map(|sample| sample.point[axis])));
        let cutoff = Some(cutoff.unwrap_or(distance(&corners.map(|ends| ends[0]), &corners.map(|ends| ends[1])) / 3.0))
            .filter(|cutoff| cutoff.is_normal())?;
        let mut groups = BTreeMap::<Option<Month>, Vec<&FieldSample>>::new();
        for sample in samples {
            groups
                .entry(sample.day.filter(|_| pooling != Pooling::Timeless).map(|day| day.month()))
                .or_default()
                .push(sample);
        }
        let of_group = |(month, samples): (Option<Month>, Vec<&FieldSample>)| {
            let sums = sums(&samples, cutoff);
            (
                month,
                sums,
                month
                    .filter(|_| samples.len() >= FEWEST_IN_A_MONTH)
                    .and_then(|_| VariogramModel::fitted(shape, &means(&sums), cutoff)),
            )
        };
        let groups: Vec<_> = groups.into_par_iter().map(of_group).collect();
        let pooled = means(
            &groups.iter().fold(BinSums::default(), |all, (_, sums, _)| std::array::from_fn(|i| all[i].plus(&sums[i]))),
        );
        let months: Vec<_> =
            groups.iter().filter_map(|(month, sums, model)| Some(((*month)?, means(sums), *model))).collect();
        let fits = || months.iter().filter_map(|(.., model)| *model);
        let median = |part: fn(VariogramModel) -> f64| percentile(fits().map(part), 0.5);
        let model = match pooling {
            Pooling::MonthlyMedian => fits().next().map(|_| VariogramModel {
                shape,
                nugget: median(|fit| fit.nugget),
                partial_sill: median(|fit| fit.partial_sill),
                range: median(|fit| fit.range),
            }),
            _ => VariogramModel::fitted(shape, &pooled, cutoff),
        };
        Some(Self { cutoff, pooled, model: model.filter(|model| model.sill().is_normal())?, months })
    }
}
