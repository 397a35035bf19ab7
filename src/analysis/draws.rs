//! Sets of parameters that a fit finds credible, and the intervals that they give to whatever follows from them.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::FittedModel;
use super::errors::uncertainty_of;
use super::estimate::{Fit, FreeParameters};
use crate::base::words::{counted, percent, significant};
use crate::base::{Monitor, Problem, Result};
use crate::fit::Margin;
use crate::fit::Z_95;
use crate::model::Parameters;

/// How many sets of parameters are drawn.
const DRAWS: usize = 200;

/// Parameters drawn, within their bounds, from a normal distribution that has the estimates' intervals.
pub struct Draws {
    tables: Vec<Parameters>,
    /// Why there are none, or why they are too alike.
    cautions: Vec<Problem>,
}

impl Draws {
    /// No draws, for this reason.
    pub fn none(cause: &str, remedy: &str) -> Self {
        Self { tables: vec![], cautions: vec![Problem::new(format!("{cause}, so there are no intervals"), remedy)] }
    }

    /// `fit` is the one whose estimates the model holds.
    pub fn new(FittedModel { setup, survey, table }: &FittedModel, fit: &Fit) -> Result<Self> {
        let Some(uncertainty) = uncertainty_of(setup, survey, fit)? else {
            return Ok(Self::none("the fit did not converge", "Follow its cautions, and fit again"));
        };
        let free = FreeParameters::new(setup, survey, table);
        let x = free.x(table);
        let root = uncertainty.root_with_deviations(|margin: Margin| margin.reach() / Z_95);
        let mut rng = ChaCha8Rng::seed_from_u64(setup.seed);
        let draw = |_| {
            let errors = &root * faer::Col::<f64>::from_fn(root.ncols(), |_| rng.sample(StandardNormal));
            free.table(&(0..x.len()).map(|i| free.bounds[i].clamp(x[i] + errors[i])).collect::<Vec<_>>())
        };
        let held = (0..x.len()).filter(|&i| uncertainty.covariance.standard_error(i).is_none()).count();
        let cause = format!("{} with no standard error held at the estimate", counted(held, "parameter"));
        let caution = (held > 0).then(|| Problem::new(cause, "The intervals are too narrow where those act"));
        Ok(Self { tables: (0..DRAWS).map(draw).collect(), cautions: caution.into_iter().collect() })
    }

    pub fn is_empty(&self) -> bool {
        self.tables.is_empty()
    }

    /// What `work` gives for each draw, and what to say of the intervals. Each thread makes a worker of its own. A
    /// draw that gives nothing is one at which the scheme is unstable.
    pub fn map<W, T: Send>(
        &self,
        doing: &'static str,
        monitor: Monitor,
        worker: impl Fn() -> Result<W> + Sync,
        work: impl Fn(&mut W, &Parameters) -> Option<T> + Sync,
    ) -> Result<(Vec<T>, Vec<Problem>)> {
        let tick = monitor.stage(doing, self.tables.len());
        let of_some = |tables: &[Parameters]| {
            let mut worker = worker()?;
            let wanted = tables.iter().take_while(|_| !monitor.is_stopped());
            Ok(wanted.filter_map(|table| work(&mut worker, table).inspect(|_| tick())).collect())
        };
        let chunks = self.tables.par_chunks(DRAWS.div_ceil(rayon::current_num_threads()));
        let results: Vec<T> = chunks.map(of_some).collect::<Result<Vec<Vec<_>>>>()?.into_iter().flatten().collect();
        monitor.unless_stopped()?;
        let mut cautions = self.cautions.clone();
        if let lost @ 1.. = self.tables.len() - results.len() {
            let cause = format!("{lost} of {DRAWS} draws broke the scheme's limit, and are left out");
            cautions.push(Problem::new(cause, "Use more sub-steps"));
        }
        Ok((results, cautions))
    }
}

/// The standard errors of some smooth functions of the parameters, by the delta method. None unless the fit converged.
pub fn standard_errors(
    FittedModel { setup, survey, table }: &FittedModel,
    fit: &Fit,
    mut values: impl FnMut(&Parameters) -> Vec<f64>,
) -> Result<Option<Vec<f64>>> {
    /// The share of a standard error over which a slope is taken.
    const STEP: f64 = 1e-5;
    let Some(uncertainty) = uncertainty_of(setup, survey, fit)? else { return Ok(None) };
    let free = FreeParameters::new(setup, survey, table);
    let x = free.x(table);
    let best = values(&free.table(&x));
    let mut variances = vec![0.0; best.len()];
    for direction in uncertainty.root_with_deviations(|margin| margin.se).col_iter() {
        let moved: Vec<f64> = x.iter().zip(direction.iter()).map(|(x, along)| x + STEP * along).collect();
        for ((variance, moved), best) in variances.iter_mut().zip(values(&free.table(&moved))).zip(&best) {
            *variance += ((moved - best) / STEP).powi(2);
        }
    }
    Ok(Some(variances.into_iter().map(f64::sqrt).collect()))
}

/// A value, which is infinite where it is beyond what was followed.
#[derive(Clone, Copy, Debug)]
pub struct ValueWithInterval {
    pub value: f64,
    /// The 95% interval, if there is a fit.
    pub interval: Option<[f64; 2]>,
}

impl ValueWithInterval {
    pub fn new(value: f64, draws: impl Iterator<Item = f64>) -> Self {
        let mut draws: Vec<f64> = draws.filter(|draw| !draw.is_nan()).collect();
        draws.sort_by(f64::total_cmp);
        let tail = draws.len() / 40;
        Self { value, interval: (tail > 0).then(|| [draws[tail - 1], draws[draws.len() - tail]]) }
    }

    /// The value and the ends, where they are known.
    pub fn numbers(self) -> [Option<f64>; 3] {
        [Some(self.value), self.interval.map(|ends| ends[0]), self.interval.map(|ends| ends[1])]
            .map(|number| number.filter(|number| number.is_finite()))
    }

    /// "4.1 (3.5 to 4.8)"
    pub fn describe(self, is_share: bool) -> String {
        let word = |value: f64| match () {
            () if !value.is_finite() => "no limit".into(),
            () if is_share => percent(value),
            () => significant(value, 3),
        };
        word(self.value)
            + &self.interval.map(|[low, high]| format!(" ({} to {})", word(low), word(high))).unwrap_or_default()
    }
}
