//! How soon each release group comes to be like the fish at large in its zone, as the fishing sees them.
//!
//! The design is that of Scutt Phillips and others (2022): the tagged fish and an untagged population start in the same
//! month, are moved and fished alike, and are compared within the zone of the release.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use ndarray::Array2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::spread::{FishAtLarge, Spread};
use crate::analysis::FittedModel;
use crate::analysis::following::{HabitRuns, HabitSolvers, as_cohorts};
use crate::base::{Monitor, Problem, Result, choice};
use crate::data::{GriddedRelease, MixingPeriods, Survey};
use crate::likelihood::{Grouping, Schedule};
use crate::model::{Catchabilities, Formulas, Model, MovementModel, Setup};
use crate::ocean::{Cell, Domain, Month, Region};
use crate::transport::{Arrival, Mortality, Run};

/// The months of fishing by which cells are weighed. Less than a year's is so patchy that a curve dips by luck.
const YEAR: usize = 12;

choice! {
    /// How unlike the tagged fish and the fish at large are: from 0 for alike, to 1.
    MixingStatistic {
        Catch = ("catch", "Catches by cell", "The Bray-Curtis dissimilarity between the catches that a tagged fish and a fish at large would give in each cell of the zone."),
        Kolmogorov = ("kolmogorov", "Chance of capture", "The Kolmogorov-Smirnov distance between their chances of ever being caught, after Scutt Phillips and others (2022). It is 0 wherever the fishing is even."),
    }
}

/// When a release group counts as mixed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MixingRule {
    pub statistic: MixingStatistic,
    pub threshold: f64,
    /// The longest mixing period that a fit or an assessment is given, in months.
    pub longest: usize,
}

impl Default for MixingRule {
    /// The cut-off and the limit of the WCPFC's bigeye assessment of 2026.
    fn default() -> Self {
        Self { statistic: MixingStatistic::default(), threshold: 0.2, longest: 12 }
    }
}

impl MixingRule {
    pub const THRESHOLDS: RangeInclusive<f64> = 0.001..=0.999;

    pub fn check(&self) -> Result<()> {
        if !Self::THRESHOLDS.contains(&self.threshold) {
            let cause = format!("the threshold of mixing cannot be {}", self.threshold);
            Err(Problem::new(cause, "Give a number between 0 and 1, such as 0.2"))
        } else if !Grouping::MIXINGS.contains(&self.longest) {
            Err(Problem::new(format!("a mixing period cannot be {} months", self.longest), "Keep it to 24 or under"))
        } else {
            Ok(())
        }
    }
}

/// The releases of one month in one zone.
pub struct ReleaseGroup {
    pub month: Month,
    pub zone: Region,
    /// The tags released in each of its cells.
    pub cells: BTreeMap<Cell, f64>,
    /// By whole months at liberty.
    pub recaptures: BTreeMap<usize, f64>,
    /// The statistic at the start of each month, from that of release. It is NaN where no tag is left in the zone.
    pub curve: Vec<f64>,
}

impl ReleaseGroup {
    pub fn tags(&self) -> f64 {
        self.cells.values().sum()
    }

    /// None if it does not mix while it is followed.
    pub fn months_to_mix(&self, rule: MixingRule) -> Option<usize> {
        self.curve.iter().position(|&statistic| statistic < rule.threshold)
    }

    /// Whether the statistic is over the threshold again within a year of falling under it.
    pub fn unmixes(&self, rule: MixingRule) -> bool {
        let later = self.months_to_mix(rule).map_or(&[][..], |months| &self.curve[months..]);
        later.iter().take(12).any(|&statistic| statistic >= rule.threshold)
    }

    /// The mixing period that a fit or an assessment is given.
    pub fn period(&self, rule: MixingRule) -> usize {
        self.months_to_mix(rule).unwrap_or(rule.longest).min(rule.longest)
    }

    pub fn recaptures_while_mixing(&self, rule: MixingRule) -> f64 {
        self.recaptures.range(..self.period(rule)).fold(0.0, |sum, (_, count)| sum + count)
    }
}

pub struct Mixing {
    /// The model's sea, with the zones for its regions.
    pub domain: Domain,
    pub spread: Spread,
    /// In order of month, and then of zone.
    pub groups: Vec<ReleaseGroup>,
    pub cautions: Vec<Problem>,
}

