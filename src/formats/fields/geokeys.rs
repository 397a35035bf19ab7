//! The coordinate system that a GeoTIFF's keys give (OGC 19-008r4, sections 7.3 to 7.5).

use std::collections::BTreeMap;

use super::projection::{MapProjection, OTHER_MERIDIAN, REPROJECT};
use crate::base::{Problem, Result};

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const CITATION: u16 = 1026;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const MERIDIAN: u16 = 2051;
const ANGULAR_UNITS: u16 = 2054;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const MERIDIAN_LONGITUDE: u16 = 2061;
const PROJECTED_SYSTEM: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const CONVERSION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNITS: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const FIRST_PARALLEL: u16 = 3078;
const SECOND_PARALLEL: u16 = 3079;
/// Each of these has a key for a natural origin, a false origin and a centre, of which a method uses one.
const ORIGIN_LONGITUDE: [u16; 4] = [3080, 3084, 3088, 3095];
const ORIGIN_LATITUDE: [u16; 3] = [3081, 3085, 3089];
const EASTING: [u16; 3] = [3082, 3086, 3090];
const NORTHING: [u16; 3] = [3083, 3087, 3091];
const SCALE: [u16; 2] = [3092, 3093];

const USER_DEFINED: u16 = 32767;
const METRE: u16 = 9001;
/// Each method's code, its name, and PROJ's.
const METHODS: [(u16, &str, &str); 11] = [
    (1, "transverse Mercator", "tmerc"),
    (7, "Mercator", "merc"),
    (8, "Lambert conformal conic", "lcc"),
    (9, "Lambert conformal conic", "lcc"),
    (10, "Lambert azimuthal equal area", "laea"),
    (11, "Albers", "aea"),
    (15, "polar stereographic", "stere"),
    (17, "equirectangular", "eqc"),
    (23, "Robinson", "robin"),
    (24, "sinusoidal", "sinu"),
    (28, "cylindrical equal area", "cea"),
];

pub struct GeoKeys<'a> {
    /// Each key's count, and its value or its place among the numbers or the texts.
    entries: BTreeMap<u16, [u16; 2]>,
    numbers: Vec<f64>,
    texts: &'a str,
}

impl<'a> GeoKeys<'a> {
    pub fn new(directory: &[u16], numbers: Vec<f64>, texts: &'a str) -> Self {
        let entries = directory.as_chunks().0.iter().skip(1).map(|&[key, _, count, value]| (key, [count, value]));
        Self { entries: entries.collect(), numbers, texts }
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.entries.get(&key).map(|entry| entry[1])
    }

    /// The number of the first of these keys that is there.
    fn number(&self, keys: &[u16]) -> Option<f64> {
        keys.iter().find_map(|&key| self.numbers.get(usize::from(self.code(key)?)).copied())
    }

    fn text(&self, key: u16) -> Option<&str> {
        let &[count, at] = self.entries.get(&key)?;
        Some(self.texts.get(at.into()..)?.get(..count.into())?.trim_end_matches('|'))
    }

    pub fn pixels_are_points(&self) -> bool {
        self.code(RASTER_TYPE) == Some(2)
    }

