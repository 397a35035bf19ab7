//! Work on another thread, so that nothing blocks a frame.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, channel};

use eframe::egui::Context;

use crate::base::{Problem, Result};

/// Dropping a task discards its result.
pub struct Task<T>(Receiver<Result<T>>);

impl<T: Send + 'static> Task<T> {
    /// The window is woken when the work ends. A panic in it becomes a problem, and costs no one their project.
    pub fn spawn(context: &Context, work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        let ((sender, receiver), context) = (channel(), context.clone());
        std::thread::spawn(move || {
            let crashed = |_| {
                Err(Problem::new("a fault in Tagdrift stopped this work", "Save your project, and report the fault"))
            };
            if sender.send(catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(crashed)).is_ok() {
                context.request_repaint();
            }
        });
        Self(receiver)
    }

    pub fn finished(&self) -> Option<Result<T>> {
        self.0.try_recv().ok()
    }
}
