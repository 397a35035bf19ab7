//! Regions as GeoJSON (RFC 7946): a feature for each, with the properties `region`, `name` and `colour`.

use geojson::{Feature, GeoJson, GeometryValue};
use serde_json::{Value, json};

use super::zones::{self, ZoneCollector};
use crate::base::{Problem, Result};
use crate::formats::text::Text;
use crate::ocean::polygon::{Polygon, Ring};
use crate::ocean::{Cell, Domain, Region, Zone, polygon};

pub fn read(text: &Text, warnings: &mut Vec<Problem>) -> Result<Vec<Zone>> {
    let remedy = "Export the polygons again as GeoJSON";
    let value: Value = serde_json::from_str(&text.contents)
        .map_err(|error| text.problem(error.line().max(1), format!("this is not JSON: {error}"), remedy))?;
    // Before RFC 7946 a file could name any reference system.
    let crs = value["crs"]["properties"]["name"].as_str().map(str::to_owned);
    if let Some(name) = crs.filter(|name| !is_in_degrees(name)) {
        return Err(zones::not_degrees(&format!("the positions are in {name}")).in_file(&text.path));
    }
    let invalid = |error| Problem::new(format!("this is not GeoJSON: {error}"), remedy).in_file(&text.path);
    let features = match serde_json::from_value(value).map_err(invalid)? {
        GeoJson::FeatureCollection(collection) => collection.features,
        GeoJson::Feature(feature) => vec![feature],
        GeoJson::Geometry(geometry) => vec![Feature::from(geometry)],
    };
    let mut reading = ZoneCollector::of_text(text);
    for feature in features {
        let mut polygons = Vec::new();
        if let Some(geometry) = &feature.geometry {
            add_polygons(&geometry.value, &mut reading, &mut polygons)?;
        }
        let properties = feature.properties.unwrap_or_default();
        let texts = properties.iter().filter_map(|(key, value)| Some((key.as_str(), value.as_str()?)));
        let number = properties.get("region").and_then(Value::as_u64).and_then(|number| u16::try_from(number).ok());
        let colour =
            ["colour", "color", "fill"].iter().find_map(|key| zones::read_colour(properties.get(*key)?.as_str()?));
        let number = number.filter(|&number| number > 0).map(Region);
        reading.add(Zone { number, name: zones::name_among(texts), colour, polygons });
    }
    reading.finish(warnings)
}

/// Whether a reference system is longitude and latitude. Its name may be a code, a URN or a URL.
fn is_in_degrees(name: &str) -> bool {
    let code = name.trim_end_matches('/').rsplit([':', '/', '#']).next().unwrap_or_default();
    ["CRS84", "CRS84h", "CRS83", "84"].contains(&code) || code.parse().is_ok_and(zones::is_in_degrees)
}

fn add_polygons(geometry: &GeometryValue, reading: &mut ZoneCollector, polygons: &mut Vec<Polygon>) -> Result<()> {
    let listed = match geometry {
        GeometryValue::Polygon { coordinates } => std::slice::from_ref(coordinates),
        GeometryValue::MultiPolygon { coordinates } => coordinates,
        GeometryValue::GeometryCollection { geometries } => {
            return geometries.iter().try_for_each(|geometry| add_polygons(&geometry.value, reading, polygons));
        }
        _ => &[],
    };
    let pair = |at: &geojson::Position| [0, 1].map(|i| at.as_slice().get(i).copied().unwrap_or(f64::NAN));
    for rings in listed.iter().filter(|rings| !rings.is_empty()) {
        let mut holes = rings.iter().map(|ring| reading.ring(ring.iter().map(pair))).collect::<Result<Vec<_>>>()?;
        polygons.push(Polygon { outline: holes.remove(0), holes });
    }
    Ok(())
}

/// Each region's water, cell for cell, cut at 180° as the RFC asks.
pub fn write(domain: &Domain) -> String {
    let grid = &domain.grid;
    let turn = |cell: Cell| ((grid.centre(cell).lon + 180.0) / 360.0).floor();
    let mut turns = vec![turn(Cell(0)), turn(Cell(grid.len() - 1))];
    turns.dedup();
    let feature = |region: Region| {
        let pieces = turns.iter().flat_map(|&side| {
            let round = |degrees: f64| (degrees * 1e7).round() / 1e7;
            let shifted = move |[lon, lat]: [f64; 2]| [round(lon - 360.0 * side), round(lat)];
            let closed = move |ring: &Ring| closed_with_short_sides(ring).map(shifted).collect::<Vec<_>>();
            let rings = move |piece: Polygon| [&piece.outline].into_iter().chain(&piece.holes).map(closed).collect();
            let pieces = polygon::trace(grid, |cell| domain.regions.get(cell) == Some(region) && turn(cell) == side);
            pieces.into_iter().map(rings)
        });
        let look = domain.looks.get(&region).cloned().unwrap_or_default();
        let properties = json!({"region": region, "name": look.name, "colour": look.colour.map(zones::write_colour)});
        let geometry = json!({"type": "MultiPolygon", "coordinates": pieces.collect::<Vec<Vec<_>>>()});
        json!({"type": "Feature", "properties": properties, "geometry": geometry}).to_string()
    };
    let features: Vec<String> = domain.regions.regions().into_iter().map(feature).collect();
    format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", features.join(",\n"))
}

/// Closes a ring and cuts up its long sides, which readers (ours too) would take to go the other way round the globe.
fn closed_with_short_sides(ring: &Ring) -> impl Iterator<Item = [f64; 2]> {
    let sides = ring.iter().zip(ring.iter().cycle().skip(1)).flat_map(|(a, b)| {
        let pieces = ((b.lon - a.lon).abs() / 90.0).ceil().max(1.0);
        (0..pieces as u8).map(move |i| [a.lon + (b.lon - a.lon) * f64::from(i) / pieces, a.lat])
    });
    sides.chain([[ring[0].lon, ring[0].lat]])
}
