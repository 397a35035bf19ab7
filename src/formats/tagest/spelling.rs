//! How tagest spells dates, positions and fleets.

use super::words::{Line, Words, finite, plain};
use crate::base::Result;
use crate::ocean::{Month, Position};

pub const A_MONTH: &str = "a year and month such as 1977/10";
pub const A_LATITUDE: &str = "a latitude such as 02S";
pub const A_LONGITUDE: &str = "a longitude such as 146E";

/// Two-digit years run from 1950 to 2049.
pub fn month_of(year: i32, month: u8) -> Option<Month> {
    let century = match year {
        0..50 => 2000,
        50..100 => 1900,
        _ => 0,
    };
    Month::new(year + century, month)
}

/// Reads a month such as `77/10` or `1977/10`.
pub fn month(word: &str) -> Option<Month> {
    let (year, month) = word.split_once('/')?;
    (year.len() == 2 || year.len() == 4).then(|| month_of(plain(year)?, plain(month)?))?
}

/// Takes a year and a month as two words.
pub fn take_month(words: &mut Words) -> Result<Month> {
    let year = words.take("a year", |word| plain(word).filter(|&year| month_of(year, 1).is_some()))?;
    words.take("a month from 1 to 12", |word| month_of(year, plain(word)?))
}

fn angle(word: &str, positive: char, negative: char, most: f64) -> Option<f64> {
    let side = word.chars().next_back()?.to_ascii_uppercase();
    let digits = (side == positive || side == negative).then(|| &word[..word.len() - 1])?;
    let size = finite(digits).filter(|size| (0.0..=most).contains(size))?;
    Some(if side == positive { size } else { 0.0 - size })
}

pub fn latitude(word: &str) -> Option<f64> {
    angle(word, 'N', 'S', 90.0)
}

pub fn longitude(word: &str) -> Option<f64> {
    angle(word, 'E', 'W', 360.0)
}

pub fn position(line: &Line, lat: &str, lon: &str) -> Result<Position> {
    Ok(Position { lat: line.parse(lat, A_LATITUDE, latitude)?, lon: line.parse(lon, A_LONGITUDE, longitude)? })
}

/// A parser of signed degrees up to `most`, as the prepared files give them.
pub fn degrees(most: f64) -> impl Fn(&str) -> Option<f64> {
    move |word| finite(word).filter(|degrees| degrees.abs() <= most)
}

/// A fleet's label is its flag and then its gear: `PL SB` is SBPL.
pub fn fleet_label(gear: &str, flag: &str) -> String {
    format!("{flag}{gear}").to_uppercase()
}

pub fn write_month(month: Month) -> String {
    format!("{}/{:02}", month.year(), month.of_year())
}

/// tagest has room for nine letters in a coordinate.
fn short(degrees: f64) -> f64 {
    (1e4 * degrees).round() / 1e4
}

pub fn write_latitude(lat: f64) -> String {
    let lat = short(lat);
    format!("{:02}{}", lat.abs(), if lat < 0.0 { 'S' } else { 'N' })
}

pub fn write_longitude(lon: f64) -> String {
    let lon = short((lon + 180.0).rem_euclid(360.0) - 180.0);
    format!("{:03}{}", lon.abs(), if lon < 0.0 { 'W' } else { 'E' })
}

/// A month and a place, as in `1977/10 02S 146E`.
pub fn write_event(month: Month, at: Position) -> String {
    format!("{} {} {}", write_month(month), write_latitude(at.lat), write_longitude(at.lon))
}
