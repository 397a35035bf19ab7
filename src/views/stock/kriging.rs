//! A kriged field and its variance, its variogram, its cross-validation, and the rows that it flags.

use super::MOST_ROWS;
use crate::base::statistics::{ends, percentile};
use crate::data::Measurements;
use crate::ocean::Day;
use crate::project::stock::StockResult;
use crate::stock::kriging::{Atlas, Kriged, KrigingGrid, Transform};
use crate::views::prelude::*;

impl Declaration<StockView> for stock_pane::Kriged {
    const ABOUT: About =
        ("kriged", "Kriged field", "The estimate in each cell near a sample. Dots mark the samples of the step.");
    const VIEW: StockView =
        of_atlas(stock_view!(Atlas, |context, atlas| map(context, StockPane::Kriged, atlas), atlas_table(atlas)));
}

impl Declaration<StockView> for stock_pane::Variance {
    const ABOUT: About = ("kriging-variance", "Kriging variance", "How uncertain each cell's estimate is.");
    const VIEW: StockView =
        of_atlas(stock_view!(Atlas, |context, atlas| map(context, StockPane::Variance, atlas), atlas_table(atlas)));
}

impl Declaration<StockView> for stock_pane::Variogram {
    const ABOUT: About = (
        "variogram",
        "Variogram",
        "Half the mean squared difference of two samples, against the distance between them.",
    );
    const VIEW: StockView = stock_view!(Variogram, variogram, variogram_table);
}

impl Declaration<StockView> for stock_pane::Validation {
    const ABOUT: About =
        ("kriging-validation", "Cross-validation", "Each sample against its estimate from the others.");
    const VIEW: StockView = stock_view!(Variogram, validation, validation_table);
}

impl Declaration<StockView> for stock_pane::Flags {
    const ABOUT: About =
        ("flagged", "Flagged rows", "Impossible dates, outliers, and every other row that is left out.");
    const VIEW: StockView = stock_view!(Variogram, flags, flags_table);
}

const fn of_atlas(view: StockView) -> StockView {
    let csv = |result: &StockResult| result.atlas().map(|atlas| to_csv(&atlas_names(atlas), atlas_rows(atlas)));
    StockView { read_out: Some(read_out), csv, ..view }
}

/// More would hide what is under them.
const MOST_DOTS: usize = 1500;

/// With a colour for each of a layout's cells.
pub fn coloured(heading: Heading, layout: &KrigingGrid, colours: impl Iterator<Item = Colour>) -> Map<'_> {
    let map = Map { ruler: layout.ruler, ..Map::new(heading, &layout.domain) };
    let cells = layout.cells.iter().copied().zip(colours);
    if layout.is_ashore {
        Map { counts: cells.map(|(cell, colour)| (cell, TilePart::Whole, colour)).collect(), ..map }
    } else {
        Map { field: cells.collect(), ..map }
    }
}

fn map<'a>(context: &StockContext, pane: StockPane, atlas: &'a Atlas) -> Map<'a> {
    let kriged = &atlas.kriged;
    let palette = context.theme.palette();
    let step = atlas.shown_step(context.view.step);
    let part = usize::from(pane == StockPane::Variance);
    let when = kriged.calendar.map(|calendar| format!(" · {}", calendar.name(step as i64))).unwrap_or_default();
    let [low, high] = roomy(atlas.spreads[part], 1e-30).map(|end| if part == 1 { end.max(0.0) } else { end });
    let scale = ColourScale::linear(low, high, [Ramp::Viridis, Ramp::Magma][part], context.theme);
    let mut map = coloured(
        context.heading(pane, kriged.quantity() + &when),
        &atlas.layout,
        atlas.maps[step].iter().map(|estimate| scale.colour(estimate[part].into())),
    );
    let dot = Symbol::Disc {
        radius: if atlas.counts[step] > 300 { 1.0 } else { 2.2 },
        fill: palette.text,
        outline: palette.page.faded(0.6),
    };
    let own = kriged
        .samples
        .iter()
        .filter(|sample| atlas.step_of(sample) == Some(step))
        .step_by(atlas.counts[step].div_ceil(MOST_DOTS).max(1));
    map.plotted.spots = own.map(|sample| (atlas.layout.position(sample.at), dot)).collect();
    map.key.symbols.push((dot, counted(atlas.counts[step], "sample")));
    let transform = kriged.settings.transform;
    map.key.bar = Some((
        if part == 1 { "Variance" } else { &kriged.settings.value },
        if transform == Transform::None { "" } else { transform.label() },
        scale,
    ));
    map
}

