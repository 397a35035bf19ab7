//! Biomass in every cell and month, fished or not, and its total with an interval.

use std::collections::{BTreeMap, BTreeSet};

use faer::Mat;
use ndarray::Array2;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::field::{BELIEFS, BOUNDS, BiomassField};
use super::{Harvest, Harvests};
use crate::analysis::errors::uncertainty_of;
use crate::analysis::estimate::{Fit, FreeParameters};
use crate::base::statistics::{Between, median};
use crate::base::words::percent;
use crate::base::{Monitor, Problem, Result};
use crate::data::Survey;
use crate::fit::{self, Bounds, Ending, Margin, Scale, Start, Z_95};
use crate::model::{Catchabilities, Setup};
use crate::ocean::{Cell, Domain};

/// Blocks times months: what is chosen unasked, which takes seconds, and what may be asked for.
const USUAL_NODES: usize = 5000;
const MOST_NODES: usize = 60_000;
const DRAWS: usize = 400;

#[derive(Clone, Copy, Debug)]
pub struct TotalBiomass {
    pub biomass: f64,
    /// The 95% interval.
    pub interval: Bounds,
}

pub struct SmoothedBiomass {
    /// By month and cell. Zero on land.
    pub biomass: Array2<f64>,
    /// The deviation of the logarithm of `biomass`, given the mortality.
    pub deviation: Array2<f64>,
    /// The total in each month, and the mean of those totals.
    pub totals: Vec<TotalBiomass>,
    pub mean: TotalBiomass,
    /// The cells along a block, within which density is even.
    pub block: usize,
    /// The correlation of log density from one month to the next.
    pub correlation: f64,
    /// The standard error of the logarithm of every biomass that comes from those of M and q, if they have any.
    pub scale_error: Option<f64>,
    /// The share of the sea in blocks that were never fished.
    pub unfished: f64,
    pub converged: bool,
}

/// Squares of cells.
struct Blocks {
    of_cell: Vec<Option<usize>>,
    /// Each block's area, in cells of the mean size.
    areas: Vec<f64>,
    links: Vec<(usize, usize)>,
}

fn area(domain: &Domain, cell: Cell) -> f64 {
    domain.grid.dx(domain.grid.column_and_row(cell).1) / domain.grid.dx(domain.grid.rows / 2)
}

impl Blocks {
    fn new(domain: &Domain, side: usize) -> Self {
        let grid = &domain.grid;
        let (mut numbers, mut areas) = (BTreeMap::new(), Vec::new());
        let mut of_cell = vec![None; grid.len()];
        for (cell, _) in domain.water() {
            let block =
                *numbers.entry(<[usize; 2]>::from(grid.column_and_row(cell)).map(|i| i / side)).or_insert(areas.len());
            areas.resize(numbers.len(), 0.0);
            areas[block] += area(domain, cell);
            of_cell[cell.0] = Some(block);
        }
        let pairs = grid.cells().flat_map(|cell| grid.sides(cell).map(move |beside| (cell, beside)));
        let links: BTreeSet<_> =
            pairs.filter_map(|(a, b)| of_cell[a.0].zip(of_cell[b.0])).filter(|(a, b)| a < b).collect();
        Self { of_cell, areas, links: links.into_iter().collect() }
    }
}

/// All that one row of catch was spread over, put at the middle of it.
struct CatchObservation {
    month: usize,
    cell: Cell,
    catch: f64,
    /// The share taken, of a cell of the mean size.
    exposure: f64,
    /// How many columns of the grid the row covers.
    width: usize,
}

fn observations(domain: &Domain, entries: &[Harvest]) -> Vec<CatchObservation> {
    let mut rows = BTreeMap::<usize, Vec<&Harvest>>::new();
    entries.iter().for_each(|entry| rows.entry(entry.row).or_default().push(entry));
    let place = |entry: &Harvest| {
        let (column, row) = domain.grid.column_and_row(entry.fishing.cell);
        [column, row, entry.fishing.month].map(|i| i as f64)
    };
    let whole = |parts: &Vec<&Harvest>| {
        let sum = |value: &dyn Fn(&Harvest) -> f64| parts.iter().map(|part| value(part)).sum::<f64>();
        let centre = [0, 1, 2].map(|axis| sum(&|part| place(part)[axis]) / parts.len() as f64);
        let apart = |part: &Harvest| (0..3).map(|axis| (place(part)[axis] - centre[axis]).powi(2)).sum::<f64>();
        let middle = parts.iter().min_by(|a, b| apart(a).total_cmp(&apart(b)))?.fishing;
        Some(CatchObservation {
            month: middle.month,
            cell: middle.cell,
            catch: sum(&|part| part.catch),
            exposure: sum(&|part| part.share * area(domain, part.fishing.cell)),
            width: parts.iter().map(|part| place(part)[0] as usize).collect::<BTreeSet<_>>().len(),
        })
    };
    rows.values().filter_map(whole).collect()
}

