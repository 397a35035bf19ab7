//! The cohort model: tags stepped as densities, and returns counted by fleet, cell and month.
//!
//! `shoal` says which tags are stepped together, and `swim` steps them. Separate cohorts are each scored on their own
//! returns. Pooled shoals are added up first. `evidence` says what each group of releases tells of the parameters.

mod classes;
mod evidence;
mod fishery;
mod group;
mod group_run;
mod timing;
mod vitals;

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use faer::Mat;
use ndarray::Array2;
use rayon::prelude::*;

pub use self::classes::{Basis, Classes, Differing, Growth};
pub use self::evidence::{CountTotals, GroupEvidence};
use self::fishery::Fishery;
use self::group::{Cohort, CohortGroup, batches, shoals};
pub use self::group::{Cohorts, Grouping};
use self::group_run::{GroupModel, GroupRun, Habit};
pub use self::vitals::{ParameterTangent, Residents, VitalRates};
use super::counts::{Counts, Negatives};
use super::options::ReleaseTiming;
use crate::base::Result;
use crate::data::{GriddedRelease, Survey};
use crate::ocean::{Domain, Flow};
use crate::transport::{Budget, Scheme, Solver};

/// The shoals are dealt into this many parts however many threads there are, so that the sums are always the same.
const PARTS: usize = 8;

pub struct CohortSettings<'a> {
    pub scheme: Scheme,
    pub grouping: &'a Grouping,
    pub timing: ReleaseTiming,
    pub has_residents: bool,
}

/// Tags by month and cell, at the start of the month.
pub struct Densities {
    pub all: Array2<f32>,
    pub residents: Option<Array2<f32>>,
}

pub struct CohortEngine {
    solver: Solver,
    /// With one flow for all months.
    resident_solver: Option<Solver>,
    timing: ReleaseTiming,
    fishery: Arc<Fishery>,
    grouping: Grouping,
    /// The part of the year whose catchabilities each month has.
    part_of_month: Vec<usize>,
    batches: Arc<Vec<Cohort>>,
    shoals: Arc<Vec<CohortGroup>>,
    vitals: VitalRates,
    /// The last Fisher matrix's columns, whose memory the next one reuses. It is shared with coarser models.
    spare_columns: Arc<Mutex<Vec<Vec<f64>>>>,
}

/// A sum over shoals, in the same order on any number of threads. One shoal stays on this thread.
fn sum_over<T: Send>(
    shoals: &[CohortGroup],
    zero: impl Fn() -> T + Sync,
    add: impl Fn(&mut T, &CohortGroup) + Sync,
) -> Vec<T> {
    let part = |first: usize| {
        let mut sum = zero();
        shoals.iter().skip(first).step_by(PARTS).for_each(|shoal| add(&mut sum, shoal));
        sum
    };
    if shoals.len() < 2 {
        vec![part(0)]
    } else {
        (0..PARTS.min(shoals.len())).into_par_iter().with_max_len(1).map(part).collect()
    }
}

impl CohortEngine {
    /// `months` has each one's flow, and its part of the year.
    pub fn new(
        domain: &Domain,
        CohortSettings { scheme, grouping, timing, has_residents }: CohortSettings,
        months: [&[usize]; 2],
        survey: &Survey,
    ) -> Result<Self> {
        let fishery = Fishery::new(survey);
        let batches = batches(&survey.releases, Some((survey, &fishery)), &grouping.classes, timing);
        let of_residents = || Solver::new(domain, scheme, &vec![0; months[0].len()], &fishery.sites);
        Ok(Self {
            solver: Solver::new(domain, scheme, months[0], &fishery.sites)?,
            resident_solver: has_residents.then(of_residents).transpose()?,
            timing,
            shoals: shoals(&batches, 0..batches.len(), grouping, months[0].len()).into(),
            fishery: fishery.into(),
            grouping: grouping.clone(),
            part_of_month: months[1].into(),
            batches: batches.into(),
            vitals: VitalRates::default(),
            spare_columns: Arc::default(),
        })
    }

