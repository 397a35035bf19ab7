//! Semivariance against distance, and the model that is fitted to it. The bins and the weights are gstat's defaults.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::samples::{FieldSample, distance};
use super::settings::{Pooling, VariogramShape};
use crate::base::statistics::{ends, percentile};
use crate::ocean::Month;

const BINS: usize = 15;
const FEWEST_BINS: usize = 3;
/// A month with fewer samples has too few pairs for a fit of its own.
const FEWEST_IN_A_MONTH: usize = 15;
/// More samples than this are thinned evenly before they are paired.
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
    /// The correlation at a distance that is given in ranges.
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
    /// The covariance of two different samples, which leaves out the nugget.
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

    /// The least-squares fit, weighted by pairs over squared distance. None with too few bins, or with no variation.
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
            (low, high) = (low.max(model.range.ln() - step), high.min(model.range.ln() + step));
            best = Some(model);
        }
        best
    }

    /// The best model of this range with no negative sill, and its misfit. It is a weighted regression of the
    /// semivariance y on x = 1 - correlation(distance / range): y = nugget + partial_sill x.
    fn at_range(shape: VariogramShape, range: f64, bins: &[Bin], cutoff: f64) -> (Self, f64) {
        // Repeated samples at one place would otherwise have all the weight.
        let weight = |bin: &Bin| bin.pairs / (bin.distance / cutoff).max(0.25 / BINS as f64).powi(2);
        let x_of = |bin: &Bin| 1.0 - shape.correlation(bin.distance / range);
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            bins.iter().map(|bin| weight(bin) * term(x_of(bin), bin.semivariance)).sum()
        };
        let (w, x, y) = (sum(&|_, _| 1.0), sum(&|x, _| x), sum(&|_, y| y));
        let (xx, xy) = (sum(&|x, _| x * x), sum(&|x, y| x * y));
        let spread = w * xx - x * x;
        let slope = if spread > 1e-9 * w * xx { (w * xy - x * y) / spread } else { 0.0 };
        // A pure nugget, the free fit, and no nugget.
        let candidates = [[y / w, 0.0], [(y - slope * x) / w, slope], [0.0, xy / xx]];
        let allowed = candidates.into_iter().filter(|sills| sills.iter().all(|sill| *sill >= 0.0));
        let fits = allowed.map(|[nugget, partial_sill]| {
            (Self { shape, nugget, partial_sill, range }, sum(&|x, y| (y - nugget - partial_sill * x).powi(2)))
        });
        let best = fits.reduce(|best, next| if next.1 < best.1 * (1.0 - 1e-12) { next } else { best });
        best.expect("a pure nugget is never negative")
    }
}

pub struct Variogram {
    pub cutoff: f64,
    pub pooled: Vec<Bin>,
    /// Each month's bins, with its own fit if it has samples enough.
    pub months: Vec<(Month, Vec<Bin>, Option<VariogramModel>)>,
    pub model: VariogramModel,
}

/// Bins that hold the totals over their pairs, and not yet the means.
type BinSums = [Bin; BINS];

fn sums(samples: &[&FieldSample], cutoff: f64) -> BinSums {
    let every = samples.len().div_ceil(MOST_PAIRED).max(1);
    let kept: Vec<_> = samples.iter().step_by(every).map(|sample| (sample.point, sample.value)).collect();
    let mut sums: BinSums = Default::default();
    for (i, (point, value)) in kept.iter().enumerate() {
        for (other, its_value) in &kept[..i] {
            let distance = distance(point, other);
            if let Some(bin) = sums.get_mut((distance * (BINS as f64 / cutoff)) as usize) {
                let semivariance = 0.5 * (value - its_value) * (value - its_value);
                *bin = bin.plus(&Bin { pairs: 1.0, distance, semivariance });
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
        let diagonal = distance(&corners.map(|ends| ends[0]), &corners.map(|ends| ends[1]));
        let cutoff = Some(cutoff.unwrap_or(diagonal / 3.0)).filter(|cutoff| cutoff.is_normal())?;
        let mut groups = BTreeMap::<Option<Month>, Vec<&FieldSample>>::new();
        for sample in samples {
            let month = sample.day.filter(|_| pooling != Pooling::Timeless).map(|day| day.month());
            groups.entry(month).or_default().push(sample);
        }
        let of_group = |(month, samples): (Option<Month>, Vec<&FieldSample>)| {
            let sums = sums(&samples, cutoff);
            let has_own_fit = month.is_some() && samples.len() >= FEWEST_IN_A_MONTH;
            (month, sums, if has_own_fit { VariogramModel::fitted(shape, &means(&sums), cutoff) } else { None })
        };
        let groups: Vec<_> = groups.into_par_iter().map(of_group).collect();
        let add = |all: BinSums, sums: &BinSums| std::array::from_fn(|i| all[i].plus(&sums[i]));
        let pooled = means(&groups.iter().map(|(_, sums, _)| sums).fold(BinSums::default(), add));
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
