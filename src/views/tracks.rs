//! Tracks coloured by time, for the maps of the data and of the model alike.

use crate::ocean::Position;
use crate::views::prelude::*;

/// Steps of one colour are drawn together, so the scale is cut into this many.
const SHADES: f64 = 32.0;

/// Draws tracks, each with its width. A track is its places, each with the days since the first.
pub fn colour_by_time(map: &mut Map, tracks: Vec<(Vec<(Position, f64)>, f32)>, colouring: Colouring) {
    let longest = tracks.iter().filter_map(|(track, _)| track.last()).map(|&(_, days)| days).fold(1.0, f64::max);
    let scale = ColourScale::linear(0.0, longest.ceil(), Ramp::Plasma, colouring).for_values_up_to(longest);
    let shade = |days: f64| (scale.share(days) * SHADES).round();
    for (track, width) in tracks {
        let mut reached = None;
        for run in track.chunk_by(|a, b| shade(a.1) == shade(b.1)) {
            let path: Vec<Position> = reached.into_iter().chain(run.iter().map(|&(at, _)| at)).collect();
            reached = path.last().copied();
            map.plotted.paths.push((vec![path], scale.colour_at(shade(run[0].1) / SHADES), width));
        }
    }
    map.legend.bar = Some(("Time at liberty", "days", scale));
}
