//! From a flow to the matrices Lx and Ly of dN/dt = -(Lx + Ly + Z) N, and from their gradients back.
//!
//! Where covariates drive the movement every month has its own, so this works on eight lines at a time, as the sweeps do.
//! The rates' derivatives are worked out again when they are needed, which is quicker than fetching them.

use fearless_simd::{dispatch, f64x8, prelude::*};

use super::Advection;
use super::axis::{Axis, Outlet};
use super::flux::{Law, Rate, rates};
use super::sheet::{Lanes, Sheet};
use super::tridiagonal::{Factors, Tridiagonal};
use crate::ocean::{Component, Flow};

/// The two values of each cell that set the rates along an axis; or a change in them, or a gradient with respect to them.
struct Values([Sheet; 2]);

impl Values {
    fn zero(axis: &Axis) -> Self {
        Self([Sheet::zero(axis.shape), Sheet::zero(axis.shape)])
    }

    /// Their places among a flow's channels.
    fn channels(axis: &Axis, flow: &Flow) -> [usize; 2] {
        let along = axis.velocity as usize;
        if flow.transfers.is_some() { [2 * along, 2 * along + 1] } else { [along, Component::D as usize] }
    }

    fn take(&mut self, axis: &Axis, flow: &Flow) {
        for (sheet, channel) in self.0.iter_mut().zip(Self::channels(axis, flow)) {
            axis.slots.iter().zip(&flow.channels()[channel]).for_each(|(&slot, &value)| sheet[slot] = value);
        }
    }

    fn add_to(&self, axis: &Axis, flow: &mut Flow) {
        for (sheet, channel) in self.0.iter().zip(Self::channels(axis, flow)) {
            axis.slots.iter().zip(&mut flow.channels_mut()[channel]).for_each(|(&slot, sum)| *sum += sheet[slot]);
        }
    }

    /// Of the faces along a strip.
    fn rates(&self, axis: &Axis, law: Law, strip: usize, faces: &mut [[Rate; 2]]) {
        rates(
            axis.shape.level,
            law,
            axis.closeness.strip(strip),
            [self.0[0].strip(strip), self.0[1].strip(strip)],
            faces,
        );
    }

    /// Of a face on an edge, each with its slopes by the two values of the one cell.
    fn rates_at(&self, axis: &Axis, law: Law, outlet: &Outlet) -> [(f64, [f64; 2]); 2] {
        let [closeness, first, second] =
            [outlet.closeness, self.0[0][outlet.slot], self.0[1][outlet.slot]].map(|value| [Lanes::splat(value)]);
        let mut faces = [Default::default()];
        rates(axis.shape.level, law, &closeness, [&first, &second], &mut faces);
        faces[0].map(|Rate { value, by }| (value.first(), [0, 1].map(|k| by[0][k].first() + by[1][k].first())))
    }
}

/// The matrix of one direction under one flow, with the factors that every month of that flow reuses.
pub struct Operator {
    law: Law,
    values: Values,
    pub matrix: Tridiagonal,
    pub factors: Factors,
}

impl Operator {
    /// With a gradient with respect to it.
    pub const SHEETS: usize = 11;

    pub fn zero(axis: &Axis) -> Self {
        Self {
            law: Law::Transfer,
            values: Values::zero(axis),
            matrix: Tridiagonal::zero(axis.shape),
            factors: Factors::zero(axis.shape),
        }
    }

    /// Builds L and factorises 1 + step L.
    pub fn set(&mut self, axis: &Axis, advection: Advection, flow: &Flow, step: f64) {
        self.law = if flow.transfers.is_some() { Law::Transfer } else { Law::Flow(advection) };
        self.values.take(axis, flow);
        assemble(axis, self.law, &self.values, None, &mut self.matrix);
        self.factors.set(step, &self.matrix, None);
    }

    /// The change in L for a small change in the flow.
    pub fn push_forward(&self, axis: &Axis, change: &Flow, matrix_change: &mut Tridiagonal) {
        let mut changes = Values::zero(axis);
        changes.take(axis, change);
        assemble(axis, self.law, &self.values, Some(&changes), matrix_change);
    }

