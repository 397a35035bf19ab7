//! What each column could be, from its heading and its values.

use crate::formats::tables::conventions::{GridCodes, PositionUnit};
use crate::formats::tables::header::InputTable;
use crate::formats::tables::numbers::amount;
use crate::formats::tables::positions::{Coordinate, Notation};
use crate::formats::tables::reading::{ColumnPart, Decimal};
use crate::formats::tables::sheet::is_zeros;
use crate::formats::tables::vocabulary::Sense::*;
use crate::formats::tables::vocabulary::{ColumnHeading, RECAPTURE, RELEASE, UNSAID};
use crate::formats::tables::{dates, events, position_errors, positions, squares};

/// The doubt of a role that a heading hardly bears out.
pub const WEAK: usize = 20;
/// The doubt of a measure that is effort only if something else shows the table to be of fishing.
pub const IF_FISHING: usize = 30;

#[derive(Clone, Copy)]
pub struct Candidate {
    pub column: usize,
    pub part: ColumnPart,
    /// Where in a tag's life the heading puts the column: see [`Stage`].
    pub stage: u8,
    /// Among columns that could be the same thing, the one with the least doubt is taken.
    pub doubt: usize,
}

/// The candidates of a table on a plane, where x, y and t are taken at their word.
pub fn planar_candidates(table: &InputTable) -> Vec<Candidate> {
    let of_column = |column: usize| {
        let heading = table.heading(column);
        let rules = [
            (heading.has(X) || heading.has(Lon) || heading.says("easting"), ColumnPart::Lon),
            (heading.has(Y) || heading.has(Lat) || heading.says("northing"), ColumnPart::Lat),
            (heading.has(Time) && fits(ColumnPart::Length, &table.sample(column, 200)), ColumnPart::Date),
        ];
        let (_, part) = rules.into_iter().find(|&(holds, _)| holds && !heading.has(Veto))?;
        Some(Candidate { column, part, stage: heading.stage(), doubt: heading.strangers })
    };
    let mut found: Vec<Candidate> = (0..table.names.len()).filter_map(of_column).collect();
    let is_other = |c: &Candidate| {
        ![ColumnPart::Lon, ColumnPart::Lat].contains(&c.part) && found.iter().all(|own| own.column != c.column)
    };
    found.extend(candidates(table).into_iter().filter(is_other).collect::<Vec<_>>());
    found
}

pub fn candidates(table: &InputTable) -> Vec<Candidate> {
    let find = || {
        let mut found = by_heading(table);
        if ![ColumnPart::Lat, ColumnPart::Lon].iter().all(|&part| found.iter().any(|c| c.part == part)) {
            found.extend(in_other_units(table, &found));
        }
        found
    };
    table.candidates.get_or_init(find).clone()
}

/// The units other than degrees in which nearly all of a column's values are coordinates, the likeliest first.
pub fn position_units(table: &InputTable, column: usize, axis: Coordinate) -> Vec<PositionUnit> {
    let numbers: Vec<Option<f64>> =
        table.sample(column, 200).iter().map(|cell| cell.replace(',', ".").parse().ok()).collect();
    let suits = |unit: &PositionUnit| {
        let is_apt = |number: f64| {
            unit.degrees(number, axis).is_some() && (*unit == PositionUnit::Packed || number.fract() == 0.0)
        };
        20 * numbers.iter().filter(|number| number.is_some_and(is_apt)).count() > 19 * numbers.len()
    };
    [PositionUnit::Tenths, PositionUnit::Packed, PositionUnit::Hundredths].into_iter().filter(suits).collect()
}

