//! The views of a model and its fit.

mod context;
mod difference;
mod fit;
mod layers;
mod movement;
mod outcomes;
mod read_out;
mod rows;
mod scales;
mod tags;
mod timeline;

pub use self::context::ViewContext;
pub use self::movement::OfInputs;
pub use self::outcomes::{exchange, lives};
use self::read_out::tags_and_flow;
pub use self::timeline::TimelineStrip;
use super::computed::Computation;
use crate::project::{FitNumber, ViewState};
use crate::views::prelude::*;

/// All that there is to one view. [`ExploreView::new`] takes what every view must have.
pub struct ExploreView {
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
    const fn new(draw: Draw, table: Table) -> Self {
        let is_animated = draw.is_map();
        Self {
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

    pub fn uses(self, selection: Selection) -> bool {
        self.view().uses.contains(&selection)
    }
}

impl ViewState {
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
