//! Runs the months: forwards for the tags exposed to fishing, backwards for a gradient, and to first order.

use std::ops::Range;

use fearless_simd::Level;

use super::axis::Axis;
use super::month::{Change, Conditions, Gradients, Pair, Stepper, Trace, Work};
use super::operator::Operator;
use super::scheme::Decay;
use super::sheet::{Sheet, Slot};
use super::tridiagonal::Tridiagonal;
use super::{Scheme, Stepping, adi::Adi, implicit::Implicit};
use crate::base::{Problem, Result};
use crate::data::Pulse;
use crate::ocean::{Cell, Domain, Flow};

/// The most memory that a run may keep for its backward pass.
const MOST_TRACE_BYTES: f64 = 4e9;

/// Rates per month; or a change in them, or a gradient with respect to them.
#[derive(Clone, Debug, PartialEq)]
pub struct Mortality {
    pub natural: f64,
    /// By site, summed over fleets.
    pub fishing: Vec<f64>,
}

/// What is fixed for a whole run, and the rates that were last set.
pub(super) struct Plan {
    pub scheme: Scheme,
    pub axes: Pair<Axis>,
    cells: usize,
    /// Each month's flow and sites.
    months: Vec<(usize, Range<usize>)>,
    sites: Vec<Pair<Slot>>,
    /// By flow.
    operators: Vec<Pair<Operator>>,
    /// By site.
    decay: Vec<Decay>,
    unfished: Decay,
}

impl Plan {
    fn stepper(&self) -> &'static dyn Stepper {
        match self.scheme.stepping {
            Stepping::Implicit => &Implicit,
            Stepping::Adi => &Adi,
        }
    }

    pub fn conditions(&self, month: usize) -> Conditions<'_> {
        let (flow, sites) = &self.months[month];
        Conditions {
            h: self.scheme.h(),
            operators: &self.operators[*flow],
            sites: &self.sites[sites.clone()],
            decay: &self.decay[sites.clone()],
            unfished: self.unfished,
            moved: self.scheme.blend().moved,
        }
    }

    fn matrices(&self) -> Pair<Tridiagonal> {
        self.axes.map(|axis| Tridiagonal::zero(axis.shape))
    }
}

/// A site is a cell in a month in which it is fished. All the memory of a run is taken here, once.
pub struct Solver {
    pub(super) plan: Plan,
    /// The months that hold tags: from the first release on.
    pub(super) active: Range<usize>,
    pub(super) traces: Vec<Trace>,
    /// The tags alive after the last month.
    pub(super) end: Sheet,
    work: Work,
    /// By site: the blend of tags that fishing acts on.
    seen: Vec<f64>,
    /// By flow.
    by_matrices: Vec<Pair<Tridiagonal>>,
}

impl Solver {
    /// `flow_of_month` says which flow each month takes. `sites` are months and cells, in order of month.
    pub fn new(domain: &Domain, scheme: Scheme, flow_of_month: &[usize], sites: &[(usize, Cell)]) -> Result<Self> {
        Self::with_level(domain, scheme, flow_of_month, sites, Level::new())
    }

