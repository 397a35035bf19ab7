//! The likelihood of tags one by one (Mildenberger and Nielsen 2022, sections 4 and 5).
//!
//! `kalman` and `markov` each follow a release or a track through a [`RateFields`]. What they share is here: the
//! fishing, the terms of section 5, and the sum over threads.

mod aligned;
mod fix_errors;
mod gaussian;
mod kalman;
mod markov;
mod normal;
mod rate_fields;

use std::sync::Arc;

use rayon::prelude::*;

use self::aligned::Aligned;
pub use self::fix_errors::{Daylight, FixErrors};
pub use self::gaussian::Gaussian;
use self::kalman::Kalman;
use self::markov::Markov;
pub use self::markov::cautions as markov_cautions;
use self::rate_fields::{RateFields, RateGradients};
use super::options::{Engine, ReleaseTiming, Spreading, TagOptions};
use crate::base::checkpoint;
use crate::base::{Problem, Result};
use crate::data::{Fishing, Fleet, Individuals, Recovery, Survey, TaggedRelease, Track};
use crate::ocean::{Cell, Component, DAYS_PER_MONTH, Domain, Flow};
use crate::transport::Budget;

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
    pub fix_errors: FixErrors,
}

impl<F> Rates<F> {
    fn zero(&self) -> Rates<()> {
        let catchability = vec![0.0; self.catchability.len()];
        Rates { flows: (), natural_mortality: 0.0, catchability, fix_errors: FixErrors::default() }
    }
}

/// What an engine follows.
enum Followed<'a> {
    Release(&'a TaggedRelease),
    /// A track, with its index among the survey's experiments.
    Track(usize, &'a Track),
}

impl Followed<'_> {
    fn experiment(&self) -> usize {
        match *self {
            Self::Release(release) => release.release,
            Self::Track(experiment, _) => experiment,
        }
    }
}

/// What became of one tag of a release during a month. Cells are the model's.
pub struct MonthFate<'a> {
    pub month: usize,
    /// The chance that the tag is alive in each cell at the month's start, or at its release.
    pub density: &'a [f64],
    /// The months that the tag is expected to spend in each cell, alive and open to fishing.
    pub exposure: &'a [f64],
    /// The chance that the tag is alive at the month's start, and that it is lost each way during the month.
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
    /// The estimate from the fixes up to this one.
    pub filtered: Gaussian,
    /// The estimate from all the fixes.
    pub smoothed: Gaussian,
}

type FateVisitor<'a> = &'a mut dyn FnMut(MonthFate);
/// Takes the index of a time, and the cloud then.
type CloudVisitor<'a> = &'a mut dyn FnMut(usize, Cloud);

/// A way to follow tags: the Kalman filter or the Markov chain.
trait TagMethod: Send + Sync {
    /// A method that takes a fraction of the work, with its steps in a month. This one has `steps`.
    fn coarser(&self, domain: &Domain, steps: usize) -> Option<(Box<dyn TagMethod>, usize)>;
    /// How many numbers [`Self::field`] gives.
    fn field_size(&self) -> usize;
    /// The rates of movement under a flow, laid out the method's own way; and any slopes of them that its adjoint needs.
    fn field(&self, flow: &Flow) -> (Vec<f64>, Vec<[f64; 2]>);
    /// The adjoint of [`Self::field`]: the gradient with respect to u, v and D.
    fn pull_back(&self, slopes: &[[f64; 2]], grad_field: &[f64]) -> Flow;
    /// -log L of a release's recoveries, by place and survival, and of its tags that never came back. Adds to `grad`.
    fn release(&self, fields: &RateFields, release: &TaggedRelease, grad: &mut RateGradients) -> f64;
    fn track(&self, fields: &RateFields, track: &Track, grad: &mut RateGradients) -> f64;
    fn month_fates(&self, fields: &RateFields, release: &TaggedRelease, visit: FateVisitor);
    /// Visits a release's cloud at each of some times, which are in order.
    fn clouds(&self, fields: &RateFields, release: &TaggedRelease, times: &[f64], visit: CloudVisitor);
    fn locate(&self, fields: &RateFields, track: &Track) -> Vec<FixEstimate>;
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
    /// The method for the releases, and then that for the tracks if they have another.
    methods: Vec<Box<dyn TagMethod>>,
    tags: Arc<Individuals>,
    domain: Domain,

