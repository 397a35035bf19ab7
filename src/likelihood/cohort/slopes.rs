//! The slopes of the expected counts by each parameter. They are made a few months at a time, and never all held.
//!
//! Each group's density is run once, and its tangents are stacked. A count's slope is then a sum of terms, one for each
//! group, fleet and site whose returns it takes a share of:
//!
//! ```text
//! dC = Σ share E (r q dexposure + exposure d(r q))
//! ```

use std::ops::RangeFrom;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use rayon::prelude::*;

use super::CohortEngine;
use super::directions::Directions;
use super::fishery::Spread;
use super::group::{CohortGroup, added_up, among};
use super::layers::{FleetRates, Layers, LayersMonth};
use super::passes::HabitRuns;
use super::rows::{Contrasts, CountRow, FleetPart};
use super::sightings::Exposed;
use crate::transport::{BaseMonth, Keeping, Pack, RateChanges, Run, Tangents, zeroed};

/// Months are taken together until they fill so much memory, so that a stack stays in the cache through several.
const STRETCH_BYTES: usize = 3 << 20;

/// The slopes of some months.
pub struct Slopes<P> {
    /// A count's row holds dC, and each owner's part of C.
    pub counts: Vec<CountRow>,
    /// A sighting's row holds d ln X, and each owner's share of X.
    pub sightings: Vec<(usize, Exposed)>,
    /// With a layer for each direction, and for each owner.
    pub directions: PackedRows<P>,
    pub owners: PackedRows<P>,
    pub contrasts: Contrasts,
}

/// By pack, and then by row.
pub struct PackedRows<P>(pub Vec<Vec<P>>);

impl<P: Pack> PackedRows<P> {
    pub fn layer(&self, row: usize, layer: usize) -> f64 {
        self.0[layer / P::LAYERS][row].layer(layer % P::LAYERS)
    }

    /// Fills `values` with a row's first layers, times `scale`.
    pub fn read(&self, row: usize, scale: f64, values: &mut [f64]) {
        dispatch!(Level::new(), simd => {
            let (whole, rest) = values.as_chunks_mut::<8>();
            let eight = |i: usize| &self.0[8 * i / P::LAYERS][row].layers()[8 * i % P::LAYERS..][..8];
            for (i, values) in whole.iter_mut().enumerate() {
                let (own, mut wide) = (eight(i), [0.0; 8]);
                for k in 0..8 {
                    wide[k] = own[k].into();
                }
                *values = (f64x8::load_array(simd, wide) * scale).to_array();
            }
            for (k, value) in rest.iter_mut().enumerate() {
                *value = scale * eight(whole.len())[k].into();
            }
        });
    }
}

/// What is to be differentiated.
pub struct Wanted<'a> {
    /// The groups whose returns are added up.
    pub together: &'a [CohortGroup],
    /// Counts that have no returns, and expect no more than this, are left out.
    pub least_expected: f64,
    /// Whether the counts of a site may share a row.
    pub merges: bool,
    pub is_sighting_wanted: &'a (dyn Fn(&Exposed) -> bool + Sync),
    /// The number of owners, which are sets of releases whose own parts of the counts are wanted, and each release's.
    pub owners: usize,
    pub owner_of: &'a (dyn Fn(usize) -> usize + Sync),
}

/// row += of_exposure dexposure[site] + of_rate d(r q)[fleet]
struct Term<T> {
    row: u32,
    site: u32,
    fleet: u32,
    of_exposure: T,
    of_rate: T,
}

/// One group's month, as the tangents need it.
struct GroupMonth<'a, P: Pack> {
    group: usize,
    month: LayersMonth<'a, f64>,
    /// By habit.
    bases: Vec<BaseMonth<P>>,
    terms: Vec<Term<P::Real>>,
}

