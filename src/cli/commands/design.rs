//! `design`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};

use crate::analysis::design::Estimand;
use crate::base::words::{counted, percent, quoted, significant, thousands};
use crate::base::{Choice, Problem, Result};
use crate::cli::arguments::one_of;
use crate::cli::flags::{DesignFlags, choose_plan};
use crate::cli::progress::watched;
use crate::cli::report::{Report, text_of};
use crate::cli::{open, report};
use crate::project::design::{Appraisal, ReplicateStudy, Scope, Shard};
use crate::project::{Edit, Study, design};
use crate::views::design::{cases_table, parameters_table};

#[derive(Args)]
pub struct DesignArguments {
    #[arg(value_name = "PROJECT.ron")]
    project: PathBuf,
    /// [default: the one in view; with none, the releases that were really made]
    #[arg(long, value_name = "NAME")]
    plan: Option<String>,
    /// What to work out and replicate [default: the plan, or any scenarios that the flags give]
    #[arg(long, value_parser = one_of::<Scope>())]
    study: Option<Scope>,
    /// Also write the table as CSV
    #[arg(short, long, value_name = "FILE.csv", conflicts_with_all = ["shard", "slurm"])]
    output: Option<PathBuf>,
    /// Run every replicate again, and not only those that are missing
    #[arg(long, conflicts_with_all = ["merge", "slurm"])]
    restart: bool,
    /// Run only this part of the study, into a file of its own
    #[arg(long, value_name = "I/N", group = "part")]
    shard: Option<Shard>,
    /// Take the replicates from all the shards
    #[arg(long, group = "part")]
    merge: bool,
    /// Where the shards and unfinished replicates are [default: PROJECT-replicates]
    #[arg(long, value_name = "DIR", conflicts_with = "slurm")]
    folder: Option<PathBuf>,
    /// Write a Slurm array job for the study, and run nothing
    #[arg(long, value_name = "JOB.sh", group = "part")]
    slurm: Option<PathBuf>,
    /// The job's tasks [default: one for every ten replicates, up to 100]
    #[arg(long, value_name = "N", requires = "slurm")]
    shards: Option<u32>,
    #[command(flatten)]
    flags: DesignFlags,
}

pub fn design(arguments: DesignArguments) -> Result<Report> {
    let project = arguments.project.clone();
    run(arguments).map_err(|problem| problem.in_file(&project))
}

fn run(
    DesignArguments { project, plan, study, output, restart, shard, merge, folder, slurm, shards, flags }: DesignArguments,
) -> Result<Report> {
    let (mut stored, scope) = (open(&project)?, study);
    let mut study = stored.clone();
    if study.project().design.plans.is_empty() && !study.survey().releases.is_empty() {
        report::warn(&[Problem::new(
            "the project has no plan, so its real releases stand for one",
            "Make one with `tagdrift plan`",
        )]);
        let plan = design::plan_as_released(&study)?;
        study.apply(Edit::design(study.project(), |design| design.add(plan)))?;
    }
    choose_plan(&mut study, plan.as_deref())?;
    flags.refuse_scaling()?;
    if scope.is_some_and(|scope| scope != Scope::Scenarios) {
        flags.refuse_scenarios()?;
    }
    let has_grid = flags.apply(&mut study)?;
    let scope = scope.unwrap_or(if has_grid { Scope::Scenarios } else { Scope::Plan });
    output.as_ref().map_or(Ok(()), |output| study.check_export(output))?;
    if let Some(script) = slurm {
        let copy = design::write_array_job(&study, &script, scope, shards)?;
        let too_many = Problem::new(
            "Slurm takes at most 1,000 tasks in an array, unless its MaxArraySize has been raised",
            "Check with `scontrol show config`, or ask for fewer shards",
        );
        report::warn(shards.filter(|&shards| shards > 1000).map(|_| too_many).as_slice());
        let text = format!(
            "Wrote {} and {}. In their folder, submit the first with sbatch; it says how to merge.",
            script.display(),
            copy.display()
        );
        return Ok(Report::new(
            json!({"script": script.display().to_string(), "project": copy.display().to_string()}),
            text,
        ));
    }
    let mut trials = ReplicateStudy::new(&study, scope)?;
    let folder = folder.unwrap_or_else(|| ReplicateStudy::folder_beside(&project));
    if let Some(shard) = shard {
        return run_shard(trials, &folder, shard, restart);
    }
    let (cases, mut unfinished) = (watched(|monitor| design::appraisals(&study, scope, monitor))?, None);
    let mut cautions: Vec<Problem> = cases.iter().flat_map(|case| case.cautions.clone()).collect();
    let empty = study.project().design.plans.iter().filter(|plan| scope == Scope::Plans && plan.tags() == 0);
    cautions.extend(
        empty.map(|plan| Problem::new(format!("the plan {} has no tags", quoted(&plan.name)), "It is left out")),
    );
    cautions.extend(cases[0].blind_spots().into_iter().filter(|_| scope == Scope::Plan));
    report::warn(
        &cautions
            .iter()
            .enumerate()
            .filter(|(i, caution)| !cautions[..*i].contains(caution))
            .map(|(_, caution)| caution.clone())
            .collect::<Vec<_>>(),
    );

    let (size, mut before) = (trials.size(), trials.done());
    if merge {
        trials.merge(&folder)?;
    } else if size > 0 && (restart || before < size) {
        (unfinished, before) = watched(|monitor| trials.run_in(&folder, None, restart, monitor))
            .map(|(file, before)| (Some(file), before))?;
    }
    if before > 0 && !merge {
        report::tell(format_args!("{before} of {} had been run before.", counted(size, "replicate")));
    }
    let done = trials.done();
    report::warn(
        &trials
            .batches
            .iter()
            .filter_map(|batch| batch.up_to(study.project().design.replicates).doubt())
            .collect::<Vec<_>>(),
    );
    let result = (merge || unfinished.is_some()).then(|| trials.into_edit());
    result.clone().map_or(Ok(()), |edit| study.apply(edit))?;
    let table = || match scope {
        Scope::Plan => parameters_table(&design::replicates_of(&study, &cases[0].batch), Some(&cases[0])),
        _ => cases_table(&study, &cases),
    };
    output.map_or(Ok(()), |output| study.export(&output, &table().csv()))?;
    result.map_or(Ok(()), |edit| stored.keep(edit, &project))?;
    // They are in the project now. A folder that holds anything else stays.
    let _ = unfinished.map(|file| std::fs::remove_file(file).and_then(|()| std::fs::remove_dir(&folder)));
    let mut result = match scope {
        Scope::Plan => {
            Report::new(case_json(&study, &cases[0]), format!("{}\n{}", text_of(table()), summary(&study, &cases[0])))
        }
        _ => Report::new(
            json!({"cases": cases.iter().map(|case| case_json(&study, case)).collect::<Vec<_>>()}),
            text_of(table()),
        ),
    };
    result.status = status(done, size);
    Ok(result)
}

