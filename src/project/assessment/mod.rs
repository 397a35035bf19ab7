//! What is handed to a stock assessment: its settings, the movement and the mixing, and the files.

mod movement;
mod tags;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::movement::movement_file;
pub use self::tags::{GrowthCurve, TagFile, fishery_key, tag_file};
use super::{Edit, Study, fitted, zones};
use crate::analysis::assessment::{Matrices, Mixing, MixingRule, Spread};
use crate::base::{Monitor, Problem, Result, choice};
use crate::formats::assessment::mfcl::LengthBins;
use crate::ocean::Month;

choice! {
    /// A program that assesses stocks.
    Program {
        Ss3 = ("ss3", "Stock Synthesis", "Version 3.30."),
        Mfcl = ("mfcl", "MULTIFAN-CL", "With the headings that FLR4MFCL reads."),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AssessmentSettings {
    /// The months in the assessment's step.
    pub step: usize,
    pub spread: Spread,
    pub mixing: MixingRule,
    /// For Stock Synthesis run with each step as a year. None if the steps are its seasons.
    pub running_steps: Option<RunningSteps>,
    /// MULTIFAN-CL has a matrix for each age class.
    pub age_classes: usize,
    /// None for bins that hold all the lengths.
    pub length_bins: Option<LengthBins>,
    /// None for the model's own curve, if it has one.
    pub growth: Option<GrowthCurve>,
    /// What stands for a length at release that is not known; and for the age, where no length and curve give one.
    pub usual_length: Option<f64>,
    pub usual_age: Option<u32>,
    /// The assessment's own numbers for fisheries, each named as by [`fishery_key`]. The rest take the next numbers.
    pub fisheries: BTreeMap<String, u32>,
}

/// The number of the first step of a calendar year, from which all the steps are counted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RunningSteps {
    pub year: i32,
    pub number: i32,
}

impl Default for AssessmentSettings {
    fn default() -> Self {
        let (spread, mixing, running_steps, length_bins, growth, usual_length, usual_age, fisheries) =
            Default::default();
        Self {
            step: 3,
            spread,
            mixing,
            running_steps,
            age_classes: 1,
            length_bins,
            growth,
            usual_length,
            usual_age,
            fisheries,
        }
    }
}

impl AssessmentSettings {
    pub const AGE_CLASSES: std::ops::RangeInclusive<usize> = 1..=400;
    pub const MOST_BINS: u32 = 2000;

    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub fn check(&self) -> Result<()> {
        self.mixing.check()?;
        let is_size = |value: f64| value > 0.0 && value < 1e5;
        let are_bins = |bins: LengthBins| {
            bins.first < 100_000 && is_size(bins.width.into()) && (1..=Self::MOST_BINS).contains(&bins.count)
        };
        let is_curve = |curve: GrowthCurve| {
            is_size(curve.asymptote) && (1e-3..100.0).contains(&curve.rate) && curve.origin.abs() < 100.0
        };
        let is_running =
            |steps: RunningSteps| Month::new(steps.year, 1).is_some() && steps.number.unsigned_abs() < 1_000_000;
        let (cause, remedy) = match () {
            () if !Matrices::STEPS.contains(&self.step) => {
                ("the step does not divide a year", "Choose 1, 2, 3, 4, 6 or 12 months")
            }
            () if !Self::AGE_CLASSES.contains(&self.age_classes) => {
                ("there cannot be so many age classes", "Give from 1 to 400")
            }
            () if !self.length_bins.is_none_or(are_bins) => {
                ("the length bins have no width, or are none or too many", "Give whole numbers such as 10,2,95")
            }
            () if !self.growth.is_none_or(is_curve) => (
                "the growth curve's length or rate is not above 0, or is vast",
                "Give the greatest length, and K for a year",
            ),
            () if !self.usual_length.is_none_or(is_size) || self.usual_age > Some(10_000) => {
                ("the usual length is not above 0, or it or the age is vast", "Give one such as 50")
            }
            () if !self.running_steps.is_none_or(is_running) => {
                ("the steps are not counted from a year and a number", "Give them as in 1950=13")
            }
            () if self.fisheries.values().any(|number| !(1..=100_000).contains(number)) => {
                ("a fishery's number is 0, or vast", "Number them from 1")
            }
            () => return Ok(()),
        };
        Err(Problem::new(cause, remedy))
    }
}

/// A file for an assessment, with what its reader must know.
pub struct Handover {
    pub text: String,
    pub cautions: Vec<Problem>,
}

pub fn matrices(study: &Study, monitor: Monitor) -> Result<Arc<Matrices>> {
    let AssessmentSettings { step, spread, .. } = study.project.assessment;
    let recipe = format!("matrices {:?} {}", (step, spread, &study.project.zones.own), fitted::recipe(study));
    study.memos.others.get(recipe, || {
        let mut found = Matrices::new(
            &fitted::model(study)?,
            &*fitted::draws(study)?,
            zones::sea_by_zone(study),
            step,
            spread,
            monitor,
        )?;
        found.cautions.extend(fitted::doubt(study));
        Ok(found)
    })
}

pub fn mixing(study: &Study, monitor: Monitor) -> Result<Arc<Mixing>> {
    let AssessmentSettings { spread, mixing: MixingRule { statistic, .. }, .. } = study.project.assessment;
    let recipe = format!("mixing {:?} {}", (statistic, spread, &study.project.zones.own), fitted::recipe(study));
    study.memos.others.get(recipe, || {
        let mut found = Mixing::new(&fitted::model(study)?, zones::sea_by_zone(study), spread, statistic, monitor)?;
        found.cautions.extend(match study.fitted() {
            Err(problem) => Some(problem),
            Ok(stored) if !stored.fit.converged() => {
                Some(Problem::new("the fit did not converge", "Follow its cautions, and fit again"))
            }
            Ok(_) => fitted::doubt(study),
        });
        Ok(found)
    })
}

/// The edit that gives the model each release group's mixing period.
pub fn taking_mixing_periods(study: &Study, mixing: &Mixing) -> Result<Edit> {
    let setup = &study.project.setup;
    if !setup.counts_returns() {
        let cause = "only cohorts that are fitted with effort take a mixing period for each group";
        return Err(Problem::new(cause, "Choose that engine, or give all the tags one period, as with --mixing-days"));
    }
    Ok(Edit::setup(setup, |setup| {
        setup.refinements.grouping.own_mixing = mixing.periods(study.project.assessment.mixing)
    }))
}

/// The first lines of a file's notes: what it is, and what it is of.
fn provenance(study: &Study, what: &str) -> Vec<String> {
    let project = &study.project;
    let zones = zones::sea_by_zone(study);
    let fit =
        study.current_fit().map_or("Not fitted".into(), |stored| format!("{}: {}", stored.name, stored.describe()));
    let mut lines = vec![
        format!("{what}, by Tagdrift {} from the project {}.", env!("CARGO_PKG_VERSION"), project.name),
        fit + ".",
    ];
    lines.extend(project.simulated.then(|| "The data are simulated.".into()));
    lines.extend(
        (1..)
            .zip(zones.regions.regions())
            .map(|(area, zone)| format!("Area {area} is zone {}", zones.region_name(zone))),
    );
    lines
}

fn caution_lines(cautions: &[Problem]) -> impl Iterator<Item = String> {
    cautions.iter().map(|caution| format!("Caution: {caution}"))
}
