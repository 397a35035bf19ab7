//! The work that can be done on a project. No job changes it: a result comes back as a value or an edit.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use super::{Edit, FitNumber, Project, StoredFit, Study, source};
use crate::analysis::{
    self, Correlations, HeldOut, Key, Layout, Model, Parameters, Prediction, Quantity, Setup, Watch,
};
use crate::base::words::quoted;
use crate::base::{Choice, Problem, Result};
use crate::data::Survey;
use crate::formats::{Text, parameter_table};
use crate::likelihood::{Engine, Negatives};

pub struct Evaluation {
    pub nll: f64,
    pub predicted_recaptures: f64,
    /// In natural units, for each of the keys asked for.
    pub gradient: Vec<f64>,
    /// The median over the repeats, each a whole value and gradient.
    pub seconds: f64,
}

/// Evaluates `repeats` times.
pub fn evaluate(study: &Study, keys: &[Key], repeats: usize, watch: Watch) -> Result<Evaluation> {
    let (setup, layout) = (&study.project.setup, Layout::new(&study.project.setup));
    let table = layout.conform(&study.project.parameters);
    let survey = study.driven_survey()?;
    analysis::check_is_supported(setup, &survey)?;
    let mut model = Model::new(setup, &survey)?;
    model.check_is_stable(setup, &table)?;
    let (mut seconds, tick) = (Vec::new(), watch.stage("Evaluating", repeats));
    let (nll, by_table) = loop {
        let started = Instant::now();
        let result = std::hint::black_box(model.evaluate(&table, Negatives::AsTheyStand));
        seconds.push(started.elapsed().as_secs_f64());
        tick();
        if seconds.len() >= repeats || watch.is_stopped() {
            break result;
        }
    };
    seconds.sort_by(f64::total_cmp);
    let gradient: Vec<f64> =
        keys.iter().map(|&key| layout.covered_by(key).map(|p| p.gradient(&by_table)).sum()).collect();
    if !(nll.is_finite() && gradient.iter().all(|g| g.is_finite())) {
        return Err(Model::not_finite());
    }
    // Where only movement is fitted, the recaptures are given.
    let predicted_recaptures = match setup.has_mortality() {
        true => model.expected_returns(setup, &survey, &table).iter().sum(),
        false => survey.journeys().map(|journey| journey.count).sum(),
    };
    let median = (seconds[(seconds.len() - 1) / 2] + seconds[seconds.len() / 2]) / 2.0;
    Ok(Evaluation { nll, predicted_recaptures, gradient, seconds: median })
}

