//! How u, v and D are spread over the sea and the months.

use crate::analysis::diagnostics::Histogram;
use crate::model::{Prediction, Quantity};
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Histograms {
    const ABOUT: About = ("histograms", "Histograms", "u, v and D over all the water cells and months.");
    const VIEW: ExploreView = ExploreView::new(Draw::Charts(histograms), TABLE);
}

const TABLE: Table = Table::new(
    ("histograms", "Histograms", "The share of the water cells and months in each range of u, v and D."),
    |request| Ok(table(&request.predict()?)),
);

/// Figure 13 of Adam and Sibert (2004).
fn histograms(context: &ViewContext) -> ChartGrid {
    let chart = |(column, Histogram { quantity, start, width, shares }): (usize, Histogram)| {
        let points = (0..).zip(shares).map(|(i, share)| [start + width * (f64::from(i) + 0.5), 100.0 * share]);
        let bins = ChartSeries::new("Per cent", SeriesStyle::Bins(width), context.theme.palette().observed, points);
        let title = format!("{}, {}", quantity.key(), quantity.unit(context.geometry()));
        let x = if quantity == Quantity::D { XAxis::Powers(title) } else { XAxis::Value(title) };
        ([column, 0], panel(x, YAxis::FromZero, "Per cent", vec![bins]))
    };
    let charts = Histogram::all(context.prediction).into_iter().enumerate().map(chart).collect();
    ChartGrid::new(context.heading("Of all the water cells and months".into()), charts, String::new())
}

fn table(prediction: &Prediction) -> Vec<u8> {
    let all = Histogram::all(prediction);
    let row = |of: &Histogram, i: usize| row![of.quantity.key(), of.edge(i), of.edge(i + 1), of.shares[i]];
    let rows = all.iter().flat_map(|histogram| (0..histogram.shares.len()).map(move |i| row(histogram, i)));
    to_csv(&["quantity", "from", "to", "share"], rows)
}
