//! A hypothesis: everything that defines the model, short of its data and its parameters' values.

mod confounding;
mod inference;
mod preset;
mod refinements;
mod support;

use serde::{Deserialize, Serialize};

pub use self::confounding::confounded;
pub use self::inference::{Errors, Priors};
pub use self::preset::{Preset, finer_steps};
pub use self::refinements::{RefinementParameter, Refinements, Seasonality};
pub use self::support::{check_combination, check_is_supported, passed_over};
use super::parameters::Constraints;
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::data::{
    Correction, Fleet, FleetIndex, GriddedEffort, Incomplete, RecaptureRules, RecordRequirements, Records, Survey,
    Treatment, rated_programmes,
};
use crate::fit::Bounds;
use crate::likelihood::{Deaths, Engine, FixError, KnownEnds, Likelihood, ReleaseTiming, TagLoss, TagOptions};
use crate::movement::{Diffusion, Drivers, Form, Input, Movement, MovementSpec};
use crate::ocean::{Domain, Geometry, Month, Period, Region, RegionMap, Season, Seasons};
use crate::transport::Scheme;

/// The range within which each kind of parameter is estimated.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limits {
    pub natural_mortality: Bounds,
    /// The bounds on q times the fleet's mean effort, so that they do not depend on the units of effort.
    pub fishing_mortality: Bounds,
    pub velocity: Bounds,
    pub diffusion: Bounds,
    pub size: Bounds,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            natural_mortality: Bounds(1e-4, 5.0),
            fishing_mortality: Bounds(1e-9, 10.0),
            velocity: Bounds(-50.0, 50.0),
            diffusion: Bounds(1.0, 1e6),
            size: Bounds(1e-3, 1e4),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Setup {
    pub period: Period,
    pub fleets: Vec<Fleet>,
    #[serde(default, skip_serializing_if = "Treatment::is_default")]
    pub treatment: Treatment,
    pub seasons: Seasons,
    pub movement: Movement,
    pub diffusion: Diffusion,
    /// The settings of covariates, which are kept while another movement is chosen.
    #[serde(default, skip_serializing_if = "Drivers::is_default")]
    pub drivers: Drivers,
    #[serde(default, skip_serializing_if = "is_default")]
    pub engine: Engine,
    /// The options of the engines of single tags, which are kept while the cohort engine is chosen.
    #[serde(default, skip_serializing_if = "TagOptions::is_default")]
    pub tag_options: TagOptions,
    /// Whether the data have tracks. Like the fleets, this follows the data.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_tracks: bool,
    #[serde(default, skip_serializing_if = "TagLoss::is_none")]
    pub tag_loss: TagLoss,
    #[serde(default, skip_serializing_if = "Refinements::is_default")]
    pub refinements: Refinements,
    #[serde(default, skip_serializing_if = "is_default")]
    pub release_timing: ReleaseTiming,
    #[serde(default, skip_serializing_if = "is_default")]
    pub incomplete: Incomplete,
    pub scheme: Scheme,
    pub likelihood: Likelihood,
    pub prior: Priors,
    #[serde(default, skip_serializing_if = "is_default")]
    pub errors: Errors,
    pub constraints: Constraints,
    pub limits: Limits,
    /// How many points a fit starts from. All but the first are drawn with the seed.
    pub starts: usize,
    pub seed: u64,
    pub domain: Domain,
}

fn is_default<T: Default + PartialEq>(option: &T) -> bool {
    *option == T::default()
}

impl Setup {
    const MOST_MONTHS: usize = 2400;
    /// The most regions times seasons. The Fisher matrix grows with its square.
    const MOST_PATCHES: usize = 1500;
    pub const MOST_FLEETS: usize = 500;
    /// The most cells times months, where every one is fished.
    const MOST_EVEN_EFFORT: usize = 20_000_000;
    pub const MOST_STARTS: usize = 200;

    pub fn new(domain: Domain, period: Period, fleets: Vec<Fleet>) -> Self {
        Self {
            period,
            fleets,
            treatment: Treatment::default(),
            seasons: Seasons::default(),
            movement: Movement::default(),
            diffusion: Diffusion::default(),
            drivers: Drivers::default(),
            engine: Engine::default(),
            tag_options: TagOptions::default(),
            has_tracks: false,
            tag_loss: TagLoss::default(),
            refinements: Refinements::default(),
            release_timing: ReleaseTiming::default(),
            incomplete: Incomplete::default(),
            scheme: Scheme::default(),
            likelihood: Likelihood::default(),
            prior: Priors::default(),
            errors: Errors::default(),
            constraints: Constraints::default(),
            limits: Limits::default(),
            starts: 1,
            seed: 1,
            domain,
        }
    }

