//! Simulates fish one by one, as random walks. It shares none of the engines' approximations, and so can test them.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use super::objective::Model;
use super::parameters::Parameters;
use super::setup::Setup;
use crate::base::Result;
use crate::data::{Fishing, FleetIndex, Survey};
use crate::ocean::{Cell, Component, DAYS_PER_MONTH, Edge, Flow, Period};

const STEPS_A_MONTH: f64 = 60.0;

pub struct RandomWalk<'a> {
    setup: &'a Setup,
    survey: &'a Survey,
    truth: &'a Parameters,
    flows: Vec<Flow>,
    flow_of_month: Vec<usize>,
    nearest_water: Vec<Cell>,
}

/// A fish's time, in months since the period's start, and its place, in cells from the grid's corner.
#[derive(Clone, Copy)]
pub struct Fish {
    pub time: f64,
    pub at: [f64; 2],
}

/// A binomial draw: how many of so many fish meet a fate that has this chance.
fn how_many(fish: usize, chance: f64, rng: &mut impl Rng) -> usize {
    (0..fish).filter(|_| rng.random_bool(chance)).count()
}

/// The entries for one cell, among a month's fishing.
fn fishing_in(fished: &[Fishing], cell: Cell) -> impl Iterator<Item = &Fishing> + Clone {
    fished[fished.partition_point(|entry| entry.cell < cell)..].iter().take_while(move |entry| entry.cell == cell)
}

impl<'a> RandomWalk<'a> {
    pub fn new(setup: &'a Setup, survey: &'a Survey, truth: &'a Parameters) -> Result<Self> {
        let mut model = Model::new(setup, survey)?;
        model.set(truth);
        let flows = model.movement.flows().into();
        let flow_of_month = model.movement.flow_of_month;
        Ok(Self { setup, survey, truth, flows, flow_of_month, nearest_water: setup.domain.nearest_water() })
    }

    /// One Euler and Maruyama step of dN/dt = div(D grad N) - div((u, v) N). None if the fish leaves by an open edge.
    fn step(&self, fish: Fish, dt: f64, rng: &mut impl Rng) -> Option<Fish> {
        let domain = &self.setup.domain;
        let grid = &domain.grid;
        let flow = &self.flows[self.flow_of_month[fish.time as usize]];
        // u, v, D, and D's slopes to the east and north, interpolated to the fish.
        let mut sums = [0.0; 5];
        for share in grid.shares(fish.at, 1.0) {
            let [u, v, d] = Component::ALL.map(|part| flow[part][self.nearest_water[share.cell.0].0]);
            let parts = [u * share.weight, v * share.weight, d * share.weight, d * share.slope[0], d * share.slope[1]];
            sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
        }
        let d = sums[2];
        let sides = [grid.width_at(fish.at[1]), grid.dy()];
        let widening = [0.0, (grid.width_at(fish.at[1] + 0.5) - grid.width_at(fish.at[1] - 0.5)) / sides[0]];
        let at = [0, 1].map(|i| {
            let drift = DAYS_PER_MONTH * sums[i] + (sums[3 + i] + d * widening[i]) / sides[i];
            fish.at[i] + (drift * dt + (2.0 * d * dt).sqrt() * rng.sample::<f64, _>(StandardNormal)) / sides[i]
        });
        let at = grid.nearest_turn(at, [grid.columns as f64 / 2.0, 0.0]);
        let edges = domain.edges;
        let [x, y] = at;
        let crossed = [
            (x < 0.0, edges.west),
            (x >= grid.columns as f64, edges.east),
            (y < 0.0, edges.south),
            (y >= grid.rows as f64, edges.north),
        ];
        match crossed.into_iter().find(|(is_crossed, _)| *is_crossed) {
            None if domain.is_water(grid.cell(x as usize, y as usize)) => Some(Fish { time: fish.time + dt, at }),
            None | Some((_, Edge::Closed)) => Some(Fish { time: fish.time + dt, ..fish }),
            Some(_) => None,
        }
    }

