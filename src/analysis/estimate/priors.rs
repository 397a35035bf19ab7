//! What is believed of the parameters before the data are seen, and how wide that belief is.

use faer::Mat;

use super::free_parameters::FreeParameters;
use crate::base::{Choice, choice};
use crate::fit::{Prior, TableEffect, WidthFamily};
use crate::model::{LOG_DIFFUSION_DEVIATION, Priors, Quantity, QuantityPrior, VELOCITY_DEVIATION};
use crate::movement::WeightRole;

/// The prior's deviation along a spline of preference: for cohorts, and for single tags, which tell it far better.
const PREFERENCE_DEVIATION: [f64; 2] = [2.0, 10.0];

impl Priors {
    /// The factors on the default prior's deviations, unless the data choose them.
    pub fn widths(self) -> PriorWidths {
        PriorWidths::all(if self == Self::Wide { 3.0 } else { 1.0 })
    }
}

choice! {
    /// The parts of the movement that may vary.
    MovementPart {
        U = ("u", "u", "Eastward advection."),
        V = ("v", "v", "Northward advection."),
        LogD = ("log_D", "log D", "Diffusion."),
        Preference = ("preference", "preference", "Habitat preference."),
        Weights = ("weights", "weights", "Those of a network."),
    }
}

choice! {
    /// What a part varies across.
    Across {
        Rest = ("rest", "The rest", "All that the other two leave: one region in one season, the knots of a spline, or the weights."),
        Regions = ("regions", "Regions", "The means of the regions over the seasons."),
        Seasons = ("seasons", "Seasons", "The means of the seasons over the regions."),
    }
}

/// Parameters that share a width.
pub type PriorFamily = (MovementPart, Across);

/// For each part, and what it varies across, the factor on the default prior's deviations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PriorWidths([[f64; 3]; 5]);

impl PriorWidths {
    pub fn all(width: f64) -> Self {
        Self([[width; 3]; 5])
    }

    fn get(&self, (part, across): PriorFamily) -> f64 {
        self.0[part as usize][across as usize]
    }

    pub fn of(&self, varying: &[PriorFamily]) -> Vec<f64> {
        varying.iter().map(|&own| self.get(own)).collect()
    }

    pub fn with(mut self, widths: impl IntoIterator<Item = (PriorFamily, f64)>) -> Self {
        widths.into_iter().for_each(|((part, across), width)| self.0[part as usize][across as usize] = width);
        self
    }

    /// The geometric mean over some families, which is exact if they are all alike.
    pub fn typical(&self, varying: &[PriorFamily]) -> f64 {
        match &self.of(varying)[..] {
            [] => self.get(Default::default()),
            [first, rest @ ..] if rest.iter().all(|width| width == first) => *first,
            all => (all.iter().map(|width| width.ln()).sum::<f64>() / all.len() as f64).exp(),
        }
    }
}

impl FreeParameters {
    fn named(&self, name: Quantity) -> impl Iterator<Item = usize> {
        (0..self.parameters.len()).filter(move |&i| self.key(i).name == name)
    }

    /// The prior that other experiments' measurements give. They are data, so they count even with no prior.
    pub fn measurements(&self) -> Prior {
        let mut prior = Prior::default();
        self.measured.iter().for_each(|&(i, mean, deviation)| prior.hold(i, mean, deviation));
        prior
    }

    /// The part of the prior that has no width.
    pub fn fixed_prior(&self) -> Prior {
        let mut prior = self.measurements();
        for (i, rule) in self.priors.iter().enumerate() {
            match *rule {
                QuantityPrior::Normal { mean, deviation } => prior.hold(i, mean, deviation),
                // Parts are pooled below, and the rest have a width.
                QuantityPrior::Flat | QuantityPrior::PooledParts(_) => {}
                QuantityPrior::PooledPatches(_) | QuantityPrior::WithDiffusion(_) | QuantityPrior::OfWeight => {}
            }
        }
        let kind = |i: &usize| (self.key(*i).name, self.key(*i).fleet);
        let all: Vec<usize> = (0..self.parameters.len()).collect();
        for parts in all.chunk_by(|a, b| kind(a) == kind(b)) {
            if let QuantityPrior::PooledParts(deviation) = self.priors[parts[0]] {
                prior.pool_with_zero(parts.into(), deviation);
            }
        }
        prior
    }

