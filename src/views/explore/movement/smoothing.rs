//! A field before and after smoothing, and the contours of both: Figure 6 of Mildenberger and Nielsen (2022).

use std::sync::Arc;

use super::field::{ShownField, field_scale};
use crate::data::{Covariate, Smoothing};
use crate::ocean::{Domain, Position};
use crate::project::fields::{self, Field};
use crate::views::explore::layers::shade;
use crate::views::explore::read_out::with_region;
use crate::views::explore::rows::{by_cell, month_index};
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Smoothing {
    const ABOUT: About = (
        "smoothing",
        "Raw and smooth field",
        "A field's cell means beside its smoothed form, and the contours of both.",
    );
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<RawAndSmooth>()],
        uses: &[Selection::Field],
        read_out,
        ..ExploreView::new(Draw::Maps(maps), TABLE)
    };
}

pub const TABLE: Table = Table {
    uses: &[Selection::Field],
    ..Table::new(
        (
            "smoothing",
            "Raw and smooth field",
            "A field before and after smoothing, and its gradient, in each water cell in one month.",
        ),
        |request| table(request.study),
    )
};

/// A field as its cells' means and as it is smoothed, with the name of the way.
pub struct RawAndSmooth {
    pub raw: ShownField,
    pub smooth: Arc<Covariate>,
    pub way: String,
}

impl Computed for RawAndSmooth {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        let (field, setup) = (study.field(&fields::shown_covariate(study))?, &study.project().setup);
        let unsmoothed =
            || Problem::new(format!("{} is not smoothed", field.name), "Choose a smoothing among its options");
        let way = field.smoothing_name().ok_or_else(unsmoothed)?;
        let raw =
            fields::read_field(study, &Field { smoothing: Smoothing::None, radius: None, ..field.clone() }, setup)?;
        Ok(RawAndSmooth {
            raw: ShownField::new(raw, &setup.domain),
            smooth: fields::read_field(study, field, setup)?,
            way,
        })
    }
}

/// There is at least one.
fn maps<'a>(context: &ViewContext<'a>) -> Vec<Map<'a>> {
    let Some(compared) = context.computed::<RawAndSmooth>() else {
        return vec![context.excused()];
    };
    let (name, palette, scale) = (&compared.smooth.name, context.theme.palette(), field_scale(context, &compared.raw));
    let [raw, smooth] =
        [&compared.raw.covariate, &compared.smooth].map(|covariate| &covariate.frame(context.month_index()).values);
    let titled = |title: String, detail: String| {
        context.map(Heading { title, detail: format!("{} · {detail}", context.month.name()), ..Heading::default() })
    };
    let shaded = |mut map: Map<'a>, values: &[f32]| {
        shade(&mut map, |cell| scale.colour(values[cell.0].into()));
        map.key.bar = Some((name, &compared.smooth.unit, scale));
        map
    };
    let step = round_up((scale.high - scale.low) / 12.0);
    let (levels, domain) = (Vec::from_iter(multiples(scale.low, scale.high, step)), &context.prediction.setup.domain);
    let squares: Vec<f64> = domain.water().map(|(cell, _)| f64::from(raw[cell.0] - smooth[cell.0]).powi(2)).collect();
    let apart = significant((squares.iter().sum::<f64>() / squares.len() as f64).sqrt(), 2);
    let mut both = titled("Contours".into(), format!("every {} {}", round_number(step), compared.smooth.unit));
    for (values, label, colour, width) in
        [(raw, "Raw", palette.observed, 1.0), (smooth, "Smooth", palette.predicted, 1.8)]
    {
        both.plotted.paths.push((
            levels.iter().flat_map(|&level| contour(domain, values, level)).collect(),
            colour,
            width,
        ));
        both.key.symbols.push((Symbol::Line(colour, width), label.into()));
    }
    vec![
        shaded(titled(format!("{name}, raw"), "means of the cells".into()), raw),
        shaded(
            titled(format!("{name}, smooth"), format!("{} · {apart} from the raw", capitalised(&compared.way))),
            smooth,
        ),
        both,
    ]
}

/// By marching squares, between the centres of water cells.
fn contour(domain: &Domain, values: &[f32], level: f64) -> Vec<Vec<Position>> {
    let (grid, mut pieces) = (&domain.grid, Vec::new());
    for cell in grid.cells() {
        let corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
            .map(|(east, north)| grid.neighbour(cell, east, north).filter(|&corner| domain.is_water(corner)));
        let crossing = |side: usize| {
            let ends = [corners[side]?, corners[(side + 1) % 4]?];
            let [a, b] = ends.map(|end| f64::from(values[end.0]) - level);
            let [from, to] = ends.map(|end| grid.centre(end));
            let along = |from: f64, to: f64| from + (to - from) * a / (a - b);
            ((a < 0.0) != (b < 0.0)).then(|| Position { lon: along(from.lon, to.lon), lat: along(from.lat, to.lat) })
        };
        pieces.extend((0..4).filter_map(crossing).collect::<Vec<_>>().chunks_exact(2).map(<[Position]>::to_vec));
    }
    pieces
}

fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    let value = |field: &Covariate| format!("{} {}", significant(field.at(context.month_index(), cell), 4), field.unit);
    let both = context
        .computed()
        .map(|both: &RawAndSmooth| [("Raw", value(&both.raw.covariate)), ("Smooth", value(&both.smooth))]);
    with_region(context, cell, both.into_iter().flatten())
}

fn table(study: &Study) -> Result<Vec<u8>> {
    let (compared, grid) = (RawAndSmooth::of(study)?, &study.project().setup.domain.grid);
    let [raw, smooth] =
        [&compared.raw.covariate, &compared.smooth].map(|covariate| covariate.frame(month_index(study)));
    Ok(by_cell(study, &["raw", "smooth", "gradient_east", "gradient_north"], |cell| {
        let sides = [grid.dx(grid.column_and_row(cell).1), grid.dy()];
        let slope =
            |axis: usize| smooth.slopes.as_ref().map(|slopes| f64::from(slopes[axis][cell.0]) / sides[axis]).into();
        vec![f64::from(raw.values[cell.0]).into(), f64::from(smooth.values[cell.0]).into(), slope(0), slope(1)]
    }))
}
