//! Parameters that are fixed, bounded or tied to each other.

use serde::{Deserialize, Serialize};

use super::key::ParameterKey;
use super::layout::{ParameterLayout, TiedGroup};
use super::quantity::Quantity;
use crate::base::{Choice, Problem, Result};
use crate::fit::{Bounds, Scale};
use crate::model::setup::Setup;
use crate::model::weights;

/// The rules on parameters. A key may cover many, and then covers regions drawn later too; one that covers none has
/// no effect.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Constraints {
    /// A later rule overrides an earlier one, and a rule of `None` makes an exception to it.
    pub fixed: Vec<(ParameterKey, Option<f64>)>,
    pub bounded: Vec<(ParameterKey, Option<Bounds>)>,
    pub tied: Vec<Tie>,
}

/// Parameters that take one value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tie {
    pub of: Vec<ParameterKey>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub but: Vec<ParameterKey>,
}

impl Tie {
    pub fn holds(&self, parameter: ParameterKey) -> bool {
        let covers = |keys: &[ParameterKey]| keys.iter().any(|key| key.covers(parameter));
        covers(&self.of) && !covers(&self.but)
    }
}

/// A change to the constraints on what a key covers, and on whatever is tied to that.
#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    Fix(f64),
    Unfix,
    Bound(Option<Bounds>),
    /// Ties them to each other, and to what these keys cover.
    Tie(Vec<ParameterKey>),
    Untie,
}

impl Constraints {
    pub fn keys(&self) -> impl Iterator<Item = ParameterKey> {
        let ties = self.tied.iter().flat_map(|tie| tie.of.iter().chain(&tie.but).copied());
        self.fixed.iter().map(|rule| rule.0).chain(self.bounded.iter().map(|rule| rule.0)).chain(ties)
    }

    pub fn check(&self, setup: &Setup) -> Result<()> {
        let seasons = 1..=setup.seasons.len();
        if self.keys().filter_map(|key| key.season).any(|season| !seasons.contains(&season.0.into())) {
            return Err(Problem::new("a constraint is on a season that the model lacks", "Remove that constraint"));
        }
        self.fixed.iter().try_for_each(|&(key, value)| value.map_or(Ok(()), |value| key.name.check(value)))?;
        for (key, Bounds(low, high)) in self.bounded.iter().filter_map(|&(key, bounds)| Some((key, bounds?))) {
            key.name.check(low).and(key.name.check(high))?;
            let scale = key.name.scale();
            let is_off_scale =
                (matches!(scale, Scale::Log | Scale::Logit) && low <= 0.0) || (scale == Scale::Logit && high >= 1.0);
            if low >= high || is_off_scale {
                let cause = format!("{} cannot be kept between {low} and {high}", key.describe(setup));
                let remedy = "Put the lower bound first, and above 0 for anything but u and v; keep a share under 1";
                return Err(Problem::new(cause, remedy));
            }
        }
        let mut pairs = self.tied.iter().flat_map(|tie| tie.of.windows(2));
        if let Some(pair) = pairs.find(|pair| pair[0].name != pair[1].name) {
            let cause = format!("{} cannot be tied to {}", pair[0].name.key(), pair[1].name.key());
            return Err(Problem::new(cause, "Tie only parameters of one kind"));
        }
        if self.bounded.is_empty() {
            return Ok(());
        }
        ParameterLayout::new(setup).groups.iter().try_for_each(|group| check_group(group, setup))
    }

    /// The same constraints under other regions, seasons, cells and weights, less those on what is gone.
    pub fn carried_over(&self, from: &Setup, to: &Setup) -> Self {
        let regions = to.domain.regions.regions();
        let [old, new] = [from, to].map(|setup| setup.movement_spec().weights);
        let mut carried = self.mapped(|key: ParameterKey| {
            let season = match key.season {
                Some(season) => Some(to.seasons.successor(&from.seasons, season)?),
                None => None,
            };
            let weight = match key.weight {
                Some(i) => Some(weights::successor(old.get(i)?, &old, &new)?),
                None => None,
            };
            let fleet = match key.fleet {
                Some(fleet) => Some(to.same_fleet(from, fleet).filter(|fleet| !to.fleets[fleet.0].is_left_out)?),
                None => None,
            };
            let has_region = key.region.is_none_or(|region| regions.contains(&region));
            has_region.then_some(ParameterKey { season, weight, fleet, ..key })
        });
        let scale = |key: &ParameterKey| if key.name == Quantity::Q { to.catchability_ratio(from) } else { 1.0 };
        carried.fixed.iter_mut().for_each(|(key, value)| *value = value.map(|value| value * scale(key)));
        carried.bounded.iter_mut().for_each(|(key, bounds)| *bounds = bounds.map(|b| b.map(|end| end * scale(key))));
        carried
    }

