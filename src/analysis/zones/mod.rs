//! Answers for managers: how long tags stay in a zone, how far they go, and where and by whom they are caught
//! (after Sibert and Hampton 2003).

mod follow;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use self::follow::{ZoneQuery, ZoneTracer};
use super::errors::uncertainty_of;
use super::estimate::{Fit, FreeParameters};
use crate::base::words::{counted, percent, significant};
use crate::base::{Monitor, Problem, Result};
use crate::data::Survey;
use crate::model::{Formulas, Model, Parameters, Setup, check_combination};
use crate::ocean::{Domain, Month, Region};

/// How many sets of parameters are drawn for the intervals.
const DRAWS: usize = 200;
/// Tags are followed for so many mean lives, which leaves under 1% of them; but for no more than so many months.
const LIVES: f64 = 5.0;
pub const MOST_MONTHS: usize = 240;
const MOST_ZONES: usize = 200;

pub fn check_zone_count(zones: &Domain) -> Result<()> {
    let count = zones.regions.regions().len();
    let cause = format!("there are {count} zones, over the limit of {MOST_ZONES}");
    if count > MOST_ZONES { Err(Problem::new(cause, "Join some, or import fewer")) } else { Ok(()) }
}

/// The most cells times months that are followed.
const MOST_SITES: usize = 20_000_000;

/// What becomes of the tags of one zone. Shares are of those released.
#[derive(Clone, Debug)]
pub struct Fates<T> {
    /// The months until half the tags have died or left the zone.
    pub half_life: T,
    /// The median distance from the zone's middle at which tags from there die or are caught.
    pub displacement: T,
    /// The share alive in each zone, after the months asked for.
    pub alive_in: Vec<T>,
    /// The shares caught over the tags' lives, reported or not: by zone, and by fleet.
    pub caught_in: Vec<T>,
    pub caught_by: Vec<T>,
}

/// A value, which is infinite where it is beyond what was followed.
#[derive(Clone, Copy, Debug)]
pub struct ValueWithInterval {
    pub value: f64,
    /// The 95% interval, if there is a fit.
    pub interval: Option<[f64; 2]>,
}

