//! The saved document, the edits to it, and the jobs that can be run on it.

mod arrangement;
pub mod assessment;
mod biomass;
pub mod changes;
pub mod check;
pub mod comparison;
pub mod design;
mod document;
mod edit;
pub mod fields;
mod figure_style;
mod fitted;
mod fleets;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod history;
mod import;
pub mod jobs;
mod memo;
mod panes;
pub mod parameter_table;
pub mod regions;
mod sample;
mod side_effects;
mod source;
pub mod species;
pub mod stock;
pub mod storage;
mod study;
#[cfg(test)]
mod tests;
mod verdict;
mod view_state;
pub mod what_if;
pub mod zones;

pub use self::arrangement::{Arrangement, Board, Tile};
pub use self::biomass::{harvests, smoothed_biomass};
pub use self::document::{FitNumber, Project, StoredFit};
pub use self::edit::Edit;
pub use self::figure_style::{FigureStyle, MapLayer};
pub use self::fleets::{needs_fleets_matched, suggested_fleets};
pub use self::history::History;
pub use self::import::{
    Inspection, Intake, TableDraft, TrialReading, inspect, is_project, is_table, keeping_readings, layouts,
    table_sources, without_table,
};
pub use self::panes::{
    AnyPane, CheckPane, Declaration, DesignPane, Pane, StockPane, check_pane, design_pane, pane, stock_pane,
};
pub use self::sample::Sample;
pub use self::side_effects::side_effects;
pub use self::study::{Opening, Study};
pub use self::view_state::{Layer, Released, Span, TableView, ViewState};
