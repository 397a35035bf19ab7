//! What a model says of single tags: where an animal was between its fixes, and where a recaptured fish should have been.

use rayon::prelude::*;

use super::objective::{Model, TagLikelihood};
use super::parameters::Parameters;
use super::setup::Setup;
use crate::base::{Problem, Result};
use crate::data::{Individuals, Recovery, Survey, TaggedRelease, Track};
use crate::likelihood::individual::{Cloud, FixEstimate, Gaussian, IndividualEngine, Rates, TagTracer};
use crate::ocean::Flow;

/// How many deviations east and north of its forecast something was seen.
#[derive(Clone, Debug)]
pub struct OneStepResidual {
    /// Of its track or its tag.
    pub name: String,
    pub is_fix: bool,
    /// In months since the period's start.
    pub time: f64,
    pub residuals: [f64; 2],
}

/// One recaptured fish.
pub struct RecaptureForecast {
    pub launch: TaggedRelease,
    pub recovery: Recovery,
    /// From its release to its recapture, evenly in time.
    pub way: Vec<Gaussian>,
    pub cloud: Cloud,
}

fn with_engine<T>(
    setup: &Setup,
    survey: &Survey,
    table: &Parameters,
    work: impl FnOnce(&IndividualEngine, &Rates<&[Flow]>, &Individuals) -> Result<T>,
) -> Result<T> {
    let mut model = Model::new(setup, survey)?;
    model.set(table);
    match (&model.likelihood, &survey.individuals) {
        (TagLikelihood::Tagged(tagged), Some(tags)) => work(tagged, &model.rates(table), tags),
        _ => Err(Problem::new("the cohort engine follows no single tag", "Choose the Kalman or the Markov engine")),
    }
}

fn locate(follower: &TagTracer, tags: &Individuals) -> Result<Vec<Vec<FixEstimate>>> {
    let whole = |track: &Track| Some(follower.locate(track)).filter(|path| path.len() == track.fixes.len());
    tags.tracks.par_iter().map(whole).collect::<Option<_>>().ok_or_else(Model::not_finite)
}

/// By track and fix.
pub fn paths(setup: &Setup, survey: &Survey, table: &Parameters) -> Result<Vec<Vec<FixEstimate>>> {
    with_engine(setup, survey, table, |tagged, rates, tags| match tags.tracks.is_empty() {
        true => Err(Problem::new("no track is used", "Add a table of tracks, or see why in the ledger")),
        false => locate(&tagged.tracks(rates), tags),
    })
}

fn of_recoveries(follower: &TagTracer, tags: &Individuals) -> Vec<OneStepResidual> {
    let of_launch = |launch: &TaggedRelease| {
        let times: Vec<f64> = launch.recoveries.iter().map(Recovery::middle_time).collect();
        let mut misses = Vec::new();
        follower.clouds(launch, &times, |i, cloud| {
            let tag = &launch.recoveries[i];
            let residuals = cloud.moments.blurred(tag.spot.blur).residuals(tag.spot.at);
            misses.push(OneStepResidual { name: tag.name.clone(), is_fix: false, time: tag.middle_time(), residuals });
        });
        misses
    };
    tags.launches.par_iter().filter(|launch| !launch.recoveries.is_empty()).flat_map_iter(of_launch).collect()
}

/// The recaptures that are wildly far from where the model puts them, the furthest first.
pub fn strays(model: &mut Model, survey: &Survey, table: &Parameters) -> Vec<String> {
    const DEVIATIONS: f64 = 6.0;
    let Some(tags) = &survey.individuals else { return vec![] };
    model.set(table);
    let TagLikelihood::Tagged(tagged) = &model.likelihood else { return vec![] };
    let mut misses = of_recoveries(&tagged.launches(&model.rates(table)), tags);
    let size = |miss: &OneStepResidual| miss.residuals[0].hypot(miss.residuals[1]);
    misses.retain(|miss| size(miss) > DEVIATIONS);
    misses.sort_by(|a, b| size(b).total_cmp(&size(a)));
    misses.into_iter().map(|miss| miss.name).collect()
}

/// Of each fix but a track's first; and of each recapture, unless effort has a say in where it was.
pub fn misses(setup: &Setup, survey: &Survey, table: &Parameters) -> Result<Vec<OneStepResidual>> {
    with_engine(setup, survey, table, |tagged, rates, tags| {
        let mut misses = Vec::new();
        for (track, path) in tags.tracks.iter().zip(locate(&tagged.tracks(rates), tags)?) {
            let forecasts = track.fixes.iter().zip(path).filter_map(|(fix, located)| Some((fix, located.forecast?)));
            misses.extend(forecasts.map(|(fix, forecast)| OneStepResidual {
                name: track.name.clone(),
                is_fix: true,
                time: fix.time,
                residuals: forecast.residuals(fix.at),
            }));
        }
        if !setup.has_mortality() {
            misses.extend(of_recoveries(&tagged.launches(rates), tags));
        }
        misses.retain(|miss| miss.residuals.iter().all(|residual| residual.is_finite()));
        match misses.is_empty() {
            true => Err(Problem::new("no track is used", "With effort, the map of residuals judges the recaptures")),
            false => Ok(misses),
        }
    })
}

/// The recovery of that name, or else one that was at liberty for the median time.
pub fn chosen_recovery<'a>(tags: &'a Individuals, name: Option<&str>) -> Option<(&'a TaggedRelease, &'a Recovery)> {
    let liberty = |(launch, tag): &(&TaggedRelease, &Recovery)| tag.times[0] - launch.time;
    let named = tags.recoveries().find(|(_, tag)| Some(&*tag.name) == name);
    named.or_else(|| {
        let mut all: Vec<_> = tags.recoveries().collect();
        all.sort_by(|a, b| liberty(a).total_cmp(&liberty(b)));
        all.get(all.len() / 2).copied()
    })
}

pub fn voyage(setup: &Setup, survey: &Survey, table: &Parameters, name: Option<&str>) -> Result<RecaptureForecast> {
    const POINTS: usize = 24;
    with_engine(setup, survey, table, |tagged, rates, tags| {
        let none = || Problem::new("no recapture is used", "Add a table of tags, or see why in the ledger");
        let ((launch, recovery), mut clouds) = (chosen_recovery(tags, name).ok_or_else(none)?, Vec::new());
        let times =
            (0..=POINTS).map(|i| launch.time + (recovery.middle_time() - launch.time) * i as f64 / POINTS as f64);
        let times: Vec<f64> = times.map(|time| time.min(recovery.middle_time())).collect();
        tagged.launches(rates).clouds(launch, &times, |_, cloud| clouds.push(cloud));
        let way: Vec<Gaussian> = clouds.iter().map(|cloud| cloud.moments).collect();
        let cloud = clouds.pop().filter(|_| way.len() == times.len()).ok_or_else(Model::not_finite)?;
        Ok(RecaptureForecast {
            launch: TaggedRelease { recoveries: vec![], ..*launch },
            recovery: recovery.clone(),
            way,
            cloud,
        })
    })
}
