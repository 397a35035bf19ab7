//! The lags of a climate index, and the singular spectrum of the catch.

use crate::base::statistics::Z_95;
use crate::stock::index_lags::IndexLags;
use crate::stock::spectrum::Spectrum;
use crate::views::prelude::*;

impl Declaration<StockView> for stock_pane::IndexLags {
    const ABOUT: About = (
        "index-lags",
        "Lags of the index",
        "The catch's regression on every lag of a climate index, and the lags that AIC keeps.",
    );
    const VIEW: StockView = stock_view!(IndexLags, index_lags, index_lags_table);
}

impl Declaration<StockView> for stock_pane::Spectrum {
    const ABOUT: About = (
        "spectrum",
        "Singular spectrum",
        "Each component's share of the catch's variance, against what red noise would give.",
    );
    const VIEW: StockView = stock_view!(Spectrum, spectrum, spectrum_table);
}

fn index_lags(context: &StockContext, found: &IndexLags) -> Chart {
    let palette = context.theme.palette();
    let fits = || (0..=found.most_lag).filter_map(|lag| Some((lag, found.full.coefficient(lag)?)));
    let band: Vec<[f64; 3]> =
        fits().map(|(lag, [slope, error])| [lag as f64, slope - Z_95 * error, slope + Z_95 * error]).collect();
    let point = |(lag, [slope, _]): (usize, [f64; 2])| [lag as f64, slope];
    let kept = fits().filter(|(lag, _)| found.selected.coefficient(*lag).is_some());
    let series = vec![
        ChartSeries::new("All lags together", SeriesStyle::Line, palette.predicted, fits().map(point)),
        ChartSeries::new("Kept by AIC", SeriesStyle::Knots, palette.observed, kept.map(point)),
    ];
    let lags = counted(found.chosen().len(), "lag");
    let detail = format!("{} on {} · R² {:.3} with {lags}", found.catch, found.index, found.selected.r2());
    let x = XAxis::Value(format!("lag, {}s", found.calendar.stride.noun()));
    let y = YAxis::Between(roomy(band.iter().flat_map(|row| [row[1], row[2], 0.0]), 1e-30));
    let chart = Chart::new(context.heading(StockPane::IndexLags, detail), x, y, "coefficient", series);
    Chart { band, guides: vec![[[0.0; 2], [found.most_lag as f64, 0.0]]], ..chart }
}

fn spectrum(context: &StockContext, spectrum: &Spectrum) -> Chart {
    const SHOWN: usize = 30;
    let palette = context.theme.palette();
    let leading = || (1..).map(f64::from).zip(&spectrum.components).take(SHOWN);
    let noise = leading().map(|(rank, component)| [rank, 100.0 * component.noise]);
    let shares = leading().map(|(rank, component)| [rank, 100.0 * component.share]);
    let series = vec![
        ChartSeries::new("Red noise, 95%", SeriesStyle::Line, palette.predicted, noise),
        ChartSeries::new("Observed", SeriesStyle::Dots, palette.observed, shares),
    ];
    let window = counted(spectrum.components.len(), spectrum.series.calendar.stride.noun());
    let heading = context.heading(StockPane::Spectrum, format!("{} · a window of {window}", spectrum.series.name));
    Chart::new(heading, XAxis::Count("component"), YAxis::FromZero, "% of the variance", series)
}

fn index_lags_table(found: &IndexLags) -> Tabulation {
    let rows = (0..=found.most_lag).map(|lag| {
        let numbers =
            [&found.full, &found.selected].map(|fit| [0, 1].map(|i| fit.coefficient(lag).map(|both| both[i])));
        [lag.into()].into_iter().chain(numbers.into_iter().flatten().map(Value::from)).collect()
    });
    Tabulation::new(&["lag", "coefficient", "se", "selected_coefficient", "selected_se"], rows)
}

fn spectrum_table(spectrum: &Spectrum) -> Tabulation {
    let rows = (1usize..).zip(&spectrum.components).map(|(rank, own)| row![rank, own.share, own.noise, own.period]);
    Tabulation::new(&["component", "share", "red_noise_limit", "period"], rows)
}
