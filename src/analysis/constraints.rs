//! Parameters that are fixed, bounded or tied to each other.

use serde::{Deserialize, Serialize};

use super::{Key, Layout, Setup};
use crate::base::{Choice, Problem, Result};
use crate::fit::{Bounds, Scale};

/// A key may cover many parameters, and then covers regions drawn later too. One that covers none has no effect.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Constraints {
    /// A later rule overrides an earlier one.
    pub fixed: Vec<(Key, f64)>,
    pub bounded: Vec<(Key, Bounds)>,
    /// All that the keys of one list cover take one value.
    pub tied: Vec<Vec<Key>>,
}

/// A change to the constraints on what a key covers, and on whatever is tied to that.
#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    Fix(f64),
    Unfix,
    Bound(Option<Bounds>),
    /// To each other, and to what these cover.
    Tie(Vec<Key>),
    Untie,
}

impl Constraints {
    pub(super) fn check(&self, setup: &Setup) -> Result<()> {
        let keys = self
            .fixed
            .iter()
            .map(|rule| &rule.0)
            .chain(self.bounded.iter().map(|rule| &rule.0))
            .chain(self.tied.iter().flatten());
        if keys.filter_map(|key| key.season).any(|season| !(1..=setup.seasons.len()).contains(&season.0.into())) {
            return Err(Problem::new("a constraint is on a season that the model lacks", "Remove that constraint"));
        }
        self.fixed.iter().try_for_each(|&(key, value)| key.name.check(value))?;
        for &(key, Bounds(low, high)) in &self.bounded {
            key.name.check(low).and(key.name.check(high))?;
            if low >= high || (key.name.scale() == Scale::Log && low <= 0.0) {
                let cause = format!("{} cannot be kept between {low} and {high}", key.describe(setup));
                return Err(Problem::new(cause, "Put the lower bound first, and above 0 for anything but u and v"));
            }
        }
        match self.tied.iter().flat_map(|tie| tie.windows(2)).find(|pair| pair[0].name != pair[1].name) {
            Some(pair) => {
                let cause = format!("{} cannot be tied to {}", pair[0].name.key(), pair[1].name.key());
                Err(Problem::new(cause, "Tie only parameters of one kind"))
            }
            None => Ok(()),
        }
    }

    /// The same constraints under other regions and seasons, less those on what is gone.
    pub fn carried_over(&self, from: &Setup, to: &Setup) -> Self {
        let regions = to.domain.regions.regions();
        self.mapped(|key: Key| {
            let season = match key.season {
                Some(season) => Some(to.seasons.successor(&from.seasons, season)?),
                None => None,
            };
            key.region.is_none_or(|region| regions.contains(&region)).then_some(Key { season, ..key })
        })
    }

    /// With each key changed or dropped.
    pub fn mapped(&self, carry: impl Fn(Key) -> Option<Key>) -> Self {
        let ties = self.tied.iter().map(|tie| tie.iter().copied().filter_map(&carry).collect::<Vec<_>>());
        Self {
            fixed: self.fixed.iter().filter_map(|&(key, value)| Some((carry(key)?, value))).collect(),
            bounded: self.bounded.iter().filter_map(|&(key, bounds)| Some((carry(key)?, bounds))).collect(),
            tied: ties.filter(|tie| !tie.is_empty()).collect(),
        }
    }
}

impl Setup {
    pub fn constrain(&mut self, key: Key, rule: Rule) -> Result<()> {
        let layout = Layout::new(self);
        let mut members: Vec<Key> =
            layout.groups_of(key, self)?.iter().flat_map(|group| group.members.clone()).collect();
        // The key itself goes last, so that its rule holds for regions drawn later too.
        let keys: Vec<Key> = members.iter().copied().filter(|&member| !key.covers(member)).chain([key]).collect();
        let Constraints { fixed, bounded, .. } = &mut self.constraints;
        match rule {
            Rule::Fix(value) => overrule(fixed, &layout, &members, &keys, Some(value)),
            Rule::Unfix => overrule(fixed, &layout, &members, &keys, None),
            Rule::Bound(bounds) => overrule(bounded, &layout, &members, &keys, bounds),
            Rule::Tie(others) => {
                for &other in &others {
                    members.extend(layout.groups_of(other, self)?.iter().flat_map(|group| &group.members));
                }
                let groups = layout.groups.iter().filter(|group| members.contains(&group.whole.key));
                let values: Vec<f64> = groups.filter_map(|group| group.fixed).collect();
                if values.iter().any(|&value| value != values[0]) {
                    return Err(Problem::new(
                        "parameters fixed at different values cannot be tied",
                        "Free one of them first",
                    ));
                }
                let tie: Vec<Key> = [key].into_iter().chain(others).collect();
                self.constraints.tied.retain(|old| !old.iter().all(|&old| tie.iter().any(|new| new.covers(old))));
                self.constraints.tied.push(tie);
            }
            Rule::Untie => {
                let leaving: Vec<Key> = layout.covered_by(key).map(|parameter| parameter.key).collect();
                for tie in &mut self.constraints.tied {
                    *tie = tie.iter().flat_map(|&tied| without(tied, &layout, &leaving)).collect();
                }
                self.constraints.tied.retain(|tie| !tie.is_empty());
            }
        }
        Ok(())
    }
}

/// Takes `members` out from under every rule, and then gives `keys` any new value.
fn overrule<T: Copy>(rules: &mut Vec<(Key, T)>, layout: &Layout, members: &[Key], keys: &[Key], value: Option<T>) {
    let narrowed = |&(key, old): &(Key, T)| without(key, layout, members).into_iter().map(move |key| (key, old));
    *rules = rules.iter().flat_map(narrowed).chain(keys.iter().filter_map(|&key| Some((key, value?)))).collect();
}

/// What `key` covers besides these parameters: the key itself if it covers none of them, and else each of the rest.
fn without(key: Key, layout: &Layout, parameters: &[Key]) -> Vec<Key> {
    let (gone, rest): (Vec<Key>, Vec<Key>) =
        layout.covered_by(key).map(|parameter| parameter.key).partition(|key| parameters.contains(key));
    if gone.is_empty() { vec![key] } else { rest }
}