/// Columns that are headed as coordinates, and whose numbers are too large to be degrees.
fn in_other_units(table: &InputTable, found: &[Candidate]) -> Vec<Candidate> {
    let of_column = |column: usize| {
        let heading = table.heading(column);
        let (part, axis) = match (heading.has(Lat), heading.has(Lon), heading.has(Veto)) {
            (true, false, false) => (ColumnPart::Lat, Coordinate::Lat),
            (false, true, false) => (ColumnPart::Lon, Coordinate::Lon),
            _ => return None,
        };
        let is_free = found.iter().all(|c| c.column != column) && !position_units(table, column, axis).is_empty();
        is_free.then(|| Candidate { column, part, stage: heading.stage(), doubt: 4 * heading.strangers })
    };
    (0..table.names.len()).filter_map(of_column).collect()
}

fn by_heading(table: &InputTable) -> Vec<Candidate> {
    let of_column = |(column, name): (usize, &String)| {
        let heading = table.heading(column);
        let parts = named_parts(heading, name);
        let values = if parts.is_empty() { vec![] } else { table.sample(column, 200) };
        let filled: Vec<&str> = values.iter().copied().filter(|cell| !is_zeros(cell)).collect();
        let is_placed = |axis| {
            let notation = Notation::new(table, column, axis);
            2 * values.iter().filter(|cell| notation.degrees(cell, axis).is_some()).count() > values.len()
                && (notation.is_pair || heading.has(Lat) || heading.has(Lon) || !heading.has(Place))
        };
        let suits = |part: ColumnPart| match part {
            _ if part.is_of_event() && filled.is_empty() && heading.stage() == RECAPTURE => true,
            ColumnPart::Lat => is_placed(Coordinate::Lat),
            ColumnPart::Lon => is_placed(Coordinate::Lon),
            ColumnPart::Date | ColumnPart::Month | ColumnPart::Day => fits(part, &filled),
            ColumnPart::Recaptured if table.is_serial(column) => false,
            // Releases that are corrected for losses have fractions, but are then headed as releases.
            ColumnPart::Released
                if heading.stage() == UNSAID
                    && values.iter().any(|cell| {
                        cell.parse().is_ok_and(|n: f64| {
                            n.fract() != 0.0 && cell.split('.').nth(1).is_none_or(|decimals| decimals.len() != 3)
                        })
                    }) =>
            {
                false
            }
            ColumnPart::Tag
                if values.iter().all(|cell| cell.parse::<f64>().is_err() && events::yes_or_no(cell).is_some()) =>
            {
                false
            }
            ColumnPart::Tag if values.iter().all(|cell| is_latin_name(cell)) => false,
            // Most whole numbers could be rectangles that a spreadsheet has spoilt.
            ColumnPart::Rectangle if !heading.says_any(&["rect", "rectangle", "statrec"]) || heading.has(Id) => {
                fits(part, &values) && values.iter().any(|cell| cell.parse::<f64>().is_err())
            }
            _ => fits(part, &values),
        };
        let (part, doubt) = parts.into_iter().find(|&(part, _)| suits(part))?;
        Some(Candidate { column, part, stage: heading.stage(), doubt: doubt + 4 * heading.strangers })
    };
    table.names.iter().enumerate().filter_map(of_column).collect()
}

/// Whether a cell is written as a species is, such as "Thunnus albacares".
fn is_latin_name(cell: &str) -> bool {
    let is_small = |word: &str| word.len() >= 3 && word.bytes().all(|letter| letter.is_ascii_lowercase());
    let words = cell.strip_prefix(|letter: char| letter.is_ascii_uppercase()).and_then(|rest| rest.split_once(' '));
    words.is_some_and(|(genus, epithet)| is_small(genus) && is_small(epithet))
}

/// Columns whose headings plainly name a number, and whose values start as numbers do but are not that.
pub fn misfits(table: &InputTable) -> impl Iterator<Item = (usize, ColumnPart)> {
    table.names.iter().enumerate().filter_map(|(column, name)| {
        let heading = table.heading(column);
        let (part, doubt) = named_parts(heading, name).into_iter().next()?;
        let is_number = {
            use ColumnPart::*;
            matches!(part, Month | Quarter | Effort | Catch | Released | Length)
        };
        if !is_number || doubt > 6 || heading.strangers > 0 {
            return None;
        }
        let values = table.sample(column, 200);
        (values.first()?.starts_with(|c: char| c.is_ascii_digit()) && !fits(part, &values)).then_some((column, part))
    })
}

