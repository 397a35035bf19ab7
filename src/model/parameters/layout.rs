//! Which parameters a model has, which entries of the table each one sets, and which of them move as one.

use std::collections::BTreeMap;

use super::key::ParameterKey;
use super::quantity::Quantity;
use super::values::{Parameters, Slot};
use crate::base::{Problem, Result};
use crate::fit::Bounds;
use crate::likelihood::FixError;
use crate::model::setup::Setup;
use crate::movement::{Diffusion, Movement};
use crate::ocean::Component;

pub struct Parameter {
    pub key: ParameterKey,
    slots: Vec<Slot>,
    /// An index into [`ParameterLayout::groups`].
    pub group: usize,
}

impl Parameter {
    pub fn get(&self, table: &Parameters) -> f64 {
        table.mean(self.slots.iter().map(|&slot| (slot, 1.0)))
    }

    pub fn set(&self, table: &mut Parameters, value: f64) {
        self.slots.iter().for_each(|&slot| table[slot] = value);
    }

    /// The gradient with respect to this parameter, from that with respect to the table.
    pub fn gradient(&self, grad_table: &Parameters) -> f64 {
        self.slots.iter().map(|&slot| grad_table[slot]).sum()
    }
}

/// One parameter, or several that are tied and so take one value.
pub struct TiedGroup {
    /// The group as one parameter, which is named after its first member and sets the entries of all.
    pub whole: Parameter,
    pub members: Vec<ParameterKey>,
    pub fixed: Option<f64>,
    /// The user's bounds, in natural units, which may be narrower or wider than the setup's limits.
    pub bounds: Option<Bounds>,
}

/// A model's parameters: M, each q, every u, every v, every D, any weights, any size, and those of the refinements.
pub struct ParameterLayout {
    pub parameters: Vec<Parameter>,
    pub groups: Vec<TiedGroup>,
}

impl ParameterLayout {
    pub fn new(setup: &Setup) -> Self {
        let mut parameters = parameters(setup);
        for tie in &setup.constraints.tied {
            let is_tied = |parameter: &&Parameter| tie.holds(parameter.key);
            let joined: Vec<usize> = parameters.iter().filter(is_tied).map(|parameter| parameter.group).collect();
            let first = joined.iter().copied().min().unwrap_or(0);
            parameters.iter_mut().filter(|p| joined.contains(&p.group)).for_each(|parameter| parameter.group = first);
        }
        // Until now a group has been known by the index of its first member.
        let mut groups: Vec<TiedGroup> = Vec::new();
        for i in 0..parameters.len() {
            let first = parameters[i].group;
            parameters[i].group = if first == i { groups.len() } else { parameters[first].group };
            let parameter = &parameters[i];
            if first == i {
                let whole = Parameter { slots: vec![], ..*parameter };
                groups.push(TiedGroup { whole, members: vec![], fixed: None, bounds: None });
            }
            let group = &mut groups[parameter.group];
            group.whole.slots.extend(&parameter.slots);
            group.members.push(parameter.key);
            group.fixed = group.fixed.or(latest(&setup.constraints.fixed, parameter.key));
            if let Some(bounds) = latest(&setup.constraints.bounded, parameter.key) {
                group.bounds = Some(group.bounds.map_or(bounds, |so_far| so_far.within(bounds)));
            }
        }
        Self { parameters, groups }
    }

    pub fn covered_by(&self, key: ParameterKey) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(move |parameter| key.covers(parameter.key))
    }

    /// The parameter that sets one entry, which may not vary with all that the entry's key names.
    pub fn covering(&self, entry: ParameterKey) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.key.covers(entry))
    }

    /// The groups of the parameters that a key covers, of which there must be one at least.
    pub fn groups_of(&self, key: ParameterKey, setup: &Setup) -> Result<Vec<&TiedGroup>> {
        let groups: Vec<&TiedGroup> =
            self.groups.iter().filter(|group| group.members.iter().any(|&member| key.covers(member))).collect();
        let remedy = "Check the seasons, the regions and the likelihood, and leave out what it does not vary with";
        if groups.is_empty() {
            return Err(Problem::new(format!("the model has no {}", key.describe(setup)), remedy));
        }
        Ok(groups)
    }

    /// The groups that a fit estimates.
    pub fn free(&self) -> impl Iterator<Item = &TiedGroup> {
        self.groups.iter().filter(|group| group.fixed.is_none())
    }

    /// How many of the free groups the data can bear on. A season with no months costs nothing.
    pub fn estimated(&self, setup: &Setup) -> usize {
        let has_months: Vec<bool> = setup.seasons.all().map(|season| setup.months_in(season) > 0).collect();
        let is_in_use = |key: &ParameterKey| key.season.is_none_or(|season| has_months[season.index()]);
        self.free().filter(|group| group.members.iter().any(is_in_use)).count()
    }

    /// The table as the model sees it, with tied entries made equal and fixed ones at their values.
    pub fn conform(&self, table: &Parameters) -> Parameters {
        let mut conformed = table.clone();
        for TiedGroup { whole, fixed, .. } in &self.groups {
            whole.set(&mut conformed, fixed.unwrap_or_else(|| whole.get(table)));
        }
        conformed
    }
}

fn latest<T: Copy>(rules: &[(ParameterKey, Option<T>)], parameter: ParameterKey) -> Option<T> {
    rules.iter().rfind(|(key, _)| key.covers(parameter)).and_then(|&(_, value)| value)
}

/// A setup's parameters, each in a group of its own.
fn parameters(setup: &Setup) -> Vec<Parameter> {
    let table = Parameters::zero(setup);
    let spec = setup.movement_spec();
    let mut named: BTreeMap<ParameterKey, Vec<Slot>> = BTreeMap::new();
    for slot in table.slots() {
        let plain = ParameterKey::plain(slot.quantity());
        let key = match slot {
            Slot::Size if !setup.has_size() => continue,
            Slot::ObservationSd(_) if !setup.has_observation_sd() => continue,
            Slot::ObservationSd(_) if setup.tag_options.fix_error == FixError::Estimated => {
                ParameterKey::plain(Quantity::ObservationSd)
            }
            Slot::Mortality | Slot::Catchability(_) if !setup.has_mortality() => continue,
            Slot::Catchability(fleet) if setup.fleets[fleet.0].is_left_out => continue,
            Slot::Mortality | Slot::Size | Slot::ObservationSd(_) => plain,
            Slot::Catchability(fleet) => ParameterKey { fleet: Some(fleet), ..plain },
            Slot::Extra(i, _) => table.extras[i].0,
            Slot::Weight(i) => ParameterKey::of_weight(i, &spec.weights[i]),
            Slot::Movement(part, _) if !spec.has_level(part) => continue,
            Slot::Movement(..) if setup.movement != Movement::Regions => plain,
            Slot::Movement(Component::D, _) if setup.diffusion == Diffusion::Constant => plain,
            Slot::Movement(_, i) => {
                ParameterKey { season: Some(table.movement[i].season), region: Some(table.movement[i].region), ..plain }
            }
        };
        named.entry(key).or_default().push(slot);
    }
    named.into_iter().enumerate().map(|(group, (key, slots))| Parameter { key, slots, group }).collect()
}
