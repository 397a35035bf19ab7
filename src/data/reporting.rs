//! Reporting rates that differ from a fleet's usual one, in some years or for the tags of one programme.

use serde::{Deserialize, Serialize};

use super::fleet::{Fleet, Seeding};
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::ocean::Period;

/// The recaptures that a rate is for. What it leaves out, it does not depend on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ReportingScope {
    /// The first and the last year of recapture.
    pub years: Option<[i32; 2]>,
    /// The tagging programme, in capitals.
    pub programme: Option<String>,
}

impl ReportingScope {
    fn holds(&self, year: i32, programme: Option<&str>) -> bool {
        self.years.is_none_or(|[first, last]| (first..=last).contains(&year))
            && self.programme.as_deref().is_none_or(|own| Some(own) == programme)
    }

    /// "2006 to 2008, RTTP"
    pub fn name(&self) -> String {
        let years = self.years.map(|[first, last]| match first == last {
            true => first.to_string(),
            false => format!("{first} to {last}"),
        });
        years.into_iter().chain(self.programme.clone()).collect::<Vec<_>>().join(", ")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpecialRate {
    pub scope: ReportingScope,
    pub rate: f64,
    /// A tag-seeding experiment, with which the rate is estimated.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seeding: Option<Seeding>,
}

impl Fleet {
    const MOST_SPECIAL_RATES: usize = 200;

    pub fn check_reporting(&self) -> Result<()> {
        let name = quoted(&self.file_name);
        let specials = &self.special_rates;
        let mut rates = specials.iter().map(|special| special.rate).chain([self.reporting_rate]);
        let is_backwards = |special: &SpecialRate| special.scope.years.is_some_and(|[first, last]| first > last);
        let (cause, remedy) = if let Some(rate) = rates.find(|rate| !(0.0..=1.0).contains(rate)) {
            (format!("the reporting rate of {name} is {rate}"), "Give a share between 0 and 1")
        } else if specials.iter().any(is_backwards) {
            (format!("a reporting rate of {name} is for years that run backwards"), "Put the earlier year first")
        } else if specials.len() > Self::MOST_SPECIAL_RATES {
            (format!("{name} has over {} reporting rates", Self::MOST_SPECIAL_RATES), "Let each cover more years")
        } else {
            return Ok(());
        };
        Err(Problem::new(cause, remedy))
    }

    /// The rate and the seeding experiment for a scope, which start as the fleet's usual rate if the scope is new.
    pub fn rate_for(&mut self, scope: ReportingScope) -> (&mut f64, &mut Option<Seeding>) {
        if scope == ReportingScope::default() {
            return (&mut self.reporting_rate, &mut self.seeding);
        }
        let index = self.special_rates.iter().position(|special| special.scope == scope).unwrap_or_else(|| {
            self.special_rates.push(SpecialRate { scope, rate: self.reporting_rate, seeding: None });
            self.special_rates.len() - 1
        });
        let special = &mut self.special_rates[index];
        (&mut special.rate, &mut special.seeding)
    }
}

/// One of a model's reporting rates.
pub struct ReportingRate {
    pub fleet: usize,
    /// Its place among the fleet's special rates, or none for the usual one.
    pub special: Option<usize>,
    pub rate: f64,
    pub seeding: Option<Seeding>,
}

/// Each fleet's usual rate, and then all the special ones.
pub fn reporting_rates(fleets: &[Fleet]) -> Vec<ReportingRate> {
    let mut rates = Vec::new();
    for (fleet, own) in fleets.iter().enumerate() {
        rates.push(ReportingRate { fleet, special: None, rate: own.reporting_rate, seeding: own.seeding });
    }
    for (fleet, own) in fleets.iter().enumerate() {
        for (i, &SpecialRate { rate, seeding, .. }) in own.special_rates.iter().enumerate() {
            rates.push(ReportingRate { fleet, special: Some(i), rate, seeding });
        }
    }
    rates
}

/// The programmes that any rate is for, in order. They are numbered from 1, and all other tags are of programme 0.
pub fn rated_programmes(fleets: &[Fleet]) -> Vec<&str> {
    let scopes = fleets.iter().flat_map(|fleet| &fleet.special_rates).map(|special| &special.scope);
    let names: std::collections::BTreeSet<&str> = scopes.filter_map(|scope| scope.programme.as_deref()).collect();
    names.into_iter().collect()
}

/// Which of [`reporting_rates`] holds for each programme, month and fleet.
pub struct RateIndex {
    pub fleets: usize,
    months: usize,
    indices: Vec<u32>,
}

impl RateIndex {
    /// A rate for a programme overrides one for all, and otherwise a later rate overrides an earlier.
    pub fn new(fleets: &[Fleet], period: Period) -> Self {
        let programmes = [None].into_iter().chain(rated_programmes(fleets).into_iter().map(Some));
        let mut indices = Vec::new();
        for (programme, month) in programmes.flat_map(|name| period.months().map(move |month| (name, month))) {
            let mut first = fleets.len();
            for (usual, fleet) in fleets.iter().enumerate() {
                let holding = (first..).zip(&fleet.special_rates);
                let holding = holding.filter(|(_, special)| special.scope.holds(month.year(), programme));
                let chosen = holding.max_by_key(|(_, special)| special.scope.programme.is_some());
                indices.push(chosen.map_or(usual, |(index, _)| index) as u32);
                first += fleet.special_rates.len();
            }
        }
        Self { fleets: fleets.len(), months: period.len(), indices }
    }

    /// A month after the last, as of a recapture within a late release's mixing period, has the last one's rate.
    pub fn of(&self, programme: usize, month: usize, fleet: usize) -> usize {
        let month = month.min(self.months - 1);
        self.indices[(programme * self.months + month) * self.fleets + fleet] as usize
    }
}
