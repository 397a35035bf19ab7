//! Advection over diffusion.

use crate::model::{Prediction, Quantity};
use crate::ocean::{Component, Flow};
use crate::views::explore::difference::ratio_map;
use crate::views::explore::layers::{arrows, shade, visibility};
use crate::views::explore::read_out::{tags, with_flow};
use crate::views::explore::rows::by_cell;
use crate::views::explore::scales::{over_all_seasons, ranked};
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Movement {
    const ABOUT: About = (
        "movement",
        "Movement",
        "Advection as arrows over diffusion as colour. Both fade where the tags have not been.",
    );
    const VIEW: ExploreView = ExploreView {
        has_fields: true,
        read_out,
        difference: Some(difference),
        ..ExploreView::new(Question::Movement, Draw::Map(movement), TABLE)
    };
}

pub const TABLE: Table = Table::new(
    (
        "movement",
        "Movement",
        "u, v, D and the Peclet number in each water cell and season; with covariates, in one month and with any preference.",
    ),
    |request| Ok(table(request.study, &request.predict()?)),
);

fn movement<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let sea = context.theme.palette().sea;
    let mut map = context.map(context.heading(context.flow_name()));
    let values = over_all_seasons(context, |flow, cell| flow[Component::D][cell.0].max(1.0));
    let (low, high) = (ranked(&values, 0.01), ranked(&values, 0.99));
    let widen = (4.0 * low / high).sqrt().max(1.0);
    let (low, high) = (round_down(low / widen), round_up(high * widen));
    let scale = ColourScale::log(low, high, Ramp::Blues, context.colouring());
    let arrows = arrows(context, context.flow(), 1.0);
    shade(&mut map, |cell| sea.towards(scale.colour(arrows.flow[Component::D][cell.0]), arrows.opacity[cell.0]));
    let quantity = if context.prediction.setup.refinements.is_anisotropic { "Dx" } else { "Diffusion" };
    map.legend.bar = Some((quantity, Quantity::D.unit(context.geometry()), scale));
    let faded = sea.towards(scale.colour_at(0.7), visibility(0.0));
    map.legend.symbols.push((Symbol::Swatch(TilePart::Whole, faded), "Faded: few tags".into()));
    map.arrows = Some(arrows);
    map
}

fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    with_flow(context, cell, tags(context, cell), &context.flow())
}

fn difference<'a>(own: &ViewContext<'a>, other: &ViewContext<'a>) -> Map<'a> {
    let mut map = ratio_map([own, other], "Diffusion", 1e-9, |context| context.flow()[Component::D].into());
    if map.legend.bar.is_some() {
        let mut arrows = arrows(own, own.flow(), 1.0);
        for part in [Component::U, Component::V] {
            arrows.flow.to_mut()[part].iter_mut().zip(&other.flow()[part]).for_each(|(own, other)| *own -= other);
        }
        for (cell, colour) in &mut map.field {
            *colour = own.theme.palette().sea.towards(*colour, arrows.opacity[cell.0]);
        }
        map.arrows = Some(arrows);
        map.heading.detail += "; arrows are the first less the second";
    }
    map
}

/// The movement by season; or where covariates change it from month to month, in the month in view.
fn table(study: &Study, prediction: &Prediction) -> Vec<u8> {
    let setup = &prediction.setup;
    let of_cell = |flow: &Flow, cell: Cell| {
        let [u, v, d] = Component::ALL.map(|part| flow[part][cell.0]);
        row![u, v, d, prediction.peclet(flow, cell)]
    };
    if setup.movement.is_driven() || setup.covariate_names().next().is_some() {
        let flow = prediction.flow(study.month());
        return by_cell(study, &["u", "v", "D", "peclet", "preference", "Dy"], |cell| {
            let preference = prediction.preference(study.month()).map(|cells| cells[cell.0]);
            [of_cell(flow, cell), row![preference, flow.northward_diffusion()[cell.0]]].concat()
        });
    }
    let places = setup.seasons.all().flat_map(|season| setup.domain.water().map(move |place| (season, place)));
    let rows = places.map(|(season, (cell, region))| {
        let flow = &prediction.flows[season.index()];
        let at = setup.domain.grid.centre(cell);
        [row![season, at.lon, at.lat, region], of_cell(flow, cell), row![flow.northward_diffusion()[cell.0]]].concat()
    });
    to_csv(&["season", "lon", "lat", "region", "u", "v", "D", "peclet", "Dy"], rows)
}
