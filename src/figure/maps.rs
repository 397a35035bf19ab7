//! The maps of a prediction.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::axis::{round_down, round_up};
use super::colour::region_colour;
use super::heading::Heading;
use super::key::Symbol;
use super::map::{Arrows, Map};
use super::scale::{Ramp, Scale};
use super::{Colour, Part, Subject};
use crate::analysis::{Imagined, Prediction, Quantity, Returns};
use crate::base::words::{capitalised, thousands};
use crate::ocean::{Cell, Component, Flow, Period, Region};
use crate::project::{Layer, Pane};

/// Fewer predicted returns than this are shown as none.
const FEWEST_RETURNS: f64 = 0.1;

/// Enough values to set a scale by, and few enough to sort in every frame.
pub(super) const MOST_RANKED: usize = 4001;

pub fn density<'a>(subject: &Subject<'a>) -> Map<'a> {
    let (prediction, month) = (subject.prediction, subject.month_index());
    let detail = format!("{} · {} tags at liberty", subject.month.name(), thousands(prediction.budgets[month].alive));
    let mut map =
        cloud(subject, subject.heading(Pane::Density, detail), density_scale(subject), &prediction.density[month]);
    add_layers(&mut map, subject);
    map
}

/// The residents or the migrants.
pub fn of_habit<'a>(subject: &Subject<'a>, pane: Pane) -> Map<'a> {
    let month = subject.month_index();
    let Some(residents) = subject.prediction.residents.get(month) else {
        return subject.map(subject.heading(pane, capitalised(&Pane::lack_of_residents().to_string())));
    };
    let all = &subject.prediction.density[month];
    let own: Vec<f32> = match pane {
        Pane::Residents => residents.clone(),
        _ => all.iter().zip(residents).map(|(all, residents)| all - residents).collect(),
    };
    let [tags, whole] = [&own, all].map(|cells| cells.iter().map(|&tags| f64::from(tags)).sum::<f64>());
    let detail = format!("{} · {} of {} tags at liberty", subject.month.name(), thousands(tags), thousands(whole));
    let mut map = cloud(subject, subject.heading(pane, detail), density_scale(subject), &own);
    // Residents have no drift.
    map.arrows.take_if(|_| pane == Pane::Residents);
    add_layers(&mut map, subject);
    map
}

/// The range comes from the data alone, so that a colour means the same in every month and all through a fit.
pub fn density_scale(subject: &Subject) -> Scale {
    let per_cell = |p: &Prediction| {
        p.survey.releases.iter().map(|release| release.tags).sum::<f64>() / p.setup.domain.water().count() as f64
    };
    let high = 10f64.powf((3.0 * subject.both().map(per_cell).fold(1e-3, f64::max)).log10().round());
    Scale::log(high / 1e3, high, Ramp::Magma, subject.theme)
}

pub fn imagined<'a>(subject: &Subject<'a>) -> Map<'a> {
    let ((releases, density), month) = (&subject.prediction.imagined, subject.month_index());
    let released: f64 = releases.iter().filter(|release| release.month <= month).map(|release| release.tags).sum();
    let alive: f64 = density[month].iter().map(|&tags| f64::from(tags)).sum();
    let detail = match releases.is_empty() {
        true => "None yet: choose Release and click the sea".into(),
        false => format!("{} · {} of {} at liberty", subject.month.name(), thousands(alive), thousands(released)),
    };
    let scale = Scale::log(0.01, 100.0, Ramp::Magma, subject.theme);
    let mut map = cloud(subject, subject.heading(Pane::Imagined, detail), scale, &density[month]);
    let palette = subject.theme.palette();
    let mark = Symbol::Triangle { radius: 6.0, fill: palette.release, outline: palette.page };
    map.symbols = releases.iter().map(|release| (release.cell, mark)).collect();
    map.key.symbols.push((mark, format!("{} imagined", thousands(Imagined::TAGS))));
    map
}

fn cloud<'a>(subject: &Subject<'a>, heading: Heading, scale: Scale, density: &[f32]) -> Map<'a> {
    let (mut map, scale) = (subject.map(heading), scale.melting_into(subject.theme.palette().sea));
    let tags = |cell: Cell| f64::from(density[cell.0]);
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
    map.arrows = subject
        .view
        .layers
        .contains(&Layer::Arrows)
        .then(|| arrows(subject, Cow::Borrowed(subject.prediction.flow(subject.month)), 0.8));
    map
}