/// The parts that a heading could name, the likeliest first, each with its doubt.
fn named_parts(heading: &ColumnHeading, name: &str) -> Vec<(ColumnPart, usize)> {
    let has = |sense| heading.has(sense);
    let only = |senses: &[_]| heading.has_only(senses);
    let (is_lat, is_lon) = (has(Lat) || heading.says("ns"), has(Lon) || heading.says("ew"));
    let of_axis = |lat, lon| if is_lat { lat } else { lon };
    let is_named = has(Id)
        || (has(Number) && !heading.comes_before(Number, &[Tag, Animal, Count, Stage(RELEASE), Stage(RECAPTURE)]));
    let is_count =
        (has(Count) || has(Number)) && !has(Id) && !(is_named && (has(Tag) || has(Animal) || heading.says("release")));
    let counts = only(&[Count, Number, Tag, Animal, Total]);
    let is_code = name.len() == 3
        && name.bytes().all(|letter| letter.is_ascii_alphabetic())
        && heading.strangers > 0
        && !["sst", "sss", "ssh", "chl", "mld", "eez", "bin"].iter().any(|word| heading.says(word));
    // Of a fleet's code, name and database key, other tables most likely have the first.
    let spelling = if heading.says("id") { 2 } else { usize::from(!heading.says("code")) };
    if has(Liberty) {
        let is_days = heading.says_any(&["days", "dias", "jours", "day", "dal"]) && !has(Veto);
        return Vec::from_iter(is_days.then_some((ColumnPart::DaysAtLiberty, 0)));
    }
    let is_east = is_lon || has(X);
    let deviations = ["sd", "se", "err", "error", "stdev"];
    let is_unstaged = !matches!(heading.stage(), RELEASE | RECAPTURE);
    if is_east != (is_lat || has(Y))
        && is_unstaged
        && (heading.says_any(&["var", "variance"]) || heading.says_any(&deviations))
    {
        let parts = if heading.says_any(&deviations) { &ColumnPart::ERRORS[..2] } else { &ColumnPart::ERRORS[2..] };
        return vec![(parts[usize::from(!is_east)], 0)];
    }
    let says_all = |words: &[&str]| words.iter().all(|word| heading.says(word));
    let is_just = |word: &str| heading.words == [word];
    let is_argos_class = heading.says_any(&["lc", "locclass"])
        || is_just("quality")
        || (heading.says_any(&["class", "quality"]) && heading.says_any(&["argos", "loc", "location", "qual"]));
    let plain = [
        (says_all(&["error", "radius"]), ColumnPart::ErrorRadius),
        (says_all(&["semi", "major"]) || heading.says_any(&["smaj", "semimajor"]), ColumnPart::SemiMajor),
        (says_all(&["semi", "minor"]) || heading.says_any(&["smin", "semiminor"]), ColumnPart::SemiMinor),
        (heading.says("orientation") && heading.says_any(&["ellipse", "argos", "error"]), ColumnPart::Orientation),
        (is_just("eor"), ColumnPart::Orientation),
        (is_argos_class, ColumnPart::ArgosClass),
        (
            heading.says_any(&["programme", "program", "programa", "project", "projet", "proyecto"])
                && heading.strangers < 2,
            ColumnPart::Programme,
        ),
    ];
    if let Some((_, part)) = plain.into_iter().find(|(holds, _)| *holds) {
        return vec![(part, 0)];
    }
    let is_time_fished = heading.says_any(&["soak", "duration", "dur"])
        || heading.words.iter().any(|word| word.starts_with("swept"))
        || (heading.says_any(&["tow", "towed", "haul", "trawl", "trawling", "fished"])
            && heading.says_any(&["length", "distance", "dist"]));
    if is_time_fished && !has(Date) && !has(Unit) && (has(Veto) || heading.measure().is_none()) {
        return vec![(ColumnPart::Effort, IF_FISHING)];
    }
    // EFFORT_NO names an operation, and an average is not the row's own.
    let is_no_amount =
        has(Id) || heading.comes_before(Effort, &[Number]) || heading.says_any(&["avg", "average", "per"]);
    let of_amount = 12 * usize::from(is_no_amount);
    // The hooks that hold a species are its catch, but the sets on it are effort.
    let is_fishing_for = has(Effort) || heading.measure() > Some(0);
    let of_tags_in_common =
        6 * usize::from(has(Place) || heading.says_any(&["grp", "group", "site", "area", "station", "model", "make"]));
    let of_record = 14 * usize::from(has(Bookkeeping));
    let is_fishing = heading.says_any(&["fishing", "fished", "peche", "pesca", "search", "searched"]);
    let has_axis = is_lat != is_lon;
    let measure_doubt = 2 * usize::from(1 + heading.measure().unwrap_or(0)) - usize::from(is_fishing);
    let names_release =
        heading.stage() == RELEASE && only(&[Id, Number, Event]) && !heading.says("deploy") && !has(Place);
    let is_minutes = has(Minutes) && !heading.says("deg");
    let rules = [
        (has_axis && has(Hemisphere), of_axis(ColumnPart::LatHemisphere, ColumnPart::LonHemisphere), 0),
        (has_axis && is_minutes, of_axis(ColumnPart::LatMinutes, ColumnPart::LonMinutes), 0),
        (has_axis, of_axis(ColumnPart::Lat, ColumnPart::Lon), usize::from(has(Minutes))),
        (has(Lon), ColumnPart::Lat, 30),
        (has(Lat), ColumnPart::Lon, 30),
        (has(Place) && !has(Date) && !has(Time), ColumnPart::Lat, 2),
        (has(OfYear) || (has(Day) && has(Year) && heading.says("of")), ColumnPart::DayOfYear, 0),
        (has(Date) || (has(Year) && (has(Month) || has(Quarter))), ColumnPart::Date, of_record),
        (has(Period), ColumnPart::PeriodCode, 0),
        (has(Time) || has(Period), ColumnPart::Date, 1 + of_record),
        (has(Time), ColumnPart::Time, 0),
        (has(Length) && !has(Unit) && !has(Id) && !has(Grid) && !has(Gear), ColumnPart::Length, 0),
        (has(Year), ColumnPart::Year, 0),
        (has(Month) && !(heading.says("mm") && heading.strangers > 0), ColumnPart::Month, 0),
        (only(&[Day, Month]) && has(Day) && !heading.says("fishing"), ColumnPart::Day, 0),
        (has(Quarter), ColumnPart::Quarter, 0),
        (has(Month) || has(Day) || has(Quarter), ColumnPart::Date, 2),
        (has(Quadrant), ColumnPart::Quadrant, 0),
        (has(Grid), ColumnPart::Cwp, 0),
        (has(Grid) || heading.says_any(&["ices", "icesname"]), ColumnPart::Rectangle, 0),
        (has(Grid), ColumnPart::Square, 0),
        (has(Effort) && has(Unit), ColumnPart::EffortUnit, 0),
        (has(Catch) && has(Unit), ColumnPart::CatchUnit, 0),
        (only(&[Unit]) && !heading.says("type") && has(Unit), ColumnPart::EffortUnit, 1),
        (has(Effort), ColumnPart::Effort, of_amount),
        (heading.measure().is_some() && heading.species.is_none(), ColumnPart::Effort, measure_doubt + of_amount),
        (is_fishing_for && heading.species.is_some(), ColumnPart::Effort, measure_doubt + 4),
        ((has(Day) || has(Time)) && is_fishing, ColumnPart::Effort, if has(Day) { 3 } else { 7 }),
        (has(Gear), ColumnPart::Gear, spelling + 2 * usize::from(has(Unit))),
        (has(Fleet) && !has(Unit), ColumnPart::Fleet, spelling + 3 * usize::from(heading.says("fishery"))),
        (has(Flag), ColumnPart::Flag, spelling),
        (has(Species) && !has(Weight), ColumnPart::Species, 0),
        (has(Event) || only(&[Unit]), ColumnPart::Event, 0),
        (heading.says("type"), ColumnPart::TagType, 0),
        (heading.stage() == RECAPTURE && counts, ColumnPart::Recaptured, 0),
        (heading.species.is_some() && heading.stage() == RELEASE && counts && is_count, ColumnPart::Released, 1),
        (heading.species.is_some() && heading.strangers < 2 && !has(Id), ColumnPart::Catch, 0),
        (is_count && counts && !has(Catch), ColumnPart::Released, 0),
        (
            (has(Catch) || has(Weight)) && !heading.says("per"),
            ColumnPart::Catch,
            1 + usize::from(!has(Catch)) + 2 * usize::from(has(Total)),
        ),
        (has(Batch) || names_release, ColumnPart::Batch, 0),
        (
            (has(Tag) || has(Animal)) && !has(Unit) && !has(Event),
            ColumnPart::Tag,
            usize::from(!has(Tag)) + of_tags_in_common,
        ),
        (has(Id) && (only(&[Id]) || heading.says("device")), ColumnPart::Tag, 2),
        (has(Operation) && !has(Unit), ColumnPart::Operation, usize::from(heading.says("vessel"))),
        (only(&[X]) && has(X), ColumnPart::Lon, WEAK),
        (only(&[Y]) && has(Y), ColumnPart::Lat, WEAK),
        (is_code, ColumnPart::Catch, WEAK),
    ];
    rules.into_iter().filter(|&(holds, ..)| holds && !has(Veto)).map(|(_, part, doubt)| (part, doubt)).collect()
}

