//! Where the model puts one recaptured fish.

use super::tracks::{MOST_DOTS, ellipse, line, mark, stroke};
use crate::model::paths::{self, RecaptureForecast};
use crate::ocean::DAYS_PER_MONTH;
use crate::views::explore::read_out::with_region;
use crate::views::explore::rows::of_model;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Cloud {
    const ABOUT: About = (
        "cloud",
        "One tag's cloud",
        "Where the model puts one recaptured fish, beside where it was caught. Click a recapture to choose it.",
    );
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<RecaptureForecast>()],
        uses: &[Selection::Tag],
        is_animated: false,
        read_out,
        ..ExploreView::new(Draw::Map(cloud), TABLE)
    };
}

pub const TABLE: Table = Table {
    uses: &[Selection::Tag],
    ..Table::new(
        ("cloud", "One tag's cloud", "The chance that one recaptured fish was in each water cell."),
        |request| table(request.study),
    )
};

impl Computed for RecaptureForecast {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        of_model(study, |setup, survey, table| paths::voyage(setup, survey, table, study.project().view.tag.as_deref()))
    }
}

fn cloud<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let Some(voyage) = context.computed::<RecaptureForecast>() else { return context.excused() };
    let (palette, grid, tag, cells) =
        (context.theme.palette(), &context.prediction.setup.domain.grid, &voyage.recovery, &voyage.cloud.cells);
    let likelier: f64 = cells.iter().filter(|&&share| share > cells[tag.spot.cell.0]).sum();
    let days = counted((DAYS_PER_MONTH * (tag.middle_time() - voyage.launch.time)).round() as usize, "day");
    let detail = format!(
        "{} · {days} at liberty · {} of the cloud is in likelier cells",
        tag.name,
        percent((likelier + 0.0).min(0.999))
    );
    let mut map = context.map(context.heading(detail));
    let high = round_up(100.0 * cells.iter().copied().fold(1e-6, f64::max));
    let scale = ColourScale::linear(0.0, high, Ramp::Blues, context.theme).melting_into(palette.sea);
    map.field = map.domain.water().map(|(cell, _)| (cell, scale.colour(100.0 * cells[cell.0]))).collect();
    map.key.bar = Some(("Chance", "% per cell", scale));
    let others: Vec<[f64; 2]> = context
        .prediction
        .survey
        .individuals
        .iter()
        .flat_map(|tags| tags.recoveries())
        .map(|(_, tag)| tag.spot.at)
        .collect();
    let others = line(grid, others.iter().copied().step_by(others.len().div_ceil(MOST_DOTS).max(1)));
    mark(
        &mut map,
        "Other recaptures",
        others,
        Symbol::Disc { radius: 1.0, fill: palette.quiet_text.faded(0.5), outline: Colour::CLEAR },
    );
    stroke(
        &mut map,
        "Mean path",
        vec![line(grid, voyage.way.iter().map(|position| position.mean))],
        palette.release,
        2.0,
    );
    stroke(
        &mut map,
        "50% and 95%",
        [0.5, 0.95].map(|share| ellipse(grid, &voyage.cloud.moments, share)).into(),
        palette.text,
        1.0,
    );
    mark(
        &mut map,
        "Release",
        line(grid, [voyage.launch.spot.at].into_iter()),
        Symbol::Triangle { radius: 6.5, fill: palette.release, outline: palette.page },
    );
    mark(
        &mut map,
        "Its recapture",
        line(grid, [tag.spot.at].into_iter()),
        Symbol::Disc { radius: 5.5, fill: palette.predicted, outline: palette.text },
    );
    map
}

fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    let chance = context.computed::<RecaptureForecast>().map(|forecast| forecast.cloud.cells[cell.0]);
    with_region(context, cell, chance.map(|chance| ("Chance", significant(100.0 * chance, 2) + "%")))
}

fn table(study: &Study) -> Result<Vec<u8>> {
    let (voyage, domain) = (RecaptureForecast::of(study)?, &study.project().setup.domain);
    let rows = domain.water().map(|(cell, _)| {
        let (at, tag) = (domain.grid.centre(cell), &voyage.recovery);
        vec![
            tag.name.as_str().into(),
            at.lon.into(),
            at.lat.into(),
            voyage.cloud.cells[cell.0].into(),
            (cell == tag.spot.cell).into(),
        ]
    });
    Ok(to_csv(&["tag", "lon", "lat", "probability", "caught_here"], rows))
}
