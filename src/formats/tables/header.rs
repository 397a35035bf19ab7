//! Finds a sheet's header among its titles and unit rows, and names its columns.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::guess::Candidate;
use super::sheet::{Worksheet, is_missing};
use super::vocabulary::ColumnHeading;
use crate::base::words::{quoted, thousands};
use crate::base::{Problem, Result};

/// A header is looked for this far down.
pub const SEARCHED_ROWS: usize = 200;
const MOST_COLUMNS: usize = 2000;

pub struct InputTable {
    pub path: PathBuf,
    pub(super) sheet: Worksheet,
    /// The columns' names, no two the same. A column with no heading is called by its number.
    pub names: Vec<String>,
    /// The columns' units, if there is a row of them below the header.
    pub(super) units: Vec<String>,
    pub(super) header: Option<usize>,
    pub(super) body: Range<usize>,
    headings: OnceLock<Vec<ColumnHeading>>,
    /// What each column could be. Every guess starts from these.
    pub(super) candidates: OnceLock<Vec<Candidate>>,
}

/// Checks a header against the limit on columns. Blanks at its end do not count.
pub fn check_width<'a>(headings: impl Iterator<Item = &'a str>) -> Result<()> {
    let width = headings.enumerate().filter(|(_, heading)| !heading.is_empty()).last().map_or(0, |(i, _)| i + 1);
    let cause = || format!("the table has {} columns, over the limit of 2,000", thousands(width as f64));
    if width > MOST_COLUMNS { Err(Problem::new(cause(), "Keep only those that are needed")) } else { Ok(()) }
}

/// The commonest number of cells in the first rows.
pub fn usual_width(sheet: &Worksheet) -> usize {
    let mut counts = BTreeMap::<usize, usize>::new();
    (0..sheet.len().min(SEARCHED_ROWS)).for_each(|row| *counts.entry(sheet.width(row)).or_default() += 1);
    counts.into_iter().max_by_key(|&(width, count)| (width > 1, count)).map_or(0, |(width, _)| width)
}

fn is_value(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.', '\u{2212}']).starts_with(|c: char| c.is_ascii_digit())
}

/// Whether a cell starts a row of totals.
pub(super) fn is_total(cell: &str) -> bool {
    const TOTALS: [&str; 7] = ["total", "totals", "subtotal", "grand total", "sum", "totales", "summe"];
    TOTALS.iter().any(|word| word.eq_ignore_ascii_case(cell.trim_end_matches(':')))
}

fn holds_values(sheet: &Worksheet, row: usize) -> bool {
    sheet.cells(row).filter(|cell| is_value(cell)).count() >= 2
}

/// The row in which most cells are headings that the vocabulary knows, and how many are.
pub fn best_named_row(sheet: &Worksheet) -> Option<(usize, usize)> {
    let known = |row: usize| {
        let cells = || sheet.cells(row).take(MOST_COLUMNS);
        let known = cells().filter(|cell| !is_value(cell) && ColumnHeading::new(cell).is_known()).count();
        // A title that blanks have cut into words is not as wide as the rows below it.
        let is_wide = sheet.separator != Some(b' ') || sheet.width(row).abs_diff(usual_width(sheet)) <= 1;
        (is_wide && known >= 2 && cells().filter(|cell| is_value(cell)).count() < known).then_some((row, known))
    };
    (0..sheet.len().min(SEARCHED_ROWS)).rev().filter_map(known).max_by_key(|&(_, known)| known)
}

