//! Where the tags go and how many come back, month by month, as each engine has it.

use std::collections::BTreeSet;

use super::{Parameters, Returns, Setup};
use crate::data::{Launch, Pulse, Spot, Survey};
use crate::likelihood::Cohort;
use crate::likelihood::individual::{Follower, Passage};
use crate::transport::Budget;

pub(super) struct Course {
    /// Tags by month and cell, at the start of the month.
    pub density: Vec<Vec<f32>>,
    /// Likewise, those of them that are residents. Empty if there are none.
    pub residents: Vec<Vec<f32>>,
    /// At the start of each month, and then after the last.
    pub budgets: Vec<Budget>,
    /// Returns for each of [`Survey::fishing`]. Empty where only movement is fitted.
    pub expected: Vec<f64>,
    /// Returns by fleet and months at liberty.
    pub at_liberty: Vec<Vec<Returns>>,
}

fn observed_at_liberty(setup: &Setup, survey: &Survey) -> Vec<Vec<Returns>> {
    let mut table = vec![vec![Returns::default(); survey.period.len()]; setup.fleets.len()];
    for used in &survey.returns {
        let (entry, release) = (&survey.fishing[used.fishing], &survey.releases[used.release]);
        table[entry.fleet.0][entry.month - release.month].observed += f64::from(used.count);
    }
    table
}

/// Follows launches, and gives `visit` each month of each, with the tags that swam away. Returns their density.
fn follow(
    follower: &Follower,
    setup: &Setup,
    launches: &[Launch],
    mut visit: impl FnMut(&Launch, f64, &Passage),
) -> Vec<Vec<f32>> {
    let mut density = vec![vec![0.0; setup.domain.grid.len()]; setup.period.len()];
    for launch in launches {
        let tags = launch.tags * if setup.has_mortality() { setup.tag_loss.kept() } else { 1.0 };
        follower.passages(launch, |passage| {
            density[passage.month]
                .iter_mut()
                .zip(passage.density)
                .for_each(|(sum, share)| *sum += (tags * share) as f32);
            visit(launch, tags, &passage);
        });
    }
    density
}

/// Of releases in the middle of their cells, at the start of their months.
pub(super) fn launched_density(follower: &Follower, setup: &Setup, pulses: &[Pulse]) -> Vec<Vec<f32>> {
    let launch = |&Pulse { month, cell, tags }: &Pulse| Launch {
        release: 0,
        time: month as f64,
        has_day: true,
        mixed_at: month as f64,
        spot: Spot::middle_of(&setup.domain.grid, cell),
        tags,
        recoveries: vec![],
    };
    follow(follower, setup, &pulses.iter().map(launch).collect::<Vec<_>>(), |_, _, _| ())
}

impl Course {
    pub fn of_cohort(cohort: &Cohort, setup: &Setup, survey: &Survey) -> Self {
        let ((densities, budgets), expected) = (cohort.course(None, setup.domain.grid.len()), cohort.expected());
        // A pooled density has forgotten when its tags went in. The model is linear in the releases, so each month's are run alone.
        let (months, mut at_liberty): (BTreeSet<usize>, _) =
            (survey.releases.iter().map(|release| release.month).collect(), observed_at_liberty(setup, survey));
        for month in months {
            for (entry, expected) in
                survey.fishing.iter().zip(cohort.expected_of(|release| survey.releases[release].month == month))
            {
                if let Some(months) = entry.month.checked_sub(month) {
                    at_liberty[entry.fleet.0][months].predicted += expected;
                }
            }
        }
        Self { density: densities.all, residents: densities.residents, budgets, expected, at_liberty }
    }

    pub fn of_launches(follower: &Follower, setup: &Setup, survey: &Survey, table: &Parameters) -> Self {
        let (months, launches) =
            (setup.period.len(), survey.individuals.as_ref().map_or(&[][..], |tags| &tags.launches));
        let mut expected = vec![0.0; if setup.has_mortality() { survey.fishing.len() } else { 0 }];
        let (mut budgets, mut at_liberty) = (vec![Budget::default(); months + 1], observed_at_liberty(setup, survey));
        let density = follow(follower, setup, launches, |launch, tags, &Passage { month, exposure, budget, .. }| {
            budgets[month].alive += tags * budget.alive;
            let after = &mut budgets[month + 1];
            (after.caught, after.died, after.left) =
                (after.caught + tags * budget.caught, after.died + tags * budget.died, after.left + tags * budget.left);
            after.alive +=
                f64::from(month + 1 == months) * tags * (budget.alive - budget.caught - budget.died - budget.left);
            let during = survey.fishing_during(crate::ocean::Period::single(setup.period.month(month)));
            for (entry, sum) in survey.fishing[during.clone()].iter().zip(expected.iter_mut().skip(during.start)) {
                let rate =
                    setup.fleets[entry.fleet.0].reporting_rate * table.catchability[entry.fleet.0] * entry.effort;
                let returns = tags * rate * exposure[entry.cell.0];
                *sum += returns;
                at_liberty[entry.fleet.0][month - launch.time as usize].predicted += returns;
            }
        });
        for month in 1..=months {
            let (before, now) = (budgets[month - 1], &mut budgets[month]);
            (now.caught, now.died, now.left) =
                (now.caught + before.caught, now.died + before.died, now.left + before.left);
        }
        Self { density, residents: vec![], budgets, expected, at_liberty }
    }
}

/// By month and cell: where the fish that were recaptured should have been then, had every place been fished alike.
pub(super) fn whereabouts(follower: &Follower, setup: &Setup, survey: &Survey) -> Vec<Vec<f32>> {
    let mut sums = vec![vec![0.0; setup.domain.grid.len()]; setup.period.len()];
    for launch in
        survey.individuals.iter().flat_map(|tags| &tags.launches).filter(|launch| !launch.recoveries.is_empty())
    {
        let times: Vec<f64> = launch.recoveries.iter().map(|tag| tag.middle_time()).collect();
        follower.clouds(launch, &times, |i, cloud| {
            let tag = &launch.recoveries[i];
            sums[tag.month].iter_mut().zip(cloud.cells).for_each(|(sum, share)| *sum += (tag.count * share) as f32);
        });
    }
    sums
}
