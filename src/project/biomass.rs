//! A study's biomass. The smoothing takes seconds, so its result is kept.

use std::sync::Arc;

use super::{Study, fields};
use crate::analysis::biomass::{Harvests, SmoothedBiomass};
use crate::base::{Monitor, Problem, Result};
use crate::model::ParameterLayout;

/// The catches with their harvest rates, at the project's parameters.
pub fn harvests(study: &Study) -> Result<Harvests> {
    let setup = &study.project.setup;
    Harvests::new(setup, &study.records, &study.survey, &ParameterLayout::new(setup).conform(&study.project.parameters))
}

/// The biomass smoothed in space and time. Its intervals need a fit's standard errors.
pub fn smoothed_biomass(study: &Study, harvests: &Harvests, monitor: Monitor) -> Result<Arc<SmoothedBiomass>> {
    let setup = &study.project.setup;
    let fit = &study.fitted()?.fit;
    let block = study.project.view.biomass_block;
    let recipe = format!("biomass of {:?}", (setup, fit, study.project.fingerprint(setup), block));
    study.memos.others.get(recipe, || {
        let smoothed = SmoothedBiomass::new(setup, &*fields::driven_survey(study)?, fit, harvests, block, monitor)?;
        if monitor.is_stopped() {
            return Err(Problem::new("the smoothing was stopped", "Nothing is kept"));
        }
        Ok(smoothed)
    })
}
