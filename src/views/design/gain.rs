//! Where one more release would help most.

use super::plan::site_map;
use crate::analysis::design::Gains;
use crate::project::{Project, design};
use crate::views::prelude::*;

impl Declaration<DesignView> for design_pane::Gain {
    const ABOUT: About = (
        "gain",
        "Next release",
        "How much one more release would lower the score, wherever it was made. The best places are tried cell by cell, and the rest in blocks.",
    );
    const VIEW: DesignView = DesignView {
        computes: &[computation::<Gains>()],
        read_out,
        ..DesignView::new(DesignKind::Map, |context| Ok(gains(context, context.computed()?).into()), table)
    };
}

impl Computed for Gains {
    fn compute(study: &Study, monitor: Monitor) -> Result<Self> {
        let Project { design, view, .. } = study.project();
        Self::new(&design::true_experiment(study)?, &design.targets, view.design.month, monitor)
    }
}

fn gains<'a>(context: &DesignContext<'a>, gains: &Gains) -> Map<'a> {
    let detail = format!("{} more tags in {}", thousands(gains.tags), gains.month.name());
    let mut map = site_map(context, context.heading(DesignPane::Gain, detail));
    let grid = &map.domain.grid;
    let best = gains.tried.first().filter(|_| gains.by_cell.len() == grid.len());
    let scale = ColourScale::linear(
        0.0,
        best.map_or(1.0, |(_, gain)| (100.0 * gain).max(1e-3)),
        Ramp::Viridis,
        context.colouring(DesignPane::Gain),
    );
    let cells = grid.cells().zip(&gains.by_cell).filter(|_| best.is_some());
    map.field = cells.filter_map(|(cell, gain)| Some((cell, scale.colour(100.0 * (*gain)?)))).collect();
    let brightest = scale.colour_at(1.0);
    let ring = |fill| Symbol::Disc { radius: 6.0, fill, outline: brightest.ink() };
    map.symbols.extend(best.map(|&(cell, _)| (cell, ring(Colour::CLEAR))));
    map.legend.symbols.push((ring(brightest), "Best place".into()));
    map.legend.bar = Some(("Fall in the score", "per cent", scale));
    map
}

fn read_out(context: &DesignContext, cell: Cell) -> Option<(String, String)> {
    let gain = (*context.computed::<Gains>().ok()?.by_cell.get(cell.0)?)?;
    Some(("Fall in the score".into(), format!("{}%", significant(100.0 * gain, 2))))
}

fn table(context: &DesignContext) -> Result<Tabulation> {
    let Gains { month, tags, tried, .. } = context.computed()?;
    let grid = &context.study.project().true_setup().domain.grid;
    let rows = tried.iter().map(|&(cell, gain)| {
        let [x, y] = grid.geometry.coordinates(grid.centre(cell));
        row![x, y, *month, *tags, 100.0 * gain]
    });
    let [x, y] = grid.geometry.axes();
    Ok(Tabulation::new(&[x, y, "month", "tags", "percent_fall_in_score"], rows))
}
