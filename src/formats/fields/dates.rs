//! Dates as tables and file names spell them.

use super::calendar::Date;
use crate::ocean::MONTH_NAMES;

/// A month's number, from its name or at least its first three letters.
pub fn month_named(word: &str) -> Option<u8> {
    let word = word.trim_end_matches('.').to_lowercase();
    let found = MONTH_NAMES.iter().position(|name| word.len() >= 3 && name.to_lowercase().starts_with(&word));
    found.map(|index| index as u8 + 1)
}

/// A month by its name; or the middle of three such as DJF, or the last of two such as DECJAN, as indices are dated.
pub fn month_of_index(word: &str) -> Option<u8> {
    let of_three = "DJFMAMJJASONDJ".find(&word.to_uppercase()).filter(|_| word.len() == 3).map(|i| i as u8 + 1);
    month_named(word).or(of_three).or_else(|| month_named(word.get(..3)?).and(month_named(word.get(3..)?)))
}

/// The parts of a date, and the seconds of any time after it.
fn split(text: &str) -> (Vec<&str>, u32) {
    let is_hour = |at: usize| {
        text[..at].ends_with(|c: char| c.is_ascii_digit()) && text[at + 1..].starts_with(|c: char| c.is_ascii_digit())
    };
    let clock = text.match_indices(['T', 't']).map(|(at, _)| at).find(|&at| is_hour(at));
    let (date, time) = text.split_at(clock.or_else(|| text[..text.find(':')?].rfind(' ')).unwrap_or(text.len()));
    let fields =
        time.get(1..).unwrap_or("").split(|c: char| !c.is_ascii_digit() && c != ':').next().unwrap_or("").split(':');
    let seconds =
        fields.zip([3600, 60, 1]).map(|(digits, unit)| unit * digits.parse::<u32>().unwrap_or(0).min(60)).sum();
    (date.split(['-', '/', '.', ' ', ',', '_']).filter(|part| !part.is_empty()).collect(), seconds)
}

/// Reads 1977-10-15T12:00, 1977/10, 19771015 or 197710; and 15-Oct-1977 or Oct 1977, whose order is as plain.
pub fn year_first(text: &str) -> Option<Date> {
    let (parts, second) = split(text);
    let number = |digits: &str| digits.parse::<u8>().ok();
    let month = |word: &str| number(word).or_else(|| month_named(word));
    let date = match parts[..] {
        [name, year] if month_named(name).is_some() && year.len() == 4 => {
            Date::new(year.parse().ok()?, month(name)?, 1)
        }
        [a, b, year] if year.len() == 4 && month_named(a).or(month_named(b)).is_some() => {
            Date::new(year.parse().ok()?, month_named(a).or(month_named(b))?, number(a).or(number(b))?)
        }
        [digits] if matches!(digits.len(), 6 | 8) && digits.is_ascii() => {
            let day = if digits.len() == 6 { 1 } else { number(&digits[6..])? };
            Date::new(digits[..4].parse().ok()?, number(&digits[4..6])?, day)
        }
        [year, m] => Date::new(year.parse().ok()?, month(m)?, 1),
        [year, m, day, ..] => Date::new(year.parse().ok()?, month(m)?, number(day)?),
        _ => None,
    };
    // An hour may follow with no minutes.
    let hour = parts.get(3).and_then(|digits| number(digits)).filter(|&hour| hour < 24 && second == 0);
    Some(Date { second: hour.map_or(second, |hour| 3600 * u32::from(hour)), ..date? })
}

/// One way in which a column might spell its dates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spelling {
    YearFirst,
    DayFirst,
    MonthFirst,
    /// 1951.02 for February, where no other fraction is found.
    YearPointMonth,
    /// 1951.083 for February.
    DecimalYear,
}

impl Spelling {
    pub const ALL: [Self; 5] =
        [Self::YearFirst, Self::DayFirst, Self::MonthFirst, Self::YearPointMonth, Self::DecimalYear];

    /// A year must have four digits, or be a climatology's 0000 or 0001.
    pub fn read(self, text: &str) -> Option<Date> {
        let text = text.strip_suffix(".0").unwrap_or(text);
        let decimal = text.replace(',', ".").parse::<f64>().ok().filter(|year| (1000.0..3000.0).contains(year));
        match (self, split(text)) {
            (Self::YearPointMonth, _) => {
                let hundredths = Some(100.0 * decimal?.fract())
                    .filter(|hundredths| (hundredths - hundredths.round()).abs() < 1e-6)?;
                Date::new(decimal? as i32, hundredths.round() as u8, 1)
            }
            // Two decimals put the start of a month up to two days early.
            (Self::DecimalYear, _) => Date::from_months((decimal? * 12.0).max((decimal? * 12.0 + 0.07).floor())),
            (Self::YearFirst, (parts, _))
                if decimal.is_none() && parts.first().is_some_and(|first| first.len() >= 4)
                    || parts.iter().any(|part| month_named(part).is_some()) =>
            {
                year_first(text).filter(|date| date.year <= 1 || (1000..3000).contains(&date.year))
            }
            (Self::DayFirst | Self::MonthFirst, (parts, second)) => {
                let &[a, b, year] = &parts[..] else { return None };
                let (day, month) = if self == Self::DayFirst { (a, b) } else { (b, a) };
                let year = year.parse().ok().filter(|_| year.len() == 4)?;
                Some(Date { second, ..Date::new(year, month.parse().ok()?, day.parse().ok()?)? })
            }
            _ => None,
        }
    }
}

