//! Records as their files state them, before any grid or period is applied.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::ocean::{Month, Position};

/// A fleet's place in the project's list, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FleetIndex(pub usize);

/// Where a record was read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Origin {
    /// An index into [`Records::files`].
    pub file: usize,
    /// Counted from 1.
    pub line: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Release {
    pub month: Month,
    pub at: Position,
    pub tags: f64,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Recapture {
    /// An index into [`Records::releases`].
    pub release: usize,
    /// The tag's number, or nothing where the file gives none.
    pub tag: String,
    pub month: Option<Month>,
    pub at: Option<Position>,
    /// The label of the fleet that caught it, in capitals.
    pub fleet: Option<String>,
    pub count: u32,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Effort {
    pub fleet: FleetIndex,
    pub month: Month,
    pub at: Position,
    /// In the file's own units.
    pub effort: f64,
    pub origin: Origin,
}

/// A file's own instruction to take events from a land cell to another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LandMove {
    pub from: Position,
    pub to: Position,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Records {
    pub files: Vec<PathBuf>,
    pub releases: Vec<Release>,
    pub recaptures: Vec<Recapture>,
    pub effort: Vec<Effort>,
    pub moves: Vec<LandMove>,
}

impl Records {
    pub fn file_name(&self, origin: Origin) -> String {
        self.files[origin.file].file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Lists a file, and returns the index that its records' origins take.
    pub fn add_file(&mut self, path: PathBuf) -> usize {
        self.files.push(path);
        self.files.len() - 1
    }
}