/// What every release group is followed under.
struct MixingSea<'a> {
    setup: &'a Setup,
    survey: &'a Survey,
    solvers: HabitSolvers,
    /// In all the months.
    mortality: Mortality,
    /// F by month and cell, and its sum over the months.
    fishing: Array2<f32>,
    ever_fished: Vec<f64>,
    /// By habit, month and cell, the chance that a fish there is ever caught. Only Kolmogorov's statistic has them.
    chances: Vec<Array2<f32>>,
}

impl<'a> MixingSea<'a> {
    fn new(FittedModel { setup, survey, table }: &'a FittedModel, statistic: MixingStatistic) -> Result<Self> {
        let months = setup.period.len();
        let mut movement = MovementModel::of(setup, survey)?;
        let mut solvers = HabitSolvers::fished(setup, &movement.flow_of_month, &survey.fishing)?;
        let vitals = Formulas::new(setup).at(table);
        solvers.set(movement.set(table), vitals.residents).then_some(()).ok_or_else(Model::not_finite)?;
        let catchabilities = Catchabilities::new(setup, table);
        let rates = || survey.fishing.iter().map(|entry| catchabilities.fishing_mortality(entry));
        let mut fishing = Array2::zeros((months, setup.domain.grid.len()));
        let mut ever_fished = vec![0.0; setup.domain.grid.len()];
        for (entry, rate) in survey.fishing.iter().zip(rates()) {
            fishing[[entry.month, entry.cell.0]] += rate as f32;
            ever_fished[entry.cell.0] += rate;
        }
        let natural = if setup.has_mortality() { vitals.natural[0] } else { 0.0 };
        let mortality = Mortality { natural: vec![natural; months], fishing: solvers.by_site(months, rates()) };
        let mut sea = Self { setup, survey, solvers, mortality, fishing, ever_fished, chances: vec![] };
        if statistic == MixingStatistic::Kolmogorov {
            sea.chances = sea.chances_of_capture();
        }
        Ok(sea)
    }

    /// The catch is linear in the fish, so its gradient by those put in a cell is the chance that one of them is caught.
    fn chances_of_capture(&self) -> Vec<Array2<f32>> {
        let months = 0..self.setup.period.len();
        let of_month =
            |month| self.setup.domain.water().map(move |(cell, _)| GriddedRelease { month, cell, tags: 0.0 });
        let everywhere: Vec<GriddedRelease> = months.clone().flat_map(of_month).collect();
        let runs = self.solvers.run(months, |_| everywhere.clone(), &self.mortality);
        let of_habit = |mut run: Run| {
            let (_, slopes) = run.adjoint(&self.mortality.fishing, |_, _| ());
            let mut chances = Array2::zeros(self.fishing.dim());
            everywhere.iter().zip(slopes).for_each(|(fish, chance)| chances[[fish.month, fish.cell.0]] = chance as f32);
            chances
        };
        runs.0.into_iter().map(of_habit).collect()
    }

    fn run<A: Into<Arrival>>(&self, first: usize, fish: impl Fn(usize) -> Vec<A>) -> HabitRuns<'_> {
        let months = first..first + Mixing::MONTHS;
        // M is the same for all the fish, so it is left out, and none of them fades to nothing.
        let fishing = self.mortality.fishing[self.solvers.migrants().sites(&months)].into();
        self.solvers.run(months, fish, &Mortality { natural: vec![0.0; Mixing::MONTHS], fishing })
    }

    /// The tags of some releases, each put in on its own day.
    fn arrivals(&self, releases: &[usize]) -> Vec<Arrival> {
        let mut arrivals = Vec::new();
        for &i in releases {
            let release = self.survey.releases[i];
            let schedule = Schedule::of_release(self.setup.release_timing, &self.survey.days, i, release.tags);
            let shares = schedule.by_substep(self.solvers.migrants().substeps()).into_iter().enumerate();
            arrivals.extend(shares.map(|(after, share)| Arrival {
                after,
                tags: share * release.tags,
                ..release.into()
            }));
        }
        arrivals.sort_by_key(|arrival| arrival.after);
        arrivals
    }

    /// The fishing in some cells over the year from a month. Where there is none it is that of all the months, or
    /// failing that, even.
    fn weights(&self, month: usize, cells: &[Cell]) -> Vec<f64> {
        let in_year = |cell: &Cell| (month..month + YEAR).map(|month| f64::from(self.fishing[[month, cell.0]])).sum();
        let choices: [&dyn Fn(&Cell) -> f64; 2] = [&in_year, &|cell| self.ever_fished[cell.0]];
        let mut weights = choices.into_iter().map(|weight| cells.iter().map(weight).collect::<Vec<f64>>());
        weights.find(|weights| weights.iter().any(|&weight| weight > 0.0)).unwrap_or_else(|| vec![1.0; cells.len()])
    }

    /// How unlike the tagged fish and the fish at large are in some cells, at the start of a month.
    fn statistic(&self, runs: [&HabitRuns; 2], month: usize, cells: &[Cell]) -> f64 {
        if self.chances.is_empty() {
            let [tagged, at_large] = runs.map(|runs| shares_among(&[runs.density(month)], cells));
            return bray_curtis(&tagged, &at_large, &self.weights(month, cells));
        }
        let by_habit = |runs: &HabitRuns| runs.0.iter().map(|run| run.density(month).collect()).collect::<Vec<_>>();
        let [tagged, at_large] = runs.map(|runs| shares_among(&by_habit(runs), cells));
        let chances = self.chances.iter().flat_map(|chances| cells.iter().map(|cell| chances[[month, cell.0]].into()));
        kolmogorov(&tagged, &at_large, &chances.collect::<Vec<f64>>())
    }
}

