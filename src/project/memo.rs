//! Caches of recent results, which the copies of a study share. A result's key is its recipe: its inputs as text.

use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};

use crate::base::Result;

type MemoSlot = Arc<Mutex<Option<Arc<dyn Any + Send + Sync>>>>;

/// A cache of the `MOST` results that were last asked for.
#[derive(Clone, Default)]
pub struct Memo<const MOST: usize>(Arc<Mutex<Vec<(String, MemoSlot)>>>);

#[derive(Clone, Default)]
pub struct Memos {
    pub forecasts: Memo<200>,
    pub others: Memo<16>,
    pub maps: Memo<6>,
}

impl<const MOST: usize> Memo<MOST> {
    /// The result of a recipe, from `work` unless it is kept. Waits for any thread that is working out the same. A
    /// failure is not kept, since it may be only a stop.
    pub fn get<T: Any + Send + Sync>(&self, recipe: String, work: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let slot = {
            let mut slots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let slot =
                slots.iter().position(|(known, _)| *known == recipe).map(|i| slots.remove(i).1).unwrap_or_default();
            slots.truncate(MOST - 1);
            slots.insert(0, (recipe, slot.clone()));
            slot
        };
        let mut kept = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(Ok(found)) = kept.clone().map(Arc::downcast) {
            return Ok(found);
        }
        let found = Arc::new(work()?);
        *kept = Some(found.clone());
        Ok(found)
    }
}