/// That of an interrupt, if the work was cut short.
fn status(done: usize, size: usize) -> u8 {
    if done == size {
        return 0;
    }
    report::tell(format_args!(
        "Stopped after {done} of {}. Run the same command to go on.",
        counted(size, "replicate")
    ));
    130
}

fn run_shard(mut trials: ReplicateStudy, folder: &Path, shard: Shard, restart: bool) -> Result<Report> {
    let (file, _) = watched(|monitor| trials.run_in(folder, Some(shard), restart, monitor))?;
    let (done, file) = (trials.done(), file.display().to_string());
    let text = format!("Shard {shard} has {} in {file}.", counted(done, "replicate"));
    Ok(Report {
        status: status(done, done + trials.lacking(shard)),
        ..Report::new(json!({"file": file, "replicates": done}), text)
    })
}

fn summary(study: &Study, case: &Appraisal) -> String {
    let batch = design::replicates_of(study, &case.batch);
    let run = (!batch.replicates.is_empty()).then(|| {
        format!("\n{} of {} converged.", batch.converged().count(), counted(batch.replicates.len(), "simulated fit"))
    });
    format!(
        "{}: {} of {} tags are expected back ({}), and the score is {}.{}",
        batch.label,
        thousands(case.returns.total()),
        thousands(case.plan.tags() as f64),
        percent(case.share_returned()),
        significant(case.precision.score, 3),
        run.unwrap_or_default()
    )
}

fn case_json(study: &Study, case: &Appraisal) -> Value {
    let (batch, scenario, fleets) = (design::replicates_of(study, &case.batch), &case.scenario, &case.truth.fleets);
    let parameter = |(i, estimand): (usize, &Estimand)| {
        let (key, expected, spread) = (estimand.key, case.expected(estimand), batch.spread(i));
        json!({
            "name": if key.weight.is_some() { &estimand.name } else { key.name.key() },
            "fleet": key.fleet.map(|fleet| &fleets[fleet.0].label),
            "season": key.season,
            "region": key.region,
            "value": estimand.truth,
            "se": spread.as_ref().and_then(|spread| spread.se),
            "fixed": estimand.fixed,
            "expected_se": expected.and_then(|own| own.se),
            "identified": expected.map(|own| own.is_identified),
            "mean": spread.as_ref().map(|spread| spread.mean),
            "sd": spread.as_ref().and_then(|spread| spread.sd),
            "coverage": spread.and_then(|spread| spread.coverage),
        })
    };
    let by_fleet = fleets.iter().zip(&case.returns.by_fleet).filter(|(fleet, _)| !fleet.is_left_out);
    json!({
        "plan": case.plan.name,
        "label": batch.label,
        "scenario": {
            "reporting_rate": scenario.reporting,
            "mortality": scenario.mortality,
            "advection": scenario.advection.map(Choice::key),
            "stepping": scenario.stepping.map(Choice::key),
            "edges": scenario.edges.map(Choice::key),
        },
        "schooling": study.project().design.schooling,
        "tags": case.plan.tags(),
        "expected_returns": case.returns.total(),
        "returns_by_fleet": by_fleet.map(|(fleet, returns)| json!({"fleet": fleet.label, "returns": returns})).collect::<Vec<_>>(),
        "score": case.precision.score,
        "replicates": batch.replicates.len(),
        "converged_replicates": batch.converged().count(),
        "failures": batch.failures(),
        "mean_nll": batch.mean_nll(),
        "parameters": batch.estimands.iter().enumerate().map(parameter).collect::<Vec<_>>(),
    })
}
