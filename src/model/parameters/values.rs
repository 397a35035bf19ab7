//! The values of M, of each fleet's q, of u, v and D in each region and season, and of any weights.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::key::ParameterKey;
use super::layout::{ParameterLayout, TiedGroup};
use super::quantity::{Quantity, TYPICAL_LOG_F};
use crate::base::{Problem, Result};
use crate::data::{FleetIndex, Survey};
use crate::fit::Scale;
use crate::model::setup::{RefinementParameter, Setup};
use crate::model::weights;
use crate::movement::Coefficients;
use crate::ocean::{Component, Region, Season};

pub const STARTING_MORTALITY: f64 = 0.1;
const STARTING_SIZE: f64 = 1.0;
const STARTING_OBSERVATION_SD: [f64; 2] = [30.0; 2];
pub const STARTING_MOVEMENT: [f64; 3] = [0.0, 0.0, 5000.0];

/// Movement in one region and season.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Patch {
    pub season: Season,
    pub region: Region,
    pub u: f64,
    pub v: f64,
    pub d: f64,
}

/// Every value in natural units; or a change in them, or a gradient with respect to them.
///
/// The table is always whole. Uniform movement is not another shape of it, but a [`ParameterLayout`] that ties
/// its entries together; and where covariates drive the movement, those entries are the levels that they act on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Parameters {
    pub natural_mortality: f64,
    /// By fleet.
    pub catchability: Vec<f64>,
    /// By season, and by region within a season.
    pub movement: Vec<Patch>,
    /// The weights of splines or networks, in the order of the setup's [`MovementSpec`](crate::movement::MovementSpec).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub weights: Vec<f64>,
    /// The size of the negative binomial, whether or not that is in use.
    pub size: f64,
    /// The deviation of the error in the tracks' positions to the east and north, whether or not there are tracks.
    #[serde(default = "starting_observation_sd", skip_serializing_if = "is_starting_observation_sd")]
    pub observation_sd: [f64; 2],
    /// The parameters that the refinements bring, in the order of [`Setup::extras`].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub extras: Vec<(ParameterKey, f64)>,
}

fn starting_observation_sd() -> [f64; 2] {
    STARTING_OBSERVATION_SD
}

fn is_starting_observation_sd(deviation: &[f64; 2]) -> bool {
    *deviation == STARTING_OBSERVATION_SD
}

/// One entry of [`Parameters`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    Mortality,
    Catchability(FleetIndex),
    /// u, v or D in the patch with this index in [`Parameters::movement`].
    Movement(Component, usize),
    Weight(usize),
    Size,
    /// The position error to the east (0) or north (1).
    ObservationSd(usize),
    /// The entry with this index in [`Parameters::extras`].
    Extra(usize, Quantity),
}

impl Slot {
    pub fn quantity(self) -> Quantity {
        match self {
            Self::Mortality => Quantity::M,
            Self::Catchability(_) => Quantity::Q,
            Self::Movement(Component::U, _) => Quantity::U,
            Self::Movement(Component::V, _) => Quantity::V,
            Self::Movement(Component::D, _) => Quantity::D,
            Self::Weight(_) => Quantity::Weight,
            Self::Size => Quantity::Size,
            Self::Extra(_, name) => name,
            Self::ObservationSd(axis) => [Quantity::ObservationSd, Quantity::NorthwardSd][axis],
        }
    }
}

impl Parameters {
    /// Values from which a fit can start.
    pub fn starting(setup: &Setup, survey: &Survey) -> Self {
        let catchability =
            survey.mean_effort(setup.fleets.len()).iter().map(|mean| TYPICAL_LOG_F.exp() / mean).collect();
        // Tags that cross a small sea many times in a month say nothing of D, and the Markov engine cannot follow them.
        let grid = &setup.domain.grid;
        let [u, v, d] = STARTING_MOVEMENT;
        let side = grid.dy().min(grid.dx(0)).min(grid.dx(grid.rows - 1));
        let side = if survey.individuals.is_some() { side } else { grid.dy() };
        let d = d.min(15.0 * side * side).max(1.0);
        Self::new(setup, STARTING_MORTALITY, catchability, |_, _| [u, v, d])
    }

