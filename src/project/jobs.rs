//! The work that can be done on a project. No job changes it: a result comes back as a value or an edit.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Instant;

use super::{Edit, StoredFit, Study, source};
use crate::analysis::{self, Key, Layout, Model, Parameters, Prediction, Progress, Quantity};
use crate::base::words::quoted;
use crate::base::{Choice, Problem, Result};
use crate::formats::{Text, parameter_table};

pub struct Evaluation {
    pub nll: f64,
    pub predicted_recaptures: f64,
    /// In natural units, for each of the keys asked for.
    pub gradient: Vec<f64>,
    /// The median over the repeats, each a whole value and gradient.
    pub seconds: f64,
}

/// Evaluates `repeats` times. `tick` is called after each.
pub fn evaluate(study: &Study, keys: &[Key], repeats: usize, mut tick: impl FnMut()) -> Result<Evaluation> {
    let (setup, layout) = (&study.project.setup, Layout::new(&study.project.setup));
    let table = layout.conform(&study.project.parameters);
    let mut model = Model::new(setup, &study.survey)?;
    let mut seconds = Vec::new();
    let (nll, by_table) = loop {
        let started = Instant::now();
        let result = std::hint::black_box(model.evaluate(&table));
        seconds.push(started.elapsed().as_secs_f64());
        tick();
        if seconds.len() >= repeats {
            break result;
        }
    };
    seconds.sort_by(f64::total_cmp);
    let gradient: Vec<f64> =
        keys.iter().map(|&key| layout.covered_by(key).map(|p| p.gradient(&by_table)).sum()).collect();
    if !(nll.is_finite() && gradient.iter().all(|g| g.is_finite())) {
        return Err(Model::not_finite());
    }
    let median = (seconds[(seconds.len() - 1) / 2] + seconds[seconds.len() / 2]) / 2.0;
    Ok(Evaluation { nll, predicted_recaptures: model.predicted_recaptures(), gradient, seconds: median })
}

/// Fits from the project's parameters. `watch` sees each better point, and may stop the fit there.
pub fn fit(study: &Study, watch: impl FnMut(Progress) -> ControlFlow<()>) -> Result<StoredFit> {
    let project = &study.project;
    let fit = analysis::estimate(&project.setup, &study.survey, &project.parameters, watch)?;
    Ok(StoredFit {
        name: String::new(),
        data: source::fingerprint(&project.sources),
        setup: project.setup.clone(),
        fit,
    })
}

pub fn predict(study: &Study, parameters: &Parameters) -> Result<Prediction> {
    Prediction::new(study.project.setup.clone(), study.survey.clone(), parameters)
}

/// A copy of the study with the values in a table of parameters, and the key of each row.
pub fn with_parameters(study: &Study, text: &Text) -> Result<(Study, Vec<Key>)> {
    let path = &text.path;
    let (setup, layout) = (&study.project.setup, Layout::new(&study.project.setup));
    let (mut changed, mut keys, mut lines) = (study.clone(), Vec::new(), BTreeMap::new());
    for row in parameter_table::read(text)? {
        let here = |problem: Problem| problem.in_file(path).at_line(row.line);
        let name = Quantity::from_key(&row.name).ok_or_else(|| {
            text.problem(row.line, format!("no parameter is called {}", quoted(&row.name)), "Write M, q, u, v or D")
        })?;
        let fleet = row.fleet.as_deref().map(|name| setup.find_fleet(name)).transpose().map_err(here)?;
        let key = Key { name, fleet, season: row.season, region: row.region };
        changed.apply(Edit::Parameter(key, row.value)).map_err(here)?;
        for parameter in layout.covered_by(key) {
            if let Some(earlier) = lines.insert(parameter.key, row.line) {
                let cause = format!("{} is set on line {earlier} too", parameter.key.describe(setup));
                return Err(text.problem(row.line, cause, "Remove one of the two rows"));
            }
        }
        keys.push(key);
    }
    let mut missing = layout.parameters.iter().filter(|parameter| !lines.contains_key(&parameter.key));
    if let Some(first) = missing.next() {
        let cause = format!("there is no row for {}, or for {} more", first.key.describe(setup), missing.count());
        changed.warnings.push(Problem::new(cause, "Those keep the project's values").in_file(path));
    }
    Ok((changed, keys))
}
