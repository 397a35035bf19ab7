//! What every run on one sea shares: its axes, its sites, and each flow's matrices.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use fearless_simd::Level;

use super::adi::Adi;
use super::axis::Axis;
use super::implicit::Implicit;
use super::month::{OperatorGradients, Pair, Stepper};
use super::operator::Operator;
use super::run::Memory;
use super::scheme::{Advection, Scheme, Stepping};
use super::sites::Sites;
use super::stack::{Layout, Stacking};
use super::tridiagonal::Tridiagonal;
use crate::base::{Problem, Result, checkpoint};
use crate::ocean::{Cell, Domain, Flow};

/// The most memory that a run may take.
const MOST_BYTES: f64 = 4e9;
/// The most memory that is spent on keeping every month's trace.
const MOST_TRACE_BYTES: usize = 48 << 20;

/// A site is a cell in a month in which it is fished. Several threads may run one solver at once.
pub struct Solver {
    pub(super) scheme: Scheme,
    pub(super) axes: Arc<Pair<Axis>>,
    /// Each month's flow and sites.
    pub(super) months: Arc<[(usize, Sites)]>,
    /// By flow.
    pub(super) operators: Vec<Pair<Operator>>,
    /// The most months whose traces are all kept. A longer run keeps only one month's.
    pub(super) most_traces: usize,
    /// Memory left by runs that have ended, for the next.
    pub(super) pool: Mutex<Vec<Memory>>,
    pub(super) stacking: Stacking,
    /// Room for building matrices that are not kept.
    room: Pair<Tridiagonal>,
}

/// What gives a month's cells, from months and cells that are in order.
pub(super) fn by_month(sites: &[(usize, Cell)]) -> impl Fn(usize) -> Vec<Cell> {
    |month| {
        let [first, end] = [month, month + 1].map(|month| sites.partition_point(|site| site.0 < month));
        sites[first..end].iter().map(|&(_, cell)| cell).collect()
    }
}

impl Solver {
    /// `flow_of_month` says which flow each month takes. `sites` are months and cells, in order.
    pub fn new(domain: &Domain, scheme: Scheme, flow_of_month: &[usize], sites: &[(usize, Cell)]) -> Result<Self> {
        Self::for_runs_of(flow_of_month.len(), domain, scheme, flow_of_month, sites)
    }

    /// A solver none of whose runs is of over `longest` months, and which so needs less memory.
    pub fn for_runs_of(
        longest: usize,
        domain: &Domain,
        scheme: Scheme,
        flow_of_month: &[usize],
        sites: &[(usize, Cell)],
    ) -> Result<Self> {
        Self::tuned(domain, scheme, (flow_of_month, longest), by_month(sites), Level::new(), MOST_TRACE_BYTES)
    }

    /// `sites` gives a month's cells, in order.
    pub fn with_sites(
        domain: &Domain,
        scheme: Scheme,
        flow_of_month: &[usize],
        sites: impl Fn(usize) -> Vec<Cell>,
    ) -> Result<Self> {
        Self::tuned(domain, scheme, (flow_of_month, flow_of_month.len()), sites, Level::new(), MOST_TRACE_BYTES)
    }

    pub(super) fn tuned(
        domain: &Domain,
        scheme: Scheme,
        (flow_of_month, longest): (&[usize], usize),
        sites: impl Fn(usize) -> Vec<Cell>,
        level: Level,
        most_trace_bytes: usize,
    ) -> Result<Self> {
        let [x, y] = Axis::both(domain, level);
        let axes = Pair { x, y };
        let layout = Layout::new(domain, level);
        let mut earlier = 0;
        let of_month = |(month, &flow): (usize, &usize)| {
            checkpoint();
            let own = Sites::new(&axes, &layout, earlier, &sites(month));
            earlier = own.range.end;
            (flow, own)
        };
        let months = flow_of_month.iter().enumerate().map(of_month).collect();
        Self::of_months((axes.into(), layout.into()), scheme, months, longest, most_trace_bytes)
    }

    /// This solver with fewer sub-steps, unless that is no quicker or may oscillate.
    pub fn coarser(&self, substeps: usize) -> Option<Self> {
        let scheme = self.scheme;
        // So long a step would break QUICKEST's limit.
        let advection = if scheme.advection == Advection::Quickest { Advection::Fitted } else { scheme.advection };
        let is_useful = scheme.substeps > substeps && scheme.stepping == Stepping::Implicit;
        is_useful.then(|| self.under(Scheme { substeps, advection, ..scheme }, MOST_TRACE_BYTES))?
    }

    /// This solver with twice the sub-steps. It is for a run or two, so it spends no memory on keeping traces.
    pub fn finer(&self) -> Option<Self> {
        self.under(Scheme { substeps: 2 * self.scheme.substeps, ..self.scheme }, 0)
    }

