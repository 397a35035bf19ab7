//! Equal steps of time: years, months, weeks or any number of days.

use serde::{Deserialize, Serialize};

use super::day::Day;
use super::month::{Month, Period};

const DAYS_PER_YEAR: f64 = 365.2425;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stride {
    Days(u16),
    Months(u16),
}

impl Stride {
    pub const NAMED: [(Self, &str); 5] = [
        (Self::Days(1), "day"),
        (Self::Days(7), "week"),
        (Self::Months(1), "month"),
        (Self::Months(3), "quarter"),
        (Self::Months(12), "year"),
    ];

    /// The mean length of a step, in days.
    pub fn days(self) -> f64 {
        match self {
            Self::Days(days) => days.into(),
            Self::Months(months) => f64::from(months) * DAYS_PER_YEAR / 12.0,
        }
    }

    pub fn noun(self) -> &'static str {
        Self::NAMED.iter().find(|(stride, _)| *stride == self).map_or("step", |(_, noun)| noun)
    }
}

impl std::str::FromStr for Stride {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let named = Self::NAMED.iter().find(|(_, noun)| *noun == text).map(|(stride, _)| *stride);
        let days = text.parse().ok().filter(|days| *days > 0).map(Self::Days);
        named.or(days).ok_or("write day, week, month, quarter, year, or a number of days")
    }
}

/// A run of equal steps. They are counted from 0, and go on beyond both ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calendar {
    first: Day,
    pub stride: Stride,
    pub len: usize,
}

impl Calendar {
    /// The calendar that covers a period. None outside the years that a date can have.
    pub fn covering(period: Period, stride: Stride) -> Option<Self> {
        let [first, last] = [period.first, period.last].map(|month| Day::new(month.year(), month.of_year(), 1));
        let calendar = Self { first: first?, stride, len: 0 };
        let end = Day::after_months(last?.month(), 0.999)?;
        Some(Self { len: (calendar.step_at(end.number()) + 1).max(0) as usize, ..calendar })
    }

    /// The calendar whose stride is the usual gap between some dates.
    pub fn fitted_to(days: impl IntoIterator<Item = Day>) -> Option<Self> {
        let mut days: Vec<f64> = days.into_iter().map(|day| day.number().floor()).collect();
        days.sort_by(f64::total_cmp);
        days.dedup();
        let mut gaps: Vec<f64> = days.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_by(f64::total_cmp);
        // The lower quartile, since what is missing only widens the gaps.
        let gap = gaps.get(gaps.len() / 4).copied().unwrap_or(DAYS_PER_YEAR);
        let earliest = Day::since_1970(*days.first()?)?;
        let months = (12.0 * gap / DAYS_PER_YEAR).round() as u16;
        let is_four_weekly = gaps.iter().all(|gap| gap % 28.0 == 0.0);
        let (stride, month) = match months {
            _ if gap < 27.0 || (is_four_weekly && months == 1) => (Stride::Days(gap as u16), None),
            10.. => (Stride::Months(12), Some(1)),
            _ => (Stride::Months(months), Some(earliest.month().of_year())),
        };
        let first = month.map_or(Some(earliest), |month| Day::new(earliest.month().year(), month, 1))?;
        let calendar = Self { first, stride, len: 0 };
        Some(Self { len: calendar.step_dated(Day::since_1970(*days.last()?)?) as usize + 1, ..calendar })
    }

    /// The calendar with only some of its steps.
    pub fn cut(self, steps: std::ops::Range<usize>) -> Self {
        Self { first: Day::since_1970(self.start(steps.start as i64)).unwrap_or(self.first), len: steps.len(), ..self }
    }

    fn month(self, step: i64, months: u16) -> Month {
        self.first.month() + (step.clamp(-100_000, 100_000) * i64::from(months.min(12))) as i32
    }

    /// When a step starts, in days since 1970.
    pub fn start(self, step: i64) -> f64 {
        let exact = match self.stride {
            Stride::Months(months) => Day::new(self.month(step, months).year(), self.month(step, months).of_year(), 1),
            Stride::Days(_) => None,
        };
        exact.map_or(self.first.number() + step as f64 * self.stride.days(), Day::number)
    }

