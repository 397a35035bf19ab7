//! Every way to change a domain's regions, land and grid. Each leaves every water cell in exactly one region.

use std::collections::VecDeque;

use super::domain::{Domain, Region, RegionMap, RegionStyle};
use super::grid::{Cell, Grid};
use super::polygon::{Polygon, Ring};
use super::position::{Extent, Position};
use super::{coast, polygon};
use crate::base::{Problem, Result};

/// A change to a domain. Where one says `into: None`, its cells make a new region.
#[derive(Clone, Debug, PartialEq)]
pub enum Redraw {
    /// Paints the water inside a ring. A new region keeps the ring as its outline.
    Polygon { ring: Ring, into: Option<Region> },
    /// Paints the water under a stroke.
    Brush { stroke: Stroke, into: Option<Region> },
    /// Repaints the connected piece of a region that holds a place.
    Fill { at: Position, into: Option<Region> },
    /// Moves an outline. Cells that it leaves go to the nearest other region.
    Reshape { region: Region, from: Ring, to: Ring },
    /// The cells to the right of a line, as it runs on for ever, make a new region.
    Split { region: Region, line: [Position; 2] },
    /// Gives all the cells of one region to another.
    Merge { region: Region, into: Region },
    /// Deletes a region. Its cells go to the nearest other regions.
    Delete(Region),
    /// Names a region, without any spaces round the name.
    Rename(Region, String),
    /// Gives a region a colour, as red, green and blue.
    Recolour(Region, [u8; 3]),
    /// Turns the cells under a stroke into land, or into water of the nearest region.
    Shore { stroke: Stroke, is_land: bool },
    /// A new grid, with land from the coastline. The box grows to whole cells.
    Regrid { extent: Extent, cell_size: f64 },
    /// Replaces every region. Water that is in no zone makes one more.
    Zones(Vec<Zone>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stroke {
    pub path: Vec<Position>,
    /// The brush's radius, in cells.
    pub radius: f64,
}

/// A region as a file gives it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Zone {
    pub number: Option<Region>,
    pub name: String,
    pub colour: Option<[u8; 3]>,
    pub polygons: Vec<Polygon>,
}

impl Zone {
    pub fn water(&self, domain: &Domain) -> Vec<Cell> {
        let cells = self.polygons.iter().flat_map(|polygon| polygon.cells(&domain.grid));
        cells.filter(|&cell| domain.is_water(cell)).collect()
    }
}

impl Domain {
    pub fn redrawn(&self, change: Redraw) -> Result<Self> {
        let mut new = self.clone();
        let grid = &self.grid;
        match change {
            Redraw::Polygon { ring, into } => {
                let region = new.paint(polygon::cells_within(grid, &ring), into)?;
                if into.is_none() {
                    new.style(region)?.outline = ring;
                }
            }
            Redraw::Brush { stroke, into } => {
                new.paint(polygon::cells_along(grid, &stroke.path, stroke.radius), into)?;
            }
            Redraw::Fill { at, into } => {
                let piece =
                    |start| polygon::connected(grid, start, |cell| self.regions.get(cell) == self.regions.get(start));
                new.paint(grid.cell_at(at).map(piece).unwrap_or_default(), into)?;
            }
            Redraw::Reshape { region, from, to } => {
                let (before, after) = (polygon::cells_within(grid, &from), polygon::cells_within(grid, &to));
                let only_in = |a: &[Cell], b: &[Cell]| {
                    a.iter().copied().filter(|cell| b.binary_search(cell).is_err()).collect::<Vec<_>>()
                };
                new.style(region)?.outline = to;
                new.give_away(region, only_in(&before, &after))?;
                for cell in only_in(&after, &before).into_iter().filter(|&cell| self.is_water(cell)) {
                    new.regions.set(cell, Some(region));
                }
            }
            Redraw::Split { region, line } => {
                let cells = self.cells_of(region)?;
                let [a, b] = line.map(|at| grid.in_cells(at));
                let is_right = |cell: &Cell| {
                    let [x, y] = grid.in_cells(grid.centre(*cell));
                    (b[0] - a[0]) * (y - a[1]) < (b[1] - a[1]) * (x - a[0])
                };
                let right: Vec<Cell> = cells.iter().copied().filter(is_right).collect();
                if right.is_empty() || right.len() == cells.len() {
                    let cause = format!("the line does not cut region {region}");
                    return Err(Problem::new(cause, "Draw it across the region"));
                }
                new.paint(right, None)?;
            }
            Redraw::Merge { region, into } if region == into => {
                return Err(Problem::new(format!("region {region} cannot be merged with itself"), "Name two regions"));
            }
            Redraw::Merge { region, into } => new.paint(self.cells_of(region)?, Some(into)).map(|_| ())?,
            Redraw::Delete(region) => new.give_away(region, self.cells_of(region)?)?,
            Redraw::Rename(region, name) => new.style(region)?.name = name.trim().into(),
            Redraw::Recolour(region, colour) => new.style(region)?.colour = Some(colour),
            Redraw::Shore { stroke, is_land } => {
                let nearest = self.everywhere();
                for cell in polygon::cells_along(grid, &stroke.path, stroke.radius) {
                    new.regions.set(cell, nearest.get(cell).filter(|_| !is_land));
                }
            }
            Redraw::Regrid { extent, cell_size } => new = self.regridded(extent, cell_size)?,
            Redraw::Zones(zones) => new.set_zones(zones)?,
        }
        let regions = new.regions.regions();
        new.looks.retain(|region, style| regions.contains(region) && *style != RegionStyle::default());
        new.check().map(|()| new)
    }

