//! A question of what if, as it is saved.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::base::words::{counted, quoted, round_number};
use crate::base::{Problem, Result};
use crate::ocean::polygon::Polygon;
use crate::ocean::{Cell, Domain, Extent, Geometry, MONTH_NAMES, Month, Period, Region};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scenario {
    pub name: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub closures: Vec<Closure>,
    /// Whether the effort that a closure displaces goes to where its fleet still fishes. Otherwise it is dropped.
    pub redistributes: bool,
    /// The factor on each fleet's effort, by the fleet's label.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub effort_factors: BTreeMap<String, f64>,
    /// What stands in for each covariate, and what is then added to it, by the covariate's name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub replacements: BTreeMap<String, Replacement>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub shifts: BTreeMap<String, f64>,
    /// The months that are followed after the model's last.
    pub later_months: usize,
    /// None to follow the real releases.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<ZoneStart>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Closure {
    pub name: String,
    /// A cell is closed if its centre is in any of these.
    pub polygons: Vec<Polygon>,
    /// The months of the year in which it is closed, from 1. With none it is closed in all.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub months: BTreeSet<u8>,
    /// None if it is always in force.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<Period>,
    /// The labels of the fleets to which it is closed. With none it is closed to all.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub fleets: BTreeSet<String>,
}

/// One of the project's fields, in the place of a covariate.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Replacement {
    pub field: String,
    /// The months of the field whose mean year is then every year. None to take it as the project does.
    pub period: Option<Period>,
    /// Whether its gaps may be filled, by its own rule.
    pub fills_gaps: bool,
}

/// Fish spread evenly over a zone.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ZoneStart {
    pub zone: Region,
    pub month: Month,
}

impl ZoneStart {
    pub const TAGS: f64 = 1000.0;
}

impl Closure {
    pub fn of(polygons: Vec<Polygon>) -> Self {
        Self { polygons, ..Self::default() }
    }

    pub fn holds_in(&self, month: Month) -> bool {
        (self.months.is_empty() || self.months.contains(&month.of_year()))
            && self.period.is_none_or(|period| period.contains(month))
    }

    pub fn applies_to(&self, fleet: &str) -> bool {
        self.fleets.is_empty() || self.fleets.contains(fleet)
    }

    /// The water cells that it closes, in order.
    pub fn cells(&self, domain: &Domain) -> Result<Vec<Cell>> {
        let mut cells: Vec<Cell> = self.polygons.iter().flat_map(|polygon| polygon.cells(&domain.grid)).collect();
        let holds_land = !cells.is_empty();
        cells.retain(|&cell| domain.is_water(cell));
        cells.sort_unstable();
        cells.dedup();
        let place = self.place(domain.grid.geometry);
        match () {
            () if !cells.is_empty() => Ok(cells),
            () if holds_land => {
                Err(Problem::new(format!("the closure {place} is all on land"), "Put it over the model's sea"))
            }
            () => Err(Problem::new(
                format!("the closure {place} holds the centre of no cell"),
                format!("Make it larger, or put it within {}", domain.grid.extent_name()),
            )),
        }
    }

    /// Its name, or else the box round it.
    pub fn place(&self, geometry: Geometry) -> String {
        let corners = self.polygons.iter().flat_map(|polygon| polygon.outline.iter().copied());
        match Extent::around(corners).filter(|_| self.name.is_empty()) {
            Some(extent) => format!("at {}", geometry.extent_name(extent)),
            None => quoted(&self.name),
        }
    }

    fn describe(&self, geometry: Geometry) -> String {
        let listed =
            |word: &str, items: Vec<&str>| (!items.is_empty()).then(|| format!(" {word} {}", items.join(", ")));
        let parts = [
            listed("to", self.fleets.iter().map(String::as_str).collect()),
            listed("in", self.months.iter().map(|&month| &MONTH_NAMES[usize::from(month) - 1][..3]).collect()),
            self.period.map(|period| format!(" from {}", period.name())),
        ];
        format!("the area {} is closed{}", self.place(geometry), parts.into_iter().flatten().collect::<String>())
    }

