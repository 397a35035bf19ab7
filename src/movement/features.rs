//! Covariates as a model takes them: scaled for a network, or as the basis of a spline and its gradient.
//!
//! Scales and knots come from the whole sea and period, and never from the tags, so they are the same in every fold.
//! A fit keeps them, so that its weights mean the same under another field.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use super::drivers::{Drivers, Input, Scaling};
use super::spline::Spline;
use crate::base::{Problem, Result};
use crate::data::{Covariate, Frame};
use crate::ocean::{Cell, DAYS_PER_MONTH, Domain, Period};

/// The most memory that the columns may take.
const MOST_BYTES: usize = 2_000_000_000;

/// A feature in every cell. Months that are alike share theirs.
pub type FeatureColumn = Arc<[f32]>;

#[derive(Clone, Copy, PartialEq)]
pub enum FeatureKind {
    /// (x - mean) / deviation
    Standardised,
    /// The covariate's range, mapped onto -1 to 1.
    Ranged,
    Sine,
    Cosine,
    /// The spline that is 1 at this knot, less its mean, so that the level of a sum of them is its mean.
    Basis(usize),
    /// The gradient of a knot's spline to the east (0) or north (1), as the nautical miles a day that a unit of
    /// preference gives.
    Slope(usize, usize),
}

#[derive(Clone, Copy, PartialEq)]
pub struct Feature {
    pub input: usize,
    pub kind: FeatureKind,
}

/// How one covariate's values are spread.
#[derive(Clone)]
pub struct CovariateSpread {
    pub scaling: Scaling,
    pub spline: Spline,
}

impl CovariateSpread {
    pub fn new(covariate: &Covariate, input: &Input, drivers: &Drivers, domain: &Domain) -> Result<Self> {
        let period = input.is_cyclic().then_some(12.0);
        if let Some(scaling) = drivers.scaling_of(input) {
            return Ok(Self { scaling: scaling.clone(), spline: Spline::new(scaling.knots.clone(), period) });
        }
        let sorted = covariate.sorted(domain);
        let range = covariate.range(domain);
        if range[0] >= range[1] {
            let name = &input.name;
            let value = range[0];
            let cause =
                format!("the covariate {name} is {value} all over the sea in every month, so it can drive nothing");
            return Err(Problem::new(cause, "Leave that covariate out"));
        }
        let count = drivers.knots_of(input);
        let spline = match period {
            _ if !input.knots.is_empty() => Spline::new(input.knots.clone(), period),
            Some(months) => Spline::new((0..count).map(|i| 1.0 + months * i as f64 / count as f64).collect(), period),
            None => Spline::at_quantiles(&sorted, count, range),
        };
        let mean_of = |of: &dyn Fn(f64) -> f64| sorted.iter().map(|&x| of(x)).sum::<f64>() / sorted.len() as f64;
        let mean = mean_of(&|x| x);
        let deviation = mean_of(&|x| (x - mean).powi(2)).sqrt().max(1e-3 * (range[1] - range[0]));
        let basis_means = (0..count).map(|knot| mean_of(&|x| spline.basis(knot, x))).collect();
        Ok(Self { scaling: Scaling { range, mean, deviation, knots: spline.knots.clone(), basis_means }, spline })
    }

    /// A feature where the covariate is `x`. A slope needs a cell's neighbours, so for one this gives its spline.
    pub fn feature(&self, kind: FeatureKind, x: f64) -> f32 {
        let angle = TAU * (x - 1.0) / 12.0;
        let Scaling { range: [least, most], mean, deviation, basis_means, .. } = &self.scaling;
        (match kind {
            FeatureKind::Standardised => (x - mean) / deviation,
            FeatureKind::Ranged => 2.0 * (x - least) / (most - least) - 1.0,
            FeatureKind::Sine => angle.sin(),
            FeatureKind::Cosine => angle.cos(),
            FeatureKind::Basis(knot) | FeatureKind::Slope(knot, _) => self.spline.basis(knot, x) - basis_means[knot],
        }) as f32
    }
}

/// The features of each distinct month.
#[derive(Clone)]
pub struct DesignMatrix {
    /// By flow and feature.
    pub columns: Vec<Vec<FeatureColumn>>,
    pub flow_of_month: Vec<usize>,
}

pub struct CovariateInputs<'a> {
    pub domain: &'a Domain,
    pub period: Period,
    /// The covariate of each input.
    pub covariates: &'a [Arc<Covariate>],
}

