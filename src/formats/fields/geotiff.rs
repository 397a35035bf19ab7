//! GeoTIFF (OGC 19-008r4), with GDAL's tags for gaps and packing.

use std::cell::RefCell;
use std::collections::BTreeMap;

use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use super::lattice::{Axis, MOST_ALONG};
use super::projection::{Projection, REPROJECT};
use super::{FieldFile, Lattice, Origin, Raster, Stream, UNNAMED, Window};
use crate::base::{Problem, Result};

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const CITATION: u16 = 1026;
const ANGULAR_UNITS: u16 = 2054;
const PROJECTED_SYSTEM: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const USER_DEFINED: u16 = 32767;
const GDAL_METADATA: Tag = Tag::Unknown(42112);

type Tiff = Decoder<Box<dyn Stream>>;

pub struct GeoTiff {
    decoder: RefCell<Tiff>,
    lattice: Lattice,
    bands: usize,
    is_planar: bool,
    no_data: f64,
    metadata: String,
}

fn damaged(error: impl std::fmt::Display) -> Problem {
    super::damaged("GeoTIFF", error)
}

impl GeoTiff {
    pub fn open(origin: Origin, warnings: &mut Vec<Problem>) -> Result<Self> {
        let mut decoder = Decoder::new(origin.stream()?).map_err(damaged)?;
        let mut number = |tag| decoder.find_tag_unsigned::<u16>(tag).ok().flatten();
        let (bands, is_planar) =
            (number(Tag::SamplesPerPixel).unwrap_or(1).into(), number(Tag::PlanarConfiguration) == Some(2));
        if number(Tag::PhotometricInterpretation) != Some(1) {
            return Err(Problem::new(
                "the file holds a picture's colours, and not values",
                "Export the data itself, as one band of numbers",
            ));
        }
        let mut text = |tag| decoder.get_tag_ascii_string(tag).unwrap_or_default();
        let (no_data, metadata) = (text(Tag::GdalNodata).trim().parse().unwrap_or(f64::NAN), text(GDAL_METADATA));
        let lattice = lattice(&mut decoder, warnings)?;
        Ok(Self { decoder: decoder.into(), lattice, bands, is_planar, no_data, metadata })
    }

    /// An item of GDAL's about a band, such as its `scale`.
    fn item(&self, role: &str, band: usize) -> Option<&str> {
        let is_it =
            |head: &str| head.contains(&format!("role=\"{role}\"")) && head.contains(&format!("sample=\"{band}\""));
        let (_, rest) =
            self.metadata.split("<Item").filter_map(|item| item.split_once('>')).find(|(head, _)| is_it(head))?;
        rest.split('<').next()
    }

    /// Decodes just the strips or tiles that the window touches.
    fn read(&self, band: usize, window: &Window) -> Result<Vec<f64>> {
        let (mut decoder, whole, mut values) =
            (self.decoder.borrow_mut(), self.lattice.whole(), vec![f64::NAN; window.len()]);
        let [width, height] = <[u32; 2]>::from(decoder.chunk_dimensions()).map(|size| size.max(1) as usize);
        let (across, down) = (whole.columns.end.div_ceil(width), whole.rows.end.div_ceil(height));
        let (first, stride, skip) = if self.is_planar { (band * across * down, 1, 0) } else { (0, self.bands, band) };
        let [scale, offset] = [("scale", 1.0), ("offset", 0.0)]
            .map(|(role, default)| self.item(role, band).and_then(|text| text.parse().ok()).unwrap_or(default));
        let chunks = Window {
            rows: window.rows.start / height..window.rows.end.div_ceil(height),
            columns: window.columns.start / width..window.columns.end.div_ceil(width),
        };
        for (i, j) in chunks.places() {
            let chunk = decoder.read_chunk((first + i * across + j) as u32).map_err(damaged)?;
            let held = Window {
                rows: i * height..whole.rows.end.min((i + 1) * height),
                columns: j * width..whole.columns.end.min((j + 1) * width),
            };
            let [rows, columns] = [(&held.rows, &window.rows), (&held.columns, &window.columns)]
                .map(|(a, b)| a.start.max(b.start)..a.end.min(b.end));
            for (row, column) in (Window { rows, columns }).places() {
                let x = sample(&chunk, held.index(row, column) * stride + skip)
                    .ok_or_else(|| damaged("a strip is too short"))?;
                let is_gap = x == self.no_data
                    || (matches!(chunk, DecodingResult::F32(_)) && x as f32 == self.no_data as f32)
                    || x.abs() >= 1e30;
                values[window.index(row, column)] = if is_gap { f64::NAN } else { x * scale + offset };
            }
        }
        Ok(values)
    }
}

