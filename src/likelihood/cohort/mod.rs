//! The cohort model: tags stepped as densities, and returns counted by fleet, cell and month.
//!
//! `group` says which tags are one density, and `group_model` which rates and tags are each group's. `layers` gives a
//! month's rates and counts for several groups at once, and `passes` takes them through their months. Separate cohorts
//! are each scored on their own returns, and pooled groups are added up first. `removals` and `sightings` use the
//! recaptures that no effort explains. `slopes` differentiates the counts along some `directions`, into `rows`. From
//! each `stretch` of those, and from the `sighted_slopes`, `evidence` says what each group of releases tells. `follow`
//! says what becomes of the tags.

mod classes;
mod directions;
mod evidence;
mod fishery;
mod follow;
mod group;
mod group_model;
mod layers;
mod passes;
mod removals;
mod rows;
mod sighted_slopes;
mod sightings;
mod slopes;
mod stretch;
mod timing;
mod vitals;

use std::ops::Range;
use std::sync::Arc;

use ndarray::Array2;

pub use self::classes::{Basis, Classes, Differing, Growth};
pub use self::evidence::{CountTotals, GroupEvidence};
use self::fishery::Fishery;
pub use self::follow::Followed;
use self::group::{Cohort, CohortGroup, added_up, group_cohorts, pool_cohorts, split_into_cohorts};
pub use self::group::{Cohorts, Grouping};
use self::group_model::{GroupModel, Habit};
use self::layers::Layers;
use self::removals::Removals;
pub use self::timing::Schedule;
pub use self::vitals::{ParameterTangent, Residents, VitalRates};
use super::counts::{Counts, Negatives};
use super::options::ReleaseTiming;
use crate::base::Result;
use crate::data::{Fleet, FleetIndex, GriddedRelease, RateIndex, Survey};
use crate::ocean::{Cell, Domain, Flow};
use crate::transport::{Budget, Keeping, Precision, Scheme, Solver};

/// Separate cohorts are dealt into so many pools to steer a fit. With fewer, it takes many more steps.
const POOLS: usize = 4;
/// So many steps of a cell take about a tenth of a second.
const MUCH_WORK: f64 = 1e8;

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
    pub precision: Precision,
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
        let solver =
            |flows: &[usize]| Solver::with_sites(domain, scheme, flows, |month| fishery.sites(month).collect());
        let of_residents = || solver(&vec![0; flow_of_month.len()]);
        Ok(Self {
            solver: solver(flow_of_month)?,
            resident_solver: has_residents.then(of_residents).transpose()?,
            timing,
            pooled_returns: added_up(groups.iter().flat_map(|group| &group.returns)).into(),
            groups: groups.into(),
            rate_index: RateIndex::new(fleets, survey.period).into(),
            removals: vec![],
            fishery: fishery.into(),
            grouping: grouping.clone(),
            part_of_month: part_of_month.into(),
            cohorts: cohorts.into(),
            vitals: VitalRates::default(),
            precision: Precision::Double,
        })
    }

    /// See [`Solver::coarser`].
    pub fn coarser(&self, substeps: usize) -> Option<Self> {
        self.with_solvers(|solver| solver.coarser(substeps))
    }

    /// See [`Solver::finer`].
    pub fn finer(&self) -> Option<Self> {
        self.with_solvers(Solver::finer)
    }

    fn with_solvers(&self, remade: impl Fn(&Solver) -> Option<Solver>) -> Option<Self> {
        let Self { fishery, grouping, part_of_month, cohorts, groups, .. } = self;
        Some(Self {
            solver: remade(&self.solver)?,
            resident_solver: self.resident_solver.as_ref().and_then(remade),
            timing: self.timing,
            fishery: fishery.clone(),
            grouping: grouping.clone(),
            part_of_month: part_of_month.clone(),
            cohorts: cohorts.clone(),
            groups: groups.clone(),
            pooled_returns: self.pooled_returns.clone(),
            rate_index: self.rate_index.clone(),
            removals: vec![],
            vitals: VitalRates::default(),
            precision: self.precision,
        })
    }

    /// An engine whose Fisher matrix steers a fit about as well as this one's, for far less work.
    pub fn rough(&self) -> Option<Self> {
        let mut rough = self.coarser(1)?;

        let pooled = pool_cohorts(&self.cohorts, &self.grouping, self.part_of_month.len(), POOLS);
        let months = |groups: &[CohortGroup]| groups.iter().map(|group| group.months.len()).sum::<usize>();
        if !self.grouping.is_pooled() && months(&pooled) < months(&self.groups) {
            rough.groups = pooled.into();
        }
        Some(rough)
    }

    /// Whether stepping so many layers of each group is worth saving work on.
    pub fn is_large(&self, layers: usize) -> bool {
        let months: usize = self.groups.iter().map(|group| group.months.len()).sum();
        (months * self.solver.substeps() * self.solver.cells()) as f64 * layers as f64 > MUCH_WORK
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
    }

    /// See [`Solver::forget_runs`].
    pub fn forget_runs(&mut self) {
        [&mut self.solver].into_iter().chain(&mut self.resident_solver).for_each(Solver::forget_runs);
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

    /// The migrants' solver, and then any residents'.
    fn solvers(&self) -> impl Iterator<Item = (Habit, &Solver)> {
        [(Habit::Migrant, &self.solver)]
            .into_iter()
            .chain(self.resident_solver.as_ref().map(|solver| (Habit::Resident, solver)))
    }

    fn sites_in(&self, month: usize) -> usize {
        self.fishery.sites(month).len()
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
        ExpectedCounts { complete: self.fishery.in_surveys_order(by_count), incomplete }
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
            for (habit, mut run) in self.run::<f64>(&Layers::new(vec![model]), Keeping::EveryMonth, None).0 {
                let add_to = |density: &mut Array2<f32>| {
                    for month in group.months.clone() {
                        let tags = run.density(month);
                        density.row_mut(month).iter_mut().zip(tags).for_each(|(sum, tags)| *sum += tags as f32);
                    }
                };
                add_to(&mut densities.all);
                if let (Habit::Resident, Some(residents)) = (habit, &mut densities.residents) {
                    add_to(residents);
                }
                let mut own = run.budgets();
                // The run has the removals among its deaths.
                let deaths: Vec<f64> = own.array_windows().map(|[before, after]| after.died - before.died).collect();
                for (nth, month) in group.months.clone().enumerate() {
                    let Some((hazard, _)) = model.hazard(month).filter(|(hazard, _)| *hazard > 0.0) else { continue };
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
}