impl DesignMatrix {
    pub fn new(
        features: &[Feature],
        spreads: &[CovariateSpread],
        drivers: &Drivers,
        sea: &CovariateInputs,
    ) -> Result<Self> {
        // Blocks of months count from a January, so that those which divide a year recur.
        let block = |index: usize| {
            let month = sea.period.month(index);
            (month.year() * 12 + i32::from(month.of_year()) - 1) as usize / drivers.block_months
        };
        // A covariate's frames during a month's block, or just one if they are all the same.
        let frames = |covariate: &Covariate, month: usize| {
            let months = (0..sea.period.len()).filter(|&other| block(other) == block(month));
            let mut frames: Vec<usize> = months.map(|other| covariate.frame_of_month[other]).collect();
            frames.truncate(if frames.iter().all(|&frame| frame == frames[0]) { 1 } else { usize::MAX });
            frames
        };
        let build = |&Feature { input, kind }: &Feature, frames: &[usize]| {
            let of_frame = |&i: &usize| column(&sea.covariates[input].frames[i], &spreads[input], kind, sea.domain);
            over_blocks(&frames.iter().map(of_frame).collect::<Vec<_>>(), drivers.block_cells, sea.domain)
        };
        let mut flows = BTreeMap::new();
        let mut built = BTreeMap::new();
        let mut design = Self { columns: vec![], flow_of_month: vec![] };
        for month in 0..sea.period.len() {
            let by_input: Vec<Vec<usize>> = sea.covariates.iter().map(|covariate| frames(covariate, month)).collect();
            let flow = *flows.entry(by_input.clone()).or_insert(design.columns.len());
            design.flow_of_month.push(flow);
            if flow == design.columns.len() {
                let column = |(i, feature): (usize, &Feature)| {
                    let frames = &by_input[feature.input];
                    FeatureColumn::clone(built.entry((i, frames.clone())).or_insert_with(|| build(feature, frames)))
                };
                design.columns.push(features.iter().enumerate().map(column).collect());
            }
            if built.len() * sea.domain.grid.len() * size_of::<f32>() > MOST_BYTES {
                let remedy = "Use larger cells, longer blocks of months, or fewer covariates or knots";
                return Err(Problem::new("the covariates need over 2 GB", remedy));
            }
        }
        Ok(design)
    }
}

/// A feature in every cell of one frame, with 0 on land.
fn column(frame: &Frame, spread: &CovariateSpread, kind: FeatureKind, domain: &Domain) -> Vec<f32> {
    let grid = &domain.grid;
    let plain: Vec<f32> = frame.values.iter().map(|&x| spread.feature(kind, x.into())).collect();
    let slope = |cell: Cell, axis: usize| {
        let over_a_cell = match (&frame.slopes, kind) {
            (Some(slopes), FeatureKind::Slope(knot, _)) => {
                spread.spline.slope(knot, frame.values[cell.0].into()) * f64::from(slopes[axis][cell.0])
            }
            _ => {
                let ([before, after], per) = grid.difference(cell, axis, |beside| domain.is_water(beside));
                per * f64::from(plain[after.0] - plain[before.0])
            }
        };
        (over_a_cell / [grid.dx(grid.column_and_row(cell).1), grid.dy()][axis] / DAYS_PER_MONTH) as f32
    };
    let at_sea = |cell: Cell| if let FeatureKind::Slope(_, axis) = kind { slope(cell, axis) } else { plain[cell.0] };
    grid.cells().map(|cell| if domain.is_water(cell) { at_sea(cell) } else { 0.0 }).collect()
}

/// The mean over some months, and over the water of each square of so many cells.
fn over_blocks(months: &[Vec<f32>], size: usize, domain: &Domain) -> FeatureColumn {
    if let ([month], 1) = (months, size) {
        return month[..].into();
    }
    let grid = &domain.grid;
    let mut sums = vec![(0.0, 0.0f64); grid.len()];
    let block = |cell| {
        let (column, row) = grid.column_and_row(cell);
        grid.cell(column - column % size, row - row % size).0
    };
    for (cell, _) in domain.water() {
        let (sum, count) = &mut sums[block(cell)];
        *sum += months.iter().map(|month| f64::from(month[cell.0])).sum::<f64>();
        *count += months.len() as f64;
    }
    grid.cells().map(|cell| sums[block(cell)]).map(|(sum, count)| (sum / count.max(1.0)) as f32).collect()
}
