//! From a flow to the matrices Lx and Ly of dN/dt = -(Lx + Ly + Z) N, and from their gradients back.
//!
//! Where covariates drive the movement every month has its own matrices, so this works on eight lines at a time. The
//! rates' derivatives are worked out again when they are needed, which is quicker than fetching them.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::axis::{Axis, Outlet};
use super::factors::Factors;
use super::flux::{Law, Rate, rates, rates_alike};
use super::quickest::Carrier;
use super::scheme::{Advection, Scheme, Stepping};
use super::seam::{add_to_ends, ends};
use super::sheet::{Lanes, Sheet};
use super::tridiagonal::Tridiagonal;
use crate::ocean::Flow;

/// The two values of each cell that set the rates along an axis; or a change in them, or their gradient.
struct Values([Sheet; 2]);

impl Values {
    fn zero(axis: &Axis) -> Self {
        Self([Sheet::zero(axis.shape), Sheet::zero(axis.shape)])
    }

    fn take(&mut self, axis: &Axis, flow: &Flow) {
        for (sheet, channel) in self.0.iter_mut().zip(flow.channels_along(axis.velocity)) {
            axis.take(&flow.channels()[channel], sheet);
        }
    }

    fn add_to(&self, axis: &Axis, flow: &mut Flow) {
        for (sheet, channel) in self.0.iter().zip(flow.channels_along(axis.velocity)) {
            axis.add(sheet, &mut flow.channels_mut()[channel]);
        }
    }

    /// What sets the rates along a strip.
    fn strip<'a>(&'a self, axis: &'a Axis, strip: usize) -> [&'a [Lanes]; 3] {
        [axis.closeness.strip(strip), self.0[0].strip(strip), self.0[1].strip(strip)]
    }

    /// What sets the rates across a strip's seam, as a strip of its last and first cells.
    fn at_seam(&self, axis: &Axis, strip: usize) -> [[Lanes; 2]; 3] {
        [[axis.seam[strip]; 2], ends(self.0[0].strip(strip)), ends(self.0[1].strip(strip))]
    }

    fn at(&self, outlet: &Outlet) -> [f64; 2] {
        [self.0[0][outlet.slot], self.0[1][outlet.slot]]
    }
}

/// One direction under one flow, with the factors that every month of that flow reuses.
pub struct Operator {
    law: Law,
    values: Values,
    /// L, which is kept only for a scheme with explicit steps.
    matrix: Option<Tridiagonal>,
    pub factors: Factors,
    pub carrier: Option<Carrier>,
    /// Whether its flow has a D for each direction.
    is_anisotropic: bool,
}

impl Operator {
    /// The most sheets that an operator and its gradient take.
    pub fn sheets(scheme: Scheme) -> usize {
        11 + if scheme.advection == Advection::Quickest { Carrier::SHEETS } else { 0 }
    }

    pub fn zero(axis: &Axis, scheme: Scheme) -> Self {
        Self {
            law: Law::Transfer,
            values: Values::zero(axis),
            matrix: (scheme.stepping == Stepping::Adi).then(|| Tridiagonal::zero(axis.shape)),
            factors: Factors::zero(axis.shape, axis.outlets.is_empty() && scheme.advection != Advection::Centred),
            carrier: (scheme.advection == Advection::Quickest).then(|| Carrier::zero(axis, scheme.h())),
            is_anisotropic: false,
        }
    }

    /// Builds L, in `room` unless it is to be kept, and factorises 1 + step L.
    pub fn set(&mut self, axis: &Axis, advection: Advection, flow: &Flow, step: f64, room: &mut Tridiagonal) {
        self.law = if flow.is_transfers() { Law::Transfer } else { Law::Flow(advection) };
        self.values.take(axis, flow);
        let matrix = self.matrix.as_mut().unwrap_or(room);
        assemble(axis, self.law, &self.values, None, matrix);
        self.factors.set(step, matrix, None);
        if let Some(carrier) = &mut self.carrier {
            carrier.set(axis, &self.values.0[0]);
        }
        self.is_anisotropic = flow.is_anisotropic();
    }

