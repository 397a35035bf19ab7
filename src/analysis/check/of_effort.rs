//! Findings of catch with no effort, and of gaps and jumps in a fleet's records.

use std::collections::{BTreeMap, BTreeSet};

use super::finding::{Anomaly, CheckInputs, Finding, Repair, Severity, grouped};
use crate::base::statistics::{Between, median};
use crate::base::words::{counted, significant};
use crate::data::{FleetIndex, RecordKind, RowChange};
use crate::ocean::{Month, Period};

/// A change by these factors in a typical row is more than a fishery's own, if it holds for one month, two, or more.
const JUMPS: [f64; 3] = [50.0, 15.0, 7.0];
/// A jump in CPUE is serious only from this factor, since catch rates do swing tenfold by themselves.
const SERIOUS_IN_CPUE: f64 = 60.0;
/// A change of units comes at once, so one month at least this far from the last marks it.
const STEP: f64 = 4.0;
/// A level is the median of up to this many months that were fished.
const WINDOW: usize = 6;

pub fn find(inputs: &CheckInputs) -> Vec<Finding> {
    let records = inputs.records;
    let gridded = inputs.setup.gridded_effort(records);
    let owned =
        inputs.chosen(RecordKind::Effort).filter_map(|(i, _)| Some((gridded.owner(records.effort.get(i)?)?, i)));
    let mut found = Vec::new();
    let chosen = inputs.chosen(RecordKind::Effort).map(|(i, _)| i).filter(|&i| i < records.effort.len());
    if inputs.ledger.has_only_unused_effort() {
        let text = |count| format!("all {count} outside the model's sea or months");
        found.push(inputs.finding(Anomaly::Elsewhere, RecordKind::Effort, chosen.collect(), text));
    }
    for (fleet, rows) in grouped(owned) {
        let label = &inputs.setup.fleets[fleet.0].label;
        let first = found.len();
        let (fished, idle): (Vec<usize>, Vec<usize>) = rows.into_iter().partition(|&i| records.effort[i].effort > 0.0);
        let caught: Vec<usize> = idle.into_iter().filter(|&i| gridded.catch[i] > 0.0).collect();
        if !caught.is_empty() {
            let text = |count| format!("{count} of {label} with a catch but no effort");
            found.push(inputs.finding(Anomaly::CatchWithoutEffort, RecordKind::Effort, caught, text));
        }
        let months = grouped(fished.into_iter().map(|i| (records.effort[i].month, i)));
        found.extend(gaps(inputs, fleet, &months));
        found.extend(repeats(inputs, label, &months, &gridded.catch));
        found.extend(lean_runs(inputs, label, &months, &gridded.catch));
        let effort = |i: usize| records.effort[i].effort / f64::from(records.effort[i].months);
        let of_effort = jumps(inputs, &months, &format!("the effort in a typical row of {label}"), 1.0, effort);
        let cpue = |i: usize| gridded.catch[i] / records.effort[i].effort;
        // A jump in effort is one in CPUE too.
        found.extend(if of_effort.is_empty() {
            jumps(inputs, &months, &format!("the CPUE of a typical row of {label}"), SERIOUS_IN_CPUE, cpue)
        } else {
            of_effort
        });
        found[first..].iter_mut().for_each(|finding| finding.fleet = Some(fleet));
    }
    found
}

/// Runs of months with no effort, of which three or more are months that the fleet fishes in most years.
fn gaps(inputs: &CheckInputs, fleet: FleetIndex, months: &BTreeMap<Month, Vec<usize>>) -> Vec<Finding> {
    let rows = months.values().flatten().map(|&i| &inputs.records.effort[i]);
    let fished: BTreeSet<Month> = rows.flat_map(|row| (0..row.months).map(|later| row.month + later.into())).collect();
    let years: BTreeSet<i32> = fished.iter().map(|month| month.year()).collect();
    let is_usual: Vec<bool> = (1..=12)
        .map(|of_year| 2 * fished.iter().filter(|month| month.of_year() == of_year).count() >= years.len())
        .collect();
    let gap = |(&before, &after): (&Month, &Month)| {
        let empty = Period { first: before + 1, last: after + -1 };
        let missed = empty.months().filter(|month| is_usual[usize::from(month.of_year()) - 1]).count();
        let beside = [months.range(..=before).next_back(), months.range(after..).next()];
        let rows = beside.into_iter().flatten().flat_map(|(_, rows)| rows).copied();
        let label = &inputs.setup.fleets[fleet.0].label;
        let text = |_| format!("{label} has no effort for {}, {}", counted(empty.len(), "month"), empty.name());
        let share = missed as f64 / (missed + fished.len()) as f64;
        let severity = if missed >= 12 { Severity::Doubtful } else { Severity::Minor };
        (missed >= 3).then(|| Finding {
            severity,
            share,
            culprits: None,
            ..inputs.finding(Anomaly::Gap, RecordKind::Effort, rows.collect(), text)
        })
    };
    fished.iter().zip(fished.iter().skip(1)).filter_map(gap).collect()
}

