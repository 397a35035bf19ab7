//! The hidden stock, its growth, and how well its scale is known.

use crate::base::statistics::{RISE_95, ends, percentile, sorted};
use crate::stock::hidden::{Density, HiddenStock};
use crate::views::prelude::*;

impl Declaration<StockView> for stock_pane::Landings {
    const ABOUT: About = ("landings", "Landings", "Each port's catch.");
    const VIEW: StockView = stock_view!(Hidden, landings, landings_table);
}

impl Declaration<StockView> for stock_pane::Stock {
    const ABOUT: About = ("stock", "Stock", "The hidden stock, with its 95% interval.");
    const VIEW: StockView = stock_view!(Hidden, stock, stock_table);
}

impl Declaration<StockView> for stock_pane::Growth {
    const ABOUT: About = ("growth", "Growth", "The change in the stock, and what was caught.");
    const VIEW: StockView = stock_view!(Hidden, growth, stock_table);
}

impl Declaration<StockView> for stock_pane::Density {
    const ABOUT: About = (
        "catch-density",
        "Catch over stock",
        "The kernel density of the catch over the stock that the open ports reach.",
    );
    const VIEW: StockView = stock_view!(Hidden, density, density_table);
}

impl Declaration<StockView> for stock_pane::Starts {
    const ABOUT: About = ("stock-starts", "Starts", "The stock that each first guess leads to.");
    const VIEW: StockView = stock_view!(Hidden, starts, starts_table);
}

impl Declaration<StockView> for stock_pane::Scale {
    const ABOUT: About = (
        "stock-scale",
        "Scale",
        "How much worse the fit is with a smaller or a larger stock. The line is the 95% level.",
    );
    const VIEW: StockView = stock_view!(Hidden, scale, scale_table);
}

fn by_step(values: impl IntoIterator<Item = f64>) -> impl Iterator<Item = [f64; 2]> {
    (0..).zip(values).map(|(step, value)| [step.into(), value])
}

/// A chart whose y axis takes in zero, with any interval for each step.
fn chart(heading: Heading, x: XAxis, y_title: &str, series: Vec<ChartSeries>, band: &[[f64; 2]]) -> Chart {
    // The interval of a step or two can be vast, and is cut off so that the rest can be read.
    let usual = [(0, 0.02), (1, 0.98)].map(|(end, share)| percentile(band.iter().map(|ends| ends[end]), share));
    let values = series.iter().flat_map(|series| &series.points).map(|point| point[1]);
    let [low, high] = ends(values.chain(usual).chain([0.0])).map(|end| 1.04 * end);
    let band = (0..).zip(band).map(|(step, ends)| [step.into(), ends[0].max(low), ends[1].min(high)]).collect();
    Chart { band, ..Chart::new(heading, x, YAxis::Between([low, high.max(1e-30)]), y_title, series) }
}

/// The heading of a view whose values are only as sure as the stock's scale.
fn scaled(context: &StockContext, pane: StockPane, hidden: &HiddenStock) -> Heading {
    context.heading(pane, if hidden.scale.is_some() { hidden.method.label() } else { "Its scale is not identified" })
}

fn landings(context: &StockContext, HiddenStock { landings, .. }: &HiddenStock) -> Chart {
    let ports = landings.ports.iter().enumerate().map(|(i, name)| {
        let catches = by_step(landings.catches.column(i).into_iter().map(|catch| catch.unwrap_or(0.0)));
        ChartSeries::new(name, SeriesStyle::Thread, mark_colour(i), catches)
    });
    let title = format!("catch a {}", landings.calendar.stride.noun());
    chart(context.heading(StockPane::Landings, ""), XAxis::Steps(landings.calendar), &title, ports.collect(), &[])
}

fn stock(context: &StockContext, hidden: &HiddenStock) -> Chart {
    let points = by_step(hidden.best.stock.iter().copied());
    let series = vec![ChartSeries::new("Stock", SeriesStyle::Line, context.theme.palette().predicted, points)];
    let x = XAxis::Steps(hidden.landings.calendar);
    chart(scaled(context, StockPane::Stock, hidden), x, "in the unit of the catch", series, &hidden.intervals.stock)
}

fn growth(context: &StockContext, hidden: &HiddenStock) -> Chart {
    let palette = context.theme.palette();
    let landings = &hidden.landings;
    let removed = by_step((0..landings.totals.len()).map(|step| landings.removed(step)));
    let series = vec![
        ChartSeries::new("Catch", SeriesStyle::Thread, palette.observed.faded(0.5), removed),
        ChartSeries::new("Growth", SeriesStyle::Line, palette.predicted, by_step(hidden.growth())),
    ];
    let title = format!("a {}", landings.calendar.stride.noun());
    let x = XAxis::Steps(landings.calendar);
    chart(scaled(context, StockPane::Growth, hidden), x, &title, series, &hidden.intervals.growth)
}

