//! Conventional tags. One run serves all the tags of a release, and each recovery is a short step off it.
//!
//! ```text
//! (1) read the motion, F and its reported part rF at the position; Z = M + F
//! (2) reported += rF exposure, where exposure = alive (1 - exp(-Z dt))/Z
//! (3) a branch t into the step has log = ln weight + ln alive - Z t - surprise
//! (4) move the position by dt; ln alive -= Z dt
//! ```

use super::probe::{Beyond, Probe, Reading};
use super::{Kalman, LEAST_VARIANCE};
use crate::base::checkpoint;
use crate::data::TaggedRelease;
use crate::likelihood::individual::gaussian::{Gaussian, Innovation, Matrix2};
use crate::likelihood::individual::rate_fields::{RateFields, RateGradients, RecoveryTime};
use crate::likelihood::individual::{Cloud, CloudVisitor, FateVisitor, MonthFate};
use crate::likelihood::options::Linearisation;
use crate::transport::Budget;

/// Tags that go in evenly over a month are followed from `ENTRIES` times in it, for the recoveries of the first
/// `EARLY_MONTHS`. For all else the middle of the month stands for them.
const ENTRIES: usize = 6;
const EARLY_MONTHS: usize = 2;

/// The start of a step, and the rates that hold all through it.
struct FilterNode {
    time: f64,
    dt: f64,
    month: usize,
    position: Gaussian,
    log_alive: f64,
    motion: Reading<8>,
    /// F, and the part of it that is reported.
    fishing: Reading<2>,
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

/// The steps of a run from `start`: at least one. `goes_on` is given the time and the chance of being alive.
fn run(
    kalman: &Kalman,
    fields: &RateFields,
    release: &TaggedRelease,
    start: f64,
    goes_on: impl Fn(f64, f64) -> bool,
) -> Vec<FilterNode> {
    let mut time = start;
    let mut position = Gaussian::new(release.spot.at, release.spot.blur);
    let mut log_alive = 0.0;
    let mut nodes = Vec::new();
    while nodes.is_empty() || (time < fields.end() && goes_on(time, f64::exp(log_alive))) {
        checkpoint();
        let (is_fished, limit) = release.stage_at(time);
        let month = fields.month(time);
        let next = RateFields::next(time, fields.steps).min(limit);
        let read = |beyond| match kalman.filter {
            Linearisation::Extended | Linearisation::Classic => Probe::point(&kalman.grid, &position),
            Linearisation::Averaged => Probe::cloud(&kalman.grid, &position, beyond),
        };
        let probe = read(Beyond::TheEdge);
        let fishing_probe = (is_fished && !fields.fishing[month].is_empty()).then(|| read(Beyond::Nothing));
        let motion = probe.read(fields.movement(month));
        let fishing = fishing_probe.as_ref().map_or(Reading::ZERO, |probe| probe.read(&fields.fishing[month]));
        let dt = next - time;
        let mortality = fields.natural_mortality + fishing.values[0];
        let node =
            FilterNode { time, dt, month, position, log_alive, motion, fishing, mortality, probe, fishing_probe };
        nodes.push(node);
        time = next;
        position = position.moved(&motion.values, dt);
        log_alive -= mortality * dt;
    }
    nodes
}

/// The step in which a time falls, and how far into it.
fn step_of(nodes: &[FilterNode], time: f64) -> (usize, f64) {
    let index = nodes.partition_point(|node| node.time < time).max(1) - 1;
    (index, time - nodes[index].time)
}

fn mean_start(fields: &RateFields, release: &TaggedRelease) -> f64 {
    release.time + if fields.is_spread(release) { 0.5 } else { 0.0 }
}

/// The times to follow a release from, each with the candidate times of recovery that it explains, in order.
/// The first also stands for the tags that never came back.
fn starts(fields: &RateFields, release: &TaggedRelease) -> Vec<(f64, Vec<RecoveryTime>)> {
    let mut candidates = fields.recovery_times(release);
    if !fields.is_spread(release) {
        return vec![(release.time, candidates)];
    }
    let is_early = |recovery: usize| release.recoveries[recovery].month < release.time as usize + EARLY_MONTHS;
    candidates.retain(|candidate| !is_early(candidate.recovery));
    let mut starts = vec![(mean_start(fields, release), candidates)];
    starts.extend((0..ENTRIES).map(|k| (release.time + (k as f64 + 0.5) / ENTRIES as f64, vec![])));
    let recoveries = release.recoveries.iter().map(|tag| tag.times).enumerate();
    for (recovery, [from, to]) in recoveries.filter(|(i, _)| is_early(*i)) {
        let mut own = Vec::new();
        for (k, &(start, _)) in starts.iter().enumerate().skip(1) {
            let opening = start - 0.5 / ENTRIES as f64;
            if to > from {
                let from = from.max(start);
                let count = fields.steps as f64;
                let times = (0..fields.steps).map(|j| from + (to - from) * (j as f64 + 0.5) / count);
                own.extend(times.map(|time| (k, time, (to - from) / count / ENTRIES as f64)));
            } else if to > opening {
                // Only the tags that were in by then can be caught, and they have been out for half of this part.
                let entered = (to - opening).min(1.0 / ENTRIES as f64);
                own.push((k, to.max(start + entered / 2.0), entered));
            }
        }
        // Without mortality the time is given, and with it that the fish was in the sea by then.
        let whole = if fields.kept.is_some() { 1.0 } else { own.iter().map(|(.., weight)| weight).sum() };
        for (k, time, weight) in own {
            starts[k].1.push(RecoveryTime { recovery, time, weight: weight / whole });
        }
    }
    starts[1..].iter_mut().for_each(|(_, candidates)| candidates.sort_by(|a, b| a.time.total_cmp(&b.time)));
    starts
}

/// A short step off a run, to a candidate time of a recovery.
struct Branch {
    node: usize,
    dt: f64,
    seen: Innovation,
    recovery: usize,
    /// The log of the branch's part in the recovery's density.
    log: f64,
}

pub fn evaluate(kalman: &Kalman, fields: &RateFields, release: &TaggedRelease, grad: &mut RateGradients) -> f64 {
    // Each recovery's density is a sum over its candidate times, which is kept as a logarithm since it may underflow.
    let mut logs = vec![f64::NEG_INFINITY; release.recoveries.len()];
    let mut runs = Vec::new();
    let starts = starts(fields, release).into_iter().enumerate();
    for (i, (start, candidates)) in starts.filter(|(i, own)| *i == 0 || !own.1.is_empty()) {
        let last = candidates.last().map_or(0.0, |candidate| candidate.time);
        let goes_on = |time, alive| if i == 0 { fields.matters_after(time, last, alive) } else { time < last };
        let nodes = run(kalman, fields, release, start, goes_on);
        let branch = |candidate: &RecoveryTime| {
            let (index, dt) = step_of(&nodes, candidate.time);
            let spot = release.recoveries[candidate.recovery].spot;
            let node = &nodes[index];
            let blur = spot.blur.map(|blur| blur + LEAST_VARIANCE);
            let forecast = node.position.moved(&node.motion.values, dt);
            let seen =
                Innovation::new(&forecast, kalman.grid.nearest_turn(spot.at, forecast.mean), Matrix2::diagonal(blur));
            let log = candidate.weight.ln() + node.log_alive - node.mortality * dt - seen.surprise;
            let sum = &mut logs[candidate.recovery];
            *sum = if sum.is_infinite() { log } else { log.max(*sum) + (-(log - *sum).abs()).exp().ln_1p() };
            Branch { node: index, dt, seen, recovery: candidate.recovery, log }
        };
        let branches: Vec<Branch> = candidates.iter().map(branch).collect();
        runs.push((nodes, branches));
    }
    let reported = runs[0].0.iter().map(|node| node.fishing.values[1] * node.exposure()[0]).sum();
    let [unrecovered, grad_reported] = fields.unrecovered(release, reported);
    for (i, (nodes, branches)) in runs.into_iter().enumerate() {
        let weight =
            |branch: &Branch| release.recoveries[branch.recovery].count * (branch.log - logs[branch.recovery]).exp();
        pull_back(fields, &nodes, branches, weight, if i == 0 { grad_reported } else { 0.0 }, grad);
    }
    let recovered =
        release.recoveries.iter().zip(logs).map(|(tag, log)| tag.count * (kalman.log_area(tag.spot.at) - log));
    unrecovered + recovered.sum::<f64>()
}

/// The adjoint of one run. `weight` is the slope of log L by a branch's logarithm, and `grad_reported` that of -log L
/// by the chance of being reported.
fn pull_back(
    fields: &RateFields,
    nodes: &[FilterNode],
    mut branches: Vec<Branch>,
    weight: impl Fn(&Branch) -> f64,
    grad_reported: f64,
    grad: &mut RateGradients,
) {
    let mut grad_position = Gaussian::default();
    let mut grad_log_alive = 0.0;
    for (index, node) in nodes.iter().enumerate().rev() {
        let mut grad_motion = [0.0; 8];
        let [exposure, exposure_slope] = node.exposure();
        // Reverses (4) and (2). The exposure is its own slope by ln alive.
        let mut grad_mortality = grad_reported * node.fishing.values[1] * exposure_slope - grad_log_alive * node.dt;
        grad_position = node.position.moved_back(&node.motion.values, node.dt, grad_position, &mut grad_motion);
        grad_log_alive += grad_reported * node.fishing.values[1] * exposure;
        // Reverses (3), where grad_log = -weight.
        while let Some(branch) = branches.pop_if(|branch| branch.node == index) {
            let weight = weight(&branch);
            let grad_forecast = branch.seen.back(weight, Gaussian::default()).0;
            grad_position += node.position.moved_back(&node.motion.values, branch.dt, grad_forecast, &mut grad_motion);
            grad_log_alive -= weight;
            grad_mortality += weight * branch.dt;
        }
        // Reverses (1): grad_F = grad_M = grad_Z, and grad_rF = grad_reported exposure.
        let month = node.month;
        grad_position += node.motion.pull_back(&grad_motion);
        node.probe.pull_back(&grad_motion, grad.movement(fields, month));
        if let Some(probe) = &node.fishing_probe {
            let grad_fishing = [grad_mortality, grad_reported * exposure];
            grad_position += node.fishing.pull_back(&grad_fishing);
            probe.pull_back(&grad_fishing, grad.fishing(fields, month));
        }
        grad.natural_mortality += grad_mortality;
    }
}

pub fn month_fates(kalman: &Kalman, fields: &RateFields, release: &TaggedRelease, visit: FateVisitor) {
    let nodes = run(kalman, fields, release, mean_start(fields, release), |_, _| true);
    for month in nodes.chunk_by(|a, b| a.month == b.month) {
        let mut exposure = vec![0.0; kalman.grid.len()];
        let cloud = |node: &FilterNode| Probe::cloud(&kalman.grid, &node.position, Beyond::Nothing);
        let alive = month[0].log_alive.exp();
        let mut budget = Budget { alive, ..Budget::default() };
        let density = kalman.at_sea(&month[0].position, alive);
        for node in month {
            let [months, _] = node.exposure();
            if node.fishing_probe.is_some() {
                cloud(node).scatter(months, &mut exposure);
            }
            budget.caught += node.fishing.values[0] * months;
            budget.died += fields.natural_mortality * months;
        }
        visit(MonthFate { month: month[0].month, density: &density, exposure: &exposure, budget });
    }
}

pub fn clouds(kalman: &Kalman, fields: &RateFields, release: &TaggedRelease, times: &[f64], visit: CloudVisitor) {
    // A fish that is seen within a month of an even spread's start has, on average, been out for half of that time.
    let start = mean_start(fields, release);
    let shifted =
        |&time: &f64| if fields.is_spread(release) { time.max(start + (time - release.time) / 2.0) } else { time };
    let times: Vec<f64> = times.iter().map(shifted).collect();
    let nodes = run(kalman, fields, release, start, |time, _| times.last().is_some_and(|&last| time < last));
    for (i, (index, dt)) in times.iter().map(|&time| step_of(&nodes, time)).enumerate() {
        let moments = nodes[index].position.moved(&nodes[index].motion.values, dt);
        let cells = kalman.at_sea(&moments, 1.0);
        visit(i, Cloud { moments, cells });
    }
}
