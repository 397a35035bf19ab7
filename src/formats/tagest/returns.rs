//! A prepared `.tag`: counts of recaptures by fleet, month, cohort and cell.

use std::collections::HashMap;

use super::words::{Line, plain};
use super::{spelling, words};
use crate::base::{Problem, Result};
use crate::data::{Origin, Recapture, Records};
use crate::formats::text::Text;
use crate::ocean::Position;

const LAYOUT: &str = "fleet year month cohort lon lat count";

/// Adds the recaptures. `cohorts` leads from a cohort's number to its release.
pub fn read(
    text: &Text,
    cohorts: &HashMap<u32, usize>,
    records: &mut Records,
    warnings: &mut Vec<Problem>,
) -> Result<()> {
    let file = records.add_file(text.path.clone());
    let first = records.recaptures.len();
    for line in words::lines(text) {
        records.recaptures.push(recapture(&line, file, cohorts)?);
    }
    // tagest marks recaptures with no effort `#me`. They belong in the ledger, so they are read too.
    let marked = (1..).zip(text.contents.lines()).filter_map(|(number, line)| {
        recapture(&Line { text, number, contents: line.strip_prefix("#me")? }, file, cohorts).ok()
    });
    records.recaptures.extend(marked);
    records.recaptures[first..].sort_by_key(|recapture| recapture.origin.line);
    if records.recaptures.len() == first {
        return Err(text.problem(text.last_line(), "the file holds no recapture", words::RESTORE));
    }
    words::warn_if_cut(text, warnings);
    Ok(())
}

fn recapture(line: &Line, file: usize, cohorts: &HashMap<u32, usize>) -> Result<Recapture> {
    let [fleet, year, month, cohort, lon, lat, count] = line.fields(LAYOUT)?;
    let year = line.parse(year, "a year", |word| plain(word).filter(|&year| spelling::month_of(year, 1).is_some()))?;
    let at = Position {
        lon: line.parse(lon, "a longitude in degrees", spelling::degrees(360.0))?,
        lat: line.parse(lat, "a latitude in degrees", spelling::degrees(90.0))?,
    };
    let whole = |word: &str| words::amount(word).filter(|n| n.fract() == 0.0 && *n < 1e9).map(|n| n as u32);
    let release =
        line.parse(cohort, "the number of a cohort in the .par", |word| cohorts.get(&plain(word)?).copied())?;
    Ok(Recapture {
        release,
        tag: String::new(),
        month: Some(line.parse(month, "a month from 1 to 12", |word| spelling::month_of(year, plain(word)?))?),
        day: None,
        at: Some(at),
        fleet: Some(fleet.to_uppercase()),
        count: line.parse(count, "a whole number of recaptures", whole)?,
        origin: Origin { file, line: line.number },
    })
}
