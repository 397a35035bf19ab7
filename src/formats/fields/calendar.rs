//! Times as the CF conventions count them (section 4.4), in each of their calendars.

use std::fmt;

use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::ocean::Month;

/// A date in whatever calendar its file has, so that February may have a 30th.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date {
    pub year: i32,
    pub month: u8,
    pub day: u8,
    pub second: u32,
}

impl Date {
    pub fn new(year: i32, month: u8, day: u8) -> Option<Self> {
        let is_valid = year.abs() <= 9999 && (1..=12).contains(&month) && (1..=31).contains(&day);
        is_valid.then_some(Self { year, month, day, second: 0 })
    }

    /// Whole months since the year 0.
    pub fn months(self) -> i32 {
        self.year * 12 + i32::from(self.month) - 1
    }

    /// Months since the year 0, with the day as a fraction of a 30-day month.
    pub fn in_months(self) -> f64 {
        f64::from(self.months()) + f64::from(self.day - 1) / 30.0
    }

    pub fn months_to(month: Month) -> i32 {
        month.year() * 12 + i32::from(month.of_year()) - 1
    }

    /// The date that is so many months after the start of the year 0, with months of 30 days.
    pub fn from_months(months: f64) -> Option<Self> {
        let whole = months.floor();
        let day = ((months - whole) * 30.0).min(29.0) as u8 + 1;
        (whole.abs() < 120_000.0)
            .then(|| Self::new((whole / 12.0).floor() as i32, whole.rem_euclid(12.0) as u8 + 1, day))?
    }

