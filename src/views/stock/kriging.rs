//! A kriged field and its variance, its variogram, its cross-validation, and the rows that it flags.

use super::MOST_ROWS;
use crate::base::statistics::{ends, local_line, percentile};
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

/// More dots would hide what is under them.
const MOST_DOTS: usize = 1500;

/// A map with a colour for each of a layout's cells.
pub fn coloured(heading: Heading, layout: &KrigingGrid, colours: impl Iterator<Item = Colour>) -> Map<'_> {
    let field = layout.cells.iter().copied().zip(colours).collect();
    Map { field, ruler: layout.ruler, is_ashore: layout.is_ashore, ..Map::new(heading, &layout.domain) }
}

fn map<'a>(context: &StockContext, pane: StockPane, atlas: &'a Atlas) -> Map<'a> {
    let kriged = &atlas.kriged;
    let palette = context.theme.palette();
    let step = atlas.shown_step(context.view.stock.step);
    let part = usize::from(pane == StockPane::Variance);
    let when = kriged.calendar.map(|calendar| format!(" · {}", calendar.name(step as i64))).unwrap_or_default();
    let [low, high] = roomy(atlas.spreads[part], 1e-30).map(|end| if part == 1 { end.max(0.0) } else { end });
    let scale = ColourScale::linear(low, high, [Ramp::Viridis, Ramp::Magma][part], context.colouring(pane))
        .dark_at_the_low_end();
    let colours = atlas.maps.row(step).into_iter().map(|estimate| scale.colour(estimate[part].into()));
    let mut map = coloured(context.heading(pane, kriged.quantity() + &when), &atlas.layout, colours);
    let count = atlas.counts[step];
    let radius = if count > 300 { 1.0 } else { 2.2 };
    let dot = Symbol::Disc { radius, fill: palette.text, outline: palette.page.faded(0.6) };
    let samples = kriged.samples.iter().filter(|sample| atlas.step_of(sample) == Some(step));
    let thinned = samples.step_by(count.div_ceil(MOST_DOTS).max(1));
    map.plotted.spots = thinned.map(|sample| (atlas.layout.position(sample.at), dot)).collect();
    map.legend.symbols.push((dot, counted(count, "sample")));
    let transform = kriged.settings.transform;
    let unit = if transform == Transform::None { "" } else { transform.label() };
    map.legend.bar = Some((if part == 1 { "Variance" } else { &kriged.settings.value }, unit, scale));
    map
}

fn variogram(context: &StockContext, kriged: &Kriged) -> Chart {
    let palette = context.theme.palette();
    let variogram = &kriged.variogram;
    let model = variogram.model;
    let bins = variogram.months.iter().flat_map(|(_, bins, _)| bins).filter(|bin| bin.pairs >= 5.0);
    let monthly: Vec<[f64; 2]> = bins.map(|bin| [bin.distance, bin.semivariance]).collect();
    let pooled = variogram.pooled.iter().map(|bin| [bin.distance, bin.semivariance]);
    let distances = (0..=80).map(|i| variogram.cutoff * f64::from(i) / 80.0);
    let curve = distances.map(|distance| [distance, model.semivariance(distance)]);
    let [_, highest] = ends(pooled.clone().chain(curve.clone()).map(|point| point[1]));
    let top = 1.1 * highest.max(percentile(monthly.iter().map(|point| point[1]), 0.95));
    let dots = monthly.iter().copied().filter(|point| point[1] < top).step_by(monthly.len().div_ceil(MOST_DOTS).max(1));
    let bins = variogram
        .months
        .iter()
        .flat_map(|(_, bins, _)| bins)
        .chain(variogram.pooled.iter().filter(|_| monthly.is_empty()));
    let weighted: Vec<[f64; 3]> = bins.map(|bin| [bin.distance, bin.semivariance, bin.pairs]).collect();
    let [nearest, furthest] = ends(weighted.iter().map(|point| point[0]));
    let along = (0..=24).map(|i| nearest + (furthest - nearest) * f64::from(i) / 24.0);
    let local = along.filter_map(|x| Some([x, local_line(&weighted, x, 0.3 * variogram.cutoff)?]));
    let pooled_name = if monthly.is_empty() { "Observed" } else { "Pooled" };
    let series = vec![
        ChartSeries::new("By month", SeriesStyle::Dots, palette.quiet_text.faded(0.12), dots),
        ChartSeries::new("Local regression", SeriesStyle::Thread, palette.release, local),
        ChartSeries::new(model.shape.label(), SeriesStyle::Line, palette.predicted, curve),
        ChartSeries::new(pooled_name, SeriesStyle::Knots, palette.observed, pooled),
    ];
    let detail = kriged.quantity() + if kriged.in_backdrop() > 0 { ", less the backdrop" } else { "" };
    let x = XAxis::Value(format!("distance, {}", kriged.distance_unit()));
    Chart::new(context.heading(StockPane::Variogram, detail), x, YAxis::Between([0.0, top]), "semivariance", series)
}

