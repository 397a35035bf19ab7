//! Reads rasters at a distribution: at its mean, or as their mean over it.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use crate::likelihood::individual::aligned::{Aligned, LANES};
use crate::likelihood::individual::gaussian::Gaussian;
use crate::likelihood::individual::normal::density_and_below;
use crate::ocean::{CellWeight, Grid};

/// Local interpolation blurs the sides of a cell by about this deviation, in cells, so a cloud is blurred alike.
const BLUR: f64 = 0.13;
/// The deviations beyond which a cloud has nothing.
const REACH: f64 = 6.5;

/// What a raster has beyond the grid.
#[derive(Clone, Copy, PartialEq)]
pub enum Beyond {
    TheEdge,
    Nothing,
}

/// A cloud's share of a run of columns or rows, each with its slopes by the mean and by the variance. The share of
/// cell i is Φ(z[i+1]) - Φ(z[i]), where z[i] = (i - mean)/deviation.
pub struct MarginalShares {
    first: usize,
    shares: Vec<[f64; 3]>,
}

pub enum Probe {
    Point(Vec<CellWeight>),
    /// The cloud's tilt is left out, so that the shares of its columns and of its rows multiply.
    Cloud {
        columns: usize,
        across: MarginalShares,
        up: MarginalShares,
    },
}

impl MarginalShares {
    fn new(mean: f64, variance: f64, cells: usize, beyond: Beyond) -> Self {
        let deviation = (variance + BLUR * BLUR).sqrt();
        let [first, last] = [-REACH, REACH].map(|reach| ((mean + reach * deviation) as usize).min(cells - 1));
        // Φ at each line between cells, with its slopes.
        let mut below = vec![[0.0; 3]; (last - first + 2).next_multiple_of(LANES)];
        dispatch!(Level::new(), simd => {
            let mut lines = f64x8::load_array(simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]) + first as f64;
            for below in below.as_chunks_mut::<LANES>().0 {
                let z = (lines - mean) * (1.0 / deviation);
                let [density, share] = density_and_below(z);
                let by_mean = density * (-1.0 / deviation);
                let (share, by_variance, by_mean) = (share.to_array(), (by_mean * z * (0.5 / deviation)).to_array(), by_mean.to_array());
                for lane in 0..LANES {
                    below[lane] = [share[lane], by_mean[lane], by_variance[lane]];
                }
                lines += LANES as f64;
            }
        });
        if beyond == Beyond::TheEdge {
            (below[0], below[last - first + 1]) = ([0.0; 3], [1.0, 0.0, 0.0]);
        }
        for i in 0..=last - first {
            below[i] = [below[i + 1][0] - below[i][0], below[i + 1][1] - below[i][1], below[i + 1][2] - below[i][2]];
        }
        below.truncate(last - first + 1);
        Self { first, shares: below }
    }

    /// The shares of the columns of a ring, round which the cloud may reach.
    fn round_ring(mean: f64, variance: f64, cells: usize) -> Self {
        // The ring is laid out five times, with the mean in the middle one.
        let mean = mean.rem_euclid(cells as f64) + 2.0 * cells as f64;
        let unrolled = Self::new(mean, variance, 5 * cells, Beyond::TheEdge);
        let first = unrolled.first % cells;
        if first + unrolled.shares.len() <= cells {
            return Self { first, ..unrolled };
        }
        let mut shares = vec![[0.0; 3]; cells];
        (first..).zip(&unrolled.shares).for_each(|(column, share)| add_scaled(&mut shares[column % cells], 1.0, share));
        Self { first: 0, shares }
    }
}

/// What a probe reads, with its slopes by the mean east and north, and then by the variance east and north.
#[derive(Clone, Copy)]
pub struct Reading<const N: usize> {
    pub values: [f64; N],
    slopes: [[f64; N]; 4],
}

impl<const N: usize> Reading<N> {
    pub const ZERO: Self = Self { values: [0.0; N], slopes: [[0.0; N]; 4] };

    /// From the gradient with respect to the values, that with respect to the distribution.
    pub fn pull_back(&self, grad: &[f64; N]) -> Gaussian {
        let slope = |k: usize| dot(grad, &self.slopes[k]);
        Gaussian::new([slope(0), slope(1)], [slope(2), slope(3)])
    }
}

/// For W vectors of numbers side by side, their sums down a cloud's rows, weighted by each row's share and by its two
/// slopes. `raster` begins at their place in the first row, and rows are `stride` apart.
#[inline(always)]
fn add_up_rows<S: Simd, const W: usize>(
    simd: S,
    up: &MarginalShares,
    raster: &[f64],
    stride: usize,
    sums: &mut [[[f64; LANES]; 3]],
) {
    let mut totals = [[f64x8::splat(simd, 0.0); 3]; W];
    for (row, weights) in up.shares.iter().enumerate() {
        let vectors = &raster[row * stride..].as_chunks().0[..W];
        for i in 0..W {
            for k in 0..3 {
                totals[i][k] = f64x8::load_array(simd, vectors[i]).mul_add(weights[k], totals[i][k]);
            }
        }
    }
    for i in 0..W {
        for k in 0..3 {
            sums[i][k] = totals[i][k].to_array();
        }
    }
}

