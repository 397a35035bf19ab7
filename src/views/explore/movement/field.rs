//! A covariate as the model takes it.

use std::sync::Arc;

use crate::data::{Covariate, Provenance};
use crate::ocean::Domain;
use crate::project::fields;
use crate::views::explore::layers::shade;
use crate::views::explore::read_out::{tags_and_flow, with_region};
use crate::views::explore::rows::{by_cell, month_index};
use crate::views::explore::scales::ranked;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Field {
    const ABOUT: About = ("field", "Field", "A covariate as the model takes it. Dots mark where a gap was filled.");
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<ShownField>()],
        uses: &[Selection::Field],
        has_fields: true,
        read_out,
        ..ExploreView::new(Question::Response, Draw::Map(field), TABLE)
    };
}

const TABLE: Table = Table {
    uses: &[Selection::Field],
    ..Table::new(
        ("field", "Field", "A covariate in each water cell in one month, and where its value came from."),
        table,
    )
};

pub struct ShownField {
    pub covariate: Arc<Covariate>,
    /// The covariate's values at sea, in order.
    sorted: Vec<f64>,
    /// By month, the share of the sea that the covariate's file covers.
    coverage: Vec<f64>,
}

impl ShownField {
    pub fn new(covariate: Arc<Covariate>, domain: &Domain) -> Self {
        Self { sorted: covariate.sorted(domain), coverage: covariate.coverage(domain), covariate }
    }
}

impl Computed for ShownField {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        let setup = &study.project().setup;
        Ok(Self::new(fields::covariate(study, &fields::shown_covariate(study), setup)?, &setup.domain))
    }
}

/// A diverging scale for a field that reaches well to both sides of 0, and otherwise a linear one.
pub fn field_scale(context: &ViewContext, shown: &ShownField) -> ColourScale {
    let (low, high) = (ranked(&shown.sorted, 0.01), ranked(&shown.sorted, 0.99));
    match low < -0.3 * high && high > -0.3 * low {
        true => ColourScale::either_side(round_up(0.9 * high.max(-low)), context.colouring()),
        false => {
            ColourScale::linear(low, high.max(low + 1e-6 * low.abs().max(1.0)), Ramp::Viridis, context.colouring())
                .dark_at_the_low_end()
        }
    }
}

fn field<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let Some(shown) = context.computed::<ShownField>() else {
        return context.excused();
    };
    let covariate = &shown.covariate;
    let frame = covariate.frame(context.month_index());
    let mut map = context.map(Heading::default());
    let mut values = map.domain.water().map(|(cell, _)| frame.values[cell.0]);
    let uniform = values.next().filter(|&first| values.all(|value| value == first));
    let everywhere = uniform.map_or(String::new(), |value| format!(" · {} everywhere", significant(value.into(), 4)));
    let coverage = percent(shown.coverage[context.month_index()]);
    // Neither the fit nor the tags have any bearing on a field, so it carries no caution about them.
    map.heading.title.clone_from(&covariate.name);
    map.heading.detail = format!("{} · covers {coverage} of the sea{everywhere}", context.month.name());
    let scale = field_scale(context, shown);
    shade(&mut map, |cell| scale.colour(frame.values[cell.0].into()));
    map.legend.bar = Some((&covariate.name, &covariate.unit, scale));
    for (source, colour) in [(Provenance::OtherCells, 0xff3d71), (Provenance::OtherMonths, 0xffa000)] {
        let colour = Colour::hex(colour);
        let filled = map.domain.water().filter(|(cell, _)| frame.provenance[cell.0] == source);
        let dots: Vec<_> = filled.map(|(cell, _)| (cell, TilePart::Middle, colour)).collect();
        if !dots.is_empty() {
            map.legend.symbols.push((Symbol::Swatch(TilePart::Middle, colour), source.label().into()));
        }
        map.counts.extend(dots);
    }
    map
}

fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    let Some(ShownField { covariate, .. }) = context.computed() else { return tags_and_flow(context, cell) };
    let frame = covariate.frame(context.month_index());
    let value = format!("{} {}", significant(frame.values[cell.0].into(), 4), covariate.unit);
    with_region(context, cell, [(&*covariate.name, value), ("Source", frame.provenance[cell.0].label().into())])
}

fn table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let covariate = ShownField::of(study)?.covariate;
    let frame = covariate.frame(month_index(study));
    let row = |cell: Cell| row![&covariate.name, f64::from(frame.values[cell.0]), frame.provenance[cell.0].key()];
    Ok(by_cell(study, &["covariate", "value", "source"], row))
}