    pub fn zero(setup: &Setup) -> Self {
        let mut table = Self::new(setup, 0.0, vec![0.0; setup.fleets.len()], |_, _| [0.0; 3]);
        table.size = 0.0;
        table.observation_sd = [0.0; 2];
        table.weights.fill(0.0);
        table.extras.iter_mut().for_each(|(_, value)| *value = 0.0);
        table
    }

    pub fn new(
        setup: &Setup,
        natural_mortality: f64,
        catchability: Vec<f64>,
        movement: impl Fn(Season, Region) -> [f64; 3],
    ) -> Self {
        let regions = setup.domain.regions.regions();
        let patch = |season, region| {
            let [u, v, d] = movement(season, region);
            Patch { season, region, u, v, d }
        };
        let patches = setup.seasons.all().flat_map(|season| regions.iter().map(move |&region| (season, region)));
        Self {
            natural_mortality,
            catchability,
            movement: patches.map(|(season, region)| patch(season, region)).collect(),
            weights: weights::starting(setup, 0),
            size: STARTING_SIZE,
            observation_sd: STARTING_OBSERVATION_SD,
            extras: setup.extras().iter().map(|extra| (extra.key, extra.start)).collect(),
        }
    }

    /// The same fields under other regions or seasons: each patch takes the mean of what lay under it.
    pub fn carried_over(&self, from: &Setup, to: &Setup) -> Self {
        let weights = weights::carried_over(&self.weights, from, to);
        let extras = self.extras_under(from, to);
        if to.domain.grid == from.domain.grid && to.domain.regions == from.domain.regions && to.seasons == from.seasons
        {
            return Self { weights, extras, ..self.clone() };
        }
        Self { weights, extras, ..ParameterLayout::new(from).conform(self).on_other_patches(from, to) }
    }

    /// The extras of `to`. Each keeps its value while it means the same, and what was measured of it is the same.
    /// A new fleet or region takes the value of the one that it came from.
    fn extras_under(&self, from: &Setup, to: &Setup) -> Vec<(ParameterKey, f64)> {
        let (old, new) = (from.extras(), to.extras());
        if old.is_empty() || new.is_empty() {
            return new.iter().map(|extra| (extra.key, extra.start)).collect();
        }
        let areas = areas_under(from, to);
        let in_use = ParameterLayout::new(from).conform(self);
        let carried = |RefinementParameter { key, start, .. }: RefinementParameter| {
            let fleet = key.fleet.map(|fleet| to.predecessor(from, fleet).unwrap_or(FleetIndex(usize::MAX)));
            let largest =
                |region: Region| areas.get(&region)?.iter().max_by(|a, b| a.1.total_cmp(b.1)).map(|(old, _)| *old);
            let region = key.region.map(|region| largest(region).unwrap_or(region));
            let is_same = |old: &RefinementParameter| {
                old.key.covers(ParameterKey { fleet, region, ..key })
                    && old.start == start
                    && old.key.part_name(from) == key.part_name(to)
            };
            (key, old.iter().position(is_same).map_or(start, |i| in_use.extras[i].1))
        };
        new.into_iter().map(carried).collect()
    }

