//! The cohort model: tags stepped as densities, and returns counted by fleet, cell and month.
//!
//! `group` says which tags are stepped together, and `group_run` steps them. Separate cohorts are each scored on their
//! own returns. Pooled groups are added up first. `removals` and `sightings` use the recaptures that no effort explains.
//! `evidence` says what each group of releases tells of the parameters. `follow` says what becomes of the tags.

mod classes;
mod evidence;
mod fishery;
mod follow;
mod group;
mod group_run;
mod removals;
mod sightings;
mod timing;
mod vitals;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ndarray::Array2;
use rayon::prelude::*;

pub use self::classes::{Basis, Classes, Differing, Growth};
pub use self::evidence::{CountTotals, GroupEvidence};
use self::fishery::Fishery;
pub use self::follow::Followed;
use self::group::{Cohort, CohortGroup, added_up, group_cohorts, split_into_cohorts};
pub use self::group::{Cohorts, Grouping};
use self::group_run::{GroupModel, GroupRun, Habit};
use self::removals::Removals;
pub use self::timing::Schedule;
pub use self::vitals::{ParameterTangent, Residents, VitalRates};
use super::counts::{Counts, Negatives};
use super::options::ReleaseTiming;
use crate::base::Result;
use crate::data::{Fleet, FleetIndex, GriddedRelease, RateIndex, Survey};
use crate::ocean::{Cell, Domain, Flow};
use crate::transport::{Budget, Scheme, Solver};

/// The groups are dealt into this many parts however many threads there are, so that the sums are always the same.
const PARTS: usize = 8;

pub struct CohortSettings<'a> {
    pub scheme: Scheme,
    pub grouping: &'a Grouping,
    pub timing: ReleaseTiming,
    pub has_residents: bool,
    pub fleets: &'a [Fleet],
    /// The cells in which [`CohortEngine::follow`] is to add up the tags' time.
    pub watched: &'a [Cell],
}

/// Tags by month and cell, at the start of the month.
pub struct Densities {
    pub all: Array2<f32>,
    pub residents: Option<Array2<f32>>,
}

/// A number for each count of returns, such as its expectation.
#[derive(Default)]
pub struct ExpectedCounts {
    /// For each of [`Survey::fishing`].
    pub complete: Vec<f64>,
    /// For the recaptures that lack a position or a fleet: the month, the fleet if they name it, and the number.
    pub incomplete: Vec<(usize, Option<FleetIndex>, f64)>,
}

impl ExpectedCounts {
    pub fn total(&self) -> f64 {
        self.complete.iter().chain(self.incomplete.iter().map(|(.., number)| number)).sum()
    }
}

pub struct CohortEngine {
    solver: Solver,
    /// The residents' solver, with one flow for all months.
    resident_solver: Option<Solver>,
    timing: ReleaseTiming,
    fishery: Arc<Fishery>,
    grouping: Grouping,
    /// The part of the year whose catchabilities each month has.
    part_of_month: Vec<usize>,
    cohorts: Arc<Vec<Cohort>>,
    groups: Arc<Vec<CohortGroup>>,
    /// The counts that are above zero when all releases are pooled, each with its returns.
    pooled_returns: Arc<Vec<(usize, u32)>>,
    rate_index: Arc<RateIndex>,
    vitals: VitalRates,
    /// By cohort, the removals from its group under these vitals.
    removals: Vec<Option<Arc<Removals>>>,
    /// By sighting, the exposure of all the cohorts that it can be of.
    sighted_exposures: Vec<f64>,
    /// The last Fisher matrix's columns, whose memory the next one reuses. It is shared with coarser engines.
    spare_columns: Arc<Mutex<Vec<Vec<f64>>>>,
}

/// Partial sums over groups, the same on any number of threads. A single group stays on this thread.
fn sum_over<T: Send>(
    groups: &[CohortGroup],
    zero: impl Fn() -> T + Sync,
    add: impl Fn(&mut T, &CohortGroup) + Sync,
) -> Vec<T> {
    let part = |first: usize| {
        let mut sum = zero();
        groups.iter().skip(first).step_by(PARTS).for_each(|group| add(&mut sum, group));
        sum
    };
    if groups.len() < 2 {
        vec![part(0)]
    } else {
        (0..PARTS.min(groups.len())).into_par_iter().with_max_len(1).map(part).collect()
    }
}

