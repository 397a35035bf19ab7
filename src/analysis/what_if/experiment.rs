//! The same fish followed twice: under the real conditions, and under a scenario's.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::effort::fishing_under;
use super::sea::{Extrapolation, covariates_under};
use super::{Scenario, ZoneStart};
use crate::analysis::FittedModel;
use crate::analysis::following::{as_cohorts, spread_evenly};
use crate::base::words::{counted, quoted, thousands};
use crate::base::{Problem, Result};
use crate::data::{Covariate, Survey};
use crate::likelihood::{CohortEngine, Cohorts, Engine, Followed, ReleaseTiming};
use crate::model::{Formulas, Model, MovementModel, Parameters, Setup, cohort_engine};
use crate::ocean::{Cell, Domain, Region};

/// A scenario that has been checked against a model, and is ready to run.
pub struct WhatIf {
    pub scenario: Scenario,
    /// The model, over all the months that are followed.
    pub setup: Setup,
    pub table: Parameters,
    /// The fish, the fishing and the sea: of the baseline, and then of the scenario.
    pub surveys: [Arc<Survey>; 2],
    /// The model's sea, with the zones for its regions.
    pub zones: Domain,
    /// The cells of each closure.
    pub closed: Vec<Vec<Cell>>,
    /// The cells in which the fish's time is added up: all that are closed, or else the zone of their start.
    pub area: Vec<Cell>,
    pub extrapolations: Vec<Extrapolation>,
    cautions: Vec<Problem>,
}

/// A scenario at the model's own values.
pub struct Outcome {
    pub what_if: WhatIf,
    /// Under the baseline, and then under the scenario.
    pub followed: [Followed; 2],
    pub cautions: Vec<Problem>,
}

/// What follows the fish under one set of conditions, at any values of the parameters.
pub(super) struct Follower<'a> {
    what_if: &'a WhatIf,
    movement: MovementModel,
    formulas: Formulas,
    engine: CohortEngine,
}

impl Follower<'_> {
    /// None where the scheme is unstable.
    pub fn follow(&mut self, table: &Parameters) -> Option<Followed> {
        let WhatIf { setup, scenario, area, .. } = self.what_if;
        let mut vitals = self.formulas.at(table);
        if !setup.has_mortality() {
            vitals.natural.fill(0.0);
        }
        if !setup.has_mortality() || scenario.start.is_some() {
            vitals.kept = 1.0;
        }
        self.engine.set(self.movement.set(table), vitals);
        self.engine.is_stable().then(|| self.engine.follow(area)).filter(|followed| followed.alive_at_end.is_finite())
    }
}

impl WhatIf {
    /// `replacements` are on all the months that are followed, by the name of the covariate that each replaces.
    pub fn new(
        real: &FittedModel,
        zones: Domain,
        scenario: &Scenario,
        replacements: BTreeMap<String, Covariate>,
    ) -> Result<Self> {
        scenario.check()?;
        let model = real.run_on(scenario.later_months)?;
        let mut cautions = Vec::new();
        let closed =
            scenario.closures.iter().map(|closure| closure.cells(&model.setup.domain)).collect::<Result<Vec<_>>>()?;
        let fishing = fishing_under(scenario, &closed, &model.setup, &model.survey.fishing, &mut cautions)?;
        let (covariates, extrapolations) = covariates_under(scenario, replacements, &model, &mut cautions)?;
        let mut area = closed.concat();
        let FittedModel { mut setup, mut survey, table } = model;
        if let Some(ZoneStart { zone, month }) = scenario.start {
            let cells = cells_of(&zones, zone)?;
            cautions.extend(check_is_reached(real, &zones, zone)?);
            let outside = || {
                Problem::new(
                    format!("the scenario has no month {month}"),
                    format!("Choose one from {}", setup.period.name()),
                )
            };
            let releases =
                spread_evenly(&setup.domain, &cells, setup.period.index(month).ok_or_else(outside)?, ZoneStart::TAGS);
            let (fishing, covariates) = (survey.fishing.clone(), survey.covariates.clone());
            survey = Survey { releases, fishing, covariates, ..Survey::empty(setup.period) }.into();
            setup = as_cohorts(&setup);
            let grouping = &mut setup.refinements.grouping;
            (grouping.cohorts, grouping.mixing, setup.release_timing) = (Cohorts::Pooled, 0, ReleaseTiming::Start);
            grouping.own_mixing = Default::default();
            if area.is_empty() {
                area = cells;
            }
        } else if survey.releases.is_empty() {
            return Err(Problem::new("the model has no releases to follow", "Follow fish from a zone, as with --zone"));
        }
        area.sort_unstable();
        area.dedup();
        cautions.extend(limits(&setup, &survey, scenario));
        let changed = Survey { fishing, covariates, ..Survey::clone(&survey) }.into();
        let scenario = scenario.clone();
        Ok(Self { scenario, setup, table, surveys: [survey, changed], zones, closed, area, extrapolations, cautions })
    }

    /// Fish from a zone have their setup already, and start on the first of the month under any engine.
    fn as_cohorts(&self) -> Setup {
        if self.scenario.start.is_some() { self.setup.clone() } else { as_cohorts(&self.setup) }
    }

    /// Whether the fit's own engine takes the fish one release at a time.
    pub(super) fn follows_singly(&self) -> bool {
        self.setup.engine != Engine::Cohort && self.scenario.start.is_none()
    }

