//! A table's rows under a reading: their dates, places and amounts, and what is wrong with them.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::conventions::{Conventions, EffortFrom, InvalidMark};
use super::header::InputTable;
use super::join::Pending;
use super::positions::{Coordinate, Notation};
use super::question::{Answer, Question, Topic};
use super::reading::{ColumnPart, ColumnRole, Decimal, Reading, TableKind};
use super::sheet::is_missing;
use super::{doubts, effort, events, measured, numbers, tags};
use crate::base::words::{counted, quoted};
use crate::base::{Choice, Problem, Result};
use crate::data::{Measurements, Origin, Reason, RecordKind, Records, RejectedRow};
use crate::ocean::{Extent, Position};

/// How the reading went.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReadingReport {
    /// The reading, with all that was worked out from the values filled in.
    pub settled: Reading,
    pub rows: usize,
    pub notes: Vec<Problem>,
    pub questions: Vec<Question>,
    /// The extent of the positions as the table states them.
    pub extent: Option<Extent>,
    /// The sum over every row, whether it is used or not. The same goes for `catch_column_sum`.
    pub effort_column_sum: f64,
    pub catch_column_sum: f64,
}

/// A value, none, or why it cannot be read.
pub type Parsed<T> = std::result::Result<Option<T>, String>;

pub struct TableReader<'a> {
    pub table: &'a InputTable,
    /// The column of each role, indexed by [`ColumnRole::is_later`] and then by part.
    columns: [[Option<usize>; ColumnPart::ALL.len()]; 2],
    /// How positions are written, indexed by [`ColumnRole::is_later`] and then by axis.
    pub notations: [[Notation; 2]; 2],
    pub account: ReadingReport,
    pub records: &'a mut Records,
    file: usize,
    /// Whether all but a few rows have every cell.
    is_even: bool,
    places: Vec<Position>,
    /// The lines that are totals or remarks.
    remarks: Vec<usize>,
    /// Each mark of an invalid row, with its column and the lines that it has kept out.
    marks: Vec<(InvalidMark, usize, Vec<usize>)>,
    /// How many records there were before this table's.
    records_before: usize,
}

/// Adds a table's records. Recaptures whose releases may be in another table wait in `pending`.
pub fn read(
    table: &InputTable,
    reading: &Reading,
    records: &mut Records,
    pending: &mut Pending,
) -> Result<ReadingReport> {
    if reading.kind.is_measured() {
        return read_measured(table, reading, records);
    }
    let file = records.files.len();
    let first_fault = records.faults.len();
    if file > 0 && records.is_planar != reading.is_planar {
        let cause = "some of the data are in degrees, and some on a plane";
        return Err(table.problem(cause, "Give all positions in one way, and add --planar if they are kilometres"));
    }
    records.is_planar = reading.is_planar;
    let mut reader = TableReader::new(table, reading, records, file)?;
    reader.records.add_file(table.place());
    doubts::settle(&mut reader);
    match reading.kind {
        TableKind::Tags | TableKind::Recaptures => tags::read(&mut reader, pending),
        TableKind::Events | TableKind::Tracks => events::read(&mut reader, pending),
        _ => effort::read(&mut reader),
    }
    Ok(reader.finish(first_fault))
}

/// Adds a table of series or of samples. Its faults stay with it, and out of the tags' ledger.
fn read_measured(table: &InputTable, reading: &Reading, records: &mut Records) -> Result<ReadingReport> {
    let mut own = Records::default();
    let mut reader = TableReader::new(table, reading, &mut own, 0)?;
    doubts::settle(&mut reader);
    let measured = measured::read(&mut reader);
    let report = reader.finish(0);
    let faults = own.faults.into_iter().map(|(origin, cause)| (origin.line, cause)).collect();
    records.measured.push(Measurements { faults, ..measured });
    Ok(report)
}

