//! How the vital rates follow from the parameters. Each is a sum of products, so one rule gives all their derivatives:
//!
//! ```text
//! rate = Σ_terms Π_i f_i      ∂rate/∂x = Σ_terms Σ_i (∂f_i/∂x) Π_(j ≠ i) f_j      ∂f/∂x = 1 for x, and -1 for 1 - x
//! ```

use std::collections::BTreeMap;

use super::parameters::{ParameterKey, Parameters, Quantity, Slot};
use super::setup::Setup;
use crate::data::{Fishing, FleetIndex, ReportingRate, reporting_rates};
use crate::likelihood::{Residents, VitalRates};

#[derive(Clone, Copy)]
enum FormulaFactor {
    Given(f64),
    Of(Slot),
    /// One minus a parameter.
    Complement(Slot),
}

impl FormulaFactor {
    fn value(self, table: &Parameters) -> f64 {
        match self {
            Self::Given(value) => value,
            Self::Of(slot) => table[slot],
            Self::Complement(slot) => 1.0 - table[slot],
        }
    }

    fn complement(self) -> Self {
        match self {
            Self::Given(value) => Self::Given(1.0 - value),
            Self::Of(slot) => Self::Complement(slot),
            Self::Complement(slot) => Self::Of(slot),
        }
    }
}

/// A sum of products of factors.
#[derive(Clone)]
struct Formula(Vec<Vec<FormulaFactor>>);

impl Formula {
    fn value(&self, table: &Parameters) -> f64 {
        self.0.iter().map(|factors| factors.iter().map(|factor| factor.value(table)).product::<f64>()).sum()
    }

    /// The derivative of each product with respect to each parameter in it.
    fn slopes(&self, table: &Parameters) -> impl Iterator<Item = (Slot, f64)> {
        self.0.iter().flat_map(move |factors| {
            let value = move |factor: &FormulaFactor| factor.value(table);
            let others = move |i: usize| factors[..i].iter().chain(&factors[i + 1..]).map(value).product::<f64>();
            factors.iter().enumerate().filter_map(move |(i, factor)| match *factor {
                FormulaFactor::Given(_) => None,
                FormulaFactor::Of(slot) => Some((slot, others(i))),
                FormulaFactor::Complement(slot) => Some((slot, -others(i))),
            })
        })
    }
}

#[derive(Clone)]
pub struct Formulas(VitalRates<Formula>);

impl Formulas {
    pub fn new(setup: &Setup) -> Self {
        use FormulaFactor::{Given, Of};
        let slots: BTreeMap<ParameterKey, Slot> =
            setup.extras().iter().enumerate().map(|(i, extra)| (extra.key, Slot::Extra(i, extra.key.name))).collect();
        let estimated_or = |key: ParameterKey, given: f64| slots.get(&key).map_or(Given(given), |&slot| Of(slot));
        let ratio = |name, fleet, part: usize| {
            estimated_or(ParameterKey { fleet, part: Some(part as u8 + 1), ..ParameterKey::plain(name) }, 1.0)
        };
        let single = |factor| Formula(vec![vec![factor]]);
        let loss = setup.tag_loss;
        let classes = 0..setup.refinements.grouping.classes.count();
        let parts = setup.refinements.catchability.parts();
        let fleets = || (0..setup.fleets.len()).map(FleetIndex);
        // M M_ratio + shedding
        let natural = |class| {
            let shedding = estimated_or(ParameterKey::plain(Quantity::Shedding), loss.shedding);
            Formula(vec![vec![Of(Slot::Mortality), ratio(Quantity::MRatio, None, class)], vec![shedding]])
        };
        // q q_ratio selectivity
        let q = |class, part, fleet| {
            let selectivity = ratio(Quantity::Selectivity, Some(fleet), class);
            Formula(vec![vec![Of(Slot::Catchability(fleet)), ratio(Quantity::QRatio, Some(fleet), part), selectivity]])
        };
        let of_class = |class| (0..parts).flat_map(move |part| fleets().map(move |fleet| q(class, part, fleet)));
        let reporting = |own: &ReportingRate| single(estimated_or(ParameterKey::of_reporting(own), own.rate));
        // (1 - tagging mortality) (1 - immediate shedding)
        let dying = estimated_or(ParameterKey::plain(Quantity::TaggingMortality), loss.tagging_mortality);
        let shed = estimated_or(ParameterKey::plain(Quantity::ImmediateShedding), loss.immediate_shedding);
        Self(VitalRates {
            natural: classes.clone().map(natural).collect(),
            catchability: classes.flat_map(of_class).collect(),
            reporting: reporting_rates(&setup.fleets).iter().map(reporting).collect(),
            kept: Formula(vec![vec![dying.complement(), shed.complement()]]),
            size: setup.has_size().then(|| single(Of(Slot::Size))),
            residents: setup.refinements.has_residents.then(|| {
                let own = |name| single(estimated_or(ParameterKey::plain(name), 0.0));
                Residents { share: own(Quantity::ResidentShare), diffusion: own(Quantity::ResidentD) }
            }),
        })
    }

    pub fn at(&self, table: &Parameters) -> VitalRates {
        self.0.map(|formula| formula.value(table))
    }

    /// The change in the rates for a small change in the table: δrate = Σ_x (∂rate/∂x) δx.
    pub fn push_forward(&self, table: &Parameters, change: &Parameters) -> VitalRates {
        self.0.map(|formula| formula.slopes(table).map(|(slot, slope)| slope * change[slot]).sum())
    }

    /// Adds to a gradient with respect to the table: grad_x += Σ_rates (∂rate/∂x) grad_rate.
    pub fn pull_back(&self, table: &Parameters, grad_vitals: &VitalRates, gradient: &mut Parameters) {
        for (formula, grad_rate) in self.0.iter().zip(grad_vitals.iter()) {
            formula.slopes(table).for_each(|(slot, slope)| gradient[slot] += grad_rate * slope);
        }
    }
}

/// Each fleet's q in each part of the year, for fish of the first class.
pub struct Catchabilities {
    values: Vec<f64>,
    /// By month, where the values for its part of the year begin.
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
