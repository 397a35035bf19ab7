//! Observed and predicted returns, by month and by time at liberty.

use super::residuals::with_residuals;
use crate::model::Returns;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Returns {
    const ABOUT: About = ("returns", "Returns by month", "Observed and predicted returns in each calendar month.");
    const VIEW: ExploreView = ExploreView {
        uses: &[Selection::Release],
        needs: Need::Fishing,
        is_animated: true,
        fitted_series: Some("Predicted"),
        ..ExploreView::new(Question::Agreement, Draw::Chart(returns), BY_MONTH)
    };
}

impl Declaration<ExploreView> for pane::Attrition {
    const ABOUT: About =
        ("attrition", "Returns by time at liberty", "Observed and predicted returns by months since release.");
    const VIEW: ExploreView = ExploreView {
        uses: &[Selection::Release],
        needs: Need::Fishing,
        fitted_series: Some("Predicted"),
        ..ExploreView::new(Question::Agreement, Draw::Chart(attrition), BY_LIBERTY)
    };
}

pub const BY_MONTH: Table = Table {
    needs: Need::Fishing,
    ..Table::new(
        ("months", "Returns by month", "Observed and predicted returns and their residual, in each month."),
        by_month,
    )
};

const BY_LIBERTY: Table = Table {
    needs: Need::Fishing,
    ..Table::new(
        ("attrition", "Returns by time at liberty", "Observed and predicted returns by months since release."),
        by_liberty,
    )
};

fn observed_and_predicted(context: &ViewContext, returns: &[Returns], style: SeriesStyle, x: XAxis) -> Chart {
    let palette = context.theme.palette();
    let points = |value: fn(&Returns) -> f64| numbered(returns.iter().map(value));
    let series = vec![
        ChartSeries::new("Observed", style, palette.observed, points(|returns| returns.observed)),
        ChartSeries::new("Predicted", SeriesStyle::Line, palette.predicted, points(|returns| returns.predicted)),
    ];
    let heading = context.heading(context.fleet_name().into());
    Chart { when_empty: "No returns", ..Chart::new(heading, x, YAxis::FromZero, "Tags returned", series) }
}

/// The lower panel of Adam and Sibert's Figure 11.
fn returns(context: &ViewContext) -> Chart {
    let returns = context.prediction.returns_by_month(context.view.fleet);
    let first = context.prediction.setup.period.first;
    let chart = observed_and_predicted(context, &returns, SeriesStyle::Bars, XAxis::Calendar(first));
    Chart { cursor: Some(context.month_index() as f64), ..chart }
}

/// The upper panel of Adam and Sibert's Figure 11.
fn attrition(context: &ViewContext) -> Chart {
    const FLOOR: f64 = 0.1;
    let returns = context.prediction.returns_by_liberty(context.view.fleet);
    let last = returns.iter().rposition(|returns| returns.observed.max(returns.predicted) >= FLOOR).unwrap_or(0);
    let chart =
        observed_and_predicted(context, &returns[..=last], SeriesStyle::Dots, XAxis::Count("Months at liberty"));
    Chart { y: YAxis::Log(FLOOR), ..chart }
}

fn by_month(request: &TableRequest) -> Result<Vec<u8>> {
    let prediction = request.predict()?;
    let months = prediction.setup.period.months().map(|month| row![month]);
    let rows = months.zip(prediction.returns_by_month(request.fleet())).collect();
    Ok(with_residuals(&prediction, &["month"], rows, |returns| !returns.is_void()))
}

/// The likelihood does not describe counts by time at liberty, so they have no residual.
fn by_liberty(request: &TableRequest) -> Result<Vec<u8>> {
    let returns = request.predict()?.returns_by_liberty(request.fleet());
    let rows = returns.iter().enumerate().map(|(months, returns)| row![months, returns.observed, returns.predicted]);
    Ok(to_csv(&["months_at_liberty", "observed", "predicted"], rows))
}
