//! Latitudes and longitudes: decimals, degrees and minutes, hemispheres and quadrants.

use super::conventions::{Conventions, Latitudes, Longitudes, PositionUnit};
use super::header::InputTable;
use super::vocabulary::{ColumnHeading, is_among};

#[derive(Clone, Copy, PartialEq)]
pub enum Coordinate {
    Lat,
    Lon,
}

impl Coordinate {
    /// The sign of a hemisphere, from its letter or its name.
    pub fn sign(self, word: &str) -> Option<f64> {
        let [positive, negative] = match self {
            Self::Lat => ["n north norte nord", "s south sur sul sud"],
            // O is east in German, so a table that has it gets a note.
            Self::Lon => ["e east este leste est", "w o west oeste ouest"],
        };
        if is_among(word, positive) { Some(1.0) } else { is_among(word, negative).then_some(-1.0) }
    }

    pub fn holds(self, degrees: f64) -> bool {
        degrees.abs() <= if self == Self::Lat { 90.0 } else { 360.0 }
    }
}

/// -12.5, 12,5S, S12°30', 12 30.0 S, 12:30:00 and a logbook's 1230S are all one latitude.
pub fn degrees(cell: &str, axis: Coordinate) -> Option<f64> {
    cell.parse().ok().or_else(|| spelt(cell, axis)).filter(|&value| axis.holds(value))
}

/// Latitude and then longitude from one cell: "5.1, 67.7", "5°06'N 67°42'E" "POINT (67.7 5.1)" or R's "c(67.7, 5.1)".
pub fn pair(cell: &str) -> Option<[f64; 2]> {
    let point = cell.strip_prefix("POINT").or(cell.strip_prefix("c("));
    let text = point.unwrap_or(cell).trim_matches([' ', '(', ')', '[', ']']);
    let at_letter = || text.find(['N', 'S']).filter(|&i| i > 0).map(|i| text.split_at(i + 1));
    let after_letter = || text.find(['E', 'W']).filter(|_| text.starts_with(['N', 'S'])).map(|i| text.split_at(i));
    let mut cuts =
        [";", "/", ", "].into_iter().filter_map(|mark| text.split_once(mark)).chain(at_letter()).chain(after_letter());
    let of_decimals = || text.split_once([',', ' ']).filter(|(a, b)| a.contains('.') && b.contains('.'));
    let (first, second) = cuts.next().or_else(of_decimals)?;
    let read = |lat: &str, lon: &str| {
        Some([degrees(lat.trim(), Coordinate::Lat)?, degrees(lon.trim_matches([' ', ',']), Coordinate::Lon)?])
    };
    if point.is_some() { read(second, first) } else { read(first, second) }
}

/// What a column's heading, its unit and its values say of how to read its numbers.
#[derive(Clone, Copy, Default)]
pub struct Notation {
    /// Whether the numbers count westward or southward.
    is_reversed: bool,
    unit: PositionUnit,
    pub is_pair: bool,
}

impl Notation {
    pub fn new(table: &InputTable, column: usize, axis: Coordinate) -> Self {
        let unit = table.units.get(column).map_or("", String::as_str);
        let heading = ColumnHeading::new(&format!("{} {unit}", table.names[column]));
        // "N/S" names no hemisphere, and nor does a column that has its signs already.
        let signs: Vec<f64> = heading.words.iter().filter_map(|word| axis.sign(word)).collect();
        let values = table.sample(column, 200);
        let most = |test: &dyn Fn(&str) -> bool| 2 * values.iter().filter(|cell| test(cell)).count() > values.len();
        let is_negative = !signs.is_empty() && signs.iter().all(|sign| *sign < 0.0);
        Self {
            is_reversed: is_negative && most(&|cell| !cell.starts_with('-')),
            unit: if heading.says_any(&["ddmm", "dddmm", "ddmmm"]) {
                PositionUnit::Packed
            } else {
                PositionUnit::Degrees
            },
            is_pair: most(&|cell| pair(cell).is_some() && degrees(cell, axis).is_none()),
        }
    }

    /// The same, but for what the conventions say.
    pub fn under(self, conventions: &Conventions, axis: Coordinate) -> Self {
        let is_reversed = match axis {
            Coordinate::Lat => conventions.latitudes == Latitudes::South,
            Coordinate::Lon => conventions.longitudes == Longitudes::West,
        };
        let unit = if conventions.positions == PositionUnit::Degrees { self.unit } else { conventions.positions };
        Self { is_reversed: self.is_reversed || is_reversed, unit, ..self }
    }

    pub fn degrees(self, cell: &str, axis: Coordinate) -> Option<f64> {
        if self.is_pair {
            return pair(cell).map(|pair| pair[axis as usize]);
        }
        let number = (self.unit != PositionUnit::Degrees).then(|| cell.replace(',', ".").parse().ok()).flatten();
        let value = number.map_or_else(|| degrees(cell, axis), |number| self.unit.degrees(number, axis));
        let is_reversed =
            self.is_reversed && cell.split(|c: char| !c.is_ascii_alphabetic()).all(|word| axis.sign(word).is_none());
        value.map(|value| if is_reversed { -value } else { value })
    }
}

