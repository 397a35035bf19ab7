//! Runs the months forwards, for the tags exposed to fishing.
//!
//! The tags at the start of each month are always kept. So is every month's trace, while that is small. Beyond that size the
//! starts are checkpoints, from which a month is run again when a derivative needs it.

use std::ops::Range;

use fearless_simd::Level;

use super::axis::Axis;
use super::decay::{Decay, Mortality};
use super::month::{Conditions, Pair, Stepper, Trace, Work};
use super::operator::Operator;
use super::sheet::Sheet;
use super::sites::{Sites, gather};
use super::tridiagonal::Tridiagonal;
use super::{Scheme, Stepping, adi::Adi, implicit::Implicit};
use crate::base::{Problem, Result};
use crate::data::Pulse;
use crate::ocean::{Cell, Domain, Flow};

/// The most memory that a run may take.
const MOST_BYTES: f64 = 4e9;
/// The most that is spent on keeping every month's trace.
const MOST_TRACE_BYTES: usize = 48 << 20;

/// What is fixed for a whole run, and the rates that were last set.
pub(super) struct Plan {
    pub scheme: Scheme,
    pub axes: Pair<Axis>,
    /// Each month's flow and sites.
    pub months: Vec<(usize, Sites)>,
    /// By flow, from the first month that takes it to the last.
    pub spans: Vec<Range<usize>>,
    /// By flow.
    pub operators: Vec<Pair<Operator>>,
    pub decay: Decay,
}

impl Plan {
    pub fn stepper(&self) -> &'static dyn Stepper {
        match self.scheme.stepping {
            Stepping::Implicit => &Implicit,
            Stepping::Adi => &Adi,
        }
    }

    pub fn cells(&self) -> usize {
        self.axes.y.slots.len()
    }

    pub fn flow_and_sites(&self, month: usize) -> (usize, Range<usize>) {
        (self.months[month].0, self.months[month].1.range.clone())
    }

    pub fn conditions<'a>(&'a self, month: usize, start: &'a Sheet) -> Conditions<'a> {
        let (flow, sites) = &self.months[month];
        Conditions {
            h: self.scheme.h(),
            operators: &self.operators[*flow],
            natural: self.decay.mortality.natural,
            sites,
            fishing: &self.decay.mortality.fishing[sites.range.clone()],
            moved: self.scheme.blend().moved,
            start,
        }
    }

    pub fn matrices(&self) -> Pair<Tridiagonal> {
        self.axes.map(|axis| Tridiagonal::zero(axis.shape))
    }
}

/// What the last run left.
pub(super) struct History {
    /// The months that hold tags: from the first release on.
    pub active: Range<usize>,
    /// The tags at the start of each month, releases included, and then after the last.
    pub starts: Vec<Sheet>,
    /// One for each month, or one for whichever was run last.
    traces: Vec<Vec<Pair<Sheet>>>,
    /// By site: the blend of tags that fishing acts on.
    pub seen: Vec<f64>,
}

impl History {
    /// The active months, in runs whose traces can be held at once.
    pub fn segments(&self) -> impl DoubleEndedIterator<Item = Range<usize>> + use<> {
        let (length, end) = (self.traces.len(), self.active.end);
        self.active.clone().step_by(length).map(move |first| first..end.min(first + length))
    }

    /// Makes a segment's traces ready.
    pub fn recall(&mut self, plan: &Plan, segment: &Range<usize>, work: &mut Work) {
        if !self.keeps_traces() && !segment.is_empty() {
            let month = plan.conditions(segment.start, &self.starts[segment.start]);
            plan.stepper().forward(&month, &mut self.traces[0], None, work, &mut []);
        }
    }

    fn keeps_traces(&self) -> bool {
        self.traces.len() + 1 >= self.starts.len()
    }

    /// The sheet that the backward pass over a month begins with.
    pub fn needed_first(&self, month: usize) -> &Sheet {
        let last = self.trace(month).last().filter(|_| self.keeps_traces());
        last.map_or(&self.starts[month], |solved| &solved.y)
    }

    pub fn trace(&self, month: usize) -> &Trace {
        &self.traces[month % self.traces.len()]
    }
}

/// A site is a cell in a month in which it is fished.
pub struct Solver {
    pub(super) plan: Plan,
    pub(super) history: History,
    pub(super) work: Work,
    /// Matrices that are not in use, and hold anything.
    pub(super) spares: Vec<Pair<Tridiagonal>>,
}

impl Solver {
    /// `flow_of_month` says which flow each month takes. `sites` are months and cells, in order.
    pub fn new(domain: &Domain, scheme: Scheme, flow_of_month: &[usize], sites: &[(usize, Cell)]) -> Result<Self> {
        Self::tuned(domain, scheme, flow_of_month, sites, Level::new(), MOST_TRACE_BYTES)
    }

    pub(super) fn tuned(
        domain: &Domain,
        scheme: Scheme,
        flow_of_month: &[usize],
        sites: &[(usize, Cell)],
        level: Level,
        most_trace_bytes: usize,
    ) -> Result<Self> {
        let [x, y] = Axis::both(domain, level);
        let axes = Pair { x, y };
        let months = flow_of_month.iter().enumerate().map(|(m, &flow)| (flow, Sites::new(&axes, sites, m))).collect();
        Self::of_months(axes, scheme, months, most_trace_bytes)
    }

