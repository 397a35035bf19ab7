//! Gridded fields and index series, as providers publish them, and their means over the model's cells.

mod ascii_grid;
mod calendar;
mod cf;
mod dates;
mod dym;
mod geokeys;
mod geotiff;
mod lattice;
mod long_table;
mod netcdf;
pub mod netcdf_out;
mod projection;
mod raster;
mod regrid;
mod table_rows;
mod wide_series;
mod zstandard;

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use self::ascii_grid::AsciiGrid;
pub use self::calendar::Date;
pub use self::dates::{in_file_name, without_date};
use self::dym::Dym;
use self::geotiff::GeoTiff;
pub use self::lattice::Lattice;
use self::long_table::LongTable;
use self::netcdf::NetCdf;
pub use self::projection::MapProjection;
pub use self::raster::{Raster, RasterWindow, TimeStep};
pub use self::regrid::{CellSums, Regridder};
use super::names::has_extension;
use super::text::{Text, refuse_other_format};
use crate::base::words::quoted;
use crate::base::{Problem, Result};

/// A file on disk, or one of that name inside the program.
#[derive(Clone, Copy)]
pub struct FieldSource<'a> {
    pub path: &'a Path,
    pub embedded: Option<&'static [u8]>,
}

pub trait Stream: Read + Seek {}
impl<T: Read + Seek> Stream for T {}

impl<'a> FieldSource<'a> {
    pub fn on_disk(path: &'a Path) -> Self {
        Self { path, embedded: None }
    }

    pub fn stream(self) -> Result<Box<dyn Stream>> {
        let Some(bytes) = self.embedded else {
            let file = File::open(self.path).map_err(|error| Problem::cannot_read(self.path, &error))?;
            return Ok(Box::new(BufReader::new(file)));
        };
        Ok(Box::new(Cursor::new(bytes)))
    }

    fn text(self) -> Result<Text> {
        self.embedded.map_or_else(|| Text::read(self.path), |bytes| Text::decode(self.path, bytes))
    }

    /// The format that its first bytes show, or else its name.
    fn format(self) -> Result<Option<Format>> {
        let mut head = Vec::new();
        self.stream()?.take(4).read_to_end(&mut head).map_err(|error| Problem::cannot_read(self.path, &error))?;
        Ok(match &head[..] {
            [b'C', b'D', b'F', 1 | 2 | 5] | b"\x89HDF" => Some(Format::NetCdf),
            [b'I', b'I', 42 | 43, 0] | [b'M', b'M', 0, 42 | 43] => Some(Format::GeoTiff),
            b"DYM2" => Some(Format::Dym),
            _ if head.eq_ignore_ascii_case(b"ncol") => Some(Format::Ascii),
            _ => Format::by_name(self.path),
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    NetCdf,
    GeoTiff,
    Dym,
    Ascii,
    Table,
}

impl Format {
    fn by_name(path: &Path) -> Option<Self> {
        let endings: [(Self, &[&str]); 5] = [
            (Self::NetCdf, &["nc", "nc4", "nc3", "cdf", "netcdf"]),
            (Self::GeoTiff, &["tif", "tiff"]),
            (Self::Dym, &["dym"]),
            (Self::Ascii, &["asc"]),
            (Self::Table, &["csv", "tsv", "txt", "data", "indices"]),
        ];
        endings.into_iter().find(|(_, endings)| has_extension(path, endings)).map(|(format, _)| format)
    }
}

/// Whether a file is one for [`open`]. A `.txt` or a `.csv` of tagest's records is not.
pub fn is_field(path: &Path) -> bool {
    match FieldSource::on_disk(path).format() {
        Ok(Some(Format::Table)) => !Text::read(path).is_ok_and(|text| super::tagest::sniff(&text).is_ok()),
        found => path.is_file() && found.is_ok_and(|format| format.is_some()),
    }
}

/// Whether a file's name and first bytes are those of delimited text.
pub fn is_text_table(path: &Path) -> bool {
    FieldSource::on_disk(path).format().is_ok_and(|format| format == Some(Format::Table))
}

/// The files beside a field's that say how to read it.
pub fn companions(path: &Path) -> impl Iterator<Item = PathBuf> {
    [super::names::sibling(path, "prj"), path.with_added_extension("aux.xml")].into_iter().filter(|file| file.is_file())
}

/// An open file of one or more variables.
pub trait FieldFile {
    /// The names of the variables, of which there is at least one.
    fn variables(&self) -> Vec<String>;

    /// A variable at the level nearest to `level`, or else to the surface.
    fn raster(&self, variable: &str, level: Option<f64>) -> Result<Raster<'_>>;

    /// The variable that a name means, in any letter case; or with no name, the first.
    fn find(&self, name: Option<&str>) -> Result<String> {
        let variables = self.variables();
        let Some(name) = name else { return Ok(variables[0].clone()) };
        let found = variables.iter().find(|known| *known == name);
        let found = found.or_else(|| variables.iter().find(|known| known.eq_ignore_ascii_case(name)));
        let remedy = || format!("Choose one of {}", variables.join(", "));
        found.cloned().ok_or_else(|| Problem::new(format!("there is no variable {}", quoted(name)), remedy()))
    }
}

pub fn open(origin: FieldSource, warnings: &mut Vec<Problem>) -> Result<Box<dyn FieldFile>> {
    if origin.embedded.is_none() {
        refuse_other_format(origin.path)?;
    }
    let mut found = Vec::new();
    let mut read = || -> Result<Box<dyn FieldFile>> {
        Ok(match origin.format()? {
            Some(Format::NetCdf) => Box::new(NetCdf::open(origin, &mut found)?),
            Some(Format::GeoTiff) => Box::new(GeoTiff::open(origin, &mut found)?),
            Some(Format::Dym) => Box::new(Dym::open(origin)?),
            Some(Format::Ascii) => Box::new(AsciiGrid::open(origin)?),
            Some(Format::Table) | None => Box::new(LongTable::read(&origin.text()?, &mut found)?),
        })
    };
    let file = read().map_err(|problem| problem.in_file(origin.path));
    warnings.extend(found.into_iter().map(|warning| warning.in_file(origin.path)));
    file
}

/// The name of the one variable of a format that has no names.
const UNNAMED: &str = "value";

/// Whether a variable's name says nothing, so that the file's should be used for it.
pub fn is_unnamed(variable: &str) -> bool {
    [UNNAMED, "z", "index", "data"].iter().any(|word| variable.eq_ignore_ascii_case(word))
}

fn damaged(format: &str, error: impl std::fmt::Display) -> Problem {
    if ["unsupported", "not support", "filter"].iter().any(|word| error.to_string().to_lowercase().contains(word)) {
        let remedy =
            "Save it again with Deflate, as `nccopy -F none -d 4` or `gdal_translate -co COMPRESS=DEFLATE` does";
        let cause = format!("this {format} file is stored in a way that cannot be read here ({error})");
        return Problem::new(cause, remedy);
    }
    Problem::new(format!("this is not a whole {format} file that can be read ({error})"), "Fetch an undamaged copy")
}
