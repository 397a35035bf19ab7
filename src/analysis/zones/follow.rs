//! Follows tags from each zone for the rest of their lives, at one set of parameters.

use super::Fates;
use crate::analysis::following::{HabitSolvers, spread_evenly, zone_indices};
use crate::base::Result;
use crate::data::{Fishing, GriddedRelease, Survey};
use crate::model::{Formulas, MovementModel, Parameters, Setup};
use crate::ocean::{Cell, Domain, Month, Period};
use crate::transport::Mortality;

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
        let middles = zones.middles().into_values().collect();
        Ok(Self { query, movement, formulas: Formulas::new(setup), fishing, water, zone_of, middles, seas })
    }

    /// The fates of each zone's tags. None where the scheme is unstable.
    pub fn fates(&mut self, table: &Parameters) -> Option<Vec<Fates<f64>>> {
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
        let of_zone = |zone: usize| Fates {
            displacement: self.displacement(zone, &mortalities[1]),
            ..self.spread_over(zone, &mortalities[0], &rates)
        };
        is_stable.then(|| (0..self.middles.len()).map(of_zone).collect())
    }

    /// The fates, but for displacement, of tags spread evenly over a zone. `rates` has F for each entry of the fishing.
    fn spread_over(&self, zone: usize, mortality: &Mortality, rates: &[f64]) -> Fates<f64> {
        let &ZoneQuery { setup, after, months, .. } = self.query;
        let sea = &self.seas[0];
        let own: Vec<Cell> = self.water.iter().copied().filter(|cell| self.zone_of[cell.0] == zone).collect();
        let runs = sea.run(0..months, |_| spread_evenly(&setup.domain, &own, 0, 1.0), mortality);
        let by_zone = |month: usize| {
            let mut sums = vec![0.0; self.middles.len()];
            runs.density(month).iter().zip(&self.zone_of).for_each(|(tags, &zone)| sums[zone] += tags);
            sums
        };
        // Between two months the tags are taken to fall exponentially.
        let half_life = (1..=months).find(|&month| by_zone(month)[zone] <= 0.5).map_or(f64::INFINITY, |month| {
            let [before, now] = [month - 1, month].map(|month| by_zone(month)[zone].max(1e-9));
            (month - 1) as f64 + (2.0 * before).ln() / (before / now).ln()
        });
        let (mut caught_in, mut caught_by) = (vec![0.0; self.middles.len()], vec![0.0; setup.fleets.len()]);
        let exposures = runs.exposures();
        for ((entry, &site), rate) in self.fishing.iter().zip(&sea.sites).zip(rates) {
            caught_in[self.zone_of[entry.cell.0]] += rate * exposures[site];
            caught_by[entry.fleet.0] += rate * exposures[site];
        }
        Fates { half_life, displacement: f64::INFINITY, alive_in: by_zone(after), caught_in, caught_by }
    }

    /// The median distance from a zone's middle at which tags from there die or are caught. Any that leave the grid, or
    /// outlive the run, count as further than the rest.
    fn displacement(&self, zone: usize, mortality: &Mortality) -> f64 {
        let &ZoneQuery { setup, months, .. } = self.query;
        let start = self.middles[zone];
        if !setup.has_mortality() {
            return f64::INFINITY;
        }
        let grid = &setup.domain.grid;
        let exposures = self.seas[1]
            .run(0..months, |_| vec![GriddedRelease { month: 0, cell: start, tags: 1.0 }], mortality)
            .exposures();
        let distance = |cell: Cell| grid.geometry.distance(grid.centre(start), grid.centre(cell));
        let mut ends: Vec<[f64; 2]> = self.water.iter().map(|&cell| [distance(cell), 0.0]).collect();
        let by_month = exposures.chunks(ends.len()).zip(mortality.fishing.chunks(ends.len()));
        for ((exposures, fishing), natural) in by_month.zip(&mortality.natural) {
            for ([_, deaths], (exposure, fishing)) in ends.iter_mut().zip(exposures.iter().zip(fishing)) {
                *deaths += exposure * (natural + fishing);
            }
        }
        // A cell's deaths are spread over its width, so that the median moves smoothly with the parameters.
        let share = |reach: f64, distance: f64| ((reach - distance) / grid.dy() + 0.5).clamp(0.0, 1.0);
        let within = |reach| ends.iter().map(|&[distance, deaths]| deaths * share(reach, distance)).sum::<f64>();
        let mut range = [0.0, ends.iter().fold(0.0, |most, [distance, _]| distance.max(most)) + grid.dy()];
        if within(range[1]) < 0.5 {
            return f64::INFINITY;
        }
        for _ in 0..24 {
            let middle = (range[0] + range[1]) / 2.0;
            range[usize::from(within(middle) >= 0.5)] = middle;
        }
        range[1]
    }
}
