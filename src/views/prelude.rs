//! What nearly every view is written with: the declarations, the plotting kit, and tables.

pub use super::charts::{numbered, panel, plain_panel};
pub use super::check::{CheckContext, CheckDraw, CheckView};
pub use super::computed::{Computed, computation};
pub use super::design::{DesignContext, DesignKind, DesignView};
pub use super::explore::{Draw, ExploreView, Question, ViewContext};
pub(crate) use super::stock::stock_view;
pub use super::stock::{StockContext, StockView};
pub use super::table::{Table, TableRequest};
pub use super::tabulation::Tabulation;
pub use super::{Need, Selection};
pub use crate::base::words::{capitalised, counted, percent, round_number, significant, thousands};
pub use crate::base::{About, Choice, Monitor, Problem, Result};
pub(crate) use crate::formats::table::row;
pub use crate::formats::table::{Value, to_csv};
pub use crate::ocean::{Cell, Period};
pub use crate::plot::*;
pub use crate::project::{
    AnyPane, CheckPane, Declaration, DesignPane, Pane, StockPane, Study, check_pane, design_pane, pane, stock_pane,
};
