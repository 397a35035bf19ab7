//! `plot`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::arguments::one_of;
use super::model_flags::ModelFlags;
use super::report::Report;
use crate::base::{Problem, Result};
use crate::figure::{self, Camera, Subject, Theme};
use crate::ocean::{Month, Period};
use crate::project::{Edit, Layer, Pane, jobs};

/// What a flag leaves unsaid is as the window last showed it.
#[derive(Args)]
pub struct PlotArguments {
    #[arg(value_name = "PROJECT.ron")]
    project: PathBuf,
    #[arg(value_parser = one_of::<Pane>())]
    view: Pane,
    /// The picture to write: .png or .svg
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The month to show, such as 1979-03
    #[arg(long)]
    month: Option<Month>,
    /// Show one fleet's returns and effort, or `all`
    #[arg(long)]
    fleet: Option<String>,
    /// The first month that the triangles add up
    #[arg(long, value_name = "MONTH")]
    from: Option<Month>,
    /// The last month that the triangles add up
    #[arg(long, value_name = "MONTH")]
    to: Option<Month>,
    /// What to draw over a map; give the flag alone for nothing
    #[arg(long, value_delimiter = ',', num_args = 0..=1, value_parser = one_of::<Layer>())]
    layers: Option<Vec<Layer>>,
    /// Show a stored fit, counted from 1 [default: the project's parameters]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    fit: Option<u32>,
    #[arg(long, default_value = "light", value_parser = one_of::<Theme>())]
    theme: Theme,
    /// The width of a PNG
    #[arg(long, value_name = "PIXELS", default_value_t = 2000, value_parser = clap::value_parser!(u32).range(100..=10000))]
    width: u32,
    #[command(flatten)]
    model: ModelFlags,
}

pub fn plot(arguments: PlotArguments) -> Result<Report> {
    let in_project = |problem: Problem| problem.in_file(&arguments.project);
    let mut study = super::open(&arguments.project)?;
    if let Some(number) = arguments.fit {
        study.apply(Edit::RestoreFit(number as usize - 1)).map_err(in_project)?;
    }
    arguments.model.apply(&mut study)?;
    let (setup, mut view) = (&study.project().setup, study.project().view.clone());
    let whole = setup.period;
    let period = Period { first: arguments.from.unwrap_or(whole.first), last: arguments.to.unwrap_or(whole.last) };
    if let Some(month) =
        [period.first, period.last].into_iter().chain(arguments.month).find(|&month| !whole.contains(month))
    {
        let remedy = format!("Choose one from {} to {}", whole.first, whole.last);
        return Err(in_project(Problem::new(format!("the model has no month {month}"), remedy)));
    }
    if period.len() == 0 {
        return Err(Problem::new("--from is later than --to", "Swap them"));
    }
    view.month = arguments.month.or(view.month);
    if let Some(name) = &arguments.fleet {
        view.fleet = (name != "all").then(|| setup.find_fleet(name)).transpose().map_err(in_project)?;
    }
    if let Some(layers) = &arguments.layers {
        view.layers = layers.iter().copied().collect();
    }
    study.apply(Edit::View(view))?;

    let prediction = jobs::predict(&study, &study.project().parameters).map_err(in_project)?;
    let mut subject = Subject::new(&study, &prediction, arguments.theme);
    if arguments.from.or(arguments.to).is_some() {
        subject.period = period;
    }
    let (path, figure) = (&arguments.output, subject.figure(arguments.view));
    study.export(path, &figure::render(&figure, Camera::default(), arguments.theme, path, arguments.width)?)?;
    Ok(Report::new(json!({"file": path.display().to_string()}), format!("Wrote {}.", path.display())))
}