impl<'a> TableReader<'a> {
    fn new(table: &'a InputTable, reading: &Reading, records: &'a mut Records, file: usize) -> Result<Self> {
        let mut columns = [[None; ColumnPart::ALL.len()]; 2];
        for (name, role) in &reading.columns {
            columns[usize::from(role.is_later)][role.part as usize] =
                Some(table.find(name).ok_or_else(|| table.no_column(name))?);
        }
        let notations = columns.each_mut().map(|columns| {
            let of = |column: Option<usize>, axis| {
                column.map(|i| Notation::new(table, i, axis).under(&reading.conventions, axis)).unwrap_or_default()
            };
            let lat = of(columns[ColumnPart::Lat as usize], Coordinate::Lat);
            if lat.is_pair {
                columns[ColumnPart::Lon as usize] = columns[ColumnPart::Lat as usize];
            }
            [lat, if lat.is_pair { lat } else { of(columns[ColumnPart::Lon as usize], Coordinate::Lon) }]
        });
        check_roles(table, reading).and(reading.check())?;
        let short = table.body.clone().filter(|&row| table.sheet.width(row) < table.names.len()).count();
        let account = ReadingReport { settled: reading.clone(), ..ReadingReport::default() };
        let is_even = short <= 1.max(table.body.len() / 20);
        let located = |mark: &InvalidMark| {
            Ok((mark.clone(), table.find(&mark.column).ok_or_else(|| table.no_column(&mark.column))?, vec![]))
        };
        let marks = reading.conventions.invalid.iter().map(located).collect::<Result<_>>()?;
        let (places, remarks, records_before) = (vec![], vec![], count_records(records));
        Ok(Self { table, columns, notations, account, records, file, is_even, places, remarks, marks, records_before })
    }

    pub fn conventions(&self) -> &Conventions {
        &self.account.settled.conventions
    }

    /// Every column that has a part, from left to right.
    pub fn columns_of(&self, part: ColumnPart) -> Vec<usize> {
        let mut columns: Vec<usize> =
            self.account.settled.columns_of(part).filter_map(|name| self.table.find(name)).collect();
        columns.sort_unstable();
        columns
    }

    pub fn column(&self, role: impl Into<ColumnRole>) -> Option<usize> {
        let role = role.into();
        self.columns[usize::from(role.is_later)][role.part as usize]
    }

    pub fn body(&self) -> Range<usize> {
        self.table.body.clone()
    }

    pub fn origin(&self, row: usize) -> Origin {
        Origin { file: self.file, line: self.table.sheet.line(row) }
    }

    /// Counts a row, and says whether to read it. One whose cells may have slipped is rejected as a record of `kind`.
    pub fn admits(&mut self, row: usize, kind: RecordKind) -> bool {
        let sheet = &self.table.sheet;
        let width = self.table.names.len();
        if self.table.is_comment_or_header(row) {
            return false;
        }
        if self.table.is_aside(row) {
            self.remarks.push(sheet.line(row));
            return false;
        }
        self.account.rows += 1;
        let is_long = (width..sheet.width(row)).any(|column| !sheet.cell(row, column).is_empty());
        let has_all_used = || self.columns.as_flattened().iter().flatten().all(|&column| column + 1 < sheet.width(row));
        let is_whole = !is_long && (sheet.width(row) >= width || !self.is_even || has_all_used());
        if !is_whole {
            let cause = format!("the row has {}, where the header has {width}", counted(sheet.width(row), "cell"));
            self.refuse(row, kind, cause);
        }
        is_whole && !self.rejects_as_invalid(row, kind)
    }

    fn rejects_as_invalid(&mut self, row: usize, kind: RecordKind) -> bool {
        let sheet = &self.table.sheet;
        let Some((.., lines)) = self.marks.iter_mut().find(|(mark, column, _)| mark.is_on(sheet.cell(row, *column)))
        else {
            return false;
        };
        lines.push(sheet.line(row));
        let when = self.when(row, kind == RecordKind::Recapture).ok().flatten();
        self.records.rejected.push(RejectedRow {
            tag: self.cell(row, ColumnPart::Tag).unwrap_or_default().into(),
            month: when.map(|when| when.month),
            day: when.and_then(|when| when.day),
            at: self.place(row, kind == RecordKind::Recapture).ok().flatten(),
            ..RejectedRow::new(kind, Reason::MarkedInvalid, self.origin(row))
        });
        true
    }

    pub fn fault(&mut self, row: usize, cause: String) {
        self.records.faults.push((self.origin(row), cause));
    }

    pub fn refuse(&mut self, row: usize, kind: RecordKind, cause: String) {
        self.fault(row, cause);
        self.records.rejected.push(RejectedRow::new(kind, Reason::Unreadable, self.origin(row)));
    }

    /// What cannot be read is listed, and taken as missing.
    pub fn or_missing<T>(&mut self, row: usize, found: Parsed<T>) -> Option<T> {
        found.unwrap_or_else(|cause| {
            self.fault(row, cause);
            None
        })
    }

    pub fn note(&mut self, cause: impl Into<String>, remedy: &str) {
        self.account.notes.push(self.table.problem(cause, remedy));
    }