#[inline(always)]
fn add_scaled<const N: usize>(sums: &mut [f64; N], scale: f64, values: &[f64; N]) {
    for k in 0..N {
        sums[k] += scale * values[k];
    }
}

#[inline(always)]
fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Probe {
    pub fn point(grid: &Grid, position: &Gaussian) -> Self {
        Self::Point(grid.shares(position.mean, 1.0))
    }

    pub fn cloud(grid: &Grid, position: &Gaussian, beyond: Beyond) -> Self {
        let margin =
            |axis: usize, cells| MarginalShares::new(position.mean[axis], position.variances()[axis], cells, beyond);
        let across = match grid.wraps() {
            true => MarginalShares::round_ring(position.mean[0], position.variances()[0], grid.columns),
            false => margin(0, grid.columns),
        };
        Self::Cloud { columns: grid.columns, across, up: margin(1, grid.rows) }
    }

    /// The sum over cells of weight × raster. A cloud's weight is its share of the column times its share of the row.
    /// N must divide eight.
    pub fn read<const N: usize>(&self, raster: &[[f64; N]]) -> Reading<N> {
        let mut reading = Reading::ZERO;
        let Reading { values, slopes: [east, north, wider, taller] } = &mut reading;
        let (columns, across, up) = match self {
            Self::Cloud { columns, across, up } => (columns, across, up),
            Self::Point(shares) => {
                for CellWeight { cell, weight, slope } in shares {
                    add_scaled(values, *weight, &raster[cell.0]);
                    add_scaled(east, slope[0], &raster[cell.0]);
                    add_scaled(north, slope[1], &raster[cell.0]);
                }
                return reading;
            }
        };
        let raster = raster[up.first * columns + across.first..].as_flattened();
        let (stride, length) = (columns * N, across.shares.len() * N);
        let mut sums = vec![[[0.0; LANES]; 3]; length.div_ceil(LANES)];
        dispatch!(Level::new(), simd => {
            let mut done = 0;
            while (done + 4) * LANES <= length {
                add_up_rows::<_, 4>(simd, up, &raster[done * LANES..], stride, &mut sums[done..]);
                done += 4;
            }
            while (done + 1) * LANES <= length {
                add_up_rows::<_, 1>(simd, up, &raster[done * LANES..], stride, &mut sums[done..]);
                done += 1;
            }
            for i in done * LANES..length {
                for (row, weights) in up.shares.iter().enumerate() {
                    (0..3).for_each(|k| sums[done][k][i % LANES] += weights[k] * raster[row * stride + i]);
                }
            }
            let mut totals = [[0.0; N]; 5];
            for (column, &[share, by_mean, by_variance]) in across.shares.iter().enumerate() {
                let (sums, at) = (&sums[column * N / LANES], column % (LANES / N));
                for (total, (weight, k)) in [(share, 0), (by_mean, 0), (share, 1), (by_variance, 0), (share, 2)].into_iter().enumerate() {
                    add_scaled(&mut totals[total], weight, &sums[k].as_chunks().0[at]);
                }
            }
            [*values, *east, *north, *wider, *taller] = totals;
        });
        reading
    }

    /// The adjoint of [`Self::read`] for the raster: grad_raster += weight grad.
    pub fn pull_back<const N: usize>(&self, grad: &[f64; N], grad_raster: &mut [[f64; N]]) {
        match self {
            Self::Point(shares) => {
                shares.iter().for_each(|share| add_scaled(&mut grad_raster[share.cell.0], share.weight, grad));
            }
            Self::Cloud { columns, across, up } => {
                let mut of_row = Aligned::zeros(across.shares.len() * N);
                for (sums, share) in of_row.as_chunks_mut().0.iter_mut().zip(&across.shares) {
                    add_scaled(sums, share[0], grad);
                }
                let (whole, rest) = of_row.as_chunks::<LANES>();
                dispatch!(Level::new(), simd => {
                    for (row, &[share, ..]) in (up.first..).zip(&up.shares) {
                        let sums = grad_raster[row * columns + across.first..][..across.shares.len()].as_flattened_mut();
                        let (sums, last) = sums.as_chunks_mut();
                        for (sums, &values) in sums.iter_mut().zip(whole) {
                            *sums = f64x8::load_array(simd, values).mul_add(share, f64x8::load_array(simd, *sums)).to_array();
                        }
                        last.iter_mut().zip(rest).for_each(|(sum, value)| *sum += share * value);
                    }
                });
            }
        }
    }

    /// Adds an amount to the cells, shared by their weights.
    pub fn scatter(&self, amount: f64, cells: &mut [f64]) {
        match self {
            Self::Point(shares) => shares.iter().for_each(|share| cells[share.cell.0] += amount * share.weight),
            Self::Cloud { columns, across, up } => {
                for (row, of_row) in (up.first..).zip(&up.shares) {
                    let cells = cells[row * columns + across.first..].iter_mut().zip(&across.shares);
                    cells.for_each(|(cell, share)| *cell += amount * of_row[0] * share[0]);
                }
            }
        }
    }
}
