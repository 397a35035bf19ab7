//! A project's scenarios: keeping them, reading the fields that they need, and running them.

use std::collections::BTreeMap;
use std::path::Path;

use super::fields::{self, Field, FieldTiming};
use super::{Edit, Project, Study, fitted, regions, zones};
use crate::analysis::what_if::{Changes, Closure, Outcome, Replacement, Scenario, WhatIf};
use crate::base::words::quoted;
use crate::base::{Monitor, Problem, Result};
use crate::data::Covariate;
use crate::model::Setup;
use crate::ocean::{Cell, Domain, Period, Redraw, Region, polygon};

impl Project {
    /// The index of the scenario in view, if there is any scenario.
    pub fn scenario_index(&self) -> Option<usize> {
        self.scenarios.len().checked_sub(1).map(|last| last.min(self.view.scenario))
    }

    pub fn scenario(&self) -> Option<&Scenario> {
        self.scenario_index().map(|i| &self.scenarios[i])
    }

    pub fn find_scenario(&self, name: &str) -> Result<usize> {
        self.scenarios.iter().position(|scenario| scenario.name == name.trim()).ok_or_else(|| {
            let names: Vec<String> = self.scenarios.iter().map(|scenario| quoted(&scenario.name)).collect();
            let remedy = match names.is_empty() {
                true => "Store one first, as with `tagdrift what-if --save`".into(),
                false => format!("Choose from {}", names.join(", ")),
            };
            Problem::new(format!("there is no scenario {}", quoted(name)), remedy)
        })
    }

    /// The months that the scenario in view follows.
    pub fn scenario_period(&self) -> Period {
        self.setup.period.lengthened(self.scenario().map_or(0, |scenario| scenario.later_months))
    }

    /// The edit that puts a scenario at an index, or with none given adds it. One with no name is given one.
    pub fn keeping_scenario(&self, index: Option<usize>, mut scenario: Scenario) -> Edit {
        if scenario.name.is_empty() {
            let mut names = (self.scenarios.len() + 1..).map(|number| format!("Scenario {number}"));
            scenario.name = names.find(|name| self.find_scenario(name).is_err()).unwrap_or_default();
        }
        let mut scenarios = self.scenarios.clone();
        match index.and_then(|index| scenarios.get_mut(index)) {
            Some(old) => *old = scenario,
            None => scenarios.push(scenario),
        }
        Edit::Scenarios(scenarios)
    }
}

pub(super) fn check_scenarios(scenarios: &[Scenario]) -> Result<()> {
    for (i, scenario) in scenarios.iter().enumerate() {
        if scenario.name.trim().is_empty() || scenarios[..i].iter().any(|other| other.name == scenario.name) {
            let cause = format!("the scenario's name {} is blank, or is that of another", quoted(&scenario.name));
            return Err(Problem::new(cause, "Give it a name of its own"));
        }
        scenario.check()?;
    }
    Ok(())
}

/// A closure of some cells. It keeps their outline, and not the fine one that a file may have given them.
fn closure_of(name: String, cells: &[Cell], domain: &Domain) -> Closure {
    let mut is_closed = vec![false; domain.grid.len()];
    cells.iter().for_each(|cell| is_closed[cell.0] = true);
    Closure { name, ..Closure::of(polygon::trace(&domain.grid, |cell| is_closed[cell.0])) }
}

pub fn closure_of_zone(zones: &Domain, zone: Region) -> Result<Closure> {
    Ok(closure_of(format!("zone {}", zones.region_name(zone)), &zones.cells_of(zone)?, zones))
}

/// A closure of all the areas in a file of regions, and the warnings about the file.
pub fn closure_in_file(study: &Study, path: &Path) -> Result<(Closure, Vec<Problem>)> {
    let domain = &study.project.setup.domain;
    let (Redraw::Zones(areas), warnings) = regions::import(path, domain)? else { unreachable!("a file gives zones") };
    let cells: Vec<Cell> = areas.iter().flat_map(|area| area.water(domain)).collect();
    Ok((closure_of(path.file_stem().unwrap_or_default().to_string_lossy().into(), &cells, domain), warnings))
}

/// The field that stands in for a covariate, read as that is, on the months of `period`.
fn read_replacement(study: &Study, replaced: &str, replacement: &Replacement, period: Period) -> Result<Covariate> {
    let mut field = study.field(&replacement.field)?.clone();
    if let Ok(&Field { log, smoothing, radius, .. }) = study.field(replaced) {
        field = Field { log, smoothing, radius, ..field };
    }
    let over = |period| Setup { period, ..study.project.setup.clone() };
    let Some(asked) = replacement.period else {
        return Ok(Covariate::clone(&*fields::read_field(study, &field, &over(period))?));
    };
    let in_scenario =
        |problem: Problem| Problem { cause: format!("for {}, {}", asked.name(), problem.cause), ..problem };
    let dated =
        fields::read_field(study, &Field { timing: FieldTiming::Dated, ..field }, &over(asked)).map_err(in_scenario)?;
    dated.as_every_year(asked, period).ok_or_else(|| {
        let cause = format!("{} lacks some month of the year, so it cannot stand for every year", asked.name());
        Problem::new(cause, "Give twelve months or more")
    })
}

/// Checks a scenario against the model, and reads what it needs.
pub fn prepare(study: &Study, scenario: &Scenario) -> Result<WhatIf> {
    scenario.check()?;
    let period = study.project.setup.period.lengthened(scenario.later_months);
    let read =
        |(name, replacement): (&String, _)| Ok((name.clone(), read_replacement(study, name, replacement, period)?));
    let replacements = scenario.replacements.iter().map(read).collect::<Result<BTreeMap<_, _>>>()?;
    WhatIf::new(&fitted::model(study)?, zones::sea_by_zone(study), scenario, replacements)
}

pub fn outcome(study: &Study, scenario: &Scenario) -> Result<Outcome> {
    prepare(study, scenario)?.run()
}

pub fn changes(study: &Study, scenario: &Scenario, monitor: Monitor) -> Result<Changes> {
    let mut changes = outcome(study, scenario)?.with_intervals(&*fitted::draws(study)?, monitor)?;
    changes.cautions.extend(fitted::doubt(study));
    Ok(changes)
}
