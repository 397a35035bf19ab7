//! The world's land, from Natural Earth. `assets/README.md` gives the layout of the embedded file.

use std::ops::Range;
use std::sync::{LazyLock, OnceLock};

use super::grid::Grid;
use super::polygon::Polygon;
use super::position::{Extent, Position};

const STEPS_PER_DEGREE: f64 = 200.0;
/// Land is cut along every such meridian and parallel, so that a map touches only what it shows.
const TILE: f64 = 15.0;

static LAND: LazyLock<Vec<Land>> = LazyLock::new(|| decode(include_bytes!("../../assets/land.bin")));

/// An island, or a piece of a larger land mass, between longitudes 0 and 360.
pub struct Land {
    pub points: Vec<Position>,
    /// The outline and then any lakes, as runs of `points`.
    pub rings: Vec<Range<usize>>,
    pub extent: Extent,
    triangles: OnceLock<Vec<u32>>,
}

impl Land {
    /// Indices into `points`, three at a time, of triangles that cover the land.
    pub fn triangles(&self) -> &[u32] {
        self.triangles.get_or_init(|| {
            let holes: Vec<u32> = self.rings[1..].iter().map(|ring| ring.start as u32).collect();
            let mut triangles = Vec::new();
            earcut::Earcut::new().earcut(self.points.iter().map(|at| [at.lon, at.lat]), &holes, &mut triangles);
            triangles
        })
    }

    /// Each side of each ring, as indices into `points`.
    pub fn sides(&self) -> impl Iterator<Item = (usize, usize)> {
        self.rings.iter().flat_map(|ring| ring.clone().map(|i| (i, if i + 1 == ring.end { ring.start } else { i + 1 })))
    }

    /// Whether a side is real shore, and not a cut between tiles.
    pub fn is_shore(&self, (from, to): (usize, usize)) -> bool {
        let along_cut = |a: f64, b: f64| a == b && a % TILE == 0.0;
        let (a, b) = (self.points[from], self.points[to]);
        !along_cut(a.lon, b.lon) && !along_cut(a.lat, b.lat)
    }
}

/// The land that touches `view`, each piece with the whole turns of longitude that bring it there.
pub fn land_in(view: Extent) -> impl Iterator<Item = (&'static Land, f64)> {
    let turns = (view.west / 360.0).floor() as i32..=(view.east / 360.0).floor() as i32;
    turns.map(|turn| 360.0 * f64::from(turn)).flat_map(move |shift| {
        let touches = move |land: &&Land| {
            let Extent { west, east, south, north } = land.extent;
            west + shift <= view.east && east + shift >= view.west && south <= view.north && north >= view.south
        };
        LAND.iter().filter(touches).map(move |land| (land, shift))
    })
}

/// Whether each cell's centre is on land.
fn dry_centres(grid: &Grid) -> Vec<bool> {
    let mut is_dry = vec![false; grid.len()];
    for (land, _) in land_in(grid.extent()) {
        let mut holes: Vec<_> = land.rings.iter().map(|ring| land.points[ring.clone()].to_vec()).collect();
        Polygon { outline: holes.remove(0), holes }.cells(grid).into_iter().for_each(|point| is_dry[point.0] = true);
    }
    is_dry
}

/// Whether there is no sea within about so many degrees of a place.
pub fn is_inland(at: Position, margin: f64) -> bool {
    const ACROSS: usize = (360.0 / TILE) as usize;
    static TILES: [OnceLock<Vec<bool>>; ACROSS * ACROSS / 2] = [const { OnceLock::new() }; _];
    let is_dry = |lon: f64, lat: f64| {
        let lon = lon.rem_euclid(360.0).min(359.999);
        let lat = lat.clamp(-90.0, 89.999);
        let [column, row] = [lon, lat + 90.0].map(|degrees| (degrees / TILE) as usize);
        let (west, south) = (column as f64 * TILE, row as f64 * TILE - 90.0);
        let tile = Grid::covering(Extent { west, east: west + TILE, south, north: south + TILE }, 0.0625);
        tile.cell_at(Position { lon, lat })
            .is_some_and(|cell| TILES[row * ACROSS + column].get_or_init(|| dry_centres(&tile))[cell.0])
    };
    let steps = [0.0, -1.0, 1.0, -0.5, 0.5].map(|share| share * margin);
    steps.iter().all(|east| steps.iter().all(|north| is_dry(at.lon + east, at.lat + north)))
}

/// Whether each cell is land: whether at least half of 16 points spread over it are.
pub fn land_mask(grid: &Grid) -> Vec<bool> {
    if grid.geometry.is_plane() {
        return vec![false; grid.len()];
    }
    let (cell_width, cell_height) = (grid.cell_width / 4.0, grid.cell_height / 4.0);
    let fine = Grid { columns: 4 * grid.columns, rows: 4 * grid.rows, cell_width, cell_height, ..*grid };
    let is_dry = dry_centres(&fine);
    let is_land =
        |(column, row)| (0..16).filter(|i| is_dry[fine.cell(4 * column + i % 4, 4 * row + i / 4).0]).count() >= 8;
    grid.cells().map(|cell| is_land(grid.column_and_row(cell))).collect()
}

fn decode(bytes: &[u8]) -> Vec<Land> {
    let varint = |group: &[u8]| group.iter().rev().fold(0, |number, byte| number << 7 | i32::from(byte & 127));
    let mut numbers = bytes.split_inclusive(|byte| *byte < 128).map(varint);
    let mut pieces = Vec::new();
    while let Some(ring_count) = numbers.next() {
        let mut next = || numbers.next().expect("the embedded coastline is whole");
        let mut points = Vec::new();
        let mut rings = Vec::new();
        for _ in 0..ring_count {
            let start = points.len();
            let mut at = [0, 0];
            for _ in 0..next() {
                for coordinate in &mut at {
                    let zigzag = next();
                    *coordinate += (zigzag >> 1) ^ -(zigzag & 1);
                }
                let [lon, lat] = at.map(|steps| f64::from(steps) / STEPS_PER_DEGREE);
                points.push(Position { lon, lat });
            }
            rings.push(start..points.len());
        }
        let extent = points.iter().fold(Extent { west: 360.0, east: 0.0, south: 90.0, north: -90.0 }, |e, at| Extent {
            west: e.west.min(at.lon),
            east: e.east.max(at.lon),
            south: e.south.min(at.lat),
            north: e.north.max(at.lat),
        });
        pieces.push(Land { points, rings, extent, triangles: OnceLock::new() });
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_places_are_land_or_sea() {
        let is_land = |west, south| {
            land_mask(&Grid { west, south, cell_width: 0.2, cell_height: 0.2, ..Grid::for_test(1, 1) })[0]
        };
        assert!(is_land(143.0, -6.0), "New Guinea");
        assert!(is_land(-155.6, 19.5), "Hawaii");
        assert!(is_land(-0.1, 20.0), "the Sahara, across the prime meridian");
        assert!(is_land(179.9, 67.0), "Chukotka, across the date line");
        assert!(is_land(30.0, -80.0), "Antarctica");
        assert!(!is_land(160.0, 2.0), "the warm pool");
        assert!(!is_land(51.0, 42.0), "the Caspian Sea");
    }
}
