//! Observed beside predicted returns in each cell.

use super::residuals::{residuals_by_cell, with_residuals};
use crate::model::Returns;
use crate::views::explore::difference::ratio_map;
use crate::views::explore::read_out::with_region;

use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Triangles {
    const ABOUT: About = (
        "triangles",
        "Returns by cell",
        "Triangles of the returns in each cell: observed upper left, predicted lower right. A square of one colour is a good fit.",
    );
    const VIEW: ExploreView = ExploreView {
        uses: &[Selection::Release],
        read_out,
        difference: Some(difference),
        ..ExploreView::new(Question::Agreement, Draw::Map(triangles), TABLE)
    };
}

pub const TABLE: Table = Table::new(
    ("cells", "Returns by cell", "Observed and predicted returns and their residual, in each cell that was fished."),
    table,
);

/// Fewer predicted returns than this are shown as none.
const FEWEST_RETURNS: f64 = 0.1;

/// Figure 12 of Adam and Sibert (2004).
fn triangles<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let prediction = context.prediction;
    let palette = context.theme.palette();
    let cells = prediction.returns_by_cell(context.view.fleet, context.period);
    let mut total = Returns::default();
    cells.iter().flatten().for_each(|&returns| total += returns);
    let (observed, predicted) = (thousands(total.observed), thousands(total.predicted));
    let detail =
        format!("{} · {} · {observed} observed, {predicted} predicted", context.fleet_name(), context.period.name());
    let mut map = context.map(context.heading(detail));
    // The scale reaches the busiest cell of any month and either fit, since a misfit there matters most.
    let whole = context.both().flat_map(|of| of.returns_by_cell(context.view.fleet, of.setup.period)).flatten();
    let most = whole.map(|returns| returns.observed).fold(1.0, f64::max);
    let greatest = cells.iter().flatten().map(|returns| returns.predicted).fold(most, f64::max);
    let scale = ColourScale::log(FEWEST_RETURNS, round_up(1.3 * most).max(10.0), Ramp::Viridis, context.colouring());
    let scale = scale.melting_into(palette.fished).for_values_up_to(greatest);
    let colour = |count: f64| if count < FEWEST_RETURNS { palette.fished } else { scale.colour(count) };
    for (cell, returns) in map.domain.grid.cells().zip(cells).filter_map(|(cell, returns)| Some((cell, returns?))) {
        if returns.observed.max(returns.predicted) < FEWEST_RETURNS {
            map.field.push((cell, palette.fished));
        } else {
            map.counts.extend([
                (cell, TilePart::UpperLeft, colour(returns.observed)),
                (cell, TilePart::LowerRight, colour(returns.predicted)),
            ]);
        }
    }
    map.legend.bar = Some(("Tags returned", "per cell", scale));
    let too_few = if prediction.setup.has_mortality() { "Fished, under 0.1" } else { "Under 0.1" };
    map.legend.symbols = vec![
        (Symbol::Swatch(TilePart::UpperLeft, palette.text), "Observed".into()),
        (Symbol::Swatch(TilePart::LowerRight, palette.text), "Predicted".into()),
        (Symbol::Swatch(TilePart::Whole, palette.fished), too_few.into()),
    ];
    map
}

pub fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    let Some(returns) = context.prediction.returns_by_cell(context.view.fleet, context.period)[cell.0] else {
        return with_region(context, cell, [("Effort", "none".into())]);
    };
    let residual = residuals_by_cell(context).into_iter().find(|(of, _)| *of == cell);
    let residual = residual.map(|(_, residual)| format!("{residual:.1}")).unwrap_or_default();
    let (observed, predicted) = (thousands(returns.observed), significant(returns.predicted, 3));
    with_region(context, cell, [("Observed", observed), ("Predicted", predicted), ("Residual", residual)])
}

fn difference<'a>(own: &ViewContext<'a>, other: &ViewContext<'a>) -> Map<'a> {
    ratio_map([own, other], "Predicted returns", 0.05, |context| {
        let cells = context.prediction.returns_by_cell(context.view.fleet, context.period);
        cells.into_iter().map(|returns| returns.map_or(0.0, |returns| returns.predicted)).collect()
    })
}

fn table(request: &TableRequest) -> Result<Vec<u8>> {
    let prediction = request.predict()?;
    let grid = &prediction.setup.domain.grid;
    let cells = grid.cells().zip(prediction.returns_by_cell(request.fleet(), request.period));
    let rows = cells.filter_map(|(cell, returns)| Some((row![grid.centre(cell).lon, grid.centre(cell).lat], returns?)));
    Ok(with_residuals(&prediction, &["lon", "lat"], rows.collect(), |_| true))
}
