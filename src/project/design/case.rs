//! A case, which is a plan in a scenario, made ready to be appraised or replicated.

use super::changes;
use super::view_state::Scope;
use crate::analysis::Schooling;
use crate::analysis::design::{
    Batch, Estimand, ExpectedError, ExpectedReturns, Experiment, Hypothesis, Plan, Precision, Scenario, shortages,
};
use crate::base::words::counted;
use crate::base::{Monitor, Problem, Result};
use crate::likelihood::Engine;
use crate::model::{ParameterKey, ParameterLayout, Quantity, Setup};
use crate::ocean::Edges;
use crate::project::{Edit, Project, Study, fields, source};

/// All that is known of a case with no simulation.
pub struct Appraisal {
    pub scenario: Scenario,
    pub plan: Plan,
    /// The empty batch under which the case's replicates would be filed.
    pub batch: Batch,
    /// The true setup, with the plan's months.
    pub truth: Setup,
    /// The setup whose parameters the precision is of.
    pub assessed: Setup,
    pub returns: ExpectedReturns,
    pub precision: Precision,
    pub cautions: Vec<Problem>,
}

impl Appraisal {
    /// The returns, as a share of the tags.
    pub fn share_returned(&self) -> f64 {
        self.returns.total() / self.plan.tags() as f64
    }

    /// An estimand's expected error. None for a parameter of another kind of movement than was assessed.
    pub fn expected(&self, estimand: &Estimand) -> Option<&ExpectedError> {
        let found = self.precision.of(estimand.key);
        found.filter(|own| own.key.weight.is_none() || own.key.code(&self.assessed) == estimand.name)
    }

    /// Names what the plan cannot identify, and what the prior would bias.
    pub fn blind_spots(&self) -> Vec<Problem> {
        const NAMED: usize = 8;
        let naming = |holds: fn(&ExpectedError) -> bool, cause: &str, remedy: &str| {
            let found = self.precision.parameters.iter().filter(|own| holds(own));
            let names: Vec<String> = found.map(|own| own.key.describe(&self.assessed)).collect();
            let listed =
                names[..names.len().min(NAMED)].join("; ") + if names.len() > NAMED { "; and more" } else { "" };
            (!names.is_empty())
                .then(|| Problem::new(format!("{cause} {}: {listed}", counted(names.len(), "parameter")), remedy))
        };
        let unidentified = naming(
            |own| !own.is_identified,
            "the returns would not identify",
            "Any error shown for these is the prior's. Release tags there, or tie them to others",
        );
        let pulled = naming(
            |own| own.is_identified && own.pull.abs() > 1.0,
            "the prior would bias, by over a standard error,",
            "Run replicates to see by how much, or fit with a wider prior",
        );
        unidentified.into_iter().chain(pulled).collect()
    }
}

pub(super) fn plan_for<'a>(study: &'a Study, scenario: &Scenario) -> Result<&'a Plan> {
    let none = || Problem::new("there is no plan", "Add a release site, on the map or with `tagdrift plan`");
    match &scenario.plan {
        Some(name) => Ok(&study.project.design.plans[study.project.design.find_plan(name)?]),
        None => study.project.plan().ok_or_else(none),
    }
}

pub fn scenarios(study: &Study, scope: Scope) -> Result<Vec<Scenario>> {
    let design = &study.project.design;
    plan_for(study, &Scenario::default())?;
    match scope {
        Scope::Plan => Ok(vec![Scenario::default()]),
        Scope::Plans => Ok(design
            .plans
            .iter()
            .filter(|plan| plan.tags() > 0 || design.plans.iter().all(|other| other.tags() == 0))
            .map(|plan| Scenario { plan: Some(plan.name.clone()), ..Scenario::default() })
            .collect()),
        Scope::Scenarios if design.scenarios.is_empty() => Err(Problem::new(
            "there are no scenarios",
            "Give a factor some levels: under Scenarios, or as with --over-mortality 0.05,0.1",
        )),
        Scope::Scenarios => Ok(design.scenarios.all()),
    }
}

fn hypothesis(study: &Study, setup: Setup) -> Result<Hypothesis> {
    let covariates =
        setup.covariate_names().map(|name| fields::covariate(study, name, &setup)).collect::<Result<_>>()?;
    let own = &study.project.setup;
    let values = ParameterLayout::new(own).conform(&study.project.parameters).carried_over(own, &setup);
    Ok(Hypothesis { values, covariates, setup })
}