/// The error in the logarithm of the level of biomass that the catches together imply, by the delta method.
fn scale_error(setup: &Setup, survey: &Survey, fit: &Fit, harvests: &[Harvest]) -> Result<Option<Margin>> {
    let table = fit.parameters(setup);
    let free = FreeParameters::new(setup, survey, &table);
    let x = free.x(&table);
    let Some(uncertainty) = uncertainty_of(setup, survey, fit)? else { return Ok(None) };
    // level = -Σ √share · ln(share at x / share) / Σ √share, since a catch weighs as the root of its mean does.
    let level = |x: &[f64]| {
        let moved = free.table(x);
        let (mut sum, mut weights) = (0.0, 0.0);
        let [now, then] = [&moved, &table].map(|table| Catchabilities::new(setup, table));
        for site in harvests.chunk_by(|a, b| (a.fishing.month, a.fishing.cell) == (b.fishing.month, b.fishing.cell)) {
            let ratio =
                |entry: &Harvest| now.fishing_mortality(&entry.fishing) / then.fishing_mortality(&entry.fishing);
            let more: f64 =
                site.iter().map(|entry| (ratio(entry) - 1.0) * then.fishing_mortality(&entry.fishing)).sum();
            let exposed = |z: f64| -(-z).exp_m1() / z;
            let change = exposed(site[0].mortality + more + moved.natural_mortality - table.natural_mortality)
                / exposed(site[0].mortality);
            for entry in site {
                sum -= entry.share.sqrt() * (ratio(entry) * change).ln();
                weights += entry.share.sqrt();
            }
        }
        sum / weights
    };
    let centre = level(&x);
    let slope = |i: usize| {
        (level(&(0..).zip(&x).map(|(j, x)| x + 1e-5 * f64::from(j == i)).collect::<Vec<_>>()) - centre) / 1e-5
    };
    Ok(uncertainty.margin_of(&(0..x.len()).map(slope).collect::<Vec<_>>()))
}

