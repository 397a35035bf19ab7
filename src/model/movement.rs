//! From a table of parameters to each month's flow, and back:
//!
//! ```text
//! flow = background(own, strengths)      own = regional(patches), or driven(coefficients)
//! ```

use ndarray::Array2;

use super::parameters::{Derivative, Parameters, Quantity};
use super::setup::Setup;
use crate::base::Result;
use crate::data::Survey;
use crate::movement::{
    BackgroundFlows, Coefficients, CovariateInputs, CovariateMovement, CovariateSpread, Movement, RegionalMovement,
    Strengths,
};
use crate::ocean::Flow;

/// How the fish move of themselves, before any background is added.
#[derive(Clone)]
enum OwnMovement {
    Regional(RegionalMovement),
    Driven(Box<CovariateMovement>),
}

#[derive(Clone)]
pub struct MovementModel {
    own_movement: OwnMovement,
    background: Option<BackgroundFlows>,
    pub flow_of_month: Vec<usize>,
    /// The flows as they were last set: the fish's own, and the whole of them with any background.
    own: Vec<Flow>,
    whole: Vec<Flow>,
}

/// The movement that a setup's covariates drive, if they do.
pub fn driven(setup: &Setup, survey: &Survey) -> Result<Option<CovariateMovement>> {
    // Weights mean what they do on the months that the covariates were scaled on.
    let period = survey.repeats.as_ref().map_or(setup.period, |repeats| repeats.period);
    let sea = CovariateInputs { domain: &setup.domain, period, covariates: &survey.covariates[..setup.inputs().len()] };
    setup.movement.is_driven().then(|| CovariateMovement::new(setup.movement_spec(), &setup.drivers, &sea)).transpose()
}

impl Setup {
    /// The setup with the knots and scales that its covariates now give, as a fit keeps them.
    pub fn scaled_on(&self, survey: &Survey) -> Result<Self> {
        let mut scaled = self.clone();
        scaled.drivers.forget_scalings();
        for (i, covariate) in survey.covariates[..self.inputs().len()].iter().enumerate() {
            let spread = CovariateSpread::new(covariate, &scaled.drivers.inputs[i], &scaled.drivers, &self.domain)?;
            scaled.drivers.inputs[i].scaling = Some(spread.scaling);
        }
        Ok(scaled)
    }
}

/// Visits each of a table's extras that is a background strength, by its index, with its place among `strengths`.
fn each_strength(table: &Parameters, strengths: &mut Strengths, mut visit: impl FnMut(usize, &mut f64)) {
    for (i, (key, _)) in table.extras.iter().enumerate() {
        match key.name.spec().derivative {
            Derivative::Background(_, of_kind) => {
                let earlier = table.extras[..i].iter().filter(|(other, _)| other.name == key.name).count();
                visit(i, &mut of_kind(strengths)[earlier]);
            }
            Derivative::Level(_)
            | Derivative::Weight
            | Derivative::VitalRates
            | Derivative::FixError
            | Derivative::Daylight(_) => {}
        }
    }
}

fn strengths(table: &Parameters) -> Strengths {
    let regions = table.extras.iter().filter(|(key, _)| key.name == Quantity::DyRatio).count();
    let mut strengths = Strengths { ratios: vec![0.0; regions], ..Strengths::default() };
    each_strength(table, &mut strengths, |i, strength| *strength = table.extras[i].1);
    strengths
}

impl MovementModel {
    pub fn new(driven: Option<CovariateMovement>, setup: &Setup, survey: &Survey) -> Result<Self> {
        // Each month's index in the covariates, whose months a survey may repeat.
        let field_months: Vec<usize> =
            survey.repeats.as_ref().map_or_else(|| (0..setup.period.len()).collect(), |repeats| repeats.months.clone());
        let own_flows = match &driven {
            Some(driven) => driven.flow_of_month().iter().max().map_or(0, |last| last + 1),
            None => setup.seasons.len(),
        };
        let mut flow_of_month: Vec<usize> = match &driven {
            Some(driven) => field_months.iter().map(|&month| driven.flow_of_month()[month]).collect(),
            // Every season has the same flow then, and months that share one can be taken together.
            None if setup.movement == Movement::Uniform => vec![0; setup.period.len()],
            None => setup.period.months().map(|month| setup.seasons.of(month).index()).collect(),
        };
        let domain = &setup.domain;
        let own_movement = match driven {
            Some(driven) => OwnMovement::Driven(driven.into()),
            None => OwnMovement::Regional(RegionalMovement::new(domain)),
        };
        let settings = &setup.refinements.background;
        let fields = &survey.covariates[setup.inputs().len()..][..settings.fields().count()];
        let background = (setup.refinements.is_anisotropic || !fields.is_empty()).then(|| {
            let regions: Vec<_> = setup.extras().iter().filter_map(|extra| extra.key.region).collect();
            let ratio = |cell| domain.regions.get(cell).and_then(|region| regions.binary_search(&region).ok());
            let ratio_of = domain.grid.cells().map(|cell| ratio(cell).unwrap_or(0)).collect();
            BackgroundFlows::new(settings, fields, domain, ratio_of, own_flows, &mut flow_of_month, &field_months)
        });
        Ok(Self { own_movement, background: background.transpose()?, flow_of_month, own: vec![], whole: vec![] })
    }

