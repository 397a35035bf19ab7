//! The reading that a table's headings suggest: each column's role, and from those what kind of table it is.

use super::kinds::{kind_of, stage_of};
use super::roles::{Candidate, IF_FISHING, WEAK, candidates, misfits, planar_candidates};
use super::{amounts, by_values, habits, measured_roles};
use crate::base::words::{counted, quoted};
use crate::base::{Choice, Problem};
use crate::formats::tables::conventions::{Convention, EffortFrom, InvalidMark};
use crate::formats::tables::header::InputTable;
use crate::formats::tables::hints::Hints;
use crate::formats::tables::reading::{ColumnPart, ColumnRole, Reading, TableKind};
use crate::formats::tables::vocabulary::{RECAPTURE, RELEASE, Sense, UNSAID};
use crate::ocean::KILOMETRES_PER_DEGREE;

/// The reading, with a note for each guess that a heading does not bear out.
pub fn reading(table: &InputTable, hints: &Hints, notes: &mut Vec<Problem>) -> Reading {
    let mut reading = hints
        .kind
        .filter(|kind| kind.is_measured())
        .map(|kind| measured_roles::reading(table, hints, kind))
        .unwrap_or_else(|| {
            let mut doubts = Vec::new();
            let records = as_records(table, hints, &mut doubts);
            hints.kind.is_none().then(|| measured_roles::instead_of(table, &records, hints)).flatten().unwrap_or_else(
                || {
                    notes.append(&mut doubts);
                    records
                },
            )
        });
    let shown = habits::shown(table, &reading, hints, notes);
    shown
        .into_iter()
        .chain(hints.conventions.iter().cloned())
        .for_each(|convention| reading.conventions.set(convention));
    // A mark is for whichever of the tables that come together has its column.
    reading.conventions.invalid.retain(|mark| table.find(&mark.column).is_some());
    reading
}

/// The candidates for the roles that the hints leave open.
pub fn open_candidates(table: &InputTable, hints: &Hints) -> Vec<Candidate> {
    let given = hints.given(table);
    let mut found = if hints.is_planar { planar_candidates(table) } else { candidates(table) };
    found.retain(|candidate| given.iter().all(|&(_, column)| column != candidate.column));
    by_values::add_candidates(table, &mut found, &given);
    found
}

