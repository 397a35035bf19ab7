//! What the views of a model are drawn from.

use std::borrow::Cow;

use ndarray::{Array1, ArrayView1};

use super::layers::add_layers;
use super::overlay::with_other_fits;
use crate::analysis::Iteration;
use crate::model::Prediction;
use crate::ocean::{Component, Flow, Geometry, Month, Season};
use crate::project::{FigureStyle, Layer, StoredFit, ViewState};
use crate::views::computed::Results;
use crate::views::prelude::*;
use crate::views::styling;

#[derive(Clone)]
pub struct ViewContext<'a> {
    pub prediction: &'a Prediction,
    /// The fit that the prediction is of, if it is of one.
    pub fit: Option<&'a StoredFit>,
    /// Another fit to compare with, and its prediction.
    pub beside: Option<(&'a Prediction, &'a StoredFit)>,
    /// The other fits that the charts show, among them any that is beside this one.
    pub overlaid: Vec<(&'a Prediction, &'a StoredFit)>,
    /// What the views that are shown compute.
    pub results: Option<&'a Results>,
    /// Whether those results are of other values than the prediction is.
    pub are_results_behind: bool,
    /// The view that is being drawn or read out.
    pub pane: Pane,
    pub history: &'a [Iteration],
    /// The step of `history` that the prediction is of, if it is not the last.
    pub iteration: Option<usize>,
    pub view: &'a ViewState,
    /// The month in view, which is within the prediction's period.
    pub month: Month,
    /// The month on the timeline, which a scenario may take beyond that period.
    pub timeline_month: Month,
    /// The months whose returns are added up.
    pub period: Period,
    pub theme: Theme,
    /// What must be said of values that are not those of a sound fit.
    pub state: Option<String>,
    pub is_simulated: bool,
}

fn state_of(fit: Option<&StoredFit>) -> Option<String> {
    match fit {
        None => Some("Not fitted".into()),
        Some(stored) if !stored.fit.converged() => Some("Not converged".into()),
        Some(stored) => Some(stored.serious_cautions()).filter(|&n| n > 0).map(|n| counted(n, "serious caution")),
    }
}

impl<'a> ViewContext<'a> {
    /// The study as its saved view has it.
    pub fn new(study: &'a Study, prediction: &'a Prediction, theme: Theme) -> Self {
        let project = study.project();
        let fit = study.current_fit();
        let latest = fit.or(project.based_on.and_then(|number| project.fit(number).ok()));
        Self {
            prediction,
            fit,
            beside: None,
            overlaid: vec![],
            results: None,
            are_results_behind: false,
            pane: Pane::Density,
            history: latest.map_or(&[], |stored| &stored.fit.history),
            iteration: None,
            view: &project.view,
            month: prediction.setup.period.nearest(study.month()),
            timeline_month: study.timeline_month(),
            period: study.span(),
            theme,
            state: state_of(fit),
            is_simulated: project.simulated,
        }
    }

    /// The same view of the fit beside this one.
    pub fn other(&self) -> Option<Self> {
        self.beside.map(|other| Self { beside: Some((self.prediction, other.1)), ..self.of_fit(other) })
    }

    pub(super) fn of_fit(&self, (prediction, fit): (&'a Prediction, &'a StoredFit)) -> Self {
        Self {
            prediction,
            fit: Some(fit),
            overlaid: vec![],
            results: None,
            history: &fit.fit.history,
            iteration: None,
            month: prediction.setup.period.nearest(self.month),
            state: state_of(Some(fit)),
            ..*self
        }
    }

