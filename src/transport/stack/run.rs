//! Takes a stack of densities forwards, by the steps (1) to (6) of [`implicit`](crate::transport::implicit).
//!
//! Each layer has its own M, F and arrivals. Only the start of each month is kept, and the month is run again for its
//! trace when it is recalled, since every month's trace would not stay in any cache.

use std::ops::Range;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::faces::FaceGradients;
use super::layout::{Band, Stack};
use super::sweeps::{Front, Solve};
use crate::base::checkpoint;
use crate::ocean::Flow;
use crate::transport::arrivals::entering;
use crate::transport::decay::Decay;
use crate::transport::layered::{Pack, zeroed};
use crate::transport::month::Pair;
use crate::transport::monthly::{Keeping, MonthByMonth, MonthGradient, MonthRates, Steps};
use crate::transport::solver::Solver;

pub struct StackRun<'a, P: Pack> {
    pub(super) solver: &'a Solver,
    keeping: Keeping,
    /// The months that have been taken, and the one that was last taken or recalled.
    pub(super) months: Range<usize>,
    pub(super) present: usize,
    /// The tags at the start of each month that is kept, before any arrivals; and last, the tags as they now are.
    starts: Vec<Stack<P>>,
    pub(super) front: Front<P>,
    /// These four are of the present month. `seen` is by site, and the trace is made on recall.
    pub(super) rates: MonthRates<P>,
    pub(super) decay: Decay<P>,

    pub(super) seen: Vec<P>,
    pub(super) trace: Vec<Pair<Stack<P>>>,
    /// e by site, where every layer has the same; or else empty. It leaves room in the cache when most cells are sites.
    shared_escape: Vec<P::Real>,
    /// While it is reversed: the gradient for the tags, and that for each flow that has been met but not finished.
    pub(super) grad_tags: Option<Stack<P>>,
    pub(super) grad_faces: Vec<Option<FaceGradients<P>>>,
}

impl<P: Pack> Steps<P> for Solver {
    type Run<'a> = StackRun<'a, P>;

    fn begin(&self, months: Range<usize>, keeping: Keeping) -> Self::Run<'_> {
        StackRun::new(self, months.start, keeping)
    }
}

impl<'a, P: Pack> StackRun<'a, P> {
    fn new(solver: &'a Solver, first: usize, keeping: Keeping) -> Self {
        assert!(solver.can_stack());
        Self {
            solver,
            keeping,
            months: first..first,
            present: first,
            starts: vec![solver.stacking.zero()],
            front: Front::new(&solver.stacking.layout),
            rates: MonthRates::default(),
            decay: Decay::default(),

            seen: vec![],
            trace: vec![],
            shared_escape: vec![],
            grad_tags: None,
            grad_faces: vec![],
        }
    }

