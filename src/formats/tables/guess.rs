//! A first reading of a table: each column's role, and from those what kind of table it is.

use super::header::InputTable;
use super::kinds::{kind_of, stage_of};
use super::reading::{ColumnPart, ColumnRole, Corner, DateOrder, Decimal, Reading, TableKind};
use super::roles::{Candidate, candidates, misfits, planar_candidates};
use super::vocabulary::{ColumnHeading, RECAPTURE, RELEASE, Sense, UNSAID};
use super::{by_values, measured_roles};
use crate::base::words::quoted;
use crate::base::{Choice, Problem};
use crate::ocean::KILOMETRES_PER_DEGREE;

/// What the user says, which comes before any guess.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hints {
    /// A role with no column is taken from whichever has it. A table that lacks the column ignores the hint.
    pub columns: Vec<(ColumnRole, Option<String>)>,
    pub sheet: Option<String>,
    pub kind: Option<TableKind>,
    pub dates: Option<DateOrder>,
    pub decimal: Option<Decimal>,
    pub square: Option<[f64; 2]>,
    pub corner: Option<Corner>,
    pub is_planar: bool,
    /// Whether only series or samples will do.
    pub is_measured: bool,
}

impl Hints {
    /// Checks that every column that is named is in at least one table.
    pub fn check(&self, tables: &[&InputTable]) -> crate::base::Result<()> {
        let mut names = self.columns.iter().filter_map(|(_, name)| name.as_ref());
        let absent = names.find(|name| tables.iter().all(|table| table.find(name).is_none()));
        absent.zip(tables.first()).map_or(Ok(()), |(name, table)| Err(table.no_column(name)))
    }

    /// The roles that are given to columns of this table, each with its column.
    pub(super) fn given(&self, table: &InputTable) -> Vec<(ColumnRole, usize)> {
        self.columns.iter().filter_map(|(role, name)| Some((*role, table.find(name.as_ref()?)?))).collect()
    }
}

/// Guesses how to read a table, with a note for each guess that a heading does not bear out.
pub fn guess(table: &InputTable, hints: &Hints, notes: &mut Vec<Problem>) -> Reading {
    if let Some(kind) = hints.kind.filter(|kind| kind.is_measured()) {
        return measured_roles::reading(table, hints, kind);
    }
    let mut doubts = Vec::new();
    let records = as_records(table, hints, &mut doubts);
    hints.kind.is_none().then(|| measured_roles::instead_of(table, &records, hints)).flatten().unwrap_or_else(|| {
        notes.append(&mut doubts);
        records
    })
}

fn as_records(table: &InputTable, hints: &Hints, notes: &mut Vec<Problem>) -> Reading {
    use ColumnPart::*;
    let Hints { dates, decimal, square, corner, is_planar, .. } = *hints;
    let square = square.map(|sides| sides.map(|side| if is_planar { side / KILOMETRES_PER_DEGREE } else { side }));
    let sheet = table.name().map(String::from);
    let mut reading = Reading { sheet, dates, decimal, square, corner, is_planar, ..Reading::default() };
    let given = hints.given(table);
    let mut found = if is_planar { planar_candidates(table) } else { candidates(table) };
    found.retain(|candidate| given.iter().all(|&(_, column)| column != candidate.column));
    by_values::add_candidates(table, &mut found, &given);
    let has = |part| found.iter().any(|candidate| candidate.part == part);
    let names_tags = found
        .iter()
        .any(|c| matches!(c.stage, RELEASE | RECAPTURE) && c.part.is_of_event() || (c.part == Tag && c.doubt == 0));
    let is_effort = given.iter().any(|(role, _)| role.part == Effort)
        || (!names_tags && (has(Effort) || found.iter().any(|c| c.part == Catch && c.doubt < 2)));
    let is_effort = hints.kind.map_or(is_effort, |kind| kind == TableKind::Effort);
    let mut chosen = if is_effort { of_effort(table, &found) } else { of_tags(&found) };
    chosen.retain(|(role, _)| given.iter().all(|(other, _)| other != role) && !hints.columns.contains(&(*role, None)));
    for &(role, candidate) in &chosen {
        reading.assign(&table.names[candidate.column], Some(role));
        notes.extend((candidate.doubt >= 20 && role.part != Catch).then(|| taken_for(table, candidate.column, role)));
    }
    given.iter().for_each(|&(role, column)| reading.assign(&table.names[column], Some(role)));
    // If the only date is said to be the recapture's, so is the only position.
    let is_dated = |role: fn(ColumnPart) -> ColumnRole| reading.has(role(Date)) || reading.has(role(Year));
    let is_only_later = is_dated(ColumnRole::later) && !is_dated(ColumnRole::from);
    if given.iter().any(|(role, _)| role.is_later) && is_only_later && !reading.has(ColumnRole::later(Lat)) {
        reading.columns.values_mut().filter(|role| role.part.is_of_event()).for_each(|role| role.is_later = true);
    }
    let kind = hints.kind.unwrap_or_else(|| if is_effort { TableKind::Effort } else { kind_of(table, &reading) });
    if let (TableKind::Events, None, Some(flag)) = (kind, reading.column(Event), reading.column(Recaptured)) {
        reading.assign(&String::from(flag), Some(Event.into()));
    }
    reading.set_kind(kind);
    let lacks_names = kind == TableKind::Tracks && !reading.has(Tag) && !hints.columns.contains(&(Tag.into(), None));
    if let Some(column) = lacks_names.then(|| by_values::track_names(table, &reading)).flatten() {
        reading.assign(&table.names[column], Some(Tag.into()));
        notes.push(taken_for(table, column, Tag.into()));
    }
    // A column that lost to the user's own choice for its role needs no note.
    found.retain(|candidate| hints.columns.iter().all(|(role, _)| role.part != candidate.part));
    notes.extend(passed_over(table, &reading, &found));
    let is_missed = |&(column, part): &(usize, ColumnPart)| {
        let is_covered = reading.has(part) || (matches!(part, Month | Quarter) && reading.has_any([Date, Month]));
        kind.roles().contains(&part.into()) && !is_covered && !reading.columns.contains_key(&table.names[column])
    };
    notes.extend(misfits(table).filter(is_missed).map(|(column, part)| {
        let name = quoted(&table.names[column]);
        let value = quoted(table.values(column).next().unwrap_or_default());
        let cause =
            format!("{name} is not read as the {}, since it has values such as {value}", part.label().to_lowercase());
        table.problem(cause, "Write plain numbers in it, with any unit in its heading")
    }));
    reading
}

