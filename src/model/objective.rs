//! A movement model joined to a likelihood. The parameters reach the likelihood by two routes, and gradients return
//! by both:
//!
//! ```text
//! -log L = engine(flows(table), vital rates(table))
//! ```

use super::formulas::Formulas;
use super::movement::{MovementModel, driven};
use super::parameters::{Derivative, Parameters};
use super::prediction::{TagHistory, follow_singly};
use super::setup::{Setup, check_combination};
use crate::base::words::significant;
use crate::base::{Problem, Result};
use crate::data::{GriddedRelease, Survey};
use crate::likelihood::individual::{FixErrors, Forecaster, IndividualEngine, MortalityInputs, Rates};
use crate::likelihood::{
    CohortEngine, CohortSettings, DispersalEngine, Engine, ExpectedCounts, Followed, Negatives, ParameterTangent,
};
use crate::movement::CovariateMovement;
use crate::ocean::{Cell, Flow};
use crate::transport::Precision;

pub enum TagLikelihood {
    Cohort(Box<CohortEngine>),
    /// The cohort engine's, where only movement is fitted.
    Dispersal(Box<DispersalEngine>),
    Individual(Box<IndividualEngine>),
}

pub struct Model {
    pub movement: MovementModel,
    formulas: Formulas,
    /// A table of zeros, from which each gradient starts.
    zero: Parameters,
    pub likelihood: TagLikelihood,
}

/// Completes the movement's gradient with that for a single-tag engine's rates, which are entries of the table.
fn with_rates(mut gradient: Parameters, grad_rates: Rates<()>) -> Parameters {
    let Rates { natural_mortality, catchability, fix_errors, .. } = grad_rates;
    let mut grad_daylight = fix_errors.daylight.unwrap_or_default();
    for (key, slope) in &mut gradient.extras {
        if let Derivative::Daylight(part) = key.name.spec().derivative {
            *slope = *part(&mut grad_daylight);
        }
    }
    Parameters { natural_mortality, catchability, observation_sd: fix_errors.deviations, ..gradient }
}

fn fix_errors(table: &Parameters) -> FixErrors {
    let mut daylight = None;
    for (key, value) in &table.extras {
        if let Derivative::Daylight(part) = key.name.spec().derivative {
            *part(daylight.get_or_insert_default()) = *value;
        }
    }
    FixErrors { deviations: table.observation_sd, daylight }
}

/// The cohort engine of a setup. It adds up the tags' time in the `watched` cells.
pub fn cohort_engine(
    setup: &Setup,
    survey: &Survey,
    movement: &MovementModel,
    watched: &[Cell],
) -> Result<CohortEngine> {
    let refinements = &setup.refinements;
    let parts: Vec<usize> = setup.period.months().map(|month| refinements.catchability.part_of(month)).collect();
    let settings = CohortSettings {
        scheme: setup.scheme,
        grouping: &refinements.grouping,
        timing: setup.release_timing,
        has_residents: refinements.has_residents,
        fleets: &setup.fleets,
        watched,
    };
    CohortEngine::new(&setup.domain, settings, [&movement.flow_of_month, &parts], survey)
}

impl Model {
    pub fn new(setup: &Setup, survey: &Survey) -> Result<Self> {
        Self::moved_by(driven(setup, survey)?, setup, survey)
    }

