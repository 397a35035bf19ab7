//! What is believed of the parameters before the data are seen, and how wide that belief is.

use faer::Mat;

use super::Quantity;
use super::parameters::TYPICAL_LOG_F;
use super::posterior::Scales;
use super::refinements::USUAL_RESIDENT_SHARE;
use crate::base::{Choice, choice};
use crate::fit::{Effect, Family, Prior, Scale};
use crate::likelihood::Engine;
use crate::movement::Role;

/// The deviations of the default prior, on the scales of estimation.
const VELOCITY_DEVIATION: f64 = 2.0;
const LOG_DIFFUSION_DEVIATION: f64 = 1.0;
const LOG_CATCHABILITY_DEVIATION: f64 = 3.0;
/// For cohorts, and for tags one by one.
const PREFERENCE_DEVIATION: [f64; 2] = [2.0, 10.0];
/// Those of the logarithms of Dy over Dx, of q through the year, and of M and selectivity by class; and of the background's shares.
const ANISOTROPY_DEVIATION: f64 = 0.5;
const SEASONAL_DEVIATION: f64 = 0.5;
const CLASS_DEVIATION: f64 = 1.0;
const BACKGROUND_DEVIATION: f64 = 2.0;
/// Of the logit of the residents' share, and of the logarithm of their D. It holds each where the data show no residents.
const RESIDENT_DEVIATION: f64 = 2.0;

choice! {
    /// What is believed before the data are seen.
    Priors {
        Default = ("default", "Default", "Draws each region and season towards a common value, with deviations of 2 nautical miles a day for u and v and 1 for log D, or splines towards flat, or a network's weights towards 0. It also holds a fleet that has no recaptures."),
        Estimated = ("estimated", "Set by the data", "Estimates how far movement varies between regions, between seasons, along splines and in a network, allowing for schools. It takes the widest prior that the data allow, so that the intervals hold."),
        Wide = ("wide", "Wide", "The default with three times its deviations, for movement that differs much between regions and seasons."),
        Auto = ("auto", "Cross-validated", "Draws them as strongly as best predicts held-out releases. It takes some thirty fits to choose."),
        None = ("none", "None", "Plain maximum likelihood. Regions with few recaptures may then keep the fit from converging."),
    }
}

impl Priors {
    /// What multiplies the default's deviations, unless the data choose that.
    pub fn widths(self) -> Widths {
        Widths::all(if self == Self::Wide { 3.0 } else { 1.0 })
    }
}

