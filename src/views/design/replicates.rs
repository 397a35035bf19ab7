//! Charts of a plan's replicates (Bills and Sibert's Figures 21 to 26).

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::precision::parameters_table;
use crate::analysis::design::{Batch, Estimand};
use crate::model::Quantity;
use crate::ocean::Season;
use crate::project::design::ParameterFamily;
use crate::views::charts::box_plots;
use crate::views::prelude::*;

impl Declaration<DesignView> for design_pane::Estimates {
    const ABOUT: About = (
        "estimates",
        "Estimates",
        "The mean of the replicates' estimates with two deviations, against the recaptures that bear on each.",
    );
    const VIEW: DesignView = DesignView::new(
        DesignKind::Replicates,
        |context| draw(context, DesignPane::Estimates, |of| of.each_season(estimates)),
        summary,
    );
}

impl Declaration<DesignView> for design_pane::Bias {
    const ABOUT: About =
        ("bias", "Bias", "Box plots of each estimate's error, over the deviation of all the estimates.");
    const VIEW: DesignView = DesignView::new(
        DesignKind::Replicates,
        |context| draw(context, DesignPane::Bias, |of| of.each_season(boxes)),
        every_estimate,
    );
}

impl Declaration<DesignView> for design_pane::Scatter {
    const ABOUT: About = (
        "bias-recaptures",
        "Against recaptures",
        "Each replicate's -log L and standardised bias, against its recaptures.",
    );
    const VIEW: DesignView =
        DesignView::new(DesignKind::Replicates, |context| draw(context, DesignPane::Scatter, scatters), every_estimate);
}

impl Declaration<DesignView> for design_pane::Coverage {
    const ABOUT: About = ("coverage", "Coverage", "The share of the replicates whose 95% interval holds the truth.");
    const VIEW: DesignView = DesignView::new(
        DesignKind::Replicates,
        |context| draw(context, DesignPane::Coverage, |of| of.each_season(coverage)),
        summary,
    );
}

/// The most scatter plots of bias, beside the one of -log L.
const MOST_SCATTERS: usize = 7;

/// An estimand on a chart.
struct Item<'a> {
    /// The estimand's place in the batch.
    index: usize,
    estimand: &'a Estimand,
    /// A name short enough for an axis.
    name: String,
    colour: Colour,
}

/// The estimands of the family in view, by season.
type Seasons<'a> = BTreeMap<Option<Season>, Vec<Item<'a>>>;

/// What every chart of the replicates is drawn from.
struct Charted<'a> {
    batch: &'a Batch,
    /// More batches to set beside it, as in Figures 38 and 39.
    others: Vec<&'a Batch>,
    family: ParameterFamily,
    palette: &'a Palette,
    seasons: Seasons<'a>,
}

impl Charted<'_> {
    /// An item's place in each batch that has it, with that batch, and how far along from 0 to 1 that is among them.
    fn in_each_batch(&self, item: &Item) -> Vec<(&Batch, usize, f64, Colour)> {
        let batches = [self.batch].into_iter().chain(self.others.iter().copied()).enumerate();
        let place = |i: usize| (i as f64 + 0.5) / (self.others.len() + 1) as f64;
        let colour = |i: usize| if self.others.is_empty() { item.colour } else { mark_colour(i) };
        let index = |batch: &Batch| batch.estimands.iter().position(|own| own.name == item.estimand.name);
        batches.filter_map(|(i, batch)| Some((batch, index(batch)?, place(i), colour(i)))).collect()
    }

    /// A chart for each season, from its items and a title.
    fn each_season(&self, chart: fn(&Charted, &[Item], &str) -> Chart) -> Vec<Chart> {
        let label = self.family.label();
        let title = |season: &Option<Season>| season.map_or(label.into(), |season| format!("{label}, season {season}"));
        self.seasons.iter().map(|(season, items)| chart(self, items, &title(season))).collect()
    }
}

