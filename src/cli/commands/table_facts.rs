//! What `inspect` and `data` say of a table.

use serde_json::{Map, Value, json};

use super::inspect::{of_effort, of_records, of_tags};
use crate::analysis::check::Summary;
use crate::base::Choice;
use crate::base::statistics::ends;
use crate::base::words::{counted, quoted, round_number};
use crate::cli::report::{self, Report};
use crate::data::Measurements;
use crate::formats::tables::{Question, Reading, TableKind};
use crate::project::{TableDraft, TrialReading};

/// A report of a file's tables. The first table's facts are the file's, and any others' are listed beside them.
pub fn report(tables: &[(TableDraft, TrialReading)]) -> Report {
    let reports: Vec<Report> = tables.iter().map(|(draft, trial)| of_table(draft, trial)).collect();
    let mut json = reports[0].json.clone();
    json["other_tables"] = reports[1..].iter().map(|report| report.json.clone()).collect();
    Report::new(json, reports.iter().map(|report| report.text.as_str()).collect::<Vec<_>>().join("\n"))
}

fn of_table(draft: &TableDraft, TrialReading { account, records, summary, .. }: &TrialReading) -> Report {
    let reading = &account.settled;
    let summary = &Summary { rows: account.rows, extent: account.extent, ..summary.clone() };
    let is_tracks =
        reading.kind == TableKind::Tracks || records.fixes.len() > records.releases.len() + records.recaptures.len();
    let kind = match reading.kind {
        TableKind::Effort | TableKind::Series | TableKind::Samples => reading.kind.key(),
        _ if is_tracks => "tracks",
        _ => "tags",
    };
    let title =
        format!("{}{}", draft.table.name().map(|name| format!("{name}: ")).unwrap_or_default(), reading.kind.label());
    let tracks = records.track_count();
    let mut report = of_records(kind, &title, summary);
    if tracks > 0 {
        let text = format!("{} with {}\n", counted(tracks, "track"), counted(records.fixes.len(), "position"));
        report = report.and(Report::new(json!({"tracks": tracks, "positions": records.fixes.len()}), text));
    }
    if let Some(table) = records.measured.first() {
        report = report.and(of_measured(table));
    } else if reading.kind == TableKind::Effort {
        let fleets: Vec<&str> = records.fleets.iter().map(|fleet| fleet.name.as_str()).collect();
        let idle = records.effort.iter().filter(|row| row.effort == 0.0).count();
        let json = json!({
            "effort_column_sum": account.effort_column_sum, "catch_column_sum": account.catch_column_sum,
            "rows_without_effort": idle, "fleets": fleets,
        });
        let text = format!("{}: {}\n", counted(fleets.len(), "fleet"), fleets.join(", "));
        report = report.and(of_effort(summary)).and(Report::new(json, text));
    } else if reading.kind != TableKind::Tracks {
        report = report.and(of_tags(summary));
    }
    let species: Vec<String> =
        summary.by_species.iter().map(|(name, amount)| format!("{name} {}", round_number(*amount))).collect();
    let faults = records.faults.iter().map(|(origin, cause)| (origin.line, cause));
    let measured = records.measured.iter().flat_map(|table| &table.faults).map(|(line, cause)| (*line, cause));
    let unreadable: Vec<Value> =
        faults.chain(measured).map(|(line, cause)| json!({"line": line, "cause": cause})).collect();
    let questions = Question::texts_among(draft.questions().iter().chain(&account.questions).map(|own| &own.problem));
    let json = json!({"species": summary.by_species, "unreadable": unreadable, "questions": questions});
    let text = if species.is_empty() { String::new() } else { format!("By species: {}\n", species.join(", ")) };
    report.and(Report::new(json, text)).and(of_reading(reading))
}

fn of_measured(table: &Measurements) -> Report {
    let step = table.calendar().filter(|_| table.are_series).map(|calendar| calendar.stride.noun());
    let rows = step.map(|step| format!(", with a row for each {step}")).unwrap_or_default();
    let text = format!("{} of numbers{rows}\n", counted(table.names.len(), "column"));
    let report = Report::new(json!({"variables": table.names, "step": step}), text);
    let places = || table.rows.iter().filter_map(|row| row.at).filter(|_| table.is_planar);
    let [[west, east], [south, north]] = [0, 1].map(|axis| ends(places().map(|at| at[axis])));
    let json = json!({"west": west, "east": east, "south": south, "north": north});
    let plane = Report::new(json, format!("On a plane: x {west} to {east}, y {south} to {north}\n"));
    if places().next().is_some() { report.and(plane) } else { report }
}

pub fn of_reading(reading: &Reading) -> Report {
    let is_effort = reading.kind == TableKind::Effort;
    let mut columns: Vec<_> = reading.columns.iter().collect();
    columns.sort_by_key(|(_, role)| **role);
    let roles: Map<String, Value> =
        columns.iter().map(|(name, role)| (name.to_string(), role.to_string().into())).collect();
    let mut rows: Vec<Vec<String>> =
        columns.iter().map(|(name, role)| vec![format!("  {role}"), name.to_string()]).collect();
    rows.extend(reading.dates.map(|order| vec!["  --dates".into(), order.key().into()]));
    if let (Some([width, height]), Some(corner), true) = (reading.square, reading.corner, is_effort) {
        let [across, up] = [width, height].map(round_number);
        rows.push(vec!["  --square".into(), if width == height { across } else { format!("{across},{up}") }]);
        rows.extend((width > 0.0).then(|| vec!["  --corner".into(), corner.key().into()]));
    }
    let mut conventions = Map::new();
    for (flag, values) in reading.conventions.unlike(&Default::default()).iter().map(|convention| convention.flag()) {
        rows.extend(values.iter().map(|value| vec![format!("  --{flag}"), value.clone()]));
        conventions.insert(flag.replace('-', "_"), if flag == "invalid" { json!(values) } else { json!(values[0]) });
    }
    let known = reading.format.as_ref().map(|name| format!("It has the format {}. ", quoted(name))).unwrap_or_default();
    let json = json!({
        "format": reading.format, "conventions": conventions,
        "sheet": reading.sheet, "layout": reading.kind.key(), "columns": roles, "dates": reading.dates.map(Choice::key),
        "decimal": reading.decimal.map(Choice::key), "square": reading.square, "corner": reading.corner.map(Choice::key),
    });
    Report::new(json, format!("{known}It is read as:\n{}", report::table(&rows, &[])))
}
