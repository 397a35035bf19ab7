//! `evaluate` and `fit`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use serde_json::{Value, json};

use super::model_flags::ModelFlags;
use super::report::{self, Report};
use crate::analysis::{Estimate, Fit, Key, Layout, Progress, Setup};
use crate::base::words::{counted, significant};
use crate::base::{Choice, Result};
use crate::fit::Ending;
use crate::formats::Text;
use crate::project::{Edit, StoredFit, jobs, tables};

#[derive(Args)]
pub struct EvaluateArguments {
    #[arg(value_name = "PROJECT.ron")]
    project: PathBuf,
    /// Values in a table of name,fleet,season,region,value [default: the project's own]
    #[arg(long, value_name = "CSV")]
    parameters: Option<PathBuf>,
    /// Time this many whole evaluations, and report the median
    #[arg(long, value_name = "N", default_value_t = 1)]
    repeat: usize,
    #[command(flatten)]
    model: ModelFlags,
}

pub fn evaluate(arguments: EvaluateArguments) -> Result<Report> {
    let mut study = super::open(&arguments.project)?;
    arguments.model.apply(&mut study)?;
    let (study, keys) = match &arguments.parameters {
        Some(path) => jobs::with_parameters(&study, &Text::read(path)?)?,
        None => {
            let keys = Layout::new(&study.project().setup).parameters.iter().map(|parameter| parameter.key).collect();
            (study, keys)
        }
    };
    report::warn(&study.warnings);
    let bar = report::progress_bar("Evaluating", arguments.repeat as u64);
    let result =
        jobs::evaluate(&study, &keys, arguments.repeat, || bar.inc(1)).map_err(|p| p.in_file(&arguments.project))?;
    let json = json!({
        "nll": result.nll,
        "predicted_recaptures": result.predicted_recaptures,
        "gradient": result.gradient,
        "seconds_per_evaluation": result.seconds,
    });
    let rows = [
        ["-log L".into(), format!("{:.5}", result.nll)],
        ["Predicted recaptures".into(), format!("{:.2}", result.predicted_recaptures)],
        ["Value and gradient".into(), format!("{} ms", significant(1e3 * result.seconds, 3))],
    ];
    Ok(Report::new(json, report::table(&rows.map(Vec::from), &[])))
}

#[derive(Args)]
pub struct FitArguments {
    #[arg(value_name = "PROJECT.ron")]
    project: PathBuf,
    /// Start from the default values, not from the project's
    #[arg(long)]
    restart: bool,
    /// Start from the values in a table, as for `evaluate`
    #[arg(long, value_name = "CSV")]
    parameters: Option<PathBuf>,
    /// Also write the estimates as a table
    #[arg(short, long, value_name = "FILE.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelFlags,
}

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn fit(arguments: FitArguments) -> Result<Report> {
    let mut study = super::open(&arguments.project)?;
    let mut trial = study.clone();
    arguments.model.apply(&mut trial)?;
    if arguments.restart {
        trial.apply(Edit::ResetParameters)?;
    }
    if let Some(path) = &arguments.parameters {
        trial = jobs::with_parameters(&trial, &Text::read(path)?)?.0;
        report::warn(&trial.warnings);
    }
    // A program that embeds this one may have its own handler, and then keeps it.
    let _ = ctrlc::try_set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed));
    INTERRUPTED.store(false, Ordering::Relaxed);
    let (bar, mut first) = (report::progress_bar("Fitting", 100), None);
    let watch = |Progress { step, .. }| {
        bar.set_position(bar.position().max((100.0 * step.share_done(first.get_or_insert(step))) as u64));
        bar.set_message(format!(
            "objective {:.2}, largest gradient {}",
            step.objective,
            significant(step.max_gradient, 2)
        ));
        if INTERRUPTED.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let stored = jobs::fit(&trial, watch).map_err(|problem| problem.in_file(&arguments.project))?;
    drop(bar);

    if let Some(path) = &arguments.output {
        study.export(path, &tables::parameters(&stored.setup, &stored.parameters(), Some(&stored.fit)))?;
    }
    study.apply(Edit::AddFit(Box::new(stored.clone())))?;
    study.save(&arguments.project)?;
    if !stored.fit.converged() {
        report::tell(format_args!("warning: {}. {}", stored.fit.ending.label(), stored.fit.ending.help()));
    }
    let report = fit_report(&stored, study.project().fits.len());
    Ok(Report { status: if stored.fit.ending == Ending::Cancelled { 130 } else { 0 }, ..report })
}

fn fit_report(StoredFit { setup, fit, .. }: &StoredFit, number: usize) -> Report {
    let Fit { ending, nll, last, .. } = *fit;
    let json = json!({
        "nll": nll,
        "objective": last.objective,
        "converged": fit.converged(),
        "ending": ending.key(),
        "max_gradient": last.max_gradient,
        "evaluations": last.evaluations,
        "parameters": fit.estimates.iter().map(|estimate| estimate_json(estimate, setup)).collect::<Vec<_>>(),
    });
    let mut rows = vec![["Parameter", "Estimate", "SE", "95% interval", "Unit"].map(String::from).into()];
    for estimate in &fit.estimates {
        let se = estimate.se.map(|se| significant(se, 2)).unwrap_or_default();
        rows.push(vec![
            estimate.key.describe(setup),
            significant(estimate.value, 4),
            se,
            fit.uncertainty(estimate),
            estimate.key.name.unit().into(),
        ]);
    }
    let text = format!(
        "{}\n{} after {}; largest gradient {}.\n-log L {nll:.2}, prior {:.2}, objective {:.2}. Stored as fit {number}.",
        report::table(&rows, &[1, 2]),
        ending.label(),
        counted(last.evaluations, "evaluation"),
        significant(last.max_gradient, 2),
        last.objective - nll,
        last.objective,
    );
    Report::new(json, text)
}

fn estimate_json(estimate: &Estimate, setup: &Setup) -> Value {
    let Key { name, fleet, season, region } = estimate.key;
    json!({
        "name": name.key(),
        "fleet": fleet.map(|fleet| &setup.fleets[fleet.0].label),
        "season": season,
        "region": region,
        "value": estimate.value,
        "se": estimate.se,
        "on_bound": estimate.on_bound,
    })
}
