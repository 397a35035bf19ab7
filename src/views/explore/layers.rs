//! What several maps draw over their colours, and the scales that they share.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::base::statistics::{Between, quantile};
use crate::model::Prediction;
use crate::ocean::{Component, Flow};
use crate::project::Layer;
use crate::views::prelude::*;

/// Enough values to set a scale by, and few enough to sort in every frame.
pub const MOST_RANKED: usize = 4001;

/// The value that a share of those sorted is below, for the end of a scale. With no values it is 1.
pub fn ranked(sorted: &[f64], share: f64) -> f64 {
    quantile(sorted, share, Between::Nearest).unwrap_or(1.0)
}

/// Whole where a cell has held 10 tag-months in a season, and faintest below a tenth of one.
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

/// In order, and of any fit beside this one too, so that the two share their scales.
pub fn over_all_seasons(context: &ViewContext, value: impl Fn(&Flow, Cell) -> f64) -> Vec<f64> {
    let of =
        |prediction: &Prediction| prediction.sample(MOST_RANKED, |flow, cell| value(&prediction.flows[flow], cell));
    let mut values: Vec<f64> = context.both().flat_map(of).collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// The month's effort, as multiples of each fleet's mean, by cell.
fn fishing_by_cell(context: &ViewContext) -> BTreeMap<Cell, f64> {
    let survey = &context.prediction.survey;
    let (mean, mut cells) = (survey.mean_effort(context.prediction.setup.fleets.len()), BTreeMap::new());
    for entry in &survey.fishing[survey.fishing_during(Period::single(context.month))] {
        if context.view.fleet.is_none_or(|fleet| fleet == entry.fleet) {
            *cells.entry(entry.cell).or_insert(0.0) += entry.effort / mean[entry.fleet.0];
        }
    }
    cells
}

pub fn add_layers(map: &mut Map, context: &ViewContext) {
    let (palette, shows) = (context.theme.palette(), |layer| context.view.layers.contains(&layer));
    let (fishing, rim) = (fishing_by_cell(context), palette.page.faded(0.85));
    if shows(Layer::Effort) {
        let ring = |effort: f64| Symbol::Disc {
            radius: (2.4 * effort.sqrt() as f32).clamp(0.8, 9.0),
            fill: Colour::CLEAR,
            outline: palette.effort.faded(0.75),
        };
        map.symbols.extend(fishing.iter().map(|(&cell, &effort)| (cell, ring(effort))));
        map.key.symbols.push((ring(1.0), "Mean effort".into()));
    }
    if shows(Layer::Releases) {
        let (mut now, mut before) = (BTreeMap::new(), BTreeMap::new());
        for release in
            context.prediction.survey.releases.iter().filter(|release| release.month <= context.month_index())
        {
            let cells = if release.month == context.month_index() { &mut now } else { &mut before };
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
        let (mut caught, fleet) = (BTreeMap::new(), context.view.fleet);
        for tag in context.prediction.survey.journeys().filter(|tag| tag.month == context.month_index()) {
            if fleet.is_none() || tag.fleet.is_none() || fleet == tag.fleet {
                *caught.entry(tag.cell).or_insert(0.0) += tag.count;
            }
        }
        map.symbols.extend(caught.into_iter().map(|(cell, tags)| (cell, disc(tags))));
        map.key.symbols.push((disc(10.0), "10 recaptures".into()));
    }
}

pub fn shade(map: &mut Map, colour: impl Fn(Cell) -> Colour) {
    map.field = map.domain.water().map(|(cell, _)| (cell, colour(cell))).collect();
}

/// A round value that all but the largest few in a hundred are below.
pub fn reach(context: &ViewContext, value: impl Fn(usize, Cell) -> f64) -> f64 {
    let mut values = context.prediction.sample(MOST_RANKED, value);
    values.sort_unstable_by(f64::total_cmp);
    round_up(0.9 * ranked(&values, 0.97).clamp(1e-2, 1e30))
}
