//! Randomised quantile residuals of the returns: by cell, by month, and against a normal distribution.

use super::returns::BY_MONTH;
use super::triangles;
use crate::analysis::diagnostics::residuals::{normal_above, residuals};
use crate::model::{Prediction, Returns};
use crate::views::explore::rows::{EFFORT_COLUMNS, effort_row};
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Residuals {
    const ABOUT: About = (
        "residuals",
        "Residuals",
        "The randomised quantile residual of each cell's returns. Under the model, 95% are between -2 and 2.",
    );
    const VIEW: ExploreView = ExploreView {
        uses: &[Selection::Release],
        read_out: triangles::read_out,
        ..ExploreView::new(Question::Agreement, Draw::Map(residual_map), triangles::TABLE)
    };
}

impl Declaration<ExploreView> for pane::ResidualsByMonth {
    const ABOUT: About =
        ("residuals-by-month", "Residuals by month", "The randomised quantile residual of each month's returns.");
    const VIEW: ExploreView = ExploreView {
        uses: &[Selection::Release],
        needs: Need::Fishing,
        ..ExploreView::new(Question::Agreement, Draw::Chart(residuals_by_month), BY_MONTH)
    };
}

impl Declaration<ExploreView> for pane::Qq {
    const ABOUT: About = (
        "qq",
        "QQ plot",
        "The residual of every count against a normal distribution. Under the model they lie on the line.",
    );
    const VIEW: ExploreView = ExploreView {
        uses: &[Selection::Release],
        needs: Need::Fishing,
        fitted_series: Some("Residual"),
        ..ExploreView::new(Question::Agreement, Draw::Chart(qq), TABLE)
    };
}

const TABLE: Table = Table {
    needs: Need::Fishing,
    ..Table::new(
        ("returns", "Returns", "Effort, observed and predicted returns and residuals, by fleet, cell and month."),
        table,
    )
};

pub fn residuals_by_cell(context: &ViewContext) -> Vec<(Cell, f64)> {
    let setup = &context.prediction.setup;
    let sums = setup.domain.grid.cells().zip(context.prediction.returns_by_cell(context.view.fleet, context.period));
    let (cells, sums): (Vec<Cell>, Vec<_>) = sums.filter_map(|(cell, returns)| Some((cell, returns?))).unzip();
    cells.into_iter().zip(residuals(sums, setup.seed)).collect()
}

fn residual_map<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let cells = residuals_by_cell(context);
    let scale = ColourScale::either_side(4.0, context.colouring());
    let far: Vec<Cell> = cells.iter().filter(|(_, residual)| residual.abs() > 3.0).map(|&(cell, _)| cell).collect();
    let by_chance = significant(0.0027 * cells.len() as f64, 1);
    let beyond = format!("{} beyond ±3, {by_chance} by chance", counted(far.len(), "cell"));
    let detail = format!("{} · {} · {beyond}", context.fleet_name(), context.period.name());
    let mut map = context.map(context.heading(detail));
    let dot = Symbol::Disc { radius: 2.4, fill: context.theme.palette().page, outline: context.theme.palette().text };
    map.field = cells.into_iter().map(|(cell, residual)| (cell, scale.colour(residual))).collect();
    map.symbols = far.into_iter().map(|cell| (cell, dot)).collect();
    map.legend.bar = Some(("Residual", "above 0: more seen", scale));
    map.legend.symbols = vec![(dot, "Beyond ±3".into())];
    map
}

fn residuals_by_month(context: &ViewContext) -> Chart {
    let setup = &context.prediction.setup;
    let months = context.prediction.returns_by_month(context.view.fleet);
    let points = numbered(residuals(months.iter().copied(), setup.seed)).zip(&months);
    let points = points.filter(|(_, returns)| !returns.is_void()).map(|(point, _)| point);
    let bars = ChartSeries::new("Residual", SeriesStyle::Bars, context.theme.palette().observed, points);
    let heading = context.heading(context.fleet_name().into());
    let title = "Under the model, 95% are between the lines";
    Chart {
        guides: [-1.96, 1.96].map(|y| [[0.0, y], [setup.period.len() as f64 - 1.0, y]]).into(),
        cursor: Some(context.month_index() as f64),
        ..Chart::new(heading, XAxis::Calendar(setup.period.first), YAxis::Free, title, vec![bars])
    }
}

/// The points of a normal QQ plot: every point of the tails, and enough of the middle to make a line.
pub fn against_normal(mut values: Vec<f64>) -> Vec<[f64; 2]> {
    values.sort_unstable_by(f64::total_cmp);
    let n = values.len();
    let shown = (0..n).filter(|&i| i.min(n - 1 - i) % (i.min(n - 1 - i) / 40 + 1).next_power_of_two() == 0);
    shown.map(|i| [normal_above(1.0 - (i as f64 + 0.5) / n as f64), values[i]]).collect()
}

fn qq(context: &ViewContext) -> Chart {
    let setup = &context.prediction.setup;
    let counts = context.prediction.fished(context.view.fleet, setup.period).map(|(_, returns)| returns);
    let values = residuals(counts, setup.seed);
    let heading = context.heading(format!("{} · {}", context.fleet_name(), counted(values.len(), "count")));
    let dots =
        ChartSeries::new("Residual", SeriesStyle::Dots, context.theme.palette().observed, against_normal(values));
    Chart {
        guides: vec![[[-4.0; 2], [4.0; 2]]],
        ..Chart::new(heading, XAxis::Value("Normal quantile".into()), YAxis::Free, "Residual", vec![dots])
    }
}

fn table(request: &TableRequest) -> Result<Vec<u8>> {
    let prediction = request.predict()?;
    let counts = prediction.fished(request.fleet(), request.period);
    let rows = counts.map(|(entry, returns)| (effort_row(request.study, entry, []), returns));
    Ok(with_residuals(&prediction, &EFFORT_COLUMNS, rows.collect(), |_| true))
}

/// A table of observed and predicted returns and their residuals. Each row starts with the columns of `header`.
pub fn with_residuals(
    prediction: &Prediction,
    header: &[&str],
    rows: Vec<(Vec<Value>, Returns)>,
    has_residual: fn(&Returns) -> bool,
) -> Vec<u8> {
    let residuals = residuals(rows.iter().map(|(_, returns)| *returns), prediction.setup.seed);
    let rows = rows.into_iter().zip(residuals).map(|((place, returns), residual)| {
        [place, row![returns.observed, returns.predicted, has_residual(&returns).then_some(residual)]].concat()
    });
    to_csv(&[header, &["observed", "predicted", "residual"]].concat(), rows)
}
