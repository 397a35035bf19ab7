//! The zones that managers ask about. They need not be the model's regions, and changing them changes no fit.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Edit, Project, Study, fitted, regions};
use crate::analysis::zones::{MOST_MONTHS, ZoneOutcomes, check_zone_count};
use crate::base::words::quoted;
use crate::base::{Monitor, Problem, Result};

use crate::ocean::{Domain, Month, Redraw, Region, RegionMap, RegionStyle};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Zoning {
    /// The user's own zones, on the cells that the model had when they were made. None to use the model's regions.
    pub own: Option<Domain>,
    /// When the tags start. None for the model's first month.
    pub from: Option<Month>,
    /// The months after which the surviving tags are counted.
    pub after: usize,
}

impl Default for Zoning {
    fn default() -> Self {
        Self { own: None, from: None, after: 12 }
    }
}

impl Zoning {
    pub const AFTER: std::ops::RangeInclusive<usize> = 1..=MOST_MONTHS;

    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub fn check(&self) -> Result<()> {
        if !Self::AFTER.contains(&self.after) {
            let cause = format!("a zone's tags cannot be counted after {} months", self.after);
            return Err(Problem::new(cause, format!("Choose from 1 to {MOST_MONTHS}")));
        }
        self.own.as_ref().map_or(Ok(()), Domain::check)
    }
}

/// The model's sea, with the zones for its regions.
pub fn sea_by_zone(study: &Study) -> Domain {
    let Some(own) = &study.project.zones.own else { return study.project.setup.domain.clone() };
    laid_over_the_sea(study, Some(own))
}

/// Lays zones over the model's sea. The water that no zone holds becomes one more zone.
fn laid_over_the_sea(study: &Study, own: Option<&Domain>) -> Domain {
    let sea = &study.project.setup.domain;
    let nearest = own.map(Domain::nearest_water).unwrap_or_default();
    let rest = Region(own.and_then(|own| own.regions.regions().pop()).map_or(1, |last| last.0.saturating_add(1)));
    let zone = |cell| own.and_then(|own| own.regions.get(nearest[own.grid.cell_at(sea.grid.centre(cell))?.0]));

    let regions = RegionMap::from_fn(&sea.grid, |cell| sea.is_water(cell).then(|| zone(cell).unwrap_or(rest)));
    let mut looks = own.map(|own| own.looks.clone()).unwrap_or_default();
    // A name left on an unused number would pass to the next zone that is drawn.
    if regions.regions().contains(&rest) {
        let is_taken = looks.values().any(|look| look.name == "Elsewhere");
        looks.insert(
            rest,
            RegionStyle { name: if is_taken { "New sea" } else { "Elsewhere" }.into(), ..RegionStyle::default() },
        );
    }
    Domain { regions, looks, ..sea.clone() }
}

/// The edit that redraws the zones. The first zone is drawn on an empty sea.
pub fn rezoning(study: &Study, change: Redraw) -> Result<Edit> {
    let old = laid_over_the_sea(study, study.project.zones.own.as_ref());
    let new = old.redrawn(change)?;
    // A project that has too many already can still be cut down.
    if new.regions.regions().len() > old.regions.regions().len() {
        check_zone_count(&new)?;
    }
    Ok(Edit::Zones(Zoning { own: Some(new), ..study.project.zones }.into()))
}

/// The edit that imports a file's zones, and the warnings about the file.
pub fn importing_zones(study: &Study, path: &Path) -> Result<(Edit, Vec<Problem>)> {
    let (change, warnings) = regions::import(path, &study.project.setup.domain)?;
    Ok((rezoning(study, change).map_err(|problem| problem.in_file(path))?, warnings))
}

/// What becomes of the tags that start in each zone, at the project's parameters.
pub fn outcomes(study: &Study, monitor: Monitor) -> Result<Arc<ZoneOutcomes>> {
    let Project { setup, zones, .. } = &study.project;
    study.memos.others.get(format!("{zones:?} {}", fitted::recipe(study)), || {
        let from = zones.from.map_or(setup.period.first, |month| setup.period.nearest(month));
        ZoneOutcomes::new(
            &fitted::model(study)?,
            &*fitted::draws(study)?,
            sea_by_zone(study),
            (from, zones.after),
            monitor,
        )
    })
}

/// A zone by its number or its name.
pub fn find_zone(zones: &Domain, name: &str) -> Result<Region> {
    let all = zones.regions.regions();
    let is_it = |text: &str| text.to_lowercase() == name.trim().to_lowercase();
    let numbered = all.iter().find(|zone| is_it(&zone.to_string()) || is_it(&zones.region_name(**zone)));
    let named = || all.iter().find(|zone| zones.looks.get(zone).is_some_and(|look| is_it(&look.name)));
    numbered.or_else(named).copied().ok_or_else(|| {
        let names: Vec<String> = all.iter().map(|&zone| zones.region_name(zone)).collect();
        Problem::new(format!("there is no zone {}", quoted(name)), format!("Choose from {}", names.join(", ")))
    })
}
