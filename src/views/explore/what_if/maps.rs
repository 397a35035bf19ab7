//! The tags under the baseline and under a scenario, and their difference, month by month.

use std::collections::BTreeSet;

use ndarray::Array2;

use crate::analysis::what_if::{Change, Closure, Outcome, WhatIf};
use crate::base::statistics::sorted;
use crate::model::Catchabilities;
use crate::ocean::{Month, Position, polygon};
use crate::project::what_if;
use crate::views::explore::layers::stroke;
use crate::views::explore::scales::ranked;
use crate::views::explore::tags::density_map;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::WhatIf {
    const ABOUT: About =
        ("what-if", "What if", "The tagged fish as they were, as they would be under a scenario, and the difference.");
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<ScenarioMaps>()],
        uses: &[Selection::Scenario],
        read_out,
        ..ExploreView::new(Question::WhatIf, Draw::Maps(maps), TABLE)
    };
}

const TABLE: Table = Table {
    uses: &[Selection::Scenario],
    ..Table::new(
        (
            "what-if-maps",
            "What if, by cell",
            "The tags in each water cell in one month, under the baseline and the scenario.",
        ),
        table,
    )
};

/// An outcome, with scales that hold for all its months.
pub struct ScenarioMaps {
    pub outcome: Outcome,
    /// With no intervals.
    pub changes: Vec<Change>,
    /// The ends of the scale of tags in a cell.
    range: [f64; 2],
    /// The change at the ends of the scale of differences, in percent.
    reach: f64,
    /// The fleets' catchabilities, and an F that few cells are above.
    catchabilities: Catchabilities,
    heavy_fishing: f64,
    /// The outlines of each closure's cells, land and all.
    outlines: Vec<Vec<Vec<Position>>>,
}

impl Computed for ScenarioMaps {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        let outcome = what_if::outcome(study, &study.project().scenario().cloned().unwrap_or_default())?;
        let [baseline, scenario] = densities(&outcome);
        let most = round_up(f64::from(baseline.iter().copied().fold(1e-9, f32::max)));
        let spread = outcome.what_if.tags() / outcome.what_if.setup.domain.water().count() as f64;
        let least = round_down((spread / 300.0).clamp(most / 1e5, most / 1e2));
        let sample = baseline.iter().zip(scenario).step_by(baseline.len() / 50_000 * 2 + 1);
        let changes =
            sorted(sample.filter_map(|(&before, &after)| percent_change([before, after], least)).map(f64::abs));
        let outline = |closure: &Closure| {
            let grid = &outcome.what_if.setup.domain.grid;
            let cells: BTreeSet<Cell> = closure.polygons.iter().flat_map(|polygon| polygon.cells(grid)).collect();
            let pieces = polygon::trace(grid, |cell| cells.contains(&cell));
            pieces.iter().flat_map(|piece| piece.rings()).map(|ring| [&ring[..], &ring[..1]].concat()).collect()
        };
        let outlines = outcome.what_if.scenario.closures.iter().map(outline).collect();
        let WhatIf { setup, table, surveys: [real, _], .. } = &outcome.what_if;
        let catchabilities = Catchabilities::new(setup, table);
        let sample = real.fishing.iter().step_by(real.fishing.len() / 5000 + 1);
        let heavy_fishing =
            round_up(ranked(&sorted(sample.map(|entry| catchabilities.fishing_mortality(entry))), 0.98).max(1e-9));
        Ok(Self {
            catchabilities,
            heavy_fishing,
            range: [least, most],
            reach: round_up(ranked(&changes, 0.98).clamp(1.0, 100.0)),
            outlines,
            changes: outcome.changes(),
            outcome,
        })
    }
}

impl ScenarioMaps {
    /// Rings a month's fishing, under the baseline or with `arm` 1 the scenario, so that it shows where to close.
    fn show_fishing(&self, map: &mut Map, arm: usize, month: Month, palette: &Palette) {
        /// A ring for less than this share of heavy fishing would be a speck.
        const LEAST: f64 = 0.04;
        let survey = &self.outcome.what_if.surveys[arm];
        let ring = |share: f64| Symbol::Disc {
            radius: (3.0 * share.sqrt() as f32).min(8.0),
            fill: Colour::CLEAR,
            outline: palette.effort.faded(0.8),
        };
        for here in survey.fishing[survey.fishing_during(Period::single(month))].chunk_by(|a, b| a.cell == b.cell) {
            let share =
                here.iter().map(|entry| self.catchabilities.fishing_mortality(entry)).sum::<f64>() / self.heavy_fishing;
            map.symbols.extend((share > LEAST).then(|| (here[0].cell, ring(share))));
        }
        map.legend.symbols.extend(
            (!survey.fishing.is_empty()).then(|| (ring(1.0), format!("F of {}", round_number(self.heavy_fishing)))),
        );
    }
}

fn densities(outcome: &Outcome) -> [&Array2<f32>; 2] {
    outcome.followed.each_ref().map(|followed| &followed.density)
}

/// None where there are under `least` tags in both. That is also the least baseline, so that next to nothing is not
/// seen to grow without limit.
fn percent_change(tags: [f32; 2], least: f64) -> Option<f64> {
    let [before, after] = tags.map(f64::from);
    (before.max(after) > least).then(|| 100.0 * (after - before) / before.max(least))
}

/// The month in view among those that are followed, with its index.
fn month_shown(what_if: &WhatIf, month: Month) -> (Month, usize) {
    let period = what_if.setup.period;
    let month = period.nearest(month);
    (month, (month - period.first) as usize)
}

