//! What is selected. The maps and the table share it.

use std::collections::BTreeSet;

use super::Session;
use crate::ocean::{Domain, Position, Ruler, Square};
use crate::project::Board;

#[derive(Clone, Debug, PartialEq)]
pub enum Selection {
    /// Cells, chosen on a map. The table's rows that lie in them are selected with them.
    Cells(BTreeSet<Square>),
    /// Rows of the open table. The cells that they lie in are selected with them.
    Rows(BTreeSet<usize>),
}

impl Default for Selection {
    fn default() -> Self {
        Self::Cells(BTreeSet::new())
    }
}

/// The grid that a board's maps are of, with its coordinates if they are a plane's own.
#[derive(Clone, Copy)]
pub struct Sea<'a> {
    pub domain: &'a Domain,
    pub ruler: Option<Ruler>,
}

impl Sea<'_> {
    /// A position's coordinates as tables and commands have them.
    pub fn coordinates(self, at: Position) -> [f64; 2] {
        self.ruler.map_or(self.domain.grid.geometry.coordinates(at), |ruler| ruler.coordinates(at))
    }
}

impl Session {
    pub fn sea(&self) -> Sea<'_> {
        let project = self.study.project();
        match (project.view.board(), self.stock.mapped(&project.view.stock).and_then(|result| result.atlas())) {
            (Board::Stock(_), Some(atlas)) => Sea { domain: &atlas.layout.domain, ruler: atlas.layout.ruler },
            (Board::Design, _) => Sea { domain: &project.true_setup().domain, ruler: None },
            _ => Sea { domain: &project.setup.domain, ruler: None },
        }
    }

    /// The cells that are selected, whether on a map or through their rows.
    pub fn squares(&self) -> &BTreeSet<Square> {
        match &self.selection {
            Selection::Cells(squares) => squares,
            Selection::Rows(_) => &self.table.selected.squares,
        }
    }
}