impl CohortEngine {
    /// `flow_of_month` has each month's flow, and `part_of_month` its part of the year.
    pub fn new(
        domain: &Domain,
        CohortSettings { scheme, grouping, timing, has_residents, fleets, watched }: CohortSettings,
        [flow_of_month, part_of_month]: [&[usize]; 2],
        survey: &Survey,
    ) -> Result<Self> {
        let fishery = Fishery::new(survey, grouping, watched);
        let cohorts = split_into_cohorts(&survey.releases, Some((survey, &fishery)), grouping, timing);
        let groups = group_cohorts(&cohorts, 0..cohorts.len(), grouping, flow_of_month.len());
        let of_residents = || Solver::new(domain, scheme, &vec![0; flow_of_month.len()], &fishery.sites);
        Ok(Self {
            solver: Solver::new(domain, scheme, flow_of_month, &fishery.sites)?,
            resident_solver: has_residents.then(of_residents).transpose()?,
            timing,
            pooled_returns: added_up(groups.iter().flat_map(|group| &group.returns)).into(),
            groups: groups.into(),
            rate_index: RateIndex::new(fleets, survey.period).into(),
            removals: vec![],
            sighted_exposures: vec![],
            fishery: fishery.into(),
            grouping: grouping.clone(),
            part_of_month: part_of_month.into(),
            cohorts: cohorts.into(),
            vitals: VitalRates::default(),
            spare_columns: Arc::default(),
        })
    }

    /// See [`Solver::coarser`].
    pub fn coarser(&self, substeps: usize) -> Option<Self> {
        let Self { fishery, grouping, part_of_month, cohorts, groups, .. } = self;
        Some(Self {
            solver: self.solver.coarser(substeps)?,
            resident_solver: self.resident_solver.as_ref().and_then(|solver| solver.coarser(substeps)),
            timing: self.timing,
            fishery: fishery.clone(),
            grouping: grouping.clone(),
            part_of_month: part_of_month.clone(),
            cohorts: cohorts.clone(),
            groups: groups.clone(),
            pooled_returns: self.pooled_returns.clone(),
            rate_index: self.rate_index.clone(),
            removals: vec![],
            sighted_exposures: vec![],
            vitals: VitalRates::default(),
            spare_columns: self.spare_columns.clone(),
        })
    }

    /// Takes these releases in place of its own. They have no returns.
    pub fn release(&mut self, releases: &[GriddedRelease]) {
        self.cohorts = split_into_cohorts(releases, None, &self.grouping, self.timing).into();
        self.groups = self.groups_of(0..self.cohorts.len()).into();
        self.removals.clear();
    }

    /// Sets the rates under which everything is then evaluated.
    pub fn set(&mut self, flows: &[Flow], vitals: VitalRates) {
        self.solver.set_flows(flows);
        if let Some((solver, residents)) = self.resident_solver.as_mut().zip(vitals.residents) {
            solver.set_flows(&[Flow::uniform(solver.cells(), [0.0, 0.0, residents.diffusion])]);
        }
        self.vitals = vitals;
        let mut removals = vec![None; self.cohorts.len()];
        for group in self.groups.iter() {
            let own = Removals::new(self.model_of(group)).map(Arc::new);
            group.cohorts.iter().for_each(|&cohort| removals[cohort].clone_from(&own));
        }
        self.removals = removals;
        self.sighted_exposures = self.total_exposures();
    }

    /// See [`Solver::courant`].
    pub fn courant(&self) -> f64 {
        self.solver.courant()
    }

    pub fn is_stable(&self) -> bool {
        self.solver.is_stable()
    }

    pub fn scatter(&self) -> Counts {
        Counts { size: self.vitals.size }
    }

