//! Archival tracks as the model smooths them, with their ellipses.

use std::sync::Arc;

use crate::data::Individuals;
use crate::likelihood::individual::{FixEstimate, Gaussian};
use crate::ocean::{DAYS_PER_MONTH, Day, Grid, Position};
use crate::views::explore::rows::of_model;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Tracks {
    const ABOUT: About = (
        "tracks",
        "Tracks",
        "Archival tracks as the model smooths them. Click one for its fixes, its filtered path and its 95% ellipses.",
    );
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<SmoothedTracks>()],
        uses: &[Selection::Track],
        ..ExploreView::new(Draw::Map(tracks), TABLE)
    };
}

pub const TABLE: Table = Table {
    uses: &[Selection::Track],
    ..Table::new(
        ("tracks", "Tracks", "Each fix that is used, with the filtered and the smoothed position and their errors."),
        |request| table(request.study),
    )
};

/// More than these are a blot.
const MOST_ELLIPSES: usize = 30;

pub const MOST_DOTS: usize = 1500;

pub struct SmoothedTracks {
    pub tags: Arc<Individuals>,
    /// By track and fix.
    pub located: Vec<Vec<FixEstimate>>,
}

impl Computed for SmoothedTracks {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        Ok(SmoothedTracks {
            located: of_model(study, crate::model::paths::paths)?,
            tags: study.survey().individuals.clone().unwrap_or_default(),
        })
    }
}

pub fn line(grid: &Grid, places: impl Iterator<Item = [f64; 2]>) -> Vec<Position> {
    places.map(|[east, north]| grid.position(east, north)).collect()
}

pub fn ellipse(grid: &Grid, position: &Gaussian, share: f64) -> Vec<Position> {
    line(grid, position.ellipse(share, 36))
}

pub fn stroke(map: &mut Map, label: &str, paths: Vec<Vec<Position>>, colour: Colour, width: f32) {
    map.plotted.paths.push((paths, colour, width));
    map.key.symbols.push((Symbol::Line(colour, width), label.into()));
}

pub fn mark(map: &mut Map, label: &str, places: Vec<Position>, symbol: Symbol) {
    map.key.symbols.extend((!places.is_empty()).then(|| (symbol, label.into())));
    map.plotted.spots.extend(places.into_iter().map(|at| (at, symbol)));
}

fn tracks<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let Some(paths) = context.computed::<SmoothedTracks>() else { return context.excused() };
    let (tracks, palette, grid) = (&paths.tags.tracks, context.theme.palette(), &context.prediction.setup.domain.grid);
    let chosen = tracks.iter().position(|track| Some(&track.name) == context.view.track.as_ref()).unwrap_or(0);
    let (track, path) = (&tracks[chosen], &paths.located[chosen]);
    let days = DAYS_PER_MONTH * (track.fixes[path.len() - 1].time - track.fixes[0].time);
    let detail = format!(
        "{} · {} fixes in {} · {}",
        track.name,
        thousands(path.len() as f64),
        counted(days.round() as usize, "day"),
        context.month.name()
    );
    let mut map = context.map(context.heading(detail));
    let smoothed = |i: usize| line(grid, paths.located[i].iter().map(|at| at.smoothed.mean));
    if tracks.len() > 1 {
        stroke(
            &mut map,
            "Other tracks",
            (0..tracks.len()).filter(|&i| i != chosen).map(smoothed).collect(),
            palette.quiet_text.faded(0.35),
            1.0,
        );
    }
    let some = || path.iter().step_by(path.len().div_ceil(MOST_ELLIPSES));
    stroke(&mut map, "Filtered", vec![line(grid, path.iter().map(|at| at.filtered.mean))], mark_colour(6), 1.0);
    stroke(
        &mut map,
        "Filtered, 95%",
        some().map(|at| ellipse(grid, &at.filtered, 0.95)).collect(),
        mark_colour(6).faded(0.45),
        0.8,
    );
    stroke(&mut map, "Smoothed", vec![smoothed(chosen)], palette.predicted, 2.0);
    stroke(
        &mut map,
        "Smoothed, 95%",
        some().map(|at| ellipse(grid, &at.smoothed, 0.95)).collect(),
        palette.predicted.faded(0.6),
        0.8,
    );
    let fixes = line(grid, track.fixes.iter().step_by(path.len().div_ceil(MOST_DOTS)).map(|fix| fix.at));
    mark(&mut map, "Fix", fixes, Symbol::Disc { radius: 1.5, fill: palette.observed, outline: Colour::CLEAR });
    mark(
        &mut map,
        "Wild fix, left out",
        track.wild.clone(),
        Symbol::Disc { radius: 3.5, fill: Colour::CLEAR, outline: palette.caution },
    );
    mark(
        &mut map,
        "Start",
        line(grid, [track.fixes[0].at].into_iter()),
        Symbol::Triangle { radius: 6.0, fill: palette.release, outline: palette.page },
    );
    let now = tracks.iter().zip(&paths.located).filter_map(|(track, path)| {
        Some(path[track.fixes.iter().position(|fix| fix.time as usize == context.month_index())?].smoothed.mean)
    });
    mark(
        &mut map,
        "This month",
        line(grid, now),
        Symbol::Disc { radius: 3.2, fill: palette.text, outline: palette.page },
    );
    map
}

/// The date, and the months since the model's start.
pub fn when(study: &Study, time: f64) -> [Value; 2] {
    [Day::after_months(study.project().setup.period.first, time + 1e-9).map(|day| day.to_string()).into(), time.into()]
}

fn table(study: &Study) -> Result<Vec<u8>> {
    let (paths, grid) = (SmoothedTracks::of(study)?, &study.project().setup.domain.grid);
    let place =
        |[east, north]: [f64; 2]| [grid.position(east, north).lon, grid.position(east, north).lat].map(Value::from);
    let with_error = |position: &Gaussian| {
        let ([x, y], sides) = (position.variances().map(f64::sqrt), [grid.width_at(position.mean[1]), grid.dy()]);
        let errors = [x * sides[0], y * sides[1], position.covariance.0[0][1] / (x * y)].map(Value::from);
        [&place(position.mean)[..], &errors].concat()
    };
    let of_kind = |kind| ["lon", "lat", "sd_east", "sd_north", "correlation"].map(|name| format!("{kind}_{name}"));
    let names = ["filtered", "smoothed"].map(of_kind);
    let header: Vec<&str> = ["track", "date", "months", "lon", "lat"]
        .into_iter()
        .chain(names.iter().flatten().map(String::as_str))
        .collect();
    let fixes = paths
        .tags
        .tracks
        .iter()
        .zip(&paths.located)
        .flat_map(|(track, path)| track.fixes.iter().zip(path).map(move |pair| (track, pair)));
    let rows = fixes.map(|(track, (fix, at))| {
        [
            &[track.name.as_str().into()][..],
            &when(study, fix.time),
            &place(fix.at),
            &with_error(&at.filtered),
            &with_error(&at.smoothed),
        ]
        .concat()
    });
    Ok(to_csv(&header, rows))
}