    /// Follows the baseline's fish, or with `arm` 1 the scenario's, in cohorts of some kind.
    pub(super) fn follower(&self, arm: usize, cohorts: Cohorts) -> Result<Follower<'_>> {
        let mut setup = self.as_cohorts();
        setup.refinements.grouping.cohorts = cohorts;
        let movement = MovementModel::of(&setup, &self.surveys[arm])?;
        let engine = cohort_engine(&setup, &self.surveys[arm], &movement, &self.area)?;
        Ok(Follower { what_if: self, movement, formulas: Formulas::new(&setup), engine })
    }

    pub(super) fn followed_as(&self, cohorts: Cohorts) -> Result<[Followed; 2]> {
        both(|arm| Ok(self.follower(arm, cohorts)?.follow(&self.table)))
    }

    /// Follows the fish as the fit itself does.
    pub fn run(self) -> Result<Outcome> {
        let Self { setup, surveys, table, area, .. } = &self;
        let followed = match self.follows_singly() {
            true => both(|arm| Ok(Model::new(setup, &surveys[arm])?.follow_singly(setup, &surveys[arm], table, area)))?,
            false => self.followed_as(setup.refinements.grouping.cohorts)?,
        };
        let beyond = self.extrapolations.iter().map(|own| own.caution(&followed[1].density));
        let cautions = beyond.chain(self.cautions.iter().cloned()).collect();
        Ok(Outcome { what_if: self, followed, cautions })
    }

    pub fn tags(&self) -> f64 {
        self.surveys[0].releases.iter().map(|release| release.tags).sum()
    }

    /// Which fish are followed, and what must not be read into them.
    pub fn subject(&self) -> String {
        let fish = match self.scenario.start {
            Some(ZoneStart { zone, month }) => {
                format!("spread evenly over zone {} in {}", self.zones.region_name(zone), month.name())
            }
            None => "that were really released".into(),
        };
        let repeats = match self.scenario.later_months {
            0 => String::new(),
            months => format!(" In the last {}, the data's last whole years repeat.", counted(months, "month")),
        };
        format!(
            "These are {} tagged fish {fish}, followed to {}. None is recruited, so this is not a forecast of the stock.{repeats}",
            thousands(self.tags()),
            self.setup.period.last.name(),
        )
    }
}

/// The baseline and the scenario, side by side.
fn both(follow: impl Fn(usize) -> Result<Option<Followed>> + Sync) -> Result<[Followed; 2]> {
    let finite = |arm| follow(arm)?.filter(|followed| followed.alive_at_end.is_finite()).ok_or_else(Model::not_finite);
    let (baseline, scenario) = rayon::join(|| finite(0), || finite(1));
    Ok([baseline?, scenario?])
}

fn cells_of(zones: &Domain, zone: Region) -> Result<Vec<Cell>> {
    zones
        .cells_of(zone)
        .map_err(|_| Problem::new(format!("there is no zone {zone}"), "Choose another, or follow the real releases"))
}

/// Refuses a zone in which no tag was seen, and where the model never puts one. Warns if it is only unseen.
fn check_is_reached(real: &FittedModel, zones: &Domain, zone: Region) -> Result<Option<Problem>> {
    if !real.unvisited(zones).contains(&zone) {
        return Ok(None);
    }
    let cells = cells_of(zones, zone)?;
    let mut most = 0.0;
    if !real.survey.releases.is_empty() {
        let of_releases = WhatIf::new(real, zones.clone(), &Scenario::default(), BTreeMap::new())?;
        let followed = of_releases.follower(0, Cohorts::Pooled)?.follow(&real.table).ok_or_else(Model::not_finite)?;
        let by_month = followed.density.outer_iter().map(|tags| cells.iter().map(|cell| tags[cell.0]).sum::<f32>());
        most = by_month.fold(most, f32::max);
    }
    let name = quoted(&zones.region_name(zone));
    if most < 1.0 {
        let cause = format!("no tag reaches the zone {name}, so the fit says nothing of its fish");
        return Err(Problem::new(cause, "Choose a zone in which tags were released or recaptured"));
    }
    let cause = format!("no tag was released or recaptured in the zone {name}");
    Ok(Some(Problem::new(cause, "Its fish are taken to move as the model has them, on no evidence from there")))
}

/// What the model itself keeps a scenario from changing.
fn limits(setup: &Setup, survey: &Survey, scenario: &Scenario) -> Vec<Problem> {
    let mut cautions = Vec::new();
    let mut warn = |cause: &str, remedy: &str| cautions.push(Problem::new(cause, remedy));
    let mixes_for_days =
        setup.engine != Engine::Cohort && scenario.start.is_none() && setup.treatment.filter.mixing_days > Some(0.0);
    if scenario.changes_fishing() && (mixes_for_days || setup.refinements.grouping.longest_mixing() > 0) {
        let cause = "the catches within the mixing period stay as they were, so the change is understated";
        warn(cause, "Follow fish from a zone, or use a fit with no mixing period");
    }
    let unexplained: u32 = setup
        .refinements
        .grouping
        .scored_partial(survey)
        .filter(|tag| !tag.usage.is_scored())
        .map(|tag| tag.count)
        .sum();
    if scenario.changes_fishing() && unexplained > 0 {
        let cause = format!(
            "the fishing behind {} has no effort, so it goes on as it did",
            counted(unexplained as usize, "recapture")
        );
        warn(&cause, "Those catches are in neither the baseline nor the scenario");
    }
    let fished = survey.months_fished();
    if scenario.later_months > 0 && fished.is_some_and(|fished| fished.len() < 12) {
        warn(
            "the effort covers under a year, so nobody fishes in some of the later months",
            "Add effort for a whole year",
        );
    }
    cautions
}