    fn model_of<'a>(&'a self, group: &'a CohortGroup) -> GroupModel<'a> {
        let removals = self.removals.get(group.cohorts[0]).and_then(Option::as_deref);
        GroupModel { engine: self, cohorts: &self.cohorts, group, removals }
    }

    /// The groups of the cohorts at some indices, which are in order.
    fn groups_of(&self, cohorts: impl IntoIterator<Item = usize>) -> Vec<CohortGroup> {
        group_cohorts(&self.cohorts, cohorts, &self.grouping, self.part_of_month.len())
    }

    fn spare_columns(&self) -> MutexGuard<'_, Vec<Vec<f64>>> {
        self.spare_columns.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn all_counts(&self) -> Range<usize> {
        self.fishery.counts(&(0..self.part_of_month.len()))
    }

    /// By count, the sum over some groups of a function of the returns that each is expected to give.
    fn total(&self, groups: &[CohortGroup], f: fn(f64) -> f64) -> Vec<f64> {
        let zero = || vec![0.0; self.all_counts().len()];
        let mut parts = sum_over(groups, zero, |sums, group| {
            let model = self.model_of(group);
            sums[model.counts()].iter_mut().zip(model.run().expected()).for_each(|(sum, more)| *sum += f(more));
        });
        let mut sums = parts.remove(0);
        for part in parts {
            sums.iter_mut().zip(part).for_each(|(sum, more)| *sum += more);
        }
        sums
    }

    fn in_surveys_order(&self, by_count: &[f64]) -> Vec<f64> {
        self.fishery.count_of.iter().map(|&count| by_count[count]).collect()
    }

    /// The complete returns expected for each of [`Survey::fishing`].
    pub fn expected(&self) -> Vec<f64> {
        self.expected_of(|_| true).complete
    }

    /// The returns expected from some of the releases, which are chosen by their indices.
    pub fn expected_of(&self, is_kept: impl Fn(usize) -> bool) -> ExpectedCounts {
        let own = self.groups_of((0..self.cohorts.len()).filter(|&i| is_kept(self.cohorts[i].release_index)));
        self.sorted_out(&self.total(&own, |expected| expected))
    }

    fn sorted_out(&self, by_count: &[f64]) -> ExpectedCounts {
        let sum = |(month, fleet, counts): (_, _, Range<usize>)| (month, fleet, by_count[counts].iter().sum());
        let incomplete = self.fishery.incomplete_counts().into_iter().map(sum).collect();
        ExpectedCounts { complete: self.in_surveys_order(by_count), incomplete }
    }

    /// The variance of each expected count beyond a Poisson count's, C²/size. Separate cohorts clump independently.
    pub fn extra_variances(&self) -> Option<ExpectedCounts> {
        let size = self.vitals.size?;
        let squares = match self.grouping.is_pooled() {
            true => self.by_count().into_iter().map(|mean| mean * mean).collect(),
            false => self.total(&self.groups, |mean| mean * mean),
        };
        Some(self.sorted_out(&squares.into_iter().map(|square| square / size).collect::<Vec<_>>()))
    }