/// By density and then by cell, the share that is there of all the fish in those cells.
fn shares_among(densities: &[Vec<f64>], cells: &[Cell]) -> Vec<f64> {
    let fish = || densities.iter().flat_map(|density| cells.iter().map(|cell| density[cell.0].max(0.0)));
    let whole: f64 = fish().sum();
    fish().map(|fish| fish / whole).collect()
}

/// Σ F |p - r| / Σ F (p + r). With even fishing this is the share of the tags that would have to move.
fn bray_curtis(tagged: &[f64], at_large: &[f64], fishing: &[f64]) -> f64 {
    let sum = |part: fn(f64, f64) -> f64| {
        tagged.iter().zip(at_large).zip(fishing).map(|((&p, &r), f)| f * part(p, r)).sum::<f64>()
    };
    sum(|p, r| (p - r).abs()) / sum(|p, r| p + r)
}

/// The greatest gap between the two cumulative distributions of the chance of capture.
fn kolmogorov(tagged: &[f64], at_large: &[f64], chances: &[f64]) -> f64 {
    // Chances within a thousandth of each other are alike, or rounding would set even fishing in some order.
    const ALIKE: f64 = 1.001;
    let mut fish: Vec<[f64; 2]> =
        chances.iter().zip(tagged.iter().zip(at_large)).map(|(&chance, (p, r))| [chance, p - r]).collect();
    fish.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let (mut gap, mut widest, mut least) = (0.0f64, 0.0f64, fish[0][0]);
    for [chance, excess] in fish {
        if chance > ALIKE * least {
            (widest, least) = (widest.max(gap.abs()), chance);
        }
        gap += excess;
    }
    if gap.is_nan() { gap } else { widest }
}

impl Mixing {
    /// The months for which each group is followed.
    pub const MONTHS: usize = 60;