    pub fn check(&self) -> Result<()> {
        self.domain.check()?;
        self.seasons.check()?;
        self.tag_options.check().and(self.tag_loss.check()).and(self.check_refinements())?;
        self.drivers.check(self.movement, self.diffusion)?;
        let fail = |cause: &str, remedy: &str| Err(Problem::new(cause, remedy));
        if !(1..=Self::MOST_MONTHS).contains(&self.period.len()) {
            let cause = format!("the model would run from {} to {}", self.period.first, self.period.last);
            return fail(&cause, &format!("Check the dates, and keep to between 1 and {} months", Self::MOST_MONTHS));
        }
        if !(1..=Scheme::MOST_SUBSTEPS).contains(&self.scheme.substeps) {
            let cause = format!("a month cannot have {} sub-steps", self.scheme.substeps);
            return fail(&cause, &format!("Choose between 1 and {}", Scheme::MOST_SUBSTEPS));
        }
        if !(1..=Self::MOST_STARTS).contains(&self.starts) {
            let cause = format!("a fit cannot have {} starts", self.starts);
            return fail(&cause, &format!("Choose between 1 and {}", Self::MOST_STARTS));
        }
        if self.fleets.len() > Self::MOST_FLEETS {
            let cause = format!("there are {} fleets, over the limit of {}", self.fleets.len(), Self::MOST_FLEETS);
            return fail(&cause, "Name them by fewer columns, such as the gear alone");
        }
        self.treatment.check(self.fleets.len())?;
        let cell_months = self.domain.grid.len() * self.period.len();
        if self.treatment.even_effort().is_some() && cell_months > Self::MOST_EVEN_EFFORT {
            let cause = "there are too many cells and months for all to be fished";
            return fail(cause, "Choose larger cells, or fewer months");
        }
        let patches = self.domain.regions.regions().len() * self.seasons.len();
        if patches > Self::MOST_PATCHES {
            let cause = format!("regions times seasons come to {patches}, over the limit of {}", Self::MOST_PATCHES);
            return fail(&cause, "Merge some regions or seasons");
        }
        let Limits { natural_mortality, fishing_mortality, velocity, diffusion, size } = self.limits;
        let is_range = |bounds: Bounds, floor: f64| floor < bounds.0 && bounds.0 <= bounds.1 && bounds.1.is_finite();
        let positive = [natural_mortality, fishing_mortality, diffusion, size];
        if !(is_range(velocity, f64::MIN) && positive.iter().all(|&bounds| is_range(bounds, 0.0))) {
            return fail("a pair of limits is not a range", "Put the lower first, and keep mortality and D above 0");
        }
        for (i, fleet) in self.fleets.iter().enumerate() {
            let name = quoted(&fleet.file_name);
            if fleet.label.is_empty() || fleet.label != fleet.label.trim().to_uppercase() {
                return fail(&format!("the label of fleet {name} is blank or not in capitals"), "Write it as in SBPL");
            }
            if let Some(twin) = self.fleets[..i].iter().find(|other| other.label == fleet.label) {
                let cause =
                    format!("{} and {name} are both labelled {}", quoted(&twin.file_name), quoted(&fleet.label));
                return fail(&cause, "Give each effort file a label of its own");
            }
            fleet.check_reporting()?;
        }
        self.constraints.check(self)
    }

    pub fn check_geometry(&self, records: &Records) -> Result<()> {
        let cause = match (records.is_planar, self.domain.grid.geometry.is_plane()) {
            (true, false) => "the data are on a plane, and the grid is on the globe",
            (false, true) if !records.files.is_empty() => "the data are in degrees, and the grid is on a plane",
            _ => return Ok(()),
        };
        Err(Problem::new(cause, "Keep the geometry that the data have; `new --planar` makes a project on a plane"))
    }

    pub fn geometry(&self) -> Geometry {
        self.domain.grid.geometry
    }

    /// Sets the movement, with covariates to start from if it needs some and none are ticked.
    pub fn choose_movement(&mut self, movement: Movement) {
        self.movement = movement;
        self.drivers.suggest_inputs(movement, self.geometry());
    }

    pub fn movement_spec(&self) -> MovementSpec {
        MovementSpec::new(self.movement, self.diffusion, &self.drivers)
    }

    /// The covariates that drive the movement.
    pub fn inputs(&self) -> &[Input] {
        if self.movement.is_driven() { &self.drivers.inputs } else { &[] }
    }

    /// Whether M and the catchabilities are parameters.
    pub fn has_mortality(&self) -> bool {
        let has_effort = self.fleets.iter().any(|fleet| !fleet.is_left_out);
        match self.tag_options.mortality {
            Deaths::Auto => has_effort,
            // Cohorts can be watched as they die, even where nothing can be fitted.
            Deaths::Estimate => has_effort || self.engine == Engine::Cohort,
            Deaths::Ignore => false,
        }
    }

