//! All that the cohort engine's likelihood depends on but the flows.

use crate::ocean::Flow;

/// Mortality, catchability and the like; or a change in them, their gradient, or how they are worked out.
#[derive(Clone, Debug, Default)]
pub struct VitalRates<T = f64> {
    /// By class of fish: the rate of every loss but to fishing.
    pub natural: Vec<T>,
    /// By class, then part of the year, then fleet.
    pub catchability: Vec<T>,
    /// As [`reporting_rates`](crate::data::reporting_rates) lists them.
    pub reporting: Vec<T>,
    /// The share of the tags released that swim away.
    pub kept: T,
    /// The size of the negative binomial, or none for Poisson counts.
    pub size: Option<T>,
    pub residents: Option<Residents<T>>,
}

/// The fish that stay near their release. They have no drift, and the same mortality and catchability as the rest.
#[derive(Clone, Copy, Debug)]
pub struct Residents<T = f64> {
    pub share: T,
    pub diffusion: T,
}

impl<T> VitalRates<T> {
    pub fn map<U>(&self, f: impl Fn(&T) -> U) -> VitalRates<U> {
        let all = |values: &[T]| values.iter().map(&f).collect();
        let of_residents = |own: &Residents<T>| Residents { share: f(&own.share), diffusion: f(&own.diffusion) };
        VitalRates {
            natural: all(&self.natural),
            catchability: all(&self.catchability),
            reporting: all(&self.reporting),
            kept: f(&self.kept),
            size: self.size.as_ref().map(&f),
            residents: self.residents.as_ref().map(of_residents),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let of_residents = self.residents.iter().flat_map(|own| [&own.share, &own.diffusion]);
        let lists = self.natural.iter().chain(&self.catchability).chain(&self.reporting);
        lists.chain([&self.kept]).chain(&self.size).chain(of_residents)
    }
}

impl VitalRates {
    /// Zeros, for the gradient of something that no catchability enters.
    pub(super) fn zero_but_catchability(&self) -> Self {
        Self { catchability: vec![], ..self.map(|_| 0.0) }
    }

    /// self += scale other, where `other` may have no catchabilities.
    pub(super) fn add_scaled(&mut self, scale: f64, other: &Self) {
        self.catchability.iter_mut().zip(&other.catchability).for_each(|(sum, value)| *sum += scale * value);
        let of_residents = self.residents.iter_mut().flat_map(|own| [&mut own.share, &mut own.diffusion]);
        let lists = self.natural.iter_mut().chain(&mut self.reporting);
        let sums = lists.chain([&mut self.kept]).chain(&mut self.size).chain(of_residents);
        sums.zip(other.all_but_catchability()).for_each(|(sum, value)| *sum += scale * value);
    }

    pub(super) fn dot_but_catchability(&self, other: &Self) -> f64 {
        self.all_but_catchability().zip(other.all_but_catchability()).map(|(a, b)| a * b).sum()
    }

    fn all_but_catchability(&self) -> impl Iterator<Item = &f64> {
        self.natural.iter().chain(self.iter().skip(self.natural.len() + self.catchability.len()))
    }
}

/// How one parameter changes the model.
pub struct ParameterTangent<'a> {
    /// The change in a flow, by its index, or none.
    pub flows: Box<dyn Fn(usize) -> Option<Flow> + Sync + 'a>,
    pub vitals: VitalRates,
}
