//! The work that can be done on a project. No job changes it: a result comes back as a value or an edit.

use std::sync::Arc;
use std::time::Instant;

use super::{Edit, FitNumber, Project, StoredFit, Study, fields, source};
use crate::analysis::diagnostics::Correlations;
use crate::analysis::{self, FitMonitor, HeldOut, diagnostics};
use crate::base::statistics::{Between, median};
use crate::base::words::quoted;
use crate::base::{Monitor, Problem, Result};
use crate::data::Survey;
use crate::likelihood::{Engine, Negatives};
use crate::model::{Model, ParameterKey, ParameterLayout, Parameters, Prediction, Setup, check_is_supported, wildness};

pub struct Evaluation {
    pub nll: f64,
    pub predicted_recaptures: f64,
    /// The gradient in natural units, for each of the keys asked for.
    pub gradient: Vec<f64>,
    /// The median time of the repeats, each a whole value and gradient.
    pub seconds: f64,
}

/// Evaluates the likelihood and its gradient at the project's parameters, `repeats` times.
pub fn evaluate(study: &Study, keys: &[ParameterKey], repeats: usize, monitor: Monitor) -> Result<Evaluation> {
    let setup = &study.project.setup;
    let layout = ParameterLayout::new(setup);
    let table = layout.conform(&study.project.parameters);
    let survey = fields::driven_survey(study)?;
    check_is_supported(setup, &survey)?;
    let mut model = Model::new(setup, &survey)?;
    model.check_is_stable(setup, &table)?;
    let mut seconds = Vec::new();
    let tick = monitor.stage("Evaluating", repeats);
    let (nll, grad_table) = loop {
        let started = Instant::now();
        let result = std::hint::black_box(model.evaluate(&table, Negatives::AsTheyStand));
        seconds.push(started.elapsed().as_secs_f64());
        tick();
        if seconds.len() >= repeats || monitor.is_stopped() {
            break result;
        }
    };

    let gradient: Vec<f64> =
        keys.iter().map(|&key| layout.covered_by(key).map(|p| p.gradient(&grad_table)).sum()).collect();
    if !(nll.is_finite() && gradient.iter().all(|g| g.is_finite())) {
        return Err(Model::not_finite());
    }
    // Where only movement is fitted, the recaptures are given.
    let predicted_recaptures = match setup.has_mortality() {
        true => model.expected_returns(setup, &survey, &table).total(),
        false => survey.journeys().map(|journey| journey.count).sum(),
    };
    let seconds = median(seconds, Between::Interpolated).unwrap_or(0.0);
    Ok(Evaluation { nll, predicted_recaptures, gradient, seconds })
}

/// Fits from the project's parameters. A fit that is stopped ends at its best point.
pub fn fit<'a>(study: &Study, monitor: impl Into<FitMonitor<'a>>) -> Result<StoredFit> {
    let Project { setup, parameters, .. } = &study.project;
    let survey = &fields::driven_survey(study)?;
    let setup = &setup.scaled_on(survey)?;
    let parameters = &if study.current_fit().is_some() { parameters.clone() } else { parameters.revived(setup) };
    // An earlier fit's warm start holds if this one starts from its catchabilities and under its assumptions.
    let assumptions = |setup: &Setup| {
        let Setup { engine, scheme, likelihood, prior, release_timing, .. } = *setup;
        (
            setup.has_mortality(),
            engine,
            scheme,
            likelihood,
            prior,
            release_timing,
            setup.movement_spec().weights,
            setup.refinements.clone(),
        )
    };
    let is_near = |last: &&Arc<StoredFit>| {
        assumptions(&last.setup) == assumptions(setup)
            && last.parameters().catchability == parameters.catchability
            && last.parameters().weights == parameters.weights
    };
    let earlier = study.project.fits.iter().rfind(is_near).map(|last| &last.fit);
    let warm_start = earlier.map(|fit| fit.learnt.clone()).unwrap_or_default();
    let monitor = FitMonitor { earlier_widths: earlier.map(|fit| fit.widths()), ..monitor.into() };
    Ok(StoredFit {
        number: FitNumber(0),
        name: String::new(),
        data: study.project.fingerprint(setup),
        counts: source::fingerprint_of_counts(survey, setup),
        setup: setup.clone(),
        fit: analysis::estimate(setup, survey, parameters, &warm_start, monitor)?,
        held_out: None,
        profiles: vec![],
    })
}

