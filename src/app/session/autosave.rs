//! Keeps a session's autosave up to date, off the window's thread.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use eframe::egui::Context;

use super::task::{Latest, Task};
use crate::base::Problem;
use crate::project::Study;
use crate::project::storage::recovery::Autosave;

#[derive(Default)]
enum AutosaveSlot {
    #[default]
    Unused,
    Held(Autosave),
    /// A write that was already on its way must not bring the file back.
    Discarded,
}

#[derive(Default)]
pub struct Autosaver {
    slot: Arc<Mutex<AutosaveSlot>>,
    /// The last write, keyed by the project's revision.
    written: Latest<u64, ()>,
}

impl Autosaver {
    /// Goes on with the autosave that the work was recovered from.
    pub fn resuming(file: PathBuf) -> Self {
        Self {
            slot: Arc::new(Mutex::new(Autosave::claim(file).map_or(AutosaveSlot::Unused, AutosaveSlot::Held))),
            ..Self::default()
        }
    }

    pub fn follow(&mut self, context: &Context, folder: &Path, study: &Study, revision: u64) {
        self.written.follow(Some(revision), |_| {
            let slot = self.slot.clone();
            let folder = folder.to_owned();
            let study = study.clone();
            Task::spawn(context, move |_| {
                let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
                if let AutosaveSlot::Unused = *slot {
                    *slot = AutosaveSlot::Held(Autosave::new(&folder)?);
                }
                if let AutosaveSlot::Held(autosave) = &*slot { autosave.write(&study) } else { Ok(()) }
            })
        });
    }

    pub fn trouble(&self) -> Option<&Problem> {
        self.written.last()?.as_ref().err()
    }

    pub fn is_writing(&self) -> bool {
        self.written.is_running()
    }

    /// Deletes the autosave, once the work is saved or given up.
    pub fn discard(&mut self) {
        let slot = std::mem::take(self).slot;
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if let AutosaveSlot::Held(autosave) = std::mem::replace(&mut *slot, AutosaveSlot::Discarded) {
            autosave.discard();
        }
    }
}
