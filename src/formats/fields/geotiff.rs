//! GeoTIFF (OGC 19-008r4), with GDAL's tags for gaps and packing.

use std::cell::RefCell;

use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use super::dates::in_file_name;
use super::geokeys::GeoKeys;
use super::lattice::{Lattice, LatticeAxis, MOST_ALONG};
use super::projection::REPROJECT;
use super::raster::{Raster, RasterWindow, TimeStep};
use super::zstandard::ZstandardBlocks;
use super::{FieldFile, FieldSource, Stream, UNNAMED};
use crate::base::{Problem, Result};
use crate::formats::guarded;
use crate::formats::text::Text;

const GDAL_METADATA: Tag = Tag::Unknown(42112);

pub(super) type Tiff = Decoder<Box<dyn Stream>>;

pub struct GeoTiff {
    decoder: RefCell<Tiff>,
    lattice: Lattice,
    bands: usize,
    is_planar: bool,
    no_data: f64,
    metadata: String,
    /// The text of GDAL's `.aux.xml` beside the file.
    auxiliary: String,
    /// The length of each strip or tile. GDAL writes no bytes for one that is all gaps.
    byte_counts: Vec<u64>,
    zstandard: Option<ZstandardBlocks>,
}

pub(super) fn damaged(error: impl std::fmt::Display) -> Problem {
    super::damaged("GeoTIFF", error)
}

impl GeoTiff {
    pub fn open(origin: FieldSource, warnings: &mut Vec<Problem>) -> Result<Self> {
        let mut decoder = decoder(origin)?;
        let mut number = |tag| decoder.find_tag_unsigned::<u16>(tag).ok().flatten();
        let bands = number(Tag::SamplesPerPixel).unwrap_or(1).into();
        let is_planar = number(Tag::PlanarConfiguration) == Some(2);
        if number(Tag::PhotometricInterpretation) != Some(1) {
            let cause = "the file holds a picture's colours, and not values";
            return Err(Problem::new(cause, "Export the data itself, as one band of numbers"));
        }
        let is_turned = number(Tag::Orientation).is_some_and(|corner| corner != 1);
        let bits = decoder.get_tag_u16_vec(Tag::BitsPerSample).unwrap_or(vec![1]);
        if is_turned || bits.iter().any(|bits| bits % 8 != 0) {
            let cause =
                if is_turned { "its rows do not start at the top left" } else { "its values are not whole bytes" };
            let remedy =
                "Save it again, as `gdal_translate -ot Float32` does, and check that it lines up with the coast";
            return Err(Problem::new(cause, remedy));
        }
        let mut text = |tag| decoder.get_tag_ascii_string(tag).unwrap_or_default();
        let no_data = text(Tag::GdalNodata).trim().parse().unwrap_or(f64::NAN);
        let metadata = text(GDAL_METADATA);
        let beside = origin.path.with_added_extension("aux.xml");
        let auxiliary = if beside.is_file() { Text::read(&beside)?.contents } else { String::new() };
        let lattice = lattice(&mut decoder, &auxiliary, warnings)?;
        let of_tiles = decoder.get_tag_u64_vec(Tag::TileByteCounts);
        let byte_counts = of_tiles.or_else(|_| decoder.get_tag_u64_vec(Tag::StripByteCounts)).unwrap_or_default();
        if has_mask(origin)? {
            let cause = "its gaps are marked by a mask, which is not read";
            return Err(Problem::new(cause, "Give it a no-data value instead, as `gdalwarp -dstnodata` does"));
        }
        let zstandard = ZstandardBlocks::of(&mut decoder, origin, if is_planar { 1 } else { bands })?;
        Ok(Self {
            decoder: decoder.into(),
            lattice,
            bands,
            is_planar,
            no_data,
            metadata,
            auxiliary,
            byte_counts,
            zstandard,
        })
    }

    /// A number about a band, from the `.aux.xml` if that has it, as in GDAL.
    fn number(&self, element: &str, band: usize) -> Option<f64> {
        let of_band =
            self.auxiliary.split("<PAMRasterBand").find(|part| part.starts_with(&format!(" band=\"{}\"", band + 1)));
        let beside = of_band.and_then(|part| part.split_once(&format!("<{element}"))?.1.split(['>', '<']).nth(1));
        beside.or_else(|| self.item(&element.to_lowercase(), band))?.trim().parse().ok()
    }

