//! The maps of a prediction.

use std::collections::BTreeMap;

use super::axis::{round_down, round_up};
use super::colour::{LogScale, Ramp};
use super::key::Symbol;
use super::map::{Arrows, Map};
use super::{Colour, Part, Subject};
use crate::analysis::{Prediction, Quantity, Returns};
use crate::base::words::{significant, thousands};
use crate::ocean::{Cell, Component, Domain, Flow, Period, Region};
use crate::project::{Layer, Pane};

/// Fewer predicted returns than this are shown as none.
const FEWEST_RETURNS: f64 = 0.1;

pub fn density<'a>(subject: &Subject<'a>) -> Map<'a> {
    let (prediction, month) = (subject.prediction, subject.month_index());
    let detail = format!("{} · {} tags at liberty", subject.month.name(), thousands(prediction.budgets[month].alive));
    let mut map = Map::new(subject.heading(Pane::Density, detail), &prediction.setup.domain);
    // The range comes from the data alone, so that a colour means the same in every month and all through a fit.
    let released: f64 = prediction.survey.releases.iter().map(|release| release.tags).sum();
    let high = 10f64.powf((3.0 * released.max(1.0) / map.domain.water().count() as f64).log10().round());
    let scale = LogScale {
        low: high / 1e3,
        high,
        ramp: Ramp::Magma,
        ground: Some(subject.theme.palette().sea),
        theme: subject.theme,
    };
    let tags = |cell: Cell| f64::from(prediction.density[month][cell.0]);
    map.field = map
        .domain
        .grid
        .cells()
        .filter(|&cell| tags(cell) > scale.low)
        .map(|cell| (cell, scale.colour(tags(cell))))
        .collect();
    map.key.bar = Some(("Tags", "per cell", scale));
    let negative: Vec<Cell> = map.domain.grid.cells().filter(|&cell| tags(cell) < -scale.low).collect();
    if !negative.is_empty() {
        let colour = subject.theme.palette().observed;
        map.field.extend(negative.into_iter().map(|cell| (cell, colour)));
        map.key.symbols.push((Symbol::Swatch(Part::Whole, colour), "Negative".into()));
    }
    map.arrows = subject.view.layers.contains(&Layer::Arrows).then(|| arrows(subject, 0.8));
    add_layers(&mut map, subject);
    map
}

pub fn movement<'a>(subject: &Subject<'a>) -> Map<'a> {
    let (prediction, season, palette) = (subject.prediction, subject.season(), subject.theme.palette());
    let detail = format!("Season {season}, {}", prediction.setup.seasons.name(season));
    let mut map = Map::new(subject.heading(Pane::Movement, detail), &prediction.setup.domain);
    let values = over_all_seasons(prediction, |flow, cell| flow[Component::D][cell.0].max(1.0));
    let (low, high) = (quantile(&values, 0.01), quantile(&values, 0.99));
    let widen = (4.0 * low / high).sqrt().max(1.0);
    let (low, high) = (round_down(low / widen), round_up(high * widen));
    let scale = LogScale { low, high, ramp: Ramp::Blues, ground: None, theme: subject.theme };
    let arrows = arrows(subject, 1.0);
    let colour =
        |cell: Cell| palette.sea.towards(scale.colour(arrows.flow[Component::D][cell.0]), arrows.opacity[cell.0]);
    map.field = map.domain.water().map(|(cell, _)| (cell, colour(cell))).collect();
    map.key.bar = Some(("Diffusion", Quantity::D.unit(), scale));
    let faded = palette.sea.towards(scale.colour_at(0.7), visibility(0.0));
    map.key.symbols.push((Symbol::Swatch(Part::Whole, faded), "Faded: few tags".into()));
    (map.arrows, map.borders) = (Some(arrows), subject.view.layers.contains(&Layer::Borders));
    map
}