/// A stored fit with the survey that it was made on, which the data must still give.
fn with_survey(study: &Study, number: FitNumber) -> Result<(&StoredFit, Arc<Survey>)> {
    let stored = study.project.fit(number)?;
    if !study.has_data_of(stored) {
        return Err(Problem::new(format!("the data have changed since {}", quoted(&stored.name)), "Fit again"));
    }
    Ok((stored, fields::driven_survey(&study.at_fit(number)?)?))
}

/// Scores a fit's model on held-out releases. Returns none if it is stopped.
pub fn cross_validate(study: &Study, number: FitNumber, folds: usize, monitor: Monitor) -> Result<Option<Edit>> {
    let (stored, survey) = with_survey(study, number)?;
    Ok(analysis::cross_validate(&stored.setup, &survey, folds, monitor)?.map(|score| Edit::Score(number, score)))
}

/// Scores the project's own model on held-out releases, which need not wait for its fit.
pub fn score(study: &Study, folds: usize, monitor: Monitor) -> Result<Option<HeldOut>> {
    let survey = fields::driven_survey(study)?;
    analysis::cross_validate(&study.project.setup.scaled_on(&survey)?, &survey, folds, monitor)
}

/// Profiles a fit's parameter, with the study's kind of errors. Returns none if it is stopped.
pub fn profile(study: &Study, number: FitNumber, key: ParameterKey, monitor: Monitor) -> Result<Option<Edit>> {
    let (stored, survey) = with_survey(study, number)?;
    let setup = Setup { errors: study.project.setup.errors, ..stored.setup.clone() };
    Ok(diagnostics::profile(&setup, &survey, &stored.fit, key, monitor)?
        .map(|profile| Edit::AddProfile(number, profile)))
}

pub fn correlations(study: &Study, number: FitNumber) -> Result<Arc<Correlations>> {
    let (stored, survey) = with_survey(study, number)?;
    let recipe = format!("correlations of {:?}", (&stored.setup, &stored.fit.estimates, &stored.data));
    study.memos.others.get(recipe, || Correlations::new(&stored.setup, &survey, &stored.fit))
}

pub fn predict(study: &Study, parameters: &Parameters) -> Result<Prediction> {
    let setup = &study.project.setup;
    let mut survey = fields::driven_survey(study)?;
    if let Some(released) = study.project.view.released {
        survey = Arc::new(
            survey.of_releases(|i| survey.releases.get(i).is_some_and(|release| released.holds(release, setup))),
        );
        if survey.releases.is_empty() {
            let cause = format!("the model has no tags released in {}", released.name(setup));
            return Err(Problem::new(cause, "Choose another release, or all"));
        }
    }
    Prediction::new(setup.clone(), survey, parameters, &study.project.view.imagined)
}

/// What a stored fit predicts.
pub fn predict_fit(study: &Study, number: FitNumber) -> Result<Prediction> {
    let study = study.at_fit(number)?;
    predict(&study, &study.project.parameters)
}

/// What makes a stored fit's scheme unsafe.
pub fn hazards(study: &Study, number: FitNumber) -> Result<Vec<Problem>> {
    let (stored, survey) = with_survey(study, number)?;
    match stored.setup.engine {
        Engine::Cohort => Ok(Prediction::new(stored.setup.clone(), survey, &stored.parameters(), &[])?.hazards),
        // The other engines cannot go negative, so their tags need not be followed to see.
        _ => wildness(&stored.setup, &survey, &stored.parameters()).map(Vec::from_iter),
    }
}
