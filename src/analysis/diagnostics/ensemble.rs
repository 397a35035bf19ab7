//! The starts of a network taken together: their mean movement, and where they disagree.

use crate::analysis::estimate::Fit;
use crate::base::{Problem, Result};
use crate::data::Survey;
use crate::model::{MovementModel, Setup};
use crate::ocean::{Component, Flow};

/// The starts' mean and deviation, for each of a prediction's flows.
pub struct Ensemble {
    pub members: usize,
    /// The mean of u and v, and the geometric mean of D.
    pub mean: Vec<Flow>,
    /// The deviations of u, v and log D among the starts.
    pub deviation: Vec<Flow>,
}

impl Ensemble {
    pub fn new(setup: &Setup, survey: &Survey, fit: &Fit) -> Result<Self> {
        let members = fit.ensemble(setup);
        let none = || Problem::new("there is no ensemble", "Fit a network from two or more starts");
        let mut movement = Some(MovementModel::of(setup, survey)?).filter(|_| members.len() > 1).ok_or_else(none)?;
        let (mut mean, mut deviation) = (Vec::new(), Vec::new());
        // Welford's running sums, so that the members' flows need not all be held.
        for (seen, table) in (1..).zip(&members) {
            let flows = movement.set(table);
            mean.resize(flows.len(), Flow::zero(setup.domain.grid.len()));
            deviation.resize(flows.len(), Flow::zero(setup.domain.grid.len()));
            for (k, part) in (0..flows.len()).flat_map(|k| Component::ALL.map(|part| (k, part))) {
                let sums = mean[k][part].iter_mut().zip(&mut deviation[k][part]);
                for ((mean, squares), &value) in sums.zip(&flows[k][part]) {
                    let value = if part == Component::D { value.ln() } else { value };
                    let step = value - *mean;
                    *mean += step / f64::from(seen);
                    *squares += step * (value - *mean);
                }
            }
        }
        mean.iter_mut().for_each(|flow| flow[Component::D].iter_mut().for_each(|log| *log = log.exp()));
        let squares = deviation.iter_mut().flat_map(|flow| flow.channels_mut()).flatten();
        squares.for_each(|squares| *squares = (*squares / (members.len() - 1) as f64).sqrt());
        Ok(Self { members: members.len(), mean, deviation })
    }
}
