//! A field before and after smoothing, and the contours of both: Figure 6 of Mildenberger and Nielsen (2022).

use std::sync::Arc;

use super::field::{ShownField, field_scale};
use crate::data::{Covariate, Smoothing};
use crate::ocean::{Domain, Position};
use crate::project::fields::{self, Field};
use crate::views::explore::layers::{shade, stroke};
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
        applies: |study| study.project().fields.iter().any(|field| field.smoothing != Smoothing::None),
        ..ExploreView::new(Question::Response, Draw::Maps(maps), TABLE)
    };
}

const TABLE: Table = Table {
    uses: &[Selection::Field],
    ..Table::new(
        (
            "smoothing",
            "Raw and smooth field",
            "A field before and after smoothing, and its gradient, in each water cell in one month.",
        ),
        table,
    )
};

/// A field as its cells' means, and as it is smoothed.
struct RawAndSmooth {
    raw: ShownField,
    smooth: Arc<Covariate>,
    /// The name of the smoothing.
    method: String,
}

impl Computed for RawAndSmooth {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        let setup = &study.project().setup;
        let field = study.field(&fields::shown_covariate(study))?;
        let unsmoothed =
            || Problem::new(format!("{} is not smoothed", field.name), "Choose a smoothing among its options");
        let method = field.smoothing_name().ok_or_else(unsmoothed)?;
        let raw = Field { smoothing: Smoothing::None, radius: None, ..field.clone() };
        let raw = ShownField::new(fields::read_field(study, &raw, setup)?, &setup.domain);
        Ok(Self { raw, smooth: fields::read_field(study, field, setup)?, method })
    }
}

/// The raw field, the smooth field and their contours; or one map that says why there are none.
fn maps<'a>(context: &ViewContext<'a>) -> Vec<Map<'a>> {
    let Some(compared) = context.computed::<RawAndSmooth>() else {
        return vec![context.excused()];
    };
    let name = &compared.smooth.name;
    let palette = context.theme.palette();
    let scale = field_scale(context, &compared.raw);
    let [raw, smooth] =
        [&compared.raw.covariate, &compared.smooth].map(|covariate| &covariate.frame(context.month_index()).values);
    let titled = |title: String, detail: String| {
        context.map(Heading { title, detail: format!("{} · {detail}", context.month.name()), ..Heading::default() })
    };
    let shaded = |mut map: Map<'a>, values: &[f32]| {
        shade(&mut map, |cell| scale.colour(values[cell.0].into()));
        map.legend.bar = Some((name, &compared.smooth.unit, scale));
        map
    };
    let step = round_up((scale.high - scale.low) / 12.0);
    let levels = Vec::from_iter(multiples(scale.low, scale.high, step));
    let domain = &context.prediction.setup.domain;
    let squares: Vec<f64> = domain.water().map(|(cell, _)| f64::from(raw[cell.0] - smooth[cell.0]).powi(2)).collect();
    let apart = significant((squares.iter().sum::<f64>() / squares.len() as f64).sqrt(), 2);
    let mut both = titled("Contours".into(), format!("every {} {}", round_number(step), compared.smooth.unit));
    let contours = |values: &[f32]| levels.iter().flat_map(|&level| contour(domain, values, level)).collect();
    stroke(&mut both, "Raw", contours(raw), palette.observed, 1.0);
    stroke(&mut both, "Smooth", contours(smooth), palette.predicted, 1.8);
    let raw_map = titled(format!("{name}, raw"), "means of the cells".into());
    let detail = format!("{} · {apart} from the raw", capitalised(&compared.method));
    vec![shaded(raw_map, raw), shaded(titled(format!("{name}, smooth"), detail), smooth), both]
}

/// The pieces of the contour at one level, by marching squares between the centres of water cells.
fn contour(domain: &Domain, values: &[f32], level: f64) -> Vec<Vec<Position>> {
    let grid = &domain.grid;
    let mut pieces = Vec::new();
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
    let Some(RawAndSmooth { raw, smooth, .. }) = context.computed() else { return with_region(context, cell, []) };
    with_region(context, cell, [("Raw", value(&raw.covariate)), ("Smooth", value(smooth))])
}

fn table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let compared = RawAndSmooth::of(study)?;
    let grid = &study.project().setup.domain.grid;
    let [raw, smooth] =
        [&compared.raw.covariate, &compared.smooth].map(|covariate| covariate.frame(month_index(study)));
    Ok(by_cell(study, &["raw", "smooth", "gradient_east", "gradient_north"], |cell| {
        let sides = [grid.dx(grid.column_and_row(cell).1), grid.dy()];
        let slope = |axis: usize| smooth.slopes.as_ref().map(|slopes| f64::from(slopes[axis][cell.0]) / sides[axis]);
        row![f64::from(raw.values[cell.0]), f64::from(smooth.values[cell.0]), slope(0), slope(1)]
    }))
}