    /// Where a fish is at a later time, if it is still in the grid. It is not fished, and does not die.
    pub fn advance(&self, mut fish: Fish, until: f64, rng: &mut impl Rng) -> Option<Fish> {
        while fish.time < until - 1e-12 {
            fish = self.step(fish, (until - fish.time).min(1.0 / STEPS_A_MONTH), rng)?;
        }
        Some(fish)
    }

    /// The recaptures of a school of so many tags. Fish drift away from it, and a haul takes a share of it. Each fish
    /// is as likely to be caught anywhere as if it were alone.
    pub fn school_fates(&self, fish: Fish, tags: usize, rng: &mut impl Rng) -> Vec<(Fish, FleetIndex)> {
        /// The rate of leaving a school, per month, at which it loses half its fish in six weeks.
        const LEAVING: f64 = 0.5;
        const HAUL_SHARE: f64 = 0.03;
        const DAY: f64 = 1.0 / DAYS_PER_MONTH;
        let setup = self.setup;
        let natural = self.truth.natural_mortality + setup.tag_loss.shedding;
        let mut schools = vec![(fish, tags)];
        let mut caught = Vec::new();
        let by_month: Vec<_> =
            setup.period.months().map(|month| self.survey.fishing_during(Period::single(month))).collect();
        while let Some((mut fish, mut tags)) = schools.pop() {
            while tags > 0 && fish.time < setup.period.len() as f64 - DAY {
                // A school is fished in the middle of its day.
                let Some(midday) = self.step(fish, DAY / 2.0, rng) else { break };
                let fished = &self.survey.fishing[by_month[midday.time as usize].clone()];
                let cell = setup.domain.grid.cell(midday.at[0] as usize, midday.at[1] as usize);
                for entry in fishing_in(fished, cell) {
                    let rate = self.truth.catchability[entry.fleet.0] * entry.effort;
                    let share = if tags > 1 { HAUL_SHARE } else { 1.0 };
                    let hauled =
                        if rng.random_bool((rate * DAY / share).min(1.0)) { how_many(tags, share, rng) } else { 0 };
                    let reported = how_many(hauled, setup.fleets[entry.fleet.0].reporting_rate, rng);
                    caught.extend(std::iter::repeat_n((midday, entry.fleet), reported));
                    tags -= hauled;
                }
                let Some(evening) = self.step(midday, DAY / 2.0, rng) else { break };
                fish = evening;
                tags -= how_many(tags, -(-natural * DAY).exp_m1(), rng);
                let leaving = if tags > 1 { how_many(tags, LEAVING * DAY, rng) } else { 0 };
                schools.extend(std::iter::repeat_n((fish, 1), leaving));
                tags -= leaving;
            }
        }
        caught
    }

    /// A lone fish's recapture, if it is caught and reported.
    pub fn fate(&self, mut fish: Fish, rng: &mut impl Rng) -> Option<(Fish, FleetIndex)> {
        let setup = self.setup;
        let end = setup.period.len() as f64 - 1.0 / STEPS_A_MONTH;
        let natural = self.truth.natural_mortality + setup.tag_loss.shedding;
        let is_tagged = rng.random_bool(setup.tag_loss.kept());
        while is_tagged && fish.time < end {
            fish = self.step(fish, 1.0 / STEPS_A_MONTH, rng)?;
            let month = setup.period.month(fish.time as usize);
            let cell = setup.domain.grid.cell(fish.at[0] as usize, fish.at[1] as usize);
            let fished = &self.survey.fishing[self.survey.fishing_during(Period::single(month))];
            let here = fishing_in(fished, cell);
            let rates = here.map(|entry| (entry.fleet, self.truth.catchability[entry.fleet.0] * entry.effort));
            let all = natural + rates.clone().map(|(_, rate)| rate).sum::<f64>();
            if rng.random_bool(-(-all / STEPS_A_MONTH).exp_m1()) {
                let mut left = all * rng.random::<f64>();
                let (fleet, _) = rates.into_iter().find(|(_, rate)| {
                    left -= rate;
                    left < 0.0
                })?;
                return rng.random_bool(setup.fleets[fleet.0].reporting_rate).then_some((fish, fleet));
            }
        }
        None
    }
}