    fn under(&self, scheme: Scheme, trace_bytes: usize) -> Option<Self> {
        let sea = (self.axes.clone(), self.stacking.layout.clone());
        Self::of_months(sea, scheme, self.months.clone(), self.months.len(), trace_bytes).ok()
    }

    /// Gives up the memory that runs have left.
    pub fn forget_runs(&mut self) {
        self.pool = Mutex::default();
        self.stacking = Stacking::new(self.stacking.layout.clone(), self.flows());
    }

    pub fn substeps(&self) -> usize {
        self.scheme.substeps
    }

    fn of_months(
        (axes, layout): (Arc<Pair<Axis>>, Arc<Layout>),
        scheme: Scheme,
        months: Arc<[(usize, Sites)]>,
        longest: usize,
        trace_bytes: usize,
    ) -> Result<Self> {
        let sheet = axes.y.shape.bytes();
        let flows = months.iter().map(|(flow, _)| flow + 1).max().unwrap_or(0);
        let most_traces = trace_bytes / (2 * scheme.substeps * sheet);
        let traces = most_traces.min(longest).max(1);
        let sheets = longest + 2 * scheme.substeps * traces + 2 * Operator::sheets(scheme) * flows;
        let bytes = sheet as f64 * sheets as f64;
        if bytes > MOST_BYTES {
            let cause = format!("the model needs {:.1} GB, over the limit of {} GB", bytes / 1e9, MOST_BYTES / 1e9);
            return Err(Problem::new(cause, "Use larger cells, fewer months or fewer sub-steps"));
        }
        let operators = (0..flows).map(|_| axes.map(|axis| Operator::zero(axis, scheme))).collect();
        let room = axes.map(|axis| Tridiagonal::zero(axis.shape));
        let stacking = Stacking::new(layout, flows);
        Ok(Self { scheme, axes, months, operators, most_traces, pool: Mutex::default(), stacking, room })
    }

    /// Builds and factorises each flow's matrices, once for all the months and runs that take it.
    pub fn set_flows(&mut self, flows: &[Flow]) {
        self.stacking.forget_flows();
        let advection = self.scheme.advection;
        let step = self.stepper().implicit_step(self.scheme.h());
        for (operators, flow) in self.operators.iter_mut().zip(flows) {
            operators.x.set(&self.axes.x, advection, flow, step, &mut self.room.x);
            operators.y.set(&self.axes.y, advection, flow, step, &mut self.room.y);
        }
    }

    /// The most cells that an explicit scheme carries tags in a sub-step. Above 1 it is unstable.
    pub fn courant(&self) -> f64 {
        let carriers = self.operators.iter().flat_map(|both| [&both.x.carrier, &both.y.carrier]).flatten();
        carriers.map(|carrier| carrier.courant).fold(0.0, f64::max)
    }

    pub fn is_stable(&self) -> bool {
        self.courant() <= 1.0 + 1e-9
    }

    /// The sites of some months, among those of all the months.
    pub fn sites(&self, months: &Range<usize>) -> Range<usize> {
        let sites = |month: usize| &self.months[month].1.range;
        if months.is_empty() { 0..0 } else { sites(months.start).start..sites(months.end - 1).end }
    }

    pub fn flow_of(&self, month: usize) -> usize {
        self.months[month].0
    }

    pub fn flows(&self) -> usize {
        self.operators.len()
    }

    /// Whether a month is the first of some months to take its flow.
    pub(super) fn is_first_of_its_flow(&self, month: usize, months: &Range<usize>) -> bool {
        !(months.start..month).rev().any(|earlier| self.flow_of(earlier) == self.flow_of(month))
    }

    /// Turns a gradient with respect to a flow's operators into one with respect to the flow. It reverses
    /// [`Self::set_flows`].
    pub(super) fn pull_back(&self, flow: usize, grad: &OperatorGradients) -> Flow {
        let mut grad_flow = Flow::zero(self.cells());
        let (courant_x, courant_y) = grad.courant.as_ref().map(|both| (&both.x, &both.y)).unzip();
        self.operators[flow].x.pull_back(&self.axes.x, &grad.matrices.x, courant_x, &mut grad_flow);
        self.operators[flow].y.pull_back(&self.axes.y, &grad.matrices.y, courant_y, &mut grad_flow);
        grad_flow
    }

    pub(super) fn level(&self) -> Level {
        self.axes.y.shape.level
    }

    pub(super) fn stepper(&self) -> &'static dyn Stepper {
        match self.scheme.stepping {
            Stepping::Implicit => &Implicit,
            Stepping::Adi => &Adi,
        }
    }

    pub fn cells(&self) -> usize {
        self.axes.y.slots.len()
    }
}
