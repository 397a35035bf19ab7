//! How well a fit is known, given that fish released together are not independent.
//!
//! `groups` says which releases go together, and `evidence` what each group tells. `jackknife` refits without each, and
//! `influence` shows which groups drive each estimate. The arithmetic is in `fit::Uncertainty`.

mod evidence;
mod groups;
mod influence;
mod jackknife;
mod schooling;

use faer::Mat;

pub use self::evidence::GroupScores;
pub use self::groups::ReleaseGroups;
pub use self::influence::{GroupDescription, GroupInfluence, Influence};
pub use self::jackknife::refits;
pub use self::schooling::Schooling;
use super::estimate::{Fit, FreeParameters, Posterior, PriorWidths};
use crate::base::Result;
use crate::data::Survey;
use crate::fit::{Contribution, Quadratic, Uncertainty, WidthFamily};
use crate::model::{Errors, Priors, Setup};

/// The release groups, their scores, and the errors that follow, at a fit's estimates.
pub(super) struct Assessment {
    pub groups: ReleaseGroups,
    /// Each group's own information is kept here only for the jackknife.
    pub scores: GroupScores,
    /// The robust uncertainty, whichever errors the setup asks for.
    pub uncertainty: Uncertainty,
}

impl Assessment {
    pub fn new(setup: &Setup, survey: &Survey, posterior: &mut Posterior, x: &[f64], widths: PriorWidths) -> Self {
        let free = posterior.free;
        let groups = ReleaseGroups::new(&setup.domain, survey, x.len());
        let mut scores = GroupScores::new(free, &mut posterior.model, x, &groups);
        let covariance = posterior.covariance_from(scores.information.clone(), x);
        // The groups' matrices are large, so they are handed over, unless the jackknife is to start from them.
        let take = |own: &mut Contribution| Contribution {
            score: own.score.clone(),
            information: if setup.errors == Errors::Jackknife {
                own.information.clone()
            } else {
                std::mem::replace(&mut own.information, Mat::new())
            },
        };
        let contributions = scores.contributions.iter_mut().map(take).collect();
        let mut uncertainty = Uncertainty::robust(covariance, &scores.information, contributions);
        let families = if setup.prior == Priors::Estimated { free.families() } else { vec![] };
        if !families.is_empty() {
            let design_effect = uncertainty.design_effect(None);
            let missing =
                scores.quadratic(free, x, &families).missing_covariance(&widths.of(&free.varying()), design_effect);
            uncertainty = uncertainty.with_extra(&missing, &posterior.with_prior(scores.information.clone()));
        }
        Self { groups, scores, uncertainty }
    }

    /// The assessment of a stored fit, with any refits that it keeps.
    fn of_fit(setup: &Setup, survey: &Survey, fit: &Fit) -> Result<Self> {
        let table = fit.parameters(setup);
        let free = FreeParameters::new(setup, survey, &table);
        let mut posterior = Posterior::new(setup, survey, &free, fit.widths())?;
        let assessment = Self::new(setup, survey, &mut posterior, &free.x(&table), fit.widths());
        Ok(Self { uncertainty: assessment.uncertainty.with_refits(fit.refits()), ..assessment })
    }
}

impl GroupScores {
    /// The objective near `x`, but for the priors that have a width.
    pub(super) fn quadratic<'a>(
        &self,
        free: &FreeParameters,
        x: &'a [f64],
        families: &'a [WidthFamily],
    ) -> Quadratic<'a> {
        let prior = free.fixed_prior();
        let (mut gradient, mut curvature) = (self.gradient(), self.convex_information());
        prior.evaluate(x, &mut gradient);
        prior.add_curvature(&mut curvature);
        Quadratic { x, gradient, curvature, families }
    }
}

/// The uncertainty of a fit's free parameters, of the kind that the setup asks for. None unless the fit converged.
pub(super) fn uncertainty_of(setup: &Setup, survey: &Survey, fit: &Fit) -> Result<Option<Uncertainty>> {
    if !fit.converged() {
        return Ok(None);
    }
    if setup.errors != Errors::Model {
        return Ok(Some(Assessment::of_fit(setup, survey, fit)?.uncertainty));
    }
    let table = fit.parameters(setup);
    let free = FreeParameters::new(setup, survey, &table);
    Ok(Some(Uncertainty::of_model(Posterior::new(setup, survey, &free, fit.widths())?.covariance(&free.x(&table)))))
}