fn maps<'a>(context: &ViewContext<'a>) -> Vec<Map<'a>> {
    let titled = |title: &str, detail: String| Heading { title: title.into(), ..context.heading(detail) };
    let Some(found) = context.computed::<ScenarioMaps>() else {
        return ["Baseline", "Scenario", "Difference"].map(|title| context.map(titled(title, context.excuse()))).into();
    };
    let ScenarioMaps { outcome: outcome @ Outcome { what_if, .. }, range: [least, most], reach, outlines, .. } = found;
    let palette = context.theme.palette();
    let (month, index) = month_shown(what_if, context.timeline_month);
    let [before, after] = densities(outcome).map(|density| density.row(index));
    let name = if what_if.scenario.name.is_empty() { "Scenario" } else { &what_if.scenario.name };
    let totals = [before, after].map(|tags| tags.iter().map(|&tags| f64::from(tags)).sum::<f64>());
    let [mut baseline, mut scenario] =
        [("Baseline", before, totals[0]), (name, after, totals[1])].map(|(title, tags, total)| {
            let detail = format!("{} · {} tagged fish", month.name(), thousands(total));
            density_map(
                context,
                titled(title, detail),
                ColourScale::log(*least, *most, Ramp::Magma, context.colouring()),
                tags,
            )
        });

    // Where only the sea changes, the fishing is beside the point, and would hide its marks.
    if what_if.scenario.changes_fishing() || !what_if.scenario.changes_sea() {
        found.show_fishing(&mut baseline, 0, month, palette);
        found.show_fishing(&mut scenario, 1, month, palette);
    }

    let gained = (totals[1] - totals[0]).round();
    let way = if gained < 0.0 { "fewer" } else { "more" };
    let amount = if gained == 0.0 { "as many".into() } else { format!("{} {way}", thousands(gained.abs())) };
    let detail = format!("{} · {amount} tagged fish, with no recruits", month.name());
    let mut difference = context.map(titled("Difference", detail));
    let scale =
        ColourScale::either_side(*reach, Colouring { theme: context.theme, style: context.style().ratio_scale });
    let colour = |cell: Cell| Some((cell, scale.colour(percent_change([before[cell.0], after[cell.0]], *least)?)));
    difference.field = difference.domain.grid.cells().filter_map(colour).collect();
    difference.legend.bar = Some(("Change", "% of the baseline", scale));

    let is_beyond = |cell: &Cell| what_if.extrapolations.iter().any(|own| own.is_beyond[[index, cell.0]]);
    let beyond: Vec<Cell> = difference.domain.grid.cells().filter(is_beyond).collect();
    let dot = Symbol::Disc { radius: 1.5, fill: palette.caution, outline: palette.page.faded(0.7) };
    for map in [&mut scenario, &mut difference] {
        for (is_closed, label, colour) in
            [(true, "Closed", palette.release), (false, "Open this month", palette.quiet_text)]
        {
            let own = what_if
                .scenario
                .closures
                .iter()
                .zip(outlines)
                .filter(|(closure, _)| closure.holds_in(month) == is_closed);
            let rings: Vec<Vec<Position>> = own.flat_map(|(_, rings)| rings.clone()).collect();
            if !rings.is_empty() {
                stroke(map, label, rings, colour, 2.0);
            }
        }
        if !what_if.extrapolations.is_empty() {
            map.symbols.extend(beyond.iter().map(|&cell| (cell, dot)));
            map.legend.symbols.push((dot, "Beyond the data".into()));
        }
    }
    vec![baseline, scenario, difference]
}

fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    let Some(ScenarioMaps { outcome: outcome @ Outcome { what_if, .. }, .. }) = context.computed() else {
        return vec![];
    };
    let (_, index) = month_shown(what_if, context.timeline_month);
    let [before, after] = densities(outcome).map(|density| f64::from(density[[index, cell.0]]));
    let mut rows = vec![
        ("Baseline".into(), significant(before, 3)),
        ("Scenario".into(), significant(after, 3)),
        ("Difference".into(), significant(after - before, 3)),
    ];
    for (real, changed) in what_if.surveys[0].covariates.iter().zip(&what_if.surveys[1].covariates) {
        let [was, is] = [real, changed].map(|covariate| significant(covariate.at(index, cell), 3));
        rows.extend((was != is).then(|| (real.title(), format!("{is}, from {was}"))));
    }
    for own in what_if.extrapolations.iter().filter(|own| own.is_beyond[[index, cell.0]]) {
        let [least, most] = own.met.map(|value| significant(value, 3));
        rows.push(("Beyond the data".into(), format!("tags met {} from {least} to {most}", own.covariate)));
    }
    rows
}

fn table(request: &TableRequest) -> Result<Vec<u8>> {
    let ScenarioMaps { outcome, .. } = ScenarioMaps::of(request.study)?;
    let what_if = &outcome.what_if;
    let (month, index) = month_shown(what_if, request.study.timeline_month());
    let rows = what_if.zones.water().map(|(cell, zone)| {
        let Position { lon, lat } = what_if.zones.grid.centre(cell);
        let [before, after] = densities(&outcome).map(|density| f64::from(density[[index, cell.0]]));
        let mut closures = what_if.scenario.closures.iter().zip(&what_if.closed);
        let is_closed = closures.any(|(closure, cells)| closure.holds_in(month) && cells.binary_search(&cell).is_ok());
        let is_beyond = what_if.extrapolations.iter().any(|own| own.is_beyond[[index, cell.0]]);
        row![month, lon, lat, zone, before, after, after - before, is_closed, is_beyond]
    });
    Ok(to_csv(
        &["month", "lon", "lat", "zone", "baseline", "scenario", "difference", "closed", "beyond_the_data"],
        rows,
    ))
}
