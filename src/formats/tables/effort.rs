//! Rows of catch and effort.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use super::conventions::EffortFrom;
use super::hints::Hints;
use super::question::{Answer, Topic};
use super::reader::{Parsed, TableReader};
use super::reading::{ColumnPart, Corner};
use super::sheet::is_missing;
use super::species::species_code;
use super::squares::Size;
use super::tags::Species;
use super::vocabulary::{ColumnHeading, Sense};
use super::{headings, numbers, squares, tags};
use crate::base::Choice;
use crate::base::words::{counted, quoted, round_number};
use crate::data::{Catch, Effort, IN_NUMBERS, Owner, Reason, RecordKind, RejectedRow};
use crate::ocean::Position;

/// A column of catch, with the species that it is for.
type CatchColumn = (usize, Option<Arc<str>>);

/// One fleet's columns in a table that has some for each, or else the table's only ones.
struct EffortColumns {
    /// None if each row counts as one.
    effort: Option<usize>,
    /// The fleet's name, or its last part.
    label: Option<String>,
    catches: Vec<CatchColumn>,
}

fn effort_columns(reader: &mut TableReader) -> Vec<EffortColumns> {
    let table = reader.table;
    let catches = catch_columns(reader);
    let of_fleets = reader.columns_of(ColumnPart::FleetEffort);
    if of_fleets.is_empty() {
        let effort =
            reader.column(ColumnPart::Effort).filter(|_| reader.conventions().effort_from == EffortFrom::Column);
        return vec![EffortColumns { effort, label: None, catches }];
    }
    let labels = headings::labels(&of_fleets.iter().map(|&column| table.heading(column)).collect::<Vec<_>>());
    let is_of = |label: &str, column: usize| of_fleets.len() == 1 || table.heading(column).bears(label);
    if let Some((column, _)) = catches.iter().find(|(column, _)| !labels.iter().any(|label| is_of(label, *column))) {
        let cause =
            format!("the catch in {} is left out, since its heading names no fleet", quoted(&table.names[*column]));
        reader.note(cause, "Give each fleet columns of catch that are headed as its effort is");
    }
    let of_fleet = |(&column, label): (&usize, String)| {
        let own = catches.iter().filter(|(catch, _)| is_of(&label, *catch));
        let catches = own.map(|(catch, _)| (*catch, table.heading(*catch).species.clone())).collect();
        EffortColumns { effort: Some(column), label: Some(label), catches }
    };
    of_fleets.iter().zip(labels).map(of_fleet).collect()
}

pub fn read(reader: &mut TableReader) {
    let lattice = lattice(reader);
    let rows: Vec<usize> = reader.body().filter(|&row| reader.admits(row, RecordKind::Effort)).collect();
    let first = reader.records.effort.len();
    for columns in effort_columns(reader) {
        read_columns(reader, &rows, &columns, lattice);
    }
    note_twins(reader, first);
}

/// A haul may have a row for each size or sex, and its effort on them all.
fn note_twins(reader: &mut TableReader, first: usize) {
    let own = &reader.records.effort[first..];
    let is_twin = |[a, b]: &&[Effort; 2]| {
        a.size == [0.0; 2] && (a.fleet, a.month, a.at, a.effort) == (b.fleet, b.month, b.at, b.effort)
    };
    let twins = own.array_windows().filter(is_twin).count();
    if 3 * twins > own.len().max(10) {
        let cause =
            format!("{} have the place and the effort of the row before, and all are added up", counted(twins, "row"));
        reader.note(
            cause,
            "If they are parts of one haul's catch, give the column that tells them apart the role species",
        );
    }
}