    pub fn style(&self) -> &'a FigureStyle {
        self.view.style(AnyPane::Explore(self.pane))
    }

    pub fn colouring(&self) -> Colouring {
        styling::colouring(self.view, AnyPane::Explore(self.pane), self.theme)
    }

    pub fn geometry(&self) -> Geometry {
        self.prediction.setup.geometry()
    }

    pub fn name(&self) -> &str {
        self.fit.map_or("Present values", |stored| &stored.name)
    }

    /// A view's figures, each with its context. With a fit beside this one, that fit's and their ratio follow.
    pub fn figures(&self, pane: Pane) -> Vec<(Figure<'a>, Self)> {
        let own = Self { pane, ..self.clone() };
        let view = pane.view();
        if let Draw::Maps(draw) = view.draw {
            return draw(&own).into_iter().map(|map| (own.finished(map.into()), own.clone())).collect();
        }
        let mut figures = vec![(own.figure(pane), own.clone())];
        // What views compute is of the present values alone.
        if let Some(other) = own.other().filter(|_| view.computes.is_empty() && view.fitted_series.is_none()) {
            let ratio = view.difference.map(|draw| (styling::styled(draw(&own, &other).into(), own.style()), own));
            figures.extend([(other.figure(pane), other)].into_iter().chain(ratio));
        }
        figures
    }

    pub fn figure(&self, pane: Pane) -> Figure<'a> {
        let own = &Self { pane, ..self.clone() };
        if pane.needs(Need::Fishing) && !self.prediction.setup.has_mortality() {
            let excuse = "None: only movement is fitted".to_owned();
            return match pane.is_map() {
                true => own.map(own.heading(excuse)).into(),
                false => ChartGrid::new(own.heading(String::new()), vec![], excuse).into(),
            };
        }
        own.finished(match pane.view().draw {
            Draw::Map(draw) => draw(own).into(),
            Draw::Maps(draw) => draw(own).swap_remove(0).into(),
            Draw::Chart(draw) => with_other_fits(own, draw).into(),
            Draw::Charts(draw) => draw(own).into(),
            Draw::Figure(draw) => draw(own),
        })
    }

    /// A figure with its layers and its style, and marked if what it was computed from has changed.
    fn finished(&self, mut figure: Figure<'a>) -> Figure<'a> {
        if let Figure::Map(map) = &mut figure {
            add_layers(map, self);
        }
        if self.are_results_behind && !self.pane.view().computes.is_empty() {
            figure.heading_mut().mark_as_behind();
        }
        styling::styled(figure, self.style())
    }

    /// The rows that a map shows for the cell under the pointer.
    pub fn read_out(&self, pane: Pane, cell: Cell) -> ReadOut {
        match self.prediction.setup.domain.is_water(cell) {
            true => (pane.view().read_out)(&Self { pane, ..self.clone() }, cell),
            false => vec![("Not in the model".into(), String::new())],
        }
    }

    pub fn heading(&self, detail: String) -> Heading {
        let what = self.pane.label();
        let title = if self.beside.is_some() { format!("{}: {what}", self.name()) } else { what.into() };
        let released = self.view.released.filter(|_| self.pane.uses(Selection::Release));
        let of_tags = released.map(|released| format!("Tags of {} · ", released.name(&self.prediction.setup)));
        let cautions = [self.state.as_deref(), self.is_simulated.then_some("Simulated data")];
        Heading::new(&title, of_tags.unwrap_or_default() + &detail, cautions)
    }

    /// A result that the view lists in `computes`, once it is ready. It may trail the prediction by a moment, and is
    /// then left out if it is of another sea or other months.
    pub fn computed<T: Computed>(&self) -> Option<&'a T> {
        let setup = &self.prediction.setup;
        let is_alike = |of: &&Results| of.setup.period == setup.period && of.setup.domain.has_same_sea(&setup.domain);
        self.results.filter(is_alike)?.get()?.ok()
    }

    /// What the view says while it lacks what it computes.
    pub fn excuse(&self) -> String {
        let trouble = self.results.and_then(|results| results.trouble(self.pane.view().computes));
        trouble.map_or("Working…".into(), |problem| format!("{}. {}.", capitalised(&problem.cause), problem.remedy))
    }

    /// A map that says why it is empty.
    pub fn excused(&self) -> Map<'a> {
        self.map(self.heading(self.excuse()))
    }

    pub fn excused_charts(&self) -> ChartGrid {
        ChartGrid::new(self.heading(String::new()), vec![], self.excuse())
    }

    /// An empty map of the domain.
    pub fn map(&self, heading: Heading) -> Map<'a> {
        Map { borders: self.view.layers.contains(&Layer::Borders), ..Map::new(heading, &self.prediction.setup.domain) }
    }

    /// This prediction and any beside it.
    pub fn both(&self) -> impl Iterator<Item = &'a Prediction> {
        [self.prediction].into_iter().chain(self.beside.map(|(prediction, _)| prediction))
    }

    /// The month in view, counted from the start of the prediction.
    pub fn month_index(&self) -> usize {
        (self.month - self.prediction.setup.period.first) as usize
    }

    pub fn season(&self) -> Season {
        self.prediction.setup.seasons.of(self.month)
    }

    /// The flows that the maps of movement are of, each with its share.
    fn flow_shares(&self) -> Vec<(usize, f64)> {
        let whole = self.prediction.setup.period;
        let months = if self.view.layers.contains(&Layer::Mean) { self.period } else { Period::single(self.month) };
        let flow_of = |month| self.prediction.flow_of_month[(whole.nearest(month) - whole.first) as usize];
        let flows: Vec<usize> = months.months().map(flow_of).collect();
        let share =
            |flow: usize| (flow, flows.iter().filter(|&&other| other == flow).count() as f64 / flows.len() as f64);
        (0..self.prediction.flows.len()).map(share).filter(|&(_, share)| share > 0.0).collect()
    }

    /// The flow of the month in view, or with the layer of means, the mean flow of the period.
    pub fn flow(&self) -> Cow<'a, Flow> {
        let flows = &self.prediction.flows;
        let shares = self.flow_shares();
        let mean = |part: Component| weighted_mean(&shares, |flow| ArrayView1::from(&flows[flow][part]));
        match shares[..] {
            [(flow, _)] => Cow::Borrowed(&flows[flow]),
            _ => Cow::Owned(Flow::Velocities(Component::ALL.map(mean))),
        }
    }

    pub fn preference(&self) -> Option<Vec<f64>> {
        let all = self.prediction.preferences.as_ref()?;
        Some(weighted_mean(&self.flow_shares(), |flow| all.row(flow)))
    }

    pub fn flow_name(&self) -> String {
        if self.view.layers.contains(&Layer::Mean) {
            format!("Mean of {}", self.period.name())
        } else {
            self.season_name()
        }
    }

    pub fn season_name(&self) -> String {
        if self.prediction.setup.movement.is_driven() {
            return self.month.name();
        }
        let season = self.season();
        format!("Season {season}, {} · {}", self.prediction.setup.seasons.name(season), self.month.name())
    }

    pub fn fleet_name(&self) -> &str {
        self.view.fleet.map_or("All fleets", |fleet| {
            self.prediction.setup.fleets.get(fleet.0).map_or("No such fleet", |fleet| &fleet.label)
        })
    }
}

/// The mean by cell of some flows' values. `shares` has each flow's index and weight.
fn weighted_mean<'a>(shares: &[(usize, f64)], cells: impl Fn(usize) -> ArrayView1<'a, f64>) -> Vec<f64> {
    let mut mean = Array1::zeros(cells(0).len());
    shares.iter().for_each(|&(flow, share)| mean.scaled_add(share, &cells(flow)));
    mean.to_vec()
}