/// The experiment of a plan in a scenario. The study must come from [`changes::truth`].
pub(super) fn experiment(study: &Study, plan: &Plan, scenario: &Scenario) -> Result<Experiment> {
    let mut study = study.clone();
    let mut plan = plan.clone();
    let mut setup = study.project.setup.clone();
    if !setup.has_mortality() {
        let cause = "the truth is of movement only, so it does not say how many tags come back";
        return Err(Problem::new(cause, "Choose one with effort and mortality"));
    }
    setup.scheme.advection = scenario.advection.unwrap_or(setup.scheme.advection);
    setup.scheme.stepping = scenario.stepping.unwrap_or(setup.scheme.stepping);
    setup.domain.edges = scenario.edges.map_or(setup.domain.edges, Edges::all);
    study.project.setup = setup;
    if let Some(rate) = scenario.mortality {
        study.apply(Edit::Parameters(vec![(ParameterKey::plain(Quantity::M), rate)]))?;
    }
    if let Some(tags) = scenario.tags.filter(|_| plan.tags() > 0) {
        plan = plan.dealt(tags, &plan.shares());
    }
    let truth = Setup { engine: Engine::Cohort, ..study.project.setup.clone() };
    if let Some(rate) = scenario.reporting {
        plan.reporting.extend(truth.fleets.iter().map(|fleet| (fleet.label.clone(), rate)));
    }
    let fitted = study.project.design.refit.applied_to(&truth);
    let of_fit = |problem: Problem| Problem { cause: format!("in the fitted model, {}", problem.cause), ..problem };
    fitted.check().map_err(of_fit)?;
    let experiment = Experiment::new(&plan, hypothesis(&study, truth)?, hypothesis(&study, fitted)?, &study.survey)?;
    Ok(Experiment { schooling: study.project.design.schooling.unwrap_or(Schooling::NONE), ..experiment })
}

/// A scenario's experiment, and the empty batch for its replicates. The study must come from [`changes::truth`].
pub fn case(study: &Study, scenario: &Scenario) -> Result<(Experiment, Batch)> {
    let Project { design, parameters, setup, .. } = &study.project;
    let experiment = experiment(study, plan_for(study, scenario)?, scenario)?;
    // The regions' names and colours change no result, so they are no part of the recipe.
    let bare = |setup: &Setup| {
        let mut bare = Setup { seed: 0, ..setup.clone() };
        bare.domain.looks.clear();
        (bare, study.project.fingerprint(setup))
    };
    let releases: Vec<_> =
        experiment.survey.releases.iter().map(|release| (release.month, release.cell.0, release.tags)).collect();
    let models = [&experiment.truth.setup, &experiment.fitted.setup].map(bare);
    let of_schools = design.schooling.map(|schooling| format!("{schooling:?}")).unwrap_or_default();
    let inputs = (models, parameters, scenario.mortality, setup.period, releases, design.seed);
    let recipe = ron::to_string(&inputs).unwrap_or_default() + &of_schools;
    let schools = design.schooling.map(|schooling| format!("in schools ({})", schooling.describe()));
    let refit = (!design.refit.is_none()).then(|| format!("fitted with {}", design.refit.describe()));
    let label: Vec<String> =
        [experiment.plan.name.clone()].into_iter().chain(scenario.levels()).chain(schools).chain(refit).collect();
    let recipe = source::sha256(recipe.as_bytes());
    let batch = Batch { label: label.join(", "), recipe, estimands: experiment.estimands(), replicates: vec![] };
    Ok((experiment, batch))
}

/// Appraises a scenario. The study must come from [`changes::truth`].
pub(super) fn appraise(study: &Study, scenario: &Scenario) -> Result<Appraisal> {
    let (experiment, batch) = case(study, scenario)?;
    let (precision, (returns, supply)) = rayon::join(
        || Precision::new(&experiment, &study.project.design.targets),
        || (ExpectedReturns::new(&experiment), shortages(&experiment, &study.project.setup, &study.records)),
    );
    let precision = precision?;
    let assessed = experiment.assessed().setup;
    let is_idle = |key: &&ParameterKey| !precision.parameters.iter().any(|own| !own.is_fixed && key.covers(own.key));
    let idle = study.project.design.targets.iter().filter(is_idle).map(|key| {
        let cause = format!("the target {} is not a free parameter of the fitted model", key.describe(&assessed));
        Problem::new(cause, "The score is of the other targets, or with none, of all the parameters")
    });
    let seen = study.project.fitted_schooling(None).ok().filter(|seen| seen.clump > 2.0 || seen.luck > 0.2);
    let too_hopeful = seen.filter(|_| study.project.design.schooling.is_none()).map(|seen| {
        let cause = format!("the plan is judged on independent fish, but the fitted ones school ({})", seen.describe());
        Problem::new(cause, "Real errors will be wider: allow for schools, as with --schooling fit")
    });
    Ok(Appraisal {
        scenario: scenario.clone(),
        batch,
        returns: returns?,
        cautions: idle.chain(too_hopeful).chain(supply).chain(experiment.cautions()).collect(),
        precision,
        assessed,
        truth: experiment.truth.setup,
        plan: experiment.plan,
    })
}

/// The appraisal of the plan in view.
pub fn appraisal(study: &Study) -> Result<Appraisal> {
    appraise(&changes::truth(study)?, &Scenario::default())
}

pub fn appraisals(study: &Study, scope: Scope, monitor: Monitor) -> Result<Vec<Appraisal>> {
    let truth = changes::truth(study)?;
    let scenarios = scenarios(study, scope)?;
    let tick = monitor.stage("Working out each case", scenarios.len());
    let appraise = |scenario| {
        monitor.unless_stopped()?;
        appraise(&truth, scenario).inspect(|_| tick())
    };
    scenarios.iter().map(appraise).collect()
}

/// The replicates that the project has of a case, up to the number that its design asks for.
pub fn replicates_of(study: &Study, case: &Batch) -> Batch {
    let stored = study.project.batches.iter().find(|batch| batch.recipe == case.recipe);
    Batch { label: case.label.clone(), ..stored.map_or(case, |batch| batch).up_to(study.project.design.replicates) }
}
