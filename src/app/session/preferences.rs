//! What belongs to the person and not to a project. It is kept in their configuration folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::plot::Theme;
use crate::project::Sample;
use crate::project::storage::atomic::write_atomically;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub theme: Theme,
    pub zoom: f32,
    pub shows_settings: bool,
    pub shows_results: bool,
    /// Recent projects, the latest first.
    pub recent: Vec<PathBuf>,
    /// The samples whose tours have been offered.
    pub toured: BTreeSet<Sample>,
    #[serde(skip)]
    file: Option<PathBuf>,
    /// The folder for autosaves, if there is one.
    #[serde(skip)]
    pub autosaves: Option<PathBuf>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            theme: Theme::Dark,
            zoom: 1.0,
            shows_settings: true,
            shows_results: true,
            recent: vec![],
            toured: BTreeSet::new(),
            file: None,
            autosaves: None,
        }
    }
}

impl Preferences {
    pub fn load() -> Self {
        let folders = directories::ProjectDirs::from("", "", "tagdrift");
        let file = folders.as_ref().map(|folders| folders.config_dir().join("preferences.ron"));
        let autosaves = folders.map(|folders| folders.data_local_dir().join("autosaves"));
        let stored = file.as_ref().and_then(|file| ron::from_str::<Self>(&std::fs::read_to_string(file).ok()?).ok());
        let mut preferences = Self { file, autosaves, ..stored.unwrap_or_default() };
        preferences.set_zoom(preferences.zoom);
        preferences
    }

    /// A failure is not worth an interruption: the worst is that the theme is forgotten.
    pub fn store(&self) {
        if let (Some(file), Ok(text)) = (&self.file, ron::to_string(self)) {
            let _ = write_atomically(file, text.as_bytes());
        }
    }

    pub fn set_zoom(&mut self, zoom: f32) {
        self.zoom = if zoom.is_finite() { zoom.clamp(0.6, 2.5) } else { 1.0 };
    }

    pub fn remember(&mut self, project: &Path) {
        self.recent.retain(|known| known != project);
        self.recent.insert(0, project.into());
        self.recent.truncate(6);
        self.store();
    }
}
