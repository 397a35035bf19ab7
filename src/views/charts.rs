//! Small pieces of charts that the views of several workspaces share.

use crate::base::statistics::{Between, quantile};
use crate::plot::{Chart, ChartSeries, Colour, Heading, Palette, SeriesStyle, XAxis, YAxis};

/// A chart with no heading of its own, for a [`ChartGrid`](crate::plot::ChartGrid).
pub fn panel(x: XAxis, y: YAxis, y_title: &str, series: Vec<ChartSeries>) -> Chart {
    Chart::new(Heading::default(), x, y, y_title, series)
}

/// A [`panel`] with no legend, whose y axis runs between `ends`.
pub fn plain_panel(x: XAxis, ends: [f64; 2], y_title: &str, series: Vec<ChartSeries>) -> Chart {
    Chart { has_legend: false, ..panel(x, YAxis::Between(ends), y_title, series) }
}

/// Points whose x counts the values from 0.
pub fn numbered(values: impl IntoIterator<Item = f64>) -> impl Iterator<Item = [f64; 2]> {
    values.into_iter().enumerate().map(|(i, value)| [i as f64, value])
}

/// A box plot of each set of values, at x = 0, 1, 2 and so on: its quartiles, whiskers to the last values within one
/// and a half boxes of them, and dots beyond.
pub fn box_plots(sets: impl Iterator<Item = Vec<f64>>, palette: &Palette) -> Vec<ChartSeries> {
    let [mut whiskers, mut quartiles, mut medians, mut middles, mut outliers] = <[Vec<[f64; 2]>; 5]>::default();
    let half = SeriesStyle::Boxes.size();
    for (x, mut values) in (0..).map(f64::from).zip(sets) {
        values.sort_by(f64::total_cmp);
        let cuts = [0.25, 0.5, 0.75].map(|share| quantile(&values, share, Between::Interpolated));
        let [Some(low), Some(median), Some(high)] = cuts else { continue };
        let (inside, outside): (Vec<f64>, Vec<f64>) =
            values.into_iter().partition(|value| (2.5 * low - 1.5 * high..=2.5 * high - 1.5 * low).contains(value));
        whiskers.extend([inside.first().unwrap_or(&low), inside.last().unwrap_or(&high)].map(|&end| [x, end]));
        quartiles.extend([[x, low], [x, high]]);
        medians.extend([[x - half, median], [x + half, median]]);
        middles.push([x, median]);
        outliers.extend(outside.into_iter().map(|value| [x, value]));
    }
    vec![
        ChartSeries::new("", SeriesStyle::Segments(1.0), palette.text, whiskers),
        ChartSeries::new("", SeriesStyle::Boxes, palette.observed, quartiles),
        ChartSeries::new("", SeriesStyle::Segments(2.0), palette.page, medians),
        ChartSeries::new("Median", SeriesStyle::Thread, Colour::CLEAR, middles),
        ChartSeries::new("", SeriesStyle::Dots, palette.predicted, outliers),
    ]
}
