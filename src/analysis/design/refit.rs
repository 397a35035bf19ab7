//! How the model that is fitted to simulated returns differs from the one that they are drawn from.

use serde::{Deserialize, Serialize};

use crate::base::Choice;
use crate::base::words::counted;
use crate::likelihood::{Engine, Likelihood, ReleaseTiming, TagLoss, TagOptions};
use crate::model::{Constraints, Errors, Priors, Refinements, Setup};
use crate::movement::{Diffusion, Drivers, Movement};
use crate::ocean::{Edges, Seasons};
use crate::transport::{Advection, CatchRule, Stepping};

/// Declares each setting that may differ once, with where a setup keeps it.
macro_rules! differences {
    ($($name:ident: $kind:ty = $($path:ident).+,)+) => {
        /// How the fitted model differs from the truth. The rest is not kept, so it follows any change in the truth.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Refit {
            $(#[serde(skip_serializing_if = "Option::is_none")] $name: Option<$kind>,)+
        }

        impl Refit {
            pub fn between(truth: &Setup, fitted: &Setup) -> Self {
                Self { $($name: (truth.$($path).+ != fitted.$($path).+).then(|| fitted.$($path).+.to_owned()),)+ }
            }

            pub fn applied_to(&self, truth: &Setup) -> Setup {
                let mut fitted = truth.clone();
                $(if let Some(value) = &self.$name { fitted.$($path).+.clone_from(value); })+
                fitted
            }
        }
    };
}

differences! {
    movement: Movement = movement,
    diffusion: Diffusion = diffusion,
    drivers: Drivers = drivers,
    seasons: Seasons = seasons,
    engine: Engine = engine,
    tag_options: TagOptions = tag_options,
    tag_loss: TagLoss = tag_loss,
    refinements: Refinements = refinements,
    advection: Advection = scheme.advection,
    stepping: Stepping = scheme.stepping,
    catch: CatchRule = scheme.catch,
    substeps: usize = scheme.substeps,
    edges: Edges = domain.edges,
    likelihood: Likelihood = likelihood,
    release_timing: ReleaseTiming = release_timing,
    prior: Priors = prior,
    errors: Errors = errors,
    constraints: Constraints = constraints,
    starts: usize = starts,
}

impl Refit {
    pub fn is_none(&self) -> bool {
        *self == Self::default()
    }

    /// "uniform movement, upwind advection". Empty if nothing differs.
    pub fn describe(&self) -> String {
        fn named(option: Option<impl Choice>, noun: &str) -> Option<String> {
            option.map(|option| format!("{} {noun}", option.key()))
        }
        let other = |differs: bool, noun: &str| differs.then(|| format!("other {noun}"));
        let parts = [
            named(self.movement, "movement"),
            named(self.diffusion, "diffusion"),
            other(self.drivers.is_some() && self.movement.is_none(), "covariates"),
            other(self.seasons.is_some(), "seasons"),
            named(self.engine, "engine"),
            other(self.tag_options.is_some(), "options of the engine"),
            other(self.tag_loss.is_some(), "tag loss"),
            other(self.refinements.is_some(), "refinements"),
            named(self.advection, "advection"),
            named(self.stepping, "stepping"),
            named(self.catch, "catch"),
            other(self.substeps.is_some(), "sub-steps"),
            other(self.edges.is_some(), "edges"),
            named(self.likelihood, "counts"),
            named(self.prior, "prior").map(|text| text.replace("none", "no")),
            self.release_timing.map(|timing| {
                let when = if timing == ReleaseTiming::Start { "at the start of" } else { "within" };
                format!("releases {when} the month")
            }),
            named(self.errors, "errors"),
            other(self.constraints.is_some(), "constraints"),
            self.starts.map(|starts| counted(starts, "start")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}
