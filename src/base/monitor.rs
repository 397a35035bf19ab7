//! How long work reports its progress, and learns that it should stop.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::{Problem, Result};

/// The progress of one stage of some work: `done` out of `of` equal pieces.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub doing: &'static str,
    pub done: usize,
    pub of: usize,
}

impl Stage {
    pub fn share(self) -> f64 {
        self.done as f64 / self.of.max(1) as f64
    }
}

#[derive(Clone, Copy)]
pub struct Monitor<'a> {
    /// Hears of each stage as it goes on, and `None` once the work has moved on to something that has no stages.
    pub report: &'a (dyn Fn(Option<Stage>) + Sync),
    pub stop: &'a AtomicBool,
}

impl<'a> Monitor<'a> {
    /// A monitor that hears nothing, and never stops the work.
    pub fn none() -> Monitor<'static> {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Monitor { report: &|_| (), stop: &NEVER }
    }

    /// A monitor that can stop nested work, but does not report its progress.
    pub fn silent(self) -> Self {
        Self { report: &|_| (), ..self }
    }

    pub fn is_stopped(self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Fails if the work has been stopped, for work that is of no use unless it is whole.
    pub fn unless_stopped(self) -> Result<()> {
        if self.is_stopped() { Err(Problem::new("the work was stopped", "Nothing is kept")) } else { Ok(()) }
    }

    pub fn control_flow(self) -> ControlFlow<()> {
        if self.is_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Starts a stage, and returns what to call as each piece of it is done.
    pub fn stage(self, doing: &'static str, of: usize) -> impl Fn() + Sync + 'a {
        (self.report)(Some(Stage { doing, done: 0, of }));
        let done = AtomicUsize::new(0);
        move || (self.report)(Some(Stage { doing, done: done.fetch_add(1, Ordering::Relaxed) + 1, of }))
    }
}
