//! The views of the data alone.

mod amounts;
mod by_month;
mod ratios;
mod tags;

pub use self::tags::sketch_map;
use crate::data::FleetIndex;
use crate::ocean::{Position, Square};
use crate::project::ViewState;
use crate::project::check::Audit;
use crate::views::prelude::*;

/// All that there is to one view of the Check data workspace.
pub struct CheckView {
    pub draw: CheckDraw,
    pub table: Table,
}

pub enum CheckDraw {
    Map(for<'a> fn(&CheckContext<'a>) -> Map<'a>),
    Charts(fn(&CheckContext) -> ChartGrid),
}

impl CheckPane {
    pub fn is_map(self) -> bool {
        matches!(self.view().draw, CheckDraw::Map(_))
    }
}

/// What a figure of the data alone is drawn from.
#[derive(Clone, Copy)]
pub struct CheckContext<'a> {
    pub audit: &'a Audit,
    pub fleet: Option<FleetIndex>,
    pub site: Option<Position>,
    pub theme: Theme,
}

impl<'a> CheckContext<'a> {
    pub fn new(audit: &'a Audit, view: &ViewState, theme: Theme) -> Self {
        let fleet = view.fleet.filter(|fleet| fleet.0 < audit.setup.fleets.len());
        Self { audit, fleet, site: view.check.site, theme }
    }

    pub fn heading(&self, pane: CheckPane, detail: String) -> Heading {
        Heading::new(pane.label(), detail, [self.audit.is_simulated.then_some("Simulated data"), None])
    }

    pub fn figure(&self, pane: CheckPane) -> Figure<'a> {
        match pane.view().draw {
            CheckDraw::Map(draw) => draw(self).into(),
            CheckDraw::Charts(draw) => draw(self).into(),
        }
    }

    pub fn read_out(&self, square: Square) -> ReadOut {
        ratios::read_out(self, square)
    }
}
