//! One shoal stepped through its months: the returns that it is expected to give, and their derivatives.
//!
//! Its migrants and any residents are stepped apart, each with their share of its tags, and their returns are added.

use std::ops::Range;

use super::CohortEngine;
use super::fishery::FleetMonth;
use super::group::{Cohort, CohortGroup};
use super::vitals::{ParameterTangent, VitalRates};
use crate::data::EarlyRecapture;
use crate::ocean::{Component, Flow};
use crate::transport::{Arrival, Direction, Mortality, Run, Solver};

/// A shoal under the engine's present rates.
#[derive(Clone, Copy)]
pub struct GroupModel<'a> {
    pub engine: &'a CohortEngine,
    pub batches: &'a [Cohort],
    pub shoal: &'a CohortGroup,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Habit {
    Migrant,
    Resident,
}

impl Habit {
    /// Its share of the fish, and the slope of that by the residents' share.
    fn share(self, vitals: &VitalRates) -> [f64; 2] {
        let residents = vitals.residents.map_or(0.0, |residents| residents.share);
        match self {
            Self::Migrant => [1.0 - residents, -1.0],
            Self::Resident => [residents, 1.0],
        }
    }
}

/// The part of a batch that goes in after so many sub-steps of its month.
struct Portion {
    /// Among the shoal's own.
    batch: usize,
    after: usize,
    share: f64,
}

/// The shoal's fish of one habit.
pub struct HabitRun<'a> {
    of: GroupModel<'a>,
    pub habit: Habit,
    /// One for each arrival of the run.
    portions: Vec<Portion>,
    pub run: Run<'a>,
    /// By site.
    exposures: Vec<f64>,
}

pub struct GroupRun<'a>(pub Vec<HabitRun<'a>>);

impl<'a> GroupModel<'a> {
    pub fn counts(self) -> Range<usize> {
        self.engine.fishery.counts(&self.shoal.fished)
    }

    fn sites(self) -> Range<usize> {
        self.engine.solver.sites(&self.shoal.months)
    }

    /// Those that fish it, each with its place among the catchabilities.
    fn hauls(self) -> impl Iterator<Item = (&'a FleetMonth, usize)> {
        let (CohortEngine { fishery, vitals, part_of_month, .. }, shoal) = (self.engine, self.shoal);
        let (of_class, fleets) = (vitals.catchability.len() / vitals.natural.len(), vitals.reporting.len());
        fishery.hauls(&shoal.fished).iter().map(move |haul| {
            (
                haul,
                shoal.classes[haul.month - shoal.months.start] * of_class
                    + part_of_month[haul.month] * fleets
                    + haul.fleet,
            )
        })
    }

    /// It is linear in the vitals, so a change in them gives the change in it.
    fn mortality(self, vitals: &VitalRates) -> Mortality {
        let sites = self.sites();
        let is_fished = std::ptr::eq(vitals, &self.engine.vitals) || vitals.catchability.iter().any(|&q| q != 0.0);
        let mut fishing = vec![0.0; if is_fished { sites.len() } else { 0 }];
        for (haul, q) in self.hauls().map(|(haul, i)| (haul, vitals.catchability[i])).filter(|(_, q)| *q != 0.0) {
            self.engine.fishery.of(haul, sites.start).for_each(|(site, effort)| fishing[site] += q * effort);
        }
        Mortality { natural: self.shoal.classes.iter().map(|&class| vitals.natural[class]).collect(), fishing }
    }

    /// The months, in each class, that a fish had lived when it was caught within the mixing period.
    fn lived(self, batch: &Cohort, tag: &EarlyRecapture) -> impl Iterator<Item = (usize, f64)> {
        let (first, last) = (1.0 - batch.schedule.mean_time(), tag.liberty);
        let lived = move |month: usize| (if month == 0 { first } else { 1.0 }) * if month == last { 0.5 } else { 1.0 };
        self.shoal.classes.iter().copied().zip((0..=last).map(lived))
    }

    /// The tags at release that those recaptures stand for, with the unreported and the dead among their like.
    fn removed(self, batch: &Cohort, tag: &EarlyRecapture) -> f64 {
        let VitalRates { natural, reporting, .. } = &self.engine.vitals;
        f64::from(tag.count) * self.lived(batch, tag).map(|(class, months)| natural[class] * months).sum::<f64>().exp()
            / tag.fleet.map_or(1.0, |fleet| reporting[fleet.0])
    }

    fn tags(self, batch: &Cohort) -> f64 {
        (self.engine.vitals.kept * batch.pulse.tags
            - batch.early.iter().map(|tag| self.removed(batch, tag)).sum::<f64>())
        .max(0.0)
    }

