//! The values that flags take.

use std::ffi::OsString;

use crate::analysis::Imagined;
use crate::ocean::{Dated, Extent, Period, Position};

pub fn numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    let number = |word: &str| word.trim().parse().ok().filter(|value: &f64| value.is_finite());
    text.split(',').map(number).collect::<Option<Vec<f64>>>()?.try_into().ok()
}

/// A position in the west starts with a minus, as a flag does. With a space in front, which is trimmed, it does not.
pub fn shielded(word: OsString) -> OsString {
    match word.to_str().filter(|text| text.starts_with('-') && numbers::<2>(text).is_some()) {
        Some(text) => format!(" {text}").into(),
        None => word,
    }
}

pub fn position(text: &str) -> Result<Position, &'static str> {
    let found = numbers(text).filter(|[lon, lat]| lon.abs() <= 720.0 && lat.abs() <= 90.0);
    found
        .map(|[lon, lat]| Position { lon, lat })
        .ok_or("write longitude and then latitude, in degrees, such as 178.5,-17")
}

/// An east that is less than its west is across 180°.
pub fn extent(text: &str) -> Result<Extent, &'static str> {
    let found = numbers(text).filter(|[west, east, south, north]| west.abs().max(east.abs()) <= 720.0 && south < north);
    if found.is_some_and(|[west, east, ..]| east < west && west - east < 90.0) {
        return Err("east is a little less than west: swap them or, to go round the globe, add 360 to east");
    }
    let across = |[west, east, south, north]: [f64; 4]| Extent {
        west,
        east: if east < west { east + 360.0 } else { east },
        south,
        north,
    };
    found.map(across).ok_or("write west, east, south and north, in degrees, such as 170,-170,-20,5")
}

pub fn cell(text: &str) -> Result<[usize; 2], &'static str> {
    let found = numbers(text).filter(|pair: &[f64; 2]| pair.iter().all(|index| *index >= 0.0 && index.fract() == 0.0));
    found.map(|pair| pair.map(|index| index as usize)).ok_or("write a row and a column, from 0, such as 72,38")
}

pub fn dated(text: &str) -> Result<Dated, String> {
    let (name, months) = text
        .rsplit_once('=')
        .filter(|(_, months)| months.contains(','))
        .ok_or("write it as \"El Niño=1982-05,1983-06\"")?;
    Ok(Dated { name: name.into(), period: period(months)? })
}

pub fn imagined(text: &str) -> Result<Imagined, String> {
    let (at, month) = text.rsplit_once(',').ok_or("write it as 178.5,-17,1980-04")?;
    Ok(Imagined { at: position(at)?, month: month.parse()? })
}

pub fn range(text: &str) -> Result<[f64; 2], &'static str> {
    numbers(text).filter(|[low, high]| low <= high).ok_or("write the lower number and then the higher, such as 40,60")
}

pub fn quarterly(text: &str) -> Result<[f64; 4], &'static str> {
    numbers(text).or(numbers(text).map(|[all]| [all; 4])).ok_or("write one number, or four such as 22,51,79,33")
}

pub fn period(text: &str) -> Result<Period, String> {
    let (first, last) = text.split_once(',').ok_or("write it as 1982-05,1983-06")?;
    Ok(Period { first: first.trim().parse()?, last: last.trim().parse()? })
}
