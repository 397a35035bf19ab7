//! What a figure is of, and the figure that each pane makes of it.

use super::heading::Heading;
use super::{Camera, Chart, Map, Rect, Scene, Theme, charts, maps};
use crate::analysis::{Prediction, Step};
use crate::base::Choice;
use crate::ocean::{Month, Period, Season};
use crate::project::{Pane, Study, View};

#[derive(Clone)]
pub struct Subject<'a> {
    pub prediction: &'a Prediction,
    pub history: &'a [Step],
    /// The step of `history` that the prediction is of, if it is not the last.
    pub iteration: Option<usize>,
    pub view: &'a View,
    /// Within the prediction's period.
    pub month: Month,
    /// Whose returns the triangles add up.
    pub period: Period,
    pub theme: Theme,
    pub caution: String,
}

pub enum Figure<'a> {
    Map(Box<Map<'a>>),
    Chart(Chart),
}

impl<'a> Subject<'a> {
    /// The study as its saved view has it.
    pub fn new(study: &'a Study, prediction: &'a Prediction, theme: Theme) -> Self {
        let (project, whole) = (study.project(), prediction.setup.period);
        let (month, current) = (whole.nearest(study.month()), study.current_fit().map(|i| &project.fits[i].fit));
        let state = match current {
            Some(fit) if fit.converged() => None,
            Some(_) => Some("Not converged"),
            None => Some("Not fitted"),
        };
        Self {
            prediction,
            history: current.or(project.fits.last().map(|stored| &stored.fit)).map_or(&[], |fit| &fit.history),
            iteration: None,
            view: &project.view,
            month,
            period: project.view.span.period(whole, month),
            theme,
            caution: Self::caution(study, state),
        }
    }

    /// What every figure of a study must say, with the state of its fit.
    pub fn caution(study: &Study, state: Option<&str>) -> String {
        state.into_iter().chain(study.project().simulated.then_some("Simulated data")).collect::<Vec<_>>().join(" · ")
    }

    pub fn figure(&self, pane: Pane) -> Figure<'a> {
        let map = |map| Figure::Map(Box::new(map));
        match pane {
            Pane::Density => map(maps::density(self)),
            Pane::Movement => map(maps::movement(self)),
            Pane::Triangles => map(maps::triangles(self)),
            Pane::Regions => map(maps::regions(self)),
            Pane::Returns => Figure::Chart(charts::returns(self)),
            Pane::Attrition => Figure::Chart(charts::attrition(self)),
            Pane::History => Figure::Chart(charts::history(self)),
        }
    }

    pub(super) fn heading(&self, pane: Pane, detail: String) -> Heading {
        Heading { title: pane.label().into(), detail, caution: self.caution.clone() }
    }

    pub(super) fn month_index(&self) -> usize {
        (self.month - self.prediction.setup.period.first) as usize
    }

    pub(super) fn season(&self) -> Season {
        self.prediction.setup.seasons.of(self.month)
    }

    pub(super) fn fleet_name(&self) -> &str {
        self.view.fleet.map_or("All fleets", |fleet| &self.prediction.setup.fleets[fleet.0].label)
    }
}

impl Figure<'_> {
    pub fn draw(&self, frame: Rect, camera: Camera, theme: Theme) -> Scene {
        match self {
            Self::Map(map) => map.draw(frame, camera, theme.palette()),
            Self::Chart(chart) => chart.draw(frame, theme.palette()),
        }
    }
}
