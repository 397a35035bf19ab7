//! The figures of any view as the window now has them, and the part of each that is looked at.

use std::collections::BTreeMap;

use super::progress::Progress;
use super::{Latest, Session};
use crate::base::Problem;
use crate::ocean::{Extent, Month};
use crate::plot::{Camera, ChartWindow, Figure, Heading, PageStyle, Theme, XAxis};
use crate::project::{AnyPane, Pane};
use crate::views::check::CheckContext;
use crate::views::explore::ViewContext;
use crate::views::stock::StockContext;
use crate::views::styling::Framing;
use crate::views::{Picture, not_ready};

/// How the charts are zoomed. Like the camera, it is not saved.
#[derive(Default)]
pub struct ChartZooms {
    /// By view, and place among its charts.
    windows: BTreeMap<(AnyPane, usize), ChartWindow>,
    /// The stretch of time that every chart by month shows, as months after some month.
    pub months: Option<(Month, [f64; 2])>,
}

/// A chart's new zoom. One by month also gives its first month, since all of those share their time.
pub struct ChartZoom {
    pub chart: (AnyPane, usize),
    pub window: ChartWindow,
    pub first_month: Option<Month>,
}

impl ChartZooms {
    pub fn set(&mut self, ChartZoom { chart, mut window, first_month }: ChartZoom) {
        if let Some(first) = first_month {
            self.months = window.x.take().map(|ends| (first, ends));
        }
        self.windows.insert(chart, window);
    }

    fn apply(&self, pane: AnyPane, figure: &mut Figure) {
        for (i, chart) in figure.charts_mut().into_iter().enumerate() {
            chart.window = self.windows.get(&(pane, i)).copied().unwrap_or_default();
            if let XAxis::Calendar(first) = chart.x {
                chart.window.x = self.months.map(|(origin, ends)| ends.map(|end| end + f64::from(origin - first)));
            }
        }
    }
}

impl Session {
    /// What the model's views are drawn from, but for what each computes for itself.
    pub fn view_context(&self, theme: Theme) -> Option<ViewContext<'_>> {
        let mut context = ViewContext::new(&self.study, self.prediction()?, theme);
        let iteration = self.fitting.replayed();
        if self.fitting.is_running() || iteration.is_some() {
            let history = &self.fitting.steps;
            let running =
                if self.fitting.first_answer().is_some() { "Approximate, still fitting…" } else { "Fitting…" };
            let state = iteration.map_or(running.into(), |i| format!("Iteration {i} of {}", history.len() - 1));
            context = ViewContext { fit: None, history, iteration, state: Some(state), ..context };
        } else if self.explore.is_behind() {
            context.state = Some(Heading::BEHIND.into());
        }
        let predicted = |stored| Some((self.explore.prediction_of(stored, &self.study)?, stored));
        context.beside = self.study.beside().and_then(predicted);
        context.overlaid = self.study.compared_fits().into_iter().filter_map(predicted).collect();
        Some(context)
    }

    pub fn pane_context(&self, pane: Pane, theme: Theme) -> Option<ViewContext<'_>> {
        let (results, is_behind) = self.explore.results(pane, &self.study);
        Some(ViewContext {
            pane,
            results,
            are_results_behind: is_behind && !self.fitting.is_running(),
            ..self.view_context(theme)?
        })
    }

    pub fn check_context(&self, theme: Theme) -> Option<CheckContext<'_>> {
        Some(CheckContext::new(self.check.audit()?, self.view(), theme))
    }

    pub fn stock_context(&self, theme: Theme) -> StockContext<'_> {
        let project = self.study.project();
        StockContext {
            view: &project.view,
            settings: &project.stock,
            theme,
            is_simulated: project.simulated,
            is_behind: false,
        }
    }

    /// A view's figures, styled and zoomed. There are none until its workspace has something to draw from.
    pub fn figures(&self, pane: AnyPane, theme: Theme) -> Vec<Figure<'_>> {
        let mut figures = match pane {
            AnyPane::Explore(pane) => self
                .pane_context(pane, theme)
                .into_iter()
                .flat_map(|context| context.figures(pane))
                .map(|(figure, _)| figure)
                .collect(),
            AnyPane::Check(pane) => Vec::from_iter(self.check_context(theme).map(|context| context.figure(pane))),
            AnyPane::Design(pane) => vec![self.design.context(&self.study, theme).figure(pane)],
            AnyPane::Stock(pane) => {
                let (found, is_behind) = self.stock.result(pane.work());
                let context = StockContext { is_behind, ..self.stock_context(theme) };
                let result = found.ok_or_else(not_ready).and_then(|found| found.as_ref().map_err(Problem::clone));
                vec![
                    result
                        .and_then(|result| context.figure(pane, result))
                        .unwrap_or_else(|problem| context.explanation(pane, &problem)),
                ]
            }
        };
        for figure in &mut figures {
            self.zooms.apply(pane, figure);
            if matches!(pane, AnyPane::Check(_)) && self.check.is_behind() {
                figure.heading_mut().mark_as_behind();
            }
        }
        figures
    }

    /// The work that a view is waiting for.
    pub fn progress_of(&self, pane: AnyPane) -> Option<Progress> {
        match pane {
            AnyPane::Explore(_) if self.fitting.is_running() => None,
            AnyPane::Explore(pane) => self.explore.progress(Some(pane)),
            AnyPane::Check(_) => self.check.progress(),
            AnyPane::Design(_) => self.design.progress(),
            AnyPane::Stock(pane) => {
                self.stock.0.get(&pane.work()).and_then(|latest| Latest::progress(latest, "Working"))
            }
        }
    }

    /// The extent that a view's map has on the screen, where that is not simply the whole domain.
    pub fn extent_on_screen(&self, pane: AnyPane) -> Option<Extent> {
        let own = self.on_screen.get(&pane).or(self.view().shown().iter().find_map(|other| self.on_screen.get(other)));
        own.copied().filter(|_| pane.is_map() && self.camera != Camera::default())
    }

    /// A picture of some views, as they are on the screen. Their maps share the extent of the first.
    pub fn picture(&self, panes: &[AnyPane], page: PageStyle) -> Picture {
        let camera =
            panes.iter().find_map(|&pane| self.extent_on_screen(pane)).map(Camera::showing).unwrap_or_default();
        Picture {
            panels: panes.iter().map(|&pane| (pane, Framing { camera, windows: self.chart_windows(pane) })).collect(),
            page,
            period: None,
        }
    }

    fn chart_windows(&self, pane: AnyPane) -> BTreeMap<usize, ChartWindow> {
        let mut first = if pane.is_map() { None } else { self.figures(pane, Theme::Light).into_iter().next() };
        let windows = first.iter_mut().flat_map(Figure::charts_mut).map(|chart| chart.window).enumerate();
        windows.filter(|(_, window)| *window != ChartWindow::default()).collect()
    }
}
