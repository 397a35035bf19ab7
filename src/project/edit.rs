//! Every change that can be made to a project, and the one place that makes it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::study::corrected;

use super::assessment::AssessmentSettings;
use super::design::{self, Design};
use super::fields::{self, Field};
use super::source::Source;
use super::stock::StockSettings;
use super::what_if::check_scenarios;
use super::zones::Zoning;
use super::{FitNumber, StoredFit, Study, ViewState, fleets};
use crate::analysis::HeldOut;
use crate::analysis::design::Batch;
use crate::analysis::diagnostics::Profile;
use crate::analysis::what_if::Scenario;
use crate::base::{Problem, Result};
use crate::data::{Correction, FleetIndex, Records};
use crate::model::{ParameterKey, ParameterLayout, Parameters, Rule, Setup};
use crate::movement::Input;
use crate::ocean::Redraw;

#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// Replaces the settings. Movement and constraints are carried over to any new regions or seasons.
    Setup(Box<Setup>),
    Redraw(Redraw),
    Constrain(ParameterKey, Rule),
    /// Sets every parameter that each key covers, and whatever is tied to those. A fixed one stays fixed, at the new
    /// value.
    Parameters(Vec<(ParameterKey, f64)>),
    /// Goes back to the values from which a first fit starts.
    ResetParameters,
    /// Numbers a fit and keeps it. Its estimates become the parameters if its model is still the project's.
    AddFit(Box<StoredFit>),
    /// Takes a fit's settings and estimates.
    RestoreFit(FitNumber),
    RenameFit(FitNumber, String),
    DeleteFit(FitNumber),
    Score(FitNumber, HeldOut),
    AddProfile(FitNumber, Profile),
    /// Adds fields that have been tried on the model, or replaces those of the same names.
    SetFields(Vec<Field>),
    /// Removes a field. Fits that used it stay, and can be seen again once it is put back.
    RemoveField(String),
    /// Takes other sources, which have been read. The fleets follow them.
    Data(Vec<Source>, Arc<Records>),
    /// Replaces the corrections, and sets these fleets' q.
    Catchabilities(Vec<Correction>, Vec<(FleetIndex, f64)>),
    /// Replaces the plans and their settings.
    Design(Box<Design>),
    /// An edit of the setup or the parameters, made to the design's truth.
    OfTruth(Box<Edit>),
    /// Makes the design's truth the project's own hypothesis.
    ExploreTruth,
    /// Keeps these replicates, in place of any with their recipes and numbers.
    Replicates(Vec<Batch>),
    /// Deletes the replicates of these recipes.
    ForgetReplicates(Vec<String>),
    /// Replaces the settings of the Stock workspace.
    Stock(Box<StockSettings>),
    Zones(Box<Zoning>),
    /// Replaces the scenarios. One that is added comes into view.
    Scenarios(Vec<Scenario>),
    Assessment(Box<AssessmentSettings>),
    /// Replaces the findings that have been dismissed.
    Dismissed(BTreeMap<String, String>),
    /// Takes the values that a fit had reached when it was cancelled.
    Reached(Box<Parameters>),
    View(Box<ViewState>),
}

impl Edit {
    /// The settings as `change` leaves them.
    pub fn setup(setup: &Setup, change: impl FnOnce(&mut Setup)) -> Self {
        let mut changed = Box::new(setup.clone());
        change(&mut changed);
        Self::Setup(changed)
    }

    pub fn view(view: ViewState) -> Self {
        Self::View(Box::new(view))
    }

    /// Says which fleet's recaptures each of some effort files goes with.
    pub fn fleet_labels(setup: &Setup, labels: impl IntoIterator<Item = (FleetIndex, String)>) -> Self {
        Self::setup(setup, |setup| labels.into_iter().for_each(|(fleet, label)| setup.fleets[fleet.0].label = label))
    }
}

