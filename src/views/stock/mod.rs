//! The views of series and samples.

mod cycles;
mod facts;
mod forecast;
mod hidden;
mod kriging;
mod lags;
mod samples;

pub use self::forecast::sketch_series;
pub use self::kriging::sketch_samples;
use crate::ocean::Position;
use crate::project::ViewState;
use crate::project::stock::{StockResult, StockSettings, StockViewState, StockWork, Topic};
use crate::stock::forecast::Inputs;
use crate::views::prelude::*;
use crate::views::styling;

/// The most rows that a table shows as a figure. A file has them all.
const MOST_ROWS: usize = 300;

/// A view of the Stock workspace. Its functions are handed the result of its work.
pub struct StockView {
    pub work: StockWork,
    pub draw: for<'a> fn(&StockContext, &'a StockResult) -> Result<Figure<'a>>,
    pub table: fn(&StockResult) -> Result<Tabulation>,
    /// Writes a table that may have millions of rows, without gathering them first.
    pub csv: fn(&StockResult) -> Option<Vec<u8>>,
    /// For a map, the values in a cell, which is given by its index among the kriged cells.
    pub read_out: Option<fn(&StockContext, &StockResult, usize) -> ReadOut>,
}

/// A view of one work, from the functions that draw and tabulate its result.
macro_rules! stock_view {
    ($work:ident, $draw:ident, $table:ident) => {
        stock_view!($work, |context, found| $draw(context, found), $table(found))
    };
    ($work:ident, |$context:ident, $found:ident| $draw:expr, $table:expr) => {{
        use $crate::project::stock::{StockResult, StockWork};
        StockView {
            work: StockWork::$work,
            draw: |$context, result| {
                if let StockResult::$work($found) = result { Ok($draw.into()) } else { unreachable!() }
            },
            table: |result| if let StockResult::$work($found) = result { Ok($table) } else { unreachable!() },
            csv: |_| None,
            read_out: None,
        }
    }};
}
pub(crate) use stock_view;

impl StockPane {
    pub fn is_map(self) -> bool {
        self.view().read_out.is_some()
    }

    pub fn work(self) -> StockWork {
        self.view().work
    }

    pub fn table(self, result: &StockResult) -> Result<Tabulation> {
        (self.view().table)(result)
    }

    pub fn csv(self, result: &StockResult) -> Result<Vec<u8>> {
        (self.view().csv)(result).map_or_else(|| self.table(result).map(Tabulation::csv), Ok)
    }
}

impl Topic {
    pub fn panes(self) -> impl Iterator<Item = StockPane> {
        StockPane::ALL.iter().copied().filter(move |pane| pane.work().topic() == self)
    }
}

impl StockViewState {
    /// The topic's panes that are switched on, the maps first.
    pub fn shown(&self) -> impl Iterator<Item = StockPane> {
        self.topic.panes().filter(|pane| self.panes.contains(pane))
    }
}

/// What a figure of the Stock workspace is drawn with, besides its result.
#[derive(Clone, Copy)]
pub struct StockContext<'a> {
    pub view: &'a ViewState,
    pub settings: &'a StockSettings,
    pub theme: Theme,
    pub is_simulated: bool,
    /// Whether the result is of settings that have changed since.
    pub is_behind: bool,
}

impl StockContext<'_> {
    pub fn heading(&self, pane: StockPane, detail: impl Into<String>) -> Heading {
        let cautions = [self.is_behind.then_some(Heading::BEHIND), self.is_simulated.then_some("Simulated data")];
        Heading::new(pane.label(), detail.into(), cautions)
    }

    pub fn figure<'a>(&self, pane: StockPane, result: &'a StockResult) -> Result<Figure<'a>> {
        Ok(styling::styled((pane.view().draw)(self, result)?, self.view.style(AnyPane::Stock(pane))))
    }

    pub fn colouring(&self, pane: StockPane) -> Colouring {
        styling::colouring(self.view, AnyPane::Stock(pane), self.theme)
    }

    /// A set of inputs, by their titles.
    fn spelled(&self, inputs: &Inputs) -> String {
        inputs.0.iter().map(|input| input.titled(&self.settings.titles)).collect::<Vec<_>>().join(" + ")
    }

    pub fn explanation(&self, pane: StockPane, problem: &Problem) -> Figure<'static> {
        Tabular::explaining(self.heading(pane, ""), problem).into()
    }

    /// A pane's table as its figure.
    fn tabular(&self, pane: StockPane, mut table: Tabulation, detail: String) -> Tabular {
        table.rows.truncate(MOST_ROWS);
        table.figure(self.heading(pane, detail))
    }

    /// The name of a map's cell at a place, and what the map has there.
    pub fn read_out(&self, pane: StockPane, result: &StockResult, at: Position) -> Option<(String, ReadOut)> {
        let layout = &result.atlas()?.layout;
        let cell = layout.domain.grid.cell_at(at)?;
        Some((layout.cell_name(cell), pane.view().read_out?(self, result, layout.cells.binary_search(&cell).ok()?)))
    }
}
