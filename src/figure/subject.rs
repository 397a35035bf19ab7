//! What a figure is of, and the figures that each pane makes of it.

use super::heading::Heading;
use super::matrix::Matrix;
use super::{Camera, Chart, Map, Rect, Scene, Theme, charts, diagnosis, difference, maps};
use crate::analysis::{Correlations, Prediction, Step};
use crate::base::Choice;
use crate::ocean::{Month, Period, Season};
use crate::project::{Layer, Pane, StoredFit, Study, View};

#[derive(Clone)]
pub struct Subject<'a> {
    pub prediction: &'a Prediction,
    /// The fit that the prediction is of, if it is of one.
    pub fit: Option<&'a StoredFit>,
    pub beside: Option<(&'a Prediction, &'a StoredFit)>,
    pub correlations: Option<&'a Correlations>,
    pub history: &'a [Step],
    /// The step of `history` that the prediction is of, if it is not the last.
    pub iteration: Option<usize>,
    pub view: &'a View,
    /// Within the prediction's period.
    pub month: Month,
    /// Whose returns are added up.
    pub period: Period,
    pub theme: Theme,
    /// What must be said of values that are not those of a converged fit.
    pub state: Option<String>,
    pub is_simulated: bool,
}

pub enum Figure<'a> {
    Map(Box<Map<'a>>),
    Chart(Chart),
    Matrix(Matrix<'a>),
}

fn state_of(fit: Option<&StoredFit>) -> Option<String> {
    fit.map_or(Some("Not fitted"), |stored| (!stored.fit.converged()).then_some("Not converged")).map(String::from)
}

impl<'a> Subject<'a> {
    /// The study as its saved view has it.
    pub fn new(study: &'a Study, prediction: &'a Prediction, theme: Theme) -> Self {
        let (project, fit) = (study.project(), study.current_fit());
        Self {
            prediction,
            fit,
            beside: None,
            correlations: None,
            history: fit
                .or(project.based_on.and_then(|number| project.fit(number).ok()))
                .map_or(&[], |stored| &stored.fit.history),
            iteration: None,
            view: &project.view,
            month: prediction.setup.period.nearest(study.month()),
            period: study.span(),
            theme,
            state: state_of(fit),
            is_simulated: project.simulated,
        }
    }

    /// The same view of the fit beside this one.
    pub fn other(&self) -> Option<Self> {
        let (prediction, fit) = self.beside?;
        let (month, beside) = (prediction.setup.period.nearest(self.month), Some((self.prediction, fit)));
        let (history, state) = (&fit.fit.history[..], state_of(Some(fit)));
        Some(Self {
            prediction,
            fit: Some(fit),
            beside,
            correlations: None,
            history,
            iteration: None,
            month,
            state,
            ..*self
        })
    }

    /// The pane's figure; and with a fit beside this one, that fit's and their difference. Each comes with what it is of.
    pub fn figures(&self, pane: Pane) -> Vec<(Figure<'a>, Self)> {
        let mut figures = vec![(self.figure(pane), self.clone())];
        if let Some(other) = self.other().filter(|_| pane != Pane::Correlations) {
            let difference = difference::map(pane, self, &other).map(|map| (Figure::Map(Box::new(map)), self.clone()));
            figures.extend([(other.figure(pane), other)].into_iter().chain(difference));
        }
        figures
    }

    pub fn figure(&self, pane: Pane) -> Figure<'a> {
        let map = |map| Figure::Map(Box::new(map));
        match pane {
            Pane::Density => map(maps::density(self)),
            Pane::Movement => map(maps::movement(self)),
            Pane::Triangles => map(maps::triangles(self)),
            Pane::Regions => map(maps::regions(self)),
            Pane::Imagined => map(maps::imagined(self)),
            Pane::Residuals => map(diagnosis::residual_map(self)),
            Pane::Peclet => map(diagnosis::peclet(self)),
            Pane::Returns => Figure::Chart(charts::returns(self)),
            Pane::Attrition => Figure::Chart(charts::attrition(self)),
            Pane::History => Figure::Chart(charts::history(self)),
            Pane::ResidualsByMonth => Figure::Chart(diagnosis::residuals_by_month(self)),
            Pane::Qq => Figure::Chart(diagnosis::qq(self)),
            Pane::Profile => Figure::Chart(diagnosis::profile(self)),
            Pane::Correlations => Figure::Matrix(Matrix::new(self)),
        }
    }

    pub(super) fn name(&self) -> &str {
        self.fit.map_or("Present values", |stored| &stored.name)
    }

    pub(super) fn heading(&self, pane: Pane, detail: String) -> Heading {
        let what = if pane == Pane::Triangles { "Returns" } else { pane.label() };
        let title = if self.beside.is_some() { format!("{}: {what}", self.name()) } else { what.into() };
        let cautions: Vec<&str> =
            self.state.as_deref().into_iter().chain(self.is_simulated.then_some("Simulated data")).collect();
        Heading { title, detail, caution: cautions.join(" · ") }
    }

    /// An empty map of the domain.
    pub(super) fn map(&self, heading: Heading) -> Map<'a> {
        Map { borders: self.view.layers.contains(&Layer::Borders), ..Map::new(heading, &self.prediction.setup.domain) }
    }

    /// This prediction and any beside it.
    pub(super) fn both(&self) -> impl Iterator<Item = &'a Prediction> {
        [self.prediction].into_iter().chain(self.beside.map(|(prediction, _)| prediction))
    }

    pub(super) fn month_index(&self) -> usize {
        (self.month - self.prediction.setup.period.first) as usize
    }

    pub(super) fn season(&self) -> Season {
        self.prediction.setup.seasons.of(self.month)
    }

    pub(super) fn season_name(&self) -> String {
        format!(
            "Season {}, {} · {}",
            self.season(),
            self.prediction.setup.seasons.name(self.season()),
            self.month.name()
        )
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
            Self::Matrix(matrix) => matrix.draw(frame, theme),
        }
    }
}