    flow_of_month: Vec<usize>,
    steps: usize,
    timing: ReleaseTiming,
    /// The number of the survey's releases. After them each track is an experiment of its own.
    releases: usize,
    /// The share of tags that swim away. This and the next two are none or empty where only movement is fitted.
    kept: Option<f64>,
    fishing: Vec<Fishing>,
    reporting_rates: Vec<f64>,
    /// The part of -log L that no parameter changes: the sum over recoveries of -ln(kept × reporting rate × effort).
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
            let remedy = "Use larger cells, fewer months, or longer blocks of months";
            return Err(Problem::new("this engine would need over 3 GB", remedy));
        }
        let fleets = mortal.as_ref().map_or(&[][..], |mortal| mortal.fleets);
        let kept = mortal.as_ref().map(|mortal| mortal.kept);
        let mut constant = 0.0;
        for (_, recovery) in tags.recoveries() {
            let Some(entry) = recovery.fishing.map(|i| survey.fishing[i]) else { continue };
            let effort = methods[0].effort_at(recovery, &|cell| survey.effort(entry.month, cell, entry.fleet));
            constant -= recovery.count * (kept.unwrap_or(1.0) * fleets[entry.fleet.0].reporting_rate * effort).ln();
        }
        Ok(Self {
            methods,
            tags,
            domain: domain.clone(),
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

    /// The same tags followed more coarsely, for a fraction of the work. None where they take little as it is.
    pub fn coarser(&self) -> Option<Self> {
        let (methods, steps): (Vec<_>, Vec<_>) = self
            .methods
            .iter()
            .map(|method| method.coarser(&self.domain, self.steps))
            .collect::<Option<Vec<_>>>()?
            .into_iter()
            .unzip();
        let Self { tags, domain, flow_of_month, fishing, reporting_rates, .. } = self;
        Some(Self {
            methods,
            steps: steps[0],
            tags: tags.clone(),
            domain: domain.clone(),
            flow_of_month: flow_of_month.clone(),
            fishing: fishing.clone(),
            reporting_rates: reporting_rates.clone(),
            ..*self
        })
    }

    fn rate_fields(&self, method: &dyn TagMethod, rates: &Rates<&[Flow]>) -> RateFields<'_> {
        let mut fishing = vec![vec![]; self.flow_of_month.len()];
        for entry in &self.fishing {
            let rate = rates.catchability[entry.fleet.0] * entry.effort;
            let cells = &mut fishing[entry.month];
            cells.resize(self.domain.grid.len(), [0.0; 2]);
            cells[entry.cell.0][0] += rate;
            cells[entry.cell.0][1] += rate * self.reporting_rates[entry.fleet.0];
        }
        let of_flow = |flow| {
            let (field, slopes) = method.field(flow);
            (Aligned::from(&field[..]), slopes)
        };
        let (movement, slopes) = rates.flows.par_iter().map(of_flow).unzip();
        RateFields {
            movement,
            slopes,
            flow_of_month: &self.flow_of_month,
            fishing,
            natural_mortality: if self.kept.is_some() { rates.natural_mortality } else { 0.0 },
            kept: self.kept,
            fix_errors: rates.fix_errors,
            steps: self.steps,
            timing: self.timing,
        }
    }

    /// The releases and tracks that the method with this index follows.
    fn all_followed(&self, method: usize) -> Vec<Followed<'_>> {
        let is_telling =
            |release: &&TaggedRelease| method == 0 && (self.kept.is_some() || !release.recoveries.is_empty());
        let tracks = if method + 1 == self.methods.len() { &self.tags.tracks[..] } else { &[] };
        let releases = self.tags.releases.iter().filter(is_telling).map(Followed::Release);
        let tracks = (self.releases..).zip(tracks).map(|(experiment, track)| Followed::Track(experiment, track));
        releases.chain(tracks).collect()
    }

    /// -log L of some releases and tracks, less the constant. Adds to `grad`, and returns each flow's gradient too.
    fn gather(
        &self,
        method: &dyn TagMethod,
        fields: &RateFields,
        rates: &Rates<&[Flow]>,
        all_followed: &[Followed],
        parts: usize,
        grad: &mut Rates<()>,
    ) -> (f64, Vec<(usize, Flow)>) {
        let of_part = |part: usize| {
            let mut sum = 0.0;
            let mut grad_fields = RateGradients::new(fields);
            for followed in all_followed.iter().skip(part).step_by(parts) {
                checkpoint();
                sum += match followed {
                    Followed::Release(release) => method.release(fields, release, &mut grad_fields),
                    Followed::Track(_, track) => method.track(fields, track, &mut grad_fields),
                };
            }
            (sum, grad_fields)
        };
        let parts: Vec<(f64, RateGradients)> = (0..parts).into_par_iter().with_max_len(1).map(of_part).collect();
        let total = parts.into_iter().reduce(|a, b| (a.0 + b.0, a.1.plus(b.1)));
        let (mut value, grad_fields) = total.expect("there are parts");
        // A fleet's n recoveries add -n ln q.
        let mut recoveries = vec![0.0; grad.catchability.len()];
        for followed in all_followed.iter().filter(|_| self.kept.is_some()) {
            let Followed::Release(release) = followed else { continue };
            for (tag, fishing) in release.recoveries.iter().filter_map(|tag| Some((tag, tag.fishing?))) {
                recoveries[self.fishing[fishing].fleet.0] += tag.count;
            }
        }
        for (fleet, count) in recoveries.into_iter().enumerate().filter(|(_, count)| *count > 0.0) {
            value -= count * rates.catchability[fleet].ln();
            grad.catchability[fleet] -= count / rates.catchability[fleet];
        }
        grad.natural_mortality += grad_fields.natural_mortality;
        grad.fix_errors.add(grad_fields.fix_errors);
        // Reverses F += q E, and its reported part += r q E.
        for &Fishing { month, cell, fleet, effort, .. } in &self.fishing {
            let [grad_all, grad_reported] = grad_fields.fishing[month].get(cell.0).unwrap_or(&[0.0; 2]);
            grad.catchability[fleet.0] += effort * (grad_all + grad_reported * self.reporting_rates[fleet.0]);
        }
        let flows = grad_fields.movement.par_iter().zip(rates.flows).enumerate();
        let used = flows.filter(|(_, (grad_field, _))| !grad_field.is_empty());
        let grad_flows =
            used.map(|(k, (grad, flow))| (k, self.in_channels(flow, method.pull_back(&fields.slopes[k], grad))));
        (value, grad_flows.collect())
    }

    /// -log L and its gradient. Each flow's gradient goes to `take`, perhaps in several parts.
    pub fn evaluate(&self, rates: &Rates<&[Flow]>, mut take: impl FnMut(usize, Flow)) -> (f64, Rates<()>) {
        let mut value = self.constant;
        let mut grad = rates.zero();
        for (i, method) in self.methods.iter().enumerate() {
            let fields = self.rate_fields(&**method, rates);
            let (own, flows) = self.gather(&**method, &fields, rates, &self.all_followed(i), PARTS, &mut grad);
            value += own;
            flows.into_iter().for_each(|(k, grad_flow)| take(k, grad_flow));
        }
        (value, grad)
    }

    /// What `finish` makes of the gradient of each of so many sets of experiments. `set_of` is by experiment.
    pub fn gradients<T: Send>(
        &self,
        rates: &Rates<&[Flow]>,
        set_of: &[usize],
        sets: usize,
        finish: impl Fn(Vec<(usize, Flow)>, Rates<()>) -> T + Sync,
    ) -> Vec<T> {
        let all_fields: Vec<RateFields> =
            self.methods.iter().map(|method| self.rate_fields(&**method, rates)).collect();
        let of_set = |set: usize| {
            let mut grad = rates.zero();
            let mut flows = Vec::new();
            for (i, (method, fields)) in self.methods.iter().zip(&all_fields).enumerate() {
                let mut own = self.all_followed(i);
                own.retain(|followed| set_of[followed.experiment()] == set);
                if !own.is_empty() {
                    flows.extend(self.gather(&**method, fields, rates, &own, 1, &mut grad).1);
                }
            }
            finish(flows, grad)
        };
        (0..sets).into_par_iter().with_max_len(1).map(of_set).collect()
    }

    /// A gradient in u, v and D, as one in a flow's own channels. These engines take transfers as the u, v and D that
    /// they amount to: u = (east - west)/(30 dx), v likewise, and D the mean of the four.
    fn in_channels(&self, flow: &Flow, grad: Flow) -> Flow {
        use Component::{D, U, V};
        if !flow.is_transfers() {
            return grad;
        }
        let of_side = |part: Component, sign: f64| {
            let side = |cell| {
                if part == U {
                    self.domain.grid.dx(self.domain.grid.column_and_row(cell).1)
                } else {
                    self.domain.grid.dy()
                }
            };
            let slope = |cell: Cell| sign * grad[part][cell.0] / (side(cell) * DAYS_PER_MONTH) + grad[D][cell.0] / 4.0;
            self.domain.grid.cells().map(slope).collect()
        };
        Flow::of_rates([of_side(U, 1.0), of_side(U, -1.0), of_side(V, 1.0), of_side(V, -1.0)])
    }

    /// A tracer that follows releases under some rates.
    pub fn release_tracer(&self, rates: &Rates<&[Flow]>) -> TagTracer<'_> {
        let method = &*self.methods[0];
        TagTracer { fields: self.rate_fields(method, rates), method }
    }

    /// A tracer that locates the animals of tracks under some rates.
    pub fn tracks(&self, rates: &Rates<&[Flow]>) -> TagTracer<'_> {
        let method = &*self.methods[self.methods.len() - 1];
        TagTracer { fields: self.rate_fields(method, rates), method }
    }
}