/// Runs the densities, and chooses the rows.
struct Base<'a, 'b> {
    engine: &'a CohortEngine,
    wanted: &'b Wanted<'a>,
    layers: &'b [Layers<'a>],
    runs: Vec<Option<HabitRuns<Run<'a>>>>,
    returns: Vec<(usize, u32)>,
}

impl<'b> Base<'_, 'b> {
    /// Takes every group through a month, and adds its rows to `slopes`.
    fn advance<P: Pack>(
        &mut self,
        month: usize,
        directions: &Directions<P>,
        slopes: &mut Slopes<P>,
    ) -> Vec<GroupMonth<'b, P>> {
        let Self { engine, wanted, .. } = *self;
        let counts = engine.fishery.counts_in(month);
        let (mut totals, mut expected) = (vec![0.0; counts.len()], Vec::new());
        let mut months = Vec::new();
        for (group, layers) in self.layers.iter().enumerate().filter(|(_, layers)| layers.months.contains(&month)) {
            let runs = self.runs[group].get_or_insert_with(|| engine.begin::<f64>(layers, Keeping::LastMonth));
            let (month, mut exposures) = (layers.month(month), Vec::new());
            runs.advance(&month);
            runs.exposures(engine.sites_in(month.month), &mut exposures);
            month.expect(&exposures, &mut expected);
            totals.iter_mut().zip(&expected).for_each(|(total, more)| *total += more);
            let bases = runs.0.iter_mut().map(|(_, run)| run.base()).collect();
            months.push((GroupMonth { group, month, bases, terms: vec![] }, exposures));
        }

        let merges = wanted.merges && months.len() == 1;
        let mut rows = slopes.counts.len() + slopes.sightings.len()..;
        let places = self.choose_rows(month, &totals, merges, directions.has_size(), &mut rows, &mut slopes.counts);
        for (GroupMonth { month, terms, .. }, exposures) in &mut months {
            let parts = add_terms::<P>(engine, month, exposures, &places, terms);
            if !parts.is_empty() {
                let changes =
                    month.fleets.iter().map(|fleet| directions.log_fleet_change(month.models[0], fleet)).collect();
                slopes.contrasts.add_month(changes, parts, |site| places.shared[site].expect("the site has a row"));
            }
            for (own, row) in
                engine.exposed(month, exposures).into_iter().filter(wanted.is_sighting_wanted).zip(&mut rows)
            {
                let site = engine.fishery.sightings[own.sighting].site as u32;
                let [of_exposure, of_rate] = [1.0 / own.floored(), 0.0].map(P::real);
                terms.push(Term { row: row as u32, site, fleet: month.fleets.len() as u32, of_exposure, of_rate });
                slopes.sightings.push((row, own));
            }
        }
        months.into_iter().map(|(month, _)| month).collect()
    }

    /// Gives rows to a month's counts. Those of a site share one if it `merges` them.
    fn choose_rows(
        &self,
        month: usize,
        expected: &[f64],
        merges: bool,
        has_size: bool,
        rows: &mut RangeFrom<usize>,
        all: &mut Vec<CountRow>,
    ) -> Places {
        let (fishery, scatter) = (&self.engine.fishery, self.engine.scatter());
        let counts = fishery.counts_in(month);
        let mut returns = vec![0; counts.len()];
        among(&self.returns, &counts).iter().for_each(|&(count, own)| returns[count - counts.start] = own);
        let mut add = |own: CountRow| {
            let row = rows.next().expect("rows never run out");
            all.push(CountRow { row, ..own });
            row as u32
        };
        let mut shared = vec![CountRow::default(); if merges { self.engine.sites_in(month) } else { 0 }];
        let mut sites = fishery.sites_of_counts(month).map(|site| site.filter(|_| merges));
        let place = |(count, (&expected, returns)): (usize, (&f64, u32))| match sites.next().flatten() {
            _ if returns == 0 && expected <= self.wanted.least_expected => Place::None,
            Some(site) if returns == 0 => Place::Shared(shared[site].merge(scatter, has_size, expected)),
            _ => Place::Own(add(CountRow::of_count(scatter, has_size, count, expected, returns))),
        };
        let by_count = counts.clone().zip(expected.iter().zip(returns)).map(place).collect();
        let shared =
            shared.into_iter().map(|own| (own.expected > 0.0).then(|| add(own.finished(counts.end - 1)))).collect();
        Places { by_count, shared }
    }
}