    pub fn moved_by(driven: Option<CovariateMovement>, setup: &Setup, survey: &Survey) -> Result<Self> {
        check_combination(setup, survey)?;
        let movement = MovementModel::new(driven, setup, survey)?;
        let domain = &setup.domain;
        let likelihood = match setup.engine {
            Engine::Cohort if !setup.has_mortality() => {
                let tags = survey.individuals.clone().expect("the survey was made for this engine");
                let settings = (setup.scheme, setup.release_timing);
                TagLikelihood::Dispersal(DispersalEngine::new(domain, settings, &movement.flow_of_month, tags)?.into())
            }
            Engine::Cohort => TagLikelihood::Cohort(cohort_engine(setup, survey, &movement, &[])?.into()),
            engine => {
                let settings = (engine, setup.tag_options, setup.release_timing);
                let inputs = MortalityInputs { fleets: &setup.fleets, kept: setup.tag_loss.kept() };
                let mortality = setup.has_mortality().then_some(inputs);
                let flow_of_month = &movement.flow_of_month;
                let individual =
                    IndividualEngine::new(domain, settings, setup.has_transfers(), flow_of_month, survey, mortality)?;
                TagLikelihood::Individual(individual.into())
            }
        };
        Ok(Self { movement, formulas: Formulas::new(setup), zero: Parameters::zero(setup), likelihood })
    }

    /// The same model with fewer sub-steps, if the scheme allows that. An engine of single tags chooses for itself.
    pub fn coarser(&self, substeps: usize) -> Option<Self> {
        let likelihood = match &self.likelihood {
            TagLikelihood::Cohort(cohort) => TagLikelihood::Cohort(cohort.coarser(substeps)?.into()),
            TagLikelihood::Dispersal(dispersal) => TagLikelihood::Dispersal(dispersal.coarser(substeps)?.into()),
            TagLikelihood::Individual(individual) => TagLikelihood::Individual(individual.coarser()?.into()),
        };
        Some(self.with_likelihood(likelihood))
    }

    /// A model whose information steers a fit about as well as this one's, for far less work.
    pub fn rough(&self) -> Option<Self> {
        let TagLikelihood::Cohort(cohort) = &self.likelihood else { return self.coarser(1) };
        Some(self.with_likelihood(TagLikelihood::Cohort(cohort.rough()?.into())))
    }

    /// A model of cohorts with twice the sub-steps, which shares this one's memory.
    pub fn finer(&self) -> Option<Self> {
        let TagLikelihood::Cohort(cohort) = &self.likelihood else { return None };
        Some(self.with_likelihood(TagLikelihood::Cohort(cohort.finer()?.into())))
    }

    fn with_likelihood(&self, likelihood: TagLikelihood) -> Self {
        Self { likelihood, movement: self.movement.clone(), formulas: self.formulas.clone(), zero: self.zero.clone() }
    }

    pub fn in_precision<T>(&mut self, precision: Precision, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.set_precision(precision);
        let result = work(self);
        self.set_precision(before);
        result
    }

    /// The precision for what only steers. It is single for cohorts that can be stacked.
    pub fn steering_precision(&self) -> Precision {
        match &self.likelihood {
            TagLikelihood::Cohort(cohort) if cohort.can_stack() => Precision::Single,
            _ => Precision::Double,
        }
    }

    /// That precision, if there is much to gain by it when the model is differentiated in `size` ways.
    pub fn quickest_precision(&self, size: usize) -> Precision {
        if self.is_large(size) { self.steering_precision() } else { Precision::Double }
    }

    /// Returns the precision that it had.
    pub fn set_precision(&mut self, precision: Precision) -> Precision {
        match &mut self.likelihood {
            TagLikelihood::Cohort(cohort) => std::mem::replace(&mut cohort.precision, precision),
            _ => Precision::Double,
        }
    }

    /// Whether it takes a while to differentiate in `size` ways. Only counts can be told to be quick.
    pub fn is_large(&self, size: usize) -> bool {
        if let TagLikelihood::Cohort(cohort) = &self.likelihood { cohort.is_large(size) } else { true }
    }

    /// Gives up the memory that evaluations have left for the next.
    pub fn forget_runs(&mut self) {
        if let TagLikelihood::Cohort(cohort) = &mut self.likelihood {
            cohort.forget_runs();
        }
    }

    pub fn is_of_single_tags(&self) -> bool {
        matches!(self.likelihood, TagLikelihood::Individual(_))
    }

    /// Whether its values and gradients are in single precision.
    pub fn is_rounded(&self) -> bool {
        matches!(&self.likelihood, TagLikelihood::Cohort(cohort) if cohort.is_rounded())
    }

