//! A movement model joined to a likelihood.

use faer::Mat;

use super::{Parameters, Setup};
use crate::base::{Problem, Result};
use crate::data::Survey;
use crate::likelihood::{Cohort, Likelihood, Negatives, Rates};
use crate::movement::{Coefficients, Driven, Patchwork, Sea};
use crate::ocean::Flow;

#[derive(Clone)]
enum Mover {
    Patchwork(Patchwork),
    Driven(Box<Driven>),
}

pub struct Model {
    mover: Mover,
    pub(super) flow_of_month: Vec<usize>,
    /// Those of the last run.
    pub(super) flows: Vec<Flow>,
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
        Ok(Self { mover, flow_of_month, flows: vec![], likelihood: setup.likelihood, cohort })
    }

    /// A quicker likeness, if the scheme has one.
    pub(super) fn rough(&self) -> Option<Self> {
        Some(Self {
            cohort: self.cohort.rough()?,
            mover: self.mover.clone(),
            flow_of_month: self.flow_of_month.clone(),
            flows: vec![],
            ..*self
        })
    }

    pub(super) fn preferences(&self, table: &Parameters) -> Vec<Vec<f64>> {
        if let Mover::Driven(driven) = &self.mover { driven.preferences(&table.coefficients()) } else { vec![] }
    }

    pub(super) fn run(&mut self, table: &Parameters) {
        match &self.mover {
            Mover::Patchwork(patchwork) => self.flows = patchwork.flows(&table.patches()),
            // One at a time, so that each takes the memory of an old one, and none goes back to the system.
            Mover::Driven(driven) => {
                driven.flows(&table.coefficients()).enumerate().for_each(|(i, flow)| match self.flows.get_mut(i) {
                    Some(old) => *old = flow,
                    None => self.flows.push(flow),
                })
            }
        }
        let (flows, size) = (&self.flows[..], (self.likelihood == Likelihood::NegativeBinomial).then_some(table.size));
        self.cohort.run(&Rates {
            flows,
            natural_mortality: table.natural_mortality,
            catchability: table.catchability.clone(),
            size,
        });
    }

    /// The negative log-likelihood and its gradient, from nothing but `table`.
    pub fn evaluate(&mut self, table: &Parameters, negatives: Negatives) -> (f64, Parameters) {
        self.run(table);
        let (at, mut by_patches) = (table.coefficients(), vec![[0.0; 3]; table.movement.len()]);
        let mut by = Coefficients { levels: [0.0; 3], weights: vec![0.0; at.weights.len()] };
        let pull_back = |flow: usize, by_flow: Flow| match &self.mover {
            Mover::Patchwork(patchwork) => patchwork.pull_back(flow, &by_flow, &mut by_patches),
            Mover::Driven(driven) => {
                driven.pull_back(&at, flow, &self.flows[flow], by_flow, &mut by);
                // The first patch holds the levels.
                by_patches[0] = by.levels;
            }
        };
        let (nll, Rates { natural_mortality, catchability, size, .. }) =
            self.cohort.value_and_gradient(negatives, pull_back);
        let weights = by.weights;
        let mut gradient = Parameters {
            natural_mortality,
            catchability,
            movement: table.movement.clone(),
            weights,
            size: size.unwrap_or(0.0),
        };
        for (patch, by) in gradient.movement.iter_mut().zip(by_patches) {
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
        direction: impl Fn(usize) -> Parameters,
    ) -> Mat<f64> {
        self.run(table);
        let (flows, at, mover) = (&self.flows, &table.coefficients(), &self.mover);
        let of_parameter = |i: usize| {
            let change = direction(i);
            let (patches, coefficients) = (change.patches(), change.coefficients());
            let flows = move |flow: usize| match mover {
                Mover::Patchwork(patchwork) => patchwork.push_forward(&patches, flow),
                Mover::Driven(driven) => driven.push_forward(at, flow, &flows[flow], &coefficients),
            };
            Rates {
                flows,
                natural_mortality: change.natural_mortality,
                catchability: change.catchability,
                size: Some(change.size),
            }
        };
        self.cohort.fisher(&(0..size).map(of_parameter).collect::<Vec<_>>())
    }

    /// What to tell the user when the likelihood is not a number.
    pub fn not_finite() -> Problem {
        let remedy = "Use more moderate values, or the fitted and implicit schemes with closed or open edges";
        Problem::new("the model blows up at these parameters", remedy)
    }
}
