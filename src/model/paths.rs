//! What a model says of single tags: where an animal was between fixes, and where a recapture should have been.

use rayon::prelude::*;

use super::objective::{Model, TagLikelihood};
use super::parameters::Parameters;
use super::setup::Setup;
use crate::base::{Problem, Result};
use crate::data::{Individuals, Recovery, Survey, TaggedRelease, Track};
use crate::likelihood::Engine;
use crate::likelihood::individual::{Cloud, FixEstimate, Forecaster, Gaussian};
use crate::ocean::Grid;

/// How many deviations east and north of its forecast something was seen.
#[derive(Clone, Debug)]
pub struct OneStepResidual {
    /// The name of the track or the tag.
    pub name: String,
    pub is_fix: bool,
    /// In months since the period's start.
    pub time: f64,
    pub residuals: [f64; 2],
}

/// Where one recaptured fish should have been.
pub struct RecaptureForecast {
    pub release: TaggedRelease,
    pub recovery: Recovery,
    /// The forecast from the release to the recapture, at even steps of time.
    pub way: Vec<Gaussian>,
    pub cloud: Cloud,
}

/// The model at some values, and the single tags that it follows.
fn model_at<'a>(setup: &Setup, survey: &'a Survey, table: &Parameters) -> Result<(Model, &'a Individuals)> {
    let remedy = "Choose the Kalman or the Markov engine, or fit movement alone";
    let tags = survey.individuals.as_ref().ok_or_else(|| Problem::new("cohorts follow no single tag", remedy))?;
    let mut model = Model::new(setup, survey)?;
    model.set(table);
    Ok((model, tags))
}

fn locate(model: &Model, table: &Parameters, tags: &Individuals) -> Result<Vec<Vec<FixEstimate>>> {
    let TagLikelihood::Individual(individual) = &model.likelihood else { return Ok(vec![]) };
    let tracer = individual.tracks(&model.rates(table));
    let whole = |track: &Track| Some(tracer.locate(track)).filter(|path| path.len() == track.fixes.len());
    tags.tracks.par_iter().map(whole).collect::<Option<_>>().ok_or_else(Model::not_finite)
}

/// Where each animal was, by track and fix.
pub fn paths(setup: &Setup, survey: &Survey, table: &Parameters) -> Result<Vec<Vec<FixEstimate>>> {
    let (model, tags) = model_at(setup, survey, table)?;
    match tags.tracks.is_empty() {
        true if setup.has_tracks && setup.engine == Engine::Cohort => {
            Err(Problem::new("the cohort engine takes no tracks", "Choose the Kalman or the Markov engine"))
        }
        true => Err(Problem::new("no track is used", "Add a table of tracks, or see why in the ledger")),
        false => locate(&model, table, tags),
    }
}

fn of_recoveries(forecaster: &dyn Forecaster, grid: &Grid, tags: &Individuals) -> Vec<OneStepResidual> {
    let of_release = |release: &TaggedRelease| {
        let times: Vec<f64> = release.recoveries.iter().map(Recovery::middle_time).collect();
        let mut all = Vec::new();
        forecaster.clouds(release, &times, &mut |i, cloud| {
            let tag = &release.recoveries[i];
            let residuals =
                cloud.moments.blurred(tag.spot.blur).residuals(grid.nearest_turn(tag.spot.at, cloud.moments.mean));
            all.push(OneStepResidual { name: tag.name.clone(), is_fix: false, time: tag.middle_time(), residuals });
        });
        all
    };
    tags.releases.par_iter().filter(|release| !release.recoveries.is_empty()).flat_map_iter(of_release).collect()
}

/// The recaptures that are wildly far from where the model puts them, the furthest first.
pub fn strays(model: &mut Model, grid: &Grid, survey: &Survey, table: &Parameters) -> Vec<String> {
    const DEVIATIONS: f64 = 6.0;
    let Some(tags) = &survey.individuals else { return vec![] };
    model.set(table);
    let mut residuals = model.forecast(table, |forecaster| of_recoveries(forecaster, grid, tags)).unwrap_or_default();
    let size = |residual: &OneStepResidual| residual.residuals[0].hypot(residual.residuals[1]);
    residuals.retain(|residual| size(residual) > DEVIATIONS);
    residuals.sort_by(|a, b| size(b).total_cmp(&size(a)));
    residuals.into_iter().map(|residual| residual.name).collect()
}

/// The residual of each fix but a track's first; and of each recapture, unless effort has a say in where it was.
pub fn one_step_residuals(setup: &Setup, survey: &Survey, table: &Parameters) -> Result<Vec<OneStepResidual>> {
    let (model, tags) = model_at(setup, survey, table)?;
    let grid = &setup.domain.grid;
    let mut residuals = Vec::new();
    for (track, path) in tags.tracks.iter().zip(locate(&model, table, tags)?) {
        let forecasts = track.fixes.iter().zip(path).filter_map(|(fix, located)| Some((fix, located.forecast?)));
        residuals.extend(forecasts.map(|(fix, forecast)| OneStepResidual {
            name: track.name.clone(),
            is_fix: true,
            time: fix.time,
            residuals: forecast.residuals(grid.nearest_turn(fix.at, forecast.mean)),
        }));
    }
    if !setup.has_mortality() {
        residuals
            .extend(model.forecast(table, |forecaster| of_recoveries(forecaster, grid, tags)).into_iter().flatten());
    }
    residuals.retain(|residual| residual.residuals.iter().all(|value| value.is_finite()));
    if residuals.is_empty() {
        return Err(Problem::new("no track is used", "With effort, the map of residuals judges the recaptures"));
    }
    Ok(residuals)
}

/// The recovery of that name, or else one that was at liberty for the median time.
pub fn chosen_recovery<'a>(tags: &'a Individuals, name: Option<&str>) -> Option<(&'a TaggedRelease, &'a Recovery)> {
    let liberty = |(release, tag): &(&TaggedRelease, &Recovery)| tag.times[0] - release.time;
    let named = tags.recoveries().find(|(_, tag)| Some(&*tag.name) == name);
    named.or_else(|| {
        let mut all: Vec<_> = tags.recoveries().collect();
        all.sort_by(|a, b| liberty(a).total_cmp(&liberty(b)));
        all.get(all.len() / 2).copied()
    })
}

/// The forecast for the recovery that [`chosen_recovery`] picks.
pub fn recapture_forecast(
    setup: &Setup,
    survey: &Survey,
    table: &Parameters,
    name: Option<&str>,
) -> Result<RecaptureForecast> {
    const POINTS: usize = 24;
    let (model, tags) = model_at(setup, survey, table)?;
    let none = || Problem::new("no recapture is used", "Add a table of tags, or see why in the ledger");
    let (release, recovery) = chosen_recovery(tags, name).ok_or_else(none)?;
    let end = recovery.middle_time();
    let time = |i: usize| (release.time + (end - release.time) * i as f64 / POINTS as f64).min(end);
    let times: Vec<f64> = (0..=POINTS).map(time).collect();
    let mut clouds = Vec::new();
    model.forecast(table, |forecaster| forecaster.clouds(release, &times, &mut |_, cloud| clouds.push(cloud)));
    let way: Vec<Gaussian> = clouds.iter().map(|cloud| cloud.moments).collect();
    let cloud = clouds.pop().filter(|_| way.len() == times.len()).ok_or_else(Model::not_finite)?;
    let release = TaggedRelease { recoveries: vec![], ..*release };
    Ok(RecaptureForecast { release, recovery: recovery.clone(), way, cloud })
}
