//! Work on another thread, so that nothing blocks a frame.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};

use std::time::{Duration, Instant};

use eframe::egui::Context;

use super::progress::Progress;

use crate::base::{Monitor, Problem, Result, Stage, abandonable, catching};

/// Work that has run for this long is given up when its inputs change, since its result would come too late to help.
const SLOW: Duration = Duration::from_millis(500);

/// Dropping a task ends its work at once and discards its result, so a late one can never overwrite newer work.
pub struct Task<T> {
    result: Receiver<Result<T>>,
    progress: Receiver<Option<Stage>>,
    stop: Arc<AtomicBool>,
    /// What the task was last doing, if that was not stepping a fit.
    pub stage: Option<Stage>,
    started: Instant,
    stage_started: Instant,
}

impl<T: Send + 'static> Task<T> {
    /// The window is woken by progress and by the end. A panic becomes a problem, and costs no one their project.
    pub fn spawn(context: &Context, work: impl FnOnce(Monitor) -> Result<T> + Send + 'static) -> Self {
        let (finish, result) = channel();
        let (report, progress) = channel();
        let context = context.clone();
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = stop.clone();
        std::thread::spawn(move || {
            let wake = |is_heard: bool| {
                if is_heard {
                    context.request_repaint()
                }
            };
            let monitor = Monitor { report: &|progress| wake(report.send(progress).is_ok()), stop: &stopped };
            let crashed = |fault| {
                let cause = format!("a fault in Tagdrift stopped this work ({fault})");
                Err(Problem::new(cause, "Your project is as it was. Save it, and please report the fault"))
            };
            let work = || catching(|| work(monitor)).unwrap_or_else(crashed);
            let outcome = abandonable(stopped.clone(), rayon::current_num_threads(), work)
                .unwrap_or_else(|problem| Some(Err(problem)));
            wake(outcome.is_some_and(|outcome| finish.send(outcome).is_ok()));
        });
        Self { result, progress, stop, stage: None, started: Instant::now(), stage_started: Instant::now() }
    }

    /// The result, once there is one.
    pub fn finished(&mut self) -> Option<Result<T>> {
        let result = self.result.try_recv().ok();
        let stage = self.progress.try_iter().last().unwrap_or(self.stage);
        if stage.map(|own| own.doing) != self.stage.map(|own| own.doing) {
            self.stage_started = Instant::now();
        }
        self.stage = stage;
        result
    }
}

impl<T> Task<T> {
    /// How far the task has come. It is said to be `doing` that while it reports no stage of its own.
    pub fn progress(&self, doing: &str) -> Progress {
        let doing = self.stage.map_or(doing, |stage| stage.doing);
        let share = self.stage.filter(|stage| stage.of > 1).map(Stage::share);
        Progress::new(doing, self.started.elapsed(), share.map(|share| (share, self.stage_started.elapsed())))
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}

/// A value that follows a key. One task runs at a time, always for the latest key, so a dragged value builds no queue.
pub struct Latest<K, V> {
    running: Option<(K, Task<V>)>,
    done: Option<(K, Result<V>)>,
    is_behind: bool,
}

impl<K, V> Default for Latest<K, V> {
    fn default() -> Self {
        Self { running: None, done: None, is_behind: false }
    }
}

impl<K: PartialEq, V: Send + 'static> Latest<K, V> {
    /// `start` is called only if there is new work to do. With no key there is none.
    pub fn follow(&mut self, key: Option<K>, start: impl FnOnce(&K) -> Task<V>) {
        self.wait_with(key.as_ref());
        let is_new = |key: &K| self.running.is_none() && self.done.as_ref().is_none_or(|(done, _)| done != key);
        if let Some(key) = key.filter(is_new) {
            let task = start(&key);
            self.running = Some((key, task));
        }
    }

    /// Takes in any result, and notes whether that is of this key, but starts no work.
    pub fn wait_with(&mut self, key: Option<&K>) {
        if let Some(result) = self.running.as_mut().and_then(|(_, task)| task.finished()) {
            self.done = self.running.take().map(|(key, _)| (key, result));
        }
        self.is_behind = key.zip(self.done.as_ref()).is_some_and(|(key, (done, _))| key != done);
    }

    /// The last result to finish, which may trail the key by a moment.
    pub fn last(&self) -> Option<&Result<V>> {
        self.done.as_ref().map(|(_, result)| result)
    }

    /// Whether the last result is of other inputs than those that were last followed.
    pub fn is_behind(&self) -> bool {
        self.is_behind
    }

    /// What the last result was computed from.
    pub fn last_key(&self) -> Option<&K> {
        self.done.as_ref().map(|(key, _)| key)
    }

    /// The value for exactly this key, if it is ready.
    pub fn of(&self, key: &K) -> Option<&V> {
        self.done.as_ref().filter(|(done, _)| done == key)?.1.as_ref().ok()
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// Gives up work on any other key, for a value that is too slow to be worth having late.
    pub fn abandon_unless(&mut self, key: Option<&K>) {
        self.running.take_if(|(running, _)| Some(&*running) != key);
    }

    /// Gives up work on any other key once it has proved slow. Quick work is let finish, so that a drag is followed.
    pub fn abandon_if_slow(&mut self, key: Option<&K>) {
        self.running.take_if(|(running, task)| Some(&*running) != key && task.started.elapsed() > SLOW);
    }

    pub fn progress(&self, doing: &str) -> Option<Progress> {
        Some(self.running.as_ref()?.1.progress(doing))
    }
}
