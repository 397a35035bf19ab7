//! A view as a picture file, with no display.

use std::path::Path;

use super::AnyPane;
use super::computed::Results;
use crate::project::check::Audit;
use crate::project::{Project, Span, jobs, stock};
use crate::views::prelude::*;

/// How to picture a study. Every other choice comes from the study's saved view.
#[derive(Clone, Copy)]
pub struct Picture {
    pub pane: AnyPane,
    pub page: PageStyle,
    /// The months that a still picture adds up, or that a GIF plays, where they are not the view's.
    pub period: Option<Period>,
}

impl Picture {
    /// PNG, TIFF, SVG or GIF, as the ending of `path` says. Returns none if the monitor stops the work.
    pub fn render(&self, study: &Study, path: &Path, monitor: Monitor) -> Result<Option<Vec<u8>>> {
        let format = self.format(path)?;
        let theme = self.page.theme;
        let still = |figure: Figure| self.page.encode([figure], format);
        let bytes = match self.pane {
            AnyPane::Explore(pane) => self.explore(study, pane, format, monitor)?,
            AnyPane::Check(pane) => {
                still(CheckContext::new(&Audit::new(study), &study.project().view, theme).figure(pane))
            }
            AnyPane::Design(pane) => DesignContext::of_pane(study, pane, monitor, |context| {
                (pane.view().draw)(&DesignContext { theme, ..context }).map(still)
            })?,
            AnyPane::Stock(pane) => self.stock(study, pane, (path, format), monitor)?,
        };
        let undrawn = |cause| Problem::new(format!("the figure cannot be drawn: {cause}"), "Try a smaller width");
        bytes.map(|bytes| (!monitor.is_stopped()).then_some(bytes)).map_err(|cause| undrawn(cause).in_file(path))
    }

    fn format(&self, path: &Path) -> Result<PictureFormat> {
        let unknown = || {
            let cause = "the name does not say what kind of picture to write";
            Problem::new(cause, "End it in .tif, .png, .svg or .gif").in_file(path)
        };
        match (PictureFormat::of(path), self.pane) {
            (None, AnyPane::Explore(_)) => Err(unknown()),
            (Some(format), pane) if format != PictureFormat::Gif || pane.is_animated() => Ok(format),
            _ => Err(self.not_animated(path)),
        }
    }

    fn not_animated(&self, path: &Path) -> Problem {
        let why =
            if let AnyPane::Explore(_) = self.pane { "does not change with the month" } else { "is a still picture" };
        Problem::new(format!("the {} view {why}", self.pane.about().0), "Write it as .tif, .png or .svg").in_file(path)
    }

    fn explore(&self, study: &Study, pane: Pane, format: PictureFormat, monitor: Monitor) -> Result<Encoded> {
        let view = pane.view();
        let prediction = jobs::predict(study, &study.project().parameters)?;
        let other = study.beside().map(|other| jobs::predict_fit(study, other.number)).transpose()?;
        let results = Results::new(study, view.computes, monitor);
        results.trouble(view.computes).map_or(view.needs.check(&prediction.setup), |problem| Err(problem.clone()))?;
        let context = ViewContext {
            beside: other.as_ref().zip(study.beside()),
            results: Some(&results),
            period: self.period.unwrap_or(study.span()),
            ..ViewContext::new(study, &prediction, self.page.theme)
        };
        let figures = |month, period| {
            let figures = ViewContext { month, period, ..context.clone() }.figures(pane);
            figures.into_iter().map(|(figure, _)| figure)
        };
        if format != PictureFormat::Gif {
            return Ok(self.page.encode(figures(context.month, context.period), format));
        }
        let whole = self.period.unwrap_or(prediction.setup.period);
        // Returns over all the months would stand still, so they build up instead.
        let span = if context.view.span == Span::All { Span::SoFar } else { context.view.span };
        let frame = |i: usize| Ok(figures(whole.month(i), span.period(whole, whole.month(i))).collect());
        Ok(self.page.animate(whole.len(), frame, monitor))
    }

    /// Draws a view of the Stock workspace. Its maps through time or by lag may be a GIF.
    fn stock(
        &self,
        study: &Study,
        pane: StockPane,
        (path, format): (&Path, PictureFormat),
        monitor: Monitor,
    ) -> Result<Encoded> {
        let result = stock::find(study, pane.work(), monitor)?;
        let Project { view, simulated, .. } = study.project();
        let context =
            StockContext { view: &view.stock, theme: self.page.theme, is_simulated: *simulated, is_behind: false };
        let figure = context.figure(pane, &result)?;
        if format != PictureFormat::Gif {
            return Ok(self.page.encode([figure], format));
        }
        let frames = result.frames(context.view).ok_or_else(|| self.not_animated(path))?;
        let frame = |i: usize| {
            let mut view = context.view.clone();
            frames.show(i, &mut view);
            Ok(vec![StockContext { view: &view, ..context }.figure(pane, &result)?])
        };
        let page = PageStyle { pixels: self.page.pixels.or(Some(640)), ..self.page };
        Ok(page.animate(frames.weights.len(), frame, monitor))
    }
}
