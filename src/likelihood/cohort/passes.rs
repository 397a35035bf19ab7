//! Takes groups of cohorts through their months: forwards for their counts, and then backwards for the gradient.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::CohortEngine;
use super::group::{CohortGroup, among};
use super::group_model::Habit;
use super::layers::{Layers, LayersMonth};
use super::sightings::Exposed;
use super::vitals::VitalRates;
use crate::base::checkpoint;
use crate::likelihood::counts::{Counts, Negatives};
use crate::ocean::{Component, Flow};
use crate::transport::{Keeping, Layered, MonthByMonth, MonthGradient, Solver, Steps, Width, with_layers, zeroed};

/// The runs are dealt into this many parts however many threads there are, so that the sums are always the same.
const PARTS: usize = 8;
/// The most memory for the months of all the stacks at once. Beyond it, a stack that is needed twice is run twice.
const MOST_HELD_BYTES: usize = 256 << 20;

/// One month's counts of some groups that are stepped together.
pub struct MonthCounts<'a> {
    pub month: usize,
    pub layers: usize,
    /// By count, and then by layer.
    pub expected: &'a mut [f64],
    /// The places in `expected` that have returns, each with those.
    pub returns: &'a [(usize, u32)],
    pub exposed: &'a [Exposed],
}

/// Takes a month, and its exposures by site.
type ExposureVisitor<'a, L> = &'a mut dyn FnMut(&LayersMonth<L>, &[L]);

/// The runs of some layers: the migrants', and then any residents'.
pub struct HabitRuns<R>(pub Vec<(Habit, R)>);

impl<R> HabitRuns<R> {
    pub fn advance<L: Layered>(&mut self, month: &LayersMonth<L>)
    where
        R: MonthByMonth<L>,
    {
        self.0.iter_mut().for_each(|(habit, run)| run.advance(|rates| month.set_rates(*habit, rates)));
    }

    /// The exposures of all the fish in the present month, which has so many sites.
    pub fn exposures<L: Layered>(&self, sites: usize, exposures: &mut Vec<L>)
    where
        R: MonthByMonth<L>,
    {
        zeroed(exposures, sites);
        self.0.iter().for_each(|(_, run)| run.add_exposures(exposures));
    }
}

/// Partial sums over some items, the same on any number of threads. A single item stays on this thread.
fn sum_over<I: Send, T: Send>(items: Vec<I>, zero: impl Fn() -> T + Sync, add: impl Fn(&mut T, I) + Sync) -> Vec<T> {
    let mut parts: Vec<Vec<I>> = (0..items.len().clamp(1, PARTS)).map(|_| vec![]).collect();
    items.into_iter().enumerate().for_each(|(i, item)| parts[i % PARTS].push(item));
    let of_part = |part: Vec<I>| {
        let mut sum = zero();
        part.into_iter().for_each(|item| add(&mut sum, item));
        sum
    };
    if parts.len() == 1 {
        parts.into_iter().map(of_part).collect()
    } else {
        parts.into_par_iter().with_max_len(1).map(of_part).collect()
    }
}

/// Adds up some lists, of which there is at least one.
pub fn added(lists: Vec<Vec<f64>>) -> Vec<f64> {
    let add = |mut sums: Vec<f64>, more: Vec<f64>| {
        sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
        sums
    };
    lists.into_iter().reduce(add).unwrap_or_default()
}

/// What a group's gradient needs of all the others.
#[derive(Default)]
struct Totals {
    /// Where several groups are pooled, the slope of -log L by each count.
    grad_counts: Option<Vec<f64>>,
    /// ΣX for each sighting.
    exposures: Vec<f64>,
}

/// -log L, and its gradient with respect to the vital rates.
type Found = (f64, VitalRates);

impl CohortEngine {
    pub fn can_stack(&self) -> bool {
        self.solver.can_stack()
    }

    /// Whether its values and gradients are in single precision.
    pub fn is_rounded(&self) -> bool {
        self.solver.width(self.groups.len(), self.precision) == Width::Singles
    }

