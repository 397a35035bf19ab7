//! One simulated experiment and its fit (Bills and Sibert 5.5, Adam and Sibert 6.1).

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::batch::Estimand;
use super::experiment::Experiment;
use crate::analysis::estimate::{Fit, Verdict, estimate_with};
use crate::base::{Choice, Monitor, Result};
use crate::data::{EarlyRecapture, Fishing, Individuals, Return, Survey};
use crate::fit::Ending;
use crate::model::{Derivative, Parameter, ParameterKey, ParameterLayout, Parameters, Setup};

/// Optional numbers in single precision. They are stored on one line, with a dash for none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Numbers(Vec<Option<f32>>);

impl Numbers {
    pub(in crate::analysis) fn new(values: impl Iterator<Item = Option<f64>>) -> Self {
        Self(values.map(|value| value.map(|value| value as f32).filter(|value| value.is_finite())).collect())
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, index: usize) -> Option<f64> {
        self.0.get(index).copied().flatten().map(f64::from)
    }
}

impl From<Numbers> for String {
    fn from(Numbers(values): Numbers) -> Self {
        let word = |value: Option<f32>| match value {
            None => "-".into(),
            Some(value) if value.abs() < 1e-4 && value != 0.0 || value.abs() > 1e9 => format!("{value:e}"),
            Some(value) => value.to_string(),
        };
        values.into_iter().map(word).collect::<Vec<_>>().join(" ")
    }
}

impl TryFrom<String> for Numbers {
    type Error = String;

