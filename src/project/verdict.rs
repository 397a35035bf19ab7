//! A stored fit as its reader is told of it: its estimates, how sure they are, and what to worry about.

use super::document::StoredFit;
use crate::analysis::{Caution, Concern, PriorFamily};
use crate::base::Choice;
use crate::base::words::{counted, significant};
use crate::model::{Errors, Priors};

impl StoredFit {
    pub const ESTIMATE_TITLES: [&str; 5] = ["Parameter", "Estimate", "SE", "95% interval", "Unit"];

    /// A row of text for each estimate, under [`Self::ESTIMATE_TITLES`].
    pub fn estimate_rows(&self) -> impl Iterator<Item = [String; 5]> {
        self.fit.estimates.iter().map(|estimate| {
            [
                estimate.key.describe(&self.setup),
                significant(estimate.value, 4),
                estimate.se.filter(|_| self.fit.converged()).map(|se| significant(se, 2)).unwrap_or_default(),
                self.fit.uncertainty(estimate),
                estimate.key.name.unit(self.setup.geometry()).into(),
            ]
        })
    }

    /// Why the fit should not be taken at its word, the serious reasons first.
    pub fn cautions(&self) -> Vec<Caution> {
        let of_folds = self.held_out.as_ref().filter(|score| score.unconverged() > 0).map(|score| {
            let text = format!("{} of {} folds did not converge", score.unconverged(), score.folds.len());
            Caution::minor(Concern::NotConverged, text, "The held-out score is approximate")
        });
        self.fit.verdict(&self.setup).into_iter().chain(of_folds).collect()
    }

    pub fn serious_cautions(&self) -> usize {
        self.cautions().iter().filter(|caution| caution.is_serious).count()
    }

    /// The verdict in a few words, which is "Converged" only if nothing serious is wrong.
    pub fn headline(&self) -> String {
        match self.serious_cautions() {
            count if count > 0 && self.fit.converged() => {
                format!("Not to be trusted: {}", counted(count, "serious caution"))
            }
            _ => self.fit.ending.label().into(),
        }
    }

    /// How the standard errors were found, if the fit has any.
    pub fn describe_errors(&self) -> Option<String> {
        let fit = &self.fit;
        let groups = counted(fit.release_groups.unwrap_or(0), "release group");
        let widening = significant(fit.design_effect.unwrap_or(1.0).sqrt(), 2);
        fit.converged().then(|| match fit.errors {
            Errors::Model => "the model's, as if every fish were independent".into(),
            errors => format!("{}, from {groups}; about {widening} times the model's", errors.key()),
        })
    }

    /// How the data set the prior's width, if they had a say.
    pub fn describe_prior(&self) -> Option<String> {
        let spread = self.fit.design_effect.unwrap_or(1.0).sqrt();
        let of_part = |families: &[(PriorFamily, f64)]| {
            let width = families.iter().map(|(_, width)| width * width).sum::<f64>().sqrt();
            format!("{} × {}", families[0].0.0.label(), significant(width * spread, 2))
        };
        let parts = self.fit.estimated_widths.chunk_by(|a, b| a.0.0 == b.0.0).map(of_part);
        match self.setup.prior {
            Priors::Auto => Some(format!("cross-validated, {} times as wide as the default", self.fit.prior_width)),
            _ if self.fit.estimated_widths.is_empty() => None,
            _ => Some(format!("set by the data; against the default, {}", parts.collect::<Vec<_>>().join(", "))),
        }
    }
}
