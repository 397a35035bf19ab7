//! The zones that managers ask about. They need not be the model's regions, and changing them changes no fit.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::edit::Edit;
use super::study::Study;
use super::{fields, regions};
use crate::analysis::zones::{MOST_MONTHS, ZoneOutcomes};
use crate::base::{Monitor, Problem, Result};
use crate::model::ParameterLayout;
use crate::ocean::{Domain, Month, Redraw, Region, RegionMap, RegionStyle};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Zoning {
    /// On the cells that the model had when they were made. None for its regions.
    pub own: Option<Domain>,
    /// When the tags start. None for the model's first month.
    pub from: Option<Month>,
    /// The months after which those alive are counted.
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
        let wrong = || {
            Problem::new(
                format!("a zone's tags cannot be counted after {} months", self.after),
                format!("Choose from 1 to {MOST_MONTHS}"),
            )
        };
        if Self::AFTER.contains(&self.after) { self.own.as_ref().map_or(Ok(()), Domain::check) } else { Err(wrong()) }
    }
}

/// The model's sea, with the zones for its regions.
pub fn sea_by_zone(study: &Study) -> Domain {
    study
        .project
        .zones
        .own
        .as_ref()
        .map_or_else(|| study.project.setup.domain.clone(), |own| laid_over_the_sea(study, Some(own)))
}

/// What no zone holds is one more.
fn laid_over_the_sea(study: &Study, own: Option<&Domain>) -> Domain {
    let (sea, nearest) = (&study.project.setup.domain, own.map(Domain::nearest_water).unwrap_or_default());
    let rest = Region(own.and_then(|own| own.regions.regions().pop()).map_or(1, |last| last.0.saturating_add(1)));
    let zone = |cell| own.and_then(|own| own.regions.get(nearest[own.grid.cell_at(sea.grid.centre(cell))?.0]));
    let mut looks = own.map(|own| own.looks.clone()).unwrap_or_default();
    looks.insert(rest, RegionStyle { name: "Elsewhere".into(), ..RegionStyle::default() });
    Domain {
        regions: RegionMap::from_fn(&sea.grid, |cell| sea.is_water(cell).then(|| zone(cell).unwrap_or(rest))),
        looks,
        ..sea.clone()
    }
}

/// The edit that draws on the zones. The first is drawn on an empty sea.
pub fn rezoning(study: &Study, change: Redraw) -> Result<Edit> {
    let own = Some(laid_over_the_sea(study, study.project.zones.own.as_ref()).redrawn(change)?);
    Ok(Edit::Zones(Zoning { own, ..study.project.zones }.into()))
}

/// With what was doubtful in the file.
pub fn importing_zones(study: &Study, path: &Path) -> Result<(Edit, Vec<Problem>)> {
    let (change, warnings) = regions::import(path, &study.project.setup.domain)?;
    Ok((rezoning(study, change)?, warnings))
}

/// At the project's parameters.
pub fn outcomes(study: &Study, monitor: Monitor) -> Result<Arc<ZoneOutcomes>> {
    let (project, setup, fit) = (&study.project, &study.project.setup, study.current_fit());
    let recipe = format!(
        "{:?}",
        (setup, &project.parameters, fit.map(|stored| stored.number), &project.zones, project.fingerprint(setup))
    );
    study.memos.others.get(recipe, || {
        let table = ParameterLayout::new(setup).conform(&project.parameters);
        let from = project.zones.from.map_or(setup.period.first, |month| setup.period.nearest(month));
        ZoneOutcomes::new(
            (setup, &*fields::driven_survey(study)?, &table, fit.map(|stored| &stored.fit)),
            sea_by_zone(study),
            (from, project.zones.after),
            monitor,
        )
    })
}
