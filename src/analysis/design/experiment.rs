//! A plan under a truth: its releases, and the real fishing repeated over its months.

use std::sync::Arc;

use super::plan::Plan;
use crate::analysis::errors::Schooling;
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::data::{Covariate, Fishing, Repeats, Survey};
use crate::likelihood::{Deaths, Engine, ReleaseTiming};
use crate::model::{ParameterLayout, Parameters, Setup};
use crate::ocean::{Month, Period};

/// The most counts that an experiment may have, after the effort has been repeated.
const MOST_COUNTS: usize = 20_000_000;

/// A model with its values, and the covariates that its movement takes.
#[derive(Clone)]
pub struct Hypothesis {
    pub setup: Setup,
    pub values: Parameters,
    pub covariates: Vec<Arc<Covariate>>,
}

pub struct Experiment {
    pub plan: Plan,
    /// The model that returns are drawn from. Like `fitted`, it has the plan's months and reporting rates.
    pub truth: Hypothesis,
    /// The model that is fitted, with the truth's values as nearly as it can hold them.
    pub fitted: Hypothesis,
    /// The planned releases and fishing, with no returns, and the truth's covariates.
    pub survey: Survey,
    /// For each of the plan's months, the real month whose fishing it has, if any.
    pub sources: Vec<Option<Month>>,
    pub schooling: Schooling,
}

impl Experiment {
    /// `real` is the project's survey under the truth's setup.
    pub fn new(plan: &Plan, truth: Hypothesis, fitted: Hypothesis, real: &Survey) -> Result<Self> {
        let mut releases = plan.gridded_releases(&truth.setup.domain)?;
        releases.retain(|release| release.tags > 0.0);
        if releases.is_empty() {
            let cause = format!("the plan {} has no tags", quoted(&plan.name));
            return Err(Problem::new(cause, "Add a release site, with some tags in one of its months"));
        }
        let Some(fished) = real.months_fished() else {
            let cause = "there is no effort, so no tag would come back";
            return Err(Problem::new(cause, "Add a table of effort, or assume that it is even"));
        };
        let planned = |mut hypothesis: Hypothesis| {
            let before = hypothesis.setup.clone();
            let setup = &mut hypothesis.setup;
            (setup.period, setup.has_tracks, setup.tag_options.mortality) = (plan.period, false, Deaths::Auto);
            for fleet in &mut setup.fleets {
                fleet.reporting_rate = plan.reporting.get(&fleet.label).copied().unwrap_or(fleet.reporting_rate);
                fleet.seeding.take_if(|_| plan.reporting.contains_key(&fleet.label));
                fleet.special_rates.retain(|_| !plan.reporting.contains_key(&fleet.label));
            }
            setup.check()?;
            let values = ParameterLayout::new(setup).conform(&hypothesis.values.carried_over(&before, setup));
            Ok(Hypothesis { values, ..hypothesis })
        };
        let (truth, mut fitted) = (planned(truth)?, planned(fitted)?);
        // Where the true releases go in on the first of the month, that is their own day.
        if truth.setup.release_timing == ReleaseTiming::Start {
            fitted.setup.release_timing = ReleaseTiming::Start;
        }
        // The nearest that a negative binomial comes to Poisson counts.
        if !truth.setup.has_size() && fitted.setup.has_size() {
            fitted.values.size = fitted.setup.limits.size.1;
            fitted.values = ParameterLayout::new(&fitted.setup).conform(&fitted.values);
        }
        let sources: Vec<Option<Month>> = plan.period.months().map(|month| fished.standing_for(month)).collect();
        let during = |source: &Option<Month>| source.map_or(0..0, |month| real.fishing_during(Period::single(month)));
        if sources.iter().map(|source| during(source).len()).sum::<usize>() > MOST_COUNTS {
            let cause = format!("the plan {} would have over {MOST_COUNTS} counts", quoted(&plan.name));
            return Err(Problem::new(cause, "Shorten it, or use larger cells"));
        }
        let of_month = |(month, source)| {
            real.fishing[during(source)].iter().map(move |entry| Fishing { month, returns: 0, ..*entry })
        };
        let index = |source: &Option<Month>| (source.unwrap_or(fished.last) - real.period.first) as usize;
        let survey = Survey {
            releases,
            fishing: sources.iter().enumerate().flat_map(of_month).collect(),
            covariates: truth.covariates.clone(),
            repeats: Some(Repeats { period: real.period, months: sources.iter().map(index).collect() }),
            ..Survey::empty(plan.period)
        };
        Ok(Self { plan: plan.clone(), truth, fitted, survey, sources, schooling: Schooling::NONE })
    }

    /// Whether the true movement has a counterpart among the fitted model's values.
    pub(super) fn is_comparable(&self) -> bool {
        let kind = |setup: &Setup| {
            let driven = setup.movement.is_driven().then(|| (setup.movement, setup.diffusion, setup.drivers.clone()));
            (driven, setup.refinements.background.clone())
        };
        kind(&self.truth.setup) == kind(&self.fitted.setup)
    }

    /// The model whose precision is worked out: the fitted one where that can be, and always with counts.
    pub fn assessed(&self) -> Hypothesis {
        let mut assessed = if self.is_comparable() { self.fitted.clone() } else { self.truth.clone() };
        assessed.setup.engine = Engine::Cohort;
        assessed
    }

    /// What the plan's maker may not expect of its fishing, or of its expected errors.
    pub fn cautions(&self) -> Vec<Problem> {
        let (truth, fitted) = (&self.truth.setup, &self.fitted.setup);
        let mut cautions = Vec::new();
        let mut warn = |cause: &str, remedy: &str| cautions.push(Problem::new(cause, remedy));
        let idle = self.sources.iter().filter(|source| source.is_none()).count();
        if idle > 0 {
            let cause = format!("the effort covers under a year, so nobody fishes in {idle} of the plan's months");
            warn(&cause, "Add effort for a whole year");
        }
        for label in self.plan.reporting.keys().filter(|label| truth.fleets.iter().all(|own| own.label != **label)) {
            warn(&format!("the truth has no fleet {}", quoted(label)), "The plan's reporting rate for it is not used");
        }
        if !self.is_comparable() {
            let cause = "the fitted movement is of another kind, so the expected errors are those of the true one";
            warn(cause, "Run replicates to see what the fitted one gives");
        }
        if let Some(season) = fitted.seasons.all().find(|&season| fitted.months_in(season) == 0) {
            let cause = format!("no month of the plan is in season {season}, {}", fitted.seasons.name(season));
            warn(&cause, "Nothing can be learnt about it");
        }
        if truth.treatment.filter.mixing_days.or(truth.treatment.filter.max_speed).is_some() {
            warn("the planned returns pass through no mixing period or speed limit", "Expect to use fewer than these");
        }
        if !fitted.refinements.grouping.own_mixing.is_empty() {
            warn(
                "the mixing periods by release group are of the real releases, and not of planned ones",
                "Give the cohorts one mixing period",
            );
        }
        let replicate = "Run replicates to see the difference";
        if fitted.engine != Engine::Cohort {
            warn("the expected errors are the cohort engine's", replicate);
        }
        if ParameterLayout::new(fitted).groups.iter().any(|group| group.bounds.is_some()) {
            warn("the expected errors take no account of bounds", replicate);
        }
        cautions
    }
}
