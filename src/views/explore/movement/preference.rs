//! The habitat preference that splines give.

use super::flow;
use crate::model::Quantity;
use crate::views::explore::layers::{arrows, shade};
use crate::views::explore::read_out::{tags, with_flow};
use crate::views::explore::scales::scale_top;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Preference {
    const ABOUT: About =
        ("preference", "Preference", "The habitat preference that splines give, with the advection up its gradient.");
    const VIEW: ExploreView = ExploreView {
        needs: Need::Preference,
        has_fields: true,
        read_out,
        ..ExploreView::new(Question::Response, Draw::Map(preference), flow::TABLE)
    };
}

/// The left of Mildenberger and Nielsen's Figure 8, with the arrows of their Figure 9.
fn preference<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let Some(cells) = context.preference() else {
        return context.map(context.heading("None: choose splines of preference".into()));
    };
    let mut map = context.map(context.heading(context.flow_name()));
    let top = |context: &ViewContext| {
        let preferences = context.prediction.preferences.as_ref();
        scale_top(context, |flow, cell| preferences.map_or(0.0, |all| all[[flow, cell.0]].abs()))
    };
    let top = context.other().iter().chain([context]).map(top).fold(100.0, f64::max);
    let scale = ColourScale::either_side(top, context.colouring());
    let arrows = arrows(context, context.flow(), 1.0);
    let sea = context.theme.palette().sea;
    shade(&mut map, |cell| sea.towards(scale.colour(cells[cell.0]), arrows.opacity[cell.0]));
    map.legend.bar = Some(("Preference", Quantity::D.unit(context.geometry()), scale));
    map.arrows = Some(arrows);
    map
}

fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    let unit = context.geometry().diffusion_unit();
    let own =
        context.preference().map(|cells| ("Preference".into(), format!("{} {unit}", significant(cells[cell.0], 3))));
    with_flow(context, cell, own.into_iter().chain(tags(context, cell)).collect(), &context.flow())
}
