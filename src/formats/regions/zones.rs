//! What the formats for regions share.

use std::path::Path;

use crate::base::words::{counted, quoted};
use crate::base::{Problem, Result};
use crate::formats::text::Text;
use crate::ocean::polygon::Ring;
use crate::ocean::{Position, Zone};

/// Collects a file's zones, and what was doubtful in them.
pub struct ZoneCollector<'a> {
    path: &'a Path,
    zones: Vec<Zone>,
    shapes: usize,
    /// The numbers of the shapes that had no polygon.
    skipped: Vec<usize>,
    crosses_date_line: bool,
    has_doubtful_names: bool,
}

impl<'a> ZoneCollector<'a> {
    pub fn new(path: &'a Path) -> Self {
        Self { path, zones: vec![], shapes: 0, skipped: vec![], crosses_date_line: false, has_doubtful_names: false }
    }

    pub fn of_text(text: &'a Text) -> Self {
        Self { has_doubtful_names: text.guessed_encoding.is_some(), ..Self::new(&text.path) }
    }

    /// A side that would go more than three quarters round the globe is taken to cross 180° instead.
    pub fn ring(&mut self, pairs: impl Iterator<Item = [f64; 2]>) -> Result<Ring> {
        let mut ring = Ring::new();
        let mut written = Ring::new();
        let mut shift = 0.0;
        let mut previous = None;
        for [lon, lat] in pairs {
            if !(lon.abs() <= 540.0 && lat.abs() <= 90.001) {
                let cause = format!("shape {} has a point at {lon}, {lat}", self.shapes + 1);
                return Err(not_degrees(&cause).in_file(self.path));
            }
            let step: f64 = lon - previous.replace(lon).unwrap_or(lon);
            if (270.0..359.99).contains(&step.abs()) {
                shift -= 360.0 * step.signum();
            }
            ring.push(Position { lon: lon + shift, lat });
            written.push(Position { lon, lat });
        }
        // What crosses must cross back. Otherwise the long side is meant, as RFC 7946 has it.
        let ring = if shift != 0.0 && written.first() == written.last() { written.clone() } else { ring };
        self.crosses_date_line |= ring != written;
        Ok(ring)
    }

    /// Shapes with one number, or one name, make one zone.
    pub fn add(&mut self, mut zone: Zone) {
        self.shapes += 1;
        zone.name = zone.name.replace(char::is_control, " ").trim().into();
        self.has_doubtful_names |= zone.name.contains(char::REPLACEMENT_CHARACTER);
        let is_same = |other: &&mut Zone| {
            other.number == zone.number && (zone.number.is_some() || (!zone.name.is_empty() && other.name == zone.name))
        };
        match self.zones.iter_mut().find(is_same) {
            _ if zone.polygons.is_empty() => self.skipped.push(self.shapes),
            Some(other) => other.polygons.extend(zone.polygons),
            None => self.zones.push(zone),
        }
    }

    /// As [`Self::finish`], for a file of several layers: each has its name, and whether it has polygons.
    pub fn finish_layers(self, layers: &[(String, bool)], warnings: &mut Vec<Problem>) -> Result<Vec<Zone>> {
        let names =
            |wanted| layers.iter().filter(move |layer| layer.1 == wanted).map(|layer| quoted(&layer.0)).collect();
        let [read, passed]: [Vec<String>; 2] = [true, false].map(names);
        let mut warn = |cause: String, remedy: &str| warnings.push(Problem::new(cause, remedy).in_file(self.path));
        if !passed.is_empty() && !read.is_empty() {
            warn(format!("there are no polygons in {}", passed.join(", ")), "Only the polygons are read");
        }
        if read.len() > 1 {
            warn(format!("the polygons of {} are all read", read.join(", ")), "To have just one, save it on its own");
        }
        self.finish(warnings)
    }

    pub fn finish(self, warnings: &mut Vec<Problem>) -> Result<Vec<Zone>> {
        let only_areas = "Regions are areas: points and lines cannot be used";
        if self.zones.is_empty() {
            return Err(Problem::new("the file holds no polygon", only_areas).in_file(self.path));
        }
        let mut warn = |cause: &str, remedy: &str| warnings.push(Problem::new(cause, remedy).in_file(self.path));
        if let Some(first) = self.skipped.first() {
            let shapes = counted(self.skipped.len(), "shape");
            warn(&format!("{shapes} with no polygon left out, of which the first is number {first}"), only_areas);
        }
        if self.crosses_date_line {
            let cause =
                "a polygon jumps from one end of the longitudes to the other, and is taken to go the short way round";
            warn(cause, "Check it on the map");
        }
        if self.has_doubtful_names {
            let remedy = "Check the regions' names, or save the file as UTF-8";
            warn("the text is not UTF-8, so some letters may be wrong", remedy);
        }
        Ok(self.zones)
    }
}

/// Whether an EPSG number is of longitude and latitude on a datum within a few metres of WGS 84: itself, NAD83 and its
/// revisions, ETRS89, GDA94 and GDA2020, NZGD2000, JGD2000 and JGD2011, SIRGAS 2000, CGCS2000 or RGF93.
pub fn is_in_degrees(epsg: i64) -> bool {
    [4326, 4979, 4269, 4152, 4617, 4759, 6318, 4258, 4283, 7844, 4167, 4612, 6668, 4674, 4490, 4171].contains(&epsg)
}

pub fn not_degrees(cause: &str) -> Problem {
    Problem::new(cause, "Export the file in degrees of longitude and latitude (WGS 84), with longitude first")
}

/// Of a shape's attributes, the one most like a name.
pub fn name_among<'a>(attributes: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let likeness = |key: &str| match key.to_lowercase().as_str() {
        "name" | "geoname" => 0,
        key if key.contains("name") => 1,
        "zone" | "region" | "label" | "title" | "area" => 2,
        _ => 3,
    };
    let named = attributes.filter(|(_, text)| !text.trim().is_empty() && read_colour(text).is_none());
    named.min_by_key(|(key, _)| likeness(key)).map(|(_, text)| text.trim().into()).unwrap_or_default()
}

/// Reads a colour written as `#rrggbb`.
pub fn read_colour(text: &str) -> Option<[u8; 3]> {
    let digits =
        text.strip_prefix('#').filter(|rest| rest.len() == 6 && rest.bytes().all(|b| b.is_ascii_hexdigit()))?;
    u32::from_str_radix(digits, 16).ok().map(|rgb| [16, 8, 0].map(|shift| (rgb >> shift) as u8))
}

pub fn write_colour([r, g, b]: [u8; 3]) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}
