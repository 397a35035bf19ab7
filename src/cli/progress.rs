//! Progress for any command that takes a while, and Ctrl-C.
//!
//! Ctrl-C first asks the work to stop at a good place, and keep what it has. If that takes too long the work is
//! abandoned. A second Ctrl-C ends the program at once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::analysis::{FitMonitor, Iteration};
use crate::base::words::significant;
use crate::base::{Monitor, Problem, Result, Stage, abandonable};

/// A command shows nothing for so long, and has so long to stop by itself.
const QUIET: Duration = Duration::from_millis(500);
const GRACE: Duration = Duration::from_millis(200);
const TICK: Duration = Duration::from_millis(25);
pub const INTERRUPTED_STATUS: u8 = 130;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// It is drawn only on a terminal.
static BAR: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{bar:24} {elapsed} {wide_msg}").expect("the template is valid");
    ProgressBar::with_draw_target(Some(100), ProgressDrawTarget::hidden()).with_style(style)
});

fn interrupted() -> Problem {
    Problem::new("the work was interrupted", "Run the command again")
}

fn show(share: f64, message: String) {
    BAR.set_message(message);
    BAR.set_position((100.0 * share) as u64);
}

/// Runs a whole command on so many threads.
pub fn command<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    INTERRUPTED.store(false, Ordering::Relaxed);
    BAR.reset();
    show(0.0, "Working".into());
    let is_abandoned = Arc::new(AtomicBool::new(false));
    let (running, ended) = channel::<()>();
    let outcome = std::thread::scope(|scope| {
        let abandon = is_abandoned.clone();
        scope.spawn(move || {
            let (mut quiet_since, mut interrupted_at) = (Some(Instant::now()), None);
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                if quiet_since.take_if(|since| since.elapsed() > QUIET).is_some() {
                    BAR.set_draw_target(ProgressDrawTarget::stderr());
                }
                BAR.tick();
                if INTERRUPTED.load(Ordering::Relaxed)
                    && interrupted_at.get_or_insert_with(Instant::now).elapsed() > GRACE
                {
                    abandon.store(true, Ordering::Relaxed);
                }
            }
        });
        let _running = running;
        abandonable(is_abandoned, threads, work)
    });
    BAR.finish_and_clear();
    BAR.set_draw_target(ProgressDrawTarget::hidden());
    outcome?.unwrap_or_else(|| Err(interrupted()))
}

/// Takes the bar away while something is printed.
pub fn aside<T>(print: impl FnOnce() -> T) -> T {
    BAR.suspend(print)
}

/// Runs a fit whose steps and stages are shown on the bar. Until some work is watched, Ctrl-C simply ends the program.
pub fn watched_fit<T>(work: impl FnOnce(FitMonitor) -> T) -> T {
    // A program that embeds this one may have its own handler, and then keeps it.
    let _ = ctrlc::try_set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED_STATUS.into());
        }
    });
    let first = OnceLock::new();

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
    work(FitMonitor { on_iteration: &on_iteration, ..Monitor { report: &report, stop: &INTERRUPTED }.into() })
}

pub fn watched<T>(work: impl FnOnce(Monitor) -> T) -> T {
    watched_fit(|monitor| work(monitor.work))
}

/// Runs work that has no result unless it reaches its end, so that an interrupt is an error.
pub fn to_the_end<T>(work: impl FnOnce(Monitor) -> Result<Option<T>>) -> Result<T> {
    watched(work)?.ok_or_else(interrupted)
}