/// Figure 12 of Adam and Sibert (2004).
pub fn triangles<'a>(subject: &Subject<'a>) -> Map<'a> {
    let (prediction, palette) = (subject.prediction, subject.theme.palette());
    let cells = prediction.returns_by_cell(subject.view.fleet, subject.period);
    let mut total = Returns::default();
    cells.iter().flatten().for_each(|&returns| total += returns);
    let (observed, predicted) = (thousands(total.observed), thousands(total.predicted));
    let detail =
        format!("{} · {} · {observed} observed, {predicted} predicted", subject.fleet_name(), subject.period.name());
    let mut map = Map::new(subject.heading(Pane::Triangles, detail), &prediction.setup.domain);
    map.heading.title = "Returns".into();
    let whole = prediction.returns_by_cell(subject.view.fleet, prediction.setup.period);
    let mut counts: Vec<f64> =
        whole.iter().flatten().map(|returns| returns.observed).filter(|&n| n > 0.0).chain([1.0]).collect();
    counts.sort_unstable_by(f64::total_cmp);
    // The few cells beside a release would otherwise take the whole scale.
    let high = 10f64.powf(quantile(&counts, 0.95).log10().ceil().max(1.0));
    let scale =
        LogScale { low: FEWEST_RETURNS, high, ramp: Ramp::Viridis, ground: Some(palette.fished), theme: subject.theme };
    let colour = |count: f64| if count < FEWEST_RETURNS { palette.fished } else { scale.colour(count) };
    for (cell, returns) in map.domain.grid.cells().zip(cells).filter_map(|(cell, returns)| Some((cell, returns?))) {
        if returns.observed.max(returns.predicted) < FEWEST_RETURNS {
            map.field.push((cell, palette.fished));
        } else {
            map.counts.extend([
                (cell, Part::UpperLeft, colour(returns.observed)),
                (cell, Part::LowerRight, colour(returns.predicted)),
            ]);
        }
    }
    map.key.bar = Some(("Tags returned", "per cell", scale));
    map.key.symbols = vec![
        (Symbol::Swatch(Part::UpperLeft, palette.text), "Observed".into()),
        (Symbol::Swatch(Part::LowerRight, palette.text), "Predicted".into()),
        (Symbol::Swatch(Part::Whole, palette.fished), "Fished, under 0.1".into()),
    ];
    map.borders = subject.view.layers.contains(&Layer::Borders);
    map
}

pub fn regions<'a>(subject: &Subject<'a>) -> Map<'a> {
    let domain = &subject.prediction.setup.domain;
    let mut map = Map::new(subject.heading(Pane::Regions, subject.month.name()), domain);
    let colour = |region: Region| subject.theme.category(usize::from(region.0) - 1);
    map.field = domain.water().map(|(cell, region)| (cell, colour(region))).collect();
    map.labels = middles(domain).map(|(region, cell)| (cell, region.to_string())).collect();
    add_layers(&mut map, subject);
    map.borders = true;
    map
}

/// Each region's cell that is nearest its centre of area.
fn middles(domain: &Domain) -> impl Iterator<Item = (Region, Cell)> {
    let mut regions: BTreeMap<Region, Vec<Cell>> = BTreeMap::new();
    domain.water().for_each(|(cell, region)| regions.entry(region).or_default().push(cell));
    regions.into_iter().filter_map(|(region, cells)| {
        let centres = || cells.iter().map(|&cell| domain.grid.centre(cell));
        let [lon, lat] =
            centres().fold([0.0; 2], |sum, at| [sum[0] + at.lon, sum[1] + at.lat]).map(|sum| sum / cells.len() as f64);
        let distances = centres().map(|at| (at.lon - lon).hypot(at.lat - lat));
        cells.iter().zip(distances).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(&cell, _)| (region, cell))
    })
}

/// Whole where a cell has held 10 tag-months in a season, and faintest below a tenth of one.
fn visibility(tag_months: f32) -> f32 {
    0.2 + 0.8 * ((tag_months.max(0.1).log10() + 1.0) / 2.0).min(1.0)
}

fn arrows<'a>(subject: &Subject<'a>, strength: f32) -> Arrows<'a> {
    let (prediction, season) = (subject.prediction, subject.season().index());
    let speeds =
        over_all_seasons(prediction, |flow, cell| flow[Component::U][cell.0].hypot(flow[Component::V][cell.0]));
    // Most arrows then fit between their neighbours, and a few long ones overlap.
    let speed = round_up((0.7 * quantile(&speeds, 0.9)).max(0.4 * quantile(&speeds, 1.0)).max(0.5));
    let opacity = prediction.presence[season].iter().map(|&tags| strength * visibility(tags)).collect();
    Arrows { flow: &prediction.flows[season], opacity, speed }
}

fn over_all_seasons(prediction: &Prediction, value: impl Fn(&Flow, Cell) -> f64) -> Vec<f64> {
    let water = || prediction.setup.domain.water().map(|(cell, _)| cell);
    let mut values: Vec<f64> = prediction.flows.iter().flat_map(|flow| water().map(|cell| value(flow, cell))).collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted[((sorted.len() - 1) as f64 * share).round() as usize]
}

