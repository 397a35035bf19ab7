//! A forecast against what was observed, its skill and weights, and sets of inputs compared.

use std::sync::Arc;

use crate::base::statistics::{deviation, mean};
use crate::data::{Measurements, Series};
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

impl Declaration<StockView> for stock_pane::Comparison {
    const ABOUT: About =
        ("input-sets", "Input sets", "The r² of each set of inputs at each lead, as in the paper's Tables 3 and 4.");
    const VIEW: StockView = stock_view!(Comparison, comparison, comparison_table);
}

fn forecast(context: &StockContext, forecast: &Forecast) -> Chart {
    let (palette, target, first) = (context.theme.palette(), &forecast.target, &forecast.trials[0].1);
    let line = |points: &[ForecastPoint], forecaster| {
        points.iter().filter_map(|point| Some([point.step as f64, point.of(forecaster)?])).collect::<Vec<_>>()
    };
    let all: Vec<ForecastPoint> = first.iter().chain(&forecast.future).copied().collect();
    let mut series = vec![
        ChartSeries::new(
            Forecaster::Persistence.label(),
            SeriesStyle::Thread,
            palette.quiet_text.faded(0.6),
            line(&all, Forecaster::Persistence),
        ),
        ChartSeries::new("Linear", SeriesStyle::Thread, palette.release, line(&all, Forecaster::Linear)),
    ];
    for (i, (training, points)) in forecast.trials.iter().enumerate().skip(1) {
        series.push(ChartSeries::new(
            if *training == Training::Past { "Earlier years" } else { "Known then" },
            SeriesStyle::Thread,
            mark_colour(5 + i),
            line(points, Forecaster::Network),
        ));
    }
    let observed = (0..).zip(&target.values).filter_map(|(step, value)| Some([step.into(), (*value)?]));
    series.extend([
        ChartSeries::new("Network", SeriesStyle::Line, palette.predicted, line(&all, Forecaster::Network)),
        ChartSeries::new("", SeriesStyle::Knots, palette.predicted, line(&forecast.future, Forecaster::Network)),
        ChartSeries::new("Observed", SeriesStyle::Dots, palette.observed, observed),
    ]);
    let r2 = forecast.skill(0, Forecaster::Network).r2_in_words().map(|r2| format!(" · r² {r2}")).unwrap_or_default();
    let detail = format!(
        "{}, {} ahead, from {}{r2}",
        target.name,
        counted(forecast.settings.lead as usize, target.calendar.stride.noun()),
        forecast.settings.inputs
    );
    let values = series
        .iter()
        .flat_map(|series| &series.points)
        .map(|point| point[1])
        .chain(all.iter().flat_map(|point| point.limits));
    let y = YAxis::Between(roomy(values, 0.0));
    Chart {
        band: all.iter().map(|point| [point.step as f64, point.limits[0], point.limits[1]]).collect(),
        band_name: "Replicates",
        cursor: forecast.future.first().map(|point| point.step as f64 - 0.5),
        ..Chart::new(
            context.heading(StockPane::Forecast, detail),
            XAxis::Steps(target.calendar),
            y,
            &target.name,
            series,
        )
    }
}

fn weights(context: &StockContext, forecast: &Forecast) -> Chart {
    let (palette, each) = (context.theme.palette(), || (0..).map(f64::from).zip(&forecast.weights));
    let series = vec![
        ChartSeries::new(
            "Mean",
            SeriesStyle::Bars,
            palette.predicted.faded(0.6),
            each().map(|(x, own)| [x, mean(own.iter().copied())]),
        ),
        ChartSeries::new(
            "",
            SeriesStyle::Dots,
            palette.text.faded(0.7),
            each().flat_map(|(x, own)| own.iter().map(move |&weight| [x, weight])),
        ),
    ];
    let names = XAxis::Names(forecast.settings.inputs.0.iter().map(ToString::to_string).collect());
    Chart::new(
        context.heading(StockPane::Weights, "A dot for each replicate"),
        names,
        YAxis::FromZero,
        "mean size of an input's weights",
        series,
    )
}

/// The first few series of a table, each over its greatest.
pub fn sketch_series(table: &Measurements) -> Option<Chart> {
    let line = |series: Series, i: usize| {
        let greatest = series.known().fold(1e-30, f64::max);
        ChartSeries::new(
            &series.name,
            SeriesStyle::Line,
            mark_colour(i),
            (0..).zip(&series.values).filter_map(|(step, value)| Some([step.into(), (*value)? / greatest])),
        )
    };
    let series = (0..table.names.len().min(3)).filter_map(|i| Some(line(table.series(i).ok()?, i))).collect();
    Some(Chart::new(Default::default(), XAxis::Steps(table.calendar()?), YAxis::Between([0.0, 1.05]), "", series))
}

fn skill(context: &StockContext, forecast: &Forecast) -> Tabular {
    context.tabular(StockPane::Skill, skill_table(forecast), format!("of {}", forecast.target.name))
}

fn comparison(context: &StockContext, sets: &[Vec<Arc<Forecast>>]) -> Tabular {
    let detail = if sets.len() > 1 { "The best of many flatters itself" } else { "Add sets to compare" };
    context.tabular(StockPane::Comparison, comparison_table(sets), detail.into())
}

fn forecast_table(forecast: &Forecast) -> Tabulation {
    let row = |training: &str, point: &ForecastPoint| {
        row![
            forecast.target.calendar.name(point.step),
            training,
            point.observed,
            point.network,
            point.limits[0],
            point.limits[1],
            point.linear,
            point.persistence
        ]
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
    let rows = forecast
        .settings
        .inputs
        .0
        .iter()
        .zip(&forecast.weights)
        .map(|(input, own)| row![input.to_string(), mean(own.iter().copied()), deviation(own)]);
    Tabulation::new(&["input", "mean_weight", "sd"], rows)
}

fn comparison_table(sets: &[Vec<Arc<Forecast>>]) -> Tabulation {
    let row = |own: &Forecast| {
        let settings = &own.settings;
        let [network, linear, persistence] = std::array::from_fn(|i| own.skill(0, Forecaster::ALL[i]));
        row![
            settings.inputs.to_string(),
            f64::from(settings.lead),
            settings.evolution.hidden_nodes * (own.weights.len() + 2),
            network.cases,
            network.r,
            network.r2(),
            linear.r2(),
            persistence.r2(),
            network.rmse
        ]
    };
    let rows = (0..sets[0].len()).flat_map(|lead| sets.iter().map(move |set| row(&set[lead])));
    Tabulation::new(
        &["inputs", "lead", "weights", "cases", "network_r", "network_r2", "linear_r2", "persistence_r2", "rmse"],
        rows,
    )
}
