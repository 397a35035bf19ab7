//! Every change that can be made to a project, and the one place that makes it.

use std::sync::Arc;

use super::{Project, StoredFit, Study, View};
use crate::analysis::{Key, Layout, Parameters, Setup};
use crate::base::{Problem, Result};
use crate::data::FleetIndex;

#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// Replaces the settings. Movement is carried over to any new regions or seasons.
    Setup(Box<Setup>),
    /// Sets every parameter that the key covers.
    Parameter(Key, f64),
    /// Goes back to the values from which a first fit starts.
    ResetParameters,
    /// Keeps a fit. Its estimates become the parameters if its settings are still the project's.
    AddFit(Box<StoredFit>),
    /// Takes a fit's settings and estimates.
    RestoreFit(usize),
    View(View),
}

impl Edit {
    /// The settings as `change` leaves them.
    pub fn setup(setup: &Setup, change: impl FnOnce(&mut Setup)) -> Self {
        let mut changed = Box::new(setup.clone());
        change(&mut changed);
        Self::Setup(changed)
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
            Edit::Setup(setup) => {
                setup.check()?;
                let parameters = self.project.parameters.carried_over(&self.project.setup, &setup);
                self.replace(*setup, parameters);
            }
            Edit::Parameter(key, value) => self.set_parameter(key, value)?,
            Edit::ResetParameters => self.project.parameters = Parameters::starting(&self.project.setup, &self.survey),
            Edit::AddFit(mut stored) => {
                if stored.setup == self.project.setup {
                    self.project.parameters = stored.parameters();
                }
                stored.name = format!("Fit {}", self.project.fits.len() + 1);
                self.project.fits.push(*stored);
            }
            Edit::RestoreFit(index) => {
                let count = self.project.fits.len();
                let stored = self.project.fits.get(index).ok_or_else(|| {
                    Problem::new(
                        format!("there is no fit {}: the project has {count}", index + 1),
                        "Choose one that it has",
                    )
                })?;
                self.replace(stored.setup.clone(), stored.parameters());
            }
            Edit::View(view) => self.project.view = view,
        }
        Ok(())
    }

    fn replace(&mut self, setup: Setup, parameters: Parameters) {
        if !setup.places_records_like(&self.project.setup) {
            self.survey = Arc::new(setup.survey(&self.records));
        }
        (self.project.setup, self.project.parameters) = (setup, parameters);
    }

    fn set_parameter(&mut self, key: Key, value: f64) -> Result<()> {
        key.name.check(value)?;
        let Project { setup, parameters, .. } = &mut self.project;
        let layout = Layout::new(setup);
        if layout.covered_by(key).next().is_none() {
            let remedy = "Check the seasons and regions, and leave both blank for what is the same everywhere";
            return Err(Problem::new(format!("the model has no {}", key.describe(setup)), remedy));
        }
        layout.covered_by(key).for_each(|parameter| parameter.set(parameters, value));
        Ok(())
    }
}