    pub fn middle(self, step: i64) -> f64 {
        (self.start(step) + self.start(step + 1)) / 2.0
    }

    /// The step that holds a time.
    pub fn step_at(self, days: f64) -> i64 {
        match (self.stride, Day::since_1970(days)) {
            (Stride::Months(months), Some(day)) => (day.month() - self.first.month()).div_euclid(months.into()).into(),
            _ => ((days - self.first.number()) / self.stride.days()).floor() as i64,
        }
    }

    /// The step of a row with this date, which in a table of weeks may be a day early or late.
    pub fn step_dated(self, day: Day) -> i64 {
        let slack = if let Stride::Days(days) = self.stride { f64::from(days) / 2.0 } else { 0.0 };
        self.step_at(day.number().floor() + slack)
    }

    /// The steps whose middles are in one step of another calendar; if there are none, the one that holds its middle.
    pub fn steps_during(self, other: Self, step: i64) -> std::ops::Range<usize> {
        let first_after = |days: f64| self.step_at(days) + i64::from(self.middle(self.step_at(days)) < days);
        let [first, end] = [step, step + 1].map(|step| first_after(other.start(step)));
        let holding = self.step_at(other.middle(step));
        let ends = if first < end { [first, end] } else { [holding, holding + 1] };
        let [first, end] = ends.map(|step| step.clamp(0, self.len as i64) as usize);
        first..end
    }

    /// "1979", "1979-03" or "1979-03-12".
    pub fn name(self, step: i64) -> String {
        match self.stride {
            Stride::Months(12) => self.month(step, 12).year().to_string(),
            Stride::Months(months) => self.month(step, months).to_string(),
            Stride::Days(_) => Day::since_1970(self.start(step)).map(|day| day.to_string()).unwrap_or_default(),
        }
    }

    /// The year in which a step starts, with its fraction.
    pub fn year(self, step: f64) -> f64 {
        match self.stride {
            Stride::Months(months) => {
                let first = self.first.month();
                f64::from(first.year()) + (f64::from(first.of_year() - 1) + step * f64::from(months)) / 12.0
            }
            Stride::Days(days) => 1970.0 + (self.first.number() + step * f64::from(days)) / DAYS_PER_YEAR,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(dates: &[(i32, u8, u8)]) -> Calendar {
        Calendar::fitted_to(dates.iter().map(|&(year, month, day)| Day::new(year, month, day).unwrap())).unwrap()
    }

    #[test]
    fn the_stride_is_found_through_gaps_and_wandering_dates() {
        let weeks = [(1993, 1, 4), (1993, 1, 11), (1993, 1, 18), (1993, 1, 25), (1993, 2, 1), (1993, 2, 14)];
        for (dates, noun, len, last) in [
            (&[(1974, 1, 1), (1975, 1, 1), (1978, 1, 1)][..], "year", 5, "1978"),
            (&[(1974, 9, 20), (1975, 8, 30), (1976, 10, 2)], "year", 3, "1976"),
            (&[(2003, 1, 31), (2003, 2, 28), (2003, 3, 31), (2003, 6, 30)], "month", 6, "2003-06"),
            (&[(2003, 2, 15), (2003, 5, 15), (2003, 8, 15)], "quarter", 3, "2003-08"),
            (&weeks, "week", 7, "1993-02-15"),
        ] {
            let calendar = fitted(dates);
            let name = calendar.name(len as i64 - 1);
            assert_eq!((calendar.stride.noun(), calendar.len, name.as_str()), (noun, len, last));
        }
    }

    #[test]
    fn each_week_is_in_one_month_and_each_week_has_a_month() {
        let period = Period { first: Month::new(1993, 1).unwrap(), last: Month::new(1994, 12).unwrap() };
        let [weeks, months] =
            [Stride::Days(7), Stride::Months(1)].map(|stride| Calendar::covering(period, stride).unwrap());
        assert!((0..25).flat_map(|month| weeks.steps_during(months, month)).eq(0..weeks.len));
        assert_eq!([0, 4, -1].map(|week| months.steps_during(weeks, week)), [0..1, 1..2, 0..0]);
    }
}