fn variogram(context: &StockContext, kriged: &Kriged) -> Chart {
    let (palette, variogram, model) = (context.theme.palette(), &kriged.variogram, kriged.variogram.model);
    let monthly: Vec<[f64; 2]> = variogram
        .months
        .iter()
        .flat_map(|(_, bins, _)| bins)
        .filter(|bin| bin.pairs >= 5.0)
        .map(|bin| [bin.distance, bin.semivariance])
        .collect();
    let pooled = || variogram.pooled.iter().map(|bin| [bin.distance, bin.semivariance]);
    let curve = || {
        (0..=80)
            .map(|i| variogram.cutoff * f64::from(i) / 80.0)
            .map(|distance| [distance, model.semivariance(distance)])
    };
    let top = 1.1
        * ends(pooled().chain(curve()).map(|point| point[1]))[1]
            .max(percentile(monthly.iter().map(|point| point[1]), 0.95));
    let series = vec![
        ChartSeries::new(
            "By month",
            SeriesStyle::Dots,
            palette.quiet_text.faded(0.12),
            monthly.iter().copied().filter(|point| point[1] < top).step_by(monthly.len().div_ceil(MOST_DOTS).max(1)),
        ),
        ChartSeries::new(model.shape.label(), SeriesStyle::Line, palette.predicted, curve()),
        ChartSeries::new(
            if monthly.is_empty() { "Observed" } else { "Pooled" },
            SeriesStyle::Knots,
            palette.observed,
            pooled(),
        ),
    ];
    let detail = kriged.quantity() + if kriged.in_backdrop() > 0 { ", less the backdrop" } else { "" };
    Chart::new(
        context.heading(StockPane::Variogram, detail),
        XAxis::Value(format!("distance, {}", kriged.distance_unit())),
        YAxis::Between([0.0, top]),
        "semivariance",
        series,
    )
}

fn validation(context: &StockContext, kriged: &Kriged) -> Chart {
    let points: Vec<[f64; 2]> = kriged.checks.iter().map(|check| [check.estimate.value, check.observed]).collect();
    let colour = context.theme.palette().observed.faded(if points.len() > 500 { 0.3 } else { 0.8 });
    let both = points.as_flattened().iter().copied();
    let guide = ends(both.clone()).map(|end| [end; 2]);
    let y = YAxis::Between(roomy(both, 0.0));
    let detail = format!("Root-mean-square error {}", significant(kriged.rmse(), 3));
    let x = XAxis::Value("estimate from the other samples".into());
    Chart {
        guides: vec![guide],
        ..Chart::new(
            context.heading(StockPane::Validation, detail),
            x,
            y,
            &kriged.quantity(),
            vec![ChartSeries::new("Observed", SeriesStyle::Dots, colour, points)],
        )
    }
}

/// Where some of a table's samples are.
pub fn sketch_samples<'a>(table: &Measurements, layout: &'a KrigingGrid, theme: Theme) -> Map<'a> {
    let mut map = Map::new(Heading::default(), &layout.domain);
    let dot = Symbol::Disc { radius: 1.0, fill: theme.palette().release.faded(0.7), outline: Colour::CLEAR };
    map.plotted.spots = table
        .rows
        .iter()
        .step_by(table.rows.len().div_ceil(MOST_DOTS / 2).max(1))
        .filter_map(|row| Some((layout.position(row.at?), dot)))
        .collect();
    map
}

