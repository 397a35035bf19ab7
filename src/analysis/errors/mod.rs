//! How well a fit is known, given that fish released together are not independent.
//!
//! `groups` says which releases go together, and `evidence` what each group tells. `jackknife` refits without each, and
//! `influence` shows which groups drive each estimate. The arithmetic is in `fit::Uncertainty`.

mod evidence;
mod groups;
mod influence;
mod jackknife;
mod schooling;

pub(super) use evidence::Evidence;
pub(super) use groups::ReleaseGroups;
pub(super) use influence::Description;
pub use influence::{GroupInfluence, Influence};
pub(super) use jackknife::refits;
pub use schooling::Schooling;

use super::posterior::{Posterior, Scales};
use super::{Fit, Priors, Setup, Widths};
use crate::base::{Result, choice};
use crate::data::Survey;
use crate::fit::{Quadratic, Uncertainty};

choice! {
    /// How standard errors and intervals are found.
    Errors {
        Robust = ("robust", "Robust", "From how much the groups of releases disagree, so that fish may swim and be caught in schools. They are never below the model's."),
        Jackknife = ("jackknife", "Jackknife", "The same, by refitting without each group of releases in turn. A little wider, and it takes a fit for each group."),
        Model = ("model", "The model's", "From the curvature of the likelihood, as if every fish were independent. On real fish they are several times too narrow."),
    }
}

/// What the groups say at a fit's estimates.
pub(super) struct Assessment {
    pub groups: ReleaseGroups,
    pub evidence: Evidence,
    /// The robust one.
    pub uncertainty: Uncertainty,
}

impl Assessment {
    pub fn new(setup: &Setup, survey: &Survey, posterior: &mut Posterior, x: &[f64], widths: Widths) -> Self {
        let (scales, groups) = (posterior.scales, ReleaseGroups::new(&setup.domain, survey, x.len()));
        let evidence = Evidence::new(scales, &mut posterior.model, x, &groups);
        let covariance = posterior.covariance_from(evidence.information.clone(), x);
        let mut uncertainty = Uncertainty::robust(covariance, &evidence.information, &evidence.contributions);
        let families = if setup.prior == Priors::Estimated { scales.families() } else { vec![] };
        if !families.is_empty() {
            let design_effect = uncertainty.design_effect(None);
            let missing = evidence
                .quadratic(scales, x, &families)
                .missing_covariance(&widths.of(&scales.varying()), design_effect);
            uncertainty = uncertainty.with_extra(&missing, &posterior.with_prior(evidence.information.clone()));
        }
        Self { groups, evidence, uncertainty }
    }

    /// With any refits that the fit keeps.
    fn of_fit(setup: &Setup, survey: &Survey, fit: &Fit) -> Result<Self> {
        let table = fit.parameters(setup);
        let scales = Scales::new(setup, survey, &table);
        let mut posterior = Posterior::new(setup, survey, &scales, fit.widths())?;
        let assessment = Self::new(setup, survey, &mut posterior, &scales.x(&table), fit.widths());
        Ok(Self { uncertainty: assessment.uncertainty.with_refits(fit.refits()), ..assessment })
    }
}

impl Evidence {
    /// The objective near `x`, but for the priors that have a width.
    pub(super) fn quadratic<'a>(
        &self,
        scales: &Scales,
        x: &'a [f64],
        families: &'a [crate::fit::Family],
    ) -> Quadratic<'a> {
        let (prior, mut gradient, mut curvature) = (scales.fixed_prior(), self.gradient(), self.convex_information());
        prior.evaluate(x, &mut gradient);
        prior.add_curvature(&mut curvature);
        Quadratic { x, gradient, curvature, families }
    }
}

/// Of a fit's free parameters, in the way that the setup asks for. A fit that did not converge has none.
pub(super) fn uncertainty_of(setup: &Setup, survey: &Survey, fit: &Fit) -> Result<Option<Uncertainty>> {
    if !fit.converged() {
        return Ok(None);
    }
    if setup.errors != Errors::Model {
        return Ok(Some(Assessment::of_fit(setup, survey, fit)?.uncertainty));
    }
    let table = fit.parameters(setup);
    let scales = Scales::new(setup, survey, &table);
    Ok(Some(Uncertainty::of_model(Posterior::new(setup, survey, &scales, fit.widths())?.covariance(&scales.x(&table)))))
}
