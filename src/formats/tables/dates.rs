//! Dates in the usual spellings, and the parts of one that is split over columns.

use super::conventions::DayZero;
use super::reading::DateOrder;
use super::vocabulary::plain;
use crate::base::Choice;
use crate::ocean::{Day, Month};

/// A day, or a run of whole months.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct When {
    pub month: Month,
    pub months: u8,
    pub day: Option<Day>,
}

impl When {
    pub fn months(year: i32, first: u8, months: u8) -> Option<Self> {
        Some(Self { month: Month::new(year, first)?, months, day: None })
    }

    pub fn on(day: Day) -> Self {
        Self { month: day.month(), months: 1, day: Some(day) }
    }

    pub fn first_day(self) -> Option<Day> {
        self.day.or_else(|| Day::new(self.month.year(), self.month.of_year(), 1))
    }

    pub fn at(self, time: Option<f64>) -> Self {
        Self { day: self.day.map(|day| time.and_then(|time| day.at(time)).unwrap_or(day)), ..self }
    }
}

/// Spreadsheets count from the last days of 1899.
const SPREADSHEET_1970: f64 = 25_569.0;
/// The days by which the count from 1904 is behind that from 1900.
const FROM_1900_TO_1904: f64 = 1462.0;
/// A year of two digits below this is after 2000.
pub const PIVOT: i32 = 50;

fn whole(cell: &str) -> Option<i32> {
    let with_exponent =
        || cell.parse().ok().filter(|x: &f64| cell.contains(['e', 'E']) && x.fract() == 0.0 && x.abs() < 1e9);
    let digits = [".0", ",0", ".00", ",00"].into_iter().find_map(|zeros| cell.strip_suffix(zeros)).unwrap_or(cell);
    digits.parse().ok().or_else(|| Some(with_exponent()? as i32))
}

pub fn year(cell: &str) -> Option<i32> {
    // A spreadsheet may have marked its thousands.
    let ungrouped = || whole(&cell.replacen([',', '.', ' ', '\u{a0}', '\u{202f}', '\''], "", 1));
    match whole(cell).or_else(|| ungrouped().filter(|_| cell.chars().count() == 5))? {
        year @ 0..PIVOT => Some(2000 + year),
        year @ PIVOT..100 => Some(1900 + year),
        year => (1800..2200).contains(&year).then_some(year),
    }
}

/// The first year of a season such as 1985/86.
pub fn season(cell: &str) -> Option<i32> {
    let (first, second) = cell.split_once(['/', '-', '–']).filter(|(first, _)| first.len() == 4)?;
    year(first).filter(|year| [(year + 1).to_string(), format!("{:02}", (year + 1) % 100)].contains(&second.into()))
}

/// A month from its number, or from its name or the start of that in English, Spanish, French, Portuguese or German.
pub fn month(cell: &str) -> Option<u8> {
    const NAMES: [&str; 12] = [
        "january enero janvier janeiro januar",
        "february febrero fevrier fevereiro februar",
        "march marzo mars marco marz mrz",
        "april abril avril",
        "may mayo mai maio",
        "june junio juin junho juni",
        "july julio juillet julho juli",
        "august agosto aout",
        "september septiembre setiembre septembre setembro",
        "october octubre octobre outubro oktober",
        "november noviembre novembre novembro",
        "december diciembre decembre dezembro dezember",
    ];
    if let Some(number) = whole(cell) {
        return (1..=12).contains(&number).then_some(number as u8);
    }
    let word: String = cell.trim_end_matches('.').chars().map(plain).collect();
    let mut found =
        (1..).zip(NAMES).filter(|(_, names)| word.len() >= 3 && names.split(' ').any(|name| name.starts_with(&word)));
    found.next().filter(|_| found.next().is_none()).map(|(number, _)| number)
}

pub fn quarter(cell: &str) -> Option<u8> {
    whole(cell.trim_start_matches(['Q', 'q', 'T'])).filter(|number| (1..=4).contains(number)).map(|number| number as u8)
}

