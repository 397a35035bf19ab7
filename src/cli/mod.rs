//! The command line. It edits a project and runs its jobs, as the window does, and computes nothing.

mod arguments;
mod commands;
mod flags;
mod progress;
mod report;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

pub use self::arguments::Arguments;
use self::arguments::Subcommands;
use self::report::Report;
use crate::base::{Problem, Result};
use crate::project::storage::atomic::missing_folder;
use crate::project::storage::bundle;
use crate::project::{Opening, Sample, Study, is_project};

/// Runs a command line. Exits with 1 for a problem with the input, 2 for wrong arguments, 130 for an interrupted fit.
pub fn run<T: Into<OsString> + Clone>(
    arguments: impl IntoIterator<Item = T>,
    window: fn(Opening) -> Result<()>,
) -> ExitCode {
    let words = arguments.into_iter().map(|word| flags::values::shielded(word.into()));
    let arguments = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments,
        Err(error) => {
            // There is nobody to tell if this cannot be printed.
            let _ = error.print();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    let outcome = match arguments.command {
        Some(command) => {
            // Zero leaves the number of threads to the system.
            let report = progress::command(arguments.threads.map_or(0, usize::from), || execute(command));
            report.map(|report| report.print(arguments.json))
        }
        None => opening(arguments.paths, arguments.sample).and_then(window).map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|problem| {
        report::tell(format_args!("error: {problem}"));
        ExitCode::FAILURE
    })
}

fn execute(command: Subcommands) -> Result<Report> {
    match command {
        Subcommands::Sample(arguments) => commands::create::sample(arguments),
        Subcommands::New(arguments) => commands::create::new(arguments),
        Subcommands::Inspect(arguments) => commands::inspect::inspect(arguments),
        Subcommands::Data(arguments) => commands::data::data(arguments),
        Subcommands::Layouts(arguments) => commands::layouts::layouts(arguments),
        Subcommands::Check(arguments) => commands::check::check(arguments),
        Subcommands::Correct(arguments) => commands::check::correct(arguments),
        Subcommands::Ledger(arguments) => commands::inspect::ledger(arguments),
        Subcommands::Evaluate(arguments) => commands::fitting::evaluate(arguments),
        Subcommands::Fit(arguments) => commands::fitting::fit(arguments),
        Subcommands::Species(arguments) => commands::species::species(arguments),
        Subcommands::Set(arguments) => commands::regions::set(arguments),
        Subcommands::Regions(arguments) => commands::regions::regions(arguments),
        Subcommands::Fields(arguments) => commands::fields::fields(arguments),
        Subcommands::Answer(arguments) => commands::answer::answer(arguments),
        Subcommands::Fits(arguments) => commands::fits::fits(arguments),
        Subcommands::Profile(arguments) => commands::fits::profile(arguments),
        Subcommands::Biomass(arguments) => commands::biomass::biomass(arguments),
        Subcommands::Zones(arguments) => commands::zones::zones(arguments),
        Subcommands::WhatIf(arguments) => commands::what_if::what_if(*arguments),
        Subcommands::Matrices(arguments) => commands::assessment::matrices(arguments),
        Subcommands::Mixing(arguments) => commands::assessment::mixing(arguments),
        Subcommands::TagInputs(arguments) => commands::assessment::tag_inputs(arguments),
        Subcommands::ExportTagest(arguments) => commands::data::export_tagest(arguments),
        Subcommands::Plan(arguments) => commands::plan::plan(arguments),
        Subcommands::Design(arguments) => commands::design::design(arguments),
        Subcommands::Forecast(arguments) => commands::stock::forecast::forecast(arguments),
        Subcommands::Krige(arguments) => commands::stock::krige::krige(arguments),
        Subcommands::Stock(arguments) => commands::stock::hidden::stock(arguments),
        Subcommands::Correlate(arguments) => commands::stock::lags::correlate(arguments),
        Subcommands::IndexLags(arguments) => commands::stock::lags::index_lags(arguments),
        Subcommands::Spectrum(arguments) => commands::stock::lags::spectrum(arguments),
        Subcommands::Table(arguments) => commands::plot::table(arguments),
        Subcommands::Plot(arguments) => commands::plot::plot(*arguments),
        Subcommands::Report(arguments) => commands::share::report(arguments),
        Subcommands::Bundle(arguments) => commands::share::bundle(arguments),
        Subcommands::Unbundle(arguments) => commands::share::unbundle(arguments),
        Subcommands::Completions { shell } => Ok(arguments::completions(shell)),
    }
}

fn opening(paths: Vec<PathBuf>, sample: Option<Sample>) -> Result<Opening> {
    if let Some(missing) = paths.iter().find(|path| !path.exists()) {
        return Err(Problem::new("no such file, folder or command", "Check the name, or see `tagdrift --help`")
            .in_file(missing));
    }
    Ok(sample.map_or(Opening::Paths(paths), Opening::Sample))
}

/// Opens a project of tags or effort.
fn open(path: &Path) -> Result<Study> {
    let study = open_any(path)?;
    study.project().check_has_model().map(|()| study).map_err(|problem| problem.in_file(path))
}

/// Opens a project, and passes on its warnings.
fn open_any(path: &Path) -> Result<Study> {
    if path.is_dir() || (path.exists() && !is_project(path)) {
        let remedy = match bundle::is_bundle(path) {
            true => "Unpack it first, with `tagdrift unbundle`",
            false => "Name a .ron file, or make one from data with `tagdrift new`",
        };
        return Err(Problem::new("this is not a project", remedy).in_file(path));
    }
    let mut study = Study::open_project(path)?;
    report::warn(&std::mem::take(&mut study.warnings));
    Ok(study)
}

/// Writes a figure or a table. A folder that has to be made for it is mentioned, since its name may be a slip.
fn export(study: &Study, path: &Path, contents: &[u8]) -> Result<()> {
    let made = missing_folder(path)
        .map(|folder| Problem::new("this folder was not there, and has been made", "Check its name").in_file(folder));
    study.export(path, contents).map(|()| report::warn(made.as_slice()))
}