fn read_columns(reader: &mut TableReader, rows: &[usize], own: &EffortColumns, (size, corner): (Size, Corner)) {
    let columns = &own.catches;
    let label = own.label.as_deref();
    let [usual_unit, usual_catch_unit] =
        [ColumnPart::EffortUnit, ColumnPart::CatchUnit].map(|part| usual_units(reader, part, label));
    let headed_unit = columns.first().and_then(|(column, _)| unit_of(reader, *column));
    let may_repeat = [ColumnPart::Species, ColumnPart::CatchUnit].into_iter().any(|part| reader.column(part).is_some());
    let mut owners = HashMap::new();
    let mut unit_names = HashMap::new();
    let mut strata = HashMap::<_, Vec<usize>>::new();
    let mut times_seen = HashMap::<_, usize>::new();
    let mut known = Species::new();
    let [mut repeats, mut other_units, mut undated] = [0; 3];
    for &row in rows {
        let effort = own.effort.map_or(Ok(Some(1.0)), |column| reader.amount_at(row, column));
        let Ok(effort) = effort.map_err(|cause| reader.refuse(row, RecordKind::Effort, cause)) else { continue };
        let effort = effort.unwrap_or(0.0);
        reader.account.effort_column_sum += effort;
        let catches = columns.iter().filter_map(|(column, _)| reader.amount_in(reader.table.sheet.cell(row, *column)));
        let caught: f64 = catches.sum();
        reader.account.catch_column_sum += caught;
        // Where each fleet has a column, most cells only say that it was elsewhere.
        if label.is_some() && effort == 0.0 && caught == 0.0 {
            continue;
        }
        let own_size = size_of(reader, row);
        let Ok(own_size) = own_size.map_err(|cause| reader.refuse(row, RecordKind::Effort, cause)) else { continue };
        let Some((when, at)) = tags::event(reader, row, RecordKind::Effort, effort) else { continue };
        let size = own_size.unwrap_or(size);
        let origin = reader.origin(row);
        let lacks_month = reader.column(ColumnPart::Month).is_some() && reader.cell(row, ColumnPart::Month).is_none();
        undated += usize::from(when.months > 1 && lacks_month);
        let name = fleet_name(reader, row, label);
        let catch_unit = usual_catch_unit.get(&name).copied();
        let fleet = *owners
            .entry((name, reader.cell(row, ColumnPart::EffortUnit)))
            .or_insert_with_key(|(name, unit)| owner(reader, name, *unit, own.effort, &usual_unit));
        let species = tags::species(reader, row, &mut known);
        let unit = reader.cell(row, ColumnPart::CatchUnit);

        // The n-th row of a species with this effort goes with the n-th such effort.
        let mut index = reader.records.effort.len();
        if may_repeat {
            let numbers = [at.lon, at.lat, size[0], effort, when.day.map_or(0.0, |day| day.number())].map(f64::to_bits);
            let key = (fleet, when.month, when.months, numbers, reader.cell(row, ColumnPart::Operation));
            let stratum = strata.entry(key).or_insert_with(|| vec![index]);
            let nth = times_seen.entry((stratum[0], species.clone(), unit)).or_default();
            stratum.extend((*nth == stratum.len()).then_some(index));
            (index, *nth) = (stratum[*nth], *nth + 1);
        }
        if index == reader.records.effort.len() {
            let fishing = Effort::new(Owner::Named(fleet), when.month, corner.centre(at, size), effort, origin);
            let mirrored = corner.centre(Position { lon: -at.lon, lat: -at.lat }, size);
            let from_corner = [(fishing.at.lon + mirrored.lon) / 2.0, (fishing.at.lat + mirrored.lat) / 2.0];
            reader.records.effort.push(Effort { months: when.months, size, from_corner, ..fishing });
        } else {
            repeats += 1;
            let repeat = RejectedRow::new(RecordKind::Effort, Reason::Repeat, origin);
            reader.records.rejected.push(RejectedRow {
                amount: effort,
                month: Some(when.month),
                at: Some(at),
                ..repeat
            });
        }
        if unit.is_some() && unit != catch_unit {
            other_units += 1;
        } else if add_catch(reader, row, index, columns, species) {
            let named = || catch_unit_name(catch_unit.or(headed_unit).unwrap_or_default());
            reader.records.effort[index].catch_unit = Some(unit_names.entry(catch_unit).or_insert_with(named).clone());
        }
    }
    if repeats > 0 {
        let rows = counted(repeats, "row");
        let cause = format!("{rows} repeat another's effort, for another species or unit of catch");
        reader.note(cause, "That effort is counted once");
    }
    if undated > 0 {
        reader.note(format!("the month is blank in {}", counted(undated, "row")), "Each is spread over its quarter");
    }
    if other_units > 0 {
        let cause = format!("the catch of {} is in another unit than most of its fleet's", counted(other_units, "row"));
        reader.note(cause, "That catch is left out of CPUE");
    }
}

