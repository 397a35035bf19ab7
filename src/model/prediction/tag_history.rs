//! Where the tags go and how many come back, month by month, as each engine has it.

use std::collections::BTreeSet;

use ndarray::Array2;

use super::Returns;
use crate::base::checkpoint;
use crate::data::{FleetIndex, GridPosition, GriddedRelease, PartialReturn, Survey, TaggedRelease};
use crate::likelihood::individual::{Forecaster, MonthFate, TagTracer};
use crate::likelihood::{CohortEngine, DispersalEngine, ExpectedCounts, Followed};
use crate::model::parameters::Parameters;
use crate::model::setup::Setup;
use crate::ocean::{Cell, Period};
use crate::transport::Budget;

pub struct TagHistory {
    /// Tags by month and cell, at the start of the month.
    pub density: Array2<f32>,
    /// The residents' part of `density`, if the model has any.
    pub residents: Option<Array2<f32>>,
    /// The fate of the tags at the start of each month, and then after the last.
    pub budgets: Vec<Budget>,
    /// Empty where only movement is fitted.
    pub expected: ExpectedCounts,
    /// Returns by fleet and months at liberty. The last row is of those that name no fleet.
    pub at_liberty: Array2<Returns>,
}

fn observed_at_liberty(setup: &Setup, survey: &Survey) -> Array2<Returns> {
    let mut table = Array2::<Returns>::default((setup.fleets.len() + 1, survey.period.len()));
    for used in &survey.returns {
        let entry = &survey.fishing[used.fishing];
        let release = &survey.releases[used.release];
        table[[entry.fleet.0, entry.month - release.month]].observed += f64::from(used.count);
    }
    for tag in scored_partial(setup, survey) {
        table[[row_of(tag.fleet, setup), tag.month - survey.releases[tag.release].month]].observed +=
            f64::from(tag.count);
    }
    table
}

/// The recaptures that lack a position or a fleet, and are scored.
pub fn scored_partial<'a>(setup: &Setup, survey: &'a Survey) -> impl Iterator<Item = &'a PartialReturn> + use<'a> {
    setup.refinements.grouping.scored_partial(survey).filter(|tag| tag.usage.is_scored())
}

pub fn row_of(fleet: Option<FleetIndex>, setup: &Setup) -> usize {
    fleet.map_or(setup.fleets.len(), |fleet| fleet.0)
}

/// Follows releases, and gives `visit` each month of each, with the tags that survived tagging. Returns their density.
fn follow(
    tracer: &TagTracer,
    setup: &Setup,
    releases: &[TaggedRelease],
    mut visit: impl FnMut(&TaggedRelease, f64, &MonthFate),
) -> Array2<f32> {
    let mut density = Array2::zeros((setup.period.len(), setup.domain.grid.len()));
    for release in releases {
        checkpoint();
        let tags = release.tags * if setup.has_mortality() { setup.tag_loss.kept() } else { 1.0 };
        tracer.month_fates(release, |fate| {
            for (sum, share) in density.row_mut(fate.month).iter_mut().zip(fate.density) {
                *sum += (tags * share) as f32;
            }
            visit(release, tags, &fate);
        });
    }
    density
}

/// What becomes of the releases under an engine of single tags. Their time is added up in the `watched` cells.
pub fn follow_singly(
    tracer: &TagTracer,
    setup: &Setup,
    survey: &Survey,
    table: &Parameters,
    watched: &[Cell],
) -> Followed {
    let releases = survey.individuals.as_ref().map_or(&[][..], |tags| &tags.releases);
    let (mut caught, mut alive_at_end, mut time_watched) = (vec![0.0; survey.fishing.len()], 0.0, 0.0);
    let density = follow(tracer, setup, releases, |_, tags, &MonthFate { month, exposure, budget, .. }| {
        if month + 1 == setup.period.len() {
            alive_at_end += tags * (budget.alive - budget.caught - budget.died - budget.left);
        }
        time_watched += tags * watched.iter().filter_map(|cell| exposure.get(cell.0)).sum::<f64>();
        let during = survey.fishing_during(Period::single(setup.period.month(month)));
        for (entry, sum) in survey.fishing[during.clone()].iter().zip(&mut caught[during]) {
            *sum += tags * table.catchability[entry.fleet.0] * entry.effort * exposure[entry.cell.0];
        }
    });
    let returns = survey
        .fishing
        .iter()
        .zip(&caught)
        .map(|(entry, caught)| setup.fleets[entry.fleet.0].reporting_rate * caught)
        .sum();
    Followed { density, alive_at_end, caught, scored_returns: returns, returns, time_watched }
}

/// The density of some releases, by month and cell.
pub fn released_density(tracer: &TagTracer, setup: &Setup, releases: &[TaggedRelease]) -> Array2<f32> {
    follow(tracer, setup, releases, |_, _, _| ())
}