impl InputTable {
    pub(super) fn new(path: &Path, sheet: Worksheet) -> Self {
        let width = usual_width(&sheet);
        let searched = sheet.len().min(SEARCHED_ROWS);
        let first_values = (0..searched).find(|&row| holds_values(&sheet, row) && sheet.width(row) >= width);
        let filled = |row: &usize| sheet.cells(*row).filter(|cell| !cell.is_empty()).count();
        let fullest = || (0..first_values.unwrap_or(1)).rev().max_by_key(filled).filter(|row| 2 * filled(row) > width);
        let header = best_named_row(&sheet).map(|(row, _)| row).or_else(fullest);
        let below = header.map_or(first_values.unwrap_or(0), |row| row + 1);
        let has_units =
            |row: &usize| !holds_values(&sheet, *row) && !sheet.cells(*row).any(|c| c.parse::<f64>().is_ok());
        let is_data = |row: &usize| sheet.cells(*row).any(super::dates::is_date);
        let unit_rows = (below..sheet.len()).take(2).take_while(|row| has_units(row) && !is_data(row)).count();
        let units: Vec<String> =
            sheet.cells(below.min(sheet.len() - 1)).filter(|_| unit_rows > 0).map(String::from).collect();
        // A central bank's table may head its only series, and not the dates beside it.
        let names = header.map_or_else(
            || (0..width).map(|column| units.get(column).cloned().unwrap_or_default()).collect(),
            |row| headings(&sheet, row, width),
        );
        let (body, (headings, candidates)) = (below + unit_rows..sheet.len(), Default::default());
        Self { path: path.into(), names: distinct(names), units, header, body, sheet, headings, candidates }
    }

    /// A table of some runs of rows from all down this one, on which to try a reading. None if it has few more.
    pub(super) fn excerpt(&self) -> Option<Self> {
        const RUNS: usize = 12;
        const RUN: usize = 80;
        let stride = Some(self.len() / RUNS).filter(|&stride| stride > RUN)?;
        let rows = (0..RUNS).flat_map(|run| (self.body.start + run * stride..).take(RUN));
        let sheet = self.sheet.with_rows((0..self.body.start).chain(rows));
        let (path, names, units) = (self.path.clone(), self.names.clone(), self.units.clone());
        let (body, (headings, candidates)) = (self.body.start..sheet.len(), Default::default());
        Some(Self { path, names, units, header: self.header, body, sheet, headings, candidates })
    }

    pub(super) fn heading(&self, column: usize) -> &ColumnHeading {
        &self.headings.get_or_init(|| super::headings::of(&self.names))[column]
    }

    /// Checks that no column is lost for being past the limit.
    pub fn check_width(&self) -> Result<()> {
        let row = self.header.unwrap_or(self.body.start).min(self.sheet.len() - 1);
        check_width(self.sheet.cells(row)).map_err(|Problem { cause, remedy, .. }| self.problem(cause, remedy))
    }

    /// A column's distinct values, if they are few enough to be marks.
    pub fn few_values(&self, column: usize) -> Vec<&str> {
        const MOST: usize = 12;
        let mut values = BTreeSet::new();
        let are_few = self.values(column).all(|cell| !values.insert(cell) || values.len() <= MOST);
        values.into_iter().filter(|_| are_few).collect()
    }

    /// The name of the table's sheet, or of its file in an archive.
    pub fn name(&self) -> Option<&str> {
        self.sheet.name.as_deref()
    }

    /// The number of rows below the header.
    pub fn len(&self) -> usize {
        self.body.len()
    }

    pub fn check_rows(&self) -> Result<()> {
        let empty = || self.problem("the table has no rows below its header", "Choose a file with data in it");
        if self.body.is_empty() { Err(empty()) } else { Ok(()) }
    }

    pub fn first_values(&self, column: usize) -> Vec<&str> {
        let cells = self.body.clone().take(200).map(|row| self.sheet.cell(row, column));
        cells.filter(|cell| !is_missing(cell)).take(3).collect()
    }

