//! The open table: its cells, the order and choice of its rows, and which of them are selected.

use std::collections::BTreeSet;
use std::sync::Arc;

use eframe::egui::Context;

use super::progress::Progress;
use super::selection::Selection;
use super::task::{Latest, Task};
use crate::base::{Problem, Result};
use crate::ocean::{Grid, KILOMETRES_PER_DEGREE, Position, Ruler, Square};
use crate::project::design::DesignViewState;
use crate::project::{Study, TableView};
use crate::views::{AnyTable, Sheet, TableRequest};

/// The table, the count of the project's changes, what it takes from the view, and the grid of its places.
type Recipe = (AnyTable, u64, String, Grid);

/// A table with the place of each row.
pub struct PlacedSheet {
    pub table: AnyTable,
    pub sheet: Sheet,
    /// By row: where it is drawn on a map, and its cell.
    pub places: Vec<Option<(Position, Square)>>,
}

/// A table's rows that pass its filters, in order; or why the filters cannot be used.
pub struct Listing {
    pub placed: Arc<PlacedSheet>,
    pub rows: Result<Vec<usize>>,
}

/// The selection as it falls on a listing.
#[derive(Default)]
pub struct Selected {
    /// The rows that are listed and selected, in the listing's order.
    pub rows: Vec<usize>,
    /// Where in the listing the first of them is.
    pub first: Option<usize>,
    pub squares: BTreeSet<Square>,
}

#[derive(Default)]
pub struct TableState {
    placed: Latest<Recipe, Arc<PlacedSheet>>,
    listing: Latest<(Recipe, TableView), Listing>,
    pub selected: Selected,
    /// What `selected` was worked out from. The selection is given by its count of changes.
    selected_from: Option<(u64, Recipe, TableView)>,
    pub shows_only_selected: bool,
}

impl TableState {
    pub fn listing(&self, table: AnyTable) -> Option<&Listing> {
        self.listing
            .last()?
            .as_ref()
            .ok()
            .filter(|listing| listing.placed.table == table && self.trouble(table).is_none())
    }

    /// Why there is no such table.
    pub fn trouble(&self, table: AnyTable) -> Option<&Problem> {
        self.placed.last().filter(|_| self.placed.last_key().is_some_and(|recipe| recipe.0 == table))?.as_ref().err()
    }

    pub fn is_behind(&self) -> bool {
        self.placed.is_behind() || self.listing.last_key().map(|(recipe, _)| recipe) != self.placed.last_key()
    }

    pub fn progress(&self) -> Option<Progress> {
        self.placed.progress("Making the table").or(self.listing.progress("Sorting"))
    }

    /// Keeps the table up with the project. `changes` counts those of the project and of the selection.
    pub fn advance(
        &mut self,
        context: &Context,
        study: &Study,
        (grid, ruler): (Grid, Option<Ruler>),
        changes: [u64; 2],
        selection: &mut Selection,
    ) {
        let view = &study.project().view;
        let open = view.tables.get(&view.board()).and_then(|shown| Some((AnyTable::named(&shown.table)?, shown)));
        let recipe = open.map(|(table, _)| (table, changes[0], in_view(table, study), grid));
        self.placed.abandon_if_slow(recipe.as_ref());
        self.placed.follow(recipe, |&(table, ..)| {
            let study = study.clone();
            Task::spawn(context, move |monitor| {
                let sheet = Sheet::new(
                    &table.write(&TableRequest { study: &study, period: study.span(), cell: None }, monitor)?,
                );
                Ok(Arc::new(PlacedSheet { table, places: places(&sheet, &grid, ruler), sheet }))
            })
        });
        let ready = self.placed.last_key().zip(self.placed.last().and_then(|placed| placed.as_ref().ok()));
        let ready = ready.zip(open).filter(|((recipe, _), (table, _))| recipe.0 == *table);
        self.listing.follow(ready.map(|((recipe, _), (_, shown))| (recipe.clone(), shown.clone())), |(_, shown)| {
            let (placed, shown) = (ready.expect("there is a key").0.1.clone(), shown.clone());
            Task::spawn(context, move |_| Ok(Listing { rows: placed.sheet.rows(&shown), placed }))
        });
        let source = self
            .listing
            .last_key()
            .filter(|_| open.is_some())
            .map(|(recipe, shown)| (changes[1], recipe.clone(), shown.clone()));
        if source == self.selected_from {
            return;
        }
        // The numbers of rows mean nothing in another table, but their cells do.
        let recipe_of =
            |source: &Option<(u64, Recipe, TableView)>| source.as_ref().map(|(_, recipe, _)| recipe.clone());
        if matches!(selection, Selection::Rows(_)) && recipe_of(&source) != recipe_of(&self.selected_from) {
            *selection = Selection::Cells(std::mem::take(&mut self.selected.squares));
        }
        self.selected = open
            .and_then(|(table, _)| self.listing(table))
            .map(|listing| listing.selected(selection))
            .unwrap_or_default();
        self.selected_from = source;
    }
}

impl PlacedSheet {
    pub fn is_selected(&self, row: usize, selection: &Selection) -> bool {
        match selection {
            Selection::Rows(rows) => rows.contains(&row),
            Selection::Cells(squares) => {
                self.places.get(row).copied().flatten().is_some_and(|(_, square)| squares.contains(&square))
            }
        }
    }
}

impl Listing {
    fn selected(&self, selection: &Selection) -> Selected {
        let listed = self.rows.as_deref().unwrap_or_default();
        let is_selected = |row: &usize| self.placed.is_selected(*row, selection);
        let rows: Vec<usize> = listed.iter().copied().filter(is_selected).collect();
        let mut squares = BTreeSet::new();
        squares.extend(rows.iter().filter_map(|&row| Some((*self.placed.places.get(row)?)?.1)));
        Selected { first: listed.iter().position(is_selected), squares, rows }
    }
}

/// The choices in the view that a table depends on, as text.
fn in_view(table: AnyTable, study: &Study) -> String {
    let view = &study.project().view;
    match table {
        AnyTable::Project(table) if table.is_of_checks => {
            format!("{:?}", (view.fleet, view.check.period, view.check.bounds, view.check.site))
        }
        AnyTable::Project(table) if table.follows_view => format!(
            "{:?}",
            (
                study.month(),
                view.fleet,
                view.span,
                view.released,
                &view.imagined,
                &view.covariate,
                &view.track,
                &view.tag,
                view.biomass_block
            )
        ),
        AnyTable::Design(_) => format!("{:?}", DesignViewState { panes: BTreeSet::new(), ..*view.design.clone() }),
        AnyTable::Project(_) | AnyTable::Stock(_) => String::new(),
    }
}

fn places(sheet: &Sheet, grid: &Grid, ruler: Option<Ruler>) -> Vec<Option<(Position, Square)>> {
    let per_degree = if grid.geometry.is_plane() { KILOMETRES_PER_DEGREE } else { 1.0 };
    let position = |at @ [x, y]: [f64; 2]| {
        ruler.map_or(Position { lon: x / per_degree, lat: y / per_degree }, |ruler| ruler.position(at))
    };
    let all = || (0..if sheet.has_places() { sheet.len() } else { 0 }).map(|row| sheet.place(row).map(position));
    let centring = grid.centring(all().flatten());
    all().map(|at| at.map(|at| (at.shifted(centring), grid.square_at(at)))).collect()
}
