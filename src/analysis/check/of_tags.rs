//! Findings of tags whose histories cannot be true, or cannot be used.

use std::collections::{HashMap, HashSet};

use super::finding::{Anomaly, CheckInputs, Finding, Repair, Severity, grouped};
use super::proposal::usual_period;
use crate::base::Problem;
use crate::base::words::{quoted, round_number, significant};
use crate::data::{Fix, LedgerEntry, Reason, RecordKind, Records, RowChange, screen, tag_key};
use crate::ocean::DAYS_PER_MONTH;

pub fn speed_limit(inputs: &CheckInputs) -> f64 {
    inputs.setup.treatment.filter.speed_limit(inputs.records.geometry())
}

/// A warning if nearly every tag came back, which no real experiment achieves.
pub fn only_recaptures(records: &Records) -> Option<Problem> {
    let returned: f64 = records.recaptures.iter().map(|recapture| f64::from(recapture.count)).sum();
    let released: f64 = records.releases.iter().map(|release| release.tags).sum();
    let cause = "the table seems to hold recaptures only, since nearly every tag in it came back";
    let problem = Problem::new(cause, "Mortality cannot be estimated from it: add the tags that never came back");
    let first = records.recaptures.first().filter(|_| returned >= 0.9 * released)?;
    Some(problem.in_file(&records.files[first.origin.file]))
}

pub fn find(inputs: &CheckInputs) -> Vec<Finding> {
    let records = inputs.records;
    let limit = speed_limit(inputs);
    let mut found = Vec::new();
    let mut add = |anomaly, rows: Vec<usize>, text: &str| {
        if !rows.is_empty() {
            found.push(inputs.finding(anomaly, RecordKind::Recapture, rows, |count| format!("{count} {text}")));
        }
    };
    let journey = |i: usize| records.recaptures.get(i).map(|tag| (i, tag, &records.releases[tag.release]));
    let journeys = || inputs.chosen(RecordKind::Recapture).filter_map(|(i, _)| journey(i));
    let early = journeys().filter(|(_, tag, release)| tag.days_at_liberty(release).is_some_and(|days| days < 0.0));
    add(Anomaly::BeforeRelease, early.map(|(i, ..)| i).collect(), "dated before release");
    let speeds = journeys().filter_map(|(i, tag, release)| Some((i, tag.least_speed(release, records.geometry())?)));
    let mut fast: Vec<(usize, f64)> = speeds.filter(|&(_, speed)| speed > limit).collect();
    fast.sort_by(|a, b| b.1.total_cmp(&a.1));
    let fastest = significant(fast.first().map_or(0.0, |pair| pair.1), 3);
    let unit = records.geometry().length_unit();
    let text = format!("needing over {} {unit} a day, and up to {fastest}", round_number(limit));
    add(Anomaly::TooFast, fast.into_iter().map(|(i, _)| i).collect(), &text);

    let left_out =
        |reason| inputs.chosen(RecordKind::Recapture).filter(move |(_, entry)| entry.fate.cell() == Err(reason));
    add(Anomaly::NoRelease, left_out(Reason::NoRelease).map(|(i, _)| i).collect(), "with no release");
    let lack = |entry: &LedgerEntry| match (entry.at, entry.month) {
        (None, _) => "position",
        (_, None) => "date",
        _ => "fleet",
    };
    for (lack, rows) in grouped(left_out(Reason::Incomplete).map(|(i, entry)| (lack(&entry), i))) {
        add(Anomaly::Incomplete, rows, &format!("with no {lack}"));
    }
    if inputs.setup.fleets.is_empty() {
        add(Anomaly::NoEffort, left_out(Reason::NoEffort).map(|(i, _)| i).collect(), "in a project with no effort");
    } else {
        for (fleet, rows) in grouped(left_out(Reason::NoEffort).map(|(i, entry)| (entry.fleet, i))) {
            add(Anomaly::NoEffort, rows, &format!("by {fleet}, in cells and months where it has no effort"));
        }
        let mut unknown = Vec::from_iter(grouped(left_out(Reason::UnknownFleet).map(|(i, entry)| (entry.fleet, i))));
        unknown.sort_by_key(|(_, rows)| std::cmp::Reverse(rows.len()));
        let names: Vec<&str> = unknown.iter().take(3).map(|(fleet, _)| *fleet).collect();
        let others = if unknown.len() > 3 { format!(" and {} more", unknown.len() - 3) } else { String::new() };
        let text = format!("by fleets with no effort at all: {}{others}", names.join(", "));
        add(Anomaly::NoEffort, unknown.into_iter().flat_map(|(_, rows)| rows).collect(), &text);
    }
    if only_recaptures(records).is_some() {
        add(Anomaly::OnlyRecaptures, journeys().map(|(i, ..)| i).collect(), "and hardly a tag that did not come back");
    }
    found.extend([RecordKind::Release, RecordKind::Recapture].into_iter().filter_map(|kind| duplicates(inputs, kind)));
    found.extend(wild_dates(inputs));
    found.extend(leaps(inputs, limit));
    found.extend(unfit_fixes(inputs));
    found
}

