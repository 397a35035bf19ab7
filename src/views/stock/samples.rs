//! The samples through time: how many there are, their values by month of the year, and their mean.

use std::collections::BTreeMap;

use crate::base::statistics::mean;
use crate::ocean::{MONTH_NAMES, Month};
use crate::stock::kriging::Kriged;
use crate::views::charts::box_plots;
use crate::views::prelude::*;

impl Declaration<StockView> for stock_pane::Samples {
    const ABOUT: About = (
        "samples",
        "Samples through time",
        "The samples in each month, box plots of their values by month of the year, and their mean in each month.",
    );
    const VIEW: StockView = stock_view!(Variogram, charts, table);
}

fn by_month(kriged: &Kriged) -> BTreeMap<Month, Vec<f64>> {
    let mut months = BTreeMap::<_, Vec<f64>>::new();
    for (day, value) in kriged.samples.iter().filter_map(|sample| Some((sample.day?, sample.value))) {
        months.entry(day.month()).or_default().push(value);
    }
    months
}

/// Rising and Lai's figures of their casts.
fn charts(context: &StockContext, kriged: &Kriged) -> ChartGrid {
    let palette = context.theme.palette();
    let months = by_month(kriged);
    let mut charts = Vec::new();
    if let Some(&first) = months.keys().next() {
        let through_time = |value: fn(&[f64]) -> f64| {
            months.iter().map(move |(&month, values)| [f64::from(month - first), value(values)])
        };
        let counts = ChartSeries::new(
            "Samples",
            SeriesStyle::Bars,
            palette.observed,
            through_time(|values| values.len() as f64),
        );
        let means = ChartSeries::new(
            "Mean",
            SeriesStyle::Dots,
            palette.predicted,
            through_time(|values| mean(values.iter().copied())),
        );
        let ends = roomy(means.points.iter().map(|point| point[1]), 1e-9);
        let of_year = |i: u8| {
            months.iter().filter(|(month, _)| month.of_year() == i).flat_map(|(_, values)| values).copied().collect()
        };
        let boxes = box_plots((1..=12).map(of_year), palette);
        let spread = roomy(boxes.iter().flat_map(|series| &series.points).map(|point| point[1]), 1e-9);
        charts = vec![
            ([0, 0], panel(XAxis::Calendar(first), YAxis::FromZero, "Samples", vec![counts])),
            (
                [1, 0],
                plain_panel(
                    XAxis::Names(MONTH_NAMES.map(|name| name[..1].into()).into()),
                    spread,
                    &kriged.quantity(),
                    boxes,
                ),
            ),
            ([2, 0], plain_panel(XAxis::Calendar(first), ends, &format!("Mean {}", kriged.quantity()), vec![means])),
        ];
    }
    ChartGrid::new(
        context.heading(StockPane::Samples, counted(kriged.samples.len(), "sample")),
        charts,
        "These samples have no dates".into(),
    )
}

fn table(kriged: &Kriged) -> Tabulation {
    let rows = by_month(kriged).into_iter().map(|(month, values)| row![month, values.len(), mean(values)]);
    Tabulation::new(&["month", "samples", "mean"], rows)
}