/// Whether most of a column's values could be of a part.
pub fn fits(part: ColumnPart, values: &[&str]) -> bool {
    use ColumnPart::*;
    let number = |cell: &str| amount(cell, Decimal::Point).or(amount(cell, Decimal::Comma));
    let between = |cell: &str, least: f64, most: f64| number(cell).is_some_and(|x| (least..=most).contains(&x));
    let could_be = |cell: &&&str| match part {
        Date => dates::is_date(cell),
        Time => dates::time_of_day(cell).is_some(),
        Year => dates::year(cell).is_some(),
        Month | LastMonth => dates::month(cell).is_some(),
        Day => between(cell, 1.0, 31.0),
        DayOfYear => between(cell, 1.0, 367.0),
        Quarter => dates::quarter(cell).is_some(),
        PeriodCode => between(cell, 1.0, 19.0),
        Lat => positions::degrees(cell, Coordinate::Lat).is_some(),
        Lon => positions::degrees(cell, Coordinate::Lon).is_some(),
        LatMinutes | LonMinutes => between(cell, 0.0, 60.0),
        LatHemisphere => Coordinate::Lat.sign(cell).is_some(),
        LonHemisphere => Coordinate::Lon.sign(cell).is_some(),
        Quadrant => positions::quadrant(cell).is_some(),
        Cwp => squares::cwp(cell, GridCodes::Iotc).is_some(),
        Rectangle => squares::rectangle(cell).is_some(),
        Square => squares::size(cell).is_some(),
        Event => events::Event::named(cell).is_some(),
        Recaptured => events::recaptured(cell).is_some(),
        TagType => events::is_archival(cell).is_some(),
        ArgosClass => position_errors::argos_class(cell).is_some(),
        _ if ColumnPart::ERRORS.contains(&part) => number(cell).is_some(),
        Released | DaysAtLiberty | Length | Effort | Catch => number(cell).is_some(),
        EffortUnit | CatchUnit => number(cell).is_none(),
        _ => true,
    };
    2 * values.iter().filter(could_be).count() > values.len()
}
