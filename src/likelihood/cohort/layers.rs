//! Groups of cohorts that are stepped at once, a layer each: their rates and expected returns in one month, and
//! the adjoints of both.
//!
//! Migrants and any residents are stepped apart, each with their share of the tags, and their exposures are added. With
//! r a fleet's reporting rate, q its catchability and E its effort at a site, [`group_model`](super::group_model) goes on:
//!
//! ```text
//! (3) F = Σ q E, over the fleets      (4) exposure = run(arrivals, flows, M + λ, F)      (5) C = r q E exposure
//! ```

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::CohortEngine;
use super::fishery::{FleetMonth, Spread};
use super::group::among;
use super::group_model::{GroupModel, Habit, Portion};
use super::vitals::VitalRates;
use crate::transport::{Entry, Layered, MonthGradient, MonthRates, zeroed};

pub struct Layers<'a> {
    engine: &'a CohortEngine,
    models: Vec<GroupModel<'a>>,
    /// The months in which any of them is followed.
    pub months: Range<usize>,
}

/// One fleet's rates in one month. They are zero for a layer that it does not fish.
pub struct FleetRates<'a, L> {
    pub fleet_month: &'a FleetMonth,
    pub catchability: L,
    pub reporting: L,
    /// None where every recapture is complete.
    pub spread: Option<Spread<L>>,
}

/// What the layers meet in one month.
pub struct LayersMonth<'a, L> {
    engine: &'a CohortEngine,
    pub models: &'a [GroupModel<'a>],
    pub month: usize,
    pub fleets: Vec<FleetRates<'a, L>>,
    /// In order of time, each with its layer.
    pub portions: Vec<(usize, Portion<'a>)>,
}

impl<'a> Layers<'a> {
    /// There must be at least one model.
    pub fn new(models: Vec<GroupModel<'a>>) -> Self {
        let spans = || models.iter().map(|model| &model.group.months);
        let months = spans().map(|span| span.start).min().unwrap_or(0)..spans().map(|span| span.end).max().unwrap_or(0);
        Self { engine: models[0].engine, models, months }
    }

    /// An `L` must have a layer for each model.
    pub fn month<L: Layered>(&self, month: usize) -> LayersMonth<'_, L> {
        let Self { engine, models, .. } = self;
        let liberty = |layer: usize| Some(month.saturating_sub(models.get(layer)?.group.released?));
        let of_fleet = |fleet_month| {
            let (mut catchability, mut reporting) = (L::default(), L::default());
            for (layer, [q, r]) in fished(models, fleet_month) {
                catchability.add_to_layer(layer, engine.vitals.catchability[q]);
                reporting.add_to_layer(layer, engine.vitals.reporting[r]);
            }
            FleetRates { fleet_month, catchability, reporting, spread: engine.fishery.spread(fleet_month, liberty) }
        };
        let fleets = engine.fishery.fleet_months(month).iter().map(of_fleet).collect();
        let of_layer =
            |(layer, model): (usize, &GroupModel<'a>)| model.portions(month).map(move |portion| (layer, portion));
        let mut portions: Vec<_> = models.iter().enumerate().flat_map(of_layer).collect();
        portions.sort_by_key(|(_, portion)| portion.after);
        LayersMonth { engine, models, month, fleets, portions }
    }
}

/// The layers that a fleet fishes in a month, each with the indices of its q and r.
fn fished(models: &[GroupModel], fleet_month: &FleetMonth) -> impl Iterator<Item = (usize, [usize; 2])> {
    models.iter().enumerate().filter_map(|(layer, model)| Some((layer, model.fleet_indices(fleet_month)?)))
}