    /// Deals groups evenly into as few runs as will hold them. Neighbours have most of their months in common.
    pub(super) fn in_layers<'a, L: Layered>(&'a self, groups: &'a [CohortGroup]) -> Vec<Layers<'a>> {
        let runs = groups.len().div_ceil(L::LAYERS);
        let own = |run: usize| &groups[groups.len() * run / runs..groups.len() * (run + 1) / runs];
        (0..runs).map(|run| Layers::new(own(run).iter().map(|group| self.model_of(group)).collect())).collect()
    }

    pub(super) fn begin<L: Layered>(
        &self,
        layers: &Layers,
        keeping: Keeping,
    ) -> HabitRuns<<Solver as Steps<L>>::Run<'_>>
    where
        Solver: Steps<L>,
    {
        HabitRuns(
            self.solvers()
                .map(|(habit, solver)| (habit, Steps::<L>::begin(solver, layers.months.clone(), keeping)))
                .collect(),
        )
    }

    /// Takes some layers through all their months. `visit` is given each month's exposures.
    pub(super) fn run<L: Layered>(
        &self,
        layers: &Layers,
        keeping: Keeping,
        mut visit: Option<ExposureVisitor<L>>,
    ) -> HabitRuns<<Solver as Steps<L>>::Run<'_>>
    where
        Solver: Steps<L>,
    {
        let mut runs = self.begin::<L>(layers, keeping);
        let mut exposures = Vec::new();
        for month in layers.months.clone().map(|month| layers.month::<L>(month)) {
            runs.advance(&month);
            if let Some(visit) = &mut visit {
                runs.exposures(self.sites_in(month.month), &mut exposures);
                visit(&month, &exposures);
            }
        }
        runs
    }

    /// Partial sums over the months of some groups.
    pub(super) fn sum_counts<T: Send>(
        &self,
        groups: &[CohortGroup],
        zero: impl Fn() -> T + Sync,
        add: &(dyn Fn(&mut T, MonthCounts) + Sync),
    ) -> Vec<T> {
        with_layers!(self.solver.width(groups.len(), self.precision), L => self.sum_counts_in::<L, T>(groups, zero, add))
    }

    fn sum_counts_in<L: Layered, T: Send>(
        &self,
        groups: &[CohortGroup],
        zero: impl Fn() -> T + Sync,
        add: &(dyn Fn(&mut T, MonthCounts) + Sync),
    ) -> Vec<T>
    where
        Solver: Steps<L>,
    {
        sum_over(self.in_layers::<L>(groups), zero, |sum, layers| {
            let mut expected = Vec::new();
            let mut visit = |month: &LayersMonth<L>, exposures: &[L]| {
                month.expect(exposures, &mut expected);
                let (returns, exposed) = (&month.returns(), &self.exposed(month, exposures));
                let each = expected.iter().flat_map(|own: &L| (0..L::LAYERS).map(|layer| own.layer(layer)));
                let expected = &mut each.collect::<Vec<f64>>();
                add(sum, MonthCounts { month: month.month, layers: L::LAYERS, expected, returns, exposed });
            };
            self.run::<L>(&layers, Keeping::LastMonth, Some(&mut visit));
        })
    }

    /// By count, the sum over some groups of a function of the returns that each is expected to give.
    pub(super) fn total(&self, groups: &[CohortGroup], f: fn(f64) -> f64) -> Vec<f64> {
        let zero = || vec![0.0; self.fishery.all_counts()];
        added(self.sum_counts(groups, zero, &|sums, MonthCounts { month, layers, expected, .. }| {
            for (sum, expected) in sums[self.fishery.counts_in(month)].iter_mut().zip(expected.chunks(layers)) {
                *sum += expected.iter().copied().map(f).sum::<f64>();
            }
        }))
    }

    /// -log L, and its slope by the size, of the returns that came in months in which their group is not fished.
    fn score_unfished(&self) -> [f64; 2] {
        let of_group = |group: &CohortGroup| {
            let fished = self.fishery.counts(&group.fished);
            group.returns.iter().copied().filter(|(count, _)| !fished.contains(count)).collect::<Vec<_>>()
        };
        let returns: Vec<_> = self.groups.iter().flat_map(of_group).collect();
        self.scatter().score::<f64>(&mut [], 0, &returns, Negatives::AsTheyStand)
    }

