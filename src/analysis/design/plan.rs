//! Where, when and how many fish are to be tagged.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::words::{quoted, thousands};
use crate::base::{Problem, Result};
use crate::data::{GriddedRelease, Survey};
use crate::ocean::{Cell, Domain, Month, Period, Position};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Site {
    pub name: String,
    pub at: Position,
    /// Tags by month. A month with none is still one that a suggestion may use.
    pub releases: BTreeMap<Month, u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub name: String,
    /// The months in which tags are released and returns are collected.
    pub period: Period,
    pub sites: Vec<Site>,
    /// Reporting rates by a fleet's label, where they are not the truth's own.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub reporting: BTreeMap<String, f64>,
}

impl Site {
    pub fn tags(&self) -> u64 {
        self.releases.values().map(|&tags| u64::from(tags)).sum()
    }

    pub fn cell(&self, domain: &Domain) -> Result<Cell> {
        let site = || format!("the site {} at {}", quoted(&self.name), domain.grid.geometry.place_name(self.at));
        match domain.grid.cell_at(self.at) {
            Some(cell) if domain.is_water(cell) => Ok(cell),
            Some(_) => Err(Problem::new(format!("{} is on land", site()), "Move it to a cell at sea")),
            None => {
                let remedy = format!("Move it to within {}", domain.grid.extent_name());
                Err(Problem::new(format!("{} is outside the grid", site()), remedy))
            }
        }
    }
}

/// What is wrong with the name of one of several things, if anything.
fn check_name<'a>(kind: &str, name: &str, mut earlier: impl Iterator<Item = &'a String>) -> Result<()> {
    if name.trim().is_empty() || name.contains(char::is_control) {
        Err(Problem::new(format!("{} cannot be the name of a {kind}", quoted(name)), "Type a name on one line"))
    } else if earlier.any(|other| other == name) {
        Err(Problem::new(format!("two {kind}s are called {}", quoted(name)), "Give each a name of its own"))
    } else {
        Ok(())
    }
}

impl Plan {
    pub const MOST_TAGS: u32 = 10_000_000;
    const MOST_SITES: usize = 5000;

    pub fn new(name: &str, period: Period) -> Self {
        Self { name: name.into(), period, sites: vec![], reporting: BTreeMap::new() }
    }

    /// The releases that were really made, with a site for each cell.
    pub fn as_released(domain: &Domain, survey: &Survey) -> Self {
        let mut cells = BTreeMap::<Cell, BTreeMap<Month, u32>>::new();
        for release in &survey.releases {
            let tags = cells.entry(release.cell).or_default().entry(survey.period.month(release.month)).or_default();
            *tags = tags.saturating_add(release.tags.round() as u32);
        }
        let site = |(number, (cell, releases))| Site {
            name: format!("Site {number}"),
            at: domain.grid.centre(cell),
            releases,
        };
        Self { sites: (1..).zip(cells).map(site).collect(), ..Self::new("As released", survey.period) }
    }

    /// Checks what must hold for a plan to be stored. It may still be empty, or have a site that a new coast left dry.
    pub fn check(&self, earlier: &[Self]) -> Result<()> {
        check_name("plan", &self.name, earlier.iter().map(|plan| &plan.name))?;
        let refuse =
            |cause: &str, remedy| Err(Problem::new(format!("the plan {} {cause}", quoted(&self.name)), remedy));
        if self.period.len() == 0 {
            refuse("ends before it starts", "Put its first month first")
        } else if self.sites.len() > Self::MOST_SITES {
            refuse(&format!("has over {} sites", Self::MOST_SITES), "Merge some")
        } else if self.tags() > Self::MOST_TAGS.into() {
            refuse(&format!("has over {} tags", thousands(Self::MOST_TAGS.into())), "Release fewer")
        } else if !self.reporting.values().all(|rate| (0.0..=1.0).contains(rate)) {
            refuse("has a reporting rate that is no share", "Give one between 0 and 1")
        } else if !self.sites.iter().all(|site| site.at.lon.abs() <= 720.0 && site.at.lat.abs() <= 90.0) {
            refuse("has a site that is nowhere", "Give its longitude and latitude in degrees")
        } else {
            let earlier = |i: usize| self.sites[..i].iter().map(|site| &site.name);
            self.sites.iter().enumerate().try_for_each(|(i, site)| check_name("site", &site.name, earlier(i)))
        }
    }

    pub fn tags(&self) -> u64 {
        self.sites.iter().map(Site::tags).sum()
    }

    pub fn find_site(&self, name: &str) -> Result<usize> {
        self.sites.iter().position(|site| site.name == name).ok_or_else(|| {
            let cause = format!("the plan {} has no site {}", quoted(&self.name), quoted(name));
            Problem::new(cause, "Name one that `tagdrift plan` lists")
        })
    }

    /// The plan's releases: every site's months in turn, empty ones too.
    pub fn gridded_releases(&self, domain: &Domain) -> Result<Vec<GriddedRelease>> {
        let mut releases = Vec::new();
        for site in &self.sites {
            let cell = site.cell(domain)?;
            for (&month, &tags) in &site.releases {
                let Some(month) = self.period.index(month) else {
                    let (site, month, period) = (quoted(&site.name), month.short_name(), self.period.name());
                    let cause = format!("the site {site} releases tags in {month}, and the plan runs from {period}");
                    return Err(Problem::new(cause, "Move that release, or change the plan's months"));
                };
                releases.push(GriddedRelease { month, cell, tags: tags.into() });
            }
        }
        Ok(releases)
    }

    /// This plan with `total` tags dealt in proportion to `shares`, which are in the order of
    /// [`Self::gridded_releases`].
    pub fn dealt(&self, total: u32, shares: &[f64]) -> Self {
        let mut plan = self.clone();
        let whole = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let (mut so_far, mut dealt) = (0.0, 0);
        // Rounding the running sum keeps the total exact.
        for (tags, share) in plan.sites.iter_mut().flat_map(|site| site.releases.values_mut()).zip(shares) {
            so_far += share;
            *tags = (f64::from(total) * so_far / whole).round() as u32 - dealt;
            dealt += *tags;
        }
        plan
    }

    /// The tags of each release, in the order of [`Self::gridded_releases`].
    pub fn shares(&self) -> Vec<f64> {
        self.sites.iter().flat_map(|site| site.releases.values()).map(|&tags| tags.into()).collect()
    }

    /// This plan, moved in time to start in another month.
    pub fn starting_in(&self, first: Month) -> Self {
        let later = first - self.period.first;
        let mut plan = self.clone();
        plan.period = Period { first, last: self.period.last + later };
        for site in &mut plan.sites {
            site.releases = site.releases.iter().map(|(&month, &tags)| (month + later, tags)).collect();
        }
        plan
    }

    /// Adds a site with the last one's releases, or else with 500 tags in each quarter of the first year.
    pub fn add_site(&mut self, at: Position) {
        let quarterly = || self.period.months().take(12).step_by(3).map(|month| (month, 500)).collect();
        let releases =
            self.sites.last().filter(|site| site.tags() > 0).map_or_else(quarterly, |site| site.releases.clone());
        let mut names = (self.sites.len() + 1..).map(|number| format!("Site {number}"));
        let name = names.find(|name| self.find_site(name).is_err()).unwrap_or_default();
        self.sites.push(Site { name, at, releases });
    }
}
