//! Undo and redo.
//!
//! They restore what the user did, and never throw away what was computed: a fit made since stays in the list, so
//! that one can draw, fit, undo, draw something else and compare the two. The view is left alone.

use std::sync::Arc;

use super::{Edit, Project, StoredFit, Study, design};
use crate::base::Result;
use crate::data::Records;

const MOST_STEPS: usize = 500;

#[derive(Default)]
pub struct History {
    /// The state before each step.
    undo: Vec<State>,
    redo: Vec<State>,
}

/// A project with its records. Copies share their fits and their records.
type State = (Project, Arc<Records>);

impl History {
    /// Applies an edit, as a step of its own or else as part of the last.
    pub fn apply(&mut self, study: &mut Study, edit: Edit, is_new_step: bool) -> Result<()> {
        let is_undoable = !matches!(edit, Edit::View(_) | Edit::Score(..) | Edit::AddProfile(..) | Edit::Replicates(_));
        let before = (study.project.clone(), study.as_read.clone());
        study.apply(edit)?;
        if study.project != before.0 && is_undoable && (is_new_step || self.undo.is_empty() && self.redo.is_empty()) {
            self.undo.drain(..self.undo.len().saturating_sub(MOST_STEPS - 1));
            self.undo.push(before);
            self.redo.clear();
        }
        Ok(())
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn undo(&mut self, study: &mut Study) {
        self.redo.extend(self.undo.pop().map(|earlier| swap(study, earlier)));
    }

    pub fn redo(&mut self, study: &mut Study) {
        self.undo.extend(self.redo.pop().map(|later| swap(study, later)));
    }
}

/// Puts `other` in the project's place, and returns what was there.
fn swap(study: &mut Study, (mut other, records): State) -> State {
    let (present, present_records) = (study.project.clone(), study.as_read.clone());
    other.paths_mut().for_each(|path| *path = study.unpacked_to.join(&*path));
    let with_results = |then: Arc<StoredFit>| match present.fit(then.number) {
        Ok(now) if (&now.held_out, &now.profiles) != (&then.held_out, &then.profiles) => {
            Arc::new(StoredFit { name: then.name.clone(), ..now.clone() })
        }
        _ => then,
    };
    let made_since = present.fits.iter().filter(|stored| stored.number.0 > other.fits_made).cloned();
    study.project.fits = other.fits.into_iter().map(with_results).chain(made_since).collect();
    (study.project.based_on, study.project.fields) = (other.based_on, other.fields);
    (study.project.design, study.project.stock, study.project.zones) = (other.design, other.stock, other.zones);
    (study.project.scenarios, study.project.assessment) = (other.scenarios, other.assessment);
    study.project.dismissed = other.dismissed;
    // Replicates that were deleted come back.
    let deleted = other.batches.into_iter().filter(|old| !present.batches.contains(old));
    design::add_replicates(study, deleted.map(Arc::unwrap_or_clone).collect());
    study.take_data(other.sources, records);
    study.replace(other.setup, other.parameters);
    (present, present_records)
}
