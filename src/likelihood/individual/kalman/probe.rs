//! Reads rasters at a distribution: at its mean, or as their mean over it.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use fearless_simd::{Level, dispatch};

use crate::likelihood::individual::gaussian::Gaussian;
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
        let below = |line: usize| match (line as f64 - mean) / deviation {
            _ if beyond == Beyond::TheEdge && (line == first || line > last) => [f64::from(line > last), 0.0, 0.0],
            z => {
                let slope = -(-0.5 * z * z).exp() / (TAU.sqrt() * deviation);
                [0.5 * libm::erfc(-z * FRAC_1_SQRT_2), slope, 0.5 * slope * z / deviation]
            }
        };
        let mut lower = below(first);
        let share = |cell: usize| {
            let upper = below(cell + 1);
            let before = std::mem::replace(&mut lower, upper);
            [0, 1, 2].map(|k| upper[k] - before[k])
        };
        Self { first, shares: (first..=last).map(share).collect() }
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

    /// From the gradient with respect to each share, that with respect to the mean and to the variance.
    fn pull_back(&self, grad_shares: &[f64]) -> [f64; 2] {
        [1, 2].map(|k| self.shares.iter().zip(grad_shares).map(|(share, grad)| share[k] * grad).sum())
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
    pub fn read<const N: usize>(&self, raster: &[[f64; N]]) -> [f64; N] {
        let mut mean = [0.0; N];
        match self {
            Self::Point(shares) => {
                shares.iter().for_each(|share| add_scaled(&mut mean, share.weight, &raster[share.cell.0]))
            }
            Self::Cloud { columns, across, up } => dispatch!(Level::new(), _ => {
                for (row, of_row) in (up.first..).zip(&up.shares) {
                    let mut sum = [0.0; N];
                    for (share, values) in across.shares.iter().zip(&raster[row * columns + across.first..]) {
                        add_scaled(&mut sum, share[0], values);
                    }
                    add_scaled(&mut mean, of_row[0], &sum);
                }
            }),
        }
        mean
    }

    /// The adjoint of [`Self::read`]: grad_raster += weight grad, and grad_weight = grad·raster, from which it returns
    /// the gradient with respect to the distribution.
    pub fn pull_back<const N: usize>(
        &self,
        raster: &[[f64; N]],
        grad: &[f64; N],
        grad_raster: &mut [[f64; N]],
    ) -> Gaussian {
        match self {
            Self::Point(shares) => {
                let mut mean = [0.0; 2];
                for share in shares {
                    add_scaled(&mut grad_raster[share.cell.0], share.weight, grad);
                    add_scaled(&mut mean, dot(grad, &raster[share.cell.0]), &share.slope);
                }
                Gaussian::new(mean, [0.0; 2])
            }
            Self::Cloud { columns, across, up } => {
                let mut of_columns = vec![[0.0; N]; across.shares.len()];
                let mut grad_rows = Vec::with_capacity(up.shares.len());
                dispatch!(Level::new(), _ => {
                    for (row, of_row) in (up.first..).zip(&up.shares) {
                        let mut sum = [0.0; N];
                        let start = row * columns + across.first;
                        let cells = raster[start..].iter().zip(&mut grad_raster[start..]);
                        for ((share, of_column), (values, slopes)) in across.shares.iter().zip(&mut of_columns).zip(cells) {
                            add_scaled(&mut sum, share[0], values);
                            add_scaled(of_column, of_row[0], values);
                            add_scaled(slopes, share[0] * of_row[0], grad);
                        }
                        grad_rows.push(dot(grad, &sum));
                    }
                });
                let grad_columns: Vec<f64> = of_columns.iter().map(|sums| dot(grad, sums)).collect();
                let (x, y) = (across.pull_back(&grad_columns), up.pull_back(&grad_rows));
                Gaussian::new([x[0], y[0]], [x[1], y[1]])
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