    /// See [`Solver::coarser`].
    pub fn coarser(&self, substeps: usize) -> Option<Self> {
        let Self { fishery, grouping, part_of_month, batches, shoals, .. } = self;
        Some(Self {
            solver: self.solver.coarser(substeps)?,
            resident_solver: self.resident_solver.as_ref().and_then(|solver| solver.coarser(substeps)),
            timing: self.timing,
            fishery: fishery.clone(),
            grouping: grouping.clone(),
            part_of_month: part_of_month.clone(),
            batches: batches.clone(),
            shoals: shoals.clone(),
            vitals: VitalRates::default(),
            spare_columns: self.spare_columns.clone(),
        })
    }

    /// Takes these releases in place of its own. They have no returns.
    pub fn release(&mut self, releases: &[GriddedRelease]) {
        self.batches = batches(releases, None, &self.grouping.classes, self.timing).into();
        self.shoals = self.shoals_of(0..self.batches.len()).into();
    }

    /// All that follows is under these rates.
    pub fn set(&mut self, flows: &[Flow], vitals: VitalRates) {
        self.solver.set_flows(flows);
        if let Some((solver, residents)) = self.resident_solver.as_mut().zip(vitals.residents) {
            solver.set_flows(&[Flow::uniform(solver.cells(), [0.0, 0.0, residents.diffusion])]);
        }
        self.vitals = vitals;
    }

    /// See [`Solver::courant`].
    pub fn courant(&self) -> f64 {
        self.solver.courant()
    }

    pub fn is_stable(&self) -> bool {
        self.courant() <= 1.0 + 1e-9
    }

    pub fn scatter(&self) -> Counts {
        Counts { size: self.vitals.size }
    }

    fn swimmer<'a>(&'a self, shoal: &'a CohortGroup) -> GroupModel<'a> {
        GroupModel { engine: self, batches: &self.batches, shoal }
    }

    /// Of the batches at some indices, in order.
    fn shoals_of(&self, batches: impl IntoIterator<Item = usize>) -> Vec<CohortGroup> {
        shoals(&self.batches, batches, &self.grouping, self.part_of_month.len())
    }

    fn spare_columns(&self) -> MutexGuard<'_, Vec<Vec<f64>>> {
        self.spare_columns.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn all_counts(&self) -> Range<usize> {
        0..self.fishery.count_of.len()
    }

    /// By count, the sum over some shoals of a function of what each is expected to give.
    fn total(&self, shoals: &[CohortGroup], f: fn(f64) -> f64) -> Vec<f64> {
        let add = |sums: &mut [f64], more: &[f64], f: fn(f64) -> f64| {
            sums.iter_mut().zip(more).for_each(|(sum, &more)| *sum += f(more))
        };
        let mut parts = sum_over(
            shoals,
            || vec![0.0; self.all_counts().len()],
            |sums, shoal| {
                add(&mut sums[self.swimmer(shoal).counts()], &self.swimmer(shoal).swim().expected(), f);
            },
        );
        let mut sums = parts.remove(0);
        parts.iter().for_each(|part| add(&mut sums, part, |same| same));
        sums
    }

    fn in_surveys_order(&self, by_count: Vec<f64>) -> Vec<f64> {
        self.fishery.count_of.iter().map(|&count| by_count[count]).collect()
    }

    /// The returns expected for each of [`Survey::fishing`].
    pub fn expected(&self) -> Vec<f64> {
        self.expected_of(|_| true)
    }

    /// Those from some of the releases, by their indices.
    pub fn expected_of(&self, is_kept: impl Fn(usize) -> bool) -> Vec<f64> {
        let own = self.shoals_of((0..self.batches.len()).filter(|&i| is_kept(self.batches[i].release)));
        self.in_surveys_order(self.total(&own, |expected| expected))
    }

    /// The variance of each of those beyond a Poisson count's. Separate cohorts clump independently.
    pub fn extra_variances(&self, expected: &[f64]) -> Vec<f64> {
        let Some(size) = self.vitals.size else { return vec![0.0; expected.len()] };
        let squares = if self.grouping.is_pooled() {
            expected.iter().map(|mean| mean * mean).collect()
        } else {
            self.in_surveys_order(self.total(&self.shoals, |mean| mean * mean))
        };
        squares.into_iter().map(|square| square / size).collect()
    }

