//! Runs some months forwards, for the tags exposed to fishing.
//!
//! The tags at the start of each month are always kept. So is every month's trace, while that is small. Beyond that
//! size the starts are checkpoints, from which a month is run again when a derivative needs it.

use std::ops::Range;
use std::sync::PoisonError;

use super::arrivals::{Arrival, Arrivals};
use super::decay::{Decay, Mortality};
use super::month::{Conditions, OperatorGradients, Pair, Scratch, Trace};
use super::sheet::Sheet;
use super::sites::gather;
use super::solver::Solver;
use crate::base::checkpoint;

/// What a run is given. Its lists by month and by site begin at the run's first month.
pub(super) struct RunPlan<'a> {
    pub solver: &'a Solver,
    pub months: Range<usize>,
    pub arrivals: Vec<Arrival>,
    pub decay: Decay,
}

impl RunPlan<'_> {
    pub fn flow(&self, month: usize) -> usize {
        self.solver.months[month].0
    }

    /// A month's sites, among the run's.
    pub fn sites(&self, month: usize) -> Range<usize> {
        let first = self.solver.sites(&self.months).start;
        let sites = &self.solver.months[month].1.range;
        sites.start - first..sites.end - first
    }

    /// By flow, the months from the first that takes it to the last.
    pub fn spans(&self) -> Vec<Range<usize>> {
        let mut spans = vec![self.months.end..self.months.end; self.solver.operators.len()];
        for month in self.months.clone() {
            let span = &mut spans[self.flow(month)];
            *span = span.start.min(month)..month + 1;
        }
        spans
    }

    pub fn arrivals_in(&self, month: usize) -> Arrivals<'_> {
        let first = self.arrivals.partition_point(|arrival| arrival.month < month);
        let end = self.arrivals.partition_point(|arrival| arrival.month <= month);
        Arrivals { first, list: &self.arrivals[first..end], slots: &self.solver.axes.y.slots }
    }

    pub fn conditions<'a>(&'a self, month: usize, start: &'a Sheet) -> Conditions<'a> {
        Conditions {
            h: self.solver.scheme.h(),
            operators: &self.solver.operators[self.flow(month)],
            natural: self.decay.mortality.natural[month - self.months.start],
            sites: &self.solver.months[month].1,
            fishing: &self.decay.mortality.fishing[self.sites(month)],
            escape: &self.decay.escape_by_vector[month],
            moved: self.solver.scheme.blend().moved,
            start,
            arrivals: self.arrivals_in(month),
        }
    }
}

/// What the forward pass leaves. Its lists may be longer than it needs, from an earlier run.
#[derive(Default)]
pub(super) struct ForwardRecord {
    months: Range<usize>,
    /// The tags at the start of each month, with those that arrive then, and then after the last.
    starts: Vec<Sheet>,
    /// The number of traces in use: one for each month, or just one, for whichever month was run last.
    held: usize,
    traces: Vec<Vec<Pair<Sheet>>>,
    /// By site: the blend of tags that fishing acts on.
    pub seen: Vec<f64>,
}

impl ForwardRecord {
    fn begin(&mut self, solver: &Solver, months: &Range<usize>) {
        self.months = months.clone();
        self.held = if months.len() <= solver.most_traces { months.len().max(1) } else { 1 };
        let trace = || (0..solver.scheme.substeps).map(|_| solver.axes.map(|axis| Sheet::zero(axis.shape))).collect();
        self.traces.resize_with(self.traces.len().max(self.held), trace);
        self.starts.resize_with(self.starts.len().max(months.len() + 1), || Sheet::zero(solver.axes.y.shape));
        self.starts[0].fill(0.0);
        self.seen.clear();
        self.seen.resize(solver.sites(months).len(), 0.0);
    }

    /// The months, in stretches whose traces can be held at once.
    pub fn segments(&self) -> impl DoubleEndedIterator<Item = Range<usize>> + use<> {
        let Self { held: length, months: Range { end, .. }, .. } = *self;
        self.months.clone().step_by(length).map(move |first| first..end.min(first + length))
    }