impl Study {
    /// Makes the whole edit, or none of it.
    pub fn apply(&mut self, edit: Edit) -> Result<()> {
        match edit {
            Edit::Setup(setup) => self.change_setup(*setup)?,
            Edit::Redraw(change) => {
                let old = &self.project.setup;
                // Zones that are numbered here have nothing to do with the regions that had those numbers.
                let is_renumbered =
                    matches!(&change, Redraw::Zones(zones) if zones.iter().any(|zone| zone.number.is_none()));
                let constraints = match is_renumbered {
                    true => old.constraints.mapped(|key| key.region.is_none().then_some(key)),
                    false => old.constraints.clone(),
                };
                self.change_setup(Setup { domain: old.domain.redrawn(change)?, constraints, ..old.clone() })?;
            }
            Edit::Constrain(key, rule) => {
                let mut setup = self.project.setup.clone();
                // What is freed or untied goes on from the value that it had.
                let parameters = ParameterLayout::new(&setup).conform(&self.project.parameters);
                setup.constrain(key, rule).and_then(|()| setup.check())?;
                self.replace(setup, parameters);
            }
            Edit::Parameters(values) => self.set_parameters(&values)?,
            Edit::ResetParameters => self.project.parameters = Parameters::starting(&self.project.setup, &self.survey),
            Edit::AddFit(stored) => self.add_fit(*stored),
            Edit::RestoreFit(number) => {
                let stored = self.project.fit(number)?;
                stored.setup.check_geometry(&self.records)?;
                self.replace(stored.setup.clone(), stored.parameters());
                self.project.based_on = Some(number);
            }
            Edit::RenameFit(_, name) if name.trim().is_empty() => {
                return Err(Problem::new("a fit's name is blank", "Type a name"));
            }
            Edit::RenameFit(number, name) => self.fit_mut(number)?.name = name.trim().into(),
            Edit::DeleteFit(number) => {
                self.project.fit(number)?;
                self.project.fits.retain(|stored| stored.number != number);
            }
            Edit::Score(number, score) => self.fit_mut(number)?.held_out = Some(score),
            Edit::AddProfile(number, profile) => {
                let profiles = &mut self.fit_mut(number)?.profiles;
                profiles.retain(|old| old.key != profile.key);
                profiles.push(profile);
            }
            Edit::SetFields(fields) => self.set_fields(fields)?,
            Edit::RemoveField(name) => {
                let mut setup = self.project.setup.clone();
                let name = self.field(&name)?.name.clone();
                setup.drivers.inputs.retain(|input| input.name != name);
                setup.refinements.background.currents.take_if(|both| both.contains(&name));
                setup.refinements.background.eddies.take_if(|field| *field == name);
                self.change_setup(setup)?;
                self.project.fields.retain(|field| field.name != name);
            }
            Edit::Data(sources, records) => {
                let mut changed = self.clone();
                let setup = fleets::in_step(self.project.setup.clone(), &sources, &records);
                changed.take_data(sources, records);
                changed.change_setup(setup).map(|()| *self = changed)?;
            }
            Edit::Catchabilities(corrections, values) => {
                let mut parameters = self.project.parameters.clone();
                for (fleet, q) in values {
                    let changed = || Problem::new("the fleets have changed", "Try again");
                    *parameters.catchability.get_mut(fleet.0).ok_or_else(changed)? = q;
                }
                parameters.check(&self.project.setup)?;
                self.apply(Edit::setup(&self.project.setup, |setup| setup.treatment.mends = corrections))?;
                self.project.parameters = parameters;
            }
            Edit::Design(design) => design::set_design(self, *design)?,
            Edit::OfTruth(edit) => design::edit_truth(self, *edit)?,
            Edit::ExploreTruth => design::explore_truth(self)?,
            Edit::Replicates(batches) => design::add_replicates(self, batches),
            Edit::ForgetReplicates(recipes) => self.project.batches.retain(|batch| !recipes.contains(&batch.recipe)),
            Edit::Stock(stock) => stock.check().map(|()| self.project.stock = *stock)?,
            Edit::Zones(zones) => zones.check().map(|()| self.project.zones = *zones)?,
            Edit::Scenarios(scenarios) => {
                check_scenarios(&scenarios)?;
                if scenarios.len() > self.project.scenarios.len() {
                    self.project.view.scenario = scenarios.len() - 1;
                }
                self.project.scenarios = scenarios;
            }
            Edit::Assessment(settings) => settings.check().map(|()| self.project.assessment = *settings)?,
            Edit::Dismissed(findings) => self.project.dismissed = findings,
            Edit::Reached(values) => values.check(&self.project.setup).map(|()| self.project.parameters = *values)?,
            Edit::View(view) => view.check().map(|()| self.project.view = *view)?,
        }
        Ok(())
    }

    fn change_setup(&mut self, mut setup: Setup) -> Result<()> {
        let old = &self.project.setup;
        setup.check_geometry(&self.records)?;
        setup.treatment.check(setup.fleets.len())?;
        setup.domain.check().and(setup.seasons.check()).and(setup.drivers.check(setup.movement, setup.diffusion))?;
        setup.drivers.take_scalings(&old.drivers);
        if setup.constraints == old.constraints {
            setup.constraints = old.constraints.carried_over(old, &setup);
        }
        setup.check()?;
        let parameters = self.project.parameters.carried_over(old, &setup);
        let old = old.clone();
        self.replace(setup, parameters.clone());
        self.project.parameters = parameters.for_fleets(&old, &self.project.setup, &self.survey);
        Ok(())
    }

    pub(super) fn take_data(&mut self, sources: Vec<Source>, as_read: Arc<Records>) {
        if !Arc::ptr_eq(&as_read, &self.as_read) {
            (self.records, self.lost_rows) = corrected(&as_read, &self.project.setup.treatment);
            self.survey = Arc::new(self.project.setup.survey(&self.records));
        }
        (self.project.sources, self.as_read) = (sources, as_read);
    }