    pub fn ask(&mut self, topic: Topic, row: usize, cause: String, answers: Vec<Answer>) {
        let problem = self.table.problem(cause, "").at_line(self.table.sheet.line(row));
        self.account.questions.push(Question::new(topic, problem, answers));
    }

    pub fn cell(&self, row: usize, role: impl Into<ColumnRole>) -> Option<&'a str> {
        Some(self.table.sheet.cell(row, self.column(role)?)).filter(|cell| !is_missing(cell))
    }

    pub fn parse<T>(
        &self,
        row: usize,
        role: impl Into<ColumnRole>,
        what: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Parsed<T> {
        self.column(role).map_or(Ok(None), |column| self.parse_in(row, column, what, parse))
    }

    fn parse_in<T>(&self, row: usize, column: usize, what: &str, parse: impl FnOnce(&str) -> Option<T>) -> Parsed<T> {
        let cell = self.table.sheet.cell(row, column);
        if is_missing(cell) {
            return Ok(None);
        }
        match parse(cell) {
            None if cell.parse().is_ok_and(numbers::is_sentinel) => Ok(None),
            None => Err(format!("{} in {} is not {what}", quoted(cell), quoted(&self.table.names[column]))),
            value => Ok(value),
        }
    }

    /// A cell's number, if it is zero or more.
    pub fn amount_in(&self, cell: &str) -> Option<f64> {
        numbers::amount(cell, self.account.settled.decimal.unwrap_or(Decimal::Point)).filter(|amount| *amount >= 0.0)
    }

    pub fn amount(&self, row: usize, role: impl Into<ColumnRole>) -> Parsed<f64> {
        self.column(role).map_or(Ok(None), |column| self.amount_at(row, column))
    }

    pub fn amount_at(&self, row: usize, column: usize) -> Parsed<f64> {
        self.parse_in(row, column, "a number of zero or more", |cell| self.amount_in(cell))
    }

    /// Keeps a position for the table's extent.
    pub fn saw(&mut self, at: Option<Position>) {
        self.places.extend(at.filter(|at| self.places.last() != Some(at)));
    }

    /// A row's fleet in capitals: the fleet or flag and then the gear, joined as in tagest if each has two letters.
    pub fn fleet(&self, row: usize) -> Option<String> {
        let columns = [ColumnPart::Fleet, ColumnPart::Flag, ColumnPart::Gear].map(|part| self.column(part));
        let cell = |column| self.table.sheet.cell(row, column).trim_end_matches('.');
        let cells: Vec<&str> = columns.into_iter().flatten().map(cell).collect();
        // Beside a gear, NA is Namibia.
        let is_named = |(i, cell): (usize, &&str)| !is_missing(cell) || (*cell == "NA" && i + 1 < cells.len());
        let joint = if cells.iter().all(|cell| cell.len() == 2) { "" } else { " " };
        (!cells.is_empty() && cells.iter().enumerate().all(is_named)).then(|| cells.join(joint).to_uppercase())
    }

    pub fn names_fleets(&self) -> bool {
        [ColumnPart::Fleet, ColumnPart::Flag, ColumnPart::Gear].into_iter().any(|part| self.column(part).is_some())
    }

    fn finish(mut self, first_fault: usize) -> ReadingReport {
        const LISTED: usize = 10;
        let extent = Extent::around(self.places.iter().copied());
        let is_past_180 = self.places.iter().any(|at| at.lon > 180.0);
        let turn = if is_past_180 && extent.is_some_and(|e| e.west < 0.0) { 360.0 } else { 0.0 };
        self.account.extent = extent.map(|e| Extent { west: e.west + turn, east: e.east + turn, ..e });
        if let Some(&line) = self.remarks.first() {
            let cause =
                format!("{} taken for a total or a remark, starting with this", counted(self.remarks.len(), "line"));
            self.account.notes.push(self.table.problem(cause, "Such lines are not read").at_line(line));
        }
        for (mark, _, lines) in self.marks.iter().filter(|(.., lines)| !lines.is_empty()) {
            let (rows, column) = (counted(lines.len(), "row"), quoted(&mark.column));
            let value = if mark.value.is_empty() { "blank" } else { &mark.value };
            let cause = format!("{rows} left out as invalid, since {column} is {value}, starting with this");
            let remedy = "The ledger lists them. To use them, give --invalid none";
            self.account.notes.push(self.table.problem(cause, remedy).at_line(lines[0]));
        }
        let is_any_read = count_records(self.records) > self.records_before
            || self.account.extent.is_some() && self.account.settled.kind == TableKind::Recaptures;
        let faults = &mut self.records.faults[first_fault..];
        let faulty = faults.iter().map(|(origin, _)| origin.line).collect::<HashSet<_>>().len();
        let outcome = match is_any_read || (self.account.settled.kind.is_measured() && faulty < self.account.rows) {
            true => "the other rows are read",
            false => "no row can be read as it is",
        };
        faults.sort_by_key(|(origin, _)| origin.line);
        let kinds = faults_by_kind(faults);
        let listed = kinds.iter().take(LISTED).map(|&((origin, cause), rows)| {
            let (cause, which) = match rows {
                1 => (cause.clone(), "it"),
                _ => (format!("{cause}; {} in all have this fault", counted(rows, "row")), "them"),
            };
            self.table.problem(cause, format!("Correct {which}: {outcome}")).at_line(origin.line)
        });
        let more = (kinds.len() > LISTED).then(|| {
            let is_measured = self.account.settled.kind.is_measured();
            let remedy = if is_measured {
                "They are taken as missing"
            } else {
                "The findings of `tagdrift check` list them all"
            };
            let rows: usize = kinds[LISTED..].iter().map(|(_, rows)| rows).sum();
            Problem::new(format!("{rows} more cannot be read"), remedy).in_file(&self.table.place())
        });
        self.account.notes.extend(listed.chain(more));
        self.account
    }
}

