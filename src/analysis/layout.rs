//! Which parameters a model has, what each is called, and which entries of the table each one sets.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::parameters::Slot;
use super::{Parameters, Setup};
use crate::base::{Choice, Problem, Result, choice};
use crate::data::FleetIndex;
use crate::fit::Scale;
use crate::movement::{Diffusion, Movement};
use crate::ocean::{Component, Region, Season};

choice! {
    /// The kinds of parameter.
    Quantity {
        M = ("M", "Natural mortality", "Natural mortality, per month. It includes any loss of tags other than to the fleets or across an edge."),
        Q = ("q", "Catchability", "Catchability: the fishing mortality, per month, that one unit of a fleet's effort causes in a cell."),
        U = ("u", "Eastward advection", "Directed movement to the east, in nautical miles a day."),
        V = ("v", "Northward advection", "Directed movement to the north, in nautical miles a day."),
        D = ("D", "Diffusion", "Random movement, in square nautical miles a month."),
    }
}

impl Quantity {
    pub fn unit(self) -> &'static str {
        match self {
            Self::M => "per month",
            Self::Q => "per unit of effort",
            Self::U | Self::V => "nmi/day",
            Self::D => "nmi²/month",
        }
    }

    pub fn scale(self) -> Scale {
        if matches!(self, Self::U | Self::V) { Scale::Linear } else { Scale::Log }
    }

    pub fn check(self, value: f64) -> Result<()> {
        let (least, remedy) = match self.scale() {
            Scale::Linear => (-1e12, "Give a number of ordinary size"),
            Scale::Log => (0.0, "Give a number of ordinary size, zero or more"),
        };
        let cause = || format!("{} cannot be {value}", self.key());
        if (least..=1e12).contains(&value) { Ok(()) } else { Err(Problem::new(cause(), remedy)) }
    }
}

impl Slot {
    pub fn quantity(self) -> Quantity {
        match self {
            Self::Mortality => Quantity::M,
            Self::Catchability(_) => Quantity::Q,
            Self::Movement(Component::U, _) => Quantity::U,
            Self::Movement(Component::V, _) => Quantity::V,
            Self::Movement(Component::D, _) => Quantity::D,
        }
    }
}

/// A parameter's name. What it leaves out, it does not vary with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Key {
    pub name: Quantity,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fleet: Option<FleetIndex>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub season: Option<Season>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub region: Option<Region>,
}

impl Key {
    pub fn plain(name: Quantity) -> Self {
        Self { name, fleet: None, season: None, region: None }
    }

    /// Whether this names `other`, perhaps among more: `D` covers D in every region and season.
    pub fn covers(self, other: Self) -> bool {
        self.name == other.name
            && (self.fleet.is_none() || self.fleet == other.fleet)
            && (self.season.is_none() || self.season == other.season)
            && (self.region.is_none() || self.region == other.region)
    }

    /// "u in region 3, season 1"
    pub fn describe(self, setup: &Setup) -> String {
        let fleet = self.fleet.and_then(|fleet| setup.fleets.get(fleet.0)).map(|fleet| format!(" of {}", fleet.label));
        let region = self.region.map(|region| format!(" in region {region}"));
        let season =
            self.season.map(|season| format!("{} season {season}", if region.is_some() { "," } else { " in" }));
        [Some(self.name.key().into()), fleet, region, season].into_iter().flatten().collect()
    }
}

pub struct Parameter {
    pub key: Key,
    slots: Vec<Slot>,
}

impl Parameter {
    pub fn get(&self, table: &Parameters) -> f64 {
        table.mean(self.slots.iter().map(|&slot| (slot, 1.0)))
    }

    pub fn set(&self, table: &mut Parameters, value: f64) {
        self.slots.iter().for_each(|&slot| table[slot] = value);
    }

    /// The gradient with respect to this parameter, from that with respect to the table.
    pub fn gradient(&self, by_table: &Parameters) -> f64 {
        self.slots.iter().map(|&slot| by_table[slot]).sum()
    }
}

/// A model's parameters: M, each q, and then every u, every v and every D.
pub struct Layout {
    pub parameters: Vec<Parameter>,
}

impl Layout {
    pub fn new(setup: &Setup) -> Self {
        let table = Parameters::zero(setup);
        let mut groups: BTreeMap<Key, Vec<Slot>> = BTreeMap::new();
        for slot in table.slots() {
            let plain = Key::plain(slot.quantity());
            let key = match slot {
                Slot::Mortality => plain,
                Slot::Catchability(fleet) => Key { fleet: Some(fleet), ..plain },
                Slot::Movement(..) if setup.movement == Movement::Uniform => plain,
                Slot::Movement(Component::D, _) if setup.diffusion == Diffusion::Constant => plain,
                Slot::Movement(_, i) => {
                    Key { season: Some(table.movement[i].season), region: Some(table.movement[i].region), ..plain }
                }
            };
            groups.entry(key).or_default().push(slot);
        }
        Self { parameters: groups.into_iter().map(|(key, slots)| Parameter { key, slots }).collect() }
    }

    pub fn covered_by(&self, key: Key) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(move |parameter| key.covers(parameter.key))
    }

    /// The table as the model sees it, with tied entries made equal.
    pub fn conform(&self, table: &Parameters) -> Parameters {
        let mut conformed = table.clone();
        self.parameters.iter().for_each(|parameter| parameter.set(&mut conformed, parameter.get(table)));
        conformed
    }
}
