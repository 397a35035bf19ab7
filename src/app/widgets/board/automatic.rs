//! The arrangement that makes the data largest, for a board that its user has not arranged.

use crate::plot::{Camera, Figure, Heading, Map, Point, Rect};
use crate::project::{Arrangement, Tile};

/// A tile, with its figure unless it is the table.
pub struct Candidate<'a> {
    pub tile: Tile,
    pub figure: Option<&'a Figure<'a>>,
    /// Whether it is a map that only goes with others, as the ratio of two fits does.
    pub is_secondary: bool,
}

impl Candidate<'_> {
    fn is_chief_map(&self) -> bool {
        matches!(self.figure, Some(Figure::Map(_))) && !self.is_secondary
    }

    /// How well a size serves the tile, as a logarithm. A map gains from all the room that its data can fill. Anything
    /// else loses steeply below the size at which it can be read, and gains little above it.
    fn merit(&self, size @ [width, height]: Point) -> f32 {
        let against = |[least_width, least_height]: Point| {
            let [across, down] = [width / least_width, height / least_height];
            let (tight, loose) = (across.min(down), across.max(down));
            // Once it can be read, room in one direction alone is still worth something.
            if tight < 1.0 { tight } else { tight * (loose / tight).powf(0.25) }
        };
        let (ease, gain) = match self.figure {
            Some(Figure::Map(map)) => {
                let view = Map::projection(map.domain, Rect::sized([0.0; 2], size), Camera::default());
                let data = view.rect(map.domain.grid.extent());
                let weight = if self.is_secondary { 0.4 } else { 1.0 };
                return weight * data.area().max(1e-3).ln();
            }
            Some(Figure::Charts(charts)) => (charts.ease(size), 0.7),
            Some(Figure::Chart(_)) => (against([340.0, 210.0]), 0.7),
            Some(Figure::Matrix(_)) => (against([420.0, 330.0]), 0.7),
            Some(Figure::Shares(shares)) => (against(shares.natural_size().map(|side| (0.7 * side).min(520.0))), 0.3),
            Some(Figure::Tabular(table)) => {
                let [across, down] = table.least_size();
                (against([across.clamp(300.0, 700.0), down.clamp(Heading::HEIGHT + 70.0, 280.0)]), 0.05)
            }
            None => (against([720.0, 270.0]), 0.4),
        };
        ease.max(1e-3).ln() * if ease < 1.0 { 4.0 } else { gain }
    }
}

/// Two grids, side by side or one above the other. The first has the chief maps, or all the maps, or all but the
/// tables, or the first tile alone.
pub fn arrange(tiles: &[Candidate], room: Point) -> Option<Arrangement> {
    let splits: [&dyn Fn(&Candidate) -> bool; 4] = [
        &|tile| tile.is_chief_map(),
        &|tile| matches!(tile.figure, Some(Figure::Map(_))),
        &|tile| !matches!(tile.figure, None | Some(Figure::Tabular(_))),
        // Maps that are to be compared must be of one size.
        &|tile| tile.tile == tiles[0].tile && !tiles[1..].iter().any(Candidate::is_chief_map),
    ];
    let mut options: Vec<(f32, Arrangement)> = Vec::from_iter(best_grid(&tiles.iter().collect::<Vec<_>>(), room));
    for is_first in splits {
        let (first, second): (Vec<&Candidate>, Vec<&Candidate>) = tiles.iter().partition(|tile| is_first(tile));
        for (axis, share) in
            [0, 1].into_iter().flat_map(|axis| (4..=17).map(move |twentieths| (axis, twentieths as f32 / 20.0)))
        {
            let block = |tiles: &[&Candidate], share: f32| {
                let mut size = room;
                size[axis] *= share;
                best_grid(tiles, size).map(|(merit, grid)| (merit, (share, grid)))
            };
            let Some((first, second)) = block(&first, share).zip(block(&second, 1.0 - share)) else { break };
            options.push((first.0 + second.0, [Arrangement::Row, Arrangement::Column][axis](vec![first.1, second.1])));
        }
    }
    best(options.into_iter()).map(|(_, arrangement)| arrangement)
}

/// The option of greatest merit, and of equals the first.
fn best<T>(options: impl Iterator<Item = (f32, T)>) -> Option<(f32, T)> {
    options.reduce(|best, other| if other.0 > best.0 + 1e-3 { other } else { best })
}

/// Rows of equal height, of which the last may have fewer and wider tiles.
fn best_grid(tiles: &[&Candidate], [width, height]: Point) -> Option<(f32, Arrangement)> {
    let merit = |columns: usize| {
        let row_height = height / tiles.len().div_ceil(columns) as f32;
        tiles
            .chunks(columns)
            .flat_map(|row| row.iter().map(move |tile| tile.merit([width / row.len() as f32, row_height])))
            .sum()
    };
    let (merit, columns) = best((1..=tiles.len().min(6)).map(|columns| (merit(columns), columns)))?;
    let joined = |wrap: fn(_) -> _, mut parts: Vec<Arrangement>| {
        if parts.len() == 1 { parts.remove(0) } else { wrap(parts.into_iter().map(|part| (1.0, part)).collect()) }
    };
    let row =
        |row: &[&Candidate]| joined(Arrangement::Row, row.iter().map(|own| Arrangement::Tile(own.tile)).collect());
    Some((merit, joined(Arrangement::Column, tiles.chunks(columns).map(row).collect())))
}