    pub fn new(
        real: &FittedModel,
        zones: Domain,
        spread: Spread,
        statistic: MixingStatistic,
        monitor: Monitor,
    ) -> Result<Self> {
        let Some(last_release) = real.survey.releases.iter().map(|release| release.month).max() else {
            return Err(Problem::new("the model has no releases to mix", "Add a table of conventional tags"));
        };
        if statistic == MixingStatistic::Kolmogorov && !real.setup.has_mortality() {
            let cause = "only movement is fitted, so no fish has a chance of capture";
            return Err(Problem::new(cause, "Compare where the fish are instead, as with --statistic catch"));
        }
        // A year more, so that the last month's fish still have a chance of capture.
        let mut model = real.run_on((last_release + Self::MONTHS + 12).saturating_sub(real.setup.period.len()))?;
        model.setup = as_cohorts(&model.setup);
        let FittedModel { setup, survey, .. } = &model;
        let sea = MixingSea::new(&model, statistic)?;
        let at_large = FishAtLarge::new(spread, setup, &sea.solvers, (real.setup.period.len() / 12).max(1));
        let water: Vec<Cell> = setup.domain.water().map(|(cell, _)| cell).collect();

        let mut by_month = BTreeMap::<usize, BTreeMap<Region, Vec<usize>>>::new();
        for (i, release) in survey.releases.iter().enumerate().filter(|(_, release)| release.tags > 0.0) {
            let zone = zones.regions.get(release.cell).expect("tags are released in water");
            by_month.entry(release.month).or_default().entry(zone).or_default().push(i);
        }
        let recaptures = recaptures_by_group(&real.survey, &zones);
        let tick = monitor.stage("Following each release group", by_month.len());
        let of_month = |(&month, by_zone): (&usize, &BTreeMap<Region, Vec<usize>>)| {
            monitor.unless_stopped()?;
            let untagged = sea.run(month, |habit| at_large.in_cells(habit, &water, setup.period.month(month), month));
            let of_zone = |(&zone, releases): (&Region, &Vec<usize>)| {
                let tagged = sea.run(month, |_| sea.arrivals(releases));
                let within = zones.cells_of(zone)?;
                let curve =
                    (month..=month + Self::MONTHS).map(|later| sea.statistic([&tagged, &untagged], later, &within));
                let mut cells = BTreeMap::new();
                releases
                    .iter()
                    .map(|&i| survey.releases[i])
                    .for_each(|own| *cells.entry(own.cell).or_default() += own.tags);
                Ok(ReleaseGroup {
                    month: setup.period.month(month),
                    zone,
                    cells,
                    recaptures: recaptures.get(&(setup.period.month(month), zone)).cloned().unwrap_or_default(),
                    curve: curve.collect(),
                })
            };
            by_zone.iter().map(of_zone).collect::<Result<Vec<_>>>().inspect(|_| tick())
        };
        let groups: Vec<ReleaseGroup> =
            by_month.par_iter().map(of_month).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();

        let mut cautions = Vec::from_iter(at_large.caution());
        let is_fished = |zone: Region| zones.water().any(|(cell, own)| own == zone && sea.ever_fished[cell.0] > 0.0);
        let released_in: std::collections::BTreeSet<Region> = groups.iter().map(|group| group.zone).collect();
        let unfished: Vec<String> =
            released_in.into_iter().filter(|&zone| !is_fished(zone)).map(|zone| zones.region_name(zone)).collect();
        if !unfished.is_empty() && statistic == MixingStatistic::Catch {
            let cause = format!("the model has no fishing in zone {}", unfished.join(", "));
            cautions.push(Problem::new(cause, "Every cell there counts alike"));
        }
        Ok(Self { domain: zones, spread, groups, cautions })
    }

    /// Each group's period, for a fit.
    pub fn periods(&self, rule: MixingRule) -> MixingPeriods {
        let mut periods = MixingPeriods::default();
        for group in &self.groups {
            group
                .cells
                .keys()
                .for_each(|&cell| periods.insert(group.month, self.domain.grid.bounds(cell), group.period(rule)));
        }
        periods
    }
}

/// By month of release and zone, the recaptures that the model has, by their months at liberty.
fn recaptures_by_group(survey: &Survey, zones: &Domain) -> BTreeMap<(Month, Region), BTreeMap<usize, f64>> {
    let released = |release: usize| survey.releases[release];
    let used = survey.journeys().map(|tag| (tag.release, tag.month, tag.count));
    let early = survey
        .early
        .iter()
        .map(|tag| (released(tag.release), released(tag.release).month + tag.liberty, tag.count.into()));
    let partial = survey.partial.iter().map(|tag| (released(tag.release), tag.month, tag.count.into()));
    let mut groups = BTreeMap::<_, BTreeMap<usize, f64>>::new();
    for (release, month, count) in used.chain(early).chain(partial) {
        let Some(zone) = zones.regions.get(release.cell) else { continue };
        *groups
            .entry((survey.period.month(release.month), zone))
            .or_default()
            .entry(month - release.month)
            .or_default() += count;
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_statistics_are_those_of_their_definitions() {
        let (tagged, at_large) = ([0.7, 0.2, 0.1], [0.25, 0.25, 0.5]);
        assert!((bray_curtis(&tagged, &at_large, &[2.0; 3]) - 0.45).abs() < 1e-12);
        // One fished cell shows how much likelier a tag is to be caught there.
        assert!((bray_curtis(&tagged, &at_large, &[3.0, 0.0, 0.0]) - 0.45 / 0.95).abs() < 1e-12);
        assert!((kolmogorov(&tagged, &at_large, &[0.2, 0.1, 0.3]) - 0.4).abs() < 1e-12);
        assert_eq!(kolmogorov(&tagged, &at_large, &[0.1, 0.100_000_1, 0.1]), 0.0);
    }
}