fn taken_for(table: &InputTable, column: usize, role: ColumnRole) -> Problem {
    let cause =
        format!("{} is taken for the {}, from its values", quoted(&table.names[column]), role.label().to_lowercase());
    table.problem(cause, "Give it another role if that is wrong")
}

/// A note of the columns with no role whose loss would change the counts.
fn passed_over(table: &InputTable, reading: &Reading, found: &[Candidate]) -> Option<Problem> {
    use ColumnPart::*;
    let is_later_dated = reading.has_any([Date, Year].map(ColumnRole::later)) || reading.has(DaysAtLiberty);
    let matters = |c: &&Candidate| match (reading.kind, c.part) {
        (TableKind::Tags, Date) => !is_later_dated,
        (TableKind::Tags, Lat | Lon) => !reading.has(ColumnRole::later(Lat)),
        (TableKind::Tags, Released) => c.doubt <= 1,
        (TableKind::Effort, Effort) => table.values(c.column).next().is_some(),
        _ => false,
    };
    let unused = found.iter().filter(matters).map(|c| &table.names[c.column]);
    let unused = unused.filter(|name| !reading.columns.contains_key(*name));
    let names: Vec<String> = unused.take(6).map(|name| quoted(name)).collect();
    let remedy = match reading.kind {
        TableKind::Effort => {
            "One column of effort is read, which --column effort=NAME chooses. Each fleet needs rows of its own"
        }
        _ => "If one is the recapture's date or position, or the count that you want, give it that role",
    };
    let is_undated = reading.kind == TableKind::Tags && reading.has_recaptures() && !is_later_dated;
    if !names.is_empty() {
        return Some(table.problem(format!("no use is made of {}", names.join(", ")), remedy));
    }
    is_undated
        .then(|| table.problem("no column dates the recaptures", "Name one, as with --column recapture-date=NAME"))
}

/// Whether the start of a text file is more like tags, tracks, effort or scattered samples than a field or a series.
pub fn resembles_records(table: &InputTable) -> bool {
    use ColumnPart::*;
    let on_plane = as_records(table, &Hints { is_planar: true, ..Hints::default() }, &mut vec![]);
    if on_plane.kind == TableKind::Effort && [Effort, Lon, Lat].into_iter().all(|part| on_plane.has(part)) {
        return true;
    }
    let reading = guess(table, &Hints::default(), &mut vec![]);
    let is_placed = reading.has_any([Lat, Cwp]) || reading.has(ColumnRole::later(Lat));
    let is_of_tags = |role: &ColumnRole| role.is_later || matches!(role.part, Tag | Released | Batch | Species);
    match reading.kind {
        TableKind::Effort if is_placed => reading.has_any([Effort, Gear, Flag]),
        TableKind::Effort => reading.has(Effort) && reading.has(Catch),
        TableKind::Tags => reading.columns.values().any(is_of_tags) || stage_of(table) == Some(RELEASE),
        TableKind::Series => false,
        _ => true,
    }
}

/// The candidate for a part that has the least rank. One with no rank is not considered.
fn best(found: &[Candidate], part: ColumnPart, rank: impl Fn(&Candidate) -> Option<usize>) -> Option<&Candidate> {
    let ranked = found.iter().filter(|c| c.part == part).filter_map(|c| Some((rank(c)?, c)));
    ranked.min_by_key(|&(rank, _)| rank).map(|(_, c)| c)
}

