//! A raster's map projection. Those that are known are undone, and the rest are refused by name.

use std::rc::Rc;

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::lattice::LatticeAxis;
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::ocean::Position;

pub const REPROJECT: &str = "Reproject it to longitude and latitude first, as `gdalwarp -t_srs EPSG:4326` does";

pub const OTHER_MERIDIAN: &str = "degrees from another prime meridian";

#[derive(Clone)]
pub struct MapProjection {
    pub name: String,
    /// The projection as a PROJ string. Datums are left out, since their shifts are far smaller than a cell.
    definition: Option<String>,
    /// The coordinate systems of degrees and of the map, if the projection can be undone.
    systems: Option<Rc<[Proj; 2]>>,
}

impl PartialEq for MapProjection {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.definition) == (&other.name, &other.definition)
    }
}

impl MapProjection {
    pub fn new(name: &str, definition: Option<String>) -> Self {
        let systems = definition.as_ref().and_then(|definition| {
            let degrees = Proj::from_proj_string("+proj=longlat +ellps=WGS84").ok()?;
            Some(Rc::new([degrees, Proj::from_proj_string(definition).ok()?]))
        });
        Self { name: name.into(), definition, systems }
    }

    /// The systems that ocean data come in, by their numbers in the EPSG's register.
    pub fn from_epsg(code: u16, citation: &str) -> Self {
        let definition = match code {
            3857 => Some("merc +a=6378137 +b=6378137".into()),
            3395 => Some("merc +ellps=WGS84".into()),
            3832 => Some("merc +lon_0=150 +ellps=WGS84".into()),
            6933 => Some("cea +lat_ts=30 +ellps=WGS84".into()),
            3031 => Some("stere +lat_0=-90 +lat_ts=-71 +ellps=WGS84".into()),
            3413 => Some("stere +lat_0=90 +lat_ts=70 +lon_0=-45 +ellps=WGS84".into()),
            3976 => Some("stere +lat_0=-90 +lat_ts=-70 +ellps=WGS84".into()),
            3995 => Some("stere +lat_0=90 +lat_ts=71 +ellps=WGS84".into()),
            6931 => Some("laea +lat_0=90 +ellps=WGS84".into()),
            6932 => Some("laea +lat_0=-90 +ellps=WGS84".into()),
            3035 => Some("laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 +ellps=GRS80".into()),
            3338 => Some("aea +lat_0=50 +lon_0=-154 +lat_1=55 +lat_2=65 +ellps=GRS80".into()),
            3005 => Some("aea +lat_0=45 +lon_0=-126 +lat_1=50 +lat_2=58.5 +x_0=1000000 +ellps=GRS80".into()),
            3577 => Some("aea +lat_0=0 +lon_0=132 +lat_1=-18 +lat_2=-36 +ellps=GRS80".into()),
            // The zones of ETRS89 and of NAD83.
            25828..=25838 | 26901..=26923 => Some(format!("utm +zone={} +ellps=GRS80", code % 100)),
            32601..=32660 => Some(format!("utm +zone={} +ellps=WGS84", code - 32600)),
            32701..=32760 => Some(format!("utm +zone={} +south +ellps=WGS84", code - 32700)),
            _ => None,
        };
        Self::new(format!("EPSG:{code} {citation}").trim(), definition.map(|words: String| format!("+proj={words}")))
    }

    /// The projection that well-known text describes, or None if that is plain longitude and latitude.
    pub fn from_wkt(text: &str) -> Option<Self> {
        let upper = text.to_ascii_uppercase();
        let Some(start) = upper.find("PROJCS").or(upper.find("PROJCRS")) else {
            let primem = upper.split("PRIMEM[").nth(1);
            let meridian = primem.and_then(|rest| rest.split([',', ']']).nth(1)?.trim().parse::<f64>().ok());
            let is_rotated = ["DERIVINGCONVERSION", "OB_TRAN", "ROTAT"].iter().any(|word| upper.contains(word));
            return (is_rotated || meridian.is_some_and(|east| east != 0.0))
                .then(|| Self::new(if is_rotated { "rotated pole" } else { OTHER_MERIDIAN }, None));
        };
        Some(Self::new(text[start..].split('"').nth(1).unwrap_or("unnamed"), definition(&upper[start..])))
    }

    pub fn refusal(&self) -> Problem {
        let cause = format!("the raster is in the projection {}, which cannot be undone here", quoted(&self.name));
        Problem::new(cause, REPROJECT)
    }

    pub fn usable(&self) -> Result<&Self> {
        if self.systems.is_some() { Ok(self) } else { Err(self.refusal()) }
    }

