//! What several maps draw: shading, arrows, symbols for the records, and paths.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::scales::{over_all_seasons, ranked};
use crate::likelihood::individual::Gaussian;
use crate::ocean::{Component, Flow, Grid, Position};
use crate::project::MapLayer;
use crate::views::prelude::*;

/// Of more fixes or recaptures than this, a map shows a sample.
pub const MOST_DOTS: usize = 1500;

pub const RECORDS: &[MapLayer] = &[MapLayer::Effort, MapLayer::Releases, MapLayer::Recaptures];
pub const EVERY_LAYER: &[MapLayer] = &[MapLayer::Arrows, MapLayer::Effort, MapLayer::Releases, MapLayer::Recaptures];

/// Colours every water cell.
pub fn shade(map: &mut Map, colour: impl Fn(Cell) -> Colour) {
    map.field = map.domain.water().map(|(cell, _)| (cell, colour(cell))).collect();
}

/// A cell's opacity: whole where it has held 10 tag-months in a season, and faintest below a tenth of one.
pub fn visibility(tag_months: f32) -> f32 {
    0.2 + 0.8 * ((tag_months.max(0.1).log10() + 1.0) / 2.0).min(1.0)
}

pub fn arrows<'a>(context: &ViewContext<'a>, flow: Cow<'a, Flow>, strength: f32) -> Arrows<'a> {
    let speeds = over_all_seasons(context, |flow, cell| flow[Component::U][cell.0].hypot(flow[Component::V][cell.0]));
    // Most arrows then fit between their neighbours, and a few long ones overlap.
    let speed = round_up((0.7 * ranked(&speeds, 0.9)).max(0.4 * ranked(&speeds, 1.0)).max(0.5));
    let opacity = context.prediction.presence(context.month).iter().map(|&tags| strength * visibility(tags)).collect();
    Arrows { flow, opacity, speed }
}

/// The month's effort, as multiples of each fleet's mean, by cell.
fn fishing_by_cell(context: &ViewContext) -> BTreeMap<Cell, f64> {
    let survey = &context.prediction.survey;
    let mean = survey.mean_effort(context.prediction.setup.fleets.len());
    let mut cells = BTreeMap::new();
    for entry in &survey.fishing[survey.fishing_during(Period::single(context.month))] {
        if context.view.fleet.is_none_or(|fleet| fleet == entry.fleet) {
            *cells.entry(entry.cell).or_insert(0.0) += entry.effort / mean[entry.fleet.0];
        }
    }
    cells
}

/// Adds the arrows and the symbols for effort, releases and recaptures, where the view shows those layers.
pub fn add_layers<'a>(map: &mut Map<'a>, context: &ViewContext<'a>) {
    let palette = context.theme.palette();
    let opacity = |layer| context.view.opacity(context.pane, layer);
    let shows = |layer| opacity(layer) > 0.0;
    if shows(MapLayer::Arrows) && map.arrows.is_none() {
        map.arrows = Some(arrows(context, Cow::Borrowed(context.prediction.flow(context.month)), 0.8));
    }
    let mut add = |layer, symbols: Vec<(Cell, Symbol)>, keys: &[(Symbol, &str)]| {
        map.overlays.extend(symbols.into_iter().map(|(cell, symbol)| (cell, symbol.faded(opacity(layer)))));
        map.legend.symbols.extend(keys.iter().map(|&(symbol, text)| (symbol.faded(opacity(layer)), text.into())));
    };
    let rim = palette.page.faded(0.85);
    if shows(MapLayer::Effort) {
        let ring = |effort: f64| Symbol::Disc {
            radius: (2.4 * effort.sqrt() as f32).clamp(0.8, 9.0),
            fill: Colour::CLEAR,
            outline: palette.effort.faded(0.75),
        };
        let rings = fishing_by_cell(context).into_iter().map(|(cell, effort)| (cell, ring(effort)));
        add(MapLayer::Effort, rings.collect(), &[(ring(1.0), "Mean effort")]);
    }
    if shows(MapLayer::Releases) {
        let (mut now, mut before) = (BTreeMap::new(), BTreeMap::new());
        let month = context.month_index();
        for release in context.prediction.survey.releases.iter().filter(|release| release.month <= month) {
            let cells = if release.month == month { &mut now } else { &mut before };
            *cells.entry(release.cell).or_insert(0.0) += release.tags;
        }
        let earlier = Symbol::Triangle { radius: 3.2, fill: palette.release.faded(0.8), outline: rim.faded(0.5) };
        let fresh = |tags: f64| Symbol::Triangle {
            radius: 4.5 + 0.8 * tags.powf(0.25).min(12.0) as f32,
            fill: palette.release,
            outline: rim,
        };
        let marks = before
            .into_keys()
            .map(|cell| (cell, earlier))
            .chain(now.into_iter().map(|(cell, tags)| (cell, fresh(tags))));
        add(MapLayer::Releases, marks.collect(), &[(fresh(1000.0), "1,000 released"), (earlier, "Earlier release")]);
    }
    if shows(MapLayer::Recaptures) {
        let disc = |tags: f64| Symbol::Disc {
            radius: (2.0 + 0.8 * tags.sqrt() as f32).min(12.0),
            fill: palette.observed,
            outline: rim,
        };
        let fleet = context.view.fleet;
        let mut caught = BTreeMap::new();
        for tag in context.prediction.survey.journeys().filter(|tag| tag.month == context.month_index()) {
            if fleet.is_none() || tag.fleet.is_none() || fleet == tag.fleet {
                *caught.entry(tag.cell).or_insert(0.0) += tag.count;
            }
        }
        let discs = caught.into_iter().map(|(cell, tags)| (cell, disc(tags)));
        add(MapLayer::Recaptures, discs.collect(), &[(disc(10.0), "10 recaptures")]);
    }
    // A large mark would hide a smaller one in its cell.
    map.overlays.sort_by(|(_, a), (_, b)| b.radius().total_cmp(&a.radius()));
}

/// The positions of places that are given in the grid's coordinates, east and north.
pub fn positions(grid: &Grid, places: impl IntoIterator<Item = [f64; 2]>) -> Vec<Position> {
    places.into_iter().map(|[east, north]| grid.position(east, north)).collect()
}

/// The outline that holds `share` of a position's probability.
pub fn ellipse(grid: &Grid, position: &Gaussian, share: f64) -> Vec<Position> {
    positions(grid, position.ellipse(share, 36))
}

/// Draws paths on a map, and names them in its legend.
pub fn stroke(map: &mut Map, label: &str, paths: Vec<Vec<Position>>, colour: Colour, width: f32) {
    map.plotted.paths.push((paths, colour, width));
    map.legend.symbols.push((Symbol::Line(colour, width), label.into()));
}

/// Draws a symbol at each place, and names it in the legend if there are any.
pub fn mark(map: &mut Map, label: &str, places: Vec<Position>, symbol: Symbol) {
    map.legend.symbols.extend((!places.is_empty()).then(|| (symbol, label.into())));
    map.plotted.spots.extend(places.into_iter().map(|at| (at, symbol)));
}