fn count_records(records: &Records) -> usize {
    records.releases.len() + records.effort.len() + records.fixes.len()
}

/// The first fault of each kind, with how many there are. Faults are of a kind if they differ only in a cell's text.
fn faults_by_kind(faults: &[(Origin, String)]) -> Vec<(&(Origin, String), usize)> {
    let mut kinds = Vec::new();
    let mut places = HashMap::new();
    for fault @ (_, cause) in faults {
        let rest =
            cause.strip_prefix('"').and_then(|rest| rest.split_once("\" i")).map_or(&cause[..], |(_, rest)| rest);
        // Numbers tell faults apart only in the name of a column.
        let kind = if rest.contains('"') {
            rest.into()
        } else {
            rest.replace(|c: char| c.is_ascii_digit() || "-.".contains(c), "")
        };
        let place = *places.entry(kind).or_insert(kinds.len());
        kinds.extend((place == kinds.len()).then_some((fault, 0)));
        kinds[place].1 += 1;
    }
    kinds
}

/// Checks that a reading has the columns that its kind needs.
pub fn check_roles(table: &InputTable, reading: &Reading) -> Result<()> {
    use ColumnPart::*;
    table.check_rows()?;
    let kind = reading.kind;
    let role = |part: ColumnPart| ColumnRole { is_later: kind == TableKind::Recaptures && part.is_of_event(), part };
    let is_pair = |column| Notation::new(table, column, Coordinate::Lat).is_pair;
    let is_placed = kind != TableKind::Series && !reading.has(role(Rectangle));
    // Each is a part, another that will do instead, and whether either is needed.
    let needs = [
        (Date, Year, kind != TableKind::Samples),
        (Lat, Cwp, is_placed),
        (Value, Value, kind == TableKind::Series),
        (Lon, Cwp, is_placed && !reading.find(table, role(Lat)).is_some_and(is_pair)),
        (Effort, FleetEffort, kind == TableKind::Effort && reading.conventions.effort_from == EffortFrom::Column),
        (Tag, Tag, kind == TableKind::Events),
    ];
    let is_lacking = |&(part, other, is_needed): &(ColumnPart, ColumnPart, bool)| {
        is_needed && !reading.has(role(part)) && !reading.has(role(other))
    };
    let lacking: Vec<ColumnRole> = needs.into_iter().filter(is_lacking).map(|(part, ..)| role(part)).collect();
    let Some(first) = lacking.first() else { return Ok(()) };
    let labels: Vec<String> = lacking.iter().map(|role| role.label().to_lowercase()).collect();
    let is_planar = ["x", "y"].iter().all(|name| table.find(name).is_some()) && labels.len() > 1;
    let hint =
        if is_planar { " (x and y are read only if they are degrees, or with --planar, kilometres)" } else { "" };
    let cause = format!("no column is recognised as the {}{hint}", labels.join(" or the "));
    let by_rows = if first.part == Effort { ", or count each row as one with --effort-from rows" } else { "" };
    let remedy =
        format!("Give one that role, as with --column {first}=NAME{by_rows}. The columns are {}", table.listed());
    Err(table.problem(cause, remedy))
}
