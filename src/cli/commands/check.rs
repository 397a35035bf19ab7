//! The `check` and `mend` commands, which find what is suspicious in the data and correct it.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::{Args, Subcommand};
use serde_json::{Value, json};

use crate::analysis::check::{Finding, Ratios};
use crate::base::words::{capitalised, counted, significant};
use crate::base::{Choice, Problem, Result};
use crate::cli::flags::values::Place;
use crate::cli::flags::{FilterFlags, values};
use crate::cli::report::Report;
use crate::cli::{open, report};
use crate::data::{Correction, FleetIndex, Quarterly};
use crate::ocean::{Geometry, Month, Period, Position, Square};
use crate::project::check::{Audit, first_catchabilities};
use crate::project::{Edit, Study, check, side_effects};
use crate::views::reports::check_report;

/// The findings that are printed without `--all`.
const LISTED: usize = 25;
/// The rows that the JSON lists for each finding.
const MOST_ROWS: usize = 100;

#[derive(Args)]
pub struct CheckArguments {
    #[arg(value_name = "PROJECT.ron")]
    project: PathBuf,
    /// Write a report with maps, as one HTML file
    #[arg(short, long, value_name = "FILE.html")]
    output: Option<PathBuf>,
    /// List every finding, and not only the first
    #[arg(long)]
    all: bool,
    /// CPUE ratios outside these are extreme [default: 0.1,10]
    #[arg(long, value_name = "LOW,HIGH", value_parser = values::range)]
    bounds: Option<[f64; 2]>,
    /// The first month of the CPUE ratios [default: the first with effort]
    #[arg(long, value_name = "MONTH")]
    from: Option<Month>,
    /// Their last month
    #[arg(long, value_name = "MONTH")]
    to: Option<Month>,
    #[command(flatten)]
    filter: FilterFlags,
}

pub fn check(arguments: CheckArguments) -> Result<Report> {
    let mut study = open(&arguments.project)?;
    let mut setup = study.project().setup.clone();
    let mut view = study.project().view.clone();
    arguments.filter.apply(&mut setup, &study.records)?;
    view.check.bounds = arguments.bounds.unwrap_or(view.check.bounds);
    view.check.period = check::checked_months(&study, arguments.from, arguments.to)?;
    study.apply(Edit::view(view)).and_then(|()| study.apply(Edit::Setup(Box::new(setup))))?;
    let audit = Audit::new(&study);
    if let Some(path) = &arguments.output {
        super::share::check_is_html(path)?;
        study.export(path, check_report(&study, &audit).as_bytes())?;
    }
    let geometry = study.project().setup.geometry();
    let anomalies = audit.extremes().into_iter().map(|(fleet, square, ratio, against)| {
        let [lon, lat] = geometry.coordinates(audit.centre(square));
        json!({
            "fleet": audit.fleet_name(Some(fleet)), "lon": lon, "lat": lat, "ratio": ratio.value(),
            "ratio_to_other_cells": against, "catch": ratio.catch, "effort": ratio.effort, "weak": ratio.is_weak(),
        })
    });
    let findings: Vec<Value> = audit.findings.iter().map(|finding| to_json(&audit, finding, geometry)).collect();
    let json = json!({"cpue_anomalies": anomalies.collect::<Vec<_>>(), "findings": findings});
    let shown = if arguments.all { audit.findings.len() } else { LISTED.min(audit.findings.len()) };
    let row = |finding: &Finding| {
        let first = finding.rows.first().filter(|_| finding.extent.is_some()).map(|&row| audit.line(row));
        let place = first.map(|line| format!(" ({}, line {})", line.file, line.line)).unwrap_or_default();
        vec![finding.severity.key().into(), finding.anomaly.key().into(), capitalised(&finding.text) + &place]
    };
    let table = report::table(&audit.findings[..shown].iter().map(row).collect::<Vec<_>>(), &[]);
    let mut text = format!("{}\n{table}", counted(audit.findings.len(), "finding"));
    if shown < audit.findings.len() {
        text += &format!("--all lists the other {}.\n", audit.findings.len() - shown);
    }
    text.extend(arguments.output.map(|path| format!("Wrote {}.", path.display())));
    Ok(Report::new(json, text))
}

fn to_json(audit: &Audit, finding: &Finding, geometry: Geometry) -> Value {
    let rows = finding.rows.iter().take(MOST_ROWS).map(|&row| audit.line(row));
    let rows: Vec<Value> =
        rows.map(|line| json!({"file": line.file, "line": line.line, "record": line.detail})).collect();
    let (lon, lat): (Option<f64>, Option<f64>) =
        finding.extent.map(|extent| geometry.coordinates(extent.centre()).into()).unzip();
    json!({
        "kind": finding.anomaly.key(), "severity": finding.severity.key(), "text": finding.text,
        "fleet": finding.fleet.map(|_| audit.fleet_name(finding.fleet)),
        "lon": lon, "lat": lat, "row_count": finding.rows.len(), "rows": rows,
    })
}

#[derive(Args)]
pub struct MendArguments {
    #[arg(value_name = "PROJECT.ron")]
    project: PathBuf,
    #[command(subcommand)]
    step: Option<MendCommand>,
}