    /// Whether the likelihood is of counts by fleet, cell and month. Otherwise it is of tags one by one.
    pub fn counts_returns(&self) -> bool {
        self.engine == Engine::Cohort && self.has_mortality()
    }

    /// The same model of the fish, with returns that are counted.
    pub fn of_counts(&self) -> Self {
        let mut setup = Self { engine: Engine::Cohort, ..self.clone() };
        if !setup.has_mortality() {
            setup.tag_options.mortality = Deaths::Estimate;
        }
        setup
    }

    /// Whether the error in the tracks' positions is a parameter.
    pub fn has_observation_sd(&self) -> bool {
        self.engine != Engine::Cohort && self.has_tracks && self.tag_options.fix_error != FixError::Stated
    }

    /// Whether the size of a negative binomial is a parameter.
    pub fn has_size(&self) -> bool {
        self.counts_returns() && self.likelihood == Likelihood::NegativeBinomial
    }

    fn requirements(&self) -> Option<RecordRequirements> {
        let errors = self.tag_options.fix_error == FixError::Stated;
        let exact_ends =
            [self.tag_options.known_ends != KnownEnds::Neither, self.tag_options.known_ends == KnownEnds::Both];
        let tracks = self.engine != Engine::Cohort;
        (!self.counts_returns()).then(|| RecordRequirements {
            effort: self.has_mortality(),
            tracks,
            errors,
            exact_ends,
        })
    }

    pub fn has_transfers(&self) -> bool {
        (self.movement, self.drivers.form) == (Movement::Network, Form::Transfer)
    }

    pub fn is_papers_network(&self) -> bool {
        (self.movement, self.drivers.form) == (Movement::Network, Form::Paper)
    }

    /// Whether both have the same minima, differing at most in names, colours, how the search starts, how errors are
    /// found and what is not in use.
    pub fn is_same_model(&self, other: &Self) -> bool {
        (self.engine, self.movement) == (other.engine, other.movement)
            && (self.movement.is_driven() || self.domain.regions == other.domain.regions)
            && self.bare() == other.bare()
    }

    /// The setup with every choice that does not affect its minima reset.
    fn bare(&self) -> Self {
        // Which minimum a network finds is up to its seed.
        let seed = if self.movement == Movement::Network { self.seed } else { 0 };
        let mut bare = Self { starts: 1, errors: Errors::default(), seed, ..self.clone() };
        bare.domain.looks.clear();
        bare.drivers.forget_scalings();
        bare.refinements = self.refinements.in_effect();
        if !self.counts_returns() {
            (bare.likelihood, bare.refinements.grouping) = Default::default();
        }
        if self.engine != Engine::Cohort {
            bare.scheme = Scheme::default();
        }
        if !self.has_mortality() {
            bare.incomplete = Incomplete::default();
        }
        match self.engine {
            Engine::Cohort => {
                let mortality = if self.has_mortality() { Deaths::Estimate } else { Deaths::Ignore };
                (bare.tag_options, bare.has_tracks) = (TagOptions { mortality, ..TagOptions::default() }, false);
            }
            Engine::Kalman => (bare.tag_options.split, bare.tag_options.buffer) = Default::default(),
            Engine::Markov => bare.tag_options.filter = Default::default(),
        }
        bare.treatment.mends.retain(Correction::changes_model);
        bare.seasons.dated.iter_mut().for_each(|dated| dated.name.clear());
        if self.movement.is_driven() {
            let one_region = |cell| self.domain.is_water(cell).then_some(Region(1));
            bare.domain.regions = RegionMap::from_fn(&self.domain.grid, one_region);
            bare.seasons = Seasons::default();
        } else {
            bare.drivers = Drivers::default();
        }
        bare
    }

    /// What multiplies q on coming from other cells: a unit of effort fishes a smaller cell harder.
    pub fn catchability_ratio(&self, from: &Self) -> f64 {
        let area = |setup: &Self| setup.domain.grid.cell_width * setup.domain.grid.cell_height;
        area(from) / area(self)
    }

    /// How many of the period's months are in a season. Nothing can be learnt about a season with none.
    pub fn months_in(&self, season: Season) -> usize {
        self.period.months().filter(|&month| self.seasons.of(month) == season).count()
    }

    pub fn nearest_month_in(&self, season: Season, now: Month) -> Option<Month> {
        self.period.months().filter(|&month| self.seasons.of(month) == season).min_by_key(|&month| (month - now).abs())
    }

    pub fn survey(&self, records: &Records) -> Survey {
        let requirements = self.requirements();
        Survey::new(
            records,
            &self.domain,
            self.period,
            &self.fleets,
            &self.treatment,
            requirements,
            self.recapture_rules(),
        )
    }

