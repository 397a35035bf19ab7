//! One group of cohorts stepped through its months: the returns that it is expected to give, and their derivatives.
//!
//! Its migrants and any residents are stepped apart, each with their share of its tags, and their returns are added.
//! With r a fleet's reporting rate, q its catchability and E its effort at a site:
//!
//! ```text
//! (1) tags = kept × released - removed            (3) F = Σ q E, over the fleets              (5) C = r q E exposure
//! (2) arrival = habit's share × portion × tags    (4) exposure = run(arrivals, flows, M + λ, F)
//! ```
//!
//! λ is the hazard of any catches that effort does not explain. A sighting's place among the counts takes the exposure.

use std::ops::Range;

use super::CohortEngine;
use super::fishery::{FleetMonth, Sighting};
use super::group::{Cohort, CohortGroup};
use super::removals::Removals;
use super::vitals::{ParameterTangent, VitalRates};
use crate::data::EarlyRecapture;
use crate::ocean::{Component, Flow};
use crate::transport::{Arrival, Direction, Mortality, Run, Solver};

/// A group of cohorts under the engine's present rates.
#[derive(Clone, Copy)]
pub struct GroupModel<'a> {
    pub engine: &'a CohortEngine,
    pub cohorts: &'a [Cohort],
    pub group: &'a CohortGroup,
    pub removals: Option<&'a Removals>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Habit {
    Migrant,
    Resident,
}

impl Habit {
    /// This habit's share of the fish, and the slope of that by the residents' share.
    fn share(self, vitals: &VitalRates) -> [f64; 2] {
        let residents = vitals.residents.map_or(0.0, |residents| residents.share);
        match self {
            Self::Migrant => [1.0 - residents, -1.0],
            Self::Resident => [residents, 1.0],
        }
    }
}

/// The part of a cohort that goes in after so many sub-steps of its month.
struct Portion {
    /// An index among the group's own cohorts.
    cohort: usize,
    after: usize,
    share: f64,
}

/// The run of a group's fish of one habit.
pub struct HabitRun<'a> {
    model: GroupModel<'a>,
    pub habit: Habit,
    /// One for each arrival of the run.
    portions: Vec<Portion>,
    pub run: Run<'a>,
    /// By site.
    pub exposures: Vec<f64>,
}

pub struct GroupRun<'a>(pub Vec<HabitRun<'a>>);

impl<'a> GroupModel<'a> {
    pub fn counts(self) -> Range<usize> {
        self.engine.fishery.counts(&self.group.fished)
    }

    pub fn sites(self) -> Range<usize> {
        self.engine.solver.sites(&self.group.months)
    }

    /// The index of the reporting rate for this group's tags.
    pub fn rate_index(self, month: usize, fleet: usize) -> usize {
        self.engine.rate_index.of(self.group.programme, month, fleet)
    }

    /// The fleets and months that fish this group, each with its indices among the catchabilities and reporting rates.
    pub fn fleet_months(self) -> impl Iterator<Item = (&'a FleetMonth, usize, usize)> {
        let CohortEngine { fishery, vitals, part_of_month, rate_index, .. } = self.engine;
        let per_class = vitals.catchability.len() / vitals.natural.len();
        fishery.fleet_months(&self.group.fished).iter().map(move |fleet_month @ &FleetMonth { month, fleet, .. }| {
            let class = self.group.classes[month - self.group.months.start];
            let catchability = class * per_class + part_of_month[month] * rate_index.fleets + fleet;
            (fleet_month, catchability, self.rate_index(month, fleet))
        })
    }

