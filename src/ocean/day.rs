//! A date, with any time of day.

use std::fmt;

use super::month::Month;

const JULIAN_DAY_OF_1970: i32 = 2_440_588;

/// A time in days since the start of 1970, between the years 1800 and 2200.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Day(f64);

impl Day {
    pub fn new(year: i32, month: u8, day: u8) -> Option<Self> {
        let date = time::Date::from_calendar_date(year, month.try_into().ok()?, day).ok()?;
        Self::since_1970((date.to_julian_day() - JULIAN_DAY_OF_1970).into())
    }

    pub fn since_1970(days: f64) -> Option<Self> {
        (-62_091.0..84_006.0).contains(&days).then_some(Self(days))
    }

    pub fn number(self) -> f64 {
        self.0
    }

    /// The time a share of the way through the same day.
    pub fn at(self, time: f64) -> Option<Self> {
        Self::since_1970(self.0.floor() + time)
    }

    /// The days since an earlier time: whole days, unless both have a time of day, since a date alone is not midnight.
    pub fn days_after(self, earlier: Self) -> f64 {
        let has_times = self.0.fract() != 0.0 && earlier.0.fract() != 0.0;
        if has_times { self.0 - earlier.0 } else { self.0.floor() - earlier.0.floor() }
    }

    fn date(self) -> time::Date {
        time::Date::from_julian_day(self.0.floor() as i32 + JULIAN_DAY_OF_1970).expect("every day is within its years")
    }

    pub fn month(self) -> Month {
        Month::new(self.date().year(), self.date().month().into()).expect("every day is within its years")
    }

    /// The start of a month and its length in days.
    fn bounds(month: Month) -> Option<(f64, f64)> {
        let [start, end] = [month, month + 1].map(|month| Self::new(month.year(), month.of_year(), 1));
        Some((start?.0, end.map_or(31.0, |end| end.0 - start.map_or(0.0, Self::number))))
    }

    /// The months since the start of `first`. Every month counts as 1, however many days it has.
    pub fn months_since(self, first: Month) -> f64 {
        let (start, length) = Self::bounds(self.month()).expect("every day is within its years");
        f64::from(self.month() - first) + (self.0 - start) / length
    }

    /// How far through its month this time is. A date alone stands for its midday.
    pub fn share_of_month(self) -> f64 {
        let timed = if self.0.fract() == 0.0 { Self(self.0 + 0.5) } else { self };
        timed.months_since(self.month())
    }

    /// The reverse of [`Self::months_since`].
    pub fn after_months(first: Month, months: f64) -> Option<Self> {
        let (start, length) = Self::bounds(first + Some(months).filter(|months| months.abs() < 1e4)?.floor() as i32)?;
        Self::since_1970(start + (months - months.floor()) * length)
    }

    pub fn of_month(self) -> u8 {
        self.date().day()
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:02}", self.month(), self.of_month())
    }
}