/// A file's name as runs of digits and of letters, each with whether it could be part of a date.
/// The numbers in 100m, 4km and v2 could not.
fn words(stem: &str) -> Vec<(&str, bool)> {
    let kind = |c: char| (c.is_ascii_digit(), c.is_alphabetic());
    let changes = stem.char_indices().filter(|&(i, c)| stem[..i].chars().next_back().map(kind) != Some(kind(c)));
    let starts: Vec<usize> = changes.map(|(i, _)| i).chain([stem.len()]).collect();
    let word = |ends: &[usize]| {
        let (before, word, after) = (&stem[..ends[0]], &stem[ends[0]..ends[1]], &stem[ends[1]..]);
        let has_unit =
            ["km", "deg", "m_", "m.", "m-"].iter().any(|unit| format!("{after}_").to_lowercase().starts_with(unit));
        let is_number = word.starts_with(|c: char| c.is_ascii_digit()) && !has_unit && !before.ends_with(['v', 'V']);
        (word, is_number || month_named(word).is_some())
    };
    starts.windows(2).map(word).filter(|(word, _)| word.starts_with(char::is_alphanumeric)).collect()
}

/// What the files of a run share of their names.
pub fn without_date(stem: &str) -> String {
    words(stem).into_iter().filter(|(_, is_dated)| !is_dated).map(|(word, _)| word).collect::<Vec<_>>().join("_")
}

/// The date in the name of one of a run of files. A month alone, as in sst_07, is of the year 0.
pub fn in_file_name(stem: &str) -> Option<Date> {
    let dated_words = words(stem).into_iter().filter_map(|(word, is_dated)| is_dated.then_some(word));
    let (runs, names): (Vec<&str>, Vec<&str>) = dated_words.partition(|word| month_named(word).is_none());
    let named = names.first().and_then(|name| month_named(name));
    let short = |i: usize| runs.get(i).filter(|run| run.len() <= 2)?.parse().ok();
    let dated = |i: usize| {
        let year = runs[i].get(..4)?.parse().ok().filter(|year| (1800..2200).contains(year))?;
        match runs[i].len() {
            4 => {
                Date::new(year, named.or(short(i + 1)).or_else(|| short(i.checked_sub(1)?))?, short(i + 2).unwrap_or(1))
            }
            // NASA's year and day, alone or followed by the last.
            7 | 14 => year_first(&runs[i][..runs[i].len().min(8)])
                .filter(|_| runs[i].ends_with("0000"))
                .or_else(|| Date::in_year(year, runs[i][4..7].parse().ok()?)),
            length => year_first(&runs[i][..length.min(8)]),
        }
    };
    (0..runs.len()).find_map(dated).or_else(|| Date::new(0, named.or_else(|| short(runs.len().checked_sub(1)?))?, 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_is_read_by_one_rule_unless_it_could_be_two() {
        let readings = |text| {
            Spelling::ALL.iter().filter_map(|spelling| Some(spelling.read(text)?.to_string())).collect::<Vec<_>>()
        };
        for text in [
            "1977-10-15T12:00:00Z",
            "19771015",
            "15-Oct-1977",
            "October 15, 1977",
            "15/10/1977 12:00",
            "10/15/1977",
            "1977/10/15",
            "15.10.1977",
        ] {
            assert_eq!(readings(text), ["1977-10-15"], "{text}");
        }
        for text in ["197710", "1977-10", "Oct 1977", "1977.75"] {
            assert_eq!(readings(text), ["1977-10-01"], "{text}");
        }
        assert_eq!(readings("01/02/1977").len(), 2);
        for text in ["15/10/77", "28412", "", "é1234", "Oct-77"] {
            assert_eq!(readings(text), [""; 0], "{text}");
        }
    }

    #[test]
    fn file_names_give_their_dates() {
        for (name, date) in [
            ("sst_v2_1982-03", "1982-03-01"),
            ("ersst.v5.198203", "1982-03-01"),
            ("A20030322003059.L3m_MO_CHL_4km", "2003-02-01"),
            ("20160707000000-GOS-L4", "2016-07-07"),
            ("wc2.1_10m_tavg_07", "0000-07-01"),
            ("chl_Mar_2001_9km", "2001-03-01"),
            ("sst_03_2002", "2002-03-01"),
        ] {
            assert_eq!(in_file_name(name).unwrap().to_string(), date, "{name}");
        }
        assert_eq!(in_file_name("sst_2008_4km"), None);
        assert_eq!(without_date("temp_100m_v2_2002-03"), "temp_100_m_v_2");
    }
}
