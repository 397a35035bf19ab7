//! Explicit matrices on a stack, as lists of rows. A row gives one cell a weighted sum of the W cells round it.

use std::ops::Range;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::layout::{Band, Layout, ROWS, Stack, Way};
use crate::transport::layered::Pack;

/// A matrix that is the same for every layer.
pub struct Stencil<P: Pack, const W: usize>(Vec<([u32; W], [P::Real; W])>);

impl<P: Pack, const W: usize> Stencil<P, W> {
    /// `row` is given a line, and a place along it.
    pub fn new(layout: &Layout, way: Way, row: impl Fn(usize, usize) -> [f64; W]) -> Self {
        let mut rows = Vec::new();
        layout.each_cell(way, |_, line, along| {
            rows.push((layout.round(way, line, along), row(line, along).map(P::real)))
        });
        Self(rows)
    }

    /// sum += matrix × stack
    pub fn apply(&self, layout: &Layout, stack: &Stack<P>, sum: &mut Stack<P>) {
        dispatch!(layout.level, simd => {
            for (slots, weights) in &self.0 {
                let mut row = sum[slots[W / 2] as usize].load(simd);
                for k in 0..W {
                    row = stack[slots[k] as usize].load(simd).mul_add(P::Vector::splat(simd, weights[k]), row);
                }
                sum[slots[W / 2] as usize].store(row);
            }
        });
    }
}

/// A small change in a matrix for each layer. Only the rows that any layer changes are listed, which for the movement
/// of a few regions are few.
pub struct Perturbation<P, const W: usize> {
    slots: Vec<[u32; W]>,
    weights: Vec<[P; W]>,
    /// By band, its rows.
    bands: Vec<Range<usize>>,
}

impl<P: Pack, const W: usize> Perturbation<P, W> {
    /// `changes` has the layers that change, each with its index and what `row` takes a cell's row from.
    pub fn new<T>(
        layout: &Layout,
        way: Way,
        changes: &[(usize, T)],
        row: impl Fn(&T, usize, usize) -> [f64; W],
    ) -> Self {
        let (mut slots, mut weights) = (Vec::new(), Vec::new());
        if !changes.is_empty() {
            layout.each_cell(way, |_, line, along| {
                let (mut packs, mut is_changed) = ([P::default(); W], false);
                for (layer, change) in changes {
                    for (pack, weight) in packs.iter_mut().zip(row(change, line, along)) {
                        pack.layers_mut()[*layer] = P::real(weight);
                        is_changed |= weight != 0.0;
                    }
                }
                if is_changed {
                    slots.push(layout.round::<W>(way, line, along));
                    weights.push(packs);
                }
            });
        }
        let before = |at: usize| slots.partition_point(|slots: &[u32; W]| (slots[W / 2] as usize) < at * ROWS);
        let bands = layout.bands.iter().map(|band| before(band.span.start)..before(band.span.end)).collect();
        Self { slots, weights, bands }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    pub fn bytes(&self) -> usize {
        self.weights.capacity() * size_of::<[P; W]>()
    }

    /// Over one band, sum += change × base, where `base` is a field of one layer, by slot.
    pub fn apply_in(&self, layout: &Layout, band: &Band, base: &[P::Real], sum: &mut Stack<P>) {
        let rows = self.bands[band.index].clone();
        let sum = sum.cells_mut();
        dispatch!(layout.level, simd => {
            for (slots, weights) in self.slots[rows.clone()].iter().zip(&self.weights[rows]) {
                let cell = &mut sum[slots[W / 2] as usize];
                let mut row = cell.load(simd);
                for k in 0..W {
                    row = weights[k].load(simd).mul_add(P::Vector::splat(simd, base[slots[k] as usize]), row);
                }
                cell.store(row);
            }
        });
    }

    pub fn apply(&self, layout: &Layout, base: &[P::Real], sum: &mut Stack<P>) {
        layout.bands.iter().for_each(|band| self.apply_in(layout, band, base, sum));
    }
}
