//! A forecast against what was observed, its skill and weights, and sets of inputs compared.

use std::sync::Arc;

use ndarray::Array2;

use crate::base::statistics::{deviation, mean};
use crate::data::{Measurements, Series};
use crate::project::stock::StockSettings;
use crate::stock::forecast::{Forecast, ForecastPoint, Forecaster, Training};
use crate::views::prelude::*;

impl Declaration<StockView> for stock_pane::Forecast {
    const ABOUT: About = (
        "forecast",
        "Forecast",
        "Observed and forecast, with the least and greatest of the replicates, and the years beyond the table.",
    );
    const VIEW: StockView = stock_view!(Forecast, forecast, forecast_table);
}

impl Declaration<StockView> for stock_pane::Skill {
    const ABOUT: About =
        ("forecast-skill", "Skill", "The network beside linear regression and persistence, for each training set.");
    const VIEW: StockView = stock_view!(Forecast, skill, skill_table);
}

impl Declaration<StockView> for stock_pane::Weights {
    const ABOUT: About = (
        "forecast-weights",
        "Weights",
        "The mean size of each input's weights, in each replicate that learnt from all the years.",
    );
    const VIEW: StockView = stock_view!(Forecast, weights, weights_table);
}

impl Declaration<StockView> for stock_pane::Network {
    const ABOUT: About = (
        "forecast-network",
        "Trained networks",
        "Every weight of each network that learnt from all the years, as in the paper's Table A1.",
    );
    const VIEW: StockView = stock_view!(Forecast, networks, networks_table);
}

impl Declaration<StockView> for stock_pane::Comparison {
    const ABOUT: About =
        ("input-sets", "Input sets", "The r² of each set of inputs at each lead, as in the paper's Tables 3 and 4.");
    const VIEW: StockView = stock_view!(Comparison, comparison, comparison_table);
}

fn forecast(context: &StockContext, forecast: &Forecast) -> Chart {
    let palette = context.theme.palette();
    let target = &forecast.target;
    let line = |points: &[ForecastPoint], forecaster| {
        points.iter().filter_map(|point| Some([point.step as f64, point.of(forecaster)?])).collect::<Vec<_>>()
    };
    let all: Vec<ForecastPoint> = forecast.trials[0].1.iter().chain(&forecast.future).copied().collect();
    let thread =
        |name: &str, colour, points: Vec<[f64; 2]>| ChartSeries::new(name, SeriesStyle::Thread, colour, points);
    let mut series = vec![
        thread(Forecaster::Persistence.label(), palette.quiet_text.faded(0.6), line(&all, Forecaster::Persistence)),
        thread("Linear", palette.release, line(&all, Forecaster::Linear)),
    ];
    for (i, (training, points)) in forecast.trials.iter().enumerate().skip(1) {
        let name = if *training == Training::Past { "Earlier years" } else { "Known then" };
        series.push(thread(name, mark_colour(5 + i), line(points, Forecaster::Network)));
    }
    let observed = (0..).zip(&target.values).filter_map(|(step, value)| Some([step.into(), (*value)?]));
    series.extend([
        ChartSeries::new("Network", SeriesStyle::Line, palette.predicted, line(&all, Forecaster::Network)),
        ChartSeries::new("", SeriesStyle::Knots, palette.predicted, line(&forecast.future, Forecaster::Network)),
        ChartSeries::new("Observed", SeriesStyle::Dots, palette.observed, observed),
    ]);
    let r2 = forecast.skill(0, Forecaster::Network).r2_in_words().map(|r2| format!(" · r² {r2}")).unwrap_or_default();
    let lead = counted(forecast.settings.lead as usize, target.calendar.stride.noun());
    let detail = format!("{lead} ahead, from {}{r2}", context.spelled(&forecast.settings.inputs));
    let heading = context.heading(StockPane::Forecast, detail);
    let values = series.iter().flat_map(|series| &series.points).map(|point| point[1]);
    let y = YAxis::Between(roomy(values.chain(all.iter().flat_map(|point| point.limits)), 0.0));
    Chart {
        band: all.iter().map(|point| [point.step as f64, point.limits[0], point.limits[1]]).collect(),
        band_name: "Replicates",
        cursor: forecast.future.first().map(|point| point.step as f64 - 0.5),
        ..Chart::new(heading, XAxis::Steps(target.calendar), y, &context.settings.title(&target.name), series)
    }
}

fn weights(context: &StockContext, forecast: &Forecast) -> Chart {
    let palette = context.theme.palette();
    let means = (0..).zip(forecast.weights.outer_iter()).map(|(x, row)| [x.into(), mean(row.iter().copied())]);
    let replicates = forecast.weights.indexed_iter().map(|((input, _), &weight)| [input as f64, weight]);
    let series = vec![
        ChartSeries::new("Mean", SeriesStyle::Bars, palette.predicted.faded(0.6), means),
        ChartSeries::new("", SeriesStyle::Dots, palette.text.faded(0.7), replicates),
    ];
    let names =
        XAxis::Names(forecast.settings.inputs.0.iter().map(|input| input.titled(&context.settings.titles)).collect());
    let heading = context.heading(StockPane::Weights, "A dot for each replicate");
    Chart::new(heading, names, YAxis::FromZero, "mean size of an input's weights", series)
}

