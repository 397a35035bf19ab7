//! What the optimiser sees: the free parameters on their scales, within their bounds and under their priors.

use faer::Mat;

use super::free_parameters::FreeParameters;
use super::priors::PriorWidths;
use crate::base::{Monitor, Result};
use crate::data::Survey;
use crate::fit::{self, Covariance, Iterate, Minimum, Objective, Prior, Start};
use crate::model::{Model, Priors, Setup};

/// A fall in the objective, and the evaluations within which it must come (Adam and Sibert, section 6).
const PAPERS_STOPPING_RULE: (f64, usize) = (0.001, 20);

/// The share of -log L by which single precision may move it.
const SINGLE_ROUNDING: f64 = 3e-7;

pub struct Posterior<'a> {
    pub model: Model,
    /// Whether it is a coarse stage. One of single tags is then as rough as is of any use.
    is_coarse: bool,
    /// See [`Model::rough`]. It is made when first needed.
    rough: Option<Model>,
    pub free: &'a FreeParameters,
    pub prior: Prior,
    pub widths: PriorWidths,
    /// The last Fisher matrix that was built, without the prior.
    fisher: Option<Mat<f64>>,
}

impl<'a> Posterior<'a> {
    pub fn new(setup: &Setup, survey: &Survey, free: &'a FreeParameters, widths: PriorWidths) -> Result<Self> {
        Ok(Self::of_model(Model::new(setup, survey)?, setup, free, widths))
    }

    pub fn of_model(model: Model, setup: &Setup, free: &'a FreeParameters, widths: PriorWidths) -> Self {
        let prior = if setup.prior == Priors::None { free.measurements() } else { free.prior(widths) };
        Self { model, is_coarse: false, rough: None, free, prior, widths, fisher: None }
    }

    /// This posterior with fewer sub-steps, if the scheme allows that.
    pub fn coarser(&self, substeps: usize) -> Option<Self> {
        let model = self.model.coarser(substeps)?;
        Some(Self { model, is_coarse: true, rough: None, prior: self.prior.clone(), fisher: None, ..*self })
    }

    /// Changes the prior, and returns a start for its fit that needs no new Fisher matrix.
    pub fn widen(&mut self, widths: PriorWidths, x: Vec<f64>) -> Start {
        (self.prior, self.widths) = (self.free.prior(widths), widths);
        Start { hessian: self.fisher.clone().map(|fisher| self.with_prior(fisher)), ..Start::cold(x) }
    }

    /// Goes over to single precision, where that is quicker, and says whether its values are then rounded.
    pub fn hurry(&mut self) -> bool {
        self.model.set_precision(self.model.quickest_precision(self.free.parameters.len()));
        self.model.is_rounded()
    }

    /// Gives up the memory of what only steers a search.
    pub fn end_search(&mut self) {
        (self.rough, self.fisher) = (None, None);
        self.model.forget_runs();
    }

    pub fn with_prior(&self, mut fisher: Mat<f64>) -> Mat<f64> {
        self.prior.add_curvature(&mut fisher);
        fisher
    }

    /// Whether a fit of it is long enough to be worth a first answer.
    pub fn is_slow(&self) -> bool {
        self.model.is_large(self.free.parameters.len())
    }

    pub fn prior_gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; x.len()];
        self.prior.evaluate(x, &mut gradient);
        gradient
    }

    pub fn minimise(&mut self, start: Start, monitor: Monitor, mut report: impl FnMut(&Iterate)) -> Result<Minimum> {
        let bounds = &self.free.bounds;
        let monitor = |point: &Iterate| {
            report(point);
            monitor.control_flow()
        };
        let levelling = self.free.is_papers_network.then_some(PAPERS_STOPPING_RULE);
        fit::minimise(self, Start { levelling, ..start }, bounds, monitor).ok_or_else(Model::not_finite)
    }

    pub fn covariance(&mut self, x: &[f64]) -> Covariance {
        let fisher = self.free.information(&mut self.model, x);
        self.covariance_from(fisher, x)
    }

    /// (information + the prior's curvature)⁻¹, over the parameters that are not on a bound at `x`.
    pub fn covariance_from(&self, information: Mat<f64>, x: &[f64]) -> Covariance {
        Covariance::new(&self.with_prior(information), |i| !self.free.is_on_bound(x, i))
    }
}

impl Objective for Posterior<'_> {
    fn rounding(&self) -> f64 {
        if self.model.is_rounded() { SINGLE_ROUNDING } else { fit::DOUBLE_ROUNDING }
    }

    fn evaluate(&mut self, x: &[f64]) -> (f64, Vec<f64>) {
        let (nll, mut gradient) = self.free.evaluate(&mut self.model, x);
        (nll + self.prior.evaluate(x, &mut gradient), gradient)
    }

    fn information(&mut self, x: &[f64]) -> Mat<f64> {
        if self.rough.is_none() && !(self.is_coarse && self.model.is_of_single_tags()) {
            self.rough = self.model.rough();
        }
        let precision = self.model.steering_precision();
        let model = self.rough.as_mut().unwrap_or(&mut self.model);
        let found = model.in_precision(precision, |model| self.free.information(model, x));

        let fisher = if self.free.counts_returns { found } else { fit::upturned(&found) };
        self.fisher = Some(fisher.clone());
        self.with_prior(fisher)
    }
}