    /// The row and column of a raster that hold a place.
    pub fn locate(&self, [x, y]: [&LatticeAxis; 2], at: Position) -> Option<(usize, usize)> {
        let [east, north] = self.forward(at)?;
        // A cylinder's map of the Pacific runs on past 180.
        let past_the_seam = || {
            let cylinders = ["+proj=merc", "+proj=cea", "+proj=eqc"];
            self.definition.as_ref().filter(|proj| cylinders.iter().any(|start| proj.starts_with(start)))?;
            let [a, b, c] =
                [0.0, 1.0, 2.0].map(|lon| self.forward(Position { lon, lat: 0.0 }).map_or(f64::NAN, |point| point[0]));
            let round = 360.0 * (b - a).abs().min((c - b).abs());
            x.index(east + round).or(x.index(east - round))
        };
        Some((y.index(north)?, x.index(east).or_else(past_the_seam)?))
    }

    fn forward(&self, at: Position) -> Option<[f64; 2]> {
        let [degrees, map] = &**self.systems.as_ref()?;
        let point = transform_xy(degrees, map, at.near(0.0).lon.to_radians(), at.lat.to_radians()).ok()?.into();
        // Far from its centre a projection may fold over, and put a place on the map that is not there.
        self.inverse(point).filter(|back| back.distance(at) < 1.0).map(|_| point)
    }

    pub fn inverse(&self, [x, y]: [f64; 2]) -> Option<Position> {
        let [degrees, map] = &**self.systems.as_ref()?;
        let (lon, lat) = transform_xy(map, degrees, x, y).ok()?;
        (lon + lat).is_finite().then(|| Position { lon: lon.to_degrees(), lat: lat.to_degrees() })
    }
}

/// PROJ's words for well-known text of version 1, in capitals, unless any part of it is not understood.
fn definition(text: &str) -> Option<String> {
    let all = |node: &'static str| {
        text.split(node).skip(1).filter_map(|rest| {
            let (name, rest) = rest.trim_start_matches(['[', ' ', '"']).split_once('"')?;
            let numbers = rest.split([',', ']']).skip(1).map_while(|word| word.trim().parse().ok());
            Some((name, numbers.collect::<Vec<f64>>()))
        })
    };
    let named = all("PROJECTION[").next()?.0;
    let method = match named {
        "MOLLWEIDE" => "moll",
        "SINUSOIDAL" => "sinu",
        "ROBINSON" => "robin",
        "TRANSVERSE_MERCATOR" => "tmerc",
        "MERCATOR" | "MERCATOR_AUXILIARY_SPHERE" => "merc",
        "STEREOGRAPHIC_NORTH_POLE" => "stere +lat_0=90",
        "STEREOGRAPHIC_SOUTH_POLE" => "stere +lat_0=-90",
        "LAMBERT_AZIMUTHAL_EQUAL_AREA" => "laea",
        "ALBERS" | "ALBERS_CONIC_EQUAL_AREA" => "aea",
        "CYLINDRICAL_EQUAL_AREA" | "BEHRMANN" => "cea",
        _ => return None,
    };
    let &[radius, inverse_flattening] = &all("SPHEROID[").next()?.1[..] else { return None };
    let &[metres] = &all("UNIT[").last()?.1[..] else { return None };
    let is_sphere = inverse_flattening <= 0.0 || named == "MERCATOR_AUXILIARY_SPHERE";
    let minor = if is_sphere { radius } else { radius * (1.0 - 1.0 / inverse_flattening) };
    let mut words = format!("+proj={method} +a={radius} +b={minor} +to_meter={metres}");
    for (name, numbers) in all("PARAMETER[") {
        let (word, unit) = match name {
            "FALSE_EASTING" => ("x_0", metres),
            "FALSE_NORTHING" => ("y_0", metres),
            "CENTRAL_MERIDIAN" | "LONGITUDE_OF_CENTER" => ("lon_0", 1.0),
            "LATITUDE_OF_ORIGIN" | "LATITUDE_OF_CENTER" => ("lat_0", 1.0),
            "SCALE_FACTOR" => ("k_0", 1.0),
            "STANDARD_PARALLEL_1" => (if method == "aea" { "lat_1" } else { "lat_ts" }, 1.0),
            "STANDARD_PARALLEL_2" => ("lat_2", 1.0),
            "AUXILIARY_SPHERE_TYPE" if numbers == [0.0] => continue,
            _ => return None,
        };
        words += &format!(" +{word}={}", numbers.first()? * unit);
    }
    all("PRIMEM[").all(|(_, numbers)| numbers == [0.0]).then_some(words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn esris_names_give_the_same_maps_as_their_epsg_numbers() {
        for (code, method, parallel, lat) in [
            (3857, "Mercator_Auxiliary_Sphere", 0, 40.0),
            (6933, "Behrmann", 30, 40.0),
            (3031, "Stereographic_South_Pole", -71, -65.0),
        ] {
            let text = format!(
                r#"PROJCS["x",SPHEROID["WGS 84",6378137,298.257223563],PROJECTION["{method}"],PARAMETER["Standard_Parallel_1",{parallel}],UNIT["Meter",1]]"#
            );
            let [[x, y], [east, north]] = [MapProjection::from_wkt(&text).unwrap(), MapProjection::from_epsg(code, "")]
                .map(|projection| projection.forward(Position { lon: 160.0, lat }).unwrap());
            assert!((x - east).hypot(y - north) < 0.01, "{method}");
        }
    }
}