    /// Works out the flows, and the cohort engine's matrices.
    pub fn set(&mut self, table: &Parameters) {
        let flows = self.movement.set(table);
        match &mut self.likelihood {
            TagLikelihood::Cohort(cohort) => cohort.set(flows, self.formulas.at(table)),
            TagLikelihood::Dispersal(dispersal) => dispersal.set(flows),
            TagLikelihood::Individual(_) => {}
        }
    }

    /// Refuses speeds at which the scheme would blow up.
    pub fn check_is_stable(&mut self, setup: &Setup, table: &Parameters) -> Result<()> {
        let limited = setup.scheme.speed_limits(&setup.domain).and_then(|_| self.cohort_at(table));
        let Some(cohort) = limited.filter(|cohort| !cohort.is_stable()) else { return Ok(()) };
        let cells = significant(cohort.courant(), 3);
        let substeps = (cohort.courant() * setup.scheme.substeps as f64).ceil();
        Err(Problem::new(
            format!(
                "QUICKEST is stable only while tags move at most one cell in a sub-step, and here they move {cells}"
            ),
            format!("Use at least {substeps} sub-steps, larger cells, or fitted advection"),
        ))
    }

    /// The rates that the engines of single tags take, with the flows that were last set.
    pub fn rates(&self, table: &Parameters) -> Rates<&[Flow]> {
        Rates {
            flows: self.movement.flows(),
            natural_mortality: self.formulas.at(table).natural[0],
            catchability: table.catchability.clone(),
            fix_errors: fix_errors(table),
        }
    }

    /// The negative log-likelihood and its gradient, from nothing but `table`.
    pub fn evaluate(&mut self, table: &Parameters, negatives: Negatives) -> (f64, Parameters) {
        self.set(table);
        let mut gradient = self.zero.clone();
        match &self.likelihood {
            TagLikelihood::Cohort(cohort) => {
                let (nll, grad_vitals) =
                    self.movement.pull_back(table, &mut gradient, |add| cohort.value_and_gradient(negatives, add));
                self.formulas.pull_back(table, &grad_vitals, &mut gradient);
                (nll, gradient)
            }
            TagLikelihood::Dispersal(dispersal) => {
                (self.movement.pull_back(table, &mut gradient, |add| dispersal.evaluate(add)), gradient)
            }
            TagLikelihood::Individual(individual) => {
                let (nll, grad_rates) =
                    self.movement.pull_back(table, &mut gradient, |add| individual.evaluate(&self.rates(table), add));
                (nll, with_rates(gradient, grad_rates))
            }
        }
    }

    /// The gradient of each of so many sets of experiments, under an engine of single tags. `set_of` is by experiment.
    pub fn gradients(&mut self, table: &Parameters, set_of: &[usize], sets: usize) -> Vec<Parameters> {
        self.set(table);
        let of_flows = |grad_flows: Vec<(usize, Flow)>| {
            let mut gradient = self.zero.clone();
            self.movement
                .pull_back(table, &mut gradient, |add| grad_flows.into_iter().for_each(|(i, grad)| add(i, grad)));
            gradient
        };
        match &self.likelihood {
            TagLikelihood::Cohort(_) => vec![],
            TagLikelihood::Dispersal(dispersal) => dispersal.gradients(set_of, sets, of_flows),
            TagLikelihood::Individual(individual) => {
                individual
                    .gradients(&self.rates(table), set_of, sets, |flows, rates| with_rates(of_flows(flows), rates))
            }
        }
    }

    /// Hands `work` what says where a release's tags should be, unless the model only counts returns. The model must
    /// have been set to `table`.
    pub fn forecast<T>(&self, table: &Parameters, work: impl FnOnce(&dyn Forecaster) -> T) -> Option<T> {
        match &self.likelihood {
            TagLikelihood::Cohort(_) => None,
            TagLikelihood::Dispersal(dispersal) => Some(work(&**dispersal)),
            TagLikelihood::Individual(individual) => Some(work(&individual.release_tracer(&self.rates(table)))),
        }
    }

