//! Latitudes and longitudes: decimals, degrees and minutes, hemispheres and quadrants.

#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    Lat,
    Lon,
}

impl Axis {
    /// Of a hemisphere, by its letter or its name.
    pub fn sign(self, word: &str) -> Option<f64> {
        let [positive, negative] = match self {
            Self::Lat => [["n", "north", "norte", "nord"], ["s", "south", "sur", "sud"]],
            // O is west in Spanish and east in German.
            Self::Lon => [["e", "east", "este", "est"], ["w", "west", "oeste", "ouest"]],
        };
        let is_in = |names: [&str; 4]| names.iter().any(|name| name.eq_ignore_ascii_case(word));
        if is_in(positive) { Some(1.0) } else { is_in(negative).then_some(-1.0) }
    }

    pub fn holds(self, degrees: f64) -> bool {
        degrees.abs() <= if self == Self::Lat { 90.0 } else { 360.0 }
    }
}

/// -12.5, 12,5S, S12°30', 12 30.0 S, 12:30:00 and a logbook's 1230S are all one latitude.
pub fn degrees(cell: &str, axis: Axis) -> Option<f64> {
    cell.parse().ok().or_else(|| spelt(cell, axis)).filter(|&value| axis.holds(value))
}

fn spelt(cell: &str, axis: Axis) -> Option<f64> {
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
    let is_plain = bracketed
        .unwrap_or(bare)
        .chars()
        .all(|c| c.is_alphanumeric() || c.is_whitespace() || ".+-:°˚*'\"′″’”´`_".contains(c));
    let is_sound = minutes < 60.0 && seconds <= 60.0 && !(is_negative && hemisphere == Some(1.0)) && is_plain;
    is_sound.then(|| {
        hemisphere.unwrap_or(if is_negative { -1.0 } else { 1.0 }) * (whole + minutes / 60.0 + seconds / 3600.0)
    })
}

/// The signs of longitude and latitude in a quadrant of the FAO's Coordinating Working Party.
pub fn quadrant(cell: &str) -> Option<[f64; 2]> {
    let named = |names: [&str; 4]| names.iter().position(|name| name.eq_ignore_ascii_case(cell.trim_end_matches(".0")));
    named(["1", "2", "3", "4"])
        .or(named(["NE", "SE", "SW", "NW"]))
        .map(|i| [[1.0, 1.0], [1.0, -1.0], [-1.0, -1.0], [-1.0, 1.0]][i])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_latitude() {
        for cell in [
            "-12.5",
            "−12,5",
            "(12.5)",
            "12.5-",
            "12.5S",
            "s 12.5",
            "12°30'S",
            "-12 30",
            "12 30.0 South",
            "12:30:00S",
            "12-30S",
            "1230S",
            "12d30m00s S",
            "12º30′00″S",
        ] {
            assert_eq!(degrees(cell, Axis::Lat), Some(-12.5), "{cell}");
        }
        assert_eq!(degrees("-0 30", Axis::Lat), Some(-0.5));
        for cell in ["173E", "95", "12 75", "-12N", "NaN", "12.5 30", "1.2.3", "3/4/20", "<12", "12%", "N"] {
            assert_eq!(degrees(cell, Axis::Lat), None, "{cell}");
        }
    }
}
