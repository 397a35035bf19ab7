//! How the cohort engine's vitals follow from the parameters. Each is a sum of products, so one rule gives all their derivatives.

use std::collections::BTreeMap;

use super::parameters::{ParameterKey, Parameters, Quantity, Slot};
use super::setup::Setup;
use crate::data::{Fishing, FleetIndex};
use crate::likelihood::{Residents, VitalRates};

#[derive(Clone, Copy)]
enum FormulaFactor {
    Given(f64),
    Of(Slot),
    /// One less that.
    Rest(Slot),
}

impl FormulaFactor {
    fn value(self, table: &Parameters) -> f64 {
        match self {
            Self::Given(value) => value,
            Self::Of(slot) => table[slot],
            Self::Rest(slot) => 1.0 - table[slot],
        }
    }

    fn rest(self) -> Self {
        match self {
            Self::Given(value) => Self::Given(1.0 - value),
            Self::Of(slot) => Self::Rest(slot),
            Self::Rest(slot) => Self::Of(slot),
        }
    }
}

#[derive(Clone)]
struct Formula(Vec<Vec<FormulaFactor>>);

impl Formula {
    fn value(&self, table: &Parameters) -> f64 {
        self.0.iter().map(|factors| factors.iter().map(|factor| factor.value(table)).product::<f64>()).sum()
    }

    fn slopes(&self, table: &Parameters) -> impl Iterator<Item = (Slot, f64)> {
        self.0.iter().flat_map(move |factors| {
            let others = move |i: usize| {
                factors[..i].iter().chain(&factors[i + 1..]).map(|factor| factor.value(table)).product::<f64>()
            };
            factors.iter().enumerate().filter_map(move |(i, factor)| match *factor {
                FormulaFactor::Given(_) => None,
                FormulaFactor::Of(slot) => Some((slot, others(i))),
                FormulaFactor::Rest(slot) => Some((slot, -others(i))),
            })
        })
    }
}

#[derive(Clone)]
pub struct Formulas(VitalRates<Formula>);

impl Formulas {
    pub fn new(setup: &Setup) -> Self {
        let slots: BTreeMap<ParameterKey, Slot> =
            setup.extras().iter().enumerate().map(|(i, extra)| (extra.key, Slot::Extra(i, extra.key.name))).collect();
        let or = |key: ParameterKey, given: f64| {
            slots.get(&key).map_or(FormulaFactor::Given(given), |&slot| FormulaFactor::Of(slot))
        };
        let ratio = |name, fleet, part: usize| {
            or(ParameterKey { fleet, part: Some(part as u8 + 1), ..ParameterKey::plain(name) }, 1.0)
        };
        let (loss, classes, parts) =
            (setup.tag_loss, 0..setup.refinements.grouping.classes.count(), setup.refinements.catchability.parts());
        let natural = |class| {
            Formula(vec![
                vec![FormulaFactor::Of(Slot::Mortality), ratio(Quantity::MRatio, None, class)],
                vec![or(ParameterKey::plain(Quantity::Shedding), loss.shedding)],
            ])
        };
        let fleets = || (0..setup.fleets.len()).map(FleetIndex);
        let q = |(class, part, fleet)| {
            Formula(vec![vec![
                FormulaFactor::Of(Slot::Catchability(fleet)),
                ratio(Quantity::QRatio, Some(fleet), part),
                ratio(Quantity::Selectivity, Some(fleet), class),
            ]])
        };
        let reporting = |fleet: FleetIndex| {
            or(
                ParameterKey { fleet: Some(fleet), ..ParameterKey::plain(Quantity::Reporting) },
                setup.fleets[fleet.0].reporting_rate,
            )
        };
        let lost = [
            (Quantity::TaggingMortality, loss.tagging_mortality),
            (Quantity::ImmediateShedding, loss.immediate_shedding),
        ];
        Self(VitalRates {
            natural: classes.clone().map(natural).collect(),
            catchability: classes
                .flat_map(|class| (0..parts).flat_map(move |part| fleets().map(move |fleet| (class, part, fleet))))
                .map(q)
                .collect(),
            reporting: fleets().map(|fleet| Formula(vec![vec![reporting(fleet)]])).collect(),
            kept: Formula(vec![lost.map(|(name, share)| or(ParameterKey::plain(name), share).rest()).into()]),
            size: setup.has_size().then(|| Formula(vec![vec![FormulaFactor::Of(Slot::Size)]])),
            residents: setup.refinements.has_residents.then(|| {
                let own = |name| Formula(vec![vec![or(ParameterKey::plain(name), 0.0)]]);
                Residents { share: own(Quantity::ResidentShare), diffusion: own(Quantity::ResidentD) }
            }),
        })
    }

    pub fn at(&self, table: &Parameters) -> VitalRates {
        self.0.map(|formula| formula.value(table))
    }

    pub fn push_forward(&self, table: &Parameters, change: &Parameters) -> VitalRates {
        self.0.map(|formula| formula.slopes(table).map(|(slot, slope)| slope * change[slot]).sum())
    }

    /// Adds to a gradient with respect to the table.
    pub fn pull_back(&self, table: &Parameters, by_vitals: &VitalRates, gradient: &mut Parameters) {
        for (formula, by) in self.0.iter().zip(by_vitals.iter()) {
            formula.slopes(table).for_each(|(slot, slope)| gradient[slot] += by * slope);
        }
    }
}

/// Each fleet's q in each part of the year, for fish of the first class.
pub struct Catchabilities {
    values: Vec<f64>,
    /// By month, where those of its part begin.
    starts: Vec<usize>,
}

impl Catchabilities {
    pub fn new(setup: &Setup, table: &Parameters) -> Self {
        let start = |month| setup.refinements.catchability.part_of(month) * setup.fleets.len();
        Self { values: Formulas::new(setup).at(table).catchability, starts: setup.period.months().map(start).collect() }
    }

    /// The F that some effort causes.
    pub fn fishing_mortality(&self, entry: &Fishing) -> f64 {
        self.values[self.starts[entry.month] + entry.fleet.0] * entry.effort
    }
}
