//! The numbers behind a view or a panel, as CSV.

use std::fmt;

use super::design::DesignContext;
use super::{Need, Selection, records};
use crate::base::{About, Choice, Monitor, Result};
use crate::data::FleetIndex;
use crate::formats::table::on_plane;
use crate::model::Prediction;
use crate::ocean::{Cell, Period};
use crate::project::{AnyPane, DesignPane, StockPane, Study, jobs, stock};

/// A table of the project, which any number of views may name as theirs. Tables with the same `about` are equal.
#[derive(Clone, Copy)]
pub struct Table {
    pub about: About,
    /// Writes the table with its places in degrees. [`Table::write`] converts them for a planar project.
    pub csv: fn(&TableRequest) -> Result<Vec<u8>>,
    pub needs: Need,
    pub uses: &'static [Selection],
    /// Whether the table is of the data checks, which have months of their own.
    pub is_of_checks: bool,
    /// Whether the table depends on the month, the fleet or anything else that is in view.
    pub follows_view: bool,
}

/// What to tabulate. The fleet and the month are those of the study's view.
pub struct TableRequest<'a> {
    pub study: &'a Study,
    /// The months whose returns are listed or added up.
    pub period: Period,
    /// The cell whose recaptures are listed, or none for all.
    pub cell: Option<Cell>,
}

impl TableRequest<'_> {
    pub fn predict(&self) -> Result<Prediction> {
        jobs::predict(self.study, &self.study.project().parameters)
    }

    pub fn fleet(&self) -> Option<FleetIndex> {
        self.study.project().view.fleet
    }
}

impl Table {
    pub const fn new(about: About, csv: fn(&TableRequest) -> Result<Vec<u8>>) -> Self {
        Self { about, csv, needs: Need::Nothing, uses: &[], is_of_checks: false, follows_view: true }
    }

    /// A table that is the same whatever is in view.
    pub const fn whole(about: About, csv: fn(&TableRequest) -> Result<Vec<u8>>) -> Self {
        Self { follows_view: false, ..Self::new(about, csv) }
    }

    /// The tables that stand alone, and then those of the views of the Explore and Check data workspaces.
    pub fn all() -> Vec<Self> {
        let mut all = records::ALL.to_vec();
        for table in AnyPane::all().map(AnyPane::table) {
            if let AnyTable::Project(table) = table
                && !all.contains(&table)
            {
                all.push(table);
            }
        }
        all
    }

    pub fn write(self, request: &TableRequest) -> Result<Vec<u8>> {
        self.needs.check(&request.study.project().setup)?;
        (self.csv)(request).map(|csv| if request.study.records.is_planar { on_plane(&csv) } else { csv })
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.about == other.about
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.about.0)
    }
}

/// A table of any workspace. Each view of the Design and Stock workspaces has a table of its own name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AnyTable {
    Project(Table),
    Design(DesignPane),
    Stock(StockPane),
}

impl AnyTable {
    pub fn all() -> impl Iterator<Item = Self> {
        let of_panes = AnyPane::all().map(AnyPane::table).filter(|table| !matches!(table, Self::Project(_)));
        Table::all().into_iter().map(Self::Project).chain(of_panes)
    }

    pub fn named(key: &str) -> Option<Self> {
        Self::all().find(|table| table.about().0 == key)
    }

    pub fn about(self) -> About {
        match self {
            Self::Project(table) => table.about,
            Self::Design(pane) => pane.about(),
            Self::Stock(pane) => pane.about(),
        }
    }

    pub fn write(self, request: &TableRequest, monitor: Monitor) -> Result<Vec<u8>> {
        let study = request.study;
        match self {
            Self::Project(table) => table.write(request),
            Self::Design(pane) => {
                DesignContext::of_panes(study, &[pane], monitor, |context| Ok((pane.view().table)(&context)?.csv()))
            }
            Self::Stock(pane) => pane.csv(&stock::find(study, pane.work(), monitor)?),
        }
    }
}
