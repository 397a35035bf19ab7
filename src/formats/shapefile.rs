//! Regions from an ESRI shapefile, named from its `.dbf` and checked against its `.prj`.

use std::error::Error;
use std::io::Cursor;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use shapefile::dbase::encoding::EncodingRs;
use shapefile::dbase::{FieldIndex, FieldType, FieldValue};
use shapefile::{PolygonRing, Shape, ShapeReader, dbase};

use super::fields::MapProjection;
use super::names::sibling;
use super::text::{Text, refuse_web_page};
use super::zones::ZoneCollector;
use super::{guarded, zones};
use crate::base::words::{counted, quoted};
use crate::base::{Problem, Result};
use crate::ocean::Zone;
use crate::ocean::polygon::Polygon;

pub fn read(path: &Path, warnings: &mut Vec<Problem>) -> Result<Vec<Zone>> {
    refuse_web_page(path)?;
    let system = sibling(path, "prj");
    let stated = system.exists().then(|| Text::read(&system)).transpose()?;
    if let Some(other) = stated.and_then(|text| MapProjection::from_wkt(&text.contents)) {
        let cause = format!("the shapes are projected, in {}", quoted(&other.name));
        return Err(zones::not_degrees(&cause).in_file(&system));
    }
    let bytes = Text::read_bytes(path)?;
    let shapes = guarded(|| ShapeReader::new(Cursor::new(bytes)).and_then(ShapeReader::read))
        .map_err(|error| damaged(path, &error))?;
    let names = names(&sibling(path, "dbf"), shapes.len(), warnings)?;
    let mut reading = ZoneCollector::new(path);
    for (shape, name) in shapes.into_iter().zip(names).filter_map(|(shape, name)| Some((shape, name?))) {
        let polygons = match shape {
            Shape::Polygon(polygon) => polygons(polygon.rings(), |at| [at.x, at.y], &mut reading)?,
            Shape::PolygonM(polygon) => polygons(polygon.rings(), |at| [at.x, at.y], &mut reading)?,
            Shape::PolygonZ(polygon) => polygons(polygon.rings(), |at| [at.x, at.y], &mut reading)?,
            _ => vec![],
        };
        reading.add(Zone { name, polygons, ..Zone::default() });
    }
    reading.finish(warnings)
}

fn damaged(path: &Path, error: &dyn std::fmt::Display) -> Problem {
    Problem::new(format!("this is not a whole shapefile: {error}"), "Export it again, or restore it from a copy")
        .in_file(path)
}

/// The format lets rings come in any order, so a hole goes to the smallest outline that holds it.
fn polygons<P>(
    rings: &[PolygonRing<P>],
    pair: fn(&P) -> [f64; 2],
    reading: &mut ZoneCollector,
) -> Result<Vec<Polygon>> {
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

/// Each shape's name, or None for a shape whose row is marked as deleted.
fn names(path: &Path, shapes: usize, warnings: &mut Vec<Problem>) -> Result<Vec<Option<String>>> {
    let mut warn = |cause: String, remedy: &str| warnings.push(Problem::new(cause, remedy).in_file(path));
    if !path.exists() {
        warn("the table of names is missing".into(), "Put it beside the .shp, or name the regions here");
        return Ok(vec![Some(String::new()); shapes]);
    }
    let bytes = Text::read_bytes(path)?;
    let read =
        |encoding: &'static Encoding| guarded(|| rows(&bytes, shapes, encoding)).map_err(|error| damaged(path, &error));
    let stated = Text::read(&sibling(path, "cpg")).ok().and_then(|text| code_page(text.contents.trim()));
    let mut names = read(stated.unwrap_or(UTF_8))?;
    if stated.is_none() && names.iter().flatten().any(|name| name.contains(char::REPLACEMENT_CHARACTER)) {
        let remedy = "Check the regions' names, or name its code page in a .cpg";
        warn("the text is not UTF-8, and is taken to be windows-1252".into(), remedy);
        names = read(WINDOWS_1252)?;
    }
    let deleted = names.iter().filter(|name| name.is_none()).count();
    if deleted > 0 {
        let cause = format!("{} marked as deleted, and left out", counted(deleted, "shape"));
        warn(cause, "Nothing need be done if that is right");
    }
    Ok(names)
}

/// The name in each row of a `.dbf`. Only columns of text are read, so that an odd date or number does no harm.
fn rows(
    bytes: &[u8],
    shapes: usize,
    encoding: &'static Encoding,
) -> std::result::Result<Vec<Option<String>>, Box<dyn Error>> {
    let mut table = dbase::File::open_with_encoding(Cursor::new(bytes), EncodingRs::from(encoding))?;
    if table.num_records() != shapes {
        return Err(format!("it does not have a row for each of {shapes} shapes").into());
    }
    let of_text = table.fields().iter().enumerate().filter(|(_, field)| field.field_type() == FieldType::Character);
    let columns: Vec<(usize, String)> = of_text.map(|(i, field)| (i, field.name().into())).collect();
    let mut names = Vec::new();
    while let Some(mut row) = table.record(names.len()) {
        let mut texts = Vec::new();
        for (i, column) in &columns {
            if let FieldValue::Character(Some(text)) = row.read_field(FieldIndex(*i))? {
                texts.push((column.as_str(), text));
            }
        }
        let attributes = texts.iter().map(|(column, text)| (*column, text.as_str()));
        names.push((!row.is_deleted()?).then(|| zones::name_among(attributes)));
    }
    Ok(names)
}

/// A `.cpg` holds a name, or a number such as 1252 or 88591.
fn code_page(text: &str) -> Option<&'static Encoding> {
    let number = text.trim_start_matches("ANSI").trim();
    let labels: [String; 3] = [text.into(), format!("windows-{number}"), format!("iso{number}")];
    labels.iter().find_map(|label| Encoding::for_label(label.as_bytes()))
}
