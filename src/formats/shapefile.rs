//! Regions from an ESRI shapefile, named from its `.dbf` and checked against its `.prj`.

use std::io::Cursor;
use std::path::Path;

use shapefile::dbase::{self, FieldValue};
use shapefile::{PolygonRing, Shape, ShapeReader};

use super::zones::{self, Reading};
use super::{Text, sibling};
use crate::base::{Problem, Result};
use crate::ocean::Zone;
use crate::ocean::polygon::Polygon;

pub fn read(path: &Path, warnings: &mut Vec<Problem>) -> Result<Vec<Zone>> {
    let system = sibling(path, "prj");
    if system.exists() && Text::read(&system)?.contents.trim_start().to_uppercase().starts_with("PROJ") {
        return Err(zones::not_degrees("the shapes are projected").in_file(&system));
    }
    let shapes = ShapeReader::new(Cursor::new(Text::read_bytes(path)?))
        .and_then(ShapeReader::read)
        .map_err(|error| damaged(path, &error))?;
    let mut names = names(&sibling(path, "dbf"), shapes.len(), warnings)?.into_iter();
    let mut reading = Reading::new(path);
    for shape in shapes {
        let polygons = match shape {
            Shape::Polygon(polygon) => polygons(polygon.rings(), |at| [at.x, at.y], &mut reading)?,
            Shape::PolygonM(polygon) => polygons(polygon.rings(), |at| [at.x, at.y], &mut reading)?,
            Shape::PolygonZ(polygon) => polygons(polygon.rings(), |at| [at.x, at.y], &mut reading)?,
            _ => vec![],
        };
        reading.add(Zone { name: names.next().unwrap_or_default(), polygons, ..Zone::default() });
    }
    reading.finish(warnings)
}

fn damaged(path: &Path, error: &dyn std::fmt::Display) -> Problem {
    Problem::new(format!("this is not a whole shapefile: {error}"), "Export it again, or restore it from a copy")
        .in_file(path)
}

/// The format lets rings come in any order, so a hole goes to the smallest outline that holds it.
fn polygons<P>(rings: &[PolygonRing<P>], pair: fn(&P) -> [f64; 2], reading: &mut Reading) -> Result<Vec<Polygon>> {
    let (mut polygons, mut holes) = (Vec::new(), Vec::new());
    for ring in rings {
        let points = reading.ring(ring.points().iter().map(pair))?;
        match ring {
            PolygonRing::Outer(_) => polygons.push(Polygon { outline: points, holes: vec![] }),
            PolygonRing::Inner(_) => holes.push(points),
        }
    }
    for hole in holes {
        let holders = polygons.iter_mut().filter(|polygon| hole.iter().take(3).any(|&at| polygon.surrounds(at)));
        match holders.min_by(|a, b| a.area().total_cmp(&b.area())) {
            Some(polygon) => polygon.holes.push(hole),
            // Some programs wind their outlines the wrong way.
            None => polygons.push(Polygon { outline: hole, holes: vec![] }),
        }
    }
    Ok(polygons)
}

fn names(path: &Path, shapes: usize, warnings: &mut Vec<Problem>) -> Result<Vec<String>> {
    if !path.exists() {
        warnings.push(
            Problem::new("the table of names is missing", "Put it beside the .shp, or name the regions here")
                .in_file(path),
        );
        return Ok(vec![]);
    }
    let bytes = Text::read_bytes(path)?;
    let mut table = dbase::Reader::new(Cursor::new(bytes)).map_err(|error| damaged(path, &error))?;
    let columns: Vec<String> = table.fields().iter().map(|field| field.name().into()).collect();
    let name = |record: dbase::Record| {
        zones::name_among(columns.iter().filter_map(|column| match record.get(column)? {
            FieldValue::Character(Some(text)) => Some((column.as_str(), text.as_str())),
            _ => None,
        }))
    };
    let records = table.iter_records().take(shapes + 1).map(|record| record.map(name));
    let names = records.collect::<std::result::Result<Vec<_>, _>>().map_err(|error| damaged(path, &error))?;
    if names.len() == shapes {
        Ok(names)
    } else {
        Err(damaged(path, &format!("it does not have a row for each of {shapes} shapes")))
    }
}