    /// Adds the gradient of so many times a batch's tags.
    fn add_slopes(self, batch: &Cohort, times: f64, by: &mut VitalRates) {
        if self.tags(batch) > 0.0 {
            by.kept += times * batch.pulse.tags;
            for (tag, removed) in batch.early.iter().map(|tag| (tag, times * self.removed(batch, tag))) {
                self.lived(batch, tag).for_each(|(class, months)| by.natural[class] -= removed * months);
                tag.fleet
                    .into_iter()
                    .for_each(|fleet| by.reporting[fleet.0] += removed / self.engine.vitals.reporting[fleet.0]);
            }
        }
    }

    fn own_batches(self) -> impl Iterator<Item = &'a Cohort> {
        self.shoal.batches.iter().map(move |&i| &self.batches[i])
    }

    fn batch(self, nth: usize) -> &'a Cohort {
        &self.batches[self.shoal.batches[nth]]
    }

    /// In order of time.
    fn portions(self) -> Vec<Portion> {
        let mut portions = Vec::new();
        for (batch, own) in self.own_batches().enumerate() {
            let shares = own.schedule.by_substep(self.engine.solver.substeps()).into_iter().enumerate();
            portions.extend(shares.filter(|(_, share)| *share > 0.0).map(|(after, share)| Portion {
                batch,
                after,
                share,
            }));
        }
        portions.sort_by_key(|portion| (self.batch(portion.batch).pulse.month, portion.after));
        portions
    }

    pub fn swim(self) -> GroupRun<'a> {
        let CohortEngine { solver, resident_solver, vitals, .. } = self.engine;
        let tags: Vec<f64> = self.own_batches().map(|batch| self.tags(batch)).collect();
        let stream = |(habit, solver): (Habit, &'a Solver)| {
            let portions = self.portions();
            let arrival = |&Portion { batch, after, share }: &Portion| Arrival {
                after,
                tags: habit.share(vitals)[0] * share * tags[batch],
                ..self.batch(batch).pulse.into()
            };
            let arrivals: Vec<Arrival> = portions.iter().map(arrival).collect();
            let run = solver.run(self.shoal.months.clone(), arrivals, self.mortality(vitals));
            HabitRun { of: self, habit, portions, exposures: run.exposures(), run }
        };
        let residents = resident_solver.as_ref().map(|solver| (Habit::Resident, solver));
        GroupRun([(Habit::Migrant, solver)].into_iter().chain(residents).map(stream).collect())
    }
}

impl GroupRun<'_> {
    /// For each of its counts.
    pub fn expected(&self) -> Vec<f64> {
        let mut sums = self.0[0].expected();
        for stream in &self.0[1..] {
            sums.iter_mut().zip(stream.expected()).for_each(|(sum, more)| *sum += more);
        }
        sums
    }

    /// Adds to `by` what a gradient with respect to those implies. That for each flow goes to `by_flows`.
    pub fn pull_back(&mut self, by_expected: &[f64], by: &mut VitalRates, by_flows: &mut dyn FnMut(usize, Flow)) {
        self.0.iter_mut().for_each(|stream| stream.pull_back(by_expected, by, by_flows));
    }

    /// For each of `changes`, adds to a column, which may start empty, the slope of each count times a weight.
    /// Both begin at the count `from`.
    pub fn add_slopes(&mut self, changes: &[ParameterTangent], weights: &[f64], from: usize, columns: &mut [Vec<f64>]) {
        self.0.iter_mut().for_each(|stream| stream.add_slopes(changes, weights, from, columns));
    }
}

