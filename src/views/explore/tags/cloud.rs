//! Where the model puts one recaptured fish.

use crate::model::paths::{self, RecaptureForecast};
use crate::ocean::DAYS_PER_MONTH;
use crate::views::explore::layers::{MOST_DOTS, ellipse, mark, positions, shade, stroke};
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
        applies: |study| study.survey().individuals.as_ref().is_some_and(|tags| tags.recoveries().next().is_some()),
        ..ExploreView::new(Question::Where, Draw::Map(cloud), TABLE)
    };
}

const TABLE: Table = Table {
    uses: &[Selection::Tag],
    ..Table::new(("cloud", "One tag's cloud", "The chance that one recaptured fish was in each water cell."), table)
};

impl Computed for RecaptureForecast {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        of_model(study, |setup, survey, table| {
            paths::recapture_forecast(setup, survey, table, study.project().view.tag.as_deref())
        })
    }
}

fn cloud<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let Some(forecast) = context.computed::<RecaptureForecast>() else { return context.excused() };
    let palette = context.theme.palette();
    let grid = &context.prediction.setup.domain.grid;
    let tag = &forecast.recovery;
    let cells = &forecast.cloud.cells;
    // Rounding must not make a likelier cell of one that mirrors the recapture's.
    let likelier: f64 = cells.iter().filter(|&&share| share > cells[tag.spot.cell.0] * (1.0 + 1e-9)).sum();
    let days = counted((DAYS_PER_MONTH * (tag.middle_time() - forecast.release.time)).round() as usize, "day");
    // An empty sum is -0, and adding 0 drops its sign.
    let likelier = percent((likelier + 0.0).min(0.999));
    let detail = format!("{} · {days} at liberty · {likelier} of the cloud is in likelier cells", tag.name);
    let mut map = context.map(context.heading(detail));
    let high = round_up(100.0 * cells.iter().copied().fold(1e-6, f64::max));
    let scale = ColourScale::linear(0.0, high, Ramp::Blues, context.colouring()).melting_into(palette.sea);
    shade(&mut map, |cell| scale.colour(100.0 * cells[cell.0]));
    map.legend.bar = Some(("Chance", "% per cell", scale));
    let recoveries = context.prediction.survey.individuals.iter().flat_map(|tags| tags.recoveries());
    let others: Vec<[f64; 2]> = recoveries.map(|(_, tag)| tag.spot.at).collect();
    let others = positions(grid, others.iter().copied().step_by(others.len().div_ceil(MOST_DOTS).max(1)));
    let dot = Symbol::Disc { radius: 1.0, fill: palette.quiet_text.faded(0.5), outline: Colour::CLEAR };
    mark(&mut map, "Other recaptures", others, dot);
    let mean_path = positions(grid, forecast.way.iter().map(|position| position.mean));
    stroke(&mut map, "Mean path", vec![mean_path], palette.release, 2.0);
    let ellipses = [0.5, 0.95].map(|share| ellipse(grid, &forecast.cloud.moments, share));
    stroke(&mut map, "50% and 95%", ellipses.into(), palette.text, 1.0);
    let triangle = Symbol::Triangle { radius: 6.5, fill: palette.release, outline: palette.page };
    mark(&mut map, "Release", positions(grid, [forecast.release.spot.at]), triangle);
    let disc = Symbol::Disc { radius: 5.5, fill: palette.predicted, outline: palette.text };
    mark(&mut map, "Its recapture", positions(grid, [tag.spot.at]), disc);
    map
}

fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    let chance = context.computed::<RecaptureForecast>().map(|forecast| forecast.cloud.cells[cell.0]);
    with_region(context, cell, chance.map(|chance| ("Chance", significant(100.0 * chance, 2) + "%")))
}

fn table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let RecaptureForecast { recovery, cloud, .. } = RecaptureForecast::of(study)?;
    let domain = &study.project().setup.domain;
    let rows = domain.water().map(|(cell, _)| {
        let at = domain.grid.centre(cell);
        row![recovery.name.as_str(), at.lon, at.lat, cloud.cells[cell.0], cell == recovery.spot.cell]
    });
    Ok(to_csv(&["tag", "lon", "lat", "probability", "caught_here"], rows))
}
