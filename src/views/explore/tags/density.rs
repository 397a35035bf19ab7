//! Tags at liberty in each cell: all of them, the residents, the migrants, and those of imaginary releases.

use std::borrow::Cow;

use ndarray::ArrayView1;

use crate::model::{ImaginaryRelease, Prediction};
use crate::project::Layer;
use crate::views::explore::difference::ratio_map;
use crate::views::explore::layers::{add_layers, arrows};
use crate::views::explore::read_out::with_flow;
use crate::views::explore::rows::{by_cell, month_index};
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Density {
    const ABOUT: About =
        ("density", "Tag density", "Tagged fish in each cell at the start of the month, on a log scale.");
    const VIEW: ExploreView = ExploreView {
        uses: &[Selection::Release],
        has_fields: true,
        difference: Some(difference),
        ..ExploreView::new(Draw::Map(density), TABLE)
    };
}

impl Declaration<ExploreView> for pane::Residents {
    const ABOUT: About = (
        "residents",
        "Residents",
        "The tagged fish that stay near their release, in each cell at the start of the month.",
    );
    const VIEW: ExploreView = ExploreView {
        uses: &[Selection::Release],
        needs: Need::Residents,
        ..ExploreView::new(Draw::Map(of_habit), TABLE)
    };
}

impl Declaration<ExploreView> for pane::Migrants {
    const ABOUT: About = ("migrants", "Migrants", "The tagged fish that are not residents, on the same scale.");
    const VIEW: ExploreView = ExploreView {
        uses: &[Selection::Release],
        needs: Need::Residents,
        ..ExploreView::new(Draw::Map(of_habit), TABLE)
    };
}

impl Declaration<ExploreView> for pane::Imagined {
    const ABOUT: About = ("imagined", "Imaginary tags", "Where tags would go from releases that you make up.");
    const VIEW: ExploreView = ExploreView {
        uses: &[Selection::Imaginary],
        read_out: read_out_imagined,
        ..ExploreView::new(Draw::Map(imagined), TABLE)
    };
}

const TABLE: Table = Table {
    uses: &[Selection::Imaginary],
    ..Table::new(
        (
            "density",
            "Density",
            "Tags, real and imaginary, in each water cell in one month, and any residents among them.",
        ),
        |request| Ok(table(request.study, &request.predict()?)),
    )
};

fn density<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let prediction = context.prediction;
    let month = context.month_index();
    let detail = format!("{} · {} tags at liberty", context.month.name(), thousands(prediction.budgets[month].alive));
    let mut map = density_map(context, context.heading(detail), density_scale(context), prediction.density.row(month));
    add_layers(&mut map, context);
    map
}

/// The map of the residents or of the migrants, as the pane says.
fn of_habit<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let month = context.month_index();
    let Some(residents) = context.prediction.residents.as_ref().map(|months| months.row(month)) else {
        let lack = Need::Residents.check(&context.prediction.setup).err().map(|lack| capitalised(&lack.to_string()));
        return context.map(context.heading(lack.unwrap_or_default()));
    };
    let all = context.prediction.density.row(month);
    let own = if context.pane == Pane::Residents { residents.to_owned() } else { &all - &residents };
    let [tags, whole] = [own.view(), all].map(|cells| cells.iter().map(|&tags| f64::from(tags)).sum::<f64>());
    let detail = format!("{} · {} of {} tags at liberty", context.month.name(), thousands(tags), thousands(whole));
    let mut map = density_map(context, context.heading(detail), density_scale(context), own.view());
    // Residents have no drift.
    map.arrows.take_if(|_| context.pane == Pane::Residents);
    add_layers(&mut map, context);
    map
}

/// A scale set by the data alone, so that a colour means the same in every month and all through a fit.
fn density_scale(context: &ViewContext) -> ColourScale {
    let per_cell = |p: &Prediction| {
        p.survey.releases.iter().map(|release| release.tags).sum::<f64>() / p.setup.domain.water().count() as f64
    };
    let high = 10f64.powf((3.0 * context.both().map(per_cell).fold(1e-3, f64::max)).log10().round());
    ColourScale::log(high / 1e3, high, Ramp::Magma, context.theme)
}

fn imagined<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let Prediction { imaginary_releases: releases, imaginary_density: density, .. } = context.prediction;
    let month = context.month_index();
    let released: f64 = releases.iter().filter(|release| release.month <= month).map(|release| release.tags).sum();
    let alive: f64 = density.row(month).iter().map(|&tags| f64::from(tags)).sum();
    let detail = match releases.is_empty() {
        true => "None yet: choose Release and click the sea".into(),
        false => format!("{} · {} of {} at liberty", context.month.name(), thousands(alive), thousands(released)),
    };
    let scale = ColourScale::log(0.01, 100.0, Ramp::Magma, context.theme);
    let mut map = density_map(context, context.heading(detail), scale, density.row(month));
    let palette = context.theme.palette();
    let mark = Symbol::Triangle { radius: 6.0, fill: palette.release, outline: palette.page };
    map.symbols = releases.iter().map(|release| (release.cell, mark)).collect();
    map.legend.symbols.push((mark, format!("{} imagined", thousands(ImaginaryRelease::TAGS))));
    map
}

fn density_map<'a>(
    context: &ViewContext<'a>,
    heading: Heading,
    scale: ColourScale,
    density: ArrayView1<f32>,
) -> Map<'a> {
    let mut map = context.map(heading);
    let scale = scale.melting_into(context.theme.palette().sea);
    let tags = |cell: Cell| f64::from(density[cell.0]);
    let occupied = map.domain.grid.cells().filter(|&cell| tags(cell) > scale.low);
    map.field = occupied.map(|cell| (cell, scale.colour(tags(cell)))).collect();
    map.legend.bar = Some(("Tags", "per cell", scale));
    let negative: Vec<Cell> = map.domain.grid.cells().filter(|&cell| tags(cell) < -scale.low).collect();
    if !negative.is_empty() {
        let colour = context.theme.palette().observed;
        map.field.extend(negative.into_iter().map(|cell| (cell, colour)));
        map.legend.symbols.push((Symbol::Swatch(TilePart::Whole, colour), "Negative".into()));
    }
    if context.view.layers.contains(&Layer::Arrows) {
        map.arrows = Some(arrows(context, Cow::Borrowed(context.prediction.flow(context.month)), 0.8));
    }
    map
}

fn read_out_imagined(context: &ViewContext, cell: Cell) -> ReadOut {
    let tags = context.prediction.imaginary_density[[context.month_index(), cell.0]];
    with_flow(context, cell, vec![("Tags".into(), significant(tags.into(), 3))], context.prediction.flow(context.month))
}

fn difference<'a>(own: &ViewContext<'a>, other: &ViewContext<'a>) -> Map<'a> {
    let tags = |context: &ViewContext| {
        context.prediction.density.row(context.month_index()).iter().map(|&tags| tags.into()).collect()
    };
    ratio_map([own, other], "Tags", density_scale(own).low, tags)
}

fn table(study: &Study, prediction: &Prediction) -> Vec<u8> {
    let header = ["region", "tags", "imaginary_tags", "residents"];
    let month = month_index(study);
    by_cell(study, &header[..header.len() - usize::from(prediction.residents.is_none())], |cell| {
        let kinds = [&prediction.density, &prediction.imaginary_density].into_iter().chain(&prediction.residents);
        let tags = kinds.map(|months| f64::from(months[[month, cell.0]]).into());
        [prediction.setup.domain.regions.get(cell).into()].into_iter().chain(tags).collect()
    })
}
