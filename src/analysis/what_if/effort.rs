//! The fishing under a scenario: fleets scaled, areas closed, and the displaced effort dropped or moved.

use std::collections::BTreeMap;

use super::Scenario;
use crate::base::words::{percent, quoted};
use crate::base::{Problem, Result};
use crate::data::{Fishing, FleetIndex};
use crate::model::Setup;
use crate::ocean::Cell;

/// The same entries as `real`, each with its effort under the scenario. `closed` has each closure's cells, in order.
pub fn fishing_under(
    scenario: &Scenario,
    closed: &[Vec<Cell>],
    setup: &Setup,
    real: &[Fishing],
    cautions: &mut Vec<Problem>,
) -> Result<Vec<Fishing>> {
    check_fleets(scenario, setup)?;
    let label = |fleet: FleetIndex| &setup.fleets[fleet.0].label;
    let factors: Vec<f64> =
        setup.fleets.iter().map(|fleet| scenario.effort_factors.get(&fleet.label).copied().unwrap_or(1.0)).collect();
    let mut fishing: Vec<Fishing> =
        real.iter().map(|entry| Fishing { effort: entry.effort * factors[entry.fleet.0], ..*entry }).collect();
    let mut displaced = BTreeMap::<(FleetIndex, usize), f64>::new();
    for (closure, cells) in scenario.closures.iter().zip(closed) {
        let mut is_felt = false;
        for entry in &mut fishing {
            if cells.binary_search(&entry.cell).is_ok()
                && closure.holds_in(setup.period.month(entry.month))
                && closure.applies_to(label(entry.fleet))
            {
                is_felt = true;
                *displaced.entry((entry.fleet, entry.month)).or_default() += std::mem::take(&mut entry.effort);
            }
        }
        if !is_felt {
            let cause =
                format!("the closure {} meets no fishing, so it changes nothing", closure.place(setup.geometry()));
            cautions.push(Problem::new(cause, "Check its place, its months and its fleets"));
        }
    }
    if scenario.redistributes {
        let mut whole = BTreeMap::<FleetIndex, f64>::new();
        displaced.retain(|_, effort| *effort > 0.0);
        displaced.iter().for_each(|(&(fleet, _), effort)| *whole.entry(fleet).or_default() += effort);
        let shares = |displaced: &BTreeMap<(FleetIndex, usize), f64>| {
            let mut left = BTreeMap::<FleetIndex, f64>::new();
            displaced.iter().for_each(|(&(fleet, _), effort)| *left.entry(fleet).or_default() += effort);
            let share = |(fleet, effort): (FleetIndex, f64)| {
                format!("{} of {}'s", percent(effort / whole[&fleet]), label(fleet))
            };
            left.into_iter().map(share).collect::<Vec<_>>().join(", ")
        };
        spread(&mut displaced, &mut fishing, |month| month as i32);
        let had_no_cell = shares(&displaced);
        spread(&mut displaced, &mut fishing, |month| setup.period.month(month).year());
        spread(&mut displaced, &mut fishing, |_| 0);
        let dropped = shares(&displaced);
        if dropped != had_no_cell {
            let cause = format!("{had_no_cell} displaced effort had no open cell that its fleet fished in that month");
            cautions
                .push(Problem::new(cause, "It goes to the fleet's other months, in the same year if there are any"));
        }
        if !dropped.is_empty() {
            let cause = format!("{dropped} displaced effort is dropped, since its fleet fishes nowhere else");
            cautions.push(Problem::new(cause, "Leave some of that fleet's grounds open"));
        }
    }
    Ok(fishing)
}

/// Shares the effort displaced from each fleet and month among what that fleet still has in the same stretch of time,
/// in proportion. What has nowhere to go stays in `displaced`.
fn spread(displaced: &mut BTreeMap<(FleetIndex, usize), f64>, fishing: &mut [Fishing], stretch: impl Fn(usize) -> i32) {
    if displaced.is_empty() {
        return;
    }
    // By fleet and stretch: the effort that is left, and that which joins it.
    let mut totals = BTreeMap::<(FleetIndex, i32), [f64; 2]>::new();
    for entry in fishing.iter().filter(|entry| entry.effort > 0.0) {
        totals.entry((entry.fleet, stretch(entry.month))).or_default()[0] += entry.effort;
    }
    displaced.retain(|&(fleet, month), effort| {
        totals.get_mut(&(fleet, stretch(month))).map(|[_, joining]| *joining += *effort).is_none()
    });
    for entry in fishing {
        if let Some([left, joining]) = totals.get(&(entry.fleet, stretch(entry.month))) {
            entry.effort *= 1.0 + joining / left;
        }
    }
}

fn check_fleets(scenario: &Scenario, setup: &Setup) -> Result<()> {
    if scenario.changes_fishing() && !setup.has_mortality() {
        let cause = "only movement is fitted, so there is no fishing to close or to scale";
        return Err(Problem::new(cause, "Add effort, and estimate mortality"));
    }
    let mut named = scenario.effort_factors.keys().chain(scenario.closures.iter().flat_map(|closure| &closure.fleets));
    match named.find(|&label| !setup.fleets.iter().any(|fleet| fleet.label == *label && !fleet.is_left_out)) {
        Some(label) => {
            let cause = format!("the scenario names the fleet {}, which does not fish in this model", quoted(label));
            Err(Problem::new(cause, "Take it out of the scenario, or bring the fleet back"))
        }
        None => Ok(()),
    }
}