    /// The sightings that can be of this group's fish.
    fn sightings(self) -> impl Iterator<Item = &'a Sighting> {
        let fishery = &self.engine.fishery;
        let during = &fishery.sightings[fishery.sightings_among(&self.counts())];
        during.iter().filter(move |sighting| sighting.stratum == self.group.stratum(sighting.month))
    }

    /// Each month that has a λ, counted from the group's first, with that and its gradient.
    pub fn hazards(self) -> impl Iterator<Item = (usize, &'a (f64, VitalRates))> {
        let months = self.group.months.clone().enumerate();
        months.filter_map(move |(nth, month)| Some((nth, self.removals?.in_month(month)?)))
    }

    /// M by month, and F by site, (3). Both are linear in the vitals, so a change in those gives the change in these.
    fn mortality(self, vitals: &VitalRates) -> Mortality {
        let sites = self.sites();
        let is_fished = std::ptr::eq(vitals, &self.engine.vitals) || vitals.catchability.iter().any(|&q| q != 0.0);
        let mut fishing = vec![0.0; if is_fished { sites.len() } else { 0 }];
        for (fleet_month, i, _) in self.fleet_months().filter(|&(_, i, _)| vitals.catchability[i] != 0.0) {
            let q = vitals.catchability[i];
            let efforts = self.engine.fishery.efforts(fleet_month, sites.start);
            efforts.for_each(|(site, effort)| fishing[site] += q * effort);
        }
        Mortality { natural: self.group.classes.iter().map(|&class| vitals.natural[class]).collect(), fishing }
    }

    /// The months, in each class, that a fish had lived when it was caught within the mixing period.
    fn lived(self, cohort: &Cohort, tag: &EarlyRecapture) -> impl Iterator<Item = (usize, f64)> {
        let first_month = 1.0 - cohort.schedule.mean_time();
        let last = tag.liberty;
        let lived = move |month| (if month == 0 { first_month } else { 1.0 }) * if month == last { 0.5 } else { 1.0 };
        self.group.classes.iter().copied().zip((0..=last).map(lived))
    }

    /// The tags at release that n early recaptures stand for, counting the unreported and the dead: n exp(M lived)/r.
    fn removed(self, cohort: &Cohort, tag: &EarlyRecapture) -> f64 {
        let VitalRates { natural, reporting, .. } = &self.engine.vitals;
        let hazard: f64 = self.lived(cohort, tag).map(|(class, months)| natural[class] * months).sum();
        f64::from(tag.count) * hazard.exp()
            / tag.fleet.map_or(1.0, |fleet| reporting[self.rate_index(cohort.release.month + tag.liberty, fleet.0)])
    }

    /// The tags of a cohort that enter the run, (1).
    pub fn tags(self, cohort: &Cohort) -> f64 {
        let removed: f64 = cohort.early.iter().map(|tag| self.removed(cohort, tag)).sum();
        (self.engine.vitals.kept * cohort.release.tags - removed).max(0.0)
    }

    /// Reverses (1). Each of these is times `grad_tags`: grad_kept += released, grad_M -= removed lived, and
    /// grad_r += removed/r.
    pub fn pull_back_tags(self, cohort: &Cohort, grad_tags: f64, grad: &mut VitalRates) {
        if self.tags(cohort) > 0.0 {
            grad.kept += grad_tags * cohort.release.tags;
            for tag in &cohort.early {
                let removed = grad_tags * self.removed(cohort, tag);
                self.lived(cohort, tag).for_each(|(class, months)| grad.natural[class] -= removed * months);
                if let Some(fleet) = tag.fleet {
                    let rate = self.rate_index(cohort.release.month + tag.liberty, fleet.0);
                    grad.reporting[rate] += removed / self.engine.vitals.reporting[rate];
                }
            }
        }
    }

    pub fn own_cohorts(self) -> impl Iterator<Item = &'a Cohort> {
        self.group.cohorts.iter().map(move |&i| &self.cohorts[i])
    }

    fn cohort(self, nth: usize) -> &'a Cohort {
        &self.cohorts[self.group.cohorts[nth]]
    }

    /// The portions of all the group's cohorts, in order of time.
    fn portions(self) -> Vec<Portion> {
        let mut portions = Vec::new();
        for (cohort, own) in self.own_cohorts().enumerate() {
            let shares = own.schedule.by_substep(self.engine.solver.substeps()).into_iter().enumerate();
            let shares = shares.filter(|(_, share)| *share > 0.0);
            portions.extend(shares.map(|(after, share)| Portion { cohort, after, share }));
        }
        portions.sort_by_key(|portion| (self.cohort(portion.cohort).release.month, portion.after));
        portions
    }

    pub fn run(self) -> GroupRun<'a> {
        let CohortEngine { solver, resident_solver, vitals, .. } = self.engine;
        let tags: Vec<f64> = self.own_cohorts().map(|cohort| self.tags(cohort)).collect();
        let run_habit = |habit: Habit, solver: &'a Solver| {
            let portions = self.portions();
            let arrival = |&Portion { cohort, after, share }: &Portion| Arrival {
                after,
                tags: habit.share(vitals)[0] * share * tags[cohort],
                ..self.cohort(cohort).release.into()
            };
            let arrivals: Vec<Arrival> = portions.iter().map(arrival).collect();
            let mut mortality = self.mortality(vitals);
            self.hazards().for_each(|(nth, (hazard, _))| mortality.natural[nth] += hazard);
            let run = solver.run(self.group.months.clone(), arrivals, mortality);
            HabitRun { model: self, habit, portions, exposures: run.exposures(), run }
        };
        let migrants = run_habit(Habit::Migrant, solver);
        let residents = resident_solver.as_ref().map(|solver| run_habit(Habit::Resident, solver));
        GroupRun([migrants].into_iter().chain(residents).collect())
    }
}