    /// Makes a segment's traces ready.
    pub fn recall(&mut self, plan: &RunPlan, segment: &Range<usize>, work: &mut Scratch) {
        if !self.keeps_traces() {
            let month = plan.conditions(segment.start, &self.starts[segment.start - self.months.start]);
            plan.solver.stepper().forward(&month, &mut self.traces[0], None, work, &mut []);
        }
    }

    fn keeps_traces(&self) -> bool {
        self.held >= self.months.len()
    }

    /// The sheet that the backward pass over the month before this one begins with.
    pub fn needed_before(&self, month: usize) -> Option<&Sheet> {
        let month = month.checked_sub(1).filter(|before| self.months.contains(before))?;
        Some(self.trace(month).last().filter(|_| self.keeps_traces()).map_or(self.start(month), |solved| &solved.y))
    }

    pub fn start(&self, month: usize) -> &Sheet {
        &self.starts[month - self.months.start]
    }

    pub fn trace(&self, month: usize) -> &Trace {
        &self.traces[(month - self.months.start) % self.held]
    }
}

/// What outlasts a run, so that the next need not allocate it. The spare gradients must be cleared before use.
pub(super) type Memory = (Decay, ForwardRecord, Vec<OperatorGradients>);

pub struct Run<'a> {
    pub(super) plan: RunPlan<'a>,
    pub(super) history: ForwardRecord,
    pub(super) work: Scratch,
    pub(super) spares: Vec<OperatorGradients>,
}

impl Solver {
    /// Steps some tags through some months. They arrive in those months, and are in order of time.
    pub fn run(&self, months: Range<usize>, arrivals: Vec<impl Into<Arrival>>, mortality: Mortality) -> Run<'_> {
        self.run_arrivals(months, arrivals.into_iter().map(Into::into).collect(), mortality)
    }

    fn run_arrivals(&self, months: Range<usize>, arrivals: Vec<Arrival>, mortality: Mortality) -> Run<'_> {
        let (mut decay, mut history, spares) =
            self.pool.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default();
        decay.set(self, &months, mortality);
        history.begin(self, &months);
        let plan = RunPlan { solver: self, months, arrivals, decay };
        let mut work = Scratch::new(&self.axes);
        let blend = self.scheme.blend();
        for (nth, m) in plan.months.clone().enumerate() {
            checkpoint();
            let [start, end] = history.starts[nth..].first_chunk_mut().expect("every month has an end");
            plan.arrivals_in(m).add(0, 1.0, start);
            let month = plan.conditions(m, start);
            let seen = &mut history.seen[plan.sites(m)];
            gather(blend.start, start, &month.sites.slots.y, seen);
            self.stepper().forward(&month, &mut history.traces[nth % history.held], Some(end), &mut work, seen);
            gather(blend.end, end, &month.sites.slots.y, seen);
            month.arrivals.add(self.scheme.substeps, 1.0, end);
        }
        Run { plan, history, work, spares }
    }
}

impl Run<'_> {
    /// By site, the tag-months that fishing acted on: the catch there is F times this.
    pub fn exposures(&self) -> Vec<f64> {
        self.plan.decay.weight.iter().zip(&self.history.seen).map(|(weight, seen)| weight * seen).collect()
    }

    /// Tags by cell at the start of one of the run's months, with all that month's arrivals, or after the last.
    pub fn density(&self, month: usize) -> impl Iterator<Item = f64> {
        let tags = self.history.start(month);
        let mut by_cell: Vec<f64> = self.plan.solver.axes.y.slots.iter().map(|&slot| tags[slot]).collect();
        self.plan.arrivals_in(month).pending().for_each(|arrival| by_cell[arrival.cell.0] += arrival.tags);
        by_cell.into_iter()
    }
}

impl Drop for Run<'_> {
    fn drop(&mut self) {
        use std::mem::take;
        let memory = (take(&mut self.plan.decay), take(&mut self.history), take(&mut self.spares));
        self.plan.solver.pool.lock().unwrap_or_else(PoisonError::into_inner).push(memory);
    }
}
