//! Ends work whose result is no longer wanted, from deep inside it.
//!
//! A [`Monitor`](super::Monitor) lets work stop at a good place and keep what it has, which in a large model may be a
//! minute away. Work that is abandoned keeps nothing, so it unwinds from the next [`checkpoint`] instead, and the
//! numerical code needs no way to return early.

use std::cell::OnceCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::ThreadPoolBuilder;

use super::{Problem, Result};

thread_local! {
    /// The flag of the work that this thread was made for.
    static IS_ABANDONED: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

struct Abandoned;

/// Runs `work` on so many threads of its own, so that it also never waits behind other work. Returns none if
/// `is_abandoned` is set before its last checkpoint.
pub fn abandonable<T: Send>(
    is_abandoned: Arc<AtomicBool>,
    threads: usize,
    work: impl FnOnce() -> T + Send,
) -> Result<Option<T>> {
    // As much stack as a program's first thread has.
    const STACK_BYTES: usize = 8 << 20;
    let enrol = move |_| IS_ABANDONED.with(|own| drop(own.set(is_abandoned.clone())));
    let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).start_handler(enrol).build();
    let pool =
        pool.map_err(|error| Problem::new(format!("{threads} threads cannot be started: {error}"), "Ask for fewer"))?;
    Ok(pool.install(|| unless_abandoned(work)))
}

/// Returns none if the work is abandoned, for a caller that can make something of what it had reached.
pub fn unless_abandoned<T>(work: impl FnOnce() -> T) -> Option<T> {
    match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => Some(result),
        Err(cause) if cause.is::<Abandoned>() => None,
        Err(fault) => panic::resume_unwind(fault),
    }
}

/// Unwinds if this thread's work has been abandoned. Any loop that may run for a tenth of a second calls this.
pub fn checkpoint() {
    if IS_ABANDONED.with(|own| own.get().is_some_and(|flag| flag.load(Ordering::Relaxed))) {
        panic::resume_unwind(Box::new(Abandoned));
    }
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn abandoned_work_ends_on_every_thread_and_other_work_goes_on() {
        let flag = Arc::new(AtomicBool::new(false));
        let endless = |i: usize| {
            flag.fetch_or(i == 0, Ordering::Relaxed);
            (0..u64::MAX).for_each(|_| checkpoint())
        };
        assert_eq!(abandonable(flag.clone(), 2, || (0..8).into_par_iter().for_each(endless)).unwrap(), None);
        assert_eq!(abandonable(Arc::default(), 1, checkpoint).unwrap(), Some(()));
    }
}