/// Adds a row's catches, and returns whether it gives any, even of zero.
fn add_catch(
    reader: &mut TableReader,
    row: usize,
    effort: usize,
    columns: &[CatchColumn],
    of_row: Option<Arc<str>>,
) -> bool {
    let mut is_given = false;
    for (column, species) in columns {
        let cell = reader.table.sheet.cell(row, *column);
        match reader.amount_in(cell) {
            Some(amount) => {
                is_given = true;
                let catch = || Catch { effort, species: of_row.clone().or(species.clone()), amount };
                reader.records.catches.extend((amount > 0.0).then(catch));
            }
            None if is_missing(cell) || cell.parse().is_ok_and(numbers::is_sentinel) => {}
            None => reader
                .fault(row, format!("{} in {} is not a catch", quoted(cell), quoted(&reader.table.names[*column]))),
        }
    }
    is_given
}

fn catch_columns(reader: &TableReader) -> Vec<CatchColumn> {
    let table = reader.table;
    let columns: Vec<usize> =
        reader.account.settled.columns_of(ColumnPart::Catch).filter_map(|name| table.find(name)).collect();
    let of_name = |column: usize| (columns.len() > 1).then(|| species_code(&table.names[column]).into());
    columns.iter().map(|&column| (column, table.heading(column).species.clone().or_else(|| of_name(column)))).collect()
}

/// A column's unit, from a row of units or else from its heading.
fn unit_of<'a>(reader: &TableReader<'a>, column: usize) -> Option<&'a str> {
    let is_unit = |word: &&str| {
        let heading = ColumnHeading::new(word);
        heading.measure().is_some()
            || (heading.has(Sense::Weight) && !word.eq_ignore_ascii_case("weight"))
            || heading.has_only(&[Sense::Count]) && heading.has(Sense::Count)
    };
    let stated = reader.table.units.get(column).map(|unit| unit.trim_matches(['(', ')', '[', ']']));
    let name = &reader.table.names[column];
    // BETn is in numbers, and so is FishCount.
    let counted =
        reader.table.heading(column).words.iter().map(String::as_str).filter(|word| ["n", "count"].contains(word));
    let words = || counted.clone().chain(name.split(|c: char| !c.is_alphabetic()));
    let counting = || words().find(|word| ColumnHeading::new(word).has(Sense::Number));
    stated.filter(|unit| !is_missing(unit)).or_else(|| words().rfind(is_unit)).or_else(counting)
}

fn catch_unit_name(unit: &str) -> Arc<str> {
    let heading = ColumnHeading::new(unit);
    if [Sense::Count, Sense::Number, Sense::Animal].into_iter().any(|sense| heading.has(sense)) {
        IN_NUMBERS.into()
    } else {
        unit.to_lowercase().into()
    }
}

/// The name of a row's fleet. A table that names no fleet is one fleet, called after its file.
fn fleet_name(reader: &TableReader, row: usize, label: Option<&str>) -> String {
    if let Some(label) = label {
        let joined =
            |flag: String| if (flag.len(), label.len()) == (2, 2) { flag + label } else { format!("{flag} {label}") };
        return reader.fleet(row).map_or(label.into(), joined);
    }
    let of_table = || {
        let file =
            reader.table.name().unwrap_or(reader.table.path.to_str().unwrap_or("effort")).rsplit(['/', '\\']).next();
        Some(file?.split('.').next()?.trim().to_owned()).filter(|name| !name.is_empty() && !reader.names_fleets())
    };
    reader.fleet(row).or_else(of_table).unwrap_or("UNNAMED".into())
}

/// Each fleet's commonest unit, of effort or of catch.
fn usual_units<'a>(reader: &TableReader<'a>, part: ColumnPart, label: Option<&str>) -> HashMap<String, &'a str> {
    let mut counts = BTreeMap::<(String, &str), usize>::new();
    let rows = reader.body().filter_map(|row| Some((row, reader.cell(row, part)?)));
    rows.for_each(|(row, unit)| *counts.entry((fleet_name(reader, row, label), unit)).or_default() += 1);
    let mut ranked: Vec<_> = counts.into_iter().rev().collect();
    ranked.sort_by_key(|&(_, count)| count);
    ranked.into_iter().map(|(pair, _)| pair).collect()
}