    /// The negative log-likelihood.
    pub fn value(&self) -> f64 {
        if !self.is_stable() {
            return f64::NAN;
        }
        if self.grouping.is_pooled() {
            return self.value_of(self.by_count()).expect("the cohorts are pooled");
        }
        let parts =
            self.sum_counts(&self.groups, || (0.0, vec![]), &|(value, exposed): &mut (f64, Vec<Exposed>), month| {
                *value += self.scatter().score(month.expected, 0, month.returns, Negatives::AsTheyStand)[0];
                exposed.extend(month.exposed);
            });
        let exposed = || parts.iter().flat_map(|(_, exposed)| exposed);
        let totals = self.total_exposures(exposed());
        let of_sightings: f64 = exposed().map(|own| self.score_sighting(own, &totals)[0]).sum();
        parts.iter().map(|(value, _)| value).sum::<f64>() + of_sightings + self.score_unfished()[0]
    }

    /// -log L and its gradient, by the adjoint. Each flow's gradient goes to `take`, perhaps in several parts.
    pub fn value_and_gradient(&self, negatives: Negatives, take: &mut dyn FnMut(usize, Flow)) -> Found {
        if !self.is_stable() {
            return (f64::NAN, self.vitals.map(|_| 0.0));
        }
        with_layers!(self.solver.width(self.groups.len(), self.precision), L => self.value_and_gradient_in::<L>(negatives, take))
    }

    fn value_and_gradient_in<L: Layered>(&self, negatives: Negatives, take: &mut dyn FnMut(usize, Flow)) -> Found
    where
        Solver: Steps<L>,
    {
        let all = self.in_layers::<L>(&self.groups);
        let is_shared = self.grouping.is_pooled() && self.groups.len() != 1;
        let mut totals = Totals::default();
        let mut runs: Vec<_> = all.iter().map(|layers| (layers, None)).collect();
        let [mut value, mut grad_size] = if is_shared { [0.0; 2] } else { self.score_unfished() };
        if is_shared || !self.fishery.sightings.is_empty() {
            let months: usize = all.iter().map(|layers| layers.months.len() * self.solvers().count()).sum();
            let is_held = L::LAYERS > 1 && months * self.solver.stack_bytes() <= MOST_HELD_BYTES;
            let zero = || (vec![0.0; if is_shared { self.fishery.all_counts() } else { 0 }], vec![]);
            let parts = sum_over(runs.iter_mut().collect(), zero, |(counts, exposed), (layers, held)| {
                let mut expected = Vec::new();
                let mut visit = |month: &LayersMonth<L>, exposures: &[L]| {
                    exposed.extend(self.exposed(month, exposures));
                    if is_shared {
                        month.expect(exposures, &mut expected);
                        let sums = counts[self.fishery.counts_in(month.month)].iter_mut();
                        sums.zip(&expected).for_each(|(sum, layers)| *sum += layers.sum());
                    }
                };
                let keeping = if is_held { Keeping::EveryMonth } else { Keeping::LastMonth };
                *held = Some(self.run::<L>(layers, keeping, Some(&mut visit))).filter(|_| is_held);
            });
            let (counts, exposed): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
            totals.exposures = self.total_exposures(exposed.iter().flatten());
            if is_shared {
                let mut counts = added(counts);
                [value, grad_size] = self.scatter().score(&mut counts, 0, &self.pooled_returns, negatives);
                totals.grad_counts = Some(counts);
            }
        }

        let mut found = (value, self.vitals.map(|_| 0.0));
        found.1.size = found.1.size.map(|_| grad_size);
        let add = |(layers, held): (&Layers, Option<_>), found: &mut Found, take: &mut dyn FnMut(usize, Flow)| {
            let runs = held.unwrap_or_else(|| self.run::<L>(layers, Keeping::EveryMonth, None));
            self.reverse(layers, runs, (&totals, negatives), found, take);
        };
        if runs.len() == 1 {
            add(runs.remove(0), &mut found, take);
            return found;
        }
        let zero = || ((0.0, self.vitals.map(|_| 0.0)), BTreeMap::new());
        let parts =
            sum_over(runs, zero, |(found, flows), run| add(run, found, &mut |flow, more| more.add_to(flows, flow)));
        let mut grad_flows = BTreeMap::new();
        for ((value, grad), flows) in parts {
            found.0 += value;
            found.1.add_scaled(1.0, &grad);
            flows.into_iter().for_each(|(flow, more)| more.add_to(&mut grad_flows, flow));
        }
        grad_flows.into_iter().for_each(|(flow, grad_flow)| take(flow, grad_flow));
        found
    }

