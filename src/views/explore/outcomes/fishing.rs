//! Fishing mortality in each cell.

use crate::model::Prediction;
use crate::views::explore::layers::{MOST_RANKED, ranked};
use crate::views::explore::read_out::with_region;
use crate::views::explore::rows::{EFFORT_COLUMNS, effort_row};
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Fishing {
    const ABOUT: About =
        ("fishing", "Fishing mortality", "F in each cell in the month: each fleet's catchability times its effort.");
    const VIEW: ExploreView =
        ExploreView { needs: Need::Fishing, read_out, ..ExploreView::new(Draw::Map(fishing), TABLE) };
}

pub const TABLE: Table = Table {
    needs: Need::Fishing,
    ..Table::new(("fishing", "Fishing mortality", "Effort and F, by fleet, cell and month."), |request| {
        Ok(table(request.study, &request.predict()?, request.period))
    })
};

/// Over all the months, so that a colour means the same in each.
pub fn scale(context: &ViewContext, values: &[f64], ramp: Ramp) -> ColourScale {
    let mut values: Vec<f64> = values
        .iter()
        .copied()
        .step_by(values.len().div_ceil(MOST_RANKED).max(1))
        .filter(|value| *value > 0.0)
        .collect();
    values.sort_unstable_by(f64::total_cmp);
    let [low, high] =
        [0.02, 0.98].map(|share| if values.is_empty() { 1.0 } else { ranked(&values, share).clamp(1e-30, 1e30) });
    ColourScale::log(round_down(low / 1.05), round_up(1.05 * high), ramp, context.theme)
}

fn fishing<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let (prediction, fleet) = (context.prediction, context.view.fleet);
    let mut map = context.map(context.heading(format!("{} · {}", context.fleet_name(), context.month.name())));
    let all: Vec<f64> = context
        .both()
        .flat_map(|p| p.setup.period.months().flat_map(move |month| p.fishing_mortality(fleet, month)))
        .filter(|rate| *rate > 0.0)
        .collect();
    let (scale, cells) = (scale(context, &all, Ramp::Magma), prediction.fishing_mortality(fleet, context.month));
    map.field = map
        .domain
        .grid
        .cells()
        .filter(|cell| cells[cell.0] > 0.0)
        .map(|cell| (cell, scale.colour(cells[cell.0])))
        .collect();
    map.key.bar = Some(("F", "per month", scale));
    map
}

fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    let prediction = context.prediction;
    let fished = prediction.fished(context.view.fleet, Period::single(context.month));
    let rows = fished.filter(|(entry, _)| entry.cell == cell).map(|(entry, _)| {
        let rate = significant(prediction.fishing_mortality_of(entry), 3);
        (&*prediction.setup.fleets[entry.fleet.0].label, format!("F {rate} per month"))
    });
    with_region(context, cell, rows)
}

fn table(study: &Study, prediction: &Prediction, period: Period) -> Vec<u8> {
    let rows = prediction
        .fished(study.project().view.fleet, period)
        .map(|(entry, _)| effort_row(study, entry, [prediction.fishing_mortality_of(entry).into()]));
    to_csv(&[&EFFORT_COLUMNS[..], &["F"]].concat(), rows)
}
