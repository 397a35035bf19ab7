//! The likelihood of tags one by one (Mildenberger and Nielsen 2022, sections 4 and 5).
//!
//! `kalman` and `markov` each follow a launch or a track through a [`RateFields`]. What they share is here: the fishing, the
//! terms of section 5, and the sum over threads.

mod gaussian;
mod kalman;
mod markov;
mod rate_fields;

use std::sync::Arc;

use rayon::prelude::*;

pub use self::gaussian::Gaussian;
use self::kalman::Kalman;
use self::markov::Markov;
use self::rate_fields::{RateFields, RateGradients};
use super::options::{Engine, ReleaseTiming, Spreading, TagOptions};
use crate::base::{Problem, Result};
use crate::data::{Fishing, Fleet, Individuals, Recovery, Survey, TaggedRelease, Track};
use crate::ocean::{Cell, Component, DAYS_PER_MONTH, Domain, Flow, Grid};
use crate::transport::Budget;

pub use markov::cautions as markov_cautions;

/// The tags are dealt into this many parts however many threads there are, so that the sums are always the same.
const PARTS: usize = 8;
const MOST_BYTES: usize = 3_000_000_000;

/// What the likelihood depends on, or a gradient with respect to it.
#[derive(Clone, Debug)]
pub struct Rates<F> {
    pub flows: F,
    pub natural_mortality: f64,
    /// By fleet.
    pub catchability: Vec<f64>,
    /// The deviations of the error in a track's positions, to the east and to the north.
    pub observation_sd: [f64; 2],
}

impl<F> Rates<F> {
    fn zero(&self) -> Rates<()> {
        let catchability = vec![0.0; self.catchability.len()];
        Rates { flows: (), natural_mortality: 0.0, catchability, observation_sd: [0.0; 2] }
    }
}

/// What an engine follows.
enum Followed<'a> {
    Launch(&'a TaggedRelease),
    /// With its place among the survey's experiments.
    Track(usize, &'a Track),
}

impl Followed<'_> {
    fn experiment(&self) -> usize {
        match *self {
            Self::Launch(launch) => launch.release,
            Self::Track(experiment, _) => experiment,
        }
    }
}

/// What became of one tag of a launch during a month. Cells are the model's.
pub struct MonthFate<'a> {
    pub month: usize,
    /// The chance of its being alive in each cell at the month's start, or at its release.
    pub density: &'a [f64],
    /// The months that it is expected to spend in each, alive and open to fishing.
    pub exposure: &'a [f64],
    /// Alive then, and lost during the month.
    pub budget: Budget,
}

/// Where a tag is at some time, given that it is alive.
pub struct Cloud {
    pub moments: Gaussian,
    pub cells: Vec<f64>,
}

/// Where an animal was at one fix.
#[derive(Clone, Copy)]
pub struct FixEstimate {
    /// Where the fixes before put this one, its own error included. None for the first.
    pub forecast: Option<Gaussian>,
    /// From the fixes up to this one.
    pub filtered: Gaussian,
    /// From them all.
    pub smoothed: Gaussian,
}

trait TagMethod: Send + Sync {
    /// How many numbers [`Self::field`] gives.
    fn field_size(&self) -> usize;
    /// What it needs of a flow, laid out its own way.
    fn field(&self, flow: &Flow) -> Vec<f64>;
    /// From a gradient with respect to that, the gradient with respect to u, v and D.
    fn pull_back(&self, flow: &Flow, by_field: &[f64]) -> Flow;
    /// -log L of the places of a launch's recoveries, of their survival until then, and of its tags that never came back.
    fn launch(&self, sea: &RateFields, launch: &TaggedRelease, slopes: &mut RateGradients) -> f64;
    fn track(&self, sea: &RateFields, track: &Track, slopes: &mut RateGradients) -> f64;
    fn passages(&self, sea: &RateFields, launch: &TaggedRelease, visit: &mut dyn FnMut(MonthFate));
    /// At each of some times, which are in order.
    fn clouds(&self, sea: &RateFields, launch: &TaggedRelease, times: &[f64], visit: &mut dyn FnMut(usize, Cloud));
    fn locate(&self, sea: &RateFields, track: &Track) -> Vec<FixEstimate>;
    /// The effort that a recovery met, from that in the cells round it.
    fn effort_at(&self, recovery: &Recovery, effort: &dyn Fn(Cell) -> f64) -> f64;
}

