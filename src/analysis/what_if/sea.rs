//! The covariates under a scenario, and where they go beyond what the tags met.

use std::collections::BTreeMap;
use std::sync::Arc;

use ndarray::Array2;

use super::Scenario;
use crate::analysis::FittedModel;
use crate::base::words::{percent, quoted, significant};
use crate::base::{Choice, Problem, Result};
use crate::data::{BuiltIn, Covariate, Provenance};
use crate::model::Setup;

/// Where a scenario takes a covariate beyond the values that the tags met, and further than it really went.
pub struct Extrapolation {
    pub covariate: String,
    pub met: [f64; 2],
    /// By month and cell.
    pub is_beyond: Array2<bool>,
}

/// The model's covariates under a scenario. `replacements` are on the model's months, by the name that each replaces.
pub fn covariates_under(
    scenario: &Scenario,
    mut replacements: BTreeMap<String, Covariate>,
    FittedModel { setup, survey, .. }: &FittedModel,
    cautions: &mut Vec<Problem>,
) -> Result<(Vec<Arc<Covariate>>, Vec<Extrapolation>)> {
    scenario.shifts.keys().chain(scenario.replacements.keys()).try_for_each(|name| check_is_used(name, setup))?;
    for (name, replacement) in &mut replacements {
        let Some((_, real)) = setup.covariate_names().zip(&survey.covariates).find(|(own, _)| *own == name) else {
            continue;
        };
        cautions.extend(check_units(replacement, real, setup)?);
        cautions.extend(check_gaps(replacement, real, setup, scenario.replacements[name].fills_gaps)?);
        replacement.unit.clone_from(&real.unit);
    }
    let mut covariates = survey.covariates.clone();
    let mut extrapolations = Vec::<Extrapolation>::new();
    for (name, covariate) in setup.covariate_names().zip(&mut covariates) {
        let shift = scenario.shifts.get(name).copied();
        let Some(changed) = replacements.get(name).or(shift.map(|_| &**covariate)) else { continue };
        let mut changed = changed.clone();
        changed
            .frames
            .iter_mut()
            .flat_map(|frame| &mut frame.values)
            .for_each(|value| *value += shift.unwrap_or(0.0) as f32);
        let met @ [least, most] = survey.range_met(covariate);
        if least <= most && extrapolations.iter().all(|known| known.covariate != *name) {
            let excess = |value: f64| (least - value).max(value - most).max(0.0);
            let mut is_beyond = Array2::default((setup.period.len(), setup.domain.grid.len()));
            for (month, mut cells) in is_beyond.outer_iter_mut().enumerate() {
                for (cell, _) in setup.domain.water() {
                    cells[cell.0] = excess(changed.at(month, cell)) > excess(covariate.at(month, cell));
                }
            }
            extrapolations.push(Extrapolation { covariate: name.clone(), met, is_beyond });
        }
        *covariate = changed.into();
    }
    extrapolations.retain(|own| own.is_beyond.iter().any(|&is_beyond| is_beyond));
    Ok((covariates, extrapolations))
}

fn check_is_used(name: &str, setup: &Setup) -> Result<()> {
    let can_change = |name: &&String| **name != BuiltIn::Month.key();
    let names: Vec<&str> = setup.covariate_names().filter(can_change).map(String::as_str).collect();
    let remedy = match &names[..] {
        _ if names.contains(&name) => return Ok(()),
        [] => "Fit splines or a network on that field first".into(),
        names => format!("Choose from {}", names.join(", ")),
    };
    Err(Problem::new(format!("{} is not a field that this model's fish respond to", quoted(name)), remedy))
}

/// Refuses a replacement whose unit is another, or whose values are so far off that it must be.
fn check_units(replacement: &Covariate, real: &Covariate, setup: &Setup) -> Result<Option<Problem>> {
    let (name, replaced) = (&replacement.name, &real.name);
    let spelling = |unit: &str| unit.to_lowercase().replace([' ', '_', '^', '.'], "").replace("/s", "s-1");
    let [own, wanted] = [replacement, real].map(|covariate| spelling(&covariate.unit));
    let remedy = format!("Convert its file to the unit of {replaced}");
    if own != wanted && !own.is_empty() && !wanted.is_empty() {
        let [own, wanted] = [replacement, real].map(|covariate| quoted(&covariate.unit));
        return Err(Problem::new(format!("the field {name} is in {own}, and {replaced} is in {wanted}"), remedy));
    }
    let ranges @ [[low, high], [least, most]] = [replacement, real].map(|covariate| covariate.range(&setup.domain));
    let [own_range, real_range] =
        ranges.map(|[low, high]| format!("{} to {}", significant(low, 3), significant(high, 3)));
    let width = most - least;
    let is_stated = !own.is_empty() && !wanted.is_empty();
    if low > most + width || high < least - width || (!is_stated && high - low > 10.0 * width) {
        let cause = format!(
            "the field {name} runs from {own_range}, and {replaced} from {real_range}, so its unit seems to be another"
        );
        return Err(Problem::new(cause, remedy));
    }
    let cause = format!("{name} and {replaced} do not both state a unit, and are taken to have the same");
    let remedy = format!("Check that {own_range} can stand for {real_range}");
    Ok((!is_stated && name != replaced).then(|| Problem::new(cause, remedy)))
}

/// Refuses a replacement that has gaps where the real field has none, unless they may be filled.
fn check_gaps(replacement: &Covariate, real: &Covariate, setup: &Setup, may_fill: bool) -> Result<Option<Problem>> {
    let sea = || (0..setup.period.len()).flat_map(|month| setup.domain.water().map(move |(cell, _)| (month, cell)));
    let is_measured = |covariate: &Covariate, month: usize, cell: usize| {
        covariate.frame(month).provenance[cell] == Provenance::Measured
    };
    let mut gaps =
        sea().filter(|&(month, cell)| is_measured(real, month, cell.0) && !is_measured(replacement, month, cell.0));
    let Some((month, cell)) = gaps.next() else { return Ok(None) };
    let cause = format!(
        "the field {} has gaps in {} of the sea's cells and months where {} has none, first at {} in {}",
        replacement.name,
        percent((1 + gaps.count()) as f64 / sea().count() as f64),
        real.name,
        setup.domain.grid.cell_name(cell),
        setup.period.month(month).name(),
    );
    match may_fill {
        true => Ok(Some(Problem::new(cause, "They are filled, so the movement there is partly made up"))),
        false => Err(Problem::new(cause, "Use a field that covers them, or let them be filled, as with --fill-gaps")),
    }
}

impl Extrapolation {
    /// The warning, given the tags by month and cell under the scenario.
    pub fn caution(&self, density: &Array2<f32>) -> Problem {
        let mut sums = [0.0; 2];
        density
            .iter()
            .zip(&self.is_beyond)
            .for_each(|(&tags, &is_beyond)| sums[usize::from(is_beyond)] += f64::from(tags));
        let [least, most] = self.met.map(|value| significant(value, 3));
        let cause = format!(
            "the scenario takes {} beyond the {least} to {most} that the tags met, where these fish spend {} of their time",
            self.covariate,
            percent(sums[1] / (sums[0] + sums[1]).max(f64::MIN_POSITIVE)),
        );
        Problem::new(cause, "Their response there is a guess that no interval covers: the maps mark those cells")
    }
}