    /// The raster's projection, or None if it is in degrees. `auxiliary` may describe one that the keys cannot.
    pub fn projection(&self, auxiliary: &str, warnings: &mut Vec<Problem>) -> Result<Option<MapProjection>> {
        let method = self.code(METHOD).map(|code| {
            let known = METHODS.iter().find(|known| known.0 == code);
            known.map_or(format!("GeoTIFF's method {code}"), |known| known.1.into())
        });
        let citation = self.text(CITATION).or(self.text(PROJECTED_CITATION));
        let name = citation.filter(|name| !["unknown", "unnamed"].contains(name)).or(method.as_deref());
        let described = MapProjection::from_wkt(self.texts).or_else(|| MapProjection::from_wkt(auxiliary));
        let has_other_meridian = self.number(&[MERIDIAN_LONGITUDE]).is_some_and(|east| east != 0.0)
            || self.code(GEOGRAPHIC_SYSTEM).is_some_and(|epsg| matches!(epsg, 4801..=4821 | 4901..=4904))
            || self.code(MERIDIAN).is_some_and(|code| ![8901, USER_DEFINED].contains(&code));
        Ok(Some(match (self.code(MODEL_TYPE), self.code(PROJECTED_SYSTEM), described) {
            _ if has_other_meridian => MapProjection::new(OTHER_MERIDIAN, None),
            (Some(2), ..) if self.code(ANGULAR_UNITS).is_some_and(|unit| ![9102, 9122].contains(&unit)) => {
                return Err(Problem::new("its angles are not in degrees", REPROJECT));
            }
            (Some(2), _, None) => return Ok(None),
            (_, Some(1..USER_DEFINED), _) if self.code(LINEAR_UNITS).is_some_and(|unit| unit != METRE) => {
                return Err(Problem::new("its lengths are not in metres", REPROJECT));
            }
            (_, Some(epsg @ 1..USER_DEFINED), _) => MapProjection::from_epsg(epsg, name.unwrap_or_default()),
            (_, _, Some(projection)) if projection.usable().is_ok() || self.definition().is_none() => projection,
            (None, None, None) => {
                let remedy = "It is taken to be in degrees: check that it lines up with the coast";
                warnings.push(Problem::new("the file names no coordinate system", remedy));
                return Ok(None);
            }
            _ => MapProjection::new(name.unwrap_or("user-defined"), self.definition()),
        }))
    }

    /// PROJ's words for a projection that is given by its method and parameters, unless any of it is not understood.
    fn definition(&self) -> Option<String> {
        let metres = match self.code(LINEAR_UNITS).unwrap_or(METRE) {
            METRE => 1.0,
            9002 => 0.3048,
            9003 => 1200.0 / 3937.0,
            9036 => 1000.0,
            USER_DEFINED => self.number(&[LINEAR_UNIT_SIZE])?,
            _ => return None,
        };
        // A system that is named by its number alone is within 100 m of WGS 84 in size.
        let major = self.number(&[SEMI_MAJOR_AXIS]).unwrap_or(6_378_137.0);
        let inverse_flattening = self.number(&[INVERSE_FLATTENING]).unwrap_or(298.257_223_563);
        let flattened = if inverse_flattening > 0.0 { major * (1.0 - 1.0 / inverse_flattening) } else { major };
        let minor = self.number(&[SEMI_MINOR_AXIS]).unwrap_or(flattened);
        let words = match self.code(CONVERSION) {
            Some(code @ 16001..=16060) => format!("utm +zone={}", code - 16000),
            Some(code @ 16101..=16160) => format!("utm +zone={} +south", code - 16100),
            _ => self.method_and_parameters(metres)?,
        };
        Some(format!("+proj={words} +a={major} +b={minor} +to_meter={metres}"))
    }

    fn method_and_parameters(&self, metres: f64) -> Option<String> {
        let &(_, _, method) = METHODS.iter().find(|known| Some(known.0) == self.code(METHOD))?;
        let (origin, parallel) = (self.number(&ORIGIN_LATITUDE), self.number(&[FIRST_PARALLEL]));
        let scale = self.number(&SCALE);
        let of_method = match method {
            // The origin's key holds the latitude of true scale, and its sign says which pole.
            "stere" => [("lat_0", Some(90f64.copysign(origin?))), ("lat_ts", origin), ("k_0", scale)].to_vec(),
            "merc" if parallel.is_none() && origin.is_some_and(|lat| lat != 0.0) => [("lat_ts", origin)].to_vec(),
            "merc" | "cea" if parallel.is_some() => [("lat_ts", parallel)].to_vec(),
            "eqc" => [("lat_0", origin), ("lat_ts", parallel)].to_vec(),
            "aea" | "lcc" => {
                let second = self.number(&[SECOND_PARALLEL]);
                [("lat_0", origin), ("lat_1", parallel.or(origin)), ("lat_2", second), ("k_0", scale)].to_vec()
            }
            _ => [("lat_0", origin), ("k_0", scale)].to_vec(),
        };
        let [east, north] = [EASTING, NORTHING].map(|keys| self.number(&keys).map(|length| length * metres));
        let all =
            of_method.into_iter().chain([("lon_0", self.number(&ORIGIN_LONGITUDE)), ("x_0", east), ("y_0", north)]);
        let words: String = all.filter_map(|(word, value)| Some(format!(" +{word}={}", value?))).collect();
        Some(format!("{method}{words}"))
    }
}
