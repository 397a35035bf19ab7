//! The rows that several maps read out for the cell under the pointer.

use crate::model::Prediction;
use crate::ocean::{Component, Flow};
use crate::views::prelude::*;

/// The cell's region, and then some rows.
pub fn with_region<'a>(
    context: &ViewContext,
    cell: Cell,
    rows: impl IntoIterator<Item = (&'a str, String)>,
) -> ReadOut {
    let domain = &context.prediction.setup.domain;
    let region = domain.regions.get(cell).map(|region| ("Region", domain.region_name(region)));
    region.into_iter().chain(rows).map(|(name, value)| (name.into(), value)).collect()
}

/// What a map reads out unless it declares otherwise.
pub fn tags_and_flow(context: &ViewContext, cell: Cell) -> ReadOut {
    with_flow(context, cell, tags(context, cell), context.prediction.flow(context.month))
}

/// The tags in a cell in the month, and any residents among them.
pub fn tags(context: &ViewContext, cell: Cell) -> ReadOut {
    let Prediction { density, residents, .. } = context.prediction;
    let kinds = ["Tags", "Of them, residents"].into_iter().zip([density].into_iter().chain(residents));
    kinds.map(|(name, months)| (name.into(), significant(months[[context.month_index(), cell.0]].into(), 3))).collect()
}

/// The cell's region, some rows, its u, v and D, and its releases and fishing in the month.
pub fn with_flow(context: &ViewContext, cell: Cell, own: ReadOut, flow: &Flow) -> ReadOut {
    let Prediction { setup, survey, .. } = context.prediction;
    let mut rows = [with_region(context, cell, []), own].concat();
    let mut add = |name: &str, value: String| rows.push((name.into(), value));
    let amount = |cells: &[f64], unit: &str| format!("{} {unit}", significant(cells[cell.0], 3));
    add("u, east", amount(&flow[Component::U], setup.geometry().speed_unit()));
    add("v, north", amount(&flow[Component::V], setup.geometry().speed_unit()));
    add("D", amount(&flow[Component::D], setup.geometry().diffusion_unit()));
    if flow.is_anisotropic() {
        add("Dy", amount(flow.northward_diffusion(), setup.geometry().diffusion_unit()));
    }
    let month = context.month_index();
    for release in survey.releases.iter().filter(|release| release.month == month && release.cell == cell) {
        add("Released", thousands(release.tags));
    }
    let fishing = &survey.fishing[survey.fishing_during(Period::single(context.month))];
    for entry in fishing.iter().filter(|entry| entry.cell == cell) {
        let fished = format!("effort {}, {} returned", significant(entry.effort, 3), entry.returns);
        add(&setup.fleets[entry.fleet.0].label, fished);
    }
    rows
}
