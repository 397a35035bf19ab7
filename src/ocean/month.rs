//! The calendar, a month at a time.

use std::fmt;
use std::ops::{Add, Sub};

use serde::{Deserialize, Serialize};

use crate::base::Problem;
use crate::base::words::quoted;

pub const MONTH_NAMES: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// A month of a given year, written `1977-10`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Month(i32);

impl Month {
    /// What month 0 is shown as, where data on a plane count their time in months.
    pub const ZERO: Self = Self(2000 * 12);

    /// `month` runs from 1 to 12, and `year` has four digits.
    pub fn new(year: i32, month: u8) -> Option<Self> {
        ((1000..=9999).contains(&year) && (1..=12).contains(&month)).then(|| Self(year * 12 + i32::from(month) - 1))
    }

    pub fn year(self) -> i32 {
        self.0.div_euclid(12)
    }

    /// The month of the year, from 1 for January.
    pub fn of_year(self) -> u8 {
        self.0.rem_euclid(12) as u8 + 1
    }

    /// "October 1977"
    pub fn name(self) -> String {
        format!("{} {}", MONTH_NAMES[usize::from(self.of_year()) - 1], self.year())
    }

    /// "Oct 1977"
    pub fn short_name(self) -> String {
        format!("{} {}", &MONTH_NAMES[usize::from(self.of_year()) - 1][..3], self.year())
    }
}

impl Add<i32> for Month {
    type Output = Self;

    fn add(self, months: i32) -> Self {
        Self(self.0 + months)
    }
}

impl Sub for Month {
    type Output = i32;

    fn sub(self, earlier: Self) -> i32 {
        self.0 - earlier.0
    }
}

impl fmt::Display for Month {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:02}", self.year(), self.of_year())
    }
}

impl std::str::FromStr for Month {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parsed =
            text.split_once(['-', '/']).and_then(|(year, month)| Self::new(year.parse().ok()?, month.parse().ok()?));
        parsed.ok_or_else(|| format!("{text:?} is not a month such as 1977-10"))
    }
}

impl TryFrom<String> for Month {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Month> for String {
    fn from(month: Month) -> Self {
        month.to_string()
    }
}

/// A run of months, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Period {
    pub first: Month,
    pub last: Month,
}

impl Period {
    pub fn single(month: Month) -> Self {
        Self { first: month, last: month }
    }

    /// The shortest period that holds all of `months`.
    pub fn spanning(months: impl IntoIterator<Item = Month>) -> Option<Self> {
        let widen = |a: Self, b: Self| Self { first: a.first.min(b.first), last: a.last.max(b.last) };
        months.into_iter().map(Self::single).reduce(widen)
    }

    pub fn len(self) -> usize {
        (self.last - self.first + 1).max(0) as usize
    }

    pub fn contains(self, month: Month) -> bool {
        (self.first..=self.last).contains(&month)
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.first <= other.last && other.first <= self.last
    }

    /// How many months after the first `month` comes, if it is in the period.
    pub fn index(self, month: Month) -> Option<usize> {
        self.contains(month).then(|| (month - self.first) as usize)
    }

    /// The month of the period that is nearest to `month`.
    pub fn nearest(self, month: Month) -> Month {
        month.min(self.last).max(self.first)
    }

    pub fn month(self, index: usize) -> Month {
        self.first + index as i32
    }

    /// A year such as 1998, or a first and a last month.
    pub fn of_year_or_months(text: &str) -> crate::base::Result<Self> {
        let period = match text.split([',', ' ']).filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
            [year] => {
                year.parse().ok().and_then(|year| Month::new(year, 1)).map(|first| Self { first, last: first + 11 })
            }
            [first, last] => first.parse().ok().zip(last.parse().ok()).map(|(first, last)| Self { first, last }),
            _ => None,
        };
        period.ok_or_else(|| {
            Problem::new(format!("{} is no time", quoted(text)), "Write a year, or months as in 1997-06,1998-05")
        })
    }

    /// The period with so many months more at its end.
    pub fn lengthened(self, months: usize) -> Self {
        Self { last: self.last + months as i32, ..self }
    }

    /// The month here that stands for any month. Beyond the period its last whole years repeat, which keeps the seasons.
    pub fn standing_for(self, month: Month) -> Option<Month> {
        let cycle = 12 * (self.len() as i32 / 12).max(1);
        let repeated = self.last + -(self.last - month).rem_euclid(cycle);
        [month, repeated].into_iter().find(|&month| self.contains(month))
    }

    pub fn months(self) -> impl Iterator<Item = Month> {
        (0..self.len()).map(move |index| self.month(index))
    }

    pub fn name(self) -> String {
        match self.len() {
            1 => self.first.name(),
            _ => format!("{} to {}", self.first.short_name(), self.last.short_name()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn months_count_across_new_year() {
        let period = Period { first: "1977-10".parse().unwrap(), last: "1982-08".parse().unwrap() };
        assert_eq!(period.len(), 59);
        assert_eq!(period.month(3).to_string(), "1978-01");
        assert_eq!(period.index(period.last + 1), None);
        assert!("1977-13".parse::<Month>().is_err());
    }
}