/// The month's effort, as multiples of each fleet's mean, and its returns, by cell.
fn fishing_by_cell(subject: &Subject) -> BTreeMap<Cell, (f64, f64)> {
    let survey = &subject.prediction.survey;
    let (mean, mut cells) = (survey.mean_effort(subject.prediction.setup.fleets.len()), BTreeMap::new());
    for entry in &survey.fishing[survey.fishing_during(Period::single(subject.month))] {
        if subject.view.fleet.is_none_or(|fleet| fleet == entry.fleet) {
            let (effort, returns) = cells.entry(entry.cell).or_insert((0.0, 0.0));
            (*effort, *returns) = (*effort + entry.effort / mean[entry.fleet.0], *returns + f64::from(entry.returns));
        }
    }
    cells
}

fn add_layers(map: &mut Map, subject: &Subject) {
    let (palette, shows) = (subject.theme.palette(), |layer| subject.view.layers.contains(&layer));
    let (fishing, rim) = (fishing_by_cell(subject), palette.page.faded(0.85));
    map.borders = shows(Layer::Borders);
    if shows(Layer::Effort) {
        let ring = |effort: f64| Symbol::Disc {
            radius: (2.4 * effort.sqrt() as f32).clamp(0.8, 9.0),
            fill: Colour::CLEAR,
            outline: palette.effort.faded(0.75),
        };
        map.symbols.extend(fishing.iter().map(|(&cell, &(effort, _))| (cell, ring(effort))));
        map.key.symbols.push((ring(1.0), "Mean effort".into()));
    }
    if shows(Layer::Releases) {
        let (mut now, mut before) = (BTreeMap::new(), BTreeMap::new());
        for release in
            subject.prediction.survey.releases.iter().filter(|release| release.month <= subject.month_index())
        {
            let cells = if release.month == subject.month_index() { &mut now } else { &mut before };
            *cells.entry(release.cell).or_insert(0.0) += release.tags;
        }
        let earlier = Symbol::Triangle { radius: 3.2, fill: palette.release.faded(0.8), outline: rim.faded(0.5) };
        let fresh = |tags: f64| Symbol::Triangle {
            radius: 4.5 + 0.8 * tags.powf(0.25).min(12.0) as f32,
            fill: palette.release,
            outline: rim,
        };
        map.symbols.extend(
            before
                .into_keys()
                .map(|cell| (cell, earlier))
                .chain(now.into_iter().map(|(cell, tags)| (cell, fresh(tags)))),
        );
        map.key.symbols.extend([(fresh(1000.0), "1,000 released".into()), (earlier, "Earlier release".into())]);
    }
    if shows(Layer::Recaptures) {
        let disc = |tags: f64| Symbol::Disc {
            radius: (2.0 + 0.8 * tags.sqrt() as f32).min(12.0),
            fill: palette.observed,
            outline: rim,
        };
        map.symbols
            .extend(fishing.iter().filter(|(_, (_, tags))| *tags > 0.0).map(|(&cell, &(_, tags))| (cell, disc(tags))));
        map.key.symbols.push((disc(10.0), "10 recaptures".into()));
    }
}

impl Subject<'_> {
    /// What a map has in a cell, as names and values.
    pub fn read_out(&self, pane: Pane, cell: Cell) -> Vec<(String, String)> {
        let (prediction, setup, month) = (self.prediction, &self.prediction.setup, self.month_index());
        let Some(region) = setup.domain.regions.get(cell) else { return vec![("Land".into(), "in the model".into())] };
        let mut rows = vec![("Region".to_owned(), region.to_string())];
        let mut add = |name: &str, value: String| rows.push((name.into(), value));
        if pane == Pane::Triangles {
            match prediction.returns_by_cell(self.view.fleet, self.period)[cell.0] {
                Some(returns) => {
                    add("Observed", thousands(returns.observed));
                    add("Predicted", significant(returns.predicted, 3));
                }
                None => add("Effort", "none".into()),
            }
            return rows;
        }
        add("Tags", significant(f64::from(prediction.density[month][cell.0]), 3));
        for (part, name, quantity) in [
            (Component::U, "u, east", Quantity::U),
            (Component::V, "v, north", Quantity::V),
            (Component::D, "D", Quantity::D),
        ] {
            add(
                name,
                format!(
                    "{} {}",
                    significant(prediction.flows[self.season().index()][part][cell.0], 3),
                    quantity.unit()
                ),
            );
        }
        for release in
            prediction.survey.releases.iter().filter(|release| (release.month, release.cell) == (month, cell))
        {
            add("Released", thousands(release.tags));
        }
        let fishing = &prediction.survey.fishing[prediction.survey.fishing_during(Period::single(self.month))];
        for entry in fishing.iter().filter(|entry| entry.cell == cell) {
            add(
                &setup.fleets[entry.fleet.0].label,
                format!("effort {}, {} returned", significant(entry.effort, 3), entry.returns),
            );
        }
        rows
    }
}
