//! The half-life and the displacement of each zone's tags, and where they go.

use std::sync::Arc;

use crate::analysis::ValueWithInterval;
use crate::analysis::zones::{Fates, ZoneOutcomes};
use crate::ocean::Region;
use crate::project::zones;
use crate::views::computed::Computation;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::HalfLife {
    const ABOUT: About = (
        "half-life",
        "Half-life",
        "The months until half of the tags that were spread over a zone have left it or died.",
    );
    const VIEW: ExploreView = of_zones(Draw::Map(map), LIVES);
}

impl Declaration<ExploreView> for pane::Displacement {
    const ABOUT: About = (
        "displacement",
        "Lifetime displacement",
        "The median distance from a zone's middle at which tags from there die or are caught.",
    );
    const VIEW: ExploreView = of_zones(Draw::Map(map), LIVES);
}

impl Declaration<ExploreView> for pane::Exchange {
    const ABOUT: About = (
        "exchange",
        "Where tags go",
        "The exchange between zones: the share of each one's tags that is alive in each, some months later.",
    );
    const VIEW: ExploreView = of_zones(Draw::Figure(matrix), EXCHANGE);
}

impl Declaration<ExploreView> for pane::Catchers {
    const ABOUT: About = (
        "catchers",
        "Who catches them",
        "The share of each zone's tags that is ever caught in each zone, and by each fleet.",
    );
    const VIEW: ExploreView = of_zones(Draw::Figure(matrix), EXCHANGE);
}

const fn of_zones(draw: Draw, table: Table) -> ExploreView {
    const COMPUTES: &[Computation] = &[computation::<Arc<ZoneOutcomes>>()];
    ExploreView {
        computes: COMPUTES,
        uses: &[Selection::Zones],
        is_animated: false,
        read_out,
        ..ExploreView::new(Question::Fate, draw, table)
    }
}

const LIVES: Table = Table::new(
    ("zones", "Zones", "Each zone's half-life in months and median lifetime displacement, with their intervals."),
    |request| Ok(lives(&*<Arc<_>>::of(request.study)?).csv()),
);

const EXCHANGE: Table = Table::new(
    (
        "exchange",
        "Zone to zone",
        "The share of each zone's tags that is alive in each zone, caught in each, and caught by each fleet, with its interval.",
    ),
    |request| Ok(exchange(&*<Arc<_>>::of(request.study)?).csv()),
);

impl Computed for Arc<ZoneOutcomes> {
    fn compute(study: &Study, monitor: Monitor) -> Result<Self> {
        zones::outcomes(study, monitor)
    }
}

/// The map of half-lives or of displacements, as the pane says.
fn map<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let Some(found) = context.computed::<Arc<ZoneOutcomes>>() else { return context.excused() };
    let is_time = context.pane == Pane::HalfLife;
    let palette = context.theme.palette();
    let value =
        |fates: &Fates<ValueWithInterval>| if is_time { fates.half_life.value } else { fates.displacement.value };
    let known = || found.zones.iter().map(|(_, fates)| value(fates)).filter(|value| value.is_finite());
    let least = known().reduce(f64::min).unwrap_or(1.0).max(1e-3);
    let most = known().reduce(f64::max).unwrap_or(1.0).max(1e-3);
    let low = if most > 3.0 * least { 0.0 } else { round_down(least / 1.05) };
    let scale = ColourScale::linear(low, round_up(1.02 * most), Ramp::Viridis, context.colouring());
    let movement_only = if context.prediction.setup.has_mortality() { "" } else { " · with no deaths" };
    let start = if is_time { "all over each zone" } else { "each zone's middle" };
    let detail = format!("Of tags from {start} in {}{movement_only}", found.from.name());
    let mut map = Map {
        borders: true,
        labels: found.domain.middles().into_iter().map(|(zone, cell)| (cell, zone)).collect(),
        ..Map::new(context.heading(detail), &found.domain)
    };
    let colour = |zone: Region| {
        Some(value(fates_of(found, zone)?)).filter(|value| value.is_finite()).map(|value| scale.colour(value))
    };
    map.field = found.domain.water().map(|(cell, zone)| (cell, colour(zone).unwrap_or(palette.fished))).collect();
    let disc = Symbol::Disc { radius: 10.0, fill: palette.page.faded(0.9), outline: palette.rule };
    map.symbols = map.labels.iter().map(|&(cell, _)| (cell, disc)).collect();
    let (quantity, unit) =
        if is_time { ("Half-life", "months") } else { ("Median distance", context.geometry().length_unit()) };
    map.legend.bar = Some((quantity, unit, scale));
    if known().count() < found.zones.len() {
        map.legend.symbols.push((Symbol::Swatch(TilePart::Whole, palette.fished), "Not reached".into()));
    }
    map
}