fn sample(chunk: &DecodingResult, i: usize) -> Option<f64> {
    Some(match chunk {
        DecodingResult::U8(values) => (*values.get(i)?).into(),
        DecodingResult::U16(values) => (*values.get(i)?).into(),
        DecodingResult::U32(values) => (*values.get(i)?).into(),
        DecodingResult::U64(values) => *values.get(i)? as f64,
        DecodingResult::I8(values) => (*values.get(i)?).into(),
        DecodingResult::I16(values) => (*values.get(i)?).into(),
        DecodingResult::I32(values) => (*values.get(i)?).into(),
        DecodingResult::I64(values) => *values.get(i)? as f64,
        DecodingResult::F16(values) => values.get(i)?.to_f64(),
        DecodingResult::F32(values) => (*values.get(i)?).into(),
        DecodingResult::F64(values) => *values.get(i)?,
    })
}

fn lattice(decoder: &mut Tiff, warnings: &mut Vec<Problem>) -> Result<Lattice> {
    let [columns, rows] = <[u32; 2]>::from(decoder.dimensions().map_err(damaged)?).map(|size| size as usize);
    if columns.max(rows) > MOST_ALONG {
        return Err(Problem::new(format!("a raster of {columns} by {rows} is too large"), "Cut it down to the study"));
    }
    let (directory, texts) = (
        decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default(),
        decoder.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default(),
    );
    let keys: BTreeMap<u16, [u16; 2]> =
        directory.as_chunks().0.iter().skip(1).map(|&[key, _, count, value]| (key, [count, value])).collect();
    let code = |key| keys.get(&key).map(|entry| entry[1]);
    let text = |key| {
        keys.get(&key)
            .and_then(|&[count, at]| texts.get(at.into()..)?.get(..count.into()))
            .map(|text| text.trim_end_matches('|'))
    };
    let mut numbers = |tag| decoder.get_tag_f64_vec(tag).unwrap_or_default();
    let ([x, y], [dx, dy]) = match (
        &numbers(Tag::ModelPixelScaleTag)[..],
        &numbers(Tag::ModelTiepointTag)[..],
        &numbers(Tag::ModelTransformationTag)[..],
    ) {
        (&[dx, dy, ..], &[i, j, _, x, y, _], _) => ([x - i * dx, y + j * dy], [dx, -dy]),
        (_, _, &[dx, 0.0, _, x, 0.0, dy, _, y, ..]) => ([x, y], [dx, dy]),
        (_, [], []) => {
            return Err(Problem::new(
                "the file does not say where on the globe it is",
                "Save it as a GeoTIFF, as `gdal_translate` does",
            ));
        }
        _ => return Err(Problem::new("the raster is rotated or warped", REPROJECT)),
    };
    // Where a pixel is a point, the tie is to its middle.
    let back = if code(RASTER_TYPE) == Some(2) { 0.5 } else { 0.0 };
    let (x, y) = (Axis::even(x - back * dx, dx, columns), Axis::even(y - back * dy, dy, rows));
    let name = text(CITATION).or(text(PROJECTED_CITATION));
    let projection = match (code(MODEL_TYPE), code(PROJECTED_SYSTEM), Projection::from_wkt(&texts)) {
        (Some(2), ..) if code(ANGULAR_UNITS).is_some_and(|unit| ![9102, 9122].contains(&unit)) => {
            return Err(Problem::new("its angles are not in degrees", REPROJECT));
        }
        (Some(2), ..) => return Lattice::regular(x, y),
        (_, Some(epsg @ 1..USER_DEFINED), _) => Projection::from_epsg(epsg, name.unwrap_or_default()),
        (_, _, Some(projection)) => projection,
        (None, None, None) => {
            warnings.push(Problem::new(
                "the file names no coordinate system",
                "It is taken to be in degrees: check that it lines up with the coast",
            ));
            return Lattice::regular(x, y);
        }
        _ => Projection::new(name.unwrap_or("user-defined"), None),
    };
    Ok(Lattice::Projected { x, y, projection })
}

impl FieldFile for GeoTiff {
    fn variables(&self) -> Vec<String> {
        if self.bands <= 1 {
            vec![UNNAMED.into()]
        } else {
            (1..=self.bands).map(|band| format!("band{band}")).collect()
        }
    }

    fn raster(&self, variable: &str, _: Option<f64>) -> Result<Raster<'_>> {
        let band = self.variables().iter().position(|name| name == variable).unwrap_or(0);
        let unit = self.item("unittype", band).unwrap_or_default().into();
        Ok(Raster { unit, ..Raster::new("GeoTIFF", self.lattice.clone(), move |_, window| self.read(band, window)) })
    }
}
