//! The changes in the parameters that tangents are taken along, dealt into the layers of stacks.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::CohortEngine;
use super::group_model::{GroupModel, Habit, Portion};
use super::layers::{FleetRates, LayersMonth};
use super::vitals::{ParameterTangent, VitalRates};
use crate::ocean::Flow;
use crate::transport::{FlowChanges, Pack, RateChanges, Solver};

/// The most memory for keeping the changes in the flows' matrices. Beyond it they are worked out at each use.
const MOST_KEPT_BYTES: usize = 256 << 20;

pub struct Directions<'a, P> {
    engine: &'a CohortEngine,
    /// By layer, through all the packs: the index of its change, and that change.
    layers: Vec<(usize, &'a ParameterTangent<'a>)>,
    /// By pack, the layers that change any vital rate, each with that change.
    vitals: Vec<Vec<(usize, &'a VitalRates)>>,
    /// By flow, with the residents' last, and then by pack. A flow that is used only once has none.
    kept: Vec<Vec<OnceLock<Arc<FlowChanges<P>>>>>,
    kept_bytes: AtomicUsize,
}

/// The first flow that a change acts on, and the first cell there.
fn first_place(change: &ParameterTangent, flows: usize) -> Option<(usize, Option<usize>)> {
    let (index, flow) = (0..flows).find_map(|index| Some((index, (change.flows)(index)?)))?;
    Some((index, flow.channels().iter().filter_map(|values| values.iter().position(|&value| value != 0.0)).min()))
}