fn of_effort<'a>(table: &InputTable, found: &'a [Candidate]) -> Vec<(ColumnRole, &'a Candidate)> {
    let first = |part| best(found, part, |c| Some(8 * c.doubt + usize::from(c.stage.max(UNSAID))));
    let roles = TableKind::Effort.roles().into_iter().filter(|role| role.part != ColumnPart::Catch);
    let mut chosen: Vec<(ColumnRole, &Candidate)> = roles.filter_map(|role| Some((role, first(role.part)?))).collect();
    let last_month = best(found, ColumnPart::Month, |c| (c.stage == 4).then_some(c.doubt));
    let last_month = last_month.filter(|last| first(ColumnPart::Month).is_some_and(|c| c.column != last.column));
    chosen.extend(last_month.map(|c| (ColumnPart::LastMonth.into(), c)));
    if first(ColumnPart::Fleet).is_some() {
        chosen.retain(|(role, _)| role.part != ColumnPart::Flag);
    }
    // A column for each species, which may be there in weight and again in numbers; or else one for them all.
    let heading = |c: &Candidate| ColumnHeading::new(&table.names[c.column]);
    let catches = || found.iter().filter(|c| c.part == ColumnPart::Catch);
    let first_species = catches().find(|c| heading(c).species.is_some()).map(|c| c.column);
    let is_wide = first(ColumnPart::Species).is_none() && first_species.is_some();
    let is_numbers = |c: &Candidate| heading(c).has(Sense::Count) || heading(c).has(Sense::Number);
    let is_species =
        |c: &Candidate| heading(c).species.is_some() || (c.doubt >= 20 && Some(c.column + 1) >= first_species);
    let of_species = || catches().filter(|c| is_wide && is_species(c));
    let wants_numbers = of_species().all(is_numbers);
    chosen.extend(of_species().filter(|c| is_numbers(c) == wants_numbers).map(|c| (ColumnPart::Catch.into(), c)));
    let of_all = best(found, ColumnPart::Catch, |c| (!is_wide && c.doubt < 20).then_some(c.doubt));
    chosen.extend(of_all.map(|c| (ColumnPart::Catch.into(), c)));
    tidy_minutes(&mut chosen);
    chosen
}

fn of_tags(found: &[Candidate]) -> Vec<(ColumnRole, &Candidate)> {
    use ColumnPart::*;
    let stages = |parts: &[ColumnPart]| {
        let stages = || found.iter().filter(|c| parts.contains(&c.part)).map(|c| c.stage);
        stages().min().zip(stages().max()).filter(|(first, last)| first < last)
    };
    let has_both = stages(&[Lat]).and(stages(&[Lon])).is_some()
        || stages(&[Date, Year]).is_some_and(|pair| pair.1 == RECAPTURE || pair == (RELEASE, 3))
        || stages(&[Date, Year, Lat, Lon]) == Some((RELEASE, RECAPTURE));
    let mut chosen = Vec::new();
    let of_events = [Event, TagType, ArgosClass].into_iter().chain(ColumnPart::ERRORS).map(ColumnRole::from);
    for role in TableKind::Tags.roles().into_iter().chain(of_events) {
        // "Capture" is the release beside a recapture, and the recapture beside a release.
        let divide = stages(&[role.part]).map_or(3, |(first, last)| last.min(3).max(first + 1));
        let rank = |c: &Candidate| {
            let early = 100 * usize::from(c.stage) + c.doubt;
            let late = 100 * usize::from(RECAPTURE - c.stage) + c.doubt;
            match role.part {
                Fleet | Flag | Gear => (c.stage > RELEASE).then_some(late),
                Length | Programme => (c.stage <= UNSAID).then_some(early),
                Species => Some(early),
                Tag => Some(8 * c.doubt + usize::from(c.stage >= 4)),
                part if !part.is_of_event() => Some(c.doubt),
                _ if !has_both => (!role.is_later).then_some(c.doubt),
                _ if role.is_later => (c.stage >= divide).then_some(late),
                _ => (c.stage < divide).then_some(early),
            }
        };
        chosen.extend(best(found, role.part, rank).map(|c| (role, c)));
    }
    let has = |part| found.iter().any(|c| c.part == part);
    let last_tag = best(found, Tag, |c| (c.stage == 4 && c.doubt == 0 && has(Released)).then_some(0));
    chosen.extend(last_tag.map(|c| (LastTag.into(), c)));
    if chosen.iter().any(|(role, _)| role.part == Fleet) {
        chosen.retain(|(role, _)| role.part != Flag);
    }
    if chosen.iter().any(|(role, _)| [Date, Year].map(ColumnRole::later).contains(role)) {
        chosen.retain(|(role, _)| role.part != DaysAtLiberty);
    }
    tidy_minutes(&mut chosen);
    chosen
}

/// With no degrees beside it, "lat_min" is the least latitude.
fn tidy_minutes(chosen: &mut [(ColumnRole, &Candidate)]) {
    let roles: Vec<ColumnRole> = chosen.iter().map(|(role, _)| *role).collect();
    for (role, _) in chosen {
        for (minutes, part) in [(ColumnPart::LatMinutes, ColumnPart::Lat), (ColumnPart::LonMinutes, ColumnPart::Lon)] {
            if role.part == minutes && !roles.contains(&ColumnRole { part, ..*role }) {
                role.part = part;
            }
        }
    }
}
