//! The sea that is modelled: a grid, its land and regions, and what happens at its edges.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt;

use serde::{Deserialize, Serialize};

use super::grid::{Cell, Grid};
use super::position::Position;
use crate::base::{Problem, Result, choice};

choice! {
    /// What happens to tags that reach an edge of the grid.
    Edge {
        Closed = ("closed", "Closed", "Nothing crosses."),
        Open = ("open", "Open", "Tags that cross are lost, and none comes back."),
        Extrapolated = ("extrapolated", "Extrapolated", "The open edge of Bills and Sibert and of tagest: the density outside continues the trend inside. It can bring tags in, and make densities negative."),
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Edges {
    pub west: Edge,
    pub east: Edge,
    pub south: Edge,
    pub north: Edge,
}

impl Edges {
    pub fn all(edge: Edge) -> Self {
        Self { west: edge, east: edge, south: edge, north: edge }
    }
}

/// A region's number, from 1. The numbers in use need not be consecutive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Region(pub u16);

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Each cell's region, or none for land. It is stored as lines of numbers, north first, to read like a map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
pub struct RegionMap {
    columns: usize,
    numbers: Vec<u16>,
}

impl RegionMap {
    pub fn from_fn(grid: &Grid, mut region: impl FnMut(Cell) -> Option<Region>) -> Self {
        Self { columns: grid.columns, numbers: grid.cells().map(|cell| region(cell).map_or(0, |r| r.0)).collect() }
    }

    /// A map from whole rows of region numbers, north first, with 0 for land.
    pub fn from_north(columns: usize, numbers: &[u16]) -> Self {
        Self { columns, numbers: numbers.chunks(columns).rev().flatten().copied().collect() }
    }

    pub fn get(&self, cell: Cell) -> Option<Region> {
        Some(Region(self.numbers[cell.0])).filter(|region| region.0 > 0)
    }

    pub fn set(&mut self, cell: Cell, region: Option<Region>) {
        self.numbers[cell.0] = region.map_or(0, |region| region.0);
    }

    /// The regions that have a cell, in order.
    pub fn regions(&self) -> Vec<Region> {
        let runs = self.numbers.chunk_by(|a, b| a == b).map(|run| run[0]);
        runs.filter(|&number| number > 0).collect::<BTreeSet<_>>().into_iter().map(Region).collect()
    }
}

impl From<RegionMap> for Vec<String> {
    fn from(map: RegionMap) -> Self {
        let width = map.numbers.iter().max().map_or(1, |largest| largest.to_string().len());
        let line = |row: &[u16]| row.iter().map(|number| format!("{number:width$}")).collect::<Vec<_>>().join(" ");
        map.numbers.chunks(map.columns).rev().map(line).collect()
    }
}

impl TryFrom<Vec<String>> for RegionMap {
    type Error = String;

    fn try_from(lines: Vec<String>) -> std::result::Result<Self, String> {
        let columns = lines.first().map_or(0, |line| line.split_whitespace().count()).max(1);
        let mut numbers = Vec::new();
        for (row, line) in (1..).zip(&lines) {
            for word in line.split_whitespace() {
                numbers.push(word.parse().map_err(|_| format!("{word:?} in row {row} of the map is not a region"))?);
            }
            if numbers.len() != row * columns {
                return Err(format!("row {row} of the region map is not {columns} cells long"));
            }
        }
        Ok(Self::from_north(columns, &numbers))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Domain {
    pub grid: Grid,
    pub edges: Edges,
    pub regions: RegionMap,
    pub looks: BTreeMap<Region, RegionStyle>,
}

/// What a region has besides its cells. None of it changes the model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RegionStyle {
    pub name: String,
    pub colour: Option<[u8; 3]>,
    /// The polygon that the region was drawn with.
    pub outline: Vec<Position>,
}

impl Domain {
    pub fn new(grid: Grid, edges: Edges, regions: RegionMap) -> Self {
        Self { grid, edges, regions, looks: BTreeMap::new() }
    }

    /// One region, and no land.
    pub fn all_water(grid: Grid) -> Self {
        Self::new(grid, Edges::default(), RegionMap::from_fn(&grid, |_| Some(Region(1))))
    }

    /// "3", or "3 Bismarck Sea" once it has a name.
    pub fn region_name(&self, region: Region) -> String {
        format!("{region} {}", self.looks.get(&region).map_or("", |look| &look.name)).trim_end().into()
    }

    /// Whether both have the same cells, and the same of them at sea.
    pub fn has_same_sea(&self, other: &Self) -> bool {
        self.grid.has_same_cells(&other.grid)
            && self.grid.cells().all(|cell| self.is_water(cell) == other.is_water(cell))
    }

    /// Each region's cell that is nearest its centre of area, among those that keep best clear of its borders.
    pub fn middles(&self) -> BTreeMap<Region, Cell> {
        let mut sums: BTreeMap<Region, [f64; 3]> = BTreeMap::new();
        for (at, region) in self.water().map(|(cell, region)| (self.grid.centre(cell), region)) {
            let [lon, lat, cells] = sums.entry(region).or_default();
            *lon += at.lon;
            *lat += at.lat;
            *cells += 1.0;
        }
        let mut middles = BTreeMap::new();
        for (cell, region) in self.water() {
            let [lon, lat, cells] = sums[&region];
            let distance =
                |cell| (self.grid.centre(cell).lon - lon / cells).hypot(self.grid.centre(cell).lat - lat / cells);
            let best = middles.entry(region).or_insert(cell);
            let foreign =
                |cell| 8 - self.grid.around(cell).filter(|&other| self.regions.get(other) == Some(region)).count();
            if (foreign(cell), distance(cell)) < (foreign(*best), distance(*best)) {
                *best = cell;
            }
        }
        middles
    }

    pub fn check(&self) -> Result<()> {
        self.grid.check()?;
        if self.regions.columns != self.grid.columns || self.regions.numbers.len() != self.grid.len() {
            let cause = format!("the region map is not {} by {}, as the grid is", self.grid.columns, self.grid.rows);
            return Err(Problem::new(cause, "Give the map one number for each cell"));
        }
        if self.water().next().is_none() {
            return Err(Problem::new("every cell is land", "Give the cells at sea a region number above 0"));
        }
        Ok(())
    }

    /// Whether the sea has an edge of this kind. A ring has none to the west or east.
    pub fn has_edge(&self, edge: Edge) -> bool {
        let Edges { west, east, south, north } = self.edges;
        [south, north].contains(&edge) || (!self.grid.wraps() && [west, east].contains(&edge))
    }

    pub fn is_water(&self, cell: Cell) -> bool {
        self.regions.get(cell).is_some()
    }

    /// The cells at sea, each with its region.
    pub fn water(&self) -> impl Iterator<Item = (Cell, Region)> {
        self.grid.cells().filter_map(|cell| Some((cell, self.regions.get(cell)?)))
    }

    /// For each cell, itself or the water that is fewest steps away.
    pub fn nearest_water(&self) -> Vec<Cell> {
        let mut nearest: Vec<Option<Cell>> =
            self.grid.cells().map(|cell| self.is_water(cell).then_some(cell)).collect();
        let mut rim: VecDeque<Cell> = self.water().map(|(cell, _)| cell).collect();
        while let Some(cell) = rim.pop_front() {
            for beside in self.grid.sides(cell) {
                if nearest[beside.0].is_none() {
                    nearest[beside.0] = nearest[cell.0];
                    rim.push_back(beside);
                }
            }
        }
        nearest.into_iter().map(|cell| cell.expect("a domain has some water")).collect()
    }

    /// Where an event in a land cell goes: to the first water neighbour of W, E, S, N, NE, SE, NW, SW.
    pub fn water_beside(&self, cell: Cell) -> Option<Cell> {
        const ORDER: [(isize, isize); 8] = [(-1, 0), (1, 0), (0, -1), (0, 1), (1, 1), (1, -1), (-1, 1), (-1, -1)];
        ORDER.iter().filter_map(|&(east, north)| self.grid.neighbour(cell, east, north)).find(|&c| self.is_water(c))
    }
}

#[cfg(test)]
impl Domain {
    /// One region of open water with closed edges.
    pub fn for_test(grid: Grid) -> Self {
        Self::all_water(grid)
    }
}