/// Where a count's slopes go: nowhere, to a row of its own, or times its κ to the row that its site shares.
#[derive(Clone, Copy)]
enum Place {
    None,
    Own(u32),
    Shared(f64),
}

struct Places {
    by_count: Vec<Place>,
    /// By site.
    shared: Vec<Option<u32>>,
}

/// Adds the terms of a group's counts, and returns each fleet's part in the shared rows.
fn add_terms<P: Pack>(
    engine: &CohortEngine,
    month: &LayersMonth<f64>,
    exposures: &[f64],
    places: &Places,
    terms: &mut Vec<Term<P::Real>>,
) -> Vec<FleetPart> {
    let mut parts = Vec::new();
    let fleets = month.fleets.iter().enumerate().filter(|_| month.models[0].group.fished.contains(&month.month));
    for (fleet, FleetRates { fleet_month, catchability: q, reporting: r, spread }) in fleets {
        let Spread { complete, sums, by_site } =
            spread.unwrap_or(Spread { complete: 1.0, sums: [None; 2], by_site: None });
        for (count, (site, effort)) in fleet_month.counts.clone().zip(engine.fishery.efforts(fleet_month)) {
            let exposure = if exposures[site].abs() < P::NEGLIGIBLE { 0.0 } else { exposures[site] };
            let mut add = |row: u32, share: f64| {
                let (of_exposure, of_rate) = (P::real(share * effort * r * q), P::real(share * effort * exposure));
                terms.push(Term { row, site: site as u32, fleet: fleet as u32, of_exposure, of_rate });
            };
            // Gives a count its share, and returns what is left for the shared row.
            let mut give = |to: Option<(usize, f64)>| match to.map(|(count, share)| (places.by_count[count], share)) {
                Some((Place::Own(row), share)) => {
                    add(row, share);
                    0.0
                }
                Some((Place::Shared(weight), share)) => weight * share,
                _ => 0.0,
            };
            let (own, unnamed) =
                (give(Some((count, complete))), give(by_site.map(|(first, share)| (first + site, share))));
            if own + unnamed + give(sums[0]) + give(sums[1]) > 0.0 {
                add(places.shared[site].expect("the site has a row"), own + unnamed);
                let returns = effort * r * q * exposures[site];
                parts.push(FleetPart { site, fleet, own: own * returns, unnamed: unnamed * returns });
            }
        }
    }
    parts
}

/// One pack of the directions and owners, on its way through the months.
struct PackTangents<'a, P: Pack> {
    pack: usize,
    /// By group and habit.
    tangents: Vec<Vec<Tangents<'a, P>>>,
    changes: RateChanges<P>,
    /// By site.
    exposures: Vec<P>,
}