fn validation(context: &StockContext, kriged: &Kriged) -> Chart {
    let points: Vec<[f64; 2]> = kriged.validations.iter().map(|site| [site.estimate.value, site.observed]).collect();
    let colour = context.theme.palette().observed.faded(if points.len() > 500 { 0.3 } else { 0.8 });
    let both = points.as_flattened().iter().copied();
    let guide = ends(both.clone()).map(|end| [end; 2]);
    let y = YAxis::Between(roomy(both, 0.0));
    let detail = format!("Root-mean-square error {}", significant(kriged.rmse(), 3));
    let x = XAxis::Value("estimate from the other samples".into());
    let series = vec![ChartSeries::new("Observed", SeriesStyle::Dots, colour, points)];
    let heading = context.heading(StockPane::Validation, detail);
    Chart { guides: vec![guide], ..Chart::new(heading, x, y, &kriged.quantity(), series) }
}

/// A thumbnail map of where some of a table's samples are.
pub fn sketch_samples<'a>(table: &Measurements, layout: &'a KrigingGrid, theme: Theme) -> Map<'a> {
    let mut map = Map::new(Heading::default(), &layout.domain);
    let dot = Symbol::Disc { radius: 1.0, fill: theme.palette().release.faded(0.7), outline: Colour::CLEAR };
    let thinned = table.rows.iter().step_by(table.rows.len().div_ceil(MOST_DOTS / 2).max(1));
    map.plotted.spots = thinned.filter_map(|row| Some((layout.position(row.at?), dot))).collect();
    map
}

fn read_out(context: &StockContext, result: &StockResult, cell: usize) -> ReadOut {
    let StockResult::Atlas(atlas) = result else { return vec![] };
    let values =
        atlas.maps[[atlas.shown_step(context.view.stock.step), cell]].map(|value| significant(value.into(), 3));
    [atlas.kriged.quantity(), "Variance".into()].into_iter().zip(values).collect()
}

fn flags(context: &StockContext, kriged: &Kriged) -> Tabular {
    let count = kriged.flags.len();
    let detail = counted(count, "row") + if count > MOST_ROWS { ", which the CSV has in full" } else { "" };
    context.tabular(StockPane::Flags, flags_table(kriged), detail)
}

fn flags_table(kriged: &Kriged) -> Tabulation {
    let fate = |is_used| if is_used { "used" } else { "left out" };
    let rows = kriged.flags.iter().map(|flag| row![flag.line, fate(flag.is_used), flag.cause.as_str()]);
    Tabulation::new(&["line", "fate", "cause"], rows)
}

fn validation_table(kriged: &Kriged) -> Tabulation {
    let sites = kriged.validations.iter();
    let rows = sites.map(|site| row![site.line, site.observed, site.estimate.value, site.estimate.variance]);
    Tabulation::new(&["line", "observed", "estimate", "variance"], rows)
}

fn variogram_table(kriged: &Kriged) -> Tabulation {
    let variogram = &kriged.variogram;
    let months = variogram.months.iter().map(|(month, bins, model)| (month.to_string(), bins, *model));
    let groups = [("pooled".into(), &variogram.pooled, Some(variogram.model))].into_iter().chain(months);
    let rows = groups.flat_map(|(name, bins, model)| {
        let [nugget, sill, range] = model.map_or([None; 3], |fit| [fit.nugget, fit.partial_sill, fit.range].map(Some));
        bins.iter().map(move |bin| row![name.as_str(), bin.pairs, bin.distance, bin.semivariance, nugget, sill, range])
    });
    Tabulation::new(&["month", "pairs", "distance", "semivariance", "nugget", "partial_sill", "range"], rows)
}

pub fn axes(layout: &KrigingGrid) -> [String; 2] {
    layout.domain.grid.geometry.axes().map(String::from)
}

/// The names of an atlas's columns. They are those of a table of a field, so that it can be added to a model.
fn atlas_names(atlas: &Atlas) -> Vec<String> {
    let name = &atlas.kriged.settings.value;
    let date = atlas.kriged.calendar.map(|_| "date".into());
    date.into_iter().chain(axes(&atlas.layout)).chain([name.clone(), format!("{name}_variance")]).collect()
}

fn atlas_table(atlas: &Atlas) -> Tabulation {
    Tabulation::new(&atlas_names(atlas), atlas_rows(atlas))
}

/// A value with only the digits that an `f32` has.
pub fn short(value: f32) -> Value {
    value.to_string().parse::<f64>().ok().into()
}

fn atlas_rows(atlas: &Atlas) -> impl Iterator<Item = Vec<Value>> {
    let layout = &atlas.layout;
    let centres: Vec<[f64; 2]> = layout.cells.iter().map(|&cell| layout.centre(cell)).collect();
    atlas.maps.outer_iter().zip(0..).flat_map(move |(map, step)| {
        let day = atlas.kriged.calendar.and_then(|calendar| Day::since_1970(calendar.middle(step)));
        let date = day.map(|day| Value::from(day.to_string()));
        let known = centres.clone().into_iter().zip(map.into_iter().map(|estimate| estimate.map(short)));
        // The first map has the whole grid, so that a reader can tell its shape.
        let whole_grid = layout.domain.grid.cells().take_while(move |_| step == 0);
        let others = whole_grid.filter(|cell| layout.cells.binary_search(cell).is_err());
        let all = known.chain(others.map(|cell| (layout.centre(cell), [Value::Blank, Value::Blank])));
        all.map(move |(at, estimate)| date.iter().cloned().chain(at.map(Value::from)).chain(estimate).collect())
    })
}
