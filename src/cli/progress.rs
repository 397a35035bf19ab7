//! A progress bar for long work, which Ctrl-C stops.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::analysis::{FitMonitor, Iteration};
use crate::base::words::significant;
use crate::base::{Monitor, Problem, Result, Stage};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Runs a fit under a progress bar, which shows only on a terminal and goes away afterwards.
pub fn watched_fit<T>(work: impl FnOnce(FitMonitor) -> T) -> T {
    // A program that embeds this one may have its own handler, and then keeps it.
    let _ = ctrlc::try_set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed));
    INTERRUPTED.store(false, Ordering::Relaxed);
    let style = ProgressStyle::with_template("{bar:24} {elapsed} {wide_msg}").expect("the template is valid");
    let bar = ProgressBar::new(100).with_style(style).with_finish(ProgressFinish::AndClear);
    let first = OnceLock::new();
    let show = |share: f64, message: String| {
        bar.set_message(message);
        bar.set_position((100.0 * share) as u64);
    };
    let report = |stage: Option<Stage>| {
        if let Some(stage @ Stage { doing, done, of }) = stage {
            show(stage.share(), format!("{doing}: {done} of {of}"));
        }
    };
    let on_iteration = |step: Iteration, _| {
        let gradient = significant(step.max_gradient, 2);
        let message = format!("Fitting: objective {:.2}, largest gradient {gradient}", step.objective);
        show(step.share_done(first.get_or_init(|| step)), message);
    };
    work(FitMonitor { work: Monitor { report: &report, stop: &INTERRUPTED }, on_iteration: &on_iteration })
}

pub fn watched<T>(work: impl FnOnce(Monitor) -> T) -> T {
    watched_fit(|monitor| work(monitor.work))
}

/// Runs work that has no result unless it reaches its end, so that an interrupt is an error.
pub fn to_the_end<T>(work: impl FnOnce(Monitor) -> Result<Option<T>>) -> Result<T> {
    watched(work)?.ok_or_else(|| Problem::new("the work was interrupted", "Run the command again"))
}
