//! Conventional tags. One run serves all the tags of a launch, and each recovery is a short step off it.

use super::probe::{Beyond, Probe};
use super::{Kalman, LEAST_VARIANCE};
use crate::data::TaggedRelease;
use crate::likelihood::individual::gaussian::{Gaussian, Innovation, LocalMotion};
use crate::likelihood::individual::rate_fields::{RateFields, RateGradients, RecoveryTime};
use crate::likelihood::individual::{Cloud, MonthFate};
use crate::likelihood::options::Linearisation;
use crate::transport::Budget;

/// Tags that go in evenly over a month are followed from so many times in it, for the recoveries of so many months.
/// For all else the middle of the month stands for them.
const ENTRIES: usize = 6;
const EARLY_MONTHS: usize = 2;

/// The start of a step, and the rates that hold all through it.
struct FilterNode {
    time: f64,
    dt: f64,
    month: usize,
    position: Gaussian,
    log_alive: f64,
    motion: LocalMotion,
    /// F, and the part of it that is reported.
    fishing: [f64; 2],
    /// Z
    mortality: f64,
    probe: Probe,
    /// None while nobody fishes, or the tags have not mixed.
    fishing_probe: Option<Probe>,
}

impl FilterNode {
    /// The months that a tag is expected to live during the step, and their slope by Z.
    fn exposure(&self) -> [f64; 2] {
        let x = self.mortality * self.dt;
        let (mean, slope) = match x {
            ..1e-4 => (1.0 - x / 2.0 + x * x / 6.0, x / 3.0 - 0.5),
            _ => (-(-x).exp_m1() / x, ((-x).exp_m1() / x + (-x).exp()) / x),
        };
        [mean, slope * self.dt].map(|per_month| per_month * self.dt * self.log_alive.exp())
    }
}

/// There is at least one. `goes_on` is given the time and the chance of being alive.
fn run(
    kalman: &Kalman,
    sea: &RateFields,
    launch: &TaggedRelease,
    start: f64,
    goes_on: impl Fn(f64, f64) -> bool,
) -> Vec<FilterNode> {
    let (mut time, mut position, mut log_alive) = (start, Gaussian::new(launch.spot.at, launch.spot.blur), 0.0);
    let mut nodes = Vec::new();
    while nodes.is_empty() || (time < sea.end() && goes_on(time, f64::exp(log_alive))) {
        let (is_fished, limit) = launch.stage_at(time);
        let (month, next) = (sea.month(time), RateFields::next(time, sea.steps).min(limit));
        let read = |beyond| match kalman.filter {
            Linearisation::Extended | Linearisation::Classic => Probe::point(&kalman.grid, &position),
            Linearisation::Averaged => Probe::cloud(&kalman.grid, &position, beyond),
        };
        let probe = read(Beyond::TheEdge);
        let fishing_probe = (is_fished && !sea.fishing[month].is_empty()).then(|| read(Beyond::Nothing));
        let motion = probe.read(sea.field(month));
        let fishing = fishing_probe.as_ref().map_or([0.0; 2], |probe| probe.read(&sea.fishing[month]));
        let (dt, mortality) = (next - time, sea.natural_mortality + fishing[0]);
        nodes.push(FilterNode {
            time,
            dt,
            month,
            position,
            log_alive,
            motion,
            fishing,
            mortality,
            probe,
            fishing_probe,
        });
        (time, position, log_alive) = (next, position.moved(&motion, dt), log_alive - mortality * dt);
    }
    nodes
}

/// The step in which a time falls, and how far into it.
fn step_of(nodes: &[FilterNode], time: f64) -> (usize, f64) {
    let index = nodes.partition_point(|node| node.time < time).max(1) - 1;
    (index, time - nodes[index].time)
}

fn mean_start(sea: &RateFields, launch: &TaggedRelease) -> f64 {
    launch.time + if sea.is_spread(launch) { 0.5 } else { 0.0 }
}

