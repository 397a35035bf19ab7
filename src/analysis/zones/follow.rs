//! Follows tags from each zone for the rest of their lives, at one set of parameters.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::Fates;
use crate::analysis::following::{HabitSolvers, SideBySide, in_layers, spread_evenly, zone_indices};
use crate::base::Result;
use crate::data::{Fishing, GriddedRelease, Survey};
use crate::model::{Formulas, MovementModel, Parameters, Setup};
use crate::ocean::{Cell, Domain, Month, Period};
use crate::transport::{Layered, Mortality, Precision, Solver, Steps, with_layers};

/// Which zones' tags are to be followed, from when, and for how long.
pub struct ZoneQuery<'a> {
    pub setup: &'a Setup,
    pub survey: &'a Survey,
    /// The setup's sea, with zones for its regions.
    pub zones: &'a Domain,
    pub from: Month,
    /// The months after which the tags that are alive are counted, and those for which they are followed.
    pub after: usize,
    pub months: usize,
}

pub struct ZoneTracer<'a> {
    query: &'a ZoneQuery<'a>,
    movement: MovementModel,
    formulas: Formulas,
    /// The fishing, with months counted from the release.
    fishing: Vec<Fishing>,
    water: Vec<Cell>,
    /// The index of each cell's zone.
    zone_of: Vec<usize>,
    /// The middle cell of each zone.
    middles: Vec<Cell>,
    /// By zone, the distance from its middle to each cell of `water`.
    distances: Vec<Vec<f32>>,
    /// The first solvers have sites where there is fishing. The second have them everywhere, to see where tags die.
    seas: [HabitSolvers; 2],
}

impl<'a> ZoneTracer<'a> {
    pub fn new(query: &'a ZoneQuery<'a>) -> Result<Self> {
        let &ZoneQuery { setup, survey, zones, from, months, .. } = query;
        let period = setup.period;
        let movement = MovementModel::of(setup, survey)?;
        let real =
            |month: usize| period.standing_for(from + month as i32).unwrap_or(period.month(month % period.len()));
        let flows: Vec<usize> =
            (0..months).map(|month| movement.flow_of_month[(real(month) - period.first) as usize]).collect();
        let during = |month: usize| {
            let entries = &survey.fishing[survey.fishing_during(Period::single(real(month)))];
            entries.iter().map(move |entry| Fishing { month, ..*entry })
        };
        let fishing: Vec<Fishing> = (0..months).filter(|_| setup.has_mortality()).flat_map(during).collect();
        let water: Vec<Cell> = zones.water().map(|(cell, _)| cell).collect();
        let everywhere = (0..months).flat_map(|month| water.iter().map(move |&cell| (month, cell))).collect();
        let seas =
            [HabitSolvers::fished(setup, &flows, &fishing)?, HabitSolvers::new(setup, &flows, everywhere, &fishing)?];
        let zone_of = zone_indices(zones);
        let middles: Vec<Cell> = zones.middles().into_values().collect();
        let grid = &setup.domain.grid;
        let from_middle = |&middle: &Cell| {
            water.iter().map(|&cell| grid.geometry.distance(grid.centre(middle), grid.centre(cell)) as f32).collect()
        };
        let distances = middles.iter().filter(|_| setup.has_mortality()).map(from_middle).collect();
        Ok(Self { query, movement, formulas: Formulas::new(setup), fishing, water, zone_of, middles, distances, seas })
    }

    /// The fates of each zone's tags. None where the scheme is unstable.
    pub fn fates(&mut self, table: &Parameters, precision: Precision) -> Option<Vec<Fates<f64>>> {
        let &ZoneQuery { setup, from, months, .. } = self.query;
        let flows = self.movement.set(table);
        let vitals = self.formulas.at(table);
        let is_stable = self.seas.each_mut().map(|sea| sea.set(flows, vitals.residents)) == [true; 2];
        let classes = &setup.refinements.grouping.classes;
        let seasonality = setup.refinements.catchability;
        let class = |month: usize| classes.class(classes.life(0, None), month);
        let q = |entry: &Fishing| {
            let part = seasonality.part_of(from + entry.month as i32);
            vitals.catchability[(class(entry.month) * seasonality.parts() + part) * setup.fleets.len() + entry.fleet.0]
        };
        let rates: Vec<f64> = self.fishing.iter().map(|entry| q(entry) * entry.effort).collect();
        let mortalities = self.seas.each_ref().map(|sea| {
            let fishing = sea.by_site(months, rates.iter().copied());
            let natural = |month| if setup.has_mortality() { vitals.natural[class(month)] } else { 0.0 };
            Mortality { natural: (0..months).map(natural).collect(), fishing }
        });
        let zones = self.middles.len();
        is_stable.then(|| {
            with_layers!(self.seas[0].migrants().width(zones, precision), L => {
                let of_some = |own: Range<usize>| {
                    let fates = self.spread_over::<L>(own.clone(), &mortalities[0], &rates).into_iter();
                    fates.zip(self.displacements::<L>(own, &mortalities[1])).map(|(fates, displacement)| Fates { displacement, ..fates })
                };
                in_layers::<L>(zones).flat_map(of_some).collect()
            })
        })
    }

