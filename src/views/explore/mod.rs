//! The views of a model and its fit.

pub mod assessment;
mod context;
mod difference;
mod fit;
mod layers;
mod movement;
mod outcomes;
mod overlay;
mod read_out;
mod rows;
mod scales;
mod tags;
mod timeline;
pub mod what_if;

pub use self::context::ViewContext;
pub use self::movement::OfInputs;
pub use self::outcomes::{exchange, lives};
use self::read_out::tags_and_flow;
pub use self::timeline::TimelineStrip;
use super::computed::Computation;
use crate::base::choice;
use crate::project::{FitNumber, Layer, MapLayer, ViewState};
use crate::views::prelude::*;

choice! {
    /// What a view helps to answer. The views are offered under these.
    Question {
        Where = ("where", "Where are the fish?", "The tags at liberty, and single fish."),
        Movement = ("movement", "How do they move?", "Drift and spread."),
        Response = ("response", "What do they respond to?", "Covariates and their effects."),
        Fate = ("fate", "What becomes of them?", "Mortality, biomass and exchange between zones."),
        WhatIf = ("what-if", "What if?", "Closures, other fishing and another sea."),
Assessment = ("assessment", "What goes to an assessment?", "Movement between zones, and mixing periods."),
Agreement = ("agreement", "Does the model match the tags?", "Observed against predicted."),
        Trust = ("trust", "How firm are the estimates?", "What they rest on, and how they were found."),
    }
}

/// All that there is to one view. [`ExploreView::new`] takes what every view must have.
pub struct ExploreView {
    pub question: Question,
    /// Whether the view has anything to say of a study. It is offered only then.
    pub applies: fn(&Study) -> bool,
    /// The layers that a map has while the view as a whole has them, unless its style says otherwise.
    pub layers: &'static [MapLayer],
    /// For a chart that several fits can share: the name of the series that differs between them.
    pub fitted_series: Option<&'static str>,
    pub draw: Draw,
    /// The numbers behind the view.
    pub table: Table,
    pub needs: Need,
    pub uses: &'static [Selection],
    /// What the view draws from besides the prediction. The window works that out in the background, while it is shown.
    pub computes: &'static [Computation],
    /// The rows that a map shows for the water cell under the pointer.
    pub read_out: fn(&ViewContext, Cell) -> ReadOut,
    /// A map of how the view differs between two fits.
    pub difference: Option<for<'a> fn(&ViewContext<'a>, &ViewContext<'a>) -> Map<'a>>,
    /// Whether the view changes from month to month.
    pub is_animated: bool,
    /// Whether the view shows one of the fields that are exported as NetCDF.
    pub has_fields: bool,
}

pub enum Draw {
    Map(for<'a> fn(&ViewContext<'a>) -> Map<'a>),
    /// Maps side by side. There must be at least one.
    Maps(for<'a> fn(&ViewContext<'a>) -> Vec<Map<'a>>),
    Chart(fn(&ViewContext) -> Chart),
    Charts(fn(&ViewContext) -> ChartGrid),
    /// Any other figure that is not a map.
    Figure(for<'a> fn(&ViewContext<'a>) -> Figure<'a>),
}

impl Draw {
    const fn is_map(&self) -> bool {
        matches!(self, Self::Map(_) | Self::Maps(_))
    }
}

impl ExploreView {
    const fn new(question: Question, draw: Draw, table: Table) -> Self {
        let is_animated = draw.is_map();
        Self {
            question,
            applies: |_| true,
            layers: &[],
            fitted_series: None,
            draw,
            table,
            needs: Need::Nothing,
            uses: &[],
            computes: &[],
            read_out: tags_and_flow,
            difference: None,
            is_animated,
            has_fields: false,
        }
    }
}

impl Pane {
    pub fn is_map(self) -> bool {
        self.view().draw.is_map()
    }

    pub fn needs(self, need: Need) -> bool {
        self.view().needs == need
    }

    pub fn applies_to(self, study: &Study) -> bool {
        let (view, setup) = (self.view(), &study.project().setup);
        view.needs.check(setup).is_ok()
            && (view.needs != Need::Covariates || setup.movement.is_driven())
            && (view.applies)(study)
    }

    pub fn uses(self, selection: Selection) -> bool {
        self.view().uses.contains(&selection)
    }
}

impl ViewState {
    /// The opacity of a layer that the model's maps can add to their own data.
    pub fn opacity(&self, pane: Pane, layer: MapLayer) -> f32 {
        let is_usual = pane.view().layers.contains(&layer)
            && Layer::from_key(layer.key()).is_some_and(|own| self.layers.contains(&own));
        self.style(AnyPane::Explore(pane)).opacities.get(&layer).copied().unwrap_or(f32::from(is_usual))
    }

    /// This view with a fit beside it. Each map then becomes three, so only the first map is kept.
    pub fn laid_beside(&self, fit: FitNumber) -> Self {
        let first = self.panes.iter().copied().find(|pane| pane.is_map()).unwrap_or(Pane::Movement);
        let charts = self.panes.iter().copied().filter(|pane| !pane.is_map());
        Self { beside: Some(fit), panes: charts.chain([first]).collect(), ..self.clone() }
    }

    /// Shows a map. So that the others do not shrink, it takes the place of one, though not of the triangles.
    pub fn bring_forward(&mut self, map: Pane) {
        if !self.panes.contains(&map) && self.panes.iter().filter(|pane| pane.is_map()).count() > 1 {
            let replaced = self.panes.iter().copied().find(|&pane| pane.is_map() && pane != Pane::Triangles);
            self.panes.retain(|&pane| Some(pane) != replaced);
        }
        self.panes.insert(map);
    }
}
