//! What is believed of the parameters before the data are seen, and how wide that belief is.

use faer::Mat;
use serde::{Deserialize, Serialize};

use super::parameters::TYPICAL_LOG_F;
use super::posterior::Scales;
use super::refinements::USUAL_RESIDENT_SHARE;
use super::Quantity;
use crate::base::{Choice, choice};
use crate::fit::{Family, Prior, Scale};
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
        Estimated = ("estimated", "Set by the data", "Estimates how far regions, seasons, splines and weights vary, allowing for schools. The intervals carry the doubt about that."),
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
    /// The parts of the movement that may vary, each by a width of its own.
    Varying {
        Velocity = ("velocity", "u and v", "Between regions and seasons, or along a spline."),
        Diffusion = ("diffusion", "log D", "Between regions and seasons, or along a spline."),
        Preference = ("preference", "preference", "Along a spline."),
        Weights = ("weights", "weights", "Of a network."),
    }
}

/// For each of [`Varying`], what multiplies the default prior's deviations.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Widths(pub [f64; 4]);

impl Widths {
    pub fn all(width: f64) -> Self {
        Self([width; 4])
    }

    pub fn of(&self, varying: &[Varying]) -> Vec<f64> {
        varying.iter().map(|&part| self.0[part as usize]).collect()
    }

    pub fn with(mut self, widths: impl IntoIterator<Item = (Varying, f64)>) -> Self {
        widths.into_iter().for_each(|(part, width)| self.0[part as usize] = width);
        self
    }

    /// The geometric mean over some parts, or the first width if they are all alike.
    pub fn typical(&self, varying: &[Varying]) -> f64 {
        match &self.of(varying)[..] {
            [] => self.0[0],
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
                (Quantity::DyRatio, _) if parameter.key.region.is_none() => prior.hold(i, 0.0, 2.0 * ANISOTROPY_DEVIATION),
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

    /// At a width of 1.
    fn prior_of(&self, varying: Varying) -> Prior {
        let mut prior = Prior::default();
        if varying == Varying::Velocity {
            prior.pool(self.named(Quantity::U).collect(), VELOCITY_DEVIATION);
            prior.pool(self.named(Quantity::V).collect(), VELOCITY_DEVIATION);
        } else if varying == Varying::Diffusion {
            prior.pool(self.named(Quantity::D).collect(), LOG_DIFFUSION_DEVIATION);
            let regional = self.named(Quantity::DyRatio).filter(|&i| self.free[i].key.region.is_some());
            regional.for_each(|i| prior.hold(i, 0.0, ANISOTROPY_DEVIATION));
        }
        let preference = PREFERENCE_DEVIATION[usize::from(self.engine != Engine::Cohort)];
        for curve in self.weights.chunk_by(|a, b| a.1.curve == b.1.curve) {
            let indices: Vec<usize> = curve.iter().map(|(i, _)| *i).collect();
            match (curve[0].1.role, varying) {
                (Role::Preference, Varying::Preference) => prior.pool_with_zero(indices, preference),
                (Role::Drift, Varying::Velocity) => prior.pool_with_zero(indices, VELOCITY_DEVIATION),
                (Role::LogDiffusion, Varying::Diffusion) => prior.pool_with_zero(indices, LOG_DIFFUSION_DEVIATION),
                (Role::Input | Role::Bias | Role::Output, Varying::Weights) => prior.hold(indices[0], 0.0, self.drivers.decay),
                (Role::PaperInput, Varying::Weights) if self.drivers.paper.penalty > 0.0 => {
                    prior.hold(indices[0], 0.0, 1.0 / (2.0 * self.drivers.paper.penalty).sqrt())
                }
                _ => {}
            }
        }
        prior
    }

    pub(super) fn prior(&self, widths: Widths) -> Prior {
        let mut prior = self.fixed_prior();
        Varying::ALL.iter().zip(widths.0).for_each(|(&part, width)| prior.add(self.prior_of(part), width));
        prior
    }

    /// The parts that this model lets vary.
    pub(super) fn varying(&self) -> Vec<Varying> {
        Varying::ALL.iter().copied().filter(|&part| self.prior_of(part).rank() > 0).collect()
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