fn read_out(context: &StockContext, result: &StockResult, cell: usize) -> ReadOut {
    let StockResult::Atlas(atlas) = result else { return vec![] };
    let values = atlas.maps[atlas.shown_step(context.view.step)][cell].map(|value| significant(value.into(), 3));
    [atlas.kriged.quantity(), "Variance".into()].into_iter().zip(values).collect()
}

fn flags(context: &StockContext, kriged: &Kriged) -> Tabular {
    let count = kriged.flags.len();
    let detail = counted(count, "row") + if count > MOST_ROWS { ", which the CSV has in full" } else { "" };
    context.tabular(StockPane::Flags, flags_table(kriged), detail)
}

fn flags_table(kriged: &Kriged) -> Tabulation {
    Tabulation::new(
        &["line", "fate", "cause"],
        kriged
            .flags
            .iter()
            .map(|flag| row![flag.line, if flag.is_used { "used" } else { "left out" }, flag.cause.as_str()]),
    )
}

fn validation_table(kriged: &Kriged) -> Tabulation {
    Tabulation::new(
        &["line", "observed", "estimate", "variance"],
        kriged
            .checks
            .iter()
            .map(|check| row![check.line, check.observed, check.estimate.value, check.estimate.variance]),
    )
}

fn variogram_table(kriged: &Kriged) -> Tabulation {
    let variogram = &kriged.variogram;
    let groups = [("pooled".into(), &variogram.pooled, Some(variogram.model))]
        .into_iter()
        .chain(variogram.months.iter().map(|(month, bins, model)| (month.to_string(), bins, *model)));
    let rows = groups.flat_map(|(name, bins, model)| {
        bins.iter().map(move |bin| {
            row![
                name.as_str(),
                bin.pairs,
                bin.distance,
                bin.semivariance,
                model.map(|fit| fit.nugget),
                model.map(|fit| fit.partial_sill),
                model.map(|fit| fit.range)
            ]
        })
    });
    Tabulation::new(&["month", "pairs", "distance", "semivariance", "nugget", "partial_sill", "range"], rows)
}

pub fn axes(layout: &KrigingGrid) -> [String; 2] {
    layout.domain.grid.geometry.axes().map(String::from)
}

/// As a table of a field has them, so that it can be added to a model.
fn atlas_names(atlas: &Atlas) -> Vec<String> {
    let name = &atlas.kriged.settings.value;
    atlas
        .kriged
        .calendar
        .map(|_| "date".into())
        .into_iter()
        .chain(axes(&atlas.layout))
        .chain([name.clone(), format!("{name}_variance")])
        .collect()
}

fn atlas_table(atlas: &Atlas) -> Tabulation {
    Tabulation::new(&atlas_names(atlas), atlas_rows(atlas))
}

/// With no more digits than it has.
pub fn short(value: f32) -> Value {
    value.to_string().parse::<f64>().ok().into()
}

fn atlas_rows(atlas: &Atlas) -> impl Iterator<Item = Vec<Value>> {
    let centres: Vec<[f64; 2]> = atlas.layout.cells.iter().map(|&cell| atlas.layout.centre(cell)).collect();
    atlas.maps.iter().zip(0..).flat_map(move |(map, step)| {
        let date = atlas
            .kriged
            .calendar
            .and_then(|calendar| Day::since_1970(calendar.middle(step)))
            .map(|day| Value::from(day.to_string()));
        let known = centres.clone().into_iter().zip(map.iter().map(|estimate| estimate.map(short)));
        // The first map has the whole grid, so that a reader can tell its shape.
        let others = atlas
            .layout
            .domain
            .grid
            .cells()
            .take_while(move |_| step == 0)
            .filter(|cell| atlas.layout.cells.binary_search(cell).is_err());
        let all = known.chain(others.map(|cell| (atlas.layout.centre(cell), [Value::Blank, Value::Blank])));
        all.map(move |(at, estimate)| date.iter().cloned().chain(at.map(Value::from)).chain(estimate).collect())
    })
}