    /// With no horizon, of these releases or else its own: where the tags are, and the budget at each month's start and at the end.
    pub fn course(&self, others: Option<&[GriddedRelease]>, cells: usize) -> (Densities, Vec<Budget>) {
        let others = others.map(|pulses| batches(pulses, None, &self.grouping.classes, self.timing));
        let months = self.part_of_month.len();
        let batches = others.as_deref().unwrap_or(&self.batches);
        let empty = || Array2::zeros((months, cells));
        let residents = self.resident_solver.is_some().then(empty);
        let (mut densities, mut budgets) = (Densities { all: empty(), residents }, vec![Budget::default(); months + 1]);
        let pooled = Grouping { cohorts: Cohorts::Pooled, ..self.grouping.clone() };
        for shoal in &shoals(batches, 0..batches.len(), &pooled, months) {
            for mut stream in (GroupModel { engine: self, batches, shoal }).swim().0 {
                let add_to = |density: &mut Array2<f32>| {
                    for month in shoal.months.clone() {
                        let tags = stream.run.density(month);
                        density.row_mut(month).iter_mut().zip(tags).for_each(|(sum, tags)| *sum += tags as f32);
                    }
                };
                add_to(&mut densities.all);
                if let (Habit::Resident, Some(residents)) = (stream.habit, &mut densities.residents) {
                    add_to(residents);
                }
                budgets[shoal.months.start..]
                    .iter_mut()
                    .zip(stream.run.budgets())
                    .for_each(|(sum, budget)| *sum += budget);
            }
        }
        (densities, budgets)
    }

    /// -log L of pooled counts with these expectations, in the survey's order. None where cohorts are separate.
    pub fn value_of(&self, expected: &[f64]) -> Option<f64> {
        let mut by_count = vec![0.0; expected.len()];
        self.fishery.count_of.iter().zip(expected).for_each(|(&count, &expected)| by_count[count] = expected);
        self.grouping
            .is_pooled()
            .then(|| self.scatter().score(&mut by_count, 0, &self.fishery.returns, Negatives::AsTheyStand)[0])
    }

    /// The negative log-likelihood.
    pub fn value(&self) -> f64 {
        let score = |expected: &mut [f64], first, returns| {
            self.scatter().score(expected, first, returns, Negatives::AsTheyStand)[0]
        };
        match () {
            () if !self.is_stable() => f64::NAN,
            () if self.grouping.is_pooled() => {
                score(&mut self.total(&self.shoals, |expected| expected), 0, &self.fishery.returns)
            }
            () => sum_over(
                &self.shoals,
                || 0.0,
                |sum, shoal| {
                    *sum += self.scatter().score(
                        &mut self.swimmer(shoal).swim().expected(),
                        self.swimmer(shoal).counts().start,
                        &shoal.returns,
                        Negatives::AsTheyStand,
                    )[0];
                },
            )
            .iter()
            .sum(),
        }
    }

