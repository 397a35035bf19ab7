//! What a project file holds.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::assessment::AssessmentSettings;
use super::design::Design;
use super::fields::Field;
use super::source::{self, Source, SourceRole};
use super::stock::StockSettings;
use super::view_state::ViewState;
use super::what_if::check_scenarios;
use super::zones::Zoning;
use crate::analysis::design::Batch;
use crate::analysis::diagnostics::Profile;
use crate::analysis::what_if::Scenario;
use crate::analysis::{Fit, HeldOut};
use crate::base::{Problem, Result};
use crate::model::{ParameterKey, ParameterLayout, Parameters, Setup};

/// The version of the file format that this program writes.
pub const FORMAT: u32 = 3;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Project {
    pub format: u32,
    pub name: String,
    /// Whether the data came from a model. Every figure then says so.
    pub simulated: bool,
    pub sources: Vec<Source>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<Field>,
    pub setup: Setup,
    /// What the maps show, and where a fit starts.
    pub parameters: Parameters,
    /// The fit that the parameters last came from. They may have been changed since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub based_on: Option<FitNumber>,
    pub view: ViewState,
    /// The stored fits, oldest first.
    pub fits: Vec<Arc<StoredFit>>,
    /// How many fits there have been, deleted ones included, so that a number is never used again.
    pub fits_made: u32,
    #[serde(default, skip_serializing_if = "Design::is_default")]
    pub design: Design,
    /// The design's replicates, oldest first. They are results, which no undo takes away.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub batches: Vec<Arc<Batch>>,
    #[serde(default, skip_serializing_if = "StockSettings::is_default")]
    pub stock: StockSettings,
    #[serde(default, skip_serializing_if = "Zoning::is_default")]
    pub zones: Zoning,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scenarios: Vec<Scenario>,
    #[serde(default, skip_serializing_if = "AssessmentSettings::is_default")]
    pub assessment: AssessmentSettings,
    /// The findings that have been looked at and let stand: each one's id, with its text for a reader of the file.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub dismissed: BTreeMap<String, String>,
}

/// A fit's number, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FitNumber(pub u32);

/// A fit, with all that is needed to say what it was a fit of.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredFit {
    pub number: FitNumber,
    pub name: String,
    /// The fingerprint of the data files, and of the fields that it used, at the time.
    pub data: String,
    /// The fingerprint of the releases and counts that it was fitted to. Only fits that share it can be ranked.
    pub counts: String,
    pub setup: Setup,
    pub fit: Fit,
    pub held_out: Option<HeldOut>,
    pub profiles: Vec<Profile>,
}

impl StoredFit {
    pub fn parameters(&self) -> Parameters {
        self.fit.parameters(&self.setup)
    }

    /// The profile of a parameter, or of one that is tied to it.
    pub fn profile(&self, key: ParameterKey) -> Option<&Profile> {
        let layout = ParameterLayout::new(&self.setup);
        let group = layout.groups.iter().find(|group| group.members.contains(&key))?;
        self.profiles.iter().find(|profile| profile.key == group.whole.key)
    }

    fn check(&self) -> Result<()> {
        self.setup.check()?;
        let fail = |cause: &str| Err(Problem::new(cause, "Undo the change, or delete that fit"));
        let keys = ParameterLayout::new(&self.setup).parameters.into_iter().map(|parameter| parameter.key);
        let is_whole = |member: &Vec<f64>| member.len() == self.fit.estimates.len();
        if !(keys.eq(self.fit.estimates.iter().map(|estimate| estimate.key)) && self.fit.members.iter().all(is_whole)) {
            return fail("its estimates do not match its settings");
        }
        let mut widths = self.fit.estimated_widths.iter().map(|(_, width)| *width).chain([self.fit.prior_width]);
        if let Some(width) = widths.find(|width| !(1e-6..=1e6).contains(width)) {
            return fail(&format!("the prior's width is {width}"));
        }
        self.fit.schooling.iter().try_for_each(|schooling| schooling.check())?;
        let mut errors = self.fit.estimates.iter().flat_map(|estimate| [estimate.se, estimate.model_se]).flatten();
        let thresholds = self.profiles.iter().filter_map(|profile| profile.threshold);
        let degrees = self.fit.estimates.iter().filter_map(|estimate| estimate.degrees);
        let mut factors = degrees.chain(thresholds).chain(self.fit.design_effect);
        if !(self.numbers().all(|number| number.abs() < 1e100)
            && errors.all(|se| se >= 0.0 && se.is_finite())
            && factors.all(|factor| (0.999..1e100).contains(&factor)))
        {
            return fail("a result is not a number of ordinary size");
        }
        self.parameters().check(&self.setup)
    }

