//! What the questions that follow fish under a fit share: the model, its later months, and its solvers.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch};

use crate::base::{Problem, Result};
use crate::data::{Covariate, Fishing, GriddedRelease, Survey};
use crate::likelihood::{Engine, Grouping, ReleaseTiming, Residents};
use crate::model::{Parameters, Setup};
use crate::ocean::{Cell, Domain, Flow, Period, Region};
use crate::transport::{
    Arrival, CatchRule, Entry, Keeping, Layered, MonthByMonth, Mortality, Run, Scheme, Solver, Steps,
};

/// The most cells times months that are followed.
const MOST_CELL_MONTHS: usize = 60_000_000;

/// A model with its data, and its values: a fit's estimates, or any that are being tried.
#[derive(Clone)]
pub struct FittedModel {
    pub setup: Setup,
    /// With the covariates that the movement takes.
    pub survey: Arc<Survey>,
    pub table: Parameters,
}

/// The setup under which a fit of any engine is stepped as cohorts.
pub fn as_cohorts(setup: &Setup) -> Setup {
    match setup.engine {
        Engine::Cohort => setup.clone(),
        Engine::Kalman | Engine::Markov => {
            Setup { scheme: Scheme::default(), release_timing: ReleaseTiming::Within, ..setup.clone() }
        }
    }
}

impl FittedModel {
    /// The model with so many months more. In those the last whole years of effort and
    /// of the covariates repeat. Its knots and scales stay, whatever is then done to the covariates.
    pub fn run_on(&self, months: usize) -> Result<Self> {
        let real = self.setup.period;
        let period = real.lengthened(months);
        if period.len() * self.setup.domain.grid.len() > MOST_CELL_MONTHS {
            let cause = format!("there are too many cells to follow fish on for {} months", period.len());
            return Err(Problem::new(cause, "Use larger cells, or fewer months"));
        }
        let mut setup = Setup { period, ..self.setup.scaled_on(&self.survey)? };
        if !setup.counts_returns() {
            setup.refinements.grouping = Grouping::default();
        }

        let mut survey = Survey { period, ..Survey::clone(&self.survey) };
        for month in real.len()..period.len() {
            let source = self.survey.months_fished().and_then(|fished| fished.standing_for(period.month(month)));
            let entries = source.map_or(0..0, |source| self.survey.fishing_during(Period::single(source)));
            survey.fishing.extend(self.survey.fishing[entries].iter().map(|entry| Fishing {
                month,
                returns: 0,
                ..*entry
            }));
        }
        if !setup.has_mortality() {
            (survey.fishing, survey.returns) = Default::default();
        }
        for covariate in survey.covariates.iter_mut().filter(|_| months > 0) {
            let source = |month| (real.standing_for(month).unwrap_or(real.last) - real.first) as usize;
            let frame_of_month = period.months().map(|month| covariate.frame_of_month[source(month)]).collect();
            *covariate = Arc::new(Covariate { frame_of_month, ..Covariate::clone(covariate) });
        }
        Ok(Self { setup, survey: survey.into(), table: self.table.clone() })
    }

    /// The zones in which no tag was released, recaptured or tracked.
    pub fn unvisited(&self, zones: &Domain) -> Vec<Region> {
        let visited: std::collections::BTreeSet<Region> =
            self.survey.sightings().filter_map(|(_, cell)| zones.regions.get(cell)).collect();
        zones.regions.regions().into_iter().filter(|zone| !visited.contains(zone)).collect()
    }
}

/// So many tags spread over some cells by their areas, in a month.
pub fn spread_evenly(domain: &Domain, cells: &[Cell], month: usize, tags: f64) -> Vec<GriddedRelease> {
    let width = |cell: Cell| domain.grid.dx(domain.grid.column_and_row(cell).1);
    let whole: f64 = cells.iter().copied().map(width).sum();
    cells.iter().map(|&cell| GriddedRelease { month, cell, tags: tags * width(cell) / whole }).collect()
}

