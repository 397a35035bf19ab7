//! Takes a stack's month backwards: the adjoint of [`run`](super::run), step by step.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::faces::FaceGradients;
use super::layout::{Band, Stack};
use super::run::StackRun;
use super::sweeps::{Front, Solve};
use crate::ocean::Flow;
use crate::transport::arrivals::entering;
use crate::transport::layered::Pack;
use crate::transport::month::Pair;
use crate::transport::monthly::MonthGradient;

impl<P: Pack> StackRun<'_, P> {
    pub(super) fn reverse_month(
        &mut self,
        grad_exposures: &[P],
        grad: &mut MonthGradient<P>,
        take: &mut dyn FnMut(usize, Flow),
    ) {
        let solver = self.solver;
        let (layout, substeps, blend) = (&*solver.stacking.layout, solver.substeps(), solver.scheme.blend());
        let (flow, h) = (solver.flow_of(self.present), solver.scheme.h());
        let Pair { x: east, y: north } = solver.sweeps::<P>(flow);
        self.grad_faces.resize_with(solver.flows(), || None);
        let mut faces = self.grad_faces[flow].take().unwrap_or_else(|| FaceGradients::zero(solver));
        let mut grad_tags = self.grad_tags.take().unwrap_or_else(|| solver.stacking.zero());
        grad.entries.resize(self.rates.entries.len(), 0.0);

        let mut grad_seen = Vec::new();
        self.decay.pull_back(layout.level, &self.seen, grad_exposures, &mut grad_seen, grad);
        self.read_entries(substeps, self.alive(0), &grad_tags, grad);
        self.see_back(blend.end, &grad_seen, &mut grad_tags);
        // Reverses (6): grad_N = a[K] grad_end.
        let alive = self.alive(substeps);
        grad_tags.scale(layout, &alive);

        let mut above = Front::new(layout);
        for k in (0..substeps).rev() {
            let (alive, moved) = (self.alive(k), &self.trace[k]);
            let share = P::from_fn(|layer| blend.moved * alive.layer(layer));
            let worth_seen = self.fish_back(&share, &moved.y, &grad_seen, &mut grad_tags, &mut grad.fishing);
            // Reverses (2) and then (1): grad_N = (1 + h Lx)'⁻¹ (1 + h Ly)'⁻¹ grad_Y.
            let mut worth_all = P::default();
            for band in &layout.bands {
                if k + 1 == substeps {
                    self.add_worth(band, &grad_tags, &moved.y, &mut worth_all);
                }
                north.northward(Solve::Transposed, band, &mut grad_tags, &mut self.front);
            }
            for band in layout.bands.iter().rev() {
                north.southward(Solve::Transposed, band, &mut grad_tags, &mut self.front);
                faces.add_north(layout, band, &grad_tags, &moved.y, &mut above);
                east.along(Solve::Transposed, band, &mut grad_tags);
                faces.add_east(layout, band, &grad_tags, &moved.x);
            }
            // da[k]/dM = -k h a[k], so grad_M -= k h a[k] Y·grad_seen from (3), and end·grad_end from (6).
            for layer in 0..P::LAYERS {
                let of_end = if k + 1 == substeps { worth_all.layer(layer) - worth_seen.layer(layer) } else { 0.0 };
                grad.natural.add_to_layer(layer, -(k as f64) * h * worth_seen.layer(layer) - of_end);
            }
            if k == 0 {
                self.see_back(blend.start, &grad_seen, &mut grad_tags);
            }
            // Reverses (5): grad_arrivals = grad_N/a[k], and grad_M += k h arrivals·grad_arrivals.
            self.read_entries(k, alive, &grad_tags, grad);
            for (i, entry) in entering(&self.rates.entries, k) {
                grad.natural.add_to_layer(entry.layer, k as f64 * h * entry.tags * grad.entries[i]);
            }
        }

        self.grad_tags = Some(grad_tags);
        if solver.is_first_of_its_flow(self.present, &self.months) {
            take(flow, solver.pull_back(flow, &faces.into_operators(solver)));
        } else {
            self.grad_faces[flow] = Some(faces);
        }
    }

    fn read_entries(&self, substeps: usize, alive: P, grad_tags: &Stack<P>, grad: &mut MonthGradient<P>) {
        for (i, entry) in entering(&self.rates.entries, substeps) {
            let slot = self.solver.stacking.layout.slot(entry.cell);
            grad.entries[i] = grad_tags[slot].layer(entry.layer) / alive.layer(entry.layer);
        }
    }

    /// grad_N += share grad_seen
    fn see_back(&self, share: f64, grad_seen: &[P], grad_tags: &mut Stack<P>) {
        let sites = if share == 0.0 { &[] } else { self.sites() };
        dispatch!(self.solver.level(), simd => {
            for (&site, grad_seen) in sites.iter().zip(grad_seen) {
                let cell = &mut grad_tags[site as usize];
                cell.store(grad_seen.load(simd).mul_add(P::splat(simd, share), cell.load(simd)));
            }
        });
    }

    /// Reverses (4) and (3): grad_Y = e grad_N + share grad_seen, and grad_F -= h e Y grad_N.
    /// Returns share Y·grad_seen.
    fn fish_back(
        &self,
        share: &P,
        moved: &Stack<P>,
        grad_seen: &[P],
        grad_tags: &mut Stack<P>,
        grad_fishing: &mut [P],
    ) -> P {
        let sites = self.sites().iter().zip(&self.decay.escape).zip(grad_seen.iter().zip(grad_fishing));
        let (mut worth, back) = (P::default(), P::real(-self.solver.scheme.h()));
        dispatch!(self.solver.level(), simd => {
            let mut sum = P::splat(simd, 0.0);
            for ((&site, escape), (grad_seen, grad_fishing)) in sites {
                let (cell, tags) = (&mut grad_tags[site as usize], moved[site as usize].load(simd));
                let (of_seen, of_escaped) = (grad_seen.load(simd) * share.load(simd), cell.load(simd) * escape.load(simd));
                cell.store(of_escaped + of_seen);
                grad_fishing.store((of_escaped * back).mul_add(tags, grad_fishing.load(simd)));
                sum = of_seen.mul_add(tags, sum);
            }
            worth.store(sum);
        });
        worth
    }

    /// worth += grad·tags, over a band.
    fn add_worth(&self, band: &Band, grad: &Stack<P>, tags: &Stack<P>, worth: &mut P) {
        dispatch!(self.solver.level(), simd => {
            let mut sums = [P::splat(simd, 0.0); 4];
            for (grad, tags) in grad.band(band).iter().zip(tags.band(band)) {
                for (row, sum) in sums.iter_mut().enumerate() {
                    *sum = grad[row].load(simd).mul_add(tags[row].load(simd), *sum);
                }
            }
            worth.store(worth.load(simd) + (sums[0] + sums[1]) + (sums[2] + sums[3]));
        });
    }
}