fn density(context: &StockContext, hidden: &HiddenStock) -> Chart {
    let ratios = sorted(hidden.ratios());
    let points = Density::new(&ratios).points.into_iter().filter(|[ratio, _]| *ratio >= 0.0);
    let curve = ChartSeries::new("Density", SeriesStyle::Line, context.theme.palette().predicted, points);
    let x = XAxis::Value("catch over the stock that the open ports reach".into());
    Chart { rug: ratios, ..chart(context.heading(StockPane::Density, ""), x, "density", vec![curve], &[]) }
}

fn starts(context: &StockContext, hidden: &HiddenStock) -> Chart {
    let series = hidden.starts.iter().enumerate().map(|(i, start)| {
        let name = format!("{:.1e}", start.started_at);
        ChartSeries::new(&name, SeriesStyle::Thread, mark_colour(i), by_step(start.stock.iter().copied()))
    });
    let detail = format!("By first guess · they end {} times apart", significant(hidden.spread_of_starts(), 3));
    let x = XAxis::Steps(hidden.landings.calendar);
    chart(context.heading(StockPane::Starts, detail), x, "stock", series.collect(), &[])
}

fn scale(context: &StockContext, hidden: &HiddenStock) -> Chart {
    /// The profile says nothing more above this rise.
    const HIGHEST: f64 = 8.0 * RISE_95;
    let profile = &hidden.profile;
    let is_near =
        |i: &usize| profile[i.saturating_sub(1)..profile.len().min(i + 2)].iter().any(|[_, rise]| *rise < HIGHEST);
    let points: Vec<[f64; 2]> =
        (0..profile.len()).filter(is_near).map(|i| [profile[i][0].log10(), profile[i][1]]).collect();
    let level = ends(points.iter().map(|point| point[0])).map(|x| [x, RISE_95]);
    let [_, top] = roomy(points.iter().map(|point| point[1]).chain([2.0 * RISE_95]), 0.0);
    let colour = context.theme.palette().predicted;
    let series = vec![
        ChartSeries::new("Rise", SeriesStyle::Line, colour, points.clone()),
        ChartSeries::new("", SeriesStyle::Dots, colour, points),
    ];
    let heading = scaled(context, StockPane::Scale, hidden);
    let y = YAxis::Between([0.0, top.min(HIGHEST)]);
    let chart = Chart::new(heading, XAxis::Powers("mean stock".into()), y, "rise in -log L", series);
    Chart { guides: vec![level], when_empty: "The paper's algorithm has no true likelihood", ..chart }
}

fn landings_table(HiddenStock { landings, .. }: &HiddenStock) -> Tabulation {
    let rows = landings.catches.indexed_iter().map(|((step, port), &catch)| {
        row![landings.calendar.name(step as i64), landings.ports[port].as_str(), catch.is_some(), catch]
    });
    Tabulation::new(&["date", "port", "open", "catch"], rows)
}

fn stock_table(hidden: &HiddenStock) -> Tabulation {
    let growth = hidden.growth();
    let rows = hidden.best.stock.iter().enumerate().map(|(step, &stock)| {
        let ends = |intervals: &[[f64; 2]]| [0, 1].map(|end| intervals.get(step).map(|ends| ends[end]));
        let [stock_low, stock_high] = ends(&hidden.intervals.stock);
        let [growth_low, growth_high] = ends(&hidden.intervals.growth);
        let date = hidden.landings.calendar.name(step as i64);
        let catch = hidden.landings.totals[step];
        row![date, catch, stock, stock_low, stock_high, growth.get(step).copied(), growth_low, growth_high]
    });
    Tabulation::new(&["date", "catch", "stock", "stock_low", "stock_high", "growth", "growth_low", "growth_high"], rows)
}

fn density_table(hidden: &HiddenStock) -> Tabulation {
    let rows = Density::new(&hidden.ratios()).points.into_iter().map(|[ratio, density]| row![ratio, density]);
    Tabulation::new(&["catch_over_stock", "density"], rows)
}

fn starts_table(hidden: &HiddenStock) -> Tabulation {
    let rows = hidden.starts.iter().map(|fit| row![fit.started_at, fit.mean_stock(), fit.rate, fit.capacity, fit.nll]);
    Tabulation::new(&["first_guess", "mean_stock", "rate", "capacity", "nll"], rows)
}

fn scale_table(hidden: &HiddenStock) -> Tabulation {
    Tabulation::new(&["mean_stock", "rise_in_nll"], hidden.profile.iter().map(|&[stock, rise]| row![stock, rise]))
}