    /// The constraints with each key changed or dropped.
    pub fn mapped(&self, carry: impl Fn(ParameterKey) -> Option<ParameterKey>) -> Self {
        let all = |keys: &[ParameterKey]| keys.iter().copied().filter_map(&carry).collect();
        let ties = self.tied.iter().map(|tie| Tie { of: all(&tie.of), but: all(&tie.but) });
        Self {
            fixed: self.fixed.iter().filter_map(|&(key, value)| Some((carry(key)?, value))).collect(),
            bounded: self.bounded.iter().filter_map(|&(key, bounds)| Some((carry(key)?, bounds))).collect(),
            tied: ties.filter(|tie| !tie.of.is_empty()).collect(),
        }
    }
}

fn check_group(TiedGroup { whole, fixed, bounds, .. }: &TiedGroup, setup: &Setup) -> Result<()> {
    let name = whole.key.describe(setup);
    match (*fixed, *bounds) {
        (_, Some(Bounds(low, high))) if low >= high => Err(Problem::new(
            format!("{name} is tied to a parameter whose bounds leave them no value in common"),
            "Widen the bounds, or untie them",
        )),
        (Some(value), Some(Bounds(low, high))) if !(low..=high).contains(&value) => Err(Problem::new(
            format!("{name} cannot be both fixed at {value} and kept between {low} and {high}"),
            "Free it first",
        )),
        _ => Ok(()),
    }
}

impl Setup {
    pub fn constrain(&mut self, key: ParameterKey, rule: Rule) -> Result<()> {
        let layout = ParameterLayout::new(self);
        let mut members: Vec<ParameterKey> =
            layout.groups_of(key, self)?.iter().flat_map(|group| group.members.clone()).collect();
        // The key itself goes last, so that its rule holds for regions drawn later too.
        let keys: Vec<ParameterKey> =
            members.iter().copied().filter(|&member| !key.covers(member)).chain([key]).collect();
        let Constraints { fixed, bounded, .. } = &mut self.constraints;
        match rule {
            Rule::Fix(value) => overrule(fixed, &keys, Some(value)),
            Rule::Unfix => overrule(fixed, &keys, None),
            Rule::Bound(bounds) => overrule(bounded, &keys, bounds),
            Rule::Tie(others) => {
                for &other in &others {
                    members.extend(layout.groups_of(other, self)?.iter().flat_map(|group| &group.members));
                }
                let groups = layout.groups.iter().filter(|group| members.contains(&group.whole.key));
                let values: Vec<f64> = groups.filter_map(|group| group.fixed).collect();
                if values.iter().any(|&value| value != values[0]) {
                    let cause = "parameters fixed at different values cannot be tied";
                    return Err(Problem::new(cause, "Free one of them first"));
                }
                let tie = Tie { of: [key].into_iter().chain(others).collect(), but: vec![] };
                self.constraints.tied.retain(|old| !old.of.iter().all(|&old| tie.holds(old)));
                self.constraints.tied.push(tie);
            }
            Rule::Untie => {
                for Tie { of, but } in &mut self.constraints.tied {
                    of.retain(|&tied| !key.covers(tied));
                    but.retain(|&excepted| !key.covers(excepted));
                    but.extend(of.iter().any(|tied| tied.overlaps(key)).then_some(key));
                }
                self.constraints.tied.retain(|tie| !tie.of.is_empty());
            }
        }
        Ok(())
    }
}

/// Gives `keys` a value, or takes them out from under every rule. A wider rule stays, for regions drawn later.
fn overrule<T: Copy>(rules: &mut Vec<(ParameterKey, Option<T>)>, keys: &[ParameterKey], value: Option<T>) {
    for &key in keys {
        rules.retain(|&(old, _)| !key.covers(old));
        if value.is_some() || rules.iter().any(|(old, value)| value.is_some() && old.overlaps(key)) {
            rules.push((key, value));
        }
    }
}