/// The times to follow a launch from, each with the chances of recovery that it explains, in order of time.
/// The first also stands for the tags that never came back.
fn starts(sea: &RateFields, launch: &TaggedRelease) -> Vec<(f64, Vec<RecoveryTime>)> {
    let mut chances = sea.chances(launch);
    if !sea.is_spread(launch) {
        return vec![(launch.time, chances)];
    }
    let is_early = |recovery: usize| launch.recoveries[recovery].month < launch.time as usize + EARLY_MONTHS;
    chances.retain(|chance| !is_early(chance.recovery));
    let mut starts = vec![(mean_start(sea, launch), chances)];
    starts.extend((0..ENTRIES).map(|k| (launch.time + (k as f64 + 0.5) / ENTRIES as f64, vec![])));
    for (recovery, [from, to]) in
        launch.recoveries.iter().map(|tag| tag.times).enumerate().filter(|(i, _)| is_early(*i))
    {
        let mut own = Vec::new();
        for (k, &(start, _)) in starts.iter().enumerate().skip(1) {
            let opening = start - 0.5 / ENTRIES as f64;
            if to > from {
                let (from, count) = (from.max(start), sea.steps as f64);
                let times = (0..sea.steps).map(|j| from + (to - from) * (j as f64 + 0.5) / count);
                own.extend(times.map(|time| (k, time, (to - from) / count / ENTRIES as f64)));
            } else if to > opening {
                // Only the tags that were in by then can be caught, and they have been out for half of this part.
                let entered = (to - opening).min(1.0 / ENTRIES as f64);
                own.push((k, to.max(start + entered / 2.0), entered));
            }
        }
        // Without mortality the time is given, and with it that the fish was in the sea by then.
        let whole = if sea.kept.is_some() { 1.0 } else { own.iter().map(|(.., weight)| weight).sum() };
        own.into_iter()
            .for_each(|(k, time, weight)| starts[k].1.push(RecoveryTime { recovery, time, weight: weight / whole }));
    }
    starts[1..].iter_mut().for_each(|(_, chances)| chances.sort_by(|a, b| a.time.total_cmp(&b.time)));
    starts
}

/// A short step off a run, to a chance of a recovery.
struct Branch {
    node: usize,
    dt: f64,
    seen: Innovation,
    recovery: usize,
    /// Of its part in the recovery's density.
    log: f64,
}

pub fn evaluate(kalman: &Kalman, sea: &RateFields, launch: &TaggedRelease, slopes: &mut RateGradients) -> f64 {
    // Each recovery's density is a sum over its chances, which is kept as a logarithm since it may underflow.
    let (mut logs, mut runs) = (vec![f64::NEG_INFINITY; launch.recoveries.len()], Vec::new());
    for (i, (start, chances)) in
        starts(sea, launch).into_iter().enumerate().filter(|(i, own)| *i == 0 || !own.1.is_empty())
    {
        let last = chances.last().map_or(0.0, |chance| chance.time);
        let nodes =
            run(
                kalman,
                sea,
                launch,
                start,
                |time, alive| if i == 0 { sea.matters_after(time, last, alive) } else { time < last },
            );
        let branch = |chance: &RecoveryTime| {
            let ((index, dt), spot) = (step_of(&nodes, chance.time), launch.recoveries[chance.recovery].spot);
            let node = &nodes[index];
            let blur = spot.blur.map(|blur| blur + LEAST_VARIANCE);
            let seen = Innovation::new(&node.position.moved(&node.motion, dt), spot.at, blur);
            let log = chance.weight.ln() + node.log_alive - node.mortality * dt - seen.surprise;
            let sum = &mut logs[chance.recovery];
            *sum = if sum.is_infinite() { log } else { log.max(*sum) + (-(log - *sum).abs()).exp().ln_1p() };
            Branch { node: index, dt, seen, recovery: chance.recovery, log }
        };
        let branches: Vec<Branch> = chances.iter().map(branch).collect();
        runs.push((nodes, branches));
    }
    let [unrecovered, by_reported] =
        sea.unrecovered(launch, runs[0].0.iter().map(|node| node.fishing[1] * node.exposure()[0]).sum());
    for (i, (nodes, branches)) in runs.into_iter().enumerate() {
        let weight =
            |branch: &Branch| launch.recoveries[branch.recovery].count * (branch.log - logs[branch.recovery]).exp();
        pull_back(sea, &nodes, branches, weight, if i == 0 { by_reported } else { 0.0 }, slopes);
    }
    let recovered =
        launch.recoveries.iter().zip(logs).map(|(tag, log)| tag.count * (kalman.log_area(tag.spot.at) - log));
    unrecovered + recovered.sum::<f64>()
}