pub fn movement<'a>(subject: &Subject<'a>) -> Map<'a> {
    let (palette, detail) = (subject.theme.palette(), subject.flow_name());
    let mut map = subject.map(subject.heading(Pane::Movement, detail));
    let values = over_all_seasons(subject, |flow, cell| flow[Component::D][cell.0].max(1.0));
    let (low, high) = (quantile(&values, 0.01), quantile(&values, 0.99));
    let widen = (4.0 * low / high).sqrt().max(1.0);
    let (low, high) = (round_down(low / widen), round_up(high * widen));
    let scale = Scale::log(low, high, Ramp::Blues, subject.theme);
    let arrows = arrows(subject, subject.flow(), 1.0);
    let colour =
        |cell: Cell| palette.sea.towards(scale.colour(arrows.flow[Component::D][cell.0]), arrows.opacity[cell.0]);
    map.field = map.domain.water().map(|(cell, _)| (cell, colour(cell))).collect();
    map.key.bar = Some((
        if subject.prediction.setup.refinements.is_anisotropic { "Dx" } else { "Diffusion" },
        Quantity::D.unit(subject.geometry()),
        scale,
    ));
    let faded = palette.sea.towards(scale.colour_at(0.7), visibility(0.0));
    map.key.symbols.push((Symbol::Swatch(Part::Whole, faded), "Faded: few tags".into()));
    map.arrows = Some(arrows);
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
    let mut map = subject.map(subject.heading(Pane::Triangles, detail));
    let whole = prediction.returns_by_cell(subject.view.fleet, prediction.setup.period);
    let mut counts: Vec<f64> =
        whole.iter().flatten().map(|returns| returns.observed).filter(|&n| n > 0.0).chain([1.0]).collect();
    counts.sort_unstable_by(f64::total_cmp);
    // The few cells beside a release would otherwise take the whole scale.
    let high = 10f64.powf(quantile(&counts, 0.95).log10().ceil().max(1.0));
    let scale = Scale::log(FEWEST_RETURNS, high, Ramp::Viridis, subject.theme).melting_into(palette.fished);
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
        (
            Symbol::Swatch(Part::Whole, palette.fished),
            if prediction.setup.has_mortality() { "Fished, under 0.1" } else { "Under 0.1" }.into(),
        ),
    ];
    map
}

pub fn regions<'a>(subject: &Subject<'a>) -> Map<'a> {
    let domain = &subject.prediction.setup.domain;
    let mut map = subject.map(subject.heading(Pane::Regions, subject.month.name()));
    let colour = |region: Region| subject.theme.tint(region_colour(domain, region));
    map.field = domain.water().map(|(cell, region)| (cell, colour(region))).collect();
    map.labels = domain.middles().into_iter().map(|(region, cell)| (cell, region)).collect();
    add_layers(&mut map, subject);
    map.borders = true;
    map
}

/// Whole where a cell has held 10 tag-months in a season, and faintest below a tenth of one.
fn visibility(tag_months: f32) -> f32 {
    0.2 + 0.8 * ((tag_months.max(0.1).log10() + 1.0) / 2.0).min(1.0)
}

pub fn arrows<'a>(subject: &Subject<'a>, flow: Cow<'a, Flow>, strength: f32) -> Arrows<'a> {
    let speeds = over_all_seasons(subject, |flow, cell| flow[Component::U][cell.0].hypot(flow[Component::V][cell.0]));
    // Most arrows then fit between their neighbours, and a few long ones overlap.
    let speed = round_up((0.7 * quantile(&speeds, 0.9)).max(0.4 * quantile(&speeds, 1.0)).max(0.5));
    let opacity = subject.prediction.presence(subject.month).iter().map(|&tags| strength * visibility(tags)).collect();
    Arrows { flow, opacity, speed }
}

/// In order, and of any fit beside this one too, so that the two share their scales.
fn over_all_seasons(subject: &Subject, value: impl Fn(&Flow, Cell) -> f64) -> Vec<f64> {
    let of =
        |prediction: &Prediction| prediction.sample(MOST_RANKED, |flow, cell| value(&prediction.flows[flow], cell));
    let mut values: Vec<f64> = subject.both().flat_map(of).collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

pub(super) fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted[((sorted.len() - 1) as f64 * share).round() as usize]
}

/// The month's effort, as multiples of each fleet's mean, by cell.
fn fishing_by_cell(subject: &Subject) -> BTreeMap<Cell, f64> {
    let survey = &subject.prediction.survey;
    let (mean, mut cells) = (survey.mean_effort(subject.prediction.setup.fleets.len()), BTreeMap::new());
    for entry in &survey.fishing[survey.fishing_during(Period::single(subject.month))] {
        if subject.view.fleet.is_none_or(|fleet| fleet == entry.fleet) {
            *cells.entry(entry.cell).or_insert(0.0) += entry.effort / mean[entry.fleet.0];
        }
    }
    cells
}

fn add_layers(map: &mut Map, subject: &Subject) {
    let (palette, shows) = (subject.theme.palette(), |layer| subject.view.layers.contains(&layer));
    let (fishing, rim) = (fishing_by_cell(subject), palette.page.faded(0.85));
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
        let (mut caught, fleet) = (BTreeMap::new(), subject.view.fleet);
        for tag in subject.prediction.survey.journeys().filter(|tag| tag.month == subject.month_index()) {
            if fleet.is_none() || tag.fleet.is_none() || fleet == tag.fleet {
                *caught.entry(tag.cell).or_insert(0.0) += tag.count;
            }
        }
        map.symbols.extend(caught.into_iter().map(|(cell, tags)| (cell, disc(tags))));
        map.key.symbols.push((disc(10.0), "10 recaptures".into()));
    }
}