/// A time such as 14:30 as a share of the day. Any time zone is ignored.
pub fn time_of_day(text: &str) -> Option<f64> {
    let end = text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').unwrap_or(text.len());
    let parts: Vec<f64> = text[..end].split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let &[hour, minute] = parts.first_chunk()?;
    let second = parts.get(2).unwrap_or(&0.0);
    let half = text[end..].trim_start().get(..2).map(str::to_lowercase);
    let hour = match half.as_deref() {
        Some("am") => hour % 12.0,
        Some("pm") => hour % 12.0 + 12.0,
        _ => hour,
    };
    (hour <= 24.0 && minute < 60.0 && *second <= 60.0)
        .then(|| ((hour + minute / 60.0 + second / 3600.0) / 24.0).min(0.999_99))
}

/// A time that is counted in months. From 1,800 on a number could be a year.
pub fn in_months(cell: &str) -> Option<When> {
    let months = cell.replace(',', ".").parse().ok().filter(|months: &f64| months.abs() < 1800.0)?;
    Day::after_months(Month::ZERO, months).map(When::on)
}

pub fn is_date(cell: &str) -> bool {
    DateOrder::ALL.iter().any(|&order| read(cell, order).is_some())
}

pub fn is_day_number(cell: &str) -> bool {
    cell.replace(',', ".").parse().is_ok_and(|number: f64| (10_000.0..80_000.0).contains(&number))
}

/// As [`read`], where day numbers may count from 1904.
pub fn read_from(zero: DayZero, cell: &str, order: DateOrder) -> Option<When> {
    let when = read(cell, order)?;
    let is_shifted = zero == DayZero::In1904 && is_day_number(cell);
    if is_shifted { Day::since_1970(when.day?.number() + FROM_1900_TO_1904).map(When::on) } else { Some(when) }
}

/// Reads a date in any spelling. `order` matters only where the spelling does not show it.
pub fn read(cell: &str, order: DateOrder) -> Option<When> {
    if let Ok(number) = cell.replace(',', ".").parse::<f64>() {
        return from_number(cell, number, order);
    }
    let Some(colon) = cell.find(':') else { return spelt(cell, order) };
    let start = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let (before, clock) = cell.split_at(start);
    // The time may come first, or stand before the year.
    let after = clock.split(' ').skip(1).filter(|word| {
        word.contains(|c: char| c.is_ascii_digit()) && !word.starts_with(['+', '-']) || month(word).is_some()
    });
    let before_iso_mark =
        before.trim_end().strip_suffix(['T', 't']).filter(|date| date.ends_with(|c: char| c.is_ascii_digit()));
    let date = [before_iso_mark.unwrap_or(before)].into_iter().chain(after).collect::<Vec<_>>().join(" ");
    Some(spelt(&date, order)?.at(Some(time_of_day(clock)?)))
}

fn from_number(cell: &str, number: f64, order: DateOrder) -> Option<When> {
    let (digits, decimals) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    let cut =
        |at: &[usize]| spelt(&at.windows(2).map(|ends| &digits[ends[0]..ends[1]]).collect::<Vec<_>>().join("-"), order);
    let milliseconds = || Day::since_1970(number / 86_400_000.0).filter(|_| number < 1.9e12).map(When::on);
    match digits.len() {
        _ if !digits.bytes().all(|digit| digit.is_ascii_digit()) => None,
        // R writes a round number of milliseconds so, and loses no digit. A spreadsheet, with its capital E, does.
        1 if cell.ends_with("e+12") => milliseconds(),
        9 | 10 if number < 1.9e9 => Day::since_1970(number / 86_400.0).map(When::on),
        4 if number.fract() == 0.0 => When::months(year(digits)?, 1, 12),
        // 1980.04 could be April, or the middle of January.
        4 if decimals.len() == 2 && number.fract() < 0.125 => None,
        4 => {
            let [first, next] = [0, 1].map(|later| Day::new(year(digits)? + later, 1, 1));
            Day::since_1970(first?.number() + number.fract() * (next?.number() - first?.number())).map(When::on)
        }
        5 if is_day_number(cell) => Day::since_1970(number - SPREADSHEET_1970).map(When::on),
        _ if number.fract() != 0.0 => None,
        6 => cut(&[0, 4, 6]).filter(|when| when.month.year() >= 1900),
        8 => cut(&[0, 4, 6, 8]).or_else(|| cut(&[0, 2, 4, 8])),
        12 | 13 if number > 3e11 => milliseconds(),
        12 | 14 => Some(cut(&[0, 4, 6, 8])?.at(time_of_day(&format!("{}:{}", &digits[8..10], &digits[10..12])))),
        _ => None,
    }
}