    /// The table with a q for each fleet of `to`. A fleet that has taken over another's effort takes its q too, and any
    /// other that was not in use starts afresh. `self` has been carried over, but for its fleets.
    pub fn for_fleets(self, from: &Setup, to: &Setup, survey: &Survey) -> Self {
        let in_use = || {
            let layout = ParameterLayout::new(from);
            let mut own = Self { catchability: self.catchability.clone(), ..Self::zero(from) };
            let of_fleets = layout.groups.iter().filter(|group| group.whole.key.name == Quantity::Q);
            for TiedGroup { whole, fixed, .. } in of_fleets {
                let value = fixed.map_or_else(|| whole.get(&own), |q| q * to.catchability_ratio(from));
                whole.set(&mut own, value);
            }
            own.catchability
        };
        let old = |fleet: FleetIndex| {
            let same = from.same_fleet(to, fleet);
            let predecessor = to.predecessor(from, fleet).filter(|_| from.has_mortality());
            match predecessor {
                Some(own) if predecessor == same => Some(self.catchability[own.0]),
                Some(other) => Some(in_use()[other.0]),
                None => same.map(|own| self.catchability[own.0]).filter(|q| *q > 0.0),
            }
        };
        let mut starting = None;
        let mut fresh = |i: usize| starting.get_or_insert_with(|| Self::starting(to, survey)).catchability[i];
        let catchability = (0..to.fleets.len()).map(|i| old(FleetIndex(i)).unwrap_or_else(|| fresh(i))).collect();
        Self { catchability, ..self }
    }

    fn on_other_patches(&self, from: &Setup, to: &Setup) -> Self {
        let areas = areas_under(from, to);
        let seasons_under = |season| {
            let months = to.period.months().filter(|&month| to.seasons.of(month) == season);
            let under: Vec<Season> = months.map(|month| from.seasons.of(month)).collect();
            // A season with no months keeps what it had, or else takes the mean of all.
            let own = from.seasons.all().find(|&old| to.seasons.successor(&from.seasons, old) == Some(season));
            if under.is_empty() { own.map_or_else(|| from.seasons.all().collect(), |own| vec![own]) } else { under }
        };
        let under: Vec<Vec<Season>> = to.seasons.all().map(seasons_under).collect();
        let movement = |season: Season, region| {
            let seasons = &under[season.index()];
            let weight = |patch: &Patch| {
                let area = areas.get(&region).map_or(Some(&1.0), |areas| areas.get(&patch.region));
                area.unwrap_or(&0.0) * seasons.iter().filter(|&&season| season == patch.season).count() as f64
            };
            Component::ALL.map(|part| {
                let slot = |i| Slot::Movement(part, i);
                self.mean(self.movement.iter().enumerate().map(|(i, patch)| (slot(i), weight(patch))))
            })
        };
        let catchability = self.catchability.iter().map(|q| q * to.catchability_ratio(from)).collect();
        let table = Self::new(to, self.natural_mortality, catchability, movement);
        Self { size: self.size, observation_sd: self.observation_sd, ..table }
    }

    /// The weighted mean of entries of one kind, on its scale of estimation. Equal entries come back exactly.
    pub fn mean(&self, weighted: impl Iterator<Item = (Slot, f64)>) -> f64 {
        let entries: Vec<_> = weighted.filter(|&(_, weight)| weight > 0.0).collect();
        let Some(&(first, _)) = entries.first() else { return 0.0 };
        if entries.iter().all(|&(slot, _)| self[slot] == self[first]) {
            return self[first];
        }
        let scale =
            if entries.iter().all(|&(slot, _)| self[slot] > 0.0) { first.quantity().scale() } else { Scale::Linear };
        let total: f64 = entries.iter().map(|&(slot, weight)| weight * scale.to_estimated(self[slot])).sum();
        scale.to_natural(total / entries.iter().map(|(_, weight)| weight).sum::<f64>())
    }

