//! The conventions that a table itself shows: by its workbook, its codes, its headings and its marks.

use super::roles::{fits, position_units};
use crate::base::Problem;
use crate::formats::tables::conventions::{Convention, DayZero, ErrorUnit, GridCodes, InvalidMark, PositionUnit};
use crate::formats::tables::dates::is_day_number;
use crate::formats::tables::events::yes_or_no;
use crate::formats::tables::header::InputTable;
use crate::formats::tables::hints::Hints;
use crate::formats::tables::positions::{Coordinate, Notation};
use crate::formats::tables::reading::{ColumnPart, ColumnRole, Reading, TableKind};
use crate::formats::tables::squares::cwp;
use crate::formats::tables::vocabulary::is_among;

pub fn shown(table: &InputTable, reading: &Reading, hints: &Hints, notes: &mut Vec<Problem>) -> Vec<Convention> {
    let dates = [ColumnPart::Date.into(), ColumnRole::later(ColumnPart::Date)].map(|role| reading.find(table, role));
    let has_day_numbers = || dates.into_iter().flatten().any(|column| table.values(column).any(is_day_number));
    let mut of_codes = Vec::new();
    let codes = grid_codes(table, reading, &mut of_codes).map(Convention::GridCodes);
    notes.extend(of_codes.into_iter().filter(|_| codes.as_ref().is_some_and(|codes| !hints.states(codes))));
    let shown = [
        (table.sheet.counts_from_1904 && has_day_numbers()).then_some(Convention::DayZero(DayZero::In1904)),
        codes,
        needed_units(table, reading).first().map(|&unit| Convention::Positions(unit)),
        headed_error_unit(table, reading).map(Convention::Errors),
        (reading.kind == TableKind::Tracks).then(|| Convention::Invalid(invalid_marks(table, reading))),
    ];
    shown.into_iter().flatten().collect()
}

/// The units that the positions could be in, if they cannot be degrees.
pub fn needed_units(table: &InputTable, reading: &Reading) -> Vec<PositionUnit> {
    let axes = [(ColumnPart::Lat, Coordinate::Lat), (ColumnPart::Lon, Coordinate::Lon)];
    let [Some(lat), Some(lon)] = axes.map(|(part, axis)| Some((reading.find(table, part)?, part, axis))) else {
        return vec![];
    };
    let are_degrees = |(column, part, axis)| {
        let (values, notation) = (table.sample(column, 200), Notation::new(table, column, axis));
        fits(part, &values)
            || 2 * values.iter().filter(|cell| notation.degrees(cell, axis).is_some()).count() > values.len()
    };
    if reading.is_planar || (are_degrees(lat) && are_degrees(lon)) {
        return vec![];
    }
    let [of_lat, of_lon] = [lat, lon].map(|(column, _, axis)| position_units(table, column, axis));
    of_lat.into_iter().filter(|unit| of_lon.contains(unit)).collect()
}

/// The IOTC's size 1 is 30° by 30° in its own library, and 5° by 10° in the Global Tuna Atlas. Their corners show which.
fn grid_codes(table: &InputTable, reading: &Reading, notes: &mut Vec<Problem>) -> Option<GridCodes> {
    let codes =
        table.values(reading.find(table, ColumnPart::Cwp)?).filter(|code| code.starts_with(['1', '2', '3', '4', 'A']));
    let codes: Vec<&str> = codes.filter(|code| cwp(code, GridCodes::Iotc).is_some()).collect();
    let first_size: Vec<_> =
        codes.iter().filter(|code| code.starts_with('1')).filter_map(|code| cwp(code, GridCodes::Iotc)).collect();
    let are_wide =
        first_size.iter().all(|(centre, _)| centre.lat.abs() % 30.0 == 15.0 && centre.lon.abs() % 30.0 == 15.0);
    if !first_size.is_empty() {
        let (size, other) = if are_wide { ("30° by 30°", "iotc-5x10") } else { ("5° by 10°", "iotc") };
        let cause = format!("squares whose codes start with 1 are taken to be {size}, as their corners suggest");
        notes.push(
            table.problem(cause, format!("That digit has had two meanings: for the other, give --grid-codes {other}")),
        );
    }
    (!codes.is_empty()).then_some(if are_wide { GridCodes::Iotc } else { GridCodes::IotcNarrow })
}

/// The column of the errors to the north, as deviations or as variances.
pub fn error_column(table: &InputTable, reading: &Reading) -> Option<usize> {
    reading.find(table, ColumnPart::LatError).or(reading.find(table, ColumnPart::LatVariance))
}

pub fn headed_error_unit(table: &InputTable, reading: &Reading) -> Option<ErrorUnit> {
    let column = error_column(table, reading).filter(|_| !reading.is_planar)?;
    let unit = table.units.get(column).map_or("", |unit| unit.trim_matches(['(', ')', '[', ']']));
    let says = |words: &[&str]| table.heading(column).says_any(words) || words.contains(&unit);
    let units: [(&[&str], _); 3] = [
        (&["km", "kilometres", "kilometers"], ErrorUnit::Kilometres),
        (&["m", "metres", "meters"], ErrorUnit::Metres),
        (&["deg", "degrees"], ErrorUnit::OfPosition),
    ];
    units.into_iter().find(|(words, _)| says(words)).map(|(_, unit)| unit)
}

/// The marks of fixes that are not to be used: Argos's class Z, and columns of yes and no that are headed as verdicts.
fn invalid_marks(table: &InputTable, reading: &Reading) -> Vec<InvalidMark> {
    let verdict = |column: usize| {
        let heading = table.heading(column);
        let is_bad =
            heading.says_any(&["outlier", "outliers", "invalid", "exclude", "excluded", "rejected", "bad", "deleted"]);
        let is_good =
            heading.says_any(&["visible", "keep", "passed"]) || matches!(&*heading.words.concat(), "valid" | "isvalid");
        let plain =
            "is marked manually algorithm import filter filtered flag qc fix location loc position point speed as";
        let is_of_fix = heading.words.iter().filter(|word| !is_among(word, plain)).count() == 1;
        let is_verdict =
            is_bad != is_good && is_of_fix && table.sample(column, 200).iter().all(|cell| yes_or_no(cell).is_some());
        is_verdict.then(|| InvalidMark::new(&table.names[column], if is_bad { "true" } else { "false" }))
    };
    let mut marks: Vec<InvalidMark> = (0..table.names.len()).filter_map(verdict).collect();
    // Movebank's "visible" sums up its other marks, and any that the owner has overruled.
    if let Some(visible) = marks.iter().find(|mark| mark.column.eq_ignore_ascii_case("visible")) {
        marks = vec![visible.clone()];
    }
    if let Some(column) = reading.find(table, ColumnPart::ArgosClass) {
        let failed = if table.sample(column, 200).iter().any(|cell| cell.starts_with('-')) { "-9" } else { "Z" };
        marks.push(InvalidMark::new(&table.names[column], failed));
    }
    marks
}