    pub fn of(setup: &Setup, survey: &Survey) -> Result<Self> {
        Self::new(driven(setup, survey)?, setup, survey)
    }

    pub fn set(&mut self, table: &Parameters) -> &[Flow] {
        // One at a time, so that each takes the memory of an old one, and none goes back to the system.
        let replace = |flows: &mut Vec<Flow>, (i, flow): (usize, Flow)| match flows.get_mut(i) {
            Some(old) => *old = flow,
            None => flows.push(flow),
        };
        match &self.own_movement {
            OwnMovement::Regional(regional) => self.own = regional.flows(&table.patches()),
            OwnMovement::Driven(driven) => {
                driven.flows(&table.coefficients()).enumerate().for_each(|flow| replace(&mut self.own, flow))
            }
        }
        if let Some(background) = &self.background {
            let at = strengths(table);
            for (i, own) in background.own_flows().enumerate() {
                replace(&mut self.whole, (i, background.flow(i, &self.own[own], &at)));
            }
        }
        self.flows()
    }

    pub fn flows(&self) -> &[Flow] {
        if self.background.is_some() { &self.whole } else { &self.own }
    }

    /// The index of the fish's own flow that a flow is made from.
    fn own_flow(&self, index: usize) -> usize {
        self.background.as_ref().map_or(index, |background| background.own_flow(index))
    }

    /// The habitat preference by flow and cell, if the movement has one.
    pub fn preferences(&self, table: &Parameters) -> Option<Array2<f64>> {
        let OwnMovement::Driven(driven) = &self.own_movement else { return None };
        let own = driven.preferences(&table.coefficients())?;
        let Some(background) = &self.background else { return Some(own) };
        Some(own.select(ndarray::Axis(0), &background.own_flows().collect::<Vec<_>>()))
    }

    /// Hands `work` somewhere to put gradients with respect to the flows, and gives `gradient` what they imply.
    ///
    /// ```text
    /// grad_flow → background → grad_own and grad_strengths
    /// grad_own → regional or driven → grad_patches or grad_coefficients
    /// ```
    pub fn pull_back<T>(
        &self,
        table: &Parameters,
        gradient: &mut Parameters,
        work: impl FnOnce(&mut dyn FnMut(usize, Flow)) -> T,
    ) -> T {
        let coefficients = table.coefficients();
        let strengths = strengths(table);
        let mut grad_patches = vec![[0.0; 3]; table.movement.len()];
        let mut grad_coefficients = Coefficients { levels: [0.0; 3], weights: vec![0.0; coefficients.weights.len()] };
        let mut grad_strengths = Strengths { ratios: vec![0.0; strengths.ratios.len()], ..Strengths::default() };
        let result = work(&mut |index, grad_flow| {
            let own = self.own_flow(index);
            let grad_own = match &self.background {
                Some(background) => {
                    background.pull_back(index, (&self.own[own], &strengths), grad_flow, &mut grad_strengths)
                }
                None => grad_flow,
            };
            match &self.own_movement {
                OwnMovement::Regional(regional) => regional.pull_back(own, &grad_own, &mut grad_patches),
                OwnMovement::Driven(driven) => {
                    driven.pull_back(&coefficients, own, &self.own[own], grad_own, &mut grad_coefficients);
                    // The first patch holds the levels.
                    grad_patches[0] = grad_coefficients.levels;
                }
            }
        });
        gradient.movement.iter_mut().zip(grad_patches).for_each(|(patch, grad)| [patch.u, patch.v, patch.d] = grad);
        gradient.weights = grad_coefficients.weights;
        each_strength(table, &mut grad_strengths, |i, slope| gradient.extras[i].1 += *slope);
        result
    }

    /// The change in each flow, by its index, for a small change in the table.
    ///
    /// ```text
    /// δpatches or δcoefficients → regional or driven → δown
    /// δown and δstrengths → background → δflow
    /// ```
    pub fn push_forward<'a>(
        &'a self,
        table: &Parameters,
        change: &Parameters,
    ) -> Box<dyn Fn(usize) -> Option<Flow> + Sync + 'a> {
        let coefficients = table.coefficients();
        let at = strengths(table);
        let delta_patches = change.patches();
        let delta_coefficients = change.coefficients();
        let delta_strengths = strengths(change);
        Box::new(move |index| {
            let own = self.own_flow(index);
            let delta_own = match &self.own_movement {
                OwnMovement::Regional(regional) => regional.push_forward(&delta_patches, own),
                OwnMovement::Driven(driven) => {
                    driven.push_forward(&coefficients, own, &self.own[own], &delta_coefficients)
                }
            };
            let Some(background) = &self.background else { return delta_own };
            background.push_forward(index, (&self.own[own], &at), delta_own, &delta_strengths)
        })
    }
}
