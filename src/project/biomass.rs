//! A study's biomass. The smoothing takes seconds, so the last is kept.

use std::sync::{Arc, Mutex, PoisonError};

use super::fields;
use super::study::Study;
use crate::analysis::Fit;
use crate::analysis::biomass::{Harvests, SmoothedBiomass};
use crate::base::{Monitor, Problem, Result};
use crate::model::{ParameterLayout, Setup};

/// The model, its fit, the fingerprint of its data, and the block.
type SmoothingInputs = (Setup, Fit, String, Option<usize>);

/// Copies of a study share it.
#[derive(Clone, Default)]
pub(super) struct LastSmoothed(Arc<Mutex<Option<KeptSmoothing>>>);

type KeptSmoothing = (SmoothingInputs, Arc<SmoothedBiomass>);

/// At the project's parameters.
pub fn harvests(study: &Study) -> Result<Harvests> {
    let setup = &study.project.setup;
    Harvests::new(setup, &study.records, &study.survey, &ParameterLayout::new(setup).conform(&study.project.parameters))
}

/// Its intervals need a fit's standard errors.
pub fn smoothed_biomass(study: &Study, harvests: &Harvests, monitor: Monitor) -> Result<Arc<SmoothedBiomass>> {
    let (project, fit) = (&study.project, &study.fitted()?.fit);
    let recipe = (project.setup.clone(), fit.clone(), project.fingerprint(&project.setup), project.view.biomass_block);
    let last = || study.last_smoothed.0.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, smoothed)) = last().as_ref().filter(|(known, _)| *known == recipe) {
        return Ok(smoothed.clone());
    }
    let smoothed = Arc::new(SmoothedBiomass::new(
        &project.setup,
        &*fields::driven_survey(study)?,
        fit,
        harvests,
        recipe.3,
        monitor,
    )?);
    if monitor.is_stopped() {
        return Err(Problem::new("the smoothing was stopped", "Nothing is kept"));
    }
    *last() = Some((recipe, smoothed.clone()));
    Ok(smoothed)
}