    /// Where the tags are, and the budget at each month's start and at the end, with no horizon. The tags are those of
    /// `others` if it is given, and else the engine's own.
    pub fn densities_and_budgets(&self, others: Option<&[GriddedRelease]>, cells: usize) -> (Densities, Vec<Budget>) {
        let others = others.map(|releases| split_into_cohorts(releases, None, &self.grouping, self.timing));
        let months = self.part_of_month.len();
        let cohorts = others.as_deref().unwrap_or(&self.cohorts);
        let empty = || Array2::zeros((months, cells));
        let residents = self.resident_solver.is_some().then(empty);
        let mut densities = Densities { all: empty(), residents };
        let mut budgets = vec![Budget::default(); months + 1];
        let has_removals = others.is_none() && self.removals.iter().any(Option::is_some);
        // Cohorts that each lose tags of their own cannot be pooled.
        let cohorts_of = if has_removals { self.grouping.cohorts } else { Cohorts::Pooled };
        let grouping = Grouping { cohorts: cohorts_of, horizon: months, ..self.grouping.clone() };
        for group in &group_cohorts(cohorts, 0..cohorts.len(), &grouping, months) {
            let model = if has_removals {
                self.model_of(group)
            } else {
                GroupModel { engine: self, cohorts, group, removals: None }
            };
            for mut habit_run in model.run().0 {
                let add_to = |density: &mut Array2<f32>| {
                    for month in group.months.clone() {
                        let tags = habit_run.run.density(month);
                        density.row_mut(month).iter_mut().zip(tags).for_each(|(sum, tags)| *sum += tags as f32);
                    }
                };
                add_to(&mut densities.all);
                if let (Habit::Resident, Some(residents)) = (habit_run.habit, &mut densities.residents) {
                    add_to(residents);
                }
                let mut own = habit_run.run.budgets();
                // The run has the removals among its deaths.
                let deaths: Vec<f64> = own.array_windows().map(|[before, after]| after.died - before.died).collect();
                for (nth, (hazard, _)) in model.hazards().filter(|(_, (hazard, _))| *hazard > 0.0) {
                    let removed = deaths[nth] * hazard / (hazard + self.vitals.natural[group.classes[nth]]);
                    for later in &mut own[nth + 1..] {
                        (later.died, later.caught) = (later.died - removed, later.caught + removed);
                    }
                }
                budgets[group.months.start..].iter_mut().zip(own).for_each(|(sum, budget)| *sum += budget);
            }
        }
        (densities, budgets)
    }

    /// The returns expected from all the releases, in the engine's own order.
    pub fn by_count(&self) -> Vec<f64> {
        self.total(&self.groups, |expected| expected)
    }

    /// -log L of pooled counts with these expectations, in the engine's own order. None where cohorts are separate.
    pub fn value_of(&self, mut by_count: Vec<f64>) -> Option<f64> {
        let score = || self.scatter().score(&mut by_count, 0, &self.pooled_returns, Negatives::AsTheyStand)[0];
        self.grouping.is_pooled().then(score)
    }

    /// -log L of a group's own counts and sightings, and its slope by the size. Each of `expected` is replaced by the
    /// slope by it.
    fn score(&self, group: &CohortGroup, expected: &mut [f64], negatives: Negatives) -> [f64; 2] {
        let counts = self.model_of(group).counts();
        let exposures = self.take_sightings(expected, &counts);
        let [value, grad_size] = self.scatter().score(expected, counts.start, &group.returns, negatives);
        [value + self.score_sightings(group, &exposures, expected), grad_size]
    }

    /// The negative log-likelihood.
    pub fn value(&self) -> f64 {
        if !self.is_stable() {
            return f64::NAN;
        }
        if self.grouping.is_pooled() {
            return self.value_of(self.by_count()).expect("the cohorts are pooled");
        }
        let add = |sum: &mut f64, group: &CohortGroup| {
            *sum += self.score(group, &mut self.model_of(group).run().expected(), Negatives::AsTheyStand)[0];
        };
        sum_over(&self.groups, || 0.0, add).iter().sum()
    }

