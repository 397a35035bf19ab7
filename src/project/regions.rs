//! Regions from and to other programs' files.

use std::collections::BTreeMap;
use std::path::Path;

use crate::base::words::{counted, quoted};
use crate::base::{Problem, Result};
use crate::formats::tagest::zones;
use crate::formats::{Text, geojson, geopackage, has_extension, shapefile, sibling};
use crate::ocean::{Domain, Redraw, Zone};

/// Whether a file's name says that it holds regions. A `.dat` may too, but is more often data.
pub fn is_regions(path: &Path) -> bool {
    has_extension(path, &["geojson", "json", "shp", "dbf", "shx", "prj", "gpkg", "eez"])
        || (has_extension(path, &["zip"]) && !shapefile::zipped_names(path).is_empty())
}

/// The change that replaces the domain's regions with a file's, and what was doubtful in it.
pub fn import(path: &Path, domain: &Domain) -> Result<(Redraw, Vec<Problem>)> {
    check_is_on_globe(domain).map_err(|problem| problem.in_file(path))?;
    let mut warnings = Vec::new();
    let zones = if has_extension(path, &["shp", "dbf", "shx", "prj"]) {
        shapefile::read(&sibling(path, "shp"), &mut warnings)?
    } else if has_extension(path, &["zip"]) {
        shapefile::read_zipped(path, &mut warnings)?
    } else if has_extension(path, &["gpkg"]) {
        geopackage::read(path, &mut warnings)?
    } else if has_extension(path, &["eez"]) {
        zones::read_map(&Text::read(path)?, &domain.grid)?
    } else if has_extension(path, &["dat"]) {
        zones::read_rings(&Text::read(path)?, &mut warnings)?
    } else if has_extension(path, &["geojson", "json"]) {
        geojson::read(&Text::read(path)?, &mut warnings)?
    } else {
        let remedy = "Choose GeoJSON, a GeoPackage, a shapefile or a zip of one, or tagest's .eez or eez.dat";
        return Err(Problem::new("regions cannot be read from this kind of file", remedy).in_file(path));
    };
    warnings.extend(lost_zones(&zones, domain).into_iter().map(|warning| warning.in_file(path)));
    let change = Redraw::Zones(zones);
    domain.redrawn(change.clone()).map_err(|problem| problem.in_file(path))?;
    Ok((change, warnings))
}

fn lost_zones(zones: &[Zone], domain: &Domain) -> Vec<Problem> {
    let mut owners = BTreeMap::new();
    let mut shared = 0;
    for (i, zone) in zones.iter().enumerate() {
        let cells = zone.water(domain).into_iter();
        shared += cells.filter(|&cell| owners.insert(cell, i).is_some_and(|other| other != i)).count();
    }
    let name = |i: usize| match (&zones[i].name, zones[i].number) {
        (name, _) if !name.is_empty() => quoted(name),
        (_, number) => format!("number {}", number.map_or(i + 1, |number| number.0.into())),
    };
    let lost: Vec<String> = (0..zones.len()).filter(|i| !owners.values().any(|owner| owner == i)).map(name).collect();
    let outside =
        format!("{} with no water cell of the domain left out: {}", counted(lost.len(), "zone"), lost.join(", "));
    let overlap = format!("zones overlap in {}", counted(shared, "cell"));
    [
        (!lost.is_empty()).then(|| Problem::new(outside, "Widen the domain or use smaller cells to have them")),
        (shared > 0).then(|| Problem::new(overlap, "The later zone in the file has each of those cells")),
    ]
    .into_iter()
    .flatten()
    .collect()
}

pub fn export(domain: &Domain) -> Result<Vec<u8>> {
    check_is_on_globe(domain).map(|()| geojson::write(domain).into())
}

fn check_is_on_globe(domain: &Domain) -> Result<()> {
    if domain.grid.geometry.is_plane() {
        let cause = "files of regions are in degrees, and this project is on a plane";
        return Err(Problem::new(cause, "Draw its regions, and save their cells as CSV"));
    }
    Ok(())
}
