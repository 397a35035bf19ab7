//! Correlations of the stock's growth with each field, by lag and by cell.

use super::kriging::{axes, coloured, short};
use crate::project::stock::StockResult;
use crate::stock::lags::{LagCorrelations, LagCurve};
use crate::views::prelude::*;

impl Declaration<StockView> for stock_pane::LagMap {
    const ABOUT: About = (
        "lag-map",
        "Map of correlations",
        "The sum of the fields' absolute correlations in each cell at one lag. Those that are not significant count as 0.",
    );
    const VIEW: StockView = StockView {
        read_out: Some(read_out),
        ..stock_view!(Lags, |context, lagged| map(context, lagged)?, map_table(lagged)?)
    };
}

impl Declaration<StockView> for stock_pane::Lags {
    const ABOUT: About = (
        "lags",
        "Correlation by lag",
        "The correlation with each field's mean, within limits that allow for autocorrelation. Leads are on the left, and can be no cause.",
    );
    const VIEW: StockView = stock_view!(Lags, curves, curves_table);
}

fn level(lagged: &LagCorrelations) -> &'static str {
    if lagged.settings.controls_discoveries { "5% false discoveries" } else { "5% level" }
}

fn map<'a>(context: &StockContext, lagged: &'a LagCorrelations) -> Result<Map<'a>> {
    let ((atlas, fields), (lag, place), palette) =
        (lagged.fields()?, lagged.shown_lag(context.view.lag), context.theme.palette());
    // The same at every lag, so that they can be compared.
    let scale = ColourScale::linear(0.0, round_up(0.5 * fields.len() as f64).max(1.0), Ramp::Magma, context.theme);
    let sums = (0..atlas.layout.cells.len())
        .map(|i| fields.iter().map(|(_, cells)| f64::from(cells[i][place].abs())).sum::<f64>());
    let heading = context.heading(
        StockPane::LagMap,
        format!("{} the {} · {}", lagged.lag_name(lag), lagged.response.name, level(lagged)),
    );
    let mut map =
        coloured(heading, &atlas.layout, sums.map(|sum| if sum > 0.0 { scale.colour(sum) } else { palette.fished }));
    let ring = Symbol::Disc { radius: 6.0, fill: Colour::CLEAR, outline: palette.text };
    let strongest = lagged.shown_lag(None).0;
    let peak = lagged
        .curves
        .iter()
        .filter(|curve| fields.iter().any(|(name, _)| *name == curve.name))
        .filter_map(|curve| curve.peak)
        .find(|peak| peak.lag == lag && lag == strongest);
    map.symbols.extend(peak.map(|peak| (peak.cell, ring)));
    map.key.symbols = [(Symbol::Swatch(TilePart::Whole, palette.fished), "Not significant".into())]
        .into_iter()
        .chain(peak.map(|_| (ring, "Strongest of all".into())))
        .collect();
    map.key.bar = Some(("Sum of |r|", "over the fields", scale));
    Ok(map)
}

fn curves(context: &StockContext, lagged: &LagCorrelations) -> ChartGrid {
    let (palette, noun) = (context.theme.palette(), lagged.response.calendar.stride.noun());
    let cursor = lagged.fields().is_ok().then(|| lagged.shown_lag(context.view.lag).0 as f64);
    let reach = lagged
        .curves
        .iter()
        .flat_map(|curve| &curve.tests)
        .map(|test| test.r.abs().max(test.limit))
        .fold(0.1, f64::max);
    let chart = |(i, curve): (usize, &LagCurve)| {
        let points = |only_significant: bool| {
            curve
                .tests
                .iter()
                .filter(move |test| !only_significant || curve.is_significant(test))
                .map(|test| [test.lag as f64, test.r])
        };
        let series = vec![
            ChartSeries::new("r", SeriesStyle::Line, palette.observed, points(false)),
            ChartSeries::new("Significant", SeriesStyle::Dots, palette.text, points(true)),
        ];
        let x = XAxis::Value(format!("{noun}s before the {}; leads are below 0", lagged.response.name));
        let top = (1.08 * reach).min(1.0);
        let chart =
            Chart::new(Heading::default(), x, YAxis::Between([-top, top]), &format!("r with {}", curve.name), series);
        let band = curve.tests.iter().map(|test| [test.lag as f64, -test.limit, test.limit]).collect();
        (
            [i % 2, i / 2],
            Chart {
                band,
                band_name: "Chance",
                cursor: cursor.filter(|lag| curve.tests.iter().any(|test| test.lag as f64 == *lag)),
                guides: vec![[[0.0, -top], [0.0, top]]],
                ..chart
            },
        )
    };
    ChartGrid::new(
        context.heading(StockPane::Lags, format!("The band is chance · {}", level(lagged))),
        lagged.curves.iter().enumerate().map(chart).collect(),
        String::new(),
    )
}

fn read_out(context: &StockContext, result: &StockResult, cell: usize) -> ReadOut {
    let StockResult::Lags(lagged) = result else { return vec![] };
    let (_, place) = lagged.shown_lag(context.view.lag);
    let text = |r: f32| if r == 0.0 { "not significant".into() } else { format!("r {r:.2}") };
    let fields = lagged.fields().into_iter().flat_map(|(_, fields)| fields);
    fields.map(|(name, cells)| (name.into(), text(cells[cell][place]))).collect()
}

fn curves_table(lagged: &LagCorrelations) -> Tabulation {
    let tests = lagged.curves.iter().flat_map(|curve| curve.tests.iter().map(move |test| (curve, test)));
    let rows = tests.map(|(curve, test)| {
        row![&curve.name, test.lag as f64, test.r, test.limit, test.effective_pairs, test.p, curve.is_significant(test)]
    });
    Tabulation::new(&["field", "lag", "r", "limit", "effective_pairs", "p", "significant"], rows)
}

/// Only the cells and lags at which something is significant.
fn map_table(lagged: &LagCorrelations) -> Result<Tabulation> {
    let ((atlas, fields), mut rows) = (lagged.fields()?, Vec::new());
    for (place, lag) in lagged.settings.lags().enumerate() {
        for (i, &cell) in atlas.layout.cells.iter().enumerate() {
            let each = || fields.iter().map(|(_, cells)| cells[i][place]);
            let sum: f32 = each().map(f32::abs).sum();
            rows.extend((sum > 0.0).then(|| {
                row![lag as f64]
                    .into_iter()
                    .chain(atlas.layout.centre(cell).map(Value::from))
                    .chain(each().chain([sum]).map(short))
                    .collect()
            }));
        }
    }
    let names: Vec<String> = ["lag".into()]
        .into_iter()
        .chain(axes(&atlas.layout))
        .chain(fields.iter().map(|(name, _)| format!("r_{name}")))
        .chain(["sum".into()])
        .collect();
    Ok(Tabulation::new(&names, rows))
}