    fn check(&self) -> Result<()> {
        let mut corners = self.polygons.iter().flat_map(Polygon::rings).flatten();
        let (cause, remedy) = match () {
            () if self.polygons.is_empty()
                || self.polygons.iter().flat_map(Polygon::rings).any(|ring| ring.len() < 3) =>
            {
                ("a closure has under three corners", "Draw it again")
            }
            () if !corners.all(|at| at.lon.abs() <= 1080.0 && at.lat.abs() <= 1080.0) => {
                ("a corner of a closure is not a place", "Draw it again")
            }
            () if !self.months.iter().all(|month| (1..=12).contains(month)) => {
                ("a closure has a month of the year that is not from 1 to 12", "Give months such as 7,8,9")
            }
            () if self.period.is_some_and(|period| period.first > period.last) => {
                ("a closure ends before it begins", "Swap its first and last months")
            }
            () => return Ok(()),
        };
        Err(Problem::new(cause, remedy))
    }
}

impl Scenario {
    pub const LATER_MONTHS: std::ops::RangeInclusive<usize> = 0..=600;
    pub const MOST_EFFORT_FACTOR: f64 = 1000.0;

    pub fn changes_fishing(&self) -> bool {
        !self.closures.is_empty() || !self.effort_factors.is_empty()
    }

    pub fn changes_sea(&self) -> bool {
        !self.shifts.is_empty() || !self.replacements.is_empty()
    }

    /// What differs from the baseline, as clauses.
    pub fn describe(&self, geometry: Geometry) -> Vec<String> {
        let mut clauses: Vec<String> = self.closures.iter().map(|closure| closure.describe(geometry)).collect();
        if !self.closures.is_empty() {
            let fate = if self.redistributes { "moves to where its fleet still fishes" } else { "is dropped" };
            clauses.push(format!("the effort there {fate}"));
        }
        for (fleet, &factor) in &self.effort_factors {
            clauses.push(format!("{fleet} fishes {} times as much", round_number(factor)));
        }
        for (name, Replacement { field, period, .. }) in &self.replacements {
            let when = period.map(|period| format!(" of {}, in every year", period.name())).unwrap_or_default();
            clauses.push(match (field == name, period) {
                (true, None) => format!("the field {name} is as it was"),
                (true, Some(_)) => format!("the field {name} is that{when}"),
                (false, _) => format!("the field {name} is replaced by {field}{when}"),
            });
        }
        for (name, &shift) in &self.shifts {
            let way = if shift < 0.0 { "lower" } else { "higher" };
            clauses.push(format!("the field {name} is {} {way}", round_number(shift.abs())));
        }
        if clauses.is_empty() {
            clauses.push("nothing is changed".into());
        }
        clauses
    }

    pub fn check(&self) -> Result<()> {
        self.closures.iter().try_for_each(Closure::check)?;
        let is_period = |period: Period| (1..=2400).contains(&period.len());
        let (cause, remedy) = match () {
            () if !self.effort_factors.values().all(|factor| (0.0..=Self::MOST_EFFORT_FACTOR).contains(factor)) => {
                ("a fleet's effort cannot be scaled so".into(), "Give a factor from 0, which removes it, to 1000")
            }
            () if !self.shifts.values().all(|shift| shift.abs() < 1e30) => {
                ("a field's shift is not a number of ordinary size".into(), "Give one in the field's unit, such as 1.5")
            }
            () if !self.replacements.values().filter_map(|replacement| replacement.period).all(is_period) => (
                "a replacement's months run backwards, or for over 200 years".into(),
                "Give its first month and then its last",
            ),
            () if !Self::LATER_MONTHS.contains(&self.later_months) => {
                (format!("a scenario cannot run on for {}", counted(self.later_months, "month")), "Ask for 600 at most")
            }
            () => return Ok(()),
        };
        Err(Problem::new(cause, remedy))
    }
}
