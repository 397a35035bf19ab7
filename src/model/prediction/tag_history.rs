//! Where the tags go and how many come back, month by month, as each engine has it.

use std::collections::BTreeSet;

use ndarray::Array2;

use super::Returns;
use crate::data::{GridPosition, GriddedRelease, Survey, TaggedRelease};
use crate::likelihood::CohortEngine;
use crate::likelihood::individual::{MonthFate, TagTracer};
use crate::model::parameters::Parameters;
use crate::model::setup::Setup;
use crate::ocean::Period;
use crate::transport::Budget;

pub struct TagHistory {
    /// Tags by month and cell, at the start of the month.
    pub density: Array2<f32>,
    /// The residents among them, if the model has any.
    pub residents: Option<Array2<f32>>,
    /// At the start of each month, and then after the last.
    pub budgets: Vec<Budget>,
    /// Returns for each of [`Survey::fishing`]. Empty where only movement is fitted.
    pub expected: Vec<f64>,
    /// Returns by fleet and months at liberty.
    pub at_liberty: Array2<Returns>,
}

fn observed_at_liberty(setup: &Setup, survey: &Survey) -> Array2<Returns> {
    let mut table = Array2::<Returns>::default((setup.fleets.len(), survey.period.len()));
    for used in &survey.returns {
        let (entry, release) = (&survey.fishing[used.fishing], &survey.releases[used.release]);
        table[[entry.fleet.0, entry.month - release.month]].observed += f64::from(used.count);
    }
    table
}

/// Follows launches, and gives `visit` each month of each, with the tags that swam away. Returns their density.
fn follow(
    follower: &TagTracer,
    setup: &Setup,
    launches: &[TaggedRelease],
    mut visit: impl FnMut(&TaggedRelease, f64, &MonthFate),
) -> Array2<f32> {
    let mut density = Array2::zeros((setup.period.len(), setup.domain.grid.len()));
    for launch in launches {
        let tags = launch.tags * if setup.has_mortality() { setup.tag_loss.kept() } else { 1.0 };
        follower.passages(launch, |passage| {
            density
                .row_mut(passage.month)
                .iter_mut()
                .zip(passage.density)
                .for_each(|(sum, share)| *sum += (tags * share) as f32);
            visit(launch, tags, &passage);
        });
    }
    density
}

/// Of releases in the middle of their cells, at the start of their months.
pub fn launched_density(follower: &TagTracer, setup: &Setup, pulses: &[GriddedRelease]) -> Array2<f32> {
    let launch = |&GriddedRelease { month, cell, tags }: &GriddedRelease| TaggedRelease {
        release: 0,
        time: month as f64,
        has_day: true,
        mixed_at: month as f64,
        spot: GridPosition::middle_of(&setup.domain.grid, cell),
        tags,
        recoveries: vec![],
    };
    follow(follower, setup, &pulses.iter().map(launch).collect::<Vec<_>>(), |_, _, _| ())
}

impl TagHistory {
    pub fn of_cohort(cohort: &CohortEngine, setup: &Setup, survey: &Survey) -> Self {
        let ((densities, budgets), expected) = (cohort.course(None, setup.domain.grid.len()), cohort.expected());
        // A pooled density has forgotten when its tags went in. The model is linear in the releases, so each month's are run alone.
        let months: BTreeSet<usize> = survey.releases.iter().map(|release| release.month).collect();
        let mut at_liberty = observed_at_liberty(setup, survey);
        for month in months {
            for (entry, expected) in
                survey.fishing.iter().zip(cohort.expected_of(|release| survey.releases[release].month == month))
            {
                if let Some(months) = entry.month.checked_sub(month) {
                    at_liberty[[entry.fleet.0, months]].predicted += expected;
                }
            }
        }
        Self { density: densities.all, residents: densities.residents, budgets, expected, at_liberty }
    }

    pub fn of_launches(follower: &TagTracer, setup: &Setup, survey: &Survey, table: &Parameters) -> Self {
        let months = setup.period.len();
        let launches = survey.individuals.as_ref().map_or(&[][..], |tags| &tags.launches);
        let mut expected = vec![0.0; if setup.has_mortality() { survey.fishing.len() } else { 0 }];
        let (mut budgets, mut at_liberty) = (vec![Budget::default(); months + 1], observed_at_liberty(setup, survey));
        let density = follow(follower, setup, launches, |launch, tags, &MonthFate { month, exposure, budget, .. }| {
            budgets[month].alive += tags * budget.alive;
            let after = &mut budgets[month + 1];
            (after.caught, after.died, after.left) =
                (after.caught + tags * budget.caught, after.died + tags * budget.died, after.left + tags * budget.left);
            after.alive +=
                f64::from(month + 1 == months) * tags * (budget.alive - budget.caught - budget.died - budget.left);
            let during = survey.fishing_during(Period::single(setup.period.month(month)));
            for (entry, sum) in survey.fishing[during.clone()].iter().zip(expected.iter_mut().skip(during.start)) {
                let rate =
                    setup.fleets[entry.fleet.0].reporting_rate * table.catchability[entry.fleet.0] * entry.effort;
                let returns = tags * rate * exposure[entry.cell.0];
                *sum += returns;
                at_liberty[[entry.fleet.0, month - launch.time as usize]].predicted += returns;
            }
        });
        for month in 1..=months {
            let (before, now) = (budgets[month - 1], &mut budgets[month]);
            (now.caught, now.died, now.left) =
                (now.caught + before.caught, now.died + before.died, now.left + before.left);
        }
        Self { density, residents: None, budgets, expected, at_liberty }
    }
}

/// By month and cell: where the fish that were recaptured should have been then, had every place been fished alike.
pub fn whereabouts(follower: &TagTracer, setup: &Setup, survey: &Survey) -> Array2<f32> {
    let mut sums = Array2::zeros((setup.period.len(), setup.domain.grid.len()));
    for launch in
        survey.individuals.iter().flat_map(|tags| &tags.launches).filter(|launch| !launch.recoveries.is_empty())
    {
        let times: Vec<f64> = launch.recoveries.iter().map(|tag| tag.middle_time()).collect();
        follower.clouds(launch, &times, |i, cloud| {
            let tag = &launch.recoveries[i];
            sums.row_mut(tag.month)
                .iter_mut()
                .zip(cloud.cells)
                .for_each(|(sum, share)| *sum += (tag.count * share) as f32);
        });
    }
    sums
}