/// A solver for the migrants, and then one for any residents, each with its share of the fish. A fit of any engine is
/// stepped as a cohort.
pub struct HabitSolvers {
    pub solvers: Vec<(Solver, f64)>,
    /// The site of each entry of the fishing.
    pub sites: Vec<usize>,
}

/// The migrants' run and any residents', which add up.
pub struct HabitRuns<'a>(pub Vec<Run<'a>>);

impl HabitSolvers {
    /// `sites` are months and cells, in order, and hold those of the fishing.
    pub fn new(
        setup: &Setup,
        flow_of_month: &[usize],
        mut sites: Vec<(usize, Cell)>,
        fishing: &[Fishing],
    ) -> Result<Self> {
        let scheme = Scheme { catch: CatchRule::Integrated, ..as_cohorts(setup).scheme };
        sites.dedup();
        let solver = |flows: &[usize]| Solver::new(&setup.domain, scheme, flows, &sites).map(|solver| (solver, 1.0));
        let of_residents = setup.refinements.has_residents.then(|| solver(&vec![0; flow_of_month.len()]));
        let solvers = [solver(flow_of_month)].into_iter().chain(of_residents).collect::<Result<_>>()?;
        let site_of = |entry: &Fishing| sites.partition_point(|site| *site < (entry.month, entry.cell));
        Ok(Self { solvers, sites: fishing.iter().map(site_of).collect() })
    }

    /// Solvers with sites just where there is fishing.
    pub fn fished(setup: &Setup, flow_of_month: &[usize], fishing: &[Fishing]) -> Result<Self> {
        Self::new(setup, flow_of_month, fishing.iter().map(|entry| (entry.month, entry.cell)).collect(), fishing)
    }

    pub fn migrants(&self) -> &Solver {
        &self.solvers[0].0
    }

    /// Returns whether the scheme is stable under these flows.
    pub fn set(&mut self, flows: &[Flow], residents: Option<Residents>) -> bool {
        self.solvers[0].0.set_flows(flows);
        if let ([migrants, (solver, share)], Some(residents)) = (&mut self.solvers[..], residents) {
            solver.set_flows(&[Flow::uniform(solver.cells(), [0.0, 0.0, residents.diffusion])]);
            (migrants.1, *share) = (1.0 - residents.share, residents.share);
        }
        self.migrants().is_stable()
    }

    /// F by site in the first so many months, from that of each entry of the fishing.
    pub fn by_site(&self, months: usize, rates: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut fishing = vec![0.0; self.migrants().sites(&(0..months)).len()];
        self.sites.iter().zip(rates).for_each(|(&site, rate)| fishing[site] += rate);
        fishing
    }

    /// Runs the fish that `arrivals` gives for each habit, by its index. They are then shared between the habits.
    pub fn run<A: Into<Arrival>>(
        &self,
        months: Range<usize>,
        arrivals: impl Fn(usize) -> Vec<A>,
        mortality: &Mortality,
    ) -> HabitRuns<'_> {
        let runs = self.solvers.iter().enumerate().map(|(habit, (solver, share))| {
            let own = arrivals(habit).into_iter().map(Into::into);
            let own: Vec<Arrival> =
                own.map(|arrival: Arrival| Arrival { tags: share * arrival.tags, ..arrival }).collect();
            solver.run(months.clone(), own, mortality)
        });
        HabitRuns(runs.collect())
    }
}

