//! Small pieces of charts that the views of several workspaces share.

use crate::plot::{Chart, ChartSeries, Heading, XAxis, YAxis};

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
