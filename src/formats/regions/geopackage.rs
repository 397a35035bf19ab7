//! Regions from the layers of a GeoPackage (OGC 12-128r19).

use std::path::Path;

use geo_traits::{
    CoordTrait, GeometryCollectionTrait, GeometryTrait, GeometryType, LineStringTrait, MultiPolygonTrait, PolygonTrait,
};
use oxigeo_gpkg::CellValue;
use wkb::reader::Wkb;

use super::sqlite::{Database, DatabaseTable};
use super::zones::{self, ZoneCollector};
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::formats::fields::MapProjection;
use crate::formats::guarded;
use crate::formats::text::Text;
use crate::ocean::Zone;
use crate::ocean::polygon::Polygon;

pub fn read(path: &Path, warnings: &mut Vec<Problem>) -> Result<Vec<Zone>> {
    let bytes = Text::read_bytes(path)?;
    if !bytes.starts_with(b"SQLite format 3") {
        crate::formats::refuse_other_format(path)?;
    }
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    if std::fs::metadata(log).is_ok_and(|log| log.len() > 0) {
        let cause = "another program has changes to it that are not yet in the file";
        return Err(Problem::new(cause, "Close it there, as by closing QGIS").in_file(path));
    }
    let database = guarded(|| Database::new(bytes)).map_err(|error| damaged(path, &error))?;
    let table = |name: &str| guarded(|| database.table(name)).map_err(|error| damaged(path, &error));
    let (layers, systems) = (table("gpkg_geometry_columns")?, table("gpkg_spatial_ref_sys")?);
    let mut zones = ZoneCollector::new(path);
    let mut found = Vec::new();
    for (_, layer) in &layers.rows {
        let name = layers.text(layer, "table_name");
        let kind = layers.text(layer, "geometry_type_name").to_uppercase();
        let has_polygons = !kind.contains("POINT") && !kind.contains("LINE");
        found.push((name.to_owned(), has_polygons));
        if !has_polygons {
            continue;
        }
        // A system's number is the key of its row.
        let system =
            systems.rows.iter().find(|(key, _)| layers.cell(layer, "srs_id") == Some(&CellValue::Integer(*key)));
        if let Some(other) = system.and_then(|(_, row)| MapProjection::from_wkt(systems.text(row, "definition"))) {
            let cause = format!("the layer {} is projected, in {}", quoted(name), quoted(&other.name));
            return Err(zones::not_degrees(&cause).in_file(path));
        }
        add_layer(path, &table(name)?, layers.text(layer, "column_name"), &mut zones)?;
    }
    zones.finish_layers(&found, warnings)
}

fn damaged(path: &Path, error: &str) -> Problem {
    Problem::new(format!("this is not a whole GeoPackage of polygons ({error})"), "Export it again").in_file(path)
}

fn add_layer(path: &Path, features: &DatabaseTable, column: &str, zones: &mut ZoneCollector) -> Result<()> {
    for (_, row) in &features.rows {
        let mut polygons = Vec::new();
        if let Some(CellValue::Blob(blob)) = features.cell(row, column) {
            add_polygons(&guarded(|| geometry(blob)).map_err(|error| damaged(path, &error))?, zones, &mut polygons)?;
        }
        let attributes = features.columns.iter().zip(row).filter_map(|(name, cell)| {
            if let CellValue::Text(text) = cell { Some((name.as_str(), text.as_str())) } else { None }
        });
        zones.add(Zone { name: zones::name_among(attributes), polygons, ..Zone::default() });
    }
    Ok(())
}

/// The well-known binary that follows a header of 8 bytes and an envelope, whose size the header's flags give.
fn geometry(blob: &[u8]) -> std::result::Result<Wkb<'_>, String> {
    let envelope = match blob {
        [b'G', b'P', _, flags, ..] => [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7)),
        _ => None,
    };
    let binary = envelope.and_then(|size| blob.get(8 + size..)).ok_or("a shape has no header")?;
    Wkb::try_new(binary).map_err(|error| error.to_string())
}

fn add_polygons(geometry: &Wkb, zones: &mut ZoneCollector, polygons: &mut Vec<Polygon>) -> Result<()> {
    match geometry.as_type() {
        GeometryType::Polygon(one) => add_polygon(one, zones, polygons),
        GeometryType::MultiPolygon(many) => many.polygons().try_for_each(|one| add_polygon(&one, zones, polygons)),
        GeometryType::GeometryCollection(parts) => {
            parts.geometries().try_for_each(|part| add_polygons(part, zones, polygons))
        }
        _ => Ok(()),
    }
}

fn add_polygon(
    polygon: &impl PolygonTrait<T = f64>,
    zones: &mut ZoneCollector,
    polygons: &mut Vec<Polygon>,
) -> Result<()> {
    let Some(outline) = polygon.exterior() else { return Ok(()) };
    let rings = [outline].into_iter().chain(polygon.interiors());
    let mut holes =
        rings.map(|ring| zones.ring(ring.coords().map(|at| [at.x(), at.y()]))).collect::<Result<Vec<_>>>()?;
    polygons.push(Polygon { outline: holes.remove(0), holes });
    Ok(())
}
