//! From a table of parameters to each month's flow, and back: the fish's own movement, and any background.

use ndarray::Array2;

use super::parameters::{Derivative, Parameters, Quantity};
use super::setup::Setup;
use crate::base::Result;
use crate::data::Survey;
use crate::movement::{
    BackgroundFlows, Coefficients, CovariateInputs, CovariateMovement, CovariateSpread, RegionalMovement, Strengths,
};
use crate::ocean::Flow;

#[derive(Clone)]
enum OwnMovement {
    Patchwork(RegionalMovement),
    Driven(Box<CovariateMovement>),
}

#[derive(Clone)]
pub struct MovementModel {
    mover: OwnMovement,
    ambient: Option<BackgroundFlows>,
    pub flow_of_month: Vec<usize>,
    /// As they were last set: the fish's own, and with any background.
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
    /// With the knots and scales that its covariates now give, as a fit keeps them.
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

/// Visits each of a table's extras that is a strength of the background, by its index, with its place among `strengths`.
fn each_strength(table: &Parameters, strengths: &mut Strengths, mut visit: impl FnMut(usize, &mut f64)) {
    for (i, (key, _)) in table.extras.iter().enumerate() {
        match key.name.spec().derivative {
            Derivative::Background(_, of_kind) => {
                let earlier = table.extras[..i].iter().filter(|(other, _)| other.name == key.name).count();
                visit(i, &mut of_kind(strengths)[earlier]);
            }
            Derivative::Level(_) | Derivative::Weight | Derivative::VitalRates | Derivative::FixError => {}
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
        let real: Vec<usize> =
            survey.repeats.as_ref().map_or_else(|| (0..setup.period.len()).collect(), |repeats| repeats.months.clone());
        let (own_flows, mut flow_of_month, mover): (_, Vec<usize>, _) = match driven {
            Some(driven) => (
                driven.flow_of_month().iter().max().map_or(0, |last| last + 1),
                real.iter().map(|&month| driven.flow_of_month()[month]).collect(),
                OwnMovement::Driven(driven.into()),
            ),
            None => (
                setup.seasons.len(),
                setup.period.months().map(|month| setup.seasons.of(month).index()).collect(),
                OwnMovement::Patchwork(RegionalMovement::new(&setup.domain)),
            ),
        };
        let (domain, background) = (&setup.domain, &setup.refinements.background);
        let fields = &survey.covariates[setup.inputs().len()..][..background.fields().count()];
        let ambient = (setup.refinements.is_anisotropic || !fields.is_empty()).then(|| {
            let regions: Vec<_> = setup.extras().iter().filter_map(|extra| extra.key.region).collect();
            let ratio_of = domain
                .grid
                .cells()
                .map(|cell| {
                    domain.regions.get(cell).and_then(|region| regions.binary_search(&region).ok()).unwrap_or(0)
                })
                .collect();
            BackgroundFlows::new(background, fields, domain, ratio_of, own_flows, (&mut flow_of_month, &real))
        });
        Ok(Self { mover, ambient: ambient.transpose()?, flow_of_month, own: vec![], whole: vec![] })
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
        match &self.mover {
            OwnMovement::Patchwork(patchwork) => self.own = patchwork.flows(&table.patches()),
            OwnMovement::Driven(driven) => {
                driven.flows(&table.coefficients()).enumerate().for_each(|flow| replace(&mut self.own, flow))
            }
        }
        if let Some(ambient) = &self.ambient {
            let at = strengths(table);
            ambient
                .own_flows()
                .enumerate()
                .for_each(|(i, own)| replace(&mut self.whole, (i, ambient.flow(i, &self.own[own], &at))));
        }
        self.flows()
    }

    pub fn flows(&self) -> &[Flow] {
        if self.ambient.is_some() { &self.whole } else { &self.own }
    }

    /// By flow and cell, if the movement has one.
    pub fn preferences(&self, table: &Parameters) -> Option<Array2<f64>> {
        let OwnMovement::Driven(driven) = &self.mover else { return None };
        let own = driven.preferences(&table.coefficients())?;
        let Some(ambient) = &self.ambient else { return Some(own) };
        Some(own.select(ndarray::Axis(0), &ambient.own_flows().collect::<Vec<_>>()))
    }

    /// Hands `work` somewhere to put gradients with respect to the flows, and adds what they imply to `gradient`.
    pub fn pull_back<T>(
        &self,
        table: &Parameters,
        gradient: &mut Parameters,
        work: impl FnOnce(&mut dyn FnMut(usize, Flow)) -> T,
    ) -> T {
        let (at, strong, mut by_patches) =
            (table.coefficients(), strengths(table), vec![[0.0; 3]; table.movement.len()]);
        let mut by = Coefficients { levels: [0.0; 3], weights: vec![0.0; at.weights.len()] };
        let mut by_strengths = Strengths { ratios: vec![0.0; strong.ratios.len()], ..Strengths::default() };
        let found = work(&mut |index, by_flow| {
            let (own, by_own) = match &self.ambient {
                Some(ambient) => (
                    ambient.own_flow(index),
                    ambient.pull_back(index, (&self.own[ambient.own_flow(index)], &strong), by_flow, &mut by_strengths),
                ),
                None => (index, by_flow),
            };
            match &self.mover {
                OwnMovement::Patchwork(patchwork) => patchwork.pull_back(own, &by_own, &mut by_patches),
                OwnMovement::Driven(driven) => {
                    driven.pull_back(&at, own, &self.own[own], by_own, &mut by);
                    // The first patch holds the levels.
                    by_patches[0] = by.levels;
                }
            }
        });
        gradient.movement.iter_mut().zip(by_patches).for_each(|(patch, by)| [patch.u, patch.v, patch.d] = by);
        gradient.weights = by.weights;
        each_strength(table, &mut by_strengths, |i, slope| gradient.extras[i].1 += *slope);
        found
    }

    /// The change in each flow, by its index, for a small change in the table.
    pub fn push_forward<'a>(
        &'a self,
        table: &Parameters,
        change: &Parameters,
    ) -> Box<dyn Fn(usize) -> Option<Flow> + Sync + 'a> {
        let (at, patches, coefficients, strong, stronger) =
            (table.coefficients(), change.patches(), change.coefficients(), strengths(table), strengths(change));
        Box::new(move |index| {
            let own = self.ambient.as_ref().map_or(index, |ambient| ambient.own_flow(index));
            let of_own = match &self.mover {
                OwnMovement::Patchwork(patchwork) => patchwork.push_forward(&patches, own),
                OwnMovement::Driven(driven) => driven.push_forward(&at, own, &self.own[own], &coefficients),
            };
            match &self.ambient {
                Some(ambient) => ambient.push_forward(index, (&self.own[own], &strong), of_own, &stronger),
                None => of_own,
            }
        })
    }
}
