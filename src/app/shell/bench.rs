//! What only the window can measure: refits, and frames while a fit runs.

use std::path::Path;
use std::time::{Duration, Instant};

use eframe::egui::{self, RawInput};
use rustix::time::{ClockId, clock_gettime};

use super::App;
use crate::app::session::{Action, Command, Message, Preferences};
use crate::base::statistics::{Between, median, quantile};
use crate::ocean::{Redraw, Region};
use crate::project::{Edit, Opening};

struct BenchWindow {
    app: App,
    started: Instant,
}

impl BenchWindow {
    /// Runs frames at 60 a second until the work is done. Returns each one's processor time on this thread, in ms.
    fn settle(&mut self) -> Vec<f64> {
        let clock = || Duration::try_from(clock_gettime(ClockId::ThreadCPUTime)).unwrap_or_default();
        let mut frames = Vec::new();
        while frames.is_empty() || self.app.is_busy() {
            let screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, [1920.0, 1080.0].into()));
            let time = Some(self.started.elapsed().as_secs_f64());
            let input = RawInput { screen_rect, time, ..Default::default() };
            let before = clock();
            let context = self.app.context.clone();
            let mut output = context.run_ui(input, |ui| {
                self.app.attend();
                self.app.show(ui);
            });
            std::hint::black_box(context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point));
            output.drop_without_applying_deltas();
            let spent = clock() - before;
            frames.push(1e3 * spent.as_secs_f64());
            std::thread::sleep(Duration::from_micros(16_667).saturating_sub(spent));
        }
        frames
    }

    /// Makes any edit, and fits. Returns the fit's evaluations, and adds its frames' times to `frames`.
    fn fit(&mut self, edit: Option<Edit>, frames: &mut Vec<f64>) -> usize {
        if let Some(edit) = edit {
            self.app.update(Message::Session(Action::Edit(edit)));
        }
        self.app.update(Message::Run(Command::Fit));
        frames.extend(self.settle());
        let fit = &self.app.session.as_ref().and_then(|session| session.shown_fit()).expect("a fit was made").fit;
        assert!(fit.converged());
        fit.last.evaluations
    }
}

/// Fits a project cold, and then again after moving the western border of each region a cell west.
pub fn run(project: &Path) {
    let app = App::new(&egui::Context::default(), Preferences::default(), Opening::Paths(vec![project.into()]));
    let mut window = BenchWindow { app, started: Instant::now() };
    let mut frames = Vec::new();
    window.settle();
    window.app.update(Message::Run(Command::PlayOrPause));
    let cold = window.fit(None, &mut frames);
    let domain = window.app.session.as_ref().expect("the project opens").setup().domain.clone();
    let moved = |region: Region| {
        let from = domain.outlines(region).remove(0);
        let west = from.iter().map(|at| at.lon).fold(f64::MAX, f64::min);
        let mut to = from.clone();
        to.iter_mut().filter(|at| at.lon == west).for_each(|at| at.lon -= domain.grid.cell_width);
        Some(Redraw::Reshape { region, from, to })
            .filter(|change| domain.redrawn(change.clone()).is_ok_and(|new| new.regions != domain.regions))
    };
    let mut warm = Vec::new();
    for change in domain.regions.regions().into_iter().filter_map(moved) {
        warm.push(window.fit(Some(Edit::Redraw(change)), &mut frames));
        (0..2).for_each(|_| window.app.update(Message::Run(Command::Undo)));
    }
    warm.sort_unstable();
    let usual = median(warm.iter().map(|&count| count as f64), Between::Interpolated).unwrap_or(0.0);
    frames.sort_by(f64::total_cmp);
    println!("  A cold fit: {cold} evaluations");
    let percent = 100.0 * usual / cold as f64;
    println!("  Refits after moving a border: median {usual}, {percent:.0}% of cold; each: {warm:?}");
    let [middle, high, longest] = [0.5, 0.99, 1.0].map(|share| quantile(&frames, share, Between::Lower).unwrap_or(0.0));
    let summary = format!("median {middle:.1} ms, 99th percentile {high:.1} ms, longest {longest:.1} ms");
    println!("  {} frames while fitting and playing: {summary}", frames.len());
}
