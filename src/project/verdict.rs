//! A stored fit as its reader is told of it: its estimates, how sure they are, and what to worry about.

use super::{StoredFit, Study, Tabulation};
use crate::analysis::{Caution, Concern, Errors, Influence, Priors, Varying};
use crate::base::words::{counted, significant};
use crate::base::{Choice, Result};
use crate::formats::table::Value;

impl StoredFit {
    pub const ESTIMATE_TITLES: [&str; 5] = ["Parameter", "Estimate", "SE", "95% interval", "Unit"];

    /// For a reader, under those titles.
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

    /// Why it should not be taken at its word, the serious reasons first.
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

    /// "Converged" only if nothing serious is wrong.
    pub fn headline(&self) -> String {
        match self.serious_cautions() {
            count if count > 0 && self.fit.converged() => {
                format!("Not to be trusted: {}", counted(count, "serious caution"))
            }
            _ => self.fit.ending.label().into(),
        }
    }

    /// How its errors were found, if it has any.
    pub fn describe_errors(&self) -> Option<String> {
        let fit = &self.fit;
        let groups = counted(fit.release_groups.unwrap_or(0), "release group");
        let widening = significant(fit.design_effect.unwrap_or(1.0).sqrt(), 2);
        fit.converged().then(|| match fit.errors {
            Errors::Model => "the model's, as if every fish were independent".into(),
            errors => format!("{}, from {groups}; about {widening} times the model's", errors.key()),
        })
    }

    /// What the data made of its prior, if they had a say.
    pub fn describe_prior(&self) -> Option<String> {
        let spread = self.fit.design_effect.unwrap_or(1.0).sqrt();
        let of_part = |families: &[(Varying, f64)]| {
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

impl Study {
    /// Of the fit whose estimates the parameters are.
    pub fn influence(&self) -> Result<Influence> {
        Influence::new(&self.project.setup, &*self.driven_survey()?, &self.fitted()?.fit)
    }

    /// A row for each parameter and release group, the strongest pull first within each parameter.
    pub(super) fn influence_table(&self) -> Result<Tabulation> {
        let (influence, setup, mut rows) = (self.influence()?, &self.project.setup, Vec::new());
        for (key, estimate, by_group) in &influence.parameters {
            let mut each: Vec<_> = influence.groups.iter().zip(by_group).collect();
            each.sort_by(|a, b| b.1.pull.abs().total_cmp(&a.1.pull.abs()));
            for (group, effect) in each {
                let at = setup.domain.grid.centre(group.cell);
                let names = [key.code(setup), group.name.clone(), group.month.to_string()].map(Value::from);
                let numbers = [
                    at.lon,
                    at.lat,
                    group.tags,
                    group.observations,
                    *estimate,
                    effect.without,
                    effect.pull,
                    effect.share,
                ];
                rows.push(names.into_iter().chain(numbers.map(Value::from)).collect());
            }
        }
        let names = [
            "parameter",
            "group",
            "month",
            "lon",
            "lat",
            "tags",
            "observations",
            "estimate",
            "estimate_without",
            "pull_in_errors",
            "share_of_information",
        ];
        Ok(Tabulation::new(&names, rows))
    }

    pub(super) fn cautions_table(&self) -> Result<Tabulation> {
        let stored = self.fitted()?;
        let row = |caution: Caution| {
            let remedy = caution.as_problem(&stored.setup).remedy;
            vec![caution.kind.key().into(), caution.is_serious.into(), caution.text.into(), remedy.into()]
        };
        Ok(Tabulation::new(&["kind", "serious", "text", "remedy"], stored.cautions().into_iter().map(row)))
    }
}
