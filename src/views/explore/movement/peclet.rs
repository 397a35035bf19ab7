//! Where the grid is too coarse for the advection.

use super::flow;
use crate::likelihood::Engine;
use crate::model::SAFE_PECLET;
use crate::views::explore::read_out::{tags, with_flow};
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Peclet {
    const ABOUT: About = (
        "peclet",
        "Peclet number",
        "Advection against diffusion across a cell. Above 2 the grid is too coarse for them.",
    );
    const VIEW: ExploreView = ExploreView {
        read_out,
        applies: |study| study.project().setup.engine == Engine::Cohort,
        ..ExploreView::new(Question::Trust, Draw::Map(peclet), flow::TABLE)
    };
}

fn peclet<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let prediction = context.prediction;
    let palette = context.theme.palette();
    let flow = prediction.flow(context.month);
    let numbers: Vec<_> =
        prediction.setup.domain.water().map(|(cell, _)| (cell, prediction.peclet(flow, cell))).collect();
    let steep = numbers.iter().filter(|(_, number)| *number > SAFE_PECLET).count();
    let mut map =
        context.map(context.heading(format!("{} · above 2 in {}", context.season_name(), counted(steep, "cell"))));
    let scale = ColourScale::ratio_about(SAFE_PECLET, 10.0, context.colouring());
    map.field = numbers.into_iter().map(|(cell, number)| (cell, scale.colour(number))).collect();
    map.legend.bar = Some(("Peclet number", "above 2: too coarse", scale));
    let dot = Symbol::Disc { radius: 2.0, fill: palette.caution, outline: palette.page };
    map.symbols = prediction.negative_cells().into_iter().map(|cell| (cell, dot)).collect();
    map.legend.symbols.extend((!map.symbols.is_empty()).then(|| (dot, "Goes negative".into())));
    map
}

fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    let flow = context.prediction.flow(context.month);
    let number = ("Peclet number".into(), significant(context.prediction.peclet(flow, cell), 2));
    with_flow(context, cell, [tags(context, cell), vec![number]].concat(), flow)
}