impl GroupRun<'_> {
    /// The expected returns for each of the group's counts.
    pub fn expected(&self) -> Vec<f64> {
        let mut sums = self.0[0].expected();
        for habit_run in &self.0[1..] {
            sums.iter_mut().zip(habit_run.expected()).for_each(|(sum, more)| *sum += more);
        }
        let model = self.0[0].model;
        model.engine.fishery.record(&mut sums, &model.counts(), model.group.released);
        sums
    }

    /// The adjoint of [`Self::expected`]. It adds to `grad`, and each flow's gradient goes to `take`.
    pub fn pull_back(&mut self, mut grad_expected: Vec<f64>, grad: &mut VitalRates, take: &mut dyn FnMut(usize, Flow)) {
        let model = self.0[0].model;
        model.engine.fishery.record_back(&mut grad_expected, &model.counts(), model.group.released);
        self.0.iter_mut().for_each(|habit_run| habit_run.pull_back(&grad_expected, grad, take));
    }

    /// For each of `changes`, adds to a column, which may start empty, the slope of each count times a weight, before
    /// the returns are shared among the ways of being recorded.
    /// The weights and the columns begin at the count `from`.
    pub fn add_slopes(&mut self, changes: &[ParameterTangent], weights: &[f64], from: usize, columns: &mut [Vec<f64>]) {
        self.0.iter_mut().for_each(|habit_run| habit_run.add_slopes(changes, weights, from, columns));
    }
}

