//! Takes one density's months to first order, in a direction for each layer of a stack.
//!
//! The density itself is run as a sheet, and its trace is the base that the changes act on. The steps are numbered as
//! in [`implicit`](crate::transport::implicit) and [`adi`](crate::transport::adi).

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::layout::{Layout, ROWS, Stack, Way};
use super::stencil::{Perturbation, Stencil};
use super::sweeps::{Front, Solve, Sweeps};
use crate::base::checkpoint;
use crate::ocean::Flow;
use crate::transport::arrivals::{Entry, entering};
use crate::transport::layered::Pack;
use crate::transport::month::Pair;
use crate::transport::operator::Operator;
use crate::transport::run::Run;

use crate::transport::sheet::{LANES, Sheet};
use crate::transport::solver::Solver;
use crate::transport::{adi, implicit};

/// How each layer changes one flow's operators.
pub struct FlowChanges<P> {
    /// -step dL
    matrices: Pair<Perturbation<P, 3>>,
    /// dC, where advection is explicit.
    carriers: Pair<Perturbation<P, 5>>,
}

impl<P: Pack> FlowChanges<P> {
    /// `changes` has each layer's change in the flow, if it has one.
    pub fn new(solver: &Solver, flow: usize, changes: impl Iterator<Item = Option<Flow>>) -> Self {
        let layout = &solver.stacking.layout;
        let changes: Vec<(usize, Flow)> = changes.enumerate().filter_map(|(layer, own)| Some((layer, own?))).collect();
        let along = |way: Way, axis, operator: &Operator| {
            let pushed = |(layer, change): &(usize, Flow)| Some((*layer, operator.push_forward(axis, change)?));
            let pushed: Vec<_> = changes.iter().filter_map(pushed).collect();
            let step = operator.factors.step();
            let matrix = Perturbation::new(layout, way, &pushed, |(matrix, _), line, along| {
                matrix.row(line, along).map(|entry| -step * entry)
            });
            let carried = if operator.carrier.is_some() { &pushed[..] } else { &[] };
            let carrier = Perturbation::new(layout, way, carried, |(_, courants), line, along| {
                operator.carrier.as_ref().map_or([0.0; 5], |carrier| carrier.row(line, along, courants.as_ref()))
            });
            (matrix, carrier)
        };
        let east = along(Way::East, &solver.axes.x, &solver.operators[flow].x);
        let north = along(Way::North, &solver.axes.y, &solver.operators[flow].y);
        Self { matrices: Pair { x: east.0, y: north.0 }, carriers: Pair { x: east.1, y: north.1 } }
    }

    fn is_empty(&self) -> bool {
        let Self { matrices, carriers } = self;
        matrices.x.is_empty() && matrices.y.is_empty() && carriers.x.is_empty() && carriers.y.is_empty()
    }

    pub fn bytes(&self) -> usize {
        self.matrices.x.bytes() + self.matrices.y.bytes() + self.carriers.x.bytes() + self.carriers.y.bytes()
    }
}

/// How each layer changes a month's other rates.
#[derive(Default)]
pub struct RateChanges<P> {
    pub natural: P,
    /// By site, or empty.
    pub fishing: Vec<P>,
    /// The change in the tags of each entry.
    pub entries: Vec<P>,
}

/// A sub-step of the density itself, by slot.
struct BaseStep<T> {
    /// The tags before it, where the scheme has an explicit step that takes them.
    before: Vec<T>,
    /// The results of its two solves.
    solved: Pair<Vec<T>>,
}

/// The matrices that a scheme has beyond each flow's factors.
enum Matrices<P: Pack> {
    None,
    /// C - 1
    Carriers(Pair<Stencil<P, 5>>),
    /// The east-west factors, with the month's mortality; and -a Ly.
    Adi(Sweeps<P>, Stencil<P, 3>),
}

/// A month of the density itself.
pub struct BaseMonth<P: Pack> {
    month: usize,
    natural: f64,
    entries: Vec<Entry>,
    steps: Vec<BaseStep<P::Real>>,
    matrices: Matrices<P>,
    /// By site: e, the weight, and weight'(Z) seen.
    sites: Vec<[P::Real; 3]>,
}

