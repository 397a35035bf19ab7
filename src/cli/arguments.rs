//! The commands and their shared flags.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use super::commands::stock::{forecast, hidden, krige, lags};
use super::commands::{
    answer, assessment, biomass, check, create, data, design, fields, fits, fitting, inspect, layouts, plan, plot,
    regions, share, species, what_if, zones,
};
use super::report::Report;
use crate::base::{About, Choice};
use crate::project::Sample;

/// Explore fish tagging data, and fit models of movement and mortality to them.
///
/// With no command, opens the window.
#[derive(Parser)]
#[command(name = "tagdrift", version, max_term_width = 110)]
pub struct Arguments {
    /// A project, a bundle, data files or a tagest folder to open in the window
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Open the window on a sample
    #[arg(long, value_name = "NAME", value_parser = one_of::<Sample>(), conflicts_with = "paths")]
    pub sample: Option<Sample>,
    /// Print one JSON object on standard output
    #[arg(long, global = true)]
    pub json: bool,
    /// How many threads a command may use; results are the same on any number [default: all]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    #[command(subcommand)]
    pub command: Option<Subcommands>,
}

#[derive(Subcommand)]
pub enum Subcommands {
    /// List the samples, or write one into a folder
    Sample(create::SampleArguments),
    /// Make a project from tables of tags and effort, or from tagest's files, and any fields; or from series and
    /// samples
    New(create::NewArguments),
    /// Say what a file is and how it was read
    Inspect(inspect::InspectArguments),
    /// List a project's tables and how they are read, or add or remove some
    Data(data::DataArguments),
    /// List the saved layouts by which tables are read, or remove one
    Layouts(layouts::LayoutsArguments),
    /// List what is suspicious in the data
    Check(check::CheckArguments),
    /// List the corrections to the data, make or remove one, or decide about a finding
    #[command(visible_alias = "mend")]
    Correct(check::CorrectArguments),
    /// Account for every record: used, moved or left out
    Ledger(inspect::LedgerArguments),
    /// Store model flags in a project
    Set(regions::SetArguments),
    /// List the regions, or draw, import or export them
    Regions(regions::RegionsArguments),
    /// List the covariates, or add, change, remove or export fields
    Fields(fields::FieldsArguments),
    /// Compute the likelihood and its gradient at given values
    Evaluate(fitting::EvaluateArguments),
    /// Fit the model, and store the fit in the project
    Fit(fitting::FitArguments),
    /// Fit each species in turn, and set the results side by side
    Species(species::SpeciesArguments),
    /// Say what a fit found, and how sure it is, in plain sentences
    Answer(answer::AnswerArguments),
    /// Compare the stored fits, or name, restore, score or delete one
    Fits(fits::FitsArguments),
    /// Profile the likelihood of one parameter, and store the profile
    Profile(fits::ProfileArguments),
    /// Estimate the biomass from the catches and a fit's mortality
    Biomass(biomass::BiomassArguments),
    /// Give each zone's half-life, displacement and exchange with the others; or draw or import zones
    Zones(zones::ZonesArguments),
    /// Ask what a closure, other fishing or another sea would do to the tagged fish
    WhatIf(Box<what_if::WhatIfArguments>),
    /// Give the movement between zones in each quarter, or write it for Stock Synthesis or MULTIFAN-CL
    Matrices(assessment::MatricesArguments),
    /// Give the months that each release group takes to mix with the fish at large
    Mixing(assessment::MixingArguments),
    /// Write the tags for Stock Synthesis or MULTIFAN-CL
    TagInputs(assessment::TagInputsArguments),
    /// Write the domain, the tags and the effort in tagest's layouts
    ExportTagest(data::ExportArguments),
    /// List the plans for a tagging experiment, or make, improve or simulate one
    Plan(plan::PlanArguments),
    /// Give a plan's expected precision, and check it by simulating and refitting
    Design(design::DesignArguments),
    /// Forecast a series from others with a small network, beside persistence and regression
    Forecast(forecast::ForecastArguments),
    /// Fit a variogram to scattered samples, and estimate at places or on maps
    Krige(krige::KrigeArguments),
    /// Estimate a hidden stock and its growth from landings
    Stock(hidden::StockArguments),
    /// Correlate that growth with earlier fields or series, by lag and by cell
    Correlate(lags::CorrelateArguments),
    /// Select by AIC the lags of a climate index that predict the catch
    IndexLags(lags::IndexLagsArguments),
    /// Give the singular spectrum of the catch
    Spectrum(lags::SpectrumArguments),
    /// Write a table as CSV
    Table(plot::TableArguments),
    /// Write a map or a chart, with no display
    Plot(Box<plot::PlotArguments>),
    /// Write a fit's methods, figures, estimates and ledger as one HTML page
    Report(share::ReportArguments),
    /// Pack a project with its data, to hand to a colleague
    Bundle(share::BundleArguments),
    /// Unpack a bundle
    Unbundle(share::UnbundleArguments),
    /// Print a script that completes these commands in a shell
    Completions { shell: Shell },
}

pub fn one_of<T: Choice>() -> impl TypedValueParser<Value = T> {
    one_named(T::ALL.to_vec(), T::about)
}

/// Takes the key of one of some options, and lists them all in the help.
pub fn one_named<T: Copy + Send + Sync + 'static>(
    all: Vec<T>,
    about: fn(T) -> About,
) -> impl TypedValueParser<Value = T> {
    let possible = all.iter().map(|&option| about(option)).map(|(key, _, help)| PossibleValue::new(key).help(help));
    PossibleValuesParser::new(possible).map(move |key| {
        *all.iter().find(|&&option| about(option).0.eq_ignore_ascii_case(&key)).expect("clap has checked the key")
    })
}

pub fn completions(shell: Shell) -> Report {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "tagdrift", &mut script);
    let script = String::from_utf8_lossy(&script).into_owned();
    Report::new(serde_json::json!({"script": script}), script)
}