impl<L: Layered> LayersMonth<'_, L> {
    /// (2) and (3), and M + λ.
    pub fn set_rates(&self, habit: Habit, rates: &mut MonthRates<L>) {
        let CohortEngine { fishery, vitals, .. } = self.engine;
        for (layer, model) in self.models.iter().enumerate() {
            let hazard = model.hazard(self.month).map_or(0.0, |(hazard, _)| *hazard);
            rates
                .natural
                .add_to_layer(layer, model.class(self.month).map_or(0.0, |class| vitals.natural[class] + hazard));
        }
        let fishing = &mut rates.fishing[..];
        dispatch!(Level::new(), simd => {
            for &FleetRates { fleet_month, catchability, .. } in &self.fleets {
                for (site, effort) in fishery.efforts(fleet_month) {
                    fishing[site] = fishing[site].plus(simd, catchability.scaled(simd, effort));
                }
            }
        });
        let [of_habit, _] = habit.share(vitals);
        rates.entries.extend(self.portions.iter().map(|&(layer, Portion { cohort, after, share, tags })| Entry {
            after,
            cell: cohort.release.cell,
            layer,
            tags: of_habit * share * tags,
        }));
    }

    /// The adjoint of [`Self::set_rates`]. It adds to `grad`.
    pub fn pull_back_rates(&self, habit: Habit, grad_rates: &MonthGradient<L>, grad: &mut VitalRates) {
        let CohortEngine { fishery, vitals, .. } = self.engine;
        for (layer, model) in self.models.iter().enumerate() {
            let slope = grad_rates.natural.layer(layer);
            model.class(self.month).into_iter().for_each(|class| grad.natural[class] += slope);
            model.hazard(self.month).into_iter().for_each(|(_, slopes)| grad.add_scaled(slope, slopes));
        }
        // Reverses (3): grad_q = Σ E grad_F.
        for FleetRates { fleet_month, .. } in &self.fleets {
            let grad_q = dispatch!(Level::new(), simd => {
                let mut sum = L::default();
                for (site, effort) in fishery.efforts(fleet_month) {
                    sum = sum.plus(simd, grad_rates.fishing[site].scaled(simd, effort));
                }
                sum
            });
            fished(self.models, fleet_month).for_each(|(layer, [q, _])| grad.catchability[q] += grad_q.layer(layer));
        }
        // Reverses (2), and then (1).
        let [of_habit, share_slope] = habit.share(vitals);
        for (&(layer, Portion { cohort, share, tags, .. }), slope) in self.portions.iter().zip(&grad_rates.entries) {
            self.models[layer].pull_back_tags(cohort, of_habit * share * slope, grad);
            grad.residents.iter_mut().for_each(|grad| grad.share += share_slope * share * tags * slope);
        }
    }

    /// (5), with each fleet's returns then shared among the ways in which they are recorded.
    pub fn expect(&self, exposures: &[L], expected: &mut Vec<L>) {
        let fishery = &self.engine.fishery;
        zeroed(expected, fishery.counts_in(self.month).len());
        let expected = &mut expected[..];
        dispatch!(Level::new(), simd => {
            for FleetRates { fleet_month, catchability, reporting, spread } in &self.fleets {
                let (rate, mut whole) = (reporting.times(simd, *catchability), L::default());
                for (count, (site, effort)) in fleet_month.counts.clone().zip(fishery.efforts(fleet_month)) {
                    let returns = rate.scaled(simd, effort).times(simd, exposures[site]);
                    expected[count] = returns;
                    let Some(Spread { complete, by_site, .. }) = spread else { continue };
                    (expected[count], whole) = (complete.times(simd, returns), whole.plus(simd, returns));
                    if let &Some((first, share)) = by_site {
                        expected[first + site] = expected[first + site].plus_product(simd, share, returns);
                    }
                }
                for &(count, share) in spread.iter().flat_map(|spread| &spread.sums).flatten() {
                    expected[count] = expected[count].plus_product(simd, share, whole);
                }
            }
        });
    }

    /// The adjoint of [`Self::expect`]. It adds to `grad_exposures` and `grad`. With grad_C the sum of share × gradient
    /// over the counts that take a share of a fleet's returns at a site:
    ///
    /// ```text
    /// grad_exposure += r q E grad_C      grad_(r q) = Σ E exposure grad_C
    /// ```
    pub fn pull_back_counts(
        &self,
        exposures: &[L],
        grad_expected: &[L],
        grad_exposures: &mut [L],
        grad: &mut VitalRates,
    ) {
        for FleetRates { fleet_month, catchability, reporting, spread } in &self.fleets {
            let grad_rate = dispatch!(Level::new(), simd => {
                let (rate, mut of_sums, mut grad_rate) = (reporting.times(simd, *catchability), L::default(), L::default());
                for &(count, share) in spread.iter().flat_map(|spread| &spread.sums).flatten() {
                    of_sums = of_sums.plus_product(simd, share, grad_expected[count]);
                }
                for (count, (site, effort)) in fleet_month.counts.clone().zip(self.engine.fishery.efforts(fleet_month)) {
                    let mut grad_returns = grad_expected[count];
                    if let Some(Spread { complete, by_site, .. }) = spread {
                        grad_returns = of_sums.plus_product(simd, *complete, grad_returns);
                        if let &Some((first, share)) = by_site {
                            grad_returns = grad_returns.plus_product(simd, share, grad_expected[first + site]);
                        }
                    }
                    let worth = grad_returns.scaled(simd, effort);
                    grad_rate = grad_rate.plus_product(simd, worth, exposures[site]);
                    grad_exposures[site] = grad_exposures[site].plus_product(simd, rate, worth);
                }
                grad_rate
            });
            for (layer, [q, r]) in fished(self.models, fleet_month) {
                grad.catchability[q] += grad_rate.layer(layer) * reporting.layer(layer);
                grad.reporting[r] += grad_rate.layer(layer) * catchability.layer(layer);
            }
        }
    }

    /// The month's returns from the layers that are fished, each with its place among the counts' layers.
    pub fn returns(&self) -> Vec<(usize, u32)> {
        let counts = self.engine.fishery.counts_in(self.month);
        let mut all = Vec::new();
        for (layer, model) in
            self.models.iter().enumerate().filter(|(_, model)| model.group.fished.contains(&self.month))
        {
            let own = among(&model.group.returns, &counts).iter();
            all.extend(own.map(|&(count, returns)| ((count - counts.start) * L::LAYERS + layer, returns)));
        }
        all
    }
}