pub fn as_records(table: &InputTable, hints: &Hints, notes: &mut Vec<Problem>) -> Reading {
    use ColumnPart::*;
    let Hints { dates, decimal, square, corner, is_planar, .. } = *hints;
    let square = square.map(|sides| sides.map(|side| if is_planar { side / KILOMETRES_PER_DEGREE } else { side }));
    let sheet = table.name().map(String::from);
    let mut reading = Reading { sheet, dates, decimal, square, corner, is_planar, ..Reading::default() };
    let given = hints.given(table);
    let mut found = open_candidates(table, hints);
    let is_telling = |c: &Candidate| c.doubt == 0 || (c.doubt == 1 && table.heading(c.column).has(Sense::Id));
    let names_tags = found.iter().any(|c| {
        (table.heading(c.column).is_of_tag_life() && c.part.is_of_event()) || (c.part == Tag && is_telling(c))
    });
    let is_fished =
        found.iter().any(|c| (c.part == Effort && c.doubt < IF_FISHING) || (c.part == Catch && c.doubt < 2));
    let is_effort = given.iter().any(|(role, _)| matches!(role.part, Effort | FleetEffort))
        || hints.conventions.contains(&Convention::EffortFrom(EffortFrom::Rows))
        || (!names_tags && is_fished);
    let is_effort = hints.kind.map_or(is_effort, |kind| kind == TableKind::Effort);
    let mut chosen = match hints.kind {
        _ if is_effort => of_effort(table, &found, hints, notes),
        Some(TableKind::Tracks) => of_tracks(table, &found),
        _ => of_tags(table, &found),
    };
    pair_up(table, &found, &given, &mut chosen);
    let is_open = |role: &ColumnRole| {
        given.iter().all(|(other, _)| other != role && !other.part.replaces(role.part))
            && !hints.columns.contains(&(*role, None))
    };
    chosen.retain(|(role, _)| is_open(role));
    let first_note = notes.len();
    for &(role, candidate) in &chosen {
        reading.assign(&table.names[candidate.column], Some(role));
        let is_noted = candidate.doubt >= WEAK && !role.part.may_repeat();
        notes.extend(is_noted.then(|| taken_for(table, candidate.column, role)));
    }
    given.iter().for_each(|&(role, column)| reading.assign(&table.names[column], Some(role)));
    drop_needless_rectangles(table, &mut reading, hints);
    // A second position with no date is the end of a haul or another solution, unless it is called a recapture.
    let is_said = |(name, role): (&String, &ColumnRole)| {
        let is_headed = table.find(name).is_some_and(|column| table.heading(column).stage() == RECAPTURE);
        role.part == DaysAtLiberty
            || (role.is_later && (role.part.is_of_date() || is_headed || hints.settles(*role, table)))
    };
    if !reading.columns.iter().any(is_said) {
        reading.columns.retain(|_, role| !role.is_later);
    }
    // If the only date is said to be the recapture's, so is the only position. Among recaptures the reverse holds too.
    let is_dated = |role: fn(ColumnPart) -> ColumnRole| reading.has(role(Date)) || reading.has(role(Year));
    let is_only_later = is_dated(ColumnRole::later) && !is_dated(ColumnRole::from);
    let lacks_only_date =
        hints.kind == Some(TableKind::Recaptures) && !is_dated(ColumnRole::later) && !reading.has(Lat);
    if given.iter().any(|(role, _)| role.is_later)
        && ((is_only_later && !reading.has(ColumnRole::later(Lat))) || lacks_only_date)
    {
        reading.columns.values_mut().filter(|role| role.part.is_of_event()).for_each(|role| role.is_later = true);
    }
    let kind = hints.kind.unwrap_or_else(|| if is_effort { TableKind::Effort } else { kind_of(table, &reading) });
    if kind == TableKind::Tracks && hints.kind.is_none() {
        notes.truncate(first_note);
        return as_records(table, &Hints { kind: Some(kind), ..hints.clone() }, notes);
    }
    if let (TableKind::Events, None, Some(flag)) = (kind, reading.column(Event), reading.column(Recaptured))
        && !hints.settles(Event, table)
    {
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
    notes.extend(untagged(table, &reading).filter(|_| !hints.states(&Convention::Invalid(vec![]))));
    notes.extend(amounts::catch_passed_over(table, &reading, &found));
    let is_missed = |&(column, part): &(usize, ColumnPart)| {
        let is_covered = reading.columns.values().any(|role| *role == part.into() || role.part.replaces(part))
            || (matches!(part, Month | Quarter) && reading.has_any([Date, Month]));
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

pub fn taken_for(table: &InputTable, column: usize, role: ColumnRole) -> Problem {
    let cause =
        format!("{} is taken for the {}, from its values", quoted(&table.names[column]), role.label().to_lowercase());
    table.problem(cause, "Give it another role if that is wrong")
}

/// A note of the fish that have no tag, if there are many. A table of all that were caught may have such.
fn untagged(table: &InputTable, reading: &Reading) -> Option<Problem> {
    let column =
        reading.find(table, ColumnPart::Tag).filter(|_| matches!(reading.kind, TableKind::Tags | TableKind::Events))?;
    let blanks = table.len() - table.values(column).count();
    let cause = format!(
        "{} have no tag in {}, and each is counted as a release",
        counted(blanks, "row"),
        quoted(&table.names[column])
    );
    let remedy = format!(
        "If those fish were not tagged, leave them out with {}",
        Hints::from(Convention::Invalid(vec![InvalidMark::new(&table.names[column], "")])).flags()
    );
    (blanks > 1.max(table.len() / 5) && !reading.has(ColumnPart::Released)).then(|| table.problem(cause, remedy))
}

/// A note of the columns with no role whose loss would change the counts.
fn passed_over(table: &InputTable, reading: &Reading, found: &[Candidate]) -> Option<Problem> {
    use ColumnPart::*;
    let is_later_dated = reading.has_any([Date, Year].map(ColumnRole::later)) || reading.has(DaysAtLiberty);
    let matters = |c: &&Candidate| match (reading.kind, c.part) {
        (TableKind::Tags, Date) => !is_later_dated,
        (TableKind::Tags, Lat | Lon) => !reading.has(ColumnRole::later(Lat)),
        (TableKind::Tags, Released) => c.doubt <= 1,
        (TableKind::Effort, Effort) => c.doubt < 12 && table.values(c.column).next().is_some(),
        _ => false,
    };
    let unused = found.iter().filter(matters).map(|c| &table.names[c.column]);
    let unused = unused.filter(|name| !reading.columns.contains_key(*name));
    let names: Vec<String> = unused.take(6).map(|name| quoted(name)).collect();
    let remedy = match reading.kind {
        TableKind::Effort => {
            "One column of effort is read, which --column effort=NAME chooses. If each is a fleet's, give each the role fleet-effort"
        }
        _ => "If one is the recapture's date or position, or the count that you want, give it that role",
    };
    let is_undated =
        reading.kind == TableKind::Tags && (reading.has_recaptures() || reading.has(Recaptured)) && !is_later_dated;
    if !names.is_empty() {
        return Some(table.problem(format!("no use is made of {}", names.join(", ")), remedy));
    }
    is_undated
        .then(|| table.problem("no column dates the recaptures", "Name one, as with --column recapture-date=NAME"))
}

/// Where a row has both a position and a rectangle, the rectangle is used only if the position is often blank.
fn drop_needless_rectangles(table: &InputTable, reading: &mut Reading, hints: &Hints) {
    for is_later in [false, true] {
        let [lat, rectangle] = [ColumnPart::Lat, ColumnPart::Rectangle].map(|part| ColumnRole { is_later, part });
        let Some((places, codes)) = reading.find(table, lat).zip(reading.find(table, rectangle)) else { continue };
        let is_needed =
            reading.has(ColumnPart::Effort) && 10 * table.values(places).count() < 9 * table.values(codes).count();
        if !is_needed && !hints.settles(rectangle, table) {
            reading.assign(&table.names[codes], None);
        }
    }
}

/// Of several columns that could have a part, the one that is headed most like another column.
pub fn kin<'a>(table: &InputTable, found: &'a [Candidate], part: ColumnPart, other: usize) -> Option<&'a Candidate> {
    let likeness = |c: &&Candidate| {
        let words = &table.heading(c.column).words;
        let shared = words.iter().filter(|word| table.heading(other).says(word)).count();
        (2 * shared as isize - words.len() as isize, std::cmp::Reverse(c.column.abs_diff(other)))
    };
    found.iter().filter(|c| c.part == part).max_by_key(likeness)
}

/// Takes each longitude from beside its latitude, and each time from beside its date, where there is a choice.
fn pair_up<'a>(
    table: &InputTable,
    found: &'a [Candidate],
    given: &[(ColumnRole, usize)],
    chosen: &mut [(ColumnRole, &'a Candidate)],
) {
    let columns: Vec<_> = given.iter().copied().chain(chosen.iter().map(|(role, c)| (*role, c.column))).collect();
    for (role, candidate) in chosen {
        let part = match role.part {
            ColumnPart::Lon => ColumnPart::Lat,
            ColumnPart::Time => ColumnPart::Date,
            _ => continue,
        };
        let partner = columns.iter().find(|(own, _)| *own == ColumnRole { part, ..*role });
        let is_free = |c: &&Candidate| c.doubt < WEAK && columns.iter().all(|(_, column)| *column != c.column);
        *candidate =
            partner.and_then(|&(_, other)| kin(table, found, role.part, other)).filter(is_free).unwrap_or(candidate);
    }
}

/// The candidate for a part that has the least rank. One with no rank is not considered.
pub fn best(found: &[Candidate], part: ColumnPart, rank: impl Fn(&Candidate) -> Option<usize>) -> Option<&Candidate> {
    let ranked = found.iter().filter(|c| c.part == part).filter_map(|c| Some((rank(c)?, c)));
    ranked.min_by_key(|&(rank, _)| rank).map(|(_, c)| c)
}

fn of_effort<'a>(
    table: &InputTable,
    found: &'a [Candidate],
    hints: &Hints,
    notes: &mut Vec<Problem>,
) -> Vec<(ColumnRole, &'a Candidate)> {
    let first = |part| best(found, part, |c| Some(8 * c.doubt + usize::from(c.stage.max(UNSAID))));
    let roles = TableKind::Effort.roles().into_iter().filter(|role| role.part != ColumnPart::Catch);
    let mut chosen: Vec<(ColumnRole, &Candidate)> = roles.filter_map(|role| Some((role, first(role.part)?))).collect();
    let last_month = best(found, ColumnPart::Month, |c| (c.stage == 4).then_some(c.doubt));
    let last_month = last_month.filter(|last| first(ColumnPart::Month).is_some_and(|c| c.column != last.column));
    chosen.extend(last_month.map(|c| (ColumnPart::LastMonth.into(), c)));
    if first(ColumnPart::Fleet).is_some() {
        chosen.retain(|(role, _)| role.part != ColumnPart::Flag);
    }
    let of_fleets =
        if hints.settles(ColumnPart::Effort, table) { vec![] } else { amounts::effort_by_fleet(table, found) };
    chosen.extend(of_fleets.iter().map(|&c| (ColumnPart::FleetEffort.into(), c)));
    let is_by_fleet =
        !of_fleets.is_empty() || hints.given(table).iter().any(|(role, _)| role.part == ColumnPart::FleetEffort);
    let mut of_catch = Vec::new();
    let catches = amounts::catches(table, found, first(ColumnPart::Species).is_some(), is_by_fleet, &mut of_catch);
    notes.extend(of_catch.into_iter().filter(|_| !hints.mentions(ColumnPart::Catch)));
    chosen.extend(catches.into_iter().map(|c| (ColumnPart::Catch.into(), c)));
    tidy_minutes(&mut chosen);
    chosen
}

/// How far a heading is from naming the fixes of a track. A release's date and place are often repeated beside them.
pub fn doubt_on_track(table: &InputTable, c: &Candidate) -> usize {
    let heading = table.heading(c.column);
    match c.part {
        // One tag may be on several animals in turn.
        ColumnPart::Tag if heading.has(Sense::Animal) && !heading.has(Sense::Tag) => c.doubt - 1,
        ColumnPart::Tag => c.doubt + 6,
        ColumnPart::Date if c.doubt >= by_values::DOUBT => 8,
        // A receiver is deployed, and a fish that it hears is there.
        part if part.is_of_event() && c.stage != UNSAID => {
            c.doubt + if heading.says_any(&["deploy", "deployment"]) { 4 } else { 10 }
        }
        _ => c.doubt,
    }
}

fn of_tracks<'a>(table: &InputTable, found: &'a [Candidate]) -> Vec<(ColumnRole, &'a Candidate)> {
    let is_vessel = |c: &&Candidate| {
        let heading = table.heading(c.column);
        let is_named =
            heading.has(Sense::Id) || heading.has(Sense::Number) || heading.says("name") || heading.words.len() == 1;
        c.part == ColumnPart::Operation
            && c.doubt < 4
            && is_named
            && heading.says_any(&["vessel", "boat", "mmsi", "ssvid"])
    };
    let vessel = found.iter().filter(is_vessel).min_by_key(|c| table.heading(c.column).says("name"));
    let vessel = vessel.filter(|_| found.iter().all(|c| c.part != ColumnPart::Tag || c.doubt > 1));
    let of_role = |role: ColumnRole| Some((role, best(found, role.part, |c| Some(doubt_on_track(table, c)))?));
    let mut chosen: Vec<_> = TableKind::Tracks.roles().into_iter().filter_map(of_role).collect();
    if let Some(vessel) = vessel {
        chosen.retain(|(role, _)| role.part != ColumnPart::Tag);
        chosen.push((ColumnPart::Tag.into(), vessel));
    }
    tidy_minutes(&mut chosen);
    chosen
}

fn of_tags<'a>(table: &InputTable, found: &'a [Candidate]) -> Vec<(ColumnRole, &'a Candidate)> {
    use ColumnPart::*;
    let stages = |parts: &[ColumnPart]| {
        let stages = || found.iter().filter(|c| parts.contains(&c.part)).map(|c| c.stage);
        stages().min().zip(stages().max()).filter(|(first, last)| first < last)
    };
    let has_both = stages(&[Lat]).and(stages(&[Lon])).or(stages(&[Rectangle])).is_some()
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
    let by_species = amounts::released_by_species(table, found, stage_of(table) == Some(RELEASE) && !has(Tag));
    chosen.extend(by_species.into_iter().map(|c| (SpeciesReleased.into(), c)));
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