fn wild_dates(inputs: &CheckInputs) -> impl Iterator<Item = Finding> {
    let kinds = [RecordKind::Release, RecordKind::Recapture];
    let dated = |kind| inputs.chosen(kind).filter_map(|(i, entry)| Some((i, entry.month?)));
    let usual = usual_period(kinds.into_iter().flat_map(dated).map(|(_, month)| month).collect());
    kinds.into_iter().filter_map(move |kind| {
        let (rows, months): (Vec<usize>, Vec<_>) =
            dated(kind).filter(|&(_, month)| usual.is_some_and(|usual| !usual.contains(month))).unzip();
        let first = months.first()?.name();
        let text = |count| format!("{count} dated over ten years from the rest, as in {first}");
        Some(inputs.finding(Anomaly::WildDate, kind, rows, text))
    })
}

fn duplicates(inputs: &CheckInputs, kind: RecordKind) -> Option<Finding> {
    let mut of_tag = HashMap::<String, Vec<usize>>::new();
    // A tag with no digit is a remark, such as "lost".
    let numbered = inputs.chosen(kind).filter(|(_, entry)| entry.tag.contains(|c: char| ('1'..='9').contains(&c)));
    numbered.for_each(|(i, entry)| of_tag.entry(tag_key(entry.tag)).or_default().push(i));
    let mut sets: Vec<Vec<usize>> = of_tag.into_values().filter(|rows| rows.len() > 1).collect();
    sets.sort();
    let first = quoted(inputs.ledger.entry(inputs.records, kind, sets.first()?[0]).tag);
    let example =
        if sets.len() > 1 { format!("their numbers, such as {first}") } else { format!("the number {first}") };
    let finding =
        inputs.finding(Anomaly::Duplicate, kind, sets.concat(), |count| format!("{count} that share {example}"));
    // A second row with the same date and place is the same fish. A release that has a recapture is never the one to
    // go.
    let recaptured: HashSet<usize> =
        inputs.records.recaptures.iter().map(|tag| tag.release).filter(|_| kind == RecordKind::Release).collect();
    let says =
        |i: usize| Some(inputs.ledger.entry(inputs.records, kind, i)).map(|entry| (entry.month, entry.day, entry.at));
    let mut copies = Vec::new();
    for mut rows in sets {
        rows.retain(|&i| i < inputs.records.count(kind));
        rows.sort_by_key(|i| !recaptured.contains(i));
        let is_copy =
            |&k: &usize| !recaptured.contains(&rows[k]) && rows[..k].iter().any(|&other| says(other) == says(rows[k]));
        copies.extend((0..rows.len()).filter(is_copy).map(|k| rows[k]));
    }
    Some(Finding { repair: (!copies.is_empty()).then_some(Repair::Rows(RowChange::Exclude, kind, copies)), ..finding })
}

/// Positions on a track that are too far from the one before.
fn leaps(inputs: &CheckInputs, limit: f64) -> Vec<Finding> {
    let fixes = &inputs.records.fixes;
    let geometry = inputs.records.geometry();
    let days = |fix: &Fix| fix.day.map_or(f64::from(fix.month - fixes[0].month) * DAYS_PER_MONTH, |day| day.number());
    let of_track = |(name, mut own): (&str, Vec<usize>)| {
        own.sort_by(|&a, &b| days(&fixes[a]).total_cmp(&days(&fixes[b])));
        // A day's grace allows for the error in a position.
        let is_leap = |pair: &&[usize]| {
            geometry.distance(fixes[pair[0]].at, fixes[pair[1]].at)
                > limit * (days(&fixes[pair[1]]) - days(&fixes[pair[0]]) + 1.0)
        };
        let rows: Vec<usize> = own.windows(2).filter(is_leap).map(|pair| pair[1]).collect();
        let of = if name.is_empty() { String::new() } else { format!(" of {}", quoted(name)) };
        let unit = geometry.length_unit();
        let text = |count| format!("{count}{of} needing over {} {unit} a day from the one before", round_number(limit));
        (!rows.is_empty()).then(|| inputs.finding(Anomaly::TooFast, RecordKind::Fix, rows, text))
    };
    let found = grouped(fixes.iter().enumerate().map(|(i, fix)| (&*fix.track, i))).into_iter().filter_map(of_track);
    // The error in each position may explain them.
    found.map(|finding| Finding { severity: finding.severity.max(Severity::Doubtful), ..finding }).collect()
}

/// The fixes that the Kalman and Markov engines leave out.
fn unfit_fixes(inputs: &CheckInputs) -> Vec<Finding> {
    let kinds = [
        (Reason::WildFix, Anomaly::WildFix, "out of reach of those before and after"),
        (Reason::RepeatedTime, Anomaly::RepeatedTime, "at the time of another"),
    ];
    let mut found = Vec::new();
    for track in screen(inputs.records, &inputs.setup.treatment.filter) {
        for (reason, anomaly, why) in kinds {
            let rows: Vec<usize> = track.fixes.iter().filter(|fix| fix.1 == Some(reason)).map(|fix| fix.0).collect();
            let text = |count| format!("{count} of {} {why}", quoted(&track.name));
            found.extend((!rows.is_empty()).then(|| inputs.finding(anomaly, RecordKind::Fix, rows, text)));
        }
    }
    found.into_iter().map(|finding| Finding { severity: Severity::Doubtful, ..finding }).collect()
}