    pub(super) fn with_level(
        domain: &Domain,
        scheme: Scheme,
        flow_of_month: &[usize],
        sites: &[(usize, Cell)],
        level: Level,
    ) -> Result<Self> {
        let [x, y] = Axis::both(domain, level);
        let axes = Pair { x, y };
        let per_month = (axes.x.shape.bytes() + axes.y.shape.bytes()) * scheme.substeps + axes.y.shape.bytes();
        let flows = flow_of_month.iter().max().map_or(0, |last| last + 1);
        let bytes = per_month as f64 * flow_of_month.len() as f64
            + (Operator::SHEETS * (axes.x.shape.bytes() + axes.y.shape.bytes())) as f64 * flows as f64;
        if bytes > MOST_TRACE_BYTES {
            let cause =
                format!("the model needs {:.1} GB, over the limit of {} GB", bytes / 1e9, MOST_TRACE_BYTES / 1e9);
            return Err(Problem::new(cause, "Use larger cells, fewer months or fewer sub-steps"));
        }
        let before = |month: usize| sites.partition_point(|site| site.0 < month);
        let plan = Plan {
            scheme,
            cells: domain.grid.len(),
            months: flow_of_month.iter().enumerate().map(|(m, &flow)| (flow, before(m)..before(m + 1))).collect(),
            sites: sites.iter().map(|&(_, cell)| axes.map(|axis| axis.slot(cell))).collect(),
            operators: (0..flows).map(|_| axes.map(Operator::zero)).collect(),
            decay: vec![Decay::default(); sites.len()],
            unfished: Decay::default(),
            axes,
        };
        let trace = |_| Trace {
            start: Sheet::zero(plan.axes.y.shape),
            solves: (0..scheme.substeps).map(|_| plan.axes.map(|axis| Sheet::zero(axis.shape))).collect(),
        };
        Ok(Self {
            active: 0..0,
            traces: flow_of_month.iter().map(trace).collect(),
            end: Sheet::zero(plan.axes.y.shape),
            work: Work::new(&plan.axes),
            seen: vec![0.0; sites.len()],
            by_matrices: (0..flows).map(|_| plan.matrices()).collect(),
            plan,
        })
    }

    /// Builds and factorises each flow's matrices, once for all the months that take it.
    pub fn set_rates(&mut self, flows: &[Flow], mortality: &Mortality) {
        let plan = &mut self.plan;
        let (scheme, step) = (plan.scheme, plan.stepper().implicit_step(plan.scheme.h()));
        for (operators, flow) in plan.operators.iter_mut().zip(flows) {
            operators.x.set(&plan.axes.x, scheme.advection, flow, step);
            operators.y.set(&plan.axes.y, scheme.advection, flow, step);
        }
        plan.unfished = scheme.decay(mortality.natural);
        for (decay, fishing) in plan.decay.iter_mut().zip(&mortality.fishing) {
            *decay = scheme.decay(mortality.natural + fishing);
        }
    }

    /// Steps the releases, which are in order of month, to the end.
    pub fn run(&mut self, mut releases: &[Pulse]) {
        let (plan, work, blend) = (&self.plan, &mut self.work, self.plan.scheme.blend());
        self.active = releases.first().map_or(plan.months.len(), |first| first.month)..plan.months.len();
        self.seen.fill(0.0);
        work.field.fill(0.0);
        for m in self.active.clone() {
            while let Some((release, later)) = releases.split_first().filter(|(release, _)| release.month == m) {
                work.field[plan.axes.y.slot(release.cell)] += release.tags;
                releases = later;
            }
            let (month, seen) = (plan.conditions(m), &mut self.seen[plan.months[m].1.clone()]);
            self.traces[m].start.copy_from(&work.field);
            gather(blend.start, &work.field, month.sites, seen);
            plan.stepper().forward(&month, &mut self.traces[m], work, seen);
            gather(blend.end, &work.field, month.sites, seen);
        }
        self.end.copy_from(&work.field);
    }

    /// The tag-months that fishing acted on at a site in the last run: the catch there is F times this.
    pub fn exposure(&self, site: usize) -> f64 {
        self.plan.decay[site].weight * self.seen[site]
    }

    /// Tags by cell at the start of a month of the last run, that month's releases included.
    pub fn density(&self, month: usize) -> impl Iterator<Item = f64> {
        let held = self.active.contains(&month).then(|| &self.traces[month].start);
        (0..self.plan.cells).map(move |cell| held.map_or(0.0, |tags| tags[self.plan.axes.y.slot(Cell(cell))]))
    }