impl ValueWithInterval {
    fn new(value: f64, draws: impl Iterator<Item = f64>) -> Self {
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

pub struct ZoneOutcomes {
    /// The model's sea, with the zones for its regions.
    pub domain: Domain,
    pub zones: Vec<(Region, Fates<ValueWithInterval>)>,
    /// The fleets that fish, by index and label.
    pub fleets: Vec<(usize, String)>,
    pub from: Month,
    pub after: usize,
    pub cautions: Vec<Problem>,
}

impl ZoneOutcomes {
    /// The outcomes for tags that start at `from`, and are counted so many months `after`. `fit` is the one whose
    /// estimates `table` holds, if there is one.
    pub fn new(
        (setup, survey, table, fit): (&Setup, &Survey, &Parameters, Option<&Fit>),
        zones: Domain,
        (from, after): (Month, usize),
        monitor: Monitor,
    ) -> Result<Self> {
        check_combination(setup, survey)?;
        let slowest = if setup.has_mortality() {
            Formulas::new(setup).at(table).natural.into_iter().fold(f64::MAX, f64::min)
        } else {
            0.0
        };
        let months = ((LIVES / slowest).ceil() as usize).clamp(12, MOST_MONTHS).max(after);
        let numbers = zones.regions.regions();
        check_zone_count(&zones)?;
        if months * zones.grid.len() > MOST_SITES {
            let cause =
                format!("{} are too many to follow tags on for {months} months", counted(zones.grid.len(), "cell"));
            return Err(Problem::new(cause, "Use larger cells"));
        }
        let query = ZoneQuery { setup, survey, zones: &zones, from, after, months };
        let best = ZoneTracer::new(&query)?
            .fates(table)
            .filter(|all| all.iter().flat_map(|own| &own.alive_in).all(|share| share.is_finite()))
            .ok_or_else(Model::not_finite)?;
        let (tables, held) = fit.map(|fit| drawn(setup, survey, table, fit)).transpose()?.unwrap_or_default();
        let tick = monitor.stage("Following each zone's tags", tables.len());
        let of_some = |tables: &[Parameters]| {
            let mut tracer = ZoneTracer::new(&query)?;
            let wanted = tables.iter().take_while(|_| !monitor.is_stopped());
            Ok(wanted.filter_map(|table| tracer.fates(table).inspect(|_| tick())).collect())
        };
        let chunks = tables.par_chunks(DRAWS.div_ceil(rayon::current_num_threads()));
        let draws = chunks.map(of_some).collect::<Result<Vec<Vec<_>>>>()?.concat();
        if monitor.is_stopped() {
            return Err(Problem::new("the work was stopped", "Nothing is kept"));
        }
        let of_zone = |zone: usize| {
            let one = |part: &dyn Fn(&Fates<f64>) -> f64| {
                ValueWithInterval::new(part(&best[zone]), draws.iter().map(|all| part(&all[zone])))
            };
            let all = |part: fn(&Fates<f64>) -> &Vec<f64>| {
                (0..part(&best[zone]).len()).map(|i| one(&|own| part(own)[i].clamp(0.0, 1.0))).collect()
            };
            Fates {
                half_life: one(&|own| own.half_life),
                displacement: one(&|own| own.displacement),
                alive_in: all(|own| &own.alive_in),
                caught_in: all(|own| &own.caught_in),
                caught_by: all(|own| &own.caught_by),
            }
        };
        let mut cautions = Vec::new();
        let mut warn = |cause: &str, remedy: &str| cautions.push(Problem::new(cause, remedy));
        if fit.is_none() {
            warn("these values are not a fit's, so there are no intervals", "Fit first");
        } else if fit.is_some_and(|fit| !fit.converged()) {
            warn("the fit did not converge, so there are no intervals", "Follow its cautions, and fit again");
        }
        if !setup.has_mortality() {
            let cause = "only movement is fitted, so no tag dies: half-lives are of leaving, and there is no lifetime";
            warn(cause, "Add effort, and estimate mortality");
        } else if slowest * (months as f64) < 3.0 {
            let cause = format!("M is so low that tags outlive the {months} months that they are followed");
            warn(&cause, "Their later catches are not counted");
        }
        if held > 0 {
            let cause = format!("{} with no standard error held at the estimate", counted(held, "parameter"));
            warn(&cause, "The intervals are too narrow where those act");
        }
        if draws.len() < tables.len() {
            let lost = tables.len() - draws.len();
            warn(&format!("{lost} of {DRAWS} draws broke the scheme's limit, and are left out"), "Use more sub-steps");
        }
        let fleets = setup.fleets.iter().enumerate().filter(|(_, fleet)| !fleet.is_left_out && setup.has_mortality());
        Ok(Self {
            zones: numbers.into_iter().zip((0..best.len()).map(of_zone)).collect(),
            domain: zones.clone(),
            fleets: fleets.map(|(i, fleet)| (i, fleet.label.clone())).collect(),
            from,
            after,
            cautions,
        })
    }
}

/// Draws parameters, within their bounds, from a normal distribution that has the estimates' intervals. Also returns
/// how many are held for want of an error.
fn drawn(setup: &Setup, survey: &Survey, table: &Parameters, fit: &Fit) -> Result<(Vec<Parameters>, usize)> {
    let free = FreeParameters::new(setup, survey, table);
    let mut rng = ChaCha8Rng::seed_from_u64(setup.seed);
    let x = free.x(table);
    let Some(uncertainty) = uncertainty_of(setup, survey, fit)? else { return Ok((vec![], 0)) };
    let (root, covariance) = (uncertainty.root_for_draws(), &uncertainty.covariance);
    let draw = |_| {
        let errors = &root * faer::Col::<f64>::from_fn(root.ncols(), |_| rng.sample(StandardNormal));
        free.table(&(0..x.len()).map(|i| free.bounds[i].clamp(x[i] + errors[i])).collect::<Vec<_>>())
    };
    Ok(((0..DRAWS).map(draw).collect(), (0..x.len()).filter(|&i| covariance.standard_error(i).is_none()).count()))
}