    /// Scores the months of some layers from the last to the first, and takes each one's gradient back through it.
    fn reverse<L: Layered>(
        &self,
        layers: &Layers,
        mut runs: HabitRuns<impl MonthByMonth<L>>,
        (totals, negatives): (&Totals, Negatives),
        (value, grad): &mut Found,
        take: &mut dyn FnMut(usize, Flow),
    ) {
        let [mut exposures, mut grad_exposures, mut counts]: [Vec<L>; 3] = Default::default();
        let mut grad_rates = MonthGradient::default();
        for month in layers.months.clone().rev().map(|month| layers.month::<L>(month)) {
            runs.0.iter_mut().for_each(|(habit, run)| run.recall(month.month, |rates| month.set_rates(*habit, rates)));
            runs.exposures(self.sites_in(month.month), &mut exposures);
            if let Some(grad_counts) = &totals.grad_counts {
                counts.clear();
                counts.extend(
                    grad_counts[self.fishery.counts_in(month.month)].iter().map(|&slope| L::from_fn(|_| slope)),
                );
            } else {
                month.expect(&exposures, &mut counts);
                let [own, grad_size] = self.scatter().score(&mut counts, 0, &month.returns(), negatives);
                *value += own;
                grad.size = grad.size.map(|sum| sum + grad_size);
            }
            zeroed(&mut grad_exposures, exposures.len());
            for own in self.exposed(&month, &exposures) {
                let [term, slope] = self.score_sighting(&own, &totals.exposures);
                *value += term;
                grad_exposures[self.fishery.sightings[own.sighting].site].add_to_layer(own.layer, slope);
            }
            month.pull_back_counts(&exposures, &counts, &mut grad_exposures, grad);
            for (habit, run) in &mut runs.0 {
                // The residents' D is the same in every cell.
                run.reverse(&grad_exposures, &mut grad_rates, &mut |flow, grad_flow| match &mut grad.residents {
                    Some(grad) if *habit == Habit::Resident => {
                        grad.diffusion += grad_flow[Component::D].iter().sum::<f64>()
                    }
                    _ => take(flow, grad_flow),
                });
                month.pull_back_rates(*habit, &grad_rates, grad);
            }
        }
    }

    /// The negative binomial that suits the counts best, with their expectations as they are.
    pub fn dispersion(&self) -> Dispersion {
        let sizes = || (-8..=8).map(|step| 2f64.powi(step));
        let add_gains = |gains: &mut Vec<f64>, expected: &[f64], first: usize, returns: &[(usize, u32)]| {
            let nll = |size| Counts { size }.score(&mut expected.to_vec(), first, returns, Negatives::AsTheyStand)[0];
            let poisson = nll(None);
            gains.iter_mut().zip(sizes()).for_each(|(gain, size)| *gain += poisson - nll(Some(size)));
        };
        let mut gains = vec![0.0; sizes().count()];
        if self.grouping.is_pooled() {
            let expected = self.by_count();
            for counts in (0..self.part_of_month.len()).map(|month| self.fishery.counts_in(month)) {
                checkpoint();
                add_gains(&mut gains, &expected[counts.clone()], counts.start, among(&self.pooled_returns, &counts));
            }
        } else {
            let add = |gains: &mut Vec<f64>, month: MonthCounts| add_gains(gains, month.expected, 0, month.returns);
            gains = added(self.sum_counts(&self.groups, || gains.clone(), &add));
        }
        let each = sizes().zip(gains).map(|(size, gain)| Dispersion { size, gain });
        each.max_by(|a, b| a.gain.total_cmp(&b.gain)).expect("there are sizes")
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Dispersion {
    pub size: f64,
    /// How much lower its -log L is than the Poisson's.
    pub gain: f64,
}
