//! What each start of a fit reached.

use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Starts {
    const ABOUT: About = ("starts", "Starts", "The objective and the weights that each start reached.");
    const VIEW: ExploreView = ExploreView::new(Draw::Charts(starts), TABLE);
}

pub const TABLE: Table = Table::new(
    ("starts", "Starts", "The objective that each start reached, and for a network its values."),
    |request| table(request.study),
);

/// Figure 7 of Adam and Sibert (2004), beside what each start is worth.
fn starts(context: &ViewContext) -> ChartGrid {
    let (palette, mut charts) = (context.theme.palette(), Vec::new());
    let fit = context.fit.map(|stored| &stored.fit).filter(|fit| fit.starts.len() > 1);
    if let Some(fit) = fit {
        let dots = ChartSeries::new(
            "Objective",
            SeriesStyle::Dots,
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
                ChartSeries::new(
                    "Other starts",
                    SeriesStyle::Dots,
                    palette.observed.faded(0.45),
                    others.iter().flat_map(weights),
                ),
                ChartSeries::new("Best", SeriesStyle::Dots, palette.predicted, weights(best)),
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
    let detail = context.fit.and_then(|stored| stored.fit.describe_starts(stored.setup.starts));
    ChartGrid::new(
        context.heading(detail.unwrap_or_default()),
        charts,
        "Fit from two or more starts to see how they differ.".into(),
    )
}

fn table(study: &Study) -> Result<Vec<u8>> {
    let stored = study.fitted()?;
    let (fit, mut rows) = (&stored.fit, Vec::new());
    for (i, &objective) in fit.starts.iter().enumerate() {
        let values = fit
            .members
            .get(i)
            .into_iter()
            .flatten()
            .zip(&fit.estimates)
            .map(|(&value, estimate)| (estimate.key.code(&stored.setup), value));
        rows.extend(
            [("objective".into(), objective)]
                .into_iter()
                .chain(values)
                .map(|(name, value)| vec![(i + 1).into(), name.into(), value.into()]),
        );
    }
    Ok(to_csv(&["start", "name", "value"], rows))
}
