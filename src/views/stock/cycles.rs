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
    let points = |only_selected: bool| {
        fits()
            .filter(move |(lag, _)| !only_selected || found.selected.coefficient(*lag).is_some())
            .map(|(lag, [slope, _])| [lag as f64, slope])
    };
    let series = vec![
        ChartSeries::new("All lags together", SeriesStyle::Line, palette.predicted, points(false)),
        ChartSeries::new("Kept by AIC", SeriesStyle::Knots, palette.observed, points(true)),
    ];
    let heading = context.heading(
        StockPane::IndexLags,
        format!(
            "{} on {} · R² {:.3} with {}",
            found.catch,
            found.index,
            found.selected.r2(),
            counted(found.chosen().len(), "lag")
        ),
    );
    let x = XAxis::Value(format!("lag, {}s", found.calendar.stride.noun()));
    let y = YAxis::Between(roomy(band.iter().flat_map(|row| [row[1], row[2], 0.0]), 1e-30));
    Chart {
        band,
        guides: vec![[[0.0; 2], [found.most_lag as f64, 0.0]]],
        ..Chart::new(heading, x, y, "coefficient", series)
    }
}

fn spectrum(context: &StockContext, spectrum: &Spectrum) -> Chart {
    const SHOWN: usize = 30;
    let (palette, leading) = (context.theme.palette(), || (1..).map(f64::from).zip(&spectrum.components).take(SHOWN));
    let series = vec![
        ChartSeries::new(
            "Red noise, 95%",
            SeriesStyle::Line,
            palette.predicted,
            leading().map(|(rank, own)| [rank, 100.0 * own.noise]),
        ),
        ChartSeries::new(
            "Observed",
            SeriesStyle::Dots,
            palette.observed,
            leading().map(|(rank, own)| [rank, 100.0 * own.share]),
        ),
    ];
    let detail = format!(
        "{} · a window of {}",
        spectrum.series.name,
        counted(spectrum.components.len(), spectrum.series.calendar.stride.noun())
    );
    Chart::new(
        context.heading(StockPane::Spectrum, detail),
        XAxis::Count("component"),
        YAxis::FromZero,
        "% of the variance",
        series,
    )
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
