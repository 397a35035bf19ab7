//! A plan in a scenario, made ready to be judged or replicated.

use super::Scope;
use crate::analysis::design::{Batch, Expected, Experiment, Hypothesis, Plan, Precision, Scenario, Yield, shortages};
use crate::analysis::{Key, Layout, Quantity, Schooling, Setup};
use crate::base::words::counted;
use crate::base::{Problem, Result};
use crate::likelihood::Engine;
use crate::ocean::Edges;
use crate::project::{Edit, Study, source};

/// All that is known of a case with no simulation.
pub struct Appraisal {
    pub scenario: Scenario,
    pub plan: Plan,
    /// With no replicates: what they would be filed under.
    pub batch: Batch,
    /// With the plan's months.
    pub truth: Setup,
    /// What the precision is of.
    pub assessed: Setup,
    pub returns: Yield,
    pub precision: Precision,
    pub cautions: Vec<Problem>,
}

impl Appraisal {
    /// The returns, as a share of the tags.
    pub fn share_returned(&self) -> f64 {
        self.returns.total() / self.plan.tags() as f64
    }

    /// Names what the plan cannot identify, and what the prior would bias.
    pub fn blind_spots(&self) -> Vec<Problem> {
        const NAMED: usize = 8;
        let naming = |holds: fn(&Expected) -> bool, cause: &str, remedy: &str| {
            let names: Vec<String> = self
                .precision
                .parameters
                .iter()
                .filter(|own| holds(own))
                .map(|own| own.key.code(&self.assessed))
                .collect();
            let listed =
                names[..names.len().min(NAMED)].join(", ") + if names.len() > NAMED { " and more" } else { "" };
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

impl Study {
    pub(super) fn plan_for(&self, scenario: &Scenario) -> Result<&Plan> {
        let none = || Problem::new("there is no plan", "Add a release site, on the map or with `tagdrift plan`");
        match &scenario.plan {
            Some(name) => Ok(&self.project.design.plans[self.project.design.find_plan(name)?]),
            None => self.project.plan().ok_or_else(none),
        }
    }

    pub fn scenarios(&self, scope: Scope) -> Result<Vec<Scenario>> {
        let design = &self.project.design;
        self.plan_for(&Scenario::default())?;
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

    fn hypothesis(&self, setup: Setup) -> Result<Hypothesis> {
        let covariates = setup.covariate_names().map(|name| self.covariate(name, &setup)).collect::<Result<_>>()?;
        let own = &self.project.setup;
        Ok(Hypothesis {
            values: Layout::new(own).conform(&self.project.parameters).carried_over(own, &setup),
            covariates,
            setup,
        })
    }

    /// Of a study that is [`Self::truth`].
    pub(super) fn experiment(&self, plan: &Plan, scenario: &Scenario) -> Result<Experiment> {
        let (mut study, mut plan, mut setup) = (self.clone(), plan.clone(), self.project.setup.clone());
        if !setup.has_mortality() {
            return Err(Problem::new(
                "the truth is of movement only, so it does not say how many tags come back",
                "Choose one with effort and mortality",
            ));
        }
        setup.scheme.advection = scenario.advection.unwrap_or(setup.scheme.advection);
        setup.scheme.stepping = scenario.stepping.unwrap_or(setup.scheme.stepping);
        setup.domain.edges = scenario.edges.map_or(setup.domain.edges, Edges::all);
        study.project.setup = setup;
        if let Some(rate) = scenario.mortality {
            study.apply(Edit::Parameters(vec![(Key::plain(Quantity::M), rate)]))?;
        }
        if let Some(tags) = scenario.tags.filter(|_| plan.tags() > 0) {
            plan = plan.dealt(tags, &plan.shares());
        }
        let truth = Setup { engine: Engine::Cohort, ..study.project.setup.clone() };
        plan.reporting.extend(
            scenario
                .reporting
                .into_iter()
                .flat_map(|rate| truth.fleets.iter().map(move |fleet| (fleet.label.clone(), rate))),
        );
        let fitted = self.project.design.refit.applied_to(&truth);
        let of_fit = |problem: Problem| Problem { cause: format!("in the fitted model, {}", problem.cause), ..problem };
        fitted.check().map_err(of_fit)?;
        let experiment = Experiment::new(&plan, study.hypothesis(truth)?, study.hypothesis(fitted)?, &self.survey)?;
        Ok(Experiment { schooling: self.project.design.schooling.unwrap_or(Schooling::NONE), ..experiment })
    }

    /// Likewise. The batch is empty.
    pub(super) fn case(&self, scenario: &Scenario) -> Result<(Experiment, Batch)> {
        let (design, experiment) = (&self.project.design, self.experiment(self.plan_for(scenario)?, scenario)?);
        // Names and colours settle nothing.
        let bare = |setup: &Setup| {
            let mut bare = Setup { seed: 0, ..setup.clone() };
            bare.domain.looks.clear();
            (bare, self.project.fingerprint(setup))
        };
        let releases: Vec<_> =
            experiment.survey.releases.iter().map(|pulse| (pulse.month, pulse.cell.0, pulse.tags)).collect();
        let models = [&experiment.truth.setup, &experiment.fitted.setup].map(bare);
        let of_schools = design.schooling.map(|schooling| format!("{schooling:?}")).unwrap_or_default();
        let recipe = ron::to_string(&(
            models,
            &self.project.parameters,
            scenario.mortality,
            self.project.setup.period,
            releases,
            design.seed,
        ))
        .unwrap_or_default()
            + &of_schools;
        let schools = design.schooling.map(|schooling| format!("in schools ({})", schooling.describe()));
        let refit = (!design.refit.is_none()).then(|| format!("fitted with {}", design.refit.describe()));
        let label: Vec<String> =
            [experiment.plan.name.clone()].into_iter().chain(scenario.levels()).chain(schools).chain(refit).collect();
        let batch = Batch {
            label: label.join(", "),
            recipe: source::sha256(recipe.as_bytes()),
            estimands: experiment.estimands(),
            replicates: vec![],
        };
        Ok((experiment, batch))
    }

    /// Likewise.
    pub(super) fn appraise(&self, scenario: &Scenario) -> Result<Appraisal> {
        let (experiment, batch) = self.case(scenario)?;
        let (precision, (returns, supply)) = rayon::join(
            || Precision::new(&experiment, &self.project.design.targets),
            || (Yield::new(&experiment), shortages(&experiment, &self.project.setup, &self.records)),
        );
        let (precision, assessed) = (precision?, experiment.assessed().setup);
        let is_idle = |key: &&Key| !precision.parameters.iter().any(|own| !own.is_fixed && key.covers(own.key));
        let idle = self.project.design.targets.iter().filter(is_idle).map(|key| {
            Problem::new(
                format!("the target {} is not a free parameter of the fitted model", key.code(&assessed)),
                "The score is of the other targets, or with none, of all the parameters",
            )
        });
        let seen = self.project.fitted_schooling(None).ok().filter(|seen| seen.clump > 2.0 || seen.luck > 0.2);
        let too_hopeful = seen.filter(|_| self.project.design.schooling.is_none()).map(|seen| {
            Problem::new(
                format!("the plan is judged on independent fish, but the fitted ones school ({})", seen.describe()),
                "Real errors will be wider: allow for schools, as with --schooling fit",
            )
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

    /// Of the plan in view.
    pub fn appraisal(&self) -> Result<Appraisal> {
        self.truth()?.appraise(&Scenario::default())
    }

    pub fn appraisals(&self, scope: Scope, watch: crate::analysis::Watch) -> Result<Vec<Appraisal>> {
        let (truth, scenarios) = (self.truth()?, self.scenarios(scope)?);
        let tick = watch.stage("Working out each case", scenarios.len());
        let appraise = |scenario| match watch.is_stopped() {
            true => Err(Problem::new("the work was stopped", "Nothing is kept")),
            false => truth.appraise(scenario).inspect(|_| tick()),
        };
        scenarios.iter().map(appraise).collect()
    }

    /// The replicates that the project has of a case, up to the number that its design asks for.
    pub fn replicates_of(&self, case: &Batch) -> Batch {
        let stored = self.project.batches.iter().find(|batch| batch.recipe == case.recipe);
        Batch { label: case.label.clone(), ..stored.map_or(case, |batch| batch).up_to(self.project.design.replicates) }
    }
}
