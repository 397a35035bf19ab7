//! How well a fit is known, given that fish released together are not independent.
//!
//! `groups` says which releases go together, and `evidence` what each group tells. `jackknife` refits without each, and
//! `influence` shows which groups drive each estimate. The arithmetic is in `fit::Uncertainty`.

mod evidence;
mod groups;
mod influence;
mod jackknife;
mod schooling;

pub use self::evidence::GroupScores;
pub use self::groups::ReleaseGroups;
pub use self::influence::{GroupDescription, GroupInfluence, Influence};
pub use self::jackknife::refits;
pub use self::schooling::Schooling;
use super::estimate::{Fit, FreeParameters, Posterior, PriorWidths};
use crate::base::Result;
use crate::data::Survey;
use crate::fit::{Quadratic, Uncertainty, WidthFamily};
use crate::model::{Errors, Priors, Setup};

/// What the groups say at a fit's estimates.
pub(super) struct Assessment {
    pub groups: ReleaseGroups,
    pub evidence: GroupScores,
    /// The robust one.
    pub uncertainty: Uncertainty,
}

impl Assessment {
    pub fn new(setup: &Setup, survey: &Survey, posterior: &mut Posterior, x: &[f64], widths: PriorWidths) -> Self {
        let (scales, groups) = (posterior.scales, ReleaseGroups::new(&setup.domain, survey, x.len()));
        let evidence = GroupScores::new(scales, &mut posterior.model, x, &groups);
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
        let scales = FreeParameters::new(setup, survey, &table);
        let mut posterior = Posterior::new(setup, survey, &scales, fit.widths())?;
        let assessment = Self::new(setup, survey, &mut posterior, &scales.x(&table), fit.widths());
        Ok(Self { uncertainty: assessment.uncertainty.with_refits(fit.refits()), ..assessment })
    }
}

impl GroupScores {
    /// The objective near `x`, but for the priors that have a width.
    pub(super) fn quadratic<'a>(
        &self,
        scales: &FreeParameters,
        x: &'a [f64],
        families: &'a [WidthFamily],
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
    let scales = FreeParameters::new(setup, survey, &table);
    Ok(Some(Uncertainty::of_model(Posterior::new(setup, survey, &scales, fit.widths())?.covariance(&scales.x(&table)))))
}
