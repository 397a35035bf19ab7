//! A stock that is seen only through its landings (Rising and Lai 4.3 and supplement B).

mod density;
mod filter;
mod landings;
mod paper;
mod state_space;
#[cfg(test)]
mod tests;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use self::density::Density;
use self::filter::Noise;
pub use self::landings::Landings;
use self::state_space::{Intervals, SearchEnd, StateSpace};
use super::{caution, draws, require};
use crate::base::statistics::{RISE_95, ends, mean};
use crate::base::words::significant;
use crate::base::{Monitor, Problem, Result, choice};

/// The starts, as multiples of the first guess at the stock.
const STARTS: [f64; 5] = [1.0, 0.125, 0.35, 3.0, 8.0];
/// The scale is identified only if its interval is within this factor of its estimate.
const IDENTIFIED_WITHIN: f64 = 5.0;

/// The scale is identified only if a stock too large for fishing to dent is worse by this in -log L. The rate and the
/// capacity can mimic such a dent by chance, so this is the 99% point for three parameters.
const DENT: f64 = 5.67;

choice! {
    AssessmentMethod {
        StateSpace = ("state-space", "State-space model", "Logistic growth with process noise, seen through each open port's catch. It has a true likelihood, and intervals."),
        Paper = ("paper", "The paper's algorithm", "Rising and Lai's randomised expectation-maximisation. Its likelihood rewards an ever larger stock, so its scale is that of its start."),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AssessmentSettings {
    pub ports: Vec<String>,
    /// The column of all the ports together, named or not.
    pub total: Option<String>,
    /// A port that lands no more than this is closed.
    pub closed_below: f64,
    pub method: AssessmentMethod,
    /// The first guess at the stock. None for the paper's 28 times the greatest catch.
    pub first_stock: Option<f64>,
    /// The first guess at the growth rate per step. None for the paper's 0.01, or in the state-space model, for the
    /// rate that would replace the catch.
    pub first_rate: Option<f64>,
    /// How many random changes the paper's algorithm tries.
    pub proposals: usize,
}

impl Default for AssessmentSettings {
    fn default() -> Self {
        Self {
            ports: vec![],
            total: None,
            closed_below: 0.0,
            method: AssessmentMethod::default(),
            first_stock: None,
            first_rate: None,
            proposals: 3000,
        }
    }
}

impl AssessmentSettings {
    pub fn check(&self) -> Result<()> {
        let names: Vec<String> = self.ports.iter().chain(&self.total).map(|name| name.to_lowercase()).collect();
        require([
            (
                names.iter().enumerate().all(|(i, name)| !names[..i].contains(name)),
                "a column of landings is named twice",
                "Name each port once, and the total apart",
            ),
            (names.len() <= 50, "there are over 50 ports", "Name the largest, and give the total"),
            ((0.0..1e30).contains(&self.closed_below), "the catch of a closed port is below 0", "Give 0 or more"),
            (
                self.first_stock.is_none_or(|stock| (1e-30..1e30).contains(&stock)),
                "the first guess at the stock is not above 0",
                "Give it in the unit of the catch",
            ),
            (
                self.first_rate.is_none_or(|rate| (1e-5..=1.5).contains(&rate)),
                "the first guess at the rate is not from 0.00001 to 1.5",
                "The paper has 0.01 a week",
            ),
            (self.proposals <= 1_000_000, "there are over a million proposals", "Ask for fewer"),
        ])
    }
}

/// The fit from one first guess at the stock.
#[derive(Clone)]
pub struct Solution {
    pub started_at: f64,
    pub stock: Vec<f64>,
    pub rate: f64,
    pub capacity: f64,
    pub shares: Vec<f64>,
    pub nll: f64,
    pub noise: Option<Noise>,
    pub has_converged: bool,
}

impl Solution {
    pub fn mean_stock(&self) -> f64 {
        mean(self.stock.iter().copied())
    }
}

pub struct HiddenStock {
    pub method: AssessmentMethod,
    pub landings: Landings,
    pub best: Solution,
    /// The fit from each start, in order of first guess.
    pub starts: Vec<Solution>,
    /// The intervals and the profile are empty for the paper's algorithm.
    pub intervals: Intervals,
    /// Mean stocks in order, each with the rise in -log L.
    pub profile: Vec<[f64; 2]>,
    /// The 95% interval of the mean stock, if its scale is identified.
    pub scale: Option<[f64; 2]>,
}

fn as_shares(mut parts: Vec<f64>) -> Vec<f64> {
    let whole: f64 = parts.iter().sum();
    parts.iter_mut().for_each(|part| *part /= whole);
    parts
}

/// The growth in each step but the last: the change in the stock, plus the catch.
fn growth(stock: &[f64], landings: &Landings) -> Vec<f64> {
    stock.windows(2).enumerate().map(|(step, pair)| pair[1] - pair[0] + landings.removed(step)).collect()
}

impl HiddenStock {
    pub fn new(landings: Landings, settings: &AssessmentSettings, seed: u64, monitor: Monitor) -> Result<Self> {
        let first = settings.first_stock.unwrap_or(28.0 * ends(landings.totals.iter().flatten().copied())[1]);
        let tick = monitor.stage("Fitting the stock", STARTS.len());
        let model = StateSpace::new(&landings);
        let start = |(i, times): (usize, &f64)| {
            let guess = first * times;
            let ended = match settings.method {
                AssessmentMethod::Paper => {
                    paper::solve(&landings, guess, settings, &mut draws(seed, i as u64), monitor).map(|fit| (fit, None))
                }
                AssessmentMethod::StateSpace => {
                    model.fit(guess, settings.first_rate, monitor).map(|end| (model.solution(guess, &end), Some(end)))
                }
            };
            tick();
            ended.filter(|(solution, _)| solution.mean_stock().is_normal())
        };
        let (mut starts, found): (Vec<Solution>, Vec<Option<SearchEnd>>) =
            STARTS.par_iter().enumerate().filter_map(start).unzip();
        let Some(mut best) = starts.first().cloned() else {
            let cause = "the catches exhaust the stock from every start";
            return Err(Problem::new(cause, "Give a larger first guess at the stock, or at its rate"));
        };
        let mut intervals = Intervals::default();
        let mut profile = vec![];
        let mut scale = None;
        if let Some(mut found) = found.into_iter().flatten().min_by(|a, b| a.nll.total_cmp(&b.nll)) {
            let sides = |found: &SearchEnd| -> [Vec<SearchEnd>; 2] {
                rayon::join(|| model.profile(found, 1.0, monitor), || model.profile(found, -1.0, monitor)).into()
            };
            let mut around = sides(&found);
            // The profile may come upon a better minimum than any start did.
            if let Some(lowest) = around.iter().flatten().min_by(|a, b| a.nll.total_cmp(&b.nll))
                && lowest.nll < found.nll - 0.01
                && let Some(better) = model.refit(lowest, monitor)
            {
                around = sides(&better);
                found = better;
            }
            best = model.solution(first, &found);
            let estimate = best.mean_stock();
            let point = |end: &SearchEnd| [model.solution(first, end).mean_stock(), (end.nll - found.nll).max(0.0)];
            let [smaller, larger] = around.map(|side| {
                let points = side.iter().map(point).filter(|[stock, _]| stock.is_normal() && *stock < 1e6 * estimate);
                [[estimate, 0.0]].into_iter().chain(points).collect::<Vec<_>>()
            });
            if let (Some(low), Some(high)) = (crossing(&smaller), crossing(&larger)) {
                let is_dented = larger.last().is_some_and(|[_, rise]| *rise > DENT);
                scale = (is_dented && (estimate / low).max(high / estimate) < IDENTIFIED_WITHIN).then_some([low, high]);
            }
            intervals = model.intervals(&found, scale.is_none());
            profile = [&smaller[1..], &larger].concat();
            profile.sort_by(|a, b| a[0].total_cmp(&b[0]));
        }
        monitor.unless_stopped()?;
        starts.sort_by(|a, b| a.started_at.total_cmp(&b.started_at));
        Ok(Self { method: settings.method, landings, best, starts, intervals, profile, scale })
    }

    pub fn growth(&self) -> Vec<f64> {
        growth(&self.best.stock, &self.landings)
    }

    pub fn ratios(&self) -> Vec<f64> {
        self.landings.ratios(&self.best.stock, &self.best.shares)
    }

    /// The greatest of the starts' mean stocks over the least.
    pub fn spread_of_starts(&self) -> f64 {
        let [least, most] = ends(self.starts.iter().map(Solution::mean_stock));
        most / least
    }

    pub fn cautions(&self) -> Vec<Problem> {
        let mut cautions = self.landings.cautions.clone();
        let is_paper = self.method == AssessmentMethod::Paper;
        if is_paper {
            let cause =
                "the stock's scale is not identified, since the paper's likelihood rewards an ever larger stock";
            cautions.push(Problem::new(cause, "Use the state-space model for an estimate"));
        } else {
            let cause = "the stock's scale is not identified: a far larger or smaller stock fits about as well";
            let remedy = "Read the stock and its growth only as indices. Their intervals take the scale as given";
            cautions.extend(caution(self.scale.is_none(), cause, remedy));
            let remedy = "Try another first guess at the stock";
            cautions.extend(caution(!self.best.has_converged, "the fit did not converge", remedy));
        }
        if self.spread_of_starts() > 1.2 {
            let times = significant(self.spread_of_starts(), 2);
            let remedy = if is_paper { "That from the first guess itself is shown" } else { "The best is shown" };
            cautions.push(Problem::new(format!("the starts end at stocks that differ {times} times"), remedy));
        }
        let lost = STARTS.len() - self.starts.len();
        let cause = format!("from {lost} of the {} starts the catches exhaust the stock", STARTS.len());
        cautions.extend(caution(lost > 0, cause, "The others are used"));
        cautions
    }
}

/// Where a profile, from its minimum outward, rises past the 95% level for good.
fn crossing(side: &[[f64; 2]]) -> Option<f64> {
    let last_inside = side.iter().rposition(|[_, rise]| *rise < RISE_95)?;
    let ([near, low], [far, high]) = (side[last_inside], *side.get(last_inside + 1)?);
    // The root of the rise is nearly straight in the logarithm of the stock.
    Some(near * (far / near).powf((RISE_95.sqrt() - low.sqrt()) / (high.sqrt() - low.sqrt())))
}