#[derive(Subcommand)]
enum MendCommand {
    /// Move cells of a fleet, or all of it, to another fleet or a new one
    Move {
        fleet: String,
        to: String,
        /// The cells at these places [default: everywhere]
        #[arg(value_name = "LON,LAT", value_parser = values::place)]
        cells: Vec<Place>,
    },
    /// Convert a fleet's catch from weight to numbers
    Numbers {
        fleet: String,
        /// A fish's mean weight, in the units of the catch: one, or one for each quarter
        #[arg(value_name = "WEIGHT,...", value_parser = values::quarterly)]
        weights: Quarterly,
    },
    /// Correct a catch that mixes species
    Mix {
        fleet: String,
        /// The share to keep: one, or one for each quarter
        #[arg(value_name = "SHARE,...", value_parser = values::quarterly)]
        shares: Quarterly,
    },
    /// Fold the years of effort into one mean year, which repeats
    Fold {
        /// [default: all the months that have effort]
        #[arg(value_name = "FIRST,LAST", value_parser = values::period)]
        months: Option<Period>,
    },
    /// Start each catchability at its fleet's CPUE over a divisor
    Catchability {
        /// [default: all]
        fleet: Option<String>,
        /// [default: that which gives the returns observed]
        #[arg(long)]
        divisor: Option<f64>,
    },
    /// For tags that came with no effort, assume the same effort everywhere
    EvenEffort,
    /// Undo a mend, by its number
    Remove {
        #[arg(value_parser = clap::value_parser!(u32).range(1..))]
        number: u32,
    },
}

pub fn mend(MendArguments { project, step }: MendArguments) -> Result<Report> {
    let mut study = open(&project)?;
    let mut moved = Report::new(json!({}), String::new());
    if let Some(step) = step {
        let before = study.clone();
        let edit = edit(&study, &step).map_err(|problem| problem.in_file(&project))?;
        study.apply(edit).map_err(|problem| problem.in_file(&project)).and_then(|()| study.save(&project))?;
        report::warn(&side_effects(&study, &before));
        if let (MendCommand::Move { cells, .. }, Some(&Correction::Move { from, to, .. })) =
            (step, study.project().setup.treatment.mends.last())
        {
            let cells: Vec<Position> = Place::all_on(&cells, study.project().setup.geometry())?;
            moved = before_and_after(&before, &study, [from, to], &cells);
        }
    }
    let setup = &study.project().setup;
    let mends: Vec<String> = setup.treatment.mends.iter().map(|mend| mend.describe(&setup.fleets)).collect();
    let lines: String = mends.iter().zip(1..).map(|(mend, number)| format!("{number}  {mend}\n")).collect();
    let text = if mends.is_empty() { "The project has no mends.".into() } else { lines };
    Ok(Report::new(json!({"mends": mends}), text).and(moved))
}

fn edit(study: &Study, step: &MendCommand) -> Result<Edit> {
    let setup = &study.project().setup;
    match *step {
        MendCommand::Move { ref fleet, ref to, ref cells } => {
            let from = setup.find_fleet(fleet)?;
            let grid = &setup.domain.grid;
            let cells: Vec<Position> = Place::all_on(cells, grid.geometry)?;
            let entries = Audit::new(study).fishery.entries;
            let of_fleet = entries.iter().filter(|((own, ..), _)| *own == from);
            let fished: BTreeSet<Square> = of_fleet.map(|((_, square, _), _)| *square).collect();
            if let Some(&idle) = cells.iter().find(|&&at| !fished.contains(&grid.square_at(at))) {
                let place = grid.geometry.place_name(idle);
                let cause = format!("{} has no effort in the cell at {place}", setup.fleets[from.0].label);
                return Err(Problem::new(cause, "Give longitude and then latitude, as `tagdrift check` does"));
            }
            let squares: BTreeSet<Square> = cells.iter().map(|&at| grid.square_at(at)).collect();
            Edit::move_areas(setup, from, to, squares.into_iter().map(|square| grid.square_bounds(square)).collect())
        }
        MendCommand::Numbers { ref fleet, weights } => check::converting(study, setup.find_fleet(fleet)?, weights),
        MendCommand::Mix { ref fleet, shares } => {
            Ok(Edit::add_correction(setup, Correction::Mix { fleet: setup.find_fleet(fleet)?, shares }))
        }
        MendCommand::Fold { months } => check::folding(study, months),
        MendCommand::Catchability { ref fleet, divisor } => {
            let (edit, warnings) =
                first_catchabilities(study, fleet.as_ref().map(|name| setup.find_fleet(name)).transpose()?, divisor)?;
            report::warn(&warnings);
            Ok(edit)
        }
        MendCommand::EvenEffort => check::assuming_even_effort(study),
        MendCommand::Remove { number } => check::removing_correction(study, number as usize - 1),
    }
}

fn before_and_after(before: &Study, after: &Study, [from, to]: [FleetIndex; 2], cells: &[Position]) -> Report {
    let grid = &after.project().setup.domain.grid;
    let [then, now] = [before, after].map(|study| Audit::new(study).ratios);
    let ratio = |ratios: &Ratios, fleet, at| ratios.of(Some(fleet)).get(&grid.square_at(at)).map(|ratio| ratio.value());
    let mut json = Vec::new();
    let mut rows = vec![["Ratio at", "before", "after"].map(String::from).into()];
    for &at in cells {
        let ratios @ [before, after] = [ratio(&then, from, at), ratio(&now, to, at)];
        let [lon, lat] = grid.geometry.coordinates(at);
        json.push(json!({"lon": lon, "lat": lat, "before": before, "after": after}));
        let [before, after] = ratios.map(|ratio| ratio.map_or("none".into(), |ratio| significant(ratio, 2)));
        rows.push(vec![grid.geometry.place_name(at), before, after]);
    }
    let text = if cells.is_empty() { String::new() } else { format!("\n{}", report::table(&rows, &[1, 2])) };
    Report::new(json!({"ratios": json}), text)
}
