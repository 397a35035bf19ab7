//! Fishing mortality in each cell.

use crate::views::explore::read_out::with_region;
use crate::views::explore::rows::{EFFORT_COLUMNS, effort_row};
use crate::views::explore::scales::log_scale;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Fishing {
    const ABOUT: About =
        ("fishing", "Fishing mortality", "F in each cell in the month: each fleet's catchability times its effort.");
    const VIEW: ExploreView =
        ExploreView { needs: Need::Fishing, read_out, ..ExploreView::new(Question::Fate, Draw::Map(fishing), TABLE) };
}

const TABLE: Table = Table {
    needs: Need::Fishing,
    ..Table::new(("fishing", "Fishing mortality", "Effort and F, by fleet, cell and month."), table)
};

fn fishing<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let fleet = context.view.fleet;
    let mut map = context.map(context.heading(format!("{} · {}", context.fleet_name(), context.month.name())));
    let by_month =
        context.both().flat_map(|of| of.setup.period.months().map(move |month| of.fishing_mortality(fleet, month)));
    let all: Vec<f64> = by_month.flatten().filter(|rate| *rate > 0.0).collect();
    let scale = log_scale(context, &all, Ramp::Magma);
    let rates = context.prediction.fishing_mortality(fleet, context.month);
    let fished = map.domain.grid.cells().filter(|cell| rates[cell.0] > 0.0);
    map.field = fished.map(|cell| (cell, scale.colour(rates[cell.0]))).collect();
    map.legend.bar = Some(("F", "per month", scale));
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

fn table(request: &TableRequest) -> Result<Vec<u8>> {
    let prediction = request.predict()?;
    let fished = prediction.fished(request.fleet(), request.period);
    let rows =
        fished.map(|(entry, _)| effort_row(request.study, entry, [prediction.fishing_mortality_of(entry).into()]));
    Ok(to_csv(&[&EFFORT_COLUMNS[..], &["F"]].concat(), rows))
}