/// Several sets of fish that are followed side by side, a layer each. They all start at once, and meet the same rates.
pub struct SideBySide<'a, L: Layered>
where
    Solver: Steps<L>,
{
    solvers: &'a HabitSolvers,
    month: usize,
    /// By habit: its run, and the fish that are yet to go in.
    runs: Vec<(<Solver as Steps<L>>::Run<'a>, Vec<Entry>)>,
}

impl<'a, L: Layered> SideBySide<'a, L>
where
    Solver: Steps<L>,
{
    /// `fish` gives a set's fish for a habit, each by its index. They are then shared between the habits.
    pub fn new(
        solvers: &'a HabitSolvers,
        months: Range<usize>,
        sets: Range<usize>,
        fish: impl Fn(usize, usize) -> Vec<GriddedRelease>,
    ) -> Self {
        let of_habit = |(habit, (solver, share)): (usize, &'a (Solver, f64))| {
            let mut entries = Vec::new();
            for (layer, set) in sets.clone().enumerate() {
                let entry = |own: GriddedRelease| Entry { after: 0, cell: own.cell, layer, tags: share * own.tags };
                entries.extend(fish(set, habit).into_iter().map(entry));
            }
            (Steps::<L>::begin(solver, months.clone(), Keeping::LastMonth), entries)
        };
        Self { solvers, month: months.start, runs: solvers.solvers.iter().enumerate().map(of_habit).collect() }
    }

    /// The fish of each layer, before any month is taken.
    pub fn starting(&self) -> L {
        let mut sums = L::default();
        self.runs.iter().flat_map(|(_, entries)| entries).for_each(|entry| sums.add_to_layer(entry.layer, entry.tags));
        sums
    }

    /// Takes the next month. `fishing` is F by site, from the solvers' first month; or empty.
    pub fn advance(&mut self, natural: f64, fishing: &[f64]) {
        let fishing = fishing.get(self.sites_of(self.month)).unwrap_or_default();
        for (run, entries) in &mut self.runs {
            run.advance(|rates| {
                rates.natural = L::from_fn(|_| natural);
                rates.fishing.iter_mut().zip(fishing).for_each(|(own, &rate)| *own = L::from_fn(|_| rate));
                rates.entries.append(entries);
            });
        }
        self.month += 1;
    }

    fn sites_of(&self, month: usize) -> Range<usize> {
        self.solvers.migrants().sites(&(month..month + 1))
    }

    /// The sites of the month that was last taken, and the exposure at each.
    pub fn exposures(&self) -> (Range<usize>, Vec<L>) {
        let sites = self.sites_of(self.month - 1);
        let mut sums = vec![L::default(); sites.len()];
        self.runs.iter().for_each(|(run, _)| run.add_exposures(&mut sums));
        (sites, sums)
    }

    /// The fish that are now in each of so many zones. `zone_of` is by cell.
    pub fn by_zone(&self, zone_of: &[usize], zones: usize) -> Vec<L> {
        let (mut density, mut sums) = (vec![L::default(); zone_of.len()], vec![L::default(); zones]);
        self.runs.iter().for_each(|(run, _)| run.add_density(&mut density));
        dispatch!(Level::new(), simd => {
            for (&fish, &zone) in density.iter().zip(zone_of) {
                sums[zone] = sums[zone].plus(simd, fish);
            }
        });
        sums
    }
}

/// So many sets of fish, in ranges that each fill the layers of an `L`.
pub fn in_layers<L: Layered>(sets: usize) -> impl Iterator<Item = Range<usize>> {
    (0..sets).step_by(L::LAYERS).map(move |first| first..sets.min(first + L::LAYERS))
}

impl HabitRuns<'_> {
    fn sum(&self, values: impl Fn(&Run) -> Vec<f64>) -> Vec<f64> {
        let add = |sums: Vec<f64>, more: Vec<f64>| sums.into_iter().zip(more).map(|(sum, more)| sum + more).collect();
        self.0.iter().map(values).reduce(add).unwrap_or_default()
    }

    /// See [`Run::density`].
    pub fn density(&self, month: usize) -> Vec<f64> {
        self.sum(|run| run.density(month).collect())
    }
}

/// By cell, the index of its zone among the zones in order. Land has the first.
pub fn zone_indices(zones: &Domain) -> Vec<usize> {
    let numbers = zones.regions.regions();
    zones.grid.cells().map(|cell| numbers.partition_point(|&zone| Some(zone) < zones.regions.get(cell))).collect()
}