    /// The same with one sub-step a month, unless that is no quicker or may oscillate.
    pub fn rough(&self) -> Option<Self> {
        let Plan { scheme, ref axes, ref months, .. } = self.plan;
        let is_useful = scheme.substeps > 1 && scheme.stepping == Stepping::Implicit;
        is_useful.then(|| {
            Self::of_months(axes.clone(), Scheme { substeps: 1, ..scheme }, months.clone(), MOST_TRACE_BYTES).ok()
        })?
    }

    fn of_months(axes: Pair<Axis>, scheme: Scheme, all: Vec<(usize, Sites)>, most_trace_bytes: usize) -> Result<Self> {
        let (months, sites) = (all.len(), all.last().map_or(0, |(_, sites)| sites.range.end));
        let (sheet, flows) = (axes.y.shape.bytes(), all.iter().map(|(flow, _)| flow + 1).max().unwrap_or(0));
        let traces = if 2 * scheme.substeps * sheet * months <= most_trace_bytes { months.max(1) } else { 1 };
        let bytes = sheet as f64 * (months + 2 * scheme.substeps * traces + 2 * Operator::SHEETS * flows) as f64;
        if bytes > MOST_BYTES {
            let cause = format!("the model needs {:.1} GB, over the limit of {} GB", bytes / 1e9, MOST_BYTES / 1e9);
            return Err(Problem::new(cause, "Use larger cells, fewer months or fewer sub-steps"));
        }
        let mut spans = vec![months..months; flows];
        for (month, &(flow, _)) in all.iter().enumerate() {
            spans[flow] = spans[flow].start.min(month)..month + 1;
        }
        let plan = Plan {
            scheme,
            months: all,
            spans,
            operators: (0..flows).map(|_| axes.map(|axis| Operator::zero(axis, scheme))).collect(),
            decay: Decay::default(),
            axes,
        };
        let trace = |_| (0..scheme.substeps).map(|_| plan.axes.map(|axis| Sheet::zero(axis.shape))).collect();
        let history = History {
            active: 0..0,
            starts: (0..=months).map(|_| Sheet::zero(plan.axes.y.shape)).collect(),
            traces: (0..traces).map(trace).collect(),
            seen: vec![0.0; sites],
        };
        Ok(Self { history, work: Work::new(&plan.axes), spares: vec![], plan })
    }

    /// Builds and factorises each flow's matrices, once for all the months that take it.
    pub fn set_rates(&mut self, flows: &[Flow], mortality: Mortality) {
        let (mut room, plan) = (self.spares.pop().unwrap_or_else(|| self.plan.matrices()), &mut self.plan);
        let (scheme, step) = (plan.scheme, plan.stepper().implicit_step(plan.scheme.h()));
        for (operators, flow) in plan.operators.iter_mut().zip(flows) {
            operators.x.set(&plan.axes.x, scheme.advection, flow, step, &mut room.x);
            operators.y.set(&plan.axes.y, scheme.advection, flow, step, &mut room.y);
        }
        plan.decay.set(plan.axes.y.shape.level, scheme, mortality);
        plan.months.iter_mut().for_each(|(_, sites)| sites.set_escape(&plan.decay.escape[sites.range.clone()]));
        self.spares.push(room);
    }

    /// Steps the releases, which are in order of month, to the end.
    pub fn run(&mut self, mut releases: &[Pulse]) {
        let (plan, History { active, starts, traces, seen }, blend) =
            (&self.plan, &mut self.history, self.plan.scheme.blend());
        *active = releases.first().map_or(plan.months.len(), |first| first.month)..plan.months.len();
        seen.fill(0.0);
        starts[active.start].fill(0.0);
        for m in active.clone() {
            let [start, end] = starts[m..].first_chunk_mut().expect("every month has an end");
            while let Some((release, later)) = releases.split_first().filter(|(release, _)| release.month == m) {
                start[plan.axes.y.slot(release.cell)] += release.tags;
                releases = later;
            }
            let (month, seen, trace) =
                (plan.conditions(m, start), &mut seen[plan.flow_and_sites(m).1], m % traces.len());
            gather(blend.start, start, &month.sites.slots.y, seen);
            plan.stepper().forward(&month, &mut traces[trace], Some(end), &mut self.work, seen);
            gather(blend.end, end, &month.sites.slots.y, seen);
        }
    }

    /// By site, the tag-months that fishing acted on in the last run: the catch there is F times this.
    pub fn exposures(&self) -> impl Iterator<Item = f64> {
        self.plan.decay.weight.iter().zip(&self.history.seen).map(|(weight, seen)| weight * seen)
    }

    /// Tags by cell at the start of a month of the last run, that month's releases included.
    pub fn density(&self, month: usize) -> impl Iterator<Item = f64> {
        let held = self.history.active.contains(&month).then(|| &self.history.starts[month]);
        self.plan.axes.y.slots.iter().map(move |&slot| held.map_or(0.0, |tags| tags[slot]))
    }
}
