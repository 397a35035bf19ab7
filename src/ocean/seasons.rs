//! The parts of the year within which movement stays the same.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{MONTH_NAMES, Month};

/// A season's number, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Season(pub u16);

impl Season {
    pub fn index(self) -> usize {
        usize::from(self.0) - 1
    }
}

impl fmt::Display for Season {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The first month of each season. A season lasts until another starts, round New Year if need be.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<u8>", into = "Vec<u8>")]
pub struct Seasons {
    starts: Vec<u8>,
}

impl Seasons {
    pub fn len(&self) -> usize {
        self.starts.len()
    }

    pub fn all(&self) -> impl Iterator<Item = Season> + use<> {
        (1..=self.len() as u16).map(Season)
    }

    pub fn starts(&self) -> &[u8] {
        &self.starts
    }

    pub fn of(&self, month: Month) -> Season {
        self.in_month_of_year(month.of_year())
    }

    pub fn in_month_of_year(&self, month: u8) -> Season {
        let since_start = |season: &Season| (month + 12 - self.starts[season.index()]) % 12;
        self.all().min_by_key(since_start).unwrap_or(Season(1))
    }

    /// "Jan–Jun"
    pub fn name(&self, season: Season) -> String {
        let first = usize::from(self.starts[season.index()]) - 1;
        let length = (1..=12).filter(|&month| self.in_month_of_year(month) == season).count();
        let short = |month: usize| &MONTH_NAMES[month % 12][..3];
        match length {
            1 => short(first).into(),
            12 => "all year".into(),
            _ => format!("{}–{}", short(first), short(first + length - 1)),
        }
    }
}

impl Default for Seasons {
    /// Half-years from January and July.
    fn default() -> Self {
        Self { starts: vec![1, 7] }
    }
}

impl TryFrom<Vec<u8>> for Seasons {
    type Error = String;

    fn try_from(starts: Vec<u8>) -> Result<Self, String> {
        for (i, start) in starts.iter().enumerate() {
            if !(1..=12).contains(start) {
                return Err(format!("a season starts in month {start}, which is not between 1 and 12"));
            }
            if starts[..i].contains(start) {
                return Err(format!("two seasons start in month {start}"));
            }
        }
        if starts.is_empty() { Err("there is no season".into()) } else { Ok(Self { starts }) }
    }
}

impl From<Seasons> for Vec<u8> {
    fn from(seasons: Seasons) -> Self {
        seasons.starts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_season_wraps_round_new_year() {
        let seasons = Seasons::try_from(vec![11, 5]).unwrap();
        let numbers: Vec<u16> = (1..=12).map(|month| seasons.in_month_of_year(month).0).collect();
        assert_eq!(numbers, [1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 1, 1]);
        assert_eq!(seasons.name(Season(1)), "Nov–Apr");
        for bad in [vec![], vec![0], vec![13], vec![3, 3]] {
            assert!(Seasons::try_from(bad).is_err());
        }
    }
}