    pub fn nll(&mut self, table: &Parameters) -> f64 {
        self.set(table);
        match &self.likelihood {
            TagLikelihood::Cohort(cohort) => cohort.value(),
            TagLikelihood::Dispersal(dispersal) => dispersal.evaluate(|_, _| ()),
            TagLikelihood::Individual(individual) => individual.evaluate(&self.rates(table), |_, _| ()).0,
        }
    }

    /// The cohort engine, if that is the model's, set to `table`.
    pub fn cohort_at(&mut self, table: &Parameters) -> Option<&CohortEngine> {
        self.set(table);
        if let TagLikelihood::Cohort(cohort) = &self.likelihood { Some(cohort) } else { None }
    }

    /// -log L of the mean of the counts that several tables expect, with the first one's scatter. Only pooled cohorts
    /// have one.
    pub fn ensemble_nll(&mut self, members: &[Parameters]) -> Option<f64> {
        let mut mean = Vec::new();
        for table in members.iter().rev() {
            let expected = self.cohort_at(table)?.by_count();
            mean.resize(expected.len(), 0.0);
            mean.iter_mut().zip(expected).for_each(|(mean, expected)| *mean += expected / members.len() as f64);
        }
        self.cohort_at(members.first()?)?.value_of(mean)
    }

    /// The returns that are expected. There are none where only movement is fitted.
    pub fn expected_returns(&mut self, setup: &Setup, survey: &Survey, table: &Parameters) -> ExpectedCounts {
        self.set(table);
        match &self.likelihood {
            TagLikelihood::Cohort(cohort) => cohort.expected_of(|_| true),
            TagLikelihood::Dispersal(_) => ExpectedCounts::default(),
            TagLikelihood::Individual(individual) => {
                TagHistory::of_releases(&individual.release_tracer(&self.rates(table)), setup, survey, table).expected
            }
        }
    }

    /// What becomes of the releases, if the engine is one of single tags. Their time is added up in the `watched` cells.
    pub fn follow_singly(
        &mut self,
        setup: &Setup,
        survey: &Survey,
        table: &Parameters,
        watched: &[Cell],
    ) -> Option<Followed> {
        self.set(table);
        let TagLikelihood::Individual(individual) = &self.likelihood else { return None };
        Some(follow_singly(&individual.release_tracer(&self.rates(table)), setup, survey, table, watched))
    }

    /// Has the cohort engine step other releases from now on.
    pub fn release(&mut self, releases: Vec<GriddedRelease>) {
        if let TagLikelihood::Cohort(cohort) = &mut self.likelihood {
            cohort.release(&releases);
        }
    }

    /// Sets the cohort engine to `table`, and hands it to `work` with how each of so many parameters changes its rates.
    /// `direction(i)` is how the i-th changes the table.
    pub fn differentiate<T>(
        &mut self,
        table: &Parameters,
        size: usize,
        direction: impl Fn(usize) -> Parameters,
        work: impl FnOnce(&CohortEngine, &[ParameterTangent]) -> T,
    ) -> Option<T> {
        self.set(table);
        let TagLikelihood::Cohort(cohort) = &self.likelihood else { return None };
        let of_parameter = |change: Parameters| ParameterTangent {
            flows: self.movement.push_forward(table, &change),
            vitals: self.formulas.push_forward(table, &change),
        };
        Some(work(cohort, &(0..size).map(direction).map(of_parameter).collect::<Vec<_>>()))
    }

    /// What to tell the user when the likelihood is not a number.
    pub fn not_finite() -> Problem {
        let remedy = "Use more moderate values; for cohorts, the fitted and implicit schemes with closed or open edges; for a Markov chain, a smaller split";
        Problem::new("the model blows up at these parameters", remedy)
    }
}