impl PositionUnit {
    pub(super) fn degrees(self, number: f64, axis: Coordinate) -> Option<f64> {
        let unpacked =
            |packed: f64| (packed.abs() % 100.0 < 60.0).then(|| (packed / 100.0).trunc() + packed % 100.0 / 60.0);
        let degrees = match self {
            Self::Degrees => number,
            Self::Tenths => number / 10.0,
            Self::Hundredths => number / 100.0,
            Self::Packed => unpacked(number)?,
            Self::PointMinutes => unpacked((1e8 * number).round() / 1e6)?,
        };
        axis.holds(degrees).then_some(degrees)
    }
}

fn spelt(cell: &str, axis: Coordinate) -> Option<f64> {
    let text = cell.replace(',', ".").replace(['\u{2212}', '\u{2013}'], "-").replace('º', "°");
    if let Ok(value) = text.parse() {
        return Some(value);
    }
    let mut words: Vec<&str> = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    // In 12d30m15s the last letter is for seconds.
    if let Some(minutes) = words.iter().position(|word| *word == "m").filter(|&i| words.get(i + 1) == Some(&"s")) {
        words.remove(minutes + 1);
    }
    words.retain(|word| !["d", "deg", "m", "min"].contains(word));
    let hemisphere = match words[..] {
        [] => None,
        [word] => Some(axis.sign(word)?),
        _ => return None,
    };
    let parts: Vec<&str> =
        text.split(|c: char| !c.is_ascii_digit() && c != '.').filter(|part| !part.is_empty()).collect();
    let numbers: Vec<f64> = parts.iter().map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let [whole, minutes, seconds] = match numbers[..] {
        [packed] if hemisphere.is_some() && parts[0].find('.').unwrap_or(parts[0].len()) >= 4 => {
            [(packed / 100.0).floor(), packed % 100.0, 0.0]
        }
        [whole] => [whole, 0.0, 0.0],
        [whole, minutes] if whole.fract() == 0.0 => [whole, minutes, 0.0],
        [whole, minutes, seconds] if (whole + minutes).fract() == 0.0 => [whole, minutes, seconds],
        _ => return None,
    };
    // Accountants' formats put the minus last, or use brackets for it.
    let bare = text.trim_matches(|c: char| c.is_alphabetic() || c == ' ');
    let bracketed = bare.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let is_negative = bare.starts_with('-') || bracketed.is_some() || (bare.ends_with('-') && hemisphere.is_none());
    let is_usual = |c: char| c.is_alphanumeric() || c.is_whitespace() || ".+-:°˚*'\"′″’”´`_".contains(c);
    let is_plain = bracketed.unwrap_or(bare).chars().all(is_usual);
    let is_sound = minutes < 60.0 && seconds <= 60.0 && !(is_negative && hemisphere == Some(1.0)) && is_plain;
    let sign = hemisphere.unwrap_or(if is_negative { -1.0 } else { 1.0 });
    is_sound.then(|| sign * (whole + minutes / 60.0 + seconds / 3600.0))
}

/// The signs of longitude and latitude in a quadrant of the FAO's Coordinating Working Party.
pub fn quadrant(cell: &str) -> Option<[f64; 2]> {
    let named = |names: [&str; 4]| names.iter().position(|name| name.eq_ignore_ascii_case(cell.trim_end_matches(".0")));
    let index = named(["1", "2", "3", "4"]).or(named(["NE", "SE", "SW", "NW"]))?;
    Some([[1.0, 1.0], [1.0, -1.0], [-1.0, -1.0], [-1.0, 1.0]][index])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_latitude() {
        let decimals = ["-12.5", "−12,5", "(12.5)", "12.5-", "12.5S", "s 12.5"];
        let minutes = ["12°30'S", "-12 30", "12 30.0 South", "12-30S", "1230S"];
        let seconds = ["12:30:00S", "12d30m00s S", "12º30′00″S"];
        for cell in decimals.into_iter().chain(minutes).chain(seconds) {
            assert_eq!(degrees(cell, Coordinate::Lat), Some(-12.5), "{cell}");
        }
        assert_eq!(["N56 30.0 W4 15.0", "c(-4.25, 56.5)"].map(pair), [Some([56.5, -4.25]); 2]);
        assert_eq!(degrees("-0 30", Coordinate::Lat), Some(-0.5));
        for cell in ["173E", "95", "12 75", "-12N", "NaN", "12.5 30", "1.2.3", "3/4/20", "<12", "12%", "N"] {
            assert_eq!(degrees(cell, Coordinate::Lat), None, "{cell}");
        }
    }
}