fn spelt(text: &str, order: DateOrder) -> Option<When> {
    let runs = |keeps: fn(char) -> bool| text.split(move |c| !keeps(c)).filter(|run| !run.is_empty());
    let numbers: Vec<&str> = runs(|c| c.is_ascii_digit()).collect();
    let words: Vec<&str> = runs(char::is_alphabetic).collect();
    let on = |y: &str, m: Option<u8>, d: &str| {
        Day::new(year(y).filter(|_| y.len().is_multiple_of(2))?, m?, d.parse().ok()?).map(When::on)
    };
    let in_month = |y: &str, m: Option<u8>| When::months(year(y).filter(|_| y.len().is_multiple_of(2))?, m?, 1);
    let named = words.iter().rev().find_map(|word| month(word));
    let is_quarter = matches!(words[..], ["Q" | "q"]);
    match numbers[..] {
        [y, q] | [q, y] if is_quarter && y.len() == 4 => When::months(year(y)?, 3 * quarter(q)? - 2, 3),
        [y] if named.is_some() && (y.len() == 4 || text.starts_with(char::is_alphabetic)) => in_month(y, named),
        [y, d] if named.is_some() && y.len() == 4 => on(y, named, d),
        [d, y] if named.is_some() => on(y, named, d),
        _ if words.iter().any(|word| word.is_ascii() && !["Z", "UTC", "GMT"].contains(word)) => None,
        [y, m] | [m, y] if y.len() == 4 => in_month(y, month(m)),
        [y, m] if order == DateOrder::Ymd && !text.contains('.') => in_month(y, month(m)),
        [y, m, d] if y.len() == 4 => on(y, month(m), d),
        [a, b, c] => match order {
            DateOrder::Dmy => on(c, month(b), a),
            DateOrder::Mdy => on(c, month(a), b),
            DateOrder::Ymd => on(a, month(b), c).filter(|_| c.len() <= 2),
        },
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn readings(cell: &str) -> Vec<String> {
        let spell = |when: When| when.day.map_or(format!("{}+{}", when.month, when.months), |day| day.to_string());
        let mut found: Vec<String> = DateOrder::ALL.iter().filter_map(|&order| read(cell, order)).map(spell).collect();
        found.dedup();
        found
    }

    #[test]
    fn every_spelling_gives_the_same_day() {
        let cells = "1977-10-15|1977-10-15T23:30:00Z|1977-10-15 12:00:00 +10:00|1977.10.15 17:01:39|19771015|15101977|197710151200|15/10/1977|10/15/1977 1:30 PM|\
            15.10.77|15-Oct-77|15OCT1977|October 15th, 1977|15 oct. 1977|15 de octubre de 1977|02:34:28 15-Oct-1977|Sat Oct 15 10:00:00 1977|28413|28413,75|245764800|1977.789|1977年10月15日";
        cells.split('|').for_each(|cell| assert_eq!(readings(cell), ["1977-10-15"], "{cell}"));
        for cell in ["197710", "1977-10", "10/1977", "Oct 1977", "Oct-77", "77/10"] {
            assert_eq!(readings(cell), ["1977-10+1"], "{cell}");
        }
        assert_eq!([readings("1977Q4"), readings("1977")], [["1977-10+3"], ["1977-01+12"]]);
    }

    #[test]
    fn what_is_doubtful_has_several_readings_and_what_is_wrong_has_none() {
        assert_eq!(readings("03/04/05"), ["2005-04-03", "2005-03-04", "2003-04-05"]);
        let impossible = ["1977-02-30", "31/31/1977", "1977-10-15 25:00"];
        let not_dates = ["15-Oct", "1977.10", "12:30", "12.5", "S00123", "", "é:", "1e400", "-1977"];
        for cell in impossible.into_iter().chain(not_dates) {
            assert_eq!(readings(cell), [""; 0], "{cell}");
        }
    }
}
