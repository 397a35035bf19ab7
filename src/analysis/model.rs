//! A movement model joined to a likelihood.

use faer::Mat;

use super::{Parameters, Setup};
use crate::base::{Problem, Result};
use crate::data::Survey;
use crate::likelihood::{Cohort, Likelihood, Negatives, Rates};
use crate::movement::Patchwork;

pub struct Model {
    patchwork: Patchwork,
    likelihood: Likelihood,
    pub(super) cohort: Cohort,
}

impl Model {
    pub fn new(setup: &Setup, survey: &Survey) -> Result<Self> {
        let flow_of_month: Vec<usize> = setup.period.months().map(|month| setup.seasons.of(month).index()).collect();
        let cohort = Cohort::new(&setup.domain, setup.scheme, &flow_of_month, survey, &setup.fleets)?;
        Ok(Self { patchwork: Patchwork::new(&setup.domain), likelihood: setup.likelihood, cohort })
    }

    pub(super) fn rates(&self, table: &Parameters) -> Rates {
        let (flows, catchability) = (self.patchwork.flows(&table.patches()), table.catchability.clone());
        let size = (self.likelihood == Likelihood::NegativeBinomial).then_some(table.size);
        Rates { flows, natural_mortality: table.natural_mortality, catchability, size }
    }

    pub(super) fn run(&mut self, table: &Parameters) {
        self.cohort.run(&self.rates(table));
    }

    /// The negative log-likelihood and its gradient, from nothing but `table`.
    pub fn evaluate(&mut self, table: &Parameters, negatives: Negatives) -> (f64, Parameters) {
        self.run(table);
        let (nll, by_rates) = self.cohort.value_and_gradient(negatives);
        let Rates { flows, natural_mortality, catchability, size } = by_rates;
        let mut gradient =
            Parameters { natural_mortality, catchability, movement: table.movement.clone(), size: size.unwrap_or(0.0) };
        // A season that the period never reaches has no flow, and no gradient.
        let by_patches = self.patchwork.pull_back(&flows).into_iter().chain(std::iter::repeat([0.0; 3]));
        for (patch, by) in gradient.movement.iter_mut().zip(by_patches) {
            [patch.u, patch.v, patch.d] = by;
        }
        (nll, gradient)
    }

    pub(super) fn nll(&mut self, table: &Parameters) -> f64 {
        self.run(table);
        self.cohort.value()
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
        self.run(table);
        self.cohort.fisher(size, |i| {
            let change = direction(i);
            let flows = self.patchwork.push_forward(&change.patches());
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
