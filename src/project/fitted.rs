//! A study's model at its present values, and the draws that give intervals to what follows from it.

use std::sync::Arc;

use super::{Project, Study, fields};
use crate::analysis::{Draws, FittedModel};
use crate::base::words::counted;
use crate::base::{Problem, Result};
use crate::model::{ParameterLayout, check_combination};

pub fn model(study: &Study) -> Result<FittedModel> {
    let Project { setup, parameters, .. } = &study.project;
    let survey = fields::driven_survey(study)?;
    check_combination(setup, &survey)?;
    Ok(FittedModel { setup: setup.clone(), survey, table: ParameterLayout::new(setup).conform(parameters) })
}

/// All that the model and its draws depend on, as text.
pub fn recipe(study: &Study) -> String {
    let Project { setup, parameters, .. } = &study.project;
    let fit = study.current_fit().map(|stored| stored.number);
    format!("{:?}", (setup, parameters, fit, study.project.fingerprint(setup)))
}

pub fn draws(study: &Study) -> Result<Arc<Draws>> {
    let work = || match study.fitted() {
        Ok(stored) => Draws::new(&model(study)?, &stored.fit),
        Err(problem) => Ok(Draws::none("these values are not a fit's", &problem.remedy)),
    };
    study.memos.others.get(format!("draws {}", recipe(study)), work)
}

/// The warning that an answer is no better than a fit which has serious cautions.
pub fn doubt(study: &Study) -> Option<Problem> {
    let count = study.current_fit().filter(|stored| stored.fit.converged())?.serious_cautions();
    let cause = format!("the fit has {}, which this answer shares", counted(count, "serious caution"));
    (count > 0).then(|| Problem::new(cause, "Follow its remedies before relying on this"))
}
