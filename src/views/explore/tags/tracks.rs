//! Archival tracks as the model smooths them, with their ellipses.

use std::sync::Arc;

use crate::data::Individuals;
use crate::likelihood::individual::{FixEstimate, Gaussian};
use crate::ocean::DAYS_PER_MONTH;
use crate::views::explore::layers::{MOST_DOTS, ellipse, mark, positions, stroke};
use crate::views::explore::rows::{date_and_months, of_model};
use crate::views::prelude::*;
use crate::views::tracks::colour_by_time;

impl Declaration<ExploreView> for pane::Tracks {
    const ABOUT: About = (
        "tracks",
        "Tracks",
        "Archival tracks as the model smooths them. Click one for its fixes, its filtered path and its 95% ellipses.",
    );
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<SmoothedTracks>()],
        uses: &[Selection::Track],
        applies: |study| study.survey().fixes().next().is_some(),
        ..ExploreView::new(Question::Where, Draw::Map(tracks), TABLE)
    };
}

const TABLE: Table = Table {
    uses: &[Selection::Track],
    ..Table::new(
        ("tracks", "Tracks", "Each fix that is used, with the filtered and the smoothed position and their errors."),
        table,
    )
};

/// More ellipses than this along a track are a blot.
const MOST_ELLIPSES: usize = 30;

struct SmoothedTracks {
    tags: Arc<Individuals>,
    /// The filtered and smoothed positions, by track and fix.
    paths: Vec<Vec<FixEstimate>>,
}

impl Computed for SmoothedTracks {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        let paths = of_model(study, crate::model::paths::paths)?;
        Ok(Self { paths, tags: study.survey().individuals.clone().unwrap_or_default() })
    }
}

fn tracks<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let Some(SmoothedTracks { tags, paths }) = context.computed() else { return context.excused() };
    let palette = context.theme.palette();
    let grid = &context.prediction.setup.domain.grid;
    let chosen = tags.tracks.iter().position(|track| Some(&track.name) == context.view.track.as_ref()).unwrap_or(0);
    let (track, path) = (&tags.tracks[chosen], &paths[chosen]);
    let days = DAYS_PER_MONTH * (track.fixes[path.len() - 1].time - track.fixes[0].time);
    let length = format!("{} fixes in {}", thousands(path.len() as f64), counted(days.round() as usize, "day"));
    let mut map = context.map(context.heading(format!("{} · {length} · {}", track.name, context.month.name())));

    let smoothed = |i: usize| positions(grid, paths[i].iter().map(|at| at.smoothed.mean));
    if context.style().tracks_by_time {
        let timed = |i: usize| {
            let fixes = &tags.tracks[i].fixes;
            smoothed(i).into_iter().zip(fixes.iter().map(|fix| DAYS_PER_MONTH * (fix.time - fixes[0].time))).collect()
        };
        let others = (0..tags.tracks.len()).filter(|&i| i != chosen).map(|i| (timed(i), 0.9));
        colour_by_time(&mut map, others.chain([(timed(chosen), 2.6)]).collect(), context.colouring());
        return map;
    }
    if tags.tracks.len() > 1 {
        let others = (0..tags.tracks.len()).filter(|&i| i != chosen).map(smoothed).collect();
        stroke(&mut map, "Other tracks", others, palette.quiet_text.faded(0.35), 1.0);
    }
    let ellipses = |position: fn(&FixEstimate) -> &Gaussian| {
        path.iter().step_by(path.len().div_ceil(MOST_ELLIPSES)).map(|at| ellipse(grid, position(at), 0.95)).collect()
    };
    stroke(&mut map, "Filtered", vec![positions(grid, path.iter().map(|at| at.filtered.mean))], mark_colour(6), 1.0);
    stroke(&mut map, "Filtered, 95%", ellipses(|at| &at.filtered), mark_colour(6).faded(0.45), 0.8);
    stroke(&mut map, "Smoothed", vec![smoothed(chosen)], palette.predicted, 2.0);
    stroke(&mut map, "Smoothed, 95%", ellipses(|at| &at.smoothed), palette.predicted.faded(0.6), 0.8);

    let fixes = positions(grid, track.fixes.iter().step_by(path.len().div_ceil(MOST_DOTS)).map(|fix| fix.at));
    mark(&mut map, "Fix", fixes, Symbol::Disc { radius: 1.5, fill: palette.observed, outline: Colour::CLEAR });
    let ring = Symbol::Disc { radius: 3.5, fill: Colour::CLEAR, outline: palette.caution };
    mark(&mut map, "Wild fix, left out", track.wild.clone(), ring);
    let triangle = Symbol::Triangle { radius: 6.0, fill: palette.release, outline: palette.page };
    mark(&mut map, "Start", positions(grid, [track.fixes[0].at]), triangle);
    let now = tags.tracks.iter().zip(paths).filter_map(|(track, path)| {
        Some(path[track.fixes.iter().position(|fix| fix.time as usize == context.month_index())?].smoothed.mean)
    });
    let dot = Symbol::Disc { radius: 3.2, fill: palette.text, outline: palette.page };
    mark(&mut map, "This month", positions(grid, now), dot);
    map
}

fn table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let SmoothedTracks { tags, paths } = SmoothedTracks::of(study)?;
    let grid = &study.project().setup.domain.grid;
    let place = |[east, north]: [f64; 2]| row![grid.position(east, north).lon, grid.position(east, north).lat];
    let with_error = |position: &Gaussian| {
        let [x, y] = position.variances().map(f64::sqrt);
        let errors = row![x * grid.width_at(position.mean[1]), y * grid.dy(), position.covariance.0[0][1] / (x * y)];
        [place(position.mean), errors].concat()
    };
    let mut header = Vec::from(["track", "date", "months", "lon", "lat"].map(String::from));
    for kind in ["filtered", "smoothed"] {
        header.extend(["lon", "lat", "sd_east", "sd_north", "correlation"].map(|name| format!("{kind}_{name}")));
    }
    let of_tracks = tags.tracks.iter().zip(&paths);
    let fixes = of_tracks.flat_map(|(track, path)| track.fixes.iter().zip(path).map(move |pair| (track, pair)));
    let rows = fixes.map(|(track, (fix, at))| {
        let when = date_and_months(study, fix.time);
        [row![&track.name], when, place(fix.at), with_error(&at.filtered), with_error(&at.smoothed)].concat()
    });
    Ok(to_csv(&header, rows))
}