    /// The rings that can reshape a region: the one it was drawn with while that still fits, or else its border.
    pub fn outlines(&self, region: Region) -> Vec<Ring> {
        if let Some(RegionStyle { outline, .. }) = self.looks.get(&region) {
            let inside = polygon::cells_within(&self.grid, outline).into_iter().filter(|&cell| self.is_water(cell));
            if inside.eq(self.cells_of(region).unwrap_or_default()) {
                return vec![outline.clone()];
            }
        }
        // The border is traced through the land, so that it does not follow every cape.
        let everywhere = self.everywhere();
        let pieces = polygon::trace(&self.grid, |cell| everywhere.get(cell) == Some(region));
        pieces.iter().map(|piece| polygon::simplify(&self.grid, &piece.outline)).collect()
    }

    /// The change that takes the corner of a region's outlines that is nearest `near`, and moves it to `to`.
    pub fn move_corner(&self, region: Region, near: Position, to: Position) -> Result<Redraw> {
        self.cells_of(region)?;
        let outlines = self.outlines(region);
        let corners =
            outlines.iter().flat_map(|ring| ring.iter().enumerate().map(move |(i, at)| (ring, i, at.near(near.lon))));
        let distance = |at: &Position| (at.lon - near.lon).hypot(at.lat - near.lat);
        let (from, i, _) =
            corners.min_by(|a, b| distance(&a.2).total_cmp(&distance(&b.2))).expect("a region has an outline");
        let mut moved = from.clone();
        moved[i] = to.near(from[i].lon);
        Ok(Redraw::Reshape { region, from: from.clone(), to: moved })
    }

    pub fn cells_of(&self, region: Region) -> Result<Vec<Cell>> {
        let cells: Vec<Cell> = self.water().filter(|&(_, of)| of == region).map(|(cell, _)| cell).collect();
        if cells.is_empty() {
            return Err(Problem::new(format!("there is no region {region}"), "Choose one that the map has"));
        }
        Ok(cells)
    }

    fn style(&mut self, region: Region) -> Result<&mut RegionStyle> {
        self.cells_of(region)?;
        Ok(self.looks.entry(region).or_default())
    }

    fn paint(&mut self, mut cells: Vec<Cell>, into: Option<Region>) -> Result<Region> {
        let cause = if cells.is_empty() { "that takes in no cell of the grid" } else { "that is wholly on land" };
        cells.retain(|&cell| self.is_water(cell));
        if cells.is_empty() {
            let remedy = "A region needs the centre of one water cell at least; nothing was changed";
            return Err(Problem::new(cause, remedy));
        }
        let region = match into {
            Some(region) => self.cells_of(region).map(|_| region)?,
            None => unused(&self.regions.regions()),
        };
        cells.into_iter().for_each(|cell| self.regions.set(cell, Some(region)));
        Ok(region)
    }

    /// Gives the `cells` that are in `region` to the nearest other: by sea if there is a way, and else over land.
    fn give_away(&mut self, region: Region, mut cells: Vec<Cell>) -> Result<()> {
        cells.retain(|&cell| self.regions.get(cell) == Some(region));
        let mut others = RegionMap::from_fn(&self.grid, |cell| self.regions.get(cell).filter(|&other| other != region));
        spread(&self.grid, &mut others, |cell| self.is_water(cell));
        spread(&self.grid, &mut others, |_| true);
        let no_heir = || Problem::new("there is no other region to take these cells", "Draw another first");
        for cell in cells {
            self.regions.set(cell, Some(others.get(cell).ok_or_else(no_heir)?));
        }
        Ok(())
    }

