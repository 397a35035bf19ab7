//! How sharply the data pin a parameter down: its profile, and its correlations with the others.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::analysis::errors::uncertainty_of;
use crate::analysis::estimate::{Fit, FreeParameters, Posterior};
use crate::base::statistics::RISE_95;
use crate::base::words::significant;
use crate::base::{Monitor, Problem, Result};
use crate::data::Survey;
use crate::fit::{Bounds, Ending, Start, Z_95};
use crate::model::{ParameterKey, ParameterLayout, Setup};

/// Points on each side of the estimate, at most.
const POINTS: usize = 12;

/// The objective with one parameter held at each of several values, and all the others refitted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Profile {
    pub key: ParameterKey,
    /// In order of value.
    pub points: Vec<ProfilePoint>,
    /// The rise at the ends of the 95% interval. It is higher than [`RISE_95`] by as much as the robust interval is
    /// wider than the model's, squared. A fit that did not converge has none.
    #[serde(default = "rise_of_format_1", skip_serializing_if = "is_rise_of_format_1")]
    pub threshold: Option<f64>,
}

fn rise_of_format_1() -> Option<f64> {
    Some(RISE_95)
}

fn is_rise_of_format_1(threshold: &Option<f64>) -> bool {
    *threshold == rise_of_format_1()
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ProfilePoint {
    pub value: f64,
    /// The objective less the fit's. Below zero, a better minimum has been found.
    pub rise: f64,
    pub converged: bool,
}

impl Profile {
    /// Where the profile crosses its threshold below and above its lowest point, if it does.
    pub fn interval(&self) -> [Option<f64>; 2] {
        let Some(threshold) = self.threshold else { return [None; 2] };
        let scale = self.key.name.scale();
        let points = &self.points;
        let lowest = (0..points.len()).min_by(|&a, &b| points[a].rise.total_cmp(&points[b].rise)).unwrap_or(0);
        // The root of the rise is close to a straight line.
        let root = |point: &ProfilePoint| (point.rise - points[lowest].rise).sqrt();
        let crossing = |inner: &ProfilePoint, outer: &ProfilePoint| {
            let share = (threshold.sqrt() - root(inner)) / (root(outer) - root(inner));
            let [from, to] = [inner, outer].map(|point| scale.to_estimated(point.value));
            (root(outer) >= threshold.sqrt()).then(|| scale.to_natural(from + share * (to - from)))
        };
        [
            points[..points.len().min(lowest + 1)].windows(2).rev().find_map(|pair| crossing(&pair[1], &pair[0])),
            points[lowest..].windows(2).find_map(|pair| crossing(&pair[0], &pair[1])),
        ]
    }

    /// "0.1 to no limit"
    pub fn describe_interval(&self) -> String {
        if self.threshold.is_none() {
            return "none, since the fit did not converge".into();
        }
        self.interval().map(|end| end.map_or("no limit".into(), |value| significant(value, 3))).join(" to ")
    }
}

/// Walks out from the estimate on both sides until the rise is well past the interval. None if it is stopped.
pub fn profile(
    setup: &Setup,
    survey: &Survey,
    fit: &Fit,
    key: ParameterKey,
    monitor: Monitor,
) -> Result<Option<Profile>> {
    let table = fit.parameters(setup);
    let layout = ParameterLayout::new(setup);
    let [group] = layout.groups_of(key, setup)?[..] else {
        let cause = format!("{} is more than one parameter", key.describe(setup));
        return Err(Problem::new(cause, "Name its fleet, or its region and season"));
    };
    let free = FreeParameters::new(setup, survey, &table);
    let fixed = || Problem::new(format!("{} is fixed", key.describe(setup)), "Free it and fit again");
    let index = free.index_of(&group.whole).ok_or_else(fixed)?;
    let key = group.whole.key;
    let margin = uncertainty_of(setup, survey, fit)?.and_then(|uncertainty| uncertainty.margin(index));
    let widening = margin.map_or(1.0, |margin| margin.reach() / (Z_95 * margin.model_se));
    let se = margin.map_or(0.5, |margin| (widening * margin.model_se).min(2.0));
    let threshold = RISE_95 * widening * widening;
    let tick = monitor.stage("Profiling", 2 * POINTS);
    let walk = |side: f64| -> Result<Vec<ProfilePoint>> {
        let (mut from, mut hessian) = (free.x(&table), None);
        let mut step = 0.55 * se * side;
        let mut retreats = 0;
        let mut points: Vec<ProfilePoint> = Vec::new();
        while points.len() < POINTS
            && points.last().is_none_or(|point| point.rise < 2.0 * threshold)
            && !monitor.is_stopped()
        {
            let next = free.bounds[index].clamp(from[index] + step);
            if (next - from[index]).abs() < 1e-9 {
                break;
            }
            // It is held by its bounds, not fixed, so that it stays under its prior.
            let mut held = FreeParameters::new(setup, survey, &table);
            held.bounds[index] = Bounds(next, next);
            let start = Start { hessian: hessian.clone(), ..Start::cold(from.clone()) };
            let minimum = Posterior::new(setup, survey, &held, fit.widths())?.minimise(start, monitor, |_| ())?;
            let rise = minimum.point.value - fit.last.objective;
            // A stride far over the interval's end would leave that to be guessed.
            if rise > 4.0 * threshold && points.last().is_none_or(|last| last.rise < threshold) && retreats < 8 {
                (step, retreats) = ((next - from[index]) / 2.0, retreats + 1);
                continue;
            }
            if retreats == 0 && rise < 0.1 * widening * widening * (points.len() + 1).pow(2) as f64 {
                step *= 1.5;
            }
            let converged = minimum.ending == Ending::Converged;
            points.push(ProfilePoint { value: free.natural(index, next), rise, converged });
            (from, hessian) = (minimum.point.x, minimum.hessian);
            tick();
        }
        Ok(points)
    };
    let (below, above) = rayon::join(|| walk(-1.0), || walk(1.0));
    let centre = ProfilePoint { value: group.whole.get(&table), rise: 0.0, converged: fit.converged() };
    let points = below?.into_iter().rev().chain([centre]).chain(above?).collect();
    Ok((!monitor.is_stopped()).then_some(Profile { key, points, threshold: fit.converged().then_some(threshold) }))
}

/// The correlations between the free parameters, on their scales of estimation.
pub struct Correlations {
    pub keys: Vec<ParameterKey>,
    /// None where either parameter is on a bound or not identified.
    pub values: Array2<Option<f64>>,
}

impl Correlations {
    pub fn new(setup: &Setup, survey: &Survey, fit: &Fit) -> Result<Self> {
        let table = fit.parameters(setup);
        let free = FreeParameters::new(setup, survey, &table);
        let covariance = Posterior::new(setup, survey, &free, fit.widths())?.covariance(&free.x(&table));
        let size = free.parameters.len();
        let values = Array2::from_shape_fn((size, size), |(i, j)| covariance.correlation(i, j));
        Ok(Self { keys: free.keys(), values })
    }

    /// The pair that is hardest to tell apart.
    pub fn strongest(&self) -> Option<(ParameterKey, ParameterKey, f64)> {
        let pairs = (0..self.keys.len())
            .flat_map(|i| (0..i).filter_map(move |j| Some((self.keys[j], self.keys[i], self.values[[i, j]]?))));
        pairs.max_by(|a, b| a.2.abs().total_cmp(&b.2.abs()))
    }
}