/// An east-west sheet's field by slot. Each of its vectors is a column of two bands.
fn by_slot<P: Pack>(layout: &Layout, sheet: &Sheet) -> Vec<P::Real> {
    let mut field = vec![[P::Real::default(); ROWS]; layout.slots() / ROWS];
    dispatch!(layout.level, _ => {
        for band in &layout.bands {
            let first_row = ROWS * band.index;
            let columns = &sheet.strip(first_row / LANES)[band.columns.clone()];
            for (cells, column) in field[band.span.clone()].iter_mut().zip(columns) {
                let values = column.as_array().as_chunks::<ROWS>().0[first_row % LANES / ROWS];
                for row in 0..ROWS {
                    cells[row] = P::real(if values[row].abs() < P::FLOOR { 0.0 } else { values[row] });
                }
            }
        }
    });
    field.into_flattened()
}

impl Run<'_> {
    /// The month that was last taken, as a base for tangents.
    pub fn base<P: Pack>(&mut self) -> BaseMonth<P> {
        let Self { solver, history, work, present, .. } = self;
        let (layout, month, trace) =
            (&*solver.stacking.layout, history.conditions(solver, *present), history.trace(*present));
        let Pair { x: east, y: north } = month.operators;
        let matrices = match (&work.factors, &east.carrier, &north.carrier) {
            (Some(factors), ..) => {
                let row = |line, along| north.matrix().row(line, along).map(|entry| -factors.step() * entry);
                Matrices::Adi(Sweeps::new(layout, Way::East, factors), Stencil::new(layout, Way::North, row))
            }
            (_, Some(east), Some(north)) => Matrices::Carriers(Pair {
                x: Stencil::new(layout, Way::East, |line, along| east.row(line, along, None)),
                y: Stencil::new(layout, Way::North, |line, along| north.row(line, along, None)),
            }),
            _ => Matrices::None,
        };
        let mut of_north = |sheet: &Sheet| {
            work.half.transpose_from(sheet);
            by_slot::<P>(layout, &work.half)
        };
        let step = |(k, solved): (usize, &Pair<Sheet>)| BaseStep {
            before: match matrices {
                Matrices::None => vec![],
                Matrices::Carriers(_) => of_north(implicit::before(&month, trace, k, &mut work.joined)),
                Matrices::Adi(..) => of_north(adi::before(&month, trace, k, &mut work.joined)),
            },
            solved: Pair { x: by_slot::<P>(layout, &solved.x), y: of_north(&solved.y) },
        };
        let steps = trace.iter().enumerate().map(step).collect();
        let decay = &history.plan(*present).decay;
        let site = |(i, &seen): (usize, &f64)| {
            let seen = if seen.abs() < P::FLOOR { 0.0 } else { seen };
            [P::real(decay.escape[i]), P::real(decay.weight[i]), P::real(decay.weight_slope[i] * seen)]
        };
        let sites = history.seen(*present).iter().enumerate().map(site).collect();
        BaseMonth {
            month: *present,
            natural: month.natural,
            entries: month.arrivals.list.into(),
            steps,
            matrices,
            sites,
        }
    }
}

/// The change in the tags, for each direction.
pub struct Tangents<'a, P: Pack> {
    solver: &'a Solver,
    /// None until some direction has changed anything.
    tags: Option<Stack<P>>,
    front: Front<P>,
}

/// What one month's tangent is taken from.
#[derive(Clone, Copy)]
struct TangentMonth<'a, P: Pack> {
    solver: &'a Solver,
    layout: &'a Layout,
    base: &'a BaseMonth<P>,
    flows: &'a FlowChanges<P>,
    rates: &'a RateChanges<P>,
    sites: &'a [u32],
}

impl<'a, P: Pack> Tangents<'a, P> {
    pub fn new(solver: &'a Solver) -> Self {
        Self { solver, tags: None, front: Front::new(&solver.stacking.layout) }
    }