impl<P: Pack> PackTangents<'_, P> {
    /// Takes a group through a month, and adds its terms to the rows.
    fn advance(
        &mut self,
        engine: &CohortEngine,
        directions: &Directions<P>,
        wanted: &Wanted,
        own: &GroupMonth<P>,
        rows: &mut [P],
    ) {
        let Self { pack, changes, exposures, .. } = self;
        let GroupMonth { group, month, bases, terms } = own;
        // The last is for the terms that no fleet has a part in.
        let rates = month.fleets.iter().map(|fleet| directions.fleet_change(month.models[0], fleet, *pack));
        let mut rates: Vec<P> = rates.chain([P::default()]).collect();
        for (((habit, solver), base), tangents) in engine.solvers().zip(bases).zip(&mut self.tangents[*group]) {
            directions.set_rate_changes(month, habit, *pack, changes);
            // The exposure is linear in the tags, so its tangent along an owner's own tags is that owner's part of it.
            for ((_, portion), entry) in month.portions.iter().zip(&mut changes.entries).filter(|_| wanted.owners > 0) {
                let layer =
                    directions.len().next_multiple_of(P::LAYERS) + (wanted.owner_of)(portion.cohort.release_index);
                if layer / P::LAYERS == *pack {
                    entry
                        .add_to_layer(layer % P::LAYERS, habit.share(&engine.vitals)[0] * portion.share * portion.tags);
                }
            }
            if !tangents.advance(
                base,
                &directions.flow_changes((habit, solver), month.month, *pack),
                changes,
                exposures,
            ) && rates.iter().all(P::is_zero)
            {
                continue;
            }
            dispatch!(Level::new(), simd => {
                for &Term { row, site, fleet, of_exposure, of_rate } in terms {
                    let row = &mut rows[row as usize];
                    let sum = rates[fleet as usize].load(simd).mul_add(P::Vector::splat(simd, of_rate), row.load(simd));
                    row.store(exposures[site as usize].load(simd).mul_add(P::Vector::splat(simd, of_exposure), sum));
                }
            });
            // A term's exposure is that of both habits, so it is counted once.
            rates.fill(P::default());
        }
    }
}

impl CohortEngine {
    /// Visits the slopes of each stretch of months in turn.
    pub(super) fn differentiate<P: Pack>(
        &self,
        directions: &Directions<P>,
        wanted: &Wanted,
        mut visit: impl FnMut(&Slopes<P>),
    ) {
        let layers: Vec<Layers> = wanted.together.iter().map(|group| Layers::new(vec![self.model_of(group)])).collect();
        let returns = added_up(wanted.together.iter().flat_map(|group| &group.returns));
        let mut base =
            Base { engine: self, wanted, layers: &layers, runs: layers.iter().map(|_| None).collect(), returns };
        let begin = |pack: usize| PackTangents {
            pack,
            tangents: layers
                .iter()
                .map(|_| self.solvers().map(|(_, solver)| Tangents::new(solver)).collect())
                .collect(),
            changes: RateChanges::default(),
            exposures: vec![],
        };
        let rows = |layers: usize| PackedRows(vec![vec![]; layers.div_ceil(P::LAYERS)]);
        let mut slopes = Slopes {
            counts: vec![],
            sightings: vec![],
            directions: rows(directions.len()),
            owners: rows(wanted.owners),
            contrasts: Contrasts::default(),
        };
        let mut packs: Vec<PackTangents<P>> =
            (0..slopes.directions.0.len() + slopes.owners.0.len()).map(begin).collect();
        let base_bytes = 2 * self.solver.substeps() * self.solver.stack_bytes() / P::LAYERS;
        let end = layers.iter().map(|own| own.months.end).max().unwrap_or(0);
        let mut stretch = Vec::new();
        for month in layers.iter().map(|own| own.months.start).min().unwrap_or(0)..end {
            stretch.extend(base.advance(month, directions, &mut slopes));
            let rows = slopes.counts.len() + slopes.sightings.len();
            if rows * packs.len() * size_of::<P>() + stretch.len() * base_bytes < STRETCH_BYTES && month + 1 < end {
                continue;
            }
            stretch.sort_by_key(|own| own.group);
            let all = slopes.directions.0.par_iter_mut().chain(&mut slopes.owners.0);
            packs.par_iter_mut().zip(all).with_max_len(1).for_each(|(pack, own)| {
                zeroed(own, rows);
                stretch.iter().for_each(|month| pack.advance(self, directions, wanted, month, own));
            });
            visit(&slopes);
            stretch.clear();
            slopes.counts.clear();
            slopes.sightings.clear();
            slopes.contrasts = Contrasts::default();
        }
    }
}
