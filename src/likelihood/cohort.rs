//! The cohort model: all releases stepped as one density, and returns counted by fleet, cell and month.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, Par};
use rayon::prelude::*;

use super::Counts;
use crate::base::Result;
use crate::data::{Fishing, Fleet, Pulse, Survey};
use crate::ocean::{Domain, Flow};
use crate::transport::{Mortality, Scheme, Solver};

/// What the likelihood depends on, or a gradient with respect to it. With `Option<Flow>`, a change in it.
#[derive(Clone, Debug)]
pub struct Rates<F = Flow> {
    pub flows: Vec<F>,
    pub natural_mortality: f64,
    /// By fleet.
    pub catchability: Vec<f64>,
    /// Of the negative binomial, or none for Poisson counts.
    pub size: Option<f64>,
}

/// What to make of a negative prediction, which some schemes can give.
#[derive(Clone, Copy, PartialEq)]
pub enum Negatives {
    AsTheyStand,
    /// The likelihood falls without limit as a prediction does, so an optimiser needs a wall to keep it out.
    Penalised,
}

/// Times the square of a negative prediction. A count can then gain at most 0.005 by going negative.
const PENALTY: f64 = 50.0;

/// One count to be explained.
struct Count {
    fishing: Fishing,
    site: usize,
    /// The reporting rate times the effort.
    reported_effort: f64,
}

pub struct Cohort {
    solver: Solver,
    /// In order of month.
    releases: Vec<Pulse>,
    /// In the order of [`Survey::fishing`].
    counts: Vec<Count>,
    sites: usize,
    /// As last set.
    catchability: Vec<f64>,
    scatter: Counts,
}

impl Cohort {
    pub fn new(
        domain: &Domain,
        scheme: Scheme,
        flow_of_month: &[usize],
        survey: &Survey,
        fleets: &[Fleet],
    ) -> Result<Self> {
        let (mut sites, mut counts) = (Vec::new(), Vec::new());
        for &fishing in &survey.fishing {
            if sites.last() != Some(&(fishing.month, fishing.cell)) {
                sites.push((fishing.month, fishing.cell));
            }
            let reported_effort = fleets[fishing.fleet.0].reporting_rate * fishing.effort;
            counts.push(Count { fishing, site: sites.len() - 1, reported_effort });
        }
        let mut releases = survey.releases.clone();
        releases.sort_by_key(|release| release.month);
        let solver = Solver::new(domain, scheme, flow_of_month, &sites)?;
        Ok(Self {
            solver,
            releases,
            counts,
            sites: sites.len(),
            catchability: vec![0.0; fleets.len()],
            scatter: Counts::default(),
        })
    }

    /// Steps all the releases under these rates. What follows reports on that run.
    pub fn run(&mut self, rates: &Rates) {
        self.solver.set_rates(&rates.flows, &self.mortality(rates));
        self.catchability.clone_from(&rates.catchability);
        self.scatter = Counts { size: rates.size };
        self.solver.run(&self.releases);
    }

    /// Steps only these releases, in order of month, under the last run's rates.
    pub fn run_only(&mut self, releases: &[Pulse]) {
        self.solver.run(releases);
    }

    pub fn solver(&self) -> &Solver {
        &self.solver
    }

    /// The returns expected for each of [`Survey::fishing`].
    pub fn expected(&self) -> impl Iterator<Item = f64> {
        self.counts.iter().map(|count| self.catch_rate(count) * self.solver.exposure(count.site))
    }

    /// The negative log-likelihood.
    pub fn value(&self) -> f64 {
        self.value_of(self.expected())
    }

    /// That of other expectations, with the last run's scatter.
    pub fn value_of(&self, expected: impl Iterator<Item = f64>) -> f64 {
        self.counts.iter().zip(expected).map(|(count, c)| self.scatter.term(count.fishing.returns, c).value).sum()
    }

    /// The negative log-likelihood and its gradient, by the adjoint.
    pub fn value_and_gradient(&mut self, negatives: Negatives) -> (f64, Rates) {
        let (mut value, mut by_size, mut by_exposure) = (0.0, 0.0, vec![0.0; self.sites]);
        let mut catchability = vec![0.0; self.catchability.len()];
        for count in &self.counts {
            let (rate, exposure) = (self.catch_rate(count), self.solver.exposure(count.site));
            let term = self.scatter.term(count.fishing.returns, rate * exposure);
            let deficit = if negatives == Negatives::Penalised { (rate * exposure).min(0.0) } else { 0.0 };
            let slope = term.by_expected + 2.0 * PENALTY * deficit;
            value += term.value + PENALTY * deficit * deficit;
            by_size += term.by_size;
            by_exposure[count.site] += slope * rate;
            catchability[count.fishing.fleet.0] += slope * count.reported_effort * exposure;
        }
        let (flows, by_mortality) = self.solver.adjoint(&by_exposure);
        for count in &self.counts {
            catchability[count.fishing.fleet.0] += by_mortality.fishing[count.site] * count.fishing.effort;
        }
        (value, Rates { flows, natural_mortality: by_mortality.natural, catchability, size: Some(by_size) })
    }

    /// The Fisher matrix, the sum of (dC/dx)(dC/dx)'/Var(C), where `direction(i)` is how x[i] changes the rates.
    pub fn fisher(&self, size: usize, direction: impl Fn(usize) -> Rates<Option<Flow>> + Sync) -> Mat<f64> {
        let weights: Vec<f64> = self.expected().map(|expected| self.scatter.precision(expected).sqrt()).collect();
        let mut columns = vec![0.0; size * weights.len()];
        let mut size_changes = vec![0.0; size];
        columns.par_chunks_mut(weights.len().max(1)).zip(&mut size_changes).enumerate().for_each(
            |(i, (column, size_change))| {
                let change = direction(i);
                *size_change = change.size.unwrap_or(0.0);
                let exposure_change = self.solver.tangent(&change.flows, &self.mortality(&change));
                for ((entry, count), weight) in column.iter_mut().zip(&self.counts).zip(&weights) {
                    let rate_change = change.catchability[count.fishing.fleet.0] * count.reported_effort;
                    let by_rate = rate_change * self.solver.exposure(count.site);
                    *entry = weight * (by_rate + self.catch_rate(count) * exposure_change[count.site]);
                }
            },
        );
        let jacobian = faer::MatRef::from_column_major_slice(&columns, weights.len(), size);
        let (mut lower, whole) = (Mat::zeros(size, size), BlockStructure::Rectangular);
        matmul(
            &mut lower,
            BlockStructure::TriangularLower,
            Accum::Replace,
            jacobian.transpose(),
            whole,
            jacobian,
            whole,
            1.0,
            Par::Seq,
        );
        let is_estimated = size_changes.iter().any(|&change| change != 0.0);
        let of_size: f64 =
            self.expected().filter(|_| is_estimated).map(|mean| self.scatter.size_information(mean)).sum();
        Mat::from_fn(size, size, |i, j| lower[(i.max(j), i.min(j))] + of_size * size_changes[i] * size_changes[j])
    }

    /// Reported returns per tag-month exposed.
    fn catch_rate(&self, count: &Count) -> f64 {
        self.catchability[count.fishing.fleet.0] * count.reported_effort
    }

    fn mortality<F>(&self, rates: &Rates<F>) -> Mortality {
        let mut fishing = vec![0.0; self.sites];
        for count in &self.counts {
            fishing[count.site] += rates.catchability[count.fishing.fleet.0] * count.fishing.effort;
        }
        Mortality { natural: rates.natural_mortality, fishing }
    }
}
