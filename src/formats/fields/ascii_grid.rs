//! ESRI's ASCII grid: a header of names and values, and then the rows from the north.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::lattice::{Lattice, LatticeAxis, MOST_ALONG};
use super::projection::MapProjection;
use super::raster::{Raster, RasterWindow};
use super::{FieldFile, FieldSource, UNNAMED};
use crate::base::Result;
use crate::base::words::quoted;
use crate::formats::names::sibling;
use crate::formats::text::Text;

pub struct AsciiGrid {
    lattice: Lattice,
    values: Array2<f64>,
}

impl AsciiGrid {
    pub fn open(origin: FieldSource) -> Result<Self> {
        let text = origin.text()?;
        // The format has no thousands marks, so a comma is the decimal mark of the machine that wrote it.
        let number = |line, word: &str| {
            let read = word.replace(',', ".").replace('\u{2212}', "-").parse::<f64>();
            read.map_err(|_| text.problem(line, format!("{} is not a number", quoted(word)), "Correct it"))
        };
        let lines = (1..).zip(text.contents.lines());
        let mut words =
            lines.flat_map(|(line, words)| words.split_whitespace().map(move |word| (line, word))).peekable();
        let mut header = BTreeMap::new();
        while let Some((line, name)) =
            words.next_if(|&(line, word)| word.starts_with(char::is_alphabetic) && number(line, word).is_err())
        {
            header.insert(name.to_lowercase(), number(line, words.next().map_or("", |(_, word)| word))?);
        }
        let either = |names: [&str; 2]| {
            let remedy = "Start the file with ncols, nrows, xllcorner, yllcorner and cellsize";
            let found = names.iter().find_map(|name| header.get(*name)).copied();
            found.ok_or_else(|| text.problem(1, format!("the header has no {}", names[0]), remedy))
        };
        let axis = |count, corner, centre, size| -> Result<[f64; 3]> {
            let count = either([count; 2])?;
            let size = either(["cellsize", size])?;
            if !(count.fract() == 0.0 && (1.0..=MOST_ALONG as f64).contains(&count) && size > 0.0) {
                return Err(text.problem(1, format!("the header gives {count} cells of {size}"), "Correct it"));
            }
            Ok([either([corner, centre])? - if header.contains_key(corner) { 0.0 } else { size / 2.0 }, size, count])
        };
        let [west, dx, columns] = axis("ncols", "xllcorner", "xllcenter", "dx")?;
        let [south, dy, rows] = axis("nrows", "yllcorner", "yllcenter", "dy")?;
        let no_data = header.get("nodata_value").copied().unwrap_or(-9999.0);
        let value =
            |(line, word)| number(line, word).map(|x| if x == no_data || x.abs() >= 1e30 { f64::NAN } else { x });
        let values = words.map(value).collect::<Result<Vec<_>>>()?;
        let needed = columns * rows;
        if values.len() as f64 != needed {
            let cause =
                format!("there are {} values, where {columns} columns by {rows} rows need {needed}", values.len());
            return Err(text.problem(text.last_line(), cause, "Correct the header, or fetch a whole copy"));
        }
        let x = LatticeAxis::even(west, dx, columns as usize);
        let y = LatticeAxis::even(south + dy * rows, -dy, rows as usize);
        let system = sibling(origin.path, "prj");
        let system = if system.is_file() { Text::read(&system)?.contents } else { String::new() };
        // ArcInfo's older form starts "Projection UTM".
        let old_form = system.trim_start().strip_prefix("Projection").and_then(|rest| rest.split_whitespace().next());
        let old_form =
            old_form.filter(|name| !name.eq_ignore_ascii_case("geographic")).map(|name| MapProjection::new(name, None));
        let lattice = match MapProjection::from_wkt(&system).or(old_form) {
            Some(projection) => Lattice::Projected { x, y, projection },
            None => Lattice::regular(x, y)?,
        };
        let values = Array2::from_shape_vec((rows as usize, columns as usize), values).expect("they were counted");
        Ok(Self { lattice, values })
    }
}

impl FieldFile for AsciiGrid {
    fn variables(&self) -> Vec<String> {
        vec![UNNAMED.into()]
    }

    fn raster(&self, _: &str, _: Option<f64>) -> Result<Raster<'_>> {
        let read = |_, window: &RasterWindow| Ok(window.places().map(|place| self.values[place]).collect());
        Ok(Raster::new("ESRI ASCII", self.lattice.clone(), read))
    }
}