impl SmoothedBiomass {
    pub fn new(
        setup: &Setup,
        survey: &Survey,
        fit: &Fit,
        harvests: &Harvests,
        block: Option<usize>,
        monitor: Monitor,
    ) -> Result<Self> {
        if !fit.converged() {
            let cause = "the fit did not converge, so biomass would have no honest interval";
            return Err(Problem::new(cause, "Follow its cautions, and fit again"));
        }
        let domain = &setup.domain;
        let months = setup.period.len();
        let entries = &harvests.entries;
        let is_quick = |&side: &usize| Blocks::new(domain, side).areas.len() * months <= USUAL_NODES;
        let observations = observations(domain, entries);
        // The catches say nothing of what is finer than their own squares.
        let finest = median(observations.iter().map(|seen| seen.width as f64), Between::Lower).unwrap_or(1.0) as usize;
        let block = block.or_else(|| (finest..).find(is_quick)).unwrap_or(1).max(1);
        let Blocks { of_cell, areas, links } = Blocks::new(domain, block);
        if areas.len() * months > MOST_NODES {
            let cause = format!("{} blocks by {months} months are over the limit of {MOST_NODES}", areas.len());
            return Err(Problem::new(cause, "Smooth the biomass over larger blocks"));
        }
        let mean_of = |value: fn(&CatchObservation) -> f64| {
            observations.iter().map(value).sum::<f64>() / observations.len() as f64
        };
        let (usual_catch, usual_exposure) = (mean_of(|seen| seen.catch), mean_of(|seen| seen.exposure));
        let node = |month: usize, cell: Cell| Some(month * areas.len() + of_cell[cell.0]?);
        let catches = observations.iter().filter_map(|seen| {
            Some((node(seen.month, seen.cell)?, seen.catch / usual_catch, seen.exposure / usual_exposure))
        });
        let remedy = "Check the catches for wild values, or use larger blocks";
        let failed = || Problem::new("the biomass cannot be smoothed", remedy);
        let mut field = BiomassField::new(areas.len(), months, links, catches).ok_or_else(failed)?;
        let start = Start { tolerance: 0.1, ..Start::cold(BELIEFS.map(|(mean, _)| mean).into()) };
        let best = fit::minimise(&mut field, start, &BOUNDS, |_| monitor.control_flow()).ok_or_else(failed)?;
        let (_, mode, factor) = field.laplace(&best.point.x, None).ok_or_else(failed)?;

        let size = mode.len() - 1;
        let mut rng = ChaCha8Rng::seed_from_u64(setup.seed);
        let draws = factor.draws(Mat::from_fn(size + 1, DRAWS, |_, _| rng.sample(StandardNormal)));
        let centre = |i: usize| usual_catch / usual_exposure * (mode[i] + mode[size]).exp();
        let offset = |i: usize, k: usize| draws[(i, k)] + draws[(size, k)];
        let of_month = |month: usize, k: usize| {
            (month * areas.len()..).zip(&areas).map(|(i, area)| area * centre(i) * offset(i, k).exp()).sum::<f64>()
        };
        let sums = Mat::from_fn(months, DRAWS, of_month);
        let margin = scale_error(setup, survey, fit, entries)?;
        let scale_error = margin.map(|margin| margin.se);
        let scale_reach = margin.map_or(0.0, |margin| margin.reach() / Z_95);
        let total = |draw: &dyn Fn(usize) -> f64| {
            let mean = (0..DRAWS).map(|k| draw(k).ln()).sum::<f64>() / DRAWS as f64;
            let variance = (0..DRAWS).map(|k| (draw(k).ln() - mean).powi(2)).sum::<f64>() / (DRAWS - 1) as f64;
            TotalBiomass {
                biomass: mean.exp(),
                interval: Scale::Log.interval(mean.exp(), mean.exp() * variance.sqrt().hypot(scale_reach), None),
            }
        };
        let spreads: Vec<f64> =
            (0..size).map(|i| ((0..DRAWS).map(|k| offset(i, k).powi(2)).sum::<f64>() / DRAWS as f64).sqrt()).collect();
        let map = |value: &dyn Fn(usize, Cell) -> f64| {
            Array2::from_shape_fn((months, domain.grid.len()), |(month, cell)| {
                node(month, Cell(cell)).map_or(0.0, |i| value(i, Cell(cell)))
            })
        };
        let fished: BTreeSet<usize> = entries.iter().filter_map(|entry| of_cell[entry.fishing.cell.0]).collect();
        let unfished =
            (0..areas.len()).filter(|block| !fished.contains(block)).fold(0.0, |sum, block| sum + areas[block]);
        Ok(Self {
            unfished: unfished / areas.iter().sum::<f64>(),
            // The mean of a lognormal is exp(m + s²/2).
            biomass: map(&|i, cell| area(domain, cell) * centre(i) * (0.5 * spreads[i].powi(2)).exp()),
            deviation: map(&|i, _| spreads[i]),
            totals: (0..months).map(|month| total(&|k| sums[(month, k)])).collect(),
            mean: total(&|k| sums.col(k).sum() / months as f64),
            block,
            correlation: best.point.x[0].tanh(),
            scale_error,
            converged: best.ending == Ending::Converged,
        })
    }

    /// Why the smoothed biomass should not be taken at its word.
    pub fn doubts(&self) -> Vec<Problem> {
        let mut doubts = Vec::new();
        if self.unfished > 0.1 {
            let share = percent(self.unfished);
            let cause = format!("{share} of the sea was never fished, and is taken to be like the rest");
            let remedy = "If the boats avoid poor ground, the total is too high by more than its interval allows";
            doubts.push(Problem::new(cause, remedy));
        }
        if !self.converged {
            doubts.push(Problem::new("the smoothing of the biomass did not converge", "Try other blocks"));
        }
        if self.scale_error.is_none() {
            let remedy = "The intervals leave out the error in the biomass's scale";
            doubts.push(Problem::new("M or a q has no standard error", remedy));
        }
        doubts
    }
}