    fn try_from(text: String) -> std::result::Result<Self, String> {
        let number = |word: &str| match word.parse::<f32>() {
            Ok(value) if value.is_finite() => Ok(Some(value)),
            _ if word == "-" => Ok(None),
            _ => Err(format!("{word:?} is not a number")),
        };
        text.split_whitespace().map(number).collect::<std::result::Result<_, _>>().map(Self)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Replicate {
    /// Counted from 1. With the seed it settles every draw.
    pub number: u32,
    /// Why its fit did not converge, if it did not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
    pub recaptures: u32,
    /// -log L. None, like the values, if there was no fit at all.
    pub nll: Option<f32>,
    pub values: Numbers,
    pub errors: Numbers,
    /// The degrees of freedom of the errors, to a tenth, where they widen the interval.
    #[serde(default, skip_serializing_if = "Numbers::is_empty")]
    pub degrees: Numbers,
    /// The recaptures of each estimand's own fleet, or region and season.
    pub own_recaptures: Numbers,
}

impl Replicate {
    /// Whether the replicate has a result for each of so many estimands, as one that converged must.
    pub fn is_whole(&self, estimands: usize) -> bool {
        let results = [&self.values, &self.errors, &self.own_recaptures];
        self.nll.is_none_or(f32::is_finite)
            && self.degrees.0.iter().flatten().all(|degrees| *degrees >= 1.0)
            && (self.failure.is_some() || results.iter().all(|numbers| numbers.0.len() == estimands))
    }
}

impl Experiment {
    /// The fitted model's parameters. One that spans several true values, or is of another movement, has no truth.
    pub fn estimands(&self) -> Vec<Estimand> {
        let (truth, fitted) = (&self.truth, &self.fitted.setup);
        let layout = ParameterLayout::new(fitted);
        let true_layout = ParameterLayout::new(&truth.setup);
        let estimand = |parameter: &Parameter| {
            let key = parameter.key;
            let is_movement = matches!(key.name.spec().derivative, Derivative::Level(_) | Derivative::Weight);
            // Another fit's seasons are not these, whatever their numbers.
            let wide = ParameterKey { season: key.season.filter(|_| fitted.seasons == truth.setup.seasons), ..key };
            let spanned = true_layout.parameters.iter().filter(|own| {
                own.key.overlaps(wide)
                    && own.key.part_name(&truth.setup) == key.part_name(fitted)
                    && (!is_movement || self.is_comparable())
            });
            let values: Vec<f64> = spanned.map(|own| own.get(&truth.values)).collect();
            let truth = values.first().copied().filter(|first| values.iter().all(|value| value == first));
            Estimand { key, name: key.code(fitted), truth, fixed: layout.groups[parameter.group].fixed.is_some() }
        };
        layout.parameters.iter().map(estimand).collect()
    }

    /// Fits a drawn survey from the default start, as a real one would be, and a network from weights of its own.
    fn fit(&self, mut survey: Survey, seed: u64, monitor: Monitor) -> Result<Fit> {
        let setup = Setup { seed, ..self.fitted.setup.clone() };
        // The fitted cohorts may be followed for other months than the true ones were.
        let scored = setup.refinements.grouping.scored();
        let returns = std::mem::take(&mut survey.returns);
        survey.fishing.iter_mut().for_each(|entry| entry.returns = 0);
        for used @ Return { release, length, count, .. } in returns {
            let fleet = Some(survey.fishing[used.fishing].fleet);
            let liberty = survey.fishing[used.fishing].month - survey.releases[release].month;
            if liberty < scored.start {
                survey.early.push(EarlyRecapture { release, length, fleet, liberty, count });
            } else if liberty < scored.end {
                survey.add_return(used);
            }
        }
        survey.covariates.clone_from(&self.fitted.covariates);
        survey.individuals =
            (!setup.counts_returns()).then(|| Arc::new(Individuals::of_counts(&setup.domain.grid, &survey)));
        let start = Parameters::starting(&setup, &survey);
        estimate_with(&setup, &survey, (&start, &Default::default()), Verdict::Unwanted, monitor.silent().into())
    }

    /// Draws and fits one replicate. None if it is stopped.
    pub fn replicate(&self, seed: u64, number: u32, monitor: Monitor) -> Result<Option<Replicate>> {
        let survey = self.draw(seed, number)?;
        let setup = &self.fitted.setup;
        let caught: Vec<_> = survey.fishing.iter().filter(|entry| entry.returns > 0).copied().collect();
        let own = |key: ParameterKey| {
            let is_own = |entry: &&Fishing| {
                key.fleet.is_none_or(|fleet| fleet == entry.fleet)
                    && key.region.is_none_or(|region| setup.domain.regions.get(entry.cell) == Some(region))
                    && key.season.is_none_or(|season| setup.seasons.of(setup.period.month(entry.month)) == season)
            };
            Some(caught.iter().filter(is_own).map(|entry| entry.returns).sum::<u32>().into())
        };
        let recaptures = caught.iter().map(|entry| entry.returns).sum();
        let fit = self.fit(survey, seed.wrapping_add(number.into()), monitor);
        let failure = match &fit {
            Ok(fit) => (fit.ending != Ending::Converged).then(|| fit.ending.label().to_lowercase()),
            Err(_) if recaptures == 0 => Some("no tag came back".into()),
            Err(problem) => Some(problem.cause.clone()),
        };
        let estimates = || fit.iter().flat_map(|fit| &fit.estimates);
        Ok((!monitor.is_stopped()).then(|| Replicate {
            number,
            failure,
            recaptures,
            nll: fit.as_ref().ok().map(|fit| fit.nll as f32).filter(|nll| nll.is_finite()),
            values: Numbers::new(estimates().map(|estimate| Some(estimate.value))),
            errors: Numbers::new(estimates().map(|estimate| estimate.se)),
            degrees: Numbers::new(estimates().map(|estimate| Some((10.0 * estimate.degrees?).round() / 10.0))),
            own_recaptures: Numbers::new(estimates().map(|estimate| own(estimate.key))),
        }))
    }

    /// Hands each of these replicates to `keep` as it ends, in no set order.
    pub fn replicates(
        &self,
        seed: u64,
        numbers: &[u32],
        monitor: Monitor,
        keep: &(dyn Fn(Replicate) -> Result<()> + Sync),
    ) -> Result<()> {
        // One worker for each thread, since a thread that waits inside a fit would otherwise start fit upon fit.
        let next = AtomicUsize::new(0);
        let take = || numbers.get(next.fetch_add(1, Ordering::Relaxed)).filter(|_| !monitor.is_stopped());
        let work = |_| {
            while let Some(&number) = take() {
                let kept = self.replicate(seed, number, monitor).and_then(|replicate| replicate.map_or(Ok(()), keep));
                kept.inspect_err(|_| next.store(numbers.len(), Ordering::Relaxed))?;
            }
            Ok(())
        };
        (0..rayon::current_num_threads()).into_par_iter().with_max_len(1).try_for_each(work)
    }
}