/// Fits from the project's parameters. A fit that is stopped ends at its best point.
pub fn fit(study: &Study, watch: Watch) -> Result<StoredFit> {
    let (Project { setup, parameters, .. }, survey) = (&study.project, &study.driven_survey()?);
    let setup = &setup.scaled_on(survey)?;
    let parameters = &if study.current_fit().is_some() { parameters.clone() } else { parameters.revived(setup) };
    // What the last fit learnt still holds if this one starts from its catchabilities and under its assumptions.
    let is_near = |last: &&Arc<StoredFit>| {
        let assumptions = |setup: &Setup| {
            (
                setup.engine,
                setup.scheme,
                setup.likelihood,
                setup.prior,
                setup.release_timing,
                setup.blueprint().weights,
                setup.refinements.clone(),
            )
        };
        assumptions(&last.setup) == assumptions(setup)
            && last.parameters().catchability == parameters.catchability
            && last.parameters().weights == parameters.weights
    };
    let learnt = study.project.fits.iter().rfind(is_near).map(|last| last.fit.learnt.clone()).unwrap_or_default();
    Ok(StoredFit {
        number: FitNumber(0),
        name: String::new(),
        data: study.project.fingerprint(setup),
        counts: source::fingerprint_of_counts(survey, setup),
        setup: setup.clone(),
        fit: analysis::estimate(setup, survey, parameters, &learnt, watch)?,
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
    Ok((stored, study.at_fit(number)?.driven_survey()?))
}

/// Scores a fit's model on held-out releases. Returns none if it is stopped.
pub fn cross_validate(study: &Study, number: FitNumber, folds: usize, watch: Watch) -> Result<Option<Edit>> {
    let (stored, survey) = with_survey(study, number)?;
    Ok(analysis::cross_validate(&stored.setup, &survey, folds, watch)?.map(|score| Edit::Score(number, score)))
}

/// The same for the project's own model, which need not wait for its fit.
pub fn score(study: &Study, folds: usize, watch: Watch) -> Result<Option<HeldOut>> {
    let survey = study.driven_survey()?;
    analysis::cross_validate(&study.project.setup.scaled_on(&survey)?, &survey, folds, watch)
}

/// With the study's kind of errors. Returns none if it is stopped.
pub fn profile(study: &Study, number: FitNumber, key: Key, watch: Watch) -> Result<Option<Edit>> {
    let (stored, survey) = with_survey(study, number)?;
    let setup = Setup { errors: study.project.setup.errors, ..stored.setup.clone() };
    Ok(analysis::profile(&setup, &survey, &stored.fit, key, watch)?.map(|profile| Edit::AddProfile(number, profile)))
}

pub fn correlations(study: &Study, number: FitNumber) -> Result<Correlations> {
    let (stored, survey) = with_survey(study, number)?;
    Correlations::new(&stored.setup, &survey, &stored.fit)
}

pub fn predict(study: &Study, parameters: &Parameters) -> Result<Prediction> {
    let (setup, mut survey) = (&study.project.setup, study.driven_survey()?);
    if let Some(released) = study.project.view.released {
        survey =
            Arc::new(survey.of_releases(|i| survey.releases.get(i).is_some_and(|pulse| released.holds(pulse, setup))));
        if survey.releases.is_empty() {
            return Err(Problem::new(
                format!("the model has no tags released in {}", released.name(setup)),
                "Choose another release, or all",
            ));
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
        // The others cannot go negative, so their tags need not be followed to see.
        _ => analysis::wildness(&stored.setup, &survey, &stored.parameters()).map(Vec::from_iter),
    }
}

/// A copy of the study with the values in a table of parameters, and the key of each row.
pub fn with_parameters(study: &Study, text: &Text) -> Result<(Study, Vec<Key>)> {
    let path = &text.path;
    let (setup, layout) = (&study.project.setup, Layout::new(&study.project.setup));
    let (mut changed, mut keys, mut lines) = (study.clone(), Vec::new(), BTreeMap::new());
    let mut tied = BTreeMap::new();
    for row in parameter_table::read(text)? {
        let here = |problem: Problem| problem.in_file(path).at_line(row.line);
        let named = Quantity::from_key(&row.name).map(Key::plain).or_else(|| Key::named(&row.name, setup)).ok_or_else(
            || {
                let remedy = "Write M, q, u, v, D, size or observation_sd, or another as `table parameters` names it";
                text.problem(row.line, format!("no parameter is called {}", quoted(&row.name)), remedy)
            },
        )?;
        let fleet = row.fleet.as_deref().map(|name| setup.find_fleet(name)).transpose().map_err(here)?;
        let key = Key { fleet, season: row.season, region: row.region, ..named };
        let (fixed, free): (Vec<_>, Vec<_>) =
            layout.groups_of(key, setup).map_err(here)?.into_iter().partition(|group| group.fixed.is_some());
        key.name.check(row.value).map_err(here)?;
        changed
            .apply(Edit::Parameters(free.iter().map(|group| (group.whole.key, row.value)).collect()))
            .map_err(here)?;
        if let Some(value) = fixed.iter().filter_map(|group| group.fixed).find(|&value| value != row.value) {
            let cause = format!("{} is fixed at {value}", key.describe(setup));
            changed.warnings.push(text.problem(row.line, cause, "It keeps that value: free it to use this row's"));
        }
        for parameter in layout.covered_by(key) {
            let name = parameter.key.describe(setup);
            if let Some(earlier) = lines.insert(parameter.key, row.line) {
                return Err(text.problem(
                    row.line,
                    format!("{name} is set on line {earlier} too"),
                    "Remove one of the two rows",
                ));
            }
            if let Some((earlier, _)) =
                tied.insert(parameter.group, (row.line, row.value)).filter(|&(_, value)| value != row.value)
            {
                let cause = format!("{name} is tied to what line {earlier} gives another value");
                return Err(text.problem(row.line, cause, "Give both one value, or untie them"));
            }
        }
        keys.push(key);
    }
    let mut missing =
        layout.parameters.iter().filter(|p| !tied.contains_key(&p.group) && layout.groups[p.group].fixed.is_none());
    if let Some(first) = missing.next() {
        let cause = format!("there is no row for {}, or for {} more", first.key.describe(setup), missing.count());
        changed.warnings.push(Problem::new(cause, "Those keep the project's values").in_file(path));
    }
    Ok((changed, keys))
}