choice! {
    /// The parts of the movement that may vary.
    Part {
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
pub type Varying = (Part, Across);

/// For each part, and what it varies across, the factor on the default prior's deviations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Widths([[f64; 3]; 5]);

impl Widths {
    pub fn all(width: f64) -> Self {
        Self([[width; 3]; 5])
    }

    fn get(&self, (part, across): Varying) -> f64 {
        self.0[part as usize][across as usize]
    }

    pub fn of(&self, varying: &[Varying]) -> Vec<f64> {
        varying.iter().map(|&own| self.get(own)).collect()
    }

    pub fn with(mut self, widths: impl IntoIterator<Item = (Varying, f64)>) -> Self {
        widths.into_iter().for_each(|((part, across), width)| self.0[part as usize][across as usize] = width);
        self
    }

    /// The geometric mean over some families, which is exact if they are all alike.
    pub fn typical(&self, varying: &[Varying]) -> f64 {
        match &self.of(varying)[..] {
            [] => self.get(Default::default()),
            [first, rest @ ..] if rest.iter().all(|width| width == first) => *first,
            all => (all.iter().map(|width| width.ln()).sum::<f64>() / all.len() as f64).exp(),
        }
    }
}

impl Scales {
    fn named(&self, name: Quantity) -> impl Iterator<Item = usize> {
        (0..self.free.len()).filter(move |&i| self.free[i].key.name == name)
    }

    /// Other experiments are data, so they count even with no prior.
    pub(super) fn measurements(&self) -> Prior {
        let mut prior = Prior::default();
        self.measured.iter().for_each(|&(i, mean, deviation)| prior.hold(i, mean, deviation));
        prior
    }

    /// The part of the prior that has no width.
    pub(super) fn fixed_prior(&self) -> Prior {
        let mut prior = self.measurements();
        for (i, parameter) in self.free.iter().enumerate() {
            match (parameter.key.name, parameter.key.fleet) {
                (Quantity::Q, Some(fleet)) => {
                    prior.hold(i, TYPICAL_LOG_F - self.mean_effort[fleet.0].ln(), LOG_CATCHABILITY_DEVIATION)
                }
                (Quantity::DyRatio, _) if parameter.key.region.is_none() => {
                    prior.hold(i, 0.0, 2.0 * ANISOTROPY_DEVIATION)
                }
                (Quantity::Current | Quantity::Eddy, _) => prior.hold(i, 0.0, BACKGROUND_DEVIATION),
                (Quantity::ResidentShare, _) => {
                    prior.hold(i, Scale::Logit.to_estimated(USUAL_RESIDENT_SHARE), RESIDENT_DEVIATION)
                }
                (Quantity::ResidentD, _) => prior.hold(i, self.usual_resident_d.ln(), RESIDENT_DEVIATION),
                _ => {}
            }
        }
        let kind = |i: &usize| (self.free[*i].key.name, self.free[*i].key.fleet);
        let ratios: Vec<usize> = (0..self.free.len()).filter(|&i| self.free[i].key.part.is_some()).collect();
        for parts in ratios.chunk_by(|a, b| kind(a) == kind(b)) {
            let is_seasonal = kind(&parts[0]).0 == Quantity::QRatio;
            prior.pool_with_zero(parts.into(), if is_seasonal { SEASONAL_DEVIATION } else { CLASS_DEVIATION });
        }
        prior
    }

    /// By season and region, if the data set the prior and each of several regions and seasons has a free value of its own.
    fn table_of(&self, name: Quantity) -> Option<Vec<Vec<usize>>> {
        let (all, key): (Vec<usize>, _) = (self.named(name).collect(), |i: usize| self.free[i].key);
        let rows: Vec<Vec<usize>> = all.chunk_by(|&a, &b| key(a).season == key(b).season).map(Vec::from).collect();
        let regions = |row: &[usize]| row.iter().map(|&i| key(i).region).collect::<Vec<_>>();
        let is_whole = rows.len() > 1 && rows[0].len() > 1 && rows.iter().all(|row| regions(row) == regions(&rows[0]));
        (self.estimates_prior && is_whole).then_some(rows)
    }

    /// At a width of 1.
    fn prior_of(&self, (part, across): Varying) -> Prior {
        let mut prior = Prior::default();
        let of_patches = match part {
            Part::U => Some((Quantity::U, VELOCITY_DEVIATION)),
            Part::V => Some((Quantity::V, VELOCITY_DEVIATION)),
            Part::LogD => Some((Quantity::D, LOG_DIFFUSION_DEVIATION)),
            Part::Preference | Part::Weights => None,
        };
        if let Some((name, deviation)) = of_patches {
            match (self.table_of(name), across) {
                (Some(table), Across::Seasons) => prior.pool_effect(&table, Effect::Rows, deviation),
                (Some(table), Across::Regions) => prior.pool_effect(&table, Effect::Columns, deviation),
                (Some(table), Across::Rest) => prior.pool_effect(&table, Effect::Interaction, deviation),
                (None, Across::Rest) => prior.pool(self.named(name).collect(), deviation),
                (None, _) => {}
            }
        }
        if across != Across::Rest {
            return prior;
        }
        let regional =
            self.named(Quantity::DyRatio).filter(|&i| part == Part::LogD && self.free[i].key.region.is_some());
        regional.for_each(|i| prior.hold(i, 0.0, ANISOTROPY_DEVIATION));
        let preference = PREFERENCE_DEVIATION[usize::from(self.engine != Engine::Cohort)];
        for curve in self.weights.chunk_by(|a, b| a.1.curve == b.1.curve) {
            let indices: Vec<usize> = curve.iter().map(|(i, _)| *i).collect();
            match (curve[0].1.role, part) {
                (Role::Preference, Part::Preference) => prior.pool_with_zero(indices, preference),
                // Splines of u and of v share a width.
                (Role::Drift, Part::U) => prior.pool_with_zero(indices, VELOCITY_DEVIATION),
                (Role::LogDiffusion, Part::LogD) => prior.pool_with_zero(indices, LOG_DIFFUSION_DEVIATION),
                (Role::Input | Role::Bias | Role::Output, Part::Weights) => {
                    prior.hold(indices[0], 0.0, self.drivers.decay)
                }
                (Role::PaperInput, Part::Weights) if self.drivers.paper.penalty > 0.0 => {
                    prior.hold(indices[0], 0.0, 1.0 / (2.0 * self.drivers.paper.penalty).sqrt())
                }
                _ => {}
            }
        }
        prior
    }

    pub(super) fn prior(&self, widths: Widths) -> Prior {
        let mut prior = self.fixed_prior();
        self.varying().into_iter().for_each(|own| prior.add(self.prior_of(own), widths.get(own)));
        prior
    }

    /// The families that this model has.
    pub(super) fn varying(&self) -> Vec<Varying> {
        let all = Part::ALL.iter().flat_map(|&part| Across::ALL.iter().map(move |&across| (part, across)));
        all.filter(|&own| self.prior_of(own).rank() > 0).collect()
    }

    /// One for each of those.
    pub(super) fn families(&self) -> Vec<Family> {
        let family = |part: Varying| {
            let (prior, mut curvature) = (self.prior_of(part), Mat::zeros(self.free.len(), self.free.len()));
            prior.add_curvature(&mut curvature);
            Family { curvature, rank: prior.rank() }
        };
        self.varying().into_iter().map(family).collect()
    }
}