    /// M, each q, every u, every v, every D, the weights, the size, the position error and the extras.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        let patches = self.movement.len();
        let movement =
            Component::ALL.into_iter().flat_map(move |part| (0..patches).map(move |i| Slot::Movement(part, i)));
        [Slot::Mortality]
            .into_iter()
            .chain((0..self.catchability.len()).map(|i| Slot::Catchability(FleetIndex(i))))
            .chain(movement)
            .chain((0..self.weights.len()).map(Slot::Weight))
            .chain([Slot::Size, Slot::ObservationSd(0), Slot::ObservationSd(1)])
            .chain(self.extras.iter().enumerate().map(|(i, (key, _))| Slot::Extra(i, key.name)).collect::<Vec<_>>())
    }

    pub fn patches(&self) -> Vec<[f64; 3]> {
        self.movement.iter().map(|patch| [patch.u, patch.v, patch.d]).collect()
    }

    pub fn coefficients(&self) -> Coefficients {
        let Patch { u, v, d, .. } = self.movement[0];
        Coefficients { levels: [u, v, d], weights: self.weights.clone() }
    }

    pub fn check(&self, setup: &Setup) -> Result<()> {
        let expected = Self::zero(setup);
        let place = |patch: &Patch| (patch.season, patch.region);
        let has_same_patches = self.movement.iter().map(place).eq(expected.movement.iter().map(place));
        if self.catchability.len() != setup.fleets.len() || !has_same_patches {
            let remedy =
                "Give one catchability for each fleet, and a row of movement for each season and region, in order";
            return Err(Problem::new("the parameters do not match the fleets, seasons and regions", remedy));
        }
        let undo = "Undo the change, and make it in the window or with `tagdrift set`";
        if self.weights.len() != expected.weights.len() {
            let cause =
                format!("there are {} weights, where the movement has {}", self.weights.len(), expected.weights.len());
            return Err(Problem::new(cause, undo));
        }
        if !self.extras.iter().map(|(key, _)| key).eq(expected.extras.iter().map(|(key, _)| key)) {
            return Err(Problem::new("the extra parameters do not match the refinements", undo));
        }
        self.slots().try_for_each(|slot| slot.quantity().check(self[slot]))
    }
}

/// For each region of `to`, how many of its cells lie in each region of `from`.
fn areas_under(from: &Setup, to: &Setup) -> BTreeMap<Region, BTreeMap<Region, f64>> {
    let mut areas: BTreeMap<Region, BTreeMap<Region, f64>> = BTreeMap::new();
    for (cell, region) in to.domain.water() {
        let before = from.domain.grid.cell_at(to.domain.grid.centre(cell)).and_then(|c| from.domain.regions.get(c));
        if let Some(before) = before {
            *areas.entry(region).or_default().entry(before).or_default() += 1.0;
        }
    }
    areas
}

impl Index<Slot> for Parameters {
    type Output = f64;

    fn index(&self, slot: Slot) -> &f64 {
        match slot {
            Slot::Mortality => &self.natural_mortality,
            Slot::Size => &self.size,
            Slot::Extra(i, _) => &self.extras[i].1,
            Slot::ObservationSd(axis) => &self.observation_sd[axis],
            Slot::Weight(i) => &self.weights[i],
            Slot::Catchability(fleet) => &self.catchability[fleet.0],
            Slot::Movement(Component::U, i) => &self.movement[i].u,
            Slot::Movement(Component::V, i) => &self.movement[i].v,
            Slot::Movement(Component::D, i) => &self.movement[i].d,
        }
    }
}

impl IndexMut<Slot> for Parameters {
    fn index_mut(&mut self, slot: Slot) -> &mut f64 {
        match slot {
            Slot::Mortality => &mut self.natural_mortality,
            Slot::Size => &mut self.size,
            Slot::Extra(i, _) => &mut self.extras[i].1,
            Slot::ObservationSd(axis) => &mut self.observation_sd[axis],
            Slot::Weight(i) => &mut self.weights[i],
            Slot::Catchability(fleet) => &mut self.catchability[fleet.0],
            Slot::Movement(Component::U, i) => &mut self.movement[i].u,
            Slot::Movement(Component::V, i) => &mut self.movement[i].v,
            Slot::Movement(Component::D, i) => &mut self.movement[i].d,
        }
    }
}