    /// Takes the next month. `exposures` becomes the change in each site's exposure. Returns false while nothing has changed.
    pub fn advance(
        &mut self,
        base: &BaseMonth<P>,
        flows: &FlowChanges<P>,
        rates: &RateChanges<P>,
        exposures: &mut Vec<P>,
    ) -> bool {
        checkpoint();
        let solver = self.solver;
        let (layout, sites) = (&*solver.stacking.layout, &solver.months[base.month].1.stacked[..]);
        exposures.clear();
        exposures.resize(sites.len(), P::default());
        let is_unchanged = || [&rates.natural].into_iter().chain(&rates.fishing).chain(&rates.entries).all(P::is_zero);
        if self.tags.is_none() && flows.is_empty() && is_unchanged() {
            return false;
        }
        let tags = self.tags.get_or_insert_with(|| solver.stacking.zero());
        let month = TangentMonth { solver, layout, base, flows, rates, sites };
        let (seen, blend) = (exposures, solver.scheme.blend());
        // The month of `Run::take_month`, line by line. All but the stepper is linear.
        month.enter(0, 1.0, tags);
        month.see(blend.start, tags, seen);
        match &base.matrices {
            Matrices::Adi(east, explicit) => month.adi(east, explicit, tags, &mut self.front, seen),
            Matrices::Carriers(carriers) => month.implicit(Some(carriers), tags, &mut self.front, seen),
            Matrices::None => month.implicit(None, tags, &mut self.front, seen),
        }
        month.see(blend.end, tags, seen);
        month.enter(solver.substeps(), 1.0, tags);
        month.expose(seen);
        true
    }
}

impl<P: Pack> Drop for Tangents<'_, P> {
    fn drop(&mut self) {
        self.solver.stacking.give_back(self.tags.take());
    }
}

