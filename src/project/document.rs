//! What a project file holds.

use serde::{Deserialize, Serialize};

use super::View;
use super::source::{Role, Source};
use crate::analysis::{Fit, Layout, Parameters, Setup};
use crate::base::{Problem, Result};

/// The version of the file format that this program writes.
pub const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Project {
    pub format: u32,
    pub name: String,
    /// Whether the data came from a model. Every figure then says so.
    pub simulated: bool,
    pub sources: Vec<Source>,
    pub setup: Setup,
    /// What the maps show, and where a fit starts.
    pub parameters: Parameters,
    pub view: View,
    /// Oldest first.
    pub fits: Vec<StoredFit>,
}

/// A fit, with all that is needed to say what it was a fit of.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredFit {
    pub name: String,
    /// The fingerprint of the data files at the time.
    pub data: String,
    pub setup: Setup,
    pub fit: Fit,
}

impl StoredFit {
    pub fn parameters(&self) -> Parameters {
        self.fit.parameters(&self.setup)
    }

    fn check(&self) -> Result<()> {
        self.setup.check()?;
        let keys = Layout::new(&self.setup).parameters.into_iter().map(|parameter| parameter.key);
        if !keys.eq(self.fit.estimates.iter().map(|estimate| estimate.key)) {
            return Err(Problem::new("its estimates do not match its settings", "Undo the change, or delete that fit"));
        }
        self.parameters().check(&self.setup)
    }
}

impl Project {
    pub fn new(name: String, sources: Vec<Source>, setup: Setup, parameters: Parameters) -> Self {
        Self { format: FORMAT, name, simulated: false, sources, setup, parameters, view: View::default(), fits: vec![] }
    }

    /// Checks all that the rest of the program takes for granted, since a person may have edited the file.
    pub fn check(&self) -> Result<()> {
        self.setup.check()?;
        self.parameters.check(&self.setup)?;
        let fleets = self.setup.fleets.len();
        let of_sources = self.sources.iter().filter_map(|source| match source.role {
            Role::TagestEffort(fleet) => Some(fleet),
            _ => None,
        });
        if let Some(fleet) = of_sources.chain(self.view.fleet).find(|fleet| fleet.0 >= fleets) {
            let cause = format!("fleet {} is referred to, but there are {fleets}, counted from 0", fleet.0);
            return Err(Problem::new(cause, "Correct the number, or add the fleet"));
        }
        for stored in &self.fits {
            let checked = match stored.setup.fleets.len() == fleets {
                true => stored.check(),
                false => Err(Problem::new("it has other fleets than the project", "Delete that fit")),
            };
            checked
                .map_err(|problem| Problem { cause: format!("in {:?}, {}", stored.name, problem.cause), ..problem })?;
        }
        Ok(())
    }
}