impl HabitRun<'_> {
    fn expected(&self) -> Vec<f64> {
        let CohortEngine { fishery, vitals, .. } = self.model.engine;
        let first = self.model.sites().start;
        let counts = self.model.counts();
        let mut expected = Vec::with_capacity(counts.len());
        for (fleet_month, i, r) in self.model.fleet_months() {
            let rate = vitals.reporting[r] * vitals.catchability[i];
            expected.resize(fleet_month.counts.start - counts.start, 0.0);
            let efforts = fishery.efforts(fleet_month, first);
            expected.extend(efforts.map(|(site, effort)| rate * effort * self.exposures[site]));
        }
        expected.resize(counts.len(), 0.0);
        self.model.sightings().for_each(|own| expected[own.count - counts.start] = self.exposures[own.site - first]);
        expected
    }

    fn pull_back(&mut self, grad_expected: &[f64], grad: &mut VitalRates, take: &mut dyn FnMut(usize, Flow)) {
        let Self { model, habit, .. } = *self;
        let CohortEngine { fishery, vitals, .. } = model.engine;
        let (first_site, first_count) = (model.sites().start, model.counts().start);
        let counts =
            |own: &FleetMonth| fishery.efforts(own, first_site).zip(&grad_expected[own.counts.start - first_count..]);
        // Reverses (5) for the exposure: grad_exposure += r q E grad_C.
        let mut grad_exposure = vec![0.0; self.exposures.len()];
        for (fleet_month, i, r) in model.fleet_months() {
            let rate = vitals.reporting[r] * vitals.catchability[i];
            counts(fleet_month).for_each(|((site, effort), grad)| grad_exposure[site] += rate * (grad * effort));
        }
        model
            .sightings()
            .for_each(|own| grad_exposure[own.site - first_site] += grad_expected[own.count - first_count]);
        // Reverses (4). The residents' D is the same in every cell.
        let mut grad_diffusion = 0.0;
        let (grad_mortality, grad_arrivals) = self.run.adjoint(grad_exposure, |flow, grad_flow| match habit {
            Habit::Migrant => take(flow, grad_flow),
            Habit::Resident => grad_diffusion += grad_flow[Component::D].iter().sum::<f64>(),
        });
        let Mortality { natural, fishing } = grad_mortality;
        // Reverses (5) for the rate r q, grad_rate = Σ E exposure grad_C, and (3), grad_q = Σ E grad_F.
        for (fleet_month, i, r) in model.fleet_months() {
            // In one pass, so that each sum's additions wait alongside the other's.
            let [mut grad_rate, mut grad_q] = [0.0; 2];
            for ((site, effort), grad_count) in counts(fleet_month) {
                grad_rate += grad_count * effort * self.exposures[site];
                grad_q += effort * fishing[site];
            }
            grad.catchability[i] += grad_rate * vitals.reporting[r] + grad_q;
            grad.reporting[r] += grad_rate * vitals.catchability[i];
        }
        model.hazards().for_each(|(nth, (_, slopes))| grad.add_scaled(natural[nth], slopes));
        model.group.classes.iter().zip(natural).for_each(|(&class, slope)| grad.natural[class] += slope);
        // Reverses (2), and then (1).
        let mut grad_tags = vec![0.0; model.group.cohorts.len()];
        for (portion, grad_arrival) in self.portions.iter().zip(grad_arrivals) {
            grad_tags[portion.cohort] += portion.share * grad_arrival;
        }
        let [share, share_slope] = habit.share(vitals);
        let cohorts = || model.own_cohorts().zip(&grad_tags);
        cohorts().for_each(|(cohort, slope)| model.pull_back_tags(cohort, share * slope, grad));
        if let Some(grad) = &mut grad.residents {
            grad.diffusion += grad_diffusion;
            grad.share += share_slope * cohorts().map(|(cohort, slope)| slope * model.tags(cohort)).sum::<f64>();
        }
    }

    fn add_slopes(&mut self, changes: &[ParameterTangent], weights: &[f64], from: usize, columns: &mut [Vec<f64>]) {
        let Self { model, habit, ref portions, ref exposures, .. } = *self;
        let CohortEngine { fishery, vitals, .. } = model.engine;
        let [share, share_slope] = habit.share(vitals);
        // (1) and (2): the change in a cohort's tags is their gradient, dotted with the change in the vitals.
        let slopes = |cohort: &Cohort| {
            let mut slopes = vitals.zero_but_catchability();
            model.pull_back_tags(cohort, share, &mut slopes);
            if let Some(residents) = &mut slopes.residents {
                residents.share = share_slope * model.tags(cohort);
            }
            slopes
        };
        let tag_slopes: Vec<VitalRates> = model.own_cohorts().map(slopes).collect();
        // Residents ignore the flows, so most changes leave them as they are.
        let is_felt =
            |change: &ParameterTangent| habit == Habit::Migrant || change.vitals.iter().any(|&change| change != 0.0);
        let felt: Vec<&ParameterTangent> = changes.iter().filter(|change| is_felt(change)).collect();
        let direction = |i: usize| {
            let ParameterTangent { flows, vitals: change } = felt[i];
            let of_cohorts: Vec<f64> = tag_slopes.iter().map(|slopes| slopes.dot_but_catchability(change)).collect();
            let mut mortality = model.mortality(change);
            model
                .hazards()
                .for_each(|(nth, (_, slopes))| mortality.natural[nth] += slopes.dot_but_catchability(change));
            let diffusion = change.residents.map(|change| change.diffusion).filter(|change| *change != 0.0);
            let cells = model.engine.solver.cells();
            Direction {
                flows: match habit {
                    Habit::Migrant => Box::new(flows),
                    Habit::Resident => Box::new(move |_| diffusion.map(|d| Flow::uniform(cells, [0.0, 0.0, d]))),
                },
                mortality,
                releases: portions.iter().map(|portion| portion.share * of_cohorts[portion.cohort]).collect(),
            }
        };
        let outputs = changes.iter().zip(columns).filter(|(change, _)| is_felt(change));
        let first = model.sites().start;
        let mut outputs: Vec<_> = outputs.map(|(change, column)| (&change.vitals, column)).collect();
        self.run.tangents(&mut outputs, direction, |(change, column), d_exposures| {
            // Zeroed here: pages that the system zeroes fault twice when added to, and interrupt every thread.
            column.reserve_exact(weights.len() - column.len());
            column.resize(weights.len(), 0.0);
            // (5): dC = E (d(r q) exposure + r q dexposure)
            for (fleet_month, i, r) in model.fleet_months() {
                let (reporting, q) = (vitals.reporting[r], vitals.catchability[i]);
                let rate_change = change.reporting[r] * q + reporting * change.catchability[i];
                let own = fleet_month.counts.start - from..;
                let counts = fishery.efforts(fleet_month, first).zip(&weights[own.clone()]);
                for (((site, effort), weight), entry) in counts.zip(&mut column[own]) {
                    *entry += weight * effort * (rate_change * exposures[site] + reporting * q * d_exposures[site]);
                }
            }
            for own in model.sightings() {
                column[own.count - from] += weights[own.count - from] * d_exposures[own.site - first];
            }
        });
    }
}