/// Lays out some charts of the replicates in view, under a heading that counts their fits.
fn draw<'a>(context: &DesignContext<'a>, pane: DesignPane, charts: fn(&Charted) -> Vec<Chart>) -> Result<Figure<'a>> {
    let (batch, is_stale) = context.batch()?;
    let project = context.study.project();
    let family = project.view.design.family;
    let is_overlaid =
        |other: &&Batch| project.view.design.overlaid.contains(&other.recipe) && other.recipe != batch.recipe;
    let others: Vec<&Batch> = project.batches.iter().map(AsRef::as_ref).filter(is_overlaid).collect();
    let others = if matches!(pane, DesignPane::Estimates | DesignPane::Coverage) { others } else { vec![] };
    let mut seasons = Seasons::new();
    let estimands = batch.estimands.iter().enumerate();
    for (index, estimand) in estimands.filter(|(_, own)| ParameterFamily::of(own.key.name) == family && !own.fixed) {
        let items = seasons.entry(estimand.key.season).or_default();
        let region = estimand.key.region;
        let name = region.map_or(estimand.name.trim_start_matches("q:").into(), |region| region.to_string());
        let colour = mark_colour(region.map_or(items.len(), |region| usize::from(region.0).saturating_sub(1)));
        items.push(Item { index, estimand, name, colour });
    }
    let reading = match (pane, seasons.values().flatten().any(|item| item.estimand.key.region.is_some())) {
        (DesignPane::Estimates, _) => " · mean ± 2 SD, bars at the truth",
        (DesignPane::Bias | DesignPane::Coverage, true) => " · by region",
        _ => "",
    };
    let converged = batch.converged().count();
    let failed = batch.failures().values().sum::<usize>();
    let detail = format!("{} · {} converged, {failed} failed{reading}", batch.label, counted(converged, "fit"));
    let mut heading = context.heading(pane, detail);
    if is_stale {
        heading.warn("Of the plan as it was");
    }
    let mut when_empty = format!("The fitted model estimates no {}", family.label());
    if converged < 2 {
        when_empty = "Fewer than two fits have converged".into();
        seasons.clear();
    }
    let named = |item: &Item| {
        (item.estimand.key.region.map_or(item.name.clone(), |region| format!("Region {region}")), item.colour)
    };
    let keyed = seasons.values().next().filter(|items| pane == DesignPane::Estimates && items.len() <= 10);
    let mut legend: Vec<_> = keyed.into_iter().flatten().map(named).collect();
    if !others.is_empty() {
        let name = |own: &Batch| {
            let number = project.batches.iter().position(|stored| stored.recipe == own.recipe).map_or(0, |i| i + 1);
            format!("{number}: {}, {}", own.label, counted(own.converged().count(), "fit"))
        };
        legend = [&batch]
            .into_iter()
            .chain(others.iter().copied())
            .enumerate()
            .map(|(i, own)| (name(own), mark_colour(i)))
            .collect();
        heading.detail = reading.trim_start_matches(" · ").into();
    }
    let charts =
        charts(&Charted { batch: &batch, others, family, palette: context.theme.palette(), seasons }).into_iter();
    let no_truth = "These have no true value";
    let placed = charts.enumerate().map(|(i, chart)| ([i % 4, i / 4], Chart { when_empty: no_truth, ..chart }));
    Ok(ChartGrid::new(heading, placed.collect(), when_empty).with_every_title().with_legend(legend).into())
}

/// Figure 21. M and the catchabilities share an axis only as multiples of their truths.
fn estimates(charted: &Charted, items: &[Item], title: &str) -> Chart {
    let is_relative = charted.family == ParameterFamily::Mortality;
    // Several batches stand side by side over each estimand's name, since their recaptures may be alike.
    let is_by_name = !charted.others.is_empty();
    let mut series = Vec::new();
    let mut truths = Vec::new();
    for (i, item) in items.iter().enumerate() {
        for (batch, index, place, colour) in charted.in_each_batch(item) {
            let estimand = &batch.estimands[index];
            let unit = if is_relative { estimand.truth.filter(|truth| *truth > 0.0) } else { Some(1.0) };
            let Some((unit, spread)) = unit.zip(batch.spread(index)) else { continue };
            let x = if is_by_name { i as f64 + 0.8 * (place - 0.5) } else { spread.recaptures.max(0.1).log10() };
            let mean = spread.mean / unit;
            let reach = 2.0 * spread.sd.unwrap_or(0.0) / unit;
            let floor = if is_relative || estimand.key.name == Quantity::D { 0.0 } else { f64::MIN };
            let ends = [[x, (mean - reach).max(floor)], [x, mean + reach]];
            series.push(ChartSeries::new("", SeriesStyle::Segments(1.6), colour, ends));
            series.push(ChartSeries::new(&estimand.plain_name(), SeriesStyle::Knots, colour, [[x, mean]]));
            truths.extend(estimand.truth.map(|truth| ([x, truth / unit], colour)));
        }
    }
    let [least, most] = roomy(series.iter().flat_map(|series| &series.points).map(|point| point[0]), 1.0);
    for ([x, y], colour) in truths {
        let bar = [-0.03, 0.03].map(|side| [x + side * (most - least), y]);
        series.push(ChartSeries::new("", SeriesStyle::Segments(3.0), colour, bar));
    }
    let [low, high] = roomy(series.iter().flat_map(|series| &series.points).map(|point| point[1]), 1e-6);
    if !series.is_empty() && !is_by_name {
        // An invisible line makes room at the ends of the x axis.
        series.push(ChartSeries::new("", SeriesStyle::Thread, Colour::CLEAR, [[least, high], [most, high]]));
    }
    let is_positive = series.iter().flat_map(|series| &series.points).all(|point| point[1] >= 0.0);
    let low = if is_positive { low.max(0.0) } else { low };
    let title = if is_relative { "Estimate over truth" } else { title };
    plain_panel(
        if is_by_name { names(items) } else { XAxis::Powers("Mean recaptures".into()) },
        [low, high],
        title,
        series,
    )
}

