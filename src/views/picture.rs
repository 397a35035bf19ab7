//! Views as a picture file, with no display.

use std::path::Path;

use super::computed::Results;
use super::styling::{Framing, check_style};
use crate::project::check::Audit;
use crate::project::{Project, Span, ViewState, jobs, stock};
use crate::views::prelude::*;

/// How to picture a study. Every other choice comes from the study's view.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    /// Views of one workspace, of which there is at least one.
    pub panels: Vec<(AnyPane, Framing)>,
    pub page: PageStyle,
    /// The months that a still picture adds up, or that a GIF plays, where they are not the view's.
    pub period: Option<Period>,
}

/// The figures of the panel with some index, in some frame of an animation or else as the view has them.
type DrawPanel<'a, 'f> = &'f (dyn Fn(usize, Option<usize>) -> Result<Vec<Figure<'a>>> + Sync);

impl Picture {
    /// Lays out the figures that `draw` gives for each panel, by its index.
    pub fn lay_out<'a>(&self, view: &ViewState, draw: impl Fn(usize) -> Result<Vec<Figure<'a>>>) -> Result<Page> {
        let mut figures = Vec::new();
        for (i, (pane, framing)) in self.panels.iter().enumerate() {
            let mut own = draw(i)?;
            own.first().map_or(Ok(()), |figure| check_style(figure, view.style(*pane)))?;
            own.iter_mut().for_each(|figure| framing.apply(figure));
            figures.extend(own.into_iter().map(|figure| (figure, framing.camera)));
        }
        Ok(self.page.lay_out(figures))
    }

    pub fn can_be_animated(&self) -> bool {
        self.panels.iter().any(|(pane, _)| pane.is_animated())
    }

    /// The file that the ending of `path` names. Returns none if the monitor stops the work.
    pub fn render(&self, study: &Study, path: &Path, monitor: Monitor) -> Result<Option<Vec<u8>>> {
        let format = self.format(path)?;
        let Project { view, simulated, .. } = study.project();
        let theme = self.page.theme;
        let encode = |draw: DrawPanel, frames: usize, usual_width: u32| {
            let page = |frame| self.lay_out(view, |i| draw(i, frame));
            let still = page(None)?;
            Ok::<_, Problem>(match format {
                PictureFormat::Gif => animate(frames, self.page.raster_width(usual_width), |i| page(Some(i)), monitor),
                _ => self.page.encode(&still, format),
            })
        };
        let bytes = match self.panels[0].0 {
            AnyPane::Explore(_) => {
                let panes = self.panes(|pane| if let AnyPane::Explore(pane) = pane { Some(pane) } else { None })?;
                let prediction = jobs::predict(study, &study.project().parameters)?;
                let fits = study.compared_fits();
                let others =
                    fits.iter().map(|other| jobs::predict_fit(study, other.number)).collect::<Result<Vec<_>>>()?;
                let results = Results::new(study, panes.iter().flat_map(|pane| pane.view().computes), monitor);
                for view in panes.iter().map(|pane| pane.view()) {
                    results
                        .trouble(view.computes)
                        .map_or(view.needs.check(&prediction.setup), |problem| Err(problem.clone()))?;
                }
                let context = ViewContext {
                    beside: others.first().zip(study.beside()),
                    overlaid: others.iter().zip(fits).collect(),
                    results: Some(&results),
                    period: self.period.unwrap_or(study.span()),
                    ..ViewContext::new(study, &prediction, theme)
                };
                let real = prediction.setup.period;
                let is_of_scenario = panes.iter().all(|pane| pane.uses(Selection::Scenario));
                let whole =
                    self.period.unwrap_or(if is_of_scenario { study.project().scenario_period() } else { real });
                // Returns over all the months would stand still, so they build up instead.
                let span = if view.span == Span::All { Span::SoFar } else { view.span };
                let draw = |i: usize, frame: Option<usize>| {
                    let of_frame = frame.map(|frame| (whole.month(frame), span.period(whole, whole.month(frame))));
                    let (timeline_month, period) = of_frame.unwrap_or((context.timeline_month, context.period));
                    Ok(ViewContext { month: real.nearest(timeline_month), timeline_month, period, ..context.clone() }
                        .figures(panes[i])
                        .into_iter()
                        .map(|(figure, _)| figure)
                        .collect())
                };
                encode(&draw, whole.len(), 1000)?
            }
            AnyPane::Check(_) => {
                let panes = self.panes(|pane| if let AnyPane::Check(pane) = pane { Some(pane) } else { None })?;
                let audit = Audit::new(study);
                encode(&|i, _| Ok(vec![CheckContext::new(&audit, view, theme).figure(panes[i])]), 0, 0)?
            }
            AnyPane::Design(_) => {
                let panes = self.panes(|pane| if let AnyPane::Design(pane) = pane { Some(pane) } else { None })?;
                DesignContext::of_panes(study, &panes, monitor, |context| {
                    encode(&|i, _| Ok(vec![DesignContext { theme, ..context }.try_figure(panes[i])?]), 0, 0)
                })?
            }
            AnyPane::Stock(_) => {
                let panes = self.panes(|pane| if let AnyPane::Stock(pane) = pane { Some(pane) } else { None })?;
                let results =
                    panes.iter().map(|pane| stock::find(study, pane.work(), monitor)).collect::<Result<Vec<_>>>()?;
                let frames = results.iter().find_map(|result| result.frames(&view.stock));
                if frames.is_none() && format == PictureFormat::Gif {
                    return Err(self.not_animated(path));
                }
                let draw = |i: usize, frame: Option<usize>| {
                    let mut view = view.clone();
                    if let Some((frames, frame)) = frames.as_ref().zip(frame) {
                        frames.show(frame, &mut view.stock);
                    }
                    let context = StockContext {
                        view: &view,
                        settings: &study.project().stock,
                        theme,
                        is_simulated: *simulated,
                        is_behind: false,
                    };
                    Ok(vec![context.figure(panes[i], &results[i])?])
                };
                encode(&draw, frames.as_ref().map_or(0, |frames| frames.weights.len()), 640)?
            }
        };
        let undrawn = |cause| Problem::new(format!("the figure cannot be drawn: {cause}"), "Try a smaller width");
        bytes.map(|bytes| (!monitor.is_stopped()).then_some(bytes)).map_err(|cause| undrawn(cause).in_file(path))
    }

    /// Every panel's view, if they are all of the workspace that `own` picks out.
    fn panes<P>(&self, own: fn(AnyPane) -> Option<P>) -> Result<Vec<P>> {
        let of_panel = |&(pane, _): &(AnyPane, Framing)| {
            let cause =
                || format!("{} and {} are views of different workspaces", self.panels[0].0.about().0, pane.about().0);
            own(pane).ok_or_else(|| Problem::new(cause(), "Draw them as two pictures"))
        };
        self.panels.iter().map(of_panel).collect()
    }

    fn format(&self, path: &Path) -> Result<PictureFormat> {
        match PictureFormat::of(path) {
            Some(PictureFormat::Gif) if !self.can_be_animated() => Err(self.not_animated(path)),
            Some(format) => Ok(format),
            None => {
                let cause = "the name does not say what kind of picture to write";
                Err(Problem::new(cause, "End it in .pdf, .tif, .png, .svg or .gif").in_file(path))
            }
        }
    }

    fn not_animated(&self, path: &Path) -> Problem {
        let pane = self.panels[0].0;
        let why = if let AnyPane::Explore(_) = pane { "does not change with the month" } else { "is a still picture" };
        Problem::new(format!("the {} view {why}", pane.about().0), "Write it as .pdf, .tif, .png or .svg").in_file(path)
    }
}
