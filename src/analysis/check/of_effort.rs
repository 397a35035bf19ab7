//! Findings of catch with no effort, and of gaps and jumps in a fleet's records.

use std::collections::{BTreeMap, BTreeSet};

use super::finding::grouped;
use super::fishery::median;
use super::{Anomaly, Evidence, Finding, Severity};
use crate::base::words::{counted, significant};
use crate::data::{FleetIndex, Kind};
use crate::ocean::{Month, Period};

/// A lasting change by this factor in a typical row is more than a fishery does by itself.
const JUMP: f64 = 7.0;
/// And so is this, in one month.
const SPIKE: f64 = 50.0;
/// A level is the median of up to this many months that were fished.
const WINDOW: usize = 6;

pub fn find(evidence: &Evidence) -> Vec<Finding> {
    let (records, lots) = (evidence.records, evidence.setup.lots(evidence.records));
    let owned = evidence.chosen(Kind::Effort).filter_map(|(i, _)| Some((lots.owner(records.effort.get(i)?)?, i)));
    let mut found = Vec::new();
    for (fleet, rows) in grouped(owned) {
        let (label, first) = (&evidence.setup.fleets[fleet.0].label, found.len());
        let (fished, idle): (Vec<usize>, Vec<usize>) = rows.into_iter().partition(|&i| records.effort[i].effort > 0.0);
        let caught: Vec<usize> = idle.into_iter().filter(|&i| lots.catch[i] > 0.0).collect();
        let text = |count| format!("{count} of {label} with a catch but no effort");
        found.extend(
            (!caught.is_empty()).then(|| evidence.finding(Anomaly::CatchWithoutEffort, Kind::Effort, caught, text)),
        );
        let months = grouped(fished.into_iter().map(|i| (records.effort[i].month, i)));
        found.extend(gaps(evidence, fleet, &months));
        let effort = |i: usize| records.effort[i].effort / f64::from(records.effort[i].months);
        let of_effort = jumps(evidence, &months, &format!("the effort in a typical row of {label}"), effort);
        let cpue = |i: usize| lots.catch[i] / records.effort[i].effort;
        // A jump in effort is one in CPUE too.
        found.extend(if of_effort.is_empty() {
            jumps(evidence, &months, &format!("the CPUE of a typical row of {label}"), cpue)
        } else {
            of_effort
        });
        found[first..].iter_mut().for_each(|finding| finding.fleet = Some(fleet));
    }
    found
}

/// Runs of months with no effort, of which three or more are months that the fleet fishes in most years.
fn gaps(evidence: &Evidence, fleet: FleetIndex, months: &BTreeMap<Month, Vec<usize>>) -> Vec<Finding> {
    let rows = months.values().flatten().map(|&i| &evidence.records.effort[i]);
    let fished: BTreeSet<Month> = rows.flat_map(|row| (0..row.months).map(|later| row.month + later.into())).collect();
    let years: BTreeSet<i32> = fished.iter().map(|month| month.year()).collect();
    let is_usual: Vec<bool> = (1..=12)
        .map(|of_year| 2 * fished.iter().filter(|month| month.of_year() == of_year).count() >= years.len())
        .collect();
    let gap = |(&before, &after): (&Month, &Month)| {
        let empty = Period { first: before + 1, last: after + -1 };
        let missed = empty.months().filter(|month| is_usual[usize::from(month.of_year()) - 1]).count();
        let beside = [months.range(..=before).next_back(), months.range(after..).next()]
            .into_iter()
            .flatten()
            .flat_map(|(_, rows)| rows);
        let text = |_| {
            format!(
                "{} has no effort for {}, {}",
                evidence.setup.fleets[fleet.0].label,
                counted(empty.len(), "month"),
                empty.name()
            )
        };
        let share = missed as f64 / (missed + fished.len()) as f64;
        let severity = if missed >= 12 { Severity::Doubtful } else { Severity::Minor };
        (missed >= 3).then(|| Finding {
            severity,
            share,
            ..evidence.finding(Anomaly::Gap, Kind::Effort, beside.copied().collect(), text)
        })
    };
    fished.iter().zip(fished.iter().skip(1)).filter_map(gap).collect()
}

fn jumps(
    evidence: &Evidence,
    months: &BTreeMap<Month, Vec<usize>>,
    what: &str,
    value: impl Fn(usize) -> f64,
) -> Vec<Finding> {
    let level = |rows: &[usize]| {
        Some(rows.iter().map(|&i| value(i).ln()).filter(|log| log.is_finite()).collect::<Vec<_>>())
            .filter(|logs| logs.len() >= 3)
    };
    let (series, levels): (Vec<(&Month, &Vec<usize>)>, Vec<f64>) =
        months.iter().filter_map(|month| Some((month, median(level(month.1)?)?))).unzip();
    let (before, after) =
        (|i: usize| &levels[i.saturating_sub(WINDOW)..i], |i: usize| &levels[i..levels.len().min(i + WINDOW)]);
    let mean = |levels: &[f64]| levels.iter().sum::<f64>() / levels.len() as f64;
    let contrast =
        |i: usize| if before(i).len().min(after(i).len()) < 3 { 0.0 } else { (mean(after(i)) - mean(before(i))).abs() };
    let change = |i: usize| {
        let (from, to) = (median(before(i).into())?, median(after(i).into())?);
        let is_sharpest = contrast(i) > 0.0
            && (i.saturating_sub(3)..levels.len().min(i + 4)).all(|j| (contrast(j), i) <= (contrast(i), j));
        // A season comes round again, and a change of units does not.
        let year_ago = series.iter().position(|(month, _)| **month == *series[i].0 + -11).map(|j| levels[j]);
        let is_seasonal = year_ago.is_some_and(|level| (level - to).abs() < (level - from).abs());
        let spike = [from, median(levels[i + 1..].iter().take(WINDOW).copied().collect()).unwrap_or(from)]
            .map(|beside| levels[i] - beside);
        match () {
            () if is_sharpest && (to - from).abs() >= JUMP.ln() && !is_seasonal => Some((to - from, "from")),
            () => (spike[0] * spike[1] > 0.0 && spike[0].abs().min(spike[1].abs()) >= SPIKE.ln())
                .then_some((spike[0], "for")),
        }
    };
    let finding = |(i, (log, when)): (usize, (f64, &str))| {
        let verb = if log > 0.0 { "rises" } else { "falls" };
        let text = |_| format!("{what} {verb} {} times {when} {}", significant(log.abs().exp(), 2), series[i].0.name());
        let share = if when == "from" { i.min(levels.len() - i) } else { 1 } as f64 / levels.len() as f64;
        Finding {
            severity: Severity::Serious,
            share,
            ..evidence.finding(Anomaly::Jump, Kind::Effort, [&series[i].1[..], series[i - 1].1].concat(), text)
        }
    };
    (1..levels.len()).filter_map(|i| Some((i, change(i)?))).map(finding).collect()
}
