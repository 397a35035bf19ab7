//! What a path can be asked for.

use std::path::PathBuf;

use super::message::Departure;
use crate::plot::PictureFormat;
use crate::project::TableView;
use crate::project::assessment::Program;
use crate::views::{AnyTable, Picture};

#[derive(Clone, Debug, PartialEq)]
pub enum PathRequest {
    Open {
        folder: bool,
    },
    /// Saves to the project's own file, if it has one.
    Save {
        then: Option<Departure>,
    },
    SaveAs,
    Picture(Box<Picture>, PictureFormat),
    /// The kriged maps, which then become a field.
    Covariate,
    /// The data of a replicate, by its number.
    Simulated(u32),
    ArrayJob,
    Shards,
    Report,
    FitReport,
    Bundle,
    AddTables,

    Table(AnyTable),
    /// The rows of a table that pass its filters, in their order.
    Rows(AnyTable, TableView),
    ImportRegions,
    ImportZones,
    ImportClosure,
    MovementInputs(Program),
    TagInputs(Program),
    Tagest,
    ExportRegions,
    AddFields,
    ExportFields,
}

impl PathRequest {
    pub fn title(&self) -> &'static str {
        match self {
            Self::Open { .. } => "Open",
            Self::Save { .. } | Self::SaveAs => "Save the project",
            Self::Picture(..) => "Save the picture",
            Self::Report | Self::FitReport => "Save the report as HTML",
            Self::Bundle => "Save the project with its data, as a zip file",
            Self::Simulated(_) => "Save the simulated data as a project",
            Self::ArrayJob => "Save the study as a Slurm array job",
            Self::Shards => "Merge the shards in a folder",
            Self::AddTables => "Add tables",

            Self::Covariate => "Save the kriged maps, as a field for the model",

            Self::Table(_) | Self::Rows(..) => "Save the table as CSV",
            Self::ImportRegions => "Import regions: GeoJSON, a GeoPackage, a shapefile or tagest's zones",
            Self::ImportZones => "Import zones: GeoJSON, a GeoPackage, a shapefile or tagest's zones",
            Self::ImportClosure => "Close the areas in a file: GeoJSON, a GeoPackage or a shapefile",
            Self::MovementInputs(_) => "Save the movement for an assessment",
            Self::TagInputs(_) => "Save the tags for an assessment",
            Self::Tagest => "Write tagest's files into a folder",
            Self::AddFields => "Add fields: a file, or a folder of them",
            Self::ExportFields => "Save the fields as NetCDF",
            Self::ExportRegions => "Save the regions as GeoJSON",
        }
    }

    /// The endings that the file may have. The first is added to a name with none. A file to be read may have any.
    pub fn endings(&self) -> &'static [&'static str] {
        match self {
            Self::Open { .. } | Self::AddFields | Self::AddTables | Self::Shards | Self::Tagest => &[],
            Self::ImportRegions | Self::ImportZones | Self::ImportClosure => &[],
            Self::MovementInputs(Program::Ss3) | Self::TagInputs(Program::Ss3) => &["ss"],
            Self::MovementInputs(Program::Mfcl) => &["txt"],
            Self::TagInputs(Program::Mfcl) => &["tag"],
            Self::ArrayJob => &["sh"],
            Self::Report | Self::FitReport => &["html"],
            Self::Bundle => &["zip"],
            Self::ExportFields => &["nc"],
            Self::Save { .. } | Self::SaveAs | Self::Simulated(_) => &["ron"],
            Self::Picture(_, PictureFormat::Png) => &["png"],
            Self::Picture(_, PictureFormat::Pdf) => &["pdf"],
            Self::Picture(_, PictureFormat::Tiff) => &["tif", "tiff"],
            Self::Picture(_, PictureFormat::Svg) => &["svg"],
            Self::Picture(_, PictureFormat::Gif) => &["gif"],
            Self::Table(_) | Self::Rows(..) | Self::Covariate => &["csv"],
            Self::ExportRegions => &["geojson"],
        }
    }

    /// A typed path as it will be used, without the quotes that a file manager's "copy path" adds.
    pub fn path_from(&self, typed: &str) -> PathBuf {
        let text = typed.trim().trim_matches(['"', '\'']);
        let at_home = text.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
        self.with_ending(at_home.unwrap_or_else(|| text.into()))
    }

    pub fn with_ending(&self, path: PathBuf) -> PathBuf {
        match self.endings().first() {
            Some(ending) if path.extension().is_none() => path.with_extension(ending),
            _ => path,
        }
    }
}