    pub fn matrix(&self) -> &Tridiagonal {
        self.matrix.as_ref().expect("a scheme with explicit steps keeps its matrices")
    }

    /// The rate at which each cell's tags leave the grid: the column sums of L.
    pub fn leak(&self, axis: &Axis) -> Sheet {
        let mut matrix = Tridiagonal::zero(axis.shape);
        let [mut ones, mut sums] = [(); 2].map(|()| Sheet::zero(axis.shape));
        assemble(axis, self.law, &self.values, None, &mut matrix);
        ones.fill(1.0);
        matrix.apply_transposed(1.0, &ones, &mut sums);
        sums
    }

    /// For a small change in the flow, the change in L and in any Courant numbers. None if it does not act this way.
    pub fn push_forward(&self, axis: &Axis, change: &Flow) -> Option<(Tridiagonal, Option<Sheet>)> {
        let is_changed = |channel: usize| change.channels()[channel].iter().any(|&value| value != 0.0);
        change.channels_along(axis.velocity).into_iter().any(is_changed).then(|| {
            let mut changes = Values::zero(axis);
            let mut matrix = Tridiagonal::zero(axis.shape);
            changes.take(axis, change);
            assemble(axis, self.law, &self.values, Some(&changes), &mut matrix);
            (matrix, self.carrier.as_ref().map(|carrier| carrier.courants(axis, &changes.0[0])))
        })
    }

    /// The adjoint of [`assemble`]: adds to `gradient` what `grad_matrix`, with respect to -step L, and any gradient of
    /// the Courant numbers imply for the flow. Each rate's gradient goes to its two cells through the rate's slopes.
    ///
    /// ```text
    /// grad_ahead[i] = -step before[i] (on[i] - below[i])      grad_back[i] = -step after[i] (on[i+1] - above[i])
    /// ```
    pub fn pull_back(&self, axis: &Axis, grad_matrix: &Tridiagonal, grad_courant: Option<&Sheet>, gradient: &mut Flow) {
        let Tridiagonal { below, on, above, seam } = grad_matrix;
        let scale = -self.factors.step();
        let mut grad_values = Values::zero(axis);
        for strip in 0..axis.shape.strips {
            let [below, on, above, before, after] =
                [below, on, above, &axis.shares[0], &axis.shares[1]].map(|sheet| sheet.strip(strip));
            let values = self.values.strip(axis, strip);
            let mut sums = grad_values.0.each_mut().map(|sheet| sheet.strip_mut(strip));
            dispatch!(axis.shape.level, simd => {
                let mut from_before = [f64x8::splat(simd, 0.0); 2];
                for i in 0..on.len() {
                    let [ahead, back] = rates(simd, self.law, values, i);
                    let grad_ahead = before[i].load(simd) * (on[i].load(simd) - below[i].load(simd)) * scale;
                    let grad_back = after[i].load(simd) * (on[(i + 1).min(on.len() - 1)].load(simd) - above[i].load(simd)) * scale;
                    for (k, sum) in sums.iter_mut().enumerate() {
                        sum[i] = (from_before[k] + grad_ahead * ahead.slopes[0][k] + grad_back * back.slopes[0][k]).into();
                        from_before[k] = grad_ahead * ahead.slopes[1][k] + grad_back * back.slopes[1][k];
                    }
                }
            });
        }
        for (strip, grad_rates) in seam.0.iter().enumerate() {
            let values = self.values.at_seam(axis, strip);
            dispatch!(axis.shape.level, simd => {
                let [ahead, back] = rates(simd, self.law, values.each_ref().map(|pair| &pair[..]), 0);
                let [grad_ahead, grad_back] = grad_rates.map(|grad| grad.load(simd) * scale);
                for (k, sum) in grad_values.0.iter_mut().enumerate() {
                    let slopes = [0, 1].map(|end| grad_ahead * ahead.slopes[end][k] + grad_back * back.slopes[end][k]);
                    add_to_ends(simd, sum.strip_mut(strip), slopes);
                }
            });
        }
        for outlet in &axis.outlets {
            let rates = rates_alike(axis.shape.level, self.law, outlet.closeness, self.values.at(outlet));
            for &(rate, band, slot, weight) in &outlet.terms {
                let grad_rate = scale * weight * [below, on, above][band as usize][slot];
                for (sum, slope) in grad_values.0.iter_mut().zip(rates[rate].1) {
                    sum[outlet.slot] += grad_rate * slope;
                }
            }
        }
        if let Some((carrier, grad_courant)) = self.carrier.as_ref().zip(grad_courant) {
            carrier.pull_back(axis, grad_courant, &mut grad_values.0[0]);
        }
        if self.is_anisotropic && !gradient.is_anisotropic() {
            gradient.set_northward_diffusion(vec![0.0; axis.slots.len()]);
        }
        if matches!(self.law, Law::Transfer) && !gradient.is_transfers() {
            *gradient = Flow::of_rates([(); 4].map(|()| vec![0.0; axis.slots.len()]));
        }
        grad_values.add_to(axis, gradient);
    }
}

