//! Each thing that can be looked at, declared in one place: what it needs, computes, draws, tabulates and reads out.
//!
//! To add a view, name it in `project/panes.rs` and implement `Declaration` for its marker type in a file here. Such a
//! file runs in this order: declarations, computation, drawing, read-out, table.

mod answer;
mod charts;
pub mod check;
mod computed;
pub mod design;
pub mod explore;
mod picture;
mod prelude;
pub mod records;
pub mod reports;
mod sheet;
pub mod species;
pub mod stock;
pub mod styling;
mod table;
mod tabulation;
mod tracks;

pub use self::answer::Answer;
use self::check::CheckView;
pub use self::computed::{Computed, Results, not_ready};
use self::design::DesignView;
use self::explore::ExploreView;
pub use self::picture::Picture;
pub use self::sheet::Sheet;
use self::stock::StockView;
pub use self::table::{AnyTable, Table, TableRequest};
pub use self::tabulation::Tabulation;
use crate::base::{About, Choice, Problem, Result};
use crate::model::Setup;
use crate::project::check::Workspace;
use crate::project::{AnyPane, CheckPane, DesignPane, Pane, StockPane, ViewState};

/// What a model must have for a view or a table to mean anything.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Nothing,
    Fishing,
    Residents,
    Covariates,
    Preference,
}

impl Need {
    /// Refuses a setup that lacks what is needed. Covariates are not checked here: the computations that read them
    /// say what is missing.
    pub fn check(self, setup: &Setup) -> Result<()> {
        let (cause, remedy) = match self {
            Self::Fishing if !setup.has_mortality() => {
                ("this needs a model of fishing, and only movement is fitted", "Add effort, and estimate mortality")
            }
            Self::Residents if !setup.refinements.has_residents => (
                "this model has no residents",
                "Tick \"Some fish are residents\", give --residents, or choose a stored fit that has them",
            ),
            Self::Preference if !setup.movement_spec().has_preference() => {
                ("this movement has no preference", "Choose splines of preference, on a covariate that varies in space")
            }
            _ => return Ok(()),
        };
        Err(Problem::new(cause, remedy))
    }
}

/// A choice that only some views and tables depend on. Only for those does the window offer it, or a copied command
/// give it.
#[derive(Clone, Copy, PartialEq)]
pub enum Selection {
    Release,
    Imaginary,
    Parameter,
    Field,
    Track,
    Tag,
    Block,
    Zones,
    /// The scenario in view, and all of them.
    Scenario,
    Scenarios,
    Assessment,
}

/// Gives a workspace's panes the names and the views that their declarations have.
macro_rules! declared {
    ($($pane:ident: $view:ident,)+) => {$(
        impl $pane {
            pub fn view(self) -> $view {
                self.declaration().1
            }
        }

        impl Choice for $pane {
            const ALL: &'static [Self] = Self::NAMES;

            fn about(self) -> About {
                self.declaration::<$view>().0
            }
        }
    )+};
}

declared! {
    Pane: ExploreView,
    CheckPane: CheckView,
    DesignPane: DesignView,
    StockPane: StockView,
}

impl AnyPane {
    pub fn all() -> impl Iterator<Item = Self> {
        fn each<P: Choice>(wrap: fn(P) -> AnyPane) -> impl Iterator<Item = AnyPane> {
            P::ALL.iter().copied().map(wrap)
        }
        each(Self::Explore).chain(each(Self::Check)).chain(each(Self::Design)).chain(each(Self::Stock))
    }

    pub fn about(self) -> About {
        match self {
            Self::Explore(pane) => pane.about(),
            Self::Check(pane) => pane.about(),
            Self::Design(pane) => pane.about(),
            Self::Stock(pane) => pane.about(),
        }
    }

    pub fn is_map(self) -> bool {
        match self {
            Self::Explore(pane) => pane.is_map(),
            Self::Check(pane) => pane.is_map(),
            Self::Design(pane) => pane.is_map(),
            Self::Stock(pane) => pane.is_map(),
        }
    }

    /// Whether the view can be saved as a GIF.
    pub fn is_animated(self) -> bool {
        match self {
            Self::Explore(pane) => pane.view().is_animated,
            Self::Stock(pane) => pane.is_map(),
            Self::Check(_) | Self::Design(_) => false,
        }
    }

    pub fn table(self) -> AnyTable {
        match self {
            Self::Explore(pane) => AnyTable::Project(pane.view().table),
            Self::Check(pane) => AnyTable::Project(pane.view().table),
            Self::Design(pane) => AnyTable::Design(pane),
            Self::Stock(pane) => AnyTable::Stock(pane),
        }
    }
}

impl ViewState {
    /// The views that the present board shows, the maps first.
    pub fn shown(&self) -> Vec<AnyPane> {
        let mut shown: Vec<AnyPane> = match self.workspace {
            Workspace::Explore => self.panes.iter().copied().map(AnyPane::Explore).collect(),
            Workspace::Check => self.check.panes.iter().copied().map(AnyPane::Check).collect(),
            Workspace::Design => self.design.panes.iter().copied().map(AnyPane::Design).collect(),
            Workspace::Stock => self.stock.shown().map(AnyPane::Stock).collect(),
        };
        shown.sort_by_key(|pane| !pane.is_map());
        shown
    }

    /// Switches a view on or off, in its own workspace.
    pub fn set_shown(&mut self, pane: AnyPane, is_shown: bool) {
        fn set<P: Ord>(panes: &mut std::collections::BTreeSet<P>, pane: P, is_shown: bool) {
            if is_shown {
                panes.insert(pane)
            } else {
                panes.remove(&pane)
            };
        }
        match pane {
            AnyPane::Explore(pane) => set(&mut self.panes, pane, is_shown),
            AnyPane::Check(pane) => set(&mut self.check.panes, pane, is_shown),
            AnyPane::Design(pane) => set(&mut self.design.panes, pane, is_shown),
            AnyPane::Stock(pane) => set(&mut self.stock.panes, pane, is_shown),
        }
    }
}
