//! Runs one density forwards, for the tags exposed to fishing.
//!
//! A run that is to be reversed keeps the tags at the start of each month. It keeps every month's trace too, while that
//! is small. Beyond that size the starts are checkpoints, from which a month is run again when it is recalled.

use std::ops::Range;
use std::sync::PoisonError;

use super::arrivals::{Arrival, Arrivals};
use super::decay::{Decay, Mortality};
use super::month::{Conditions, OperatorGradients, Pair, Scratch, Trace};
use super::monthly::{Keeping, MonthByMonth, MonthGradient, MonthRates, Steps};
use super::sheet::{Lanes, Sheet};
use super::sites::gather;
use super::solver::Solver;
use crate::base::checkpoint;
use crate::ocean::Flow;

/// A month's rates, and what follows from them.
#[derive(Default)]
pub(super) struct MonthPlan {
    pub rates: MonthRates<f64>,
    pub decay: Decay<f64>,
    escape_by_vector: Vec<Lanes>,
}

impl MonthPlan {
    fn arrivals<'a>(&'a self, solver: &'a Solver) -> Arrivals<'a> {
        Arrivals { list: &self.rates.entries, slots: &solver.axes.y.slots }
    }

    pub fn conditions<'a>(&'a self, solver: &'a Solver, month: usize, start: &'a Sheet) -> Conditions<'a> {
        Conditions {
            h: solver.scheme.h(),
            operators: &solver.operators[solver.flow_of(month)],
            natural: self.rates.natural,
            sites: &solver.months[month].1,
            fishing: &self.rates.fishing,
            escape: &self.escape_by_vector,
            moved: solver.scheme.blend().moved,
            start,
            arrivals: self.arrivals(solver),
        }
    }
}

/// What the forward pass leaves, by month. Its lists may be longer than it needs, from an earlier run.
#[derive(Default)]
pub(super) struct ForwardRecord {
    first: usize,
    /// How many months are held, and how many traces. A month beyond that takes the place of an earlier one.
    held: usize,
    held_traces: usize,
    plans: Vec<MonthPlan>,
    /// By site: the blend of tags that fishing acts on.
    seen: Vec<Vec<f64>>,
    /// The tags at the start of each month, with those that arrive then, and then after the last.
    starts: Vec<Sheet>,
    traces: Vec<Vec<Pair<Sheet>>>,
}

impl ForwardRecord {
    fn begin(&mut self, solver: &Solver, months: &Range<usize>, keeping: Keeping) {
        self.first = months.start;
        self.held = if keeping == Keeping::EveryMonth { months.len().max(1) } else { 1 };
        self.held_traces = if self.held <= solver.most_traces { self.held } else { 1 };
        let trace = || (0..solver.scheme.substeps).map(|_| solver.axes.map(|axis| Sheet::zero(axis.shape))).collect();
        self.traces.resize_with(self.traces.len().max(self.held_traces), trace);
        self.plans.resize_with(self.plans.len().max(self.held), MonthPlan::default);
        self.seen.resize_with(self.plans.len(), Vec::new);
        self.starts.resize_with(self.starts.len().max(self.held + 1), || Sheet::zero(solver.axes.y.shape));
        self.starts[0].fill(0.0);
    }

    /// A month's places among the plans, the starts and the traces.
    fn places(&self, month: usize) -> [usize; 3] {
        [self.held, self.held + 1, self.held_traces].map(|held| (month - self.first) % held)
    }

    pub fn plan(&self, month: usize) -> &MonthPlan {
        &self.plans[self.places(month)[0]]
    }

    pub fn seen(&self, month: usize) -> &[f64] {
        &self.seen[self.places(month)[0]]
    }

    pub fn start(&self, month: usize) -> &Sheet {
        &self.starts[self.places(month)[1]]
    }

    pub fn trace(&self, month: usize) -> &Trace {
        &self.traces[self.places(month)[2]]
    }

    pub fn conditions<'a>(&'a self, solver: &'a Solver, month: usize) -> Conditions<'a> {
        self.plan(month).conditions(solver, month, self.start(month))
    }

    /// The sheet that the backward pass over the month before this one begins with.
    pub fn needed_before(&self, month: usize) -> Option<&Sheet> {
        let month = month.checked_sub(1).filter(|&before| before >= self.first)?;
        Some(self.trace(month).last().filter(|_| self.held_traces > 1).map_or(self.start(month), |solved| &solved.y))
    }
}

/// What outlasts a run, so that the next need not allocate it. The spare gradients must be cleared before use.
pub(super) type Memory = (ForwardRecord, Vec<OperatorGradients>);

pub struct Run<'a> {
    pub(super) solver: &'a Solver,
    /// The months that have been taken, and the one that was last taken or recalled.
    pub(super) months: Range<usize>,
    pub(super) present: usize,
    pub(super) history: ForwardRecord,
    pub(super) work: Scratch,
    pub(super) spares: Vec<OperatorGradients>,
    /// While it is reversed: the gradient for the tags, and that for each flow that has been met but not finished.
    pub(super) grad_tags: Option<Sheet>,
    pub(super) grad_operators: Vec<Option<OperatorGradients>>,
}

impl Steps<f64> for Solver {
    type Run<'a> = Run<'a>;

