//! Correlations of the stock's growth with each field, by lag and by cell.

use super::kriging::{axes, coloured, short};
use crate::project::stock::StockResult;
use crate::stock::lags::{LagCorrelations, LagCurve, LagTest};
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
    let (atlas, fields) = lagged.fields()?;
    let (lag, place) = lagged.shown_lag(context.view.stock.lag);
    let palette = context.theme.palette();
    // The scale is the same at every lag, so that the maps can be compared.
    let scale = ColourScale::linear(
        0.0,
        round_up(0.5 * fields.len() as f64).max(1.0),
        Ramp::Magma,
        context.colouring(StockPane::LagMap),
    );
    let sum = |cell: usize| fields.iter().map(|(_, cells)| f64::from(cells[[cell, place]].abs())).sum::<f64>();
    let colour = |sum: f64| if sum > 0.0 { scale.colour(sum) } else { palette.fished };
    let detail = format!("{} the {} · {}", lagged.lag_name(lag), lagged.response.name, level(lagged));
    let colours = (0..atlas.layout.cells.len()).map(sum).map(colour);
    let mut map = coloured(context.heading(StockPane::LagMap, detail), &atlas.layout, colours);
    let ring = Symbol::Disc { radius: 6.0, fill: Colour::CLEAR, outline: palette.text };
    let strongest = lagged.shown_lag(None).0;
    let mapped = lagged.curves.iter().filter(|curve| fields.iter().any(|(name, _)| *name == curve.name));
    map.legend.symbols = vec![(Symbol::Swatch(TilePart::Whole, palette.fished), "Not significant".into())];
    if let Some(peak) = mapped.filter_map(|curve| curve.peak).find(|peak| peak.lag == lag && lag == strongest) {
        map.symbols.push((peak.cell, ring));
        map.legend.symbols.push((ring, "Strongest of all".into()));
    }
    map.legend.bar = Some(("Sum of |r|", "over the fields", scale));
    Ok(map)
}

fn curves(context: &StockContext, lagged: &LagCorrelations) -> ChartGrid {
    let palette = context.theme.palette();
    let noun = lagged.response.calendar.stride.noun();
    let cursor = lagged.fields().is_ok().then(|| lagged.shown_lag(context.view.stock.lag).0 as f64);
    let tests = lagged.curves.iter().flat_map(|curve| &curve.tests);
    let reach = tests.map(|test| test.r.abs().max(test.limit)).fold(0.1, f64::max);
    let chart = |(i, curve): (usize, &LagCurve)| {
        let point = |test: &LagTest| [test.lag as f64, test.r];
        let significant = curve.tests.iter().filter(|test| curve.is_significant(test));
        let series = vec![
            ChartSeries::new("r", SeriesStyle::Line, palette.observed, curve.tests.iter().map(point)),
            ChartSeries::new("Significant", SeriesStyle::Dots, palette.text, significant.map(point)),
        ];
        let x = XAxis::Value(format!("{noun}s before the {}; leads are below 0", lagged.response.name));
        let top = (1.08 * reach).min(1.0);
        let chart =
            Chart::new(Heading::default(), x, YAxis::Between([-top, top]), &format!("r with {}", curve.name), series);
        let band = curve.tests.iter().map(|test| [test.lag as f64, -test.limit, test.limit]).collect();
        let cursor = cursor.filter(|lag| curve.tests.iter().any(|test| test.lag as f64 == *lag));
        ([i % 2, i / 2], Chart { band, band_name: "Chance", cursor, guides: vec![[[0.0, -top], [0.0, top]]], ..chart })
    };
    let heading = context.heading(StockPane::Lags, format!("The band is chance · {}", level(lagged)));
    ChartGrid::new(heading, lagged.curves.iter().enumerate().map(chart).collect(), String::new())
}

fn read_out(context: &StockContext, result: &StockResult, cell: usize) -> ReadOut {
    let StockResult::Lags(lagged) = result else { return vec![] };
    let (_, place) = lagged.shown_lag(context.view.stock.lag);
    let text = |r: f32| if r == 0.0 { "not significant".into() } else { format!("r {r:.2}") };
    let fields = lagged.fields().into_iter().flat_map(|(_, fields)| fields);
    fields.map(|(name, cells)| (name.into(), text(cells[[cell, place]]))).collect()
}

fn curves_table(lagged: &LagCorrelations) -> Tabulation {
    let tests = lagged.curves.iter().flat_map(|curve| curve.tests.iter().map(move |test| (curve, test)));
    let rows = tests.map(|(curve, test)| {
        row![&curve.name, test.lag as f64, test.r, test.limit, test.effective_pairs, test.p, curve.is_significant(test)]
    });
    Tabulation::new(&["field", "lag", "r", "limit", "effective_pairs", "p", "significant"], rows)
}

/// The correlations of only the cells and lags at which something is significant.
fn map_table(lagged: &LagCorrelations) -> Result<Tabulation> {
    let (atlas, fields) = lagged.fields()?;
    let mut rows = Vec::new();
    for (place, lag) in lagged.settings.lags().enumerate() {
        for (i, &cell) in atlas.layout.cells.iter().enumerate() {
            let each = || fields.iter().map(|(_, cells)| cells[[i, place]]);
            let sum: f32 = each().map(f32::abs).sum();
            if sum > 0.0 {
                let [x, y] = atlas.layout.centre(cell);
                rows.push(row![lag as f64, x, y].into_iter().chain(each().chain([sum]).map(short)).collect());
            }
        }
    }
    let [x, y] = axes(&atlas.layout);
    let mut names = vec!["lag".into(), x, y];
    names.extend(fields.iter().map(|(name, _)| format!("r_{name}")).chain(["sum".into()]));
    Ok(Tabulation::new(&names, rows))
}