    /// That and its gradient, by the adjoint. That for each flow goes to `by_flows`, perhaps in several parts.
    pub fn value_and_gradient(&self, negatives: Negatives, mut by_flows: impl FnMut(usize, Flow)) -> (f64, VitalRates) {
        let (mut value, mut by) = (0.0, self.vitals.map(|_| 0.0));
        if !self.is_stable() {
            return (f64::NAN, by);
        }
        // Several pooled shoals are stepped twice, since none knows what it owes until all are added up.
        let pooled = (self.grouping.is_pooled() && self.shoals.len() != 1).then(|| {
            let mut counts = self.total(&self.shoals, |expected| expected);
            let [own, by_size] = self.scatter().score(&mut counts, 0, &self.fishery.returns, negatives);
            (value, by.size) = (own, by.size.map(|_| by_size));
            counts
        });
        let add = |shoal: &CohortGroup, value: &mut f64, by: &mut VitalRates, by_flows: &mut dyn FnMut(usize, Flow)| {
            let (counts, mut swim) = (self.swimmer(shoal).counts(), self.swimmer(shoal).swim());
            if let Some(by_expected) = &pooled {
                return swim.pull_back(&by_expected[counts], by, by_flows);
            }
            let mut expected = swim.expected();
            let returns = if self.grouping.is_pooled() { &self.fishery.returns } else { &shoal.returns };
            let [own, by_size] = self.scatter().score(&mut expected, counts.start, returns, negatives);
            (*value, by.size) = (*value + own, by.size.map(|sum| sum + by_size));
            swim.pull_back(&expected, by, by_flows);
        };
        if let [shoal] = &self.shoals[..] {
            add(shoal, &mut value, &mut by, &mut by_flows);
            return (value, by);
        }
        let gather = |sums: &mut std::collections::BTreeMap<usize, Flow>, flow: usize, more: Flow| {
            sums.entry(flow).and_modify(|sum| sum.add(&more)).or_insert(more);
        };
        let zero = || (0.0, self.vitals.map(|_| 0.0), Default::default());
        let mut flows = Default::default();
        for (own, by_own, of_flows) in sum_over(&self.shoals, zero, |(value, by, flows), shoal| {
            add(shoal, value, by, &mut |flow, more| gather(flows, flow, more))
        }) {
            value += own;
            by.add(&by_own);
            of_flows.into_iter().for_each(|(flow, more)| gather(&mut flows, flow, more));
        }
        flows.into_iter().for_each(|(flow, by_flow)| by_flows(flow, by_flow));
        (value, by)
    }

    /// For some shoals added up, the expected counts in a range, and for each of `changes` their slopes times a weight that depends on them.
    fn slopes(
        &self,
        shoals: &[CohortGroup],
        counts: Range<usize>,
        changes: &[ParameterTangent],
        weight: impl Fn(f64) -> f64,
    ) -> (Vec<f64>, Vec<Vec<f64>>) {
        // The weights need the total, so several shoals are stepped twice.
        let alone = match shoals {
            [shoal] if self.swimmer(shoal).counts() == counts => Some(self.swimmer(shoal).swim()),
            _ => None,
        };
        let total = || self.total(shoals, |expected| expected)[counts.clone()].to_vec();
        let expected = alone.as_ref().map_or_else(total, GroupRun::expected);
        let weights: Vec<f64> = expected.iter().map(|&mean| weight(mean)).collect();
        let mut columns = std::mem::take(&mut *self.spare_columns());
        columns.resize(changes.len(), Vec::new());
        columns.iter_mut().for_each(Vec::clear);
        let mut add = |mut swim: GroupRun| swim.add_slopes(changes, &weights, counts.start, &mut columns);
        match alone {
            Some(swim) => add(swim),
            None => shoals.iter().for_each(|shoal| add(self.swimmer(shoal).swim())),
        }
        // With no shoal they are still empty.
        columns.iter_mut().for_each(|column| column.resize(counts.len(), 0.0));
        (expected, columns)
    }

    /// The expected returns with all releases pooled, in an order of its own, and for each of `changes` their slopes.
    pub fn jacobian(&self, changes: &[ParameterTangent]) -> (Vec<f64>, Vec<Vec<f64>>) {
        self.slopes(&self.shoals, self.all_counts(), changes, |_| 1.0)
    }

    /// The shoals whose returns are added up before they are scored, each lot with its counts.
    fn scored_together(&self) -> impl Iterator<Item = (&[CohortGroup], Range<usize>)> {
        self.shoals.chunks(if self.grouping.is_pooled() { usize::MAX } else { 1 }).map(|together| {
            (together, if let [shoal] = together { self.swimmer(shoal).counts() } else { self.all_counts() })
        })
    }

    /// The Fisher matrix, the sum of (dC/dx)(dC/dx)'/Var(C), where each of `changes` is how one x changes the model.
    pub fn fisher(&self, changes: &[ParameterTangent]) -> Mat<f64> {
        let mut fisher = Mat::zeros(changes.len(), changes.len());
        for (together, counts) in self.scored_together() {
            let linearised = self.linearise(together, counts, changes);
            fisher += linearised.fisher();
            *self.spare_columns() = linearised.columns;
        }
        fisher
    }
}