    /// The map with each land cell given to the nearest region.
    fn everywhere(&self) -> RegionMap {
        let mut map = self.regions.clone();
        spread(&self.grid, &mut map, |_| true);
        map
    }

    fn regridded(&self, extent: Extent, size: f64) -> Result<Self> {
        let mut grid = Grid::covering(extent, size);
        grid.geometry = if self.grid.geometry.is_plane() { self.grid.geometry } else { grid.geometry };
        grid.check()?;
        let before = self.everywhere();
        let mut nearest = RegionMap::from_fn(&grid, |cell| before.get(self.grid.cell_at(grid.centre(cell))?));
        spread(&grid, &mut nearest, |_| true);
        let is_land = coast::land_mask(&grid);
        let first = self.water().next().map(|(_, region)| region);
        let regions = RegionMap::from_fn(&grid, |cell| nearest.get(cell).or(first).filter(|_| !is_land[cell.0]));
        Ok(Self { grid, regions, ..self.clone() })
    }

    fn set_zones(&mut self, zones: Vec<Zone>) -> Result<()> {
        let zones: Vec<(Vec<Cell>, Zone)> =
            zones.into_iter().map(|zone| (zone.water(self), zone)).filter(|(cells, _)| !cells.is_empty()).collect();
        if zones.is_empty() {
            let cause = format!("no zone has any water of the domain, which runs from {}", self.grid.extent());
            return Err(Problem::new(cause, "Check that the positions are degrees, with longitude first"));
        }
        let mut taken: Vec<Region> = zones.iter().filter_map(|(_, zone)| zone.number).collect();
        let mut map = RegionMap::from_fn(&self.grid, |_| None);
        self.looks.clear();
        for (cells, Zone { number, name, colour, .. }) in zones {
            let region = number.unwrap_or_else(|| unused(&taken));
            taken.push(region);
            cells.into_iter().for_each(|cell| map.set(cell, Some(region)));
            self.looks.insert(region, RegionStyle { name, colour, outline: vec![] });
        }
        let rest = unused(&taken);
        self.looks.insert(rest, RegionStyle { name: "Elsewhere".into(), ..RegionStyle::default() });
        self.regions =
            RegionMap::from_fn(&self.grid, |cell| self.is_water(cell).then(|| map.get(cell).unwrap_or(rest)));
        Ok(())
    }
}

/// The number after the last, or the first gap once there is none after it.
fn unused(taken: &[Region]) -> Region {
    let next = taken.iter().max().map_or(Some(1), |last| last.0.checked_add(1));
    Region(next.or_else(|| (1..u16::MAX).find(|&number| !taken.contains(&Region(number)))).unwrap_or(u16::MAX))
}

/// Grows every region, a cell at a time, into the empty cells that it may enter.
fn spread(grid: &Grid, map: &mut RegionMap, may_enter: impl Fn(Cell) -> bool) {
    let mut frontier: VecDeque<Cell> = grid.cells().filter(|&cell| map.get(cell).is_some()).collect();
    while let Some(cell) = frontier.pop_front() {
        for beside in grid.sides(cell) {
            if map.get(beside).is_none() && may_enter(beside) {
                map.set(beside, map.get(cell));
                frontier.push_back(beside);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Eight by three cells from 176°E, across the date line.
    fn domain(rows: [&str; 3]) -> Domain {
        let numbers: Vec<u16> = rows.concat().bytes().map(|digit| u16::from(digit - b'0')).collect();
        let sea = Domain::for_test(Grid { west: 176.0, ..Grid::for_test(8, 3) });
        Domain { regions: RegionMap::from_north(8, &numbers), ..sea }
    }

    fn at(east: f64, north: f64) -> Position {
        Position { lon: 176.0 + east, lat: north }
    }

    fn rectangle(west: f64, east: f64, south: f64, north: f64) -> Ring {
        vec![at(west, south), at(east, south), at(east, north), at(west, north)]
    }

    const BEFORE: [&str; 3] = ["11112222", "10112222", "11113301"];

    #[test]
    fn each_change_gives_the_map_that_was_meant() {
        let (one, two, three) = (Region(1), Region(2), Region(3));
        let dab = |east, north| Stroke { path: vec![at(east, north)], radius: 0.1 };
        let across = Stroke { path: vec![at(0.5, 1.5), at(6.5, 1.5)], radius: 0.5 };
        let south = rectangle(3.0, 9.0, -4.0, 1.0);
        let (from, to) = (rectangle(4.0, 8.0, 1.0, 3.0), rectangle(2.0, 8.0, 2.0, 3.0));
        for (change, after) in [
            (Redraw::Polygon { ring: rectangle(1.0, 5.0, 1.0, 3.0), into: None }, ["14444222", "10444222", "11113301"]),
            (Redraw::Polygon { ring: south, into: Some(two) }, ["11112222", "10112222", "11122202"]),
            (Redraw::Brush { stroke: across, into: Some(three) }, ["11112222", "30333332", "11113301"]),
            (Redraw::Fill { at: at(7.5, 0.5), into: Some(two) }, ["11112222", "10112222", "11113302"]),
            (Redraw::Split { region: two, line: [at(6.0, 0.0), at(6.0, 0.1)] }, ["11112244", "10112244", "11113301"]),
            (Redraw::Merge { region: three, into: one }, ["11112222", "10112222", "11111101"]),
            (Redraw::Delete(three), ["11112222", "10112222", "11111201"]),
            (Redraw::Reshape { region: two, from, to }, ["11222222", "10113331", "11113301"]),
            (Redraw::Shore { stroke: dab(1.5, 1.5), is_land: false }, ["11112222", "11112222", "11113301"]),
            (Redraw::Shore { stroke: dab(4.5, 2.5), is_land: true }, ["11110222", "10112222", "11113301"]),
        ] {
            assert_eq!(domain(BEFORE).redrawn(change.clone()).unwrap().regions, domain(after).regions, "{change:?}");
        }
    }

    #[test]
    fn a_change_that_cannot_be_made_says_why() {
        let everywhere = Stroke { path: vec![at(4.0, 1.0)], radius: 9.0 };
        let huge = Extent { west: 0.0, east: 300.0, south: -80.0, north: 80.0 };
        for (change, cause) in [
            (Redraw::Polygon { ring: rectangle(1.0, 2.0, 1.0, 2.0), into: None }, "wholly on land"),
            (Redraw::Polygon { ring: rectangle(1.0, 1.2, 0.0, 3.0), into: None }, "no cell"),
            (Redraw::Split { region: Region(3), line: [at(0.0, 2.0), at(1.0, 2.0)] }, "does not cut"),
            (Redraw::Rename(Region(9), "x".into()), "no region 9"),
            (Redraw::Shore { stroke: everywhere, is_land: true }, "every cell is land"),
            (Redraw::Regrid { extent: huge, cell_size: 0.01 }, "cells"),
        ] {
            assert!(domain(BEFORE).redrawn(change).unwrap_err().cause.contains(cause), "{cause}");
        }
        let problem = domain(["11111111"; 3]).redrawn(Redraw::Delete(Region(1))).unwrap_err();
        assert!(problem.cause.contains("no other region"));
    }

    #[test]
    fn a_drawn_outline_is_kept_until_the_region_is_changed_another_way() {
        let triangle = vec![at(2.2, -0.3), at(7.9, 0.4), at(4.0, 3.5)];
        let drawn = domain(BEFORE).redrawn(Redraw::Polygon { ring: triangle.clone(), into: None }).unwrap();
        assert_eq!(drawn.outlines(Region(4)), [triangle]);
        let grown =
            drawn.redrawn(Redraw::Polygon { ring: rectangle(0.0, 8.0, 0.0, 3.0), into: Some(Region(4)) }).unwrap();
        assert_eq!(grown.outlines(Region(4))[0].len(), 4);
    }

    #[test]
    fn a_new_grid_takes_its_land_from_the_coast_and_keeps_the_regions() {
        let extent = Extent { west: 176.2, east: 183.9, south: -19.0, north: 3.0 };
        let fiji = domain(BEFORE).redrawn(Redraw::Regrid { extent, cell_size: 0.5 }).unwrap();
        assert_eq!((fiji.grid.columns, fiji.grid.rows, fiji.grid.west), (16, 44, 176.0));
        let region = |lon, lat| fiji.regions.get(fiji.grid.cell_at(Position { lon, lat }).unwrap());
        let found = [region(178.1, -17.8), region(-178.0, 2.2), region(180.6, -10.0)];
        assert_eq!(found, [None, Some(Region(2)), Some(Region(3))]);
    }
}