/// The adjoint of one run. `weight` is the slope of log L by a branch's logarithm, and `by_reported` that of -log L by
/// the chance of being reported.
fn pull_back(
    sea: &RateFields,
    nodes: &[FilterNode],
    mut branches: Vec<Branch>,
    weight: impl Fn(&Branch) -> f64,
    by_reported: f64,
    slopes: &mut RateGradients,
) {
    let (mut by_position, mut by_log_alive) = (Gaussian::default(), 0.0);
    for (index, node) in nodes.iter().enumerate().rev() {
        let (mut by_motion, [exposure, its_slope]) = ([0.0; 8], node.exposure());
        let mut by_mortality = by_reported * node.fishing[1] * its_slope - by_log_alive * node.dt;
        by_position = node.position.moved_back(&node.motion, node.dt, by_position, &mut by_motion);
        by_log_alive += by_reported * node.fishing[1] * exposure;
        while let Some(branch) = branches.pop_if(|branch| branch.node == index) {
            let (weight, dt) = (weight(&branch), branch.dt);
            let by_forecast = branch.seen.back(weight, Gaussian::default()).0;
            by_position = by_position + node.position.moved_back(&node.motion, dt, by_forecast, &mut by_motion);
            (by_log_alive, by_mortality) = (by_log_alive - weight, by_mortality + weight * dt);
        }
        by_position =
            by_position + node.probe.pull_back(sea.field(node.month), &by_motion, slopes.field(sea, node.month));
        if let Some(probe) = &node.fishing_probe {
            let by_fishing = [by_mortality, by_reported * exposure];
            by_position =
                by_position + probe.pull_back(&sea.fishing[node.month], &by_fishing, slopes.fishing(sea, node.month));
        }
        slopes.natural_mortality += by_mortality;
    }
}

pub fn passages(kalman: &Kalman, sea: &RateFields, launch: &TaggedRelease, visit: &mut dyn FnMut(MonthFate)) {
    let nodes = run(kalman, sea, launch, mean_start(sea, launch), |_, _| true);
    for month in nodes.chunk_by(|a, b| a.month == b.month) {
        let (mut density, mut exposure) = (vec![0.0; kalman.grid.len()], vec![0.0; kalman.grid.len()]);
        let cloud = |node: &FilterNode| Probe::cloud(&kalman.grid, &node.position, Beyond::Nothing);
        let alive = month[0].log_alive.exp();
        let mut budget = Budget { alive, ..Budget::default() };
        cloud(&month[0]).scatter(alive, &mut density);
        for node in month {
            let [months, _] = node.exposure();
            if node.fishing_probe.is_some() {
                cloud(node).scatter(months, &mut exposure);
            }
            budget.caught += node.fishing[0] * months;
            budget.died += sea.natural_mortality * months;
        }
        visit(MonthFate { month: month[0].month, density: &density, exposure: &exposure, budget });
    }
}

pub fn clouds(
    kalman: &Kalman,
    sea: &RateFields,
    launch: &TaggedRelease,
    times: &[f64],
    visit: &mut dyn FnMut(usize, Cloud),
) {
    // A fish that is seen within a month of an even spread's start has, on average, been out for half of that time.
    let start = mean_start(sea, launch);
    let shifted = |&time: &f64| if sea.is_spread(launch) { time.max(start + (time - launch.time) / 2.0) } else { time };
    let times: Vec<f64> = times.iter().map(shifted).collect();
    let nodes = run(kalman, sea, launch, start, |time, _| times.last().is_some_and(|&last| time < last));
    for (i, (index, dt)) in times.iter().map(|&time| step_of(&nodes, time)).enumerate() {
        let moments = nodes[index].position.moved(&nodes[index].motion, dt);
        let mut cells = vec![0.0; kalman.grid.len()];
        Probe::cloud(&kalman.grid, &moments, Beyond::Nothing).scatter(1.0, &mut cells);
        visit(i, Cloud { moments, cells });
    }
}