    fn begin(&self, months: Range<usize>, keeping: Keeping) -> Run<'_> {
        let (mut history, spares) = self.pool.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default();
        history.begin(self, &months, keeping);
        let (present, work) = (months.start, Scratch::new(&self.axes));
        let months = present..present;
        Run { solver: self, months, present, history, work, spares, grad_tags: None, grad_operators: vec![] }
    }
}

impl MonthByMonth<f64> for Run<'_> {
    fn advance(&mut self, set: impl FnOnce(&mut MonthRates<f64>)) {
        let [place, ..] = self.history.places(self.months.end);
        self.history.plans[place].rates.renew(self.solver.months[self.months.end].1.range.len(), set);
        self.take_month();
    }

    fn recall(&mut self, month: usize, _: impl FnOnce(&mut MonthRates<f64>)) {
        self.go_back_to(month);
    }

    fn add_exposures(&self, sums: &mut [f64]) {
        self.history.plan(self.present).decay.add_exposures(self.solver.level(), self.history.seen(self.present), sums);
    }

    fn add_density(&self, sums: &mut [f64]) {
        sums.iter_mut().zip(self.density(self.months.end)).for_each(|(sum, tags)| *sum += tags);
    }

    fn reverse(&mut self, grad_exposures: &[f64], grad: &mut MonthGradient<f64>, take: &mut dyn FnMut(usize, Flow)) {
        self.reverse_month(grad_exposures, grad, take);
    }
}

impl Solver {
    /// Steps some tags through some months. They arrive in those months, and are in order of time.
    pub fn run(&self, months: Range<usize>, arrivals: Vec<impl Into<Arrival>>, mortality: &Mortality) -> Run<'_> {
        let mut run = Steps::<f64>::begin(self, months.clone(), Keeping::EveryMonth);
        let mut arrivals = arrivals.into_iter().map(Into::into).peekable();
        let mut fishing = mortality.fishing.iter();
        for (month, &natural) in months.zip(&mortality.natural) {
            run.advance(|rates| {
                rates.natural = natural;
                rates.fishing.iter_mut().zip(&mut fishing).for_each(|(own, &rate)| *own = rate);
                let of_month = std::iter::from_fn(|| arrivals.next_if(|arrival: &Arrival| arrival.month == month));
                rates.entries.extend(of_month.map(super::Entry::from));
            });
        }
        run
    }
}

impl Run<'_> {
    fn take_month(&mut self) {
        checkpoint();
        let Self { solver, history, work, .. } = self;
        let m = self.months.end;
        let ([place, start, trace], [_, end, _]) = (history.places(m), history.places(m + 1));
        let (plan, seen, sites) = (&mut history.plans[place], &mut history.seen[place], &solver.months[m].1);
        plan.decay.set(solver.level(), solver.scheme, &plan.rates);
        sites.spread(1.0, &plan.decay.escape, &mut plan.escape_by_vector);
        seen.clear();
        seen.resize(sites.range.len(), 0.0);

        let [start, end] = history.starts.get_disjoint_mut([start, end]).expect("a month's end has its own place");
        let blend = solver.scheme.blend();
        plan.arrivals(solver).add(0, 1.0, start);
        let month = plan.conditions(solver, m, start);
        gather(blend.start, start, &sites.slots.y, seen);
        solver.stepper().forward(&month, &mut history.traces[trace], Some(end), work, seen);
        gather(blend.end, end, &sites.slots.y, seen);
        month.arrivals.add(solver.scheme.substeps, 1.0, end);
        (self.present, self.months.end) = (m, m + 1);
    }

    /// Makes a month the present one, with its trace ready.
    pub(super) fn go_back_to(&mut self, month: usize) {
        let Self { solver, history, work, .. } = self;
        if history.held_traces < history.held && month != self.present {
            let [place, start, _] = history.places(month);
            let conditions = history.plans[place].conditions(solver, month, &history.starts[start]);
            solver.stepper().forward(&conditions, &mut history.traces[0], None, work, &mut []);
        }
        self.present = month;
    }

    fn exposures_in(&self, month: usize) -> impl Iterator<Item = f64> {
        let weights = &self.history.plan(month).decay.weight;
        weights.iter().zip(self.history.seen(month)).map(|(weight, seen)| weight * seen)
    }

    /// By site, the tag-months that fishing acted on: the catch there is F times this.
    pub fn exposures(&self) -> Vec<f64> {
        let mut all = Vec::with_capacity(self.solver.sites(&self.months).len());
        self.months.clone().for_each(|month| all.extend(self.exposures_in(month)));
        all
    }

    /// Tags by cell at the start of one of the run's months, with all that month's arrivals, or after the last.
    pub fn density(&self, month: usize) -> impl Iterator<Item = f64> {
        let tags = self.history.start(month);
        let mut by_cell: Vec<f64> = self.solver.axes.y.slots.iter().map(|&slot| tags[slot]).collect();
        if self.months.contains(&month) {
            let arrivals = self.history.plan(month).arrivals(self.solver);
            arrivals.pending().for_each(|entry| by_cell[entry.cell.0] += entry.tags);
        }
        by_cell.into_iter()
    }
}

impl Drop for Run<'_> {
    fn drop(&mut self) {
        let memory = (std::mem::take(&mut self.history), std::mem::take(&mut self.spares));
        self.solver.pool.lock().unwrap_or_else(PoisonError::into_inner).push(memory);
    }
}