    pub(super) fn sites(&self) -> &'a [u32] {
        &self.solver.months[self.present].1.stacked
    }

    /// a[k], by layer.
    pub(super) fn alive(&self, substeps: usize) -> P {
        let months = self.solver.scheme.h() * substeps as f64;
        P::from_fn(|layer| if substeps == 0 { 1.0 } else { (-self.rates.natural.layer(layer) * months).exp() })
    }

    /// Makes a month the present one.
    fn turn_to(&mut self, month: usize, set: impl FnOnce(&mut MonthRates<P>)) {
        checkpoint();
        self.present = month;
        self.rates.renew(self.sites().len(), set);
        self.decay.set(self.solver.level(), self.solver.scheme, &self.rates);
        zeroed(&mut self.seen, self.rates.fishing.len());
        self.shared_escape.clear();
        dispatch!(self.solver.level(), simd => {
            for escape in &self.decay.escape {
                let first = escape.layers()[0];
                if !escape.load(simd).simd_eq(P::Vector::splat(simd, first)).all_true() {
                    return self.shared_escape.clear();
                }
                self.shared_escape.push(first);
            }
        });
    }

    /// Takes the tags through the present month, and fills as much of a trace as there is.
    fn step(&mut self, tags: &mut Stack<P>) {
        let solver = self.solver;
        let (layout, substeps, blend) = (&*solver.stacking.layout, solver.substeps(), solver.scheme.blend());
        let Pair { x: east, y: north } = solver.sweeps::<P>(solver.flow_of(self.present));
        self.enter(0, self.alive(0), tags);
        self.see(blend.start, tags);
        let mut alive = self.alive(0);
        for k in 0..substeps {
            let mut trace = self.trace.get_mut(k);
            // (1), and then (2), whose first sweep takes each band while it is in the cache.
            for band in &layout.bands {
                east.along(Solve::Plain, band, tags);
                trace.iter_mut().for_each(|trace| trace.x.copy_band(band, tags));
                north.northward(Solve::Plain, band, tags, &mut self.front);
            }
            let share = P::from_fn(|layer| blend.moved * alive.layer(layer));
            for band in layout.bands.iter().rev() {
                north.southward(Solve::Plain, band, tags, &mut self.front);
                self.trace.get_mut(k).into_iter().for_each(|trace| trace.y.copy_band(band, tags));
                self.fish(band, &share, tags);
            }
            alive = self.alive(k + 1);
            if k + 1 < substeps {
                self.enter(k + 1, alive, tags);
            }
        }
        tags.scale(layout, &alive);
        self.see(blend.end, tags);
        self.enter(substeps, self.alive(0), tags);
        dispatch!(layout.level, simd => {
            for seen in &mut self.seen {
                *seen = seen.flushed(simd);
            }
        });
    }

    /// (5): N += arrivals/a[k].
    fn enter(&self, substeps: usize, alive: P, tags: &mut Stack<P>) {
        for (_, entry) in entering(&self.rates.entries, substeps) {
            tags[self.solver.stacking.layout.slot(entry.cell)]
                .add_to_layer(entry.layer, entry.tags / alive.layer(entry.layer));
        }
    }

    /// seen += share N
    fn see(&mut self, share: f64, tags: &Stack<P>) {
        let sites = if share == 0.0 { &[] } else { self.sites() };
        dispatch!(self.solver.level(), simd => {
            for (&site, seen) in sites.iter().zip(&mut self.seen) {
                seen.store(tags[site as usize].load(simd).mul_add(P::splat(simd, share), seen.load(simd)));
            }
        });
    }

    /// (3) and (4) in a band: seen += share Y, and N = e Y.
    fn fish(&mut self, band: &Band, share: &P, tags: &mut Stack<P>) {
        let own = self.solver.stacking.layout.among(band, self.sites());
        let (sites, tags) = (self.sites(), tags.cells_mut());
        dispatch!(self.solver.level(), simd => {
            let share = share.load(simd);
            for (site, seen) in own.clone().zip(&mut self.seen[own]) {
                let escape = match self.shared_escape.get(site) {
                    Some(&escape) => P::Vector::splat(simd, escape),
                    None => self.decay.escape[site].load(simd),
                };
                let cell = &mut tags[sites[site] as usize];
                let moved = cell.load(simd);
                seen.store(moved.mul_add(share, seen.load(simd)));
                cell.store(moved * escape);
            }
        });
    }
}

impl<P: Pack> MonthByMonth<P> for StackRun<'_, P> {
    fn advance(&mut self, set: impl FnOnce(&mut MonthRates<P>)) {
        self.turn_to(self.months.end, set);
        let mut tags = self.starts.pop().expect("a run has its tags");
        if self.keeping == Keeping::EveryMonth {
            let mut start = self.solver.stacking.spare();
            start.copy_from(&self.solver.stacking.layout, &tags);
            self.starts.push(start);
        }
        self.step(&mut tags);
        self.starts.push(tags);
        self.months.end += 1;
    }

    /// A month can be recalled once, and no later one after it, since its start is used up.
    fn recall(&mut self, month: usize, set: impl FnOnce(&mut MonthRates<P>)) {
        let stacking = &self.solver.stacking;
        self.turn_to(month, set);
        stacking.give_back(self.starts.drain(month - self.months.start + 1..));
        self.trace.resize_with(self.solver.substeps(), || Pair { x: stacking.spare(), y: stacking.spare() });
        let mut tags = self.starts.pop().expect("the month was kept");
        self.step(&mut tags);
        stacking.give_back([tags]);
    }

    fn add_exposures(&self, sums: &mut [P]) {
        self.decay.add_exposures(self.solver.level(), &self.seen, sums);
    }

    fn add_density(&self, sums: &mut [P]) {
        let (layout, tags) = (&self.solver.stacking.layout, self.starts.last().expect("a run has its tags"));
        dispatch!(layout.level, simd => {
            for (row, sums) in sums.chunks_mut(layout.columns).enumerate() {
                for (column, sum) in sums.iter_mut().enumerate() {
                    *sum = sum.plus(simd, tags[layout.slot_at(column, row)].flushed(simd));
                }
            }
        });
    }

    fn reverse(&mut self, grad_exposures: &[P], grad: &mut MonthGradient<P>, take: &mut dyn FnMut(usize, Flow)) {
        self.reverse_month(grad_exposures, grad, take);
    }
}

impl<P: Pack> Drop for StackRun<'_, P> {
    fn drop(&mut self) {
        let traces = self.trace.drain(..).flat_map(|Pair { x, y }| [x, y]);
        self.solver.stacking.give_back(self.starts.drain(..).chain(traces).chain(self.grad_tags.take()));
    }
}
