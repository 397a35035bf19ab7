//! The edits to a design that the window and the command line share.

use std::sync::Arc;

use super::{Design, Truth, case};
use crate::analysis::design::{self, Batch, Experiment, Plan, Refit, Scenario};
use crate::base::{Monitor, Problem, Result};
use crate::model::Setup;
use crate::project::{Edit, FitNumber, Project, Study};

impl Design {
    /// Adds a plan, with a number after its name if that is taken.
    pub fn add(&mut self, plan: Plan) {
        let mut names = [plan.name.clone()].into_iter().chain((2..).map(|number| format!("{} {number}", plan.name)));
        let name = names.find(|name| self.find_plan(name).is_err()).unwrap_or_default();
        self.plans.push(Plan { name, ..plan });
    }

    pub fn rename(&mut self, index: usize, name: &str) {
        let old = std::mem::replace(&mut self.plans[index].name, name.trim().into());
        self.scenarios.plans.iter_mut().filter(|level| **level == old).for_each(|level| *level = name.trim().into());
    }

    pub fn remove(&mut self, index: usize) {
        let gone = self.plans.remove(index);
        self.scenarios.plans.retain(|level| *level != gone.name);
    }
}

impl Edit {
    /// The design as `change` leaves it.
    pub fn design(project: &Project, change: impl FnOnce(&mut Design)) -> Self {
        let mut changed = Box::new(project.design.clone());
        change(&mut changed);
        Self::Design(changed)
    }
}

/// The experiment of the plan in view, under the truth.
pub fn true_experiment(study: &Study) -> Result<Experiment> {
    Ok(case::case(&truth(study)?, &Scenario::default())?.0)
}

/// Replaces the design. A plan that has just been added comes into view.
pub fn set_design(study: &mut Study, design: Design) -> Result<()> {
    design.check()?;
    if design.plans.len() > study.project.design.plans.len() {
        study.project.view.design.plan = design.plans.len() - 1;
    }
    study.project.design = design;
    Ok(())
}

pub fn add_replicates(study: &mut Study, new: Vec<Batch>) {
    for batch in new.into_iter().filter(|batch| !batch.replicates.is_empty()) {
        match study.project.batches.iter_mut().find(|old| old.recipe == batch.recipe) {
            Some(old) => batch.replicates.into_iter().for_each(|replicate| Arc::make_mut(old).add(replicate)),
            None => study.project.batches.push(Arc::new(batch)),
        }
    }
}

/// Makes an edit of the setup or the parameters to the truth, wherever that is kept.
pub fn edit_truth(study: &mut Study, edit: Edit) -> Result<()> {
    let Some(kept) = study.project.design.truth.clone() else { return study.apply(edit) };
    let mut truth = truth(study)?;
    truth.apply(edit)?;
    study.project.design.truth = Some(as_truth(&truth, &kept.name));
    Ok(())
}

/// Makes a kept truth the project's own setup and parameters, where it can be drawn.
pub fn explore_truth(study: &mut Study) -> Result<()> {
    let Project { setup, parameters, .. } = truth(study)?.project;
    study.replace(setup, parameters);
    study.project.design.truth = None;
    Ok(())
}

/// A copy of a study's setup and parameters, as a truth of this name.
pub fn as_truth(study: &Study, name: &str) -> Arc<Truth> {
    let Project { setup, parameters, .. } = &study.project;
    Arc::new(Truth { name: name.into(), setup: setup.clone(), parameters: parameters.clone() })
}

/// The edit that keeps a copy of a fit as the truth, or else of the values in Explore.
pub fn keeping_truth(study: &Study, fit: Option<FitNumber>) -> Result<Edit> {
    let truth = match fit {
        Some(number) => as_truth(&study.at_fit(number)?, &study.project.fit(number)?.name),
        None => as_truth(study, study.current_fit().map_or("A hypothesis", |stored| &stored.name)),
    };
    Ok(Edit::design(&study.project, |design| design.truth = Some(truth)))
}

/// A study whose setup and parameters are the truth's, and which has no fits.
pub fn truth(study: &Study) -> Result<Study> {
    let mut study = study.clone();
    study.project.fits.clear();
    if let Some(truth) = &study.project.design.truth {
        truth.setup.check_geometry(&study.records)?;
        study.replace(truth.setup.clone(), truth.parameters.clone());
    }
    Ok(study)
}

/// The setup that the returns are drawn from, which are always counts; and the one that is fitted to them.
pub fn true_and_fitted(study: &Study) -> [Setup; 2] {
    let truth = study.project.true_setup().of_counts();
    let fitted = study.project.design.refit.applied_to(&truth);
    [truth, fitted]
}

/// The edit that has the replicates fitted with another setup.
pub fn refitting(study: &Study, fitted: &Setup) -> Result<Edit> {
    let [truth, _] = true_and_fitted(study);
    let refit = Refit::between(&truth, fitted);
    if refit.applied_to(&truth) != *fitted {
        let cause = "the fitted model must have the truth's cells, fleets and filters";
        return Err(Problem::new(cause, "Change those in the truth"));
    }
    fitted.check().map(|()| Edit::design(&study.project, |design| design.refit = refit))
}

/// A plan with no sites, over the truth's months.
pub fn empty_plan(study: &Study) -> Plan {
    Plan::new("Plan", study.project.true_setup().period)
}

pub fn plan_as_released(study: &Study) -> Result<Plan> {
    let truth = truth(study)?;
    Ok(Plan::as_released(&truth.project.setup.domain, &truth.survey))
}

/// The best share of `budget` tags among the months of the plan in view, at all its sites but the barred. None if the
/// search is stopped.
pub fn suggested_plan(study: &Study, budget: u32, barred: &[String], monitor: Monitor) -> Result<Option<Plan>> {
    let mut plan = Plan { name: "Suggested".into(), ..case::plan_for(study, &Scenario::default())?.clone() };
    plan.sites.retain(|site| !barred.contains(&site.name));
    if budget == 0 || budget > Plan::MOST_TAGS || plan.shares().is_empty() {
        let remedy = "Give a budget of up to ten million tags, and allow a site that has a month";
        return Err(Problem::new("there is nothing to share out", remedy));
    }
    let shares = if plan.tags() > 0 { plan.shares() } else { vec![1.0; plan.shares().len()] };
    let experiment = case::experiment(&truth(study)?, &plan.dealt(budget, &shares), &Scenario::default())?;
    design::suggest(&experiment, &study.project.design.targets, budget, monitor)
}