    /// The fates, but for displacement, of tags spread evenly over each of some zones. `rates` has F for each entry of
    /// the fishing.
    fn spread_over<L: Layered>(&self, zones: Range<usize>, mortality: &Mortality, rates: &[f64]) -> Vec<Fates<f64>>
    where
        Solver: Steps<L>,
    {
        let &ZoneQuery { setup, after, months, .. } = self.query;
        let (sea, count) = (&self.seas[0], self.middles.len());
        let even = |zone: usize, _| {
            let own: Vec<Cell> = self.water.iter().copied().filter(|cell| self.zone_of[cell.0] == zone).collect();
            spread_evenly(&setup.domain, &own, 0, 1.0)
        };
        let mut tags = SideBySide::<L>::new(sea, 0..months, zones.clone(), even);
        // By layer: the share that was in its own zone a month ago, and its half-life once that is known.
        let mut staying = vec![(1.0f64, f64::INFINITY); zones.len()];
        let mut alive_in: Vec<L> =
            (0..count).map(|zone| L::from_fn(|layer| f64::from(zones.start + layer == zone))).collect();
        let (mut caught_in, mut caught_by) = (vec![L::default(); count], vec![L::default(); setup.fleets.len()]);
        let mut fishing = self.fishing.iter().zip(&sea.sites).zip(rates).peekable();
        for (month, &natural) in mortality.natural.iter().enumerate() {
            tags.advance(natural, &mortality.fishing);
            let (sites, exposures) = tags.exposures();
            dispatch!(Level::new(), simd => {
                while let Some(((entry, &site), &rate)) = fishing.next_if(|((entry, _), _)| entry.month == month) {
                    let caught = exposures[site - sites.start].scaled(simd, rate);
                    for sum in [&mut caught_in[self.zone_of[entry.cell.0]], &mut caught_by[entry.fleet.0]] {
                        *sum = sum.plus(simd, caught);
                    }
                }
            });
            if month + 1 != after && staying.iter().all(|(_, half_life)| half_life.is_finite()) {
                continue;
            }
            let by_zone = tags.by_zone(&self.zone_of, count);
            for (layer, (before, half_life)) in staying.iter_mut().enumerate().filter(|(_, own)| own.1.is_infinite()) {
                let now = by_zone[zones.start + layer].layer(layer).max(1e-9);
                // Between two months the tags are taken to fall exponentially.
                if now <= 0.5 {
                    *half_life = month as f64 + (2.0 * *before).ln() / (*before / now).ln();
                }
                *before = now;
            }
            if month + 1 == after {
                alive_in = by_zone;
            }
        }
        let of_layer = |(layer, (_, half_life)): (usize, (f64, f64))| {
            let [alive_in, caught_in, caught_by] =
                [&alive_in, &caught_in, &caught_by].map(|all| all.iter().map(|own| own.layer(layer)).collect());
            Fates { half_life, displacement: f64::INFINITY, alive_in, caught_in, caught_by }
        };
        staying.into_iter().enumerate().map(of_layer).collect()
    }

    /// For each of some zones, the median distance from its middle at which tags from there die or are caught.
    fn displacements<L: Layered>(&self, zones: Range<usize>, mortality: &Mortality) -> Vec<f64>
    where
        Solver: Steps<L>,
    {
        let &ZoneQuery { setup, months, .. } = self.query;
        if !setup.has_mortality() {
            return vec![f64::INFINITY; zones.len()];
        }
        let middle = |zone: usize, _| vec![GriddedRelease { month: 0, cell: self.middles[zone], tags: 1.0 }];
        let mut tags = SideBySide::<L>::new(&self.seas[1], 0..months, zones.clone(), middle);
        let mut deaths = vec![L::default(); self.water.len()];
        for &natural in &mortality.natural {
            tags.advance(natural, &mortality.fishing);
            let (sites, exposures) = tags.exposures();
            dispatch!(Level::new(), simd => {
                for (deaths, (exposure, fishing)) in deaths.iter_mut().zip(exposures.iter().zip(&mortality.fishing[sites])) {
                    *deaths = deaths.plus(simd, exposure.scaled(simd, natural + fishing));
                }
            });
        }
        let of_zone = |(layer, zone): (usize, usize)| {
            let ends =
                self.distances[zone].iter().zip(&deaths).map(|(&distance, own)| [distance.into(), own.layer(layer)]);
            median_distance(ends.collect(), setup.domain.grid.dy())
        };
        zones.enumerate().map(of_zone).collect()
    }
}

/// The distance within which half of all tags end, from each cell's distance and the share that ends there. Any that
/// leave the grid, or outlive the run, count as further than the rest. A cell's share is spread over its `width`, so that
/// the median moves smoothly with the parameters.
fn median_distance(mut ends: Vec<[f64; 2]>, width: f64) -> f64 {
    let share = |reach: f64, distance: f64| ((reach - distance) / width + 0.5).clamp(0.0, 1.0);
    let mut range = [0.0, ends.iter().fold(0.0, |most, [distance, _]| distance.max(most)) + width];
    let mut nearer = 0.0;
    if ends.iter().map(|[_, ended]| ended).sum::<f64>() < 0.5 {
        return f64::INFINITY;
    }
    for _ in 0..24 {
        let middle = (range[0] + range[1]) / 2.0;
        let within = nearer + ends.iter().map(|&[distance, ended]| ended * share(middle, distance)).sum::<f64>();
        range[usize::from(within >= 0.5)] = middle;
        // Cells that are wholly nearer or further than the range need no more looking at.
        ends.retain(|&[distance, ended]| {
            let is_nearer = distance + width / 2.0 <= range[0];
            nearer += if is_nearer { ended } else { 0.0 };
            !is_nearer && distance - width / 2.0 < range[1]
        });
    }
    range[1]
}
