//! What each start of a fit reached.

use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Starts {
    const ABOUT: About = ("starts", "Starts", "The objective and the weights that each start reached.");
    const VIEW: ExploreView = ExploreView {
        applies: |study| study.current_fit().is_some_and(|stored| stored.fit.starts.len() > 1),
        ..ExploreView::new(Question::Trust, Draw::Charts(starts), TABLE)
    };
}

const TABLE: Table =
    Table::new(("starts", "Starts", "The objective that each start reached, and for a network its values."), table);

/// Figure 7 of Adam and Sibert (2004), beside what each start is worth.
fn starts(context: &ViewContext) -> ChartGrid {
    let palette = context.theme.palette();
    let mut charts = Vec::new();
    if let Some(fit) = context.fit.map(|stored| &stored.fit).filter(|fit| fit.starts.len() > 1) {
        let by_rank = (1..).zip(&fit.starts).map(|(rank, &objective)| [f64::from(rank), objective]);
        let dots = ChartSeries::new("Objective", SeriesStyle::Dots, palette.observed, by_rank);
        let y = YAxis::Between(roomy(fit.starts.iter().copied(), 5.0));
        charts.push(([0, 0], panel(XAxis::Count("Start, best first"), y, "Objective", vec![dots])));
        let weights = |values: &Vec<f64>| -> Vec<[f64; 2]> {
            let pairs = fit.estimates.iter().zip(values);
            pairs.filter_map(|(estimate, &value)| Some([estimate.key.weight? as f64 + 1.0, value])).collect()
        };
        if let Some((best, others)) = fit.members.split_first() {
            let x = XAxis::Count("Weight: inputs, then biases, then outputs");
            let y = YAxis::Between(roomy(fit.members.iter().flat_map(weights).map(|[_, value]| value), 0.1));
            let others = others.iter().flat_map(weights);
            let others = ChartSeries::new("Other starts", SeriesStyle::Dots, palette.observed.faded(0.45), others);
            let best = ChartSeries::new("Best", SeriesStyle::Dots, palette.predicted, weights(best));
            charts.push(([1, 0], panel(x, y, "Value", vec![others, best])));
        }
    }
    let detail = context.fit.and_then(|stored| stored.fit.describe_starts(stored.setup.starts));
    let when_empty = "Fit from two or more starts to see how they differ.".into();
    ChartGrid::new(context.heading(detail.unwrap_or_default()), charts, when_empty)
}

fn table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let stored = study.fitted()?;
    let mut rows = Vec::new();
    for (i, &objective) in stored.fit.starts.iter().enumerate() {
        rows.push(row![i + 1, "objective", objective]);
        if let Some(values) = stored.fit.members.get(i) {
            let pairs = stored.fit.estimates.iter().zip(values);
            rows.extend(pairs.map(|(estimate, &value)| row![i + 1, estimate.key.code(&stored.setup), value]));
        }
    }
    Ok(to_csv(&["start", "name", "value"], rows))
}