/// Whether and how tags die.
pub struct MortalityInputs<'a> {
    pub fleets: &'a [Fleet],
    /// The share of the tags released that swim away.
    pub kept: f64,
}

pub struct IndividualEngine {
    /// For the launches, and then for the tracks if they have another.
    methods: Vec<Box<dyn TagMethod>>,
    tags: Arc<Individuals>,
    grid: Grid,
    flow_of_month: Vec<usize>,
    steps: usize,
    timing: ReleaseTiming,
    /// Those of the survey, after which each track is an experiment of its own.
    releases: usize,
    /// The rest are empty or none where only movement is fitted.
    kept: Option<f64>,
    fishing: Vec<Fishing>,
    reporting_rates: Vec<f64>,
    /// The sum over the recoveries of -log of all in their chance of being caught and reported but q.
    constant: f64,
}

impl IndividualEngine {
    pub fn new(
        domain: &Domain,
        (engine, mut options, timing): (Engine, TagOptions, ReleaseTiming),
        has_transfers: bool,
        flow_of_month: &[usize],
        survey: &Survey,
        mortal: Option<MortalityInputs>,
    ) -> Result<Self> {
        let tags = survey.individuals.clone().expect("the survey was made for this engine");
        // A transfer is the rate of the cell that it leaves.
        options.spreading = if has_transfers { Spreading::Paper } else { options.spreading };
        let methods: Vec<Box<dyn TagMethod>> = match engine {
            Engine::Markov => {
                Markov::for_tags(domain, options, &tags)?.into_iter().map(|chain| Box::new(chain) as _).collect()
            }
            _ => vec![Box::new(Kalman::new(domain, options))],
        };
        let flows = flow_of_month.iter().max().map_or(0, |last| last + 1);
        let numbers = methods.iter().map(|method| flows * method.field_size()).max().unwrap_or(0)
            + 2 * flow_of_month.len() * domain.grid.len();
        if numbers * (PARTS + 1) * size_of::<f64>() > MOST_BYTES {
            return Err(Problem::new(
                "this engine would need over 3 GB",
                "Use larger cells, fewer months, or longer blocks of months",
            ));
        }
        let fleets = mortal.as_ref().map_or(&[][..], |mortal| mortal.fleets);
        let kept = mortal.as_ref().map(|mortal| mortal.kept);
        let mut constant = 0.0;
        for (recovery, entry) in
            tags.recoveries().filter_map(|(_, recovery)| Some((recovery, survey.fishing[recovery.fishing?])))
        {
            let effort = methods[0].effort_at(recovery, &|cell| survey.effort(entry.month, cell, entry.fleet));
            constant -= recovery.count * (kept.unwrap_or(1.0) * fleets[entry.fleet.0].reporting_rate * effort).ln();
        }
        Ok(Self {
            methods,
            tags,
            grid: domain.grid,
            flow_of_month: flow_of_month.into(),
            steps: options.steps,
            timing,
            releases: survey.releases.len(),
            kept,
            fishing: if kept.is_some() { survey.fishing.clone() } else { vec![] },
            reporting_rates: fleets.iter().map(|fleet| fleet.reporting_rate).collect(),
            constant,
        })
    }