/// Builds L, which is linear in the rates; or, given a small change in the values, builds dL from the rates' changes.
///
/// ```text
/// below[i] = -before[i] ahead[i]      above[i] = -after[i] back[i]      on[i] = -below[i] - above[i-1]
/// ```
fn assemble(axis: &Axis, law: Law, values: &Values, change: Option<&Values>, matrix: &mut Tridiagonal) {
    let Tridiagonal { below, on, above, seam } = matrix;
    for strip in 0..axis.shape.strips {
        let (values, change) = (values.strip(axis, strip), change.map(|change| change.strip(axis, strip)));
        let [before, after] = axis.shares.each_ref().map(|sheet| sheet.strip(strip));
        let [below, on, above] = [&mut *below, &mut *on, &mut *above].map(|sheet| sheet.strip_mut(strip));
        dispatch!(axis.shape.level, simd => {
            let mut from_before = f64x8::splat(simd, 0.0);
            for i in 0..on.len() {
                // Each arm has its own call, so that the first is compiled without the slopes.
                let [ahead, back] = match change {
                    None => {
                        let [ahead, back] = rates(simd, law, values, i);
                        [ahead.value, back.value]
                    }
                    Some(change) => {
                        let [ahead, back] = rates(simd, law, values, i);
                        [differential(simd, ahead, change, i), differential(simd, back, change, i)]
                    }
                };
                let (ahead, back) = (ahead * before[i].load(simd), back * after[i].load(simd));
                (below[i], on[i], above[i]) = ((-ahead).into(), (ahead + from_before).into(), (-back).into());
                from_before = back;
            }
        });
    }
    for (strip, across) in seam.0.iter_mut().enumerate() {
        let (values, change) = (values.at_seam(axis, strip), change.map(|change| change.at_seam(axis, strip)));
        dispatch!(axis.shape.level, simd => {
            *across = rates(simd, law, values.each_ref().map(|pair| &pair[..]), 0).map(|rate| match &change {
                Some(change) => differential(simd, rate, change.each_ref().map(|pair| &pair[..]), 0).into(),
                None => rate.value.into(),
            });
        });
    }
    for outlet in &axis.outlets {
        let rates = rates_alike(axis.shape.level, law, outlet.closeness, values.at(outlet));
        let rates = rates.map(|(value, slopes)| match change.map(|change| change.at(outlet)) {
            Some([first, second]) => slopes[0] * first + slopes[1] * second,
            None => value,
        });
        for &(rate, band, slot, weight) in &outlet.terms {
            [&mut *below, &mut *on, &mut *above][band as usize][slot] += weight * rates[rate];
        }
    }
}

/// The change in the rate after the i-th cell, for a small change in the values along its strip.
#[inline(always)]
fn differential<S: Simd>(simd: S, rate: Rate<f64x8<S>>, [_, first, second]: [&[Lanes]; 3], i: usize) -> f64x8<S> {
    let [before, after] = rate.slopes;
    let next = (i + 1).min(first.len() - 1);
    before[0] * first[i].load(simd)
        + before[1] * second[i].load(simd)
        + after[0] * first[next].load(simd)
        + after[1] * second[next].load(simd)
}
