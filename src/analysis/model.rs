//! A movement model joined to a likelihood.

use faer::Mat;

use super::{Parameters, Setup};
use crate::base::{Problem, Result};
use crate::data::Survey;
use crate::likelihood::{Cohort, Likelihood, Negatives, Rates};
use crate::movement::{Coefficients, Driven, Patchwork, Sea};

enum Mover {
    Patchwork(Patchwork),
    Driven(Box<Driven>),
}

pub struct Model {
    mover: Mover,
    pub(super) flow_of_month: Vec<usize>,
    likelihood: Likelihood,
    pub(super) cohort: Cohort,
}

/// The movement that a setup's covariates drive, if they do.
pub(super) fn driven(setup: &Setup, survey: &Survey) -> Result<Option<Driven>> {
    let sea = Sea { domain: &setup.domain, period: setup.period, covariates: &survey.covariates };
    setup.movement.is_driven().then(|| Driven::new(setup.blueprint(), &setup.drivers, &sea)).transpose()
}

impl Model {
    pub fn new(setup: &Setup, survey: &Survey) -> Result<Self> {
        Self::moved_by(driven(setup, survey)?, setup, survey)
    }

    pub(super) fn moved_by(driven: Option<Driven>, setup: &Setup, survey: &Survey) -> Result<Self> {
        let (flow_of_month, mover): (Vec<usize>, _) = match driven {
            Some(driven) => (driven.flow_of_month().into(), Mover::Driven(driven.into())),
            None => (
                setup.period.months().map(|month| setup.seasons.of(month).index()).collect(),
                Mover::Patchwork(Patchwork::new(&setup.domain)),
            ),
        };
        let cohort = Cohort::new(&setup.domain, setup.scheme, &flow_of_month, survey, &setup.fleets)?;
        Ok(Self { mover, flow_of_month, likelihood: setup.likelihood, cohort })
    }

    pub(super) fn preferences(&self, table: &Parameters) -> Vec<Vec<f64>> {
        if let Mover::Driven(driven) = &self.mover { driven.preferences(&table.coefficients()) } else { vec![] }
    }

    /// Returns the rates that it ran under.
    pub(super) fn run(&mut self, table: &Parameters) -> Rates {
        let flows = match &self.mover {
            Mover::Patchwork(patchwork) => patchwork.flows(&table.patches()),
            Mover::Driven(driven) => driven.flows(&table.coefficients()),
        };
        let size = (self.likelihood == Likelihood::NegativeBinomial).then_some(table.size);
        let rates =
            Rates { flows, natural_mortality: table.natural_mortality, catchability: table.catchability.clone(), size };
        self.cohort.run(&rates);
        rates
    }

    /// The negative log-likelihood and its gradient, from nothing but `table`.
    pub fn evaluate(&mut self, table: &Parameters, negatives: Negatives) -> (f64, Parameters) {
        let rates = self.run(table);
        let (nll, Rates { flows, natural_mortality, catchability, size }) = self.cohort.value_and_gradient(negatives);
        let (by_patches, weights) = match &self.mover {
            Mover::Patchwork(patchwork) => (patchwork.pull_back(&flows), vec![]),
            Mover::Driven(driven) => {
                let Coefficients { levels, weights } = driven.pull_back(&table.coefficients(), &rates.flows, flows);
                (vec![levels], weights)
            }
        };
        let mut gradient = Parameters {
            natural_mortality,
            catchability,
            movement: table.movement.clone(),
            weights,
            size: size.unwrap_or(0.0),
        };
        // A season that the period never reaches has no gradient, and nor has any patch but the first where it holds the levels.
        for (patch, by) in gradient.movement.iter_mut().zip(by_patches.into_iter().chain(std::iter::repeat([0.0; 3]))) {
            [patch.u, patch.v, patch.d] = by;
        }
        (nll, gradient)
    }

    pub(super) fn nll(&mut self, table: &Parameters) -> f64 {
        self.run(table);
        self.cohort.value()
    }

    /// Of the mean of the returns that several tables expect, with the first one's scatter.
    pub(super) fn ensemble_nll(&mut self, members: &[Parameters]) -> f64 {
        let mut mean = vec![0.0; self.cohort.expected().count()];
        for table in members.iter().rev() {
            self.run(table);
            mean.iter_mut()
                .zip(self.cohort.expected())
                .for_each(|(mean, expected)| *mean += expected / members.len() as f64);
        }
        self.cohort.value_of(mean.into_iter())
    }

    /// For each of the survey's cells, months and fleets.
    pub fn expected_returns(&mut self, table: &Parameters) -> Vec<f64> {
        self.run(table);
        self.cohort.expected().collect()
    }

    /// The returns that the last evaluation expects, in all.
    pub fn predicted_recaptures(&self) -> f64 {
        self.cohort.expected().sum()
    }

    /// The Fisher matrix at `table`, where `direction(i)` is how the i-th parameter changes the table.
    pub(super) fn fisher(
        &mut self,
        table: &Parameters,
        size: usize,
        direction: impl Fn(usize) -> Parameters + Sync,
    ) -> Mat<f64> {
        let (rates, at) = (self.run(table), table.coefficients());
        self.cohort.fisher(size, |i| {
            let change = direction(i);
            let flows = match &self.mover {
                Mover::Patchwork(patchwork) => patchwork.push_forward(&change.patches()),
                Mover::Driven(driven) => driven.push_forward(&at, &rates.flows, &change.coefficients()),
            };
            Rates {
                flows,
                natural_mortality: change.natural_mortality,
                catchability: change.catchability,
                size: Some(change.size),
            }
        })
    }

    /// What to tell the user when the likelihood is not a number.
    pub fn not_finite() -> Problem {
        let remedy = "Use more moderate values, or the fitted and implicit schemes with closed or open edges";
        Problem::new("the model blows up at these parameters", remedy)
    }
}