    pub(super) fn replace(&mut self, mut setup: Setup, parameters: Parameters) {
        if setup.treatment.of_rows().ne(self.project.setup.treatment.of_rows()) {
            (self.records, self.lost_rows) = corrected(&self.as_read, &setup.treatment);
        }
        setup.has_tracks = !self.records.fixes.is_empty();
        if !setup.places_records_like(&self.project.setup) {
            self.survey = Arc::new(setup.survey(&self.records));
        }
        self.project.view.fleet =
            self.project.view.fleet.and_then(|fleet| setup.same_fleet(&self.project.setup, fleet));
        (self.project.setup, self.project.parameters) = (setup, parameters);
    }

    pub fn field(&self, name: &str) -> Result<&Field> {
        let name = fields::find_input(self, name)?.name;
        let built_in = || Problem::new(format!("{name} is built in"), "Name one of the project's own fields");
        self.project.fields.iter().find(|field| field.name == name).ok_or_else(built_in)
    }

    fn set_fields(&mut self, new: Vec<Field>) -> Result<()> {
        let mut changed = self.clone();
        changed.keep_scalings_of_old_fits(&new);
        let mut fields = self.project.fields.clone();
        let mut setup = changed.project.setup.clone();
        for field in new {
            // A plane has no depth to suggest, so its first field is ready to drive splines.
            if setup.geometry().is_plane() && setup.drivers.inputs.is_empty() && fields.is_empty() {
                setup.drivers.inputs.push(Input::new(&field.name, field.varies_in_space));
            }
            let known = fields.iter().position(|old| old.name == field.name);
            if let Some(input) = setup.drivers.inputs.iter_mut().find(|input| input.name == field.name) {
                input.varies_in_space = field.varies_in_space;
                // Knots that were placed on one scale mean nothing on the other.
                let is_same_scale = known.is_some_and(|i| fields[i].log == field.log);
                input.knots.retain(|_| is_same_scale);
                input.scaling.take_if(|_| !is_same_scale);
            }
            match known {
                Some(i) => fields[i] = field,
                None => Field::check_name(&field.name, &fields).map(|()| fields.push(field))?,
            }
        }
        changed.project.setup.drivers.take_scalings(&setup.drivers);
        changed.change_setup(setup)?;
        changed.project.fields = fields;
        *self = changed;
        Ok(())
    }

    /// Fits of format 1 were stored with no knots or scales. Works those out before the fields that gave them change.
    fn keep_scalings_of_old_fits(&mut self, new: &[Field]) {
        for index in 0..self.project.fits.len() {
            let stored = &self.project.fits[index];
            let is_at_risk =
                |input: &Input| input.scaling.is_none() && new.iter().any(|field| field.name == input.name);
            if !(stored.setup.inputs().iter().any(is_at_risk) && self.has_data_of(stored)) {
                continue;
            }
            let survey = self.at_fit(stored.number).and_then(|then| fields::driven_survey(&then));
            // A field that cannot be read any more has nothing to give.
            let Ok(scaled) = survey.and_then(|survey| stored.setup.scaled_on(&survey)) else { continue };
            if self.project.based_on == Some(stored.number) {
                self.project.setup.drivers.take_scalings(&scaled.drivers);
            }
            Arc::make_mut(&mut self.project.fits[index]).setup = scaled;
        }
    }

    fn set_parameters(&mut self, values: &[(ParameterKey, f64)]) -> Result<()> {
        let mut setup = self.project.setup.clone();
        let mut parameters = self.project.parameters.clone();
        let layout = ParameterLayout::new(&setup);
        for &(key, value) in values {
            key.name.check(value)?;
            for group in layout.groups_of(key, &self.project.setup)? {
                group.whole.set(&mut parameters, value);
                if group.fixed.is_some_and(|fixed| fixed != value) {
                    setup.constrain(group.whole.key, Rule::Fix(value)).and_then(|()| setup.check())?;
                }
            }
        }
        self.replace(setup, parameters);
        Ok(())
    }

    fn add_fit(&mut self, stored: StoredFit) {
        let project = &mut self.project;
        project.fits_made = project.fits_made.saturating_add(1);
        if stored.setup.is_same_model(&project.setup) {
            project.parameters = stored.fit.parameters(&project.setup);
            project.based_on = Some(FitNumber(project.fits_made));
            project.setup.drivers.take_scalings(&stored.setup.drivers);
        }
        let name = stored.name.trim();
        let name = if name.is_empty() { format!("Fit {}", project.fits_made) } else { name.into() };
        project.fits.push(Arc::new(StoredFit { number: FitNumber(project.fits_made), name, ..stored }));
    }

    fn fit_mut(&mut self, number: FitNumber) -> Result<&mut StoredFit> {
        self.project.fit(number)?;
        let index = self.project.fits.partition_point(|stored| stored.number < number);
        Ok(Arc::make_mut(&mut self.project.fits[index]))
    }
}