fn fates_of(found: &ZoneOutcomes, zone: Region) -> Option<&Fates<ValueWithInterval>> {
    found.zones.iter().find(|(own, _)| *own == zone).map(|(_, fates)| fates)
}

/// The shares of each zone's tags that are alive in each zone, or that are caught, as the pane says.
fn matrix<'a>(context: &ViewContext<'a>) -> Figure<'a> {
    let Some(found) = context.computed::<Arc<ZoneOutcomes>>() else {
        return context.excused_charts().into();
    };
    let is_caught = context.pane == Pane::Catchers;
    let name = |zone: Region| found.domain.region_name(zone);
    let fleets = || found.fleets.iter().filter(move |_| is_caught);
    let row = |(zone, fates): &(Region, Fates<ValueWithInterval>)| -> (Name, Vec<Share>) {
        let by_zone = if is_caught { &fates.caught_in } else { &fates.alive_in };
        let shares = by_zone.iter().copied().chain(fleets().map(|(fleet, _)| fates.caught_by[*fleet]));
        let shares = shares.map(|ValueWithInterval { value, interval }| Share { value, interval });
        ([name(*zone), name(*zone)], shares.collect())
    };
    let when = if is_caught { "over their lives".into() } else { format!("after {}", counted(found.after, "month")) };
    let zones = found.zones.iter().map(|(zone, _)| [zone.to_string(), name(*zone)]);
    Figure::Shares(ShareMatrix {
        heading: context.heading(format!("Percent of the tags of {}, {when}", found.from.name())),
        of_rows: "From zone",
        groups: vec![
            (if is_caught { "Caught in zone" } else { "Alive in zone" }, found.zones.len()),
            ("Caught by", fleets().count()),
        ],
        rows: found.zones.iter().map(row).collect(),
        columns: zones.chain(fleets().map(|(_, label)| [label.clone(), label.clone()])).collect(),
    })
}

fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    let Some(found) = context.computed::<Arc<ZoneOutcomes>>() else { return vec![] };
    let Some(zone) = found.domain.regions.get(cell) else { return vec![] };
    let Some(fates) = fates_of(found, zone) else { return vec![] };
    vec![
        ("Zone".into(), found.domain.region_name(zone)),
        ("Half-life, months".into(), fates.half_life.describe(false)),
        (format!("Displacement, {}", context.geometry().length_unit()), fates.displacement.describe(false)),
    ]
}

/// A zone's number and its name, as two cells of a table.
fn zone_cells(outcomes: &ZoneOutcomes, zone: Region) -> Vec<Value> {
    row![zone, outcomes.domain.looks.get(&zone).map(|look| &look.name)]
}

/// Each zone's half-life and lifetime displacement.
pub fn lives(outcomes: &ZoneOutcomes) -> Tabulation {
    let rows = outcomes.zones.iter().map(|(zone, fates)| {
        let numbers = [fates.half_life, fates.displacement].into_iter().flat_map(ValueWithInterval::numbers);
        zone_cells(outcomes, *zone).into_iter().chain(numbers.map(Value::from)).collect()
    });
    let half_life = ["half_life", "half_life_lower_95", "half_life_upper_95"];
    let displacement = ["displacement", "displacement_lower_95", "displacement_upper_95"];
    Tabulation::new(&[&["zone", "name"][..], &half_life, &displacement].concat(), rows)
}

/// The share of each zone's tags that is alive in each zone, caught in each, and caught by each fleet.
pub fn exchange(outcomes: &ZoneOutcomes) -> Tabulation {
    let mut rows = Vec::new();
    for (from, fates) in &outcomes.zones {
        let mut add = |fate: &str, to: Vec<Value>, share: &ValueWithInterval| {
            rows.push([zone_cells(outcomes, *from), row![fate], to, share.numbers().map(Value::from).into()].concat());
        };
        for (fate, shares) in [("alive in", &fates.alive_in), ("caught in", &fates.caught_in)] {
            for ((to, _), share) in outcomes.zones.iter().zip(shares) {
                add(fate, zone_cells(outcomes, *to), share);
            }
        }
        for (fleet, label) in &outcomes.fleets {
            add("caught by", row![Value::Blank, label], &fates.caught_by[*fleet]);
        }
    }
    Tabulation::new(&["from", "from_name", "fate", "to", "to_name", "share", "lower_95", "upper_95"], rows)
}