    /// A quantity's places by season and region, if the data set the prior and the quantity is free in every one of
    /// several regions and several seasons.
    fn table_of(&self, name: Quantity) -> Option<Vec<Vec<usize>>> {
        let all: Vec<usize> = self.named(name).collect();
        let key = |i: usize| self.key(i);
        let rows: Vec<Vec<usize>> = all.chunk_by(|&a, &b| key(a).season == key(b).season).map(Vec::from).collect();
        let regions = |row: &[usize]| row.iter().map(|&i| key(i).region).collect::<Vec<_>>();
        let is_whole = rows.len() > 1 && rows[0].len() > 1 && rows.iter().all(|row| regions(row) == regions(&rows[0]));
        (self.estimates_prior && is_whole).then_some(rows)
    }

    /// One family's prior, at a width of 1.
    fn prior_of(&self, (part, across): PriorFamily) -> Prior {
        let mut prior = Prior::default();
        let of_patches = match part {
            MovementPart::U => Some(Quantity::U),
            MovementPart::V => Some(Quantity::V),
            MovementPart::LogD => Some(Quantity::D),
            MovementPart::Preference | MovementPart::Weights => None,
        };
        if let Some(name) = of_patches
            && let Some(QuantityPrior::PooledPatches(deviation)) = self.named(name).next().map(|i| self.priors[i])
        {
            match (self.table_of(name), across) {
                (Some(table), Across::Seasons) => prior.pool_effect(&table, TableEffect::Rows, deviation),
                (Some(table), Across::Regions) => prior.pool_effect(&table, TableEffect::Columns, deviation),
                (Some(table), Across::Rest) => prior.pool_effect(&table, TableEffect::Interaction, deviation),
                (None, Across::Rest) => prior.pool(self.named(name).collect(), deviation),
                (None, _) => {}
            }
        }
        if across != Across::Rest {
            return prior;
        }
        for (i, rule) in self.priors.iter().enumerate() {
            if let (QuantityPrior::WithDiffusion(deviation), MovementPart::LogD) = (*rule, part) {
                prior.hold(i, 0.0, deviation);
            }
        }
        let preference = PREFERENCE_DEVIATION[usize::from(!self.counts_returns)];
        for curve in self.weights.chunk_by(|a, b| a.1.curve == b.1.curve) {
            let indices: Vec<usize> = curve.iter().map(|(i, _)| *i).collect();
            match (curve[0].1.role, part) {
                (WeightRole::Preference, MovementPart::Preference) => prior.pool_with_zero(indices, preference),
                // Splines of u and of v share a width.
                (WeightRole::Drift, MovementPart::U) => prior.pool_with_zero(indices, VELOCITY_DEVIATION),
                (WeightRole::LogDiffusion, MovementPart::LogD) => {
                    prior.pool_with_zero(indices, LOG_DIFFUSION_DEVIATION)
                }
                (WeightRole::Input | WeightRole::Bias | WeightRole::Output, MovementPart::Weights) => {
                    prior.hold(indices[0], 0.0, self.drivers.decay)
                }
                (WeightRole::PaperInput, MovementPart::Weights) if self.drivers.paper.penalty > 0.0 => {
                    // penalty · w² = w²/(2σ²)
                    prior.hold(indices[0], 0.0, 1.0 / (2.0 * self.drivers.paper.penalty).sqrt())
                }
                _ => {}
            }
        }
        prior
    }

    pub fn prior(&self, widths: PriorWidths) -> Prior {
        let mut prior = self.fixed_prior();
        self.varying().into_iter().for_each(|own| prior.add(self.prior_of(own), widths.get(own)));
        prior
    }

    /// The families that this model has.
    pub fn varying(&self) -> Vec<PriorFamily> {
        let all = MovementPart::ALL.iter().flat_map(|&part| Across::ALL.iter().map(move |&across| (part, across)));
        all.filter(|&own| self.prior_of(own).rank() > 0).collect()
    }

    /// The prior's curvature and rank for each family of [`Self::varying`].
    pub fn families(&self) -> Vec<WidthFamily> {
        let size = self.parameters.len();
        let family = |own: PriorFamily| {
            let prior = self.prior_of(own);
            let mut curvature = Mat::zeros(size, size);
            prior.add_curvature(&mut curvature);
            WidthFamily::new(curvature, prior.rank())
        };
        self.varying().into_iter().map(family).collect()
    }
}