    /// Adds to `gradient` what a gradient with respect to L implies for the flow.
    pub fn pull_back(&self, axis: &Axis, by_matrix: &Tridiagonal, gradient: &mut Flow) {
        let (mut by_values, Tridiagonal { below, on, above }) = (Values::zero(axis), by_matrix);
        let mut faces = vec![Default::default(); axis.shape.length];
        for strip in 0..axis.shape.strips {
            self.values.rates(axis, self.law, strip, &mut faces);
            let [below, on, above, before, after] =
                [below, on, above, &axis.shares[0], &axis.shares[1]].map(|sheet| sheet.strip(strip));
            let mut sums = by_values.0.each_mut().map(|sheet| sheet.strip_mut(strip));
            dispatch!(axis.shape.level, simd => {
                let mut from_before = [f64x8::splat(simd, 0.0); 2];
                for (i, [ahead, back]) in faces.iter().enumerate() {
                    let by_ahead = before[i].load(simd) * (on[i].load(simd) - below[i].load(simd));
                    let by_back = after[i].load(simd) * (on[(i + 1).min(on.len() - 1)].load(simd) - above[i].load(simd));
                    for (k, sum) in sums.iter_mut().enumerate() {
                        sum[i] = (from_before[k] + by_ahead * ahead.by[0][k].load(simd) + by_back * back.by[0][k].load(simd)).into();
                        from_before[k] = by_ahead * ahead.by[1][k].load(simd) + by_back * back.by[1][k].load(simd);
                    }
                }
            });
        }
        for outlet in &axis.outlets {
            let rates = self.values.rates_at(axis, self.law, outlet);
            for &(rate, band, slot, weight) in &outlet.terms {
                let by_rate = weight * [below, on, above][band as usize][slot];
                by_values.0.iter_mut().zip(rates[rate].1).for_each(|(sum, slope)| sum[outlet.slot] += by_rate * slope);
            }
        }
        if let Law::Transfer = self.law {
            gradient.transfers.get_or_insert_with(|| [(); 4].map(|()| vec![0.0; axis.slots.len()]));
        }
        by_values.add_to(axis, gradient);
    }
}

/// The matrix, which is linear in the rates; or given a small change in the values, the change in it.
fn assemble(axis: &Axis, law: Law, values: &Values, change: Option<&Values>, matrix: &mut Tridiagonal) {
    let (Tridiagonal { below, on, above }, mut faces) = (matrix, vec![Default::default(); axis.shape.length]);
    for strip in 0..axis.shape.strips {
        values.rates(axis, law, strip, &mut faces);
        if let Some(change) = change {
            differentiate(axis, change.0.each_ref().map(|sheet| sheet.strip(strip)), &mut faces);
        }
        let [before, after] = axis.shares.each_ref().map(|sheet| sheet.strip(strip));
        let [below, on, above] = [&mut *below, &mut *on, &mut *above].map(|sheet| sheet.strip_mut(strip));
        dispatch!(axis.shape.level, simd => {
            let mut from_before = f64x8::splat(simd, 0.0);
            for (i, [ahead, back]) in faces.iter().enumerate() {
                let (ahead, back) = (ahead.value.load(simd) * before[i].load(simd), back.value.load(simd) * after[i].load(simd));
                (below[i], on[i], above[i]) = ((-ahead).into(), (ahead + from_before).into(), (-back).into());
                from_before = back;
            }
        });
    }
    for outlet in &axis.outlets {
        let rates = values.rates_at(axis, law, outlet).map(|(value, by)| match change {
            Some(Values([first, second])) => by[0] * first[outlet.slot] + by[1] * second[outlet.slot],
            None => value,
        });
        for &(rate, band, slot, weight) in &outlet.terms {
            [&mut *below, &mut *on, &mut *above][band as usize][slot] += weight * rates[rate];
        }
    }
}

/// Puts in each rate's place its change, for a small change in the values along its strip.
fn differentiate(axis: &Axis, [first, second]: [&[Lanes]; 2], faces: &mut [[Rate; 2]]) {
    dispatch!(axis.shape.level, simd => {
        for (i, face) in faces.iter_mut().enumerate() {
            let next = (i + 1).min(first.len() - 1);
            for Rate { value, by: [before, after] } in face {
                let own = before[0].load(simd) * first[i].load(simd) + before[1].load(simd) * second[i].load(simd);
                *value = (own + after[0].load(simd) * first[next].load(simd) + after[1].load(simd) * second[next].load(simd)).into();
            }
        }
    });
}
