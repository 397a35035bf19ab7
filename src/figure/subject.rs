//! What a figure is of, and the figures that each pane makes of it.

use std::borrow::Cow;

use super::heading::Heading;
use super::matrix::Matrix;
use super::{
    Camera, Chart, Map, Panel, Rect, Scene, Theme, biomass, charts, diagnosis, difference, driven_maps, influence,
    maps, responses, single_tags, smoothing, spreads, zones,
};
use crate::analysis::{Correlations, Ensemble, Prediction, Step};
use crate::base::words::{capitalised, counted};
use crate::base::{Choice, Result};
use crate::ocean::{Component, Flow, Geometry, Month, Period, Season};
use crate::project::insight::{Insight, Shown};
use crate::project::{Layer, Pane, StoredFit, Study, View};

#[derive(Clone)]
pub struct Subject<'a> {
    pub prediction: &'a Prediction,
    /// The fit that the prediction is of, if it is of one.
    pub fit: Option<&'a StoredFit>,
    pub beside: Option<(&'a Prediction, &'a StoredFit)>,
    pub correlations: Option<&'a Correlations>,
    pub insight: Option<&'a Insight>,
    pub history: &'a [Step],
    /// The step of `history` that the prediction is of, if it is not the last.
    pub iteration: Option<usize>,
    pub view: &'a View,
    /// Within the prediction's period.
    pub month: Month,
    /// Whose returns are added up.
    pub period: Period,
    pub theme: Theme,
    /// What must be said of values that are not those of a sound fit.
    pub state: Option<String>,
    pub is_simulated: bool,
}