impl<P: Pack> TangentMonth<'_, P> {
    fn implicit(
        self,
        carriers: Option<&Pair<Stencil<P, 5>>>,
        tags: &mut Stack<P>,
        front: &mut Front<P>,
        seen: &mut [P],
    ) {
        let Self { solver, layout, base, flows, .. } = self;
        let Pair { x: east, y: north } = solver.sweeps::<P>(solver.flow_of(base.month));
        let h = solver.scheme.h();
        let alive = |substeps: usize| (-base.natural * h * substeps as f64).exp();
        for (k, BaseStep { before, solved }) in base.steps.iter().enumerate() {
            if k > 0 {
                self.enter(k, 1.0 / alive(k), tags);
            }
            // (1): (1 + h Lx) dX = Cy dN + dCy N - h dLx X
            let solve_east = |band, tags: &mut Stack<P>| {
                flows.matrices.x.apply_in(layout, band, &solved.x, tags);
                east.along(Solve::Plain, band, tags);
            };
            if let Some(carriers) = carriers {
                self.carry(&carriers.y, &flows.carriers.y, before, tags);
                layout.bands.iter().for_each(|band| solve_east(band, tags));
                self.carry(&carriers.x, &flows.carriers.x, &solved.x, tags);
            }
            // (2): (1 + h Ly) dY = Cx dX + dCx X - h dLy Y. With no carrying between them, a band takes both at once.
            for band in &layout.bands {
                if carriers.is_none() {
                    solve_east(band, tags);
                }
                flows.matrices.y.apply_in(layout, band, &solved.y, tags);
                north.northward(Solve::Plain, band, tags, front);
            }
            layout.bands.iter().rev().for_each(|band| north.southward(Solve::Plain, band, tags, front));
            // (3) and (4): dseen += a[k] dY, and dN = e (dY - h (dM + dF) Y). dM acts here, so a[k] counts as fixed.
            self.see(solver.scheme.blend().moved * alive(k), tags, seen);
            self.kill(h, &solved.y, tags);
            dispatch!(layout.level, simd => {
                for (&site, [escape, ..]) in self.sites.iter().zip(&base.sites) {
                    let cell = &mut tags[site as usize];
                    cell.store(cell.load(simd) * *escape);
                }
            });
        }
        let survival = alive(base.steps.len());
        tags.scale(layout, &P::from_fn(|_| survival));
    }

    fn adi(
        self,
        east: &Sweeps<P>,
        explicit: &Stencil<P, 3>,
        tags: &mut Stack<P>,
        front: &mut Front<P>,
        seen: &mut [P],
    ) {
        let Self { solver, layout, base, flows, .. } = self;

        let north = &solver.sweeps::<P>(solver.flow_of(base.month)).y;
        let mut right = solver.stacking.spare();
        for (k, BaseStep { before, solved }) in base.steps.iter().enumerate() {
            if k > 0 {
                self.enter(k, 1.0, tags);
            }
            // (1): dR = (1 - a Ly) dN - a dLy N
            right.copy_from(layout, tags);
            explicit.apply(layout, tags, &mut right);
            flows.matrices.y.apply(layout, before, &mut right);
            // (2): (1 + a (Lx + Z)) dP = dR - a (dM + dF + dLx) P
            tags.copy_from(layout, &right);
            self.kill(solver.scheme.h() / 2.0, &solved.x, tags);
            flows.matrices.x.apply(layout, &solved.x, tags);
            layout.bands.iter().for_each(|band| east.along(Solve::Plain, band, tags));
            // (3) and (4): dseen += dP, and (1 + a Ly) dN' = 2 dP - dR - a dLy N'
            self.see(solver.scheme.blend().moved, tags, seen);
            tags.combine(layout, 2.0, -1.0, &right);
            flows.matrices.y.apply(layout, &solved.y, tags);
            layout.bands.iter().for_each(|band| north.northward(Solve::Plain, band, tags, front));
            layout.bands.iter().rev().for_each(|band| north.southward(Solve::Plain, band, tags, front));
        }
        solver.stacking.give_back([right]);
    }

    /// dN becomes C dN + dC N.
    fn carry(self, carrier: &Stencil<P, 5>, change: &Perturbation<P, 5>, base: &[P::Real], tags: &mut Stack<P>) {
        let mut uncarried = self.solver.stacking.spare();
        uncarried.copy_from(self.layout, tags);
        carrier.apply(self.layout, &uncarried, tags);
        change.apply(self.layout, base, tags);
        self.solver.stacking.give_back([uncarried]);
    }

    /// dN += scale darrivals, for those that come after a number of sub-steps.
    fn enter(self, substeps: usize, scale: f64, tags: &mut Stack<P>) {
        for (i, entry) in entering(&self.base.entries, substeps) {
            let cell = &mut tags[self.layout.slot(entry.cell)];
            *cell = P::from_fn(|layer| cell.layer(layer) + scale * self.rates.entries[i].layer(layer));
        }
    }

    /// dseen += share dN
    fn see(self, share: f64, tags: &Stack<P>, seen: &mut [P]) {
        let sites = if share == 0.0 { &[] } else { self.sites };
        dispatch!(self.layout.level, simd => {
            for (&site, seen) in sites.iter().zip(seen) {
                seen.store(tags[site as usize].load(simd).mul_add(P::splat(simd, share), seen.load(simd)));
            }
        });
    }

    /// dN -= months (dM + dF) base
    fn kill(self, months: f64, base: &[P::Real], tags: &mut Stack<P>) {
        let RateChanges { natural, fishing, .. } = self.rates;
        if !natural.is_zero() {
            tags.add_outer(self.layout, base, &P::from_fn(|layer| -months * natural.layer(layer)));
        }
        dispatch!(self.layout.level, simd => {
            for (&site, fishing) in self.sites.iter().zip(fishing) {
                let cell = &mut tags[site as usize];
                cell.store(cell.load(simd) - fishing.load(simd) * base[site as usize] * P::real(months));
            }
        });
    }

    /// Turns dseen into dexposure = weight(Z) dseen + weight'(Z) seen (dM + dF), less what the floor has added.
    fn expose(self, seen: &mut [P]) {
        let RateChanges { natural, fishing, .. } = self.rates;
        dispatch!(self.layout.level, simd => {

            for (site, (seen, &[_, weight, slope])) in seen.iter_mut().zip(&self.base.sites).enumerate() {
                let mut rate = natural.load(simd);
                if let Some(fishing) = fishing.get(site) {
                    rate += fishing.load(simd);
                }
                *seen = P::of(seen.load(simd) * weight + rate * slope).flushed(simd);
            }
        });
    }
}
