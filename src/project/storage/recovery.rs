//! Autosaves, in a folder of their own, so that a crash loses nothing and the project file changes only on Save.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::atomic::write_atomically;
use super::text;
use crate::base::{Problem, Result};
use crate::formats::Text;
use crate::project::study::{Home, Study};

const ENDING: &str = "autosave";

#[derive(Serialize, Deserialize)]
struct Stored {
    name: String,
    home: Home,
    seen: Option<String>,
    /// The text of a project file, so that it is checked and migrated in the same way.
    project: String,
}

/// One window's autosave. The system holds its lock until the program ends, however it ends.
pub struct Autosave {
    file: PathBuf,
    _lock: File,
}

impl Autosave {
    pub fn new(folder: &Path) -> Result<Self> {
        let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        Self::claim(folder.join(format!("{}-{}.{ENDING}", now.as_nanos(), std::process::id())))
    }

    /// Takes over an autosave, unless a window still has it.
    pub fn claim(file: PathBuf) -> Result<Self> {
        let lock = || {
            std::fs::create_dir_all(file.parent().unwrap_or(&file))?;
            let lock = File::create(file.with_extension("lock"))?;
            lock.try_lock()?;
            Ok(lock)
        };
        Ok(Self { _lock: lock().map_err(|error| Problem::cannot_write(&file, &error))?, file })
    }

    pub fn write(&self, study: &Study) -> Result<()> {
        let project = text::to_text(&study.project, Path::new(""))?;
        let stored =
            Stored { name: study.project.name.clone(), home: study.home.clone(), seen: study.seen.clone(), project };
        let text = ron::to_string(&stored)
            .map_err(|error| Problem::new(format!("there can be no autosave: {error}"), "Save often"))?;
        write_atomically(&self.file, text.as_bytes())
    }

    /// Removes the autosave once the work is saved or given up. A file that cannot be removed is only offered again.
    pub fn discard(&self) {
        let _ = [&self.file, &self.file.with_extension("lock")].map(std::fs::remove_file);
    }
}

/// Work that a window left behind.
#[derive(Clone, Debug, PartialEq)]
pub struct Abandoned {
    pub file: PathBuf,
    pub name: String,
    /// The work's project file, if it had one.
    pub project: Option<PathBuf>,
    pub written: SystemTime,
}

/// The autosaves in a folder that no window holds, latest first.
pub fn abandoned(folder: &Path) -> Vec<Abandoned> {
    let files = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let describe = |file: PathBuf| {
        let Stored { name, home, .. } = read(&file).ok()?;
        let written = file.metadata().and_then(|about| about.modified()).ok()?;
        let project = if let Home::File(path) = home { Some(path) } else { None };
        Some(Abandoned { file: Autosave::claim(file).ok()?.file, name, project, written })
    };
    let mut found: Vec<Abandoned> =
        files.filter(|file| file.extension().is_some_and(|ending| ending == ENDING)).filter_map(describe).collect();
    found.sort_by_key(|work| std::cmp::Reverse(work.written));
    found
}

fn read(file: &Path) -> Result<Stored> {
    let damaged = |error| {
        Problem::new(format!("the autosave is damaged: {error}"), "Open the project as it was last saved").in_file(file)
    };
    ron::from_str(&Text::read(file)?.contents).map_err(damaged)
}

pub fn open(file: &Path) -> Result<Study> {
    let Stored { home, project, seen, .. } = read(file)?;
    Ok(Study { seen, ..Study::load(text::parse(&Text::decode(file, project.as_bytes())?)?, home, file)? })
}