    /// The time steps, if the bands are all described by dates and so are one variable.
    fn steps(&self) -> Option<Vec<TimeStep>> {
        let date = |band| in_file_name(self.item("description", band)?).filter(|date| date.year > 0 && self.bands > 1);
        (0..self.bands).map(|band| date(band).map(TimeStep::at)).collect()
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
    fn read(&self, band: usize, window: &RasterWindow) -> Result<Vec<f64>> {
        let mut decoder = self.decoder.borrow_mut();
        let whole = self.lattice.whole();
        let mut values = vec![f64::NAN; window.len()];
        let [width, height] = <[u32; 2]>::from(decoder.chunk_dimensions()).map(|size| size.max(1) as usize);
        let (across, down) = (whole.columns.end.div_ceil(width), whole.rows.end.div_ceil(height));
        let (first, stride, skip) = if self.is_planar { (band * across * down, 1, 0) } else { (0, self.bands, band) };
        let [scale, offset, no_data] = [("Scale", 1.0), ("Offset", 0.0), ("NoDataValue", self.no_data)]
            .map(|(element, default)| self.number(element, band).unwrap_or(default));
        let chunks = RasterWindow {
            rows: window.rows.start / height..window.rows.end.div_ceil(height),
            columns: window.columns.start / width..window.columns.end.div_ceil(width),
        };
        for (i, j) in chunks.places().filter(|(i, j)| self.byte_counts.get(first + i * across + j) != Some(&0)) {
            let block = first + i * across + j;
            let chunk = match &self.zstandard {
                Some(blocks) => guarded(|| blocks.read(&decoder, block, &self.byte_counts)),
                None => guarded(|| decoder.read_chunk(block as u32)),
            };
            let chunk = chunk.map_err(damaged)?;
            let held = RasterWindow {
                rows: i * height..whole.rows.end.min((i + 1) * height),
                columns: j * width..whole.columns.end.min((j + 1) * width),
            };
            let [rows, columns] = [(&held.rows, &window.rows), (&held.columns, &window.columns)]
                .map(|(a, b)| a.start.max(b.start)..a.end.min(b.end));
            for (row, column) in (RasterWindow { rows, columns }).places() {
                let x = sample(&chunk, held.index(row, column) * stride + skip)
                    .ok_or_else(|| damaged("a strip is too short"))?;
                let is_single = matches!(chunk, DecodingResult::F32(_));
                let is_gap = x == no_data || (is_single && x as f32 == no_data as f32) || x.abs() >= 1e30;
                values[window.index(row, column)] = if is_gap { f64::NAN } else { x * scale + offset };
            }
        }
        Ok(values)
    }
}

fn decoder(origin: FieldSource) -> Result<Tiff> {
    let stream = origin.stream()?;
    guarded(|| Decoder::new(stream)).map_err(damaged)
}

/// Whether the file has a mask: in a band, in one of the images after the first, or in a `.msk` beside it.
fn has_mask(origin: FieldSource) -> Result<bool> {
    let mut decoder = decoder(origin)?;
    // An alpha band, premultiplied or not.
    if decoder.get_tag_u16_vec(Tag::ExtraSamples).is_ok_and(|kinds| kinds.iter().any(|kind| matches!(kind, 1 | 2))) {
        return Ok(true);
    }
    let kinds = std::iter::from_fn(|| {
        (decoder.more_images() && decoder.next_image().is_ok())
            .then(|| decoder.get_tag_u32(Tag::NewSubfileType).unwrap_or(0))
    });
    Ok(kinds.take(64).any(|kind| kind & 4 != 0) || origin.path.with_added_extension("msk").is_file())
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

fn lattice(decoder: &mut Tiff, auxiliary: &str, warnings: &mut Vec<Problem>) -> Result<Lattice> {
    let [columns, rows] = <[u32; 2]>::from(decoder.dimensions().map_err(damaged)?).map(|size| size as usize);
    if columns.max(rows) > MOST_ALONG {
        return Err(Problem::new(format!("a raster of {columns} by {rows} is too large"), "Cut it down to the study"));
    }
    let directory = decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
    let texts = decoder.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default();
    let mut numbers = |tag| decoder.get_tag_f64_vec(tag).unwrap_or_default();
    let keys = GeoKeys::new(&directory, numbers(Tag::GeoDoubleParamsTag), &texts);
    let mut transform = numbers(Tag::ModelTransformationTag);
    // A transform that GDAL has written beside the file overrides the file's own, and always gives the corner.
    let beside = auxiliary.split_once("<GeoTransform>").and_then(|(_, rest)| rest.split('<').next());
    if let Some(text) = beside {
        let six: Vec<f64> = text.split(',').map_while(|word| word.trim().parse().ok()).collect();
        let [x, dx, x_by_row, y, y_by_column, dy] = six[..] else {
            return Err(damaged("the GeoTransform in its .aux.xml is not six numbers"));
        };
        transform = vec![dx, x_by_row, 0.0, x, y_by_column, dy, 0.0, y];
    }
    let scale = numbers(Tag::ModelPixelScaleTag);
    let ([x, y], [dx, dy]) = match (&scale[..], &numbers(Tag::ModelTiepointTag)[..], &transform[..]) {
        (&[dx, dy, ..], &[i, j, _, x, y, _], _) if beside.is_none() => ([x - i * dx, y + j * dy], [dx, -dy]),
        (_, _, &[dx, 0.0, _, x, 0.0, dy, _, y, ..]) => ([x, y], [dx, dy]),
        (_, [], []) => {
            let cause = "the file does not say where on the globe it is";
            return Err(Problem::new(cause, "Save it as a GeoTIFF, as `gdal_translate` does"));
        }
        _ => return Err(Problem::new("the raster is rotated or warped", REPROJECT)),
    };
    // Where a pixel is a point, the tie is to its middle.
    let back = if keys.pixels_are_points() && beside.is_none() { 0.5 } else { 0.0 };
    let (x, y) = (LatticeAxis::even(x - back * dx, dx, columns), LatticeAxis::even(y - back * dy, dy, rows));
    match keys.projection(auxiliary, warnings)? {
        Some(projection) => Ok(Lattice::Projected { x, y, projection }),
        None => Lattice::regular(x, y),
    }
}

impl FieldFile for GeoTiff {
    fn variables(&self) -> Vec<String> {
        if self.bands <= 1 || self.steps().is_some() {
            vec![UNNAMED.into()]
        } else {
            (1..=self.bands).map(|band| format!("band{band}")).collect()
        }
    }

    fn raster(&self, variable: &str, _: Option<f64>) -> Result<Raster<'_>> {
        let band = self.variables().iter().position(|name| name == variable).unwrap_or(0);
        let unit = self.item("unittype", band).unwrap_or_default().into();
        let raster = Raster::new("GeoTIFF", self.lattice.clone(), move |step, window| self.read(band + step, window));
        Ok(Raster { unit, steps: self.steps().unwrap_or_default(), ..raster })
    }
}