pub enum Figure<'a> {
    Map(Box<Map<'a>>),
    Chart(Chart),
    Matrix(Matrix<'a>),
    Panel(Panel),
    Heat(super::heat::Heat),
    Tabular(super::tabular::Tabular),
}

fn state_of(fit: Option<&StoredFit>) -> Option<String> {
    match fit {
        None => Some("Not fitted".into()),
        Some(stored) if !stored.fit.converged() => Some("Not converged".into()),
        Some(stored) => {
            Some(stored.serious_cautions()).filter(|count| *count > 0).map(|count| counted(count, "serious caution"))
        }
    }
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
            insight: None,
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
            insight: None,
            history,
            iteration: None,
            month,
            state,
            ..*self
        })
    }

    /// The pane's figure; and with a fit beside this one, that fit's and their difference. Each comes with what it is of.
    pub fn figures(&self, pane: Pane) -> Vec<(Figure<'a>, Self)> {
        if pane == Pane::Smoothing {
            return smoothing::maps(self).into_iter().map(|map| (Figure::Map(Box::new(map)), self.clone())).collect();
        }
        let mut figures = vec![(self.figure(pane), self.clone())];
        if let Some(other) = self.other().filter(|_| pane != Pane::Correlations && !Insight::PANES.contains(&pane)) {
            let difference = difference::map(pane, self, &other).map(|map| (Figure::Map(Box::new(map)), self.clone()));
            figures.extend([(other.figure(pane), other)].into_iter().chain(difference));
        }
        figures
    }

    pub fn figure(&self, pane: Pane) -> Figure<'a> {
        let map = |map| Figure::Map(Box::new(map));
        if pane.needs_effort() && !self.prediction.setup.has_mortality() {
            let (heading, excuse) = (self.heading(pane, String::new()), "None: only movement is fitted".to_owned());
            return if pane.is_map() {
                map(self.map(Heading { detail: excuse, ..heading }))
            } else {
                Figure::Panel(Panel::new(heading, vec![], excuse))
            };
        }
        match pane {
            Pane::Density => map(maps::density(self)),
            Pane::Residents | Pane::Migrants => map(maps::of_habit(self, pane)),
            Pane::Influence => map(influence::map(self)),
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
            Pane::Field => map(driven_maps::field(self)),
            Pane::Preference => map(driven_maps::preference(self)),
            Pane::Ensemble => map(driven_maps::ensemble(self)),
            Pane::Curves => Figure::Panel(responses::curves(self)),
            Pane::Importance => Figure::Panel(responses::importance(self)),
            Pane::Regional => Figure::Panel(responses::regional(self)),
            Pane::Histograms => Figure::Panel(spreads::histograms(self)),
            Pane::Starts => Figure::Panel(spreads::starts(self)),
            Pane::Smoothing => map(smoothing::maps(self).swap_remove(0)),
            Pane::Tracks => map(single_tags::tracks(self)),
            Pane::Cloud => map(single_tags::cloud(self)),
            Pane::OneStep => Figure::Panel(single_tags::one_step(self)),
            Pane::Fishing => map(biomass::fishing(self)),
            Pane::RawBiomass => map(biomass::raw(self)),
            Pane::Biomass => map(biomass::smoothed(self)),
            Pane::TotalBiomass => Figure::Panel(biomass::total(self)),
            Pane::HalfLife | Pane::Displacement => map(zones::map(self, pane)),
            Pane::Exchange | Pane::Catchers => zones::matrix(self, pane),
            Pane::Correlations => Figure::Matrix(Matrix::new(self)),
        }
    }

    pub(super) fn geometry(&self) -> Geometry {
        self.prediction.setup.geometry()
    }

    pub(super) fn name(&self) -> &str {
        self.fit.map_or("Present values", |stored| &stored.name)
    }

    pub(super) fn heading(&self, pane: Pane, detail: String) -> Heading {
        let what = if pane == Pane::Triangles { "Returns" } else { pane.label() };
        let title = if self.beside.is_some() { format!("{}: {what}", self.name()) } else { what.into() };
        let cautions: Vec<&str> =
            self.state.as_deref().into_iter().chain(self.is_simulated.then_some("Simulated data")).collect();
        let released = self.view.released.filter(|_| {
            matches!(
                pane,
                Pane::Density
                    | Pane::Residents
                    | Pane::Migrants
                    | Pane::Triangles
                    | Pane::Residuals
                    | Pane::Returns
                    | Pane::Attrition
                    | Pane::ResidualsByMonth
                    | Pane::Qq
            )
        });
        let detail = released
            .map(|released| format!("Tags of {} · ", released.name(&self.prediction.setup)))
            .unwrap_or_default()
            + &detail;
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

    /// The flows that the maps of movement are of, each with its share.
    fn flow_shares(&self) -> Vec<(usize, f64)> {
        let whole = self.prediction.setup.period;
        let months = if self.view.layers.contains(&Layer::Mean) { self.period } else { Period::single(self.month) };
        let flows: Vec<usize> = months
            .months()
            .map(|month| self.prediction.flow_of_month[(whole.nearest(month) - whole.first) as usize])
            .collect();
        let share =
            |flow: usize| (flow, flows.iter().filter(|&&other| other == flow).count() as f64 / flows.len() as f64);
        (0..self.prediction.flows.len()).map(share).filter(|&(_, share)| share > 0.0).collect()
    }

    /// That of the month, or the mean of the months.
    pub(super) fn flow(&self) -> Cow<'a, Flow> {
        let (flows, shares) = (&self.prediction.flows, self.flow_shares());
        match shares[..] {
            [(flow, _)] => Cow::Borrowed(&flows[flow]),
            _ => Cow::Owned(Flow::from_channels(
                Component::ALL.map(|part| mix(&shares, |flow| &flows[flow][part])).into(),
            )),
        }
    }

    pub(super) fn preference(&self) -> Option<Vec<f64>> {
        let all = &self.prediction.preferences;
        (!all.is_empty()).then(|| mix(&self.flow_shares(), |flow| &all[flow]))
    }

    /// An insight may trail the prediction by a moment, and is then left out if it no longer fits it.
    pub(super) fn field(&self) -> Option<&'a Shown> {
        let (shown, setup) = (self.insight?.field.as_ref()?.as_ref().ok()?, &self.prediction.setup);
        (shown.period == setup.period && shown.domain.has_same_sea(&setup.domain)).then_some(shown)
    }

    /// A part of the insight, if that is of the same sea and months.
    pub(super) fn found<T>(&self, part: impl FnOnce(&'a Insight) -> &'a Option<Result<T>>) -> Option<&'a T> {
        let (insight, setup) = (self.insight?, &self.prediction.setup);
        let is_alike = insight.setup.period == setup.period && insight.setup.domain.has_same_sea(&setup.domain);
        part(insight).as_ref().filter(|_| is_alike)?.as_ref().ok()
    }

    /// A map that says why it is empty.
    pub(super) fn excused(&self, pane: Pane) -> Map<'a> {
        self.map(self.heading(pane, self.excuse(pane)))
    }

    pub(super) fn ensemble(&self) -> Option<&'a Ensemble> {
        let (ensemble, flows) = (self.insight?.ensemble.as_ref()?.as_ref().ok()?, &self.prediction.flows);
        let shape = |flows: &[Flow]| (flows.len(), flows[0][Component::D].len());
        (shape(&ensemble.mean) == shape(flows)).then_some(ensemble)
    }

    /// What a pane that needs an insight says until it has one.
    pub(super) fn excuse(&self, pane: Pane) -> String {
        let trouble = self.insight.and_then(|insight| insight.trouble(pane));
        trouble.map_or("Working…".into(), |problem| format!("{}. {}.", capitalised(&problem.cause), problem.remedy))
    }

    pub(super) fn flow_name(&self) -> String {
        if self.view.layers.contains(&Layer::Mean) {
            format!("Mean of {}", self.period.name())
        } else {
            self.season_name()
        }
    }

    pub(super) fn season_name(&self) -> String {
        if self.prediction.setup.movement.is_driven() {
            return self.month.name();
        }
        format!(
            "Season {}, {} · {}",
            self.season(),
            self.prediction.setup.seasons.name(self.season()),
            self.month.name()
        )
    }

    pub(super) fn fleet_name(&self) -> &str {
        self.view.fleet.map_or("All fleets", |fleet| {
            self.prediction.setup.fleets.get(fleet.0).map_or("No such fleet", |fleet| &fleet.label)
        })
    }
}

fn mix<'a>(shares: &[(usize, f64)], cells: impl Fn(usize) -> &'a [f64]) -> Vec<f64> {
    let mut mean = vec![0.0; cells(0).len()];
    for &(flow, share) in shares {
        mean.iter_mut().zip(cells(flow)).for_each(|(mean, value)| *mean += share * value);
    }
    mean
}

impl Figure<'_> {
    pub fn draw(&self, frame: Rect, camera: Camera, theme: Theme) -> Scene {
        match self {
            Self::Map(map) => map.draw(frame, camera, theme.palette()),
            Self::Chart(chart) => chart.draw(frame, theme.palette()),
            Self::Panel(panel) => panel.draw(frame, theme.palette()),
            Self::Matrix(matrix) => matrix.draw(frame, theme),
            Self::Heat(heat) => heat.draw(frame, theme),
            Self::Tabular(table) => table.draw(frame, theme.palette()),
        }
    }
}