/// An engine at given rates. It stops short where they are too wild to follow, which the likelihood shows.
pub struct TagTracer<'a> {
    method: &'a dyn TagMethod,
    fields: RateFields<'a>,
}

impl TagTracer<'_> {
    pub fn month_fates(&self, release: &TaggedRelease, mut visit: impl FnMut(MonthFate)) {
        self.method.month_fates(&self.fields, release, &mut visit);
    }

    pub fn locate(&self, track: &Track) -> Vec<FixEstimate> {
        self.method.locate(&self.fields, track)
    }
}

/// Says where the tags of a release should be.
pub trait Forecaster: Sync {
    /// Visits the cloud at each of `times`, with its index. The times are after the release, and in any order.
    fn clouds(&self, release: &TaggedRelease, times: &[f64], visit: &mut dyn FnMut(usize, Cloud));
}

impl Forecaster for TagTracer<'_> {
    fn clouds(&self, release: &TaggedRelease, times: &[f64], visit: &mut dyn FnMut(usize, Cloud)) {
        let mut order: Vec<usize> = (0..times.len()).collect();
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let sorted: Vec<f64> = order.iter().map(|&i| times[i]).collect();
        self.method.clouds(&self.fields, release, &sorted, &mut |i, cloud| visit(order[i], cloud));
    }
}