    /// A column's cells below the header.
    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.body.clone().map(move |row| self.sheet.cell(row, column))
    }

    /// A column's cells that are not missing.
    pub(super) fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.cells(column).filter(|cell| !is_missing(cell))
    }

    /// Whether a column only numbers the rows.
    pub(super) fn is_serial(&self, column: usize) -> bool {
        let numbers: Vec<Option<i64>> = self.values(column).take(8).map(|cell| cell.parse().ok()).collect();
        numbers.len() == 8
            && numbers.windows(2).all(|pair| pair[0].is_some() && pair[0] == pair[1].map(|next| next.saturating_sub(1)))
    }

    /// The table's file, and any name within that.
    pub fn place(&self) -> PathBuf {
        let mut place = self.path.clone().into_os_string();
        place.push(self.name().map(|name| format!(" [{}]", name.replace(['/', '\\'], " "))).unwrap_or_default());
        place.into()
    }

    /// Up to so many of a column's values, from all down it.
    pub fn sample(&self, column: usize, most: usize) -> Vec<&str> {
        let values = |step| self.body.clone().step_by(step).map(|row| self.sheet.cell(row, column));
        let spread: Vec<&str> =
            values(self.body.len().div_ceil(most).max(1)).filter(|cell| !is_missing(cell)).collect();
        if 4 * spread.len() >= most { spread } else { values(1).filter(|cell| !is_missing(cell)).take(most).collect() }
    }

    /// Finds a column by its name in any letter case and spacing, or by its number.
    pub fn find(&self, name: &str) -> Option<usize> {
        let plain = |name: &str| name.split_whitespace().collect::<String>().to_lowercase();
        let exact = self.names.iter().position(|known| known == name);
        let numbered = || name.parse::<usize>().ok()?.checked_sub(1).filter(|&i| i < self.names.len());
        exact.or_else(|| self.names.iter().position(|known| plain(known) == plain(name))).or_else(numbered)
    }

    pub(super) fn no_column(&self, name: &str) -> Problem {
        self.problem(format!("there is no column {}", quoted(name)), format!("Name one of {}", self.listed()))
    }

    pub(super) fn listed(&self) -> String {
        let names: Vec<String> = self.names.iter().take(40).map(|name| quoted(name)).collect();
        names.join(", ") + if self.names.len() > 40 { " and more" } else { "" }
    }

    /// A problem that points to the table's header.
    pub(super) fn problem(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
        let line = self.header.map_or(1, |row| self.sheet.line(row));
        Problem::new(cause, remedy).in_file(&self.place()).at_line(line)
    }

    /// Whether a row is of totals, or is a remark that has the row to itself.
    pub(super) fn is_aside(&self, row: usize) -> bool {
        let mut filled = self.sheet.cells(row).filter(|cell| !cell.is_empty());
        let first = filled.next().unwrap_or_default();
        let is_prose = || first.contains(' ') || !first.contains(|c: char| c.is_ascii_digit());
        let is_remark = filled.next().is_none() && self.names.len() > 2 && is_prose();
        is_remark || is_total(first)
    }

    /// Whether a row is a comment, or is the header again where files were joined.
    pub(super) fn is_comment_or_header(&self, row: usize) -> bool {
        let sheet = &self.sheet;
        let first = sheet.cell(row, 0);
        let is_header = |header| first == sheet.cell(header, 0) && sheet.cells(header).eq(sheet.cells(row));
        let is_error = ["#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"].contains(&first);
        (first.starts_with('#') && !is_error && !holds_values(sheet, row)) || self.header.is_some_and(is_header)
    }
}

fn headings(sheet: &Worksheet, row: usize, usual_width: usize) -> Vec<String> {
    let tidy = |cell: &str| cell.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut names: Vec<String> = sheet.cells(row).take(MOST_COLUMNS).map(tidy).collect();
    if sheet.separator == Some(b' ') && names[0] == "#" {
        names.remove(0);
    }
    // "Release" and "Recapture" may each stand over several columns.
    let names_stages =
        |&above: &usize| sheet.cells(above).filter(|cell| ColumnHeading::new(cell).is_stage()).count() > 1;
    if let Some(above) = row.checked_sub(1).filter(names_stages) {
        let mut over = "";
        for (name, cell) in names.iter_mut().zip(sheet.cells(above).chain(std::iter::repeat(""))) {
            over = if cell.is_empty() { over } else { cell };
            *name = format!("{over} {name}").trim().into();
        }
    }
    // R gives its column of row names no heading.
    let below = || (row + 1..sheet.len()).take(20);
    let ends_filled = below().any(|row| !sheet.cell(row, names.len()).is_empty());
    let is_numbered = below().all(|row| sheet.cell(row, 0).parse::<u32>().is_ok());
    if names.len() + 1 == usual_width && ends_filled && is_numbered {
        names.insert(0, String::new());
    }
    names
}

fn distinct(names: Vec<String>) -> Vec<String> {
    let mut seen = HashMap::<String, usize>::new();
    let name = |(i, name): (usize, String)| {
        let mut name = if name.is_empty() { format!("column {}", i + 1) } else { name };
        while let Some(count) = seen.get_mut(&name) {
            *count += 1;
            name = format!("{name} ({count})");
        }
        seen.insert(name.clone(), 1);
        name
    };
    names.into_iter().take(MOST_COLUMNS).enumerate().map(name).collect()
}
