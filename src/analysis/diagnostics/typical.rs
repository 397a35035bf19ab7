//! How the tagged fish move on the whole: the drift and the diffusion, averaged over where the model puts them.
//!
//! ```text
//! ū = Σ N u / Σ N,    v̄ = Σ N v / Σ N,    ln D̄ = Σ N ln D / Σ N       over the months and cells
//! ```
//!
//! N is the tags at liberty, less any residents. It is held as it is while the errors are found, so the intervals are
//! of the movement in those places, by the delta method.

use ndarray::Array2;

use crate::analysis::errors::uncertainty_of;
use crate::analysis::estimate::{Fit, FreeParameters};
use crate::base::Result;
use crate::model::{MovementModel, Parameters, Prediction};
use crate::movement::Movement;
use crate::ocean::{Component, Flow, Season};

/// A vector's direction is chosen from the data, so to tell it from zero takes a test in two dimensions. This is the
/// ratio of the reaches, at 95%: √χ²(2) over √χ²(1).
const IN_TWO_DIMENSIONS: f64 = 1.249;

/// A parameter on its bound has no error. A mean has no interval if more than this share of it rests on such.
const MOST_ON_BOUNDS: f64 = 0.02;

pub struct Drift {
    /// The season, where the movement has more than one.
    pub season: Option<Season>,
    /// ū and v̄, in the geometry's unit of speed.
    pub velocity: [f64; 2],
    /// Half the width of the 95% interval of the velocity along its own direction.
    pub reach: Option<f64>,
}

impl Drift {
    pub fn speed(&self) -> f64 {
        self.velocity[0].hypot(self.velocity[1])
    }

    pub fn is_distinct_from_none(&self) -> bool {
        self.reach.is_some_and(|reach| self.speed() > IN_TWO_DIMENSIONS * reach)
    }
}

pub struct TypicalMovement {
    pub drifts: Vec<Drift>,
    /// D̄, with its 95% interval. Where D differs to the north, it is the mean of the two.
    pub diffusion: (f64, Option<[f64; 2]>),
}

impl TypicalMovement {
    /// `prediction` is of all the releases, at the estimates of `fit`.
    pub fn new(prediction: &Prediction, fit: &Fit) -> Result<Self> {
        let Prediction { setup, survey, .. } = prediction;
        let is_seasonal = setup.movement == Movement::Regions && setup.seasons.len() > 1;
        let groups = if is_seasonal { setup.seasons.len() } else { 1 };
        let mut tags = Array2::<f64>::zeros((prediction.flows.len(), setup.domain.grid.len()));
        let mut group_of = vec![0; tags.nrows()];
        for (i, month) in setup.period.months().enumerate() {
            let flow = prediction.flow_of_month[i];
            group_of[flow] = if is_seasonal { setup.seasons.of(month).index() } else { 0 };
            for (cell, _) in setup.domain.water() {
                let residents = prediction.residents.as_ref().map_or(0.0, |months| months[[i, cell.0]]);
                tags[[flow, cell.0]] += f64::from(prediction.density[[i, cell.0]] - residents).max(0.0);
            }
        }
        survey.fixes().for_each(|(month, cell)| tags[[prediction.flow_of_month[month], cell.0]] += 1.0);
        let mut totals = vec![0.0; groups];
        tags.outer_iter().zip(&group_of).for_each(|(cells, &group)| totals[group] += cells.sum());
        let whole: f64 = totals.iter().sum();
        // ū and v̄ of each group in turn, and then ln D̄.
        let means = |flows: &[Flow]| {
            let mut sums = vec![0.0; 2 * groups + 1];
            for ((i, cell), &count) in tags.indexed_iter().filter(|(_, count)| **count > 1e-9 * whole) {
                let (flow, group) = (&flows[i], group_of[i]);
                sums[2 * group] += count / totals[group] * flow[Component::U][cell];
                sums[2 * group + 1] += count / totals[group] * flow[Component::V][cell];
                sums[2 * groups] += count / whole
                    * ((flow[Component::D][cell] + flow.northward_diffusion()[cell]) / 2.0).max(1e-9).ln();
            }
            sums
        };
        let best = means(&prediction.flows);

        const STEP: f64 = 1e-5;
        let table = fit.parameters(setup);
        let uncertainty = uncertainty_of(setup, survey, fit)?;
        let free = FreeParameters::new(setup, survey, &table);
        let point = free.x(&table);
        let mut movement = MovementModel::of(setup, survey)?;
        let mut nudged = |i: usize| {
            let mut x = point.clone();
            x[i] += STEP;
            let table: Parameters = free.table(&x);
            means(movement.set(&table))
        };
        let unmoved = means(MovementModel::of(setup, survey)?.set(&free.table(&point)));
        let nudges: Vec<Vec<f64>> =
            if uncertainty.is_some() { (0..point.len()).map(&mut nudged).collect() } else { vec![] };
        let reach = |value: &dyn Fn(&[f64]) -> f64| {
            let mut gradient: Vec<f64> = nudges.iter().map(|sums| (value(sums) - value(&unmoved)) / STEP).collect();
            let on_bounds = gradient.iter_mut().enumerate().filter(|(i, _)| free.is_on_bound(&point, *i));
            if on_bounds.map(|(_, slope)| std::mem::take(slope).abs()).sum::<f64>() > MOST_ON_BOUNDS {
                return None;
            }
            Some(uncertainty.as_ref()?.margin_of(&gradient)?.reach()).filter(|reach| reach.is_finite())
        };
        let drift = |group: usize| {
            let velocity @ [u, v] = [best[2 * group], best[2 * group + 1]];
            let along = |sums: &[f64]| (u * sums[2 * group] + v * sums[2 * group + 1]) / u.hypot(v).max(1e-300);
            Drift { season: is_seasonal.then(|| Season::from_index(group)), velocity, reach: reach(&along) }
        };
        let log_d = best[2 * groups];
        let interval = reach(&|sums| sums[2 * groups])
            .filter(|reach| *reach < 20.0)
            .map(|reach| [log_d - reach, log_d + reach].map(f64::exp));
        Ok(Self {
            drifts: (0..groups).filter(|&group| totals[group] > 0.0).map(drift).collect(),
            diffusion: (log_d.exp(), interval),
        })
    }
}
