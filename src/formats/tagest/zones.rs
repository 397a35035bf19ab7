//! tagest's zones: a map of numbers on the domain's grid (`.eez`), or a count followed by closed rings (`eez.dat`).

use super::words::{self, Words, plain};
use crate::base::{Problem, Result};
use crate::formats::text::Text;
use crate::formats::zones::ZoneCollector;
use crate::ocean::polygon::Polygon;
use crate::ocean::{Grid, RegionMap, Zone, polygon};

/// Reads a map of zone numbers with its north row first. 0 is in no zone.
pub fn read_map(text: &Text, grid: &Grid) -> Result<Vec<Zone>> {
    let mut numbers = Vec::new();
    for line in words::lines(text) {
        let row =
            line.words().map(|word| line.parse(word, "a zone's number", plain::<u16>)).collect::<Result<Vec<_>>>()?;
        if row.len() != grid.columns {
            let cause = format!("this row has {} cells, but the domain has {} columns", row.len(), grid.columns);
            return Err(line.problem(cause, "Use the zone map that was made for this domain, or its polygons"));
        }
        numbers.extend(row);
    }
    if numbers.len() != grid.len() {
        let cause = format!("the map has {} rows, but the domain has {}", numbers.len() / grid.columns, grid.rows);
        let remedy = "Restore the whole file, or use the map that was made for this domain";
        return Err(text.problem(text.last_line(), cause, remedy));
    }
    let map = RegionMap::from_north(grid.columns, &numbers);
    let polygons = |region| polygon::trace(grid, |cell| map.get(cell) == Some(region));
    let zone = |region| Zone { number: Some(region), polygons: polygons(region), ..Zone::default() };
    Ok(map.regions().into_iter().map(zone).collect())
}

/// A ring ends where it returns to its first point. A comment just above it is its name.
pub fn read_rings(text: &Text, warnings: &mut Vec<Problem>) -> Result<Vec<Zone>> {
    let words = &mut Words::new(text);
    let mut reading = ZoneCollector::of_text(text);
    let lines: Vec<&str> = text.contents.lines().collect();
    for _ in 0..words.take("the number of polygons", plain::<usize>)? {
        let above = words.peek().and_then(|first| lines.get(first.number.checked_sub(2)?)?.trim().strip_prefix('#'));
        let mut points: Vec<[f64; 2]> = Vec::new();
        while points.len() < 4 || points.first() != points.last() {
            let lon = words.take("a longitude in degrees", words::finite)?;
            points.push([lon, words.take("a latitude in degrees", words::finite)?]);
        }
        let outline = reading.ring(points.into_iter()).map_err(|problem| problem.at_line(words.line()))?;
        let name = above.unwrap_or_default().trim().into();
        reading.add(Zone { name, polygons: vec![Polygon { outline, holes: vec![] }], ..Zone::default() });
    }
    words.finish("the last polygon")?;
    reading.finish(warnings)
}
