//! How much the movement varies: over the sea, and from one start of a fit to another.

use super::Subject;
use super::chart::{Chart, XAxis, YAxis};
use super::heading::Heading;
use super::panel::{Panel, roomy};
use super::series::{Series, Style};
use crate::analysis::{Histogram, Quantity};
use crate::base::Choice;
use crate::project::Pane;

/// Figure 13 of Adam and Sibert (2004).
pub fn histograms(subject: &Subject) -> Panel {
    let chart = |(column, Histogram { quantity, start, width, shares }): (usize, Histogram)| {
        let points = (0..).zip(shares).map(|(i, share)| [start + width * (f64::from(i) + 0.5), 100.0 * share]);
        let bins = Series::new("Per cent", Style::Bins(width), subject.theme.palette().observed, points);
        let title = format!("{}, {}", quantity.key(), quantity.unit(subject.geometry()));
        let x = if quantity == Quantity::D { XAxis::Powers(title) } else { XAxis::Value(title) };
        ([column, 0], Chart::new(Heading::default(), x, YAxis::FromZero, "Per cent", vec![bins]))
    };
    let charts = Histogram::all(subject.prediction).into_iter().enumerate().map(chart).collect();
    Panel::new(subject.heading(Pane::Histograms, "Of all the water cells and months".into()), charts, String::new())
}

/// Their Figure 7, beside what each start is worth.
pub fn starts(subject: &Subject) -> Panel {
    let (palette, mut charts) = (subject.theme.palette(), Vec::new());
    let fit = subject.fit.map(|stored| &stored.fit).filter(|fit| fit.starts.len() > 1);
    if let Some(fit) = fit {
        let dots = Series::new(
            "Objective",
            Style::Dots,
            palette.observed,
            (1..).zip(&fit.starts).map(|(rank, &objective)| [f64::from(rank), objective]),
        );
        let y = YAxis::Between(roomy(fit.starts.iter().copied(), 5.0));
        charts.push((
            [0, 0],
            Chart::new(Heading::default(), XAxis::Count("Start, best first"), y, "Objective", vec![dots]),
        ));
        let weights = |values: &Vec<f64>| {
            let weights = fit
                .estimates
                .iter()
                .zip(values)
                .filter_map(|(estimate, &value)| Some([estimate.key.weight? as f64 + 1.0, value]));
            weights.collect::<Vec<_>>()
        };
        if let Some((best, others)) = fit.members.split_first() {
            let y = YAxis::Between(roomy(fit.members.iter().flat_map(weights).map(|[_, value]| value), 0.1));
            let series = vec![
                Series::new("Other starts", Style::Dots, palette.observed.faded(0.45), others.iter().flat_map(weights)),
                Series::new("Best", Style::Dots, palette.predicted, weights(best)),
            ];
            charts.push((
                [1, 0],
                Chart::new(
                    Heading::default(),
                    XAxis::Count("Weight: inputs, then biases, then outputs"),
                    y,
                    "Value",
                    series,
                ),
            ));
        }
    }
    let detail = subject.fit.and_then(|stored| stored.fit.describe_starts(stored.setup.starts));
    Panel::new(
        subject.heading(Pane::Starts, detail.unwrap_or_default()),
        charts,
        "Fit from two or more starts to see how they differ.".into(),
    )
}