    /// -log L and its gradient, by the adjoint. Each flow's gradient goes to `take`, perhaps in several parts.
    pub fn value_and_gradient(&self, negatives: Negatives, mut take: impl FnMut(usize, Flow)) -> (f64, VitalRates) {
        let mut value = 0.0;
        let mut grad = self.vitals.map(|_| 0.0);
        if !self.is_stable() {
            return (f64::NAN, grad);
        }
        // Several pooled groups are stepped twice, since the gradient by the counts needs their total.
        let pooled = (self.grouping.is_pooled() && self.groups.len() != 1).then(|| {
            let mut counts = self.by_count();
            let [own, grad_size] = self.scatter().score(&mut counts, 0, &self.pooled_returns, negatives);
            value = own;
            grad.size = grad.size.map(|_| grad_size);
            counts
        });
        let add = |group: &CohortGroup, value: &mut f64, grad: &mut VitalRates, take: &mut dyn FnMut(usize, Flow)| {
            let counts = self.model_of(group).counts();
            let mut run = self.model_of(group).run();
            if let Some(grad_expected) = &pooled {
                return run.pull_back(grad_expected[counts].to_vec(), grad, take);
            }
            let mut expected = run.expected();
            let [own, grad_size] = self.score(group, &mut expected, negatives);
            *value += own;
            grad.size = grad.size.map(|sum| sum + grad_size);
            run.pull_back(expected, grad, take);
        };
        if let [group] = &self.groups[..] {
            add(group, &mut value, &mut grad, &mut take);
            return (value, grad);
        }
        let zero = || (0.0, self.vitals.map(|_| 0.0), BTreeMap::new());
        let parts = sum_over(&self.groups, zero, |(value, grad, flows), group| {
            add(group, value, grad, &mut |flow, more| more.add_to(flows, flow))
        });
        let mut grad_flows = BTreeMap::new();
        for (own, own_grad, own_flows) in parts {
            value += own;
            grad.add_scaled(1.0, &own_grad);
            own_flows.into_iter().for_each(|(flow, more)| more.add_to(&mut grad_flows, flow));
        }
        grad_flows.into_iter().for_each(|(flow, grad_flow)| take(flow, grad_flow));
        (value, grad)
    }

    /// The expected counts C in a range, summed over some groups, and for each of `changes` a column weight(C) dC/dx.
    /// A sighting's weight is 1.
    fn slopes(
        &self,
        groups: &[CohortGroup],
        counts: Range<usize>,
        changes: &[ParameterTangent],
        weight: impl Fn(f64) -> f64,
    ) -> (Vec<f64>, Vec<Vec<f64>>) {
        // The weights need the total, so several groups are stepped twice.
        let alone = match groups {
            [group] if self.model_of(group).counts() == counts => Some(self.model_of(group).run()),
            _ => None,
        };
        let total = || self.total(groups, |expected| expected)[counts.clone()].to_vec();
        let expected = alone.as_ref().map_or_else(total, GroupRun::expected);
        let mut weights: Vec<f64> = expected.iter().map(|&mean| weight(mean)).collect();
        let sightings = &self.fishery.sightings[self.fishery.sightings_among(&counts)];
        sightings.iter().for_each(|sighting| weights[sighting.count - counts.start] = 1.0);
        // Returns that are shared among several counts can be weighted only afterwards.
        let later = (!self.fishery.is_plain()).then(|| std::mem::replace(&mut weights, vec![1.0; counts.len()]));
        let mut columns = std::mem::take(&mut *self.spare_columns());
        columns.resize(changes.len(), Vec::new());
        columns.iter_mut().for_each(Vec::clear);
        let mut add = |mut run: GroupRun| run.add_slopes(changes, &weights, counts.start, &mut columns);
        match alone {
            Some(run) => add(run),
            None => groups.iter().for_each(|group| add(self.model_of(group).run())),
        }
        // With no group the columns are still empty.
        columns.iter_mut().for_each(|column| column.resize(counts.len(), 0.0));
        if let Some(weights) = later {
            let released = if let [group] = groups { group.released } else { None };
            columns.par_iter_mut().for_each(|column| {
                self.fishery.record(column, &counts, released);
                column.iter_mut().zip(&weights).for_each(|(slope, weight)| *slope *= weight);
            });
        }
        (expected, columns)
    }

    /// The expected returns of all releases pooled, in the engine's own order, and their slopes for each of `changes`.
    pub fn jacobian(&self, changes: &[ParameterTangent]) -> (Vec<f64>, Vec<Vec<f64>>) {
        self.slopes(&self.groups, self.all_counts(), changes, |_| 1.0)
    }

    /// Each set of groups whose returns are added up before they are scored, with its counts.
    fn scored_together(&self) -> impl Iterator<Item = (&[CohortGroup], Range<usize>)> {
        self.groups.chunks(if self.grouping.is_pooled() { usize::MAX } else { 1 }).map(|together| {
            (together, if let [group] = together { self.model_of(group).counts() } else { self.all_counts() })
        })
    }
}