impl HabitRun<'_> {
    fn expected(&self) -> Vec<f64> {
        let (CohortEngine { fishery, vitals, .. }, first, mut expected) =
            (self.of.engine, self.of.sites().start, Vec::with_capacity(self.of.counts().len()));
        for (haul, i) in self.of.hauls() {
            let rate = vitals.reporting[haul.fleet] * vitals.catchability[i];
            expected.extend(fishery.of(haul, first).map(|(site, effort)| rate * effort * self.exposures[site]));
        }
        expected
    }

    fn pull_back(&mut self, by_expected: &[f64], by: &mut VitalRates, by_flows: &mut dyn FnMut(usize, Flow)) {
        let (of, CohortEngine { fishery, vitals, .. }) = (self.of, self.of.engine);
        let (first, first_count, mut by_exposure) =
            (of.sites().start, of.counts().start, vec![0.0; self.exposures.len()]);
        let counts = |haul: &FleetMonth| fishery.of(haul, first).zip(&by_expected[haul.counts.start - first_count..]);
        for (haul, i) in of.hauls() {
            let rate = vitals.reporting[haul.fleet] * vitals.catchability[i];
            counts(haul).for_each(|((site, effort), by)| by_exposure[site] += rate * (by * effort));
        }
        let (habit, mut by_diffusion) = (self.habit, 0.0);
        let (Mortality { natural, fishing }, by_arrival) = self.run.adjoint(by_exposure, |flow, by_flow| match habit {
            Habit::Migrant => by_flows(flow, by_flow),
            Habit::Resident => by_diffusion += by_flow[Component::D].iter().sum::<f64>(),
        });
        for (haul, i) in of.hauls() {
            // In one pass, so that each sum's additions wait alongside the other's.
            let (by_rate, by_q) = counts(haul).fold((0.0, 0.0), |(by_rate, by_q), ((site, effort), by)| {
                (by_rate + by * effort * self.exposures[site], by_q + effort * fishing[site])
            });
            by.catchability[i] += by_rate * vitals.reporting[haul.fleet] + by_q;
            by.reporting[haul.fleet] += by_rate * vitals.catchability[i];
        }
        of.shoal.classes.iter().zip(natural).for_each(|(&class, slope)| by.natural[class] += slope);
        let mut by_tags = vec![0.0; of.shoal.batches.len()];
        self.portions.iter().zip(by_arrival).for_each(|(portion, by)| by_tags[portion.batch] += portion.share * by);
        let [share, share_slope] = habit.share(vitals);
        of.own_batches().zip(&by_tags).for_each(|(batch, slope)| of.add_slopes(batch, share * slope, by));
        if let Some(by) = &mut by.residents {
            by.diffusion += by_diffusion;
            by.share += share_slope * of.own_batches().zip(by_tags).map(|(batch, by)| by * of.tags(batch)).sum::<f64>();
        }
    }

    fn add_slopes(&mut self, changes: &[ParameterTangent], weights: &[f64], from: usize, columns: &mut [Vec<f64>]) {
        let (of, CohortEngine { fishery, vitals, .. }, exposures) = (self.of, self.of.engine, &self.exposures);
        let (habit, portions, [share, share_slope]) = (self.habit, &self.portions, self.habit.share(vitals));
        let slopes = |batch: &Cohort| {
            let mut slopes = vitals.map(|_| 0.0);
            of.add_slopes(batch, share, &mut slopes);
            slopes.residents.iter_mut().for_each(|by| by.share = share_slope * of.tags(batch));
            slopes
        };
        let of_tags: Vec<VitalRates> =
            of.own_batches().map(|batch| VitalRates { catchability: vec![], ..slopes(batch) }).collect();
        // Residents ignore the flows, so most changes leave them as they are.
        let is_felt =
            |change: &ParameterTangent| habit == Habit::Migrant || change.vitals.iter().any(|&change| change != 0.0);
        let felt: Vec<&ParameterTangent> = changes.iter().filter(|change| is_felt(change)).collect();
        let direction = |i: usize| {
            let ParameterTangent { flows, vitals: change } = felt[i];
            let of_rest = VitalRates { catchability: vec![], ..change.clone() };
            let of_batches: Vec<f64> = of_tags
                .iter()
                .map(|slopes| slopes.iter().zip(of_rest.iter()).map(|(slope, change)| slope * change).sum())
                .collect();
            let diffusion = change.residents.map(|change| change.diffusion).filter(|change| *change != 0.0);
            let cells = of.engine.solver.cells();
            Direction {
                flows: match habit {
                    Habit::Migrant => Box::new(flows),
                    Habit::Resident => Box::new(move |_| diffusion.map(|d| Flow::uniform(cells, [0.0, 0.0, d]))),
                },
                mortality: of.mortality(change),
                releases: portions.iter().map(|portion| portion.share * of_batches[portion.batch]).collect(),
            }
        };
        let outputs = changes.iter().zip(columns).filter(|(change, _)| is_felt(change));
        let first = of.sites().start;
        let mut outputs: Vec<_> = outputs.map(|(change, column)| (&change.vitals, column)).collect();
        self.run.tangents(&mut outputs, direction, |(change, column), moved| {
            // Zeroed here: pages that the system zeroes fault twice when added to, and interrupt every thread.
            column.reserve_exact(weights.len() - column.len());
            column.resize(weights.len(), 0.0);
            for (haul, i) in of.hauls() {
                let (reporting, q, own) =
                    (vitals.reporting[haul.fleet], vitals.catchability[i], haul.counts.start - from..);
                let rate_change = change.reporting[haul.fleet] * q + reporting * change.catchability[i];
                for (((site, effort), weight), entry) in
                    fishery.of(haul, first).zip(&weights[own.clone()]).zip(&mut column[own])
                {
                    *entry += weight * effort * (rate_change * exposures[site] + reporting * q * moved[site]);
                }
            }
        });
    }
}