/// Releases in the middle of their cells at the start of their months.
pub fn as_tagged(setup: &Setup, releases: &[GriddedRelease]) -> Vec<TaggedRelease> {
    let release = |&GriddedRelease { month, cell, tags }: &GriddedRelease| TaggedRelease {
        release: 0,
        time: month as f64,
        has_day: true,
        mixed_at: month as f64,
        spot: GridPosition::middle_of(&setup.domain.grid, cell),
        tags,
        recoveries: vec![],
    };
    releases.iter().map(release).collect()
}

impl TagHistory {
    pub fn of_cohort(cohort: &CohortEngine, setup: &Setup, survey: &Survey) -> Self {
        let (densities, budgets) = cohort.densities_and_budgets(None, setup.domain.grid.len());
        let expected = cohort.expected_of(|_| true);
        // A pooled density has forgotten when its tags went in. The model is linear in the releases, so each month's
        // are run alone.
        let months: BTreeSet<usize> = survey.releases.iter().map(|release| release.month).collect();
        let mut at_liberty = observed_at_liberty(setup, survey);
        for month in months {
            let of_month = cohort.expected_of(|release| survey.releases[release].month == month);
            let complete = survey.fishing.iter().zip(of_month.complete);
            let complete = complete.map(|(entry, expected)| (entry.month, Some(entry.fleet), expected));
            for (caught, fleet, expected) in complete.chain(of_month.incomplete).filter(|count| count.0 >= month) {
                at_liberty[[row_of(fleet, setup), caught - month]].predicted += expected;
            }
        }
        Self { density: densities.all, residents: densities.residents, budgets, expected, at_liberty }
    }

    pub fn of_dispersal(dispersal: &DispersalEngine, setup: &Setup, survey: &Survey) -> Self {
        let releases = survey.individuals.as_ref().map_or(&[][..], |tags| &tags.releases);
        let mut budgets = vec![Budget::default(); setup.period.len() + 1];
        for release in releases {
            budgets[release.time as usize..].iter_mut().for_each(|budget| budget.alive += release.tags);
        }
        let (density, at_liberty) = (dispersal.density(releases), observed_at_liberty(setup, survey));
        Self { density, residents: None, budgets, expected: ExpectedCounts::default(), at_liberty }
    }

    pub fn of_releases(tracer: &TagTracer, setup: &Setup, survey: &Survey, table: &Parameters) -> Self {
        let months = setup.period.len();
        let releases = survey.individuals.as_ref().map_or(&[][..], |tags| &tags.releases);
        let mut expected = vec![0.0; if setup.has_mortality() { survey.fishing.len() } else { 0 }];
        let mut budgets = vec![Budget::default(); months + 1];
        let mut at_liberty = observed_at_liberty(setup, survey);
        let density = follow(tracer, setup, releases, |release, tags, &MonthFate { month, exposure, budget, .. }| {
            budgets[month].alive += tags * budget.alive;
            let after = &mut budgets[month + 1];
            after.caught += tags * budget.caught;
            after.died += tags * budget.died;
            after.left += tags * budget.left;
            after.alive +=
                f64::from(month + 1 == months) * tags * (budget.alive - budget.caught - budget.died - budget.left);
            let during = survey.fishing_during(Period::single(setup.period.month(month)));
            for (entry, sum) in survey.fishing[during.clone()].iter().zip(expected.iter_mut().skip(during.start)) {
                let rate =
                    setup.fleets[entry.fleet.0].reporting_rate * table.catchability[entry.fleet.0] * entry.effort;
                let returns = tags * rate * exposure[entry.cell.0];
                *sum += returns;
                at_liberty[[entry.fleet.0, month - release.time as usize]].predicted += returns;
            }
        });
        for month in 1..=months {
            let before = budgets[month - 1];
            budgets[month].caught += before.caught;
            budgets[month].died += before.died;
            budgets[month].left += before.left;
        }
        let expected = ExpectedCounts { complete: expected, incomplete: vec![] };
        Self { density, residents: None, budgets, expected, at_liberty }
    }
}

/// By month and cell: where the fish that were recaptured should have been then, had every place been fished alike.
pub fn whereabouts(forecaster: &dyn Forecaster, setup: &Setup, survey: &Survey) -> Array2<f32> {
    let mut sums = Array2::zeros((setup.period.len(), setup.domain.grid.len()));
    let releases = survey.individuals.iter().flat_map(|tags| &tags.releases);
    for release in releases.filter(|release| !release.recoveries.is_empty()) {
        checkpoint();
        let times: Vec<f64> = release.recoveries.iter().map(|tag| tag.middle_time()).collect();
        forecaster.clouds(release, &times, &mut |i, cloud| {
            let tag = &release.recoveries[i];
            for (sum, share) in sums.row_mut(tag.month).iter_mut().zip(cloud.cells) {
                *sum += (tag.count * share) as f32;
            }
        });
    }
    sums
}