    /// Turns a gradient with respect to the last run's exposures into one with respect to its rates.
    pub fn adjoint(&mut self, by_exposure: &[f64]) -> (Vec<Flow>, Mortality) {
        let (plan, work, blend) = (&self.plan, &mut self.work, self.plan.scheme.blend());
        let by_site = || by_exposure.iter().zip(&plan.decay);
        let by_seen: Vec<f64> = by_site().map(|(by, decay)| by * decay.weight).collect();
        let fishing: Vec<f64> = by_site().zip(&self.seen).map(|((by, d), seen)| by * d.weight_by_z * seen).collect();
        let mut by_mortality = Mortality { natural: fishing.iter().sum(), fishing };
        for matrices in &mut self.by_matrices {
            matrices.x.clear();
            matrices.y.clear();
        }
        work.field.fill(0.0);
        for m in self.active.clone().rev() {
            let (flow, sites) = plan.months[m].clone();
            let (month, by_seen) = (plan.conditions(m), &by_seen[sites.clone()]);
            let gradients = Gradients {
                matrices: &mut self.by_matrices[flow],
                natural: &mut by_mortality.natural,
                fishing: &mut by_mortality.fishing[sites],
            };
            scatter(blend.end, by_seen, month.sites, &mut work.field);
            plan.stepper().backward(&month, &self.traces[m], work, by_seen, gradients);
            scatter(blend.start, by_seen, month.sites, &mut work.field);
        }
        let by_flow = |(operators, by_matrices): (&Pair<Operator>, &Pair<Tridiagonal>)| {
            let mut gradient = Flow::zero(plan.cells);
            operators.x.pull_back(&plan.axes.x, &by_matrices.x, &mut gradient);
            operators.y.pull_back(&plan.axes.y, &by_matrices.y, &mut gradient);
            gradient
        };
        (plan.operators.iter().zip(&self.by_matrices).map(by_flow).collect(), by_mortality)
    }

    /// The change in the last run's exposures for a small change in its rates. A flow that does not change is
    /// `None`. Any number of these may run at once, sharing the run's trace and factors.
    pub fn tangent(&self, flows: &[Option<Flow>], mortality: &Mortality) -> Vec<f64> {
        let (plan, blend) = (&self.plan, self.plan.scheme.blend());
        let push_forward = |(operators, change): (&Pair<Operator>, &Option<Flow>)| {
            let (change, mut matrices) = (change.as_ref()?, plan.matrices());
            operators.x.push_forward(&plan.axes.x, change, &mut matrices.x);
            operators.y.push_forward(&plan.axes.y, change, &mut matrices.y);
            Some(matrices)
        };
        let matrices: Vec<_> = plan.operators.iter().zip(flows).map(push_forward).collect();
        let (mut work, mut changes) = (Work::new(&plan.axes), vec![0.0; self.seen.len()]);
        for m in self.active.clone() {
            let (flow, sites) = plan.months[m].clone();
            let (month, seen) = (plan.conditions(m), &mut changes[sites.clone()]);
            let change = Change {
                matrices: matrices[flow].as_ref(),
                natural: mortality.natural,
                fishing: &mortality.fishing[sites],
            };
            gather(blend.start, &work.field, month.sites, seen);
            plan.stepper().tangent(&month, &self.traces[m], &mut work, change, seen);
            gather(blend.end, &work.field, month.sites, seen);
        }
        for (((change, decay), seen), fishing) in
            changes.iter_mut().zip(&plan.decay).zip(&self.seen).zip(&mortality.fishing)
        {
            *change = decay.weight * *change + decay.weight_by_z * (mortality.natural + fishing) * seen;
        }
        changes
    }
}

fn gather(share: f64, field: &Sheet, sites: &[Pair<Slot>], seen: &mut [f64]) {
    if share != 0.0 {
        for (site, seen) in sites.iter().zip(seen) {
            *seen += share * field[site.y];
        }
    }
}

fn scatter(share: f64, by_seen: &[f64], sites: &[Pair<Slot>], field: &mut Sheet) {
    if share != 0.0 {
        for (site, by_seen) in sites.iter().zip(by_seen) {
            field[site.y] += share * by_seen;
        }
    }
}