    /// The n-th day of a year, from 1.
    pub(super) fn in_year(year: i32, day: u16) -> Option<Self> {
        let calendar = CfCalendar::Gregorian;
        let date = calendar.date(calendar.day_number(Self::new(year, 1, 1)?) as f64 + f64::from(day) - 1.0)?;
        (date.year == year).then_some(date)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum CfCalendar {
    /// Julian until October 1582.
    Standard,
    Gregorian,
    Julian,
    /// So many days in every year.
    Fixed(i64),
}

impl CfCalendar {
    fn day_number(self, Date { year, month, day, .. }: Date) -> i64 {
        let (y, m, d) = (i64::from(year), i64::from(month), i64::from(day) - 1);
        // Counted from March, so that a leap day ends its year.
        let (y, since_march) = if m > 2 { (y, m - 3) } else { (y - 1, m + 9) };
        let in_year = (153 * since_march + 2) / 5 + d;
        match self {
            Self::Fixed(360) => 360 * y + 30 * since_march + d,
            Self::Fixed(days) => days * y + in_year,
            Self::Standard if (year, month, day) < (1582, 10, 15) => 365 * y + y.div_euclid(4) + in_year - 2,
            Self::Julian => 365 * y + y.div_euclid(4) + in_year,
            Self::Standard | Self::Gregorian => {
                365 * y + y.div_euclid(4) - y.div_euclid(100) + y.div_euclid(400) + in_year
            }
        }
    }

    /// The day number on which a month since the year 0 starts.
    fn start_of(self, months: i32) -> i64 {
        self.day_number(Date { year: months.div_euclid(12), month: months.rem_euclid(12) as u8 + 1, day: 1, second: 0 })
    }

    /// Months since the year 0, with a fraction.
    fn months(self, days: f64) -> Option<f64> {
        // A time stored in single precision, or as a fraction of a day, may fall just short of midnight.
        let days = Some((days * 86_400.0).round() / 86_400.0).filter(|days| days.abs() < 3.5e6)?;
        let year = if let Self::Fixed(days) = self { days as f64 } else { 365.25 };
        let month = ((days / year * 12.0) as i32 - 4..).find(|&month| self.start_of(month + 1) as f64 > days)?;
        let [start, end] = [month, month + 1].map(|month| self.start_of(month) as f64);
        Some(f64::from(month) + (days - start) / (end - start))
    }

    fn date(self, days: f64) -> Option<Date> {
        let month = self.months(days)?.floor();
        let seconds = ((days - self.start_of(month as i32) as f64) * 86_400.0).round() as u32;
        Some(Date { day: (seconds / 86_400) as u8 + 1, second: seconds % 86_400, ..Date::from_months(month)? })
    }
}

/// The days from 1900 to the start of a month, which is counted from the year 0.
pub fn days_since_1900(months: i32) -> f64 {
    (CfCalendar::Gregorian.start_of(months) - CfCalendar::Gregorian.start_of(1900 * 12)) as f64
}

#[derive(Clone, Copy)]
enum Unit {
    Days(f64),
    /// Files that count months or years mean those of the calendar, whatever the conventions say.
    Months(f64),
    /// CDO's "day as %Y%m%d.%f".
    Digits,
}

/// What the numbers on a time axis mean.
pub struct Clock {
    calendar: CfCalendar,
    unit: Unit,
    /// The day number that the axis counts from.
    epoch: f64,
}

impl Clock {
    pub fn is_time(units: &str) -> bool {
        units.to_lowercase().contains(" since") || units.starts_with("day as %Y%m%d")
    }

    pub fn new(units: &str, calendar: &str) -> Result<Self> {
        let calendar = match calendar.trim().to_lowercase().as_str() {
            "" | "standard" | "gregorian" | "utc" => CfCalendar::Standard,
            "proleptic_gregorian" | "tai" => CfCalendar::Gregorian,
            "julian" => CfCalendar::Julian,
            "noleap" | "no_leap" | "365_day" | "365_days" | "365" => CfCalendar::Fixed(365),
            "all_leap" | "366_day" => CfCalendar::Fixed(366),
            "360_day" | "360" => CfCalendar::Fixed(360),
            other => {
                let remedy = "Set the time's `calendar` to one of CF's, such as standard, noleap or 360_day";
                return Err(Problem::new(format!("the calendar {} is not known", quoted(other)), remedy));
            }
        };
        let parsed = || {
            let lower = units.to_lowercase();
            let Some((unit, epoch)) = lower.split_once(" since") else {
                return Some(Self { calendar, unit: Unit::Digits, epoch: 0.0 });
            };
            let unit = match unit.trim().trim_end_matches('s') {
                "nanosecond" => Unit::Days(1e-9 / 86_400.0),
                "microsecond" => Unit::Days(1e-6 / 86_400.0),
                "millisecond" | "msec" | "m" => Unit::Days(1e-3 / 86_400.0),
                "second" | "sec" | "" => Unit::Days(1.0 / 86_400.0),
                "minute" | "min" => Unit::Days(1.0 / 1440.0),
                "hour" | "hr" | "h" => Unit::Days(1.0 / 24.0),
                "day" | "d" => Unit::Days(1.0),
                "week" => Unit::Days(7.0),
                "month" => Unit::Months(1.0),
                "year" | "yr" | "common_year" => Unit::Months(12.0),
                _ => return None,
            };
            // Years before 1 are counted differently by different programs.
            let date = super::dates::year_first(epoch.trim()).filter(|_| !epoch.trim().starts_with('-'))?;
            let epoch = calendar.day_number(date) as f64 + f64::from(date.second) / 86_400.0 - zone(epoch);
            Some(Self { calendar, unit, epoch })
        };
        let cause = || format!("the time's units, {}, are not understood", quoted(units));
        parsed().ok_or_else(|| Problem::new(cause(), "Write them as in \"days since 1970-01-01\""))
    }

    /// Months since the year 0, with a fraction.
    pub fn months(&self, value: f64) -> Option<f64> {
        match self.unit {
            Unit::Days(days) => self.calendar.months(self.epoch + value * days),
            Unit::Months(months) => Some(self.calendar.months(self.epoch)? + value * months + 1e-5),
            Unit::Digits => self.calendar.months(self.calendar.day_number(self.date(value)?) as f64 + value.fract()),
        }
    }

    pub fn date(&self, value: f64) -> Option<Date> {
        match self.unit {
            Unit::Days(days) => self.calendar.date(self.epoch + value * days),
            Unit::Months(_) => Date::from_months(self.months(value)?),
            Unit::Digits => super::dates::year_first(&format!("{:08}", value as u64)),
        }
    }
}

/// The days by which an epoch such as "1992-10-8 15:15:42.5 -6:00" is ahead of Greenwich.
fn zone(epoch: &str) -> f64 {
    let offset = epoch.find(':').and_then(|time| Some(&epoch[time + epoch[time..].find(['+', '-'])?..])).unwrap_or("");
    let offset = offset.trim();
    let packed =
        offset.len().checked_sub(2).filter(|&hours| hours > 1).and_then(|hours| offset.split_at_checked(hours));
    let (hours, minutes) = offset.split_once(':').or(packed).unwrap_or((offset, ""));
    let [hours, minutes] = [hours, minutes].map(|digits| digits.trim().parse::<f64>().unwrap_or(0.0));
    (hours + minutes.copysign(hours) / 60.0) / 24.0
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The dates are those of the Python package cftime, but for months and years, which it does not count.
    #[test]
    fn times_are_read_in_every_calendar() {
        for (units, calendar, value, date) in [
            ("hours since 1-1-1 00:00:0.0", "", 17_067_072.0, "1948-01-01"),
            ("hours since 1-1-1 00:00:0.0", "proleptic_gregorian", 17_067_072.0, "1948-01-03"),
            ("seconds since 1970-01-01T00:00:00Z", "Gregorian", 951_782_400.0, "2000-02-29"),
            ("days since 1900-01-01", "julian", 59.0, "1900-02-29"),
            ("days since 1900-01-01", "standard", 59.0, "1900-03-01"),
            ("days since 1850-01-01", "noleap", 54_809.0, "2000-03-01"),
            ("days since 1850-01-01", "366_day", 54_959.0, "2000-02-29"),
            ("days since 1850-01-01", "360_day", 54_059.0, "2000-02-30"),
            ("days since 2000-01-01", "", -0.5, "1999-12-31"),
            ("hours since 2000-01-31 20:00 -6:00", "", 0.0, "2000-02-01"),
            ("hour since 0000-01-01 00:00:00", "", 1096.485, "0000-02-15"),
            ("months since 1955-01-01 00:00:00", "", 372.5, "1986-01-16"),
            ("years since 1990-1-1", "", 2.25, "1992-04-01"),
            ("day as %Y%m%d.%f", "", 19_821_215.5, "1982-12-15"),
        ] {
            let found = Clock::new(units, calendar).unwrap().date(value).unwrap();
            assert_eq!(found.to_string(), date, "{units} {calendar}");
        }
        assert!(Clock::new("days since the flood", "").is_err() && Clock::new("days since 2000-1-1", "lunar").is_err());
        let clock = Clock::new("days since 2000-1-1", "").unwrap();
        assert!([f64::NAN, 1e36, -1e300].iter().all(|&value| clock.date(value).is_none()));
    }
}