/// The index of a fleet in a unit. Hooks are never added to days: a fleet's effort in another unit is another fleet.
fn owner(
    reader: &mut TableReader,
    name: &str,
    unit: Option<&str>,
    column: Option<usize>,
    usual: &HashMap<String, &str>,
) -> usize {
    let of_column = column.map_or(Some("rows"), |column| unit_of(reader, column)).map(|unit| {
        let heading = ColumnHeading::new(unit);
        heading.words.last().filter(|_| heading.measure().is_some()).map_or(unit.to_lowercase(), String::clone)
    });
    let spelt = |unit: Option<&str>| unit.map(str::to_lowercase).or(of_column.clone()).unwrap_or_default();
    reader.records.fleet_named(name, &spelt(usual.get(name).copied()));
    let fleet = reader.records.fleet_named(name, &spelt(unit));
    if reader.records.fleets[fleet].name != name {
        let cause = format!("{} has effort in more than one unit", quoted(name));
        reader.note(cause, &format!("Some is kept apart as the fleet {}", quoted(&reader.records.fleets[fleet].name)));
    }
    fleet
}

/// The size of a row's square, where the row states it.
fn size_of(reader: &TableReader, row: usize) -> Parsed<Size> {
    let coded = reader.coded_square(row, false).ok().flatten().map(|(_, size)| size);
    Ok(reader.parse(row, ColumnPart::Square, "a size such as 5x5", squares::size)?.or(coded))
}

/// The size of the squares whose rows do not state one, and the point of its square that a position is.
fn lattice(reader: &mut TableReader) -> (Size, Corner) {
    let mut seen = HashSet::new();
    let mut rows = Vec::new();
    for row in reader.body() {
        let at = reader.place(row, false).ok().flatten().filter(|at| seen.insert([at.lon, at.lat].map(f64::to_bits)));
        rows.extend(at.map(|at| (row, at)));
    }
    let places: Vec<Position> = rows.iter().map(|&(_, at)| at).collect();
    let infer = if reader.records.is_planar { squares::spacing } else { squares::infer };
    let stated = |&(row, _): &(usize, Position)| size_of(reader, row).ok().flatten();
    let of_codes = rows.first().filter(|_| rows.iter().all(|row| stated(row).is_some())).and_then(stated);
    let size = reader.account.settled.square.or(of_codes).unwrap_or_else(|| infer(&places));
    let own_size = |row| size_of(reader, row).ok().flatten().unwrap_or(size);
    let nearly_all = |holds: &dyn Fn(usize, Position) -> bool| {
        20 * rows.iter().filter(|&&(row, at)| holds(row, at)).count() >= 19 * rows.len()
    };
    let coded = |row| reader.coded_square(row, false).ok().flatten();
    let agrees_with_codes = |corner: &&Corner| {
        nearly_all(&|row, at| coded(row).is_some_and(|(centre, size)| corner.centre(at, size).distance(centre) < 1.0))
    };
    let are_centres = reader.records.is_planar
        || nearly_all(&|row, at| own_size(row) == [0.0; 2] || squares::are_centres(&[at], own_size(row)));
    let shown = Corner::ALL.iter().find(agrees_with_codes).copied().or(are_centres.then_some(Corner::Centre));
    let heading = |part| reader.column(part).map(|column| ColumnHeading::new(&reader.table.names[column]));
    let is_least = |part| heading(part).is_some_and(|heading| heading.says_any(&["ll", "min", "sw"]));
    let shown = shown.or((is_least(ColumnPart::Lat) && is_least(ColumnPart::Lon)).then_some(Corner::SouthWest));
    let corner = reader.account.settled.corner.or(shown).or(reader.column(ColumnPart::Quadrant).map(|_| Corner::Inner));
    if let (None, Some(&(row, at))) = (corner, rows.first()) {
        let side = round_number(own_size(row)[0]);
        let cause = format!(
            "positions such as {at} are taken for the south-west corners of {side}° squares, but the table does not say which point they are"
        );
        let answer = |corner: Corner| Answer {
            label: corner.label().into(),
            hints: Hints { corner: Some(corner), ..Hints::default() },
        };
        let likeliest = [Corner::SouthWest, Corner::NorthWest, Corner::Centre, Corner::Inner];
        reader.ask(Topic::Corner, row, cause, likeliest.map(answer).into());
    }
    let corner = corner.unwrap_or(Corner::SouthWest);
    reader.account.settled.square = Some(size);
    reader.account.settled.corner = Some(corner);
    (size, corner)
}