    pub fn recapture_rules(&self) -> RecaptureRules {
        let grouping = &self.refinements.grouping;
        let rules = RecaptureRules { incomplete: self.incomplete, ..RecaptureRules::default() };
        match self.counts_returns() {
            true => RecaptureRules {
                scored: grouping.scored(),
                own_mixing: grouping.own_mixing.clone(),
                is_pooled: grouping.is_pooled(),
                ..rules
            },
            false => rules,
        }
    }

    pub fn gridded_effort<'a>(&'a self, records: &'a Records) -> GriddedEffort<'a> {
        GriddedEffort::new(records, &self.domain, &self.fleets, &self.treatment)
    }

    /// This setup's index for a fleet of another setup.
    pub fn same_fleet(&self, other: &Self, fleet: FleetIndex) -> Option<FleetIndex> {
        let name = &other.fleets.get(fleet.0)?.file_name;
        let is_same = |i: &usize| self.fleets.get(*i).is_some_and(|own| own.file_name == *name);
        [fleet.0].into_iter().chain(0..self.fleets.len()).find(is_same).map(FleetIndex)
    }

    /// The fleet of an earlier setup whose catchability a fleet here takes: itself if it was fishing; or else the one
    /// that it has been moved from, or had been moved to.
    pub fn predecessor(&self, earlier: &Self, fleet: FleetIndex) -> Option<FleetIndex> {
        let fishing = |own: FleetIndex| Some(own).filter(|own| !earlier.fleets[own.0].is_left_out);
        let same = earlier.same_fleet(self, fleet);
        let moves = |setup: &Self| -> Vec<[FleetIndex; 2]> {
            let ends = |correction: &Correction| match *correction {
                Correction::Move { from, to, .. } => Some([from, to]),
                _ => None,
            };
            setup.treatment.mends.iter().filter_map(ends).collect()
        };
        let source = || {
            moves(self).into_iter().find(|[_, to]| *to == fleet).and_then(|[from, _]| earlier.same_fleet(self, from))
        };
        let heir = || moves(earlier).into_iter().rfind(|[from, _]| Some(*from) == same).map(|[_, to]| to);
        same.and_then(fishing).or_else(|| source().and_then(fishing)).or_else(|| heir().and_then(fishing))
    }

    /// A fleet by its whole label or name.
    pub fn fleet_called(&self, name: &str) -> Option<FleetIndex> {
        let labelled = self.fleets.iter().position(|fleet| fleet.label == name.trim().to_uppercase());
        labelled.or(self.fleets.iter().position(|fleet| fleet.is_called(name.trim()))).map(FleetIndex)
    }

    /// Whether records fall into the same cells, months and fleets under both.
    pub fn places_records_like(&self, other: &Self) -> bool {
        let identity = |fleet: &Fleet| (fleet.label.clone(), fleet.file_name.clone(), fleet.is_left_out);
        (self.period, &self.treatment, self.requirements(), self.recapture_rules())
            == (other.period, &other.treatment, other.requirements(), other.recapture_rules())
            && rated_programmes(&self.fleets) == rated_programmes(&other.fleets)
            && self.domain.has_same_sea(&other.domain)
            && self.fleets.iter().map(identity).eq(other.fleets.iter().map(identity))
    }

    /// A fleet by its label, or by its effort file's name with or without `_SS` and `.dat`, in any letter case.
    pub fn find_fleet(&self, name: &str) -> Result<FleetIndex> {
        let wanted = name.trim().to_uppercase();
        let file = wanted.rsplit(['/', '\\']).next().unwrap_or_default().trim_end_matches(".DAT");
        let has_label = |fleet: &Fleet| fleet.label == wanted;
        let has_file = |fleet: &Fleet| fleet.file_name.to_uppercase() == file;
        let has_stem = |fleet: &Fleet| fleet.file_name.to_uppercase().split('_').next() == Some(file);
        let tests: [&dyn Fn(&Fleet) -> bool; 3] = [&has_label, &has_file, &has_stem];
        let only = |test: &&dyn Fn(&Fleet) -> bool| match self.fleets.iter().filter(|fleet| test(fleet)).count() {
            1 => self.fleets.iter().position(test),
            _ => None,
        };
        let is_unique = self.fleets.iter().filter(|fleet| fleet.is_called(name)).count() < 2;
        let called = self.fleet_called(name).filter(|_| is_unique);
        called.or(tests.iter().find_map(only).map(FleetIndex)).ok_or_else(|| {
            let names: Vec<_> = self.fleets.iter().map(Fleet::full_name).collect();
            let choose = format!("Name one of {}", names.join(", "));
            let remedy = if names.is_empty() { "Add a table of effort first" } else { &choose };
            Problem::new(format!("no one fleet is called {}", quoted(name)), remedy)
        })
    }
}
