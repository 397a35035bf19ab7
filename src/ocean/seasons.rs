//! The stretches of time within which movement stays the same.

use std::cmp::Reverse;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::month::{MONTH_NAMES, Month, Period};
use crate::base::words::quoted;
use crate::base::{Problem, Result};

/// A season's number, from 1. Those that recur come first, and then the dated ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Season(pub u16);

impl Season {
    pub fn from_index(index: usize) -> Self {
        Self(index as u16 + 1)
    }

    pub fn index(self) -> usize {
        usize::from(self.0) - 1
    }
}

impl fmt::Display for Season {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A season that happens once, such as an El Niño. Its months are taken from the seasons that recur.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dated {
    pub name: String,
    pub period: Period,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Seasons {
    /// The first month of each season that recurs. It lasts until another starts, round New Year if need be.
    pub starts: Vec<u8>,
    pub dated: Vec<Dated>,
}

impl Default for Seasons {
    /// Half-years from January and July.
    fn default() -> Self {
        Self::recurring(vec![1, 7])
    }
}

impl Seasons {
    pub fn recurring(starts: Vec<u8>) -> Self {
        Self { starts, dated: vec![] }
    }

    pub fn check(&self) -> Result<()> {
        let in_year =
            |cause: String| Err(Problem::new(cause, "Start each season in a month of its own, such as 1 and 7"));
        if self.starts.is_empty() {
            return in_year("there is no season".into());
        }
        for (i, start) in self.starts.iter().enumerate() {
            if !(1..=12).contains(start) {
                return in_year(format!("a season starts in month {start}, which is not between 1 and 12"));
            }
            if self.starts[..i].contains(start) {
                return in_year(format!("two seasons start in month {start}, so one would be empty"));
            }
        }
        for (i, Dated { name, period }) in self.dated.iter().enumerate() {
            if period.len() == 0 {
                let cause = format!("{} ends before it starts", quoted(name));
                return Err(Problem::new(cause, "Put its first month first"));
            }
            if let Some(other) = self.dated[..i].iter().find(|other| other.period.overlaps(*period)) {
                let cause =
                    format!("{} overlaps {}, and a month can have only one season", quoted(name), quoted(&other.name));
                return Err(Problem::new(cause, "Shorten or remove one of them"));
            }
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.starts.len() + self.dated.len()
    }

    pub fn all(&self) -> impl Iterator<Item = Season> + use<> {
        (0..self.len()).map(Season::from_index)
    }

    pub fn of(&self, month: Month) -> Season {
        let dated = self.dated.iter().position(|dated| dated.period.contains(month));
        dated.map_or_else(|| self.in_month_of_year(month.of_year()), |i| Season::from_index(self.starts.len() + i))
    }

    /// The season that recurs in a month.
    pub fn in_month_of_year(&self, month: u8) -> Season {
        Season::from_index((0..self.starts.len()).min_by_key(|&i| (month + 12 - self.starts[i]) % 12).unwrap_or(0))
    }

    pub fn dated(&self, season: Season) -> Option<&Dated> {
        self.dated.get(season.index().checked_sub(self.starts.len())?)
    }

    /// Makes one season of the months from `first` to `last`, round New Year if `last` is the earlier.
    pub fn draw(&mut self, first: u8, last: u8) {
        let after_first = |month: u8| (month + 12 - first) % 12;
        self.starts.retain(|&start| after_first(start) > after_first(last));
        self.starts.extend([first, last % 12 + 1]);
        self.starts.sort_unstable();
        self.starts.dedup();
    }

    /// Starts a season in a month, or joins the one that starts there to the one before, unless it is the only one.
    pub fn toggle_start(&mut self, month: u8) {
        if !self.starts.contains(&month) {
            self.starts.push(month);
            self.starts.sort_unstable();
        } else if self.starts.len() > 1 {
            self.starts.retain(|&start| start != month);
        }
    }

    pub fn add_dated(&mut self, period: Period) {
        self.dated.push(Dated { name: format!("Period {}", self.dated.len() + 1), period });
    }

    /// Moves a season's start by so many months, but leaves it and the one before at least a month.
    pub fn shift_start(&mut self, season: Season, months: i32) {
        for _ in 0..months.unsigned_abs() {
            let next = (i32::from(self.starts[season.index()]) + months.signum() - 1).rem_euclid(12) as u8 + 1;
            if self.starts.contains(&next) {
                return;
            }
            self.starts[season.index()] = next;
        }
    }

    /// What became of a season of `earlier` seasons: of those made mostly of its months, the one that has most.
    pub fn successor(&self, earlier: &Self, season: Season) -> Option<Season> {
        let shared = |old: Season, new: Season| match (earlier.dated(old), self.dated(new)) {
            // The name keeps track of a period that has been moved clear of its old months.
            (Some(a), Some(b)) => {
                2 * Period { first: a.period.first.max(b.period.first), last: a.period.last.min(b.period.last) }.len()
                    + usize::from(a.name == b.name)
            }
            _ => (1..=12).filter(|&m| (earlier.in_month_of_year(m), self.in_month_of_year(m)) == (old, new)).count(),
        };
        let is_heir = |&new: &Season| {
            shared(season, new) > 0 && earlier.all().min_by_key(|&old| Reverse(shared(old, new))) == Some(season)
        };
        self.all().filter(is_heir).min_by_key(|&new| Reverse(shared(season, new)))
    }

    /// "Jan–Jun", or a dated season's own name.
    pub fn name(&self, season: Season) -> String {
        if let Some(dated) = self.dated(season) {
            return dated.name.clone();
        }
        let first = usize::from(self.starts[season.index()]) - 1;
        let length = (1..=12).filter(|&month| self.in_month_of_year(month) == season).count();
        let short = |month: usize| &MONTH_NAMES[month % 12][..3];
        match length {
            1 => short(first).into(),
            12 => "All year".into(),
            _ => format!("{}–{}", short(first), short(first + length - 1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(seasons: &Seasons) -> Vec<String> {
        seasons.all().map(|season| seasons.name(season)).collect()
    }

    #[test]
    fn seasons_are_drawn_and_dragged_round_new_year() {
        let mut seasons = Seasons::default();
        seasons.draw(11, 2);
        assert_eq!(names(&seasons), ["Mar–Jun", "Jul–Oct", "Nov–Feb"]);
        seasons.shift_start(Season(1), -3);
        assert_eq!(names(&seasons), ["Dec–Jun", "Jul–Oct", "Nov"]);
        seasons.shift_start(Season(1), -5);
        assert_eq!(seasons.starts, [12, 7, 11], "a season cannot be squeezed to nothing");
        seasons.draw(4, 3);
        assert_eq!(names(&seasons), ["All year"]);
        for bad in [vec![], vec![0], vec![13], vec![3, 3]] {
            assert!(Seasons::recurring(bad).check().is_err());
        }
    }

    #[test]
    fn a_dated_season_takes_its_months_from_the_others() {
        let first = Month::new(1982, 5).unwrap();
        let nino = Dated { name: "El Niño".into(), period: Period { first, last: first + 13 } };
        let mut seasons = Seasons { dated: vec![nino.clone()], ..Seasons::default() };
        assert_eq!([-1, 0, 13, 14].map(|months| seasons.of(first + months).0), [1, 3, 3, 2]);
        let finer = Seasons { starts: vec![1, 4, 7], ..seasons.clone() };
        let successors = seasons.all().map(|season| finer.successor(&seasons, season).unwrap().0);
        assert_eq!(successors.collect::<Vec<_>>(), [1, 3, 4]);
        assert_eq!(seasons.successor(&finer, Season(2)), None);
        seasons.dated.push(nino);
        assert!(seasons.check().unwrap_err().cause.contains("overlaps"));
    }
}
