//! The views of the data alone.

mod amounts;
mod by_month;
mod ratios;
mod shares;
mod tags;

pub use self::tags::sketch_map;
use crate::data::FleetIndex;
use crate::ocean::{Position, Square};
use crate::project::ViewState;
use crate::project::check::Audit;
use crate::views::prelude::*;
use crate::views::styling;

/// All that there is to one view of the Check data workspace.
pub struct CheckView {
    pub draw: CheckDraw,
    pub table: Table,
    /// Whether the view has anything to say of a study. Unless it says otherwise, it needs a catch.
    pub applies: fn(&Study) -> bool,
}

impl CheckView {
    const fn new(draw: CheckDraw, table: Table) -> Self {
        Self { draw, table, applies: |study| !study.records.catches.is_empty() }
    }
}

pub enum CheckDraw {
    /// A map, and the rows that it shows for the cell under the pointer.
    Map(for<'a> fn(&CheckContext<'a>) -> Map<'a>, fn(&CheckContext, Square) -> ReadOut),
    Charts(fn(&CheckContext) -> ChartGrid),
    Tabular(fn(&CheckContext) -> Tabular),
}

impl CheckPane {
    pub fn is_map(self) -> bool {
        matches!(self.view().draw, CheckDraw::Map(..))
    }
}

/// What a figure of the data alone is drawn from.
#[derive(Clone, Copy)]
pub struct CheckContext<'a> {
    pub audit: &'a Audit,
    pub view: &'a ViewState,
    pub fleet: Option<FleetIndex>,
    pub site: Option<Position>,
    pub theme: Theme,
}

impl<'a> CheckContext<'a> {
    pub fn new(audit: &'a Audit, view: &'a ViewState, theme: Theme) -> Self {
        let fleet = view.fleet.filter(|fleet| fleet.0 < audit.setup.fleets.len());
        Self { audit, view, fleet, site: view.check.site, theme }
    }

    pub fn heading(&self, pane: CheckPane, detail: String) -> Heading {
        Heading::new(pane.label(), detail, [self.audit.is_simulated.then_some("Simulated data"), None])
    }

    pub fn colouring(&self, pane: CheckPane) -> Colouring {
        styling::colouring(self.view, AnyPane::Check(pane), self.theme)
    }

    pub fn figure(&self, pane: CheckPane) -> Figure<'a> {
        let figure = match pane.view().draw {
            CheckDraw::Map(draw, _) => draw(self).into(),
            CheckDraw::Charts(draw) => draw(self).into(),
            CheckDraw::Tabular(draw) => draw(self).into(),
        };
        styling::styled(figure, self.view.style(AnyPane::Check(pane)))
    }

    pub fn read_out(&self, pane: CheckPane, square: Square) -> ReadOut {
        if let CheckDraw::Map(_, read_out) = pane.view().draw { read_out(self, square) } else { vec![] }
    }
}