/// A thumbnail chart of a table's first few series, each divided by its greatest value.
pub fn sketch_series(table: &Measurements, settings: &StockSettings) -> Option<Chart> {
    let line = |series: Series, i: usize| {
        let greatest = series.known().fold(1e-30, f64::max);
        let points = (0..).zip(&series.values).filter_map(|(step, value)| Some([step.into(), (*value)? / greatest]));
        ChartSeries::new(&settings.title(&series.name), SeriesStyle::Line, mark_colour(i), points)
    };
    let series = (0..table.names.len().min(3)).filter_map(|i| Some(line(table.series(i).ok()?, i))).collect();
    Some(Chart::new(Default::default(), XAxis::Steps(table.calendar()?), YAxis::Between([0.0, 1.05]), "", series))
}

fn skill(context: &StockContext, forecast: &Forecast) -> Tabular {
    context.tabular(StockPane::Skill, skill_table(forecast), context.settings.title(&forecast.target.name))
}

fn networks(context: &StockContext, forecast: &Forecast) -> Tabular {
    let detail = format!("A forecast is {} times the network's output", round_number(forecast.scale));
    let mut table = networks_table(forecast);
    for ((_, title), input) in table.columns[2..].iter_mut().zip(&forecast.settings.inputs.0) {
        *title = input.titled(&context.settings.titles);
    }
    context.tabular(StockPane::Network, table, detail)
}

fn networks_table(forecast: &Forecast) -> Tabulation {
    let inputs = forecast.settings.inputs.0.iter().map(ToString::to_string);
    let names: Vec<String> = ["replicate", "hidden_node"]
        .map(String::from)
        .into_iter()
        .chain(inputs)
        .chain(["bias", "in_output"].map(String::from))
        .collect();
    let rows = (1usize..).zip(&forecast.networks).flat_map(|(replicate, nodes)| {
        (1usize..).zip(nodes).map(move |(node, weights)| {
            row![replicate, node].into_iter().chain(weights.iter().map(|&weight| weight.into())).collect()
        })
    });
    Tabulation::new(&names, rows)
}

fn comparison(context: &StockContext, forecasts: &Array2<Arc<Forecast>>) -> Tabular {
    let detail =
        if forecasts.nrows() > 1 { "The best of many sets looks better than it is" } else { "Add sets to compare" };
    let mut table = comparison_table(forecasts);
    for cell in table.rows.iter_mut().map(|row| &mut row[0]) {
        if let Some(set) =
            forecasts.iter().map(|forecast| &forecast.settings.inputs).find(|set| Value::from(set.to_string()) == *cell)
        {
            *cell = context.spelled(set).into();
        }
    }
    context.tabular(StockPane::Comparison, table, detail.into())
}

fn forecast_table(forecast: &Forecast) -> Tabulation {
    let row = |training: &str, point: &ForecastPoint| {
        let ForecastPoint { step, observed, network, limits: [least, greatest], linear, persistence } = *point;
        row![forecast.target.calendar.name(step), training, observed, network, least, greatest, linear, persistence]
    };
    let rows =
        forecast.trials.iter().flat_map(|(training, points)| points.iter().map(|point| row(training.key(), point)));
    Tabulation::new(
        &["date", "training", "observed", "network", "least", "greatest", "linear", "persistence"],
        rows.chain(forecast.future.iter().map(|point| row("all", point))),
    )
}

fn skill_table(forecast: &Forecast) -> Tabulation {
    let row = |trial: usize, forecaster: Forecaster| {
        let skill = forecast.skill(trial, forecaster);
        row![forecast.trials[trial].0.label(), forecaster.label(), skill.cases, skill.r, skill.r2(), skill.rmse]
    };
    let rows = (0..forecast.trials.len())
        .flat_map(|trial| Forecaster::ALL.iter().map(move |&forecaster| row(trial, forecaster)));
    Tabulation::new(&["learnt_from", "forecast", "cases", "r", "r2", "rmse"], rows)
}

fn weights_table(forecast: &Forecast) -> Tabulation {
    let inputs = forecast.settings.inputs.0.iter().zip(forecast.weights.outer_iter());
    let rows = inputs.map(|(input, row)| row![input.to_string(), mean(row.iter().copied()), deviation(&row.to_vec())]);
    Tabulation::new(&["input", "mean_weight", "sd"], rows)
}

fn comparison_table(forecasts: &Array2<Arc<Forecast>>) -> Tabulation {
    // The transpose puts the rows in order of lead.
    let rows = forecasts.t().into_iter().map(|forecast| {
        let settings = &forecast.settings;
        let [network, linear, persistence] = std::array::from_fn(|i| forecast.skill(0, Forecaster::ALL[i]));
        let mut row = row![settings.inputs.to_string(), f64::from(settings.lead), forecast.weight_count()];
        row.extend(row![network.cases, network.r, network.r2(), linear.r2(), persistence.r2(), network.rmse]);
        row
    });
    Tabulation::new(
        &["inputs", "lead", "weights", "cases", "network_r", "network_r2", "linear_r2", "persistence_r2", "rmse"],
        rows,
    )
}