impl<'a, P: Pack> Directions<'a, P> {
    pub fn new(engine: &'a CohortEngine, changes: &'a [ParameterTangent<'a>]) -> Self {
        let flows = engine.solver.flows();
        // Changes to one region and season then share a pack, which has nothing to add anywhere else.
        let places: Vec<_> = changes.par_iter().with_min_len(16).map(|change| first_place(change, flows)).collect();
        let mut layers: Vec<_> = changes.iter().enumerate().collect();
        layers.sort_by_key(|&(i, _)| places[i]);
        let of_pack = |pack: &[(usize, &'a ParameterTangent)]| {
            let all = pack.iter().map(|(_, change)| &change.vitals).enumerate();
            all.filter(|(_, vitals)| vitals.iter().any(|&change| change != 0.0)).collect()
        };
        let vitals: Vec<_> = layers.chunks(P::LAYERS).map(of_pack).collect();
        let mut uses = vec![0; flows];
        engine
            .groups
            .iter()
            .flat_map(|group| group.months.clone())
            .for_each(|month| uses[engine.solver.flow_of(month)] += 1);
        let room = |uses: usize| vitals.iter().filter(|_| uses > 1).map(|_| OnceLock::new()).collect();
        let kept = uses.into_iter().chain([usize::MAX]).map(room).collect();
        Self { engine, layers, vitals, kept, kept_bytes: AtomicUsize::new(0) }
    }

    pub fn len(&self) -> usize {
        self.layers.len()
    }

    /// By layer, the index of its change.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.layers.iter().map(|&(index, _)| index)
    }

    /// By layer, the change in the size of the negative binomial.
    pub fn size_slopes(&self) -> Vec<f64> {
        self.layers.iter().map(|(_, change)| change.vitals.size.unwrap_or(0.0)).collect()
    }

    pub fn has_size(&self) -> bool {
        self.vitals.iter().flatten().any(|(_, change)| change.size.is_some_and(|change| change != 0.0))
    }

    fn vitals(&self, pack: usize) -> &[(usize, &'a VitalRates)] {
        self.vitals.get(pack).map_or(&[], Vec::as_slice)
    }

    /// A pack of what `of` makes of each layer's change in the vital rates.
    fn across(&self, pack: usize, of: impl Fn(&VitalRates) -> f64) -> P {
        let mut layers = P::default();
        self.vitals(pack).iter().for_each(|&(layer, change)| layers.add_to_layer(layer, of(change)));
        layers
    }

    pub fn flow_changes(&self, (habit, solver): (Habit, &Solver), month: usize, pack: usize) -> Arc<FlowChanges<P>> {
        let flow = solver.flow_of(month);
        let change = |&(_, change): &(usize, &ParameterTangent)| match habit {
            Habit::Migrant => (change.flows)(flow),
            Habit::Resident => {
                let diffusion = change.vitals.residents.map(|change| change.diffusion).filter(|change| *change != 0.0);
                diffusion.map(|change| Flow::uniform(solver.cells(), [0.0, 0.0, change]))
            }
        };
        let make = || {
            Arc::new(FlowChanges::new(
                solver,
                flow,
                self.layers.iter().skip(pack * P::LAYERS).take(P::LAYERS).map(change),
            ))
        };
        let make_and_count = || {
            let made = make();
            self.kept_bytes.fetch_add(made.bytes(), Ordering::Relaxed);
            made
        };
        let has_room = self.kept_bytes.load(Ordering::Relaxed) < MOST_KEPT_BYTES;
        match self.kept[if habit == Habit::Migrant { flow } else { self.kept.len() - 1 }].get(pack) {
            Some(kept) if has_room || kept.get().is_some() => kept.get_or_init(make_and_count).clone(),
            _ => make(),
        }
    }

    /// The tangent of [`LayersMonth::set_rates`], for one group.
    pub fn set_rate_changes(&self, month: &LayersMonth<f64>, habit: Habit, pack: usize, changes: &mut RateChanges<P>) {
        let CohortEngine { fishery, vitals, .. } = self.engine;
        let model = month.models[0];
        changes.natural = self.across(pack, |change| {
            let hazard = model.hazard(month.month).map_or(0.0, |(_, slopes)| slopes.dot_but_catchability(change));
            model.class(month.month).map_or(0.0, |class| change.natural[class] + hazard)
        });
        changes.fishing.clear();
        for FleetRates { fleet_month, .. } in &month.fleets {
            let Some([q, _]) = model.fleet_indices(fleet_month) else { continue };
            for &(layer, change) in self.vitals(pack).iter().filter(|(_, change)| change.catchability[q] != 0.0) {
                changes.fishing.resize(self.engine.sites_in(month.month), P::default());
                for (site, effort) in fishery.efforts(fleet_month) {
                    changes.fishing[site].add_to_layer(layer, change.catchability[q] * effort);
                }
            }
        }
        // The change in a cohort's tags is their gradient, dotted with the change in the vitals.
        let [of_habit, share_slope] = habit.share(vitals);
        let of_portion = |&(_, Portion { cohort, share, tags, .. }): &(usize, Portion)| {
            if self.vitals(pack).is_empty() {
                return P::default();
            }
            let mut slopes = vitals.zero_but_catchability();
            model.pull_back_tags(cohort, of_habit * share, &mut slopes);
            slopes.residents.iter_mut().for_each(|residents| residents.share = share_slope * share * tags);
            self.across(pack, |change| slopes.dot_but_catchability(change))
        };
        changes.entries.clear();
        changes.entries.extend(month.portions.iter().map(of_portion));
    }

    /// For one group, the layers in which ln(r q) changes, each with that change.
    pub fn log_fleet_change(&self, model: GroupModel, fleet: &FleetRates<f64>) -> Vec<(usize, f64)> {
        let rate = fleet.reporting * fleet.catchability;
        let Some([q, r]) = model.fleet_indices(fleet.fleet_month).filter(|_| rate > 0.0) else { return vec![] };
        let all = self
            .vitals
            .iter()
            .enumerate()
            .flat_map(|(pack, own)| own.iter().map(move |&(layer, change)| (pack * P::LAYERS + layer, change)));
        let of_layer = |(layer, change): (usize, &VitalRates)| {
            (layer, change.reporting[r] / fleet.reporting + change.catchability[q] / fleet.catchability)
        };
        all.map(of_layer).filter(|(_, change)| *change != 0.0).collect()
    }

    /// d(r q), for one group.
    pub fn fleet_change(&self, model: GroupModel, fleet: &FleetRates<f64>, pack: usize) -> P {
        let Some([q, r]) = model.fleet_indices(fleet.fleet_month) else { return P::default() };
        self.across(pack, |change| change.reporting[r] * fleet.catchability + fleet.reporting * change.catchability[q])
    }
}