    fn sea(&self, method: &dyn TagMethod, rates: &Rates<&[Flow]>) -> RateFields<'_> {
        let mut fishing = vec![vec![]; self.flow_of_month.len()];
        for entry in &self.fishing {
            let (cells, rate) = (&mut fishing[entry.month], rates.catchability[entry.fleet.0] * entry.effort);
            cells.resize(self.grid.len(), [0.0; 2]);
            cells[entry.cell.0][0] += rate;
            cells[entry.cell.0][1] += rate * self.reporting_rates[entry.fleet.0];
        }
        RateFields {
            fields: rates.flows.par_iter().map(|flow| method.field(flow)).collect(),
            flow_of_month: &self.flow_of_month,
            fishing,
            natural_mortality: if self.kept.is_some() { rates.natural_mortality } else { 0.0 },
            kept: self.kept,
            observation_sd: rates.observation_sd,
            steps: self.steps,
            timing: self.timing,
        }
    }

    /// The launches and tracks that the i-th method follows.
    fn subjects(&self, method: usize) -> Vec<Followed<'_>> {
        let is_telling =
            |launch: &&TaggedRelease| method == 0 && (self.kept.is_some() || !launch.recoveries.is_empty());
        let tracks = if method + 1 == self.methods.len() { &self.tags.tracks[..] } else { &[] };
        let launches = self.tags.launches.iter().filter(is_telling).map(Followed::Launch);
        launches
            .chain((self.releases..).zip(tracks).map(|(experiment, track)| Followed::Track(experiment, track)))
            .collect()
    }

    /// -log L of some of them, but for the constant. Its gradient is added to `by`, and that for each flow is returned.
    fn gather(
        &self,
        (method, sea): (&dyn TagMethod, &RateFields),
        rates: &Rates<&[Flow]>,
        subjects: &[Followed],
        parts: usize,
        by: &mut Rates<()>,
    ) -> (f64, Vec<(usize, Flow)>) {
        let of_part = |part: usize| {
            let (mut slopes, mut sum) = (RateGradients::new(sea), 0.0);
            for subject in subjects.iter().skip(part).step_by(parts) {
                sum += match subject {
                    Followed::Launch(launch) => method.launch(sea, launch, &mut slopes),
                    Followed::Track(_, track) => method.track(sea, track, &mut slopes),
                };
            }
            (sum, slopes)
        };
        let parts: Vec<(f64, RateGradients)> = (0..parts).into_par_iter().with_max_len(1).map(of_part).collect();
        let (mut value, slopes) = parts.into_iter().reduce(|a, b| (a.0 + b.0, a.1.plus(b.1))).expect("there are parts");
        let mut recoveries = vec![0.0; by.catchability.len()];
        for subject in subjects.iter().filter(|_| self.kept.is_some()) {
            let Followed::Launch(launch) = subject else { continue };
            for (tag, fishing) in launch.recoveries.iter().filter_map(|tag| Some((tag, tag.fishing?))) {
                recoveries[self.fishing[fishing].fleet.0] += tag.count;
            }
        }
        for (fleet, count) in recoveries.into_iter().enumerate().filter(|(_, count)| *count > 0.0) {
            value -= count * rates.catchability[fleet].ln();
            by.catchability[fleet] -= count / rates.catchability[fleet];
        }
        by.natural_mortality += slopes.natural_mortality;
        by.observation_sd = [0, 1].map(|i| by.observation_sd[i] + slopes.observation_sd[i]);
        for entry in &self.fishing {
            let [by_all, by_reported] = slopes.fishing[entry.month].get(entry.cell.0).unwrap_or(&[0.0; 2]);
            by.catchability[entry.fleet.0] +=
                entry.effort * (by_all + by_reported * self.reporting_rates[entry.fleet.0]);
        }
        let used =
            slopes.fields.par_iter().zip(rates.flows).enumerate().filter(|(_, (by_field, _))| !by_field.is_empty());
        (
            value,
            used.map(|(k, (by_field, flow))| (k, self.by_channels(flow, method.pull_back(flow, by_field)))).collect(),
        )
    }

    /// The negative log-likelihood and its gradient. That for each flow goes to `by_flows`, perhaps in several parts.
    pub fn evaluate(&self, rates: &Rates<&[Flow]>, mut by_flows: impl FnMut(usize, Flow)) -> (f64, Rates<()>) {
        let (mut value, mut by) = (self.constant, rates.zero());
        for (i, method) in self.methods.iter().enumerate() {
            let sea = self.sea(&**method, rates);
            let (own, flows) = self.gather((&**method, &sea), rates, &self.subjects(i), PARTS, &mut by);
            value += own;
            flows.into_iter().for_each(|(k, by_flow)| by_flows(k, by_flow));
        }
        (value, by)
    }

    /// What `finish` makes of the gradient of each of so many sets of experiments. `set_of` is by experiment.
    pub fn gradients<T: Send>(
        &self,
        rates: &Rates<&[Flow]>,
        set_of: &[usize],
        sets: usize,
        finish: impl Fn(Vec<(usize, Flow)>, Rates<()>) -> T + Sync,
    ) -> Vec<T> {
        let seas: Vec<RateFields> = self.methods.iter().map(|method| self.sea(&**method, rates)).collect();
        let of_set = |set: usize| {
            let (mut by, mut flows) = (rates.zero(), Vec::new());
            for (i, (method, sea)) in self.methods.iter().zip(&seas).enumerate() {
                let mut own = self.subjects(i);
                own.retain(|subject| set_of[subject.experiment()] == set);
                flows.extend(self.gather((&**method, sea), rates, &own, 1, &mut by).1);
            }
            finish(flows, by)
        };
        (0..sets).into_par_iter().with_max_len(1).map(of_set).collect()
    }

    /// These engines take transfers as the u, v and D that they amount to.
    fn by_channels(&self, flow: &Flow, by: Flow) -> Flow {
        if !flow.is_transfers() {
            return by;
        }
        let of_side = |(part, sign): (Component, f64)| {
            let side = |cell: Cell| {
                if part == Component::U { self.grid.dx(self.grid.column_and_row(cell).1) } else { self.grid.dy() }
            };
            let slope =
                |cell: Cell| sign * by[part][cell.0] / (side(cell) * DAYS_PER_MONTH) + by[Component::D][cell.0] / 4.0;
            self.grid.cells().map(slope).collect()
        };
        Flow::of_rates(
            [(Component::U, 1.0), (Component::U, -1.0), (Component::V, 1.0), (Component::V, -1.0)].map(of_side),
        )
    }

    /// For following launches under some rates.
    pub fn launches(&self, rates: &Rates<&[Flow]>) -> TagTracer<'_> {
        let method = &*self.methods[0];
        TagTracer { sea: self.sea(method, rates), method }
    }

    /// For locating the animals of tracks.
    pub fn tracks(&self, rates: &Rates<&[Flow]>) -> TagTracer<'_> {
        let method = &*self.methods[self.methods.len() - 1];
        TagTracer { sea: self.sea(method, rates), method }
    }
}

/// An engine at given rates. It stops short where they are too wild to follow, which the likelihood shows.
pub struct TagTracer<'a> {
    method: &'a dyn TagMethod,
    sea: RateFields<'a>,
}

impl TagTracer<'_> {
    pub fn passages(&self, launch: &TaggedRelease, mut visit: impl FnMut(MonthFate)) {
        self.method.passages(&self.sea, launch, &mut visit);
    }

    /// Each with its place among `times`, which are after the launch and in any order.
    pub fn clouds(&self, launch: &TaggedRelease, times: &[f64], mut visit: impl FnMut(usize, Cloud)) {
        let mut order: Vec<usize> = (0..times.len()).collect();
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let sorted: Vec<f64> = order.iter().map(|&i| times[i]).collect();
        self.method.clouds(&self.sea, launch, &sorted, &mut |i, cloud| visit(order[i], cloud));
    }

    pub fn locate(&self, track: &Track) -> Vec<FixEstimate> {
        self.method.locate(&self.sea, track)
    }
}