    /// Every result that a chart or a ranking may take in.
    fn numbers(&self) -> impl Iterator<Item = f64> {
        let fit = &self.fit;
        let steps = fit.history.iter().chain([&fit.last]).flat_map(|step| [step.objective, step.max_gradient]);
        let folds = self.held_out.iter().flat_map(|score| &score.folds).flat_map(|fold| {
            [fold.nll, fold.prior_width, fold.ensemble_nll.unwrap_or(0.0), fold.own_nll.unwrap_or(0.0)]
        });
        let points =
            self.profiles.iter().flat_map(|profile| &profile.points).flat_map(|point| [point.value, point.rise]);
        let totals = fit.starts.iter().copied().chain([fit.nll]).chain(fit.ensemble_nll);
        steps.chain(folds).chain(points).chain(totals).chain(fit.members.iter().flatten().copied())
    }
}

impl Project {
    pub fn new(name: String, sources: Vec<Source>, setup: Setup, parameters: Parameters) -> Self {
        Self {
            format: FORMAT,
            name,
            simulated: false,
            sources,
            fields: vec![],
            setup,
            parameters,
            based_on: None,
            view: ViewState::default(),
            fits: vec![],
            fits_made: 0,
            design: Design::default(),
            batches: vec![],
            stock: StockSettings::default(),
            zones: Zoning::default(),
            scenarios: vec![],
            assessment: AssessmentSettings::default(),
            dismissed: BTreeMap::new(),
        }
    }

    /// Whether the project has any data but series and samples. If not, its setup is only a stand-in.
    pub fn has_model(&self) -> bool {
        self.sources.is_empty() || self.sources.iter().any(|source| !source.is_measured())
    }

    /// Refuses a project with no tags or effort, for work that needs them.
    pub fn check_has_model(&self) -> Result<()> {
        let remedy = "Make a project from the tags and effort, and add these tables to that";
        let cause = "this project has only series and samples, and so no model of tags";
        if self.has_model() { Ok(()) } else { Err(Problem::new(cause, remedy)) }
    }

    /// The path of every data file and field.
    pub(super) fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let of_fields = self.fields.iter_mut().flat_map(|field| &mut field.files);
        self.sources.iter_mut().map(|source| &mut source.path).chain(of_fields)
    }

    /// One checksum for the data files, and for the fields that drive a setup's movement.
    pub fn fingerprint(&self, setup: &Setup) -> String {
        let used = setup.covariate_names().filter_map(|name| self.fields.iter().find(|field| field.name == *name));
        source::fingerprint(&self.sources, used.map(Field::fingerprint))
    }

    pub fn fit(&self, number: FitNumber) -> Result<&StoredFit> {
        let missing =
            || Problem::new(format!("the project has no fit {}", number.0), "Choose one that `tagdrift fits` lists");
        self.fits.iter().map(Arc::as_ref).find(|stored| stored.number == number).ok_or_else(missing)
    }

    /// Checks all that the rest of the program takes for granted, since a person may have edited the file.
    pub fn check(&self) -> Result<()> {
        self.setup.check()?;
        self.parameters.check(&self.setup)?;
        self.view.check()?;
        self.design.check()?;
        self.stock.check()?;
        self.zones.check()?;
        check_scenarios(&self.scenarios)?;
        self.assessment.check()?;
        self.batches.iter().try_for_each(|batch| batch.check())?;
        self.sources.iter().try_for_each(|source| {
            if let SourceRole::Table(reading) = &source.role { reading.check() } else { Ok(()) }
        })?;
        for (i, field) in self.fields.iter().enumerate() {
            Field::check_name(&field.name, &self.fields[..i])?;
            if field.files.is_empty() {
                let cause = format!("the field {} has no files", field.name);
                return Err(Problem::new(cause, "List them, or remove the field"));
            }
        }
        let fleets = self.setup.fleets.len();
        let of_sources = self.sources.iter().filter_map(Source::tagest_fleet);
        if let Some(fleet) = of_sources.chain(self.view.fleet).find(|fleet| fleet.0 >= fleets) {
            let cause = format!("fleet {} is referred to, but there are {fleets}, counted from 0", fleet.0);
            return Err(Problem::new(cause, "Correct the number, or add the fleet"));
        }
        let numbers = self.fits.iter().map(|stored| stored.number.0).chain([self.fits_made.saturating_add(1)]);
        if !numbers.is_sorted_by(|a, b| a < b) {
            return Err(Problem::new("the fits are not numbered in order, up to `fits_made`", "Correct their numbers"));
        }
        for stored in &self.fits {
            let in_fit =
                |problem: Problem| Problem { cause: format!("in {:?}, {}", stored.name, problem.cause), ..problem };
            stored.check().map_err(in_fit)?;
        }
        Ok(())
    }
}