impl Estimand {
    /// "D in region 1, season 2", or "q of HIHL".
    pub(super) fn plain_name(&self) -> String {
        let mut parts = self.name.split(':');
        let word = parts.next().unwrap_or_default();
        let fleet = parts.next().filter(|_| self.key.fleet.is_some()).map(|fleet| format!(" of {fleet}"));
        let place = [
            self.key.region.map(|region| format!("region {region}")),
            self.key.season.map(|season| format!("season {season}")),
        ];
        let place = Some(place.into_iter().flatten().collect::<Vec<_>>().join(", ")).filter(|place| !place.is_empty());
        format!("{word}{}{}", fleet.unwrap_or_default(), place.map(|place| format!(" in {place}")).unwrap_or_default())
    }
}

fn names(items: &[Item]) -> XAxis {
    XAxis::Names(items.iter().map(|item| item.name.clone()).collect())
}

/// A level line across a chart of so many items.
fn level(items: usize, y: f64) -> [[f64; 2]; 2] {
    [[0.0, y], [(items as f64 - 1.0).max(1.0), y]]
}

/// Figure 24.
fn boxes(&Charted { batch, palette, .. }: &Charted, items: &[Item], title: &str) -> Chart {
    let biases = |item: &Item| batch.standardised_biases(item.index).into_iter().map(|[_, bias]| bias).collect();
    let series = box_plots(items.iter().map(biases), palette);
    let ends = roomy(series.iter().flat_map(|series| &series.points).map(|point| point[1]).chain([-2.5, 2.5]), 1.0);
    let guides = [-2.0, 0.0, 2.0].map(|y| level(items.len(), y)).into();
    Chart { guides, ..plain_panel(names(items), ends, &format!("Standardised bias of {title}"), series) }
}

/// The coverage of each estimand, with the band in which chance alone would keep nineteen in twenty.
fn coverage(charted @ &Charted { batch, palette, .. }: &Charted, items: &[Item], title: &str) -> Chart {
    let mut dots = Vec::new();
    for (x, item) in (0..).map(f64::from).zip(items) {
        for (batch, index, place, colour) in charted.in_each_batch(item) {
            let point =
                batch.spread(index).and_then(|spread| Some([x + 0.6 * (place - 0.5), 100.0 * spread.coverage?]));
            let colour = if charted.others.is_empty() { palette.observed } else { colour };
            dots.push(ChartSeries::new("Per cent", SeriesStyle::Knots, colour, point));
        }
    }
    let reach = 196.0 * (0.95 * 0.05 / batch.converged().count() as f64).sqrt();
    let line = level(items.len(), 95.0);

    let band = line.map(|[x, y]| [x, y - reach, (y + reach).min(100.0)]).into();
    let chart = plain_panel(names(items), [0.0, 100.0], &format!("Per cent covered, of {title}"), dots);
    Chart { guides: vec![line], band, ..chart }
}

/// Figures 23 and 26. Of many estimands, those with most recaptures are shown.
fn scatters(Charted { batch, palette, seasons, .. }: &Charted) -> Vec<Chart> {
    let mut items: Vec<&Item> = seasons.values().flatten().collect();
    if items.len() > MOST_SCATTERS {
        items.sort_by_cached_key(|item| Reverse(batch.spread(item.index).map(|spread| spread.recaptures as u64)));
        items.truncate(MOST_SCATTERS);
    }
    let scatter = |title: &str, points: Vec<[f64; 2]>, colour: Colour| {
        let [least, most] = roomy(points.iter().map(|point| point[0]), 2.0);
        let ends = roomy(points.iter().map(|point| point[1]), 5.0);
        let corners = [[least, ends[0]], [most, ends[0]]].into_iter().filter(|_| !points.is_empty());
        let room = ChartSeries::new("", SeriesStyle::Thread, Colour::CLEAR, corners);
        let dots = ChartSeries::new(title, SeriesStyle::Dots, colour.faded(0.7), points);
        plain_panel(XAxis::Value("Recaptures".into()), ends, title, vec![room, dots])
    };
    let fits = batch.converged().filter_map(|fit| Some([fit.recaptures.into(), fit.nll?.into()])).collect();
    let of_item = |item: &&Item| {
        scatter(
            &format!("Bias of {}", item.estimand.plain_name()),
            batch.standardised_biases(item.index),
            palette.observed,
        )
    };
    let of_nll = items.first().map(|_| scatter("-log L", fits, palette.predicted));
    of_nll.into_iter().chain(items.iter().map(of_item)).collect()
}

fn summary(context: &DesignContext) -> Result<Tabulation> {
    Ok(parameters_table(&context.batch()?.0, None))
}

fn every_estimate(context: &DesignContext) -> Result<Tabulation> {
    let (batch, _) = context.batch()?;
    let rows = batch.replicates.iter().flat_map(|fit| {
        batch.estimands.iter().enumerate().map(move |(i, estimand)| {
            let of_fit = row![fit.number, fit.failure.as_ref(), &estimand.name, fit.recaptures, fit.nll.map(f64::from)];
            [of_fit, row![estimand.truth, fit.values.get(i), fit.errors.get(i), fit.own_recaptures.get(i)]].concat()
        })
    });
    let names = ["replicate", "failure", "parameter", "recaptures", "nll", "truth", "value", "se", "own_recaptures"];
    Ok(Tabulation::new(&names, rows))
}
