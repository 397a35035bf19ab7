//! The parameters as a table, written and read.

use std::collections::BTreeMap;

use super::{Edit, Study};
use crate::analysis::Fit;
use crate::base::words::quoted;
use crate::base::{Choice, Problem, Result};
use crate::formats::parameter_table::COLUMNS;
use crate::formats::table::{Value, to_csv};
use crate::formats::{Text, parameter_table};
use crate::model::{Parameter, ParameterKey, ParameterLayout, Parameters, Quantity, Setup};

/// The parameters in the layout that `evaluate` reads, with their units and any fit's errors.
pub fn parameters(setup: &Setup, values: &Parameters, fit: Option<&Fit>) -> Vec<u8> {
    let header = [&COLUMNS[..], &["se", "lower_95", "upper_95", "unit", "model_se", "knot"]].concat();
    let layout = ParameterLayout::new(setup);
    let values = &layout.conform(values);
    let row = |parameter: &Parameter| -> Vec<Value> {
        let key = parameter.key;
        let estimate = fit.filter(|fit| fit.converged()).and_then(|fit| fit.estimate(key));
        let interval = estimate.and_then(|estimate| estimate.interval());
        vec![
            key.word(setup).into(),
            key.fleet.map(|fleet| setup.fleets[fleet.0].label.as_str()).into(),
            key.season.map(|season| f64::from(season.0)).into(),
            key.region.map(|region| f64::from(region.0)).into(),
            parameter.get(values).into(),
            estimate.and_then(|estimate| estimate.se).into(),
            interval.map(|interval| interval.0).into(),
            interval.map(|interval| interval.1).into(),
            key.name.unit(setup.geometry()).into(),
            estimate.and_then(|estimate| estimate.model_error()).into(),
            key.knot(setup).into(),
        ]
    };
    to_csv(&header, layout.parameters.iter().map(row))
}

/// A copy of the study with the values in a table of parameters, and the key of each row.
pub fn with_parameters(study: &Study, text: &Text) -> Result<(Study, Vec<ParameterKey>)> {
    let path = &text.path;
    let setup = &study.project.setup;
    let layout = ParameterLayout::new(setup);
    let mut changed = study.clone();
    let mut keys = Vec::new();
    let mut lines = BTreeMap::new();
    let mut tied = BTreeMap::new();
    for row in parameter_table::read(text)? {
        let here = |problem: Problem| problem.in_file(path).at_line(row.line);
        let plain = Quantity::from_key(&row.name).map(ParameterKey::plain);
        let Some(named) = plain.or_else(|| ParameterKey::named(&row.name, setup)) else {
            let remedy = "Write M, q, u, v, D, size or observation_sd, or another as `table parameters` names it";
            return Err(text.problem(row.line, format!("no parameter is called {}", quoted(&row.name)), remedy));
        };
        let fleet = row.fleet.as_deref().map(|name| setup.find_fleet(name)).transpose().map_err(here)?;
        let key = ParameterKey { fleet, season: row.season, region: row.region, ..named };
        let (fixed, free): (Vec<_>, Vec<_>) =
            layout.groups_of(key, setup).map_err(here)?.into_iter().partition(|group| group.fixed.is_some());
        key.name.check(row.value).map_err(here)?;
        let values = free.iter().map(|group| (group.whole.key, row.value)).collect();
        changed.apply(Edit::Parameters(values)).map_err(here)?;
        if let Some(value) = fixed.iter().filter_map(|group| group.fixed).find(|&value| value != row.value) {
            let cause = format!("{} is fixed at {value}", key.describe(setup));
            changed.warnings.push(text.problem(row.line, cause, "It keeps that value: free it to use this row's"));
        }
        for parameter in layout.covered_by(key) {
            let name = parameter.key.describe(setup);
            if let Some(earlier) = lines.insert(parameter.key, row.line) {
                let cause = format!("{name} is set on line {earlier} too");
                return Err(text.problem(row.line, cause, "Remove one of the two rows"));
            }
            let earlier = tied.insert(parameter.group, (row.line, row.value));
            if let Some((earlier, _)) = earlier.filter(|&(_, value)| value != row.value) {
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