/// Months of several rows in which every row has its double.
fn repeats(inputs: &CheckInputs, label: &str, months: &BTreeMap<Month, Vec<usize>>, catch: &[f64]) -> Option<Finding> {
    let values = |i: usize| {
        let row = &inputs.records.effort[i];
        ([row.at.lon, row.at.lat, row.effort, catch[i]].map(f64::to_bits), i)
    };
    let is_doubled = |rows: &Vec<usize>| {
        let alike = grouped(rows.iter().copied().map(values));
        alike.len() >= 3 && alike.values().all(|rows| rows.len() > 1)
    };
    let (doubled, rows): (Vec<Month>, Vec<&[usize]>) =
        months.iter().filter(|(_, rows)| is_doubled(rows)).map(|(&month, rows)| (month, &rows[..])).unzip();
    let period = Period::spanning(doubled)?;
    let text = |count| format!("{count} of {label} that come in pairs, {}", period.name());
    let sets = rows.iter().flat_map(|rows| grouped(rows.iter().copied().map(values)).into_values());
    let copies = sets.flat_map(|mut alike| alike.split_off(alike.len().div_ceil(2))).collect();
    let repair = Some(Repair::Rows(RowChange::Exclude, RecordKind::Effort, copies));
    Some(Finding { repair, ..inputs.finding(Anomaly::Repeated, RecordKind::Effort, rows.concat(), text) })
}

/// Half a year or more of fishing with no catch at all, by a fleet that catches something in most of its other rows.
fn lean_runs(inputs: &CheckInputs, label: &str, months: &BTreeMap<Month, Vec<usize>>, catch: &[f64]) -> Vec<Finding> {
    let caught = |rows: &[usize]| rows.iter().filter(|&&i| catch[i] > 0.0).count();
    let months: Vec<(Month, &Vec<usize>, usize)> =
        months.iter().map(|(&month, rows)| (month, rows, caught(rows))).collect();
    let is_usual = 2 * months.iter().map(|month| month.2).sum::<usize>()
        > months.iter().filter(|month| month.2 > 0).map(|month| month.1.len()).sum();
    let runs = months.chunk_by(|a, b| a.2 + b.2 == 0).filter(|run| is_usual && run.len() >= 6);
    let finding = |run: &[(Month, &Vec<usize>, usize)]| {
        let period = Period { first: run[0].0, last: run[run.len() - 1].0 };
        let rows = run.iter().flat_map(|month| month.1).copied();
        let text = |_| format!("{label} has effort but no catch, {}", period.name());
        inputs.finding(Anomaly::Gap, RecordKind::Effort, rows.collect(), text)
    };
    runs.map(finding).collect()
}

/// Sudden changes in the monthly median of a row's `value`. One is serious from a factor of `least_serious`.
fn jumps(
    inputs: &CheckInputs,
    months: &BTreeMap<Month, Vec<usize>>,
    what: &str,
    least_serious: f64,
    value: impl Fn(usize) -> f64,
) -> Vec<Finding> {
    let level = |rows: &[usize]| {
        Some(rows.iter().map(|&i| value(i).ln()).filter(|log| log.is_finite()).collect::<Vec<_>>())
            .filter(|logs| logs.len() >= 3)
    };
    let (series, levels): (Vec<(&Month, &Vec<usize>)>, Vec<f64>) =
        months.iter().filter_map(|month| Some((month, median(level(month.1)?, Between::Lower)?))).unzip();
    let steps = (1..levels.len()).filter(|&i| (levels[i] - levels[i - 1]).abs() >= STEP.ln());
    let ends: Vec<usize> = [0].into_iter().chain(steps).chain([levels.len()]).collect();
    let mut found = Vec::new();
    for around in ends.windows(3) {
        let i = around[1];
        let before = &levels[around[0].max(i.saturating_sub(WINDOW))..i];
        let after = &levels[i..around[2].min(i + WINDOW)];
        let [from, to] =
            [before, after].map(|levels| median(levels.iter().copied(), Between::Lower).unwrap_or_default());
        let month = *series[i].0;
        let least = JUMPS[before.len().min(after.len()).min(JUMPS.len()) - 1];
        // A season comes round again, and a change of units does not.
        let is_like = |j: usize| (levels[j] - to).abs() < (levels[j] - from).abs();
        let is_seasonal = [-12, 12]
            .into_iter()
            .filter_map(|later| series.iter().position(|(own, _)| **own == month + later))
            .any(|j| j > 0 && is_like(j) && !is_like(j - 1));
        // The way back from one odd month is no second finding.
        if (to - from).abs() < least.ln() || is_seasonal || (before.len() == 1 && around[0] > 0) {
            continue;
        }
        let verb = if to > from { "rises" } else { "falls" };
        let when = if after.len() == 1 { "for" } else { "from" };
        let text =
            |_| format!("{what} {verb} {} times {when} {}", significant((to - from).abs().exp(), 2), month.name());
        found.push(Finding {
            severity: match inputs.setup.period.contains(month) {
                true if (to - from).abs() >= least_serious.ln() => Severity::Serious,
                true => Severity::Doubtful,
                false => Severity::Minor,
            },
            share: (i - around[0]).min(around[2] - i) as f64 / levels.len() as f64,
            ..inputs.finding(Anomaly::Jump, RecordKind::Effort, [&series[i].1[..], series[i - 1].1].concat(), text)
        });
    }
    found
}
